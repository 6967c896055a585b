use bevy::{prelude::*, render::render_resource::TextureFormat};
use bevy_veneer::{Combine, Filter, Mipmaps, prelude::*};
use serde::Deserialize;

use super::Swatch;
use crate::fixtures::*;

#[derive(Deserialize)]
struct Case {
    id: u32,
    mode: String,
    fragment: [f32; 4],
    texel_u8: Vec<u8>,
    constant: [f32; 4],
    color: [f32; 4],
}

#[test]
fn every_mode_combines_as_opengl_does() {
    let mut swatch = Swatch::new();
    for case in super::cases::<Case>("texenv.json") {
        let combine = match case.mode.as_str() {
            "REPLACE" => Combine::Replace,
            "MODULATE" => Combine::Modulate,
            "DECAL" => Combine::Decal,
            "BLEND" => Combine::Blend(LinearRgba::from_f32_array(case.constant).into()),
            "ADD" => Combine::Add,
            other => panic!("case {}: unknown mode {other}", case.id),
        };
        // The image's other texel is transparent if it has an alpha channel, whatever the first one's alpha.
        let texels = match case.texel_u8[..] {
            [red, green, blue, alpha] => [[red, green, blue, alpha], [0; 4]],
            _ => [[case.texel_u8[0], case.texel_u8[1], case.texel_u8[2], 255]; 2],
        };
        let image = swatch.app.add_asset(image(UVec2::new(2, 1), TextureFormat::Rgba8Unorm, |st| {
            texels[usize::from(st.x > 0.5)]
        }));
        let layer = Layer::image(image)
            .with_combine(combine)
            .with_coordinates(TexGen::planar(Vec4::W * 0.25, Vec4::W * 0.5))
            .with_sampling(Sampling::filtered(Filter::Nearest).with_mipmaps(Mipmaps::Off));
        swatch.check(case.id, case.fragment, layer, case.color, 2.0);
    }
}
