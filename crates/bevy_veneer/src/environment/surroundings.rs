//! Where a picture of the surroundings comes from.

use bevy::{asset::AssetPath, prelude::*};
use veneer_math::environment::{Layout, face_names};

/// A view in every direction.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub enum Surroundings {
    /// One image. Six square layers are a cubemap, the same way round as in Bevy's `Skybox`. Any other
    /// has the first [`EnvironmentLayout`] of its shape.
    Image(Handle<Image>),
    /// One image, in a layout that its shape does not tell.
    LaidOut(Handle<Image>, EnvironmentLayout),
    /// Six squares of one size, in a cubemap's order: +X, -X, +Y, -Y, +Z, -Z. As in Bevy's `Skybox`, the
    /// +Z face lies toward the world's -Z.
    Faces([Handle<Image>; 6]),
    /// What this entity's [`EnvironmentProbe`](crate::EnvironmentProbe) captures.
    Probe(Entity),
}

impl Surroundings {
    /// Loads six faces, given the path of any one. Its name must end with, or hold between separators, a
    /// word such as `posx`, `xpos`, `positive_x`, `px`, `+x` or `right`. The others are found by changing
    /// that word. For files called `up` and `down` rather than `top` and `bottom`, name one of those.
    ///
    /// `None` if the name has no such word.
    ///
    /// ```
    /// # use {bevy::prelude::*, bevy_veneer::{Surroundings, prelude::*}};
    /// fn park(assets: &AssetServer) -> Option<EnvironmentMap> {
    ///     Surroundings::load_faces(assets, "park/posx.jpg").map(EnvironmentMap::of)
    /// }
    /// ```
    pub fn load_faces<'a>(server: &AssetServer, one_face: impl Into<AssetPath<'a>>) -> Option<Self> {
        let one_face = one_face.into();
        let names = face_names(one_face.path().file_name()?.to_str()?)?;
        let sibling = |name: String| {
            AssetPath::from(one_face.path().with_file_name(name)).with_source(one_face.source().clone_owned())
        };
        Some(Self::Faces(names.map(|name| server.load(sibling(name)))))
    }
}

impl Default for Surroundings {
    fn default() -> Self {
        Self::Image(default())
    }
}

impl From<Handle<Image>> for Surroundings {
    fn from(image: Handle<Image>) -> Self {
        Self::Image(image)
    }
}

/// How one image holds the view in every direction. Of those with one shape, the usual one comes first.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub enum EnvironmentLayout {
    /// A 2:1 panorama, with the world's -Z at its centre and +X three quarters across.
    #[default]
    LatLong,
    /// OpenEXR's 2:1 panorama, with the world's +Z at its centre and +X a quarter across.
    LatLongOpenExr,
    /// 4:3. The middle row is -X, +Z, +X, -Z, with +Y above and -Y below +Z.
    HorizontalCross,
    /// 3:4. The middle column is +Y, +Z, -Y and, upside down, -Z.
    VerticalCross,
    /// A vertical cross whose -Z is upright.
    VerticalCrossUpright,
    /// 6:1, in the order +X, -X, +Y, -Y, +Z, -Z.
    HorizontalStrip,
    /// 6:1, in the order +Z, +X, -Z, -X, +Y, -Y: around the horizon first.
    HorizonStrip,
    /// 1:6, in the order +X, -X, +Y, -Y, +Z, -Z.
    VerticalStrip,
    /// OpenEXR's 1:6 cube, whose faces are named by the world's axes.
    CubeOpenExr,
    /// A square picture of a mirror ball seen from +Z, or a matcap.
    Sphere,
    /// A square fisheye picture of the sky: the zenith at its centre, the horizon at its rim and the
    /// world's -Z at its bottom. The floor repeats the horizon.
    Hemisphere,
}

/// `veneer_math` has the same enum without reflection.
macro_rules! layouts {
    ($($layout:ident),*) => {
        impl From<EnvironmentLayout> for Layout {
            fn from(layout: EnvironmentLayout) -> Self {
                match layout {
                    $(EnvironmentLayout::$layout => Self::$layout,)*
                }
            }
        }

        impl EnvironmentLayout {
            /// Every layout.
            pub const ALL: &[Self] = &[$(Self::$layout),*];
        }
    };
}

layouts!(
    LatLong,
    LatLongOpenExr,
    HorizontalCross,
    VerticalCross,
    VerticalCrossUpright,
    HorizontalStrip,
    HorizonStrip,
    VerticalStrip,
    CubeOpenExr,
    Sphere,
    Hemisphere
);

impl EnvironmentLayout {
    /// The name that command lines use, such as `lat-long`.
    pub fn name(self) -> &'static str {
        Layout::from(self).name()
    }
}
