//! Unwrapping triangles into an atlas.

mod chart;
mod pack;

use glam::{Vec2, Vec3};

/// The place of each corner of each of `triangles` in the unit square.
///
/// Neighbours that face within 40° of one direction are projected along it as a chart, so no length
/// shrinks by more than a quarter. Charts never overlap, keep their handedness for t running down, have
/// one scale, and lie `padding` apart, or as far as there is room for. A triangle with no area gets (0, 0).
pub fn unwrap(triangles: &[[Vec3; 3]], padding: f32) -> Vec<[Vec2; 3]> {
    let charts = chart::charts(triangles);
    let sizes: Vec<Vec2> = charts.iter().map(|chart| chart.size).collect();
    let (scale, corners) = pack::pack(&sizes, padding);
    let mut places = vec![[Vec2::ZERO; 3]; triangles.len()];
    for (chart, corner) in charts.iter().zip(corners) {
        for &(triangle, flat) in &chart.triangles {
            places[triangle] = flat.map(|point| corner + point * scale);
        }
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;

    fn surface(size: [usize; 2], point: impl Fn(f32, f32) -> Vec3) -> Vec<[Vec3; 3]> {
        let at = |x: usize, y: usize| point(x as f32 / size[0] as f32, y as f32 / size[1] as f32);
        let quad =
            |(x, y)| [[at(x, y), at(x + 1, y), at(x, y + 1)], [at(x + 1, y), at(x + 1, y + 1), at(x, y + 1)]];
        (0..size[0]).flat_map(|x| (0..size[1]).map(move |y| (x, y))).flat_map(quad).collect()
    }

    /// Gives the fraction of the atlas that is used.
    fn check(triangles: &[[Vec3; 3]]) -> f32 {
        let places = unwrap(triangles, 0.004);
        assert!(
            places
                .as_flattened()
                .iter()
                .all(|place| place.min_element() >= 0.0 && place.max_element() <= 1.0)
        );
        let areas: Vec<f32> = places.iter().map(|&[a, b, c]| (c - a).perp_dot(b - a) / 2.0).collect();
        let scales =
            areas.iter().zip(triangles).map(|(area, &[a, b, c])| area / (b - a).cross(c - a).length());
        let (least, most) =
            scales.fold((f32::MAX, 0.0_f32), |(least, most), scale| (least.min(scale), most.max(scale)));
        assert!(least > 0.75 * most, "{least} against {most}");
        for probe in (0..150 * 150).map(|i| (Vec2::new((i % 150) as f32, (i / 150) as f32) + 0.37) / 150.0) {
            let holds = |corners: &&[Vec2; 3]| {
                (0..3).all(|i| (probe - corners[i]).perp_dot(corners[(i + 1) % 3] - corners[i]) > 1e-8)
            };
            assert!(places.iter().filter(holds).count() <= 1, "overlap at {probe}");
        }
        areas.iter().sum()
    }

    #[test]
    fn a_torus_fills_much_of_the_atlas() {
        let torus = surface([32, 16], |u, v| {
            let [(sin_u, cos_u), (sin_v, cos_v)] =
                [u, v].map(|turn| (turn.fract() * std::f32::consts::TAU).sin_cos());
            Vec3::new((2.0 + cos_v) * cos_u, sin_v, (2.0 + cos_v) * sin_u)
        });
        let used = check(&torus);
        assert!(used > 0.4, "{used}");
    }

    #[test]
    fn a_spiral_ramp_is_cut_where_it_would_cover_itself() {
        check(&surface([90, 2], |u, v| {
            let (sine, cosine) = (u * 19.0).sin_cos();
            Vec3::new((2.0 + v) * cosine, u * 3.0, (2.0 + v) * sine)
        }));
    }

    #[test]
    fn any_padding_and_triangles_without_area_stay_in_the_square() {
        let soup: Vec<_> = (0..200)
            .map(|i| [Vec3::ZERO, Vec3::X, Vec3::Y * (i % 5) as f32].map(|at| at + Vec3::Z * i as f32))
            .collect();
        for padding in [f32::NAN, -1.0, 0.0, 0.3, 7.0] {
            assert!(
                unwrap(&soup, padding)
                    .as_flattened()
                    .iter()
                    .all(|place| (0.0..=1.0).contains(&place.max_element()))
            );
        }
        assert!(unwrap(&[], 0.01).is_empty());
    }
}
