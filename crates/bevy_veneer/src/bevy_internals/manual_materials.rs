//! Registering materials with Bevy's renderer directly, without a `Material` type.
//!
//! A `Material` type has one bind group layout and one bind group for each asset. Here each material has a layout of
//! its own, and many material ids share one bind group with different slots, as Bevy's bindless materials do.
//!
//! Assumes: Bevy draws a mesh with whatever id is in `RenderMaterialInstances`, batches by bind group and not by id,
//! copies the slot to the low 16 bits of `material_and_lightmap_bind_group_slot`, and gives the index of a bind
//! group that was just freed to the next one. It waits to draw a mesh whose id has no `PreparedMaterial`.
//!
//! Checked by: `entities_with_their_own_numbers_share_one_draw_call`.

use std::{any::TypeId, ops::Range, sync::Arc};

use bevy::{
    asset::{UntypedAssetId, uuid::Uuid},
    core_pipeline::{
        core_3d::{AlphaMask3d, Opaque3d, Transparent3d},
        deferred::{AlphaMask3dDeferred, Opaque3dDeferred},
        prepass::{AlphaMask3dPrepass, Opaque3dPrepass},
    },
    ecs::system::SystemParam,
    material::{
        MaterialProperties, OpaqueRendererMethod, RenderPhaseType,
        key::{ErasedMaterialKey, ErasedMaterialPipelineKey, ErasedMeshPipelineKey},
        labels::{DrawFunctionId, DrawFunctionLabel, InternedDrawFunctionLabel, ShaderLabel},
        specialize::UserSpecializeFn,
    },
    mesh::MeshVertexBufferLayoutRef,
    pbr::*,
    prelude::*,
    render::{
        RenderStartup,
        camera::DirtySpecializations,
        erased_render_asset::ErasedRenderAssets,
        material_bind_groups::{
            MaterialBindGroupAllocator, MaterialBindGroupAllocators, MaterialBindGroupIndex,
            MaterialBindGroupSlot, MaterialBindingId, RenderMaterialBindings,
        },
        render_phase::{DrawFunctions, PhaseItem},
        render_resource::*,
        renderer::RenderDevice,
        sync_world::MainEntity,
    },
};

use super::{
    BindingCount, ViewBindingCounts,
    chunked_draws::{DrawChunkedDepthOnly, DrawChunkedMaterial, DrawChunkedPrepass},
    view_bind_groups::DrawMaterialByView,
};

const LABEL: &str = "veneer_surface";

pub(super) fn add_to(render_app: &mut SubApp) {
    render_app.add_systems(RenderStartup, add_bind_group_allocator);
}

/// The type of the ids of these materials. No such asset is ever made.
#[derive(Asset, TypePath)]
pub(crate) struct ManualMaterial;

/// The id of one slot of a material, whose `serial` number is never used again.
pub(crate) fn manual_material_id(serial: u64, slot: u32) -> UntypedAssetId {
    UntypedAssetId::Uuid {
        type_id: TypeId::of::<ManualMaterial>(),
        uuid: Uuid::from_u64_pair(serial, slot.into()),
    }
}

fn add_bind_group_allocator(device: Res<RenderDevice>, mut allocators: ResMut<MaterialBindGroupAllocators>) {
    let allocator = MaterialBindGroupAllocator::new(&device, LABEL, None, empty_layout(), None);
    allocators.insert(TypeId::of::<ManualMaterial>(), allocator);
}

fn empty_layout() -> BindGroupLayoutDescriptor {
    BindGroupLayoutDescriptor::new(LABEL, &[])
}

/// What the methods of `Material` would return.
pub(crate) struct MaterialSettings {
    pub alpha_mode: AlphaMode,
    pub render_method: OpaqueRendererMethod,
    pub depth_bias: f32,
    pub reads_view_transmission_texture: bool,
    pub layout: Vec<BindGroupLayoutEntry>,
    /// It must tell apart any two materials whose layouts or `specialize` differ.
    pub key: ErasedMaterialKey,
    pub specialize: UserSpecializeFn,
    /// For the main pass, for shadows and prepasses, and for the deferred pass.
    pub shaders: [PassShaders; 3],
    pub enables_prepass: bool,
    pub enables_shadows: bool,
    pub enables_oit: bool,
    /// Whether it stays in the transparent pass even if it reads the view's transmission texture.
    pub needs_transparent_pass: bool,
    /// Whether `ViewMaterialBindGroups` may hold another bind group for it in each view.
    pub varies_by_view: bool,
    /// Whether `ChunkedMeshes` says what to draw of its mesh.
    pub is_chunked: bool,
}

/// `None` stands for Bevy's default shader.
#[derive(Clone, Default)]
pub(crate) struct PassShaders {
    pub vertex: Option<Handle<Shader>>,
    pub fragment: Option<Handle<Shader>>,
}

