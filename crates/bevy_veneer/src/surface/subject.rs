//! What a technique reads from.

use std::{any::Any, sync::Arc};

use bevy::{
    asset::UntypedAssetId,
    camera::primitives::MeshAabb,
    ecs::entity::EntityHashMap,
    math::{
        Affine3A,
        bounding::{Aabb3d, BoundingVolume},
    },
    mesh::MeshVertexAttribute,
    platform::collections::HashMap,
    prelude::*,
};

use super::{frames::Frames, resolve::Input};
use crate::{
    images::{
        DerivedImages, absence,
        recipe::{Facts, Recipe},
    },
    problem::{Fault, Setback},
};

/// Measurements that the meshes of one frame's work share.
#[derive(Default)]
pub(super) struct Bounds {
    meshes: HashMap<AssetId<Mesh>, Option<Aabb3d>>,
    pub models: EntityHashMap<Aabb3d>,
}

/// What has been worked out from each mesh's vertices, which may have left the main world since.
pub(super) type Studies = HashMap<AssetId<Mesh>, Vec<Arc<dyn Any + Send + Sync>>>;

/// The mesh entity that is being resolved.
pub(crate) struct Subject<'a> {
    pub world: &'a World,
    pub entity: Entity,
    /// The entity that has the current technique's component: `entity` or an ancestor.
    pub owner: Entity,
    pub(super) images: &'a mut DerivedImages,
    pub(super) bounds: &'a mut Bounds,
    pub(super) studies: &'a mut Studies,
    pub(super) frames: &'a mut Frames,
    pub(super) inputs_read: Vec<Input>,
    /// A newer version of an image is on its way.
    pub(super) provisional: bool,
}

impl<'a> Subject<'a> {
    /// The mesh is resolved again when this changes.
    pub fn read(&mut self, asset: impl Into<UntypedAssetId>) {
        self.inputs_read.push(Input::Asset(asset.into()));
    }

    /// The mesh is resolved again when `entity` is put in [`Dirty::watched`](super::Dirty::watched).
    pub fn watch(&mut self, entity: Entity) {
        self.inputs_read.push(Input::Entity(entity));
    }

