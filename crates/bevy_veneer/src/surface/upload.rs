//! The render world's copy of each page: its table's buffer and its bind group.

use std::sync::Arc;

use bevy::{
    ecs::system::{SystemParam, SystemState},
    material::MaterialProperties,
    pbr::RenderMaterialInstances,
    prelude::*,
    render::{
        GpuResourceAppExt, Render, RenderApp, RenderSystems,
        material_bind_groups::{FallbackBuffer, MaterialBindGroupIndex, RenderMaterialBindings},
        render_asset::{RenderAssetBytesPerFrameLimiter, RenderAssets, prepare_assets},
        render_resource::*,
        renderer::{RenderDevice, RenderQueue},
        storage::GpuShaderBuffer,
        sync_world::MainEntity,
        texture::{FallbackImage, GpuImage},
    },
};

use super::{
    BindingValue, DataTexture, Samplers, SharedBuffers,
    builder::TABLE_BINDING,
    key::MaterialKey,
    pages::{MaterialPages, Page, TableKind},
    pipeline::material_properties,
};
use crate::bevy_internals::{MaterialRegistry, manual_material_id};

/// Changed rows that are less than this many vectors apart are uploaded together, since each upload has a fixed cost.
const MAX_GAP: usize = 2048;

pub(super) fn plugin(app: &mut App) {
    let has_pages = |pages: Res<GpuPages>| pages.0.iter().any(Option::is_some);
    app.init_resource::<MaterialPages>().sub_app_mut(RenderApp).init_gpu_resource::<GpuPages>().add_systems(
        Render,
        prepare_page_bind_groups
            .run_if(has_pages)
            .in_set(RenderSystems::PrepareAssets)
            .after(prepare_assets::<GpuImage>),
    );
}

/// Each is at the index of its page in `MaterialPages`.
#[derive(Resource, Default)]
pub(super) struct GpuPages(pub Vec<Option<GpuPage>>);

pub(super) struct GpuPage {
    serial: u64,
    pub key: Arc<MaterialKey>,
    properties: Arc<MaterialProperties>,
    group: MaterialBindGroupIndex,
    /// How many slots Bevy has been told of.
    slots: u32,
    table: Option<Buffer>,
    /// The views of the images in the bind group. It is `None` if the bind group must be made anew.
    bound_images: Option<Vec<Option<TextureViewId>>>,
    /// A custom material's own bindings. It is `None` until they can be made, as while their images load.
    custom_bindings: Option<UnpreparedBindingResources>,
    /// Whether those must be made anew.
    pub has_stale_custom_bindings: bool,
    /// Whether `RenderAssetBytesPerFrame` may be holding one of its images back.
    pub awaits_images: bool,
    /// Whether Bevy draws its meshes.
    is_drawn: bool,
    /// A copy of what the bind group holds, if each view replaces some of it.
    view_template: Option<UnpreparedBindingResources>,
}

pub(super) type UploadParams<'w> =
    (ResMut<'w, GpuPages>, MaterialRegistry<'w>, Res<'w, RenderDevice>, Res<'w, RenderQueue>);

/// Brings the render world's pages up to date with the main world's, and uploads the rows that have changed.
pub(super) fn upload_pages(
    world: &mut World,
    state: &mut SystemState<UploadParams>,
    pages: &mut MaterialPages,
    kind: TableKind,
) -> Result {
    let uploaded = &world.resource::<GpuPages>().0;
    let is_new = |&(index, page): &(usize, &Page)| {
        uploaded.get(index).and_then(Option::as_ref).is_none_or(|gpu| gpu.serial != page.serial)
    };
    let live = pages.pages.iter().enumerate().filter_map(|(index, page)| Some((index, page.as_ref()?)));
    let new: Vec<_> = live
        .filter(is_new)
        .map(|(index, page)| (index, material_properties(world, &page.key, kind)))
        .collect();

    let delays_uploads = world.resource::<RenderAssetBytesPerFrameLimiter>().max_bytes.is_some();
    let (mut uploaded, mut registry, device, queue) = state.get_mut(world)?;
    uploaded.0.resize_with(pages.pages.len(), || None);
    for (gpu, page) in uploaded.0.iter_mut().zip(&pages.pages) {
        if let Some(gone) = gpu.take_if(|gpu| page.as_ref().is_none_or(|page| page.serial != gpu.serial)) {
            registry.remove(gone.serial, gone.group, gone.slots);
        }
    }
    for (index, properties) in new {
        let (page, group) = (pages.page(index), registry.reserve_bind_group());
        let custom = page.key.custom.as_deref();
        let is_loading = custom.is_some_and(|custom| custom.shaders.is_loading);
        let has_bindings = custom.is_some_and(|custom| custom.asset.is_some());
        uploaded.0[index] = Some(GpuPage {
            serial: page.serial,
            key: page.key.clone(),
            properties,
            group,
            slots: 0,
            table: None,
            bound_images: None,
            custom_bindings: (!is_loading && !has_bindings).then(default),
            has_stale_custom_bindings: has_bindings,
            awaits_images: delays_uploads,
            is_drawn: !is_loading,
            view_template: None,
        });
    }
    let mut changed = Vec::new();
    for (gpu, page) in uploaded.0.iter_mut().zip(&mut pages.pages) {
        let (Some(gpu), Some(page)) = (gpu, page) else { continue };
        registry.set_slots(
            gpu.serial,
            gpu.group,
            gpu.slots..page.row_count(),
            gpu.is_drawn.then_some(&gpu.properties),
        );
        gpu.slots = page.row_count();
        page.take_changed_slots(&mut changed);
        gpu.write_table(page, &changed, kind, &device, &queue);
    }
    Ok(())
}

