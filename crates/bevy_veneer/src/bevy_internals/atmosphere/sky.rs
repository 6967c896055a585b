//! Drawing the sky, and the haze between a view's mirror and what it reflects, over the view's opaque meshes.
//!
//! Assumes: Bevy draws its own sky at this point of `Core3d`, where it also lays the haze up to the mirror over it.
//!
//! Checked by: `the_sky_its_sun_its_haze_and_its_light_are_reflected_at_noon_and_at_sunset` and
//! `a_probe_captures_the_sky`.

use bevy::{
    asset::{embedded_asset, load_embedded_asset},
    core_pipeline::{Core3d, Core3dSystems, FullscreenShader, core_3d::main_opaque_pass_3d},
    pbr::{ExtractedAtmosphere, main_transmissive_pass_3d},
    prelude::*,
    render::{
        GpuResourceAppExt, Render, RenderApp, RenderSystems,
        render_resource::{binding_types::*, *},
        renderer::{RenderContext, ViewQuery},
        view::{
            ExtractedView, ViewDepthStencilTexture, ViewTarget, ViewUniform, ViewUniformOffset, ViewUniforms,
        },
    },
};

use super::{
    has_views_with_atmosphere,
    tables::{AtmosphereTables, input_layout},
};
use crate::bevy_internals::{ViewEffects, internal_views::ExtractedInternalView};

pub(super) fn plugin(app: &mut App) {
    embedded_asset!(app, "sky.wesl");
    app.sub_app_mut(RenderApp)
        .init_gpu_resource::<SkyShaders>()
        .init_gpu_resource::<SpecializedRenderPipelines<SkyShaders>>()
        .add_systems(
            Render,
            queue_sky_pipelines.run_if(has_views_with_atmosphere).in_set(RenderSystems::Queue),
        )
        .add_systems(
            Core3d,
            draw_sky
                .run_if(any_with_component::<SkyPipelines>)
                .in_set(Core3dSystems::MainPass)
                .after(main_opaque_pass_3d)
                .before(main_transmissive_pass_3d),
        );
}

/// The first dims what a view has drawn, and the second adds the light of the air. Doing both at once would need
/// dual-source blending, which not every device has.
#[derive(Component)]
pub(crate) struct SkyPipelines(pub [CachedRenderPipelineId; 2]);

#[derive(Resource)]
struct SkyShaders {
    vertex: FullscreenShader,
    fragment: Handle<Shader>,
}

impl FromWorld for SkyShaders {
    fn from_world(world: &mut World) -> Self {
        Self {
            vertex: world.resource::<FullscreenShader>().clone(),
            fragment: load_embedded_asset!(world, "sky.wesl"),
        }
    }
}

fn view_layout(msaa: Msaa) -> BindGroupLayoutDescriptor {
    let depth = if msaa == Msaa::Off { texture_depth_2d() } else { texture_depth_2d_multisampled() };
    let entries = BindGroupLayoutEntries::sequential(
        ShaderStages::FRAGMENT,
        (uniform_buffer::<ViewUniform>(true), depth),
    );
    BindGroupLayoutDescriptor::new("veneer_sky_view", &entries)
}

impl SpecializedRenderPipeline for SkyShaders {
    /// The last is whether it is the pipeline that dims.
    type Key = (TextureFormat, Msaa, bool);

    fn specialize(&self, (format, msaa, dims): Self::Key) -> RenderPipelineDescriptor {
        let (entry_point, src_factor, dst_factor) = match dims {
            true => ("transmittance", BlendFactor::Dst, BlendFactor::Zero),
            false => ("inscattering", BlendFactor::One, BlendFactor::One),
        };
        let blend = BlendComponent { src_factor, dst_factor, operation: BlendOperation::Add };
        let blend = Some(BlendState { color: blend, alpha: BlendComponent::REPLACE });
        RenderPipelineDescriptor {
            label: Some("veneer_sky".into()),
            layout: vec![input_layout(ShaderStages::FRAGMENT), view_layout(msaa)],
            vertex: self.vertex.to_vertex_state(),
            fragment: Some(FragmentState {
                shader: self.fragment.clone(),
                shader_defs: (msaa != Msaa::Off).then(|| "MULTISAMPLED".into()).into_iter().collect(),
                entry_point: Some(entry_point.into()),
                targets: vec![Some(ColorTargetState { format, blend, write_mask: ColorWrites::COLOR })],
                ..default()
            }),
            multisample: MultisampleState { count: msaa.samples(), ..default() },
            ..default()
        }
    }
}

fn queue_sky_pipelines(
    mut commands: Commands,
    views: Query<(Entity, &ExtractedInternalView, &ExtractedView, &Msaa), With<ExtractedAtmosphere>>,
    (shaders, cache): (Res<SkyShaders>, Res<PipelineCache>),
    mut pipelines: ResMut<SpecializedRenderPipelines<SkyShaders>>,
) {
    for (entity, internal, view, &msaa) in &views {
        if internal.effects.contains(ViewEffects::ATMOSPHERE) {
            let ids = [true, false]
                .map(|dims| pipelines.specialize(&cache, &shaders, (view.target_format, msaa, dims)));
            commands.entity(entity).insert(SkyPipelines(ids));
        }
    }
}

fn draw_sky(
    view: ViewQuery<(
        &ExtractedInternalView,
        &SkyPipelines,
        &ViewTarget,
        &ViewDepthStencilTexture,
        &ViewUniformOffset,
        &Msaa,
    )>,
    (tables, uniforms, cache): (Res<AtmosphereTables>, Res<ViewUniforms>, Res<PipelineCache>),
    mut context: RenderContext,
) {
    let (view, pipelines, target, depth, uniform, &msaa) = view.into_inner();
    if let Some(tables) = view.camera.and_then(|camera| tables.cameras.get(&camera))
        && let [Some(dim), Some(add)] = pipelines.0.map(|id| cache.get_render_pipeline(id))
        && let Some(uniforms) = uniforms.uniforms.binding()
        && let Some(depth) = depth.attachment.depth_stencil_views().depth_only_view()
    {
        let bind_group = context.render_device().create_bind_group(
            "veneer_sky_view",
            &cache.get_bind_group_layout(&view_layout(msaa)),
            &BindGroupEntries::sequential((uniforms, depth)),
        );
        let mut pass = context.begin_tracked_render_pass(RenderPassDescriptor {
            label: Some("veneer_sky"),
            color_attachments: &[Some(target.get_color_attachment())],
            ..default()
        });
        pass.set_bind_group(0, &tables.inputs, &tables.offsets);
        pass.set_bind_group(1, &bind_group, &[uniform.offset]);
        for pipeline in [dim, add] {
            pass.set_render_pipeline(pipeline);
            pass.draw(0..3, 0..1);
        }
    }
}
