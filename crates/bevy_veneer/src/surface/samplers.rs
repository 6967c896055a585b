//! The samplers of derived materials.

use bevy::{
    image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor},
    prelude::*,
    render::{render_resource::Sampler, renderer::RenderDevice},
};

/// How a derived material samples one texture.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum SamplerChoice {
    /// The app's default filters, with these wrap modes.
    Default([ImageAddressMode; 2]),
    /// The app's default sampler as it is.
    AppDefault,
    Exactly(ImageSamplerDescriptor),
}

impl SamplerChoice {
    /// The image's own sampler, if the game gave it one. Bevy's default clamps, which would smear
    /// generated coordinates, so it takes `wrap`.
    pub fn of(world: &World, image: &Handle<Image>, wrap: [ImageAddressMode; 2]) -> Self {
        match world.resource::<Assets<Image>>().get(image).map(|image| &image.sampler) {
            Some(ImageSampler::Descriptor(own)) if own.compare.is_none() => Self::Exactly(own.clone()),
            _ => Self::Default(wrap),
        }
    }

    /// The sampler that Bevy itself reads the image with.
    pub fn as_in_bevy(world: &World, image: &Handle<Image>) -> Self {
        match Self::of(world, image, default()) {
            Self::Default(_) => Self::AppDefault,
            own => own,
        }
    }

    pub fn wrap(&self) -> [ImageAddressMode; 2] {
        match self {
            Self::Default(wrap) => *wrap,
            Self::AppDefault => default(),
            Self::Exactly(own) => [own.address_mode_u, own.address_mode_v],
        }
    }

    /// The same wrap modes, with linear filters.
    pub fn smooth(self) -> Self {
        let [address_mode_u, address_mode_v] = self.wrap();
        let anisotropy_clamp = if let Self::Exactly(own) = self { own.anisotropy_clamp } else { 1 };
        Self::Exactly(ImageSamplerDescriptor {
            address_mode_u,
            address_mode_v,
            address_mode_w: ImageAddressMode::Repeat,
            anisotropy_clamp,
            ..ImageSamplerDescriptor::linear()
        })
    }
}

/// A cache with one sampler for each descriptor, because devices allow only a few thousand.
#[derive(Resource, Default)]
pub(crate) struct Samplers(Vec<(ImageSamplerDescriptor, Sampler)>);

impl Samplers {
    pub fn get(
        &mut self,
        choice: &SamplerChoice,
        default: &ImageSamplerDescriptor,
        device: &RenderDevice,
    ) -> Sampler {
        let descriptor = match *choice {
            SamplerChoice::Default([address_mode_u, address_mode_v]) => {
                ImageSamplerDescriptor { address_mode_u, address_mode_v, ..default.clone() }
            }
            SamplerChoice::AppDefault => default.clone(),
            SamplerChoice::Exactly(ref descriptor) => descriptor.clone(),
        };
        if let Some((_, sampler)) = self.0.iter().find(|(known, _)| *known == descriptor) {
            return sampler.clone();
        }
        let sampler = device.create_sampler(&descriptor.as_wgpu());
        self.0.push((descriptor, sampler.clone()));
        sampler
    }
}
