//! What the rooms have in common: walls, floors, doors and lamps. And the player's body.

use std::f32::consts::{FRAC_PI_2, TAU};

use bevy::light::NotShadowCaster;
use bevy_veneer::{Ramp, meshes::Revolution};

use super::*;
use crate::{
    exhibit_builder::{ball, brass, glossy, matte, turned},
    game::rules::floor::{HALF, HALF_DOOR, WALL},
};

pub const HEIGHT: f32 = 5.0;
pub const IVORY: u32 = 0xe6dcc6;
const DOOR_HEIGHT: f32 = 3.2;

pub fn glowing(color: u32, strength: f32) -> StandardMaterial {
    StandardMaterial {
        unlit: true,
        ..Color::from((art::color(color).to_linear() * strength).with_alpha(1.0)).into()
    }
}

pub fn marble(veins: u32, stone: u32) -> TextureLayers {
    let ramp =
        Ramp::new([(0.0, veins), (0.3, stone), (1.0, stone)].map(|(at, color)| (at, art::color(color))));
    Layer::of(Pattern::marble().with_size(0.7).with_ramp(ramp)).into()
}

/// A torus about +Z.
pub fn hoop(radius: f32, thickness: f32) -> Mesh {
    let torus = Torus { minor_radius: thickness, major_radius: radius }
        .mesh()
        .major_resolution(40)
        .minor_resolution(8);
    Mesh::from(torus).rotated_by(Quat::from_rotation_x(FRAC_PI_2))
}

/// On a side wall, facing into the room.
pub fn on_wall(side: f32, y: f32, z: f32) -> Transform {
    turned(at(side * HALF.x, y, z), -side * FRAC_PI_2)
}

pub fn floor(builder: &mut ExhibitBuilder, material: StandardMaterial, parts: impl Bundle) {
    builder.put("Floor", Plane3d::new(Vec3::Y, HALF + WALL), material, parts);
}

/// Squares of two marbles, set on their corners.
pub fn tiles(dark: u32, light: u32) -> TextureLayers {
    let squares =
        Pattern::checker(1.06).with_origin(Vec3::Y * 0.5).with_rotation(Quat::from_rotation_y(TAU / 8.0));
    let mut layers = marble(0xb4b0aa, 0xffffff);
    layers.layers.push(Layer::of(squares.with_colors(art::color(dark), art::color(light))));
    layers
}

pub fn chandelier(builder: &mut ExhibitBuilder, z: f32, lumens: f32) {
    let place = at(0.0, HEIGHT - 1.15, z);
    builder.put("Chandelier", hoop(0.6, 0.025), brass(), place.looking_to(Vec3::Y, Vec3::Z));
    for arm in (0..8).map(|index| turned(place, index as f32 * TAU / 8.0)) {
        builder.put(
            "Flame",
            Sphere::new(0.055).mesh().uv(10, 6),
            glowing(0xffd9a0, 14.0),
            arm * at(0.6, 0.09, 0.0),
        );
        let chain = at(0.3, 0.575, 0.0).with_rotation(Quat::from_rotation_z(0.48));
        builder.put("Chain", Cuboid::new(0.012, 1.3, 0.012), brass(), arm * chain);
    }
    let light =
        PointLight { intensity: lumens, color: art::color(0xffe0b8), range: 13.0, radius: 0.3, ..default() };
    builder.spawn("Candlelight", (light, place * at(0.0, -0.35, 0.0)));
}

pub fn candle(builder: &mut ExhibitBuilder, foot: Transform) {
    builder.put(
        "Candle",
        Cylinder::new(0.025, 0.24),
        glowing(IVORY, 0.7),
        (NotShadowCaster, foot * at(0.0, 0.12, 0.0)),
    );
    let tip = foot * at(0.0, 0.29, 0.0).with_scale(Vec3::new(1.0, 1.8, 1.0));
    builder.put(
        "Flame",
        Sphere::new(0.026).mesh().uv(10, 6),
        glowing(0xffc880, 16.0),
        (NotShadowCaster, tip),
    );
}

