//! Things carved from solid wood and marble.

use bevy_veneer::{Ramp, prelude::*};

use super::{motion::SPIN, *};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "pattern",
    title: "Solid patterns",
    code: "TextureLayers::from(Layer::of(Pattern::wood()))",
    eye: Vec3::new(0.0, 2.5, 7.4),
    focus: Vec3::new(0.0, 1.0, 0.0),
    build,
};

fn carved(pattern: Pattern) -> TextureLayers {
    Layer::of(pattern).into()
}

fn build(builder: &mut ExhibitBuilder) {
    let varnish = StandardMaterial { perceptual_roughness: 0.42, ..default() };
    builder.plinth("wood", at(-1.35, 0.7, -0.4), 0.75);
    let heart = Vec3::new(0.15, 0.0, -0.2);
    let timber = builder.spawn(
        "Timber",
        (carved(Pattern::wood().with_origin(heart)), Featured, turned(at(-1.35, 0.7, -0.4), 0.55)),
    );
    // The parts of one model share its grain.
    for (size, place) in
        [(Vec3::new(1.1, 0.7, 1.1), at(0.0, 0.35, 0.0)), (Vec3::new(1.1, 0.6, 0.5), at(0.0, 1.0, -0.3))]
    {
        let block = builder.put("Block", Mesh::from(Cuboid::from_size(size)), varnish.clone(), place);
        builder.world.entity_mut(block).insert(ChildOf(timber));
    }
    let knob = builder.put("Knob", ball(0.27), varnish, at(-0.15, 0.97, 0.26));
    builder.world.entity_mut(knob).insert(ChildOf(timber));

    builder.plinth("marble", at(1.25, 0.7, -0.4), 0.6);
    let place = at(1.25, 0.7, -0.4).with_scale(Vec3::splat(1.6));
    builder.put(
        "Marble pot",
        art::pot::pot(),
        glossy(Color::WHITE),
        (carved(Pattern::marble().with_size(0.35)), SPIN, place),
    );

    let samples = [
        ("stripes", Pattern::stripes(0.07).with_colors(art::color(0xf3e9d2), art::color(0xc8372d))),
        ("checker", Pattern::checker(0.15).with_colors(art::color(0x1f2a44), art::color(0xf3e9d2))),
        ("noise", Pattern::noise().with_size(0.1).with_colors(art::color(0x0d3b36), art::color(0x9fe0b5))),
        ("fBm", Pattern::fbm().with_size(0.3).with_ramp(Ramp::terrain())),
        (
            "turbulence",
            Pattern::turbulence().with_size(0.25).with_ramp(Ramp::heat()).with_drift(Vec3::Y * 0.05),
        ),
    ];
    for (x, (words, pattern)) in [-2.4, -1.4, -0.4, 0.6, 1.6].into_iter().zip(samples) {
        builder.put(words, ball(0.3), glossy(Color::WHITE), (carved(pattern), turned(at(x, 0.3, 1.6), 0.4)));
        builder.label(words, at(x, 0.0, 1.95));
    }
}
