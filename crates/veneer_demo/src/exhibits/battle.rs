//! Knights with names and health bars who fight beside a mirror, and a marker that shows through a wall.

use bevy_veneer::{CrowdMember, DepthMode, Directions, Flipbook, TextOutline, TextPlate, prelude::*};

use super::*;
use crate::art::{knight, noise::random_for};

pub const EXHIBIT: Exhibit = Exhibit {
    name: "battle",
    title: "Names, bars and markers",
    code: "BillboardText::new(\"Shop\"), Billboard::screen().with_depth_mode(DepthMode::OnTop)",
    eye: Vec3::new(-0.9, 3.1, 8.0),
    focus: Vec3::new(0.3, 1.15, 0.0),
    build,
};

/// Each knight strikes once in this many seconds, and a damage number lasts as long.
const STRIKE_SECONDS: f32 = 1.6;
/// Tone mapping would turn plain white to grey.
const BRIGHT: LinearRgba = LinearRgba::rgb(2.5, 2.5, 2.5);
const BAR: Vec2 = Vec2::new(0.8, 0.075);

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (strike_opponents, raise_damage_numbers).chain());
}

#[derive(Component)]
struct Knight {
    /// How far it is through its strike, from 0 to 1.
    progress: f32,
    strikes: u32,
    /// From 0 to 1.
    health: f32,
    fill: Entity,
    damage: Entity,
}

fn build(builder: &mut ExhibitBuilder) {
    let turf = Cylinder::new(3.5, 0.12).mesh().resolution(64);
    builder.put("Field", turf, matte(art::color(0x4d5c2c)), at(-0.6, 0.06, 0.0));
    let tufts = (0..260).map(|id| {
        let spot = Vec2::from_angle(id as f32 * 2.4) * 3.4 * random_for(id, 0).powf(0.25);
        CrowdMember::at(Vec3::new(spot.x, 0.0, spot.y)).with_flip_x(id % 2 == 0)
    });
    let tuft = BillboardSprite::new(builder.paint(art::nature::grass())).with_height(0.22);
    builder.plant("Grass", tuft, tufts, at(-0.6, 0.12, 0.0));

    let frames = builder.add(TextureAtlasLayout::from_grid(
        knight::FRAME,
        knight::POSES,
        knight::DIRECTIONS,
        None,
        None,
    ));
    let [blue, red] = [0x3572d6, 0xd2402f].map(|cloth| {
        BillboardSprite::new(builder.paint(knight::sheet(cloth)))
            .with_sheet(frames.clone())
            .with_height(1.7)
            .with_directions(Directions::new(8).with_stride(knight::POSES).with_mirrored(true))
    });
    let knights = [
        ("Paladin", &blue, Vec2::new(-2.7, 1.3), Vec2::new(-1.3, 1.7), 0.8, 0.38),
        ("Raider", &red, Vec2::new(-1.3, 1.7), Vec2::new(-2.7, 1.3), 0.35, 0.04),
        ("Squire", &blue, Vec2::new(0.3, 0.1), Vec2::new(1.4, 1.1), 0.55, 0.5),
        ("Warlord", &red, Vec2::new(1.4, 1.1), Vec2::new(0.3, 0.1), 0.95, 0.2),
    ];
    for (name, sprite, spot, opponent, health, progress) in knights {
        let place = turned(at(spot.x, 0.12, spot.y), (opponent - spot).yx().to_angle());
        spawn_knight(builder, name, sprite.clone(), place, [health, progress]);
    }

    let [stones, joints] = art::stone::paving().map(|image| builder.paint(image));
    let masonry = (TexGen::triplanar(0.45), BumpMap::height(joints).with_strength(0.004));
    builder.put(
        "Wall",
        Cuboid::new(2.6, 2.75, 0.3),
        matte(stones),
        (masonry, turned(at(-2.3, 1.49, -1.5), 0.25)),
    );
    let gold = art::color(0xffd34d);
    let marker = BillboardText::new("! Treasure")
        .with_plate(TextPlate::new(gold))
        .with_pixel_size(0.015)
        .with_tint(BRIGHT);
    let through_walls = Billboard::screen()
        .with_depth_mode(DepthMode::TintHidden(Color::srgba(1.0, 0.62, 0.5, 0.75)))
        .with_min_pixels_per_unit(30.0)
        .with_near_fade(0.5..2.0);
    builder.spawn("Marker", (marker, TextColor(Color::BLACK), through_walls, Featured, at(-1.15, 2.5, -2.6)));
    builder.put("Chest", Cuboid::new(0.7, 0.45, 0.45), brass(), at(-1.15, 0.345, -2.6));

    let (size, place) = (Vec2::new(3.4, 2.9), turned(at(3.5, 1.52, -0.6), -0.92));
    builder.put("Mirror", Rectangle::from_size(size), art::color(0xaab2b8), (Mirror::default(), place));
    builder.frame(size, place);
}

