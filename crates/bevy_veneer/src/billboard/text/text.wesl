// Draws a text on its quad, from the curves of its glyphs. `grid.rs` and `curves.rs` describe what it reads.
//
// A glyph's coverage of a pixel is an area. Each curve adds the part of the pixel that lies to its left, or takes it
// away, by whether the curve runs down or up, and what remains is inside the glyph. That is a box filter, which keeps a
// letter's weight the same wherever it falls among the pixels, and whose edge is one pixel wide at any size.
//
// Lengths are in font pixels from the top left corner of the text's box.

import package::{
    billboard::billboard::{Corner, Part, group_flip, is_view_mirrored},
    surface::parameters::parameter,
};

@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_TEXT_STORAGE) var text_storage: texture_2d<u32>;

fn setting(index: u32) -> vec4<f32> {
    return parameter(constants::VENEER_TEXT + index);
}

fn tint() -> vec4<f32> {
    return setting(0u);
}

fn corner(uv: vec2<f32>) -> Corner {
    let quad = setting(1u);
    let anchor_and_size = setting(2u);
    let pixel_size = setting(3u).x;
    let position = (quad.xy + uv * quad.zw - anchor_and_size.xy) * vec2(pixel_size, -pixel_size);
    let is_flipped = (setting(3u).z != 0.0 && is_view_mirrored()) != (group_flip() < 0.0);
    let part = Part(vec3(0.0), anchor_and_size.zw * pixel_size, 0.0);
    return Corner(vec3(position, 0.0), vec2(select(uv.x, 1.0 - uv.x, is_flipped), uv.y), part, vec4(0.0), vec4(1.0));
}

fn texel(index: u32) -> vec4<u32> {
    return textureLoad(text_storage, vec2(index % 2048u, index / 2048u), 0);
}

fn word(list: u32, index: u32) -> u32 {
    return texel(list + index / 4u)[index % 4u];
}

// A quadratic curve that does not turn back in x or in y. At t, it is at `start + t * (2 * pull + t * bend)`.
struct Curve {
    start: vec2<f32>,
    end: vec2<f32>,
    pull: vec2<f32>,
    bend: vec2<f32>,
}

fn point_at(curve: Curve, t: f32) -> vec2<f32> {
    return curve.start + t * (2.0 * curve.pull + t * curve.bend);
}

// Where the curve is at `y`. This form of the quadratic formula holds for a straight line too.
fn parameter_at(curve: Curve, y: f32) -> f32 {
    let rise = y - curve.start.y;
    let root = sqrt(max(curve.pull.y * curve.pull.y + curve.bend.y * rise, 0.0));
    return saturate(abs(rise) / max(abs(curve.pull.y) + root, 1e-12));
}

// The signed area to the left of a line, in the pixel from 0 to 1. The line lies within that range of y.
fn area_left_of_line(a: vec2<f32>, b: vec2<f32>) -> f32 {
    let x = vec2(a.x, b.x);
    let integral = 0.5 * saturate(x) * saturate(x) + max(x - 1.0, vec2(0.0));
    let is_upright = abs(b.x - a.x) < 1e-2;
    let mean = select((integral.y - integral.x) / select(b.x - a.x, 1.0, is_upright), saturate(0.5 * (a.x + b.x)), is_upright);
    return mean * (b.y - a.y);
}

// The same for a curve about the centre of a pixel of this size. Two lines stand for its part in the pixel's row.
fn area_left_of_curve(curve: Curve, pixel: vec2<f32>) -> f32 {
    let y = clamp(vec2(curve.start.y, curve.end.y), vec2(-0.5 * pixel.y), vec2(0.5 * pixel.y));
    if y.x == y.y || max(curve.start.x, curve.end.x) <= -0.5 * pixel.x {
        return 0.0;
    }
    if min(curve.start.x, curve.end.x) >= 0.5 * pixel.x {
        return (y.y - y.x) / pixel.y;
    }
    let t = vec2(parameter_at(curve, y.x), parameter_at(curve, y.y));
    let first = vec2(point_at(curve, t.x).x, y.x) / pixel + 0.5;
    let middle = point_at(curve, 0.5 * (t.x + t.y)) / pixel + 0.5;
    let last = vec2(point_at(curve, t.y).x, y.y) / pixel + 0.5;
    return area_left_of_line(first, middle) + area_left_of_line(middle, last);
}

// The distance from the origin, by Newton's method from the nearest point of the curve's chord.
fn distance_to_curve(curve: Curve) -> f32 {
    let chord = curve.end - curve.start;
    var t = saturate(-dot(curve.start, chord) / max(dot(chord, chord), 1e-12));
    for (var step = 0u; step < 3u; step++) {
        let point = point_at(curve, t);
        let tangent = 2.0 * (curve.pull + t * curve.bend);
        let speed = dot(tangent, tangent);
        t = saturate(t - dot(point, tangent) / max(speed + 2.0 * dot(point, curve.bend), 0.5 * speed + 1e-12));
    }
    return min(length(point_at(curve, t)), min(length(curve.start), length(curve.end)));
}

