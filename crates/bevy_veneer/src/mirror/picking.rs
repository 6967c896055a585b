//! Following a ray through mirrors and portals, and a `bevy_picking` backend that does so for each pointer.

mod compressed;

use std::cell::RefCell;

use bevy::{
    camera::visibility::RenderLayers,
    ecs::system::SystemParam,
    math::Affine3A,
    picking::{
        PickingSystems,
        backend::{HitData, PointerHits, ray::RayMap},
        mesh_picking::ray_cast::RayMeshHit,
    },
    prelude::*,
};

use self::compressed::CompressedMeshes;
use super::{
    geometry::MirrorCache,
    reflector::{IsReflector, Reflector},
};
use crate::{billboard::BillboardRayCast, mirror_limits::MirrorLimits, mirror_quality::NotReflected};

/// A mirror's face and its mesh are one surface, if their distances along a ray are within this fraction.
const ROUNDING: f32 = 1e-3;
/// It bounds the work between facing mirrors, whatever the camera's limits are.
const MOST_BOUNCES: u32 = 255;

/// A plugin that lets a pointer pick what a [`Mirror`](crate::Mirror) or a [`Portal`](crate::Portal) shows, instead of
/// the mirror's own mesh. It needs Bevy's `MeshPickingPlugin`, and follows its settings.
///
/// ```no_run
/// # use {bevy::prelude::*, bevy_veneer::{MirrorPickingPlugin, prelude::*}};
/// App::new().add_plugins((DefaultPlugins, MeshPickingPlugin, VeneerPlugin, MirrorPickingPlugin::default())).run();
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MirrorPickingPlugin {}

impl Plugin for MirrorPickingPlugin {
    fn build(&self, app: &mut App) {
        let is_enabled = resource_exists::<MeshPickingSettings>;
        app.add_systems(PreUpdate, report_hits.run_if(is_enabled).in_set(PickingSystems::Backend));
    }
}

/// A system parameter that casts a ray at meshes like Bevy's `MeshRayCast`, but continues through mirrors and portals.
///
/// The ray stops at a mirror that mostly shows its own material: water, a physically based mirror, or one whose
/// `reflectivity` is below 0.5. It hits billboards as the camera draws them, also in a mirror or a portal.
/// Unlike `MeshRayCast`, it also hits meshes with compressed positions.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::MirrorRayCast};
/// fn aim(mut ray_cast: MirrorRayCast, camera: Single<(Entity, &GlobalTransform), With<Camera>>) {
///     let ray = Ray3d::new(camera.1.translation(), camera.1.forward());
///     if let Some(found) = ray_cast.cast_ray(ray, camera.0, |_| true) {
///         info!("{} is in sight, through {} mirrors", found.entity, found.legs.len());
///     }
/// }
/// ```
#[derive(SystemParam)]
#[doc(alias("raycast", "laser", "ricochet"))]
pub struct MirrorRayCast<'w, 's> {
    meshes: MeshRayCast<'w, 's>,
    compressed: CompressedMeshes<'w, 's>,
    billboards: BillboardRayCast<'w, 's>,
    scene: MirrorScene<'w, 's>,
}

/// The result of a [`MirrorRayCast`] that hit a mesh.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MirrorRayHit {
    /// The mesh that was hit.
    pub entity: Entity,
    /// The details of the hit, in world space. Its distance is measured from the start of the last leg. A hit on a
    /// billboard has only a point, a normal and a distance.
    pub hit: RayMeshHit,
    /// The mirrors and portals that the ray passed, in order. It is empty for a direct hit.
    pub legs: Vec<RayLeg>,
}

/// One segment of a [`MirrorRayCast`], which starts at a mirror or a portal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RayLeg {
    /// The entity of the mirror or the portal.
    pub entity: Entity,
    /// The point at which the ray hit it, in world space.
    pub point: Vec3,
    /// The ray that continues from the mirror, or from the portal's exit, in world space.
    pub ray: Ray3d,
}

