//! Checking the mesh of each mirror, portal and water, and keeping its faces and its mask up to date.

use std::{mem::take, slice::from_ref, sync::Arc};

use bevy::{
    asset::UntypedAssetId,
    ecs::{
        entity::EntityHashMap,
        query::{QueryData, QueryFilter},
        system::SystemState,
    },
    image::ImageAddressMode,
    mesh::skinning::SkinnedMesh,
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

use super::{
    Mirror, MirrorPlane, Portal, Water,
    face::{Face, FaceChoice, Triangles},
};
use crate::{
    diagnostics::{
        Problem, Reporter, ResolveError, ValidationError, VeneerProblems, VeneerStatus, require_finite,
    },
    images::{DerivedImages, ImageOperation, changed_asset, missing_asset_error},
    surface::{DerivedMaterial, SamplerChoice},
};

/// What a valid mirror is drawn with.
pub(super) struct ComputedMirror {
    pub faces: Vec<Arc<Face>>,
    pub mask: Option<(Handle<Image>, SamplerChoice)>,
}

#[derive(Resource, Default)]
pub(super) struct MirrorCache {
    mirrors: EntityHashMap<CachedMirror>,
    meshes: HashMap<AssetId<Mesh>, CachedMesh>,
}

struct CachedMirror {
    inputs: MirrorInputs,
    computed: Option<ComputedMirror>,
    waiting: bool,
}

/// What a mirror depends on, beside its component and the contents of its assets.
#[derive(Clone, Copy, PartialEq)]
struct MirrorInputs {
    mesh: Option<AssetId<Mesh>>,
    is_skinned: bool,
    is_billboard: bool,
    is_displaced: bool,
    has_mirror: bool,
    is_portal: bool,
    is_water: bool,
}

impl MirrorInputs {
    /// The component that a problem is reported on.
    fn component(self) -> &'static str {
        match self {
            Self { is_portal: true, .. } => "Portal",
            Self { is_water: true, .. } => "Water",
            _ => "Mirror",
        }
    }
}

#[derive(QueryData)]
pub(super) struct MirrorSource {
    entity: Entity,
    mirror: Option<Ref<'static, Mirror>>,
    mesh: Option<&'static Mesh3d>,
    derived: Option<&'static DerivedMaterial>,
    is_skinned: Has<SkinnedMesh>,
    is_portal: Has<Portal>,
    is_water: Has<Water>,
}

impl MirrorSourceItem<'_, '_> {
    fn inputs(&self) -> MirrorInputs {
        MirrorInputs {
            mesh: self.mesh.map(|mesh| mesh.id()),
            is_skinned: self.is_skinned,
            is_billboard: self.derived.is_some_and(|derived| derived.turns_about.is_some()),
            is_displaced: self.derived.is_some_and(|derived| derived.moves_vertices),
            has_mirror: self.mirror.is_some(),
            is_portal: self.is_portal,
            is_water: self.is_water,
        }
    }

    fn is_stale(&self, cache: &MirrorCache) -> bool {
        self.mirror.as_ref().is_some_and(Ref::is_changed)
            || cache
                .mirrors
                .get(&self.entity)
                .is_none_or(|entry| entry.waiting || entry.inputs != self.inputs())
    }
}

struct CachedMesh {
    triangles: Triangles,
    /// The faces for the last choice that was asked for, which is usually the same for all its mirrors.
    last: Option<(FaceChoice, Result<Vec<Arc<Face>>, ValidationError>)>,
}

type MirrorChanges<'w, 's, F> = (
    Query<'w, 's, MirrorSource, F>,
    MessageReader<'w, 's, AssetEvent<Mesh>>,
    MessageReader<'w, 's, AssetEvent<Image>>,
);

/// The masks are derived images, which a new device lacks.
pub(super) fn renew_masks(mut cache: ResMut<MirrorCache>) {
    cache.mirrors.values_mut().for_each(|mirror| mirror.waiting = true);
}

pub(super) fn has_mirrors<F: QueryFilter>(mirrors: Query<(), F>, cache: Res<MirrorCache>) -> bool {
    !(mirrors.is_empty() && cache.mirrors.is_empty())
}

