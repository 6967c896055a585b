//! A beam of light over a polished floor.

use std::f32::consts::FRAC_PI_2;

use bevy::light::NotShadowCaster;

use super::{palace::*, *};
use crate::{
    exhibit_builder::{ball, brass, glossy, turned},
    game::rules::{Puzzle, beam::*},
};

const LIGHT: u32 = 0x7fe8ff;

pub fn spawn_props(builder: &mut ExhibitBuilder) {
    let polish = mirror().with_reflectivity(0.12).with_fresnel(1.0);
    floor(builder, StandardMaterial { reflectance: 0.0, ..default() }, (tiles(0x141c34, 0x56648a), polish));
    panel_side_walls(builder);
    chandelier(builder, -3.0, 240_000.0);
    chandelier(builder, 3.0, 240_000.0);

    for (post, place) in POSTS.into_iter().enumerate() {
        turning_mirror(builder, place, move |game| game.beam.notches[post]);
    }
    let on_side = |end: Vec2| on_wall(end.x.signum(), LEVEL, end.y);
    crystal(builder, "Lantern", on_side(LANTERN), |_| true);
    crystal(builder, "Lock", on_side(LOCK), |game| game.beam.is_solved());
    light(builder, MOST_LEGS, |game| game.beam.path().array_windows().copied().collect());
}

pub fn turning_mirror(
    builder: &mut ExhibitBuilder,
    place: Vec2,
    notch: impl Fn(&Game) -> usize + Send + Sync + 'static,
) {
    builder.plinth("", at(place.x, LEVEL - RADIUS - 0.05, place.y), 0.24);
    let facing = gliding(move |game| {
        turned(at(place.x, LEVEL, place.y), FRAC_PI_2 - normal_at(notch(game)).to_angle())
    });
    let glass = Circle::new(RADIUS).mesh().resolution(40);
    let silver = StandardMaterial { cull_mode: None, double_sided: true, ..art::color(0x8894a4).into() };
    let root = builder.put("Turning mirror", glass, silver, (mirror().with_two_sided(true), facing));
    ExhibitBuilder { world: builder.world, root }.put("Rim", hoop(RADIUS + 0.02, 0.04), brass(), ());
}

/// A lantern or a lock, which faces +Z.
pub fn crystal(
    builder: &mut ExhibitBuilder,
    name: &'static str,
    place: Transform,
    is_lit: fn(&Game) -> bool,
) {
    for radius in [0.2, 0.34, 0.48] {
        builder.put(name, hoop(radius, 0.04), brass(), place * at(0.0, 0.0, 0.25 - radius / 2.0));
    }
    let middle = place * at(0.0, 0.0, 0.1);
    builder.put("Crystal", ball(0.17), glossy(art::color(0x2a7f96)), middle);
    let root = builder.put("Lit crystal", ball(0.18), glowing(LIGHT, 10.0), (shown(is_lit), middle));
    let halo = PointLight { intensity: 25_000.0, color: art::color(LIGHT), range: 5.0, ..default() };
    ExhibitBuilder { world: builder.world, root }.spawn("Halo", (halo, at(0.0, 0.0, 0.7)));
}

/// A beam of up to `most_legs` straight stretches.
pub fn light(builder: &mut ExhibitBuilder, most_legs: usize, legs: fn(&Game) -> Vec<[Vec2; 2]>) {
    let across = art::cut_out(64, 1, |st| {
        (Vec3::ONE, (0.004 / (0.003 + (st.x - 0.5).powi(2)) - 0.016).max(0.0).powi(2))
    });
    let light = StandardMaterial {
        base_color_texture: Some(builder.paint(across)),
        alpha_mode: AlphaMode::Add,
        ..glowing(LIGHT, 5.0)
    };
    for leg in 0..most_legs {
        let span = held(move |game| {
            let Some(&[from, to]) = legs(game).get(leg) else { return Transform::IDENTITY };
            Transform::from_translation(from.midpoint(to).extend(LEVEL).xzy())
                .with_rotation(Quat::from_rotation_arc(Vec3::Y, (to - from).normalize().extend(0.0).xzy()))
                .with_scale(Vec3::new(1.0, from.distance(to), 1.0))
        });
        let exists = shown(move |game| leg < legs(game).len());
        builder.put(
            "Beam",
            Rectangle::new(0.3, 1.0),
            light.clone(),
            (Billboard::axial(Dir3::Y), NotShadowCaster, span, exists),
        );
    }
}
