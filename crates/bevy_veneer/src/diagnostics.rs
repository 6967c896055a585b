//! What the plugin tells the game about itself: problems with its input, loading status and debug views.

mod debug_view;
mod finite;
mod problem;
mod status;
mod validation;

use bevy::prelude::*;

pub use self::{
    debug_view::DebugView,
    problem::{Problem, VeneerProblems},
    status::VeneerStatus,
};
pub(crate) use self::{
    finite::{Finite, impl_finite},
    problem::Reporter,
    validation::{ResolveError, ValidationError, require_finite, require_positive, require_rotation},
};

pub(crate) fn plugin(app: &mut App) {
    app.init_resource::<VeneerProblems>()
        .init_resource::<VeneerStatus>()
        .init_resource::<DebugView>()
        .add_systems(
            Last,
            problem::log_new_problems.run_if(problem::has_unlogged_problems).ambiguous_with_all(),
        );
}
