//! A `Billboard`'s part of the derived material.

use bevy::{math::Affine3A, prelude::*};

use super::{
    Billboard, DepthMode, Facing, FadeRange,
    groups::{BillboardGroups, GroupPart},
    quads::BillboardQuad,
    scale_signs::ScaleSigns,
};
use crate::{
    diagnostics::{Finite, ResolveError, ValidationError, require_finite, require_positive},
    surface::{
        DrawOrder, PartBounds, RotationBounds, Stage, SurfaceBuilder, SurfaceContext, Technique,
        pack_choices, self_and_ancestors,
    },
};

/// The slope of a fully rounded normal at the edge of its billboard.
const ROUNDEST: f32 = 1.5;

/// It stands for no limit, and the shader can still multiply by it.
const HUGE: f32 = 1e18;

impl Technique for Billboard {
    const STAGE: Stage = Stage::Vertex;
    const INSTEAD: &'static str = "Call `bevy_veneer::library::billboard_rotation` in its vertex shader";

    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError> {
        let world = context.world;
        let part = world.resource::<BillboardGroups>().part(context.entity);
        let Some(root) = part.map(|part| part.root).filter(|&root| root != context.owner) else {
            return self.apply_as_root(part, context, builder);
        };
        // This is a sprite's or a text's own `Billboard`, which only places it within the group that it has joined.
        if let Some(parts) = builder.parts {
            let offset = builder.add_parameters(&[self.pivot.extend(self.roll)]);
            builder.define_number("VENEER_BILLBOARD_WITHIN_GROUP", offset);
            let largest = Vec2::splat(2.0 * far_corner(parts, self.pivot).length());
            builder.parts = Some(PartBounds { largest, ..parts });
        }
        let settings = world.get::<Billboard>(root).ok_or(ResolveError::Pending)?;
        if !settings.all_finite() {
            require_finite(settings)
                .map_err(|error| error.within(format_args!("in the `Billboard` of {root}")))?;
        }
        context.as_owner(root, |context| settings.apply_as_root(part, context, builder))
    }

    /// A sprite or a text cannot be drawn without one.
    fn apply_fallback(
        context: &mut SurfaceContext,
        builder: &mut SurfaceBuilder,
    ) -> Result<(), ResolveError> {
        if builder.parts.is_none() {
            return Ok(());
        }
        Self::default().apply_as_root(None, context, builder)
    }
}

impl Billboard {
    /// The context's owner is the entity that has this component.
    fn apply_as_root(
        &self,
        part: Option<&GroupPart>,
        context: &mut SurfaceContext,
        builder: &mut SurfaceBuilder,
    ) -> Result<(), ResolveError> {
        self.apply_turn(context, builder)?;
        self.apply_target(context, builder);
        self.apply_size_limits(builder).unwrap_or_else(|error| builder.warn(error));
        self.apply_fades(builder);
        self.apply_depth_mode(builder);
        self.apply_shadows(builder);
        if let Some(&GroupPart { first_layer, rank, shared_plane: Some(plane), .. }) = part {
            let offset = builder.add_parameters(&[Vec4::new((first_layer + rank) as f32, plane, 0.0, 0.0)]);
            builder.define_number("VENEER_BILLBOARD_LAYER", offset);
        }
        if part.is_some_and(|part| part.is_readable) {
            builder.define("VENEER_BILLBOARD_READABLE");
            // The flip reverses the winding.
            builder.material.is_double_sided = true;
        }
        builder.define_if("VENEER_PREMULTIPLIED", builder.material.alpha_mode == AlphaMode::Premultiplied);
        builder.flags.turns_about = Some(context.owner);
        Ok(())
    }

