//! What tells one derived material from another.

use std::hash::{Hash, Hasher};

use bevy::{material::OpaqueRendererMethod, pbr::StandardMaterialKey, prelude::*};

use super::{BindingValue, bindings::Binding};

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
        }
    }
}

/// No number in a key is NaN.
impl Eq for MaterialKey {}

impl Hash for MaterialKey {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.shader_defs, self.standard).hash(state);
        for binding in &self.bindings {
            if let BindingValue::Image(image, _) | BindingValue::IntegerImage(image) = &binding.value {
                image.hash(state);
            }
        }
    }
}
