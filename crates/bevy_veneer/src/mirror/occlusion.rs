//! Finding the mirrors that other meshes hide.
//!
//! This is done on the CPU, with this frame's transforms. A GPU's answer would come frames late, and a mirror that the
//! camera had meanwhile come upon would pop in. The test starts with the mirror's outline on screen. It casts a ray at
//! the middle of what is left of that, and if the ray hits an opaque polygon, cuts that whole polygon out. A ray that
//! reaches the mirror shows that it is visible, and most do at once. If nothing is left, the mirror is hidden.
//!
//! Whatever is in doubt counts as transparent, so an error costs a view and never a reflection. Only rigid meshes with an
//! opaque `StandardMaterial` hide anything, since another shader may move or discard any part of its mesh.

mod polygons;
mod region;

use std::cmp::Ordering;

use bevy::{
    asset::VisitAssetDependencies,
    camera::{
        primitives::{Aabb, Sphere},
        visibility::{RenderLayers, VisibilityRange},
    },
    ecs::system::SystemParam,
    math::Affine3A,
    mesh::skinning::SkinnedMesh,
    prelude::*,
    render::render_resource::Face,
};
use veneer_math::mirror::{Plane, clip_polygon};

pub(super) use self::polygons::{OccluderPolygons, has_stale_polygons, update_occluder_polygons};
use self::region::Region;
use super::plan::{View, Viewer};
use crate::surface::DerivedMaterial;

/// How many meshes may hide the mirrors of one view. They are the largest on screen.
const MOST_OCCLUDERS: usize = 256;
/// A mirror that takes more polygons than this to hide counts as visible, since testing it would cost more than a view.
const MOST_RAYS: usize = 48;
/// An occluder must be in front of the mirror by this fraction of the eye's distance from it.
const CLEARANCE: f32 = 1e-3;

/// A mesh's bounding sphere.
struct Candidate {
    entity: Entity,
    center: Vec3A,
    radius: f32,
    size_on_screen: f32,
}

/// The candidates of each view of this frame that has been asked about, by its key.
#[derive(Default)]
pub(super) struct CandidateLists(Vec<(u64, Vec<Candidate>)>);

#[derive(SystemParam)]
pub(super) struct Occluders<'w, 's> {
    bounds: Query<
        'w,
        's,
        (Entity, &'static Aabb, &'static GlobalTransform, &'static InheritedVisibility),
        (With<MeshMaterial3d<StandardMaterial>>, Without<SkinnedMesh>, Without<VisibilityRange>),
    >,
    meshes: Query<
        'w,
        's,
        (
            &'static Mesh3d,
            &'static MeshMaterial3d<StandardMaterial>,
            &'static GlobalTransform,
            Option<&'static RenderLayers>,
            Option<&'static DerivedMaterial>,
        ),
    >,
    mesh_assets: Res<'w, Assets<Mesh>>,
    materials: Res<'w, Assets<StandardMaterial>>,
    server: Res<'w, AssetServer>,
    polygons: ResMut<'w, OccluderPolygons>,
}

impl Occluders<'_, '_> {
    /// Whether `parent` sees nothing of the mirrors that show `view`.
    pub fn hide(&mut self, viewer: &Viewer, parent: &View, view: &View, lists: &mut CandidateLists) -> bool {
        let distance = view.plane.distance(parent.world_from_view.translation.into()).abs();
        // Nothing can come between an eye and the portal or the waves that it is in.
        if distance < view.relief || view.faces.iter().any(|face| face.near_cap.is_some()) {
            return false;
        }
        let known = lists.0.iter().position(|(key, _)| *key == parent.key).unwrap_or_else(|| {
            lists.0.push((parent.key, self.candidates(viewer, parent)));
            lists.0.len() - 1
        });
        let clip_from_world = parent.clip_from_world(viewer.clip_from_view);
        let view_from_clip = (parent.crop * viewer.clip_from_view).inverse();
        let mirror = view.plane.advanced(view.relief + CLEARANCE * distance);
        let between = [parent.near.coefficients(), mirror.coefficients()];
        let bounds: Vec<Vec4> = between.into_iter().chain(view.outline.sides(clip_from_world)).collect();

        let to_pixels = parent.size.as_vec2() / 2.0;
        let mut region =
            Region::new(view.outline.corners().iter().map(|corner| corner * to_pixels).collect());
        for _ in 0..MOST_RAYS {
            let Some(pixel) = region.inner_point() else { return true };
            let on_ray = [1.0, 0.5].map(|depth| {
                parent
                    .world_from_view
                    .transform_point3(view_from_clip.project_point3((pixel / to_pixels).extend(depth)))
            });
            let segment = [parent.near, mirror].map(|plane| crossing(on_ray, plane));
            let mut on_the_way = Vec::from_iter(lists.0[known].1.iter().filter(|it| it.touches(segment)));
            on_the_way.sort_unstable_by(|a, b| Candidate::larger_first(a, b));
            let Some(polygon) =
                on_the_way.iter().find_map(|candidate| self.hit(candidate.entity, segment, viewer, parent))
            else {
                return false;
            };
            let project = |point| clip_from_world.project_point3(point).truncate() * to_pixels;
            region.subtract(clip_polygon(&polygon, &bounds).into_iter().map(project).collect());
        }
        false
    }

