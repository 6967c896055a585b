//! The trait that a surface component implements, and finding the ones that reach a mesh.

use std::any::TypeId;

use bevy::prelude::*;

use super::{SurfaceBuilder, SurfaceContext, context::TechniqueSource};
use crate::diagnostics::{Finite, ResolveError, require_finite};

/// A component that changes the derived material of the meshes at and below its entity.
pub(crate) trait Technique: Component + Reflect + TypePath + Finite {
    /// Whether it reaches the meshes below its entity.
    const IS_INHERITED: bool = true;

    /// Whether it changes the surface's shape in a way that only the fragment stage knows the normals of.
    const DISPLACES: bool = false;

    /// Whether it gives the mesh its shape, so that the other techniques have nothing to act on without it.
    const IS_ESSENTIAL: bool = false;

    /// Where in the shaders it acts, which a custom material may not allow.
    const STAGE: Stage = Stage::Material;

    /// Whether it always has `STAGE`. If not, `stage` is asked again after each edit.
    const HAS_FIXED_STAGE: bool = true;

    /// What to do instead, on a custom material that does not allow it.
    const INSTEAD: &'static str;

    /// The stage of the component on `owner`.
    fn stage(_world: &World, _owner: Entity) -> Stage {
        Self::STAGE
    }

    /// Writes this component's part of the material. Its numbers are known to be finite.
    ///
    /// It runs on every edit, so it should not allocate. A number must go into the builder's parameters and never
    /// decide a shader def or a binding, or animating it would make new pipelines.
    fn apply(&self, context: &mut SurfaceContext, builder: &mut SurfaceBuilder) -> Result<(), ResolveError>;

    /// Takes the place of `apply` once that has failed, and its error is being reported.
    fn apply_fallback(
        _context: &mut SurfaceContext,
        _builder: &mut SurfaceBuilder,
    ) -> Result<(), ResolveError> {
        Ok(())
    }

    /// The rates at which the shader moves something, in a fixed order. [`SurfaceContext::travel`] tells what `apply`
    /// must add to each, so that nothing leaps when its rate changes.
    fn rates(&self) -> impl Iterator<Item = Vec3> {
        std::iter::empty()
    }
}

/// A part of the shaders that techniques act on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    Vertex,
    /// The mesh's UVs, as the fragment stage gets them.
    Coordinates,
    /// Discarding fragments.
    Holes,
    /// The surface's colours and normal, before it is lit.
    Material,
    Lighting,
    /// A custom shader's own use of its mirror's reflection.
    Reflection,
    /// The same, or else the alpha that cuts the material out. No other material misses it.
    ReflectionOrCutOut,
    /// The same as `Reflection`, or else the lighting, for a reflection that cannot be blended over the material.
    ReflectionOrLighting,
}

/// Every technique, in the order in which they apply.
#[derive(Resource, Default)]
pub(super) struct Techniques(Vec<ErasedTechnique>);

#[derive(Clone, Copy)]
struct ErasedTechnique {
    source: TechniqueSource,
    is_inherited: bool,
    stage: fn(&World, Entity) -> Stage,
    apply: Apply,
}

type Apply = fn(&mut SurfaceContext, &mut SurfaceBuilder) -> Result<(), ResolveError>;

/// The techniques that reach one mesh, each from the mesh itself or its nearest ancestor that has one.
#[derive(Default)]
pub(super) struct MeshTechniques {
    pub sources: Vec<TechniqueSource>,
    pub functions: Vec<Apply>,
    /// Those that reach the mesh too, but that its material does not allow.
    pub unsupported: Vec<TechniqueSource>,
}

impl MeshTechniques {
    pub fn is_empty(&self) -> bool {
        self.sources.is_empty() && self.unsupported.is_empty()
    }

    pub fn ignore(&mut self, stage: Stage) {
        self.unsupported.retain(|technique| technique.stage != stage);
    }

    /// Keeps in `sources` only those whose stage the material supports.
    pub fn retain_supported(&mut self, supports: impl Fn(Stage) -> bool) {
        let mut stages = self.sources.iter().map(|technique| technique.stage);
        self.functions.retain(|_| stages.next().is_some_and(&supports));
        self.unsupported.extend(self.sources.extract_if(.., |technique| !supports(technique.stage)));
    }
}

impl Techniques {
    pub fn add<T: Technique>(&mut self) {
        self.0.push(ErasedTechnique {
            source: TechniqueSource {
                name: T::short_type_path(),
                kind: TypeId::of::<T>(),
                displaces: T::DISPLACES,
                is_essential: T::IS_ESSENTIAL,
                stage: T::STAGE,
                instead: T::INSTEAD,
                owner: Entity::PLACEHOLDER,
            },
            is_inherited: T::IS_INHERITED,
            stage: T::stage,
            apply: |context, builder| {
                if context.is_rejected(builder.technique) {
                    // Only one error is reported for each technique.
                    return match T::apply_fallback(context, builder) {
                        Err(ResolveError::Pending) => Err(ResolveError::Pending),
                        _ => Ok(()),
                    };
                }

                let Some(component) = context.world.get::<T>(context.owner) else { return Ok(()) };
                if !component.all_finite() {
                    require_finite(component)?;
                }
                component.apply(context, builder)
            },
        });
    }

    /// Fills `found` with the techniques that reach `entity`.
    pub fn find(&self, world: &World, entity: Entity, found: &mut MeshTechniques) {
        found.sources.clear();
        found.functions.clear();
        found.unsupported.clear();
        let owners: Vec<EntityRef> = self_and_ancestors(world, entity).collect();
        for technique in &self.0 {
            let mut candidates = owners.iter().take(if technique.is_inherited { usize::MAX } else { 1 });
            if let Some(owner) = candidates.find(|owner| owner.contains_type_id(technique.source.kind)) {
                let (owner, stage) = (owner.id(), (technique.stage)(world, owner.id()));
                found.sources.push(TechniqueSource { owner, stage, ..technique.source });
                found.functions.push(technique.apply);
            }
        }
    }
}

pub(crate) fn self_and_ancestors(world: &World, entity: Entity) -> impl Iterator<Item = EntityRef<'_>> {
    let parent = |entity: &EntityRef| world.get_entity(entity.get::<ChildOf>()?.parent()).ok();
    std::iter::successors(world.get_entity(entity).ok(), parent)
}
