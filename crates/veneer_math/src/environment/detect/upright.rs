//! The choice among the 48 turned and mirrored copies of a cube, whose seams are all the same.
//!
//! First the face that is up is chosen, by adding up the evidence: the files' names, side faces that
//! are stored upright, the cells of a known layout, and a picture that is brighter, bluer and
//! smoother above. Of the eight cubes with that face up, the one that a tool most likely wrote wins.

use glam::{Mat2, Mat3, Vec2, Vec3, Vec4};

use super::seams::mean;
use crate::environment::{
    Arrangement, Face, FaceOrientation, Reduced,
    names::NameKind,
    reduced::{INTERIOR_SIDE, difference},
};

const UP: usize = Face::PositiveY as usize;
const DOWN: usize = Face::NegativeY as usize;
const FRONT: usize = Face::PositiveZ as usize;
pub(super) const SIDES: [usize; 4] = [0, 1, 4, 5];

/// The copy of `cube` that is upright and not mirrored. `known` are the layouts of this shape.
pub(super) fn upright(reduced: &Reduced, cube: Arrangement, known: &[Arrangement]) -> Arrangement {
    let mut best = (f32::NEG_INFINITY, cube);
    for up in Face::ALL {
        let copies: Vec<_> = symmetries(up).map(|symmetry| transformed(&cube, symmetry)).collect();
        let score = up_score(reduced, &copies, known);
        if score > best.0 {
            let likeliest = copies.iter().map(|copy| (storage_score(reduced, copy, known), *copy));
            best = (score, likeliest.max_by_key(|&(score, _)| score).map_or(cube, |(_, copy)| copy));
        }
    }
    best.1
}

/// The eight symmetries that take +Y to the direction of `up`.
fn symmetries(up: Face) -> impl Iterator<Item = Mat3> {
    FaceOrientation::ALL.into_iter().map(move |orientation| {
        up.basis() * Mat3::from_mat2(orientation.matrix()) * Face::PositiveY.basis().transpose()
    })
}

/// The cube that shows in each direction what `cube` shows in `symmetry` times that direction.
fn transformed(cube: &Arrangement, symmetry: Mat3) -> Arrangement {
    let mut copy = *cube;
    for face in Face::ALL {
        let basis = symmetry * face.basis();
        let (source, _) = Face::toward(basis.z_axis);
        let turn = Mat2::from_mat3(source.basis().transpose() * basis);
        copy.indices[face as usize] = cube.indices[source as usize];
        copy.orientations[face as usize] =
            FaceOrientation::from_matrix(cube.orientations[source as usize].matrix() * turn);
    }
    copy
}

/// The evidence for the face that all of `copies` have up.
fn up_score(reduced: &Reduced, copies: &[Arrangement], known: &[Arrangement]) -> f32 {
    let cube = &copies[0];
    let sides_with = |down: Vec2| {
        SIDES.into_iter().filter(|&side| cube.orientations[side].matrix().y_axis == down).count()
    };
    let sides = match (sides_with(Vec2::Y), sides_with(Vec2::NEG_Y)) {
        (4, _) => 3.0,
        // A vertical cross stores its back upside down.
        (3, 1) if reduced.grid.x == 3 => 2.5,
        (3, _) => 1.0,
        (_, 4) => 1.0,
        _ => 0.0,
    };
    let is_known = copies.iter().any(|copy| known.iter().any(|layout| layout.indices == copy.indices));
    let has_known_poles = known.iter().any(|layout| layout.indices[UP..=DOWN] == cube.indices[UP..=DOWN]);
    let cells = f32::from(is_known) * 1.5 + f32::from(has_known_poles) * 0.75;
    let names = match reduced.naming {
        Some(naming) if naming.up == cube.indices[UP] => match naming.kind {
            NameKind::Sides => 100.0,
            // Some tools have Z up, so an axis in a name is less sure than a word.
            NameKind::Axes => 1.5,
            NameKind::Numbers => 0.0,
        },
        _ => 0.0,
    };
    sides + cells + names + picture_score(reduced, cube)
}

