use std::f32::consts::{PI, TAU};

use glam::{Mat2, UVec2, Vec2, Vec3};

use super::{Cell, Face};

/// How one image holds the view in every direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// A 2:1 panorama, with the world's -Z at its centre and +X three quarters across.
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
    /// A square light probe, in which the angle from the direction at the centre is π times the radius.
    /// Its centre, right and top are those of [`Sphere`](Self::Sphere).
    Angular,
}

/// An image whose shape fits no layout, or not the one stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LayoutError {
    /// No layout has this shape.
    #[error(
        "{}x{} is not the shape of a known layout: latitude-longitude (2:1), a cross (4:3 or 3:4), \
         a strip (6:1 or 1:6), a sphere map (1:1) or a cubemap", .0.x, .0.y
    )]
    Unknown(UVec2),
    /// The stated layout has another shape.
    #[error("{}x{} is not the shape of the layout {}, which is {}:{}", .0.x, .0.y, .1.name(), .1.grid().x, .1.grid().y)]
    Mismatch(UVec2, Layout),
    /// Six faces are not squares of one size.
    #[error("the six faces are not squares of one size: there is a {}x{} and a {}x{}", .0.x, .0.y, .1.x, .1.y)]
    UnequalFaces(UVec2, UVec2),
    /// The shape is that of a cross or a strip, but the picture is not.
    #[error(
        "{}x{} is the shape of a cross or a strip, but this looks like an ordinary picture: its parts do \
         not join into a cube in any order. If it is a cube or a panorama, state its layout", .0.x, .0.y
    )]
    NotACube(UVec2),
    /// The image does not divide into the square cells of an arrangement's grid.
    #[error("{}x{} does not divide into {}x{} square cells", .0.x, .0.y, .1.x, .1.y)]
    GridMismatch(UVec2, UVec2),
}

impl Layout {
    /// Every layout. Of those with one shape, the usual one comes first.
    pub const ALL: &[Self] = &[
        Self::LatLong,
        Self::LatLongOpenExr,
        Self::HorizontalCross,
        Self::VerticalCross,
        Self::VerticalCrossUpright,
        Self::HorizontalStrip,
        Self::HorizonStrip,
        Self::VerticalStrip,
        Self::CubeOpenExr,
        Self::Sphere,
        Self::Hemisphere,
        Self::Angular,
    ];

