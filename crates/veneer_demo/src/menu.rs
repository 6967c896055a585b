//! The title, the pause and the ending.

use bevy::prelude::*;

use crate::{
    game::Game,
    gamepad::Gamepads,
    loading::has_loaded,
    quality::Quality,
    screen::{Screen, keyboard_is_ours, pointer_is_ours},
    sound::VolumePercent,
    ui::{BRASS, INK, SHADE, text},
};

pub fn plugin(app: &mut App) {
    for screen in [Screen::Title, Screen::Paused, Screen::Ending] {
        app.add_systems(OnEnter(screen), spawn_menu);
    }
    app.add_observer(run_menu_action).add_systems(
        Update,
        (
            select_entry.run_if(pointer_is_ours),
            (handle_escape, press_keys.run_if(has_loaded)).run_if(keyboard_is_ours),
            color_buttons,
        )
            .chain(),
    );
}

#[derive(Component, Event, Clone, Copy, Debug, PartialEq)]
enum Choice {
    Play,
    Resume,
    Restart,
    Gallery,
    Quality,
    Volume,
    Title,
    Quit,
}

#[derive(Component)]
struct Menu {
    choices: &'static [Choice],
    current: usize,
    /// The stick in the last frame. It is `None` at first, so that a player who was walking chooses nothing by that.
    tilt: Option<f32>,
}

fn spawn_menu(mut commands: Commands, screen: Res<State<Screen>>, game: Res<Game>) {
    use Choice::*;
    let seconds = game.played.as_secs();
    let (heading, remark, choices): (_, _, &[Choice]) = match **screen {
        Screen::Paused => {
            ("Paused", game.room().title().into(), &[Resume, Restart, Quality, Volume, Title, Quit])
        }
        Screen::Ending => {
            let remark = format!("You saw through it all in {}:{:02}.", seconds / 60, seconds % 60);
            ("The gate is open", remark, &[Restart, Gallery, Quit])
        }
        _ => (
            "Hall of Mirrors",
            "Six rooms, and nothing is where it seems.".into(),
            &[Play, Gallery, Quality, Volume, Quit],
        ),
    };
    // A page is left by closing its tab.
    let choices = choices.strip_suffix(&[Quit]).filter(|_| cfg!(target_arch = "wasm32")).unwrap_or(choices);
    let column = Node {
        height: percent(100),
        flex_direction: FlexDirection::Column,
        justify_content: JustifyContent::Center,
        row_gap: px(8),
        padding: UiRect::horizontal(px(56)),
        min_width: px(460),
        ..default()
    };
    let mut menu = commands.spawn((
        Menu { choices, current: 0, tilt: None },
        column,
        BackgroundColor(SHADE),
        DespawnOnExit(**screen),
    ));
    menu.with_child(text(heading, 40.0, BRASS));
    menu.with_child((text(remark, 14.0, INK), Node { margin: UiRect::bottom(px(28)), ..default() }));
    for &choice in choices {
        let row = Node {
            padding: UiRect::axes(px(16), px(8)),
            border_radius: BorderRadius::all(px(4)),
            ..default()
        };
        menu.with_child((choice, Pickable::default(), row, children![text("", 22.0, INK)]));
    }
}

fn color_buttons(
    menu: Single<&Menu>,
    (quality, volume): (Res<Quality>, Res<VolumePercent>),
    mut rows: Query<(&Choice, &Children, &mut BackgroundColor)>,
    mut texts: Query<(&mut Text, &mut TextColor)>,
) {
    for (&choice, children, mut background) in &mut rows {
        let is_current = menu.choices[menu.current] == choice;
        background.set_if_neq(BackgroundColor(if is_current { BRASS } else { Color::NONE }));
        let Ok((mut text, mut color)) = texts.get_mut(children[0]) else { continue };
        color.set_if_neq(TextColor(if is_current { Color::BLACK } else { INK }));
        text.set_if_neq(Text(match choice {
            Choice::Quality => format!("Quality: {:?}", *quality),
            Choice::Volume => format!("Volume: {}%", volume.0),
            Choice::Title => "Back to the title".into(),
            plain => format!("{plain:?}"),
        }));
    }
}

fn select_entry(
    mut commands: Commands,
    mut menu: Single<&mut Menu>,
    mut entered: MessageReader<PointerOver>,
    mut presses: MessageReader<PointerPress>,
    rows: Query<&Choice>,
) {
    for choice in rows.iter_many(entered.read().map(|over| over.entity)).matched() {
        menu.current = menu.choices.iter().position(|listed| listed == choice).unwrap_or(0);
    }

    let clicks = presses.read().filter(|press| press.button == PointerButton::Primary);
    for &choice in rows.iter_many(clicks.map(|press| press.entity)).matched() {
        commands.trigger(choice);
    }
}

fn press_keys(
    mut commands: Commands,
    mut menu: Single<&mut Menu>,
    (keys, gamepads): (Res<ButtonInput<KeyCode>>, Gamepads),
) {
    // The stick moves by one row each time that it is pushed past half way.
    let tilt = gamepads.left_stick().y.round();
    let push = if menu.tilt.replace(tilt).is_some_and(|last| last != tilt) { tilt } else { 0.0 };
    let is_pressed =
        |either: [KeyCode; 2], button| keys.any_just_pressed(either) || gamepads.just_pressed(button);
    let count = menu.choices.len();
    if is_pressed([KeyCode::ArrowDown, KeyCode::KeyS], GamepadButton::DPadDown) || push < 0.0 {
        menu.current = (menu.current + 1) % count;
    }
    if is_pressed([KeyCode::ArrowUp, KeyCode::KeyW], GamepadButton::DPadUp) || push > 0.0 {
        menu.current = (menu.current + count - 1) % count;
    }
    if is_pressed([KeyCode::Enter, KeyCode::Space], GamepadButton::South) {
        commands.trigger(menu.choices[menu.current]);
    }
}

fn handle_escape(
    (keys, gamepads): (Res<ButtonInput<KeyCode>>, Gamepads),
    screen: Res<State<Screen>>,
    mut next: ResMut<NextState<Screen>>,
) {
    let goes_back = gamepads.just_pressed(GamepadButton::East) && **screen != Screen::Playing;
    match **screen {
        _ if !(keys.just_pressed(KeyCode::Escape)
            || gamepads.just_pressed(GamepadButton::Start)
            || goes_back) => {}
        Screen::Playing => next.set(Screen::Paused),
        Screen::Paused => next.set(Screen::Playing),
        Screen::Gallery | Screen::Ending => next.set(Screen::Title),
        _ => {}
    }
}

fn run_menu_action(
    choice: On<Choice>,
    mut next: ResMut<NextState<Screen>>,
    mut game: ResMut<Game>,
    (mut quality, mut volume): (ResMut<Quality>, ResMut<VolumePercent>),
    mut exit: MessageWriter<AppExit>,
) {
    match *choice {
        Choice::Play | Choice::Restart => {
            *game = Game::new(fastrand::u64(..));
            next.set(Screen::Playing);
        }
        Choice::Resume => next.set(Screen::Playing),
        Choice::Gallery => next.set(Screen::Gallery),
        Choice::Quality => *quality = quality.next(),
        Choice::Volume => *volume = volume.next(),
        Choice::Title => next.set(Screen::Title),
        Choice::Quit => _ = exit.write(AppExit::Success),
    }
}
