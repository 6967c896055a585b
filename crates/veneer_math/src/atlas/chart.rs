//! Growing nearly flat charts over a mesh.

use std::collections::{HashMap, VecDeque};

use glam::{IVec2, Vec2, Vec3};

use crate::hull::smallest_rectangle;

/// The cosine of 40°.
const FLAT_ENOUGH: f32 = 0.766;

/// Triangles laid flat, in a rectangle from the origin that is no taller than it is wide.
pub(super) struct Chart {
    pub triangles: Vec<(usize, [Vec2; 3])>,
    pub size: Vec2,
}

pub(super) fn charts(triangles: &[[Vec3; 3]]) -> Vec<Chart> {
    let areas: Vec<Vec3> = triangles.iter().map(|&[a, b, c]| (b - a).cross(c - a)).collect();
    // By position, since a mesh splits its vertices at every crease and seam. Adding zero unsigns it.
    let edge = |a: Vec3, b: Vec3| [a, b].map(|end| (end + 0.0).to_array().map(f32::to_bits));
    let edges = |&[a, b, c]: &[Vec3; 3]| [(a, b), (b, c), (c, a)];
    let owners: HashMap<_, usize> = triangles
        .iter()
        .enumerate()
        .flat_map(|(index, corners)| edges(corners).map(|(a, b)| (edge(a, b), index)))
        .collect();
    let mut seeds: Vec<usize> =
        (0..triangles.len()).filter(|&index| areas[index].try_normalize().is_some()).collect();
    seeds.sort_by(|&a, &b| areas[b].length_squared().total_cmp(&areas[a].length_squared()));

    let mut is_taken = vec![false; triangles.len()];
    let mut charts = Vec::new();
    for seed in seeds {
        let normal = areas[seed].normalize();
        let (down, right) = normal.any_orthonormal_pair();
        let origin = triangles[seed][0];
        let flatten = |index: usize| {
            triangles[index].map(|corner| Vec2::new(right.dot(corner - origin), down.dot(corner - origin)))
        };
        let mut laid =
            Laid { cell: longest_edge(flatten(seed)), cells: HashMap::new(), triangles: Vec::new() };
        let mut frontier = VecDeque::from([seed]);
        while let Some(index) = frontier.pop_front() {
            if !is_taken[index]
                && areas[index].normalize_or_zero().dot(normal) >= FLAT_ENOUGH
                && laid.try_add(index, flatten(index))
            {
                is_taken[index] = true;
                frontier.extend(
                    edges(&triangles[index]).into_iter().filter_map(|(a, b)| owners.get(&edge(b, a))),
                );
            }
        }
        charts.extend((!laid.triangles.is_empty()).then(|| straightened(laid.triangles)));
    }
    charts
}

fn longest_edge([a, b, c]: [Vec2; 3]) -> f32 {
    a.distance(b).max(b.distance(c)).max(c.distance(a))
}

/// The triangles of a growing chart, in a grid.
struct Laid {
    cell: f32,
    cells: HashMap<IVec2, Vec<usize>>,
    triangles: Vec<(usize, [Vec2; 3])>,
}

impl Laid {
    /// A sliver many cells long waits for a chart of its own.
    const MOST_CELLS: f32 = 64.0;

    fn try_add(&mut self, index: usize, flat @ [a, b, c]: [Vec2; 3]) -> bool {
        if longest_edge(flat) > Self::MOST_CELLS * self.cell {
            return false;
        }
        let [min, max] =
            [a.min(b).min(c), a.max(b).max(c)].map(|corner| (corner / self.cell).floor().as_ivec2());
        let cells = (min.y..=max.y).flat_map(|y| (min.x..=max.x).map(move |x| IVec2::new(x, y)));
        let mut near = cells.clone().filter_map(|cell| self.cells.get(&cell)).flatten();
        if near.any(|&other| {
            !(is_outside(flat, self.triangles[other].1) || is_outside(self.triangles[other].1, flat))
        }) {
            return false;
        }
        cells.for_each(|cell| self.cells.entry(cell).or_default().push(self.triangles.len()));
        self.triangles.push((index, flat));
        true
    }
}

/// Whether an edge of `triangle`, which runs clockwise, has all of `other` on or beyond it.
fn is_outside(triangle: [Vec2; 3], other: [Vec2; 3]) -> bool {
    (0..3).any(|i| {
        let edge = triangle[(i + 1) % 3] - triangle[i];
        other.iter().all(|&point| edge.perp_dot(point - triangle[i]) >= -1e-5 * edge.length_squared())
    })
}

fn straightened(mut triangles: Vec<(usize, [Vec2; 3])>) -> Chart {
    let (mut along, min, max) = smallest_rectangle(triangles.iter().flat_map(|(_, flat)| *flat).collect());
    if (max - min).y > (max - min).x {
        along = along.perp();
    }
    let turn = |point: Vec2| Vec2::new(along.dot(point), along.perp_dot(point));
    let points = triangles.iter().flat_map(|(_, flat)| flat.map(turn));
    let (min, max) = (points.clone().fold(Vec2::MAX, Vec2::min), points.fold(Vec2::MIN, Vec2::max));
    for (_, flat) in &mut triangles {
        *flat = flat.map(|point| turn(point) - min);
    }
    Chart { triangles, size: max - min }
}
