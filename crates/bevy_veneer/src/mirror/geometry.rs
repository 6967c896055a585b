//! Checking each `Mirror`, and keeping its faces and its mask up to date.

use std::{mem::take, slice::from_ref, sync::Arc};

use bevy::{
    asset::UntypedAssetId,
    ecs::{entity::EntityHashMap, system::SystemState},
    image::ImageAddressMode,
    mesh::skinning::SkinnedMesh,
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

use super::{
    Mirror, MirrorPlane,
    face::{Face, Triangles},
};
use crate::{
    diagnostics::{Reporter, ResolveError, ValidationError, VeneerProblems, VeneerStatus, require_finite},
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
}

impl MirrorInputs {
    fn new(mesh: Option<&Mesh3d>, is_skinned: bool, derived: Option<&DerivedMaterial>) -> Self {
        Self {
            mesh: mesh.map(|mesh| mesh.id()),
            is_skinned,
            is_billboard: derived.is_some_and(|derived| derived.turns_about.is_some()),
            is_displaced: derived.is_some_and(|derived| derived.moves_vertices),
        }
    }
}

struct CachedMesh {
    triangles: Triangles,
    /// The faces for the last plane and `two_sided` that were asked for, which are usually the same for all its mirrors.
    last: Option<((Option<MirrorPlane>, bool), Result<Vec<Arc<Face>>, ValidationError>)>,
}

type MirrorChanges<'w, 's> = (
    Query<
        'w,
        's,
        (
            Entity,
            Ref<'static, Mirror>,
            Option<&'static Mesh3d>,
            Has<SkinnedMesh>,
            Option<&'static DerivedMaterial>,
        ),
    >,
    MessageReader<'w, 's, AssetEvent<Mesh>>,
    MessageReader<'w, 's, AssetEvent<Image>>,
);

pub(super) fn has_mirrors(mirrors: Query<(), With<Mirror>>, cache: Res<MirrorCache>) -> bool {
    !(mirrors.is_empty() && cache.mirrors.is_empty())
}

/// The update needs the whole world, which holds up every other system, so it runs only when there may be work.
pub(super) fn has_changed_mirrors(
    (mirrors, mut meshes, mut images): MirrorChanges,
    cache: Res<MirrorCache>,
) -> bool {
    meshes.read().count() + images.read().count() > 0
        || mirrors.count() != cache.mirrors.len()
        || mirrors.iter().any(|(entity, mirror, mesh, is_skinned, derived)| {
            mirror.is_changed() || cache.is_stale(entity, MirrorInputs::new(mesh, is_skinned, derived))
        })
}

pub(super) fn update_mirror_geometry(world: &mut World, changes: &mut SystemState<MirrorChanges>) -> Result {
    let mut cache = take(&mut *world.resource_mut::<MirrorCache>());
    let (mirrors, mut meshes, mut images) = changes.get(world)?;
    let mut changed: HashSet<UntypedAssetId> =
        meshes.read().filter_map(changed_asset).map(AssetId::untyped).collect();
    changed.extend(images.read().filter_map(changed_asset).map(AssetId::untyped));
    cache.meshes.retain(|mesh, _| !changed.contains(&mesh.untyped()));

    let gone: Vec<_> = cache.mirrors.extract_if(|&entity, _| !mirrors.contains(entity)).collect();
    let mut due = Vec::new();
    for (entity, mirror, mesh, is_skinned, derived) in &mirrors {
        let inputs = MirrorInputs::new(mesh, is_skinned, derived);
        let assets =
            [inputs.mesh.map(AssetId::untyped), mirror.mask.as_ref().map(|mask| mask.id().untyped())];
        if mirror.is_changed()
            || assets.iter().flatten().any(|asset| changed.contains(asset))
            || cache.is_stale(entity, inputs)
        {
            due.push((entity, Mirror::clone(&mirror), inputs));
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

    fn is_stale(&self, mirror: Entity, inputs: MirrorInputs) -> bool {
        self.mirrors.get(&mirror).is_none_or(|entry| entry.waiting || entry.inputs != inputs)
    }

    fn update(&mut self, world: &mut World, entity: Entity, mirror: &Mirror, inputs: MirrorInputs) {
        let mut images = take(&mut *world.resource_mut::<DerivedImages>());
        let mut is_provisional = false;
        let outcome = self.faces(world, entity, mirror, inputs).and_then(|faces| {
            let mask = mirror.mask.as_ref().map(|source| {
                let sampler = SamplerChoice::of(world, source, [ImageAddressMode::Repeat; 2]);
                images.get(world, from_ref(source), ImageOperation::Data).map(|image| {
                    is_provisional = image.is_provisional;
                    (image.handle, sampler)
                })
            });
            Ok(ComputedMirror { faces, mask: mask.transpose()? })
        });

        *world.resource_mut::<DerivedImages>() = images;

        let earlier = self.mirrors.remove(&entity).filter(|entry| entry.inputs == inputs);
        let (computed, waiting, problems) = match outcome {
            Ok(computed) => (Some(computed), is_provisional, Vec::new()),
            Err(ResolveError::Pending) => (earlier.and_then(|entry| entry.computed), true, Vec::new()),
            Err(ResolveError::Invalid(error)) => {
                (None, false, vec![error.on(entity, world.get(entity), "Mirror")])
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
            let hint = "Put the `Mirror` on the flat mesh itself, which in a glTF scene is a child of the named node";
            return Err(ValidationError::new("the entity has no `Mesh3d`", hint).into());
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
        if inputs.is_displaced {
            return Err(ValidationError::new(
                "its mesh has a `Displacement`",
                "Ripple it with a `BumpMap` instead",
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
        let key = (mirror.plane, mirror.two_sided);
        known.last.take_if(|(cached_key, _)| *cached_key != key);
        let compute = || (key, known.triangles.faces(mirror.plane, mirror.two_sided));
        Ok(known.last.get_or_insert_with(compute).1.clone()?)
    }
}

/// The planes in which the entity's [`Mirror`] reflects, in its own space: none while it has a problem, and two
/// if it is two-sided. Each point is the middle of the mirror.
pub fn mirror_planes(world: &World, entity: Entity) -> Vec<MirrorPlane> {
    let computed = world.get_resource::<MirrorCache>().and_then(|cache| cache.get(entity));
    let plane = |face: &Arc<Face>| {
        let corners = face.outline.as_flattened();
        MirrorPlane {
            point: corners.iter().sum::<Vec3>() / corners.len().max(1) as f32,
            normal: face.plane.normal(),
        }
    };
    computed.into_iter().flat_map(|computed| &computed.faces).map(plane).collect()
}
