//! The widgets of the values that are edited whole.

use std::{any::TypeId, ops::RangeInclusive};

use bevy::{camera::visibility::RenderLayers, prelude::*};
use bevy_egui::egui::{self, Ui, emath::Numeric};

use bevy_veneer::Scan;

use crate::{
    catalog::{entities_with, label},
    editor::Field,
};

/// How many render layers are offered, unless a higher one is in use.
const LAYERS: usize = 8;

/// Each returns whether the user has changed the value.
trait Leaf: Reflect {
    fn edit(&mut self, ui: &mut Ui, world: &mut World, field: Field) -> bool;
}

macro_rules! leaves {
    ($($leaf:ty),*) => {
        pub(crate) fn is_leaf(value: &dyn PartialReflect) -> bool {
            $(value.represents::<$leaf>())||*
        }

        pub(crate) fn edit(ui: &mut Ui, world: &mut World, field: Field, value: &mut dyn PartialReflect) -> bool {
            $(value.try_downcast_mut::<$leaf>().is_some_and(|value| value.edit(ui, world, field)))||*
        }
    };
}

leaves!(
    bool,
    u32,
    f32,
    UVec2,
    Vec2,
    Vec3,
    Vec4,
    Dir3,
    Quat,
    Color,
    RenderLayers,
    Handle<Image>,
    Handle<TextureAtlasLayout>,
    Handle<Scan>,
    Entity
);

impl Field<'_> {
    fn range<T>(&self) -> Option<RangeInclusive<T>>
    where
        RangeInclusive<T>: Reflect + Clone,
    {
        self.attributes?.get::<RangeInclusive<T>>().cloned()
    }
}

/// A range guides the mouse. Any number can be typed.
fn number<T: Numeric>(ui: &mut Ui, value: &mut T, range: Option<RangeInclusive<T>>) -> bool {
    match range {
        Some(range) => {
            ui.add(egui::Slider::new(value, range).clamping(egui::SliderClamping::Never)).changed()
        }
        None => ui.add(egui::DragValue::new(value).speed(if T::INTEGRAL { 0.1 } else { 0.01 })).changed(),
    }
}

fn numbers<T: Numeric>(ui: &mut Ui, values: &mut [T], speed: f32) -> bool {
    let drag = |value| ui.add(egui::DragValue::new(value).speed(speed).max_decimals(3)).changed();
    values.iter_mut().map(drag).filter(|&is_changed| is_changed).count() > 0
}

impl Leaf for bool {
    fn edit(&mut self, ui: &mut Ui, _: &mut World, _: Field) -> bool {
        ui.checkbox(self, "").changed()
    }
}

impl Leaf for u32 {
    fn edit(&mut self, ui: &mut Ui, _: &mut World, field: Field) -> bool {
        number(ui, self, field.range())
    }
}

impl Leaf for f32 {
    fn edit(&mut self, ui: &mut Ui, _: &mut World, field: Field) -> bool {
        number(ui, self, field.range())
    }
}

impl Leaf for UVec2 {
    fn edit(&mut self, ui: &mut Ui, _: &mut World, _: Field) -> bool {
        numbers(ui, self.as_mut(), 0.1)
    }
}

macro_rules! vectors {
    ($($vector:ty),*) => {$(
        impl Leaf for $vector {
            fn edit(&mut self, ui: &mut Ui, _: &mut World, field: Field) -> bool {
                numbers(ui, self.as_mut(), field.range::<f32>().map_or(0.01, |range| (range.end() - range.start()) / 800.0))
            }
        }
    )*};
}

vectors!(Vec2, Vec3, Vec4);

impl Leaf for Dir3 {
    fn edit(&mut self, ui: &mut Ui, _: &mut World, _: Field) -> bool {
        let mut axes = self.to_array();
        let edited = numbers(ui, &mut axes, 0.01).then(|| Self::new(axes.into()).ok()).flatten();
        edited.map(|direction| *self = direction).is_some()
    }
}

