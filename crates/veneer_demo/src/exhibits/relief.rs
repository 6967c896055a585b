//! Shapes that their meshes do not have.

use bevy_veneer::{Ramp, meshes::subdivide, prelude::*};

use super::{motion::SPIN, *};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "relief",
    title: "Displacement and lattices",
    code: "Displacement::of(Pattern::fbm()), Lattice::default()",
    eye: Vec3::new(0.0, 2.2, 7.6),
    focus: Vec3::new(0.0, 1.35, 0.0),
    build,
};

fn build(builder: &mut ExhibitBuilder) {
    let fine = |mesh: Mesh, edge| subdivide(&mesh, edge).unwrap_or(mesh);

    builder.plinth("a displaced ball", at(0.0, 0.6, 0.4), 0.45);
    let land = Pattern::fbm().with_size(0.55).with_seed(4).with_ramp(Ramp::terrain());
    let heights = Displacement::of(land.clone()).with_strength(0.3).with_level(0.5);
    let rock = StandardMaterial { perceptual_roughness: 0.8, ..default() };
    builder.put(
        "Planet",
        fine(ball(0.75), 0.04),
        rock.clone(),
        (heights, TextureLayers::from(Layer::of(land)), SPIN, Featured, at(0.0, 1.38, 0.4)),
    );

    builder.plinth("a flag", at(-3.3, 0.3, -0.6), 0.2);
    builder.put("Pole", Cylinder::new(0.03, 2.7), brass(), at(-3.3, 1.65, -0.6));
    let bands = Pattern::stripes(0.24)
        .with_rotation(Quat::from_rotation_z(std::f32::consts::FRAC_PI_2))
        .with_origin(Vec3::Y * 0.12);
    let bands = TextureLayers::from(Layer::of(bands.with_colors(art::color(0xb82f2a), art::color(0xf3e9d2))));
    let cloth = StandardMaterial { cull_mode: None, double_sided: true, ..rock };
    builder.put(
        "Flag",
        fine(Rectangle::new(1.9, 1.2).into(), 0.06),
        cloth,
        (Displacement::flag(-0.95, 1.9), bands, at(-2.33, 2.35, -0.6)),
    );

    builder.plinth("a lattice", at(2.3, 0.6, 0.0), 0.45);
    let bars = Lattice::new(Vec2::new(18.0, 9.0), Vec2::splat(0.26));
    builder.put(
        "Cage",
        Sphere::new(0.8).mesh().uv(64, 32),
        brass(),
        (bars, SPIN, at(2.3, 1.38, 0.0).looking_to(Vec3::Y, Vec3::Z)),
    );
    builder.put("Pearl", ball(0.32), glossy(art::color(0x2b8a78)), at(2.3, 0.92, 0.0));
}
