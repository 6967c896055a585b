//! Widening the bounds of a mesh that the vertex shader moves.

use bevy::{
    camera::{primitives::Aabb, visibility::VisibilitySystems},
    light::SimulationLightSystems,
    prelude::*,
    render::occlusion_culling::OcclusionCulling,
};

use crate::{
    changes::Changes,
    schedule::{InternalSystems, is_in_use},
};

/// Bevy's occlusion culling cannot be turned off for one mesh, but it never culls a box that holds the camera.
const AROUND_ANY_CAMERA: f32 = 1e6;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        (restore_aabbs, detect_occlusion_culling.pipe(pad_aabbs))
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
#[component(clone_behavior = Ignore)]
#[require(OriginalAabb)]
pub(crate) struct AabbPadding {
    /// How far a vertex can move in any direction, in world units.
    pub distance: f32,
    pub rotation: Option<RotationBounds>,
    /// Whether the mesh must be drawn even where others hide it.
    pub skips_occlusion_culling: bool,
}

impl AabbPadding {
    /// How far a point at `corner` of the mesh's space can get from the origin that it turns about, in world units.
    pub fn radius(&self, corner: Vec3A, transform: &GlobalTransform) -> f32 {
        (corner * axis_lengths(transform)).length() + self.distance
    }
}

fn axis_lengths(transform: &GlobalTransform) -> Vec3A {
    let axes = transform.affine().matrix3;
    Vec3A::new(axes.x_axis.length(), axes.y_axis.length(), axes.z_axis.length())
}

/// Describes a mesh that can be turned to any orientation, in its own space.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RotationBounds {
    /// The mesh turns about its `pivot`, which lands on `origin`. It reaches `margin` beyond its own `Aabb`.
    Whole { pivot: Vec3A, origin: Vec3A, margin: Vec3A },
    /// Parts that reach as far as `corner` turn about points within `origins`.
    Parts { corner: Vec3A, origins: Aabb },
}

/// The entity's own `Aabb`, and the padded one that has replaced it. A clone of the entity gets both.
#[derive(Component, Clone, Default)]
struct OriginalAabb(Option<(Aabb, Aabb)>);

/// Whether any view has occlusion culling. When that changes, the meshes that it matters to are padded again.
fn detect_occlusion_culling(
    views: Query<(), With<OcclusionCulling>>,
    mut meshes: Query<(&AabbPadding, &mut Aabb)>,
    mut was_on: Local<bool>,
) -> bool {
    let is_on = !views.is_empty();
    if std::mem::replace(&mut *was_on, is_on) != is_on {
        let affected = meshes.iter_mut().filter(|(padding, _)| padding.skips_occlusion_culling);
        affected.for_each(|(_, mut aabb)| aabb.set_changed());
    }
    is_on
}

fn pad_aabbs(
    In(has_occlusion_culling): In<bool>,
    moved: Changes<GlobalTransform, With<AabbPadding>>,
    mut meshes: ParamSet<(
        Changes<Aabb, With<AabbPadding>>,
        Query<
            (&AabbPadding, &GlobalTransform, &mut Aabb, &mut OriginalAabb),
            Or<(Changed<Aabb>, Changed<GlobalTransform>)>,
        >,
    )>,
) {
    if !moved.any() && !meshes.p0().any() {
        return;
    }
    meshes.p1().par_iter_mut().for_each(|(padding, transform, mut aabb, mut original)| {
        let own = original.0.filter(|(_, padded)| *padded == *aabb).map_or(*aabb, |(own, _)| own);
        let (corner, origins) = match padding.rotation {
            None => (Vec3A::ZERO, own),
            Some(RotationBounds::Parts { corner, origins }) => (corner, origins),
            Some(RotationBounds::Whole { pivot, origin, margin }) => (
                (own.center - pivot).abs() + own.half_extents + margin,
                Aabb { center: origin, half_extents: Vec3A::ZERO },
            ),
        };
        let radius = match has_occlusion_culling && padding.skips_occlusion_culling {
            true => AROUND_ANY_CAMERA,
            false => padding.radius(corner, transform),
        };
        let radius = radius / axis_lengths(transform).max(Vec3A::splat(1e-12));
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
