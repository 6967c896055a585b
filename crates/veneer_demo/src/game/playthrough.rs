//! The real app without a renderer, played through keyboard and mouse messages alone.

use std::{f32::consts::PI, time::Duration};

use bevy::{
    input::{
        ButtonState,
        keyboard::{Key, KeyboardInput, NativeKey},
        mouse::{MouseButtonInput, MouseMotion},
    },
    log::LogPlugin,
    prelude::*,
    render::{RenderPlugin, settings::WgpuSettings, sync_world::SyncWorldPlugin},
    time::TimeUpdateStrategy,
    window::CursorOptions,
    winit::WinitPlugin,
};
use clap::Parser;

use super::{
    controls::RADIANS_PER_PIXEL,
    rules::{projector::Block, *},
};
use crate::{flags::Flags, screen::Screen};

struct Hands(App);

impl Hands {
    /// Chooses Play on the title screen.
    fn new() -> Self {
        let bevy = DefaultPlugins
            .set(RenderPlugin {
                render_creation: WgpuSettings { backends: None, ..default() }.into(),
                ..default()
            })
            .disable::<WinitPlugin>()
            .disable::<LogPlugin>()
            // Without it, Bevy panics when a camera loses a component.
            .add(SyncWorldPlugin);
        let mut app = crate::app(Flags::parse_from(["demo"]), bevy);
        app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(50)));
        app.finish();
        app.cleanup();
        let mut hands = Self(app);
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

    fn key(&mut self, key_code: KeyCode, state: ButtonState) {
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
        for state in [ButtonState::Pressed, ButtonState::Released] {
            let click = MouseButtonInput { button: MouseButton::Left, state, window: Entity::PLACEHOLDER };
            self.0.world_mut().write_message(click);
            self.wait(1);
        }
    }

    fn turn(&mut self, by: Vec2) {
        self.0.world_mut().write_message(MouseMotion { delta: -by / RADIANS_PER_PIXEL });
        self.wait(1);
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
    use KeyCode::{KeyE, KeyQ};
    let mut hands = Hands::new();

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

    hands.tap(KeyCode::Enter);
    assert_eq!(
        (hands.screen(), hands.game().room(), hands.game().hall.taken),
        (Screen::Playing, Room::Hall, [false; 3])
    );
}

#[test]
fn idling_and_walking_into_walls_do_not_win() {
    let mut hands = Hands::new();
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
    let mut hands = Hands::new();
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
