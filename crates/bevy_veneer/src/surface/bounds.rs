//! Widening the bounds of a mesh that the vertex shader moves.

use bevy::{
    camera::{primitives::Aabb, visibility::VisibilitySystems},
    light::SimulationLightSystems,
    prelude::*,
};

use crate::schedule::{InternalSystems, is_in_use};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        (restore_aabbs, pad_aabbs)
            .chain_ignore_deferred()
            .run_if(is_in_use::<OriginalAabb>)
            .in_set(InternalSystems::Bounds)
            .after(VisibilitySystems::CalculateBounds)
            .before(VisibilitySystems::CheckVisibility)
            .before(SimulationLightSystems::CheckLightVisibility),
    );
}

/// How far from its own bounds a mesh may be drawn.
#[derive(Component, Clone, Copy, Default, PartialEq)]
#[require(OriginalAabb)]
pub(crate) struct AabbPadding {
    /// How far a vertex can move in any direction, in world units.
    pub distance: f32,
    pub rotation: Option<RotationBounds>,
}

/// Describes a mesh that can be turned to any orientation, in its own space.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RotationBounds {
    /// The mesh turns about its `pivot`, which lands on `origin`.
    Whole { pivot: Vec3A, origin: Vec3A },
    /// Parts that reach as far as `corner` turn about points within `origins`.
    Parts { corner: Vec3A, origins: Aabb },
}

/// The entity's own `Aabb`, and the padded one that has replaced it.
#[derive(Component, Default)]
struct OriginalAabb(Option<(Aabb, Aabb)>);

fn pad_aabbs(
    mut meshes: Query<
        (&AabbPadding, &GlobalTransform, &mut Aabb, &mut OriginalAabb),
        Or<(Changed<Aabb>, Changed<GlobalTransform>)>,
    >,
) {
    meshes.par_iter_mut().for_each(|(padding, transform, mut aabb, mut original)| {
        let own = original.0.filter(|(_, padded)| *padded == *aabb).map_or(*aabb, |(own, _)| own);
        let (corner, origins) = match padding.rotation {
            None => (Vec3A::ZERO, own),
            Some(RotationBounds::Parts { corner, origins }) => (corner, origins),
            Some(RotationBounds::Whole { pivot, origin }) => (
                (own.center - pivot).abs() + own.half_extents,
                Aabb { center: origin, half_extents: Vec3A::ZERO },
            ),
        };
        let axes = transform.affine().matrix3;
        let scale = Vec3A::new(axes.x_axis.length(), axes.y_axis.length(), axes.z_axis.length());
        let radius = ((corner * scale).length() + padding.distance) / scale.max(Vec3A::splat(1e-12));
        let padded = Aabb { center: origins.center, half_extents: origins.half_extents + radius };
        original.0 = Some((own, padded));
        aabb.set_if_neq(padded);
    });
}

fn restore_aabbs(
    mut commands: Commands,
    mut former: Query<(Entity, &OriginalAabb, Option<&mut Aabb>), Without<AabbPadding>>,
) {
    for (entity, original, aabb) in &mut former {
        if let (Some(mut aabb), Some((own, padded))) = (aabb, original.0)
            && *aabb == padded
        {
            *aabb = own;
        }
        commands.entity(entity).try_remove::<OriginalAabb>();
    }
}
