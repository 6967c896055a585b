//! Asking for the pipelines of a mesh before Bevy needs them, so that they compile while something else is drawn.
//!
//! Assumes: the keys below equal those that `specialize_material_meshes`, `specialize_prepass_material_meshes` and
//! `specialize_shadows` compute. A wrong key compiles a pipeline in vain, and the mesh blinks.
//!
//! Checked by: `a_change_of_look_never_hides_a_mesh_or_its_shadow` and
//! `a_mesh_shows_on_its_first_frame_in_a_mirror_though_its_shader_must_compile`.

use std::sync::Arc;

use bevy::{
    asset::UntypedAssetId,
    core_pipeline::{deferred::Opaque3dDeferred, prepass::Opaque3dPrepass},
    material::{
        MaterialProperties, OpaqueRendererMethod, RenderPhaseType,
        key::{ErasedMaterialPipelineKey, ErasedMeshPipelineKey},
    },
    mesh::MeshVertexBufferLayoutRef,
    pbr::*,
    prelude::*,
    render::{
        erased_render_asset::ErasedRenderAssets,
        mesh::RenderMesh,
        render_asset::RenderAssets,
        render_phase::ViewBinnedRenderPhases,
        render_resource::{CachedRenderPipelineId, PipelineCache},
        sync_world::MainEntity,
        view::{RenderVisibilityRanges, RetainedViewEntity},
    },
};

use super::StencilPipelineVariants;

/// The bits of a pipeline key that come from a mesh's `Lightmap`, which only the main world can tell.
#[derive(Clone, Copy)]
pub(crate) struct MeshLighting(MeshPipelineKey);

impl MeshLighting {
    pub fn of(lightmap: Option<&Lightmap>) -> Self {
        let mut key = MeshPipelineKey::NONE;
        key.set(MeshPipelineKey::LIGHTMAPPED, lightmap.is_some());
        key.set(
            MeshPipelineKey::LIGHTMAP_BICUBIC_SAMPLING,
            lightmap.is_some_and(|lightmap| lightmap.bicubic_sampling),
        );
        Self(key)
    }
}

/// One mesh with one material, as Bevy extracted the mesh in the last frame.
struct Draw {
    material: UntypedAssetId,
    properties: Arc<MaterialProperties>,
    layout: MeshVertexBufferLayoutRef,
    /// The bits that every pass has.
    mesh_key: MeshPipelineKey,
    /// The bits that every pass but the shadows has.
    camera_key: MeshPipelineKey,
    bicubic_key: MeshPipelineKey,
    motion_key: MeshPipelineKey,
}

impl Draw {
    fn new(
        world: &World,
        entity: MainEntity,
        material: UntypedAssetId,
        lighting: MeshLighting,
    ) -> Option<Self> {
        let instance = world.resource::<RenderMeshInstances>().render_mesh_queue_data(entity)?;
        let mesh = world.resource::<RenderAssets<RenderMesh>>().get(instance.mesh_asset_id())?;
        let (mut camera_key, mut motion_key) = (MeshPipelineKey::NONE, MeshPipelineKey::NONE);
        let is_dithered =
            world.resource::<RenderVisibilityRanges>().entity_has_crossfading_visibility_ranges(entity);
        camera_key.set(MeshPipelineKey::VISIBILITY_RANGE_DITHER, is_dithered);
        let flags = instance.flags();
        motion_key.set(
            MeshPipelineKey::HAS_PREVIOUS_SKIN,
            flags.contains(RenderMeshInstanceFlags::HAS_PREVIOUS_SKIN),
        );
        motion_key.set(
            MeshPipelineKey::HAS_PREVIOUS_MORPH,
            flags.contains(RenderMeshInstanceFlags::HAS_PREVIOUS_MORPH),
        );
        Some(Self {
            material,
            properties: world
                .resource::<ErasedRenderAssets<PreparedMaterial>>()
                .get(material)?
                .properties
                .clone(),
            layout: mesh.layout.clone(),
            mesh_key: MeshPipelineKey::from_bits_retain(mesh.key_bits.bits())
                | (lighting.0 & MeshPipelineKey::LIGHTMAPPED),
            camera_key,
            bicubic_key: lighting.0 & MeshPipelineKey::LIGHTMAP_BICUBIC_SAMPLING,
            motion_key,
        })
    }

    fn key_for_camera(&self, view_key: MeshPipelineKey) -> MeshPipelineKey {
        let alpha =
            alpha_mode_pipeline_key(self.properties.alpha_mode, &Msaa::from_samples(view_key.msaa_samples()));
        let has_motion = view_key.contains(MeshPipelineKey::MOTION_VECTOR_PREPASS);
        view_key
            | self.mesh_key
            | self.camera_key
            | alpha
            | if has_motion { self.motion_key } else { MeshPipelineKey::NONE }
    }

    fn prepass_material_key(&self) -> MeshPipelineKey {
        let shaders = [
            self.properties.get_shader(PrepassVertexShader),
            self.properties.get_shader(PrepassFragmentShader),
        ];
        if shaders.iter().any(Option::is_some) {
            MeshPipelineKey::PREPASS_READS_MATERIAL
        } else {
            MeshPipelineKey::NONE
        }
    }

    fn request_main_pass(
        &self,
        world: &mut World,
        view: RetainedViewEntity,
    ) -> Option<CachedRenderPipelineId> {
        let view_key = *world.resource::<ViewKeyCache>().get(&view)?;
        let material_key: MeshPipelineKey = self.properties.mesh_pipeline_key_bits.downcast();
        let key = self.erased_key(self.key_for_camera(view_key) | self.bicubic_key | material_key);
        self.properties.base_specialize?(world, key, &self.layout, &self.properties).ok()
    }

