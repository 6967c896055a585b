//! The internal cameras of mirrors and probes.
//!
//! They are `Disabled`, and so unseen by the game's queries, except while Bevy culls and extracts.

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

use crate::VeneerSystems;

/// The far end is constant, because the automatic one lags a frame behind a camera that has been
/// turned elsewhere.
const CLUSTERS: ClusterConfig = ClusterConfig::XYZ {
    dimensions: UVec3::new(16, 8, 24),
    z_config: ClusterZConfig { first_slice_depth: 5.0, far_z_mode: ClusterFarZMode::Constant(1000.0) },
    dynamic_resizing: true,
};

#[derive(Resource, Default)]
struct Cameras(Vec<Entity>);

pub(crate) fn plugin(app: &mut App) {
    let any = |cameras: Res<Cameras>| !cameras.0.is_empty();
    app.init_resource::<Cameras>()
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
                reveal.run_if(any).in_set(VeneerSystems::Probes).in_set(Reveal),
                hide.run_if(any).after(SimulationLightSystems::CheckLightVisibility),
            ),
        );
    let render_app = app.sub_app_mut(RenderApp);
    if let Some(mut extract) = render_app.take_extract() {
        render_app.set_extract(move |main_world, render_world| {
            reveal(main_world);
            extract(main_world, render_world);
            hide(main_world);
        });
    }
}

/// Cameras are despawned only after this: Bevy would keep the render entity of a disabled one.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Reveal;

/// On every internal camera.
#[derive(Component)]
pub(crate) struct Backstage;

pub(crate) fn spawn(world: &mut World, extras: impl Bundle) -> Entity {
    let camera = world.spawn((Camera3d::default(), Backstage, CLUSTERS, extras)).id();
    world.resource_mut::<Cameras>().0.push(camera);
    camera
}

fn for_each_camera(world: &mut World, change: fn(&mut EntityWorldMut)) {
    let mut cameras = std::mem::take(&mut world.resource_mut::<Cameras>().0);
    cameras.retain(|&camera| world.get_entity_mut(camera).map(|mut camera| change(&mut camera)).is_ok());
    world.resource_mut::<Cameras>().0 = cameras;
}

fn hide(world: &mut World) {
    for_each_camera(world, |camera| _ = camera.insert(Disabled));
}

fn reveal(world: &mut World) {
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

/// What a camera adds to the scene's light.
pub(crate) fn copy_surroundings(world: &mut World, from: Entity, to: Entity) {
    copy_each!(world, from, to: Exposure, DistanceFog, Skybox, EnvironmentMapLight, AmbientLight, ShadowFilteringMethod);
    copy(world, from, to, |_| NoIndirectDrawing);
}

/// All else that changes how a material is drawn. Post-processing is left to the game's camera.
pub(crate) fn copy_lens(world: &mut World, from: Entity, to: Entity) {
    copy_each!(world, from, to: Projection, Msaa, Hdr, CompositingSpace, Tonemapping, DebandDither, ColorGrading, MipBias);
}
