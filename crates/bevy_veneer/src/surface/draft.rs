//! What a technique writes to.

use bevy::{
    image::ImageAddressMode,
    prelude::*,
    render::render_resource::{ShaderType, encase},
    shader::ShaderDefVal,
};

use super::{
    SamplerChoice,
    bindings::{self, SurfaceUniform},
    material::{Bound, Look},
};
use crate::{Sampling, billboard::Turned, sprite::Card};

/// A derived material in the making.
pub(crate) struct Draft {
    /// A copy of the game's material.
    pub base: StandardMaterial,
    pub uniform: SurfaceUniform,
    look: Look,
    pub is_full: bool,
    /// How the entity's coordinates go on beyond 0 and 1, in an image that has no sampler of its own.
    pub wrap: [ImageAddressMode; 2],
    /// The entity's own, if it has one.
    pub sampling: Option<Sampling>,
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
            card: None,
            turned: None,
        }
    }

    /// Switches on a shader def.
    pub fn enable(&mut self, def: &str) {
        self.look.defs.push(def.into());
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
