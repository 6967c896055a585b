//! Loading MetaImage files.

use std::{
    io::SeekFrom,
    path::{Component, Path, PathBuf},
    sync::Arc,
};

use bevy::{
    asset::{AssetLoader, AssetPath, AsyncReadExt, AsyncSeekExt, LoadContext, io::Reader},
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use half::f16;
use serde::{Deserialize, Serialize};
use veneer_math::volume::{MetaImage, MetaVolume};

use crate::encoding;

pub(crate) fn plugin(app: &mut App) {
    app.init_asset::<Scan>()
        .register_asset_reflect::<Scan>()
        .init_asset::<Raw>()
        .register_asset_loader(ScanLoader)
        .register_asset_loader(RawLoader);
}

/// A MetaImage volume: a `.mha` file, or a `.mhd` header and its data files. See [`Volume`](crate::Volume).
///
/// The voxels may be integers of 8 to 64 bits or floats, in either byte order, and may be compressed. They are
/// reordered so that the directions in the header run along x, y and z. Data files are looked for from the
/// header's folder, and may not lie outside the asset folder.
#[derive(Asset, Reflect, Clone, Debug)]
#[type_path = "bevy_veneer::source::scan"]
#[non_exhaustive]
#[doc(alias("MetaImage", "mhd", "mha"))]
pub struct Scan {
    /// A 3D image whose one channel runs from 0 to 1. Its asset label is `Image`.
    #[dependency]
    pub image: Handle<Image>,
    /// The size of one voxel, usually in millimetres.
    pub spacing: Vec3,
    /// The value in the file that is 0 in the image: the lowest one, or 0 for unsigned bytes.
    pub min: f32,
    /// The value in the file that is 1 in the image: the highest one, or 255 for unsigned bytes.
    pub max: f32,
    /// The columns are the true directions of the image's axes. It is the identity unless the scan is oblique,
    /// and it never mirrors. It is not applied when the volume is drawn.
    pub direction: Mat3,
}

#[derive(TypePath)]
struct ScanLoader;

impl AssetLoader for ScanLoader {
    type Asset = Scan;
    type Settings = ();
    type Error = BevyError;

    async fn load(&self, reader: &mut dyn Reader, (): &(), context: &mut LoadContext<'_>) -> Result<Scan> {
        let start = encoding::read_up_to(reader, MetaImage::LONGEST_HEADER).await?;
        let header = Arc::new(MetaImage::from_bytes(&start)?);
        let mut data = Vec::new();
        if header.data_files().is_empty() {
            let stored = read_stored(reader, &header).await?;
            header.unpack(stored, &mut data)?;
        }
        for name in header.data_files() {
            let path = beside(context.path().path(), name)
                .ok_or_else(|| format!("its data file {name:?} lies outside the asset folder"))?;
            let path = AssetPath::from(path).with_source(context.path().source().clone_owned());
            let shared = header.clone();
            let loading = context
                .load_builder()
                .with_settings(move |settings: &mut RawSettings| settings.header = Some(shared.clone()));
            let Raw(stored) = loading.load_value::<Raw>(path).await?.take();
            header
                .unpack(stored, &mut data)
                .map_err(|error| format!("in its data file {name:?}, {error}"))?;
        }

        let volume = MetaVolume::new(&header, data)?;
        let (spacing, direction) = (volume.spacing, volume.direction);
        let UVec3 { x: width, y: height, z: depth_or_array_layers } = volume.size;
        let (format, voxels, (min, max)) = match header.is_bytes() {
            true => (TextureFormat::R8Unorm, volume.data, (0.0, 255.0)),
            false => normalized(volume.values()),
        };
        let size = Extent3d { width, height, depth_or_array_layers };
        // Only its mipmapped copy is drawn, so the image itself is never uploaded.
        let usage = bevy::asset::RenderAssetUsages::MAIN_WORLD;
        let image = Image::new(size, TextureDimension::D3, voxels, format, usage);
        Ok(Scan { image: context.add_labeled_asset("Image", image), spacing, min, max, direction })
    }

    fn extensions(&self) -> &[&str] {
        // Bevy compares extensions exactly when a load is untyped or has a label.
        &[
            "mhd", "mhD", "mHd", "mHD", "Mhd", "MhD", "MHd", "MHD", "mha", "mhA", "mHa", "mHA", "Mha", "MhA",
            "MHa", "MHA",
        ]
    }
}

/// What is not a finite number counts as the least.
fn normalized(values: impl Iterator<Item = f32> + Clone) -> (TextureFormat, Vec<u8>, (f32, f32)) {
    let finite = values.clone().filter(|value| value.is_finite());
    let (min, max) = (finite.clone().reduce(f32::min).unwrap_or(0.0), finite.reduce(f32::max).unwrap_or(1.0));
    // The difference of two extreme floats overflows in single precision.
    let (least, range) = (f64::from(min), f64::from(max) - f64::from(min));
    let fraction =
        |value: f32| Some(((f64::from(value) - least) / range) as f32).filter(|part| part.is_finite());
    let voxels = values.flat_map(|value| f16::from_f32(fraction(value).unwrap_or(0.0)).to_le_bytes());
    (TextureFormat::R16Float, voxels.collect(), (min, max))
}

/// `name`, from the folder of `header`. If the game itself has reached outside the asset folder for the
/// header, the name may not leave the header's.
fn beside(header: &Path, name: &str) -> Option<PathBuf> {
    let mut path = header.parent().filter(|_| !encoding::hides_dots(name))?.to_owned();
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

/// Reads only the part of a file that holds the voxels. Bevy's readers for the web and Android can seek too.
async fn read_stored(reader: &mut dyn Reader, header: &MetaImage) -> Result<Vec<u8>> {
    let file = reader.seekable()?;
    let range = header.stored_range(file.seek(SeekFrom::End(0)).await?)?;
    file.seek(SeekFrom::Start(range.start)).await?;
    let length = usize::try_from(range.end - range.start)?;
    let mut stored = Vec::new();
    stored.try_reserve_exact(length)?;
    stored.resize(length, 0);
    file.read_exact(&mut stored).await?;
    Ok(stored)
}

/// The stored voxels of a data file. As an asset of its own it can be measured before it is read, and reloads.
#[derive(Asset, TypePath)]
struct Raw(Vec<u8>);

#[derive(Default, Serialize, Deserialize)]
struct RawSettings {
    #[serde(skip)]
    header: Option<Arc<MetaImage>>,
}

#[derive(TypePath)]
struct RawLoader;

impl AssetLoader for RawLoader {
    type Asset = Raw;
    type Settings = RawSettings;
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        settings: &RawSettings,
        _: &mut LoadContext<'_>,
    ) -> Result<Raw> {
        let header = settings.header.as_deref().ok_or("a data file is loaded through its `.mhd` header")?;
        read_stored(reader, header).await.map(Raw)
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
            ("a.mhd", "%2E%2e/a.raw", None),
            ("a.mhd", r"C:\a.raw", None),
            ("a.mhd", "embedded://a.raw", None),
            ("/scans/a.mhd", "a.raw", Some("/scans/a.raw")),
            ("/scans/a.mhd", "../a.raw", None),
        ] {
            assert_eq!(beside(Path::new(header), name), found.map(PathBuf::from), "{name}");
        }
    }
}
