//! Playing a sound for each thing that happens in the game. Like the scenery, it only watches the rules.

mod synthesis;

use std::time::Duration;

use bevy::{
    audio::{AddAudioSource, AudioPlugin, Volume},
    prelude::*,
};

use self::synthesis::Sound;
use crate::{
    flags::Flags,
    game::{Controls, Game, Room},
    screen::{InPalace, Screen},
};

/// From one footfall to the next, in metres.
const STRIDE: f32 = 1.5;
/// A longer move within one frame has gone through a portal.
const LONGEST_MOVE: f32 = 2.0;

pub fn plugin(app: &mut App) {
    app.insert_resource(VolumePercent(app.world().resource::<Flags>().volume));
    if app.is_plugin_added::<AudioPlugin>() {
        app.add_audio_source::<Sound>()
            .init_resource::<Sounds>()
            .add_systems(OnEnter(InPalace), start_background)
            .add_systems(
                Update,
                (
                    play_game_sounds.after(Controls),
                    despawn_finished_sounds,
                    apply_volume.run_if(resource_changed::<VolumePercent>),
                ),
            );
    }
}

#[derive(Resource, Clone, Copy)]
pub struct VolumePercent(pub u8);

impl VolumePercent {
    /// The menu's next setting. After the loudest comes silence.
    pub fn next(self) -> Self {
        Self((self.0 / 25 + 1) % 5 * 25)
    }
}

#[derive(Component, Clone, Copy, Debug, PartialEq)]
pub enum Cue {
    Background,
    Step,
    Chime,
    Bell,
    Click,
    Door,
}

/// There is one for each `Cue`, in order.
#[derive(Resource)]
struct Sounds([(Handle<Sound>, Duration); 6]);

impl FromWorld for Sounds {
    fn from_world(world: &mut World) -> Self {
        use synthesis::*;
        Self([background(), step(), chime(), bell(), click(), door()].map(|sound| {
            let duration = sound.duration();
            (world.add_asset(sound), duration)
        }))
    }
}

/// When a sound has ended. Bevy would despawn it only where there is an audio device.
#[derive(Component)]
struct EndsAt(Duration);

fn start_background(mut commands: Commands, sounds: Res<Sounds>) {
    let player = AudioPlayer(sounds.0[Cue::Background as usize].0.clone());
    commands.spawn((Cue::Background, player, PlaybackSettings::LOOP, DespawnOnExit(InPalace)));
}

/// What has happened from one moment of a game to the next, apart from walking.
fn cues(before: &Game, now: &Game) -> impl Iterator<Item = Cue> {
    let gems = |game: &Game| game.hall.taken.iter().filter(|&&is_taken| is_taken).count();
    let (has_taken, has_rung) = (gems(now) > gems(before), now.garden.strokes != before.garden.strokes);
    let cues = [
        (Cue::Chime, has_taken),
        (Cue::Bell, has_rung),
        (Cue::Click, now.actions > before.actions && !has_taken && !has_rung),
        (Cue::Door, Room::ALL.into_iter().any(|room| now.is_open(room) && !before.is_open(room))),
    ];
    cues.into_iter().filter_map(|(cue, has_happened)| has_happened.then_some(cue))
}

fn play_game_sounds(
    mut commands: Commands,
    (game, screen, sounds, time): (Res<Game>, Res<State<Screen>>, Res<Sounds>, Res<Time<Real>>),
    (mut last, mut walked): (Local<Option<Game>>, Local<f32>),
) {
    let before = std::mem::replace(&mut *last, (**screen == Screen::Playing).then(|| game.clone()));
    let Some(before) = before.filter(|_| last.is_some()) else { return };
    let moved = game.player.place.distance(before.player.place);
    *walked += if moved < LONGEST_MOVE { moved } else { 0.0 };
    let step = (*walked >= STRIDE).then_some(Cue::Step);
    *walked %= STRIDE;
    for cue in cues(&before, &game).chain(step) {
        let (sound, duration) = &sounds.0[cue as usize];
        let speed = if cue == Cue::Step { 0.9 + 0.2 * fastrand::f32() } else { 1.0 };
        let end = EndsAt(time.elapsed() + *duration + Duration::from_secs(1));
        commands.spawn((cue, AudioPlayer(sound.clone()), PlaybackSettings::ONCE.with_speed(speed), end));
    }
}

fn despawn_finished_sounds(mut commands: Commands, time: Res<Time<Real>>, sounds: Query<(Entity, &EndsAt)>) {
    for (entity, _) in sounds.iter().filter(|(_, end)| end.0 < time.elapsed()) {
        commands.entity(entity).despawn();
    }
}

/// Bevy's global volume reaches only the sounds that start after it is set.
fn apply_volume(
    percent: Res<VolumePercent>,
    mut global: ResMut<GlobalVolume>,
    mut sinks: Query<&mut AudioSink>,
) {
    // The square is nearer to how loud it seems.
    global.volume = Volume::Linear((f32::from(percent.0) / 100.0).powi(2));
    sinks.iter_mut().for_each(|mut sink| sink.set_volume(global.volume));
}
