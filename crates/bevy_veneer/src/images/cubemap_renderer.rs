//! Drawing and filtering cubemaps on the GPU.
//!
//! Each face of each mipmap level is one render pass. The first level is projected from the game's image, with enough
//! bilinear taps per texel to cover the source. Each further level blurs the one before with a 3x3 tent filter. Its taps
//! are directions, so they cross the edges of faces and leave no seams. A level is then about as blurry as its texels
//! are wide, and a shader picks the level from the width of the reflected cone.
//!
//! Bevy's `EnvironmentMapLight` instead needs each level to hold the GGX lobe of one roughness. Those cubemaps are
//! made from the blurred one by importance sampling, where each sample reads the level that matches its solid angle, so
//! that a few dozen samples give no noise.

use std::sync::atomic::Ordering;

use bevy::{
    asset::{embedded_asset, load_embedded_asset},
    ecs::system::SystemParam,
    image::ImageSamplerDescriptor,
    platform::collections::HashMap,
    prelude::*,
    render::{
        MainWorld, Render, RenderApp, RenderStartup, RenderSystems,
        render_asset::RenderAssets,
        render_resource::{binding_types::*, *},
        renderer::{PendingCommandBuffers, RenderDevice, RenderQueue},
        texture::GpuImage,
    },
};
use veneer_math::environment::{Face, Layout};

use super::cubemap::{CubemapJob, CubemapQueue, CubemapSource};
use crate::bevy_internals::{PipelineCompilation, is_compiling};

/// The system that hands the requested cubemaps to the render world.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExtractCubemaps;

pub(super) fn plugin(app: &mut App) {
    embedded_asset!(app, "cubemap.wesl");
    let queue = CubemapQueue::default();
    queue.is_immediate.store(
        *app.world().resource::<PipelineCompilation>() == PipelineCompilation::Synchronous,
        Ordering::Relaxed,
    );
    let has_jobs = |queue: Res<CubemapQueue>| !queue.jobs.is_empty();
    app.insert_resource(queue.clone())
        .sub_app_mut(RenderApp)
        .insert_resource(queue)
        .add_systems(RenderStartup, init_cubemap_pipelines)
        .add_systems(ExtractSchedule, extract_cubemap_queue.in_set(ExtractCubemaps))
        .add_systems(Render, render_queued_cubemaps.run_if(has_jobs).in_set(RenderSystems::PrepareResources));
}

#[derive(ShaderType, Default)]
struct FaceUniform {
    /// The world directions of the face's right, bottom and centre.
    basis: Mat3,
    /// The columns of the matrix from a place on the face to one in its cell of the image.
    orientation: Vec4,
    /// The cell's first texel, and its size.
    cell: Vec4,
    layer: u32,
    /// This is one of the projection constants of `cubemap.wesl`.
    projection: u32,
    /// The face's width, in texels.
    side: f32,
    /// The source's texels that lie along the side of one of the face's.
    taps: u32,
    /// Whether the source holds sRGB in a format that does not say so.
    decode_srgb: u32,
    roughness: f32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum CubemapPass {
    Project,
    Blur,
    Light,
}

#[derive(Resource)]
pub(crate) struct CubemapPipelines {
    shader: Handle<Shader>,
    sampler: Sampler,
    pipelines: HashMap<(CubemapPass, TextureFormat), CachedRenderPipelineId>,
}

impl CubemapPass {
    fn layout(self) -> BindGroupLayoutDescriptor {
        let source = match self {
            Self::Project => (1, texture_2d_array(TextureSampleType::Float { filterable: false })),
            Self::Blur | Self::Light => (2, texture_cube(TextureSampleType::Float { filterable: true })),
        };
        let entries =
            ((0, uniform_buffer::<FaceUniform>(false)), source, (3, sampler(SamplerBindingType::Filtering)));
        BindGroupLayoutDescriptor::new(
            "veneer_cubemap",
            &BindGroupLayoutEntries::with_indices(ShaderStages::FRAGMENT, entries),
        )
    }
}

impl CubemapPipelines {
    /// Every pass, with each format that it draws into.
    const ALL: [(CubemapPass, TextureFormat); 5] = [
        (CubemapPass::Project, TextureFormat::Rgba8UnormSrgb),
        (CubemapPass::Blur, TextureFormat::Rgba8UnormSrgb),
        (CubemapPass::Project, TextureFormat::Rgba16Float),
        (CubemapPass::Blur, TextureFormat::Rgba16Float),
        (CubemapPass::Light, TextureFormat::Rgba16Float),
    ];

