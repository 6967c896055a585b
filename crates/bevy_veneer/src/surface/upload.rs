//! The render world's copy of each page: its table's buffer and its bind group.

use std::sync::Arc;

use bevy::{
    ecs::system::{SystemParam, SystemState},
    material::MaterialProperties,
    pbr::MaterialBindGroupIndex,
    prelude::*,
    render::{
        GpuResourceAppExt, Render, RenderApp, RenderSystems,
        render_asset::{RenderAssets, prepare_assets},
        render_resource::*,
        renderer::{RenderDevice, RenderQueue},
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
use crate::bevy_internals::MaterialRegistry;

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
pub(super) struct GpuPages(Vec<Option<GpuPage>>);

struct GpuPage {
    serial: u64,
    key: Arc<MaterialKey>,
    properties: Arc<MaterialProperties>,
    group: MaterialBindGroupIndex,
    /// How many slots Bevy has been told of.
    slots: u32,
    table: Option<Buffer>,
    /// The views of the images in the bind group. It is `None` if the bind group must be made anew.
    bound_images: Option<Vec<Option<TextureViewId>>>,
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

    let (mut uploaded, mut registry, device, queue) = state.get_mut(world)?;
    uploaded.0.resize_with(pages.pages.len(), || None);
    for (gpu, page) in uploaded.0.iter_mut().zip(&pages.pages) {
        if let Some(gone) = gpu.take_if(|gpu| page.as_ref().is_none_or(|page| page.serial != gpu.serial)) {
            registry.remove(gone.serial, gone.group, gone.slots);
        }
    }
    for (index, properties) in new {
        let (page, group) = (pages.page(index), registry.reserve_bind_group());
        uploaded.0[index] = Some(GpuPage {
            serial: page.serial,
            key: page.key.clone(),
            properties,
            group,
            slots: 0,
            table: None,
            bound_images: None,
        });
    }
    let mut changed = Vec::new();
    for (gpu, page) in uploaded.0.iter_mut().zip(&mut pages.pages) {
        let (Some(gpu), Some(page)) = (gpu, page) else { continue };
        for slot in gpu.slots..page.row_count() {
            registry.add_slot(gpu.serial, gpu.group, slot, gpu.properties.clone());
        }
        gpu.slots = page.row_count();
        page.take_changed_slots(&mut changed);
        gpu.write_table(page, &changed, kind, &device, &queue);
    }
    Ok(())
}

impl GpuPage {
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
struct BindingResolver<'w> {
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

    fn resolve(&mut self, value: &BindingValue) -> OwnedBindingResource {
        let sampler = |sampler| OwnedBindingResource::Sampler(SamplerBindingType::Filtering, sampler);
        let flat = |view| OwnedBindingResource::TextureView(TextureViewDimension::D2, view);
        match value {
            &BindingValue::Image(ref image, dimension) => {
                let image = self.image(image, dimension).unwrap_or(self.fallback.get(dimension));
                OwnedBindingResource::TextureView(dimension, image.texture_view.clone())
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
            &BindingValue::Shared(name, size) => {
                OwnedBindingResource::Buffer(self.shared.get(name, size, &self.device).clone())
            }
        }
    }
}

/// Makes the bind group of each page that is new, whose table has moved, or one of whose images has been replaced.
fn prepare_page_bind_groups(
    mut pages: ResMut<GpuPages>,
    mut resolver: BindingResolver,
    mut registry: MaterialRegistry,
) {
    let has_new_images = resolver.images.is_changed();
    for page in pages.0.iter_mut().flatten().filter(|page| has_new_images || page.bound_images.is_none()) {
        let images = Some(resolver.image_views(&page.key));
        let (true, Some(table), Some(layout)) =
            (page.bound_images != images, &page.table, &page.properties.material_layout)
        else {
            continue;
        };
        let bindings =
            page.key.bindings.iter().map(|binding| (binding.number, resolver.resolve(&binding.value)));
        let bindings = bindings.chain([(TABLE_BINDING, OwnedBindingResource::Buffer(table.clone()))]);
        registry.set_bind_group(page.group, layout, BindingResources(bindings.collect()));
        page.bound_images = images;
    }
}
