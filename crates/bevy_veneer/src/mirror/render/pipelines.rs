//! The pipelines that draw a mirror's own faces: into the stencil and depth buffers, and with a reflection texture.

use bevy::{
    asset::load_embedded_asset,
    core_pipeline::core_3d::CORE_3D_DEPTH_FORMAT,
    ecs::system::SystemParam,
    mesh::VertexBufferLayout,
    pbr::CORE_3D_SHADOW_MAP_FORMAT,
    prelude::*,
    render::{
        globals::GlobalsUniform,
        render_resource::{binding_types::*, *},
        view::ViewUniform,
    },
    shader::ShaderDefVal,
};

use super::{buffers::INSTANCE_ROWS, fog::fog_view_layout};
use crate::bevy_internals::{depth_stencil_format, stencil_equal};

/// A mirror's depth is written this far in front of its mesh, in steps of the depth buffer and in pixels of slope.
const LIFT: i32 = 32;
const LIFT_BY_SLOPE: f32 = 0.02;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum MirrorPipelineKey {
    /// Writes the mirror's depth.
    WriteDepth,
    /// Raises the stencil where the mirror is the nearest.
    IncrementStencil,
    /// Empties the depth buffer within the scissor rectangle.
    ClearDepth,
    /// Fills the view with the blend constant.
    ClearColor,
    /// Fills what nothing has been drawn over with a colour that tells the number of bounces.
    DebugFill {
        bounces: u32,
    },
    /// Lowers the stencil, writes the mirror's depth, and tints what lies within.
    DecrementStencil {
        tints: bool,
    },
    /// Blends a reflection texture over the mirror. `material` is the layout of the mirror's derived material.
    Composite {
        kind: CompositeKind,
        is_opaque: bool,
        defs: Vec<ShaderDefVal>,
        material: Option<BindGroupLayoutDescriptor>,
    },
    Blur {
        vertical: bool,
    },
    /// Copies depth into a depth buffer or a colour texture, whichever is attached.
    CopyDepth,
    /// Writes each texel's height above the mirror into the alpha.
    Heights {
        depth_samples: u32,
    },
    /// Makes one level of a physically based mirror's blur.
    BlurLevel {
        is_first: bool,
    },
}

/// What a composite takes from a reflected view.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum CompositeKind {
    Color,
    /// The colour, for a tinted mirror with fog before it.
    FoggedColor,
    Depth,
    Motion,
}

/// A texture of depths or motion vectors, which is read texel by texel.
fn data_texture(samples: u32) -> BindGroupLayoutEntryBuilder {
    let unfiltered = TextureSampleType::Float { filterable: false };
    if samples > 1 { texture_2d_multisampled(unfiltered) } else { texture_2d(unfiltered) }
}

pub(super) fn depth_source_layout(samples: u32) -> BindGroupLayoutDescriptor {
    let entries = BindGroupLayoutEntries::single(ShaderStages::FRAGMENT, data_texture(samples));
    BindGroupLayoutDescriptor::new("mirror_depth", &entries)
}

pub(super) fn height_pass_layout(key: &MirrorPipelineKey) -> BindGroupLayoutDescriptor {
    let source = match *key {
        MirrorPipelineKey::Heights { depth_samples } => data_texture(depth_samples),
        _ => texture_2d(default()),
    };
    let entries = (source, sampler(SamplerBindingType::Filtering), uniform_buffer_sized(false, None));
    BindGroupLayoutDescriptor::new(
        "mirror_heights",
        &BindGroupLayoutEntries::sequential(ShaderStages::FRAGMENT, entries),
    )
}

pub(super) fn composite_layout(kind: CompositeKind, samples: u32) -> BindGroupLayoutDescriptor {
    let (image, filter) = (texture_2d(default()), sampler(SamplerBindingType::Filtering));
    let source = if matches!(kind, CompositeKind::Depth | CompositeKind::Motion) {
        data_texture(samples)
    } else {
        image
    };
    let entries = BindGroupLayoutEntries::sequential(ShaderStages::FRAGMENT, (source, filter, image, filter));
    BindGroupLayoutDescriptor::new("mirror_composite", &entries)
}

/// What a render pass draws into.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Attachments {
    pub color: Option<TextureFormat>,
    pub depth: Depth,
    pub samples: u32,
}

impl Attachments {
    pub const SHADOW_MAP: Self = Self { color: None, depth: Depth::ShadowMap, samples: 1 };
}

