//! The layers' part of the derived material.

use bevy::{
    material::OpaqueRendererMethod,
    prelude::*,
    render::{render_resource::ShaderType, renderer::RenderDevice},
};

use super::{Attribute, Combine, Layer, Scalar, Source, TextureLayers};
use crate::{
    Mapping, Planes, Sampling, TexGen,
    images::recipe::Recipe,
    problem::{Fault, Setback},
    sampling::SamplingUniform,
    surface::{
        Draft, SamplerChoice, Subject, Technique,
        bindings::{self, LAYER_SAMPLERS, LAYER_TEXTURES},
        material::Bound,
    },
    texgen::{TexGenUniform, cutout},
};

/// A view with every prepass, the base material and the full tier.
const TEXTURES_NEEDED: u32 = 24;
const NAMES: [&str; LAYER_TEXTURES.len()] = ["A", "B", "C", "D"];

pub(crate) type LayersUniform = [LayerUniform; LAYER_TEXTURES.len()];

#[derive(ShaderType, Default)]
pub(crate) struct LayerUniform {
    texgen: TexGenUniform,
    sampling: SamplingUniform,
    constant: Vec4,
    line_color: Vec4,
    /// The factor on the scalar, and what is then added.
    scalar_transform: Vec2,
    line_width: f32,
    strength: f32,
}

/// The fields of `Choices` in `layers.wgsl`.
#[derive(Default)]
struct Choices {
    source: u32,
    combine: u32,
    attribute: u32,
    has_alpha: bool,
    has_coordinates: bool,
    reads_vertices: bool,
    method: u32,
    sampler: u32,
}

impl Choices {
    fn packed(&self) -> u32 {
        let flags = [self.has_alpha, self.has_coordinates, self.reads_vertices].map(u32::from);
        let choices = [
            self.source,
            self.combine,
            self.attribute,
            flags[0],
            flags[1],
            flags[2],
            self.method,
            self.sampler,
        ];
        choices.into_iter().rev().fold(0, |packed, choice| packed << 3 | choice)
    }
}

#[derive(Default)]
struct Stack {
    uniforms: LayersUniform,
    choices: [Choices; LAYER_TEXTURES.len()],
    mappings: [u32; LAYER_TEXTURES.len()],
    samplers: Vec<SamplerChoice>,
    is_at_vertices: bool,
}

impl Technique for TextureLayers {
    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback> {
        if self.layers.is_empty() {
            return Ok(());
        }
        self.check_room(subject)?;
        if draft.base.alpha_mode == AlphaMode::Opaque && self.layers.iter().any(Layer::cuts) {
            draft.base.alpha_mode = AlphaMode::Mask(0.5);
        }
        // A G-buffer cannot hold what goes on after lighting.
        if self.layers.iter().any(|layer| layer.attribute == Attribute::Lit) {
            draft.base.opaque_render_method = OpaqueRendererMethod::Forward;
        }

        // All images are asked for before any is waited for, so that they are made side by side.
        let (mut stack, mut outcome) = (Stack::default(), Ok(()));
        for (index, layer) in self.layers.iter().enumerate() {
            match stack.add(index, layer, subject, draft) {
                Ok(()) => {}
                Err(Setback::Waiting) => outcome = Err(Setback::Waiting),
                Err(Setback::Fault(fault)) => {
                    return Err(fault.within(format_args!("in `layers[{index}]`")).into());
                }
            }
        }
        draft.is_full = true;
        draft.enable("VENEER_LAYERS");
        if stack.is_at_vertices {
            draft.enable("VENEER_LAYERS_AT_VERTICES");
        }
        for ((name, choices), mapping) in NAMES.into_iter().zip(&stack.choices).zip(stack.mappings) {
            draft.choose(&format!("VENEER_LAYER_{name}"), choices.packed());
            draft.choose(&format!("VENEER_LAYER_{name}_TEXGEN"), mapping);
        }
        for (binding, sampler) in LAYER_SAMPLERS.into_iter().zip(stack.samplers) {
            draft.put(binding, Bound::Sampler(sampler));
        }
        draft.put_uniform(bindings::LAYERS, &stack.uniforms);
        outcome
    }
}

impl TextureLayers {
    fn check_room(&self, subject: &Subject) -> Result<(), Fault> {
        let (count, most) = (self.layers.len(), LAYER_TEXTURES.len());
        if count > most {
            return Err(Fault::new(
                format_args!("it has {count} layers, and {most} is the most"),
                "Merge or remove some",
            ));
        }
        let limits = subject.world.get_resource::<RenderDevice>().map(RenderDevice::limits);
        match limits.map(|limits| limits.max_sampled_textures_per_shader_stage) {
            Some(allowed) if allowed < TEXTURES_NEEDED => Err(Fault::new(
                format_args!(
                    "this device allows a shader {allowed} textures, and layers need {TEXTURES_NEEDED}"
                ),
                "Raise `max_sampled_textures_per_shader_stage` in `WgpuSettings`, if the adapter has more",
            )),
            _ => Ok(()),
        }
    }
}

