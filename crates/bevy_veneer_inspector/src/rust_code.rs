//! "Copy as Rust".

use bevy::{
    camera::visibility::RenderLayers,
    prelude::*,
    reflect::{ReflectRef, TypeRegistry},
};
use bevy_veneer::{Scan, editing::parts};

use crate::catalog::our_kinds;

/// A function `dress` that gives any entity this one's components. It needs only `bevy::prelude::*`.
///
/// An asset without a path, and any other entity, becomes one of its parameters.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// let mut app = App::new();
/// let pond = app.add_plugins(VeneerPlugin).world_mut().spawn(Mirror::default().with_fresnel(1.0)).id();
/// assert!(bevy_veneer_inspector::rust_code(app.world(), pond).contains("value.fresnel = 1.0;"));
/// ```
pub fn rust_code(world: &World, entity: Entity) -> String {
    let kinds = our_kinds(world);
    let registry = &world.resource::<AppTypeRegistry>().read();
    let mut writer = Writer { world, registry, entity, parameters: Vec::new(), loads: false };
    let mut body = String::new();
    for component in kinds.iter().filter_map(|kind| kind.get(world, entity)) {
        body += &format!(
            "let component = {};\nentity.insert(component);\n",
            writer.value(component.as_partial_reflect())
        );
    }
    let assets = writer.loads.then(|| "assets: &AssetServer,".to_owned());
    let parameters = ["entity: &mut EntityCommands,".to_owned()].into_iter().chain(assets);
    let parameters: Vec<_> =
        parameters.chain(writer.parameters.into_iter().map(|(_, declared)| declared)).collect();
    // `{:?}` escapes quotes, line breaks and all that is not printable.
    let heading = world.get::<Name>(entity).map(|name| format!("// The look of {:?}.\n", name.as_str()));
    format!(
        "{}fn dress(\n{}) {{\n{}}}\n",
        heading.unwrap_or_default(),
        indented(&parameters.join("\n")),
        indented(&body)
    )
}

fn indented(lines: &str) -> String {
    lines.lines().map(|line| format!("    {line}\n")).collect()
}

fn number(value: f32) -> String {
    match value {
        f32::INFINITY => "f32::INFINITY".into(),
        f32::NEG_INFINITY => "f32::NEG_INFINITY".into(),
        _ if value.is_nan() => "f32::NAN".into(),
        _ => format!("{value:?}"),
    }
}

fn call(function: &str, numbers: &[f32]) -> String {
    format!("{function}({})", numbers.iter().copied().map(number).collect::<Vec<_>>().join(", "))
}

/// The plugin exports each of its types from its root.
fn type_name(value: &dyn PartialReflect) -> String {
    match (value.reflect_crate_name(), value.reflect_type_ident().unwrap_or_default()) {
        (Some("bevy_veneer"), name) => format!("bevy_veneer::{name}"),
        (Some("bevy_mesh"), name) => format!("bevy::mesh::{name}"),
        (_, name) => name.into(),
    }
}

struct Writer<'a> {
    world: &'a World,
    registry: &'a TypeRegistry,
    entity: Entity,
    /// What each stands for, and its declaration.
    parameters: Vec<(String, String)>,
    loads: bool,
}

