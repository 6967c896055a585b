//! The pipelines that draw the glass itself.

use bevy::{
    asset::load_embedded_asset,
    core_pipeline::core_3d::CORE_3D_DEPTH_FORMAT,
    ecs::system::SystemParam,
    mesh::VertexBufferLayout,
    prelude::*,
    render::{
        globals::GlobalsUniform,
        render_resource::{binding_types::*, *},
        renderer::RenderDevice,
        view::ViewUniform,
    },
    shader::ShaderDefVal,
};

use super::buffers::INSTANCE_ROWS;

/// How far the glass is lifted off its mesh: in steps of the depth buffer, and in pixels of slope.
const LIFT: i32 = 32;
const LIFT_BY_SLOPE: f32 = 0.02;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// Writes the glass's depth.
    Seal,
    /// Raises the stencil where the glass is the nearest.
    Enter,
    /// Empties the depth buffer within the scissor rectangle.
    Clear,
    /// Paints what nothing has been drawn over, by the depth of recursion.
    Flood {
        bounces: u32,
    },
    /// Lowers the stencil, writes the glass's depth, and tints what lies within.
    Leave {
        tints: bool,
    },
    /// Blends a canvas over the glass. With the entity's derived material it takes that layout.
    Pane {
        is_opaque: bool,
        defs: Vec<ShaderDefVal>,
        material: Option<BindGroupLayoutDescriptor>,
    },
    Blur {
        vertical: bool,
    },
}

/// What a render pass draws into.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Attachments {
    pub color: Option<TextureFormat>,
    pub depth: Depth,
    pub samples: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Depth {
    None,
    Bevys,
    WithStencil,
}

#[derive(Resource)]
pub(super) struct GlassPipelines {
    pub depth_stencil_format: TextureFormat,
    pub view_layout: BindGroupLayoutDescriptor,
    pub pane_layout: BindGroupLayoutDescriptor,
    pub blur_layout: BindGroupLayoutDescriptor,
    shape_shader: Handle<Shader>,
    pane_shader: Handle<Shader>,
    blur_shader: Handle<Shader>,
}

impl FromWorld for GlassPipelines {
    fn from_world(world: &mut World) -> Self {
        let is_precise =
            world.resource::<RenderDevice>().features().contains(WgpuFeatures::DEPTH32FLOAT_STENCIL8);
        let image = texture_2d(TextureSampleType::Float { filterable: true });
        let filter = sampler(SamplerBindingType::Filtering);
        // The numbers are those of `bevy_pbr::mesh_view_bindings`.
        let view = ((0, uniform_buffer::<ViewUniform>(true)), (11, uniform_buffer::<GlobalsUniform>(false)));
        let view = BindGroupLayoutEntries::with_indices(ShaderStages::VERTEX_FRAGMENT, view);
        let pane = BindGroupLayoutEntries::sequential(ShaderStages::FRAGMENT, (image, filter, image, filter));
        let blur = BindGroupLayoutEntries::single(ShaderStages::FRAGMENT, image);
        Self {
            depth_stencil_format: match is_precise {
                true => TextureFormat::Depth32FloatStencil8,
                false => TextureFormat::Depth24PlusStencil8,
            },
            view_layout: BindGroupLayoutDescriptor::new("mirror_view", &view),
            pane_layout: BindGroupLayoutDescriptor::new("mirror_pane", &pane),
            blur_layout: BindGroupLayoutDescriptor::new("mirror_blur", &blur),
            shape_shader: load_embedded_asset!(world, "shape.wgsl"),
            pane_shader: load_embedded_asset!(world, "pane.wgsl"),
            blur_shader: load_embedded_asset!(world, "blur.wgsl"),
        }
    }
}

/// Passes where the stencil equals the reference.
pub(super) fn stencil_equal(pass_op: StencilOperation) -> StencilState {
    let face = StencilFaceState { compare: CompareFunction::Equal, pass_op, ..StencilFaceState::IGNORE };
    let write_mask = if pass_op == StencilOperation::Keep { 0 } else { 0xff };
    StencilState { front: face, back: face, read_mask: 0xff, write_mask }
}

