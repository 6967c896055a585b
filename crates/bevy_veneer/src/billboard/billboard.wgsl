#define_import_path bevy_veneer::billboard

// Turns a mesh toward the view that is being drawn. `picking.rs` does the same on the CPU.

#import bevy_pbr::mesh_view_bindings::view
#import bevy_veneer::{
    geometry::normalize_or,
    library::{FACING_AXIAL, FACING_CYLINDRICAL, billboard_rotation},
    parameters::{choice, frame_view_from_world, offset_of, parameter, parameter_affine},
    point::{is_parallel, linear_part, toward_eye},
    reflected_view::texel_density,
}
#ifdef MESH_PIPELINE
#ifdef DEPTH_PREPASS
#import bevy_pbr::prepass_utils::prepass_depth
#endif
#endif

const CHOICES: u32 = #{VENEER_BILLBOARD}u;
const FACING: u32 = CHOICES & 15u;

fn setting(index: u32) -> vec4<f32> {
    return parameter(offset_of(CHOICES) + index);
}

// One member of a crowd, or else the whole mesh.
struct Part {
    position: vec3<f32>,
    size: vec2<f32>,
    roll: f32,
}

// A rotation and a scale about `pivot`, which then moves to `origin`. Both are in the world.
struct Turn {
    origin: vec3<f32>,
    pivot: vec3<f32>,
    rotation: mat3x3<f32>,
    scale: f32,
    axis: vec3<f32>,
    front: vec3<f32>,
    // These are the part's own axes, each as long as its unit.
    axes: mat3x3<f32>,
}

// The entity's own rotation. A negative scale counts as one along x, as it does in `GlobalTransform`.
fn own_frame(axes: mat3x3<f32>) -> mat3x3<f32> {
    let x = normalize_or(axes[0], vec3(1.0, 0.0, 0.0)) * select(1.0, -1.0, determinant(axes) < 0.0);
    let z = normalize_or(cross(x, axes[1]), vec3(0.0, 0.0, 1.0));
    return mat3x3(x, cross(z, x), z);
}

fn turn(world_from_mesh: mat4x4<f32>, part: Part) -> Turn {
    let view_from_world = frame_view_from_world();
    var world_from_origin = world_from_mesh;
    // A mesh below the `Billboard`'s entity turns about that entity.
    if choice(CHOICES, 1u) != 0u {
        world_from_origin = world_from_mesh * parameter_affine(offset_of(CHOICES) + 4u);
    }
    let own = own_frame(linear_part(world_from_origin));
    let axes = mat3x3(world_from_origin[0].xyz * part.size.x, world_from_origin[1].xyz * part.size.y, world_from_origin[2].xyz);
    let origin = (world_from_origin * vec4(part.position, 1.0)).xyz;
    let axis = select(setting(0u).xyz, own * setting(0u).xyz, FACING == FACING_AXIAL);

    let angle = setting(0u).w + part.roll;
    let roll = mat3x3(cos(angle), sin(angle), 0.0, -sin(angle), cos(angle), 0.0, 0.0, 0.0, 1.0);
    let distance = (view.clip_from_view * (view_from_world * vec4(origin, 1.0))).w * length(view.world_from_view[1].xyz);
    let pixel_size = 2.0 * max(distance, 0.0) * texel_density() / (view.clip_from_view[1].y * view.viewport.w);
    let pixels_per_unit = setting(1u).w;
    let scale = select(1.0, pixels_per_unit * pixel_size, pixels_per_unit > 0.0);

    let facing = billboard_rotation(FACING, origin, axis, view_from_world, is_parallel(view.clip_from_view));
    let rotation = facing * roll * transpose(own);
    return Turn(origin, origin + axes * setting(1u).xyz, rotation, scale, axis, rotation * own[2], axes);
}

fn turned(by: Turn, position: vec3<f32>) -> vec3<f32> {
    return by.origin + by.rotation * (position - by.pivot) * by.scale;
}

// Bends a normal by the billboard's roundness. It takes the normal and the position from before the turn.
fn rounded(by: Turn, normal: vec3<f32>, position: vec3<f32>) -> vec3<f32> {
    let plane = mat2x3(by.axes[0], by.axes[1]);
    let lengths = max(vec2(length(plane[0]), length(plane[1])), vec2(1e-12));
    let on_plane = (position - by.origin) * plane / (lengths * lengths);
    let center_and_curvature = setting(2u);
    return normal + plane * ((on_plane - center_and_curvature.xy) * center_and_curvature.zw / lengths);
}

// The nearest point that is the same in every view. Shadows are looked up there, because the billboard that a light
// sees passes through it too.
fn nearest_fixed_point(by: Turn, position: vec3<f32>) -> vec3<f32> {
    return by.origin + by.axis * select(0.0, dot(by.axis, position - by.origin), FACING >= FACING_CYLINDRICAL);
}

// In a light's view, moves whatever is in front of those points back along its ray, so that it cannot shade them.
fn flattened(by: Turn, position: vec3<f32>) -> vec3<f32> {
    let toward_light = toward_eye(position);
    let ahead = max(dot(position - by.origin, by.front), 0.0);
    return position - toward_light * ahead / max(dot(toward_light, by.front), 0.05);
}

// The factor on the colour, which falls to 0 where the billboard meets what is behind it.
fn fade(pixel: vec4<f32>, position: vec3<f32>) -> vec4<f32> {
    var opacity = 1.0;
#ifdef MESH_PIPELINE
#ifdef DEPTH_PREPASS
    let softness = setting(3u).x;
    if softness > 0.0 {
        let ndc = (pixel.xy - view.viewport.xy) / view.viewport.zw * vec2(2.0, -2.0) + vec2(-1.0, 1.0);
        let behind = view.view_from_clip * vec4(ndc, max(prepass_depth(pixel, 0u), 1e-12), 1.0);
        opacity = saturate(((view.view_from_world * vec4(position, 1.0)).z - behind.z / behind.w) / softness);
    }
#endif
#endif
#ifdef VENEER_PREMULTIPLIED
    return vec4(opacity);
#else
    return vec4(1.0, 1.0, 1.0, opacity);
#endif
}
