//! Loading MetaImage files.

use std::{
    io::SeekFrom,
    path::{Component, Path, PathBuf},
};

use bevy::{
    asset::{AssetLoader, AssetPath, AsyncReadExt, AsyncSeekExt, LoadContext, io::Reader},
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use half::f16;
use serde::{Deserialize, Serialize};
use veneer_math::volume::MetaImage;

use crate::encoding;

const LONGEST_HEADER: usize = 64 * 1024;

pub(crate) fn plugin(app: &mut App) {
    app.init_asset::<Scan>()
        .register_asset_reflect::<Scan>()
        .init_asset::<Raw>()
        .register_asset_loader(ScanLoader)
        .register_asset_loader(RawLoader);
}

/// A MetaImage volume: a `.mhd` header that names a file of raw voxels. See [`Volume`](crate::Volume).
///
/// The voxels may be integers of 8, 16 or 32 bits or floats, in either byte order. The data file is looked
/// for from the header's folder, and may not lie outside the asset folder.
#[derive(Asset, Reflect, Clone, Debug)]
#[type_path = "bevy_veneer::source::scan"]
#[non_exhaustive]
#[doc(alias("MetaImage", "mhd"))]
pub struct Scan {
    /// A 3D image whose one channel runs from 0 to 1. Its label is `Image`.
    #[dependency]
    pub image: Handle<Image>,
    /// The size of one voxel, usually in millimetres.
    pub spacing: Vec3,
    /// The file's number for which the image has 0: its least, or 0 for unsigned bytes.
    pub min: f32,
    /// The file's number for which the image has 1: its greatest, or 255 for unsigned bytes.
    pub max: f32,
}

#[derive(TypePath)]
struct ScanLoader;

impl AssetLoader for ScanLoader {
    type Asset = Scan;
    type Settings = ();
    type Error = BevyError;

    async fn load(&self, reader: &mut dyn Reader, (): &(), context: &mut LoadContext<'_>) -> Result<Scan> {
        let bytes = encoding::read_up_to(reader, LONGEST_HEADER).await?;
        if bytes.len() > LONGEST_HEADER {
            return Err(format!("the header is longer than {LONGEST_HEADER} bytes").into());
        }
        let text =
            encoding::decode(&bytes).map_err(|line| format!("line {line} is neither UTF-8 nor UTF-16"))?;
        let header = MetaImage::parse(&text)?;
        let path = beside(context.path().path(), &header.data_file)
            .ok_or_else(|| format!("its data file {:?} lies outside the asset folder", header.data_file))?;
        let path = AssetPath::from(path).with_source(context.path().source().clone_owned());
        let part = Part { skip: header.skip, length: header.data_length() };
        let loading = context.load_builder().with_settings(move |wanted: &mut Part| *wanted = part);
        let Raw(data) = loading.load_value::<Raw>(path).await?.take();

        let (format, voxels, (min, max)) = match header.is_bytes() {
            true => (TextureFormat::R8Unorm, data, (0.0, 255.0)),
            false => normalized(header.values(&data)),
        };
        let UVec3 { x: width, y: height, z: depth_or_array_layers } = header.size;
        let size = Extent3d { width, height, depth_or_array_layers };
        // Only its mipmapped copy is drawn, so the image itself is never uploaded.
        let usage = bevy::asset::RenderAssetUsages::MAIN_WORLD;
        let image = Image::new(size, TextureDimension::D3, voxels, format, usage);
        Ok(Scan { image: context.add_labeled_asset("Image", image), spacing: header.spacing, min, max })
    }

    fn extensions(&self) -> &[&str] {
        &["mhd", "MHD"]
    }
}

/// What is not a finite number counts as the least.
fn normalized(values: impl Iterator<Item = f32> + Clone) -> (TextureFormat, Vec<u8>, (f32, f32)) {
    let finite = values.clone().filter(|value| value.is_finite());
    let (min, max) = (finite.clone().reduce(f32::min).unwrap_or(0.0), finite.reduce(f32::max).unwrap_or(1.0));
    let share =
        |value: f32| Some((value - min) / (max - min)).filter(|share| share.is_finite()).unwrap_or(0.0);
    let voxels = values.flat_map(|value| f16::from_f32(share(value)).to_le_bytes());
    (TextureFormat::R16Float, voxels.collect(), (min, max))
}

/// `name`, from the folder of `header`. If the game itself has reached outside the asset folder for the
/// header, the name may not leave the header's.
fn beside(header: &Path, name: &str) -> Option<PathBuf> {
    let mut path = header.parent()?.to_owned();
    let is_inside = path.components().all(|part| matches!(part, Component::Normal(_)));
    let mut depth = if is_inside { path.components().count() } else { 0 };
    for part in Path::new(&name.replace('\\', "/")).components() {
        match part {
            Component::CurDir => {}
            Component::Normal(part) if !part.as_encoded_bytes().contains(&b':') => {
                path.push(part);
                depth += 1;
            }
            Component::ParentDir => {
                depth = depth.checked_sub(1)?;
                path.pop();
            }
            _ => return None,
        }
    }
    Some(path)
}

/// The voxels of a data file. As an asset of its own it can be measured before it is read, and reloads.
#[derive(Asset, TypePath)]
struct Raw(Vec<u8>);

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Part {
    skip: Option<u64>,
    length: u64,
}

#[derive(TypePath)]
struct RawLoader;

impl AssetLoader for RawLoader {
    type Asset = Raw;
    type Settings = Part;
    type Error = BevyError;

    async fn load(&self, reader: &mut dyn Reader, part: &Part, _: &mut LoadContext<'_>) -> Result<Raw> {
        let file = reader.seekable()?;
        let (found, needed) =
            (file.seek(SeekFrom::End(0)).await?, part.length.saturating_add(part.skip.unwrap_or(0)));
        if found < needed {
            return Err(
                format!("the data file is cut short: it has {found} bytes, and needs {needed}").into()
            );
        }
        file.seek(SeekFrom::Start(part.skip.unwrap_or(found - part.length))).await?;
        let mut data = vec![0; part.length as usize];
        file.read_exact(&mut data).await?;
        Ok(Raw(data))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_volumes_data_file_cannot_leave_the_asset_folder() {
        for (header, name, found) in [
            ("scans/a.mhd", "a#1.raw", Some("scans/a#1.raw")),
            ("scans/a.mhd", r"..\data\.\a.raw", Some("data/a.raw")),
            ("scans/a.mhd", "../../a.raw", None),
            ("a.mhd", "b/../../a.raw", None),
            ("a.mhd", "/a.raw", None),
            ("a.mhd", r"C:\a.raw", None),
            ("a.mhd", "embedded://a.raw", None),
            ("/scans/a.mhd", "a.raw", Some("/scans/a.raw")),
            ("/scans/a.mhd", "../a.raw", None),
        ] {
            assert_eq!(beside(Path::new(header), name), found.map(PathBuf::from), "{name}");
        }
    }
}
