//! Making a custom material's own bindings, for the pages that draw it.

use std::any::TypeId;

use bevy::{
    ecs::system::StaticSystemParam,
    platform::collections::HashSet,
    prelude::*,
    render::{
        Extract, Render, RenderApp, RenderSystems, render_asset::prepare_assets, render_resource::*,
        renderer::RenderDevice, texture::GpuImage,
    },
};

use super::{CustomMaterials, material_type::Registration};
use crate::{
    bevy_internals::has_started_on_device,
    images::changed_asset,
    surface::{
        ExtractSurfaces,
        upload::{GpuPages, prepare_page_bind_groups},
    },
};

pub(super) fn add_systems<R: Registration>(app: &mut App) {
    let prepare = prepare_custom_bindings::<R>
        .run_if(|stale: Res<StaleMaterials<R::Material>>| !stale.0.is_empty())
        .in_set(RenderSystems::PrepareAssets)
        .after(prepare_assets::<GpuImage>)
        .before(prepare_page_bind_groups);
    app.sub_app_mut(RenderApp)
        .insert_resource(StaleMaterials::<R::Material>(Vec::new()))
        .add_systems(
            ExtractSchedule,
            extract_custom_materials::<R::Material>.run_if(has_started_on_device).after(ExtractSurfaces),
        )
        .add_systems(Render, prepare);
}

/// The pages whose custom bindings must be made in this frame, by their index, each with its material.
#[derive(Resource)]
struct StaleMaterials<M: Material>(Vec<(usize, M)>);

fn extract_custom_materials<M: Material>(
    (assets, types): (Extract<Res<Assets<M>>>, Extract<Res<CustomMaterials>>),
    mut events: Extract<MessageReader<AssetEvent<M>>>,
    cache: Res<PipelineCache>,
    (mut pages, mut stale): (ResMut<GpuPages>, ResMut<StaleMaterials<M>>),
) {
    let changed: HashSet<_> = events.read().filter_map(changed_asset).collect();
    let mut is_in_use = false;
    stale.0.clear();
    for (index, page) in pages.0.iter_mut().enumerate() {
        let Some(page) = page else { continue };
        let custom = page
            .key
            .custom
            .as_deref()
            .filter(|custom| custom.shaders.material.asset_type == TypeId::of::<M>());
        is_in_use |= custom.is_some();
        let Some(id) = custom.and_then(|custom| custom.asset?.try_typed::<M>().ok()) else { continue };
        page.has_stale_custom_bindings |= changed.contains(&id);
        if page.has_stale_custom_bindings {
            stale.0.extend(assets.get(id).map(|material| (index, material.clone())));
        }
    }
    if let Some(shaders) = types.get(TypeId::of::<M>()).filter(|_| is_in_use) {
        shaders.check_pipelines(&cache);
    }
}

fn prepare_custom_bindings<R: Registration>(
    (mut pages, mut stale): (ResMut<GpuPages>, ResMut<StaleMaterials<R::Material>>),
    (device, cache): (Res<RenderDevice>, Res<PipelineCache>),
    mut param: StaticSystemParam<<R::Material as AsBindGroup>::Param>,
    mut descriptor: Local<Option<BindGroupLayoutDescriptor>>,
) {
    let layout = cache.get_bind_group_layout(
        descriptor.get_or_insert_with(|| R::Material::bind_group_layout_descriptor(&device)),
    );
    for (index, material) in stale.0.drain(..) {
        let Some(Some(page)) = pages.0.get_mut(index) else { continue };
        let Some(shaders) = page.key.custom.as_ref().map(|custom| custom.shaders.clone()) else { continue };

        let mut builder = BindGroupBuilder::default();
        let built = if shaders.binds_base {
            material.build_bind_group(&layout, &device, &mut param, true, &mut builder)
        } else {
            R::own_bindings(&material, &layout, &device, &mut param, &mut builder)
        };
        match built {
            Ok(()) => page.set_custom_bindings(with_uploaded_data(builder, &device)),
            Err(AsBindGroupError::RetryNextUpdate) => {}
            Err(error) => shaders.fail(
                format_args!("its `build_bind_group` gives the error \"{error}\""),
                "Have that method add its bindings to the builder",
            ),
        }
    }
}

/// Bevy makes a buffer of plain data only in the bind groups that it creates itself.
fn with_uploaded_data(mut builder: BindGroupBuilder, device: &RenderDevice) -> UnpreparedBindingResources {
    for (_, resource) in builder.binding_resources.iter_mut() {
        if let UnpreparedBindingResource::Data(range) = resource {
            let contents = &builder.data_buffer[range.start as usize..range.end as usize];
            let descriptor = BufferInitDescriptor { label: None, contents, usage: BufferUsages::UNIFORM };
            *resource = UnpreparedBindingResource::Buffer(device.create_buffer_with_data(&descriptor));
        }
    }
    builder.binding_resources
}
