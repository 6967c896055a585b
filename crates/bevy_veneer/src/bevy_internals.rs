//! All that depends on how Bevy 0.20 behaves beyond its documented API. It is the checklist for a new Bevy.
//!
//! Each file opens with what it assumes, and names the tests that fail when that stops being true.

mod atmosphere;
mod binding_counts;
mod chunked_draws;
mod clusters;
mod compilation;
mod deferred_fallback;
mod internal_views;
mod main_pass_sizes;
mod manual_materials;
mod material_types;
mod meshlets;
mod msaa_writeback;
mod pipeline_requests;
mod recovery;
mod reflected_views;
mod reflection_schedule;
mod shader_modules;
mod shader_patches;
mod shadow_cascades;
mod stalled_pipelines;
mod standard_material;
mod stencil_pipelines;
mod view_bind_groups;
mod view_effects;
mod view_uniforms;
mod webgl;
mod wireframes;

use bevy::{prelude::*, render::RenderApp};

pub(crate) use self::{
    atmosphere::{PrepareAtmosphereTables, SkyPipelines},
    binding_counts::{BindingCount, ViewBindingCounts, ViewBindingUsage},
    chunked_draws::{ChunkedMesh, ChunkedMeshes, SortedQuads, VERTICES_PER_QUAD},
    compilation::{PipelineCompilation, is_compiling},
    internal_views::{
        ClearInternalViews, ExtractInternalViews, ImageTarget, InternalView, InternalViews,
        RenderInternalViews, SizeLimits,
    },
    main_pass_sizes::MainPassSizes,
    manual_materials::{
        ManualMaterial, MaterialInstances, MaterialRegistry, MaterialSettings, PassShaders,
        manual_material_id,
    },
    material_types::material_type_name,
    meshlets::Meshlets,
    msaa_writeback::MsaaWritebacks,
    pipeline_requests::{MeshLighting, request_mesh_pipelines, request_reflected_pipelines},
    recovery::has_started_on_device,
    reflected_views::{
        FitReflectedViews, ReflectedView, ReflectedViews, ViewGroup, has_full_views, has_reflections,
        prepare_reflected_views,
    },
    reflection_schedule::{ReflectionSchedule, ReflectionSystems},
    shader_modules::{import_of, is_library_module, is_module_loading, module_path_of},
    shader_patches::ExtensionPatchesPlugin,
    shadow_cascades::{Cascade, Cascades},
    stalled_pipelines::{FindStalledPipelines, StalledPipelines},
    standard_material::{MaterialTexture, default_render_method, material_textures},
    stencil_pipelines::{
        StencilPipelineVariants, apply_phase_pipelines, depth_stencil_format, restore_phase_pipelines,
        stencil_equal,
    },
    view_bind_groups::ViewMaterialBindGroups,
    view_effects::{CameraEffects, ViewEffects},
    view_uniforms::ViewUniformWriter,
    webgl::uses_webgl,
    wireframes::MovedWireframes,
};

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins((
        atmosphere::plugin,
        binding_counts::plugin,
        compilation::plugin,
        internal_views::plugin,
        main_pass_sizes::plugin,
        shader_patches::plugin,
    ));
    let render_app = app.sub_app_mut(RenderApp);
    manual_materials::add_to(render_app);
    chunked_draws::add_to(render_app);
    clusters::add_to(render_app);
    recovery::add_to(render_app);
    reflected_views::add_to(render_app);
    reflection_schedule::add_to(render_app);
    shadow_cascades::add_to(render_app);
    stalled_pipelines::add_to(render_app);
    stencil_pipelines::add_to(render_app);
    deferred_fallback::add_to(render_app);
    msaa_writeback::add_to(render_app);
    view_bind_groups::add_to(render_app);
    wireframes::add_to(render_app);
}
