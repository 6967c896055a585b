//! What the loading screen shows.

use bevy::{
    prelude::*,
    ui::{FocusPolicy, UiSystems},
};

use super::{Loading, Scene};
use crate::{
    exhibits::EXHIBITS,
    ui::{BRASS, INK, text},
};

/// The web page has the same colour while it downloads.
const NIGHT: Color = Color::srgb_u8(11, 14, 26);

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn_cover).add_systems(PostUpdate, update_cover.before(UiSystems::Prepare));
}

#[derive(Component)]
enum Part {
    Cover,
    Heading,
    Bar,
    Activity,
}

fn spawn_cover(mut commands: Commands) {
    let whole = Node {
        position_type: PositionType::Absolute,
        width: percent(100),
        height: percent(100),
        flex_direction: FlexDirection::Column,
        align_items: AlignItems::Center,
        justify_content: JustifyContent::Center,
        row_gap: px(18),
        ..default()
    };
    let bar = |width| Node { width, height: px(6), border_radius: BorderRadius::MAX, ..default() };
    commands.spawn((
        (Part::Cover, whole, BackgroundColor(NIGHT), GlobalZIndex(1), FocusPolicy::Block),
        children![
            (Part::Heading, text("", 32.0, BRASS)),
            (
                bar(px(360)),
                BackgroundColor(INK.with_alpha(0.03)),
                children![(Part::Bar, bar(px(0)), BackgroundColor(BRASS))]
            ),
            (Part::Activity, text("", 14.0, INK.with_alpha(0.6))),
        ],
    ));
}

fn update_cover(loading: Res<Loading>, mut parts: Query<(&Part, &mut Node, Option<&mut Text>)>) {
    let heading = match loading.current {
        Some(Scene::Exhibit(index)) => EXHIBITS[index].title,
        _ => "Hall of Mirrors",
    };
    let activity = if loading.is_making_art { "Making the art" } else { "Compiling shaders" };
    let display = if loading.is_done() { Display::None } else { Display::Flex };
    for (part, node, text) in &mut parts {
        match (part, text) {
            (Part::Cover, _) => node.map_unchanged(|node| &mut node.display).set_if_neq(display),
            (Part::Bar, _) => {
                node.map_unchanged(|node| &mut node.width).set_if_neq(percent(100.0 * loading.progress))
            }
            (Part::Heading, Some(mut text)) => text.set_if_neq(Text::new(heading)),
            (Part::Activity, Some(mut text)) => text.set_if_neq(Text::new(activity)),
            (_, None) => false,
        };
    }
}
