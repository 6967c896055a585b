//! The real app without a renderer, played through the messages of its input devices alone.

use std::{f32::consts::PI, time::Duration};

use bevy::{
    extract::sync_world::SyncWorldPlugin,
    input::{
        ButtonState,
        gamepad::{RawGamepadAxisChangedEvent, RawGamepadButtonChangedEvent, RawGamepadEvent},
        keyboard::{Key, KeyboardInput, NativeKey},
        mouse::{MouseButtonInput, MouseMotion},
    },
    log::LogPlugin,
    prelude::*,
    render::{RenderApp, RenderPlugin, settings::WgpuSettings},
    time::TimeUpdateStrategy,
    window::CursorOptions,
    winit::WinitPlugin,
};
use clap::Parser;

use super::{
    controls::{RADIANS_PER_PIXEL, RADIANS_PER_SECOND},
    rules::{projector::Block, *},
};
use crate::{
    flags::Flags,
    gallery::CurrentExhibit,
    screen::Screen,
    sound::{Cue, VolumePercent},
};

/// With a gamepad's entity, each key is pressed as what the gamepad has for it.
struct Hands(App, Option<Entity>);

/// Every sound that has been started.
#[derive(Resource, Default)]
struct Heard(Vec<Cue>);

impl Hands {
    /// Chooses Play on the title screen.
    fn new(has_gamepad: bool) -> Self {
        let bevy = DefaultPlugins
            .set(RenderPlugin {
                render_creation: WgpuSettings { backends: None, ..default() }.into(),
                ..default()
            })
            .disable::<WinitPlugin>()
            .disable::<LogPlugin>()
            .disable::<bevy::gilrs::GilrsPlugin>()
            // Without it, Bevy panics when a camera loses a component.
            .add(SyncWorldPlugin::<RenderApp>::default());
        let mut app = crate::app(Flags::parse_from(["demo", "--volume=0"]), bevy);
        app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(50)));
        app.init_resource::<Heard>().add_observer(
            |added: On<Add<Cue>>, cues: Query<&Cue>, mut heard: ResMut<Heard>| {
                heard.0.extend(cues.get(added.entity).ok())
            },
        );
        let gamepad = has_gamepad.then(|| app.world_mut().spawn(Gamepad::default()).id());
        app.finish();
        app.cleanup();
        let mut hands = Self(app, gamepad);
        hands.wait(3);
        assert_eq!(hands.screen(), Screen::Title);
        hands.tap(KeyCode::Enter);
        assert_eq!(hands.screen(), Screen::Playing);
        hands
    }

    fn game(&self) -> &Game {
        self.0.world().resource()
    }

    fn screen(&self) -> Screen {
        **self.0.world().resource::<State<Screen>>()
    }

    fn sees_cursor(&mut self) -> bool {
        let world = self.0.world_mut();
        world.query::<&CursorOptions>().single(world).unwrap().visible
    }

    fn wait(&mut self, frames: u32) {
        (0..frames).for_each(|_| self.0.update());
    }

    fn tilt(&mut self, gamepad: Entity, axis: GamepadAxis, value: f32) {
        self.0
            .world_mut()
            .write_message(RawGamepadEvent::Axis(RawGamepadAxisChangedEvent::new(gamepad, axis, value)));
    }

    fn press_on_gamepad(&mut self, gamepad: Entity, key_code: KeyCode, value: f32) {
        let button = match key_code {
            KeyCode::KeyW => return self.tilt(gamepad, GamepadAxis::LeftStickY, value),
            KeyCode::KeyS => return self.tilt(gamepad, GamepadAxis::LeftStickY, -value),
            KeyCode::KeyE | KeyCode::Enter => GamepadButton::South,
            KeyCode::KeyQ => GamepadButton::West,
            KeyCode::Escape => GamepadButton::Start,
            KeyCode::ArrowUp => GamepadButton::DPadUp,
            KeyCode::ArrowDown => GamepadButton::DPadDown,
            KeyCode::ArrowRight => GamepadButton::DPadRight,
            other => panic!("the gamepad has no {other:?}"),
        };
        let event = RawGamepadButtonChangedEvent::new(gamepad, button, value);
        self.0.world_mut().write_message(RawGamepadEvent::Button(event));
    }

    fn key(&mut self, key_code: KeyCode, state: ButtonState) {
        if let Some(gamepad) = self.1 {
            return self.press_on_gamepad(gamepad, key_code, f32::from(state.is_pressed()));
        }
        let (logical_key, window) = (Key::Unidentified(NativeKey::Unidentified), Entity::PLACEHOLDER);
        self.0.world_mut().write_message(KeyboardInput {
            key_code,
            logical_key,
            state,
            text: None,
            repeat: false,
            window,
        });
    }

    fn hold(&mut self, key: KeyCode, frames: u32) {
        self.key(key, ButtonState::Pressed);
        self.wait(frames);
        self.key(key, ButtonState::Released);
    }

    fn tap(&mut self, key: KeyCode) {
        self.hold(key, 1);
        self.wait(1);
    }

    fn click(&mut self) {
        if self.1.is_some() {
            return self.tap(KeyCode::KeyE);
        }
        for state in [ButtonState::Pressed, ButtonState::Released] {
            let click = MouseButtonInput { button: MouseButton::Left, state, window: Entity::PLACEHOLDER };
            self.0.world_mut().write_message(click);
            self.wait(1);
        }
    }

    fn turn(&mut self, by: Vec2) {
        let Some(gamepad) = self.1 else {
            self.0.world_mut().write_message(MouseMotion { delta: -by / RADIANS_PER_PIXEL });
            return self.wait(1);
        };
        // As a player does, it eases the stick as the sight nears its goal.
        let goal = self.game().player.look + by;
        for frames_left in (0..200).rev() {
            let left = (goal - self.game().player.look) * Vec2::new(-1.0, 1.0);
            let is_there = left.length() < 0.003 || frames_left == 0;
            let pace = (left.length() / (0.05 * RADIANS_PER_SECOND)).min(1.0).sqrt();
            let tilt = if is_there { Vec2::ZERO } else { left.normalize() * pace.max(0.3) };
            self.tilt(gamepad, GamepadAxis::RightStickX, tilt.x);
            self.tilt(gamepad, GamepadAxis::RightStickY, tilt.y);
            self.wait(1);
            if is_there {
                break;
            }
        }
    }

    /// A point of the present room.
    fn look_at(&mut self, point: Vec3) {
        let game = self.game();
        self.turn(game.player.look_toward(game.room().origin() + point) - game.player.look);
    }

    fn walk(&mut self, stops: &[(f32, f32)]) {
        for &(x, z) in stops {
            let goal = self.game().room().origin().xz() + Vec2::new(x, z);
            self.look_at(Vec3::new(x, player::EYE_HEIGHT, z));
            self.key(KeyCode::KeyW, ButtonState::Pressed);
            let has_arrived = (0..200).any(|_| {
                self.wait(1);
                self.game().player.place.distance(goal) < 0.2 || self.screen() == Screen::Ending
            });
            self.key(KeyCode::KeyW, ButtonState::Released);
            assert!(has_arrived, "stuck at {} on the way to {goal}", self.game().player.place);
        }
    }

    fn work(&mut self, thing: Vec3, key: KeyCode, is_done: impl Fn(&Game) -> bool) {
        self.look_at(thing);
        for _ in 0..8 {
            if !is_done(self.game()) {
                self.tap(key);
            }
        }
        assert!(is_done(self.game()), "{thing} does not answer");
    }

    fn leave(&mut self) {
        assert!(self.game().is_open(self.game().room()), "{:?} is shut", self.game().room());
        self.walk(&[(0.0, -6.0), (0.0, -8.5)]);
    }
}

