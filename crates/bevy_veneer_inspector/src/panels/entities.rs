//! The searchable list.

use std::any::TypeId;

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use bevy_veneer::editing::Kind;

use crate::{
    VeneerInspector,
    catalog::{entities_with, label, our_kinds},
};

const HEIGHT: f32 = 96.0;
/// The list is made again after this many seconds, and in a large world after one more for each so many entities.
const SHELF_LIFE: f64 = 0.25;
const ENTITIES_A_SECOND: f64 = 25_000.0;

#[derive(Resource, Default)]
struct Listing {
    search: String,
    found: Vec<Entity>,
    expires: f64,
}

fn components_of(world: &World, kinds: &[Kind], entity: Entity) -> String {
    kinds
        .iter()
        .filter(|kind| kind.get(world, entity).is_some())
        .map(Kind::name)
        .collect::<Vec<_>>()
        .join(", ")
}

impl Listing {
    /// Those that have one of the plugin's components come first.
    fn refresh(&mut self, world: &World, kinds: &[Kind], now: f64) {
        let wanted = self.search.to_lowercase();
        let types = |filter: &str| -> Vec<TypeId> {
            kinds
                .iter()
                .filter(|kind| kind.name().to_lowercase().contains(filter))
                .map(|kind| kind.info().type_id())
                .collect()
        };
        let (ours, matching) = (types(""), types(&wanted));
        let is_named =
            |entity: &Entity| wanted.is_empty() || label(world, *entity).to_lowercase().contains(&wanted);
        let mut with_components: Vec<_> = entities_with(world, &matching, &[])
            .chain(entities_with(world, &ours, &matching).filter(is_named))
            .collect();
        let mut plain: Vec<_> =
            entities_with(world, &[TypeId::of::<Mesh3d>(), TypeId::of::<Camera3d>()], &ours)
                .filter(is_named)
                .collect();
        [&mut with_components, &mut plain]
            .into_iter()
            .for_each(|group| group.sort_by_key(|entity| entity.index_u32()));
        self.found = [with_components, plain].concat();
        self.expires = now + SHELF_LIFE + f64::from(world.entities().len()) / ENTITIES_A_SECOND;
    }
}

pub(super) fn show(ui: &mut Ui, world: &mut World) {
    world.init_resource::<Listing>();
    world.resource_scope(|world, mut listing: Mut<Listing>| {
        let (kinds, now) = (our_kinds(world), ui.input(|input| input.time));
        let search = egui::TextEdit::singleline(&mut listing.search).hint_text("Search by name or component");
        if ui.add(search.desired_width(f32::INFINITY)).changed() || now >= listing.expires {
            listing.refresh(world, &kinds, now);
        }
        let mut selected = world.resource::<VeneerInspector>().selected;
        let area = egui::ScrollArea::vertical().id_salt("entities").max_height(HEIGHT).auto_shrink(false);
        area.show_rows(ui, ui.spacing().interact_size.y, listing.found.len(), |ui, rows| {
            for &entity in &listing.found[rows] {
                ui.horizontal(|ui| {
                    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
                    ui.selectable_value(&mut selected, Some(entity), label(world, entity));
                    ui.weak(components_of(world, &kinds, entity));
                });
            }
        });
        world
            .resource_mut::<VeneerInspector>()
            .map_unchanged(|inspector| &mut inspector.selected)
            .set_if_neq(selected);
    });
}
