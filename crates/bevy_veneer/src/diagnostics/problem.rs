//! The list of problems with the game's components, and the rules that keep them from flooding the log.

use std::{collections::BTreeMap, fmt};

use bevy::{
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

use super::ValidationError;

/// How many logged problems are remembered, so that one that comes and goes is not logged again.
const MAX_REMEMBERED: usize = 4096;

/// A description of why a component has no effect, or only a partial one, and how to fix it. Its `Display` output is
/// the warning in the log.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Problem {
    /// The entity that has the component.
    pub entity: Entity,
    /// The entity's `Name`, if it has one.
    pub name: Option<String>,
    /// The name of the component's type, such as `"BumpMap"`.
    pub component: &'static str,
    /// A description of what is wrong.
    pub cause: String,
    /// A description of how to fix it.
    pub cure: String,
    /// Whether the component still has a partial effect, as when the device's limits are too low for all of it, or a
    /// font lacks a character.
    pub is_partial: bool,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} on ", self.component)?;
        match &self.name {
            Some(name) => write!(f, "{name:?} ({})", self.entity)?,
            None => write!(f, "entity {}", self.entity)?,
        }
        let effect = if self.is_partial { "is drawn in part" } else { "has no effect" };
        write!(f, " {effect}: {}. {}.", self.cause, self.cure)
    }
}

/// A resource that lists the current problems with the plugin's components, one for each entity and cause.
///
/// Each problem is also logged once, as a warning. Entities that have the same problem share one warning.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::VeneerProblems};
/// #[derive(Component)]
/// struct ProblemList;
///
/// fn show_problems(problems: Res<VeneerProblems>, mut lists: Query<&mut Text, With<ProblemList>>) {
///     for mut text in &mut lists {
///         text.0 = problems.iter().map(|problem| format!("{problem}\n")).collect();
///     }
/// }
/// ```
#[derive(Resource, Default, Debug)]
#[doc(alias("errors", "warnings"))]
pub struct VeneerProblems {
    /// Each problem with its number of reports, since every mesh of a scene reports an error on the scene's root.
    active: BTreeMap<Problem, usize>,
    /// How many of the active problems are of each kind.
    kinds: HashMap<ProblemKind, usize>,
    reports: HashMap<(Entity, Reporter), Vec<Problem>>,
    unlogged: Vec<Problem>,
    logged: HashSet<(Entity, ProblemKind)>,
}

/// The part of the plugin that reports on an entity. Each replaces only its own reports.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reporter {
    Surface,
    Mirror,
    MirrorQuality,
    MirrorEffects,
    Meshlets,
    Portal,
    Waves,
    Sky,
    Probe,
    ProbeCamera,
    Preset,
    #[cfg(feature = "gltf")]
    Extras,
    Light,
    Projection,
    ViewReference,
}

/// A problem without its entity and its numbers, so that a bad value which changes in every frame is one problem.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct ProblemKind(&'static str, String);

impl Problem {
    fn kind(&self) -> ProblemKind {
        // Digits in quotes belong to the name of a file or a field.
        let mut is_quoted = false;
        let words = self.cause.chars().filter(|&character| {
            is_quoted ^= matches!(character, '"' | '`');
            is_quoted || !matches!(character, '0'..='9' | '.' | '-')
        });
        ProblemKind(self.component, words.collect())
    }
}

impl ValidationError {
    /// The problem of the `component` on `entity`.
    pub fn on(self, entity: Entity, name: Option<&Name>, component: &'static str) -> Problem {
        let name = name.map(Name::to_string);
        Problem { entity, name, component, cause: self.cause, cure: self.hint, is_partial: false }
    }
}

impl VeneerProblems {
    /// Iterates over the current problems, without duplicates.
    pub fn iter(&self) -> impl Iterator<Item = &Problem> {
        self.active.keys()
    }

    /// Replaces what `reporter` has reported about the entity's `C`.
    pub(crate) fn report_error<C: TypePath>(
        world: &mut World,
        entity: Entity,
        reporter: Reporter,
        error: Option<ValidationError>,
    ) {
        let problem = error.map(|error| error.on(entity, world.get(entity), C::short_type_path()));
        world.resource_mut::<Self>().report(entity, reporter, problem.into_iter().collect());
    }

