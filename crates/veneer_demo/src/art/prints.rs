//! Printed things: a map, a die, a label, a window of coloured glass.

use std::f32::consts::{PI, TAU};

use bevy::prelude::*;

use super::{Painting, cut_out, hex, noise::fractal, painted, ramp};

pub fn world_map() -> Painting {
    painted(768, 384, |st| {
        let land = fractal(st * Vec2::new(1.0, 0.6), 6, 6, 41) - 0.53;
        let sea = hex(0x16456e).lerp(hex(0x3d8fae), ramp(-0.09, 0.0, land));
        let ground = hex(0xd9c78f)
            .lerp(hex(0x55823e), ramp(0.0, 0.04, land))
            .lerp(hex(0x7d6a48), ramp(0.08, 0.2, land));
        let map = sea
            .lerp(ground, ramp(-0.002, 0.002, land))
            .lerp(Vec3::splat(0.95), ramp(0.4, 0.42, (st.y - 0.5).abs() + 0.3 * land));
        let grid = ((st * Vec2::new(24.0, 12.0) + 0.5).fract() - 0.5).abs().min_element();
        map.lerp(Vec3::ONE, 0.25 * ramp(0.04, 0.01, grid))
    })
}

/// Bands of pattern that go around a pot.
pub fn glaze() -> Painting {
    painted(1024, 512, |st| {
        let wave = (st.y - 0.42 - 0.07 * (st.x * 8.0 * TAU).sin()).abs();
        let dots = (Vec2::new((st.x * 16.0).fract() - 0.5, (st.y - 0.66) * 8.0)).length();
        let rules = [0.24, 0.58, 0.74].map(|level| (st.y - level).abs()).into_iter().fold(1.0, f32::min);
        let ink = ramp(0.03, 0.024, wave)
            .max(ramp(0.24, 0.2, dots))
            .max(ramp(0.01, 0.006, rules))
            .max(ramp(0.8, 0.805, st.y));
        hex(0xf1ece0).lerp(hex(0x1d3f8f), ink)
    })
}

/// A 4:3 cross. Opposite sides add up to seven.
pub fn die() -> Painting {
    painted(512, 384, |st| {
        let place = st * Vec2::new(4.0, 3.0);
        let count = match (place.x as u32, place.y as u32) {
            (_, 0) => 3,
            (_, 2) => 4,
            (column, _) => [1, 5, 6, 2][column as usize],
        };
        let pips = [
            (0.0, 0.0, count % 2 == 1),
            (1.0, 1.0, count > 1),
            (1.0, -1.0, count > 3),
            (1.0, 0.0, count == 6),
        ];
        let within = place.fract() - 0.5;
        let distances = pips
            .into_iter()
            .filter(|pip| pip.2)
            .map(|(x, y, _)| Vec2::new(x, y) * 0.26)
            .map(|pip| within.distance(pip).min(within.distance(-pip)));
        hex(0xb3241f).lerp(hex(0xfff6e6), ramp(0.1, 0.088, distances.fold(1.0, f32::min)))
    })
}

/// A rose window.
pub fn rosette() -> Painting {
    cut_out(384, 384, |st| {
        let (radius, angle) = ((st - 0.5).length() * 2.0, (st - 0.5).to_angle() + PI);
        let petal = radius / (0.62 + 0.16 * (angle * 6.0).cos().abs()) * 3.0;
        let (ring, wedge) = (petal.min(3.5), angle / TAU * 12.0 + 0.5);
        let glass = [0xffd24a, 0xe0452f, 0x2f7fe0, 0x35b078, 0xff9a3c]
            [(ring as usize * 2 + wedge as usize % 2 * usize::from(ring > 1.0)) % 5];
        let lead = ((ring - ring.round()).abs() / 4.0).min(if ring > 1.0 {
            (wedge - wedge.round()).abs() * radius / 2.0
        } else {
            1.0
        });
        (hex(glass) * ramp(0.008, 0.018, lead.min(0.95 - radius)), ramp(0.99, 0.97, radius))
    })
}

/// A sun over waves, on paper with a cut border.
pub fn label() -> Painting {
    cut_out(320, 400, |st| {
        let place = (st - 0.5) * Vec2::new(0.8, 1.0);
        let edge = (place.abs() - Vec2::new(0.3, 0.4)).max(Vec2::ZERO).length();
        let sun = place - Vec2::new(0.0, -0.08);
        let rays = ramp(0.0, 0.2, (sun.to_angle() * 14.0).sin())
            * ramp(0.17, 0.18, sun.length())
            * ramp(0.28, 0.27, sun.length());
        let swell = place.y - 0.1 - 0.015 * (place.x * 40.0).sin();
        let sky = hex(0xf3e7c9).lerp(hex(0xd9622b), ramp(0.15, 0.145, sun.length()).max(rays));
        let sea = hex(0x1f4f70).lerp(hex(0xf3e7c9), ramp(0.75, 0.9, (swell * 70.0).sin()));
        let picture = sky.lerp(sea, ramp(0.0, 0.005, swell)).lerp(hex(0xf3e7c9), ramp(0.03, 0.035, edge));
        (picture.lerp(hex(0x9a7a2e), ramp(0.009, 0.005, (edge - 0.055).abs())), ramp(0.095, 0.09, edge))
    })
}

/// Two squares a side, of four texels each, so that every filter leaves its mark.
pub fn checker() -> Painting {
    painted(8, 8, |st| if (st.x < 0.5) == (st.y < 0.5) { hex(0xf0e9da) } else { hex(0x1d2330) })
}

/// A ball of jade.
pub fn matcap() -> Painting {
    painted(256, 256, |st| {
        let across = ((st - 0.5) * Vec2::new(2.0, -2.0)).clamp_length_max(1.0);
        let normal = across.extend((1.0 - across.length_squared()).max(0.0).sqrt());
        let light = normal.dot(Vec3::new(-0.4, 0.6, 0.7).normalize());
        let body = hex(0x0b3b2c)
            .lerp(hex(0x58c596), ramp(-0.3, 1.0, light))
            .lerp(hex(0xb8f5cf), 0.6 * ramp(0.5, 0.0, normal.z));
        body.lerp(Vec3::ONE, ramp(0.975, 0.992, light))
    })
}

/// The sky over a desert, as a ball shows it.
pub fn chrome_ball() -> Painting {
    painted(128, 128, |st| {
        let height = 0.5 - st.y + 0.1 * (fractal(st, 6, 2, 9) - 0.5) + 0.25 * (st.x - 0.5).powi(2);
        let sky = hex(0xf2f6ff).lerp(hex(0x1f4fa8), ramp(0.0, 0.4, height));
        hex(0x21140c).lerp(hex(0xd9a05a), ramp(0.0, -0.35, height)).lerp(sky, ramp(-0.01, 0.01, height))
    })
}
