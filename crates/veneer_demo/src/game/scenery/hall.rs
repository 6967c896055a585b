//! Facing mirrors, and what only they hold.

use super::{palace::*, *};
use crate::{
    art::signs::COLORS,
    exhibit_builder::glossy,
    game::rules::{floor::HALF, hall::*},
    motion::Circles,
};

/// The render layer of what only the phantom mirror shows.
const TWICE_REFLECTED: usize = 2;

pub fn spawn_props(builder: &mut ExhibitBuilder) {
    floor(builder, glossy(Color::WHITE), tiles(0x1a2238, IVORY));
    for z in BAYS {
        chandelier(builder, z, 380_000.0);
        for side in [-1.0, 1.0] {
            let place = on_wall(side, PANE_LEVEL, z) * at(0.0, 0.0, HALF.x - GLASS);
            builder.frame(PANE, place);
            let silvered = mirror().with_tint(art::color(0xeaf2f4));
            let glass = builder.put(
                "Mirror",
                Rectangle::from_size(PANE),
                art::color(0x1c2638),
                (silvered.clone(), place),
            );
            if is_phantom(side, z) {
                let deeper =
                    silvered.with_layers(RenderLayers::from_layers(&[0, REFLECTED, TWICE_REFLECTED]));
                builder.world.entity_mut(glass).insert((
                    Name::new("Phantom mirror"),
                    deeper,
                    RenderLayers::layer(REFLECTED),
                ));
            }
        }
    }
    for (gem, place) in GEMS.into_iter().enumerate() {
        let color = art::color(COLORS[[0, 3, 1][gem]]);
        let stone = StandardMaterial { emissive: color.to_linear() * 0.7, reflectance: 1.0, ..glossy(color) };
        let layer = RenderLayers::layer(if gem == DEEPEST { TWICE_REFLECTED } else { REFLECTED });
        let outline = [(0.0, 0.2), (0.19, 0.2), (0.32, 0.05), (0.0, -0.36)].map(Vec2::from);
        let cut = Mesh::from(bevy_veneer::meshes::Revolution::new(outline).with_segments(7));
        let is_there = shown(move |game| !game.hall.taken[gem]);
        let spin = Circles { about: None, radians_per_second: 1.0 };
        let facets = cut.with_duplicated_vertices().with_computed_flat_normals();
        builder.put("Gem", facets, stone, (layer, is_there, spin, Transform::from_translation(place)));

        let socket = at(0.6 * (gem as f32 - 1.0), 3.95, 0.05 - HALF.y);
        builder.put("Socket", hoop(0.18, 0.025), crate::exhibit_builder::brass(), socket);
        let light = glowing(COLORS[[0, 3, 1][gem]], 6.0);
        builder.put(
            "Set gem",
            crate::exhibit_builder::ball(0.15),
            light,
            (shown(move |game| game.hall.taken[gem]), socket),
        );
    }
}
