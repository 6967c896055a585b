//! Drawing a cubemap: its first level from the game's image, and each other from the one before.

use std::sync::atomic::Ordering;

use bevy::{
    asset::{embedded_asset, load_embedded_asset},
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

use super::cubemap::{Conversions, Source};

pub(super) fn plugin(app: &mut App) {
    embedded_asset!(app, "convert.wgsl");
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app
            .init_resource::<Conversions>()
            .add_systems(RenderStartup, init_converter)
            .add_systems(ExtractSchedule, extract_conversions)
            .add_systems(Render, convert.in_set(RenderSystems::PrepareResources));
    }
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
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Project,
    Blur,
}

#[derive(Resource)]
struct Converter {
    shader: Handle<Shader>,
    sampler: Sampler,
    pipelines: HashMap<(Step, TextureFormat), CachedRenderPipelineId>,
}

impl Step {
    fn layout(self) -> BindGroupLayoutDescriptor {
        let source = match self {
            Self::Project => (1, texture_2d_array(TextureSampleType::Float { filterable: false })),
            Self::Blur => (2, texture_cube(TextureSampleType::Float { filterable: true })),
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
                    entry_point: Some(if step == Step::Project { "project" } else { "blur" }.into()),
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

fn convert(
    mut conversions: ResMut<Conversions>,
    mut converter: ResMut<Converter>,
    images: Res<RenderAssets<GpuImage>>,
    cache: Res<PipelineCache>,
    device: Res<RenderDevice>,
    queue: Res<RenderQueue>,
) {
    conversions.0.retain(|job| {
        let Some(job) = job.upgrade() else { return false };
        let (Some(image), Some(cubemap)) = (images.get(&job.image), images.get(&job.cubemap)) else {
            return true;
        };
        let format = cubemap.texture_descriptor.format;
        let [Some(project), Some(blur)] =
            [Step::Project, Step::Blur].map(|step| converter.pipeline(step, format, &cache))
        else {
            return true;
        };
        let mut encoder =
            device.create_command_encoder(&CommandEncoderDescriptor { label: Some("veneer_cubemap") });
        for level in 0..cubemap.texture_descriptor.mip_level_count {
            let (step, pipeline, binding, source) = match level {
                0 => (Step::Project, project, 1, view(image, TextureViewDimension::D2Array, 0, 0)),
                _ => (Step::Blur, blur, 2, view(cubemap, TextureViewDimension::Cube, level - 1, 0)),
            };
            for face in Face::ALL {
                let side = cubemap.size_2d().x >> level;
                let mut uniform = UniformBuffer::from(FaceUniform::new(face, side, job.source, image));
                uniform.write_buffer(&device, &queue);
                let bind_group = device.create_bind_group(
                    "veneer_cubemap",
                    &cache.get_bind_group_layout(&step.layout()),
                    &BindGroupEntries::with_indices((
                        (0, &uniform),
                        (binding, &source),
                        (3, &converter.sampler),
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
        }
        queue.submit([encoder.finish()]);
        job.done.store(true, Ordering::Release);
        false
    });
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
    fn new(face: Face, side: u32, source: Source, image: &GpuImage) -> Self {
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
        match source {
            Source::Layers => uniform.layer = face as u32,
            Source::Flat(layout) => {
                detail /= layout.faces_across() as f32;
                if let Some(cell) = layout.cells().map(|cells| cells[face as usize]) {
                    let corner = |cell: UVec2| (cell.as_vec2() * size / layout.grid().as_vec2()).round();
                    let (min, max) = (corner(cell.position), corner(cell.position + 1));
                    uniform.cell = Vec4::new(min.x, min.y, max.x - min.x, max.y - min.y);
                    uniform.orientation = cell.orientation.to_cols_array().into();
                } else {
                    uniform.projection = if layout == Layout::Sphere { 2 } else { 1 };
                }
            }
        }
        uniform.taps = (detail / uniform.side).ceil().clamp(1.0, 8.0) as u32;
        uniform
    }
}
