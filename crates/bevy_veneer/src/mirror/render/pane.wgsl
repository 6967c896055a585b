// Blends a canvas over the glass's own material.

#import bevy_pbr::mesh_view_bindings::{globals, view}
#import bevy_veneer::{glass, point::{Point, as_stored, reflected_share, toward_eye}}
#ifdef PANE_DRESSED
#import bevy_pbr::pbr_bindings::material
#import bevy_veneer::{bump, lattice, sampling, texgen}
#endif

@group(1) @binding(0) var canvas: texture_2d<f32>;
@group(1) @binding(1) var canvas_sampler: sampler;
@group(1) @binding(2) var mask: texture_2d<f32>;
@group(1) @binding(3) var mask_sampler: sampler;

// A turn of the line of sight by this many radians moves the picture by the whole reach of ripples.
const WIDEST_TURN: f32 = 0.05;

struct Fragment {
    @builtin(position) @invariant position: vec4<f32>,
    @location(0) world_position: vec3<f32>,
    @location(1) rest_position: vec3<f32>,
    @location(2) uv: vec2<f32>,
    @location(3) @interpolate(flat) rest_normal: vec3<f32>,
    @location(4) @interpolate(flat) finish: vec4<f32>,
    @location(5) @interpolate(flat) facing: vec4<f32>,
    @location(6) @interpolate(flat) placement: vec4<f32>,
    @location(7) @interpolate(flat) canvas: vec4<f32>,
    @location(8) @interpolate(flat) surface: vec4<f32>,
    @location(9) @interpolate(flat) row_x: vec4<f32>,
    @location(10) @interpolate(flat) row_y: vec4<f32>,
    @location(11) @interpolate(flat) row_z: vec4<f32>,
}

@vertex
fn vertex(instance: glass::Instance, in: glass::Vertex) -> Fragment {
    let world_position = glass::world_position(instance, in);
    return Fragment(
        view.clip_from_world * vec4(world_position, 1.0),
        world_position,
        in.position,
        in.uv,
        in.normal,
        instance.finish,
        instance.facing,
        instance.placement,
        instance.canvas,
        instance.surface,
        instance.row_x,
        instance.row_y,
        instance.row_z,
    );
}

// How far aside the picture is read, as a share of the reach. It nears 1 smoothly, and never passes it.
fn ripple(point: Point, normal: vec3<f32>, eye: vec3<f32>, distortion: f32) -> vec2<f32> {
    let bent = reflect(reflect(-eye, normal), point.world_normal) + eye;
    let turn = (view.view_from_world * vec4(bent, 0.0)).xy * vec2(1.0, -1.0) * distortion / WIDEST_TURN;
    return turn * inverseSqrt(1.0 + dot(turn, turn));
}

fn masked(point: Point, repeat: vec2<f32>) -> f32 {
    var texel = textureSample(mask, mask_sampler, point.uv * repeat).rgb;
#ifdef VENEER_TEXGEN
    let repeated = mat3x3(vec3(repeat.x, 0.0, 0.0), vec3(0.0, repeat.y, 0.0), vec3(0.0, 0.0, 1.0));
    texel = sampling::plain(mask, mask_sampler, texgen::transformed(texgen::generate(point), repeated)).rgb;
#endif
#ifdef PANE_MASK_SRGB
    texel = as_stored(texel);
#endif
    return saturate(texel.r);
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
    point.time = globals.time;
    let eye = toward_eye(in.world_position);

    var normal = point.world_normal;
    var place = in.position.xy;
#ifdef PANE_DRESSED
    let lookups = texgen::transformed(texgen::generate(point), material.uv_transform);
#endif
#ifdef VENEER_BUMP
    normal = bump::bumped(normal, point, lookups);
    place += in.canvas.w * ripple(point, normal, eye, in.surface.z);
#endif
    var share = reflected_share(in.finish.w, in.facing.w, dot(normal, eye));
#ifdef PANE_MASKED
    share *= masked(point, in.surface.xy);
#endif
#ifdef VENEER_LATTICE
    share *= f32(!lattice::is_hole(point, lookups));
#endif

    let texel = clamp((place - in.placement.xy) * in.placement.zw, vec2(0.5), in.canvas.xy - 0.5);
    let reflection = textureSampleLevel(canvas, canvas_sampler, texel / vec2<f32>(textureDimensions(canvas)), 0.0);
    return vec4(reflection.rgb * in.finish.rgb * share, share);
}
