//! Running the techniques that reach one mesh.

use std::mem::take;

use bevy::{material::OpaqueRendererMethod, prelude::*};

use super::{Draft, Subject, Technique, resolve::Inputs, subject::lineage};
use crate::{
    DebugView, Problem,
    problem::{Fault, Setback, require_finite},
};

#[derive(Resource, Default)]
pub(super) struct Techniques {
    pub all: Vec<Erased>,
    /// Until one of our components has been seen, no mesh needs looking at.
    pub in_use: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Erased {
    name: &'static str,
    reach: usize,
    is_on: fn(EntityRef) -> bool,
    apply: fn(&mut Subject, &mut Draft) -> Result<(), Setback>,
}

impl Techniques {
    pub fn add<T: Technique>(&mut self) {
        self.all.push(Erased {
            name: T::short_type_path(),
            reach: if T::IS_INHERITED { usize::MAX } else { 1 },
            is_on: |entity| entity.contains::<T>(),
            apply: |subject, draft| {
                let Some(component) = subject.world.get::<T>(subject.owner) else { return Ok(()) };
                require_finite(component)?;
                component.apply(subject, draft)
            },
        });
    }
}

pub(super) enum Outcome {
    Plain(Vec<Problem>),
    /// The mesh keeps whatever look it has.
    Waiting,
    Dressed(AssetId<StandardMaterial>, Box<Draft>),
}

/// `None` for an entity that none of our components reaches.
pub(super) fn assess(subject: &mut Subject, techniques: &[Erased]) -> Option<(Inputs, Outcome)> {
    let world = subject.world;
    let entity = world.get_entity(subject.entity).ok()?;
    let mesh = entity.get::<Mesh3d>()?.id();
    let owned: Vec<(&Erased, EntityRef)> = techniques
        .iter()
        .filter_map(|technique| {
            Some((
                technique,
                lineage(world, entity.id())
                    .take(technique.reach)
                    .find(|&entity| (technique.is_on)(entity))?,
            ))
        })
        .collect();
    if owned.is_empty() {
        return None;
    }
    let material = entity.get::<MeshMaterial3d<StandardMaterial>>().map(|material| material.id());
    material.into_iter().for_each(|material| subject.read(material));
    let outcome = match material {
        Some(material) => dress(subject, material, &owned),
        None => {
            // A scene may hold other materials, which a component on its root passes by.
            let own = owned.iter().filter(|(_, owner)| owner.id() == entity.id());
            let fault = Fault::new("the mesh has no `MeshMaterial3d<StandardMaterial>`", "Add one");
            Outcome::Plain(
                own.map(|(technique, _)| fault.clone().on(entity.id(), entity.get(), technique.name))
                    .collect(),
            )
        }
    };
    Some((Inputs { mesh, material, others: take(&mut subject.inputs_read) }, outcome))
}

fn dress(
    subject: &mut Subject,
    material: AssetId<StandardMaterial>,
    owned: &[(&Erased, EntityRef)],
) -> Outcome {
    let Some(base) = subject.world.resource::<Assets<StandardMaterial>>().get(material) else {
        return Outcome::Plain(Vec::new());
    };
    let mut draft = Box::new(Draft::new(base));
    let (mut waiting, mut problems) = (false, Vec::new());
    for (technique, owner) in owned {
        subject.owner = owner.id();
        match (technique.apply)(subject, &mut draft) {
            Ok(()) => {}
            Err(Setback::Waiting) => waiting = true,
            Err(Setback::Fault(fault)) => problems.push(fault.on(owner.id(), owner.get(), technique.name)),
        }
    }
    let debug = match subject.world.resource::<DebugView>() {
        DebugView::Off | DebugView::Stencil => None,
        DebugView::Coordinates => Some("VENEER_SHOW_COORDINATES"),
        DebugView::MipLevel => Some("VENEER_SHOW_MIP_LEVEL"),
        DebugView::Normals => Some("VENEER_SHOW_NORMALS"),
    };
    if let Some(def) = debug {
        draft.enable(def);
        draft.base.opaque_render_method = OpaqueRendererMethod::Forward;
    }
    match (problems.is_empty(), waiting) {
        (false, _) => Outcome::Plain(problems),
        (true, true) => Outcome::Waiting,
        (true, false) => Outcome::Dressed(material, draft),
    }
}
