//! Undo and redo.

use bevy::prelude::*;
use bevy_veneer::editing::Kind;

use crate::{VeneerInspector, catalog::editable_kinds, session::Session};

const MOST_STEPS: usize = 200;

#[derive(Default)]
pub(crate) struct History {
    done: Vec<Step>,
    undone: Vec<Step>,
    /// Whether the drag or the typing that made the last step is still going on.
    pub is_mid_gesture: bool,
}

/// The other state of the components that one action changed: before it if it is done, and after it if not.
struct Step {
    entity: Entity,
    what: String,
    states: Vec<(Kind, Option<Box<dyn Reflect>>)>,
}

#[derive(Clone, Copy)]
pub(crate) enum Way {
    Back,
    Forward,
}

/// Runs `action` as one step, or as part of the last if the same gesture is doing the same thing.
pub(crate) fn record<T>(
    world: &mut World,
    entity: Entity,
    what: String,
    action: impl FnOnce(&mut World) -> T,
) -> T {
    let before = editable_kinds(world).into_iter().map(|kind| (kind.clone(), kind.cloned(world, entity)));
    let mut states: Vec<_> = before.collect();
    let outcome = action(world);
    states.retain(|(kind, before)| match (before, kind.get(world, entity)) {
        (Some(before), Some(after)) => before.reflect_partial_eq(after.as_partial_reflect()) != Some(true),
        (before, after) => before.is_some() != after.is_some(),
    });
    if states.is_empty() {
        return outcome;
    }
    let history = &mut world.resource_mut::<Session>().into_inner().history;
    let continues = history.done.last().is_some_and(|last| last.entity == entity && last.what == what);
    if !(std::mem::replace(&mut history.is_mid_gesture, true) && continues) {
        history.done.drain(..history.done.len().saturating_sub(MOST_STEPS - 1));
        history.done.push(Step { entity, what, states });
    }
    history.undone.clear();
    outcome
}

impl History {
    /// What a step that way would undo or redo.
    pub fn next(&self, way: Way) -> Option<&str> {
        let steps = match way {
            Way::Back => &self.done,
            Way::Forward => &self.undone,
        };
        steps.last().map(|step| step.what.as_str())
    }
}

/// Steps whose entity is gone are passed over.
pub(crate) fn step(world: &mut World, way: Way) {
    world.resource_scope(|world, session: Mut<Session>| {
        let History { done, undone, is_mid_gesture } = &mut session.into_inner().history;
        let (from, to) = match way {
            Way::Back => (done, undone),
            Way::Forward => (undone, done),
        };
        *is_mid_gesture = false;
        from.retain(|step| world.get_entity(step.entity).is_ok());
        let Some(mut step) = from.pop() else { return };
        // All are read first, since inserting one component may bring another.
        let present: Vec<_> =
            step.states.iter().map(|(kind, _)| (kind.clone(), kind.cloned(world, step.entity))).collect();
        for (kind, state) in std::mem::replace(&mut step.states, present) {
            kind.set(world, step.entity, state.as_deref());
        }
        world.resource_mut::<VeneerInspector>().selected = Some(step.entity);
        to.push(step);
    });
}
