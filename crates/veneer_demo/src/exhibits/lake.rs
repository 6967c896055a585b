//! A lake at sunset, which reflects Bevy's atmosphere and the mist on it with no setting at all.

use std::f32::consts::TAU;

use bevy::{
    light::{CascadeShadowConfigBuilder, FogVolume, NotShadowCaster, SunDisk},
    render::render_resource::TextureFormat,
};
use bevy_veneer::{CrowdMember, prelude::*};

use super::*;
use crate::{
    art::{
        noise::{fractal, random_for},
        sky::SETTING_SUN,
    },
    gallery::{Outdoors, can_draw_atmosphere},
};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "lake",
    title: "A lake at sunset",
    code: "Mirror::default().with_reflectivity(0.3).with_fresnel(1.0), BumpMap::height(ripples)",
    eye: Vec3::new(0.0, 1.7, 12.0),
    focus: Vec3::new(0.0, 1.65, 0.0),
    build,
};

/// What the atmosphere leaves of the light of a sun as low as this one.
const REDDENED: Color = Color::linear_rgb(0.34, 0.082, 0.006);

fn build(builder: &mut ExhibitBuilder) {
    let mut sun = DirectionalLight { illuminance: 21_000.0, shadow_maps_enabled: true, ..default() };
    let mut outdoors = Outdoors { painted_air: None };
    if !can_draw_atmosphere(builder.world) {
        sun.color = REDDENED;
        outdoors.painted_air = Some(painted_air(builder));
    }
    builder.world.entity_mut(builder.root).insert(outdoors);

    let cascades = CascadeShadowConfigBuilder {
        num_cascades: 2,
        first_cascade_far_bound: 30.0,
        maximum_distance: 130.0,
        ..default()
    };
    let disc = SunDisk { angular_size: 0.022, intensity: 0.04 };
    builder
        .spawn("Sun", (sun, disc, cascades.build(), Transform::IDENTITY.looking_to(-SETTING_SUN, Vec3::Y)));

    let ripples = BumpMap::height(builder.paint(art::nature::ripples())).with_strength(0.008);
    let drift = TexGen::planar(Vec4::X / 9.0, Vec4::Z / 5.0).with_scroll(Vec2::new(0.012, 0.03));
    let deep = StandardMaterial { reflectance: 0.0, ..art::color(0x06161c).into() };
    let mirror = Mirror::default().with_reflectivity(0.3).with_fresnel(1.0);
    let surface = art::nature::open_water(900.0);
    builder.put("Lake", surface, deep, (mirror, ripples, drift, NotShadowCaster, Featured));

    put_mist(builder);
    put_mountains(builder);
    put_islands(builder);
    put_jetty(builder);
}

fn painted_air(builder: &mut ExhibitBuilder) -> (Sky, DistanceFog) {
    let sky = Sky::new(builder.paint(art::sky::sunset())).with_light(0.0);
    let haze = DistanceFog {
        color: Color::linear_rgb(0.16, 0.13, 0.17),
        directional_light_color: Color::linear_rgba(0.06, 0.11, 0.5, 1.0),
        directional_light_exponent: 60.0,
        falloff: FogFalloff::Exponential { density: 0.001 },
    };
    (sky, haze)
}

/// The reflected eye is under the water, and sees into whatever the surface cuts open. So the inside is drawn too.
fn half_sunk(color: u32) -> StandardMaterial {
    StandardMaterial { cull_mode: None, reflectance: 0.0, ..matte(art::color(color)) }
}

fn put_mist(builder: &mut ExhibitBuilder) {
    let density = art::Painting::new(UVec3::new(64, 8, 64), TextureFormat::R8Unorm, |at| {
        let banks = art::ramp(0.3, 0.7, fractal(at.xz() * Vec2::new(0.6, 1.0), 7, 3, 17));
        let inland = art::ramp(0.5, 0.3, (at.xz() - 0.5).abs().max_element());
        [(255.0 * (0.05 + 0.95 * banks) * inland * art::ramp(0.95, 0.0, at.y).powi(2)) as u8]
    });
    let mist = FogVolume {
        density_texture: Some(builder.paint(density)),
        density_factor: 0.036,
        absorption: 0.02,
        scattering: 0.6,
        scattering_asymmetry: 0.35,
        light_intensity: 2.2,
        light_tint: Color::linear_rgb(1.0, 1.9, 7.0),
        ..default()
    };
    builder.spawn("Mist", (mist, at(0.0, 1.5, -52.0).with_scale(Vec3::new(130.0, 3.2, 120.0))));
}