    fn request(
        &mut self,
        step: CubemapPass,
        format: TextureFormat,
        cache: &PipelineCache,
    ) -> CachedRenderPipelineId {
        *self.pipelines.entry((step, format)).or_insert_with(|| {
            cache.queue_render_pipeline(RenderPipelineDescriptor {
                label: Some("veneer_cubemap".into()),
                layout: vec![step.layout()],
                vertex: VertexState { shader: self.shader.clone(), ..default() },
                fragment: Some(FragmentState {
                    shader: self.shader.clone(),
                    entry_point: Some(["project", "blur", "light"][step as usize].into()),
                    targets: vec![Some(format.into())],
                    ..default()
                }),
                ..default()
            })
        })
    }
}

fn init_cubemap_pipelines(mut commands: Commands, assets: Res<AssetServer>, device: Res<RenderDevice>) {
    commands.insert_resource(CubemapPipelines {
        shader: load_embedded_asset!(assets.as_ref(), "cubemap.wesl"),
        sampler: device.create_sampler(&ImageSamplerDescriptor::linear().as_wgpu()),
        pipelines: default(),
    });
}

fn extract_cubemap_queue(mut main_world: ResMut<MainWorld>, mut conversions: ResMut<CubemapQueue>) {
    conversions.jobs.append(&mut main_world.resource_mut::<CubemapQueue>().jobs);
}

/// The commands are submitted with the frame's own. If they went ahead, a driver could make the rest of the frame's
/// preparation wait for them, as lavapipe does.
fn render_queued_cubemaps(
    mut queue: ResMut<CubemapQueue>,
    mut renderer: CubemapRenderer,
    mut pending: ResMut<PendingCommandBuffers>,
) {
    // The first job waits for every pipeline, so that all later jobs are done in the frame that asks for them.
    if !queue.is_immediate() {
        let all = CubemapPipelines::ALL
            .map(|(step, format)| renderer.pipelines.request(step, format, &renderer.cache));
        if all.iter().any(|&id| is_compiling(&renderer.cache, id)) {
            return;
        }
        queue.is_immediate.store(true, Ordering::Relaxed);
    }
    let mut unfinished: Vec<Handle<Image>> = Vec::new();
    queue.jobs.retain(|job| {
        let Some(job) = job.upgrade() else { return false };
        let (job, is_done) = &*job;
        // A sky's light is made from a cubemap that is earlier in the queue.
        let has_sources = !job.images.iter().any(|source| unfinished.contains(source));
        let commands = has_sources.then(|| renderer.encode(job)).flatten();
        let is_drawn = commands.is_some();
        pending.push(commands.map(CommandEncoder::finish));
        is_done.store(is_drawn, Ordering::Release);
        unfinished.extend((!is_drawn).then(|| job.cubemap.clone()));
        !is_drawn
    });
}

#[derive(SystemParam)]
pub(crate) struct CubemapRenderer<'w> {
    pipelines: ResMut<'w, CubemapPipelines>,
    images: Res<'w, RenderAssets<GpuImage>>,
    pub cache: ResMut<'w, PipelineCache>,
    device: Res<'w, RenderDevice>,
    queue: Res<'w, RenderQueue>,
}

