//! Blocks that keep the picture that fell on them.

use bevy_veneer::{Attribute, Combine};

use super::{palace::*, *};
use crate::{
    exhibit_builder::{brass, glossy, matte},
    game::rules::{floor::HALF, projector::*},
};

pub fn spawn_props(builder: &mut ExhibitBuilder) {
    floor(builder, glossy(Color::WHITE), tiles(0x5a1620, 0xb8a48c));
    panel_side_walls(builder);
    chandelier(builder, 2.5, 520_000.0);
    chandelier(builder, -4.4, 260_000.0);
    builder.put(
        "Ring",
        hoop(0.5, 0.03),
        brass(),
        at(VIEWPOINT.x, 0.0, VIEWPOINT.z).looking_to(Vec3::Y, Vec3::Z),
    );

    let picture = builder.paint(art::signs::eye());
    let slide = |projector| {
        Layer::image(picture.clone())
            .with_coordinates(TexGen::projector(projector, 2.0 * SPREAD.y.atan()))
            .with_combine(Combine::Decal)
    };
    let viewpoint = Transform::from_translation(VIEWPOINT);
    for third in 0..3 {
        let (home, size) = (Block::HOME.place(third), Block::size(third));
        let root = builder.spawn("Carriage", gliding(move |game| game.projector.blocks[third].place(third)));
        let carriage = &mut ExhibitBuilder { world: builder.world, root };
        // Each block carries the projector along, as it stood when the block was at home.
        let projector =
            carriage.spawn("Projector", Transform::from_translation(VIEWPOINT - home.translation));
        let glow = slide(projector).with_attribute(Attribute::Emission).with_strength(0.45);
        let paint = TextureLayers::new([slide(projector), glow]);
        carriage.put("Block", Cuboid::from_size(size), matte(art::color(0x8c8478)), paint);
        let foot = VIEWPOINT.y - size.y / 2.0;
        carriage.put("Foot", Cylinder::new(0.07, foot), brass(), at(0.0, foot / 2.0 - VIEWPOINT.y, 0.0));

        builder.put(
            "Rail",
            Cuboid::new(STATIONS as f32 - 1.0, 0.03, 0.06),
            brass(),
            home.with_translation(home.translation.with_y(0.0)),
        );
        for station in 0..STATIONS {
            let stop = Block { station, ..Block::HOME }.place(third).translation.with_y(0.0);
            builder.put("Stop", Cylinder::new(0.13, 0.04), brass(), Transform::from_translation(stop));
        }
    }

    let ghost = slide(builder.spawn("Projector", viewpoint)).with_strength(0.06);
    let light = StandardMaterial { unlit: true, alpha_mode: AlphaMode::Add, ..Color::BLACK.into() };
    builder.put(
        "Glow",
        Rectangle::new(2.0 * HALF.x, HEIGHT),
        light,
        (TextureLayers::from(ghost), at(0.0, HEIGHT / 2.0, 0.16 - HALF.y)),
    );
}
