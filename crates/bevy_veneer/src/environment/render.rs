//! Drawing a cubemap: its first level from the game's image, and each other from the one before.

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
        renderer::{RenderDevice, RenderQueue},
        texture::GpuImage,
    },
};
use veneer_math::environment::{Face, Layout};

use super::cubemap::{Conversions, Job, Task};

pub(super) fn plugin(app: &mut App) {
    embedded_asset!(app, "convert.wgsl");
    app.sub_app_mut(RenderApp)
        .init_resource::<Conversions>()
        .add_systems(RenderStartup, init_converter)
        .add_systems(ExtractSchedule, extract_conversions)
        .add_systems(Render, convert.in_set(RenderSystems::PrepareResources));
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
    /// One of the constants of `convert.wgsl`.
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
enum Step {
    Project,
    Blur,
    Light,
}

#[derive(Resource)]
pub(crate) struct Converter {
    shader: Handle<Shader>,
    sampler: Sampler,
    pipelines: HashMap<(Step, TextureFormat), CachedRenderPipelineId>,
}

impl Step {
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

impl Converter {
    fn pipeline<'a>(
        &mut self,
        step: Step,
        format: TextureFormat,
        cache: &'a PipelineCache,
    ) -> Option<&'a RenderPipeline> {
        let id = self.pipelines.entry((step, format)).or_insert_with(|| {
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
        });
        cache.get_render_pipeline(*id)
    }
}

fn init_converter(mut commands: Commands, assets: Res<AssetServer>, device: Res<RenderDevice>) {
    commands.insert_resource(Converter {
        shader: load_embedded_asset!(assets.as_ref(), "convert.wgsl"),
        sampler: device.create_sampler(&ImageSamplerDescriptor::linear().as_wgpu()),
        pipelines: default(),
    });
}

fn extract_conversions(mut main_world: ResMut<MainWorld>, mut conversions: ResMut<Conversions>) {
    conversions.0.append(&mut main_world.resource_mut::<Conversions>().0);
}

fn convert(mut conversions: ResMut<Conversions>, mut painter: Painter) {
    conversions.0.retain(|job| {
        job.upgrade().is_some_and(|job| {
            let (job, is_done) = &*job;
            is_done.store(painter.paint(job), Ordering::Release);
            !is_done.load(Ordering::Relaxed)
        })
    });
}

#[derive(SystemParam)]
pub(crate) struct Painter<'w> {
    converter: ResMut<'w, Converter>,
    images: Res<'w, RenderAssets<GpuImage>>,
    cache: Res<'w, PipelineCache>,
    device: Res<'w, RenderDevice>,
    queue: Res<'w, RenderQueue>,
}

impl Painter<'_> {
    /// Whether the images and the pipelines were ready.
    pub fn paint(&mut self, job: &Job) -> bool {
        let images: Option<Vec<&GpuImage>> = job.images.iter().map(|image| self.images.get(image)).collect();
        let (Some(images), Some(cubemap)) = (images, self.images.get(&job.cubemap)) else { return false };
        let steps = if job.task == Task::Light { [Step::Light; 2] } else { [Step::Project, Step::Blur] };
        let format = cubemap.texture_descriptor.format;
        let [Some(first), Some(others)] =
            steps.map(|step| self.converter.pipeline(step, format, &self.cache))
        else {
            return false;
        };
        let mut encoder =
            self.device.create_command_encoder(&CommandEncoderDescriptor { label: Some("veneer_cubemap") });
        let levels = cubemap.texture_descriptor.mip_level_count;
        for (level, face) in (0..levels).flat_map(|level| Face::ALL.map(|face| (level, face))) {
            let (step, pipeline) = if level == 0 { (steps[0], first) } else { (steps[1], others) };
            let image = match job.task {
                Task::Faces(first) if level == 0 => images.get((face as usize + 6 - first) % 6),
                _ => images.first(),
            };
            let Some(&image) = image else { continue };
            let (binding, source) = match step {
                Step::Project => (1, view(image, TextureViewDimension::D2Array, 0, 0)),
                Step::Blur => (2, view(cubemap, TextureViewDimension::Cube, level - 1, 0)),
                Step::Light => (2, image.texture_view.clone()),
            };
            let mut uniform = UniformBuffer::from(FaceUniform {
                roughness: if levels == 1 { 1.0 } else { level as f32 / (levels - 1) as f32 },
                ..FaceUniform::new(face, cubemap.size_2d().x >> level, job.task, image)
            });
            uniform.write_buffer(&self.device, &self.queue);
            let bind_group = self.device.create_bind_group(
                "veneer_cubemap",
                &self.cache.get_bind_group_layout(&step.layout()),
                &BindGroupEntries::with_indices((
                    (0, &uniform),
                    (binding, &source),
                    (3, &self.converter.sampler),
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
        self.queue.submit([encoder.finish()]);
        true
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
    fn new(face: Face, side: u32, task: Task, image: &GpuImage) -> Self {
        let size = image.size_2d().as_vec2();
        let mut uniform = Self {
            basis: face.basis(),
            orientation: Mat2::IDENTITY.to_cols_array().into(),
            cell: Vec4::new(0.0, 0.0, size.x, size.y),
            side: side as f32,
            decode_srgb: (image.texture_descriptor.format == TextureFormat::Rgba16Unorm).into(),
            ..default()
        };
        let mut detail = size.x;
        match task {
            Task::Faces(_) | Task::Light => {}
            Task::Layers => uniform.layer = face as u32,
            Task::Flat(layout) => {
                detail /= layout.faces_across() as f32;
                if let Some(cell) = layout.cells().map(|cells| cells[face as usize]) {
                    let corner = |cell: UVec2| (cell.as_vec2() * size / layout.grid().as_vec2()).round();
                    let (min, max) = (corner(cell.position), corner(cell.position + 1));
                    uniform.cell = Vec4::new(min.x, min.y, max.x - min.x, max.y - min.y);
                    uniform.orientation = cell.orientation.to_cols_array().into();
                } else {
                    uniform.projection = match layout {
                        Layout::LatLongOpenExr => 2,
                        Layout::Sphere => 3,
                        Layout::Hemisphere => 4,
                        _ => 1,
                    };
                }
            }
        }
        uniform.taps = (detail / uniform.side).ceil().clamp(1.0, 8.0) as u32;
        uniform
    }
}
