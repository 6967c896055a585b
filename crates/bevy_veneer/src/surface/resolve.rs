//! Rebuilding the derived materials of the meshes that have changed.

use std::{
    mem::take,
    sync::{Arc, Weak},
};

use bevy::{asset::UntypedAssetId, camera::primitives::Aabb, ecs::entity::EntityHashSet, prelude::*};

use super::{
    DirtySurfaces, MarkDirtySurfaces, Stage, SurfaceBuilder, SurfaceContext,
    base_material::BaseMaterial,
    bounds::AabbPadding,
    budget::Budget,
    build::{BuildSettings, Outcome, build_material},
    context::{CacheAccess, Input},
    custom::{material_of, material_problems, read_material},
    edits::NumberEdits,
    pages::{MaterialPages, TableKind},
    surfaces::{SurfaceRecord, Surfaces},
    technique::Techniques,
};
use crate::{
    diagnostics::{Reporter, VeneerProblems, VeneerStatus},
    images::DerivedImages,
    schedule::VeneerSystems,
};

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        resolve_surfaces.run_if(has_work).after(MarkDirtySurfaces).in_set(VeneerSystems::Surfaces),
    );
}

fn has_work(world: &World) -> bool {
    let surfaces = world.resource::<Surfaces>();
    !world.resource::<DirtySurfaces>().is_empty()
        || !surfaces.pending.is_empty()
        || (!surfaces.records.is_empty() && surfaces.budget != Budget::available(world))
}

/// The resources that rebuilding changes. They are taken out of the world, so that techniques can read the rest of it.
struct Resolver {
    surfaces: Surfaces,
    pages: MaterialPages,
    images: DerivedImages,
    techniques: Techniques,
    settings: BuildSettings,
    builder: SurfaceBuilder,
    inputs: Vec<Input>,
    /// The pending meshes that have no stand-in for what they wait for.
    unfinished: EntityHashSet,
}

fn take_resource<R: Resource<Mutability = bevy::ecs::component::Mutable> + Default>(world: &mut World) -> R {
    take(&mut *world.resource_mut::<R>())
}

fn resolve_surfaces(world: &mut World, mut edits: Local<NumberEdits>) {
    let mut pages: MaterialPages = take_resource(world);
    let settings = BuildSettings {
        budget: Budget::available(world),
        table: pages.table_kind(world),
        debug_view: *world.resource(),
        has_motion_vectors: world.resource::<Surfaces>().has_motion_vectors,
    };
    let mut resolver = Resolver {
        surfaces: take_resource(world),
        pages,
        images: take_resource(world),
        techniques: take_resource(world),
        settings,
        builder: default(),
        inputs: Vec::new(),
        unfinished: default(),
    };
    resolver.rebuild_dirty(world, &mut edits);

    let Resolver { mut surfaces, pages, images, techniques, unfinished, .. } = resolver;
    let Surfaces { caches, users, fitted_models, .. } = &mut surfaces;
    caches.models.clear();
    caches.spaces.release_unused(|entity| users.of(Input::Entity(entity)).next().is_some());
    fitted_models.retain(|&model, _| world.get_entity(model).is_ok());
    let mut status = world.resource_mut::<VeneerStatus>();
    status.waiting_surfaces = surfaces.pending.len();
    status.unfinished_surfaces = unfinished.len();
    status.materials = pages.count_in_use();
    *world.resource_mut() = surfaces;
    *world.resource_mut() = pages;
    *world.resource_mut() = images;
    *world.resource_mut() = techniques;
}

impl Resolver {
    fn rebuild_dirty(&mut self, world: &mut World, edits: &mut NumberEdits) {
        let dirty = world.resource_mut::<DirtySurfaces>().into_inner();
        let (mut edited, mut entities, mut trees) =
            (take(&mut dirty.edited), take(&mut dirty.entities), take(&mut dirty.trees));
        entities
            .extend(dirty.watched.drain().flat_map(|entity| self.surfaces.users.of(Input::Entity(entity))));
        entities.extend(self.surfaces.pending.drain());
        if std::mem::replace(&mut self.surfaces.budget, self.settings.budget) != self.settings.budget {
            entities.extend(self.surfaces.records.keys());
        }
        entities.extend(with_descendants(world, take(&mut trees)));

        edited.retain(|entity| entities.is_empty() || !entities.contains(entity));
        let left = edits.apply(&edited, world, &self.surfaces, &self.images, &mut self.pages);
        for (entity, padding) in left.resized {
            if let Some(record) = self.surfaces.records.get_mut(&entity) {
                set_padding(world, entity, record, padding);
            }
        }
        for entity in left.to_rebuild {
            self.rebuild(world, entity);
        }
        while !entities.is_empty() {
            for entity in entities.drain() {
                if self.find_sources(world, entity) {
                    self.rebuild(world, entity);
                }
            }
            // A mesh that joins a model, or changes, moves the bounds that the model's other meshes are fitted to.
            for (&model, &bounds) in &self.surfaces.caches.models {
                if self.surfaces.fitted_models.insert(model, bounds) != Some(bounds) {
                    trees.insert(model);
                }
            }
            entities = with_descendants(world, take(&mut trees));
        }
    }