    fn request_prepass(&self, world: &mut World, view: RetainedViewEntity) -> Option<CachedRenderPipelineId> {
        let has_deferred = world.resource::<ViewBinnedRenderPhases<Opaque3dDeferred>>().contains_key(&view);
        let has_prepass =
            has_deferred || world.resource::<ViewBinnedRenderPhases<Opaque3dPrepass>>().contains_key(&view);
        let is_opaque =
            matches!(self.properties.render_phase_type, RenderPhaseType::Opaque | RenderPhaseType::AlphaMask);
        let view_key = *world
            .resource::<ViewKeyPrepassCache>()
            .get(&view)
            .filter(|_| has_prepass && is_opaque && self.properties.prepass_enabled)?;
        let mut key = self.key_for_camera(view_key) | self.prepass_material_key();
        if has_deferred && self.properties.render_method == OpaqueRendererMethod::Deferred {
            key |= MeshPipelineKey::DEFERRED_PREPASS | self.bicubic_key;
        }
        self.request_depth_pass(world, key)
    }

    fn request_shadow(&self, world: &mut World, view: RetainedViewEntity) -> Option<CachedRenderPipelineId> {
        let mut key =
            *world.resource::<LightKeyCache>().get(&view)? | self.mesh_key | self.prepass_material_key();
        key.set(
            MeshPipelineKey::MAY_DISCARD,
            !matches!(self.properties.alpha_mode, AlphaMode::Opaque | AlphaMode::Multiply),
        );
        self.request_depth_pass(world, key)
    }

    /// Prepasses and shadow maps are specialised by the same function.
    fn request_depth_pass(&self, world: &mut World, key: MeshPipelineKey) -> Option<CachedRenderPipelineId> {
        self.properties.prepass_specialize?(world, &self.erased_key(key), &self.layout, &self.properties).ok()
    }

    fn erased_key(&self, key: MeshPipelineKey) -> ErasedMaterialPipelineKey {
        ErasedMaterialPipelineKey {
            type_id: self.material.type_id(),
            mesh_key: ErasedMeshPipelineKey::new(key),
            material_key: self.properties.material_key.clone(),
        }
    }
}

/// The pipelines that `entity` would need with `material`, in the views and shadow maps that have drawn it.
pub(crate) fn request_mesh_pipelines(
    world: &mut World,
    entity: MainEntity,
    material: UntypedAssetId,
    lighting: MeshLighting,
) -> Vec<CachedRenderPipelineId> {
    let Some(draw) = Draw::new(world, entity, material, lighting) else { return Vec::new() };
    let cameras = world.resource::<SpecializedMaterialPipelineCache>().iter();
    let cameras: Vec<_> =
        cameras.filter(|(_, meshes)| meshes.contains_key(&entity)).map(|(&view, _)| view).collect();
    let lights = world.resource::<SpecializedShadowMaterialPipelineCache>().iter();
    let lights: Vec<_> =
        lights.filter(|(_, meshes)| meshes.contains_key(&entity)).map(|(&view, _)| view).collect();

    let mut pipelines: Vec<_> =
        lights.into_iter().filter_map(|view| draw.request_shadow(world, view)).collect();
    for view in cameras {
        let main = draw.request_main_pass(world, view);
        pipelines.extend(main.into_iter().chain(draw.request_prepass(world, view)));
        let is_reversed = world.resource::<StencilPipelineVariants>().is_reversed(view);
        pipelines.extend(
            main.zip(is_reversed)
                .map(|(main, is_reversed)| request_stencil_variant(world, main, is_reversed)),
        );
    }
    pipelines
}

/// For each pipeline that `viewer` draws with, asks for the one that `reflected` would need for the same mesh.
pub(crate) fn request_reflected_pipelines(
    world: &mut World,
    viewer: RetainedViewEntity,
    reflected: RetainedViewEntity,
    is_reversed: bool,
) {
    let Some(meshes) = world.resource::<SpecializedMaterialPipelineCache>().get(&viewer) else { return };
    let examples: bevy::platform::collections::HashMap<_, _> =
        meshes.iter().map(|(&entity, &pipeline)| (pipeline, entity)).collect();
    for entity in examples.into_values() {
        let material = world
            .resource::<RenderMaterialInstances>()
            .instances
            .get(&entity)
            .map(|instance| instance.asset_id);
        // The render world cannot tell a mesh's lightmap, so such a mesh compiles when a mirror first shows it.
        if let Some(draw) =
            material.and_then(|material| Draw::new(world, entity, material, MeshLighting::of(None)))
            && let Some(pipeline) = draw.request_main_pass(world, reflected)
        {
            request_stencil_variant(world, pipeline, is_reversed);
        }
    }
}

fn request_stencil_variant(
    world: &mut World,
    original: CachedRenderPipelineId,
    is_reversed: bool,
) -> CachedRenderPipelineId {
    world.resource_scope(|world, mut cache: Mut<PipelineCache>| {
        // The cache gives a pipeline's descriptor only once it has processed its queue.
        if original != CachedRenderPipelineId::INVALID && original.id() >= cache.pipelines().size_hint().0 {
            cache.process_queue();
        }
        world.resource_mut::<StencilPipelineVariants>().get(original, is_reversed, &cache)
    })
}