    pub fn asset<A: Asset>(&mut self, handle: &Handle<A>, kind: &str) -> Result<&'a A, Setback> {
        self.read(handle);
        let asset = self.world.get_resource::<Assets<A>>().and_then(|assets| assets.get(handle));
        asset.ok_or_else(|| absence(self.world.resource(), handle, kind))
    }

    /// The derived image, or `source` itself if it is used as it is.
    pub fn image(&mut self, source: &Handle<Image>, recipe: Recipe) -> Result<Handle<Image>, Setback> {
        self.image_from(std::slice::from_ref(source), recipe)
    }

    pub fn image_from(
        &mut self,
        sources: &[Handle<Image>],
        recipe: Recipe,
    ) -> Result<Handle<Image>, Setback> {
        sources.iter().for_each(|source| self.read(source));
        let image = self.images.get(self.world, sources, recipe)?;
        self.provisional |= self.images.is_stale(sources, recipe);
        Ok(image)
    }

    /// What is known of the images that [`image_from`](Self::image_from) has just been given.
    pub fn facts(&self, sources: &[Handle<Image>], recipe: Recipe) -> Facts {
        self.images.facts(self.world, sources, recipe)
    }

    /// `study` runs once for each version of the mesh.
    pub fn studied_mesh<T: Any + Send + Sync>(
        &mut self,
        study: fn(&Mesh) -> Result<T, Fault>,
    ) -> Result<Arc<T>, Setback> {
        let handle = self.world.get::<Mesh3d>(self.entity).ok_or(Setback::Waiting)?;
        let mesh = self.asset(handle, "mesh")?;
        let studies = self.studies.entry(handle.id()).or_default();
        if let Some(known) = studies.iter().find_map(|known| known.clone().downcast().ok()) {
            return Ok(known);
        }
        mesh.try_attributes().map(drop).map_err(|_| Fault::mesh_has_left())?;
        let fresh = Arc::new(study(mesh)?);
        studies.push(fresh.clone());
        Ok(fresh)
    }

    /// Works as if the current component were on `owner`.
    pub fn as_owner<T>(&mut self, owner: Entity, work: impl FnOnce(&mut Self) -> T) -> T {
        let actual = std::mem::replace(&mut self.owner, owner);
        let outcome = work(self);
        self.owner = actual;
        outcome
    }

    /// The index of another entity's space in the shader's `frames`.
    pub fn frame_of(&mut self, entity: Entity) -> Result<u32, Fault> {
        self.watch(entity);
        self.frames.slot_of(entity, self.world)
    }

    /// A mesh that has left the main world is given the benefit of the doubt.
    pub fn has_attribute(&mut self, attribute: MeshVertexAttribute) -> Result<bool, Setback> {
        let Some(mesh) = self.world.get::<Mesh3d>(self.entity) else { return Ok(true) };
        Ok(self.asset(mesh, "mesh")?.try_contains_attribute(attribute).unwrap_or(true))
    }

    pub fn require_attribute(&mut self, attribute: MeshVertexAttribute, cure: &str) -> Result<(), Setback> {
        match self.has_attribute(attribute)? {
            true => Ok(()),
            false => {
                Err(Fault::new(format_args!("its mesh has no `{}` attribute", attribute.name), cure).into())
            }
        }
    }

    /// Whether the entity or an ancestor has a `C`.
    pub fn inherits<C: Component>(&self) -> bool {
        lineage(self.world, self.entity).any(|entity| entity.contains::<C>())
    }

    /// Whether the GPU decodes `image` from sRGB. Only the game's own image can be such data.
    pub fn is_srgb(&self, image: &Handle<Image>) -> bool {
        let image = self.world.resource::<Assets<Image>>().get(image);
        image.is_some_and(|image| image.texture_descriptor.format.is_srgb())
    }

    /// From the mesh's own space to its owner's.
    pub fn owner_from_mesh(&self) -> Affine3A {
        relative_to(self.world, self.entity, self.owner)
    }

    /// The box around all the meshes at and below the owner, in the owner's space.
    pub fn model_bounds(&mut self) -> Result<Aabb3d, Setback> {
        let world = self.world;
        if let Some(mesh) = world.get::<Mesh3d>(self.entity) {
            self.read(mesh.id());
        }
        if let Some(&bounds) = self.bounds.models.get(&self.owner) {
            return Ok(bounds);
        }
        let mut corners = Vec::new();
        let mut entities = vec![self.owner];
        while let Some(entity) = entities.pop() {
            entities.extend(world.get::<Children>(entity).into_iter().flatten());
            let Some(handle) = world.get::<Mesh3d>(entity) else { continue };
            let mesh = world.resource::<Assets<Mesh>>().get(handle);
            if mesh.is_none() && absence(world.resource(), handle, "mesh") == Setback::Waiting {
                return Err(Setback::Waiting);
            }
            let measure =
                || mesh?.compute_aabb().map(|aabb| Aabb3d::new(aabb.center, aabb.half_extents.abs()));
            if let Some(bounds) = *self.bounds.meshes.entry(handle.id()).or_insert_with(measure) {
                let transform = relative_to(world, entity, self.owner);
                let center = transform.transform_point3a(bounds.center());
                let reach = transform.matrix3.abs() * bounds.half_size();
                corners
                    .extend([center - reach, center + reach].into_iter().filter(|corner| corner.is_finite()));
            }
        }
        let min = corners.iter().copied().reduce(Vec3A::min).unwrap_or(Vec3A::NEG_ONE);
        let max = corners.iter().copied().reduce(Vec3A::max).unwrap_or(Vec3A::ONE);
        self.bounds.models.insert(self.owner, Aabb3d { min, max });
        Ok(Aabb3d { min, max })
    }
}

/// An entity, then its ancestors.
pub(super) fn lineage(world: &World, entity: Entity) -> impl Iterator<Item = EntityRef<'_>> + Clone {
    let parent = |entity: &EntityRef| world.get_entity(entity.get::<ChildOf>()?.parent()).ok();
    std::iter::successors(world.get_entity(entity).ok(), parent)
}

fn relative_to(world: &World, entity: Entity, ancestor: Entity) -> Affine3A {
    relative_transform(entity, ancestor, |entity| Some((world.get(entity)?, world.get(entity)?)))
}

/// From an entity's space to an ancestor's. Local transforms give the same bits wherever the ancestor
/// is, so that copies of a model share their materials.
pub(crate) fn relative_transform<'a>(
    mut entity: Entity,
    ancestor: Entity,
    link: impl Fn(Entity) -> Option<(&'a Transform, &'a ChildOf)>,
) -> Affine3A {
    let mut transform = Affine3A::IDENTITY;
    while entity != ancestor
        && let Some((local, child_of)) = link(entity)
    {
        transform = local.compute_affine() * transform;
        entity = child_of.parent();
    }
    transform
}
