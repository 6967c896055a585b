//! A `bevy_picking` backend that turns each billboard toward the ray's camera, as the shader does.

mod hits;
mod turn;

use bevy::{
    asset::uuid_handle,
    camera::visibility::RenderLayers,
    math::Affine3A,
    picking::{
        PickingSystems,
        backend::{HitData, PointerHits, ray::RayMap},
        mesh_picking::{ray_cast::SimplifiedMesh, update_hits},
    },
    prelude::*,
};

use self::{
    hits::{PickingAssets, Root, Target, TargetItem},
    turn::{Turn, Viewpoint},
};
use super::{
    Billboard, DepthMode, groups::BillboardGroups, quads::BillboardQuad, scale_signs::ScaleSigns,
    sync::ComputedBillboard,
};

/// No such mesh exists, so Bevy's own backend does not hit the unturned one.
const NOTHING: Handle<Mesh> = uuid_handle!("b1b0a4d5-7c1e-4e0f-9d63-2f8a5c40e7a9");

/// A billboard that shows through walls is reported at this fraction of its distance, so that a pointer finds it first.
const THROUGH_WALLS: f32 = 1e-4;

/// Each layer of a group is reported nearer than the one below it, by this fraction.
const LAYER_STEP: f32 = 1e-5;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PreUpdate,
        (
            hide_from_mesh_picking.before(update_hits).run_if(any_with_component::<ComputedBillboard>),
            report_hits,
            show_to_ray_casts.after(update_hits),
        )
            .chain_ignore_deferred()
            .in_set(PickingSystems::Backend)
            .run_if(resource_exists::<MeshPickingSettings>),
    );
}

/// Hides the billboards under a pointer while Bevy's backend runs, and no longer, so that the game's own rays are the same.
fn hide_from_mesh_picking(
    mut commands: Commands,
    (rays, picking): (Res<RayMap>, Res<MeshPickingSettings>),
    billboards: Query<(), (With<ComputedBillboard>, Without<SimplifiedMesh>, Without<BillboardQuad>)>,
    mut ray_cast: MeshRayCast,
) {
    if billboards.is_empty() {
        return;
    }
    let is_billboard = |entity| billboards.contains(entity);
    let settings = MeshRayCastSettings::default().with_visibility(picking.ray_cast_visibility);
    let settings = settings.with_filter(&is_billboard).never_early_exit();
    for (_, &ray) in rays.iter() {
        for &(entity, _) in ray_cast.cast_ray(ray, &settings) {
            commands.entity(entity).try_insert(SimplifiedMesh(NOTHING));
        }
    }
}

fn show_to_ray_casts(mut commands: Commands, hidden: Query<(Entity, &SimplifiedMesh)>) {
    for (entity, _) in hidden.iter().filter(|(_, mesh)| mesh.0 == NOTHING) {
        commands.entity(entity).try_remove::<SimplifiedMesh>();
    }
}