    fn apply_turn(
        &self,
        context: &mut SurfaceContext,
        builder: &mut SurfaceBuilder,
    ) -> Result<(), ResolveError> {
        // The numbers match the constants of `library.wesl`.
        let (facing, axis, bent_axes) = match self.facing {
            Facing::Spherical => (0, Vec3::Y, Vec2::ONE),
            Facing::Screen => (1, Vec3::Y, Vec2::ONE),
            Facing::Cylindrical(axis) => (2, *axis, Vec2::X),
            Facing::Axial(axis) => (3, *axis, Vec2::X),
        };
        let axis = axis
            .try_normalize()
            .ok_or_else(|| ValidationError::new("its axis is zero in `facing`", "Give it a direction"))?;
        let pixels_per_unit = self
            .pixels_per_unit
            .and_then(|pixels| builder.valid(require_positive("pixels_per_unit", pixels)))
            .unwrap_or(0.0);
        let (world, is_part) = (context.world, context.owner != context.entity);
        let (center, half_size) = match (builder.parts.is_none() || is_part) && self.roundness > 0.0 {
            true => context.model_bounds().map(|bounds| {
                let least = builder.parts.map_or(Vec2::ZERO, |parts| parts.largest / 2.0);
                (bounds.center().truncate(), bounds.half_size().truncate().max(least))
            })?,
            false => (Vec2::ZERO, Vec2::splat(0.5)),
        };
        let curvature =
            bent_axes * ROUNDEST * self.roundness.clamp(0.0, 1.0) / half_size.max(Vec2::splat(1e-6));
        // The pivot of a sprite or a text is a fraction of its own size, which means nothing to its children.
        let is_below_quad = is_part && world.entity(context.owner).contains::<BillboardQuad>();
        let pivot = if is_below_quad { Vec3::ZERO } else { self.pivot };
        let signs =
            world.resource::<ScaleSigns>().of(self_and_ancestors(world, context.owner).map(|it| it.id()));
        let offset = builder.add_parameters(&[
            axis.extend(self.roll),
            pivot.extend(pixels_per_unit),
            Vec4::from((center, curvature)),
            Vec4::new(self.softness, self.depth_offset, signs.y, signs.z),
        ]);
        let mut mesh_from_origin = Affine3A::IDENTITY;
        if is_part {
            // A part that is scaled to nothing has no inverse, and is not seen either.
            mesh_from_origin =
                Some(context.owner_from_mesh().inverse()).filter(Affine3A::is_finite).unwrap_or_default();
            builder.add_affine(mesh_from_origin.into());
        }
        builder.define_number("VENEER_BILLBOARD", pack_choices([facing, is_part.into()], offset));
        builder.flags.changes_normal |= self.roundness > 0.0;
        // A flip reverses a mesh's winding. The shader keeps that of its own quads.
        builder.material.is_double_sided |= builder.parts.is_none() && signs != Vec3::ONE;

        builder.padding.distance += self.depth_offset.abs();
        builder.padding.rotation = Some(match builder.parts.filter(|_| !is_part) {
            Some(parts) => RotationBounds::Parts { corner: far_corner(parts, pivot), origins: parts.origins },
            None => RotationBounds::Whole {
                pivot: mesh_from_origin.transform_point3a(pivot.into()),
                origin: mesh_from_origin.translation,
                margin: builder.parts.map_or(Vec3A::ZERO, |parts| Vec3A::splat(parts.largest.x / 2.0)),
            },
        });
        Ok(())
    }

    fn apply_target(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) {
        let Some(target) = self.target else { return };
        match context.follow(target, builder) {
            Ok(index) => {
                let offset = builder.add_parameters(&[Vec4::splat(index as f32)]);
                builder.define_number("VENEER_BILLBOARD_TARGET", offset);
                // Other views can see it from behind.
                builder.material.is_double_sided |= builder.parts.is_some();
            }
            Err(_) => builder.warn(ValidationError::new(
                format_args!("its `target`, {target}, is gone or has no `Transform`, so it faces each view"),
                "Name an entity that has one, or set it to `None`",
            )),
        }
    }

