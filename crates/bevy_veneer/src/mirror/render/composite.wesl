// Blends a reflection texture over the mirror's own material, or the reflection's depth or motion over the mirror's
// own.

import bevy_pbr::render::mesh_view_bindings::view;
import package::{
    library::{mirror_fog, reflected_view},
    mirror::{mask as mirror_mask, render::face},
    relief::{bump::bump, holes},
    surface::{
        material::read_material,
        parameters,
        point::{Point, picture_flip, reflection_factor, toward_eye},
    },
    texture::{layers::layers, material_textures, texgen::texgen},
};

@if(MULTISAMPLED)
@group(1) @binding(0) var reflection: texture_multisampled_2d<f32>;
@else
@group(1) @binding(0) var reflection: texture_2d<f32>;

@group(1) @binding(1) var reflection_sampler: sampler;
@group(1) @binding(2) var mask: texture_2d<f32>;
@group(1) @binding(3) var mask_sampler: sampler;

// A turn of the line of sight by this many radians moves the reflection as far as ripples can reach.
const WIDEST_TURN: f32 = 0.05;

struct Fragment {
    @builtin(position) @invariant position: vec4<f32>,
    @location(0) world_position: vec3<f32>,
    @location(1) rest_position: vec3<f32>,
    @location(2) uv: vec2<f32>,
    @location(3) @interpolate(flat) rest_normal: vec3<f32>,
    @location(4) @interpolate(flat) shading: vec4<f32>,
    @location(5) @interpolate(flat) facing: vec4<f32>,
    @location(6) @interpolate(flat) placement: vec4<f32>,
    @location(7) @interpolate(flat) reflection: vec4<f32>,
    @location(8) @interpolate(flat) surface: vec4<f32>,
    @location(9) @interpolate(flat) row_x: vec4<f32>,
    @location(10) @interpolate(flat) row_y: vec4<f32>,
    @location(11) @interpolate(flat) row_z: vec4<f32>,
    @location(12) @interpolate(flat) material: vec4<f32>,
}

@vertex
fn vertex(instance: face::Instance, in: face::Vertex) -> Fragment {
    let world_position = face::world_position(instance, in);
    return Fragment(
        face::clip_position(instance, world_position, view),
        world_position,
        in.position,
        in.uv,
        in.normal,
        instance.shading,
        instance.facing,
        instance.placement,
        instance.reflection,
        instance.surface,
        instance.row_x,
        instance.row_y,
        instance.row_z,
        instance.material,
    );
}

// How far aside the reflection is read, as a fraction of the ripples' reach. It nears 1 smoothly, and never passes it.
fn ripple(point: Point, normal: vec3<f32>, eye: vec3<f32>, distortion: f32) -> vec2<f32> {
    let bent = reflect(reflect(-eye, normal), point.world_normal) + eye;
    let turn = (view.view_from_world * vec4(bent, 0.0)).xy * vec2(picture_flip(), -1.0) * distortion / WIDEST_TURN;
    return turn * inverseSqrt(1.0 + dot(turn, turn));
}

fn texel_at(in: Fragment, pixel: vec2<f32>) -> vec2<f32> {
    return clamp((pixel - in.placement.xy) * in.placement.zw, vec2(0.5), in.reflection.xy - 0.5);
}

// How much of its ripple a pixel takes. What stands on the mirror takes none at its foot, and never so much that the
// lookup would pass that foot and find what is behind it. `cosine` is that of the angle of view.
@if(VENEER_BUMP)
fn ripple_gain(in: Fragment, cosine: f32) -> f32 {
    @if(MIRROR_DEPTH || MIRROR_MOTION) {
        return 0.0;
    } @else {
        // The alpha is `h / (h + H)`, for a thing `h` above the plane and an eye `H` above it.
        let height = textureLoad(reflection, vec2<i32>(texel_at(in, in.position.xy)), 0).a;
        // Filtering reaches one texel further.
        return saturate(0.5 * height * cosine / WIDEST_TURN - 1.0 / max(in.reflection.w * abs(in.placement.w), 1.0));
    }
}

// How much of a pixel the material's alpha leaves.
@if(VENEER_CUTS_REFLECTION)
fn left_by_alpha(point: Point, lookups: texgen::Lookups) -> f32 {
    let own = read_material();
    var alpha = own.base_color.a * material_textures::base_color_texel(material_textures::coordinates_of(point, lookups)).a;
    @if(VENEER_LAYERS) alpha = layers::base_color(layers::read_layers(point, lookups), vec4(alpha)).a;
    return f32(alpha >= own.alpha_cutoff);
}

@fragment
fn fragment(in: Fragment) -> @location(0) vec4<f32> {
    var point: Point;
    point.world_position = in.world_position;
    point.world_normal = in.facing.xyz;
    point.rest_position = in.rest_position;
    point.rest_normal = in.rest_normal;
    point.world_from_mesh = transpose(mat4x4(in.row_x, in.row_y, in.row_z, vec4(0.0, 0.0, 0.0, 1.0)));
    point.side = 1.0;
    point.uv = in.uv;
    point.second_uv = in.uv;
    let eye = toward_eye(in.world_position);

    var normal = point.world_normal;
    var pixel = in.position.xy;
    @if(MIRROR_DERIVED_MATERIAL) {
        parameters::select_row(parameters::row_of_slot(u32(in.material.x)));
        let lookups = texgen::material_lookups(point);
    }
    @if(VENEER_BUMP) {
        normal = bump::bumped(normal, point, lookups);
        pixel += in.reflection.w * ripple(point, normal, eye, in.surface.z) * ripple_gain(in, dot(point.world_normal, eye));
    }
    var fraction = in.surface.w * reflection_factor(in.shading.w, in.facing.w, dot(normal, eye));
    @if(MIRROR_MASK) fraction *= mirror_mask::value(mask, mask_sampler, point, in.surface.xy, in.material.y != 0.0);
    @if(VENEER_HOLES) fraction *= holes::coverage(point, lookups);
    @if(VENEER_CUTS_REFLECTION) fraction *= left_by_alpha(point, lookups);

    let texel = texel_at(in, pixel);
    // A pixel has one depth and one motion, so they are those of whichever shows more, the reflection or the material.
    let prevalence = smoothstep(0.3, 0.7, fraction);
    @if(MIRROR_DEPTH) {
        let depth = textureLoad(reflection, vec2<i32>(texel), 0).r;
        return vec4(mix(reflected_view::ordinary_depth(in.position.xyz), depth, prevalence));
    } @elif(MIRROR_MOTION) {
        let in_texels = textureLoad(reflection, vec2<i32>(texel), 0).xy * in.reflection.xy;
        return vec4(in_texels / (in.placement.zw * view.main_pass_viewport.zw), 0.0, 1.0) * prevalence;
    } @else {
        let color = textureSampleLevel(reflection, reflection_sampler, texel / vec2<f32>(textureDimensions(reflection)), 0.0);
        return vec4(mirror_fog::tinted(color.rgb, in.shading.rgb, in.position.xyz) * fraction, fraction);
    }
}