/// The composite of a mirror that has no derived material.
pub(super) fn plain_composite(is_opaque: bool, is_masked: bool) -> MirrorPipelineKey {
    MirrorPipelineKey::Composite {
        kind: CompositeKind::Color,
        is_opaque,
        defs: is_masked.then(|| "MIRROR_MASK".into()).into_iter().collect(),
        material: None,
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Depth {
    None,
    Bevys,
    ShadowMap,
    WithStencil,
}

#[derive(Resource)]
pub(super) struct MirrorPipelines {
    pub depth_stencil_format: TextureFormat,
    pub view_layout: BindGroupLayoutDescriptor,
    pub blur_layout: BindGroupLayoutDescriptor,
    stencil_shader: Handle<Shader>,
    composite_shader: Handle<Shader>,
    blur_shader: Handle<Shader>,
    copy_depth_shader: Handle<Shader>,
    heights_shader: Handle<Shader>,
}

impl FromWorld for MirrorPipelines {
    fn from_world(world: &mut World) -> Self {
        let image = texture_2d(TextureSampleType::Float { filterable: true });
        // The numbers are those of `bevy_pbr::render::mesh_view_bindings`.
        let view = ((0, uniform_buffer::<ViewUniform>(true)), (11, uniform_buffer::<GlobalsUniform>(false)));
        let view = BindGroupLayoutEntries::with_indices(ShaderStages::VERTEX_FRAGMENT, view);
        let blur = BindGroupLayoutEntries::single(ShaderStages::FRAGMENT, image);
        Self {
            depth_stencil_format: depth_stencil_format(world),
            view_layout: BindGroupLayoutDescriptor::new("mirror_view", &view),
            blur_layout: BindGroupLayoutDescriptor::new("mirror_blur", &blur),
            stencil_shader: load_embedded_asset!(world, "stencil.wesl"),
            composite_shader: load_embedded_asset!(world, "composite.wesl"),
            blur_shader: load_embedded_asset!(world, "blur.wesl"),
            copy_depth_shader: load_embedded_asset!(world, "copy_depth.wesl"),
            heights_shader: load_embedded_asset!(world, "heights.wesl"),
        }
    }
}

impl SpecializedRenderPipeline for MirrorPipelines {
    /// The number is the depth bias of the mirror's own material.
    type Key = (MirrorPipelineKey, Attachments, i32);

    fn specialize(&self, (key, attachments, material_bias): Self::Key) -> RenderPipelineDescriptor {
        let instances = VertexBufferLayout::from_vertex_formats(
            VertexStepMode::Instance,
            [VertexFormat::Float32x4; INSTANCE_ROWS],
        );
        let vertices = VertexBufferLayout::from_vertex_formats(
            VertexStepMode::Vertex,
            [VertexFormat::Float32x3, VertexFormat::Float32x3, VertexFormat::Float32x2],
        );
        let mut buffers = vec![instances, vertices.offset_locations_by(INSTANCE_ROWS as u32)];
        let mut layout = vec![self.view_layout.clone()];
        let (mut shader, mut shader_defs, mut blend) = (&self.stencil_shader, Vec::new(), None);
        let multisampled = (attachments.samples > 1).then(|| ShaderDefVal::from("MULTISAMPLED")).into_iter();
        match &key {
            MirrorPipelineKey::WriteDepth
            | MirrorPipelineKey::IncrementStencil
            | MirrorPipelineKey::DecrementStencil { tints: false } => {}
            MirrorPipelineKey::ClearDepth => {
                (buffers, layout, shader_defs) = (Vec::new(), Vec::new(), vec!["FULLSCREEN".into()])
            }
            MirrorPipelineKey::ClearColor => {
                let color = BlendComponent { src_factor: BlendFactor::Constant, ..BlendComponent::REPLACE };
                (buffers, layout, shader_defs) = (Vec::new(), Vec::new(), vec!["FULLSCREEN".into()]);
                blend = Some(BlendState { color, alpha: BlendComponent::REPLACE });
            }
            MirrorPipelineKey::DebugFill { bounces } => {
                (buffers, layout, blend) = (Vec::new(), Vec::new(), Some(BlendState::REPLACE));
                shader_defs = vec!["FULLSCREEN".into(), ShaderDefVal::UInt("BOUNCES".into(), *bounces)];
            }
            MirrorPipelineKey::DecrementStencil { tints: true } => {
                let color = BlendComponent { src_factor: BlendFactor::Dst, ..BlendComponent::REPLACE };
                blend = Some(BlendState { color, alpha: color });
            }
            MirrorPipelineKey::Composite { kind, defs, material, .. } => {
                (shader, shader_defs) = (&self.composite_shader, defs.clone());
                match kind {
                    CompositeKind::Color => {}
                    CompositeKind::FoggedColor => layout = vec![fog_view_layout()],
                    CompositeKind::Depth => shader_defs.extend(multisampled.chain(["MIRROR_DEPTH".into()])),
                    CompositeKind::Motion => shader_defs.extend(multisampled.chain(["MIRROR_MOTION".into()])),
                }
                layout.extend(
                    [composite_layout(*kind, attachments.samples)].into_iter().chain(material.clone()),
                );
                shader_defs.push(ShaderDefVal::UInt("MATERIAL_BIND_GROUP".into(), 2));
                blend = (*kind != CompositeKind::Depth).then_some(BlendState::PREMULTIPLIED_ALPHA_BLENDING);
            }
            MirrorPipelineKey::CopyDepth => {
                (shader, buffers) = (&self.copy_depth_shader, Vec::new());
                layout.push(depth_source_layout(attachments.samples));
                shader_defs.extend(multisampled.chain(attachments.color.map(|_| "TO_COLOR".into())));
            }
            &MirrorPipelineKey::Heights { depth_samples } => {
                (shader, buffers, shader_defs) = (&self.heights_shader, Vec::new(), vec!["HEIGHTS".into()]);
                layout.push(height_pass_layout(&key));
                shader_defs.extend((depth_samples > 1).then(|| "MULTISAMPLED".into()));
            }
            MirrorPipelineKey::BlurLevel { is_first } => {
                (shader, buffers) = (&self.heights_shader, Vec::new());
                layout.push(height_pass_layout(&key));
                shader_defs.extend(is_first.then(|| "FIRST_LEVEL".into()));
            }
            MirrorPipelineKey::Blur { vertical } => {
                buffers.pop();
                (shader, layout) = (&self.blur_shader, vec![self.blur_layout.clone()]);
                shader_defs.extend(vertical.then(|| "VERTICAL".into()));
            }
        }
        let is_copy = key == MirrorPipelineKey::CopyDepth;
        let write_mask = match key {
            MirrorPipelineKey::Heights { .. } => ColorWrites::ALPHA,
            MirrorPipelineKey::Blur { .. }
            | MirrorPipelineKey::BlurLevel { .. }
            | MirrorPipelineKey::Composite { .. } => ColorWrites::ALL,
            _ if blend.is_some() || is_copy => ColorWrites::ALL,
            _ => ColorWrites::empty(),
        };
        RenderPipelineDescriptor {
            label: Some("mirror_face".into()),
            layout,
            fragment: (attachments.color.is_some() || is_copy).then(|| FragmentState {
                shader: shader.clone(),
                shader_defs: shader_defs.clone(),
                targets: attachments
                    .color
                    .into_iter()
                    .map(|format| Some(ColorTargetState { format, blend, write_mask }))
                    .collect(),
                ..default()
            }),
            vertex: VertexState { shader: shader.clone(), shader_defs, buffers, ..default() },
            depth_stencil: self.depth_stencil(&key, attachments.depth, material_bias),
            multisample: MultisampleState { count: attachments.samples, ..default() },
            ..default()
        }
    }
}

impl MirrorPipelines {
    fn depth_stencil(
        &self,
        key: &MirrorPipelineKey,
        depth: Depth,
        material_bias: i32,
    ) -> Option<DepthStencilState> {
        let (compare, writes, stencil) = match *key {
            MirrorPipelineKey::WriteDepth => (CompareFunction::GreaterEqual, true, StencilOperation::Keep),
            MirrorPipelineKey::DebugFill { .. } => {
                (CompareFunction::GreaterEqual, false, StencilOperation::Keep)
            }
            MirrorPipelineKey::ClearColor => (CompareFunction::Always, false, StencilOperation::Keep),
            MirrorPipelineKey::IncrementStencil => {
                (CompareFunction::GreaterEqual, false, StencilOperation::IncrementClamp)
            }
            MirrorPipelineKey::Blur { .. }
            | MirrorPipelineKey::Heights { .. }
            | MirrorPipelineKey::BlurLevel { .. } => return None,
            MirrorPipelineKey::ClearDepth | MirrorPipelineKey::CopyDepth => {
                (CompareFunction::Always, true, StencilOperation::Keep)
            }
            MirrorPipelineKey::DecrementStencil { .. } => {
                (CompareFunction::Always, true, StencilOperation::DecrementClamp)
            }
            MirrorPipelineKey::Composite { is_opaque, .. } => {
                (CompareFunction::GreaterEqual, is_opaque, StencilOperation::Keep)
            }
        };
        let (format, stencil) = match depth {
            Depth::None => return None,
            Depth::Bevys => (CORE_3D_DEPTH_FORMAT, default()),
            Depth::ShadowMap => (CORE_3D_SHADOW_MAP_FORMAT, default()),
            Depth::WithStencil => (self.depth_stencil_format, stencil_equal(stencil)),
        };
        let lift = DepthBiasState {
            constant: LIFT.saturating_add(material_bias),
            slope_scale: LIFT_BY_SLOPE,
            clamp: 0.0,
        };
        Some(DepthStencilState {
            format,
            depth_write_enabled: Some(writes),
            depth_compare: Some(compare),
            stencil,
            bias: if matches!(
                key,
                MirrorPipelineKey::ClearDepth
                    | MirrorPipelineKey::DebugFill { .. }
                    | MirrorPipelineKey::CopyDepth
            ) {
                default()
            } else {
                lift
            },
        })
    }
}

#[derive(SystemParam)]
pub(super) struct Pipelines<'w> {
    pub mirror: Res<'w, MirrorPipelines>,
    pub cache: ResMut<'w, PipelineCache>,
    specialized: ResMut<'w, SpecializedRenderPipelines<MirrorPipelines>>,
}

impl Pipelines<'_> {
    pub fn is_ready(&self, id: CachedRenderPipelineId) -> bool {
        self.cache.get_render_pipeline(id).is_some()
    }

    pub fn get(
        &mut self,
        key: MirrorPipelineKey,
        attachments: Attachments,
        material_bias: i32,
    ) -> CachedRenderPipelineId {
        self.specialized.specialize(&self.cache, &self.mirror, (key, attachments, material_bias))
    }
}
