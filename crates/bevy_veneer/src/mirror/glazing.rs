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
    VeneerProblems, VeneerStatus,
    billboard::Turned,
    images::{DerivedImages, absence, changed_asset, recipe::Recipe},
    problem::{Fault, Setback, Topic, require_finite},
    surface::{Dressed, SamplerChoice},
};

/// What a sound mirror is drawn with.
pub(super) struct Glazing {
    pub faces: Vec<Arc<Face>>,
    pub mask: Option<(Handle<Image>, SamplerChoice)>,
}

#[derive(Resource, Default)]
pub(super) struct Glazings {
    mirrors: EntityHashMap<Entry>,
    meshes: HashMap<AssetId<Mesh>, KnownMesh>,
}

struct Entry {
    inputs: Inputs,
    glazing: Option<Glazing>,
    waiting: bool,
}

/// What a mirror depends on, beside its component and the contents of its assets.
#[derive(Clone, Copy, PartialEq)]
struct Inputs {
    mesh: Option<AssetId<Mesh>>,
    is_skinned: bool,
    is_billboard: bool,
    is_displaced: bool,
}

struct KnownMesh {
    triangles: Triangles,
    /// The last answer, since a mesh's mirrors mostly ask the same.
    last: Option<((Option<MirrorPlane>, bool), Result<Vec<Arc<Face>>, Fault>)>,
}

type Watch<'w, 's> = (
    Query<
        'w,
        's,
        (
            Entity,
            Ref<'static, Mirror>,
            Option<&'static Mesh3d>,
            Has<SkinnedMesh>,
            Has<Turned>,
            Option<&'static Dressed>,
        ),
    >,
    MessageReader<'w, 's, AssetEvent<Mesh>>,
    MessageReader<'w, 's, AssetEvent<Image>>,
);

pub(super) fn has_work(mirrors: Query<(), With<Mirror>>, glazings: Res<Glazings>) -> bool {
    !(mirrors.is_empty() && glazings.mirrors.is_empty())
}

pub(super) fn glaze(world: &mut World, watch: &mut SystemState<Watch>) -> Result {
    let mut glazings = take(&mut *world.resource_mut::<Glazings>());
    let (mirrors, mut meshes, mut images) = watch.get(world)?;
    let mut changed: HashSet<UntypedAssetId> =
        meshes.read().filter_map(changed_asset).map(AssetId::untyped).collect();
    changed.extend(images.read().filter_map(changed_asset).map(AssetId::untyped));
    glazings.meshes.retain(|mesh, _| !changed.contains(&mesh.untyped()));

    let gone: Vec<_> = glazings.mirrors.extract_if(|&entity, _| !mirrors.contains(entity)).collect();
    let mut due = Vec::new();
    for (entity, mirror, mesh, is_skinned, is_billboard, dressed) in &mirrors {
        let is_displaced = dressed.is_some_and(|dressed| dressed.is_displaced);
        let inputs = Inputs { mesh: mesh.map(|mesh| mesh.id()), is_skinned, is_billboard, is_displaced };
        let assets =
            [inputs.mesh.map(AssetId::untyped), mirror.mask.as_ref().map(|mask| mask.id().untyped())];
        if mirror.is_changed()
            || assets.iter().flatten().any(|asset| changed.contains(asset))
            || glazings.mirrors.get(&entity).is_none_or(|entry| entry.waiting || entry.inputs != inputs)
        {
            due.push((entity, Mirror::clone(&mirror), inputs));
        }
    }

    if !(gone.is_empty() && due.is_empty()) {
        for (entity, _) in gone {
            world.resource_mut::<VeneerProblems>().report(entity, Topic::Mirror, Vec::new());
        }
        for (entity, mirror, inputs) in due {
            glazings.update(world, entity, &mirror, inputs);
        }
        let used: HashSet<_> = glazings.mirrors.values().filter_map(|entry| entry.inputs.mesh).collect();
        glazings.meshes.retain(|mesh, _| used.contains(mesh));
        world.resource_mut::<VeneerStatus>().waiting_mirrors =
            glazings.mirrors.values().filter(|entry| entry.waiting).count();
    }
    *world.resource_mut::<Glazings>() = glazings;
    Ok(())
}

