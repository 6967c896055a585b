//! Which edges of the cells meet in an arrangement, and how much their colours differ.

use std::sync::LazyLock;

use glam::{UVec2, Vec2};

use crate::environment::{
    Arrangement, Face, FaceOrientation, Reduced,
    reduced::{EDGE_NORMALS, LINE_LENGTH, Line, difference},
};

/// A difference that rounding to 8 bits and compression can cause.
pub(super) const NOISE: f32 = 0.003;

/// Two edges that meet. An edge's number is four times its cell's, plus its index in the cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Seam {
    /// The lower number is first.
    pub edges: [usize; 2],
    /// Whether their lines run in opposite directions.
    pub is_reversed: bool,
}

/// One of the twelve edges of the cube.
pub(super) struct CubeEdge {
    pub faces: [usize; 2],
    /// For each face and each of its orientations: the cell's edge, and whether it runs backward.
    stored: [[(usize, bool); 8]; 2],
}

pub(super) static CUBE_EDGES: LazyLock<Vec<CubeEdge>> = LazyLock::new(|| {
    let pairs = (0..6).flat_map(|a| (a + 1..6).map(move |b| [a, b])).filter(|[a, b]| a / 2 != b / 2);
    let cube_edge = |faces: [usize; 2]| {
        let [a, b] = faces.map(|face| Face::ALL[face].basis());
        let along = a.z_axis.cross(b.z_axis);
        let stored = [(a, b), (b, a)].map(|(own, other)| {
            FaceOrientation::ALL.map(|orientation| {
                let in_cell =
                    |direction| orientation.matrix() * own.transpose().mul_vec3(direction).truncate();
                let edge = EDGE_NORMALS.iter().position(|&normal| normal == in_cell(other.z_axis));
                (edge.unwrap_or_default(), in_cell(along).dot(Vec2::ONE) < 0.0)
            })
        });
        CubeEdge { faces, stored }
    };
    pairs.map(cube_edge).collect()
});

impl CubeEdge {
    pub fn seam(&self, arrangement: &Arrangement) -> Seam {
        let [(a, is_a_backward), (b, is_b_backward)] = [0, 1].map(|end| {
            let face = self.faces[end];
            let (edge, is_backward) = self.stored[end][arrangement.orientations[face] as usize];
            (arrangement.indices[face] * 4 + edge, is_backward)
        });
        Seam { edges: [a.min(b), a.max(b)], is_reversed: is_a_backward != is_b_backward }
    }
}

pub(super) fn seams_of(arrangement: &Arrangement) -> Vec<Seam> {
    CUBE_EDGES.iter().map(|edge| edge.seam(arrangement)).collect()
}

/// The seams between cells that lie side by side in the image.
pub(super) fn boundaries(grid: UVec2) -> Vec<Seam> {
    let (columns, count) = (grid.x as usize, grid.element_product() as usize);
    let beside =
        (0..count).filter(|cell| (cell + 1) % columns != 0).map(|cell| [cell * 4 + 1, (cell + 1) * 4]);
    let below = (0..count - columns).map(|cell| [cell * 4 + 3, (cell + columns) * 4 + 2]);
    beside.chain(below).map(|edges| Seam { edges, is_reversed: false }).collect()
}

/// The mean colour difference of every possible seam.
pub(super) struct SeamCosts {
    costs: Vec<[f32; 2]>,
    /// For each edge, the difference between its outer lines: what the picture's own detail causes.
    variations: Vec<f32>,
    /// The same, but without a frame or a trace of the next cell on the outer line.
    grains: Vec<f32>,
    /// For each edge, the mean cost of its seams with all the others.
    averages: Vec<f32>,
}

impl SeamCosts {
    pub fn new(reduced: &Reduced) -> Self {
        let edges: Vec<_> = reduced.cells.iter().flat_map(|cell| &cell.edges).collect();
        let mut costs = vec![[0.0; 2]; edges.len() * edges.len()];
        for (first, a) in edges.iter().enumerate() {
            for (second, b) in edges.iter().enumerate().skip(first + 1) {
                let cost = [false, true].map(|is_reversed| {
                    line_difference(&a.outer, &b.outer, is_reversed)
                        .min(line_difference(&a.inner, &b.inner, is_reversed))
                        .min(line_difference(&a.deep, &b.deep, is_reversed))
                });
                costs[first * edges.len() + second] = cost;
                costs[second * edges.len() + first] = cost;
            }
        }
        let variations: Vec<_> =
            edges.iter().map(|edge| line_difference(&edge.outer, &edge.inner, false)).collect();
        let averages = costs.chunks(edges.len()).map(|row| mean(row.iter().flatten().copied())).collect();
        let grains = (edges.iter().zip(&variations))
            .map(|(edge, &outer)| line_difference(&edge.inner, &edge.deep, false).min(outer))
            .collect();
        Self { costs, variations, grains, averages }
    }

