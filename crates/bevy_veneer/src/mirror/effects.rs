//! Choosing the effects of each reflected view.
//!
//! A view has the effects of its camera that its `MirrorQuality` allows. Most of them need a full view, which runs all
//! of Bevy's passes in textures of its own. Glass, forward decals, soft billboards and wireframes need one only while
//! they can be seen in the mirror, so this module also finds those meshes.

use std::sync::{Arc, Mutex, PoisonError};

use bevy::{
    camera::{primitives::Aabb, visibility::RenderLayers},
    ecs::{entity::EntityHashSet, system::SystemParam},
    math::Affine3A,
    pbr::{Transmissive3d, decal::ForwardDecal, wireframe::Mesh3dWireframe},
    platform::collections::HashSet,
    prelude::*,
    render::{render_phase::ViewSortedRenderPhases, renderer::RenderDevice},
};

use super::{
    plan::{View, Viewer},
    reflector::IsReflector,
};
use crate::{
    bevy_internals::{CameraEffects, Meshlets, ViewEffects},
    diagnostics::{Problem, Reporter, ValidationError, VeneerProblems},
    mirror_quality::{MirrorEffects, MirrorQuality},
    surface::DerivedMaterial,
};

impl From<&MirrorEffects> for ViewEffects {
    fn from(on: &MirrorEffects) -> Self {
        let switches = [
            (Self::PREPASSES, true),
            (Self::ATMOSPHERE, on.atmosphere),
            (Self::DISTANCE_FOG, on.distance_fog),
            (Self::VOLUMETRIC_FOG, on.volumetric_fog),
            (Self::TRANSMISSION, on.transmission),
            (Self::SCENE_DEPTH, on.scene_depth),
            (Self::DEPTH_OF_FIELD, on.depth_of_field),
            (Self::MOTION_VECTORS, on.motion_vectors),
            (Self::AMBIENT_OCCLUSION, on.ambient_occlusion),
            (Self::CONTACT_SHADOWS, on.contact_shadows),
            (Self::ORDER_INDEPENDENT_TRANSPARENCY, on.order_independent_transparency),
            (Self::WIREFRAMES, on.wireframes),
            (Self::DEFERRED, on.deferred),
            (Self::SCREEN_SPACE_REFLECTIONS, on.screen_space_reflections && on.deferred),
        ];
        switches.into_iter().filter_map(|(effect, is_on)| is_on.then_some(effect)).collect()
    }
}

/// A mesh that needs an effect wherever it is seen.
pub(super) struct EffectMesh {
    effect: ViewEffects,
    entity: Entity,
    aabb: Option<Aabb>,
    world_from_local: Affine3A,
    layers: RenderLayers,
}

/// The effects of a reflected view whose window is still that of its mirrors.
pub(super) fn choose_effects(viewer: &Viewer, view: &View) -> ViewEffects {
    let allowed = viewer.effects & view.detail.effects;
    let of_camera = allowed - ViewEffects::OF_MESHES - ViewEffects::PREPASSES;
    match of_camera.need_full_view() || sees_effect_mesh(viewer, view, allowed) {
        // Bevy cannot run a prepass over deferred materials without their G-buffer.
        true => allowed | (viewer.effects & ViewEffects::DEFERRED),
        false => of_camera,
    }
}

fn sees_effect_mesh(viewer: &Viewer, view: &View, allowed: ViewEffects) -> bool {
    if viewer.effect_meshes.is_empty() {
        return false;
    }
    let planes = view.bounding_planes(viewer.clip_from_view);
    let is_inside = |mesh: &EffectMesh, aabb: Aabb| {
        let center = mesh.world_from_local.transform_point3a(aabb.center).extend(1.0);
        let reach = |plane: &Vec4| aabb.relative_radius(&plane.xyz().into(), &mesh.world_from_local.matrix3);
        planes.iter().all(|plane| plane.dot(center) + reach(plane) > 0.0)
    };
    viewer.effect_meshes.iter().any(|mesh| {
        allowed.contains(mesh.effect)
            && mesh.layers.intersects(&view.layers)
            && mesh.aabb.is_none_or(|aabb| is_inside(mesh, aabb))
            && !view.excluded.contains(&mesh.entity)
    })
}

/// The meshes that Bevy has drawn as glass. Only the render world can tell that of the game's own materials, and both
/// worlds share this.
#[derive(Resource, Clone, Default)]
pub(super) struct TransmissiveMeshes(Arc<Mutex<EntityHashSet>>);

pub(super) fn record_transmissive_meshes(
    phases: Res<ViewSortedRenderPhases<Transmissive3d>>,
    meshes: Res<TransmissiveMeshes>,
) {
    let drawn = phases.values().flat_map(|phase| phase.items.keys()).map(|(_, mesh)| mesh.id());
    meshes.0.lock().unwrap_or_else(PoisonError::into_inner).extend(drawn);
}