    /// Replaces all that `reporter` has reported while it worked on `entity`.
    pub(crate) fn report(&mut self, entity: Entity, reporter: Reporter, problems: Vec<Problem>) {
        problems.iter().for_each(|problem| self.add(problem));
        let earlier = match problems.is_empty() {
            true => self.reports.remove(&(entity, reporter)),
            false => self.reports.insert((entity, reporter), problems),
        };
        earlier.iter().flatten().for_each(|problem| self.remove(problem));
    }

    fn add(&mut self, problem: &Problem) {
        let reports = self.active.entry(problem.clone()).or_default();
        *reports += 1;
        if *reports == 1 {
            *self.kinds.entry(problem.kind()).or_default() += 1;
            self.unlogged.push(problem.clone());
        }
    }

    fn remove(&mut self, problem: &Problem) {
        if let Some(reports @ 2..) = self.active.get_mut(problem) {
            *reports -= 1;
            return;
        }
        self.active.remove(problem);
        let kind = problem.kind();
        match self.kinds.get_mut(&kind) {
            Some(count @ 2..) => *count -= 1,
            _ => _ = self.kinds.remove(&kind),
        }
    }

    /// One line for each kind of problem that is new, and that no other entity already had.
    fn take_log_lines(&mut self) -> Vec<String> {
        if self.logged.len() > MAX_REMEMBERED + self.active.len() {
            let active: HashSet<_> =
                self.active.keys().map(|problem| (problem.entity, problem.kind())).collect();
            self.logged.retain(|logged| active.contains(logged));
        }
        let mut new: BTreeMap<ProblemKind, Vec<Problem>> = BTreeMap::new();
        for problem in self.unlogged.drain(..).filter(|problem| self.active.contains_key(problem)) {
            let kind = problem.kind();
            if self.logged.insert((problem.entity, kind.clone())) {
                new.entry(kind).or_default().push(problem);
            }
        }
        let is_first =
            |(kind, problems): &(ProblemKind, Vec<Problem>)| self.kinds.get(kind) <= Some(&problems.len());
        let line = |(_, problems): (ProblemKind, Vec<Problem>)| match problems.len() {
            1 => problems[0].to_string(),
            count => format!(
                "{} In all, {count} entities have this problem: `VeneerProblems` lists them.",
                problems[0]
            ),
        };
        new.into_iter().filter(is_first).map(line).collect()
    }
}

pub(super) fn has_unlogged_problems(problems: Res<VeneerProblems>) -> bool {
    !problems.unlogged.is_empty()
}

pub(super) fn log_new_problems(mut problems: ResMut<VeneerProblems>) {
    for line in problems.take_log_lines() {
        warn!("{line}");
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_problem_stays_until_its_last_report_is_withdrawn() {
        let mut world = World::new();
        let [root, left, right] = [(); 3].map(|()| world.spawn_empty().id());
        let problem =
            ValidationError::new("it is broken", "Fix it").on(root, Some(&Name::new("a\nb")), "BumpMap");
        assert!(!problem.to_string().contains('\n'));
        let mut problems = VeneerProblems::default();
        for mesh in [left, right, left] {
            problems.report(mesh, Reporter::Surface, vec![problem.clone()]);
        }
        problems.report(left, Reporter::Surface, Vec::new());
        assert_eq!(problems.iter().count(), 1);
        problems.report(right, Reporter::Surface, Vec::new());
        assert_eq!(problems.iter().count(), 0);
    }

    #[test]
    fn a_bad_value_that_changes_and_spreads_is_logged_once() {
        let (mut world, mut problems, mut lines) = (World::new(), VeneerProblems::default(), Vec::new());
        let entities = [(); 9].map(|()| world.spawn_empty().id());
        for frame in 0..9 {
            for &entity in &entities[..=frame] {
                let error = ValidationError::field("height", -0.3 * frame as f32, "a positive number");
                problems.report(entity, Reporter::Surface, vec![error.on(entity, None, "BillboardSprite")]);
            }
            lines.extend(problems.take_log_lines());
        }
        assert_eq!((lines.len(), problems.iter().count()), (1, 9), "{lines:?}");
    }
}
