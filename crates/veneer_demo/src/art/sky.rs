//! Skies, as panoramas.

use bevy::{prelude::*, render::render_resource::TextureFormat};
use veneer_math::environment::Layout;

use super::{
    Painting,
    noise::{fractal, random},
    ramp,
};

/// Toward the sun.
pub const SUN: Vec3 = Vec3::new(-0.62, 0.47, 0.63);

pub const SETTING_SUN: Vec3 = Vec3::new(0.17, 0.048, -1.0);

pub const MOON: Vec3 = Vec3::new(-0.36, 0.42, -0.83);

fn panorama(radiance: fn(Vec3, f32) -> Vec3) -> Painting {
    super::image(UVec2::new(1536, 768), TextureFormat::Rgba32Float, move |st| {
        let color = radiance(Layout::LatLong.direction_at(st).unwrap_or(Vec3::Y), st.x).extend(1.0);
        std::array::from_fn::<u8, 16, _>(|byte| color[byte / 4].to_le_bytes()[byte % 4])
    })
}

pub fn night() -> Painting {
    panorama(|direction, _| {
        let nearness = direction.dot(MOON.normalize()).max(0.0);
        let air =
            Vec3::new(0.06, 0.1, 0.2).lerp(Vec3::new(0.012, 0.022, 0.07), ramp(-0.1, 0.7, direction.y.abs()));
        let star =
            ramp(0.998, 1.0, random((direction * 260.0).floor().as_ivec3())) * ramp(0.1, 0.4, direction.y);
        air + Vec3::new(0.8, 0.88, 1.0)
            * (0.25 * star + 0.12 * nearness.powi(60) + 4.0 * ramp(0.9990, 0.9993, nearness))
    })
}

/// A clear sky, with the sun just above the horizon.
pub fn sunset() -> Painting {
    panorama(|direction, _| {
        let angle = direction.angle_between(SETTING_SUN);
        let height = direction.y.abs();
        let horizon = Vec3::new(0.5, 0.36, 0.26).lerp(Vec3::new(0.85, 0.56, 0.24), ramp(1.2, 0.0, angle));
        let air = horizon
            .lerp(Vec3::new(0.44, 0.44, 0.36), ramp(0.0, 0.16, height))
            .lerp(Vec3::new(0.2, 0.27, 0.33), ramp(0.08, 0.36, height))
            .lerp(Vec3::new(0.07, 0.12, 0.22), ramp(0.25, 0.9, height));
        air + Vec3::new(1.0, 0.6, 0.25) * (0.8 * (-22.0 * angle).exp() + 12.0 * ramp(0.013, 0.007, angle))
    })
}

/// A late afternoon over a lake.
pub fn evening() -> Painting {
    panorama(over_the_lake)
}

fn over_the_lake(direction: Vec3, around: f32) -> Vec3 {
    // The lake mirrors all that is above it.
    let above = direction.with_y(direction.y.abs());
    let nearness = above.dot(SUN.normalize()).max(0.0);
    let haze = Vec3::new(0.95, 0.72, 0.55).lerp(Vec3::new(1.5, 1.0, 0.55), nearness * nearness);
    let mut color = haze
        .lerp(Vec3::new(0.3, 0.48, 0.78), ramp(-0.06, 0.24, above.y))
        .lerp(Vec3::new(0.09, 0.2, 0.52), ramp(0.1, 0.9, above.y));
    color += Vec3::new(1.0, 0.7, 0.4) * (nearness.powi(24) * 0.9 + 30.0 * ramp(0.9988, 0.9995, nearness));

    let overhead = above.xz() / (above.y + 0.16) * Vec2::new(0.035, 0.07);
    let cloud = fractal(overhead, 10, 5, 3);
    let lit = Vec3::new(1.35, 1.08, 0.88).lerp(Vec3::new(0.62, 0.55, 0.62), ramp(0.58, 0.8, cloud));
    color = color.lerp(lit, ramp(0.52, 0.7, cloud) * ramp(0.02, 0.14, above.y) * 0.85);

    if above.y < 0.12 {
        for (seed, height, tone) in [
            (10, 0.11, Vec3::new(0.42, 0.42, 0.54)),
            (20, 0.06, Vec3::new(0.2, 0.25, 0.34)),
            (30, 0.025, Vec3::new(0.09, 0.14, 0.16)),
        ] {
            let ridge = height * (2.0 * fractal(Vec2::new(around, 0.0), 14, 5, seed) - 0.45);
            color = color.lerp(
                tone.lerp(haze, 0.25 * ramp(ridge, -0.01, above.y)),
                ramp(ridge + 0.002, ridge - 0.002, above.y),
            );
        }
    }
    if direction.y < 0.0 {
        (color * 0.7).lerp(Vec3::new(0.2, 0.17, 0.14), ramp(0.0, 0.5, above.y))
    } else {
        color
    }
}
