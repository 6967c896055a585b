//! The schedule that draws all the reflected views of one viewer, in place of a run of `Core3d` for each.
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

/// Its `CurrentView` is the viewer's first reflected view.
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
    let group = world.resource::<ReflectedViews>().starting_with(first);
    for view in
        group.into_iter().flat_map(|group| group.entities()).chain([first]).skip(1).collect::<Vec<_>>()
    {
        // The first view comes last, so that it is the current one again afterwards.
        world.insert_resource(CurrentView(view));
        world.run_schedule(PreprocessView);
    }
}
