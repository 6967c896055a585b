// Reads a `Mirror`'s mask, which is placed as the material's own textures are.

import package::{
    surface::point::{Point, linear_to_srgb},
    texture::{sampling::sampling, texgen::texgen},
};

fn value(mask: texture_2d<f32>, filtering: sampler, point: Point, repeat: vec2<f32>, is_srgb: bool) -> f32 {
    @if(VENEER_TEXGEN) {
        let mapped = texgen::with_ends(texgen::at_fragment(point, texgen::ENTITY_MAPPING, point.interpolated[0]), vec2(false));
        let texel = sampling::sample(mask, filtering, sampling::SAMPLER_ONLY, texgen::repeated(mapped, repeat)).rgb * mapped.coverage;
    } @else {
        let texel = textureSample(mask, filtering, point.uv * repeat).rgb;
    }
    return saturate(select(texel, linear_to_srgb(texel), is_srgb).r);
}