// Gives a glyph's coverage of the pixel at `position`, and the distance to its nearest curve if that is less than `reach`.
fn measure_glyph(bounds: vec4<f32>, curves: vec2<u32>, position: vec2<f32>, pixel: vec2<f32>, reach: f32) -> vec2<f32> {
    let origin = bounds.xy - position;
    var area = 0.0;
    var nearest = reach;
    for (var index = curves.x; index < curves.y; index++) {
        let words = texel(index);
        let start = origin + unpack2x16unorm(words.x) * bounds.zw;
        let end = origin + unpack2x16unorm(words.z) * bounds.zw;
        if min(start.y, end.y) > max(0.5 * pixel.y, nearest) {
            break;
        }
        let control = origin + unpack2x16unorm(words.y) * bounds.zw;
        let curve = Curve(start, end, control - start, (end - control) - (control - start));
        area += area_left_of_curve(curve, pixel);
        if length(max(max(min(start, end), -max(start, end)), vec2(0.0))) < nearest {
            nearest = min(nearest, distance_to_curve(curve));
        }
    }
    return vec2(min(abs(area), 1.0), nearest);
}

fn premultiplied(color: vec4<f32>) -> vec4<f32> {
    return vec4(color.rgb * color.a, color.a);
}

// The letters with their outline, premultiplied. Coverages add up, so that no seam shows where letters join.
fn letters_at(position: vec2<f32>, whole_pixel: vec2<f32>) -> vec4<f32> {
    let block = u32(setting(3u).y);
    let placement = bitcast<vec4<f32>>(texel(block));
    let counts = texel(block + 1u);
    let cell = (position - placement.xy) * placement.zw;
    if any(cell < vec2(0.0)) || any(cell >= vec2<f32>(counts.xy)) {
        return vec4(0.0);
    }
    let pixel = min(whole_pixel, vec2(2.0 * bitcast<f32>(counts.w)));
    let blur = 0.5 * (pixel.x + pixel.y);
    let outline_width = setting(3u).w;
    var nearest = select(0.0, outline_width + 0.5 * blur, outline_width > 0.0);
    var color = vec4(0.0);
    var coverage = 0.0;

    let list = block + 2u + 2u * counts.z;
    let cell_index = u32(cell.y) * counts.x + u32(cell.x);
    let first = word(list, cell_index);
    // The bound keeps the loop short if a text that is being replaced still points at a block that another has taken.
    let count = min(word(list, cell_index + 1u) - first, 64u);
    for (var entry = first; entry < first + count; entry++) {
        let glyph = block + 2u + 2u * word(list, entry);
        let bounds = bitcast<vec4<f32>>(texel(glyph));
        let gap = max(bounds.xy - position, position - bounds.xy - bounds.zw);
        if all(gap < max(0.5 * pixel, vec2(nearest))) {
            let words = texel(glyph + 1u);
            let measured = measure_glyph(bounds, vec2(words.x, min(words.y, words.x + 4096u)), position, pixel, nearest);
            color += measured.x * premultiplied(vec4(unpack2x16float(words.z), unpack2x16float(words.w)));
            coverage += measured.x;
            nearest = measured.y;
        }
    }
    // An outline that is thinner than a pixel cannot cover more of one than its width on both sides of a stroke.
    let outlined = min(saturate((outline_width - nearest) / blur + 0.5), coverage + 2.0 * outline_width / blur);
    return color / max(coverage, 1.0) + premultiplied(setting(4u)) * max(outlined - coverage, 0.0);
}

fn plate_at(position: vec2<f32>, pixel: vec2<f32>) -> vec4<f32> {
    let half_size = setting(6u).xy;
    let radius = clamp(setting(6u).z, 0.0, min(half_size.x, half_size.y));
    let beyond = abs(position - 0.5 * setting(2u).zw) - half_size;
    let sides = saturate(0.5 - beyond / pixel);
    let in_corner = beyond + radius;
    let rounded = saturate(0.5 - (length(in_corner) - radius) / (0.5 * (pixel.x + pixel.y)));
    return premultiplied(setting(5u)) * select(sides.x * sides.y, min(sides.x * sides.y, rounded), all(in_corner > vec2(0.0)));
}

// It takes derivatives.
fn color_at(uv: vec2<f32>) -> vec4<f32> {
    let quad = setting(1u);
    let dx = dpdx(uv);
    let dy = dpdy(uv);
    @if(VENEER_TEXT_JITTERED) {
        // The camera gathers a pixel's area over many frames.
        let width = 0.125;
    } @else {
        let width = 1.0;
    }
    let pixel = max(width * sqrt(dx * dx + dy * dy) * quad.zw, vec2(1e-6));
    let position = quad.xy + uv * quad.zw;
    let letters = letters_at(position, pixel);
    let color = letters + plate_at(position, pixel) * (1.0 - letters.a);
    let tinted = vec4(color.rgb / max(color.a, 1e-6), color.a) * tint();
    @if(VENEER_PREMULTIPLIED) return premultiplied(tinted);
    @else return tinted;
}