impl GpuPage {
    /// None of them may be `UnpreparedBindingResource::Data`.
    pub fn set_custom_bindings(&mut self, bindings: UnpreparedBindingResources) {
        (self.custom_bindings, self.has_stale_custom_bindings, self.bound_images) =
            (Some(bindings), false, None);
    }

    fn write_table(
        &mut self,
        page: &Page,
        changed: &[u32],
        kind: TableKind,
        device: &RenderDevice,
        queue: &RenderQueue,
    ) {
        let bytes = |vectors: usize| (vectors * size_of::<Vec4>()) as u64;
        let write = |buffer: &Buffer, start: usize, end: usize| {
            queue.write_buffer(buffer, bytes(start), bytemuck::cast_slice(&page.table[start..end]))
        };
        if let Some(buffer) = self.table.as_ref().filter(|buffer| buffer.size() >= bytes(page.table.len())) {
            let stride = page.stride();
            for run in changed.chunk_by(|a, b| (b - a) as usize * stride <= MAX_GAP) {
                write(buffer, 1 + run[0] as usize * stride, 1 + (run[run.len() - 1] as usize + 1) * stride);
            }
            return;
        }
        let (vectors, usage) = match kind {
            TableKind::Storage(most) => {
                (page.table.len().next_power_of_two().min(most), BufferUsages::STORAGE)
            }
            TableKind::Uniform(vectors) => (vectors, BufferUsages::UNIFORM),
        };
        let usage = usage | BufferUsages::COPY_DST;
        let buffer = device.create_buffer(&BufferDescriptor {
            label: Some("veneer_parameters"),
            size: bytes(vectors),
            usage,
            mapped_at_creation: false,
        });
        write(&buffer, 0, page.table.len());
        (self.table, self.bound_images) = (Some(buffer), None);
    }
}

#[derive(SystemParam)]
pub(super) struct BindingResolver<'w> {
    images: Res<'w, RenderAssets<GpuImage>>,
    fallback: Res<'w, FallbackImage>,
    samplers: ResMut<'w, Samplers>,
    default_sampler: Res<'w, DefaultImageSamplerDescriptor>,
    shared: ResMut<'w, SharedBuffers>,
    device: Res<'w, RenderDevice>,
    queue: Res<'w, RenderQueue>,
}

impl BindingResolver<'_> {
    /// The image, if it has been uploaded and still is of the kind that the binding takes. The game can replace it with
    /// one of another kind while a mesh keeps its earlier look.
    fn image(&self, handle: &Handle<Image>, dimension: TextureViewDimension) -> Option<&GpuImage> {
        self.images.get(handle).filter(|image| {
            let (texture, view) = (&image.texture_descriptor, image.texture_view_descriptor.as_ref());
            let usual = match (texture.dimension, texture.size.depth_or_array_layers) {
                (TextureDimension::D1, _) => TextureViewDimension::D1,
                (TextureDimension::D2, 1) => TextureViewDimension::D2,
                (TextureDimension::D2, _) => TextureViewDimension::D2Array,
                (TextureDimension::D3, _) => TextureViewDimension::D3,
            };
            view.and_then(|view| view.dimension).unwrap_or(usual) == dimension
                && texture.format.sample_type(None, Some(self.device.features()))
                    == Some(TextureSampleType::Float { filterable: true })
                && texture.usage.contains(TextureUsages::TEXTURE_BINDING)
                && texture.sample_count == 1
        })
    }

    fn image_views(&self, key: &MaterialKey) -> Vec<Option<TextureViewId>> {
        let images = key.bindings.iter().filter_map(|binding| match &binding.value {
            BindingValue::Image(image, _) | BindingValue::IntegerImage(image) => Some(self.images.get(image)),
            _ => None,
        });
        images.map(|image| image.map(|image| image.texture_view.id())).collect()
    }

    fn resolve(&mut self, value: &BindingValue) -> UnpreparedBindingResource {
        let sampler = |sampler| UnpreparedBindingResource::Sampler(SamplerBindingType::Filtering, sampler);
        let flat = |view| UnpreparedBindingResource::TextureView(TextureViewDimension::D2, view);
        match value {
            &BindingValue::Image(ref image, dimension) => {
                let image = self.image(image, dimension).unwrap_or(self.fallback.get(dimension));
                UnpreparedBindingResource::TextureView(dimension, image.texture_view.clone())
            }
            BindingValue::IntegerImage(image) => flat(match self.images.get(image) {
                Some(image) => image.texture_view.clone(),
                None => {
                    DataTexture { size: UVec2::ONE, bytes: [0; 16].into() }.upload(&self.device, &self.queue)
                }
            }),
            BindingValue::Data(data) => flat(data.upload(&self.device, &self.queue)),
            BindingValue::Sampler(choice) => {
                sampler(self.samplers.get(choice, &self.default_sampler, &self.device))
            }
            &BindingValue::Shared(buffer) => {
                UnpreparedBindingResource::Buffer(self.shared.get(buffer, &self.device).clone())
            }
        }
    }
}

