//! Files that are dropped on the window.

use std::path::Path;

use bevy::{
    image::{CompressedImageFormatSupport, ImageSampler, ImageType},
    prelude::*,
    render::renderer::RenderDevice,
};

use crate::session::Session;

pub(crate) fn load_dropped_files(
    mut drops: MessageReader<FileDragAndDrop>,
    mut session: ResMut<Session>,
    (server, mut images): (Res<AssetServer>, ResMut<Assets<Image>>),
    (device, formats): (Option<Res<RenderDevice>>, Option<Res<CompressedImageFormatSupport>>),
) {
    let largest = device.map_or(u32::MAX, |device| device.limits().max_texture_dimension_2d);
    for drop in drops.read() {
        let FileDragAndDrop::DroppedFile { path_buf: path, .. } = drop else { continue };
        let outcome = decode(path, formats.as_deref(), largest).map(|image| {
            let (handle, remark) = match path.strip_prefix(&session.asset_folder) {
                Ok(within) => (server.load(within.to_owned()), ""),
                Err(_) => (images.add(image), " It is outside the asset folder, so a preset cannot name it."),
            };
            session.dropped.push(handle);
            session.has_fresh_drop = true;
            format!("{} is among the images.{remark}", path.display())
        });
        session.notice = Some(outcome.map_err(|cause| format!("Cannot use {}: {cause}.", path.display())));
    }
}

fn decode(
    path: &Path,
    formats: Option<&CompressedImageFormatSupport>,
    largest: u32,
) -> Result<Image, String> {
    let extension = path.extension().unwrap_or_default().to_string_lossy();
    ImageType::Extension(&extension).to_image_format().map_err(|error| error.to_string())?;
    let bytes = std::fs::read(path).map_err(|error| error.to_string())?;
    let formats = formats.map(|formats| formats.0).unwrap_or_default();
    let image = Image::from_buffer(
        &bytes,
        ImageType::Extension(&extension),
        formats,
        true,
        ImageSampler::Default,
        default(),
    );
    let image = image.map_err(|error| error.to_string())?;
    match image.size().max_element() <= largest {
        true => Ok(image),
        false => Err(format!("this device takes {largest} texels a side")),
    }
}
