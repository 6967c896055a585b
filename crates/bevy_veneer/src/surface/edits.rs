//! The quick way for edits that change only numbers, which games make to thousands of entities in every frame.
//!
//! The techniques run again, on all threads and with the caches read-only. If they choose for a mesh just what they chose
//! when it was last built, its key and its inputs are the same, and only the parameters in its row are overwritten.
//! Every other mesh is left for a whole rebuild, which also reports any error.

use bevy::{prelude::*, tasks::ComputeTaskPool};

use super::{
    SurfaceBuilder, SurfaceContext,
    base_material::BASE_VECTORS,
    bounds::AabbPadding,
    context::{CacheAccess, Input},
    key::ShaderDef,
    pages::{MaterialPages, Row},
    surfaces::{SurfaceRecord, Surfaces},
};
use crate::images::DerivedImages;

/// A task has enough work to be worth handing to another thread.
const EDITS_PER_TASK: usize = 256;

/// The results of each task. They are kept between frames for their capacity.
#[derive(Default)]
pub(super) struct NumberEdits(Vec<TaskOutput>);

#[derive(Default)]
struct TaskOutput {
    rows: Vec<Row>,
    /// The parameters of those rows, one after another.
    parameters: Vec<Vec4>,
    left: RemainingWork,
}

/// What needs mutable access to the world.
#[derive(Default)]
pub(super) struct RemainingWork {
    pub to_rebuild: Vec<Entity>,
    pub resized: Vec<(Entity, AabbPadding)>,
}

/// What all tasks read.
struct Scene<'a> {
    world: &'a World,
    surfaces: &'a Surfaces,
    images: &'a DerivedImages,
    pages: &'a MaterialPages,
}

impl NumberEdits {
    pub fn apply(
        &mut self,
        edited: &[Entity],
        world: &World,
        surfaces: &Surfaces,
        images: &DerivedImages,
        pages: &mut MaterialPages,
    ) -> RemainingWork {
        self.0.resize_with(edited.len().div_ceil(EDITS_PER_TASK), default);
        let scene = &Scene { world, surfaces, images, pages };
        match &mut self.0[..] {
            [] => {}
            [only] => scene.evaluate(edited, only),
            outputs => {
                _ = ComputeTaskPool::get().scope(|scope| {
                    for (entities, output) in edited.chunks(EDITS_PER_TASK).zip(outputs) {
                        scope.spawn(async move { scene.evaluate(entities, output) });
                    }
                })
            }
        }
        let mut left = RemainingWork::default();
        for output in &mut self.0 {
            let mut unwritten = &output.parameters[..];
            for row in output.rows.drain(..) {
                let (parameters, rest) = unwritten.split_at(pages.page(row.page).key.parameters as usize);
                pages.set_parameters(row, parameters);
                unwritten = rest;
            }
            output.parameters.clear();
            left.to_rebuild.append(&mut output.left.to_rebuild);
            left.resized.append(&mut output.left.resized);
        }
        left
    }
}

impl Scene<'_> {
    fn evaluate(&self, entities: &[Entity], output: &mut TaskOutput) {
        let (mut builder, mut inputs) = default();
        for &entity in entities {
            let Some(record) = self.surfaces.records.get(&entity) else { continue };
            let Some(row) = self.reapply_techniques(entity, record, &mut builder, &mut inputs) else {
                output.left.to_rebuild.push(entity);
                continue;
            };
            output.rows.push(row);
            output.parameters.extend_from_slice(&builder.row[BASE_VECTORS..]);
            if builder.padding != record.padding {
                output.left.resized.push((entity, builder.padding));
            }
        }
    }

    /// Gives the mesh's row, if the parameters that are now in `builder` are all that has changed.
    fn reapply_techniques(
        &self,
        entity: Entity,
        record: &SurfaceRecord,
        builder: &mut SurfaceBuilder,
        inputs: &mut Vec<Input>,
    ) -> Option<Row> {
        let (row, summary) =
            (record.row.filter(|&row| self.pages.is_exclusive(row))?, record.summary.as_ref()?);
        builder.start(record.base.as_ref()?);
        inputs.clear();
        inputs.push(Input::Asset(record.material?));
        let caches = CacheAccess::Shared(self.images, &self.surfaces.caches);
        let mut context = SurfaceContext::new(self.world, entity, &record.techniques.sources, caches, inputs);
        builder.rejected.clear();
        for (index, apply) in record.techniques.functions.iter().enumerate() {
            context.enter_technique(index, builder);
            apply(&mut context, builder).ok()?;
            if !builder.rejected.is_empty() {
                return None;
            }
        }
        let (old, new) = (&*self.pages.page(row.page).key, &builder.key);
        let is_same = builder.summarize(inputs.len()) == *summary
            && (new.varyings, builder.row.len() - BASE_VECTORS) == (old.varyings, old.parameters as usize)
            && new.shader_defs.iter().zip(&old.shader_defs).all(|(new, old)| is_same_def(new, old))
            && old.bindings.starts_with(&new.bindings)
            && record.inputs.starts_with(inputs);
        is_same.then_some(row)
    }
}

/// Equal names nearly always have one address, which is quicker to compare than their text.
fn is_same_def(a: &ShaderDef, b: &ShaderDef) -> bool {
    a.1 == b.1 && (std::ptr::eq(a.0, b.0) || a.0 == b.0)
}
