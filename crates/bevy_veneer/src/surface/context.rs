//! What a technique reads from: the world, and caches of what has been worked out from assets.

use std::{
    any::{Any, TypeId},
    sync::Arc,
};

use bevy::{
    asset::UntypedAssetId, camera::primitives::MeshAabb, ecs::entity::EntityHashMap, math::Affine3A,
    mesh::MeshVertexAttribute, platform::collections::HashMap, prelude::*,
};

use super::{
    Stage, SurfaceBuilder,
    rates::{Rates, Travel},
    spaces::TrackedTransforms,
};
use crate::{
    diagnostics::{ResolveError, ValidationError},
    images::{DerivedImages, ImageOperation, ResolvedImage, missing_asset_error},
};

/// Something other than its components that a mesh's derived material was made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Input {
    Asset(UntypedAssetId),
    Entity(Entity),
}

/// A technique that reaches a mesh, and the entity that has its component.
#[derive(Clone, Copy)]
pub(super) struct TechniqueSource {
    pub name: &'static str,
    pub kind: TypeId,
    pub displaces: bool,
    pub is_essential: bool,
    pub stage: Stage,
    pub instead: &'static str,
    pub owner: Entity,
}

#[derive(Default)]
pub(super) struct SurfaceCaches {
    /// What has been worked out from each asset, until it changes. A mesh's vertices may have left the main world since.
    pub analyses: HashMap<UntypedAssetId, Vec<Arc<dyn Any + Send + Sync>>>,
    /// The bounds of the models with several entities that have been measured in this frame.
    pub models: EntityHashMap<Aabb3d>,
    pub spaces: TrackedTransforms,
}

/// The caches that a technique may use.
pub(super) enum CacheAccess<'a> {
    Exclusive(&'a mut DerivedImages, &'a mut SurfaceCaches),
    /// Other threads read them too. What is not in them yet counts as pending.
    Shared(&'a DerivedImages, &'a SurfaceCaches),
}

impl CacheAccess<'_> {
    fn read(&self) -> &SurfaceCaches {
        match self {
            Self::Exclusive(_, caches) => caches,
            Self::Shared(_, caches) => caches,
        }
    }

    fn write(&mut self) -> Result<&mut SurfaceCaches, ResolveError> {
        match self {
            Self::Exclusive(_, caches) => Ok(caches),
            Self::Shared(..) => Err(ResolveError::Pending),
        }
    }
}

/// The mesh entity whose derived material is being built.
pub(crate) struct SurfaceContext<'a> {
    pub world: &'a World,
    pub entity: Entity,
    /// The entity that has the current technique's component: `entity` or an ancestor.
    pub owner: Entity,
    pub(super) techniques: &'a [TechniqueSource],
    pub(super) caches: CacheAccess<'a>,
    pub(super) inputs: &'a mut Vec<Input>,
    /// Whether an image will be replaced by a better one, so that the mesh must be built again.
    pub(super) is_provisional: bool,
    /// The type of the current technique's component.
    kind: TypeId,
    /// It has a bit for each of `techniques` that is left out.
    rejected: u32,
}

impl<'a> SurfaceContext<'a> {
    pub(super) fn new(
        world: &'a World,
        entity: Entity,
        techniques: &'a [TechniqueSource],
        caches: CacheAccess<'a>,
        inputs: &'a mut Vec<Input>,
    ) -> Self {
        let kind = TypeId::of::<()>();
        Self {
            world,
            entity,
            owner: entity,
            techniques,
            caches,
            inputs,
            is_provisional: false,
            kind,
            rejected: 0,
        }
    }

    /// Makes the technique at this place the current one.
    pub(super) fn enter_technique(&mut self, index: usize, builder: &mut SurfaceBuilder) {
        self.owner = self.techniques[index].owner;
        self.kind = self.techniques[index].kind;
        builder.technique = index;
        builder.part = 0;
    }

    pub(super) fn reject(&mut self, technique: usize) {
        self.rejected |= 1 << technique;
    }

    pub(super) fn is_rejected(&self, technique: usize) -> bool {
        self.rejected & (1 << technique) != 0
    }

    fn valid_techniques(&self) -> impl Iterator<Item = &TechniqueSource> {
        let all = self.techniques.iter().enumerate();
        all.filter(|&(index, _)| !self.is_rejected(index)).map(|(_, technique)| technique)
    }

