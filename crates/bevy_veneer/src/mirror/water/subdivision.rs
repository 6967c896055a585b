//! Telling when a reflecting mesh has too few vertices for its waves.

use bevy::prelude::*;

use super::Water;
use crate::{
    diagnostics::{Problem, Reporter, ValidationError, VeneerProblems},
    mirror::{geometry::MirrorCache, reflector::IsReflector},
    relief::displacement::Displacement,
    surface::AabbPadding,
    texture::{PatternKind, Source},
};

/// A wave needs this many vertices along its length.
const LEAST_VERTICES: f32 = 4.0;

/// The entities that have been told to subdivide.
#[derive(Resource, Default)]
pub(in crate::mirror) struct CoarseWaves(Vec<Entity>);

pub(in crate::mirror) fn has_waves(
    displaced: Query<(), (IsReflector, With<AabbPadding>)>,
    reported: Res<CoarseWaves>,
) -> bool {
    !(displaced.is_empty() && reported.0.is_empty())
}

pub(in crate::mirror) fn report_coarse_waves(
    displaced: Query<
        (Entity, Option<&Name>, &GlobalTransform, AnyOf<(&Water, &Displacement)>),
        (IsReflector, With<AabbPadding>),
    >,
    cache: Res<MirrorCache>,
    (mut reported, mut problems): (ResMut<CoarseWaves>, ResMut<VeneerProblems>),
) {
    reported.0.drain(..).for_each(|entity| problems.report(entity, Reporter::Waves, Vec::new()));
    for (entity, name, transform, kinds) in &displaced {
        let Some(face) = cache.get(entity).and_then(|computed| computed.faces.first()) else { continue };
        let (x, y) = face.plane.normal().any_orthonormal_pair();
        let [x, y] = [x, y].map(|axis| transform.affine().transform_vector3(axis));
        // Water's waves lie in the world, and a pattern's in the mesh's own space.
        let (component, length, spacing) = match kinds {
            (Some(water), _) if water.wave_height != 0.0 => {
                ("Water", water.wave_length, face.vertex_spacing * x.length().max(y.length()))
            }
            (_, Some(Displacement { source: Source::Pattern(pattern), coordinates: None, .. }))
                if pattern.kind == PatternKind::SmoothStripes =>
            {
                ("Displacement", 2.0 * pattern.size, face.vertex_spacing)
            }
            _ => continue,
        };
        let widest = length / LEAST_VERTICES;
        if spacing > 1.001 * widest {
            let error = ValidationError::new(
                format_args!(
                    "its waves are {length} long and its vertices {spacing:.2} apart, so only the light shows them"
                ),
                format_args!(
                    "Subdivide the mesh until they are at most {widest} apart, with `PlaneMeshBuilder::subdivisions` or \
                     `bevy_veneer::meshes::subdivide`"
                ),
            );
            let problem = Problem { is_partial: true, ..error.on(entity, name, component) };
            problems.report(entity, Reporter::Waves, vec![problem]);
            reported.0.push(entity);
        }
    }
}
