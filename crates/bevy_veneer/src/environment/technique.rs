//! An `EnvironmentMap`'s part of the derived material.

use bevy::{material::OpaqueRendererMethod, prelude::*, render::render_resource::ShaderType};

use super::{Anchor, EnvironmentMap, Room, Surroundings};
use crate::{
    Combine,
    images::recipe::Recipe,
    probe,
    problem::{Fault, Setback, require_rotation},
    surface::{Draft, Subject, Technique, bindings, material::Bound},
};

#[derive(ShaderType, Default)]
pub(crate) struct EnvironmentUniform {
    /// From the anchor's space.
    cube_from_world: Mat3,
    tint: Vec3,
    reflectivity: f32,
    constant: Vec3,
    fresnel: f32,
    room_min: Vec3,
    /// The width of the reflected cone, in radians.
    blur: f32,
    room_max: Vec3,
    /// One over the index of refraction.
    bending: f32,
    viewpoint: Vec3,
}

impl Surroundings {
    /// The images, and how to make a cubemap of them. A probe has its own.
    pub(super) fn ingredients(&self) -> Result<(&[Handle<Image>], Recipe), Entity> {
        match self {
            Self::Image(image) => Ok((std::slice::from_ref(image), Recipe::Cubemap(None))),
            Self::LaidOut(image, layout) => Ok((std::slice::from_ref(image), Recipe::Cubemap(Some(*layout)))),
            Self::Faces(faces) => Ok((faces, Recipe::Cubemap(None))),
            Self::Probe(entity) => Err(*entity),
        }
    }
}

impl Technique for EnvironmentMap {
    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback> {
        let rotation = require_rotation(self.rotation)?;
        let Room { min, max, viewpoint } = self.room.unwrap_or_default();
        if !min.cmplt(max).all() {
            return Err(Fault::new("its room is empty", "Make `max` greater than `min` on every axis").into());
        }
        if self.refraction.is_some_and(|index| index < 0.01) {
            return Err(
                Fault::new("its index of `refraction` is not positive", "Use about 1.5 for glass").into()
            );
        }
        let cubemap = match self.source.ingredients() {
            Ok((images, recipe)) => subject.image_from(images, recipe)?,
            Err(probe) => {
                subject.watch(probe);
                let Some(cubemap) = probe::cubemap_of(subject.world, probe)? else { return Ok(()) };
                cubemap
            }
        };
        draft.put(bindings::ENVIRONMENT, Bound::Image(cubemap));

        let (combine, constant) = self.combine.encoded();
        draft.choose("VENEER_ENVIRONMENT", combine);
        let switches = [
            (
                "VENEER_ENVIRONMENT_ONLY",
                self.refraction.is_some() || self.reflectivity >= 1.0 && self.combine == Combine::Replace,
            ),
            ("VENEER_ENVIRONMENT_REFRACTS", self.refraction.is_some()),
            ("VENEER_ENVIRONMENT_ROOM", self.room.is_some()),
            ("VENEER_ENVIRONMENT_ON_EYE", self.anchor == Anchor::Eye),
            ("VENEER_ENVIRONMENT_ON_SIGHT", self.anchor == Anchor::LineOfSight),
        ];
        switches.into_iter().for_each(|(def, is_on)| draft.enable_if(def, is_on));
        // The reflection is mixed in after lighting, which a G-buffer cannot hold.
        draft.base.opaque_render_method = OpaqueRendererMethod::Forward;
        draft.uniform.environment = EnvironmentUniform {
            cube_from_world: Mat3::from_diagonal(Vec3::new(1.0, 1.0, -1.0))
                * Mat3::from_quat(rotation.inverse()),
            tint: (self.tint.to_linear().to_vec3() * self.intensity).max(Vec3::ZERO),
            reflectivity: self.reflectivity.clamp(0.0, 1.0),
            constant: constant.truncate(),
            fresnel: self.fresnel.clamp(0.0, 1.0),
            room_min: min,
            blur: 2.0 * self.roughness.clamp(0.0, 1.0).powi(2),
            room_max: max,
            bending: self.refraction.unwrap_or(1.0).recip(),
            viewpoint: viewpoint.unwrap_or(min.midpoint(max)),
        };
        Ok(())
    }
}