#[test]
fn playthrough() {
    play_through(Hands::new(false));
}

#[test]
fn playthrough_with_a_gamepad() {
    play_through(Hands::new(true));
}

fn play_through(mut hands: Hands) {
    use KeyCode::{KeyE, KeyQ};

    let in_wall = |side: f32, point: Vec3| point.with_x(2.0 * side * hall::GLASS - point.x);
    for (z, image) in [
        (4.4, in_wall(-1.0, hall::GEMS[0])),
        (-4.0, in_wall(1.0, hall::GEMS[1])),
        (1.2, in_wall(-1.0, in_wall(1.0, hall::GEMS[2]))),
    ] {
        hands.walk(&[(0.0, z)]);
        hands.look_at(image);
        hands.click();
    }
    hands.leave();

    for (post, stand) in [(1.0, 3.0), (1.0, -0.5), (-1.0, -0.5), (-1.0, -4.5)].into_iter().enumerate() {
        hands.walk(&[stand]);
        let glass = beam::POSTS[post].extend(beam::LEVEL).xzy();
        hands.work(glass, KeyE, |game| game.beam.notches[post] == beam::SOLUTION[post]);
    }
    hands.leave();

    // From the aisle before each rail.
    for (third, aisle) in [(2, 1.4), (0, -1.0), (1, -2.75)] {
        let block = |game: &Game| game.projector.blocks[third];
        let z = hands.game().player.place.y - Room::Projector.origin().z;
        hands.walk(&[(4.1, z), (4.1, aisle)]);
        while block(hands.game()).station != Block::HOME.station {
            let before = block(hands.game());
            hands.work(before.place(third).translation, KeyE, |game| block(game) != before);
        }
        hands.work(Block::HOME.place(third).translation, KeyQ, |game| block(game) == Block::HOME);
    }
    hands.walk(&[(4.1, -6.0)]);
    hands.leave();

    hands.walk(&[(0.4, 2.4)]);
    hands.work(cistern::CRANK, KeyQ, |game| game.cistern.station == cistern::SOLUTION.station);
    hands.walk(&[(-3.0, 3.2)]);
    hands.look_at(Vec3::new(-9.0, player::EYE_HEIGHT, 3.2));
    hands.hold(KeyCode::KeyW, 9);
    let place = hands.game().player.place - Room::Cistern.origin().xz();
    assert!(place.x > 3.0 && place.y < -5.0, "the portal has led to {place}");
    hands.work(cistern::POST.extend(beam::LEVEL).xzy(), KeyE, |game| game.cistern.is_solved());
    hands.leave();

    hands.walk(&[(0.0, 4.0)]);
    hands.work(crypt::LAMP, KeyE, |game| game.crypt.has_lamp);
    hands.walk(&[(-2.0, 2.0), (-2.0, -5.0), (2.8, -5.0)]);
    for (dial, place) in crypt::DIALS.into_iter().enumerate() {
        hands.work(place, KeyQ, |game| game.crypt.dials[dial] == game.crypt.inscription[dial]);
    }
    hands.leave();

    hands.walk(&[(2.4, 5.8), (2.4, 0.6)]);
    for round in 1..=garden::ROUNDS {
        let bell = garden::BELLS[hands.game().garden.flower];
        hands.walk(&[(2.4_f32.copysign(bell.x), 0.6)]);
        hands.work(bell, KeyE, |game| game.garden.rung == round);
    }
    hands.walk(&[(2.4, 0.6), (2.4, -5.0)]);
    hands.leave();
    assert_eq!(hands.screen(), Screen::Ending);

    let heard = &hands.0.world().resource::<Heard>().0;
    let count = |cue| heard.iter().filter(|&&other| other == cue).count();
    assert_eq!([Cue::Background, Cue::Chime, Cue::Door, Cue::Bell].map(count), [1, 3, 6, garden::ROUNDS]);
    assert!(count(Cue::Step) > 60 && count(Cue::Click) > 15);
    hands.wait(80);
    assert_eq!(
        hands.0.world_mut().query::<&Cue>().iter(hands.0.world()).collect::<Vec<_>>(),
        [&Cue::Background]
    );

    hands.tap(KeyCode::Enter);
    assert_eq!(
        (hands.screen(), hands.game().room(), hands.game().hall.taken),
        (Screen::Playing, Room::Hall, [false; 3])
    );
}