    /// Finds the entity's mesh, material and techniques, and returns whether there is anything to build.
    fn find_sources(&mut self, world: &mut World, entity: Entity) -> bool {
        let mesh = world.get::<Mesh3d>(entity).map(|mesh| mesh.id());
        let mut techniques = self
            .surfaces
            .records
            .get_mut(&entity)
            .map(|record| take(&mut record.techniques))
            .unwrap_or_default();
        let (mut material, mut base) = (None, None);
        if mesh.is_some() {
            self.techniques.find(world, entity, &mut techniques);
        }
        if mesh.is_some() && !techniques.is_empty() {
            material = material_of(world, entity);
            base = material.and_then(|material| self.base_material(world, material));
            match &base {
                Some(base) => techniques.retain_supported(|stage| base.supports(stage)),
                // The mesh is built again when its material has loaded.
                None => techniques
                    .retain_supported(|stage| material.is_some() || stage != Stage::ReflectionOrCutOut),
            }
            let custom = base.as_ref().and_then(|base| base.custom.as_ref());
            if custom.is_none_or(|custom| custom.shaders.failure.get().is_none()) {
                techniques.ignore(Stage::ReflectionOrCutOut);
            }
        }
        // A mesh whose material needs no technique keeps its record, because an edit to the material may change that.
        let needs_record = !techniques.is_empty() || material.is_some();
        let (Some(mesh), true) = (mesh, needs_record) else {
            if let Some(mut record) = self.surfaces.records.remove(&entity) {
                self.surfaces.users.update(entity, &mut record.inputs, &[]);
                commit(
                    world,
                    entity,
                    &mut record,
                    Outcome::Plain(Vec::new()),
                    &self.builder,
                    &mut self.pages,
                    self.settings.table,
                );
            }
            return false;
        };
        let record = self.surfaces.records.entry(entity).or_default();
        (record.mesh, record.material, record.base, record.techniques) = (mesh, material, base, techniques);
        true
    }

    fn base_material(&mut self, world: &World, material: UntypedAssetId) -> Option<Arc<BaseMaterial>> {
        self.surfaces.bases.get(&material).and_then(Weak::upgrade).or_else(|| {
            let base = Arc::new(read_material(world, material)?);
            self.surfaces.bases.insert(material, Arc::downgrade(&base));
            Some(base)
        })
    }

    /// Runs the techniques that are on record for the entity.
    fn rebuild(&mut self, world: &mut World, entity: Entity) {
        let Some(record) = self.surfaces.records.get_mut(&entity) else { return };
        self.inputs.clear();
        self.inputs.extend(record.material.map(Input::Asset));
        let caches = CacheAccess::Exclusive(&mut self.images, &mut self.surfaces.caches);
        let mut context =
            SurfaceContext::new(world, entity, &record.techniques.sources, caches, &mut self.inputs);
        let mut outcome = match &record.base {
            Some(base) if !record.techniques.sources.is_empty() => {
                context.is_provisional = base.custom.as_ref().is_some_and(|custom| custom.shaders.is_loading);
                build_material(base, &record.techniques, &self.settings, &mut context, &mut self.builder)
            }
            _ => Outcome::Plain(Vec::new()),
        };
        if let Outcome::Built(problems) | Outcome::Plain(problems) = &mut outcome {
            problems.extend(material_problems(context.world, entity, record));
        }
        if context.is_provisional || matches!(outcome, Outcome::Pending) {
            self.surfaces.pending.insert(entity);
        }
        if matches!(outcome, Outcome::Pending) {
            self.unfinished.insert(entity);
        }
        let is_final = matches!(outcome, Outcome::Built(_)) && !context.is_provisional;
        record.summary = self.builder.summary.take().filter(|_| is_final);
        self.surfaces.users.update(entity, &mut record.inputs, &self.inputs);
        commit(world, entity, record, outcome, &self.builder, &mut self.pages, self.settings.table);
    }
}

/// Gives the mesh its new row, components and problems.
fn commit(
    world: &mut World,
    entity: Entity,
    record: &mut SurfaceRecord,
    outcome: Outcome,
    builder: &SurfaceBuilder,
    pages: &mut MaterialPages,
    table: TableKind,
) {
    let (problems, flags, padding) = match outcome {
        Outcome::Pending => return,
        Outcome::Plain(problems) => {
            pages.set_owned(entity, &mut record.row, None);
            (problems, None, default())
        }
        Outcome::Built(problems) => {
            pages.assign(entity, &mut record.row, &builder.key, &builder.row, table);
            (problems, Some(builder.flags), builder.padding)
        }
    };
    if std::mem::replace(&mut record.has_problems, !problems.is_empty()) || record.has_problems {
        world.resource_mut::<VeneerProblems>().report(entity, Reporter::Surface, problems);
    }
    if record.flags != flags {
        record.flags = flags;
        set_component(world, entity, flags);
    }
    set_padding(world, entity, record, padding);
}

fn set_padding(world: &mut World, entity: Entity, record: &mut SurfaceRecord, padding: AabbPadding) {
    if record.padding != padding {
        record.padding = padding;
        set_component(world, entity, Some(padding).filter(|padding| *padding != default()));
        if let Some(mut aabb) = world.get_mut::<Aabb>(entity) {
            aabb.set_changed();
        }
    }
}

fn set_component<C: Component>(world: &mut World, entity: Entity, component: Option<C>) {
    let Ok(mut entity) = world.get_entity_mut(entity) else { return };
    match component {
        Some(component) => _ = entity.insert(component),
        None => _ = entity.remove::<C>(),
    }
}

fn with_descendants(world: &World, roots: EntityHashSet) -> EntityHashSet {
    let (mut unvisited, mut visited) = (Vec::from_iter(roots), EntityHashSet::default());
    while let Some(entity) = unvisited.pop() {
        if visited.insert(entity) {
            unvisited.extend(world.get::<Children>(entity).into_iter().flatten());
        }
    }
    visited
}
