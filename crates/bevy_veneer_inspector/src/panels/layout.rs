//! The layout in which a sky or an environment map is read, and the choice of another.

use bevy::{prelude::*, reflect::ReflectPath};
use bevy_egui::egui::Ui;
use bevy_veneer::{EnvironmentLayout, EnvironmentMap, Sky, Surroundings, editing::Kind};

use crate::history::record;

pub(super) fn show(ui: &mut Ui, world: &mut World, entity: Entity, kind: &Kind) {
    if !kind.info().is::<Sky>() && !kind.info().is::<EnvironmentMap>() {
        return;
    }
    let Some(mut copy) = kind.cloned(world, entity) else { return };
    let Ok(source) = "source".element_mut::<Surroundings>(copy.as_partial_reflect_mut()) else { return };
    let detected = source.detected_layout(world);
    let caption = match (&detected, &*source) {
        (Some(detected), _) => detected.to_string(),
        (_, Surroundings::LaidOut(_, layout)) => format!("{} (stated)", layout.name()),
        (_, Surroundings::OrientedFaces(..)) => "six files (stated)".into(),
        (_, Surroundings::Image(_) | Surroundings::FacesOf(_)) => "none detected".into(),
        _ => return,
    };
    let choices = choices(source, detected.and_then(|detected| detected.stated));
    let mut chosen = None;
    ui.menu_button(format!("Layout: {caption}"), |ui| {
        chosen = choices.into_iter().filter(|(name, _)| ui.button(*name).clicked()).last();
    });
    if let Some((_, chosen)) = chosen {
        *source = chosen;
        record(world, entity, format!("Edit {}.source", kind.name()), |world| {
            kind.set(world, entity, Some(&*copy))
        });
    }
}

/// `stated` is the source with its detected layout stated.
fn choices(source: &Surroundings, stated: Option<Surroundings>) -> Vec<(&'static str, Surroundings)> {
    match (source, stated) {
        (Surroundings::OrientedFaces(faces, _), _) => vec![("Detect", Surroundings::Faces(faces.clone()))],
        (_, Some(faces @ Surroundings::OrientedFaces(..))) => vec![("Order and turn each face", faces)],
        (Surroundings::Image(image) | Surroundings::LaidOut(image, _) | Surroundings::FacesOf(image), _) => {
            let named = EnvironmentLayout::ALL.iter();
            let named = named.map(|&layout| (layout.name(), Surroundings::LaidOut(image.clone(), layout)));
            let detected = [
                ("Detect", Surroundings::Image(image.clone())),
                ("One of six files", Surroundings::FacesOf(image.clone())),
            ];
            detected.into_iter().chain(named).collect()
        }
        _ => Vec::new(),
    }
}
