//! Undo and redo.

use std::path::PathBuf;

use bevy::prelude::*;
use bevy_veneer::{ViewReference, editing::Kind};

use crate::{VeneerInspector, catalog::editable_kinds, files, session::Session};

const MAX_STEPS: usize = 200;

#[derive(Default)]
pub(crate) struct History {
    done: Vec<Step>,
    undone: Vec<Step>,
    /// Whether the drag or the typing that made the last step is still going on.
    pub is_mid_gesture: bool,
}

struct Step {
    what: String,
    /// The state before the step if it is done, and after it if it is undone.
    other_state: State,
}

enum State {
    Components(Entity, Vec<(Kind, Option<Box<dyn Reflect>>)>),
    File(PathBuf, Vec<u8>),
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

    // A new `ViewReference` will write the `Transform` later in the frame.
    let lacked_reference =
        states.iter().any(|(kind, before)| kind.info().is::<ViewReference>() && before.is_none());
    let will_move = lacked_reference && world.get::<ViewReference>(entity).is_some();
    states.retain(|(kind, before)| match (before, kind.get(world, entity)) {
        _ if will_move && kind.info().is::<Transform>() => true,
        (Some(before), Some(after)) => before.reflect_partial_eq(after.as_partial_reflect()) != Some(true),
        (before, after) => before.is_some() != after.is_some(),
    });
    if states.is_empty() {
        return outcome;
    }

    let history = &mut world.resource_mut::<Session>().into_inner().history;
    let continues =
        history.done.last().is_some_and(|last| last.entity() == Some(entity) && last.what == what);
    if !(std::mem::replace(&mut history.is_mid_gesture, true) && continues) {
        history.push(Step { what, other_state: State::Components(entity, states) });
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

    /// Records that the file has been replaced, and held `contents` before.
    pub fn record_file(&mut self, path: PathBuf, contents: Vec<u8>) {
        self.push(Step {
            what: format!("Overwrite {}", path.display()),
            other_state: State::File(path, contents),
        });
    }

    /// Whether an edit of the entity's `Transform` stands.
    pub fn has_moved(&self, entity: Entity) -> bool {
        self.done.iter().any(|step| match &step.other_state {
            State::Components(edited, states) => {
                *edited == entity && states.iter().all(|(kind, _)| kind.info().is::<Transform>())
            }
            State::File(..) => false,
        })
    }

    fn push(&mut self, step: Step) {
        self.done.drain(..self.done.len().saturating_sub(MAX_STEPS - 1));
        self.done.push(step);
        self.undone.clear();
    }
}

impl Step {
    fn entity(&self) -> Option<Entity> {
        match self.other_state {
            State::Components(entity, _) => Some(entity),
            State::File(..) => None,
        }
    }
}

impl State {
    /// Exchanges this state for the present one.
    fn swap(&mut self, world: &mut World) -> Result<(), String> {
        match self {
            &mut Self::Components(entity, ref mut states) => {
                // All are read first, since inserting one component may bring another.
                let present =
                    states.iter().map(|(kind, _)| (kind.clone(), kind.cloned(world, entity))).collect();
                for (kind, state) in std::mem::replace(states, present) {
                    kind.set(world, entity, state.as_deref());
                }
                world.resource_mut::<VeneerInspector>().selected = Some(entity);
            }
            Self::File(path, contents) => {
                let present = std::fs::read(&*path).unwrap_or_else(|_| contents.clone());
                files::write(path, contents)
                    .map_err(|error| format!("Cannot restore {}: {error}.", path.display()))?;
                *contents = present;
            }
        }
        Ok(())
    }
}

/// Steps whose entity is gone are passed over.
pub(crate) fn step(world: &mut World, way: Way) {
    world.resource_scope(|world, session: Mut<Session>| {
        let Session { history: History { done, undone, is_mid_gesture }, notice, .. } = session.into_inner();
        let (from, to) = match way {
            Way::Back => (done, undone),
            Way::Forward => (undone, done),
        };
        *is_mid_gesture = false;
        from.retain(|step| step.entity().is_none_or(|entity| world.get_entity(entity).is_ok()));

        let Some(last) = from.last_mut() else { return };
        match last.other_state.swap(world) {
            Ok(()) => to.extend(from.pop()),
            Err(trouble) => *notice = Some(Err(trouble)),
        }
    });
}
