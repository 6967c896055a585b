//! Widening the bounds of a mesh that the vertex shader moves.

use bevy::{
    camera::{primitives::Aabb, visibility::VisibilitySystems},
    light::SimulationLightSystems,
    prelude::*,
};

use crate::schedule::{Step, is_in_use};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        (restore, widen)
            .chain_ignore_deferred()
            .run_if(is_in_use::<Widened>)
            .in_set(Step::Bounds)
            .after(VisibilitySystems::CalculateBounds)
            .before(VisibilitySystems::CheckVisibility)
            .before(SimulationLightSystems::CheckLightVisibility),
    );
}

/// How far from its own bounds a mesh may be drawn.
#[derive(Component, Default, PartialEq)]
#[require(Widened)]
pub(crate) struct Reach {
    /// In any direction, in world units.
    pub lift: f32,
    pub sweep: Option<Sweep>,
}

/// A turn to any side, in the mesh's own space.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sweep {
    /// The mesh turns about its `pivot`, which lands on `origin`.
    Whole { pivot: Vec3A, origin: Vec3A },
    /// Parts that reach as far as `corner` turn about points within `origins`.
    Parts { corner: Vec3A, origins: Aabb },
}

/// The entity's own bounds, and ours.
#[derive(Component, Default)]
struct Widened(Option<(Aabb, Aabb)>);

fn widen(
    mut meshes: Query<
        (&Reach, &GlobalTransform, &mut Aabb, &mut Widened),
        Or<(Changed<Aabb>, Changed<GlobalTransform>)>,
    >,
) {
    meshes.par_iter_mut().for_each(|(reach, transform, mut aabb, mut widened)| {
        let own = widened.0.filter(|(_, ours)| *ours == *aabb).map_or(*aabb, |(own, _)| own);
        let (corner, origins) = match reach.sweep {
            None => (Vec3A::ZERO, own),
            Some(Sweep::Parts { corner, origins }) => (corner, origins),
            Some(Sweep::Whole { pivot, origin }) => (
                (own.center - pivot).abs() + own.half_extents,
                Aabb { center: origin, half_extents: Vec3A::ZERO },
            ),
        };
        let axes = transform.affine().matrix3;
        let scale = Vec3A::new(axes.x_axis.length(), axes.y_axis.length(), axes.z_axis.length());
        let radius = ((corner * scale).length() + reach.lift) / scale.max(Vec3A::splat(1e-12));
        let ours = Aabb { center: origins.center, half_extents: origins.half_extents + radius };
        widened.0 = Some((own, ours));
        aabb.set_if_neq(ours);
    });
}

fn restore(mut commands: Commands, mut former: Query<(Entity, &Widened, Option<&mut Aabb>), Without<Reach>>) {
    for (entity, widened, aabb) in &mut former {
        if let (Some(mut aabb), Some((own, ours))) = (aabb, widened.0)
            && *aabb == ours
        {
            *aabb = own;
        }
        commands.entity(entity).try_remove::<Widened>();
    }
}
