//! What a technique reads from, and what it writes to.

use bevy::{
    asset::UntypedAssetId,
    camera::primitives::MeshAabb,
    ecs::entity::EntityHashMap,
    image::ImageAddressMode,
    math::{
        Affine3A,
        bounding::{Aabb3d, BoundingVolume},
    },
    platform::collections::HashMap,
    prelude::*,
    shader::ShaderDefVal,
};

use super::{
    SamplerChoice,
    material::{Look, SurfaceUniform},
};
use crate::{
    billboard::Turned,
    images::{DerivedImages, absence, recipe::Recipe},
    problem::Setback,
};

/// A derived material in the making.
pub(crate) struct Draft {
    /// A copy of the game's material.
    pub base: StandardMaterial,
    pub uniform: SurfaceUniform,
    pub look: Look,
    /// How the generated coordinates go on beyond 0 and 1, in an image that has no sampler of its own.
    pub wrap: [ImageAddressMode; 2],
    pub turned: Option<Turned>,
}

impl Draft {
    pub(super) fn new(base: &StandardMaterial) -> Self {
        let wrap = [ImageAddressMode::Repeat; 2];
        Self { base: base.clone(), uniform: default(), look: default(), wrap, turned: None }
    }

    /// Switches on a shader def.
    pub fn enable(&mut self, def: &str) {
        self.look.defs.push(def.into());
    }

    /// Gives a shader def a number.
    pub fn choose(&mut self, def: &str, choice: u32) {
        self.look.defs.push(ShaderDefVal::UInt(def.into(), choice));
    }

    /// Binds a texture at `binding`, and its sampler at the next.
    pub fn bind(&mut self, binding: u32, image: Handle<Image>, sampler: SamplerChoice) {
        self.look.textures.push((binding, image, sampler));
    }
}

/// Measurements that the meshes of one frame's work share.
#[derive(Default)]
pub(super) struct Bounds {
    meshes: HashMap<AssetId<Mesh>, Option<Aabb3d>>,
    pub models: EntityHashMap<Aabb3d>,
}

/// The mesh entity that is being resolved.
pub(crate) struct Subject<'a> {
    pub world: &'a World,
    pub entity: Entity,
    /// The entity that has the current technique's component: `entity` or an ancestor.
    pub owner: Entity,
    pub(super) images: &'a mut DerivedImages,
    pub(super) bounds: &'a mut Bounds,
    pub(super) assets_read: Vec<UntypedAssetId>,
    /// A newer version of an image is on its way.
    pub(super) provisional: bool,
}

impl Subject<'_> {
    /// The derived image, or `source` itself if it is used as it is.
    pub fn image(&mut self, source: &Handle<Image>, recipe: Recipe) -> Result<Handle<Image>, Setback> {
        self.assets_read.push(source.id().untyped());
        let image = self.images.get(self.world, source, recipe)?;
        self.provisional |= self.images.is_stale(source.id(), recipe);
        Ok(image)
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
            self.assets_read.push(mesh.id().untyped());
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
