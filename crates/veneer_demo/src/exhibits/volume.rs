//! Slices through an agate that is nowhere else to be seen.

use bevy::render::render_resource::TextureFormat;
use bevy_veneer::{Mapping, Ramp, prelude::*};
use veneer_math::pattern::Noise;

use super::{motion::Sways, *};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "volume",
    title: "Volumes",
    code: "Layer::of(Volume::scan(assets.load(\"head.mhd\")).with_ramp(Ramp::heat()))",
    eye: Vec3::new(0.0, 2.3, 7.0),
    focus: Vec3::new(0.0, 1.35, 0.0),
    build,
};

const SIDE: u32 = 64;

/// The depth below a lumpy skin, from 0 outside to 1 at the heart.
fn agate() -> art::Painting {
    let noise = Noise::new(5, None);
    art::Painting::new(UVec3::splat(SIDE), TextureFormat::R32Float, move |position| {
        let centered = position * 2.0 - 1.0;
        let lumps = noise.fbm(centered * 1.3, 0.0, 3) - 0.5;
        (0.92 - centered.length() * (1.0 + 0.45 * lumps)).max(0.0).to_le_bytes()
    })
}

fn build(builder: &mut ExhibitBuilder) {
    let bands = [
        0x3a2c22, 0x6b5440, 0xf3e9d2, 0x1c6f86, 0x123a5c, 0xcfe8ec, 0x2b8aa0, 0x0f2c4c, 0xf3e9d2, 0xd9822b,
        0x8a2c16, 0xf6c66b, 0xfff6e0,
    ];
    let stone =
        Volume::new(builder.paint(agate())).with_ramp(Ramp::even(bands.map(art::color)).without(0.0..=0.03));
    let sheet = StandardMaterial { cull_mode: None, double_sided: true, ..glossy(Color::WHITE) };
    let cut_from = |builder: &mut ExhibitBuilder, place: Transform| {
        let space = Space::Entity(builder.spawn("Agate", place));
        TextureLayers::from(
            Layer::of(stone.clone()).with_coordinates(TexGen::new(Mapping::Bounds).in_space(space)),
        )
    };

    let place = turned(at(-1.55, 1.65, 0.0), 0.1);
    builder.plinth("a moving slice", at(-1.55, 0.56, 0.0), 0.6);
    let (layers, sways) =
        (cut_from(builder, place), Sways { reach: place.back() * 0.8, radians_per_second: 0.6 });
    builder.put("Slice", Rectangle::new(2.1, 2.1), sheet.clone(), (layers, sways, Featured, place));
    for (size, edge) in [-1.05, 1.05]
        .into_iter()
        .flat_map(|side| [(Vec2::X, at(0.0, side, 0.0)), (Vec2::Y, at(side, 0.0, 0.0))])
    {
        builder.put("Edge", Cuboid::from_size(size.extend(0.0) * 2.1 + 0.04), brass(), (sways, place * edge));
    }

    let place = turned(at(1.55, 1.55, 0.0), -0.95);
    builder.plinth("five slices", at(1.55, 0.56, 0.0), 0.6);
    let layers = cut_from(builder, place);
    for z in [-0.64, -0.32, 0.0, 0.32, 0.64] {
        builder.put(
            "Slice",
            Rectangle::new(2.0, 2.0),
            sheet.clone(),
            (layers.clone(), place * at(0.0, 0.0, z)),
        );
    }
}
