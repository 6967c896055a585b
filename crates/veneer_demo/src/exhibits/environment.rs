//! Five ways to wear the surroundings.

use bevy_veneer::prelude::*;

use super::{
    motion::{Circles, SPIN},
    *,
};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "environment",
    title: "Environment maps",
    code: "EnvironmentMap::new(assets.load(\"sky.hdr\"))",
    eye: Vec3::new(0.0, 2.1, 7.4),
    focus: Vec3::new(0.0, 1.35, 0.0),
    build,
};

fn build(builder: &mut ExhibitBuilder) {
    for (x, words) in
        [(-3.2, "matcap"), (-1.6, "rough gold"), (0.0, "chrome"), (1.6, "glass"), (3.2, "live probe")]
    {
        builder.plinth(words, at(x, 0.9, 0.0), 0.45);
    }
    let (chrome, red) = (EnvironmentMap::of(builder.surroundings()), art::color(0xc01810));
    let pot_at = |x| (SPIN, turned(at(x, 0.9, 0.0), -0.6).with_scale(Vec3::splat(1.2)));
    let jade = EnvironmentMap::matcap(builder.paint(art::prints::matcap()));
    builder.put("Jade pot", art::pot::pot(), red, (jade, pot_at(-3.2)));
    builder.put(
        "Gold pot",
        art::pot::pot(),
        red,
        (chrome.clone().with_tint(art::color(0xffcf70)).with_roughness(0.22), pot_at(-1.6)),
    );
    builder.put("Chrome ball", ball(0.62), red, (chrome.clone(), Featured, at(0.0, 1.52, 0.0)));
    builder.put("Glass pot", art::pot::pot(), art::color(0xd6f2ee), (chrome.with_glass(1.5), pot_at(1.6)));

    let center = Vec3::new(3.2, 1.52, 0.0);
    let live = builder.put(
        "Live ball",
        ball(0.62),
        red,
        (EnvironmentProbe::continuous().with_resolution(256), Transform::from_translation(center)),
    );
    builder.world.entity_mut(live).insert(EnvironmentMap::of(Surroundings::Probe(live)));
    let circling = Circles { about: Some(center), radians_per_second: 0.6 };
    builder.put("Moon", ball(0.14), glossy(red), (circling, at(2.75, 1.95, 0.75)));
}
