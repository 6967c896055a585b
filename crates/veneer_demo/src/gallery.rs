//! The row of exhibits, and the camera's visit to one of them.

mod buttons;
mod captions;
mod lens;
mod orbit;
mod outdoors;
mod terrace;

use bevy::prelude::*;
use bevy_veneer::prelude::*;
use bevy_veneer_inspector::VeneerInspector;

pub use self::{
    lens::Lens,
    outdoors::{Outdoors, can_draw_atmosphere},
};
use crate::{
    exhibit_builder::{ExhibitBuilder, at},
    exhibits::{EXHIBITS, Featured},
    flags::Flags,
    inputs::Inputs,
    screen::Screen,
};

/// From one exhibit to the next.
pub const SPACING: f32 = 16.0;

/// In logical pixels.
const NARROWEST_WITH_INSPECTOR: f32 = 700.0;

pub fn plugin(app: &mut App) {
    let first = app.world().resource::<Flags>().first_exhibit().unwrap_or(0);
    app.insert_resource(CurrentExhibit(first))
        .add_systems(OnEnter(Screen::Gallery), (open_gallery, terrace::build, build_exhibits))
        .add_systems(
            OnExit(Screen::Gallery),
            (|mut time: ResMut<Time<Virtual>>| time.unpause(), lens::restore_projection),
        )
        .add_systems(Update, lens::fit_projection.after(move_to_exhibit).run_if(in_state(Screen::Gallery)))
        .add_systems(
            Update,
            (move_to_exhibit, outdoors::switch_surroundings, captions::write_caption)
                .after(ChooseExhibit)
                .run_if(in_state(Screen::Gallery).and_then(resource_changed::<CurrentExhibit>)),
        )
        .add_plugins((
            buttons::plugin,
            captions::plugin,
            orbit::plugin,
            outdoors::plugin,
            crate::exhibits::model::plugin,
            crate::exhibits::battle::plugin,
            crate::exhibits::custom::plugin,
        ));
}

/// The index of the exhibit that is being looked at.
#[derive(Resource)]
pub struct CurrentExhibit(pub usize);

impl CurrentExhibit {
    /// The row goes round, from the last exhibit to the first.
    fn step(&mut self, steps: isize) {
        self.0 = (self.0 as isize + steps).rem_euclid(EXHIBITS.len() as isize) as usize;
    }
}

/// The systems that change [`CurrentExhibit`].
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
struct ChooseExhibit;

/// On the root of each exhibit, with its index.
#[derive(Component)]
pub struct ExhibitRoot(pub usize);

/// The point that the camera circles.
#[derive(Component, Default)]
pub struct Focus(pub Vec3);

fn open_gallery(
    mut commands: Commands,
    (flags, inputs): (Res<Flags>, Res<Inputs>),
    camera: Single<Entity, With<Camera>>,
    (mut visit, mut time): (ResMut<CurrentExhibit>, ResMut<Time<Virtual>>),
    (inspector, window): (Option<ResMut<VeneerInspector>>, Option<Single<&Window>>),
) {
    visit.set_changed();
    if flags.paused {
        time.pause();
    }
    if let Some(mut inspector) = inspector {
        // On a phone it would cover the exhibit.
        inspector.open = window.is_none_or(|window| window.width() >= NARROWEST_WITH_INSPECTOR);
    }
    commands.insert_resource(GlobalAmbientLight::NONE);
    commands.entity(*camera).insert((
        Projection::from(PerspectiveProjection { fov: 0.62, ..default() }),
        Sky::of(inputs.surroundings.clone()),
        Focus::default(),
    ));
}

fn build_exhibits(world: &mut World) {
    for (index, exhibit) in EXHIBITS.iter().enumerate() {
        let stand =
            (ExhibitRoot(index), at(index as f32 * SPACING, 0.0, 0.0), DespawnOnExit(Screen::Gallery));
        (exhibit.build)(&mut ExhibitBuilder::new(world, exhibit.title, stand));
    }
}

/// Only the exhibit and its neighbours on the terrace are shown, and only its own probes run.
fn move_to_exhibit(
    visit: Res<CurrentExhibit>,
    camera: Single<(&mut Transform, &mut Focus)>,
    mut stands: Query<(&ExhibitRoot, &mut Visibility, Has<Outdoors>)>,
    mut probes: Query<(&ChildOf, &mut EnvironmentProbe)>,
    featured: Query<(Entity, &ChildOf), With<Featured>>,
    inspector: Option<ResMut<VeneerInspector>>,
) {
    let (exhibit, origin) = (&EXHIBITS[visit.0], Vec3::X * visit.0 as f32 * SPACING);
    let (mut transform, mut focus) = camera.into_inner();
    focus.0 = origin + exhibit.focus;
    *transform = Transform::from_translation(origin + exhibit.eye).looking_at(focus.0, Vec3::Y);

    let is_away = stands.iter().any(|(stand, _, is_outdoors)| is_outdoors && stand.0 == visit.0);
    for (stand, mut visibility, is_outdoors) in &mut stands {
        let is_shown = stand.0.abs_diff(visit.0) <= usize::from(!(is_away || is_outdoors));
        *visibility = if is_shown { Visibility::Visible } else { Visibility::Hidden };
    }
    let is_here =
        |child_of: &ChildOf| stands.get(child_of.parent()).is_ok_and(|(stand, ..)| stand.0 == visit.0);
    for (child_of, mut probe) in &mut probes {
        probe.faces_per_frame = is_here(child_of).into();
    }
    if let Some(mut inspector) = inspector {
        inspector.selected =
            featured.iter().find(|(_, child_of)| is_here(child_of)).map(|(entity, _)| entity);
    }
}
