//! The aim, the hint, the controls and the sight.

use bevy::prelude::*;

use super::{Game, Room, controls::Controls};
use crate::{
    gamepad::Gamepads,
    screen::{Screen, keyboard_is_ours},
    ui::{BRASS, INK, card, text},
};

const CONTROLS: &str =
    "WASD: walk   Mouse: look   E, Q or the buttons: act   H: hint   Esc: pause   F1: inspector";
const GAMEPAD_CONTROLS: &str = "Left stick: walk   Right stick: look   A, X: act   Y: hint   Start: pause";

pub fn plugin(app: &mut App) {
    app.init_resource::<Hinted>().add_systems(OnEnter(Screen::Playing), spawn_hud).add_systems(
        Update,
        (request_hint.run_if(keyboard_is_ours), update_hud)
            .chain()
            .after(Controls)
            .run_if(in_state(Screen::Playing)),
    );
}

/// The room whose hint is showing.
#[derive(Resource, Default)]
struct Hinted(Option<Room>);

#[derive(Component)]
enum Line {
    Room,
    Aim,
    Hint,
    Offer,
    Controls,
}

fn spawn_hud(mut commands: Commands) {
    let whole = Node {
        width: percent(100),
        height: percent(100),
        align_items: AlignItems::Center,
        justify_content: JustifyContent::Center,
        ..default()
    };
    let sight = Node { width: px(6), height: px(6), border_radius: BorderRadius::MAX, ..default() };
    let below_sight = Node { position_type: PositionType::Absolute, top: percent(54), ..default() };
    commands.spawn((
        whole,
        Pickable::IGNORE,
        DespawnOnExit(Screen::Playing),
        children![
            (sight, BackgroundColor(INK), Outline::new(px(1), px(0), Color::BLACK)),
            (
                Line::Offer,
                text("", 18.0, INK),
                TextShadow { offset: Vec2::ONE, color: Color::BLACK },
                below_sight
            ),
            (
                card(Node { right: px(16), top: px(16), max_width: px(470), ..default() }),
                children![
                    (Line::Room, text("", 22.0, BRASS)),
                    (Line::Aim, text("", 15.0, INK)),
                    (Line::Hint, text("", 14.0, INK.with_alpha(0.7)))
                ]
            ),
            (
                card(Node { right: px(16), bottom: px(16), ..default() }),
                children![(Line::Controls, text("", 12.0, INK.with_alpha(0.7)))]
            ),
        ],
    ));
}

fn request_hint(
    (keys, gamepads): (Res<ButtonInput<KeyCode>>, Gamepads),
    game: Res<Game>,
    mut hinted: ResMut<Hinted>,
) {
    if keys.just_pressed(KeyCode::KeyH) || gamepads.just_pressed(GamepadButton::North) {
        hinted.0 = Some(game.room()).filter(|&room| hinted.0 != Some(room));
    }
}

fn update_hud(
    game: Res<Game>,
    hinted: Res<Hinted>,
    mut lines: Query<(&Line, &mut Text, &mut Node)>,
    (keys, gamepads): (Res<ButtonInput<KeyCode>>, Gamepads),
    mut has_gamepad: Local<bool>,
) {
    // The words name the buttons of whichever was used last.
    *has_gamepad = gamepads.is_in_use() || (*has_gamepad && keys.get_just_pressed().next().is_none());
    let offer = game.target().map_or("", |(_, offer)| offer);
    let (room, is_open) = (game.room(), game.is_open(game.room()));
    for (line, mut text, node) in &mut lines {
        let words = match line {
            Line::Room => room.title(),
            Line::Aim if is_open => "The way is open. Go on.",
            Line::Aim => &game.puzzle(room).aim(),
            Line::Hint if hinted.0 == Some(room) && !is_open => game.puzzle(room).hint(),
            Line::Hint => "",
            Line::Offer if *has_gamepad => &offer.replace("E:", "A:").replace("Q:", "X:"),
            Line::Offer => offer,
            Line::Controls if *has_gamepad => GAMEPAD_CONTROLS,
            Line::Controls => CONTROLS,
        };
        let display = if words.is_empty() { Display::None } else { Display::Flex };
        node.map_unchanged(|node| &mut node.display).set_if_neq(display);
        text.set_if_neq(Text::new(words));
    }
}