impl MaterialSettings {
    pub fn into_properties(self, world: &World) -> Arc<MaterialProperties> {
        fn id<P: PhaseItem, Draw: 'static>(world: &World) -> DrawFunctionId {
            world.resource::<DrawFunctions<P>>().read().id::<Draw>()
        }
        fn main_pass<Draw: 'static>(world: &World) -> [(InternedDrawFunctionLabel, DrawFunctionId); 4] {
            [
                (MainPassOpaqueDrawFunction.intern(), id::<Opaque3d, Draw>(world)),
                (MainPassAlphaMaskDrawFunction.intern(), id::<AlphaMask3d, Draw>(world)),
                (MainPassTransmissiveDrawFunction.intern(), id::<Transmissive3d, Draw>(world)),
                (MainPassTransparentDrawFunction.intern(), id::<Transparent3d, Draw>(world)),
            ]
        }
        fn other_passes<Draw: 'static, DrawDepthOnly: 'static>(
            world: &World,
        ) -> [(InternedDrawFunctionLabel, DrawFunctionId); 7] {
            [
                (PrepassOpaqueDepthOnlyDrawFunction.intern(), id::<Opaque3dPrepass, DrawDepthOnly>(world)),
                (ShadowsDepthOnlyDrawFunction.intern(), id::<Shadow, DrawDepthOnly>(world)),
                (PrepassOpaqueDrawFunction.intern(), id::<Opaque3dPrepass, Draw>(world)),
                (PrepassAlphaMaskDrawFunction.intern(), id::<AlphaMask3dPrepass, Draw>(world)),
                (DeferredOpaqueDrawFunction.intern(), id::<Opaque3dDeferred, Draw>(world)),
                (DeferredAlphaMaskDrawFunction.intern(), id::<AlphaMask3dDeferred, Draw>(world)),
                (ShadowsDrawFunction.intern(), id::<Shadow, Draw>(world)),
            ]
        }
        let main_pass = match (self.is_chunked, self.varies_by_view) {
            (true, _) => main_pass::<DrawChunkedMaterial>(world),
            (false, true) => main_pass::<DrawMaterialByView>(world),
            (false, false) => main_pass::<DrawMaterial>(world),
        };
        let other_passes = match self.is_chunked {
            true => other_passes::<DrawChunkedPrepass, DrawChunkedDepthOnly>(world),
            false => other_passes::<DrawPrepass, DrawDepthOnlyPrepass>(world),
        };
        let [main, prepass, deferred] = self.shaders;
        let shaders = [
            (MaterialVertexShader.intern(), main.vertex),
            (MaterialFragmentShader.intern(), main.fragment),
            (PrepassVertexShader.intern(), prepass.vertex),
            (PrepassFragmentShader.intern(), prepass.fragment),
            (DeferredVertexShader.intern(), deferred.vertex),
            (DeferredFragmentShader.intern(), deferred.fragment),
        ];
        let render_phase_type = match self.alpha_mode {
            _ if self.reads_view_transmission_texture && !self.needs_transparent_pass => {
                RenderPhaseType::Transmissive
            }
            AlphaMode::Blend | AlphaMode::Premultiplied | AlphaMode::Add | AlphaMode::Multiply => {
                RenderPhaseType::Transparent
            }
            AlphaMode::Mask(_) => RenderPhaseType::AlphaMask,
            AlphaMode::Opaque | AlphaMode::AlphaToCoverage => RenderPhaseType::Opaque,
        };
        Arc::new(MaterialProperties {
            render_method: self.render_method,
            alpha_mode: self.alpha_mode,
            mesh_pipeline_key_bits: ErasedMeshPipelineKey::new(MeshPipelineKey::NONE),
            depth_bias: self.depth_bias,
            reads_view_transmission_texture: self.reads_view_transmission_texture,
            render_phase_type,
            material_layout: Some(BindGroupLayoutDescriptor::new(LABEL, &self.layout)),
            draw_functions: main_pass.into_iter().chain(other_passes).collect(),
            shaders: shaders.into_iter().filter_map(|(label, shader)| Some((label, shader?))).collect(),
            bindless: false,
            base_specialize: Some(specialize_main_pass),
            prepass_specialize: Some(specialize_prepass),
            user_specialize: Some(self.specialize),
            material_key: self.key,
            shadows_enabled: self.enables_shadows,
            prepass_enabled: self.enables_prepass,
            oit_enabled: self.enables_oit,
        })
    }
}

/// A view that gains an effect may no longer have room for the material, and Bevy quits on a pipeline that breaks a
/// limit. So that view skips the mesh until the main world has made the material smaller, which takes one frame.
fn specialize_main_pass(
    world: &mut World,
    key: ErasedMaterialPipelineKey,
    layout: &MeshVertexBufferLayoutRef,
    properties: &Arc<MaterialProperties>,
) -> Result<CachedRenderPipelineId, SpecializedMeshPipelineError> {
    let needed = BindingCount::of(properties.material_layout.iter().flat_map(|layout| &layout.entries));
    match needed.fits_within(ViewBindingCounts::available(world, key.mesh_key.downcast())) {
        true => base_specialize(world, key, layout, properties),
        false => Ok(CachedRenderPipelineId::INVALID),
    }
}

