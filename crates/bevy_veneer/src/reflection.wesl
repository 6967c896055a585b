// A `Mirror`'s reflection, for the fragment shader of that mirror's own material. `sample_reflection` is public API.

import package::library::{mirror_fog, reflected_view};

@if(VENEER_REFLECTION_PLACEMENT) {
    // `material_input.rs` writes this for each view.
    struct Placement {
        // The texture's top left corner in the view's pixels, and its texels in each of those. If the texture is
        // flipped, the corner is on the right and x is negative.
        corner: vec2<f32>,
        scale: vec2<f32>,
        // How many of its texels are in use.
        size: vec2<f32>,
        // The height of the camera's picture, in the view's pixels.
        height: f32,
        // The mirror's tint, and its reflectivity in w.
        tint: vec4<f32>,
    }

    @group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_REFLECTION_TEXTURE)
    var reflection: texture_2d<f32>;
    @group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_REFLECTION_SAMPLER)
    var reflection_sampler: sampler;
    @group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_REFLECTION_PLACEMENT)
    var<uniform> placement: Placement;

    const MOST_SAMPLES: f32 = 32.0;
    const GOLDEN_ANGLE: f32 = 2.3999632;
}

// The reflection at a fragment's `@builtin(position)`, times the mirror's tint. Its alpha is the mirror's
// `reflectivity`, faded by `MirrorQuality`, or 0 where this view has no reflection, as beyond the last bounce.
//
// `offset` moves the lookup right and down, and `blur` is the radius of a disc that is averaged. Both are fractions of
// the picture's height, and together they can reach 0.05 beyond the mirror's outline.
fn sample_reflection(frag_coord: vec4<f32>, offset: vec2<f32>, blur: f32) -> vec4<f32> {
    @if(VENEER_REFLECTION_PLACEMENT) {
        let center = (frag_coord.xy + offset * vec2(sign(reflected_view::crop().x), 1.0) * placement.height - placement.corner) * placement.scale;
        let radius = max(blur, 0.0) * placement.height * abs(placement.scale);
        // A filtered sample covers about four texels.
        let count = clamp(ceil(radius.x * radius.y), 1.0, MOST_SAMPLES);
        var sum = vec3(0.0);
        for (var index = 0.0; index < count; index += 1.0) {
            let on_spiral = sqrt(index / count) * vec2(cos(index * GOLDEN_ANGLE), sin(index * GOLDEN_ANGLE));
            let texel = min(max(center + radius * on_spiral, vec2(0.5)), placement.size - 0.5);
            sum += textureSampleLevel(reflection, reflection_sampler, texel / vec2<f32>(textureDimensions(reflection)), 0.0).rgb;
        }
        return vec4(mirror_fog::tinted(sum / count, placement.tint.rgb, frag_coord.xyz), placement.tint.a);
    } @else {
        return vec4(0.0);
    }
}
