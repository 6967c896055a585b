//! A room from the last year of the fixed-function century.

use bevy_veneer::{Attribute, Combine, Evaluation, Filter, Mipmaps, PhongMaterial, Shading, prelude::*};

use super::{
    motion::{Circles, SPIN},
    *,
};
use crate::art::ramp;

pub const EXHIBIT: Exhibit = Exhibit {
    name: "1999",
    title: "1999",
    code: "Phong::default().with_srgb_arithmetic(true), PhongLight::positional()",
    eye: Vec3::new(0.5, 2.3, 7.6),
    focus: Vec3::new(0.0, 1.1, 0.0),
    build,
};

/// Pools of lamplight, at a few texels to the metre.
fn light_map(lamps: [Vec2; 2]) -> art::Painting {
    art::painted(16, 16, move |st| {
        let [warm, cold] = lamps.map(|lamp| ramp(0.62, 0.0, st.distance(lamp)).powi(2));
        Vec3::new(0.26, 0.24, 0.33) + Vec3::new(1.0, 0.76, 0.4) * warm + Vec3::new(0.3, 0.6, 0.9) * cold
    })
}

fn build(builder: &mut ExhibitBuilder) {
    let classic = |material| {
        Phong::new(material).with_srgb_arithmetic(true).with_global_ambient(Color::srgb(0.3, 0.28, 0.34))
    };
    let blocky = Sampling::filtered(Filter::Nearest).with_mipmaps(Mipmaps::Off);
    let bricks = art::painted(64, 64, art::stone::brick_color);
    let [bricks, checks] = [bricks, art::prints::checker()].map(|image| builder.paint(image));

    let flat = at(0.0, 0.02, 0.3).looking_to(Vec3::NEG_Y, Vec3::NEG_Z);
    for (name, size, place, image, lamps) in [
        (
            "Wall",
            Vec2::new(7.0, 3.0),
            at(0.0, 1.5, -1.7),
            bricks,
            [Vec2::new(0.2, 0.35), Vec2::new(0.82, 0.35)],
        ),
        ("Floor", Vec2::new(7.0, 4.0), flat, checks, [Vec2::new(0.22, 0.35), Vec2::new(0.8, 0.4)]),
    ] {
        let baked = Layer::image(builder.paint(light_map(lamps)))
            .with_attribute(Attribute::Lit)
            .with_coordinates(TexGen::mesh_uvs());
        let baked =
            baked.with_sampling(Sampling::filtered(Filter::Bilinear).with_wrap(bevy_veneer::Wrap::Clamp));
        let affine = TexGen::mesh_uvs().with_scale(size / 1.6).with_evaluation(Evaluation::Affine);
        let fullbright = classic(PhongMaterial::new(Color::BLACK).with_emission(Color::WHITE));
        let sheet = Plane3d::new(Vec3::Z, size / 2.0).mesh().subdivisions(1);
        builder.put(
            name,
            sheet,
            StandardMaterial::from(image),
            (affine, blocky, TextureLayers::from(baked), fullbright, place),
        );
    }
    builder.label("light maps on affine textures", at(0.0, 2.75, -1.7));

    let plastic = |color| classic(PhongMaterial::new(art::color(color)).with_specular(Color::WHITE, 24.0));
    let coarse = || Sphere::new(0.55).mesh().uv(14, 9);
    let pot_at = |x| (SPIN, turned(at(x, 0.02, 0.2), -0.5).with_scale(Vec3::splat(1.7)));
    builder.put("Gouraud pot", art::pot::pot(), Color::WHITE, (plastic(0xd42a1e), Featured, pot_at(-1.0)));
    let chrome = Layer::image(builder.paint(art::prints::chrome_ball()))
        .with_coordinates(TexGen::sphere_map())
        .with_combine(Combine::Replace);
    builder.put(
        "Chrome pot",
        art::pot::pot(),
        Color::WHITE,
        (plastic(0xffffff).with_separate_specular(true), TextureLayers::from(chrome), pot_at(1.1)),
    );
    builder.put(
        "Flat ball",
        coarse(),
        Color::WHITE,
        (plastic(0xf0b233).with_shading(Shading::Flat), SPIN, at(-2.6, 0.57, 1.1)),
    );
    builder.put("Gouraud ball", coarse(), Color::WHITE, (plastic(0x2f7fe0), SPIN, at(2.6, 0.57, 1.1)));
    for (x, y, words) in [
        (-2.6, 1.35, "flat"),
        (-1.0, 1.95, "Gouraud"),
        (1.1, 1.95, "sphere map"),
        (2.6, 1.35, "few vertices"),
    ] {
        builder.label(words, at(x, y, if y < 1.5 { 1.1 } else { 0.2 }));
    }

    let circling = Circles { about: Some(Vec3::ZERO), radians_per_second: 0.5 };
    builder.spawn(
        "Warm light",
        (PhongLight::positional().with_color(art::color(0xffe9c8)), circling, at(-2.0, 3.0, 3.5)),
    );
    builder.spawn(
        "Cold light",
        (
            PhongLight::directional().with_color(art::color(0x28508c)),
            Transform::IDENTITY.looking_to(Vec3::new(-1.0, -0.3, -0.2), Vec3::Y),
        ),
    );
}