impl CubemapRenderer<'_> {
    /// The commands that draw the job's cubemap, or `None` if an image or a pipeline is not ready.
    pub fn encode(&mut self, job: &CubemapJob) -> Option<CommandEncoder> {
        let images = job.images.iter().map(|image| self.images.get(image)).collect::<Option<Vec<_>>>()?;
        let cubemap = self.images.get(&job.cubemap)?;
        let steps = if job.task == CubemapSource::Light {
            [CubemapPass::Light; 2]
        } else {
            [CubemapPass::Project, CubemapPass::Blur]
        };
        let format = cubemap.texture_descriptor.format;
        let ids = steps.map(|step| self.pipelines.request(step, format, &self.cache));
        // With synchronous compilation, this finishes the pipelines that were just requested.
        if ids.iter().any(|&id| is_compiling(&self.cache, id)) {
            self.cache.process_queue();
        }
        let (first, others) =
            (self.cache.get_render_pipeline(ids[0])?, self.cache.get_render_pipeline(ids[1])?);
        let mut encoder =
            self.device.create_command_encoder(&CommandEncoderDescriptor { label: Some("veneer_cubemap") });
        let levels = cubemap.texture_descriptor.mip_level_count;
        for (level, face) in (0..levels).flat_map(|level| Face::ALL.map(|face| (level, face))) {
            let (step, pipeline) = if level == 0 { (steps[0], first) } else { (steps[1], others) };
            let index = match job.task {
                CubemapSource::Faces(first) if level == 0 => (face as usize + 6 - first) % 6,
                CubemapSource::Files(files) => files.cells()[face as usize].position.y as usize,
                _ => 0,
            };
            let Some(&image) = images.get(index) else { continue };
            let (binding, source) = match step {
                CubemapPass::Project => (1, view(image, TextureViewDimension::D2Array, 0, 0)),
                CubemapPass::Blur => (2, view(cubemap, TextureViewDimension::Cube, level - 1, 0)),
                CubemapPass::Light => (2, image.texture_view.clone()),
            };
            let mut uniform = UniformBuffer::from(FaceUniform {
                roughness: if levels == 1 { 1.0 } else { level as f32 / (levels - 1) as f32 },
                decode_srgb: job.undecoded.contains(&job.images[index].id()).into(),
                ..FaceUniform::new(face, cubemap.size_2d().x >> level, job.task, image)
            });
            uniform.write_buffer(&self.device, &self.queue);
            let bind_group = self.device.create_bind_group(
                "veneer_cubemap",
                &self.cache.get_bind_group_layout(&step.layout()),
                &BindGroupEntries::with_indices((
                    (0, &uniform),
                    (binding, &source),
                    (3, &self.pipelines.sampler),
                )),
            );
            let target = view(cubemap, TextureViewDimension::D2, level, face as u32);
            let attachment = RenderPassColorAttachment {
                view: &target,
                depth_slice: None,
                resolve_target: None,
                ops: default(),
            };
            let mut pass = encoder.begin_render_pass(&RenderPassDescriptor {
                color_attachments: &[Some(attachment)],
                ..default()
            });
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &*bind_group, &[]);
            pass.draw(0..3, 0..1);
        }
        Some(encoder)
    }
}

fn view(image: &GpuImage, dimension: TextureViewDimension, level: u32, layer: u32) -> TextureView {
    image.texture.create_view(&TextureViewDescriptor {
        dimension: Some(dimension),
        base_mip_level: level,
        mip_level_count: Some(1),
        base_array_layer: layer,
        ..default()
    })
}

impl FaceUniform {
    fn new(face: Face, side: u32, task: CubemapSource, image: &GpuImage) -> Self {
        let size = image.size_2d().as_vec2();
        let mut uniform = Self {
            basis: face.basis(),
            orientation: Mat2::IDENTITY.to_cols_array().into(),
            cell: Vec4::new(0.0, 0.0, size.x, size.y),
            side: side as f32,
            ..default()
        };
        let mut detail = size.x;
        match task {
            CubemapSource::Faces(_) | CubemapSource::Light => {}
            CubemapSource::Layers => uniform.layer = face as u32,
            CubemapSource::Files(files) => {
                uniform.orientation = files.cells()[face as usize].orientation.to_cols_array().into();
            }
            CubemapSource::Cells(arrangement) => {
                let (cell, grid) = (arrangement.cells()[face as usize], arrangement.grid().as_vec2());
                let corner = |cell: UVec2| (cell.as_vec2() * size / grid).round();
                let (min, max) = (corner(cell.position), corner(cell.position + 1));
                detail /= grid.x;
                uniform.cell = Vec4::new(min.x, min.y, max.x - min.x, max.y - min.y);
                uniform.orientation = cell.orientation.to_cols_array().into();
            }
            CubemapSource::Flat(layout) => {
                detail /= layout.faces_across() as f32;
                uniform.projection = match layout {
                    Layout::LatLongOpenExr => 2,
                    Layout::Sphere => 3,
                    Layout::Hemisphere => 4,
                    Layout::Angular => 5,
                    _ => 1,
                };
            }
        }
        uniform.taps = (detail / uniform.side).ceil().clamp(1.0, 8.0) as u32;
        uniform
    }
}
