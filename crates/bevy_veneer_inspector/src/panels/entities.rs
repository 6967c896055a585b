//! The searchable tree of entities. Only the rows that are in view become widgets.

mod tree;

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use bevy_veneer::editing::Kind;

use self::tree::{EntityTree, Row};
use crate::{
    VeneerInspector,
    catalog::{label, our_kinds},
};

/// The tree starts at this part of the screen's height.
const DEFAULT_HEIGHT: f32 = 0.3;
const LEAST_HEIGHT: f32 = 40.0;
/// A window that has just opened takes this many frames to find its size.
const SETTLING_FRAMES: u32 = 4;
const INDENT: f32 = 12.0;
/// Deeper rows are not indented further, so that their names stay in view.
const DEEPEST_INDENT: u32 = 12;
/// The rows are found again after this many seconds, and in a large world after one more for each so many entities.
const REFRESH_SECONDS: f64 = 0.25;
const ENTITIES_A_SECOND: f64 = 50_000.0;

#[derive(Resource, Default)]
struct EntitiesPanel {
    tree: EntityTree,
    next_refresh: f64,
    /// It is `None` until the user has dragged the lower edge.
    height: Option<f32>,
    /// The selection when the panel was last shown.
    selected: Option<Entity>,
    /// For how many more frames the selection is kept in view.
    frames_to_scroll: u32,
}

pub(super) fn show(ui: &mut Ui, world: &mut World) {
    world.init_resource::<EntitiesPanel>();
    world.resource_scope(|world, panel: Mut<EntitiesPanel>| {
        let panel = panel.into_inner();
        let mut selected = world.resource::<VeneerInspector>().selected;
        panel.show(ui, world, &mut selected);
        world
            .resource_mut::<VeneerInspector>()
            .map_unchanged(|inspector| &mut inspector.selected)
            .set_if_neq(selected);
    });
}

impl EntitiesPanel {
    fn show(&mut self, ui: &mut Ui, world: &World, selected: &mut Option<Entity>) {
        let (kinds, now) = (our_kinds(world), ui.input(|input| input.time));
        let search =
            egui::TextEdit::singleline(&mut self.tree.search).hint_text("Search by name or component");
        let is_searching = ui.add(search.desired_width(f32::INFINITY)).changed();
        // What was selected elsewhere, such as by a click in the scene, is brought into view.
        let revealed = selected.filter(|_| self.selected != *selected);
        revealed.into_iter().for_each(|entity| self.tree.reveal(world, entity));
        if is_searching || revealed.is_some() || now >= self.next_refresh {
            self.tree.refresh(world, &kinds);
            self.next_refresh = now + REFRESH_SECONDS + f64::from(world.entities().len()) / ENTITIES_A_SECOND;
        }

        let screen = ui.ctx().viewport_rect().height();
        let height = self.height.unwrap_or(DEFAULT_HEIGHT * screen).min(0.7 * screen).max(LEAST_HEIGHT);
        let row_height = ui.spacing().interact_size.y;
        let mut area = egui::ScrollArea::vertical().id_salt("entities").auto_shrink(false);
        self.frames_to_scroll =
            if revealed.is_some() { SETTLING_FRAMES } else { self.frames_to_scroll.saturating_sub(1) };
        let followed = selected.filter(|_| self.frames_to_scroll > 0);
        if let Some(index) =
            followed.and_then(|entity| self.tree.rows.iter().position(|row| row.entity == entity))
        {
            let top = index as f32 * (row_height + ui.spacing().item_spacing.y);
            area = area.vertical_scroll_offset((top + (row_height - height) / 2.0).max(0.0));
        }
        let mut toggled = None;
        area.min_scrolled_height(height).max_height(height).show_rows(
            ui,
            row_height,
            self.tree.rows.len(),
            |ui, visible| {
                for row in &self.tree.rows[visible] {
                    let is_toggled = ui.push_id(row.entity, |ui| {
                        ui.horizontal(|ui| show_row(ui, world, &kinds, row, selected))
                    });
                    toggled = toggled.or(is_toggled.inner.inner.then_some(row.entity));
                }
            },
        );
        if let Some(entity) = toggled {
            self.tree.toggle(entity);
            self.next_refresh = now;
        }
        self.selected = *selected;

        let edge = resize_handle(ui);
        if let Some(pointer) = edge.interact_pointer_pos().filter(|_| edge.dragged()) {
            self.height = Some(height + pointer.y - edge.rect.center().y);
        }
    }
}

/// Returns whether the row's arrow was clicked.
fn show_row(ui: &mut Ui, world: &World, kinds: &[Kind], row: &Row, selected: &mut Option<Entity>) -> bool {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
    ui.spacing_mut().item_spacing.x = 4.0;
    ui.add_space(INDENT * row.depth.min(DEEPEST_INDENT) as f32);
    let name = label(world, row.entity);
    let has_children = world.get::<Children>(row.entity).is_some_and(|children| !children.is_empty());
    let sense = if has_children { egui::Sense::click() } else { egui::Sense::hover() };
    let arrow = ui.allocate_response(egui::Vec2::splat(INDENT), sense);
    if has_children {
        let action = format!("{} {name}", if row.is_expanded { "Collapse" } else { "Expand" });
        arrow.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, true, &action));
        egui::collapsing_header::paint_default_icon(ui, row.is_expanded.into(), &arrow);
    }
    ui.selectable_value(selected, Some(row.entity), name);
    let components = kinds.iter().filter(|kind| kind.get(world, row.entity).is_some());
    ui.weak(components.map(Kind::name).collect::<Vec<_>>().join(", "));
    arrow.clicked()
}

fn resize_handle(ui: &mut Ui) -> egui::Response {
    let handle = ui.allocate_response(egui::vec2(ui.available_width(), 6.0), egui::Sense::drag());
    handle.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::ResizeHandle, true, "Resize the tree"));
    let grip = egui::Rect::from_center_size(handle.rect.center(), egui::vec2(40.0, 3.0));
    ui.painter().rect_filled(grip, 1.5, ui.style().interact(&handle).fg_stroke.color);
    handle.on_hover_cursor(egui::CursorIcon::ResizeVertical)
}
