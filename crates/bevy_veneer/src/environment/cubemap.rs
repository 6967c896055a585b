//! Planning the conversion of a picture of the surroundings into a cubemap.

use std::sync::{
    Arc, Weak,
    atomic::{AtomicBool, Ordering},
};

use bevy::{asset::RenderAssetUsages, prelude::*, render::render_resource::*};
use veneer_math::environment::Layout;

use crate::images::recipe::Unfit;

/// Every device takes this, and a reflection shows no more.
const LARGEST_FACE: u32 = 2048;

/// How an image holds the surroundings.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Source {
    /// A face in each of six layers.
    Layers,
    Flat(Layout),
}

/// Recognises the layout, and gives the blank cubemap that holds as much detail.
pub(crate) fn plan(image: &Image) -> Result<(Source, Image), Unfit> {
    let (source, detail) = match image.texture_descriptor.size.depth_or_array_layers {
        6 if image.width() == image.height() => (Source::Layers, image.width()),
        1 => {
            let layout = Layout::recognize(image.size()).map_err(|error| {
                Unfit(format!("does not fit: {error}"), "Use an image in one of these layouts")
            })?;
            (Source::Flat(layout), image.width().div_ceil(layout.faces_across()))
        }
        layers => {
            let cause = format!("has {layers} layers of {}x{}", image.width(), image.height());
            return Err(Unfit(cause, "Use one layer, or a cubemap's six square ones"));
        }
    };
    let side = detail.next_power_of_two().clamp(4, LARGEST_FACE);
    let format = match image.texture_descriptor.format {
        format if format.is_srgb() => TextureFormat::Rgba8UnormSrgb,
        _ => TextureFormat::Rgba16Float,
    };
    let size = Extent3d { width: side, height: side, depth_or_array_layers: 6 };
    let mut cubemap = Image::new_uninit(size, TextureDimension::D2, format, RenderAssetUsages::RENDER_WORLD);
    cubemap.texture_descriptor.mip_level_count = side.ilog2() + 1;
    cubemap.texture_descriptor.usage |= TextureUsages::RENDER_ATTACHMENT;
    cubemap.texture_view_descriptor =
        Some(TextureViewDescriptor { dimension: Some(TextureViewDimension::Cube), ..default() });
    Ok((source, cubemap))
}

/// A piece of work for the render world. Dropping it calls the work off.
pub(crate) struct Conversion(Arc<Job>);

pub(super) struct Job {
    pub image: Handle<Image>,
    pub source: Source,
    pub cubemap: Handle<Image>,
    pub done: AtomicBool,
}

impl Conversion {
    pub fn new(image: Handle<Image>, source: Source, cubemap: Handle<Image>) -> Self {
        Self(Arc::new(Job { image, source, cubemap, done: AtomicBool::new(false) }))
    }

    pub fn cubemap(&self) -> &Handle<Image> {
        &self.0.cubemap
    }

    pub fn is_done(&self) -> bool {
        self.0.done.load(Ordering::Acquire)
    }
}

/// The work that has been asked for and not done, in both worlds.
#[derive(Resource, Default)]
pub(crate) struct Conversions(pub(super) Vec<Weak<Job>>);

impl Conversions {
    pub fn request(&mut self, conversion: &Conversion) {
        self.0.retain(|job| job.strong_count() > 0);
        self.0.push(Arc::downgrade(&conversion.0));
    }
}
