//! What billboards need of each camera: a depth prepass to be soft, and the size of a logical pixel.

use bevy::{
    camera::MainPassResolutionOverride,
    core_pipeline::prepass::DepthPrepass,
    ecs::entity::EntityHashMap,
    prelude::*,
    render::{Extract, Render, RenderApp, RenderSystems, camera::ExtractedCamera, sync_world::RenderEntity},
};

use super::sync::{SizedInPixels, SoftBillboard};
use crate::{
    bevy_internals::{ReflectedViews, ViewUniformWriter},
    schedule::InternalSystems,
};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        add_depth_prepasses.run_if(any_with_component::<SoftBillboard>).in_set(InternalSystems::Sorting),
    );
    app.sub_app_mut(RenderApp)
        .init_resource::<ScaleFactors>()
        .add_systems(ExtractSchedule, extract_scale_factors.ambiguous_with_all())
        .add_systems(
            Render,
            write_pixel_scales
                .run_if(|factors: Res<ScaleFactors>| !factors.0.is_empty())
                .in_set(RenderSystems::PrepareBindGroups)
                .ambiguous_with_all(),
        );
}

/// A camera keeps it, because each change makes Bevy compile the pipelines of every mesh again.
fn add_depth_prepasses(
    mut commands: Commands,
    cameras: Query<Entity, (With<Camera3d>, Without<DepthPrepass>)>,
) {
    for camera in &cameras {
        commands.entity(camera).try_insert(DepthPrepass);
    }
}

/// That of each camera's target, by its render entity. It is empty while no billboard needs them.
#[derive(Resource, Default)]
struct ScaleFactors(EntityHashMap<f32>);

fn extract_scale_factors(
    cameras: Extract<Query<(RenderEntity, &Camera)>>,
    billboards: Extract<Query<(), With<SizedInPixels>>>,
    mut factors: ResMut<ScaleFactors>,
) {
    factors.0.clear();
    if !billboards.is_empty() {
        factors.0.extend(
            cameras.iter().map(|(view, camera)| (view, camera.target_scaling_factor().unwrap_or(1.0))),
        );
    }
}

fn write_pixel_scales(
    views: Query<(Entity, &ExtractedCamera, Option<&MainPassResolutionOverride>)>,
    (factors, reflected): (Res<ScaleFactors>, Res<ReflectedViews>),
    uniforms: ViewUniformWriter,
) {
    for (viewer, camera, lowered) in
        views.iter().filter(|&(view, ..)| reflected.entities().all(|it| it != view))
    {
        // A probe has no logical pixels.
        let scale = factors.0.get(&viewer).copied().unwrap_or(1.0);
        uniforms.write_pixel_scale(viewer, scale);

        // A reflected view has the size of its camera's main pass, which an upscaler lowers.
        let sizes = lowered.zip(camera.physical_viewport_size);
        let share = sizes.map_or(1.0, |(lowered, output)| lowered.y as f32 / output.y as f32);
        for view in reflected.0.iter().filter(|group| group.viewer == viewer).flat_map(|group| &group.views) {
            uniforms.write_pixel_scale(view.entity, scale * share);
        }
    }
}