impl Glazings {
    pub fn get(&self, mirror: Entity) -> Option<&Glazing> {
        self.mirrors.get(&mirror)?.glazing.as_ref()
    }

    fn update(&mut self, world: &mut World, entity: Entity, mirror: &Mirror, inputs: Inputs) {
        let mut images = take(&mut *world.resource_mut::<DerivedImages>());
        let outcome = self.faces(world, entity, mirror, inputs).and_then(|faces| {
            let mask = mirror.mask.as_ref().map(|source| {
                let sampler = SamplerChoice::of(world, source, [ImageAddressMode::Repeat; 2]);
                images.get(world, from_ref(source), Recipe::Data).map(|image| (image, sampler))
            });
            Ok(Glazing { faces, mask: mask.transpose()? })
        });
        let is_stale = mirror.mask.as_ref().is_some_and(|mask| images.is_stale(from_ref(mask), Recipe::Data));
        *world.resource_mut::<DerivedImages>() = images;

        let earlier = self.mirrors.remove(&entity).filter(|entry| entry.inputs == inputs);
        let (glazing, waiting, problems) = match outcome {
            Ok(glazing) => (Some(glazing), is_stale, Vec::new()),
            Err(Setback::Waiting) => (earlier.and_then(|entry| entry.glazing), true, Vec::new()),
            Err(Setback::Fault(fault)) => (None, false, vec![fault.on(entity, world.get(entity), "Mirror")]),
        };
        self.mirrors.insert(entity, Entry { inputs, glazing, waiting });
        world.resource_mut::<VeneerProblems>().report(entity, Topic::Mirror, problems);
    }

    fn faces(
        &mut self,
        world: &World,
        entity: Entity,
        mirror: &Mirror,
        inputs: Inputs,
    ) -> Result<Vec<Arc<Face>>, Setback> {
        let Some(handle) = world.get::<Mesh3d>(entity) else {
            let cure = "Put the `Mirror` on the flat mesh itself, which in a glTF scene is a child of the named node";
            return Err(Fault::new("the entity has no `Mesh3d`", cure).into());
        };
        if inputs.is_skinned {
            return Err(Fault::new(
                "its mesh is skinned",
                "Use a rigid mesh, and make it a child of a joint",
            )
            .into());
        }
        if inputs.is_billboard {
            return Err(Fault::new("its mesh is a `Billboard`", "Remove one of the two").into());
        }
        if inputs.is_displaced {
            return Err(
                Fault::new("its mesh has a `Displacement`", "Ripple it with a `BumpMap` instead").into()
            );
        }
        // The mesh is read first: by the time that a bad number is mended, it may be too late.
        let known = match self.meshes.get_mut(&handle.id()) {
            Some(known) => known,
            None => {
                let mesh = world.resource::<Assets<Mesh>>().get(handle);
                let triangles =
                    Triangles::read(mesh.ok_or_else(|| absence(world.resource(), handle, "mesh"))?)?;
                self.meshes.entry(handle.id()).or_insert(KnownMesh { triangles, last: None })
            }
        };
        require_finite(mirror)?;
        let question = (mirror.plane, mirror.two_sided);
        known.last.take_if(|(asked, _)| *asked != question);
        let answer = || (question, known.triangles.faces(mirror.plane, mirror.two_sided));
        Ok(known.last.get_or_insert_with(answer).1.clone()?)
    }
}

/// The planes in which the entity's [`Mirror`] reflects, in its own space: none while it has a problem, and two
/// if it is two-sided. Each point is the middle of the glass.
pub fn mirror_planes(world: &World, entity: Entity) -> Vec<MirrorPlane> {
    let glazing = world.get_resource::<Glazings>().and_then(|glazings| glazings.get(entity));
    let plane = |face: &Arc<Face>| {
        let corners = face.outline.as_flattened();
        MirrorPlane {
            point: corners.iter().sum::<Vec3>() / corners.len().max(1) as f32,
            normal: face.plane.normal(),
        }
    };
    glazing.into_iter().flat_map(|glazing| &glazing.faces).map(plane).collect()
}
