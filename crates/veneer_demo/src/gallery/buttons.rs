//! The gallery's buttons, which a touch screen has in place of keys.

use bevy::prelude::*;
use bevy_veneer_inspector::VeneerInspector;

use super::{ChooseExhibit, CurrentExhibit};
use crate::{
    flags::Flags,
    screen::{Screen, pointer_is_ours},
    ui::{BRASS, INK, SHADE, text},
};

pub fn plugin(app: &mut App) {
    app.add_systems(OnEnter(Screen::Gallery), spawn_buttons.run_if(|flags: Res<Flags>| !flags.is_still()))
        .add_systems(
            Update,
            press_buttons
                .run_if(resource_exists::<VeneerInspector>.and_then(pointer_is_ours))
                .in_set(ChooseExhibit),
        );
}

#[derive(Component)]
enum Action {
    Step(isize),
    ToggleInspector,
}

fn spawn_buttons(mut commands: Commands) {
    let button = |action: Action, words: &'static str| {
        let node = Node {
            padding: UiRect::axes(px(22), px(14)),
            border_radius: BorderRadius::all(px(6)),
            ..default()
        };
        (action, Button, node, BackgroundColor(SHADE), children![text(words, 18.0, INK)])
    };
    commands.spawn((
        Node {
            position_type: PositionType::Absolute,
            right: px(16),
            top: px(16),
            column_gap: px(8),
            ..default()
        },
        DespawnOnExit(Screen::Gallery),
        children![
            button(Action::ToggleInspector, "Inspector"),
            button(Action::Step(-1), "<"),
            button(Action::Step(1), ">")
        ],
    ));
}

fn press_buttons(
    mut buttons: Query<(&Action, &Interaction, &mut BackgroundColor), Changed<Interaction>>,
    mut exhibit: ResMut<CurrentExhibit>,
    mut inspector: ResMut<VeneerInspector>,
) {
    for (action, interaction, mut background) in &mut buttons {
        background.0 = if *interaction == Interaction::None { SHADE } else { SHADE.mix(&BRASS, 0.3) };
        match action {
            _ if *interaction != Interaction::Pressed => {}
            Action::Step(steps) => exhibit.step(*steps),
            Action::ToggleInspector => inspector.open = !inspector.open,
        }
    }
}