    pub fn cost(&self, seam: Seam) -> f32 {
        self.costs[seam.edges[0] * self.variations.len() + seam.edges[1]][usize::from(seam.is_reversed)]
    }

    fn variation(&self, seam: Seam) -> f32 {
        (self.variations[seam.edges[0]] + self.variations[seam.edges[1]]) / 2.0
    }

    fn grain(&self, seams: &[Seam]) -> f32 {
        mean(seams.iter().flat_map(|seam| seam.edges).map(|edge| self.grains[edge]))
    }

    pub fn mean_cost(&self, seams: &[Seam]) -> f32 {
        mean(seams.iter().map(|&seam| self.cost(seam)))
    }

    /// The mean cost of joining the seam's edges to any edge of the others among `cells`.
    fn chance(&self, seam: Seam, cells: &[usize]) -> f32 {
        mean(seam.edges.into_iter().flat_map(|edge| {
            let others = cells.iter().filter(move |&&cell| cell != edge / 4);
            let others = others.flat_map(|cell| cell * 4..cell * 4 + 4);
            others.flat_map(move |other| self.costs[edge * self.variations.len() + other])
        }))
    }

    /// Whether the colour changes no more across the seam than it does within the two cells.
    pub fn is_continuous(&self, seam: Seam) -> bool {
        self.cost(seam) <= 2.0 * self.variation(seam) + 4.0 * NOISE
    }

    /// Whether the seam may be a real one: it is continuous, and not just because both sides are noise.
    pub fn is_plausible(&self, seam: Seam) -> bool {
        let average = self.averages[seam.edges[0]].max(self.averages[seam.edges[1]]);
        self.is_continuous(seam) && self.cost(seam) <= 0.7 * average + NOISE
    }

    /// What the search minimizes. The root favours seams that match exactly. `None` if implausible.
    pub fn search_cost(&self, seam: Seam) -> Option<f32> {
        self.is_plausible(seam).then(|| self.cost(seam).sqrt())
    }

    /// The search's cost for an implausible seam. It is a constant, so that a face that matches
    /// nothing is not drawn toward the edges that it differs from least.
    pub fn mismatch_cost(&self) -> f32 {
        mean(self.averages.iter().copied()).sqrt()
    }

    /// Whether the seams are continuous on the whole, and cost less than `fraction` of chance.
    /// In noise and star fields, texels that are near differ as much as any, so a match is an accident.
    pub fn meet(&self, seams: &[Seam], cells: &[usize], fraction: f32) -> bool {
        let cost = self.mean_cost(seams);
        let variation = mean(seams.iter().map(|&seam| self.variation(seam)));
        let chance = mean(seams.iter().map(|&seam| self.chance(seam, cells)));
        cost <= 2.0 * variation + 4.0 * NOISE
            && cost < fraction * chance
            && chance > 1.5 * self.grain(seams) + NOISE
    }

    /// Whether `a` is clearly worse than `b`. Only the seams in which they differ are compared, so
    /// that one wrong face is not hidden by the five right ones.
    pub fn is_worse(&self, a: &Arrangement, b: &Arrangement) -> bool {
        let (a, b) = (seams_of(a), seams_of(b));
        let [mut a, mut b] = [(&a, &b), (&b, &a)].map(|(own, other)| {
            let mut seams: Vec<_> = own.iter().copied().filter(|seam| !other.contains(seam)).collect();
            seams.sort_by_key(|&seam| (!self.is_plausible(seam), self.cost(seam).to_bits()));
            seams
        });
        // A face that matches nothing in either arrangement would hide the difference too.
        while [&a, &b].iter().all(|seams| seams.last().is_some_and(|&seam| !self.is_plausible(seam))) {
            a.pop();
            b.pop();
        }
        self.mean_cost(&a) > (1.7 * self.mean_cost(&b) + NOISE).max(self.grain(&a))
    }
}

fn line_difference(a: &Line, b: &Line, is_reversed: bool) -> f32 {
    let opposite = |at| if is_reversed { LINE_LENGTH - 1 - at } else { at };
    mean((0..LINE_LENGTH).map(|at| difference(a[at], b[opposite(at)])))
}

/// Zero if there are no values.
pub(super) fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, 0_u32), |(sum, count), value| (sum + value, count + 1));
    sum / count.max(1) as f32
}
