#define_import_path bevy_veneer::billboard

#import bevy_pbr::mesh_view_bindings::view
#import bevy_veneer::{bindings::surface, point::{is_parallel, linear_part, normalize_or, toward_eye}}
#ifdef MESH_PIPELINE
#ifdef DEPTH_PREPASS
#import bevy_pbr::prepass_utils::prepass_depth
#endif
#endif

const SPHERICAL: u32 = 0u;
const SCREEN: u32 = 1u;
const CYLINDRICAL: u32 = 2u;
const AXIAL: u32 = 3u;

#ifdef VENEER_BILLBOARD
const FACING: u32 = #{VENEER_BILLBOARD}u;
#else
const FACING: u32 = SPHERICAL;
#endif

// One of a crowd, or else the whole.
struct Part {
    position: vec3<f32>,
    size: vec2<f32>,
    roll: f32,
}

// Takes the world about `pivot` to `origin`, turned and scaled.
struct Turn {
    origin: vec3<f32>,
    pivot: vec3<f32>,
    rotation: mat3x3<f32>,
    scale: f32,
    axis: vec3<f32>,
    front: vec3<f32>,
    // The part's own axes, each as long as its unit.
    axes: mat3x3<f32>,
}

// The unit vector across `first` and `second`. If they are in line, `spare` stands in for the second.
fn across(first: vec3<f32>, second: vec3<f32>, spare: vec3<f32>) -> vec3<f32> {
    let product = cross(first, second);
    return normalize_or(select(cross(first, spare), product, dot(product, product) > 1e-10), vec3(1.0, 0.0, 0.0));
}

// The frame is right-handed even in a mirror's view, so that lettering there is reversed.
fn facing_frame(origin: vec3<f32>, axis: vec3<f32>, view_from_world: mat4x4<f32>) -> mat3x3<f32> {
    let camera = transpose(linear_part(view_from_world));
    let up = normalize(camera[1]);
    let back = normalize(camera[2]);
    if FACING == SCREEN {
        return mat3x3(cross(up, back), up, back);
    }
    let ahead = select(
        normalize_or(camera * -(view_from_world * vec4(origin, 1.0)).xyz, back),
        back,
        is_parallel(view.clip_from_view),
    );
    if FACING != SPHERICAL {
        let x = across(axis, ahead, -up * sign(dot(axis, ahead)));
        return mat3x3(x, axis, cross(x, axis));
    }
    let x = -across(ahead, axis, up);
    return mat3x3(x, cross(ahead, x), ahead);
}

// The entity's own rotation. A negative scale counts as one along x, as it does in `GlobalTransform`.
fn own_frame(axes: mat3x3<f32>) -> mat3x3<f32> {
    let x = normalize_or(axes[0], vec3(1.0, 0.0, 0.0)) * select(1.0, -1.0, determinant(axes) < 0.0);
    let z = normalize_or(cross(x, axes[1]), vec3(0.0, 0.0, 1.0));
    return mat3x3(x, cross(z, x), z);
}

fn turn(world_from_mesh: mat4x4<f32>, part: Part, view_from_world: mat4x4<f32>) -> Turn {
    let settings = surface.billboard;
    let place = world_from_mesh * settings.mesh_from_origin;
    let own = own_frame(linear_part(place));
    let axes = mat3x3(place[0].xyz * part.size.x, place[1].xyz * part.size.y, place[2].xyz);
    let origin = (place * vec4(part.position, 1.0)).xyz;
    let axis = select(settings.axis, own * settings.axis, FACING == AXIAL);

    let angle = settings.roll + part.roll;
    let roll = mat3x3(cos(angle), sin(angle), 0.0, -sin(angle), cos(angle), 0.0, 0.0, 0.0, 1.0);
    let distance = (view.clip_from_view * (view_from_world * vec4(origin, 1.0))).w;
    let pixel = 2.0 * max(distance, 0.0) / (view.clip_from_view[1].y * view.viewport.w);
    let scale = select(1.0, settings.pixels * pixel, settings.pixels > 0.0);
    let rotation = facing_frame(origin, axis, view_from_world) * roll * transpose(own);
    return Turn(origin, origin + axes * settings.pivot, rotation, scale, axis, rotation * own[2], axes);
}

fn turned(by: Turn, position: vec3<f32>) -> vec3<f32> {
    return by.origin + by.rotation * (position - by.pivot) * by.scale;
}

// Before the turn.
fn rounded(by: Turn, normal: vec3<f32>, position: vec3<f32>) -> vec3<f32> {
#ifdef VENEER_BILLBOARD_ROUNDED
    let plane = mat2x3(by.axes[0], by.axes[1]);
    let lengths = max(vec2(length(plane[0]), length(plane[1])), vec2(1e-12));
    let place = (position - by.origin) * plane / (lengths * lengths);
    return normal + plane * ((place - surface.billboard.center) * surface.billboard.curvature / lengths);
#else
    return normal;
#endif
}

// The nearest point that no turn moves. It lies on the billboard as a light sees it too.
fn nearest_fixed_point(by: Turn, position: vec3<f32>) -> vec3<f32> {
    return by.origin + by.axis * select(0.0, dot(by.axis, position - by.origin), FACING >= CYLINDRICAL);
}

// For a light's view: moves what is in front of those points back along its ray, so that it cannot shade them.
fn flattened(by: Turn, position: vec3<f32>) -> vec3<f32> {
    let toward_light = toward_eye(position);
    let ahead = max(dot(position - by.origin, by.front), 0.0);
    return position - toward_light * ahead / max(dot(toward_light, by.front), 0.05);
}

// The factor on the colour, which falls to 0 where the billboard meets what is behind it.
fn fade(pixel: vec4<f32>, position: vec3<f32>) -> vec4<f32> {
    var share = 1.0;
#ifdef MESH_PIPELINE
#ifdef DEPTH_PREPASS
    let ndc = (pixel.xy - view.viewport.xy) / view.viewport.zw * vec2(2.0, -2.0) + vec2(-1.0, 1.0);
    let behind = view.view_from_clip * vec4(ndc, max(prepass_depth(pixel, 0u), 1e-12), 1.0);
    share = saturate(((view.view_from_world * vec4(position, 1.0)).z - behind.z / behind.w) / surface.billboard.softness);
#endif
#endif
#ifdef VENEER_PREMULTIPLIED
    return vec4(share);
#else
    return vec4(1.0, 1.0, 1.0, share);
#endif
}