    /// The name that command lines use, such as `lat-long`.
    pub fn name(self) -> &'static str {
        match self {
            Self::LatLong => "lat-long",
            Self::LatLongOpenExr => "lat-long-openexr",
            Self::HorizontalCross => "horizontal-cross",
            Self::VerticalCross => "vertical-cross",
            Self::VerticalCrossUpright => "vertical-cross-upright",
            Self::HorizontalStrip => "horizontal-strip",
            Self::HorizonStrip => "horizon-strip",
            Self::VerticalStrip => "vertical-strip",
            Self::CubeOpenExr => "cube-openexr",
            Self::Sphere => "sphere",
            Self::Hemisphere => "hemisphere",
            Self::Angular => "angular",
        }
    }

    /// The layout that [`name`](Self::name) calls so.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|layout| layout.name() == name)
    }

    /// The usual layout of an image of this size.
    pub fn recognize(size: UVec2) -> Result<Self, LayoutError> {
        Self::ALL.iter().copied().find(|layout| layout.has_shape(size)).ok_or(LayoutError::Unknown(size))
    }

    /// How many bytes from the start of a file [`in_openexr_header`](Self::in_openexr_header) reads.
    pub const OPENEXR_HEADER_BYTES: usize = 64 * 1024;

    /// The cube layout, if the `envmap` attribute of an OpenEXR file states it. Image decoders drop that attribute.
    pub fn in_openexr_header(file: &[u8]) -> Option<Self> {
        // These are the attribute's name, its type, its length and its value.
        const CUBE: &[u8] = b"envmap\0envmap\0\x01\0\0\0\x01";
        let mut places = file.windows(CUBE.len()).take(Self::OPENEXR_HEADER_BYTES);
        places.any(|bytes| bytes == CUBE).then_some(Self::CubeOpenExr)
    }

    /// Whether an image of this size can have this layout. Panoramas and discs can be stretched to
    /// any shape, but crosses and strips need square cells.
    pub fn check(self, size: UVec2) -> Result<(), LayoutError> {
        let fits = self.has_shape(size) || (self.cells().is_none() && size.min_element() > 0);
        if fits { Ok(()) } else { Err(LayoutError::Mismatch(size, self)) }
    }

    fn has_shape(self, size: UVec2) -> bool {
        Self::has_cells(size, self.grid(), if self == Self::Sphere { 0.1 } else { 0.01 })
    }

    /// Whether `grid` divides an image into cells that are square to within the fraction `slack`.
    pub(super) fn has_cells(size: UVec2, grid: UVec2, slack: f32) -> bool {
        let cell = size.as_vec2() / grid.as_vec2();
        cell.min_element() >= 1.0 && cell.max_element() / cell.min_element() <= 1.0 + slack
    }

    /// The layout's shape, in squares.
    pub fn grid(self) -> UVec2 {
        match self {
            Self::LatLong | Self::LatLongOpenExr => UVec2::new(2, 1),
            Self::HorizontalCross => UVec2::new(4, 3),
            Self::VerticalCross | Self::VerticalCrossUpright => UVec2::new(3, 4),
            Self::HorizontalStrip | Self::HorizonStrip => UVec2::new(6, 1),
            Self::VerticalStrip | Self::CubeOpenExr => UVec2::new(1, 6),
            Self::Sphere | Self::Hemisphere | Self::Angular => UVec2::ONE,
        }
    }

    /// How many cube faces, side by side, hold as much detail as the image's width does.
    pub fn faces_across(self) -> u32 {
        match self {
            Self::LatLong | Self::LatLongOpenExr => 4,
            Self::Sphere | Self::Hemisphere | Self::Angular => 2,
            _ => self.grid().x,
        }
    }

    /// Where a cross or a strip keeps each of [`Face::ALL`]. `None` for the other layouts.
    pub fn cells(self) -> Option<[Cell; 6]> {
        let positions = match self {
            Self::HorizontalCross => [(2, 1), (0, 1), (1, 0), (1, 2), (1, 1), (3, 1)],
            Self::VerticalCross | Self::VerticalCrossUpright => {
                [(2, 1), (0, 1), (1, 0), (1, 2), (1, 1), (1, 3)]
            }
            Self::HorizontalStrip => [0, 1, 2, 3, 4, 5].map(|column| (column, 0)),
            Self::HorizonStrip => [1, 3, 4, 5, 0, 2].map(|column| (column, 0)),
            Self::VerticalStrip => [0, 1, 2, 3, 4, 5].map(|row| (0, row)),
            Self::CubeOpenExr => [0, 1, 2, 3, 5, 4].map(|row| (0, row)),
            _ => return None,
        };
        Some(Face::ALL.map(|face| Cell {
            position: positions[face as usize].into(),
            orientation: match (self, face) {
                (Self::VerticalCross, Face::NegativeZ) => -Mat2::IDENTITY,
                _ => Mat2::IDENTITY,
            },
        }))
    }

    /// Where the image shows a unit world `direction`, from (0, 0) at its top left to (1, 1).
    pub fn place_of(self, direction: Vec3) -> Vec2 {
        if let Some(cells) = self.cells() {
            let (face, on_face) = Face::toward(direction);
            return cells[face as usize].place_of(on_face) / self.grid().as_vec2();
        }
        let Vec3 { x, y, z } = direction;
        let from_zenith = y.clamp(-1.0, 1.0).acos();
        match self {
            Self::Sphere => {
                let normal = (direction + Vec3::Z).normalize_or(Vec3::Y);
                0.5 + 0.5 * Vec2::new(normal.x, -normal.y)
            }
            Self::Angular => {
                let sideways = Vec2::new(x, -y);
                0.5 + sideways.normalize_or(Vec2::NEG_Y) * sideways.length().atan2(z) / TAU
            }
            Self::Hemisphere => 0.5 + Vec2::new(x, -z).normalize_or_zero() * (from_zenith / PI).min(0.5),
            Self::LatLongOpenExr => Vec2::new(0.5 + (-x).atan2(z) / TAU, from_zenith / PI),
            _ => Vec2::new(0.5 + x.atan2(-z) / TAU, from_zenith / PI),
        }
    }

    /// The unit world direction that the image shows at `place`. `None` in the empty cells of a cross.
    /// Beyond the rim of a disc it is the rim's direction, so that filtering finds no dark edge.
    pub fn direction_at(self, place: Vec2) -> Option<Vec3> {
        if let Some(cells) = self.cells() {
            let in_grid = place * self.grid().as_vec2();
            let (face, cell) =
                Face::ALL.into_iter().zip(cells).find(|(_, cell)| cell.position == in_grid.as_uvec2())?;
            let on_face = cell.orientation.transpose() * (in_grid.fract() * 2.0 - 1.0);
            return Some((face.basis() * on_face.extend(1.0)).normalize());
        }
        let disc = (place * 2.0 - 1.0).clamp_length_max(0.9999);
        let spherical = |from_zenith: f32, heading: Vec2| {
            let level = heading * from_zenith.sin();
            Vec3::new(level.x, from_zenith.cos(), -level.y)
        };
        let (east, north) = ((place.x - 0.5) * TAU).sin_cos();
        Some(match self {
            Self::Sphere => {
                Vec3::NEG_Z.reflect(Vec3::new(disc.x, -disc.y, (1.0 - disc.length_squared()).sqrt()))
            }
            Self::Angular => {
                let (sine, cosine) = (disc.length() * PI).sin_cos();
                (Vec2::new(disc.x, -disc.y).normalize_or_zero() * sine).extend(cosine)
            }
            Self::Hemisphere => spherical(disc.length() * PI / 2.0, disc.normalize_or_zero()),
            Self::LatLongOpenExr => spherical(place.y * PI, -Vec2::new(east, north)),
            _ => spherical(place.y * PI, Vec2::new(east, north)),
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn places_and_directions_are_inverses(x in -1.0_f32..1.0, y in 0.05_f32..1.0, z in -1.0_f32..1.0, below: bool) {
            for &layout in Layout::ALL {
                let y = if below && layout != Layout::Hemisphere { -y } else { y };
                let direction = Vec3::new(x, y, z).normalize();
                let back = layout.direction_at(layout.place_of(direction)).unwrap();
                prop_assert!(back.abs_diff_eq(direction, 2e-3), "{layout:?}: {direction} became {back}");
            }
        }
    }

    #[test]
    fn a_panorama_has_minus_z_at_its_centre_and_x_to_the_right() {
        assert!(Layout::LatLong.place_of(Vec3::NEG_Z).abs_diff_eq(Vec2::splat(0.5), 1e-6));
        assert!(Layout::LatLong.place_of(Vec3::X).abs_diff_eq(Vec2::new(0.75, 0.5), 1e-6));
    }

    #[test]
    fn shapes_are_recognized() {
        let recognize = |width, height| Layout::recognize(UVec2::new(width, height));
        assert_eq!(recognize(1024, 512), Ok(Layout::LatLong));
        assert_eq!(recognize(768, 1024), Ok(Layout::VerticalCross));
        assert_eq!(recognize(177, 178), Ok(Layout::Sphere));
        assert!(recognize(1920, 1080).unwrap_err().to_string().starts_with("1920x1080 is not"));
        assert!(recognize(0, 0).is_err());
    }
}
