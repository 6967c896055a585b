//! What is remembered of each mesh that a technique reaches, so that a change rebuilds only what it affects.

use std::sync::{Arc, Weak};

use bevy::{
    asset::UntypedAssetId,
    ecs::entity::{EntityHashMap, EntityHashSet},
    platform::collections::HashMap,
    prelude::*,
};

use super::{
    DerivedMaterial,
    base_material::BaseMaterial,
    bounds::AabbPadding,
    budget::Budget,
    builder::TechniqueSummary,
    context::{Input, SurfaceCaches},
    pages::Row,
    technique::MeshTechniques,
};

#[derive(Resource, Default)]
pub(super) struct Surfaces {
    pub records: EntityHashMap<SurfaceRecord>,
    pub users: InputUsers,
    pub bases: HashMap<UntypedAssetId, Weak<BaseMaterial>>,
    pub caches: SurfaceCaches,
    /// The bounds that each model's meshes were fitted to.
    pub fitted_models: EntityHashMap<Aabb3d>,
    /// The meshes that wait for an asset or a derived image, and are built again in every frame until it comes.
    pub pending: EntityHashSet,
    pub budget: Budget,
    /// Whether a camera has ever had a motion vector prepass.
    pub has_motion_vectors: bool,
}

#[derive(Default)]
pub(super) struct SurfaceRecord {
    pub mesh: AssetId<Mesh>,
    pub material: Option<UntypedAssetId>,
    pub base: Option<Arc<BaseMaterial>>,
    pub techniques: MeshTechniques,
    pub inputs: Vec<Input>,
    pub row: Option<Row>,
    /// It is `None` unless the mesh has its whole and final look.
    pub summary: Option<TechniqueSummary>,
    /// These two are copies of the entity's components, which are quicker to compare with.
    pub flags: Option<DerivedMaterial>,
    pub padding: AabbPadding,
    pub has_problems: bool,
}

/// The meshes that were built from each input.
#[derive(Default)]
pub(super) struct InputUsers(HashMap<Input, EntityHashSet>);

impl InputUsers {
    pub fn of(&self, input: Input) -> impl Iterator<Item = Entity> {
        self.0.get(&input).into_iter().flatten().copied()
    }

    /// Changes the inputs of `entity` from `recorded` to `inputs`.
    pub fn update(&mut self, entity: Entity, recorded: &mut Vec<Input>, inputs: &[Input]) {
        if recorded == inputs {
            return;
        }
        for input in recorded.drain(..).filter(|input| !inputs.contains(input)) {
            if self.0.get_mut(&input).is_some_and(|users| users.remove(&entity) && users.is_empty()) {
                self.0.remove(&input);
            }
        }
        for &input in inputs {
            self.0.entry(input).or_default().insert(entity);
        }
        recorded.extend_from_slice(inputs);
    }
}
