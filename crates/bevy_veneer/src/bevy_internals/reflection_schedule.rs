//! The schedule that draws a run of simple reflected views, in place of a run of `Core3d` for each.
//!
//! Assumes: of `Core3d`, meshes need only the four preprocessing systems below. Two work on the `CurrentView` and its
//! cascades, and the other two on all views at once.
//!
//! Checked by: `eight_views_run_one_schedule_and_share_one_render_pass` and
//! `a_mesh_under_occlusion_culling_is_reflected_with_its_shadow`.

use bevy::{
    ecs::schedule::{ScheduleLabel, SingleThreadedExecutor},
    pbr::*,
    prelude::*,
    render::{renderer::CurrentView, view::NoIndirectDrawing},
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
    let draws_indirectly = any_match_filter::<(With<PreprocessBindGroups>, Without<NoIndirectDrawing>)>;
    let preprocess = (
        clear_indirect_parameters_metadata,
        preprocess_views,
        main_build_indirect_parameters.run_if(draws_indirectly),
    );
    app.configure_sets(
        ReflectionSchedule,
        (ReflectionSystems::Preprocess, ReflectionSystems::Writeback, ReflectionSystems::Draw).chain(),
    )
    .add_systems(
        ReflectionSchedule,
        preprocess
            .chain()
            .run_if(resource_exists::<PreprocessPipelines>)
            .in_set(ReflectionSystems::Preprocess),
    )
    .add_systems(PreprocessView, (unpack_bins, early_gpu_preprocess).chain());
}

fn preprocess_views(world: &mut World) {
    let first = world.resource::<CurrentView>().0;
    let run = world.resource::<ReflectedViews>().run_starting_with(first).map_or(&[][..], |(_, run)| run);
    for view in run.iter().map(|view| view.entity).chain([first]).skip(1).collect::<Vec<_>>() {
        // The first view comes last, so that it is the current one again afterwards.
        world.insert_resource(CurrentView(view));
        world.run_schedule(PreprocessView);
    }
}