impl Leaf for Quat {
    fn edit(&mut self, ui: &mut Ui, _: &mut World, _: Field) -> bool {
        let unit = Vec4::from(*self).try_normalize().map_or(Self::IDENTITY, Self::from_vec4);
        let mut degrees = <[f32; 3]>::from(unit.to_euler(EulerRot::YXZ)).map(f32::to_degrees);
        let is_changed = numbers(ui, &mut degrees, 0.5);
        ui.weak("°").on_hover_text("Yaw, pitch and roll");
        if is_changed {
            let [yaw, pitch, roll] = degrees.map(f32::to_radians);
            *self = Self::from_euler(EulerRot::YXZ, yaw, pitch, roll);
        }
        is_changed
    }
}

impl Leaf for Color {
    fn edit(&mut self, ui: &mut Ui, _: &mut World, _: Field) -> bool {
        let mut channels =
            self.to_linear().to_f32_array().map(|channel| if channel.is_finite() { channel } else { 0.0 });
        let is_changed = ui.color_edit_button_rgba_unmultiplied(&mut channels).changed();
        if is_changed {
            *self = LinearRgba::from_f32_array(channels).into();
        }
        is_changed
    }
}

impl Leaf for RenderLayers {
    fn edit(&mut self, ui: &mut Ui, _: &mut World, _: Field) -> bool {
        let before = self.clone();
        ui.spacing_mut().item_spacing.x = 2.0;
        for layer in (0..LAYERS).chain(before.iter().filter(|&layer| layer >= LAYERS)) {
            let is_on = before.intersects(&Self::none().with(layer));
            if ui.selectable_label(is_on, layer.to_string()).clicked() {
                *self = if is_on { before.clone().without(layer) } else { before.clone().with(layer) };
            }
        }
        *self != before
    }
}

/// Offers the assets that have a file, and those that `describe` has words for.
fn choose_asset<A: Asset>(
    ui: &mut Ui,
    world: &mut World,
    handle: &mut Handle<A>,
    describe: fn(&A) -> Option<String>,
) -> bool {
    let (server, Some(assets)) = (world.resource::<AssetServer>(), world.get_resource::<Assets<A>>()) else {
        return false;
    };
    let name = |id: AssetId<A>| match (server.get_path(id), id) {
        (Some(path), _) => Some(path.path().file_name().unwrap_or_default().to_string_lossy().into_owned()),
        (None, AssetId::Index { index, .. }) => {
            Some(format!("#{}, {}", index.to_bits() as u32, describe(assets.get(id)?)?))
        }
        (None, AssetId::Uuid { .. }) => None,
    };
    let mut chosen = handle.id();
    let current = name(chosen).unwrap_or_else(|| "Choose".into());
    egui::ComboBox::from_id_salt("asset").selected_text(current).truncate().show_ui(ui, |ui| {
        for (id, name) in assets.ids().filter_map(|id| Some((id, name(id)?))) {
            ui.selectable_value(&mut chosen, id, name);
        }
    });
    let chosen = (chosen != handle.id()).then(|| world.resource_mut::<Assets<A>>().get_strong_handle(chosen));
    chosen.flatten().map(|chosen| *handle = chosen).is_some()
}

impl Leaf for Handle<Image> {
    fn edit(&mut self, ui: &mut Ui, world: &mut World, _: Field) -> bool {
        // What only the GPU has, and no file, is some plugin's own.
        choose_asset(ui, world, self, |image| {
            image.data.as_ref().map(|_| format!("{}x{}", image.width(), image.height()))
        })
    }
}

impl Leaf for Handle<TextureAtlasLayout> {
    fn edit(&mut self, ui: &mut Ui, world: &mut World, _: Field) -> bool {
        choose_asset(ui, world, self, |sheet| Some(format!("{} frames", sheet.len())))
    }
}

impl Leaf for Entity {
    fn edit(&mut self, ui: &mut Ui, world: &mut World, _: Field) -> bool {
        let before = *self;
        let current = if world.get_entity(before).is_ok() { label(world, before) } else { "None".into() };
        egui::ComboBox::from_id_salt("entity").selected_text(current).truncate().show_ui(ui, |ui| {
            let named = entities_with(world, [TypeId::of::<Name>()].into_iter());
            for entity in named.into_iter().filter(|&entity| world.get::<Transform>(entity).is_some()) {
                ui.selectable_value(self, entity, label(world, entity));
            }
        });
        *self != before
    }
}

impl Leaf for Handle<Scan> {
    fn edit(&mut self, ui: &mut Ui, world: &mut World, _: Field) -> bool {
        choose_asset(ui, world, self, |_| None)
    }
}
