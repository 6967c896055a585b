//! An `EnvironmentMap`'s part of the derived material.

use bevy::{
    prelude::*,
    render::render_resource::{ShaderStages, TextureViewDimension},
};

use super::{Anchor, EnvironmentMap, Room, Surroundings, probe::probe_cubemap};
use crate::{
    diagnostics::{ResolveError, ValidationError, require_rotation},
    surface::{
        BindingValue, OptionalPart, Priority, Stage, SurfaceBuilder, SurfaceContext, Technique, pack_choices,
    },
};

impl Technique for EnvironmentMap {
    const STAGE: Stage = Stage::Lighting;
    const INSTEAD: &'static str = "Call `bevy_veneer::library::sample_environment` in its shader";

    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        let rotation = require_rotation(self.rotation)?;
        let room = self.room.and_then(|room| builder.valid(check_room(room)));
        let refraction = self.refraction.and_then(|index| builder.valid(check_refraction(index)));
        if !builder.include(OptionalPart::texture("source", Priority::Effect)) {
            return Ok(());
        }
        let cubemap = if let Surroundings::Probe(probe) = self.source {
            context.watch(probe);
            let Some(cubemap) = probe_cubemap(context.world, probe)? else { return Ok(()) };
            cubemap
        } else {
            let (images, operation) = self.source.sources(|face| context.faces_of(face))?;
            context.image_from(&images, operation)?.handle
        };
        builder.bind(
            "VENEER_ENVIRONMENT_TEXTURE",
            ShaderStages::FRAGMENT,
            BindingValue::Image(cubemap, TextureViewDimension::Cube),
        );
        builder.bind_linear_sampler();
        // The reflection is mixed in after lighting, which a G-buffer cannot hold.
        builder.material.is_forward = true;

        // Glass never shows its material. For chrome the shader skips the lighting by a branch, so that
        // `reflectivity` can change without a new pipeline.
        builder.define_if("VENEER_NO_PBR_LIGHTING", refraction.is_some());

        let (combine, constant) = self.combine.encoded();
        let map_from_anchor = Mat3::from_quat(rotation.inverse());
        let cone_angle = 2.0 * self.roughness.clamp(0.0, 1.0).powi(2);
        let tint = (self.tint.to_linear().to_vec3() * self.intensity).max(Vec3::ZERO);
        let offset = builder.add_parameters(&[
            map_from_anchor.x_axis.extend(self.reflectivity.clamp(0.0, 1.0)),
            map_from_anchor.y_axis.extend(self.fresnel.clamp(0.0, 1.0)),
            map_from_anchor.z_axis.extend(cone_angle),
            tint.extend(refraction.unwrap_or(1.0).recip()),
            constant,
        ]);
        if let Some(Room { min, max, viewpoint }) = room {
            builder.add_parameters(
                &[min, max, viewpoint.unwrap_or(min.midpoint(max))].map(|point| point.extend(0.0)),
            );
        }
        // A probe has been exposed already, and what turns with the camera is a style and not a light.
        let is_exposed = self.anchor == Anchor::World && !matches!(self.source, Surroundings::Probe(_));
        let choices = [
            combine,
            self.anchor as u32,
            refraction.is_some().into(),
            room.is_some().into(),
            is_exposed.into(),
        ];
        builder.define_number("VENEER_ENVIRONMENT", pack_choices(choices, offset));
        Ok(())
    }
}

fn check_room(room: Room) -> Result<Room, ValidationError> {
    let Room { min, max, .. } = room;
    if min.cmplt(max).all() {
        return Ok(room);
    }
    let cause = format_args!("its room is empty, because `room.min` is {min} and `room.max` is {max}");
    Err(ValidationError::new(cause, "Make `max` greater than `min` on every axis"))
}

fn check_refraction(index: f32) -> Result<f32, ValidationError> {
    if index >= 0.01 {
        return Ok(index);
    }
    let cause = format_args!("its index of `refraction` is not positive: it is {index}");
    Err(ValidationError::new(cause, "Set it to at least 0.01. Glass has about 1.5"))
}
