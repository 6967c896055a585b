//! From a file to a preset. Each value starts as its default, and the file is read into it.

use std::{any::TypeId, fmt};

use bevy::{
    asset::AssetPath,
    camera::visibility::RenderLayers,
    prelude::*,
    reflect::{ReflectMut, TypeInfo, TypeRegistry},
};
use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, Error, IgnoredAny, VariantAccess, Visitor,
};

use super::{
    Preset, PresetError, VERSION,
    links::{AssetLink, Links, handle_in, set_handle},
    require_size,
};
use crate::{
    editing::{blank, kinds, part_mut, parts, switch_variant},
    encoding,
};

/// Brackets may nest this deep. No valid file comes near it.
const DEEPEST: usize = 32;
const HIGHEST_LAYER: usize = 4095;

/// It gives `None` for a path that the game may not read.
type Load<'a> = &'a mut dyn FnMut(TypeId, AssetPath<'static>) -> Option<UntypedHandle>;

pub(super) fn read(bytes: &[u8], registry: &TypeRegistry, load: Load) -> Result<Preset, PresetError> {
    require_size(bytes.len())?;
    let text = encoding::decode(bytes).map_err(|line| PresetError {
        line: Some(line),
        cause: "the text is neither UTF-8 nor UTF-16".into(),
    })?;
    if text.trim().is_empty() {
        let cause = format!("the file is empty, and the shortest preset is `(version: {VERSION})`");
        return Err(PresetError { line: None, cause });
    }
    // RON counts a bracket twice.
    let options = ron::Options::default()
        .with_recursion_limit(2 * DEEPEST)
        .with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
    let located = |error: ron::error::SpannedError| PresetError {
        line: Some(error.span.end.line),
        cause: match error.code {
            ron::Error::ExceededRecursionLimit => format!("brackets are nested more than {DEEPEST} deep"),
            other => other.to_string(),
        },
    };
    // A newer file is refused for its version, and not for a field that comes before that.
    options.from_str::<Header>(&text).map_err(located)?;
    options.from_str_seed(&text, Reader { registry, load, links: default() }).map_err(located)
}

#[derive(serde::Deserialize)]
#[serde(rename = "Preset")]
struct Header {
    #[serde(rename = "version", deserialize_with = "known_version")]
    _version: (),
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<(), D::Error> {
    match u32::deserialize(deserializer)? {
        1..=VERSION => Ok(()),
        0 => Err(Error::custom("versions begin at 1")),
        newer => Err(Error::custom(format_args!(
            "the file has version {newer}, and this bevy_veneer reads up to version {VERSION}. Update it"
        ))),
    }
}

/// Reads a name, and gives its index among the names that are allowed.
struct OneOf<'a>(&'static str, &'a [&'static str]);

impl<'de> DeserializeSeed<'de> for OneOf<'_> {
    type Value = usize;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<usize, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for OneOf<'_> {
    type Value = usize;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "one of `{}`", self.1.join("`, `"))
    }

    fn visit_str<E: Error>(self, name: &str) -> Result<usize, E> {
        let place = self.1.iter().position(|&known| known == name);
        place.ok_or_else(|| {
            E::custom(format_args!("there is no {} `{name}`. Use {}", self.0, &self as &dyn de::Expected))
        })
    }
}

fn each_field<'de, M: de::MapAccess<'de>>(
    mut map: M,
    OneOf(what, names): OneOf,
    mut read: impl FnMut(usize, &mut M) -> Result<(), M::Error>,
) -> Result<(), M::Error> {
    let mut is_seen = vec![false; names.len()];
    while let Some(index) = map.next_key_seed(OneOf(what, names))? {
        if std::mem::replace(&mut is_seen[index], true) {
            return Err(Error::custom(format_args!("`{}` is given twice", names[index])));
        }
        read(index, &mut map)?;
    }
    Ok(())
}

/// Reads the whole file.
struct Reader<'a> {
    registry: &'a TypeRegistry,
    load: Load<'a>,
    links: Links,
}

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Preset;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Preset, D::Error> {
        deserializer.deserialize_struct("Preset", &[], self)
    }
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Preset;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a version and components")
    }

    fn visit_map<M: de::MapAccess<'de>>(mut self, map: M) -> Result<Preset, M::Error> {
        let (kinds, mut components) = (kinds(self.registry), Vec::new());
        let names: Vec<_> = kinds.iter().map(|kind| kind.name()).chain(["version"]).collect();
        each_field(map, OneOf("component", &names), |index, map| {
            let Some(kind) = kinds.get(index) else { return map.next_value().map(|IgnoredAny| ()) };
            let mut value = kind.default();
            map.next_value_seed(Fill(value.as_partial_reflect_mut(), &mut self))?;
            components.push((kind.clone(), value));
            Ok(())
        })?;
        Ok(Preset { components, links: self.links })
    }
}

