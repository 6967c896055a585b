// Makes the quad of a sprite or of a crowd's member, picks its frame, and reads that frame from the sheet.

import bevy_pbr::render::mesh_view_bindings::view;
import bevy_render::maths::PI_2;
import package::{
    billboard::billboard::{Corner, Part, toward_viewer},
    surface::{
        parameters::{frame_time, parameter},
        point::{cofactors, linear_part},
    },
};

@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_SPRITE_TEXTURE) var sprite_texture: texture_2d<f32>;
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_SPRITE_SAMPLER) var sprite_sampler: sampler;
@if(VENEER_SPRITE_SHEET)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_SPRITE_SHEET) var sheet_frames: texture_2d<u32>;
@if(VENEER_CROWD)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_CROWD) var members: texture_2d<u32>;

// A mipmap level in which a frame would be fewer texels across than this is not used.
const SMALLEST_FRAME: f32 = 8.0;

struct Member {
    position: vec3<f32>,
    phase: f32,
    size: f32,
    roll: f32,
    frame: u32,
    flip: vec2<bool>,
    tint: vec4<f32>,
}

struct ChosenFrame {
    index: u32,
    is_mirrored: bool,
}

fn setting(index: u32) -> vec4<f32> {
    return parameter(constants::VENEER_SPRITE + index);
}

// Unpacks what `members.rs` has packed. A single sprite is a member that changes nothing.
fn read_member(index: u32) -> Member {
    @if(VENEER_CROWD) {
        let texel = vec2((index % 1024u) * 2u, index / 1024u);
        let first = bitcast<vec4<f32>>(textureLoad(members, texel, 0));
        let second = textureLoad(members, texel + vec2(1u, 0u), 0);
        let roll = f32(second.w & 0xffffu) / 65536.0 * PI_2;
        let flip = ((vec2(second.w) >> vec2(30u, 31u)) & vec2(1u)) == vec2(1u);
        let tint = vec4(unpack2x16float(second.y), unpack2x16float(second.z));
        return Member(first.xyz, first.w, bitcast<f32>(second.x), roll, (second.w >> 16u) & 0x3fffu, flip, tint);
    } @else {
        return Member(vec3(0.0), 0.0, 1.0, 0.0, 0u, vec2(false), vec4(1.0));
    }
}

fn wrapped(index: f32, count: f32) -> f32 {
    return clamp(index - floor((index + 0.5) / count) * count, 0.0, count - 1.0);
}

// `BillboardSprite::frame_at` does the same on the CPU.
fn choose_frame(member: Member, world_from_mesh: mat4x4<f32>) -> ChosenFrame {
    // These are the number of frames, their stride, whether they loop, and their rate.
    let flipbook = setting(2u);
    let elapsed = floor((frame_time() + setting(1u).y + member.phase) * flipbook.w + setting(5u).x);
    let step = select(clamp(elapsed, 0.0, flipbook.x - 1.0), wrapped(elapsed, flipbook.x), flipbook.z != 0.0);

    // These are the number of directions, their stride, the front one, and the sign of a turn.
    let directions = setting(3u);
    let axes = linear_part(world_from_mesh);
    let eye = toward_viewer((world_from_mesh * vec4(member.position, 1.0)).xyz) * cofactors(axes) * sign(determinant(axes));
    let turns = atan2(eye.x, select(eye.z, 1e-12, eye.z == 0.0)) / PI_2 * directions.w;
    let side = wrapped(round(turns * directions.x) + directions.z, directions.x);
    let is_mirrored = side >= setting(1u).w;
    let drawn_side = select(side, directions.x - side, is_mirrored);
    return ChosenFrame(member.frame + u32(setting(1u).z + step * flipbook.y + drawn_side * directions.y), is_mirrored);
}

fn corner(vertex_index: u32, uv: vec2<f32>, world_from_mesh: mat4x4<f32>) -> Corner {
    let member = read_member(vertex_index / 6u);
    @if(VENEER_SPRITE_SHEET) {
        let chosen = choose_frame(member, world_from_mesh);
        let index = min(chosen.index, textureDimensions(sheet_frames).x - 1u);
        let frame = bitcast<vec4<f32>>(textureLoad(sheet_frames, vec2(index, 0u), 0));
        let is_mirrored = chosen.is_mirrored;
    } @else {
        let index = 0u;
        let frame = vec4(0.0, 0.0, setting(4u).zw);
        let is_mirrored = false;
    }
    @if(VENEER_SPRITE_TRIM) {
        let whole = parameter(constants::VENEER_SPRITE_TRIM).xy;
        let offsets = parameter(constants::VENEER_SPRITE_TRIM + 1u + index / 2u);
        let center = select(offsets.xy, offsets.zw, index % 2u == 1u) + (frame.zw - whole) * 0.5;
    } @else {
        let whole = frame.zw;
        let center = vec2(0.0);
    }
    let flip = ((setting(4u).xy != vec2(0.0)) != member.flip) != vec2(is_mirrored, false);
    let texel_size = setting(1u).x * member.size;
    let in_texels = select(center, -center, flip) + (uv - 0.5) * frame.zw;
    let position = member.position + vec3(in_texels * vec2(1.0, -1.0) * texel_size, 0.0);
    let part = Part(member.position, whole * texel_size, member.roll);
    return Corner(position, select(uv, 1.0 - uv, flip), part, frame, setting(0u) * member.tint);
}

// From a position in a frame to one in the whole image.
fn image_uv(uv: vec2<f32>, frame: vec4<f32>) -> vec2<f32> {
    return (frame.xy + uv * frame.zw) / setting(4u).zw;
}

// The lookup stays so far inside its frame that no texel which it reads holds any of the next frame.
fn sample_level(position: vec2<f32>, frame: vec4<f32>, level: f32) -> vec4<f32> {
    let inset = min(vec2(select(1.5 * exp2(level), 0.5, level == 0.0)), frame.zw * 0.5);
    let texel = frame.xy + clamp(position, inset, frame.zw - inset);
    return textureSampleLevel(sprite_texture, sprite_sampler, texel / vec2<f32>(textureDimensions(sprite_texture)), level);
}

fn sample_frame(uv: vec2<f32>, frame: vec4<f32>) -> vec4<f32> {
    var position = uv * frame.zw;
    let dx = dpdx(position) * exp2(view.mip_bias);
    let dy = dpdy(position) * exp2(view.mip_bias);
    @if(VENEER_SPRITE_PIXELATED) {
        // Neighbouring texels are blended only in the one pixel where they meet.
        let edge = round(position);
        position = edge + clamp((position - edge) / clamp(abs(dx) + abs(dy), vec2(1e-6), vec2(1.0)), vec2(-0.5), vec2(0.5));
    }
    @if(VENEER_SPRITE_SHEET) {
        let coarsest = min(floor(log2(max(min(frame.z, frame.w) / SMALLEST_FRAME, 1.0))), f32(textureNumLevels(sprite_texture) - 1u));
        let level = clamp(log2(max(length(dx), length(dy))), 0.0, coarsest);
        return mix(sample_level(position, frame, floor(level)), sample_level(position, frame, ceil(level)), fract(level));
    } @else {
        return textureSampleGrad(sprite_texture, sprite_sampler, position / frame.zw, dx / frame.zw, dy / frame.zw);
    }
}