fn specialize_prepass(
    world: &mut World,
    key: &ErasedMaterialPipelineKey,
    layout: &MeshVertexBufferLayoutRef,
    properties: &Arc<MaterialProperties>,
) -> Result<CachedRenderPipelineId, SpecializedMeshPipelineError> {
    // Most meshes share a pipeline, and making the specializer copies all of its layouts.
    let known = world.resource::<SpecializedMeshPipelines<PrepassPipelineSpecializer>>();
    if let Some(id) = known.get_pipeline(key, layout) {
        return Ok(id);
    }

    let pipeline = world.resource::<PrepassPipeline>().clone();
    let specializer = PrepassPipelineSpecializer { pipeline, properties: properties.clone() };
    world.resource_scope(|world, mut pipelines: Mut<SpecializedMeshPipelines<PrepassPipelineSpecializer>>| {
        pipelines.specialize(world.resource(), &specializer, key.clone(), layout)
    })
}

/// Bevy's tables of bind groups and prepared materials.
#[derive(SystemParam)]
pub(crate) struct MaterialRegistry<'w> {
    allocators: ResMut<'w, MaterialBindGroupAllocators>,
    bindings: ResMut<'w, RenderMaterialBindings>,
    prepared: ResMut<'w, ErasedRenderAssets<PreparedMaterial>>,
}

impl MaterialRegistry<'_> {
    fn allocator(&mut self) -> &mut MaterialBindGroupAllocator {
        self.allocators.get_mut(&TypeId::of::<ManualMaterial>()).expect("it is added at startup")
    }

    /// Meshes need the index while they are extracted, which is before the images that it will bind are uploaded.
    pub fn reserve_bind_group(&mut self) -> MaterialBindGroupIndex {
        self.allocator().allocate_unprepared(&mut default(), &empty_layout()).group
    }

    /// Replaces what a bind group holds, and keeps its index. Bevy makes it again when a `ShaderBuffer` in it moves.
    pub fn set_bind_group(
        &mut self,
        group: MaterialBindGroupIndex,
        layout: &BindGroupLayoutDescriptor,
        binding_resources: UnpreparedBindingResources,
    ) {
        self.allocator().free(MaterialBindingId { group, slot: default() });
        let mut builder = BindGroupBuilder { binding_resources, data_buffer: Vec::new() };
        let new = self.allocator().allocate_unprepared(&mut builder, layout);
        debug_assert_eq!(new.group, group);
    }

    /// Tells Bevy of these slots. Without `properties`, their meshes wait as they do for a material that is loading.
    pub fn set_slots(
        &mut self,
        serial: u64,
        group: MaterialBindGroupIndex,
        slots: Range<u32>,
        properties: Option<&Arc<MaterialProperties>>,
    ) {
        for slot in slots {
            let id = manual_material_id(serial, slot);
            let binding = MaterialBindingId { group, slot: MaterialBindGroupSlot(slot) };
            self.bindings.insert(id, binding);
            match properties.cloned() {
                Some(properties) => _ = self.prepared.insert(id, PreparedMaterial { binding, properties }),
                None => _ = self.prepared.remove(id),
            }
        }
    }

    pub fn remove(&mut self, serial: u64, group: MaterialBindGroupIndex, slots: u32) {
        for id in (0..slots).map(|slot| manual_material_id(serial, slot)) {
            self.bindings.remove(&id);
            self.prepared.remove(id);
        }
        self.allocator().free(MaterialBindingId { group, slot: default() });
    }
}

/// Which material Bevy draws each mesh with. Use it after Bevy has extracted materials, and before it extracts meshes.
#[derive(SystemParam)]
pub(crate) struct MaterialInstances<'w> {
    instances: ResMut<'w, RenderMaterialInstances>,
    dirty: ResMut<'w, DirtySpecializations>,
    /// Without GPU preprocessing it does not exist, and Bevy extracts every mesh in every frame.
    to_extract: Option<ResMut<'w, MeshesToReextractNextFrame>>,
}

impl MaterialInstances<'_> {
    /// Puts `material` in place of the one that Bevy has extracted. It does nothing for a mesh that is not visible.
    pub fn replace(&mut self, entity: Entity, material: UntypedAssetId) -> bool {
        let last_change_tick = self.instances.current_change_tick;
        let instance = self.instances.instances.get_mut(&MainEntity::from(entity));
        instance
            .map(|instance| *instance = RenderMaterialInstance { asset_id: material, last_change_tick })
            .is_some()
    }

    /// Changes the material that a mesh is drawn with, and has Bevy extract, specialise and queue the mesh again.
    pub fn switch(&mut self, entity: Entity, material: UntypedAssetId) {
        // Bevy keeps the pipelines of a mesh that is out of view, so they must be dropped even then.
        self.dirty.changed_renderables.insert(entity.into());
        if self.replace(entity, material)
            && let Some(meshes) = &mut self.to_extract
        {
            meshes.insert(entity.into());
        }
    }
}
