//! The gallery's buttons, which a touch screen has in place of keys.

use bevy::{picking::hover::Hovered, prelude::*};
use bevy_veneer_inspector::VeneerInspector;

use super::{ChooseExhibit, CurrentExhibit};
use crate::{
    flags::Flags,
    screen::Screen,
    ui::{BRASS, INK, SHADE, text},
};

pub fn plugin(app: &mut App) {
    app.add_systems(OnEnter(Screen::Gallery), spawn_buttons.run_if(|flags: Res<Flags>| !flags.is_still()))
        .add_systems(
            Update,
            (press_buttons.run_if(resource_exists::<VeneerInspector>).in_set(ChooseExhibit), color_buttons),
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
        (
            action,
            Pickable::default(),
            Hovered::default(),
            node,
            BackgroundColor(SHADE),
            children![text(words, 18.0, INK)],
        )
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
    mut presses: MessageReader<PointerPress>,
    buttons: Query<&Action>,
    mut exhibit: ResMut<CurrentExhibit>,
    mut inspector: ResMut<VeneerInspector>,
) {
    for press in presses.read() {
        if press.button != PointerButton::Primary || inspector.has_pointer() {
            continue;
        }
        match buttons.get(press.entity) {
            Ok(Action::Step(steps)) => exhibit.step(*steps),
            Ok(Action::ToggleInspector) => inspector.open = !inspector.open,
            Err(_) => {}
        }
    }
}

fn color_buttons(mut buttons: Query<(&Hovered, &mut BackgroundColor), (With<Action>, Changed<Hovered>)>) {
    for (hovered, mut background) in &mut buttons {
        background.0 = if hovered.get() { SHADE.mix(&BRASS, 0.3) } else { SHADE };
    }
}