fn put_mountains(builder: &mut ExhibitBuilder) {
    let shape = Mesh3d(builder.add(art::nature::island(1.0)));
    let rock = MeshMaterial3d::<StandardMaterial>(builder.add(half_sunk(0x39423c)));
    // The first four leave a gap for the sun, and the rest close the view all round.
    let peaks =
        [(-150.0, -300.0, 330.0), (235.0, -370.0, 330.0), (-110.0, -640.0, 520.0), (330.0, -820.0, 520.0)];
    let around = (0..7).map(|step| Vec2::from_angle(-0.45 + step as f32 * 0.68) * 520.0);
    for (index, (x, z, width)) in peaks.into_iter().chain(around.map(|at| (at.x, at.y, 560.0))).enumerate() {
        let place =
            turned(at(x, -2.0, z), 1.9 * index as f32).with_scale(Vec3::new(width, 0.72 * width, width));
        builder.spawn("Mountain", (shape.clone(), rock.clone(), NotShadowCaster, place));
    }
}

fn put_islands(builder: &mut ExhibitBuilder) {
    let islands = [
        (Vec2::new(-17.0, -36.0), 9.0, 34),
        (Vec2::new(26.0, -52.0), 10.0, 30),
        (Vec2::new(-2.0, -88.0), 7.0, 16),
    ];
    let mut trees = Vec::new();
    for (seed, (center, radius, count)) in (0..).step_by(100).zip(islands) {
        let place = at(center.x, -0.1, center.y).with_scale(Vec3::new(1.15, 0.1, 0.7));
        builder.put("Island", art::nature::rock(radius), half_sunk(0x3a3d24), place);
        trees.extend((seed..seed + count).map(|id| {
            let out = random_for(id, 0).sqrt();
            let spot =
                center + Vec2::from_angle(random_for(id, 1) * TAU) * out * radius * Vec2::new(0.9, 0.45);
            let size = (2.9 - 1.5 * out) * (0.75 + 0.5 * random_for(id, 2));
            CrowdMember::at(Vec3::new(spot.x, 0.2, spot.y)).with_size(size).with_frame(id % 2)
        }));
    }
    builder.forest(trees.into_iter(), ());
    for (x, z, radius) in [(3.9, 2.2, 0.42), (4.6, 1.6, 0.26), (3.3, 2.9, 0.17), (7.5, -7.0, 0.5)] {
        let place = turned(at(x, 0.0, z), x).with_scale(Vec3::new(1.3, 0.7, 1.0));
        builder.put("Rock", art::nature::rock(radius), half_sunk(0x77726c), place);
    }
}

fn put_jetty(builder: &mut ExhibitBuilder) {
    let wood = MeshMaterial3d::<StandardMaterial>(builder.add(half_sunk(0x8a7058)));
    let [plank, post] =
        [Cuboid::new(1.3, 0.05, 0.27), Cuboid::new(0.11, 1.0, 0.11)].map(|block| Mesh3d(builder.add(block)));
    let end = turned(at(-2.6, 0.0, -1.5), -0.42);
    for index in 0..30 {
        let along = 0.31 * index as f32;
        let place = end * turned(at(0.0, 0.42, along), 0.05 * (random_for(index, 0) - 0.5));
        builder.spawn("Plank", (plank.clone(), wood.clone(), place));
        for side in [-0.66, 0.66].into_iter().filter(|_| index % 7 == 0) {
            builder.spawn("Post", (post.clone(), wood.clone(), end * at(side, 0.25, along)));
        }
    }
    builder.spawn("Post", (post, wood, end * at(0.66, 1.0, 0.0).with_scale(Vec3::new(0.6, 1.0, 0.6))));
    let glow = StandardMaterial { emissive: LinearRgba::rgb(14.0, 6.0, 1.4), ..Color::BLACK.into() };
    let light = PointLight { color: art::color(0xffb060), intensity: 12_000.0, range: 6.0, ..default() };
    builder.put("Lantern", ball(0.09), glow, (light, NotShadowCaster, end * at(0.66, 1.58, 0.0)));
}