#[derive(SystemParam)]
pub(super) struct EffectMeshes<'w, 's> {
    bounds: Query<
        'w,
        's,
        (
            Option<&'static Aabb>,
            &'static GlobalTransform,
            &'static InheritedVisibility,
            Option<&'static RenderLayers>,
        ),
    >,
    standard: Query<'w, 's, (Entity, &'static MeshMaterial3d<StandardMaterial>)>,
    decals: Query<'w, 's, Entity, With<ForwardDecal>>,
    derived: Query<'w, 's, (Entity, &'static DerivedMaterial)>,
    wireframes: Query<'w, 's, Entity, With<Mesh3dWireframe>>,
    materials: Res<'w, Assets<StandardMaterial>>,
    drawn_as_glass: Res<'w, TransmissiveMeshes>,
}

impl EffectMeshes<'_, '_> {
    /// The visible meshes that need one of `effects`.
    pub fn find(&self, effects: ViewEffects) -> Vec<EffectMesh> {
        let mut other_glass = self.drawn_as_glass.0.lock().unwrap_or_else(PoisonError::into_inner);
        other_glass.retain(|&entity| self.bounds.contains(entity) && !self.standard.contains(entity));
        let mut found = Vec::new();
        for effect in effects & ViewEffects::OF_MESHES {
            let entities = match effect {
                ViewEffects::TRANSMISSION => {
                    self.standard_glass().chain(other_glass.iter().copied()).collect::<Vec<_>>()
                }
                ViewEffects::WIREFRAMES => self.wireframes.iter().collect(),
                _ => {
                    let soft = self.derived.iter().filter(|(_, derived)| derived.reads_depth);
                    soft.map(|(entity, _)| entity).chain(&self.decals).collect()
                }
            };
            found.extend(entities.into_iter().filter_map(|entity| {
                let (aabb, transform, visibility, layers) = self.bounds.get(entity).ok()?;
                visibility.get().then(|| EffectMesh {
                    effect,
                    entity,
                    aabb: aabb.copied(),
                    world_from_local: transform.affine(),
                    layers: layers.cloned().unwrap_or_default(),
                })
            }));
        }
        found
    }

    fn standard_glass(&self) -> impl Iterator<Item = Entity> {
        let glass = self.materials.iter().filter(|(_, material)| material.reads_view_transmission_texture());
        let glass: HashSet<_> = glass.map(|(id, _)| id).collect();
        let meshes = (!glass.is_empty()).then_some(&self.standard).into_iter().flatten();
        meshes.filter(move |(_, material)| glass.contains(&material.id())).map(|(entity, _)| entity)
    }
}

pub(super) fn is_device_small(device: Option<Res<RenderDevice>>) -> bool {
    let limit = device.map_or(u32::MAX, |device| device.limits().max_storage_textures_per_shader_stage);
    ViewEffects::STORAGE_TEXTURES.iter().any(|&(.., needed)| limit < needed)
}

/// Says which effects of each camera this device leaves out of the mirrors.
pub(super) fn report_missing_effects(
    cameras: Query<(Entity, Option<&Name>, Option<&MirrorQuality>), With<Camera3d>>,
    (mirrors, effects): (Query<(), IsReflector>, CameraEffects),
    mut removed: RemovedComponents<Camera3d>,
    mut problems: ResMut<VeneerProblems>,
) {
    removed.read().for_each(|camera| problems.report(camera, Reporter::MirrorEffects, Vec::new()));
    for (camera, name, quality) in &cameras {
        let allowed = quality.map_or(ViewEffects::all(), |quality| (&quality.effects).into());
        let missing = (effects.requested(camera) - effects.drawn(camera)) & allowed;
        let problem = |(_, component, needed)| {
            let limit = effects.storage_textures();
            let cause = format!(
                "it writes {needed} storage textures at once and this device allows {limit}, so mirrors reflect without it"
            );
            let cure = "Remove it on such a device, or turn it off in the camera's `MirrorQuality::effects`";
            ValidationError::new(cause, cure).on(camera, name, component)
        };
        let is_missing =
            |(effect, ..): &(ViewEffects, _, _)| missing.contains(*effect) && !mirrors.is_empty();
        let found = ViewEffects::STORAGE_TEXTURES.into_iter().filter(is_missing).map(problem);
        problems.report(camera, Reporter::MirrorEffects, found.collect());
    }
}

/// It is said once, of the first mirror.
pub(super) fn report_meshlets(
    mirrors: Query<(Entity, Option<&Name>), IsReflector>,
    meshlets: Meshlets,
    mut reported: Local<Option<Entity>>,
    mut problems: ResMut<VeneerProblems>,
) {
    let known = reported.and_then(|mirror| mirrors.get(mirror).ok());
    let mirror = if meshlets.exist() { known.or_else(|| mirrors.iter().next()) } else { None };
    if mirror.map(|(entity, _)| entity) == *reported {
        return;
    }

    if let Some(earlier) = reported.take() {
        problems.report(earlier, Reporter::Meshlets, Vec::new());
    }
    if let Some((entity, name)) = mirror {
        let error = ValidationError::new(
            "it cannot show a `MeshletMesh3d`, and nor can any other mirror, portal or water",
            "Give each of those a plain copy, on a render layer that only `Mirror::layers` has",
        );
        let problem = Problem { is_partial: true, ..error.on(entity, name, "Mirror") };
        problems.report(entity, Reporter::Meshlets, vec![problem]);
        *reported = Some(entity);
    }
}