/// A system parameter that casts rays at billboards as a given camera sees them, which Bevy's `MeshRayCast` cannot do.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::BillboardRayCast};
/// fn shoot(billboards: BillboardRayCast, camera: Single<(Entity, &GlobalTransform), With<Camera>>) {
///     let ray = Ray3d::new(camera.1.translation(), camera.1.forward());
///     if let Some((entity, hit)) = billboards.cast_ray(ray, camera.0).first() {
///         info!("hit {entity} at a distance of {}", hit.depth);
///     }
/// }
/// ```
#[derive(bevy::ecs::system::SystemParam)]
#[doc(alias("raycast"))]
pub struct BillboardRayCast<'w, 's> {
    cameras: Query<'w, 's, (&'static Camera, &'static GlobalTransform, Option<&'static RenderLayers>)>,
    targets: Query<'w, 's, Target>,
    roots: Query<'w, 's, (&'static Billboard, Has<BillboardQuad>)>,
    transforms: Query<'w, 's, &'static GlobalTransform>,
    parents: Query<'w, 's, &'static ChildOf>,
    signs: Option<Res<'w, ScaleSigns>>,
    groups: Option<Res<'w, BillboardGroups>>,
    assets: PickingAssets<'w, 's>,
}

impl BillboardRayCast<'_, '_> {
    /// Returns the billboards that `ray` hits when they are turned toward `camera`, nearest first.
    pub fn cast_ray(&self, ray: Ray3d, camera: Entity) -> Vec<(Entity, HitData)> {
        let layers = self.cameras.get(camera).ok().and_then(|(.., layers)| layers).unwrap_or_default();
        self.cast_ray_in_view(ray, camera, Affine3A::IDENTITY, layers)
    }

    /// The same for a view of `camera` that mirrors or portals have moved by `passage`.
    pub(crate) fn cast_ray_in_view(
        &self,
        ray: Ray3d,
        camera: Entity,
        passage: Affine3A,
        layers: &RenderLayers,
    ) -> Vec<(Entity, HitData)> {
        let Ok((camera_settings, transform, _)) = self.cameras.get(camera) else { return Vec::new() };
        let transform = &GlobalTransform::from(passage * transform.affine());
        let is_seen = |target: &TargetItem| {
            target.visibility.get() && layers.intersects(target.layers.unwrap_or_default())
        };
        let hits = self.targets.iter().filter(is_seen).filter_map(|target| {
            let origin = target.turned.origin;
            let (billboard, is_quad) = self.roots.get(origin).ok()?;
            let faced = billboard.target.and_then(|faced| self.transforms.get(faced).ok());
            let turn = Turn {
                billboard,
                is_readable: self.groups.as_ref()?.part(target.entity).is_some_and(|part| part.is_readable),
                viewpoint: Viewpoint { camera: camera_settings, camera_transform: transform, target: faced },
                signs: self
                    .signs
                    .as_ref()?
                    .of([origin].into_iter().chain(self.parents.iter_ancestors(origin))),
            };
            let pivot_of_parts = if is_quad { Vec3::ZERO } else { billboard.pivot };
            let root = Root { turn, transform: self.transforms.get(origin).ok()?.affine(), pivot_of_parts };
            let (point, normal) = target.hit(ray, &root, &self.assets)?;
            Some((target.entity, HitData::new(camera, point.distance(ray.origin), Some(point), Some(normal))))
        });
        let mut hits: Vec<_> = hits.collect();
        hits.sort_by(|a, b| a.1.depth.total_cmp(&b.1.depth));
        hits
    }

    /// The depth by which a pointer chooses among what it hits, which follows the order in which they are drawn.
    pub(crate) fn pointer_depth(&self, entity: Entity, distance: f32) -> Option<f32> {
        let (billboard, _) = self.roots.get(self.targets.get(entity).ok()?.turned.origin).ok()?;
        let rank = self.groups.as_ref()?.part(entity).map_or(0, |part| part.rank);
        let depth = (distance - billboard.depth_offset).max(0.0) * (1.0 - LAYER_STEP * rank as f32);
        Some(if billboard.depth_mode == DepthMode::Tested { depth } else { depth * THROUGH_WALLS })
    }

    /// Returns whether the entity is drawn as a billboard. Use it to filter billboards out of a `MeshRayCast`.
    pub fn contains(&self, entity: Entity) -> bool {
        self.targets.contains(entity)
    }
}

fn report_hits(
    settings: Res<MeshPickingSettings>,
    rays: Res<RayMap>,
    cameras: Query<(&Camera, Has<MeshPickingCamera>)>,
    pickables: Query<&Pickable>,
    billboards: BillboardRayCast,
    mut hits: MessageWriter<PointerHits>,
) {
    for (id, &ray) in rays.iter() {
        let Ok((camera, is_marked)) = cameras.get(id.camera) else { continue };
        if settings.require_markers && !is_marked {
            continue;
        }
        let mut picks = billboards.cast_ray(ray, id.camera);
        picks.retain(|&(entity, _)| {
            pickables.get(entity).map_or(!settings.require_markers, |pickable| pickable.is_hoverable)
        });
        for (entity, hit) in &mut picks {
            hit.depth = billboards.pointer_depth(*entity, hit.depth).unwrap_or(hit.depth);
        }
        if !picks.is_empty() {
            hits.write(PointerHits::new(id.pointer, picks, camera.order as f32));
        }
    }
}
