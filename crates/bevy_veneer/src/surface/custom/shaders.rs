//! The shaders that a custom material's derived materials are drawn with, and their pipelines.

use std::{
    hash::{Hash, Hasher},
    sync::{Arc, OnceLock},
};

use bevy::{
    material::key::ErasedMaterialKey,
    mesh::MeshVertexBufferLayoutRef,
    pbr::{MaterialPipeline, MeshPipelineKey},
    prelude::*,
    render::render_resource::*,
    shader::ShaderCacheError,
};

use super::{CustomKey, material_type::MaterialType};
use crate::{bevy_internals::PassShaders, diagnostics::ValidationError, surface::Stage};

/// Whose shaders a pass runs, and so which varyings join them.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::surface) enum Interface {
    /// Both are the plugin's.
    #[default]
    Own,
    /// The plugin's vertex shader, and the adapted copy of the game's fragment shader.
    AdaptedFragment,
    /// The plugin's vertex shader, which gives Bevy's varyings to a fragment shader that could not be adapted.
    UnchangedFragment,
    /// The game's or Bevy's vertex shader, with Bevy's varyings.
    CustomVertex,
}

#[derive(Clone, Default)]
pub(in crate::surface) struct Pass {
    pub shaders: PassShaders,
    pub interface: Interface,
    /// Whether the game's fragment shader gets the plugin's versions of Bevy's functions.
    pub is_extended: bool,
    /// Whether the fragment shader is the plugin's copy of the game's.
    pub is_copy: bool,
}

/// The stages that techniques can act on.
#[derive(Clone, Default, PartialEq)]
pub(in crate::surface) struct Support(pub Vec<Stage>);

impl Support {
    pub fn has(&self, stage: Stage) -> bool {
        self.0.contains(&stage)
    }
}

/// When a reloaded shader needs another layout or interface, a new one replaces this, so that no pipeline of the old
/// kind is compiled from it. So two are equal only if they are the same.
pub(in crate::surface) struct CustomShaders {
    pub material: Arc<MaterialType>,
    /// Its meshes are not drawn until its shaders have loaded, as in Bevy.
    pub is_loading: bool,
    /// The main pass, shadows and prepasses, and the deferred pass.
    pub passes: [Pass; 3],
    pub support: Support,
    /// The material's own entries.
    pub layout: Vec<BindGroupLayoutEntry>,
    /// Whether those include all of an extension's base, because its shaders read that directly.
    pub binds_base: bool,
    /// Why it cannot be drawn with the plugin's changes. The render world sets this too.
    pub failure: OnceLock<ValidationError>,
}

impl CustomShaders {
    pub(super) fn loading(material: Arc<MaterialType>) -> Self {
        let stages = vec![Stage::Vertex, Stage::Coordinates, Stage::Holes, Stage::Material, Stage::Lighting];
        let (passes, layout, binds_base, failure) = default();
        Self { material, is_loading: true, passes, support: Support(stages), layout, binds_base, failure }
    }

    pub(super) fn fail(&self, cause: impl std::fmt::Display, hint: &str) {
        let cause =
            format_args!("its material `{}` is drawn as it was written, because {cause}", self.material.name);
        _ = self.failure.set(ValidationError::new(cause, hint));
    }

    /// A pipeline's key keeps its shaders alive, so no others have this address while it exists.
    fn pipeline_label(&self) -> String {
        format!("veneer_custom_material_{self:p}")
    }

    /// Sets the failure if one of its pipelines has an error in a shader.
    pub(super) fn check_pipelines(&self, cache: &PipelineCache) {
        use ShaderCacheError::{CreateShaderModule, ProcessShaderError};
        let has_failed = |pipeline: &CachedPipeline| match (&pipeline.state, &pipeline.descriptor) {
            (
                CachedPipelineState::Err(ProcessShaderError(_) | CreateShaderModule(_)),
                PipelineDescriptor::RenderPipelineDescriptor(descriptor),
            ) => descriptor.label.as_deref() == Some(&self.pipeline_label()),
            _ => false,
        };
        if self.failure.get().is_none() && cache.pipelines().any(has_failed) {
            self.fail(
                "a shader does not compile with the plugin's changes",
                "See the compiler's error in the log. The shader must also compile without `BINDLESS`",
            );
        }
    }
}

impl PartialEq for CustomShaders {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for CustomShaders {}

impl Hash for CustomShaders {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self, state);
    }
}

/// The part of a [`CustomKey`] that pipelines depend on.
#[derive(PartialEq, Eq, Hash)]
pub(in crate::surface) struct CustomPipelineKey(Arc<CustomShaders>, ErasedMaterialKey);

impl From<&CustomKey> for CustomPipelineKey {
    fn from(key: &CustomKey) -> Self {
        Self(key.shaders.clone(), key.data.clone())
    }
}

impl CustomPipelineKey {
    /// Runs the material's own `specialize`, and gives the interface of the pass.
    pub fn specialize(
        &self,
        pipeline: &MaterialPipeline,
        descriptor: &mut RenderPipelineDescriptor,
        layout: &MeshVertexBufferLayoutRef,
        mesh_key: MeshPipelineKey,
    ) -> Result<Interface, SpecializedMeshPipelineError> {
        let Self(shaders, data) = self;
        let is_main = descriptor.vertex.shader_defs.contains(&"MESH_PIPELINE".into());
        let is_deferred = mesh_key.contains(MeshPipelineKey::DEFERRED_PREPASS);
        let pass = &shaders.passes[if is_main { 0 } else { 1 + usize::from(is_deferred) }];

        let before = descriptor.clone();
        (shaders.material.specialize)(pipeline, descriptor, layout, mesh_key, data)?;
        let fragment = |descriptor: &RenderPipelineDescriptor| {
            descriptor.fragment.as_ref().map(|stage| stage.shader.id())
        };
        let has_other_fragment = fragment(descriptor).is_some_and(|shader| Some(shader) != fragment(&before));
        if descriptor.vertex.shader != before.vertex.shader || has_other_fragment {
            shaders.fail(
                "its `specialize` replaces a shader",
                "Choose between the two with shader defs instead",
            );
            *descriptor = before;
        }

        descriptor.label = Some(shaders.pipeline_label().into());
        let switches = [
            ("VENEER_ADAPTED_FRAGMENT", pass.interface == Interface::AdaptedFragment),
            ("VENEER_EXTENSION", pass.is_extended),
            ("VENEER_EXTENSION_LIGHTING", pass.is_extended && is_main),
        ];
        if let Some(fragment) = &mut descriptor.fragment {
            fragment
                .shader_defs
                .extend(switches.into_iter().filter(|(_, is_on)| *is_on).map(|(name, _)| name.into()));
        }
        Ok(pass.interface)
    }
}
