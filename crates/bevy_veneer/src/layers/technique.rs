//! The layers' part of the derived material.

use bevy::{
    image::ImageAddressMode, material::OpaqueRendererMethod, prelude::*, render::render_resource::ShaderType,
};

use super::{Attribute, Combine, Layer, TextureLayers};
use crate::{
    Ramp, Sampling, Source,
    images::recipe::Recipe,
    problem::{Fault, Setback},
    sampling::SamplingUniform,
    source::{Reader, ReaderUniform},
    surface::{
        Draft, SamplerChoice, Subject, Technique,
        bindings::{self, LAYER_SAMPLERS, LAYER_TEXTURES},
        material::Bound,
        packed,
    },
};

const NAMES: [&str; LAYER_TEXTURES.len()] = ["A", "B", "C", "D"];

pub(crate) type LayersUniform = [LayerUniform; LAYER_TEXTURES.len()];

#[derive(ShaderType, Default)]
pub(crate) struct LayerUniform {
    source: ReaderUniform,
    sampling: SamplingUniform,
    constant: Vec4,
    line_color: Vec4,
    strength: f32,
}

/// One layer, ready for the shader.
#[derive(Default)]
struct Coat {
    reader: Reader,
    uniform: LayerUniform,
    combine: u32,
    attribute: u32,
    has_alpha: bool,
    has_ramp: bool,
    method: u32,
    sampler: u32,
}

impl Technique for TextureLayers {
    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback> {
        let (count, most) = (self.layers.len(), LAYER_TEXTURES.len());
        if count == 0 {
            return Ok(());
        } else if count > most {
            let cause = format_args!("it has {count} layers, and {most} is the most");
            return Err(Fault::new(cause, "Merge or remove some").into());
        }
        draft.require_full_tier(subject)?;
        if self.layers.iter().any(Layer::cuts) {
            draft.cut_out();
        }
        // A G-buffer cannot hold what goes on after lighting.
        if self.layers.iter().any(|layer| layer.attribute == Attribute::Lit) {
            draft.base.opaque_render_method = OpaqueRendererMethod::Forward;
        }

        // All images are asked for before any is waited for, so that they are made side by side.
        let (mut coats, mut samplers, mut outcome) = (<[Coat; NAMES.len()]>::default(), Vec::new(), Ok(()));
        for (index, layer) in self.layers.iter().enumerate() {
            match layer.coat(LAYER_TEXTURES[index], &mut samplers, subject, draft) {
                Ok(coat) => coats[index] = coat,
                Err(Setback::Waiting) => outcome = Err(Setback::Waiting),
                Err(Setback::Fault(fault)) => {
                    return Err(fault.within(format_args!("in `layers[{index}]`")).into());
                }
            }
        }
        draft.enable("VENEER_LAYERS");
        draft.enable_if("VENEER_LAYERS_AT_VERTICES", coats.iter().any(|coat| coat.reader.is_at_vertices));
        for (name, coat) in NAMES.into_iter().zip(&coats) {
            let [has_alpha, has_ramp] = [coat.has_alpha, coat.has_ramp].map(u32::from);
            let choices = [coat.combine, coat.attribute, has_alpha, has_ramp, coat.method, coat.sampler];
            draft.choose(&format!("VENEER_LAYER_{name}"), packed(choices));
            coat.reader.define(&format!("VENEER_SOURCE_{name}"), draft);
        }
        for (binding, sampler) in LAYER_SAMPLERS.into_iter().zip(samplers) {
            draft.put(binding, Bound::Sampler(sampler));
        }
        let uniforms = coats.map(|coat| LayerUniform { source: coat.reader.uniform, ..coat.uniform });
        draft.put_uniform(bindings::LAYERS, &uniforms);
        outcome
    }
}

impl Layer {
    /// Whether it is meant to make holes.
    fn cuts(&self) -> bool {
        self.attribute == Attribute::Opacity
            || self.passes_alpha() && self.source.ramp().is_some_and(Ramp::has_alpha)
    }

    fn passes_alpha(&self) -> bool {
        self.attribute == Attribute::Diffuse && self.combine != Combine::Decal
    }

    fn coat(
        &self,
        binding: u32,
        samplers: &mut Vec<SamplerChoice>,
        subject: &mut Subject,
        draft: &mut Draft,
    ) -> Result<Coat, Setback> {
        let reader = Reader::of_colors(&self.source, self.coordinates.as_ref(), subject, draft)?;
        if reader.has_alpha && self.passes_alpha() {
            draft.cut_out();
        }
        let (combine, constant) = self.combine.encoded();
        let mut coat = Coat {
            uniform: LayerUniform { constant, strength: self.strength.clamp(0.0, 1.0), ..default() },
            combine,
            attribute: self.attribute as u32,
            has_alpha: reader.has_alpha,
            reader,
            ..default()
        };
        if let Some(ramp) = self.source.ramp() {
            let table =
                ramp.table().ok_or_else(|| Fault::new("its ramp has no stops", "Give it a colour"))?;
            draft.put(binding, Bound::Table(table));
            (coat.has_ramp, coat.has_alpha) = (true, ramp.has_alpha());
        }
        match &self.source {
            Source::Image(source) => {
                let recipe = match self.attribute {
                    Attribute::Roughness | Attribute::Opacity => Recipe::Data,
                    _ => Recipe::Color { cutout: draft.cutout().filter(|_| self.passes_alpha()) },
                };
                draft.put(binding, Bound::Image(subject.image(source, recipe)?));
                let (sampling, sampler) = self.sampling_of(source, coat.reader.wrap, subject, draft);
                let slot = sampling.is_native().then(|| share(samplers, sampler)).flatten();
                coat.has_alpha =
                    subject.facts(std::slice::from_ref(source), recipe).has_alpha || sampling.has_border();
                (coat.method, coat.sampler) = (sampling.method(slot.is_some()), slot.unwrap_or(0) as u32);
                coat.uniform.sampling = sampling.into();
            }
            Source::Isolines(lines) => {
                (coat.has_alpha, coat.uniform.line_color) = (true, lines.color.to_linear().to_vec4());
            }
            _ => {}
        }
        Ok(coat)
    }

    fn sampling_of(
        &self,
        image: &Handle<Image>,
        wrap: [ImageAddressMode; 2],
        subject: &Subject,
        draft: &Draft,
    ) -> (Sampling, SamplerChoice) {
        let own = SamplerChoice::of(subject.world, image, wrap);
        self.sampling
            .or(draft.sampling)
            .map_or((Sampling::like(&own), own), |stated| (stated, stated.sampler()))
    }
}

/// `None` if both samplers are taken, so that the shader has to filter for itself.
fn share(samplers: &mut Vec<SamplerChoice>, sampler: SamplerChoice) -> Option<usize> {
    if samplers.len() < LAYER_SAMPLERS.len() && !samplers.contains(&sampler) {
        samplers.push(sampler.clone());
    }
    samplers.iter().position(|known| *known == sampler)
}
