use glam::{Mat2, Mat3, UVec2, Vec2, Vec3};

/// A face of a cubemap, named by the axes of OpenGL, Direct3D and KTX, and listed in layer order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Face {
    /// Right.
    PositiveX,
    /// Left.
    NegativeX,
    /// Up.
    PositiveY,
    /// Down.
    NegativeY,
    /// Front: the world's -Z.
    PositiveZ,
    /// Back: the world's +Z.
    NegativeZ,
}

impl Face {
    /// All six, in the order of a cubemap's layers.
    pub const ALL: [Self; 6] = [
        Self::PositiveX,
        Self::NegativeX,
        Self::PositiveY,
        Self::NegativeY,
        Self::PositiveZ,
        Self::NegativeZ,
    ];

    /// The world directions of the face's right, its bottom and its centre, as columns.
    pub fn basis(self) -> Mat3 {
        let (right, down, center) = match self {
            Self::PositiveX => (Vec3::Z, Vec3::NEG_Y, Vec3::X),
            Self::NegativeX => (Vec3::NEG_Z, Vec3::NEG_Y, Vec3::NEG_X),
            Self::PositiveY => (Vec3::X, Vec3::NEG_Z, Vec3::Y),
            Self::NegativeY => (Vec3::X, Vec3::Z, Vec3::NEG_Y),
            Self::PositiveZ => (Vec3::X, Vec3::NEG_Y, Vec3::NEG_Z),
            Self::NegativeZ => (Vec3::NEG_X, Vec3::NEG_Y, Vec3::Z),
        };
        Mat3::from_cols(right, down, center)
    }

    /// The face in a world direction, and the place on it, from -1 at its top left to 1.
    pub fn toward(direction: Vec3) -> (Self, Vec2) {
        let reach = |face: &Self| face.basis().z_axis.dot(direction);
        let face = Self::ALL.into_iter().max_by(|a, b| reach(a).total_cmp(&reach(b)));
        let face = face.unwrap_or(Self::PositiveX);
        let local = face.basis().transpose() * direction;
        (face, local.truncate() / local.z)
    }
}

/// Where a cross or a strip keeps one face.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// The column and the row, from the top left.
    pub position: UVec2,
    /// The turn or flip from a place on the face to a place in the cell, both from -1 to 1.
    pub orientation: Mat2,
}

impl Cell {
    /// Where a place on the face is in the grid, in cells. It is never on the cell's border.
    pub(super) fn place_of(self, on_face: Vec2) -> Vec2 {
        let in_cell = self.orientation * on_face * 0.5 + 0.5;
        self.position.as_vec2() + in_cell.clamp(Vec2::splat(1e-5), Vec2::splat(1.0 - 1e-5))
    }
}
