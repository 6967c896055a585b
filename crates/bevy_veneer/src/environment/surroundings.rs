//! Where a picture of the surroundings comes from.

use std::fmt;

use bevy::{ecs::entity::MapEntities, prelude::*};
use veneer_math::environment::{Arrangement, Layout};

use super::{EnvironmentLayout, FaceOrientation};
use crate::{
    diagnostics::{ResolveError, ValidationError},
    images::{DerivedImages, ImageOperation, StatedLayout},
};

/// A picture of the view in every direction, for an [`EnvironmentMap`](crate::EnvironmentMap) or a [`Sky`](crate::Sky).
///
/// Unless its layout is stated, the faces of a cross, a strip or six files are put in the order and turned in the way
/// that makes their edges meet. [`detected_layout`](Self::detected_layout) tells what was chosen.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn spawn_camera(mut commands: Commands, assets: Res<AssetServer>) {
///     let desert = Surroundings::FacesOf(assets.load("env/desertrt.tga"));
///     commands.spawn((Camera3d::default(), Sky::of(desert)));
/// }
/// ```
#[derive(Reflect, MapEntities, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub enum Surroundings {
    /// One image, whose layout is detected. Six square layers are a cubemap, the same way round as in Bevy's `Skybox`.
    /// A 2:1 image is a panorama, and a square one a mirror ball.
    Image(Handle<Image>),
    /// One image in a stated layout.
    LaidOut(Handle<Image>, EnvironmentLayout),
    /// Six squares of one size, in a cubemap's order: +X, -X, +Y, -Y, +Z, -Z. As in Bevy's `Skybox`, the
    /// +Z face lies toward the world's -Z. If their edges meet only in another order or with turns, they get those.
    Faces([Handle<Image>; 6]),
    /// What this entity's [`EnvironmentProbe`](crate::EnvironmentProbe) captures.
    Probe(#[entities] Entity),
    /// Any one of six files. The other five are found beside it by their names, such as `sky_posx.png`, `SkyLeft.png`,
    /// `desertrt.tga` or `sky_0.png`, and are joined as [`Faces`](Self::Faces) are. An image that is not square counts
    /// as an [`Image`](Self::Image), and so does one such as `clay_2.png` that has no set and need not be a face.
    FacesOf(Handle<Image>),
    /// Six squares in a cubemap's order, each stored in a stated way.
    OrientedFaces([Handle<Image>; 6], [FaceOrientation; 6]),
}

impl Surroundings {
    /// The layout that the plugin has chosen for this picture, once a component has used it. It is `None` until then,
    /// and for a cubemap, a probe or a stated layout.
    ///
    /// ```
    /// # use {bevy::prelude::*, bevy_veneer::prelude::*};
    /// fn log_layouts(skies: Query<&Sky>, world: &World) {
    ///     for layout in skies.iter().filter_map(|sky| sky.source.detected_layout(world)) {
    ///         info!("the sky was read as {layout}");
    ///     }
    /// }
    /// ```
    pub fn detected_layout(&self, world: &World) -> Option<DetectedLayout> {
        let derived = world.get_resource::<DerivedImages>()?;
        let (images, operation) = self.sources(|face| derived.found_faces(face)).ok()?;
        if operation != ImageOperation::Cubemap(StatedLayout::Unknown) {
            return None;
        }
        let laid_out = |found: Layout| {
            let layout = EnvironmentLayout::ALL.iter().find(|&&layout| found == layout.into())?;
            Some(Self::LaidOut(images[0].clone(), *layout))
        };
        let Some(chosen) = derived.chosen_arrangement(&images) else {
            let image = world.get_resource::<Assets<Image>>()?.get(&images[0])?;
            let is_flat = images.len() == 1 && image.texture_descriptor.size.depth_or_array_layers == 1;
            let usual =
                Layout::recognize(image.size()).ok().filter(|usual| is_flat && usual.cells().is_none())?;
            return Some(DetectedLayout { stated: laid_out(usual), is_usual: true });
        };
        let stated = match images.len() {
            1 => chosen.arrangement.layout().and_then(laid_out),
            _ => Some(Self::OrientedFaces(
                chosen.arrangement.cells().map(|cell| images[cell.position.y as usize].clone()),
                chosen.arrangement.orientations().map(FaceOrientation::from_math),
            )),
        };
        Some(DetectedLayout { stated, is_usual: !chosen.is_detected })
    }

    /// The images, and how to make a cubemap of them. `faces_of` finds the set that one face belongs to.
    pub(super) fn sources(
        &self,
        faces_of: impl FnOnce(&Handle<Image>) -> Result<Vec<Handle<Image>>, ResolveError>,
    ) -> Result<(Vec<Handle<Image>>, ImageOperation), ResolveError> {
        let (images, layout) = match self {
            Self::Image(image) => (vec![image.clone()], StatedLayout::Unknown),
            Self::LaidOut(image, layout) => (vec![image.clone()], StatedLayout::Named((*layout).into())),
            Self::Faces(faces) => (faces.to_vec(), StatedLayout::Unknown),
            Self::FacesOf(face) => (faces_of(face)?, StatedLayout::Unknown),
            Self::OrientedFaces(faces, orientations) => {
                let files = Arrangement::of_files(orientations.map(FaceOrientation::to_math));
                (faces.to_vec(), StatedLayout::Arranged(files))
            }
            Self::Probe(_) => {
                return Err(ValidationError::new("its `source` is a probe", "Give it an image").into());
            }
        };
        Ok((images, ImageOperation::Cubemap(layout)))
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

/// What [`Surroundings::detected_layout`] gives. Its `Display` is a few words for a person.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DetectedLayout {
    /// The same picture with that layout stated. It is `None` if one image holds its faces in a way that has no name.
    pub stated: Option<Surroundings>,
    /// Whether the picture told nothing, so that it got the usual layout of its shape, or of its files' names.
    pub is_usual: bool,
}

impl fmt::Display for DetectedLayout {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let name = match &self.stated {
            Some(Surroundings::LaidOut(_, layout)) => layout.name(),
            Some(_) => "six files",
            None => "faces in an order of their own",
        };
        write!(f, "{name} ({})", if self.is_usual { "assumed" } else { "detected" })
    }
}
