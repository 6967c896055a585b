//! What a technique writes to.

use bevy::{
    image::ImageAddressMode,
    math::FloatOrd,
    prelude::*,
    render::{
        render_resource::{ShaderType, encase},
        renderer::RenderDevice,
    },
    shader::ShaderDefVal,
};

use super::{
    Reach, SamplerChoice, Subject,
    bindings::{self, SurfaceUniform},
    material::{Bound, Look},
};
use crate::{Sampling, TexGen, billboard::Turned, problem::Fault, sprite::Card};

/// For a view with every prepass, the base material and the full tier.
const TEXTURES_NEEDED: u32 = 28;

/// Choices as one shader constant: four bits each, the first lowest.
pub(crate) fn packed(choices: impl IntoIterator<Item = u32>) -> u32 {
    choices.into_iter().zip((0..32).step_by(4)).map(|(choice, shift)| choice << shift).sum()
}

/// A derived material in the making.
pub(crate) struct Draft {
    /// A copy of the game's material.
    pub base: StandardMaterial,
    pub uniform: SurfaceUniform,
    look: Look,
    pub(super) is_full: bool,
    /// How the entity's coordinates go on beyond 0 and 1, in an image that has no sampler of its own.
    pub wrap: [ImageAddressMode; 2],
    /// The entity's own, if it has one.
    pub sampling: Option<Sampling>,
    /// The `TexGen` that reaches the mesh, and the entity that has it.
    pub coordinates: Option<(TexGen, Entity)>,
    pub volumes: Vec<Handle<Image>>,
    pub reach: Reach,
    pub card: Option<Card>,
    pub turned: Option<Turned>,
}

impl Draft {
    pub(super) fn new(base: &StandardMaterial) -> Self {
        Self {
            base: base.clone(),
            uniform: default(),
            look: default(),
            is_full: false,
            wrap: [ImageAddressMode::Repeat; 2],
            sampling: None,
            coordinates: None,
            volumes: Vec::new(),
            reach: default(),
            card: None,
            turned: None,
        }
    }

    pub fn require_full_tier(&mut self, subject: &Subject) -> Result<(), Fault> {
        self.is_full = true;
        let limits = subject.world.get_resource::<RenderDevice>().map(RenderDevice::limits);
        match limits.map(|limits| limits.max_sampled_textures_per_shader_stage) {
            Some(allowed) if allowed < TEXTURES_NEEDED => Err(Fault::new(
                format_args!(
                    "this device allows a shader {allowed} textures, and it needs {TEXTURES_NEEDED}"
                ),
                "Raise `max_sampled_textures_per_shader_stage` in `WgpuSettings`, if the adapter has more",
            )),
            _ => Ok(()),
        }
    }

    /// Lets alpha make holes in an opaque material.
    pub fn cut_out(&mut self) {
        if self.base.alpha_mode == AlphaMode::Opaque {
            self.base.alpha_mode = AlphaMode::Mask(0.5);
        }
    }

    /// The texel's alpha at which the material is cut out.
    pub fn cutout(&self) -> Option<FloatOrd> {
        match self.base.alpha_mode {
            AlphaMode::Mask(threshold) => Some(FloatOrd(threshold / self.base.base_color.alpha().max(1e-3))),
            AlphaMode::AlphaToCoverage => Some(FloatOrd(0.5)),
            _ => None,
        }
    }

    /// Whether an earlier technique has set this shader def.
    pub fn has(&self, def: &str) -> bool {
        self.look.has(def)
    }

    /// Switches on a shader def.
    pub fn enable(&mut self, def: &str) {
        self.enable_if(def, true);
    }

    pub fn enable_if(&mut self, def: &str, is_on: bool) {
        if is_on && !self.look.has(def) {
            self.look.defs.push(def.into());
        }
    }

    /// Gives a shader def a number.
    pub fn choose(&mut self, def: &str, choice: u32) {
        self.look.defs.push(ShaderDefVal::UInt(def.into(), choice));
    }

    pub fn put(&mut self, binding: u32, bound: Bound) {
        self.look.bound.push((binding, bound));
    }

    pub fn put_uniform(&mut self, binding: u32, uniform: &(impl ShaderType + encase::internal::WriteInto)) {
        let mut bytes = encase::UniformBuffer::new(Vec::new());
        bytes.write(uniform).expect("a Vec grows to fit");
        self.put(binding, Bound::Uniform(bytes.into_inner()));
    }

    /// Binds a texture at `binding`, and its sampler at the next.
    pub fn bind(&mut self, binding: u32, image: Handle<Image>, sampler: SamplerChoice) {
        self.put(binding, Bound::Image(image));
        self.put(binding + 1, Bound::Sampler(sampler));
    }

    pub(super) fn finish(mut self) -> (StandardMaterial, Look) {
        let uniform = std::mem::take(&mut self.uniform);
        self.put_uniform(bindings::SURFACE, &uniform);
        (self.base, self.look)
    }
}