/// Three candles in a brass oval, on a wall that faces +Z.
pub fn sconce(builder: &mut ExhibitBuilder, place: Transform) {
    let oval = place * at(0.0, 0.1, 0.03).with_scale(Vec3::new(0.6, 1.0, 1.0));
    builder.put("Sconce", hoop(0.45, 0.035), brass(), oval);
    builder.put("Arm", hoop(0.2, 0.018), brass(), place * at(0.0, -0.12, 0.16).looking_to(Vec3::Y, Vec3::Z));
    for (x, z) in [(-0.19, 0.22), (0.0, 0.36), (0.19, 0.22)] {
        candle(builder, place * at(x, -0.12, z));
    }
    let light = PointLight { intensity: 26_000.0, color: art::color(0xffc890), range: 3.5, ..default() };
    builder.spawn("Candlelight", (light, place * at(0.0, 0.15, 0.6)));
}

pub fn enclose(builder: &mut ExhibitBuilder, room: Room) {
    let is_rough = matches!(room, Room::Cistern | Room::Crypt | Room::Garden);
    let walls = builder.spawn("Walls", Transform::IDENTITY);
    let material = if is_rough {
        let [colors, heights] = art::stone::paving().map(|image| builder.paint(image));
        builder
            .world
            .entity_mut(walls)
            .insert((TexGen::triplanar(2.4), BumpMap::height(heights).with_strength(0.012)));
        matte(colors)
    } else {
        builder.world.entity_mut(walls).insert(TexGen::triplanar(0.62).in_space(Space::World));
        StandardMaterial { perceptual_roughness: 0.6, ..builder.paint(art::signs::wallpaper()).into() }
    };
    let height = if room == Room::Garden { 1.0 } else { HEIGHT };
    let wing = HALF.x + WALL - HALF_DOOR;
    let masonry = &mut ExhibitBuilder { world: builder.world, root: walls };
    for side in [-1.0, 1.0] {
        let place = at(side * (HALF.x + WALL / 2.0), height / 2.0, 0.0);
        masonry.put("Wall", Cuboid::new(WALL, height, 2.0 * HALF.y), material.clone(), place);
        for end in [-1.0, 1.0] {
            let place = at(side * (HALF_DOOR + wing / 2.0), height / 2.0, end * (HALF.y + WALL / 2.0));
            masonry.put("Wall", Cuboid::new(wing, height, WALL), material.clone(), place);
        }
        if room != Room::Garden {
            let place = at(0.0, DOOR_HEIGHT.midpoint(HEIGHT), side * (HALF.y + WALL / 2.0));
            masonry.put(
                "Lintel",
                Cuboid::new(2.0 * HALF_DOOR, HEIGHT - DOOR_HEIGHT, WALL),
                material.clone(),
                place,
            );
        }
    }
    if room != Room::Garden {
        let size = ((HALF + WALL) * 2.0).extend(WALL).xzy();
        masonry.put("Ceiling", Cuboid::from_size(size), material, at(0.0, HEIGHT + WALL / 2.0, 0.0));
    }
    if !is_rough {
        mouldings(builder);
        for (x, end) in [(-3.0, -1.0), (3.0, -1.0), (-3.0, 1.0), (3.0, 1.0)] {
            sconce(builder, at(x, 2.5, end * HALF.y).looking_to(Vec3::Z * end, Vec3::Y));
        }
    }
    door(builder, room, -1.0, is_rough, move |game| game.is_open(room));
    if room == Room::Hall {
        door(builder, room, 1.0, false, |_| false);
    }
}

fn mouldings(builder: &mut ExhibitBuilder) {
    let ivory = StandardMaterial { perceptual_roughness: 0.5, ..art::color(IVORY).into() };
    for z in [-6.65, -2.2, 2.2, 6.65] {
        builder.put("Rib", Cuboid::new(2.0 * HALF.x, 0.22, 0.4), ivory.clone(), at(0.0, HEIGHT - 0.11, z));
        for side in [-1.0, 1.0] {
            builder.put(
                "Pilaster",
                Cuboid::new(0.46, HEIGHT, 0.24),
                ivory.clone(),
                on_wall(side, HEIGHT / 2.0, z),
            );
            for y in [0.42, HEIGHT - 0.62] {
                builder.put("Capital", Cuboid::new(0.56, 0.14, 0.34), brass(), on_wall(side, y, z));
            }
        }
    }
    for side in [-1.0, 1.0] {
        for (y, height) in [(0.16, 0.32), (HEIGHT - 0.36, 0.3)] {
            builder.put(
                "Cornice",
                Cuboid::new(2.0 * HALF.y, height, 0.3),
                ivory.clone(),
                on_wall(side, y, 0.0),
            );
        }
        let end = at(0.0, 0.0, side * HALF.y);
        builder.put(
            "Cornice",
            Cuboid::new(2.0 * HALF.x, 0.3, 0.28),
            ivory.clone(),
            end * at(0.0, HEIGHT - 0.36, 0.0),
        );
        builder.put(
            "Architrave",
            Cuboid::new(2.9, 0.34, 0.24),
            ivory.clone(),
            end * at(0.0, DOOR_HEIGHT + 0.16, 0.0),
        );
        for x in [-1.14_f32, 1.14] {
            let middle = x.signum() * HALF.x.midpoint(1.29);
            builder.put(
                "Dado",
                Cuboid::new(HALF.x - 1.29, 0.9, 0.1),
                ivory.clone(),
                end * at(middle, 0.45, 0.0),
            );
            builder.put("Rail", Cuboid::new(HALF.x - 1.29, 0.07, 0.16), brass(), end * at(middle, 0.93, 0.0));
            builder.put(
                "Jamb",
                Cuboid::new(0.3, DOOR_HEIGHT, 0.16),
                ivory.clone(),
                end * at(x, DOOR_HEIGHT / 2.0, 0.0),
            );
        }
    }
}

