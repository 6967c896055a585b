//! The exhibit's title, the labels of its pieces, and the controls.

use bevy::{prelude::*, text::FontSize, ui::UiSystems};

use crate::{
    exhibits::{EXHIBITS, Placard},
    flags::Flags,
    gallery::{Stand, Visit},
};

const INK: Color = Color::srgb(0.98, 0.95, 0.88);
const SHADE: Color = Color::srgba(0.05, 0.045, 0.06, 0.72);
const CONTROLS: &str =
    "Left, Right: exhibits   Drag: orbit, pan   Wheel: zoom   Space: pause   F1: inspector";
/// Sizes are given for a picture this high.
const DESIGNED_HEIGHT: f32 = 720.0;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, write.run_if(resource_changed::<Visit>))
        .add_systems(PostUpdate, follow.before(UiSystems::Prepare));
}

#[derive(Component)]
struct Caption;

/// A point of the world.
#[derive(Component)]
struct Beneath(Vec3);

fn text(words: impl Into<String>, size: f32, alpha: f32) -> impl Bundle {
    (
        Text::new(words),
        TextFont { font_size: FontSize::Px(size), ..default() },
        TextColor(INK.with_alpha(alpha)),
    )
}

fn write(
    mut commands: Commands,
    (visit, flags): (Res<Visit>, Res<Flags>),
    old: Query<Entity, With<Caption>>,
    stands: Query<(&Stand, &Transform, &Children)>,
    placards: Query<(&Placard, &Transform)>,
) {
    old.iter().for_each(|caption| commands.entity(caption).despawn());
    let exhibit = &EXHIBITS[visit.0];
    let panel = Node {
        position_type: PositionType::Absolute,
        right: px(16),
        bottom: px(16),
        flex_direction: FlexDirection::Column,
        row_gap: px(4),
        padding: UiRect::axes(px(16), px(10)),
        border_radius: BorderRadius::all(px(6)),
        ..default()
    };
    let title = format!("{}  {}/{}", exhibit.title, visit.0 + 1, EXHIBITS.len());
    let mut panel = commands.spawn((
        Caption,
        panel,
        BackgroundColor(SHADE),
        children![text(title, 24.0, 1.0), text(exhibit.code, 14.0, 0.8)],
    ));
    if flags.tour.is_none() {
        panel.with_child(text(CONTROLS, 12.0, 0.55));
    }

    for (_, stand, children) in stands.iter().filter(|(stand, ..)| stand.0 == visit.0) {
        for (placard, place) in placards.iter_many(children) {
            let tag = Node {
                position_type: PositionType::Absolute,
                padding: UiRect::axes(px(7), px(2)),
                border_radius: BorderRadius::all(px(4)),
                ..default()
            };
            let centered = UiTransform::from_translation(Val2::percent(-50.0, -50.0));
            let point = Beneath(stand.transform_point(place.translation));
            commands.spawn((
                Caption,
                point,
                tag,
                centered,
                BackgroundColor(SHADE),
                children![text(placard.0, 13.0, 1.0)],
            ));
        }
    }
}

fn follow(
    camera: Single<(&Camera, &Transform)>,
    mut scale: ResMut<UiScale>,
    mut tags: Query<(&Beneath, &mut Node)>,
) {
    let (camera, place) = *camera;
    let wanted = camera.logical_viewport_size().map_or(1.0, |size| size.y / DESIGNED_HEIGHT);
    if scale.0 != wanted {
        scale.0 = wanted;
    }
    for (point, mut node) in &mut tags {
        let on_screen = camera.world_to_viewport(&(*place).into(), point.0).map(|pixel| pixel / wanted);
        node.display = if on_screen.is_ok() { Display::Flex } else { Display::None };
        let pixel = on_screen.unwrap_or_default();
        (node.left, node.top) = (px(pixel.x), px(pixel.y));
    }
}
