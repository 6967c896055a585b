//! The ways in which images hold the view in every direction.

use bevy::prelude::*;
use veneer_math::environment::{self as math, Layout};

/// How one image holds the view in every direction. Of those with one shape, the usual one comes first.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[reflect(Default, Clone, Debug)]
#[type_path = "bevy_veneer::environment::surroundings"]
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
    /// A square angular light probe. Its centre shows the world's +Z, as a mirror ball's does, and the angle from that
    /// direction grows evenly to 180° at its rim.
    Angular,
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
    Hemisphere,
    Angular
);

impl EnvironmentLayout {
    /// The name that command lines use, such as `lat-long`.
    pub fn name(self) -> &'static str {
        Layout::from(self).name()
    }
}

/// How a file stores one face of a cube, compared with the way in which a cubemap does.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub enum FaceOrientation {
    /// As in a cubemap.
    #[default]
    Upright,
    /// Turned a quarter clockwise.
    Clockwise,
    /// Turned by a half.
    UpsideDown,
    /// Turned a quarter counterclockwise.
    CounterClockwise,
    /// With left and right swapped.
    FlipX,
    /// With top and bottom swapped.
    FlipY,
    /// Mirrored about the diagonal through its top left corner.
    Transposed,
    /// Mirrored about the other diagonal.
    AntiTransposed,
}

impl FaceOrientation {
    /// In the order of `veneer_math`'s.
    const ALL: [Self; 8] = [
        Self::Upright,
        Self::Clockwise,
        Self::UpsideDown,
        Self::CounterClockwise,
        Self::FlipX,
        Self::FlipY,
        Self::Transposed,
        Self::AntiTransposed,
    ];

    pub(super) fn from_math(orientation: math::FaceOrientation) -> Self {
        Self::ALL[orientation as usize]
    }

    pub(super) fn to_math(self) -> math::FaceOrientation {
        math::FaceOrientation::ALL[self as usize]
    }
}