fn spawn_knight(
    builder: &mut ExhibitBuilder,
    name: &'static str,
    sprite: BillboardSprite,
    place: Transform,
    [health, progress]: [f32; 2],
) {
    let standing = Billboard::cylindrical(Dir3::Y)
        .with_pivot(Vec3::NEG_Y * 0.5)
        .with_shadows(true)
        .with_depth_offset(0.2);
    let strikes = (health * 100.0) as u32;
    let pose = if progress < 0.3 { 2 } else { 0 };
    let knight = builder.spawn(name, (sprite.with_frame(pose), standing, place));

    let tag = builder.spawn("Name tag", (Billboard::screen(), ChildOf(knight), at(0.0, 1.68, 0.0)));
    let outlined = |text: &str, width| {
        BillboardText::new(text).with_tint(BRIGHT).with_outline(TextOutline::new(width, art::color(0x14161d)))
    };
    builder.spawn("Name", (outlined(name, 2.0), ChildOf(tag), at(0.0, 0.19, 0.0)));
    let strip = |color| BillboardSprite::default().with_tint(art::color(color));
    let size = |size: Vec2| Transform::from_scale(size.extend(1.0));
    builder.spawn("Bar", (strip(0x14161d), ChildOf(tag), size(BAR + 0.04)));
    let from_left = (
        Billboard::default().with_pivot(Vec3::NEG_X * 0.5),
        size(BAR).with_translation(Vec3::NEG_X * BAR.x / 2.0),
    );
    let fill = builder.spawn("Fill", (strip(0x58d66b), from_left, ChildOf(tag)));
    let number = (
        outlined(&format!("-{}", damage_of(strikes)), 2.5),
        TextFont::from_font_size(24.0),
        TextColor(art::color(0xffe08a)),
    );
    let damage =
        builder.spawn("Damage", (number, ChildOf(knight), Billboard::screen().with_depth_offset(0.5)));
    builder.world.entity_mut(knight).insert(Knight { progress, strikes, health, fill, damage });
}

fn damage_of(strike: u32) -> f32 {
    (5.0 + 20.0 * random_for(strike, 0)).round()
}

/// A knight is hit as it strikes, and is healed when it would fall.
fn strike_opponents(
    time: Res<Time>,
    mut knights: Query<(&mut Knight, &mut BillboardSprite)>,
    mut numbers: Query<&mut BillboardText>,
) {
    for (mut knight, mut sprite) in &mut knights {
        knight.progress += time.delta_secs() / STRIKE_SECONDS;
        if knight.progress < 1.0 {
            continue;
        }
        (knight.progress, knight.strikes) = (knight.progress.fract(), knight.strikes + 1);
        let damage = damage_of(knight.strikes);
        knight.health = (knight.health - damage / 100.0).rem_euclid(1.0);
        sprite.frame = 0;
        sprite.play(Flipbook::new(knight::POSES, 9.0).with_looping(false));
        if let Ok(mut number) = numbers.get_mut(knight.damage) {
            number.text = format!("-{damage}");
        }
    }
}

fn raise_damage_numbers(
    knights: Query<&Knight>,
    mut transforms: Query<&mut Transform>,
    mut numbers: Query<&mut BillboardText>,
) {
    for knight in &knights {
        if let Ok([mut fill, mut damage]) = transforms.get_many_mut([knight.fill, knight.damage]) {
            fill.scale.x = BAR.x * knight.health;
            damage.translation = Vec3::new(0.0, 2.15 + 0.7 * knight.progress, 0.0);
        }
        if let Ok(mut number) = numbers.get_mut(knight.damage) {
            number.tint.set_alpha(art::ramp(1.0, 0.6, knight.progress));
        }
    }
}
