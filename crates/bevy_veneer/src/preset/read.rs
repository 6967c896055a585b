//! From a file to a preset. Each value starts as its default, and the file is read into it.

mod fill;

use std::{any::TypeId, fmt};

use bevy::{asset::AssetPath, prelude::*, reflect::TypeRegistry};
use serde::de::{self, Deserialize, DeserializeSeed, Deserializer, Error, IgnoredAny, Visitor};

use self::fill::Fill;
use super::{Preset, PresetError, VERSION, links::Links, require_size};
use crate::{editing::kinds, encoding};

/// Brackets may nest this deep. No valid file comes near it.
const DEEPEST: usize = 32;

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
    parse::<Header>(&text, registry, load)
}

/// Reads what is typed into one field of an editor, which needs no version and no outer brackets.
#[cfg(feature = "gltf")]
pub(super) fn read_components(
    text: &str,
    registry: &TypeRegistry,
    load: Load,
) -> Result<Preset, PresetError> {
    #[derive(serde::Deserialize)]
    #[serde(rename = "Preset")]
    struct OptionalHeader {
        #[serde(rename = "version", default, deserialize_with = "known_version")]
        _version: (),
    }
    require_size(text.len())?;
    let code = text.lines().map(str::trim_start).find(|line| !line.is_empty() && !line.starts_with("//"));
    if code.is_some_and(|code| code.starts_with('(')) {
        return parse::<OptionalHeader>(text, registry, load);
    }
    // The bracket has a line of its own, so that a comment cannot swallow it.
    let last_line = text.lines().count();
    parse::<OptionalHeader>(&format!("({text}\n)"), registry, load)
        .map_err(|error| PresetError { line: error.line.map(|line| line.min(last_line)), ..error })
}

fn parse<H: de::DeserializeOwned>(
    text: &str,
    registry: &TypeRegistry,
    load: Load,
) -> Result<Preset, PresetError> {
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
    options.from_str::<H>(text).map_err(located)?;
    options.from_str_seed(text, Reader { registry, load, links: default() }).map_err(located)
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
