//! Detecting how a cross, a strip or six files hold a cube's faces.
//!
//! The main thread takes a few thousand samples along the faces' borders, and a task searches them for the arrangement
//! whose seams match. The answer is kept for as long as the image is.

use bevy::{
    asset::AssetPath,
    platform::collections::HashMap,
    prelude::*,
    tasks::{AsyncComputeTaskPool, Task, futures::check_ready},
};
use image::{GenericImageView, Rgba};
use veneer_math::environment::{Arrangement, FaceNaming, Layout, LayoutError, Reduced};

use super::{
    assets::{describe_asset, read_start},
    blocks::BlockReader,
    cubemap::StatedLayout,
    error::ImageError,
    source_image::{SourceImage, has_extension},
    texels::TexelReader,
};
use crate::diagnostics::ResolveError;

/// The arrangement that was chosen for an image, or for six.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct ChosenArrangement {
    pub arrangement: Arrangement,
    /// Whether the seams or the file's header told it. If not, it is the usual one.
    pub is_detected: bool,
}

type Answer = Result<ChosenArrangement, LayoutError>;

#[derive(Default)]
pub(super) struct Layouts(HashMap<Vec<AssetId<Image>>, Detection>);

struct Detection {
    size: UVec2,
    answer: Option<Answer>,
    task: Option<Task<Answer>>,
    /// Whether an image has changed since it was sampled.
    is_stale: bool,
}

fn ids(sources: &[Handle<Image>]) -> Vec<AssetId<Image>> {
    sources.iter().map(Handle::id).collect()
}

impl Layouts {
    /// The layout of the images. While a changed image is searched again, it is the earlier one, so that a picture
    /// which changes in every frame is still drawn.
    pub fn detect(
        &mut self,
        sources: &[Handle<Image>],
        images: &[SourceImage],
        server: &AssetServer,
    ) -> Result<StatedLayout, ResolveError> {
        let size = images[0].size();
        let has_no_cells = Layout::recognize(size).is_ok_and(|usual| usual.cells().is_none());
        if images.len() == 1 && (has_no_cells || images[0].texture_descriptor.size.depth_or_array_layers > 1)
        {
            return Ok(StatedLayout::Unknown);
        }
        let new = || Detection { size, answer: None, task: None, is_stale: true };
        let detection = self.0.entry(ids(sources)).or_insert_with(new);
        // A search is left to finish, or an image that changes in every frame might never get an answer.
        if (detection.task.is_none() || detection.size != size) && std::mem::take(&mut detection.is_stale) {
            let earlier = detection.answer.filter(|answer| answer.is_ok() && detection.size == size);
            let openexr = sources[0].path().filter(|_| {
                has_extension(&sources[0], "exr") && Layout::recognize(size) == Ok(Layout::VerticalStrip)
            });
            (detection.answer, detection.task) = match reduce(sources, images) {
                Ok(reduced) => {
                    let search = search(reduced, openexr.cloned(), server.clone());
                    (earlier, Some(AsyncComputeTaskPool::get().spawn(search)))
                }
                Err(error) => (Some(Err(error)), None),
            };
            detection.size = size;
        }
        let chosen = detection.answer.ok_or(ResolveError::Pending)?;
        let chosen =
            chosen.map_err(|error| ImageError::from(error).of(&describe_asset(&sources[0], "image")))?;
        Ok(StatedLayout::Arranged(chosen.arrangement))
    }

    pub fn chosen(&self, sources: &[Handle<Image>]) -> Option<ChosenArrangement> {
        self.0.get(&ids(sources))?.answer?.ok()
    }

    /// Whether a search is under way for a cubemap whose first image is `source`.
    pub fn is_searching(&self, source: AssetId<Image>) -> bool {
        self.0.iter().any(|(sources, detection)| sources[0] == source && detection.task.is_some())
    }

    /// Takes the finished searches' answers, and calls `on_change` with the first image of each that replaces another,
    /// or that is out of date already.
    pub fn poll(&mut self, mut on_change: impl FnMut(AssetId<Image>)) {
        for (sources, detection) in &mut self.0 {
            let Some(answer) = detection.task.as_mut().and_then(check_ready) else { continue };
            detection.task = None;
            if detection.answer.replace(answer).is_some_and(|earlier| earlier != answer || detection.is_stale)
            {
                on_change(sources[0]);
            }
        }
    }

    pub fn invalidate(&mut self, changed: AssetId<Image>) {
        self.0.iter_mut().for_each(|(sources, detection)| detection.is_stale |= sources.contains(&changed));
    }

    pub fn forget(&mut self, removed: AssetId<Image>) {
        self.0.retain(|sources, _| !sources.contains(&removed));
    }
}

fn reduce(sources: &[Handle<Image>], images: &[SourceImage]) -> Result<Reduced, LayoutError> {
    let mut readers: Vec<Colors> = images.iter().copied().map(Colors::new).collect();
    if readers.iter().any(|reader| matches!(reader, Colors::Unreadable(_))) {
        readers = images.iter().map(|image| Colors::Unreadable(image.size())).collect();
    }
    match <&[Colors; 6]>::try_from(&readers[..]) {
        Ok(faces) => {
            let name = |index: usize| sources[index].path()?.path().file_name()?.to_str();
            Reduced::of_faces(
                faces,
                FaceNaming::of(std::array::from_fn(|index| name(index).unwrap_or_default())),
            )
        }
        Err(_) => Reduced::of_image(&readers[0]),
    }
}

async fn search(reduced: Reduced, openexr: Option<AssetPath<'static>>, server: AssetServer) -> Answer {
    // Bevy's loader drops the header, so it is read again.
    if let Some(path) = openexr
        && let Some(header) = read_start(&server, &path, Layout::OPENEXR_HEADER_BYTES).await
        && let Some(arrangement) = Layout::in_openexr_header(&header).and_then(Arrangement::of)
    {
        return Ok(ChosenArrangement { arrangement, is_detected: true });
    }
    let detected = reduced.detect()?;
    Ok(ChosenArrangement { arrangement: detected.arrangement, is_detected: detected.is_from_seams })
}

/// An image's linear colours.
enum Colors<'a> {
    Plain(TexelReader<'a>),
    Compressed(BlockReader<'a>),
    /// The CPU cannot read an image of this size. It reads as one colour, which gets the usual layout.
    Unreadable(UVec2),
}

impl<'a> Colors<'a> {
    fn new(source: SourceImage<'a>) -> Self {
        let plain = || {
            let mut reader = TexelReader::new(source)?;
            reader.srgb = reader.holds_srgb;
            Some(Self::Plain(reader))
        };
        let readable = || BlockReader::new(source.image).map(Self::Compressed).or_else(plain);
        (!source.is_written_by_gpu()).then(readable).flatten().unwrap_or(Self::Unreadable(source.size()))
    }
}

impl GenericImageView for Colors<'_> {
    type Pixel = Rgba<f32>;

    fn dimensions(&self) -> (u32, u32) {
        match self {
            Self::Plain(reader) => reader.dimensions(),
            Self::Compressed(reader) => reader.dimensions(),
            Self::Unreadable(size) => (*size).into(),
        }
    }

    fn get_pixel(&self, x: u32, y: u32) -> Rgba<f32> {
        match self {
            Self::Plain(reader) => reader.get_pixel(x, y),
            Self::Compressed(reader) => reader.get_pixel(x, y),
            Self::Unreadable(_) => Rgba([1.0; 4]),
        }
    }
}
