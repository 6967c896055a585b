//! The layers' part of the derived material.

use bevy::{
    prelude::*,
    render::render_resource::{ShaderStages, TextureViewDimension},
};

use super::{Attribute, Combine, Layer, MaskRange, TextureLayers};
use crate::{
    diagnostics::{Finite, ResolveError, ValidationError, require_finite},
    images::ImageOperation,
    surface::{
        BindingValue, OptionalPart, Priority, SurfaceBuilder, SurfaceContext, Technique, pack_choices,
    },
    texture::sampling::Sampling,
    texture::source::{Ramp, Source, SourceBinding},
    texture::texgen::VertexSlot,
};

/// The shader defs of one layer, and its name in messages.
struct LayerNames {
    field: &'static str,
    choices: &'static str,
    solid: &'static str,
    source: [&'static str; 2],
    sampling: &'static str,
    texture: &'static str,
    sampler: &'static str,
    slot: VertexSlot,
}

macro_rules! layer_names {
    ($($field:literal $def:literal),*) => {
        [$(LayerNames {
            field: $field,
            choices: $def,
            solid: concat!($def, "_SOLID"),
            source: [concat!($def, "_SOURCE"), concat!($def, "_MAPPING")],
            sampling: concat!($def, "_SAMPLING"),
            texture: concat!($def, "_TEXTURE"),
            sampler: concat!($def, "_SAMPLER"),
            slot: VertexSlot { location: concat!($def, "_LOCATION"), field: concat!($field, ".coordinates.evaluation") },
        }),*]
    };
}

static LAYERS: [LayerNames; 4] = layer_names!("layers[0]" "VENEER_LAYER_A", "layers[1]" "VENEER_LAYER_B", "layers[2]" "VENEER_LAYER_C", "layers[3]" "VENEER_LAYER_D");

impl Technique for TextureLayers {
    const INSTEAD: &'static str = "Call `bevy_veneer::library::sample_triplanar` or `noise` in its shader";

    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        let (count, most) = (self.layers.len(), LAYERS.len());
        if count > most {
            let cause = format_args!("it has {count} layers, and only the first {most} are drawn");
            builder.warn(ValidationError::new(cause, "Merge or remove some"));
        }

        let valid: [Option<&Layer>; 4] = std::array::from_fn(|index| {
            if builder.is_rejected(LAYERS[index].field) { None } else { self.layers.get(index) }
        });
        if valid.iter().all(Option::is_none) {
            return Ok(());
        }
        if valid.into_iter().flatten().any(Layer::cuts) {
            builder.cut_out();
        }
        builder.material.is_forward |= valid.iter().flatten().any(|layer| layer.attribute == Attribute::Lit);
        builder.define("VENEER_LAYERS");

        // All images are asked for before any is waited for, so that they are made side by side.
        let mut outcome = Ok(());
        for (index, names) in LAYERS.iter().enumerate() {
            let fits = |layer: &&Layer| {
                !layer.source.is_texture()
                    || builder.include(OptionalPart::texture(names.field, Priority::Layer))
            };
            let Some(layer) = valid[index].filter(fits) else {
                [names.choices, names.source[0], names.source[1], names.sampling]
                    .into_iter()
                    .for_each(|name| builder.define_number(name, 0));
                continue;
            };
            builder.part = index;
            match layer.add_to(names, context, builder) {
                Ok(()) => {}
                Err(ResolveError::Pending) => outcome = Err(ResolveError::Pending),
                Err(ResolveError::Invalid(error)) => {
                    builder.reject(names.field, error.within(format_args!("in `{}`", names.field)));
                    break;
                }
            }
        }
        outcome
    }

    fn rates(&self) -> impl Iterator<Item = Vec3> {
        self.layers
            .iter()
            .flat_map(|layer| SourceBinding::rates(Some(&layer.source), layer.coordinates.as_ref()))
    }
}

/// Each layer is checked on its own, so that a bad one costs only itself.
impl Finite for TextureLayers {
    fn all_finite(&self) -> bool {
        true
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

    fn add_to(
        &self,
        names: &LayerNames,
        context: &mut SurfaceContext,
        builder: &mut SurfaceBuilder,
    ) -> Result<(), ResolveError> {
        if !self.all_finite() {
            require_finite(self)?;
        }

        let mut binding =
            SourceBinding::new(&self.source, self.coordinates.as_ref(), Some(names.slot), context, builder)?;
        if binding.has_alpha && self.passes_alpha() {
            builder.cut_out();
        }
        let (sampling, has_alpha) = match &self.source {
            Source::Image(image) => self.bind_image(image, names, &mut binding, context, builder)?,
            Source::Isolines(_) => (0, true),
            source => (0, source.ramp().map_or(binding.has_alpha, Ramp::has_alpha)),
        };
        builder.define_if(names.solid, !matches!(self.source, Source::Image(_)));
        builder.define_number(names.sampling, sampling);
        binding.define(names.source, builder);

        let mask = |range: &Option<MaskRange>, field| {
            range.as_ref().map_or(Ok(Vec3::ZERO), |range| range.numbers(field))
        };
        let (combine, constant) = self.combine.encoded();
        let offset = builder.add_parameters(&[
            constant.with_w(self.strength.clamp(0.0, 1.0)),
            mask(&self.slope, "slope")?.extend(has_alpha.into()),
            mask(&self.height, "height")?.extend(0.0),
        ]);
        if let Source::Isolines(lines) = &self.source {
            builder.add_parameters(&[lines.color.to_linear().to_vec4()]);
        }
        let ramp_depth = self.source.ramp().map_or(Ok(0), |ramp| ramp.add_to(builder))?;
        let choices = [
            combine,
            self.attribute as u32,
            self.slope.is_some().into(),
            self.height.is_some().into(),
            ramp_depth,
        ];
        builder.define_number(names.choices, pack_choices(choices, offset));
        Ok(())
    }

    /// Gives the choices of its sampling, and whether a texel can be less than opaque.
    fn bind_image(
        &self,
        source: &Handle<Image>,
        names: &LayerNames,
        binding: &mut SourceBinding,
        context: &mut SurfaceContext,
        builder: &mut SurfaceBuilder,
    ) -> Result<(u32, bool), ResolveError> {
        let operation = match self.attribute {
            Attribute::Roughness | Attribute::Opacity => ImageOperation::Data,
            _ => ImageOperation::Color { cutout: builder.cutout().filter(|_| self.passes_alpha()) },
        };
        let (image, own_sampler) = binding.image(source, operation, context)?;
        builder.bind(
            names.texture,
            ShaderStages::FRAGMENT,
            BindingValue::Image(image.handle, TextureViewDimension::D2),
        );

        let stated = self.sampling.or(context.technique::<Sampling>().map(|(sampling, _)| *sampling));
        binding.follows_ends &= stated.is_none();
        let (sampling, sampler) =
            stated.map_or((Sampling::like(&own_sampler), own_sampler), |stated| (stated, stated.sampler()));
        let has_sampler = sampling.is_native() && builder.include(OptionalPart::sampler(names.sampler));
        match has_sampler {
            true => builder.bind(names.sampler, ShaderStages::FRAGMENT, BindingValue::Sampler(sampler)),
            false => builder.bind_linear_sampler(),
        }
        Ok((sampling.add_to(has_sampler, builder), image.stats.has_alpha || sampling.has_border()))
    }
}