impl SpecializedRenderPipeline for GlassPipelines {
    /// The last is the depth bias of the glass's own material.
    type Key = (Step, Attachments, i32);

    fn specialize(&self, (step, attachments, material_bias): Self::Key) -> RenderPipelineDescriptor {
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
        let (mut shader, mut shader_defs, mut blend) = (&self.shape_shader, Vec::new(), None);
        match &step {
            Step::Seal | Step::Enter | Step::Leave { tints: false } => {}
            Step::Clear => {
                (buffers, layout, shader_defs) = (Vec::new(), Vec::new(), vec!["EVERYWHERE".into()])
            }
            Step::Flood { bounces } => {
                (buffers, layout, blend) = (Vec::new(), Vec::new(), Some(BlendState::REPLACE));
                shader_defs = vec!["EVERYWHERE".into(), ShaderDefVal::UInt("BOUNCES".into(), *bounces)];
            }
            Step::Leave { tints: true } => {
                let color = BlendComponent { src_factor: BlendFactor::Dst, ..BlendComponent::REPLACE };
                blend = Some(BlendState { color, alpha: color });
            }
            Step::Pane { defs, material, .. } => {
                layout.extend([self.pane_layout.clone()].into_iter().chain(material.clone()));
                (shader, shader_defs) = (&self.pane_shader, defs.clone());
                shader_defs.push(ShaderDefVal::UInt("MATERIAL_BIND_GROUP".into(), 2));
                blend = Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING);
            }
            Step::Blur { vertical } => {
                buffers.pop();
                (shader, layout) = (&self.blur_shader, vec![self.blur_layout.clone()]);
                shader_defs.extend(vertical.then(|| "VERTICAL".into()));
            }
        }
        let paints = blend.is_some() || matches!(step, Step::Blur { .. });
        let write_mask = if paints { ColorWrites::ALL } else { ColorWrites::empty() };
        RenderPipelineDescriptor {
            label: Some("mirror_glass".into()),
            layout,
            fragment: attachments.color.map(|format| FragmentState {
                shader: shader.clone(),
                shader_defs: shader_defs.clone(),
                targets: vec![Some(ColorTargetState { format, blend, write_mask })],
                ..default()
            }),
            vertex: VertexState { shader: shader.clone(), shader_defs, buffers, ..default() },
            depth_stencil: self.depth_stencil(&step, attachments.depth, material_bias),
            multisample: MultisampleState { count: attachments.samples, ..default() },
            ..default()
        }
    }
}

impl GlassPipelines {
    fn depth_stencil(&self, step: &Step, depth: Depth, material_bias: i32) -> Option<DepthStencilState> {
        let (compare, writes, stencil) = match *step {
            Step::Seal => (CompareFunction::GreaterEqual, true, StencilOperation::Keep),
            Step::Flood { .. } => (CompareFunction::GreaterEqual, false, StencilOperation::Keep),
            Step::Enter => (CompareFunction::GreaterEqual, false, StencilOperation::IncrementClamp),
            Step::Clear | Step::Blur { .. } => (CompareFunction::Always, true, StencilOperation::Keep),
            Step::Leave { .. } => (CompareFunction::Always, true, StencilOperation::DecrementClamp),
            Step::Pane { is_opaque, .. } => {
                (CompareFunction::GreaterEqual, is_opaque, StencilOperation::Keep)
            }
        };
        let (format, stencil) = match depth {
            Depth::None => return None,
            Depth::Bevys => (CORE_3D_DEPTH_FORMAT, default()),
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
            bias: if matches!(step, Step::Clear | Step::Flood { .. }) { default() } else { lift },
        })
    }
}

#[derive(SystemParam)]
pub(super) struct Pipelines<'w> {
    pub glass: Res<'w, GlassPipelines>,
    pub cache: ResMut<'w, PipelineCache>,
    specialized: ResMut<'w, SpecializedRenderPipelines<GlassPipelines>>,
}

impl Pipelines<'_> {
    pub fn get(
        &mut self,
        step: Step,
        attachments: Attachments,
        material_bias: i32,
    ) -> CachedRenderPipelineId {
        self.specialized.specialize(&self.cache, &self.glass, (step, attachments, material_bias))
    }
}
