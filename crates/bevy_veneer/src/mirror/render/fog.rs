//! What `mirror_fog.wesl` reads of the view that sees a tinted mirror.

use bevy::{
    core_pipeline::tonemapping::{
        Tonemapping, TonemappingLuts, get_lut_bind_group_layout_entries, get_lut_bindings,
    },
    ecs::system::SystemParam,
    pbr::{
        FogMeta, GpuFog, GpuLights, LightMeta, TONEMAPPING_LUT_SAMPLER_BINDING_INDEX,
        TONEMAPPING_LUT_TEXTURE_BINDING_INDEX, ViewFogUniformOffset, ViewLightsUniformOffset,
    },
    prelude::*,
    render::{
        camera::ExtractedCamera,
        globals::{GlobalsBuffer, GlobalsUniform},
        render_asset::RenderAssets,
        render_resource::{binding_types::uniform_buffer, *},
        renderer::RenderDevice,
        texture::{FallbackImage, GpuImage},
        view::{ViewUniform, ViewUniformOffset, ViewUniforms},
    },
    shader::ShaderDefVal,
};

/// A part of `bevy_pbr::render::mesh_view_bindings`. The whole would leave a derived material too few textures.
pub(super) fn fog_view_layout() -> BindGroupLayoutDescriptor {
    let [lut, lut_sampler] = get_lut_bind_group_layout_entries();
    let entries = (
        (0, uniform_buffer::<ViewUniform>(true)),
        (1, uniform_buffer::<GpuLights>(true)),
        (11, uniform_buffer::<GlobalsUniform>(false)),
        (13, uniform_buffer::<GpuFog>(true)),
        (TONEMAPPING_LUT_TEXTURE_BINDING_INDEX, lut),
        (TONEMAPPING_LUT_SAMPLER_BINDING_INDEX, lut_sampler),
    );
    let entries = BindGroupLayoutEntries::with_indices(ShaderStages::VERTEX_FRAGMENT, entries);
    BindGroupLayoutDescriptor::new("mirror_fog_view", &entries)
}

pub(super) struct ViewFog {
    pub bind_group: BindGroup,
    pub offsets: [u32; 3],
    pub shader_defs: Vec<ShaderDefVal>,
}

#[derive(SystemParam)]
pub(super) struct FogBindings<'w, 's> {
    views: Query<
        'w,
        's,
        (
            &'static ViewUniformOffset,
            &'static ViewLightsUniformOffset,
            &'static ViewFogUniformOffset,
            &'static ExtractedCamera,
            &'static Tonemapping,
        ),
        With<DistanceFog>,
    >,
    uniforms: (Res<'w, ViewUniforms>, Res<'w, LightMeta>, Res<'w, GlobalsBuffer>, Res<'w, FogMeta>),
    luts: (Res<'w, RenderAssets<GpuImage>>, Res<'w, TonemappingLuts>, Res<'w, FallbackImage>),
    device: Res<'w, RenderDevice>,
}

impl FogBindings<'_, '_> {
    /// It is `None` if the view has no fog.
    pub fn of(&self, view: Entity, cache: &PipelineCache) -> Option<ViewFog> {
        let (uniform, lights, fog, camera, tonemapping) = self.views.get(view).ok()?;
        let ((views, all_lights, globals, fogs), (images, luts, fallback)) = (&self.uniforms, &self.luts);
        let (lut, lut_sampler) = get_lut_bindings(images, luts, tonemapping, fallback);
        let entries = BindGroupEntries::with_indices((
            (0, views.uniforms.binding()?),
            (1, all_lights.view_gpu_lights.binding()?),
            (11, globals.buffer.binding()?),
            (13, fogs.gpu_fogs.binding()?),
            (TONEMAPPING_LUT_TEXTURE_BINDING_INDEX, lut),
            (TONEMAPPING_LUT_SAMPLER_BINDING_INDEX, lut_sampler),
        ));
        let layout = cache.get_bind_group_layout(&fog_view_layout());
        let tonemapping_defs =
            (!camera.hdr && tonemapping.is_enabled()).then(|| tonemapping_defs(*tonemapping));
        Some(ViewFog {
            bind_group: self.device.create_bind_group("mirror_fog_view", &layout, &entries),
            offsets: [uniform.offset, lights.offset, fog.offset],
            shader_defs: tonemapping_defs.into_iter().flatten().chain(["DISTANCE_FOG".into()]).collect(),
        })
    }
}

fn tonemapping_defs(tonemapping: Tonemapping) -> [ShaderDefVal; 4] {
    let method = match tonemapping {
        Tonemapping::None | Tonemapping::Linear => "LINEAR",
        Tonemapping::Reinhard => "REINHARD",
        Tonemapping::ReinhardLuminance => "REINHARD_LUMINANCE",
        Tonemapping::AcesFitted => "ACES_FITTED",
        Tonemapping::AgX => "AGX",
        Tonemapping::SomewhatBoringDisplayTransform => "SOMEWHAT_BORING_DISPLAY_TRANSFORM",
        Tonemapping::TonyMcMapface => "TONY_MC_MAPFACE",
        Tonemapping::BlenderFilmic => "BLENDER_FILMIC",
        Tonemapping::KhronosPbrNeutral => "PBR_NEUTRAL",
    };
    [
        "TONEMAP_IN_SHADER".into(),
        format!("TONEMAP_METHOD_{method}").into(),
        ShaderDefVal::UInt(
            "TONEMAPPING_LUT_TEXTURE_BINDING_INDEX".into(),
            TONEMAPPING_LUT_TEXTURE_BINDING_INDEX,
        ),
        ShaderDefVal::UInt(
            "TONEMAPPING_LUT_SAMPLER_BINDING_INDEX".into(),
            TONEMAPPING_LUT_SAMPLER_BINDING_INDEX,
        ),
    ]
}