/// For side walls that hold no mirrors.
pub fn panel_side_walls(builder: &mut ExhibitBuilder) {
    for side in [-1.0, 1.0] {
        builder.put("Dado", Cuboid::new(2.0 * HALF.y, 0.9, 0.1), art::color(IVORY), on_wall(side, 0.45, 0.0));
        builder.put("Rail", Cuboid::new(2.0 * HALF.y, 0.07, 0.16), brass(), on_wall(side, 0.93, 0.0));
        sconce(builder, on_wall(side, 2.5, 0.0));
    }
}

/// It sinks into the floor.
fn door(
    builder: &mut ExhibitBuilder,
    room: Room,
    end: f32,
    is_gate: bool,
    is_open: impl Fn(&Game) -> bool + Send + Sync + 'static,
) {
    let size = Vec2::new(2.0 * HALF_DOOR, if room == Room::Garden { 2.2 } else { DOOR_HEIGHT });
    let place =
        gliding(move |game| at(0.0, size.y * if is_open(game) { -0.52 } else { 0.5 }, end * (HALF.y + 0.12)));
    let door = builder.spawn("Door", place);
    let door = &mut ExhibitBuilder { world: builder.world, root: door };
    let diamonds = TexGen::planar(Vec4::new(1.0, 0.7, 0.0, 0.0), Vec4::new(-1.0, 0.7, 0.0, 0.0));
    let bars = Lattice::new(Vec2::splat(2.0), Vec2::splat(0.16)).with_coordinates(diamonds);
    door.put("Grille", Rectangle::from_size(size), brass(), (bars, at(0.0, 0.0, -end * 0.05)));
    door.put("Rail", Cuboid::new(size.x, 0.07, 0.14), brass(), at(0.0, size.y / 2.0 - 0.04, 0.0));
    if !is_gate {
        door.put("Leaf", Cuboid::from_size(size.extend(0.08)), glossy(art::color(0x5a1620)), ());
    }
}

/// A figure in a red cloak, whom only mirrors show.
pub fn add_player_body(builder: &mut ExhibitBuilder) {
    let outline =
        [(0.0, 1.48), (0.1, 1.46), (0.23, 1.36), (0.25, 1.1), (0.27, 0.6), (0.36, 0.02), (0.0, 0.02)];
    let (cloak, unseen) = (matte(art::color(0xa3202a)), (RenderLayers::layer(REFLECTED), NotShadowCaster));
    let body = Revolution::new(outline.map(Vec2::from)).with_segments(24);
    builder.put(
        "Cloak",
        body,
        cloak.clone(),
        (unseen.clone(), Transform::from_scale(Vec3::new(1.0, 1.0, 0.75))),
    );
    builder.put(
        "Hood",
        ball(0.17),
        cloak,
        (unseen.clone(), at(0.0, 1.6, 0.03).with_scale(Vec3::new(1.0, 1.15, 1.0))),
    );
    let oval = at(0.0, 1.59, -0.07).with_scale(Vec3::new(1.0, 1.25, 0.9));
    builder.put("Mask", ball(0.105), glossy(art::color(IVORY)), (unseen.clone(), oval));
    for x in [-0.04, 0.04] {
        builder.put("Eye", ball(0.018), Color::BLACK, (unseen.clone(), at(x, 1.61, -0.15)));
    }
}
