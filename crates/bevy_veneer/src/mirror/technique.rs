//! What a mirror adds to its derived material, where that material's shader shows the reflection.
//!
//! That is so for a game's own shader that calls `sample_reflection`, and for `planar.wesl`, which serves physically
//! based mirrors, displaced ones and water. These bindings stay in a view that has no reflection, and their uniforms are
//! all zeros there. `render/material_input.rs` replaces them in each view that has one.

use bevy::{
    image::{ImageAddressMode, ImageSamplerDescriptor},
    prelude::*,
    render::render_resource::{ShaderStages, TextureViewDimension},
};

use super::{Mirror, Portal, Water};
use crate::{
    diagnostics::{Finite, ResolveError},
    images::ImageOperation,
    relief::displacement::Displacement,
    surface::{
        BindingValue, SamplerChoice, SharedBuffer, Stage, SurfaceBuilder, SurfaceContext, Technique,
        self_and_ancestors,
    },
};

pub(super) const REFLECTION: &str = "VENEER_REFLECTION_TEXTURE";
pub(super) const REFRACTION: &str = "VENEER_REFRACTION_TEXTURE";
pub(super) const BLUR_LEVELS: &str = "VENEER_BLUR_LEVELS";
pub(super) const PLACEMENT: &str = "VENEER_REFLECTION_PLACEMENT";
pub(super) const PLANAR: &str = "VENEER_PLANAR";

/// The fields of `Placement` in `reflection.wesl`, which documents them.
pub(super) type Placement = [Vec4; 3];
/// The fields of `Planar` in `planar.wesl`, which documents them.
pub(super) type Planar = [Vec4; 10];

impl Technique for Mirror {
    const IS_INHERITED: bool = false;
    const HAS_FIXED_STAGE: bool = false;
    const INSTEAD: &'static str = "Call `bevy_veneer::reflection::sample_reflection` in its shader";

    fn stage(world: &World, owner: Entity) -> Stage {
        let is_physical = world.get::<Self>(owner).is_some_and(|mirror| mirror.physically_based);
        let is_displaced = self_and_ancestors(world, owner).any(|entity| entity.contains::<Displacement>());
        if is_physical || is_displaced || world.get::<Water>(owner).is_some() {
            Stage::ReflectionOrLighting
        } else {
            Stage::ReflectionOrCutOut
        }
    }

    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        if builder.supports(Stage::Reflection) {
            bind_view_texture(REFLECTION, context, builder);
            let sampler = BindingValue::Sampler(SamplerChoice::Exactly(ImageSamplerDescriptor::linear()));
            builder.bind("VENEER_REFLECTION_SAMPLER", ShaderStages::FRAGMENT, sampler);
            bind_uniform::<Placement>(PLACEMENT, builder);
            builder.flags.reads_reflection = true;
            return Ok(());
        }
        if Self::stage(context.world, context.owner) == Stage::ReflectionOrCutOut {
            cut_reflection_out(builder);
            return Ok(());
        }

        let is_water = builder.flags.lights_with_reflection;
        light_with_reflection(context, builder);
        if self.physically_based && !is_water {
            bind_view_texture(BLUR_LEVELS, context, builder);
            // Then no ray is bent, and the reflection need not be searched for where it ends.
            let is_flat =
                !builder.flags.changes_normal && builder.base_texture("normal_map_texture").is_none();
            builder.define_if("VENEER_FLAT_NORMALS", is_flat && !builder.has_custom_shader());
        }
        if let Some(source) = &self.mask {
            let image = match context.image(source, ImageOperation::Data) {
                // `geometry.rs` reports it.
                Err(ResolveError::Invalid(_)) => return Ok(()),
                image => image?.handle,
            };
            let sampler = SamplerChoice::of(context.world, source, [ImageAddressMode::Repeat; 2]);
            let image = BindingValue::Image(image, TextureViewDimension::D2);
            builder.bind("VENEER_MIRROR_MASK", ShaderStages::FRAGMENT, image);
            builder.bind(
                "VENEER_MIRROR_MASK_SAMPLER",
                ShaderStages::FRAGMENT,
                BindingValue::Sampler(sampler),
            );
        }
        Ok(())
    }
}

/// The technique reads none of its numbers, and `geometry.rs` reports a bad one.
impl Finite for Mirror {
    fn all_finite(&self) -> bool {
        true
    }
}

impl Technique for Portal {
    const IS_INHERITED: bool = false;
    const STAGE: Stage = Stage::ReflectionOrCutOut;
    const INSTEAD: &'static str = Mirror::INSTEAD;

    fn apply(&self, _: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        cut_reflection_out(builder);
        Ok(())
    }
}

impl Finite for Portal {
    fn all_finite(&self) -> bool {
        true
    }
}

/// Has `composite.wesl` read the material's alpha.
fn cut_reflection_out(builder: &mut SurfaceBuilder) {
    builder.flags.cuts_reflection = builder.has_cut_out_texture();
    builder.define_if("VENEER_CUTS_REFLECTION", builder.flags.cuts_reflection);
}

/// Turns on `planar.wesl`.
pub(super) fn light_with_reflection(context: &SurfaceContext, builder: &mut SurfaceBuilder) {
    bind_view_texture(REFLECTION, context, builder);
    bind_uniform::<Planar>(PLANAR, builder);
    builder.bind_linear_sampler();
    builder.flags.lights_with_reflection = true;
}

pub(super) fn bind_view_texture(name: &'static str, context: &SurfaceContext, builder: &mut SurfaceBuilder) {
    builder.bind(name, ShaderStages::FRAGMENT, BindingValue::Image(default(), TextureViewDimension::D2));
    // Reflections are drawn after the deferred pass.
    (builder.material.is_forward, builder.material.varies_by_view) = (true, Some(context.entity));
}

fn bind_uniform<T>(name: &'static str, builder: &mut SurfaceBuilder) {
    builder.bind(name, ShaderStages::FRAGMENT, BindingValue::Shared(SharedBuffer::new(name, size_of::<T>())));
}