/// From -2 to 6: how much more the upper part looks like a sky than the lower part does, and how
/// level the picture is.
fn picture_score(reduced: &Reduced, cube: &Arrangement) -> f32 {
    let (mut above, mut below) = (Vec::new(), Vec::new());
    let mut bands = vec![Vec::new(); 12];
    for face in Face::ALL {
        let interior = &reduced.cells[cube.indices[face as usize]].interior;
        let to_face = cube.orientations[face as usize].matrix().transpose();
        for (row, column) in (1..INTERIOR_SIDE).flat_map(|row| (1..INTERIOR_SIDE).map(move |at| (row, at))) {
            let in_cell = Vec2::new(column as f32, row as f32) / INTERIOR_SIDE as f32 * 2.0 - 1.0;
            let height = (face.basis() * (to_face * in_cell).extend(1.0)).normalize().y;
            let at = row * INTERIOR_SIDE + column;
            let (a, b) = (interior[at], interior[at - INTERIOR_SIDE - 1]);
            let roughness = difference(a, b) + difference(interior[at - 1], interior[at - INTERIOR_SIDE]);
            let sample = ((a + b).truncate() / 2.0).extend(roughness);
            bands[((height + 1.0) * 5.999) as usize].push(sample);
            if height.abs() > 0.1 {
                if height > 0.0 { &mut above } else { &mut below }.push(sample);
            }
        }
    }
    let contrast = |measure: fn(&Vec4) -> f32| {
        let [above, below] = [&above, &below].map(|samples| mean(samples.iter().map(measure)));
        (above - below) / (above + below + 0.02)
    };
    let brightness = contrast(|sample| sample.truncate().dot(Vec3::splat(1.0 / 3.0)));
    let blueness = contrast(|sample| (sample.z + 0.02) / (sample.x + sample.z + 0.04));
    2.0 * (3.0 * brightness + 5.0 * blueness - 0.5 * contrast(|sample| sample.w)).tanh()
        + 4.0 * levelness(&bands)
}

/// From 0 to 1: how much of the colours' spread lies between the bands of equal height, not within them.
fn levelness(bands: &[Vec<Vec4>]) -> f32 {
    let spread = |colors: &[Vec4]| {
        let average = colors.iter().sum::<Vec4>() / colors.len().max(1) as f32;
        colors.iter().map(|&color| difference(color, average)).sum::<f32>()
    };
    1.0 - bands.iter().map(|band| spread(band)).sum::<f32>() / spread(&bands.concat()).max(1e-6)
}

/// How likely a tool is to store a cube so. Each element only breaks the ties of those before it.
fn storage_score(reduced: &Reduced, cube: &Arrangement, known: &[Arrangement]) -> [usize; 6] {
    let orientations = cube.orientations;
    let is_known = known.iter().any(|layout| layout.indices == cube.indices);
    let is_usual = known.first().is_some_and(|usual| usual.indices == cube.indices);
    let kind = reduced.naming.map_or(NameKind::Axes, |naming| naming.kind);
    // Six faces that are flipped from left to right have the seams of six upright ones whose left and
    // right are exchanged. Only an axis, or a cell of a layout, says for sure where a face belongs.
    let is_stored_alike = orientations == [orientations[0]; 6]
        && (orientations[0] != FaceOrientation::FlipX || kind == NameKind::Axes);
    let has_plain_sides =
        SIDES.iter().all(|&side| orientations[side] == orientations[FRONT] && !orientations[side].is_flip());
    let count = |test: &dyn Fn(usize) -> bool| (0..6).filter(|&face| test(face)).count();
    [
        usize::from(is_known && is_stored_alike),
        usize::from(has_plain_sides) * 3 + usize::from(is_usual) + usize::from(is_known),
        count(&|face| !orientations[face].is_flip()),
        usize::from(kind == NameKind::Sides && cube.indices[FRONT] == FRONT),
        count(&|face| orientations[face] == FaceOrientation::Upright),
        count(&|face| known.first().is_some_and(|usual| usual.indices[face] == cube.indices[face])),
    ]
}
