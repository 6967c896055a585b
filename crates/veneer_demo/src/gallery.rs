//! The row of exhibits, and the camera's visit to one of them.

use bevy::{
    camera::{Exposure, Hdr},
    core_pipeline::{prepass::DepthPrepass, tonemapping::Tonemapping},
    light::DirectionalLightShadowMap,
    post_process::bloom::Bloom,
    prelude::*,
    render::renderer::RenderAdapterInfo,
};
use bevy_veneer::prelude::*;
use bevy_veneer_inspector::VeneerInspector;

use crate::{
    exhibits::{Bay, EXHIBITS, Featured, motion},
    flags::Flags,
    inputs::Inputs,
};

/// From one exhibit to the next.
pub const SPACING: f32 = 16.0;

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, (spawn_camera, build_exhibits))
        .add_systems(Update, arrive.run_if(resource_changed::<Visit>))
        .add_plugins((motion::plugin, crate::exhibits::model::plugin));
}

/// The index of the exhibit that is being looked at.
#[derive(Resource)]
pub struct Visit(pub usize);

/// On the root of each exhibit, with its index.
#[derive(Component)]
pub struct Stand(pub usize);

/// The point that the camera circles.
#[derive(Component, Default)]
pub struct Focus(pub Vec3);

fn spawn_camera(
    mut commands: Commands,
    flags: Res<Flags>,
    inputs: Res<Inputs>,
    adapter: Res<RenderAdapterInfo>,
    mut time: ResMut<Time<Virtual>>,
) {
    commands.insert_resource(Visit(flags.exhibit.unwrap_or(0)));
    if flags.paused {
        time.pause();
    }
    let mut camera = commands.spawn((
        Name::new("Camera"),
        (Camera3d::default(), Hdr, DepthPrepass, Tonemapping::AcesFitted, Exposure::default()),
        Projection::from(PerspectiveProjection { fov: 0.62, ..default() }),
        (Sky::of(inputs.surroundings.clone()), MirrorLimits::default().with_bounces(3), Focus::default()),
    ));
    // A software renderer has to stay lively in a window.
    if flags.tour.is_none() && format!("{:?}", adapter.device_type) == "Cpu" {
        camera.insert(Msaa::Off);
        commands.insert_resource(DirectionalLightShadowMap { size: 1024 });
    } else {
        camera.insert(Bloom { intensity: 0.08, ..Bloom::NATURAL });
    }
}

fn build_exhibits(world: &mut World) {
    for (index, exhibit) in EXHIBITS.iter().enumerate() {
        let place = Transform::from_xyz(index as f32 * SPACING, 0.0, 0.0);
        let root = world.spawn((Name::new(exhibit.title), Stand(index), place, Visibility::default())).id();
        (exhibit.build)(&mut Bay { world, root });
    }
}

/// Only the exhibit and its neighbours are shown, and only its own probes run.
fn arrive(
    visit: Res<Visit>,
    camera: Single<(&mut Transform, &mut Focus)>,
    mut stands: Query<(&Stand, &mut Visibility)>,
    mut probes: Query<(&ChildOf, &mut EnvironmentProbe)>,
    featured: Query<(Entity, &ChildOf), With<Featured>>,
    inspector: Option<ResMut<VeneerInspector>>,
) {
    let (exhibit, origin) = (&EXHIBITS[visit.0], Vec3::X * visit.0 as f32 * SPACING);
    let (mut transform, mut focus) = camera.into_inner();
    focus.0 = origin + exhibit.focus;
    *transform = Transform::from_translation(origin + exhibit.eye).looking_at(focus.0, Vec3::Y);

    for (stand, mut visibility) in &mut stands {
        *visibility = if stand.0.abs_diff(visit.0) <= 1 { Visibility::Visible } else { Visibility::Hidden };
    }
    let is_here =
        |child_of: &ChildOf| stands.get(child_of.parent()).is_ok_and(|(stand, _)| stand.0 == visit.0);
    for (child_of, mut probe) in &mut probes {
        probe.faces_per_frame = is_here(child_of).into();
    }
    if let Some(mut inspector) = inspector {
        inspector.selected =
            featured.iter().find(|(_, child_of)| is_here(child_of)).map(|(entity, _)| entity);
    }
}
