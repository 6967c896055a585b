//! The exhibit's title, the labels of its pieces, and the controls.

use bevy::{prelude::*, ui::UiSystems};

use super::{CurrentExhibit, ExhibitRoot};
use crate::{
    exhibit_builder::ExhibitLabel,
    exhibits::EXHIBITS,
    flags::Flags,
    screen::Screen,
    ui::{INK, SHADE, card, text},
};

const CONTROLS: &str =
    "Left, Right: exhibits   Drag: orbit, pan   Wheel: zoom   Space: pause   F1: inspector   Esc: title";

pub fn plugin(app: &mut App) {
    app.add_systems(PostUpdate, position_labels.before(UiSystems::Prepare));
}

#[derive(Component)]
#[require(DespawnOnExit::<Screen>(Screen::Gallery))]
pub struct Caption;

/// A point of the world.
#[derive(Component)]
struct Beneath(Vec3);

pub fn write_caption(
    mut commands: Commands,
    (visit, flags): (Res<CurrentExhibit>, Res<Flags>),
    old: Query<Entity, With<Caption>>,
    stands: Query<(&ExhibitRoot, &Transform, &Children)>,
    placards: Query<(&ExhibitLabel, &Transform)>,
) {
    old.iter().for_each(|caption| commands.entity(caption).despawn());
    let exhibit = &EXHIBITS[visit.0];
    let title = format!("{}  {}/{}", exhibit.title, visit.0 + 1, EXHIBITS.len());
    let mut panel = commands.spawn((
        Caption,
        card(Node { right: px(16), bottom: px(16), max_width: percent(95), ..default() }),
        children![text(title, 24.0, INK), text(exhibit.code, 14.0, INK.with_alpha(0.8))],
    ));
    if !flags.is_still() {
        panel.with_child(text(CONTROLS, 12.0, INK.with_alpha(0.55)));
    }

    for (_, stand, children) in stands.iter().filter(|(stand, ..)| stand.0 == visit.0) {
        for (label, place) in placards.iter_many(children).matched() {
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
                children![text(label.0, 13.0, INK)],
            ));
        }
    }
}

fn position_labels(
    camera: Single<(&Camera, &Transform)>,
    scale: Res<UiScale>,
    mut tags: Query<(&Beneath, &mut Node)>,
) {
    let (camera, place) = *camera;
    for (point, mut node) in &mut tags {
        let on_screen = camera.world_to_viewport(&(*place).into(), point.0).map(|pixel| pixel / scale.0);
        node.display = if on_screen.is_ok() { Display::Flex } else { Display::None };
        let pixel = on_screen.unwrap_or_default();
        (node.left, node.top) = (px(pixel.x), px(pixel.y));
    }
}
