use glam::{Mat2, UVec2, Vec2, Vec3};

use super::{Cell, Face, Layout};

/// How a face is turned or flipped in the image that stores it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum FaceOrientation {
    /// As a cubemap stores it.
    #[default]
    Upright,
    /// Turned a quarter clockwise: its top is at the right.
    Clockwise,
    /// Turned by a half.
    UpsideDown,
    /// Turned a quarter counterclockwise: its top is at the left.
    CounterClockwise,
    /// Left and right are exchanged.
    FlipX,
    /// Top and bottom are exchanged.
    FlipY,
    /// Flipped about the diagonal from the top left.
    Transposed,
    /// Flipped about the diagonal from the top right.
    AntiTransposed,
}

impl FaceOrientation {
    /// The four turns, then the four flips.
    pub const ALL: [Self; 8] = [
        Self::Upright,
        Self::Clockwise,
        Self::UpsideDown,
        Self::CounterClockwise,
        Self::FlipX,
        Self::FlipY,
        Self::Transposed,
        Self::AntiTransposed,
    ];

    /// The map from a position on the face to one in the cell, as in [`Cell::orientation`].
    pub fn matrix(self) -> Mat2 {
        let (right, down) = match self {
            Self::Upright => (Vec2::X, Vec2::Y),
            Self::Clockwise => (Vec2::Y, Vec2::NEG_X),
            Self::UpsideDown => (Vec2::NEG_X, Vec2::NEG_Y),
            Self::CounterClockwise => (Vec2::NEG_Y, Vec2::X),
            Self::FlipX => (Vec2::NEG_X, Vec2::Y),
            Self::FlipY => (Vec2::X, Vec2::NEG_Y),
            Self::Transposed => (Vec2::Y, Vec2::X),
            Self::AntiTransposed => (Vec2::NEG_Y, Vec2::NEG_X),
        };
        Mat2::from_cols(right, down)
    }

    pub(super) fn from_matrix(matrix: Mat2) -> Self {
        Self::ALL.into_iter().find(|orientation| orientation.matrix() == matrix).unwrap_or_default()
    }

    pub(super) fn is_flip(self) -> bool {
        self.matrix().determinant() < 0.0
    }
}

/// Where and how each of [`Face::ALL`] is stored in a grid of square cells.
///
/// Six files count as a grid of 1x6, in which the row is the index of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Arrangement {
    pub(super) grid: UVec2,
    /// Each face's cell, counted along the rows.
    pub(super) indices: [usize; 6],
    pub(super) orientations: [FaceOrientation; 6],
}

impl Arrangement {
    /// That of a cross or a strip. `None` for the other layouts.
    pub fn of(layout: Layout) -> Option<Self> {
        let (grid, cells) = (layout.grid(), layout.cells()?);
        Some(Self {
            grid,
            indices: cells.map(|cell| (cell.position.y * grid.x + cell.position.x) as usize),
            orientations: cells.map(|cell| FaceOrientation::from_matrix(cell.orientation)),
        })
    }

    /// That of six files in the order of [`Face::ALL`].
    pub fn of_files(orientations: [FaceOrientation; 6]) -> Self {
        Self { grid: UVec2::new(1, 6), indices: [0, 1, 2, 3, 4, 5], orientations }
    }

    /// The number of columns and rows.
    pub fn grid(&self) -> UVec2 {
        self.grid
    }

    /// The cell of each of [`Face::ALL`].
    pub fn cells(&self) -> [Cell; 6] {
        std::array::from_fn(|face| {
            let index = self.indices[face] as u32;
            Cell {
                position: UVec2::new(index % self.grid.x, index / self.grid.x),
                orientation: self.orientations[face].matrix(),
            }
        })
    }

    /// How each of [`Face::ALL`] is turned or flipped.
    pub fn orientations(&self) -> [FaceOrientation; 6] {
        self.orientations
    }

    /// The named layout that this equals, if there is one.
    pub fn layout(&self) -> Option<Layout> {
        Layout::ALL.iter().copied().find(|&layout| Self::of(layout) == Some(*self))
    }

    /// Where the image shows a unit world `direction`, from (0, 0) at its top left to (1, 1).
    pub(super) fn place_of(&self, direction: Vec3) -> Vec2 {
        let (face, on_face) = Face::toward(direction);
        self.cells()[face as usize].place_of(on_face) / self.grid.as_vec2()
    }
}
