//! Choosing among the assets that are loaded.

use bevy::prelude::*;
use bevy_egui::egui::{self, Response, Ui};

use super::Editor;
use crate::session::Session;

const THUMBNAIL: usize = 40;
/// Thumbnails are kept until there are more than this.
const MOST_THUMBNAILS: usize = 512;

type Thumbnails = std::collections::HashMap<(AssetId<Image>, usize), egui::TextureHandle>;

/// It is made from the texels, since egui cannot draw a cubemap, a volume or every format.
fn thumbnail(ui: &Ui, id: AssetId<Image>, image: &Image) -> egui::TextureId {
    // New texels are at a new address.
    let key = (id, image.data.as_ref().map_or(0, |data| data.as_ptr().addr()));
    let known = ui.data_mut(|data| {
        data.get_temp_mut_or_default::<Thumbnails>(egui::Id::NULL).get(&key).map(|texture| texture.id())
    });
    known.unwrap_or_else(|| {
        let texel = |index: usize| {
            let at = UVec2::new((index % THUMBNAIL) as u32, (index / THUMBNAIL) as u32) * image.size()
                / THUMBNAIL as u32;
            let color = image.get_color_at(at.x, at.y).or_else(|_| image.get_color_at_3d(at.x, at.y, 0));
            let [red, green, blue, alpha] =
                color.map_or([60, 60, 60, 255], |color| color.to_srgba().to_u8_array());
            egui::Color32::from_rgba_unmultiplied(red, green, blue, alpha)
        };
        let picture = egui::ColorImage::new([THUMBNAIL; 2], (0..THUMBNAIL * THUMBNAIL).map(texel).collect());
        let texture = ui.ctx().load_texture("thumbnail", picture, default());
        ui.data_mut(|data| {
            let thumbnails = data.get_temp_mut_or_default::<Thumbnails>(egui::Id::NULL);
            if thumbnails.len() > MOST_THUMBNAILS {
                thumbnails.clear();
            }
            thumbnails.entry(key).or_insert(texture).id()
        })
    })
}

impl Editor<'_> {
    fn name_of<A: Asset>(&self, id: AssetId<A>) -> String {
        let path = self.world.get_resource::<AssetServer>().and_then(|server| server.get_path(id));
        match (path, id) {
            (Some(path), _) => path.to_string().rsplit('/').next().unwrap_or_default().into(),
            (None, AssetId::Index { index, .. }) => format!("Unnamed {}", index.to_bits() as u32),
            (None, AssetId::Uuid { .. }) => "Choose".into(),
        }
    }

    fn choose<A: Asset>(&mut self, id: AssetId<A>) {
        self.ask(move |value, world| {
            let chosen =
                world.get_resource_mut::<Assets<A>>().and_then(|mut assets| assets.get_strong_handle(id));
            if let Some((handle, chosen)) = value.try_downcast_mut::<Handle<A>>().zip(chosen) {
                *handle = chosen;
            }
        });
    }

    pub(super) fn asset<A: Asset>(&mut self, ui: &mut Ui, handle: &Handle<A>) -> Response {
        let world = self.world;
        let menu = egui::ComboBox::from_id_salt("asset")
            .selected_text(self.name_of(handle.id()))
            .truncate()
            .show_ui(ui, |ui| {
                for id in world.get_resource::<Assets<A>>().into_iter().flat_map(Assets::ids) {
                    if ui.selectable_label(id == handle.id(), self.name_of(id)).clicked() {
                        self.choose(id);
                    }
                }
            });
        menu.response
    }

    pub(super) fn image(&mut self, ui: &mut Ui, handle: &Handle<Image>) -> Response {
        let Some(images) = self.world.get_resource::<Assets<Image>>() else { return self.asset(ui, handle) };
        let tile =
            |ui: &Ui, id, image, side| egui::Image::new((thumbnail(ui, id, image), egui::Vec2::splat(side)));
        if let Some(image) = images.get(handle) {
            ui.add(tile(ui, handle.id(), image, 18.0)).on_hover_text(format!(
                "{}x{}",
                image.width(),
                image.height()
            ));
        }
        let menu = egui::ComboBox::from_id_salt("image")
            .selected_text(self.name_of(handle.id()))
            .truncate()
            .height(320.0);
        let menu = menu.show_ui(ui, |ui| {
            // What has no texels here and no file is some plugin's own.
            let server = self.world.get_resource::<AssetServer>();
            let has_file = |id| server.is_some_and(|server| server.get_path(id).is_some());
            let offered = images.iter().filter(|&(id, image)| {
                has_file(id) || (image.data.is_some() && matches!(id, AssetId::Index { .. }))
            });
            let mut offered: Vec<_> =
                offered.map(|(id, image)| (!has_file(id), self.name_of(id), id, image)).collect();
            offered.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
            ui.weak("Or drop a file on the window.");
            for (_, name, id, image) in offered {
                let side = THUMBNAIL as f32;
                if !ui.is_rect_visible(egui::Rect::from_min_size(ui.cursor().min, egui::Vec2::splat(side))) {
                    ui.add_space(side + ui.spacing().item_spacing.y + 2.0 * ui.spacing().button_padding.y);
                } else if ui
                    .add(egui::Button::selectable(id == handle.id(), (tile(ui, id, image, side), name)))
                    .clicked()
                {
                    self.choose(id);
                }
            }
        });
        // A dropped file goes to the field under the pointer, or else to the first that is blank.
        let session = self.world.resource::<Session>();
        let is_wanted =
            menu.response.contains_pointer() || (*handle == Handle::default() && self.edit.is_none());
        if let Some(dropped) = session.dropped.last().filter(|_| session.has_fresh_drop && is_wanted) {
            let dropped = dropped.clone();
            self.ask(move |value, world| {
                value
                    .try_downcast_mut::<Handle<Image>>()
                    .into_iter()
                    .for_each(|handle| *handle = dropped.clone());
                world.resource_mut::<Session>().has_fresh_drop = false;
            });
        }
        menu.response
    }
}