/// The update needs the whole world, which holds up every other system, so it runs only when there may be work.
pub(super) fn has_changed_mirrors<F: QueryFilter + 'static>(
    (mirrors, mut meshes, mut images): MirrorChanges<F>,
    cache: Res<MirrorCache>,
) -> bool {
    meshes.read().count() + images.read().count() > 0
        || mirrors.count() != cache.mirrors.len()
        || mirrors.iter().any(|source| source.is_stale(&cache))
}

pub(super) fn update_mirror_geometry<F: QueryFilter + 'static>(
    world: &mut World,
    changes: &mut SystemState<MirrorChanges<F>>,
) -> Result {
    let mut cache = take(&mut *world.resource_mut::<MirrorCache>());
    let (mirrors, mut meshes, mut images) = changes.get(world)?;
    let mut changed: HashSet<UntypedAssetId> =
        meshes.read().filter_map(changed_asset).map(AssetId::untyped).collect();
    changed.extend(images.read().filter_map(changed_asset).map(AssetId::untyped));
    cache.meshes.retain(|mesh, _| !changed.contains(&mesh.untyped()));

    let gone: Vec<_> = cache.mirrors.extract_if(|&entity, _| !mirrors.contains(entity)).collect();
    let mut due = Vec::new();
    for source in &mirrors {
        let mask = source.mirror.as_ref().and_then(|mirror| mirror.mask.as_ref());
        let assets = [source.mesh.map(|mesh| mesh.id().untyped()), mask.map(|mask| mask.id().untyped())];
        if source.is_stale(&cache) || assets.iter().flatten().any(|asset| changed.contains(asset)) {
            due.push((source.entity, source.mirror.as_deref().cloned().unwrap_or_default(), source.inputs()));
        }
    }

    if !(gone.is_empty() && due.is_empty()) {
        for (entity, _) in gone {
            world.resource_mut::<VeneerProblems>().report(entity, Reporter::Mirror, Vec::new());
        }
        for (entity, mirror, inputs) in due {
            cache.update(world, entity, &mirror, inputs);
        }
        let used: HashSet<_> = cache.mirrors.values().filter_map(|entry| entry.inputs.mesh).collect();
        cache.meshes.retain(|mesh, _| used.contains(mesh));
        world.resource_mut::<VeneerStatus>().waiting_mirrors =
            cache.mirrors.values().filter(|entry| entry.waiting).count();
    }
    *world.resource_mut::<MirrorCache>() = cache;
    Ok(())
}

impl MirrorCache {
    pub fn get(&self, mirror: Entity) -> Option<&ComputedMirror> {
        self.mirrors.get(&mirror)?.computed.as_ref()
    }

    fn update(&mut self, world: &mut World, entity: Entity, mirror: &Mirror, inputs: MirrorInputs) {
        // An app without a renderer has no derived images, and needs no mask.
        let mut images = world.get_resource_mut::<DerivedImages>().map(|mut images| take(&mut *images));
        let mut is_provisional = false;
        let mut mask_error = None;
        let outcome = self.faces(world, entity, mirror, inputs).and_then(|faces| {
            let mut computed = ComputedMirror { faces, mask: None };
            let Some((source, images)) = mirror.mask.as_ref().zip(images.as_mut()) else {
                return Ok(computed);
            };
            match images.get(world, from_ref(source), ImageOperation::Data) {
                Ok(image) => {
                    is_provisional = image.is_provisional;
                    let sampler = SamplerChoice::of(world, source, [ImageAddressMode::Repeat; 2]);
                    computed.mask = Some((image.handle, sampler));
                }
                Err(ResolveError::Invalid(error)) => mask_error = Some(error.within("in `mask`")),
                Err(ResolveError::Pending) => return Err(ResolveError::Pending),
            }
            Ok(computed)
        });

        if let Some(images) = images {
            *world.resource_mut::<DerivedImages>() = images;
        }

        let earlier = self.mirrors.remove(&entity).filter(|entry| entry.inputs == inputs);
        let (computed, waiting, problems) = match outcome {
            Ok(computed) => {
                let partial = |error: ValidationError| Problem {
                    is_partial: true,
                    ..error.on(entity, world.get(entity), "Mirror")
                };
                (Some(computed), is_provisional, Vec::from_iter(mask_error.map(partial)))
            }
            Err(ResolveError::Pending) => (earlier.and_then(|entry| entry.computed), true, Vec::new()),
            Err(ResolveError::Invalid(error)) => {
                (None, false, vec![error.on(entity, world.get(entity), inputs.component())])
            }
        };
        self.mirrors.insert(entity, CachedMirror { inputs, computed, waiting });
        world.resource_mut::<VeneerProblems>().report(entity, Reporter::Mirror, problems);
    }

