//! Reading the `veneer` property from the JSON of glTF extras.

use std::sync::Arc;

use bevy::{asset::AssetPath, prelude::*};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::{
    diagnostics::ValidationError,
    preset::{Preset, PresetSettings, is_in_asset_folder, is_safe_asset, read::read_components},
};

const HINT: &str = "Write components as a preset does, such as `Mirror: (roughness: 0.1)`, or the path of a `.veneer.ron` file";

#[derive(Clone)]
pub(super) enum Property {
    Components(Arc<Preset>),
    File(Handle<Preset>),
}

#[derive(Deserialize)]
struct Extras<'a> {
    #[serde(borrow)]
    veneer: Option<&'a RawValue>,
}

/// Reads the property, and starts to load the files that it names. It is `None` if the extras are another tool's.
pub(super) fn read_property(json: &str, world: &World) -> Option<Result<Property, ValidationError>> {
    // Serde would take an array's first item for the field.
    let extras = json.trim_start().starts_with('{').then(|| serde_json::from_str::<Extras>(json))?;
    let value = extras.ok()?.veneer?.get();
    Some(match serde_json::from_str::<String>(value) {
        Ok(text) => parse(text.trim(), world),
        Err(_) => {
            let start: String = value.chars().take(40).collect();
            Err(ValidationError::new(
                format_args!("`veneer` is {start:?}, which is not text"),
                "Set the custom property's type to String",
            ))
        }
    })
}

fn parse(text: &str, world: &World) -> Result<Property, ValidationError> {
    let server = world.resource::<AssetServer>();
    if text.len() < Preset::LARGEST && text.to_ascii_lowercase().ends_with(".ron") {
        let path = AssetPath::try_parse(text).ok().filter(is_in_asset_folder).ok_or_else(|| {
            let hint = "Give a path from the asset folder, with forward slashes";
            ValidationError::new(format_args!("the preset {text:?} lies outside the asset folder"), hint)
        })?;
        let untrusted =
            server.load_builder().with_settings(|settings: &mut PresetSettings| settings.is_untrusted = true);
        return Ok(Property::File(untrusted.load(path.into_owned())));
    }
    let preset = read_components(text, &world.resource::<AppTypeRegistry>().read(), &mut |kind, path| {
        is_safe_asset(&path).then(|| server.load_builder().load_erased(kind, path))
    });
    preset
        .map(|preset| Property::Components(Arc::new(preset)))
        .map_err(|error| ValidationError::new(error, HINT))
}
