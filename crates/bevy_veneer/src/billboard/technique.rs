//! A `Billboard`'s part of the derived material.

use bevy::{
    material::OpaqueRendererMethod, math::bounding::BoundingVolume, prelude::*,
    render::render_resource::ShaderType,
};

use super::{Billboard, Facing, Turned};
use crate::{
    problem::{Fault, Setback},
    surface::{Draft, Subject, Sweep, Technique},
};

/// The slope of a fully rounded normal at the edge of its billboard.
const ROUNDEST: f32 = 1.5;

#[derive(ShaderType, Default)]
pub(crate) struct BillboardUniform {
    /// From the space of the entity that the meshes turn about to the mesh's own.
    mesh_from_origin: Mat4,
    axis: Vec3,
    roll: f32,
    pivot: Vec3,
    /// To a unit, or 0.
    pixels: f32,
    /// Where the normal is not bent, and its slope for each unit from there.
    center: Vec2,
    curvature: Vec2,
    softness: f32,
}

impl Technique for Billboard {
    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback> {
        // The numbers match the constants of `billboard.wgsl`.
        let (facing, axis) = match self.facing {
            Facing::Spherical => (0, Vec3::Y),
            Facing::Screen => (1, Vec3::Y),
            Facing::Cylindrical(axis) => (2, *axis),
            Facing::Axial(axis) => (3, *axis),
        };
        let axis =
            axis.try_normalize().ok_or_else(|| Fault::new("its axis is zero", "Give it a direction"))?;
        if self.pixels_per_unit.is_some_and(|pixels| pixels <= 0.0) {
            return Err(Fault::new(
                "its size on the screen is not positive",
                "Set `pixels_per_unit` above zero",
            )
            .into());
        }
        let origin_from_mesh = subject.owner_from_mesh();
        // A part that is scaled to nothing has no inverse, and is not seen either.
        let mesh_from_origin =
            Some(origin_from_mesh.inverse()).filter(|inverse| inverse.is_finite()).unwrap_or_default();
        let (center, half_size) = match draft.card.is_none() && self.roundness > 0.0 {
            true => subject
                .model_bounds()
                .map(|bounds| (bounds.center().truncate(), bounds.half_size().truncate()))?,
            false => (Vec2::ZERO, Vec2::splat(0.5)),
        };
        let bends = if facing < 2 { Vec2::ONE } else { Vec2::X };

        let casts_shadows = self.shadows && self.pixels_per_unit.is_none();
        if casts_shadows {
            // Deferred lighting finds the shadow at the fragment itself, where the billboard would shade itself.
            draft.base.opaque_render_method = OpaqueRendererMethod::Forward;
        }
        let is_blended = !matches!(
            draft.base.alpha_mode,
            AlphaMode::Opaque | AlphaMode::Mask(_) | AlphaMode::AlphaToCoverage
        );
        draft.choose("VENEER_BILLBOARD", facing);
        let switches = [
            ("VENEER_BILLBOARD_CASTS_SHADOWS", casts_shadows),
            ("VENEER_BILLBOARD_SOFT", is_blended && self.softness > 0.0),
            ("VENEER_PREMULTIPLIED", draft.base.alpha_mode == AlphaMode::Premultiplied),
            ("VENEER_BILLBOARD_ROUNDED", self.roundness > 0.0),
        ];
        switches.into_iter().for_each(|(def, is_on)| draft.enable_if(def, is_on));
        draft.uniform.billboard = BillboardUniform {
            mesh_from_origin: mesh_from_origin.into(),
            axis,
            roll: self.roll,
            pivot: self.pivot,
            pixels: self.pixels_per_unit.unwrap_or(0.0),
            center,
            curvature: bends * ROUNDEST * self.roundness.clamp(0.0, 1.0) / half_size.max(Vec2::splat(1e-6)),
            softness: self.softness,
        };
        let pivot = Vec3A::from(self.pivot);
        draft.reach.sweep = Some(match &draft.card {
            Some(card) => Sweep::Parts {
                corner: (pivot.abs() + Vec3A::new(0.5, 0.5, 0.0)) * Vec3A::from(card.largest.extend(1.0)),
                origins: card.origins,
            },
            None => Sweep::Whole {
                pivot: mesh_from_origin.transform_point3a(pivot),
                origin: mesh_from_origin.translation,
            },
        });
        draft.turned = Some(Turned {
            billboard: Self { shadows: casts_shadows, ..self.clone() },
            mesh_from_origin,
            part_of: (subject.owner != subject.entity).then_some((subject.owner, origin_from_mesh)),
            card: draft.card.take(),
            is_blended,
        });
        Ok(())
    }
}
