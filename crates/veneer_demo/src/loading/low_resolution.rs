//! Drawing few pixels while a scene's meshes are added behind the loading screen.
//!
//! Those frames are drawn only for the pipelines that they ask for, and no pipeline depends on a size. The sizes are
//! changed in the render world alone, so that Bevy's shadow biases stay those of the real sizes.

use bevy::{
    camera::MainPassResolutionOverride,
    light::{DirectionalLightShadowMap, PointLightShadowMap},
    post_process::bloom::Bloom,
    prelude::*,
    render::{Extract, Render, RenderApp, RenderSystems, sync_world::RenderEntity},
};

use super::reveal::HiddenMeshes;

/// The greatest width and height of the main pass and of each shadow map.
const SIDE: u32 = 16;

pub fn plugin(app: &mut App) {
    app.sub_app_mut(RenderApp)
        .add_systems(ExtractSchedule, extract_resolutions)
        .add_systems(Render, (resize_shadow_maps, remove_bloom).in_set(RenderSystems::PrepareMeshes));
}

/// Those of directional lights, and those of point lights.
#[derive(Resource)]
struct ShadowMapSizes([usize; 2]);

fn extract_resolutions(
    mut commands: Commands,
    hidden: Extract<Res<HiddenMeshes>>,
    (directional, point): (Extract<Res<DirectionalLightShadowMap>>, Extract<Res<PointLightShadowMap>>),
    cameras: Extract<Query<(RenderEntity, &Camera)>>,
) {
    let is_low = !hidden.is_empty();
    commands.insert_resource(ShadowMapSizes(match is_low {
        true => [SIDE as usize; 2],
        false => [directional.size, point.size],
    }));
    for (entity, camera) in &cameras {
        let low_size =
            camera.physical_viewport_size().filter(|_| is_low).map(|size| size.min(UVec2::splat(SIDE)));
        match low_size {
            Some(size) => commands.entity(entity).insert(MainPassResolutionOverride(size)),
            None => commands.entity(entity).remove::<MainPassResolutionOverride>(),
        };
    }
}

fn resize_shadow_maps(
    sizes: Res<ShadowMapSizes>,
    (mut directional, mut point): (ResMut<DirectionalLightShadowMap>, ResMut<PointLightShadowMap>),
) {
    [directional.size, point.size] = sizes.0;
}

/// Bloom has a resolution of its own. Bevy extracts it again in every frame.
fn remove_bloom(mut commands: Commands, cameras: Query<Entity, With<MainPassResolutionOverride>>) {
    for camera in &cameras {
        commands.entity(camera).remove::<Bloom>();
    }
}
