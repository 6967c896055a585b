//! The same still life before four mirrors, each of which leaves something out.

use bevy_veneer::prelude::*;

use super::*;

pub const EXHIBIT: Exhibit = Exhibit {
    name: "cheap-mirrors",
    title: "Cheap mirrors",
    code: "MirrorQuality::default().with_max_distance(12.0), NotReflected::default()",
    eye: Vec3::new(0.0, 3.0, 7.6),
    focus: Vec3::new(0.0, 0.9, 0.0),
    build,
};

fn build(builder: &mut ExhibitBuilder) {
    let (size, full) = (Vec2::new(1.8, 2.3), MirrorQuality::default);
    let mirrors = [
        ("no shadows", full().with_shadows(false)),
        ("no small things", full().with_min_object_pixels(24.0)),
        ("not the red ball", full()),
        ("fades with distance", full().with_max_distance(12.0).with_fade_fraction(0.5)),
    ];
    for (index, (words, quality)) in mirrors.into_iter().enumerate() {
        let x = 2.1 * (index as f32 - 1.5);
        let floor = turned(at(x, 0.0, 0.08 * x * x - 1.4), -0.11 * x);
        let place = floor * at(0.0, 1.22, 0.0);
        let glass = (Mirror::default(), quality, place);
        let glass = builder.put("Mirror", Rectangle::from_size(size), art::color(0x59636b), glass);
        builder.frame(size, place);
        builder.label(words, place * at(0.0, 1.4, 0.0));

        let red = builder.put("Ball", ball(0.26), glossy(art::color(0xc8372d)), floor * at(-0.4, 0.26, 1.7));
        builder.put(
            "Block",
            Cuboid::new(0.3, 0.6, 0.3),
            glossy(art::color(0x2b8a78)),
            floor * turned(at(0.3, 0.3, 1.5), 0.6),
        );
        for across in [-0.6, -0.3, 0.0, 0.3, 0.6] {
            let place = floor * at(across, 1.35 - 0.6 * across * across, 0.9);
            builder.put("Bead", ball(0.05), glossy(art::color(0xf0b233)), place);
        }
        match index {
            2 => _ = builder.world.entity_mut(red).insert(NotReflected::default()),
            3 => _ = builder.world.entity_mut(glass).insert(Featured),
            _ => {}
        }
    }
}
