use bevy::{
    image::ToExtents,
    prelude::*,
    render::render_resource::{TextureDimension, TextureFormat},
};
use bevy_veneer::{Combine, Filter, Mipmaps, Wrap, prelude::*};
use serde::Deserialize;

use super::Swatch;

#[derive(Deserialize)]
struct File {
    textures: Vec<Texture>,
    cases: Vec<Case>,
}

#[derive(Deserialize)]
struct Texture {
    levels: Vec<Level>,
}

#[derive(Deserialize)]
struct Level {
    width: u32,
    height: u32,
    texels_u8: Vec<[u8; 4]>,
}

#[derive(Deserialize)]
struct Case {
    id: u32,
    texture: usize,
    wrap_s: String,
    wrap_t: String,
    border: [f32; 4],
    min_filter: String,
    mag_filter: String,
    lod: f32,
    st: [f32; 2],
    color: [f32; 4],
}

impl Texture {
    fn size(&self) -> UVec2 {
        UVec2::new(self.levels[0].width, self.levels[0].height)
    }

    fn image(&self) -> Image {
        let mut image = Image::new_uninit(
            self.size().to_extents(),
            TextureDimension::D2,
            TextureFormat::Rgba8Unorm,
            default(),
        );
        image.texture_descriptor.mip_level_count = self.levels.len() as u32;
        image.data =
            Some(self.levels.iter().flat_map(|level| level.texels_u8.as_flattened()).copied().collect());
        image
    }
}

impl Case {
    fn sampling(&self) -> Sampling {
        let wrap = |name: &str| match name {
            "REPEAT" => Wrap::Repeat,
            "MIRRORED_REPEAT" => Wrap::Mirror,
            "CLAMP_TO_EDGE" => Wrap::Clamp,
            "CLAMP_TO_BORDER" => Wrap::Border,
            other => panic!("case {}: unknown wrap {other}", self.id),
        };
        let filter =
            |name: &str| if name.starts_with("NEAREST") { Filter::Nearest } else { Filter::Bilinear };
        let mipmaps = match self.min_filter.split_once("_MIPMAP_") {
            None => Mipmaps::Off,
            Some((_, "NEAREST")) => Mipmaps::Nearest,
            Some(_) => Mipmaps::Linear,
        };
        Sampling::filtered(filter(&self.min_filter))
            .with_magnify(filter(&self.mag_filter))
            .with_mipmaps(mipmaps)
            .with_wraps(wrap(&self.wrap_s), wrap(&self.wrap_t))
            .with_border(LinearRgba::from_f32_array(self.border))
    }
}

/// The cases with a border go through the shader's own filters, and the others through the GPU's.
#[test]
fn every_wrap_and_filter_samples_as_opengl_does() {
    let File { textures, cases } = super::read("sampling.json");
    assert!(!cases.is_empty());
    let mut swatch = Swatch::new();
    let images: Vec<Handle<Image>> =
        textures.iter().map(|texture| swatch.app.add_asset(texture.image())).collect();
    for case in cases {
        // The pixel is one unit wide, and spans 2^lod texels.
        let span =
            if case.lod > 0.0 { case.lod.exp2() } else { 0.5 } / textures[case.texture].size().as_vec2();
        let layer = Layer::image(images[case.texture].clone())
            .with_combine(Combine::Replace)
            .with_coordinates(TexGen::planar(
                Vec4::new(span.x, 0.0, 0.0, case.st[0]),
                Vec4::new(0.0, span.y, 0.0, case.st[1]),
            ))
            .with_sampling(case.sampling());
        swatch.check(case.id, [1.0; 4], layer, case.color, 3.0);
    }
}
