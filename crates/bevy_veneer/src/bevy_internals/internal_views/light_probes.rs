//! The environment light, reflection probes and irradiance volumes of the internal views.
//!
//! Only Bevy can put a `LightProbe` into a view's list. So a view gets a list without any, which has their textures, and
//! their numbers are written over the empty ones that Bevy uploads.
//!
//! Assumes: the uniform starts with the reflection probes, the irradiance volumes and their two counts, laid out as
//! `LightProbes` is in `mesh_view_types.wesl`.
//!
//! Checked by: `reflection_probes_and_irradiance_volumes_light_a_reflection`.

use std::{any::TypeId, marker::PhantomData};

use bevy::{
    light::{IrradianceVolume, LightProbe, cluster::ClusterVisibilityClass},
    math::FloatOrd,
    pbr::{
        LightProbeComponent, LightProbesBuffer, MAX_VIEW_LIGHT_PROBES, RenderViewLightProbes,
        ViewLightProbesUniformOffset,
    },
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems, render_asset::RenderAssets, renderer::RenderQueue,
        texture::GpuImage,
    },
};

use super::{
    ExtractInternalViews, InternalViews, RenderInternalViews,
    extract::{extract_internal_views, has_extracted_views},
};

/// One `LightProbe` of the shaders.
type Record = [Vec4; 7];

pub(super) fn plugin(app: &mut App) {
    add_kind::<EnvironmentMapLight, 0>(app.sub_app_mut(RenderApp));
    add_kind::<IrradianceVolume, 1>(app.sub_app_mut(RenderApp));
}

fn add_kind<C: LightProbeComponent, const KIND: u64>(app: &mut SubApp) {
    let is_used = |lights: Extract<Query<(), With<C>>>, lit: Query<(), With<Records<C>>>| {
        !(lights.is_empty() && lit.is_empty())
    };
    app.add_systems(
        ExtractSchedule,
        extract_light_probes::<C>
            .run_if(has_extracted_views.and_then(is_used))
            .in_set(ExtractInternalViews)
            .after(extract_internal_views),
    )
    .add_systems(
        Render,
        write_light_probes::<C, KIND>
            .run_if(any_with_component::<Records<C>>)
            .in_set(RenderSystems::PrepareResourcesFlush),
    );
}

#[derive(Component)]
struct Records<C: Component>(Vec<Record>, PhantomData<C>);

fn extract_light_probes<C: LightProbeComponent>(
    mut commands: Commands,
    (views, cameras): (Extract<Res<InternalViews>>, Extract<Query<&C>>),
    probes: Extract<Query<(Entity, &GlobalTransform, &LightProbe, &C, C::QueryData)>>,
    (entities, images): (Res<RenderInternalViews>, Res<RenderAssets<GpuImage>>),
    lit: Query<(), With<Records<C>>>,
) {
    for state in &views.list {
        let Some(&entity) = entities.get(&state.id) else { continue };
        let own = state.view.camera.and_then(|camera| cameras.get(camera).ok());
        let mut list = C::create_render_view_light_probes(own, &images);
        let visible = probes.iter_many(state.visible.get(TypeId::of::<ClusterVisibilityClass>())).matched();
        let mut loaded: Vec<_> = visible.filter_map(|probe| Some((probe.3.id(&images)?, probe))).collect();
        let eye = state.view.world_from_view.translation;
        loaded.sort_by_key(|(_, probe)| (FloatOrd(probe.1.translation_vec3a().distance(eye)), probe.0));

        let mut records = Vec::new();
        for (textures, (probe, transform, bounds, light, data)) in
            loaded.into_iter().take(MAX_VIEW_LIGHT_PROBES)
        {
            let bound = &mut list.binding_index_to_textures;
            let binding = bound.iter().position(|known| *known == textures).unwrap_or_else(|| {
                bound.push(textures);
                bound.len() - 1
            });
            list.main_entity_to_render_light_probe_index.insert(probe.into(), records.len() as u32);
            let world_from_light = light.get_world_from_light_matrix(&transform.affine());
            let light_from_world = Mat4::from(world_from_light.inverse());
            records.push([
                light_from_world.row(0),
                light_from_world.row(1),
                light_from_world.row(2),
                bounds.falloff.extend(world_from_light.transform_vector3(Vec3::ONE).length()),
                light.parallax_correction_bounds(&data).extend(light.intensity()),
                world_from_light.translation.extend(f32::from_bits(binding as u32)),
                Vec4::splat(f32::from_bits(light.flags(&data).bits().into())),
            ]);
        }
        if !list.binding_index_to_textures.is_empty() {
            commands.entity(entity).try_insert((list, Records::<C>(records, PhantomData)));
        } else if lit.contains(entity) {
            commands.entity(entity).remove::<(RenderViewLightProbes<C>, Records<C>)>();
        }
    }
}

/// `KIND` is the position of this kind's array and count in the uniform. Reading `LightProbesBuffer` is what orders
/// this system after Bevy's upload.
fn write_light_probes<C: Component, const KIND: u64>(
    views: Query<(&Records<C>, &ViewLightProbesUniformOffset)>,
    (uniforms, queue): (Res<LightProbesBuffer>, Res<RenderQueue>),
) {
    let Some(buffer) = uniforms.buffer() else { return };
    let array = size_of::<[Record; MAX_VIEW_LIGHT_PROBES]>() as u64;
    for (Records(records, _), offset) in views.iter().filter(|(records, _)| !records.0.is_empty()) {
        let start = u64::from(**offset);
        queue.write_buffer(buffer, start + KIND * array, bytemuck::cast_slice(records));
        queue.write_buffer(buffer, start + 2 * array + KIND * 4, &(records.len() as u32).to_le_bytes());
    }
}