#[test]
fn idling_and_walking_into_walls_do_not_win() {
    let mut hands = Hands::new(false);
    hands.wait(100);
    for _ in 0..9 {
        hands.hold(KeyCode::KeyW, 110);
        let place = hands.game().player.place;
        assert!(place.abs().cmplt(floor::HALF).all(), "{place} is outside the hall");
        hands.turn(Vec2::X * PI * 0.62);
    }
    assert!(hands.screen() == Screen::Playing && !hands.game().is_open(Room::Hall));
}

#[test]
fn a_pause_stops_the_player_and_frees_the_cursor_as_the_inspector_does() {
    let mut hands = Hands::new(false);
    assert!(!hands.sees_cursor());
    hands.tap(KeyCode::Escape);
    let before = hands.game().player.place;
    hands.hold(KeyCode::KeyD, 5);
    assert!(hands.sees_cursor() && hands.game().player.place == before);
    hands.tap(KeyCode::Escape);
    assert!(!hands.sees_cursor());
    hands.tap(KeyCode::F1);
    assert!(hands.sees_cursor() && hands.screen() == Screen::Playing);
}

#[test]
fn a_gamepad_pauses_sets_the_volume_and_visits_the_gallery() {
    use KeyCode::*;
    let mut hands = Hands::new(true);
    [Escape, ArrowDown, KeyS, ArrowDown, Enter, Enter].into_iter().for_each(|key| hands.tap(key));
    let world = hands.0.world();
    assert_eq!((hands.screen(), world.resource::<VolumePercent>().0), (Screen::Paused, 50));
    assert_eq!(world.resource::<GlobalVolume>().volume.to_linear(), 0.25);
    [ArrowDown, Enter, ArrowDown, Enter, ArrowRight].into_iter().for_each(|key| hands.tap(key));
    assert_eq!((hands.screen(), hands.0.world().resource::<CurrentExhibit>().0), (Screen::Gallery, 1));
    hands.tap(Escape);
    assert_eq!(hands.screen(), Screen::Title);
}