/// Reads into one value.
struct Fill<'a, 'r>(&'a mut dyn PartialReflect, &'a mut Reader<'r>);

impl<'de> DeserializeSeed<'de> for Fill<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        let Self(value, reader) = self;
        macro_rules! cases {
            ($($type:ty: $written:ty => $convert:expr,)*) => {$(
                if let Some(value) = value.try_downcast_mut::<$type>() {
                    let converted: Result<$type, String> = $convert(<$written>::deserialize(deserializer)?);
                    return converted.map(|converted| *value = converted).map_err(Error::custom);
                }
            )*};
        }
        cases! {
            bool: bool => Ok,
            String: String => Ok,
            u32: u32 => Ok,
            f32: f32 => Ok,
            Vec2: [f32; 2] => |numbers| Ok(Vec2::from_array(numbers)),
            Vec3: [f32; 3] => |numbers| Ok(Vec3::from_array(numbers)),
            Vec4: [f32; 4] => |numbers| Ok(Vec4::from_array(numbers)),
            Quat: [f32; 4] => |numbers| Ok(Quat::from_array(numbers)),
            Dir3: [f32; 3] => direction,
            RenderLayers: Vec<usize> => layers,
            Entity: super::links::EntityLink => |link| Ok(reader.links.add(link)),
        }
        if let Some(kind) = handle_in(value).map(|handle| handle.type_id()) {
            let handle = AssetLink::deserialize(deserializer)?.open(kind, |path| (reader.load)(kind, path));
            return handle.map(|handle| set_handle(value, &handle)).map_err(Error::custom);
        }
        let Some(info) = value.get_represented_type_info() else {
            return Err(Error::custom("its type is unknown"));
        };
        let (name, fill) = (info.type_path_table().ident().unwrap_or_default(), Self(value, reader));
        match info {
            TypeInfo::Struct(fields) => deserializer.deserialize_struct(name, fields.field_names(), fill),
            TypeInfo::Enum(_) if name == "Option" => deserializer.deserialize_option(fill),
            TypeInfo::Enum(variants) => deserializer.deserialize_enum(name, variants.variant_names(), fill),
            _ => deserializer.deserialize_seq(fill),
        }
    }
}

/// Normalises a direction. One that has unit length already keeps its bits, so that a round trip changes nothing.
fn direction(numbers: [f32; 3]) -> Result<Dir3, String> {
    let vector = Vec3::from(numbers);
    let unit = if vector.is_normalized() { Ok(Dir3::new_unchecked(vector)) } else { Dir3::new(vector) };
    unit.map_err(|_| "a direction must be finite, and not zero".into())
}

fn layers(numbers: Vec<usize>) -> Result<RenderLayers, String> {
    match numbers.iter().all(|&layer| layer <= HIGHEST_LAYER) {
        true => Ok(numbers.into_iter().collect()),
        false => Err(format!("render layers go up to {HIGHEST_LAYER}")),
    }
}

impl<'r> Fill<'_, 'r> {
    fn part<E: Error>(&mut self, index: usize) -> Result<Fill<'_, 'r>, E> {
        Ok(Fill(part_mut(self.0, index).ok_or_else(|| E::custom("there are too many values"))?, self.1))
    }

    fn switch<E: Error>(&mut self, variant: &str) -> Result<(), E> {
        let is_switched = switch_variant(self.0, variant, self.1.registry);
        is_switched
            .then_some(())
            .ok_or_else(|| E::custom(format_args!("`{variant}` cannot be read from a file")))
    }

    /// Reads a value for each part that there is.
    fn all_parts<'de, S: de::SeqAccess<'de>>(mut self, mut items: S) -> Result<(), S::Error> {
        let count = parts(self.0).count();
        let miscounted = || Error::custom(format_args!("exactly {count} values are needed"));
        for index in 0..count {
            items.next_element_seed(self.part::<S::Error>(index)?)?.ok_or_else(miscounted)?;
        }
        items.next_element()?.map_or(Ok(()), |IgnoredAny| Err(miscounted()))
    }
}

impl<'de> Visitor<'de> for Fill<'_, '_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "a `{}`", self.0.reflect_short_type_path())
    }

    fn visit_map<M: de::MapAccess<'de>>(mut self, map: M) -> Result<(), M::Error> {
        let names: Vec<_> = parts(self.0).filter_map(|part| part.name()).collect();
        each_field(map, OneOf("field", &names), |index, map| {
            map.next_value_seed(self.part::<M::Error>(index)?)
        })
    }

    fn visit_none<E: Error>(mut self) -> Result<(), E> {
        self.switch("None")
    }

    fn visit_some<D: Deserializer<'de>>(mut self, deserializer: D) -> Result<(), D::Error> {
        self.switch::<D::Error>("Some")?;
        self.part::<D::Error>(0)?.deserialize(deserializer)
    }

    fn visit_enum<A: de::EnumAccess<'de>>(mut self, access: A) -> Result<(), A::Error> {
        let info = self.0.get_represented_type_info().and_then(|info| info.as_enum().ok());
        let names = info.map(|info| info.variant_names()).unwrap_or_default();
        let (index, fields) = access.variant_seed(OneOf("choice", names))?;
        self.switch::<A::Error>(names[index])?;
        match parts(self.0).count() {
            0 => fields.unit_variant(),
            1 => fields.newtype_variant_seed(self.part::<A::Error>(0)?),
            count => fields.tuple_variant(count, self),
        }
    }

    fn visit_seq<S: de::SeqAccess<'de>>(self, mut items: S) -> Result<(), S::Error> {
        let (Some(TypeInfo::List(info)), ReflectMut::List(list)) =
            (self.0.get_represented_type_info(), self.0.reflect_mut())
        else {
            return self.all_parts(items);
        };
        list.drain();
        while let Some(mut item) = blank(info.item_ty().id(), self.1.registry)
            && items.next_element_seed(Fill(&mut *item, self.1))?.is_some()
        {
            list.push(item);
        }
        Ok(())
    }
}
