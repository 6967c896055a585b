//! The items of a list, a page at a time.

use std::any::TypeId;

use bevy::reflect::list::List;
use bevy_egui::egui::{self, Ui};
use bevy_veneer::editing::blank;

use super::{Editor, icon_button};

/// A crowd may have a million members.
const ITEMS_A_PAGE: usize = 16;

impl Editor<'_> {
    pub(super) fn list(&mut self, ui: &mut Ui, items: &dyn List, item_type: TypeId) {
        let (count, page_id) = (items.len(), ui.id().with("page"));
        let mut page = ui.data(|data| data.get_temp(page_id)).unwrap_or(0_usize).min(last_page(count));
        if count > ITEMS_A_PAGE {
            ui.horizontal(|ui| choose_page(ui, &mut page, count, self.name()));
        }
        for index in (page * ITEMS_A_PAGE..count).take(ITEMS_A_PAGE) {
            let name = format!("{} {}", self.name().trim_end_matches('s'), index + 1);
            ui.horizontal(|ui| {
                ui.strong(&name);
                // Where it goes, if anywhere.
                for (icon, verb, place, is_possible) in [
                    ("⏶", "Raise", Some(index.wrapping_sub(1)), index > 0),
                    ("⏷", "Lower", Some(index + 1), index + 1 < count),
                    ("🗑", "Remove", None, true),
                ] {
                    if icon_button(ui, icon, &format!("{verb} {name}"), is_possible) {
                        self.ask(move |value, _| {
                            if let Ok(items) = value.reflect_mut().as_list() {
                                let item = items.remove(index);
                                place
                                    .into_iter()
                                    .zip([item])
                                    .for_each(|(place, item)| items.insert(place, item));
                            }
                        });
                    }
                }
            });
            if let Some(item) = items.get(index) {
                self.within(ui, index, None, |editor, ui| editor.row(ui, "", item, None));
            }
        }
        if ui.small_button(format!("Add to {}", self.name())).clicked()
            && let Some(item) = blank(item_type, self.registry)
        {
            self.ask(|value, _| _ = value.reflect_mut().as_list().map(|items| items.push(item)));
            page = last_page(count + 1);
        }
        ui.data_mut(|data| data.insert_temp(page_id, page));
    }
}

fn last_page(count: usize) -> usize {
    count.saturating_sub(1) / ITEMS_A_PAGE
}

fn choose_page(ui: &mut Ui, page: &mut usize, count: usize, list: &str) {
    let (shown, last) = (*page, last_page(count));
    for (icon, which, target) in [
        ("⏮", "First", 0),
        ("⏴", "Previous", shown.saturating_sub(1)),
        ("⏵", "Next", last.min(shown + 1)),
        ("⏭", "Last", last),
    ] {
        if icon_button(ui, icon, &format!("{which} page of {list}"), target != shown) {
            *page = target;
        }
    }
    let (caption, mut number) = (ui.label("Page").id, *page + 1);
    ui.add(egui::DragValue::new(&mut number).range(1..=last + 1)).labelled_by(caption);
    ui.weak(format!("of {}, with {count} {list} in all", last + 1));
    *page = number - 1;
}
