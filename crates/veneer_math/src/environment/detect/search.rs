//! The arrangement of six cells whose seams cost least, by branch and bound.
//!
//! Turning or mirroring the whole cube changes no seam, so the first cell is fixed as an upright +X.
//! That leaves 5! orders times 8^5 orientations. The faces are filled in one at a time, in an order
//! that closes seams early, and the cheapest choice is tried first. A branch is left once it has too
//! many mismatched seams, or once its seams so far, with the least that the open edges can add, cost
//! as much as the best cube yet.

use glam::UVec2;

use super::seams::{CUBE_EDGES, CubeEdge, Seam};
use crate::environment::{Arrangement, FaceOrientation};

/// Indices into `Face::ALL`. Each face touches as many of those before it as it can.
const FACE_ORDER: [usize; 6] = [0, 2, 4, 1, 3, 5];
/// Bounds the time for a chart with very many near ties. The best cube until then is taken.
const MOST_BRANCHES: u32 = 20_000;

/// How seams whose cost is `None` count.
#[derive(Clone, Copy)]
pub(super) struct Mismatches {
    pub cost: f32,
    pub most: u32,
}

/// The best arrangement of any one of `cell_sets`. Of equals, the earliest set wins.
pub(super) fn search(
    grid: UVec2,
    cell_sets: &[[usize; 6]],
    mismatches: Mismatches,
    cost: impl Fn(Seam) -> Option<f32>,
) -> Option<Arrangement> {
    let count = grid.element_product() as usize * 4;
    let seams = |a, b| [false, true].map(|is_reversed| Seam { edges: [a, b], is_reversed });
    let closed_edges = std::array::from_fn(|depth| {
        let is_closed = |edge: &&CubeEdge| {
            edge.faces.contains(&FACE_ORDER[depth])
                && edge.faces.iter().all(|face| FACE_ORDER[..=depth].contains(face))
        };
        CUBE_EDGES.iter().filter(is_closed).collect()
    });
    let mut search = Search {
        costs: (0..count).map(|a| (0..count).map(|b| seams(a, b).map(&cost)).collect()).collect(),
        mismatches,
        closed_edges,
        least: vec![0.0; count],
        branches: 0,
        best: None,
        bound: f32::INFINITY,
    };
    for &indices in cell_sets {
        let edges = || indices.into_iter().flat_map(|cell| cell * 4..cell * 4 + 4);
        for edge in edges() {
            let others = edges().filter(|other| other / 4 != edge / 4);
            let costs = others.flat_map(|other| search.costs[edge.min(other)][edge.max(other)]).flatten();
            search.least[edge] = costs.fold(mismatches.cost, f32::min) / 2.0;
        }
        let cube = Arrangement { grid, indices, orientations: Default::default() };
        let estimate = edges().map(|edge| search.least[edge]).sum();
        search.branches = MOST_BRANCHES / cell_sets.len() as u32;
        search.extend(Branch { cube, estimate, mismatches: 0 }, 1);
    }
    search.best
}

struct Search {
    /// By the two edges, and whether they are reversed.
    costs: Vec<Vec<[Option<f32>; 2]>>,
    mismatches: Mismatches,
    /// For each depth, the edges between its face and the earlier ones.
    closed_edges: [Vec<&'static CubeEdge>; 6],
    /// For each edge, half of the cost of its best seam.
    least: Vec<f32>,
    /// How many more may be extended.
    branches: u32,
    best: Option<Arrangement>,
    bound: f32,
}

#[derive(Clone, Copy)]
struct Branch {
    /// The faces that are not yet filled in hold the unused cells.
    cube: Arrangement,
    /// Never more than the cost of any cube that completes it.
    estimate: f32,
    mismatches: u32,
}

impl Search {
    fn extend(&mut self, branch: Branch, depth: usize) {
        let Some(&face) = FACE_ORDER.get(depth) else {
            // Without the margin, rounding would make the search visit every one of many ties.
            (self.best, self.bound) = (Some(branch.cube), branch.estimate - 1e-4);
            return;
        };
        let Some(branches) = self.branches.checked_sub(1) else { return };
        self.branches = branches;
        let mut choices = Vec::new();
        for &holder in &FACE_ORDER[depth..] {
            for orientation in FaceOrientation::ALL {
                let mut next = branch;
                next.cube.indices.swap(face, holder);
                next.cube.orientations[face] = orientation;
                for edge in &self.closed_edges[depth] {
                    let Seam { edges: [a, b], is_reversed } = edge.seam(&next.cube);
                    let cost = self.costs[a][b][usize::from(is_reversed)];
                    next.estimate += cost.unwrap_or(self.mismatches.cost) - self.least[a] - self.least[b];
                    next.mismatches += u32::from(cost.is_none());
                }
                if next.estimate < self.bound && next.mismatches <= self.mismatches.most {
                    choices.push(next);
                }
            }
        }
        choices.sort_by(|a, b| a.estimate.total_cmp(&b.estimate));
        for next in choices {
            if next.estimate < self.bound {
                self.extend(next, depth + 1);
            }
        }
    }
}