    /// How far the rate at this place among the current technique's `rates` has moved its value.
    pub fn travel(&self, rate: usize) -> Travel {
        self.world.resource::<Rates>().travel(self.owner, self.kind, rate)
    }

    /// The same for another technique, which is on `owner`.
    pub fn travel_of<C: Component>(&self, owner: Entity, rate: usize) -> Travel {
        self.world.resource::<Rates>().travel(owner, TypeId::of::<C>(), rate)
    }

    /// The mesh is built again when this asset changes.
    pub fn read(&mut self, asset: impl Into<UntypedAssetId>) {
        self.inputs.push(Input::Asset(asset.into()));
    }

    /// The mesh is built again when `entity` is put in `DirtySurfaces::watched`.
    pub fn watch(&mut self, entity: Entity) {
        self.inputs.push(Input::Entity(entity));
    }

    pub fn asset<A: Asset>(&mut self, handle: &Handle<A>, kind: &str) -> Result<&'a A, ResolveError> {
        self.read(handle);
        let asset = self.world.get_resource::<Assets<A>>().and_then(|assets| assets.get(handle));
        asset.ok_or_else(|| missing_asset_error(self.world.resource(), handle, kind))
    }

    /// The image to bind in place of `source`.
    pub fn image(
        &mut self,
        source: &Handle<Image>,
        operation: ImageOperation,
    ) -> Result<ResolvedImage, ResolveError> {
        self.image_from(std::slice::from_ref(source), operation)
    }

    pub fn image_from(
        &mut self,
        sources: &[Handle<Image>],
        operation: ImageOperation,
    ) -> Result<ResolvedImage, ResolveError> {
        sources.iter().for_each(|source| self.read(source));
        let image = match &mut self.caches {
            CacheAccess::Exclusive(images, _) => images.get(self.world, sources, operation)?,
            CacheAccess::Shared(images, _) => {
                images.get_finished(sources, operation).ok_or(ResolveError::Pending)?
            }
        };
        self.is_provisional |= image.is_provisional;
        Ok(image)
    }

    /// The six faces that `face` is one of, or the image alone if it is no face.
    pub fn faces_of(&mut self, face: &Handle<Image>) -> Result<Vec<Handle<Image>>, ResolveError> {
        self.read(face);
        match &mut self.caches {
            CacheAccess::Exclusive(images, _) => images.find_faces(face, self.world),
            CacheAccess::Shared(images, _) => images.found_faces(face),
        }
    }

    /// The result of `analyze`, which runs once for each version of the asset.
    pub fn analyze<A: Asset, T: Any + Send + Sync>(
        &mut self,
        handle: &Handle<A>,
        kind: &str,
        analyze: fn(&A) -> Result<T, ValidationError>,
    ) -> Result<Arc<T>, ResolveError> {
        let known = self.caches.read().analyses.get(&handle.id().untyped());
        if let Some(known) = known.into_iter().flatten().find_map(|known| known.clone().downcast().ok()) {
            self.read(handle);
            return Ok(known);
        }
        let asset = self.asset(handle, kind)?;
        let caches = self.caches.write()?;
        let new = Arc::new(analyze(asset)?);
        caches.analyses.entry(handle.id().untyped()).or_default().push(new.clone());
        Ok(new)
    }

    pub fn mesh(&self) -> Result<&'a Handle<Mesh>, ResolveError> {
        self.world.get::<Mesh3d>(self.entity).map(|mesh| &mesh.0).ok_or(ResolveError::Pending)
    }

    /// The `C` that reaches the mesh, and the entity that has it. One that is not valid does not count.
    pub fn technique<C: Component>(&self) -> Option<(&'a C, Entity)> {
        let owner = self.valid_techniques().find(|technique| technique.kind == TypeId::of::<C>())?.owner;
        Some((self.world.get(owner)?, owner))
    }

    /// Whether a technique displaces the mesh, so that its vertex normals are not those of the surface.
    pub fn is_displaced(&self) -> bool {
        self.valid_techniques().any(|technique| technique.displaces)
    }

    /// Works as if the current component were on `owner`.
    pub fn as_owner<T>(&mut self, owner: Entity, work: impl FnOnce(&mut Self) -> T) -> T {
        let actual = std::mem::replace(&mut self.owner, owner);
        let outcome = work(self);
        self.owner = actual;
        outcome
    }

    /// Binds another entity's transform, and gives its index for the shader's `entity_from_world`.
    pub fn follow(&mut self, entity: Entity, builder: &mut SurfaceBuilder) -> Result<u32, ResolveError> {
        self.watch(entity);
        let known = self.caches.read().spaces.known_place(entity, builder.spaces.choices());
        let place = match known {
            Some(place) if self.world.get::<GlobalTransform>(entity).is_some() => Some(place),
            _ => self.caches.write()?.spaces.track(entity, builder.spaces.choices(), self.world)?,
        };

        let Some(place) = place else {
            builder.spaces.is_full = true;
            return Ok(0);
        };
        place.bind(builder);
        Ok(place.index)
    }

    /// A mesh that has left the main world is assumed to have the attribute.
    pub fn has_attribute(&mut self, attribute: MeshVertexAttribute) -> Result<bool, ResolveError> {
        Ok(self.asset(self.mesh()?, "mesh")?.try_contains_attribute(attribute).unwrap_or(true))
    }

    pub fn require_attribute(
        &mut self,
        attribute: MeshVertexAttribute,
        hint: &str,
    ) -> Result<(), ResolveError> {
        match self.has_attribute(attribute)? {
            true => Ok(()),
            false => Err(ValidationError::new(
                format_args!("its mesh has no `{}` attribute", attribute.name),
                hint,
            )
            .into()),
        }
    }

    /// From the mesh's own space to its owner's.
    pub fn owner_from_mesh(&self) -> Affine3A {
        relative_to(self.world, self.entity, self.owner)
    }

    /// The box around all the meshes at and below the owner, in the owner's space.
    pub fn model_bounds(&mut self) -> Result<Aabb3d, ResolveError> {
        const UNIT: Aabb3d = Aabb3d { min: Vec3A::NEG_ONE, max: Vec3A::ONE };
        let (world, own) = (self.world, self.mesh_bounds(self.mesh()?)?);
        if world.get::<Children>(self.owner).is_none() {
            return Ok(own.unwrap_or(UNIT));
        }
        if let Some(&bounds) = self.caches.read().models.get(&self.owner) {
            return Ok(bounds);
        }
        // A thread that cannot store the result need not work it out.
        self.caches.write()?;
        let (mut entities, mut model) = (vec![self.owner], None::<Aabb3d>);
        // The other meshes are not inputs of this one: a change to one of them rebuilds the whole model.
        let inputs = self.inputs.len();
        while let Some(entity) = entities.pop() {
            entities.extend(world.get::<Children>(entity).into_iter().flatten());
            let Some(mesh) = world.get::<Mesh3d>(entity) else { continue };
            let Some(bounds) = self.mesh_bounds(mesh)? else { continue };
            let transform = relative_to(world, entity, self.owner);
            let (center, half_size) =
                (transform.transform_point3a(bounds.center()), transform.matrix3.abs() * bounds.half_size());
            if center.is_finite() && half_size.is_finite() {
                let part = Aabb3d::new(center, half_size);
                model = Some(model.map_or(part, |model| model.merge(&part)));
            }
        }
        self.inputs.truncate(inputs);
        Ok(*self.caches.write()?.models.entry(self.owner).or_insert(model.unwrap_or(UNIT)))
    }

    /// It is `None` for a mesh that is empty, is not finite, or does not exist.
    fn mesh_bounds(&mut self, mesh: &Handle<Mesh>) -> Result<Option<Aabb3d>, ResolveError> {
        let measure = |mesh: &Mesh| {
            let aabb =
                mesh.get_aabb().filter(|aabb| aabb.center.is_finite() && aabb.half_extents.is_finite());
            Ok(aabb.map(|aabb| Aabb3d::new(aabb.center, aabb.half_extents.abs())))
        };
        match self.analyze(mesh, "mesh", measure) {
            Ok(bounds) => Ok(*bounds),
            Err(ResolveError::Invalid(_)) => Ok(None),
            Err(pending) => Err(pending),
        }
    }
}

/// From an entity's space to an ancestor's. Local transforms give the same bits wherever the ancestor
/// is, so that copies of a model share their rows.
fn relative_to(world: &World, mut entity: Entity, ancestor: Entity) -> Affine3A {
    let mut transform = Affine3A::IDENTITY;
    while entity != ancestor
        && let Some((local, child_of)) = world.get::<Transform>(entity).zip(world.get::<ChildOf>(entity))
    {
        transform = local.compute_affine() * transform;
        entity = child_of.parent();
    }
    transform
}