    /// The largest on screen of the meshes that `view` draws.
    fn candidates(&self, viewer: &Viewer, view: &View) -> Vec<Candidate> {
        let clip_from_world = view.clip_from_world(viewer.clip_from_view);
        let planes = view.bounding_planes(viewer.clip_from_view).into_iter();
        let planes: Vec<Vec4> = planes.map(|plane| plane / plane.xyz().length()).collect();
        let (w_plane, eye) = (clip_from_world.row(3), view.world_from_view.translation);
        let (limits, excluded) = (viewer.size_limits(view), &view.excluded);

        let mut found = Vec::new();
        self.bounds.iter().for_each(|(entity, aabb, transform, visibility)| {
            let center = transform.affine().transform_point3a(aabb.center);
            let (point, radius) = (center.extend(1.0), transform.radius_vec3a(aabb.half_extents));
            let size_on_screen = radius / w_plane.dot(point).max(f32::MIN_POSITIVE);
            if planes.iter().all(|plane| plane.dot(point) > -radius)
                && visibility.get()
                && limits.admit(Sphere { center, radius }, eye, w_plane)
                && !excluded.contains(&entity)
            {
                found.push(Candidate { entity, center, radius, size_on_screen });
            }
        });
        if found.len() > MOST_OCCLUDERS {
            found.select_nth_unstable_by(MOST_OCCLUDERS, Candidate::larger_first);
            found.truncate(MOST_OCCLUDERS);
        }
        found
    }

    /// The corners, in the world, of a polygon of `entity` that `view` draws across `segment`.
    fn hit(&mut self, entity: Entity, segment: [Vec3; 2], viewer: &Viewer, view: &View) -> Option<Vec<Vec3>> {
        let (mesh, material, transform, layers, derived) = self.meshes.get(entity).ok()?;
        let material =
            self.materials.get(material).filter(|it| is_opaque(it) && !lacks_texture(it, &self.server))?;
        let keeps_shape = |it: &DerivedMaterial| {
            !(it.moves_vertices || it.discards || it.is_blended) && it.turns_about.is_none()
        };
        if !view.layers.intersects(layers.unwrap_or_default()) || !derived.is_none_or(keeps_shape) {
            return None;
        }
        let world_from_local: Affine3A = transform.affine();
        let is_inverted = viewer.inverts_culling != (world_from_local.matrix3.determinant() < 0.0);
        let drawn_side = material.cull_mode.map(|culled| (culled == Face::Back) != is_inverted);
        let local_from_world = world_from_local.inverse();
        let segment = segment.map(|point| local_from_world.transform_point3(point));
        let polygon = self.polygons.of(mesh.id(), &self.mesh_assets).iter().find(|polygon| {
            polygon
                .is_hit_in_front(segment)
                .is_some_and(|is_front| drawn_side.is_none_or(|side| side == is_front))
        })?;
        Some(polygon.corners.iter().map(|&corner| world_from_local.transform_point3(corner)).collect())
    }
}

fn is_opaque(material: &StandardMaterial) -> bool {
    material.alpha_mode == AlphaMode::Opaque
        && material.specular_transmission == 0.0
        && material.depth_bias >= 0.0
}

/// Bevy draws nothing with a material while one of its textures is loading, or has failed to.
fn lacks_texture(material: &StandardMaterial, server: &AssetServer) -> bool {
    let mut lacks = false;
    material.visit_dependencies(&mut |image| {
        lacks |= server.get_load_state(image).is_some_and(|state| !state.is_loaded());
    });
    lacks
}

/// Where the line through two points crosses a plane.
fn crossing([a, b]: [Vec3; 2], plane: Plane) -> Vec3 {
    a.lerp(b, plane.distance(a) / plane.normal().dot(a - b))
}

impl Candidate {
    fn larger_first(&self, other: &Self) -> Ordering {
        other.size_on_screen.total_cmp(&self.size_on_screen)
    }

    fn touches(&self, [start, end]: [Vec3; 2]) -> bool {
        let (along, to_center) = (Vec3A::from(end - start), self.center - Vec3A::from(start));
        let nearest = along * (to_center.dot(along) / along.length_squared()).clamp(0.0, 1.0);
        nearest.distance_squared(to_center) <= self.radius * self.radius
    }
}
