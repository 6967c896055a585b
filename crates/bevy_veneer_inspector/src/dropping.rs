//! Images and presets that are dropped on the window, or on the page in a browser.

#[cfg(target_arch = "wasm32")]
mod page;

use std::{
    io,
    path::{Path, PathBuf},
};

use bevy::{
    image::{CompressedImageFormatSupport, ImageSampler, ImageType},
    prelude::*,
    render::renderer::RenderDevice,
};
use bevy_veneer::{Combine, Layer, TexGen, TextureLayers};

use crate::{
    VeneerInspector,
    catalog::label,
    history, saving,
    session::{self, Session},
};

/// A mesh draws no more than this.
const MOST_LAYERS: usize = 4;

pub(crate) fn plugin(app: &mut App) {
    app.add_systems(
        Update,
        read_dropped_files.run_if(session::is_showing.and_then(on_message::<FileDragAndDrop>)),
    );
    #[cfg(target_arch = "wasm32")]
    app.add_plugins(page::plugin);
}

fn read_dropped_files(mut commands: Commands, mut drops: MessageReader<FileDragAndDrop>) {
    for drop in drops.read() {
        let FileDragAndDrop::DroppedFile { path_buf: path, .. } = drop.clone() else { continue };
        commands.queue(move |world: &mut World| {
            use_file(world, &path, || {
                if is_preset(&path) { saving::read_preset(&path) } else { std::fs::read(&path) }
            })
        });
    }
}

/// A browser renames a second download to `look.veneer (1).ron`, so only the last extension counts.
fn is_preset(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron"))
}

fn use_file(world: &mut World, path: &Path, read: impl FnOnce() -> io::Result<Vec<u8>>) {
    let failed = |cause: &dyn std::fmt::Display| format!("Cannot use {}: {cause}.", path.display());
    let selected =
        world.resource::<VeneerInspector>().selected.filter(|&entity| world.get_entity(entity).is_ok());
    let notice = match (is_preset(path), selected) {
        (true, Some(entity)) => read()
            .map_err(|error| failed(&error))
            .and_then(|bytes| saving::apply(world, entity, path, &bytes)),
        (true, None) => Err(failed(&"nothing is selected. Select an entity, and drop the preset again")),
        (false, _) => decode(world, path, read)
            .map(|image| keep_image(world, path, image))
            .map_err(|cause| failed(&cause)),
    };
    world.resource_mut::<Session>().notice = Some(notice);
}

fn decode(world: &World, path: &Path, read: impl FnOnce() -> io::Result<Vec<u8>>) -> Result<Image, String> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    ImageType::Extension(&extension).to_image_format().map_err(|error| error.to_string())?;
    let bytes = read().map_err(|error| error.to_string())?;
    let formats =
        world.get_resource::<CompressedImageFormatSupport>().map(|formats| formats.0).unwrap_or_default();
    let image = Image::from_buffer(
        &bytes,
        ImageType::Extension(&extension),
        formats,
        true,
        ImageSampler::Default,
        default(),
    );
    let image = image.map_err(|error| error.to_string())?;
    let largest = world
        .get_resource::<RenderDevice>()
        .map_or(u32::MAX, |device| device.limits().max_texture_dimension_2d);
    match image.size().max_element() <= largest {
        true => Ok(image),
        false => Err(format!("this device takes {largest} texels a side")),
    }
}

/// Offers the image to the fields that are shown next, and gives the notice.
fn keep_image(world: &mut World, path: &Path, image: Image) -> String {
    let (handle, remark) = match path
        .strip_prefix(&world.resource::<Session>().asset_folder)
        .map(PathBuf::from)
    {
        Ok(within) => (world.resource::<AssetServer>().load(within), ""),
        Err(_) => (world.add_asset(image), " It is outside the asset folder, so a preset cannot name it."),
    };
    let mut session = world.resource_mut::<Session>();
    session.dropped.push(handle);
    session.has_fresh_drop = true;
    format!("{} is among the images.{remark}", path.display())
}

/// Puts a dropped image that no field has taken on the selected mesh or model, as a new layer.
pub(crate) fn add_unused_image_as_layer(world: &mut World, selected: Option<Entity>) {
    let mut session = world.resource_mut::<Session>();
    let is_unused = std::mem::take(&mut session.has_fresh_drop);
    let (Some(image), Some(entity)) = (session.dropped.last().filter(|_| is_unused).cloned(), selected)
    else {
        return;
    };
    let mut layers = world.get::<TextureLayers>(entity).cloned().unwrap_or_default();
    let can_show_it = world.get::<Mesh3d>(entity).is_some() || world.get::<Children>(entity).is_some();
    if !can_show_it || layers.layers.len() >= MOST_LAYERS {
        return;
    }
    let mut layer = Layer::image(image).with_combine(Combine::Decal);
    let mesh = world.get::<Mesh3d>(entity).and_then(|mesh| world.get_resource::<Assets<Mesh>>()?.get(mesh));
    let lacks_uvs =
        mesh.is_some_and(|mesh| matches!(mesh.try_contains_attribute(Mesh::ATTRIBUTE_UV_0), Ok(false)));
    if lacks_uvs && world.get::<TexGen>(entity).is_none() {
        layer = layer.with_coordinates(TexGen::triplanar(1.0));
    }
    layers.layers.push(layer);
    history::record(world, entity, "Add a dropped image".into(), |world| {
        _ = world.entity_mut(entity).insert(layers)
    });
    let name = label(world, entity);
    if let Some(Ok(notice)) = &mut world.resource_mut::<Session>().notice {
        notice.push_str(&format!(" It is now a layer of {name}."));
    }
}
