//! Running the techniques of one mesh, and again with fewer parts if one is not valid or the result does not fit the device.

use std::sync::Arc;

use bevy::{pbr::Lightmap, prelude::*};

use super::{
    SurfaceBuilder, SurfaceContext,
    base_material::BaseMaterial,
    base_textures::bind_base_textures,
    budget::Budget,
    builder::Rejection,
    context::TechniqueSource,
    pages::TableKind,
    pipeline::{MAX_MESH_VARYINGS, mesh_varyings},
    technique::MeshTechniques,
};
use crate::{
    bevy_internals::BindingCount,
    diagnostics::{DebugView, Problem, ResolveError, ValidationError},
};

pub(super) enum Outcome {
    /// The builder holds the derived material. The problems name the parts that were left out.
    Built(Vec<Problem>),
    /// The mesh keeps whatever look it has.
    Pending,
    /// The mesh is drawn with the game's own material.
    Plain(Vec<Problem>),
}

/// What does not change from one mesh to the next.
#[derive(Clone, Copy)]
pub(super) struct BuildSettings {
    pub budget: Budget,
    pub table: TableKind,
    pub debug_view: DebugView,
    pub has_motion_vectors: bool,
}

pub(super) fn build_material(
    base: &Arc<BaseMaterial>,
    techniques: &MeshTechniques,
    settings: &BuildSettings,
    context: &mut SurfaceContext,
    builder: &mut SurfaceBuilder,
) -> Outcome {
    builder.omitted.clear();
    builder.rejected.clear();
    builder.spaces = default();
    builder.key.keeps_previous = settings.has_motion_vectors;
    let mut shortage = None;
    loop {
        match apply_techniques(base, techniques, settings.debug_view, context, builder) {
            Attempt::Finished => {}
            Attempt::Pending => return Outcome::Pending,
            Attempt::Spoiled if has_nothing_to_draw(techniques, context) => {
                return Outcome::Plain(rejection_problems(techniques, context.world, builder));
            }
            Attempt::Spoiled => continue,
        }

        let whole_mesh = |error: ValidationError, context: &SurfaceContext| {
            Outcome::Plain(vec![problem_of(error, &techniques.sources[0], context.world)])
        };
        if 1 + 2 * builder.row.len() > settings.table.vectors() {
            let cause = format_args!(
                "the mesh's numbers need {} bytes, which is more than a buffer of this device holds",
                32 * builder.row.len()
            );
            return whole_mesh(ValidationError::new(cause, "Give its ramps fewer stops"), context);
        }
        let needed = needed_budget(settings, context, builder);
        if needed.fits_within(settings.budget) {
            let mut problems = shortage.map_or(Vec::new(), |shortage| {
                omitted_part_problems(&shortage, techniques, context.world, builder)
            });
            problems.extend(rejection_problems(techniques, context.world, builder));
            problems.extend(builder.warnings.drain(..).map(|(technique, error)| Problem {
                is_partial: true,
                ..problem_of(error, &techniques.sources[technique], context.world)
            }));
            return Outcome::Built(problems);
        }
        let first = shortage.get_or_insert_with(|| needed.shortage(settings.budget));
        match needed.part_to_omit(settings.budget, &builder.included) {
            Some(part) => builder.omitted.push(part),
            None => return whole_mesh(first.clone(), context),
        }
    }
}

pub(super) fn problem_of(error: ValidationError, technique: &TechniqueSource, world: &World) -> Problem {
    error.on(technique.owner, world.get(technique.owner), technique.name)
}

/// How one run of the techniques has ended.
enum Attempt {
    /// The builder holds a material.
    Finished,
    Pending,
    /// The builder holds half of something that cannot be finished, and knows how to avoid that in the next run.
    Spoiled,
}

fn has_nothing_to_draw(techniques: &MeshTechniques, context: &SurfaceContext) -> bool {
    let mut sources = techniques.sources.iter().enumerate();
    sources.clone().all(|(index, _)| context.is_rejected(index))
        || sources.any(|(index, source)| source.is_essential && context.is_rejected(index))
}