    fn faces(
        &mut self,
        world: &World,
        entity: Entity,
        mirror: &Mirror,
        inputs: MirrorInputs,
    ) -> Result<Vec<Arc<Face>>, ResolveError> {
        let Some(handle) = world.get::<Mesh3d>(entity) else {
            let hint =
                format!("Put the `{}` on a flat mesh, or on the glTF node above one", inputs.component());
            return Err(
                ValidationError::new("the entity has no `Mesh3d`, and there is none below it", hint).into()
            );
        };
        if inputs.is_skinned {
            return Err(ValidationError::new(
                "its mesh is skinned",
                "Use a rigid mesh, and make it a child of a joint",
            )
            .into());
        }
        if inputs.is_billboard {
            return Err(ValidationError::new("its mesh is a `Billboard`", "Remove one of the two").into());
        }
        if inputs.is_displaced && !(inputs.has_mirror || inputs.is_water) {
            return Err(ValidationError::new(
                "its mesh has a `Displacement`",
                "Add a `Mirror` too, or ripple it with a `BumpMap` instead",
            )
            .into());
        }
        // The mesh is copied before the numbers are checked, because it may leave the main world before they are fixed.
        let known = match self.meshes.get_mut(&handle.id()) {
            Some(known) => known,
            None => {
                let mesh = world.resource::<Assets<Mesh>>().get(handle);
                let triangles = Triangles::read(
                    mesh.ok_or_else(|| missing_asset_error(world.resource(), handle, "mesh"))?,
                )?;
                self.meshes.entry(handle.id()).or_insert(CachedMesh { triangles, last: None })
            }
        };
        require_finite(mirror)?;
        let key = FaceChoice {
            plane: mirror.plane,
            two_sided: mirror.two_sided || inputs.is_water,
            is_turned: is_turned_primitive(world, entity, handle),
        };
        known.last.take_if(|(cached_key, _)| *cached_key != key);
        let compute = || (key, known.triangles.faces(key));
        Ok(known.last.get_or_insert_with(compute).1.clone()?)
    }
}

/// Under `rotate_meshes`, Bevy turns the vertices of a glTF primitive, and turns its entity back within its node.
fn is_turned_primitive(world: &World, entity: Entity, mesh: &Mesh3d) -> bool {
    let is_primitive =
        mesh.0.path().and_then(|path| path.label()).is_some_and(|label| label.contains("/Primitive"));
    let is_turned_back =
        |transform: &Transform| transform.rotation.y.abs() > 0.9999 && transform.translation == Vec3::ZERO;
    is_primitive && world.get::<ChildOf>(entity).is_some() && world.get(entity).is_some_and(is_turned_back)
}

/// Returns the planes of the entity's [`Mirror`], [`Portal`] or [`Water`], in its local space.
///
/// There are two if it is two-sided, and none while it has a problem. Each plane's point is the centre of the mirror.
pub fn mirror_planes(world: &World, entity: Entity) -> Vec<MirrorPlane> {
    let computed = world.get_resource::<MirrorCache>().and_then(|cache| cache.get(entity));
    let plane = |face: &Arc<Face>| MirrorPlane { point: face.center(), normal: face.plane.normal() };
    computed.into_iter().flat_map(|computed| &computed.faces).map(plane).collect()
}
