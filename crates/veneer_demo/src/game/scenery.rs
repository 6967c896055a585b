//! The palace at night: blue lacquer, ivory, brass and lamplight.
//!
//! Whatever moves is a function of the [`Game`], so a restart rebuilds nothing.

mod beam;
mod cistern;
mod crypt;
mod garden;
mod hall;
mod palace;
mod projector;

use bevy::{
    camera::visibility::{RenderLayers, VisibilitySystems},
    prelude::*,
};
use bevy_veneer::{VeneerSystems, prelude::*};
use bevy_veneer_inspector::VeneerInspector;

use super::{Game, Room};
use crate::{
    art,
    exhibit_builder::{ExhibitBuilder, at},
    screen::{InPalace, Screen},
};

/// The render layer of what exists only in mirrors.
const REFLECTED: usize = 1;
/// How quickly a thing glides to its new place, as an exponential rate.
const EAGERNESS: f32 = 9.0;

pub fn plugin(app: &mut App) {
    app.init_resource::<Preview>()
        .add_systems(OnEnter(InPalace), build)
        .add_systems(OnEnter(Screen::Title), |mut game: ResMut<Game>| *game = Game::posed_in(Room::Hall))
        .add_systems(
            PostUpdate,
            (follow_player, update_visibility, update_poses)
                .before(TransformSystems::Propagate)
                .before(VisibilitySystems::VisibilityPropagate)
                .before(VeneerSystems::Cameras)
                .run_if(in_state(InPalace)),
        );
}

/// A moment of the game to show in place of the real one, while the loading screen hides it.
#[derive(Resource, Default)]
pub struct Preview(pub Option<Game>);

type Rule<T> = Box<dyn Fn(&Game) -> T + Send + Sync>;

#[derive(Component)]
struct Shown(Rule<bool>);

fn shown(when: impl Fn(&Game) -> bool + Send + Sync + 'static) -> Shown {
    Shown(Box::new(when))
}

/// A transform is written only on its way to a new goal, so an edit in the inspector stays until then.
#[derive(Component)]
#[require(Transform)]
struct Posed {
    rule: Rule<Transform>,
    glides: bool,
    reached: Option<Transform>,
}

fn gliding(to: impl Fn(&Game) -> Transform + Send + Sync + 'static) -> Posed {
    Posed { rule: Box::new(to), glides: true, reached: None }
}

fn held(at: impl Fn(&Game) -> Transform + Send + Sync + 'static) -> Posed {
    Posed { glides: false, ..gliding(at) }
}

fn mirror() -> Mirror {
    Mirror::default().with_layers(RenderLayers::layer(0).with(REFLECTED))
}

fn build(world: &mut World) {
    let night = Sky::new(world.resource_mut::<art::Painter>().add(art::sky::night()));
    if let Ok(camera) = world.query_filtered::<Entity, With<Camera>>().single(world) {
        world
            .entity_mut(camera)
            .insert((night, Projection::from(PerspectiveProjection { fov: 1.0, ..default() })));
    }
    if let Some(mut inspector) = world.get_resource_mut::<VeneerInspector>() {
        inspector.open = false;
    }
    let furnishers: [fn(&mut ExhibitBuilder); 6] = [
        hall::spawn_props,
        beam::spawn_props,
        projector::spawn_props,
        cistern::spawn_props,
        crypt::spawn_props,
        garden::spawn_props,
    ];
    for (room, spawn_props) in Room::ALL.into_iter().zip(furnishers) {
        let is_in_sight = shown(move |game| match room as isize - game.room() as isize {
            // The last two rooms show through gates.
            1 => game.is_open(game.room()) || matches!(room, Room::Crypt | Room::Garden),
            steps => (-1..=0).contains(&steps),
        });
        let place = Transform::from_translation(room.origin());
        let builder =
            &mut ExhibitBuilder::new(world, room.title(), (place, is_in_sight, DespawnOnExit(InPalace)));
        palace::enclose(builder, room);
        spawn_props(builder);
    }
    let feet = held(|game| {
        crate::exhibit_builder::turned(at(game.player.place.x, 0.0, game.player.place.y), game.player.look.x)
    });
    palace::add_player_body(&mut ExhibitBuilder::new(world, "Player", (feet, DespawnOnExit(InPalace))));
}

fn follow_player(
    (game, preview): (Res<Game>, Res<Preview>),
    mut camera: Single<&mut Transform, With<Camera>>,
    mut ambient: ResMut<GlobalAmbientLight>,
) {
    let game = preview.0.as_ref().unwrap_or(&game);
    camera.set_if_neq(game.player.head());
    // The light of the lamps' first bounce. It fades across the cistern's threshold.
    let indoors = art::ramp(4.0, 9.0, game.player.place.y - Room::Cistern.origin().z);
    (ambient.color, ambient.brightness) = (art::color(0xffe6c8), 22.0 + 150.0 * indoors);
}

fn update_visibility(
    (game, preview): (Res<Game>, Res<Preview>),
    mut things: Query<(&Shown, &mut Visibility, Has<ChildOf>)>,
) {
    for (shown, mut visibility, is_in_a_room) in &mut things {
        // A preview also shows what appears in a room only later, so that its pipelines are ready then.
        let is_shown =
            preview.0.as_ref().map_or_else(|| shown.0(&game), |preview| is_in_a_room || shown.0(preview));
        visibility.set_if_neq(if is_shown { Visibility::Inherited } else { Visibility::Hidden });
    }
}

fn update_poses(game: Res<Game>, time: Res<Time>, mut things: Query<(&mut Posed, &mut Transform)>) {
    let share = 1.0 - (-EAGERNESS * time.delta_secs()).exp();
    for (mut posed, mut transform) in &mut things {
        let goal = (posed.rule)(&game);
        if posed.reached == Some(goal) {
            continue;
        }
        let is_far = transform.translation.distance(goal.translation)
            + transform.rotation.angle_between(goal.rotation)
            > 3e-3;
        // The tour's time stands still.
        if posed.glides && posed.reached.is_some() && is_far && share > 0.0 {
            *transform = Transform::interpolate(&transform, &goal, share);
            posed.reached = Some(*transform);
        } else {
            (*transform, posed.reached) = (goal, Some(goal));
        }
    }
}