impl Layer {
    /// Whether it is meant to make holes.
    fn cuts(&self) -> bool {
        self.attribute == Attribute::Opacity
            || self.attribute == Attribute::Diffuse
                && matches!(&self.source, Source::ColorMap(map) if map.ramp.has_alpha())
    }

    fn scalar(&self) -> Option<Scalar> {
        match &self.source {
            Source::Image(_) => None,
            Source::ColorMap(map) => Some(map.scalar),
            Source::Isolines(lines) => Some(lines.scalar),
        }
    }

    /// A height is the r of a planar mapping.
    fn mapping(&self) -> Option<TexGen> {
        let height = Mapping::Planar(Planes::default().with_r(Vec4::Y));
        match self.scalar() {
            Some(Scalar::Height) => Some(
                TexGen::new(height).in_space(self.coordinates.as_ref().map_or(default(), |own| own.space)),
            ),
            _ => self.coordinates.clone(),
        }
    }
}

impl Stack {
    fn add(
        &mut self,
        index: usize,
        layer: &Layer,
        subject: &mut Subject,
        draft: &mut Draft,
    ) -> Result<(), Setback> {
        let (uniform, choices) = (&mut self.uniforms[index], &mut self.choices[index]);
        (choices.combine, uniform.constant) = layer.combine.encoded();
        choices.attribute = layer.attribute as u32;
        uniform.strength = layer.strength.clamp(0.0, 1.0);

        let mut wrap = draft.wrap;
        if let Some(mapping) = layer.mapping() {
            let image = if let Source::Image(image) = &layer.source { Some(image) } else { None };
            let compiled = mapping.compile(subject, image)?;
            (self.mappings[index], uniform.texgen, wrap) = (compiled.recipe, compiled.uniform, compiled.wrap);
            choices.has_coordinates = true;
            if compiled.needs_mesh_matrix {
                draft.enable("VENEER_MESH_MATRIX");
            }
            self.is_at_vertices |= compiled.is_at_vertices;
        }
        if layer.scalar() == Some(Scalar::Vertex) {
            subject.require_attribute(
                Scalar::ATTRIBUTE,
                "Insert `Scalar::ATTRIBUTE`, with a number for each vertex",
            )?;
            choices.reads_vertices = true;
        }

        match &layer.source {
            Source::Image(source) => {
                let recipe = match layer.attribute {
                    Attribute::Roughness | Attribute::Opacity => Recipe::Data,
                    Attribute::Diffuse if layer.combine != Combine::Decal => {
                        Recipe::Color { cutout: cutout(&draft.base) }
                    }
                    _ => Recipe::Color { cutout: None },
                };
                draft.put(LAYER_TEXTURES[index], Bound::Image(subject.image(source, recipe)?));
                let stated = layer.sampling.or(draft.sampling);
                let sampler = stated.map_or_else(
                    || SamplerChoice::of(subject.world, source, wrap),
                    |stated| stated.sampler(),
                );
                let sampling = stated.unwrap_or_else(|| Sampling::like(&sampler));
                let slot = sampling.is_native().then(|| share(&mut self.samplers, sampler)).flatten();
                (choices.source, choices.has_alpha) =
                    (1, subject.has_alpha(source, recipe) || sampling.has_border());
                (choices.method, choices.sampler) =
                    (sampling.method(slot.is_some()), slot.unwrap_or(0) as u32);
                uniform.sampling = sampling.into();
            }
            Source::ColorMap(map) => {
                let scale = (map.max - map.min).recip();
                if !scale.is_finite() {
                    return Err(Fault::new(
                        "its range is empty",
                        "Give it a `max` that differs from its `min`",
                    )
                    .into());
                }
                let table = map
                    .ramp
                    .table()
                    .ok_or_else(|| Fault::new("its ramp has no stops", "Give it a colour"))?;
                draft.put(LAYER_TEXTURES[index], Bound::Table(table));
                (choices.source, choices.has_alpha) = (2, map.ramp.has_alpha());
                uniform.scalar_transform = Vec2::new(scale, -map.min * scale);
            }
            Source::Isolines(lines) => {
                if lines.interval < f32::MIN_POSITIVE {
                    return Err(Fault::new("its `interval` is not positive", "Set it above zero").into());
                }
                (choices.source, choices.has_alpha) = (3, true);
                uniform.scalar_transform = Vec2::new(lines.interval.recip(), 0.0);
                (uniform.line_color, uniform.line_width) =
                    (lines.color.to_linear().to_vec4(), lines.width.max(0.0));
            }
        }
        Ok(())
    }
}

/// `None` if both samplers are taken, so that the shader has to filter for itself.
fn share(samplers: &mut Vec<SamplerChoice>, sampler: SamplerChoice) -> Option<usize> {
    if samplers.len() < LAYER_SAMPLERS.len() && !samplers.contains(&sampler) {
        samplers.push(sampler.clone());
    }
    samplers.iter().position(|known| *known == sampler)
}