    fn apply_size_limits(&self, builder: &mut SurfaceBuilder) -> Result<(), ValidationError> {
        builder.flags.skips_culling = self.pixels_per_unit.or(self.min_pixels_per_unit).is_some();
        if self.min_pixels_per_unit.or(self.max_pixels_per_unit).is_none() {
            return Ok(());
        }
        let min =
            self.min_pixels_per_unit.map_or(Ok(0.0), |min| require_positive("min_pixels_per_unit", min))?;
        let max =
            self.max_pixels_per_unit.map_or(Ok(HUGE), |max| require_positive("max_pixels_per_unit", max))?;
        if min > max {
            let allowed = format_args!("at most its `max_pixels_per_unit`, which is {max}");
            return Err(ValidationError::field("min_pixels_per_unit", min, allowed));
        }
        let offset = builder.add_parameters(&[Vec4::new(min, max, 0.0, 0.0)]);
        builder.define_number("VENEER_BILLBOARD_SIZE_LIMITS", offset);
        Ok(())
    }

    fn apply_fades(&self, builder: &mut SurfaceBuilder) {
        if self.near_fade.is_none() && self.far_fade.is_none() {
            return;
        }
        let mut distances = |name, fade: &Option<FadeRange>| {
            let &FadeRange { start, end } = fade.as_ref()?;
            if start > end {
                builder.warn(ValidationError::field(
                    name,
                    start,
                    format_args!("at most the `end`, which is {end}"),
                ));
                return None;
            }
            Some(Vec2::new(start, end))
        };
        let near = distances("near_fade.start", &self.near_fade).unwrap_or(Vec2::NEG_ONE);
        let far = distances("far_fade.start", &self.far_fade).unwrap_or(Vec2::splat(HUGE));
        let offset = builder.add_parameters(&[Vec4::from((near, far))]);
        builder.define_number("VENEER_BILLBOARD_FADES", offset);
        if tint_lit_color(builder, "it vanishes at the end of each fade without fading") {
            builder.add_varyings("VENEER_OPACITY_LOCATION", 1);
        }
    }

    fn apply_depth_mode(&self, builder: &mut SurfaceBuilder) {
        match self.depth_mode {
            DepthMode::Tested => {
                builder.define_if("VENEER_BILLBOARD_SOFT", builder.is_blended());
                builder.flags.reads_depth |= builder.is_blended() && self.softness > 0.0;
                return;
            }
            DepthMode::OnTop => builder.flags.draw_order = DrawOrder::Last,
            DepthMode::TintHidden(tint) => {
                let offset = builder.add_parameters(&[tint.to_linear().to_vec4().max(Vec4::ZERO)]);
                builder.define_number("VENEER_BILLBOARD_HIDDEN_TINT", offset);
                builder.flags.draw_order = DrawOrder::AlsoWhereHidden;
                tint_lit_color(builder, "it shows through walls without its tint");
            }
        }
        builder.padding.skips_occlusion_culling = true;
    }

    fn apply_shadows(&self, builder: &mut SurfaceBuilder) {
        builder.flags.is_sized_in_pixels =
            self.pixels_per_unit.or(self.min_pixels_per_unit).or(self.max_pixels_per_unit).is_some();
        let casts_shadows = self.shadows && !builder.flags.is_sized_in_pixels;
        // Deferred lighting looks the shadow up at the fragment itself, where the billboard would shade itself.
        builder.material.is_forward |= casts_shadows;
        builder.define_if("VENEER_BILLBOARD_CASTS_SHADOWS", casts_shadows);
        builder.flags.skips_shadows = !casts_shadows;
    }
}

/// The greatest extent of any quad from its origin, once its `pivot` has moved there.
fn far_corner(parts: PartBounds, pivot: Vec3) -> Vec3A {
    (Vec3A::from(pivot).abs() + Vec3A::new(0.5, 0.5, 0.0)) * Vec3A::from(parts.largest.extend(1.0))
}

/// Has the shader multiply the lit colour by `billboard::tint`, and returns whether the material lets it.
fn tint_lit_color(builder: &mut SurfaceBuilder, otherwise: &str) -> bool {
    let is_supported = builder.supports(Stage::Lighting);
    builder.define_if("VENEER_BILLBOARD_TINTS", is_supported);
    builder.material.is_always_blended |= is_supported;
    if !is_supported {
        builder.warn(ValidationError::new(
            format_args!("{otherwise}, because its material's shader does not use Bevy's lighting"),
            "Use a `StandardMaterial`, or an extension of it that calls `apply_pbr_lighting`",
        ));
    }
    is_supported
}
