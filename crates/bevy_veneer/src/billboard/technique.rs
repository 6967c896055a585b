//! A `Billboard`'s part of the derived material.

use bevy::{
    math::{Affine3A, bounding::BoundingVolume},
    prelude::*,
};

use super::{Billboard, Facing};
use crate::{
    diagnostics::{ResolveError, ValidationError, require_positive},
    surface::{PartBounds, RotationBounds, Stage, SurfaceBuilder, SurfaceContext, Technique, pack_choices},
};

/// The slope of a fully rounded normal at the edge of its billboard.
const ROUNDEST: f32 = 1.5;

impl Technique for Billboard {
    const STAGE: Stage = Stage::Vertex;
    const INSTEAD: &'static str = "Call `bevy_veneer::library::billboard_rotation` in its vertex shader";

    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        // The numbers match the constants of `library.wgsl`.
        let (facing, axis, bent_axes) = match self.facing {
            Facing::Spherical => (0, Vec3::Y, Vec2::ONE),
            Facing::Screen => (1, Vec3::Y, Vec2::ONE),
            Facing::Cylindrical(axis) => (2, *axis, Vec2::X),
            Facing::Axial(axis) => (3, *axis, Vec2::X),
        };
        let axis = axis
            .try_normalize()
            .ok_or_else(|| ValidationError::new("its axis is zero in `facing`", "Give it a direction"))?;
        let pixels_per_unit =
            self.pixels_per_unit.map_or(Ok(0.0), |pixels| require_positive("pixels_per_unit", pixels))?;
        let (center, half_size) = match builder.material.parts.is_none() && self.roundness > 0.0 {
            true => context
                .model_bounds()
                .map(|bounds| (bounds.center().truncate(), bounds.half_size().truncate()))?,
            false => (Vec2::ZERO, Vec2::splat(0.5)),
        };
        let curvature =
            bent_axes * ROUNDEST * self.roundness.clamp(0.0, 1.0) / half_size.max(Vec2::splat(1e-6));
        let offset = builder.add_parameters(&[
            axis.extend(self.roll),
            self.pivot.extend(pixels_per_unit),
            Vec4::from((center, curvature)),
            Vec4::splat(self.softness),
        ]);
        let is_part = context.owner != context.entity;
        let mut mesh_from_origin = Affine3A::IDENTITY;
        if is_part {
            // A part that is scaled to nothing has no inverse, and is not seen either.
            mesh_from_origin =
                Some(context.owner_from_mesh().inverse()).filter(Affine3A::is_finite).unwrap_or_default();
            builder.add_affine(mesh_from_origin.into());
        }
        builder.define_number("VENEER_BILLBOARD", pack_choices([facing, is_part.into()], offset));

        let casts_shadows = self.shadows && self.pixels_per_unit.is_none();
        // Deferred lighting looks the shadow up at the fragment itself, where the billboard would shade itself.
        builder.material.is_forward |= casts_shadows;
        builder.define_if("VENEER_BILLBOARD_CASTS_SHADOWS", casts_shadows);
        builder.define_if("VENEER_BILLBOARD_SOFT", builder.is_blended());
        builder.flags.reads_depth |= builder.is_blended() && self.softness > 0.0;
        builder.define_if("VENEER_PREMULTIPLIED", builder.material.alpha_mode == AlphaMode::Premultiplied);

        let pivot = Vec3A::from(self.pivot);
        builder.padding.rotation = Some(match builder.material.parts {
            Some(PartBounds { largest, origins }) => RotationBounds::Parts {
                corner: (pivot.abs() + Vec3A::new(0.5, 0.5, 0.0)) * Vec3A::from(largest.extend(1.0)),
                origins,
            },
            None => RotationBounds::Whole {
                pivot: mesh_from_origin.transform_point3a(pivot),
                origin: mesh_from_origin.translation,
            },
        });
        builder.flags.turns_about = Some(context.owner);
        builder.flags.changes_normal |= self.roundness > 0.0;
        (builder.flags.skips_shadows, builder.flags.skips_culling) =
            (!casts_shadows, self.pixels_per_unit.is_some());
        Ok(())
    }
}
