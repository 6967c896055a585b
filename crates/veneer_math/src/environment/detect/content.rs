//! What the cells hold: nothing, a face, or part of an ordinary photograph.

use glam::Vec4;

use super::seams::{NOISE, Seam, SeamCosts, boundaries, mean, seams_of};
use crate::environment::{
    Arrangement, Reduced,
    reduced::{INTERIOR_SIDE, Line, difference},
};

/// The cells that are not mostly the background: the colour that fills the most cells.
pub(super) fn occupied_cells(reduced: &Reduced) -> Vec<usize> {
    let all = 0..reduced.cells.len();
    let unlike = |background: Vec4| -> Vec<usize> {
        let is_background = |color: &&Vec4| {
            color.w.max(background.w) < 0.02 || (**color - background).abs().max_element() < 0.03
        };
        // An empty cell can hold a line of text.
        let is_occupied = |&cell: &usize| {
            let interior = &reduced.cells[cell].interior;
            interior.iter().filter(is_background).count() * 4 < interior.len() * 3
        };
        all.clone().filter(is_occupied).collect()
    };
    let fewest = reduced.cells.iter().map(|cell| unlike(cell.interior[0])).min_by_key(Vec::len);
    fewest.filter(|cells| cells.len() <= 8).unwrap_or_else(|| all.collect())
}

/// The sets of six cells that may hold the faces, the usual one first. A black face looks empty,
/// so every cross that covers the most occupied cells is among them.
pub(super) fn cell_sets(reduced: &Reduced, occupied: &[usize]) -> Vec<[usize; 6]> {
    if reduced.cells.len() == 6 {
        return vec![[0, 1, 2, 3, 4, 5]];
    }
    let cell = |along: usize, across: usize| {
        if reduced.grid.x == 4 { across * 4 + along } else { along * 3 + across }
    };
    let mut arms: Vec<_> = [1, 2, 0, 3].into_iter().flat_map(|a| [1, 2, 0, 3].map(|b| (a, b))).collect();
    arms.sort_by_key(|(a, b)| a != b);
    let cross = |(a, b)| [cell(0, 1), cell(1, 1), cell(2, 1), cell(3, 1), cell(a, 0), cell(b, 2)];
    let mut sets: Vec<_> = arms.into_iter().map(cross).collect();
    let covered = |set: &[usize; 6]| set.iter().filter(|cell| occupied.contains(cell)).count();
    let most = sets.iter().map(covered).max().unwrap_or_default();
    sets.retain(|set| covered(set) == most);
    if most < 6 {
        sets.extend(<[usize; 6]>::try_from(occupied));
    }
    sets
}

/// Whether detail runs on from cell to cell where `usual` has no seam, as in one ordinary picture.
/// Charts are not continuous, gradients have no detail, and noise differs on the two sides.
pub(super) fn is_one_picture(reduced: &Reduced, costs: &SeamCosts, usual: &Arrangement) -> bool {
    let (mut boundaries, seams) = (boundaries(reduced.grid), seams_of(usual));
    boundaries.retain(|boundary| !seams.contains(boundary));
    // A chart can have the same pattern on every edge, and then its seams match as well as these do.
    if costs.mean_cost(&seams) <= costs.mean_cost(&boundaries) + NOISE {
        return false;
    }
    // In a strip that was cropped a little, the boundaries of the cells lie within its faces.
    let is_off_shape = reduced.size != reduced.size.x / reduced.grid.x * reduced.grid;
    if is_off_shape && reduced.cells.len() == 6 && jumps_near(reduced, &boundaries) {
        return false;
    }
    let shares_detail = |seam: Seam| {
        let [a, b] = seam.edges.map(|edge| detail(&reduced.cells[edge / 4].edges[edge % 4].outer));
        let amount = mean(a.iter().chain(&b).map(|&detail| difference(detail, Vec4::ZERO)));
        amount > 0.004 && mean(a.iter().zip(&b).map(|(&a, &b)| difference(a, b))) < amount
    };
    let count = boundaries.len();
    boundaries.retain(|&boundary| costs.is_continuous(boundary));
    boundaries.len() * 6 >= count * 5
        && boundaries.into_iter().filter(|&seam| shares_detail(seam)).count() >= 2
}

/// Whether the colours on the two sides of the boundaries, well away from them, differ much more than
/// colours that are as far apart within a cell.
fn jumps_near(reduced: &Reduced, boundaries: &[Seam]) -> bool {
    let color = |edge: usize, depth: usize, along: usize| {
        let across = if edge.is_multiple_of(2) { depth } else { INTERIOR_SIDE - 1 - depth };
        let (column, row) = if edge % 4 < 2 { (across, along) } else { (along, across) };
        reduced.cells[edge / 4].interior[row * INTERIOR_SIDE + column]
    };
    let (mut between, mut within) = (0.0, 0.0);
    for &Seam { edges: [a, b], .. } in boundaries {
        for along in 0..INTERIOR_SIDE {
            between += difference(color(a, 1, along), color(b, 1, along));
            within +=
                mean([a, b].into_iter().map(|edge| difference(color(edge, 1, along), color(edge, 4, along))));
        }
    }
    between > 1.7 * within
}

/// What is left of a line without its gradient.
fn detail(line: &Line) -> Vec<Vec4> {
    line.windows(9).map(|colors| colors[4] - (colors[0] + colors[8]) / 2.0).collect()
}