#[derive(SystemParam)]
struct MirrorScene<'w, 's> {
    reflectors: Query<'w, 's, (Reflector, &'static InheritedVisibility), IsReflector>,
    transforms: Query<'w, 's, &'static GlobalTransform>,
    layers: Query<'w, 's, &'static RenderLayers>,
    limits: Query<'w, 's, &'static MirrorLimits>,
    not_reflected: Query<'w, 's, (), With<NotReflected>>,
    parents: Query<'w, 's, &'static ChildOf>,
    cache: Option<Res<'w, MirrorCache>>,
}

/// A ray's meeting with a mirror's face.
struct FaceHit {
    entity: Entity,
    distance: f32,
    /// It takes the ray to where it goes on.
    transform: Affine3A,
    is_reflection: bool,
    layers: Option<RenderLayers>,
}

impl MirrorRayCast<'_, '_> {
    /// Returns the nearest mesh along `ray` that `filter` accepts. It uses the render layers of `camera`, and the
    /// bounces of that camera's [`MirrorLimits`].
    pub fn cast_ray(
        &mut self,
        mut ray: Ray3d,
        camera: Entity,
        filter: impl Fn(Entity) -> bool,
    ) -> Option<MirrorRayHit> {
        let scene = &self.scene;
        let bounces = scene.limits.get(camera).copied().unwrap_or_default().bounces.min(MOST_BOUNCES);
        let (mut layers, mut is_reflected) = (scene.layers.get(camera).cloned().unwrap_or_default(), false);
        let (mut legs, mut passage) = (Vec::new(), Affine3A::IDENTITY);
        loop {
            let is_seen = |entity| {
                layers.intersects(scene.layers.get(entity).ok().unwrap_or_default())
                    && !(is_reflected && scene.is_not_reflected(entity))
            };
            let is_wanted = |entity| is_seen(entity) && filter(entity);
            let is_plain = |entity| is_wanted(entity) && !self.billboards.contains(entity);
            let mesh = nearest_mesh(&mut self.meshes, &self.compressed, ray, is_plain);
            let mesh = mesh.map(|(entity, hit)| (hit.distance, entity, hit));
            let billboards = self.billboards.cast_ray_in_view(ray, camera, passage, &layers).into_iter();
            let billboards =
                billboards.filter(|&(entity, _)| is_wanted(entity)).filter_map(|(entity, hit)| {
                    Some((self.billboards.pointer_depth(entity, hit.depth)?, entity, mesh_hit(&hit)?))
                });
            let nearest = billboards.chain(mesh).min_by(|a, b| a.0.total_cmp(&b.0));
            let reach = nearest.as_ref().map_or(f32::MAX, |(depth, ..)| depth * (1.0 + ROUNDING));
            let face = scene.nearest_face(ray, is_seen).filter(|face| face.distance <= reach);
            let Some(face) = face.filter(|_| legs.len() < bounces as usize) else {
                return nearest.map(|(_, entity, hit)| MirrorRayHit { entity, hit, legs });
            };
            let point = ray.get_point(face.distance);
            let direction = Dir3::new(face.transform.transform_vector3(*ray.direction)).ok()?;
            let next = Ray3d::new(face.transform.transform_point3(point), direction);
            legs.push(RayLeg { entity: face.entity, point, ray: next });
            // It starts just off the surface, so that it does not hit that again.
            ray = Ray3d::new(next.get_point(ROUNDING * (1.0 + 0.01 * next.origin.length())), direction);
            (layers, is_reflected) = (face.layers.unwrap_or(layers), is_reflected || face.is_reflection);
            passage = face.transform * passage;
        }
    }
}

fn nearest_mesh(
    meshes: &mut MeshRayCast,
    compressed: &CompressedMeshes,
    ray: Ray3d,
    is_wanted: impl Fn(Entity) -> bool,
) -> Option<(Entity, RayMeshHit)> {
    // Bevy asks the filter about each mesh whose bounds the ray meets, so no other mesh needs decoding.
    let candidates = RefCell::new(Vec::new());
    let filter = |entity| {
        let is_candidate = is_wanted(entity);
        if is_candidate {
            candidates.borrow_mut().push(entity);
        }
        is_candidate
    };
    let settings = MeshRayCastSettings::default().with_visibility(RayCastVisibility::Visible);
    let uncompressed = meshes.cast_ray(ray, &settings.with_filter(&filter)).first().cloned();

    let hit = |entity| Some((entity, compressed.cast_ray(ray, entity)?));
    let hits = candidates.take().into_iter().filter_map(hit).chain(uncompressed);
    hits.min_by(|a, b| a.1.distance.total_cmp(&b.1.distance))
}

fn mesh_hit(hit: &HitData) -> Option<RayMeshHit> {
    Some(RayMeshHit {
        point: hit.position?,
        normal: hit.normal?,
        barycentric_coords: Vec3::ZERO,
        distance: hit.depth,
        triangle: None,
        uv: None,
        triangle_index: None,
    })
}

impl MirrorScene<'_, '_> {
    fn is_not_reflected(&self, entity: Entity) -> bool {
        self.parents.iter_ancestors(entity).chain([entity]).any(|it| self.not_reflected.contains(it))
    }

    fn nearest_face(&self, ray: Ray3d, is_seen: impl Fn(Entity) -> bool) -> Option<FaceHit> {
        let mut hits = Vec::new();
        for (reflector, visibility) in &self.reflectors {
            let (entity, mirror) = (reflector.entity, reflector.mirror());
            let is_clear =
                reflector.water.is_none() && !mirror.physically_based && mirror.reflectivity >= 0.5;
            let Some(computed) = self.cache.as_ref()?.get(entity) else { continue };
            for face in computed.faces.iter().filter(|_| is_clear && visibility.get() && is_seen(entity)) {
                let place = reflector.transform.affine();
                if let Some(distance) = face.line_hit(place, [ray.origin, ray.get_point(1.0)])
                    && let Some((plane, portal)) = reflector.place(face, &self.transforms)
                {
                    let (transform, layers) = (portal.unwrap_or(plane.reflection()), mirror.layers.clone());
                    hits.push(FaceHit {
                        entity,
                        distance,
                        transform,
                        is_reflection: portal.is_none(),
                        layers,
                    });
                }
            }
        }
        hits.into_iter().min_by(|a, b| a.distance.total_cmp(&b.distance))
    }
}

fn report_hits(
    (settings, rays): (Res<MeshPickingSettings>, Res<RayMap>),
    cameras: Query<(&Camera, Has<MeshPickingCamera>)>,
    pickables: Query<&Pickable>,
    mut ray_cast: MirrorRayCast,
    mut hits: MessageWriter<PointerHits>,
) {
    let is_pickable = |entity| pickables.get(entity).map_or(!settings.require_markers, |it| it.is_hoverable);
    for (id, &ray) in rays.iter() {
        if let Ok((camera, is_marked)) = cameras.get(id.camera)
            && (is_marked || !settings.require_markers)
            && let Some(MirrorRayHit { entity, hit, legs }) = ray_cast.cast_ray(ray, id.camera, is_pickable)
            && let Some(first) = legs.first()
        {
            // Bevy's own backend reports the mirror, so this must come just in front of it.
            let depth = first.point.distance(ray.origin) * (1.0 - ROUNDING);
            let data = HitData::new(id.camera, depth, Some(hit.point), Some(hit.normal));
            hits.write(PointerHits::new(id.pointer, vec![(entity, data)], camera.order as f32));
        }
    }
}
