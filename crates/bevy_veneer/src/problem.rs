//! Bad input: how it is described, and how each problem comes to be logged exactly once.

use std::{collections::BTreeMap, fmt};

use bevy::{
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

use crate::editing::parts;

/// How many logged problems are remembered, so that one that comes and goes is not logged again.
const REMEMBERED: usize = 4096;

/// Why a component has no effect, and what to do about it. Its `Display` is the text of the log.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Problem {
    /// The entity that has the component.
    pub entity: Entity,
    /// The entity's `Name`, if it has one.
    pub name: Option<String>,
    /// The component's type, such as `"BumpMap"`.
    pub component: &'static str,
    /// What is wrong.
    pub cause: String,
    /// How to put it right.
    pub cure: String,
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} on ", self.component)?;
        match &self.name {
            Some(name) => write!(f, "{name:?} ({})", self.entity)?,
            None => write!(f, "entity {}", self.entity)?,
        }
        write!(f, " has no effect: {}. {}.", self.cause, self.cure)
    }
}

/// The problems that stand right now. Each is also logged once, as a warning.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::VeneerProblems};
/// fn show_problems(problems: Res<VeneerProblems>, mut text: Single<&mut Text>) {
///     text.0 = problems.iter().map(|problem| format!("{problem}\n")).collect();
/// }
/// ```
#[derive(Resource, Default, Debug)]
pub struct VeneerProblems {
    /// Each with its number of reporters: every mesh of a scene reports a fault of the root's.
    standing: BTreeMap<Problem, usize>,
    reports: HashMap<(Entity, Topic), Vec<Problem>>,
    logged: HashSet<Problem>,
}

/// The part of the plugin that reports on an entity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Topic {
    Surface,
    Mirror,
    Sky,
    Probe,
    Preset,
    Light,
    Lens,
    Pose,
}

impl VeneerProblems {
    /// Every problem, each once.
    pub fn iter(&self) -> impl Iterator<Item = &Problem> {
        self.standing.keys()
    }

    /// Replaces what has been said on `topic` of the entity's `C`.
    pub(crate) fn report_fault<C: TypePath>(
        world: &mut World,
        entity: Entity,
        topic: Topic,
        fault: Option<Fault>,
    ) {
        let problem = fault.map(|fault| fault.on(entity, world.get(entity), C::short_type_path()));
        world.resource_mut::<Self>().report(entity, topic, problem.into_iter().collect());
    }

    /// Replaces all that `reporter` has said on `topic`.
    pub(crate) fn report(&mut self, reporter: Entity, topic: Topic, problems: Vec<Problem>) {
        for problem in self.reports.remove(&(reporter, topic)).into_iter().flatten() {
            match self.standing.get_mut(&problem) {
                Some(reporters) if *reporters > 1 => *reporters -= 1,
                _ => drop(self.standing.remove(&problem)),
            }
        }
        if self.logged.len() > REMEMBERED + self.standing.len() {
            self.logged.retain(|problem| self.standing.contains_key(problem) || problems.contains(problem));
        }
        for problem in &problems {
            *self.standing.entry(problem.clone()).or_default() += 1;
            if self.logged.insert(problem.clone()) {
                warn!("{problem}");
            }
        }
        if !problems.is_empty() {
            self.reports.insert((reporter, topic), problems);
        }
    }
}

/// A problem that does not know its entity yet.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Fault {
    cause: String,
    cure: String,
}

impl Fault {
    pub fn new(cause: impl ToString, cure: impl ToString) -> Self {
        Self { cause: cause.to_string(), cure: cure.to_string() }
    }

    pub fn mesh_has_left() -> Self {
        let cure =
            "Give the mesh `RenderAssetUsages::MAIN_WORLD`, or add the component in the frame that it loads";
        Self::new("its mesh's vertices have left the main world", cure)
    }

    /// Says in which part of the component it lies.
    pub fn within(self, part: impl fmt::Display) -> Self {
        Self { cause: format!("{part}, {}", self.cause), ..self }
    }

    pub fn on(self, entity: Entity, name: Option<&Name>, component: &'static str) -> Problem {
        let Self { cause, cure } = self;
        Problem { entity, name: name.map(Name::to_string), component, cause, cure }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}. {}", self.cause, self.cure)
    }
}

/// Why a component cannot take effect in this frame.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Setback {
    /// Something is loading or being converted.
    Waiting,
    Fault(Fault),
}

impl From<Fault> for Setback {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// Refuses a component that holds NaN or an infinity anywhere.
pub(crate) fn require_finite(component: &dyn PartialReflect) -> Result<(), Fault> {
    match path_to_non_finite(component) {
        None => Ok(()),
        Some(path) => Err(Fault::new(
            format_args!("its `{}` is NaN or infinite", path.trim_start_matches('.')),
            "Set it to a finite number",
        )),
    }
}

pub(crate) fn require_rotation(rotation: Quat) -> Result<Quat, Fault> {
    let unit = Vec4::from(rotation).try_normalize().map(Quat::from_vec4);
    unit.ok_or_else(|| Fault::new("its `rotation` is all zeros", "Use `Quat::IDENTITY` for no rotation"))
}

fn path_to_non_finite(value: &dyn PartialReflect) -> Option<String> {
    let is_finite = (value.try_downcast_ref::<f32>().map(|number| number.is_finite()))
        .or_else(|| value.try_downcast_ref::<Dir3>().map(|direction| direction.is_finite()))
        .or_else(|| value.try_downcast_ref::<Quat>().map(|rotation| rotation.is_finite()));
    match is_finite {
        Some(is_finite) => (!is_finite).then(String::new),
        None => parts(value).find_map(|part| {
            let rest = path_to_non_finite(part.value)?;
            Some(part.name().map(|name| format!(".{name}")).unwrap_or_default() + &rest)
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::TexGen;

    #[test]
    fn a_nan_is_named_by_its_path() {
        let fault = require_finite(&TexGen::planar(Vec4::X, Vec4::new(0.0, f32::NAN, 0.0, 0.0))).unwrap_err();
        assert_eq!(fault.cause, "its `mapping.t.y` is NaN or infinite");
    }

    #[test]
    fn a_shared_problem_stands_until_its_last_reporter_is_content() {
        let mut world = World::new();
        let [root, left, right] = [(); 3].map(|()| world.spawn_empty().id());
        let problem = Fault::new("it is broken", "Mend it").on(root, Some(&Name::new("a\nb")), "BumpMap");
        assert!(!problem.to_string().contains('\n'));
        let mut problems = VeneerProblems::default();
        for reporter in [left, right, left] {
            problems.report(reporter, Topic::Surface, vec![problem.clone()]);
        }
        problems.report(left, Topic::Surface, Vec::new());
        assert_eq!(problems.iter().count(), 1);
        problems.report(right, Topic::Surface, Vec::new());
        assert_eq!(problems.iter().count(), 0);
    }
}
