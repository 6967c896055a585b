//! The widgets of the values that are edited whole.

use std::{any::TypeId, ops::RangeInclusive};

use bevy::{camera::visibility::RenderLayers, prelude::*};
use bevy_egui::egui::{self, DragValue, Response, Ui, emath::Numeric};
use bevy_veneer::{Scan, editing::Unit};

use super::Editor;
use crate::catalog::{entities_with, has_name_with, label};

/// How many render layers are offered, unless a higher one is in use.
const LAYERS: usize = 8;
const AXES: &[&str] = &["x", "y", "z", "w"];
const TEXTURE_AXES: &[&str] = &["s", "t"];

/// Besides the plugin's atoms.
pub(super) fn is_leaf(value: &dyn PartialReflect) -> bool {
    let is_vector = value.represents::<Vec2>() || value.represents::<Vec3>() || value.represents::<Vec4>();
    is_vector || value.represents::<Color>() || value.reflect_kind() == bevy::reflect::ReflectKind::Opaque
}

impl Editor<'_> {
    /// Each widget works on a copy, and marks its response if the user has changed that.
    pub(super) fn leaf(&mut self, ui: &mut Ui, value: &dyn PartialReflect) -> Vec<Response> {
        let speed = self.range::<f32>().map_or(0.01, |range| (range.end() - range.start()) / 800.0);
        let unit = self.unit();
        // Two numbers are texture coordinates, unless they measure something else.
        let pair =
            if unit.is_empty() || self.field_unit() == Some(Unit::PerSecond) { TEXTURE_AXES } else { AXES };
        macro_rules! cases {
            ($($name:ident: $type:ty => $widgets:expr,)*) => {$(
                if let Some(mut copy) = value.try_downcast_ref::<$type>().cloned() {
                    let $name = &mut copy;
                    let widgets: Vec<Response> = $widgets;
                    if widgets.iter().any(Response::changed) {
                        self.set(Box::new(copy));
                    }
                    return widgets;
                }
            )*};
        }
        cases! {
            flag: bool => vec![self.checkbox(ui, flag)],
            text: String => vec![ui.add(egui::TextEdit::multiline(text).desired_rows(1))],
            count: u32 => vec![number(ui, count, self.range(), &unit)],
            value: f32 => vec![number(ui, value, self.range(), &unit)],
            vector: Vec2 => numbers(ui, vector.as_mut(), pair, speed, &unit),
            vector: Vec3 => numbers(ui, vector.as_mut(), AXES, speed, &unit),
            vector: Vec4 => numbers(ui, vector.as_mut(), AXES, speed, &unit),
            value: Dir3 => direction(ui, value),
            value: Quat => rotation(ui, value),
            value: Color => color(ui, value),
            value: RenderLayers => layers(ui, value),
            value: Entity => vec![entity(ui, value, self.world)],
        }
        let picker = (value.try_downcast_ref::<Handle<Image>>().map(|image| self.image(ui, image)))
            .or_else(|| value.try_downcast_ref::<Handle<Scan>>().map(|scan| self.asset(ui, scan)))
            .or_else(|| {
                value.try_downcast_ref::<Handle<TextureAtlasLayout>>().map(|sheet| self.asset(ui, sheet))
            });
        picker.into_iter().collect()
    }
}

/// Left to itself, egui turns a NaN into infinity, or takes it for an edit in every frame.
fn free_number<T: Numeric>(ui: &mut Ui, value: &mut T, style: impl Fn(DragValue) -> DragValue) -> Response {
    let mut widget = ui.add(style(DragValue::new(value).clamp_existing_to_range(false)));
    if value.to_f64().is_nan() {
        widget.flags.remove(egui::response::Flags::CHANGED);
    }
    widget
}

/// A range guides the mouse. Any number can be typed.
fn number<T: Numeric>(ui: &mut Ui, value: &mut T, range: Option<RangeInclusive<T>>, unit: &str) -> Response {
    match range.filter(|_| value.to_f64().is_finite()) {
        Some(range) => {
            ui.add(egui::Slider::new(value, range).clamping(egui::SliderClamping::Never).suffix(unit))
        }
        None => free_number(ui, value, |drag| drag.speed(if T::INTEGRAL { 0.1 } else { 0.01 }).suffix(unit)),
    }
}

