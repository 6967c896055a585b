//! From a preset to its text.

use bevy::{camera::visibility::RenderLayers, prelude::*, reflect::ReflectRef};

use super::{
    Preset, VERSION,
    links::{AssetLink, Links, handle_in},
};
use crate::editing::{Kind, Part, default_like, parts};

/// A longer group is broken into lines.
const WIDEST: usize = 80;

pub(super) fn write(preset: &Preset) -> String {
    let mut text = String::new();
    for what in preset.unsaved() {
        text += &format!("// Not saved: {what}.\n");
    }
    text += &format!("(\n    version: {VERSION},\n");
    for (kind, component) in &preset.components {
        text +=
            &indented(&format!("{}: {}", kind.name(), value(component.as_partial_reflect(), &preset.links)));
    }
    text + ")\n"
}

/// The components alone, on one line, without the fields that have their defaults.
pub(super) fn write_line(preset: &Preset) -> String {
    let component = |(kind, own): &(Kind, Box<dyn Reflect>)| {
        let default =
            default_like(own.as_partial_reflect()).unwrap_or_else(|| kind.default().into_partial_reflect());
        let changed = parts(own.as_partial_reflect())
            .zip(parts(&*default))
            .filter(|(own, default)| own.value.reflect_partial_eq(default.value) != Some(true));
        let fields: Vec<String> = changed.map(|(own, _)| item(own, &preset.links)).collect();
        format!("{}: ({})", kind.name(), fields.join(", "))
    };
    let text = preset.components.iter().map(component).collect::<Vec<_>>().join(", ");
    text.lines().map(str::trim_start).collect::<Vec<_>>().join(" ")
}

fn item(part: Part, links: &Links) -> String {
    match part.name() {
        Some(name) => format!("{name}: {}", value(part.value, links)),
        None => value(part.value, links),
    }
}

/// No string holds a raw line break, so each one is between lines of the layout.
fn indented(item: &str) -> String {
    format!("    {},\n", item.replace('\n', "\n    "))
}

fn group([open, close]: [char; 2], items: Vec<String>) -> String {
    let line = items.join(", ");
    match line.len() <= WIDEST && !line.contains('\n') {
        true => format!("{open}{line}{close}"),
        false => format!("{open}\n{}{close}", items.iter().map(|item| indented(item)).collect::<String>()),
    }
}

/// What serde writes as it is.
fn plain(value: &dyn PartialReflect, links: &Links) -> Option<String> {
    fn ron(value: &impl serde::Serialize) -> Option<String> {
        ron::to_string(value).ok()
    }
    let numbers = |numbers: &[f32]| Some(group(['(', ')'], numbers.iter().filter_map(ron).collect()));
    macro_rules! cases {
        ($($name:ident: $type:ty => $text:expr,)*) => {$(
            if let Some($name) = value.try_downcast_ref::<$type>() {
                return $text;
            }
        )*};
    }
    cases! {
        flag: bool => ron(flag),
        text: String => ron(text),
        count: u32 => ron(count),
        number: f32 => ron(number),
        vector: Vec2 => numbers(vector.as_ref()),
        vector: Vec3 => numbers(vector.as_ref()),
        vector: Vec4 => numbers(vector.as_ref()),
        direction: Dir3 => numbers(&direction.to_array()),
        rotation: Quat => numbers(rotation.as_ref()),
        layers: RenderLayers => ron(&layers.iter().collect::<Vec<_>>()),
        entity: Entity => ron(links.get(*entity)),
    }
    ron(&AssetLink::to(&handle_in(value)?))
}

fn value(whole: &dyn PartialReflect, links: &Links) -> String {
    if let Some(text) = plain(whole, links) {
        return text;
    }
    let items: Vec<String> = parts(whole).map(|part| item(part, links)).collect();
    match whole.reflect_ref() {
        ReflectRef::Enum(variant) if items.is_empty() => variant.variant_name().into(),
        ReflectRef::Enum(variant) => format!("{}({})", variant.variant_name(), items.join(", ")),
        ReflectRef::List(_) | ReflectRef::Array(_) => group(['[', ']'], items),
        _ => group(['(', ')'], items),
    }
}