fn rejection_problems(
    techniques: &MeshTechniques,
    world: &World,
    builder: &mut SurfaceBuilder,
) -> Vec<Problem> {
    let problem = |Rejection { technique, part, error }| Problem {
        is_partial: part.is_some(),
        ..problem_of(error, &techniques.sources[technique], world)
    };
    builder.rejected.drain(..).map(problem).collect()
}

fn apply_techniques(
    base: &Arc<BaseMaterial>,
    techniques: &MeshTechniques,
    debug_view: DebugView,
    context: &mut SurfaceContext,
    builder: &mut SurfaceBuilder,
) -> Attempt {
    builder.start(base);
    let known_rejections = builder.rejected.len();
    let is_spoiled =
        |builder: &SurfaceBuilder| builder.rejected.len() > known_rejections || builder.spaces.is_full;

    let mut is_pending = false;
    for (index, apply) in techniques.functions.iter().enumerate() {
        context.enter_technique(index, builder);
        match apply(context, builder) {
            Ok(()) => {}
            Err(ResolveError::Pending) => is_pending = true,
            Err(ResolveError::Invalid(error)) => {
                context.reject(index);
                builder.rejected.push(Rejection { technique: index, part: None, error });
            }
        }
        // A later technique that builds on this one would report the same fault again.
        if is_spoiled(builder) {
            return Attempt::Spoiled;
        }
    }

    let is_whole = builder.omitted.is_empty() && builder.warnings.is_empty() && builder.rejected.is_empty();
    builder.summary = is_whole.then(|| builder.summarize(context.inputs.len()));
    let debug_def = match debug_view {
        DebugView::Off | DebugView::Stencil => None,
        DebugView::Coordinates => Some("VENEER_SHOW_COORDINATES"),
        DebugView::MipLevel => Some("VENEER_SHOW_MIP_LEVEL"),
        DebugView::Normals => Some("VENEER_SHOW_NORMALS"),
    };
    if let Some(name) = debug_def {
        builder.define(name);
        builder.material.is_forward = true;
    }
    builder.technique = builder.material.mapping_technique;
    let flags = bind_base_textures(base, context, builder);
    match flags {
        _ if is_spoiled(builder) => Attempt::Spoiled,
        Some(flags) if !is_pending => {
            builder.finish(base, flags);
            Attempt::Finished
        }
        _ => Attempt::Pending,
    }
}

/// What the material takes. It looks at the mesh only if the worst that a mesh can add would not fit.
fn needed_budget(settings: &BuildSettings, context: &mut SurfaceContext, builder: &SurfaceBuilder) -> Budget {
    let own = BindingCount::of(builder.key.layout_entries(settings.table));
    let bindings = own.zip(BindingCount::LIGHTMAP, u32::saturating_add);
    let mut needed = Budget { bindings, varyings: builder.key.varyings + MAX_MESH_VARYINGS };
    if needed.fits_within(settings.budget) {
        return needed;
    }
    if context.world.get::<Lightmap>(context.entity).is_none() {
        needed.bindings = own;
    }
    let has = |&(attribute, name): &(_, &str)| {
        builder.is_defined(name) || context.has_attribute(attribute).unwrap_or(true)
    };
    needed.varyings = builder.key.varyings + mesh_varyings(has).count() as u32;
    needed
}

/// One problem for each technique that has lost something that shows.
fn omitted_part_problems(
    shortage: &ValidationError,
    techniques: &MeshTechniques,
    world: &World,
    builder: &SurfaceBuilder,
) -> Vec<Problem> {
    let problem = |(index, technique): (usize, &TechniqueSource)| {
        let parts = builder.omitted.iter().rev().filter(|part| part.technique == index && part.is_reported());
        let names: Vec<_> = parts.map(|part| part.name).collect();
        let problem = problem_of(shortage.clone(), technique, world);
        let cause = format!("it goes without `{}`, because {}", names.join("` and `"), problem.cause);
        (!names.is_empty()).then_some(Problem { cause, is_partial: true, ..problem })
    };
    techniques.sources.iter().enumerate().filter_map(problem).collect()
}