fn numbers(ui: &mut Ui, values: &mut [f32], names: &[&str], speed: f32, unit: &str) -> Vec<Response> {
    ui.spacing_mut().item_spacing.x = 3.0;
    ui.spacing_mut().button_padding.x = 2.0;
    let drag = |(value, name): (&mut f32, &&str)| {
        free_number(ui, value, |drag| {
            drag.speed(speed).min_decimals(0).max_decimals(3).prefix(format!("{name} "))
        })
    };
    let widgets = values.iter_mut().zip(names).map(drag).collect();
    ui.weak(unit.trim_start());
    widgets
}

fn direction(ui: &mut Ui, value: &mut Dir3) -> Vec<Response> {
    let mut axes = value.to_array();
    let widgets = numbers(ui, &mut axes, AXES, 0.01, "");
    *value = Dir3::new(axes.into()).unwrap_or(*value);
    widgets
}

/// As yaw, pitch and roll.
fn rotation(ui: &mut Ui, value: &mut Quat) -> Vec<Response> {
    let unit = Vec4::from(*value).try_normalize().map_or(Quat::IDENTITY, Quat::from_vec4);
    // Adding zero turns -0 into 0.
    let mut degrees = <[f32; 3]>::from(unit.to_euler(EulerRot::YXZ)).map(|angle| angle.to_degrees() + 0.0);
    let widgets = numbers(ui, &mut degrees, &["yaw", "pitch", "roll"], 1.0, "°");
    let [yaw, pitch, roll] = degrees.map(f32::to_radians);
    *value = Quat::from_euler(EulerRot::YXZ, yaw, pitch, roll);
    widgets
}

/// A picker, and a factor for colours that are brighter than white.
fn color(ui: &mut Ui, value: &mut Color) -> Vec<Response> {
    let linear =
        value.to_linear().to_vec4().map(|channel| if channel.is_finite() { channel.max(0.0) } else { 0.0 });
    let mut gain = linear.truncate().max_element().max(1.0);
    let mut channels = (linear.truncate() / gain).extend(linear.w.min(1.0)).to_array();
    let widgets = vec![
        ui.color_edit_button_rgba_unmultiplied(&mut channels),
        ui.add(DragValue::new(&mut gain).range(1.0..=f32::MAX).speed(0.02).prefix("×")),
    ];
    *value = Srgba::from(LinearRgba::from_vec4(Vec4::from(channels) * Vec3::splat(gain).extend(1.0))).into();
    widgets
}

fn layers(ui: &mut Ui, value: &mut RenderLayers) -> Vec<Response> {
    let before = value.clone();
    ui.spacing_mut().item_spacing.x = 2.0;
    let toggle = |layer: usize| {
        let mut is_on = before.intersects(&RenderLayers::none().with(layer));
        let widget = ui.toggle_value(&mut is_on, layer.to_string());
        if widget.changed() {
            *value = if is_on { before.clone().with(layer) } else { before.clone().without(layer) };
        }
        widget
    };
    (0..LAYERS).chain(before.iter().filter(|&layer| layer >= LAYERS)).map(toggle).collect()
}

fn entity(ui: &mut Ui, value: &mut Entity, world: &World) -> Response {
    let (before, search_id) = (*value, ui.id().with("search"));
    let current = if world.get_entity(before).is_ok() { label(world, before) } else { "None".into() };
    let menu = egui::ComboBox::from_id_salt("entity").selected_text(current).truncate();
    let menu = menu.close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside).show_ui(ui, |ui| {
        let mut search: String = ui.data(|data| data.get_temp(search_id)).unwrap_or_default();
        ui.add(egui::TextEdit::singleline(&mut search).hint_text("Search by name"));
        let wanted = search.to_lowercase();
        let found: Vec<_> = entities_with(world, &[TypeId::of::<Name>()], &[])
            .filter(|&entity| {
                world.get::<Transform>(entity).is_some() && has_name_with(world, entity, &wanted)
            })
            .collect();
        let (area, row_height) =
            (egui::ScrollArea::vertical().max_height(160.0), ui.spacing().interact_size.y);
        area.show_rows(ui, row_height, found.len(), |ui, visible| {
            for &entity in &found[visible] {
                if ui.selectable_value(value, entity, label(world, entity)).clicked() {
                    ui.close();
                }
            }
        });
        ui.data_mut(|data| data.insert_temp(search_id, search));
    });
    let mut widget = menu.response;
    if *value != before {
        widget.mark_changed();
    }
    widget
}
