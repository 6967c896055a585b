// What the techniques cut away from a surface. Every pass asks this, and so do mirrors.
//
// Under MSAA, `pipeline.rs` sets `VENEER_SOFT_HOLES`, and a pixel can be covered in part.

import bevy_pbr::render::pbr_types;
import package::{
    surface::{material, point::{Point, dither}},
    texture::texgen::texgen::Lookups,
};

// The fraction of the pixel that is left.
fn coverage(point: Point, lookups: Lookups) -> f32 {
    @if(VENEER_HOLES) return package::relief::lattice::lattice::coverage(point, lookups);
    @else return 1.0;
}

// A prepass keeps only whole pixels, because it cannot tell which samples the main pass will cover.
fn is_hole(covered: f32) -> bool {
    @if(PREPASS_PIPELINE) return covered < 1.0;
    @else return covered == 0.0;
}

// Puts the coverage into the lit colour's alpha.
fn with_coverage(color: vec4<f32>, covered: f32, pixel: vec2<f32>) -> vec4<f32> {
    @if(VENEER_HOLE_SAMPLES) {
        // GPUs round an alpha to samples in different ways, but agree on a whole number of them.
        let samples = f32(constants::VENEER_HOLE_SAMPLES);
        return vec4(color.rgb, floor(saturate(color.a) * covered * samples + dither(pixel)) / samples);
    } @else {
        let is_premultiplied = material::alpha_mode() == pbr_types::STANDARD_MATERIAL_FLAGS_ALPHA_MODE_PREMULTIPLIED;
        return color * select(vec4(1.0, 1.0, 1.0, covered), vec4(covered), is_premultiplied);
    }
}
