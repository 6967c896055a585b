//! The internal cameras of mirrors and probes.
//!
//! They are `Disabled`, which hides them from the game's queries, except while Bevy culls and extracts.
//!
//! Assumes: Bevy needs a camera in the main world only from visibility checking to `CheckLightVisibility` and during
//! extraction, and keeps a camera's render entity while the camera is disabled.
//!
//! Checked by: `the_games_systems_and_its_ui_see_only_its_own_camera` and
//! `a_thousand_spawns_edits_and_despawns_leave_counts_level`.

use bevy::{
    camera::{CameraUpdateSystems, CompositingSpace, Exposure, Hdr, visibility::VisibilitySystems},
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    ecs::entity_disabling::Disabled,
    light::{
        ShadowFilteringMethod, SimulationLightSystems, Skybox,
        cluster::{ClusterConfig, ClusterFarZMode, ClusterZConfig},
    },
    prelude::*,
    render::{
        RenderApp,
        camera::MipBias,
        view::{ColorGrading, NoIndirectDrawing},
    },
};

use crate::schedule::VeneerSystems;

/// The far distance is constant. Bevy's automatic one comes from the last frame, in which a reused camera may have
/// looked somewhere else.
const CLUSTERS: ClusterConfig = ClusterConfig::XYZ {
    dimensions: UVec3::new(16, 8, 24),
    z_config: ClusterZConfig { first_slice_depth: 5.0, far_z_mode: ClusterFarZMode::Constant(1000.0) },
    dynamic_resizing: true,
};

#[derive(Resource, Default)]
struct InternalCameras(Vec<Entity>);

pub(super) fn plugin(app: &mut App) {
    let any = |cameras: Res<InternalCameras>| !cameras.0.is_empty();
    app.init_resource::<InternalCameras>()
        .configure_sets(
            PostUpdate,
            (VeneerSystems::Probes, VeneerSystems::Mirrors)
                .after(CameraUpdateSystems)
                .after(VisibilitySystems::UpdateFrusta)
                .after(VisibilitySystems::VisibilityPropagate)
                .before(VisibilitySystems::CheckVisibility)
                .before(SimulationLightSystems::UpdateDirectionalLightCascades),
        )
        .add_systems(
            PostUpdate,
            (
                enable_internal_cameras
                    .run_if(any)
                    .in_set(VeneerSystems::Probes)
                    .in_set(EnableInternalCameras),
                disable_internal_cameras.run_if(any).after(SimulationLightSystems::CheckLightVisibility),
            ),
        );
    let render_app = app.sub_app_mut(RenderApp);
    if let Some(mut extract) = render_app.take_extract() {
        render_app.set_extract(move |main_world, render_world| {
            enable_internal_cameras(main_world);
            extract(main_world, render_world);
            disable_internal_cameras(main_world);
        });
    }
}

/// Internal cameras must be despawned after this set, because Bevy would keep the render entity of a disabled one.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct EnableInternalCameras;

/// Marks every internal camera.
#[derive(Component)]
pub(crate) struct InternalCamera;

pub(crate) fn spawn(world: &mut World, extras: impl Bundle) -> Entity {
    let camera = world.spawn((Camera3d::default(), InternalCamera, CLUSTERS, extras)).id();
    world.resource_mut::<InternalCameras>().0.push(camera);
    camera
}

fn for_each_camera(world: &mut World, change: fn(&mut EntityWorldMut)) {
    let mut cameras = std::mem::take(&mut world.resource_mut::<InternalCameras>().0);
    cameras.retain(|&camera| world.get_entity_mut(camera).map(|mut camera| change(&mut camera)).is_ok());
    world.resource_mut::<InternalCameras>().0 = cameras;
}

fn disable_internal_cameras(world: &mut World) {
    for_each_camera(world, |camera| _ = camera.insert(Disabled));
}

fn enable_internal_cameras(world: &mut World) {
    for_each_camera(world, |camera| _ = camera.remove::<Disabled>());
}

fn copy<C: Component>(world: &mut World, from: Entity, to: Entity, clone: fn(&C) -> C) {
    match world.get::<C>(from).map(clone) {
        Some(setting) => _ = world.entity_mut(to).insert(setting),
        None => _ = world.entity_mut(to).remove::<C>(),
    }
}

macro_rules! copy_each {
    ($world:ident, $from:ident, $to:ident: $($setting:ty),*) => { $(copy::<$setting>($world, $from, $to, Clone::clone);)* };
}

/// Copies the components through which a camera changes the scene's lighting.
pub(crate) fn copy_lighting_settings(world: &mut World, from: Entity, to: Entity) {
    copy_each!(world, from, to: Exposure, DistanceFog, Skybox, EnvironmentMapLight, AmbientLight, ShadowFilteringMethod);
    copy(world, from, to, |_| NoIndirectDrawing);
}

/// Copies the other components that change how a material is drawn. Post-processing is left to the game's camera.
pub(crate) fn copy_view_settings(world: &mut World, from: Entity, to: Entity) {
    copy_each!(world, from, to: Projection, Msaa, Hdr, CompositingSpace, Tonemapping, DebandDither, ColorGrading, MipBias);
}
