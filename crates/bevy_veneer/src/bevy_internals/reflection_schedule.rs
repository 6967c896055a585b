//! The schedule that draws a run of simple reflected views, in place of a run of `Core3d` for each.
//!
//! Bevy prepares a view's meshes in four compute passes, and each cascade's draws in one more. A run takes four passes
//! in all, because its first view stands for the others and for all their cascades. That is also what lets the views
//! share a render pass: building the indirect draws of one view resets the draw counts of every other.
//!
//! Assumes: of `Core3d`, meshes need only the four systems below. The first three work on the `CurrentView`, and on
//! each of its `ViewLightEntities` that is a `LightEntity::Directional`. The last runs the jobs that
//! `BuildIndirectParametersMetadata` lists for the `CurrentView`, and they suit a cascade without occlusion culling.
//!
//! Checked by: `eight_views_run_one_schedule_and_share_one_render_pass`,
//! `several_mirrors_in_one_pass_each_show_their_own_meshes_and_shadows` and
//! `a_mesh_under_occlusion_culling_is_reflected_with_its_shadow`.

use bevy::{
    ecs::schedule::{ScheduleLabel, SingleThreadedExecutor},
    pbr::*,
    prelude::*,
    render::{
        batching::gpu_preprocessing::{BuildIndirectParametersMetadata, ViewBuildIndirectParametersMetadata},
        renderer::CurrentView,
        view::ExtractedView,
    },
};

use super::ReflectedViews;

/// Its `CurrentView` is the first view of the run.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ReflectionSchedule;

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ReflectionSystems {
    Preprocess,
    Writeback,
    Draw,
}

#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
struct PreprocessView;

pub(super) fn add_to(app: &mut SubApp) {
    // Handing these few short systems to other threads would take longer than running them.
    for label in [ReflectionSchedule.intern(), PreprocessView.intern()] {
        let mut schedule = Schedule::new(label);
        schedule.set_executor(SingleThreadedExecutor::new());
        app.add_schedule(schedule);
    }

    app.configure_sets(
        ReflectionSchedule,
        (ReflectionSystems::Preprocess, ReflectionSystems::Writeback, ReflectionSystems::Draw).chain(),
    )
    .add_systems(
        ReflectionSchedule,
        preprocess_run.run_if(resource_exists::<PreprocessPipelines>).in_set(ReflectionSystems::Preprocess),
    )
    .add_systems(
        PreprocessView,
        (allocate_uniforms, unpack_bins, early_gpu_preprocess, main_build_indirect_parameters)
            .chain_ignore_deferred(),
    );
}

fn preprocess_run(world: &mut World) {
    let first = world.resource::<CurrentView>().0;
    let Some((_, run)) = world.resource::<ReflectedViews>().run_starting_with(first) else { return };
    let others: Vec<Entity> = run[1..].iter().map(|view| view.entity).collect();
    let lights = run.iter().filter_map(|view| world.get::<ViewLightEntities>(view.entity));
    let followers: Vec<Entity> = lights.flat_map(|lights| &lights.lights).chain(&others).copied().collect();
    merge_indirect_jobs(world, first, &followers);

    // The other views pass for cascades of the first, but only while these systems run.
    let own_lights = swap_lights(world, first, followers);
    for &view in &others {
        world.entity_mut(view).insert(LightEntity::Directional { light_entity: first, cascade_index: 0 });
    }

    world.run_schedule(PreprocessView);

    for &view in &others {
        world.entity_mut(view).remove::<LightEntity>();
    }
    swap_lights(world, first, own_lights);
}

/// Replaces the list of a view's cascades, and returns the earlier list.
fn swap_lights(world: &mut World, view: Entity, lights: Vec<Entity>) -> Vec<Entity> {
    match world.get_mut::<ViewLightEntities>(view) {
        Some(mut list) => std::mem::replace(&mut list.lights, lights),
        None => Vec::new(),
    }
}

/// Moves the jobs that build the indirect draws of `followers` to the list of `first`.
fn merge_indirect_jobs(world: &mut World, first: Entity, followers: &[Entity]) {
    world.resource_scope(|world, mut jobs: Mut<BuildIndirectParametersMetadata>| {
        let key = |view: Entity| world.get::<ExtractedView>(view).map(|view| view.retained_view_entity);
        let Some(first_key) = key(first) else { return };

        let mut merged = ViewBuildIndirectParametersMetadata::default();
        for view in followers.iter().filter_map(|&view| key(view)).chain([first_key]) {
            for (phase, mut own) in jobs.remove(&view).unwrap_or_default().0 {
                // Bevy lists an empty job for each empty phase, and would reset that phase's counts for it.
                own.indexed.retain(|job| job.batch_count > 0);
                own.non_indexed.retain(|job| job.batch_count > 0);
                if own.indexed.is_empty() && own.non_indexed.is_empty() {
                    continue;
                }

                let all = merged.entry(phase).or_default();
                all.indexed.append(&mut own.indexed);
                all.non_indexed.append(&mut own.non_indexed);
            }
        }

        if !merged.is_empty() {
            jobs.insert(first_key, merged);
        }
    });
}
