//! Converts a picture of the surroundings to another layout.
//!
//! `cargo run --example convert_environment -- beach.hdr cross.png --to horizontal-cross`

use std::{
    error::Error,
    fs::{File, OpenOptions},
    io::{Cursor, Read, Write},
    path::{Path, PathBuf},
    process::ExitCode,
};

use bevy::{color::Srgba, math::UVec2};
use clap::Parser;
use image::{ColorType, DynamicImage, ImageFormat, ImageReader, Rgba32FImage};
use veneer_math::environment::{
    Arrangement, FaceNaming, Layout, LayoutError, Reduced, convert, convert_arranged, face_name_candidates,
    sphere_map_from_photograph, stack_faces,
};

/// Converts a picture of the surroundings to another layout.
#[derive(Parser)]
struct Flags {
    /// A PNG, JPEG, HDR or EXR file
    input: PathBuf,
    /// Its extension chooses the format
    output: PathBuf,
    /// The output's layout
    #[arg(long, value_parser = layout)]
    to: Layout,
    /// The input's layout [default: found from its shape and its seams]
    #[arg(long, value_parser = layout, group = "kind")]
    from: Option<Layout>,
    /// The input is one of six faces, whose names differ by a number, or a word such as `posx` or `right`
    #[arg(long, group = "kind")]
    faces: bool,
    /// The input is an ordinary photograph, from which plausible surroundings are faked
    #[arg(long, group = "kind")]
    photograph: bool,
    /// The output's width [default: one that keeps the input's detail]
    #[arg(long, value_parser = clap::value_parser!(u32).range(6..=16384))]
    width: Option<u32>,
    /// Replace the output if it exists
    #[arg(long)]
    overwrite: bool,
}

fn layout(name: &str) -> Result<Layout, String> {
    let names: Vec<_> = Layout::ALL.iter().map(|layout| layout.name()).collect();
    Layout::named(name).ok_or_else(|| format!("expected one of {}", names.join(", ")))
}

fn main() -> ExitCode {
    let Err(error) = run(&Flags::parse()) else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

fn run(flags: &Flags) -> Result<(), Box<dyn Error>> {
    let output = flags.output.display();
    if flags.output.exists() && !flags.overwrite {
        return Err(format!("{output} exists. Pass --overwrite to replace it").into());
    }
    let format = ImageFormat::from_path(&flags.output)?;
    let (source, from) = if flags.faces {
        read_faces(&flags.input)?
    } else if flags.photograph {
        let photograph = read(&flags.input)?;
        (sphere_map_from_photograph(&photograph, photograph.height())?, Stored::Layout(Layout::Sphere))
    } else {
        let source = read(&flags.input)?;
        let stated = flags.from.or_else(|| layout_in_header(&flags.input));
        let from = stated.map_or_else(|| detect(&source), |layout| Ok(Stored::Layout(layout)))?;
        (source, from)
    };
    let width = |across| flags.width.unwrap_or(source.width().div_ceil(across) * flags.to.faces_across());
    let converted = match from {
        Stored::Layout(from) => convert(&source, from, flags.to, width(from.faces_across()))?,
        Stored::Cube(from) => convert_arranged(&source, from, flags.to, width(from.grid().x))?,
    };
    let bytes = encode(converted, format)?;
    let file = OpenOptions::new()
        .write(true)
        .create_new(!flags.overwrite)
        .create(true)
        .truncate(true)
        .open(&flags.output);
    Ok(file
        .and_then(|mut file| file.write_all(&bytes))
        .map_err(|error| format!("cannot write {output}: {error}"))?)
}

/// How the input holds the surroundings.
enum Stored {
    Layout(Layout),
    Cube(Arrangement),
}

fn layout_in_header(path: &Path) -> Option<Layout> {
    let mut header = Vec::new();
    File::open(path).ok()?.take(Layout::OPENEXR_HEADER_BYTES as u64).read_to_end(&mut header).ok()?;
    Layout::in_openexr_header(&header)
}

fn detect(image: &Rgba32FImage) -> Result<Stored, LayoutError> {
    match Layout::recognize(UVec2::from(image.dimensions())) {
        Ok(layout) if layout.cells().is_none() => Ok(Stored::Layout(layout)),
        _ => Ok(Stored::Cube(Reduced::of_image(image)?.detect()?.arrangement)),
    }
}

fn read_faces(one_face: &Path) -> Result<(Rgba32FImage, Stored), Box<dyn Error>> {
    let sets = face_name_candidates(one_face.file_name().and_then(|name| name.to_str()).unwrap_or_default());
    let exists = |name: &&String| one_face.with_file_name(name).exists();
    // If no set is complete, reading the fullest one reports the file that is missing.
    let names = sets.iter().min_by_key(|names| 6 - names.iter().filter(exists).count());
    let names = names.ok_or("the input's name tells no side")?;
    let [a, b, c, d, e, f] = names.each_ref().map(|name| read(&one_face.with_file_name(name)));
    let faces = [a?, b?, c?, d?, e?, f?];
    let detected =
        Reduced::of_faces(&faces, FaceNaming::of(names.each_ref().map(String::as_str)))?.detect()?;
    Ok((stack_faces(&faces)?, Stored::Cube(detected.arrangement)))
}

/// In linear light. Files of integers hold sRGB.
fn read(path: &Path) -> Result<Rgba32FImage, String> {
    let decode =
        || -> Result<_, Box<dyn Error>> { Ok(ImageReader::open(path)?.with_guessed_format()?.decode()?) };
    let image = decode().map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    let is_linear = matches!(image.color(), ColorType::Rgb32F | ColorType::Rgba32F);
    Ok(if is_linear { image.to_rgba32f() } else { mapped(image.to_rgba32f(), Srgba::gamma_function) })
}

fn encode(image: Rgba32FImage, format: ImageFormat) -> image::ImageResult<Vec<u8>> {
    let image: DynamicImage = match format {
        ImageFormat::Hdr | ImageFormat::OpenExr => DynamicImage::from(image).to_rgb32f().into(),
        _ => DynamicImage::from(mapped(image, Srgba::gamma_function_inverse)).to_rgb8().into(),
    };
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).map(|()| bytes.into_inner())
}

fn mapped(mut image: Rgba32FImage, curve: fn(f32) -> f32) -> Rgba32FImage {
    image
        .pixels_mut()
        .for_each(|pixel| pixel.0[..3].iter_mut().for_each(|channel| *channel = curve(*channel)));
    image
}
