//! What tells one derived material from another.

use std::{
    hash::{Hash, Hasher},
    sync::Arc,
};

use bevy::{
    material::OpaqueRendererMethod,
    pbr::StandardMaterialKey,
    prelude::*,
    render::render_resource::{
        BindGroupLayoutEntry, ShaderStages,
        binding_types::{storage_buffer_read_only_sized, uniform_buffer_sized},
    },
};

use super::{BindingValue, bindings::Binding, builder::TABLE_BINDING, custom::CustomKey, pages::TableKind};

/// A shader def, with its number if it has one.
pub(super) type ShaderDef = (&'static str, Option<u32>);

/// All that needs a pipeline or a bind group of its own. Meshes with equal keys differ only in their rows.
#[derive(Clone, PartialEq)]
pub(super) struct MaterialKey {
    pub shader_defs: Vec<ShaderDef>,
    pub bindings: Vec<Binding>,
    pub standard: StandardMaterialKey,
    /// A `Mask` has no threshold here, because that is in the row.
    pub alpha_mode: AlphaMode,
    pub render_method: OpaqueRendererMethod,
    pub depth_bias: f32,
    /// How many locations the techniques' own varyings take.
    pub varyings: u32,
    /// How many vectors the techniques' parameters take.
    pub parameters: u32,
    /// Whether each row also holds the last frame's parameters, which only motion vectors need.
    pub keeps_previous: bool,
    /// Whether a technique has both sides drawn.
    pub is_double_sided: bool,
    pub is_shadowless: bool,
    /// It is `None` for a `StandardMaterial`.
    pub custom: Option<Arc<CustomKey>>,
    /// The one mesh that has this material, if some of its bindings differ from view to view.
    pub varies_by_view: Option<Entity>,
    pub is_chunked: bool,
    pub blend_override: Option<BlendOverride>,
}

/// How the main pass's pipeline differs from the one that Bevy makes for the key's alpha mode.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct BlendOverride {
    /// Whether it must be blended in the transparent pass, in the plugin's order. Neither order-independent
    /// transparency nor the transmissive pass may take it.
    pub needs_transparent_pass: bool,
    pub tests_depth: bool,
    pub writes_depth: bool,
}

impl MaterialKey {
    /// A custom material's entries come first, and stand for those of the base's textures that are among them.
    pub fn layout_entries(&self, table: TableKind) -> impl Iterator<Item = BindGroupLayoutEntry> {
        let custom = self.custom.as_ref().map_or(&[][..], |custom| &custom.shaders.layout);
        let is_new = move |binding: &&Binding| custom.iter().all(|entry| entry.binding != binding.number);
        let table = match table {
            TableKind::Storage(_) => storage_buffer_read_only_sized(false, None),
            TableKind::Uniform(_) => uniform_buffer_sized(false, None),
        };
        let own = self.bindings.iter().filter(is_new).map(Binding::layout_entry);
        custom.iter().copied().chain(own).chain([table.build(TABLE_BINDING, ShaderStages::VERTEX_FRAGMENT)])
    }

    /// The number of the binding that was made under the shader def `name`.
    pub fn binding_number(&self, name: &str) -> Option<u32> {
        self.shader_defs.iter().find(|&&(known, _)| known == name)?.1
    }
}

impl Default for MaterialKey {
    fn default() -> Self {
        Self {
            shader_defs: Vec::new(),
            bindings: Vec::new(),
            standard: StandardMaterialKey::empty(),
            alpha_mode: AlphaMode::Opaque,
            render_method: OpaqueRendererMethod::Forward,
            depth_bias: 0.0,
            varyings: 0,
            parameters: 0,
            keeps_previous: false,
            is_double_sided: false,
            is_shadowless: false,
            custom: None,
            varies_by_view: None,
            is_chunked: false,
            blend_override: None,
        }
    }
}

/// No number in a key is NaN.
impl Eq for MaterialKey {}

impl Hash for MaterialKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.shader_defs, self.standard, self.custom.as_ref().map(|custom| custom.asset)).hash(state);
        for binding in &self.bindings {
            if let BindingValue::Image(image, _) | BindingValue::IntegerImage(image) = &binding.value {
                image.hash(state);
            }
        }
    }
}
