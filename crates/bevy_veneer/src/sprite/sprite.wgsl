#define_import_path bevy_veneer::sprite

#import bevy_pbr::mesh_view_bindings::view
#import bevy_render::maths::PI_2
#import bevy_veneer::{
    billboard::Part,
    bindings::{sprite_records, sprite_sheet, surface},
    point::{cofactors, linear_part, now, toward_eye},
}

// A level is not used where a frame would be fewer texels than this across.
const SMALLEST_FRAME: f32 = 8.0;

struct Corner {
    position: vec3<f32>,
    // Within the frame.
    uv: vec2<f32>,
    part: Part,
    // Its first texel, and its size.
    frame: vec4<f32>,
    tint: vec4<f32>,
}

// The UVs of the six vertices of a quad.
fn corner_of_quad(index: u32) -> vec2<f32> {
    return vec2<f32>((vec2(0x2cu, 0x32u) >> vec2(index)) & vec2(1u));
}

fn wrapped(index: f32, count: u32) -> u32 {
    return min(u32(index - floor((index + 0.5) / f32(count)) * f32(count)), count - 1u);
}

fn frame_of(first: u32, phase: f32, origin: vec3<f32>, world_from_mesh: mat4x4<f32>) -> u32 {
    let flipbook = surface.sprite.flipbook;
    let turned_pages = floor((now() + phase) * surface.sprite.rate);
    let page = select(u32(clamp(turned_pages, 0.0, f32(flipbook.x - 1u))), wrapped(turned_pages, flipbook.x), flipbook.z != 0u);

    let directions = surface.sprite.directions;
    let axes = linear_part(world_from_mesh);
    let eye = toward_eye(origin) * cofactors(axes) * sign(determinant(axes));
    let turns = atan2(eye.x, select(eye.z, 1e-12, eye.z == 0.0)) / PI_2 * select(-1.0, 1.0, directions.w != 0u);
    let side = wrapped(round(turns * f32(directions.x)) + f32(directions.z), directions.x);
    return first + page * flipbook.y + side * directions.y;
}

fn corner(record: u32, uv: vec2<f32>, world_from_mesh: mat4x4<f32>) -> Corner {
    let texel = vec2((record % 1024u) * 2u, record / 1024u);
    let place = bitcast<vec4<f32>>(textureLoad(sprite_records, texel, 0));
    let look = textureLoad(sprite_records, texel + vec2(1u, 0u), 0);
    let index = frame_of(look.w >> 16u, place.w, (world_from_mesh * vec4(place.xyz, 1.0)).xyz, world_from_mesh);
    let frame = bitcast<vec4<f32>>(textureLoad(sprite_sheet, vec2(min(index, textureDimensions(sprite_sheet).x - 1u), 0u), 0));
    let size = frame.zw / frame.w * bitcast<f32>(look.x);
    return Corner(
        place.xyz + vec3((uv - 0.5) * vec2(1.0, -1.0) * size, 0.0),
        uv,
        Part(place.xyz, size, f32(look.w & 0xffffu) / 65536.0 * PI_2),
        frame,
        vec4(unpack2x16float(look.y), unpack2x16float(look.z)),
    );
}

// A lookup stays so far inside its frame that no texel which it reads holds any of the next.
fn in_level(image: texture_2d<f32>, filtering: sampler, place: vec2<f32>, frame: vec4<f32>, level: f32) -> vec4<f32> {
    let inset = min(vec2(select(1.5 * exp2(level), 0.5, level == 0.0)), frame.zw * 0.5);
    let texel = frame.xy + clamp(place, inset, frame.zw - inset);
    return textureSampleLevel(image, filtering, texel / vec2<f32>(textureDimensions(image)), level);
}

fn texel(image: texture_2d<f32>, filtering: sampler, uv: vec2<f32>, frame: vec4<f32>) -> vec4<f32> {
    var place = uv * frame.zw;
    let dx = dpdx(place) * exp2(view.mip_bias);
    let dy = dpdy(place) * exp2(view.mip_bias);
#ifdef VENEER_SPRITE_PIXELATED
    // Neighbours are blended only in the one pixel where they meet.
    let edge = round(place);
    place = edge + clamp((place - edge) / clamp(abs(dx) + abs(dy), vec2(1e-6), vec2(1.0)), vec2(-0.5), vec2(0.5));
#endif
#ifdef VENEER_SPRITE_SHEET
    let coarsest = min(floor(log2(max(min(frame.z, frame.w) / SMALLEST_FRAME, 1.0))), f32(textureNumLevels(image) - 1u));
    let level = clamp(log2(max(length(dx), length(dy))), 0.0, coarsest);
    return mix(in_level(image, filtering, place, frame, floor(level)), in_level(image, filtering, place, frame, ceil(level)), fract(level));
#else
    return textureSampleGrad(image, filtering, place / frame.zw, dx / frame.zw, dy / frame.zw);
#endif
}