impl Writer<'_> {
    fn parameter(&mut self, stem: &str, kind: &str, identity: String, remark: &str) -> String {
        let index =
            self.parameters.iter().position(|(known, _)| *known == identity).unwrap_or(self.parameters.len());
        let name = format!("{stem}_{}", index + 1);
        if index == self.parameters.len() {
            self.parameters.push((identity, format!("{name}: {kind},{remark}")));
        }
        name
    }

    fn handle<A: Asset>(&mut self, handle: &Handle<A>) -> String {
        let Some(path) = handle.path() else {
            if *handle == Handle::default() {
                return "Handle::default()".into();
            }
            let kind = format!("&Handle<{}>", A::short_type_path().replace("Scan", "bevy_veneer::Scan"));
            return self.parameter("asset", &kind, format!("{:?}", handle.id()), "") + ".clone()";
        };
        self.loads = true;
        let (text, file) = (path.to_string(), path.path().to_string_lossy());
        match file.contains('#') {
            // In a string that would begin a label.
            true => format!("assets.load(std::path::PathBuf::from({file:?}))"),
            false => format!("assets.load({text:?})"),
        }
    }

    fn entity(&mut self, entity: Entity) -> String {
        if entity == self.entity {
            return "entity.id()".into();
        }
        let remark = self.world.get::<Name>(entity).map(|name| format!(" // {:?}", name.as_str()));
        self.parameter("other", "Entity", entity.to_string(), &remark.unwrap_or_default())
    }

    fn value(&mut self, value: &dyn PartialReflect) -> String {
        macro_rules! cases {
            ($($name:ident: $type:ty => $code:expr,)*) => {$(
                if let Some($name) = value.try_downcast_ref::<$type>() {
                    return $code;
                }
            )*};
        }
        cases! {
            flag: bool => flag.to_string(),
            text: String => format!("String::from({text:?})"),
            count: u32 => count.to_string(),
            value: f32 => number(*value),
            vector: Vec2 => call("Vec2::new", vector.as_ref()),
            vector: Vec3 => call("Vec3::new", vector.as_ref()),
            vector: Vec4 => call("Vec4::new", vector.as_ref()),
            rotation: Quat => call("Quat::from_xyzw", rotation.as_ref()),
            direction: Dir3 => call("Dir3::from_xyz_unchecked", &direction.to_array()),
            color: Color => match color {
                Color::Srgba(color) => call("Color::srgba", &color.to_f32_array()),
                other => call("Color::linear_rgba", &other.to_linear().to_f32_array()),
            },
            layers: RenderLayers => {
                format!("bevy::camera::visibility::RenderLayers::from_layers(&{:?})", layers.iter().collect::<Vec<_>>())
            },
            entity: Entity => self.entity(*entity),
            handle: Handle<Image> => self.handle(handle),
            handle: Handle<Scan> => self.handle(handle),
            handle: Handle<TextureAtlasLayout> => self.handle(handle),
        }
        let mut items = || parts(value).map(|part| self.value(part.value)).collect::<Vec<_>>();
        let listed =
            |items: Vec<String>| indented(&items.iter().map(|item| format!("{item},\n")).collect::<String>());
        match value.reflect_ref() {
            ReflectRef::Enum(variant) => {
                let name =
                    format!("{}::{}", type_name(value), variant.variant_name()).replace("Option::", "");
                if variant.field_len() == 0 { name } else { format!("{name}({})", items().join(", ")) }
            }
            ReflectRef::List(_) => format!("vec![\n{}]", listed(items())),
            ReflectRef::Array(_) => format!("[\n{}]", listed(items())),
            _ => self.fields(value),
        }
    }

    /// The plugin's structs are `non_exhaustive`, so they start as their defaults.
    fn fields(&mut self, value: &dyn PartialReflect) -> String {
        let info = value.get_represented_type_info();
        let default = info
            .and_then(|info| self.registry.get_type_data::<ReflectDefault>(info.type_id()))
            .map(ReflectDefault::default);
        let mut defaults = default.iter().flat_map(|default| parts(default.as_partial_reflect()));
        let mut assignments = String::new();
        for part in parts(value) {
            if defaults.next().and_then(|default| default.value.reflect_partial_eq(part.value)) != Some(true)
            {
                assignments +=
                    &format!("value.{} = {};\n", part.name().unwrap_or_default(), self.value(part.value));
            }
        }
        let start = format!("{}::default()", type_name(value));
        match assignments.is_empty() {
            true => start,
            false => format!("{{\n{}}}", indented(&format!("let mut value = {start};\n{assignments}value"))),
        }
    }
}