/// Makes the bind group of each page that is new, whose table has moved, or one of whose images has been replaced.
pub(super) fn prepare_page_bind_groups(
    mut pages: ResMut<GpuPages>,
    mut resolver: BindingResolver,
    mut registry: MaterialRegistry,
    limiter: Res<RenderAssetBytesPerFrameLimiter>,
) {
    let has_new_images = resolver.images.is_changed();
    for page in pages.0.iter_mut().flatten().filter(|page| has_new_images || page.bound_images.is_none()) {
        // As with Bevy's own materials, a mesh waits for its images, and keeps its bind group while one is replaced.
        let images = resolver.image_views(&page.key);
        page.awaits_images = limiter.max_bytes.is_some() && images.contains(&None);
        let has_images = !page.awaits_images || page.bound_images.is_some();
        if page.is_drawn != (page.custom_bindings.is_some() && has_images) {
            page.is_drawn = !page.is_drawn;
            registry.set_slots(
                page.serial,
                page.group,
                0..page.slots,
                page.is_drawn.then_some(&page.properties),
            );
        }

        let images = Some(images);
        let (true, Some(table), Some(layout), Some(custom)) = (
            page.bound_images != images && !page.awaits_images,
            &page.table,
            &page.properties.material_layout,
            &page.custom_bindings,
        ) else {
            continue;
        };
        let own = page.key.bindings.iter().map(|binding| (binding.number, resolver.resolve(&binding.value)));
        let own = own.chain([(TABLE_BINDING, UnpreparedBindingResource::Buffer(table.clone()))]).collect();
        let bindings = overlaid(custom, own);
        page.view_template = page.key.varies_by_view.map(|_| overlaid(&bindings, Vec::new()));
        registry.set_bind_group(page.group, layout, bindings);
        page.bound_images = images;
    }
}

/// `above`, and copies of those of `below` whose numbers it does not have.
fn overlaid(
    below: &UnpreparedBindingResources,
    mut above: Vec<(u32, UnpreparedBindingResource)>,
) -> UnpreparedBindingResources {
    use UnpreparedBindingResource::*;
    for (number, resource) in below.iter() {
        let copy = match resource {
            _ if above.iter().any(|(taken, _)| taken == number) => continue,
            Buffer(buffer) => Buffer(buffer.clone()),
            TextureView(dimension, view) => TextureView(*dimension, view.clone()),
            Sampler(kind, sampler) => Sampler(*kind, sampler.clone()),
            ShaderBuffer(handle) => ShaderBuffer(handle.clone()),
            Data(range) => Data(range.clone()),
        };
        above.push((*number, copy));
    }
    UnpreparedBindingResources(above)
}

/// Makes a view's own bind groups, for the materials that vary by view.
#[derive(SystemParam)]
pub(crate) struct PageBindGroups<'w> {
    pages: Res<'w, GpuPages>,
    instances: Res<'w, RenderMaterialInstances>,
    bindings: Res<'w, RenderMaterialBindings>,
    device: Res<'w, RenderDevice>,
    cache: Res<'w, PipelineCache>,
    buffers: Res<'w, RenderAssets<GpuShaderBuffer>>,
    fallback_buffer: Res<'w, FallbackBuffer>,
}

impl PageBindGroups<'_> {
    /// The bind group that `mesh` is drawn with, but with other resources for those of these shader defs that it binds.
    pub fn with(&self, mesh: Entity, resources: Vec<(&str, UnpreparedBindingResource)>) -> Option<BindGroup> {
        let material = self.instances.instances.get(&MainEntity::from(mesh))?.asset_id;
        let slot = self.bindings.get(&material)?.slot.0;
        let page =
            self.pages.0.iter().flatten().find(|page| manual_material_id(page.serial, slot) == material)?;
        let numbered = resources
            .into_iter()
            .filter_map(|(name, resource)| Some((page.key.binding_number(name)?, resource)));
        let bindings = overlaid(page.view_template.as_ref()?, numbered.collect());
        let entries: Vec<_> = bindings
            .iter()
            .map(|(number, resource)| BindGroupEntry {
                binding: *number,
                resource: resource.get_binding(&self.fallback_buffer, &self.buffers),
            })
            .collect();
        let layout = self.cache.get_bind_group_layout(page.properties.material_layout.as_ref()?);
        Some(self.device.create_bind_group("veneer_surface_in_view", &layout, &entries))
    }
}
