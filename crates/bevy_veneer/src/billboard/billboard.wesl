// Turns a mesh toward the view that is being drawn. `picking/turn.rs` does the same on the CPU.

import bevy_pbr::{prepass::utils::prepass_depth, render::mesh_view_bindings::view};
import package::{
    library::{
        FACING_AXIAL,
        FACING_CYLINDRICAL,
        billboard_rotation,
        geometry::normalize_or,
        reflected_view::{pixel_to_ndc, texel_density},
    },
    surface::{
        parameters::{
            choice,
            entity_from_world,
            frame_view_from_world,
            offset_of,
            parameter,
            parameter_affine,
        },
        point::{is_parallel, linear_part, toward_eye},
    },
};

const CHOICES: u32 = constants::VENEER_BILLBOARD;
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

// A corner of the quad of a sprite or a text.
struct Corner {
    position: vec3<f32>,
    // This runs from 0 to 1 across the picture.
    uv: vec2<f32>,
    part: Part,
    // These are a sprite's frame, as its top left corner and its size in texels, and its tint.
    frame: vec4<f32>,
    tint: vec4<f32>,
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

// The entity's own rotation, without its flips. The row has the signs of the scale in y and z, and that in x follows.
fn own_frame(axes: mat3x3<f32>) -> mat3x3<f32> {
    let signs = setting(3u).zw;
    let x = normalize_or(axes[0], vec3(1.0, 0.0, 0.0)) * select(1.0, -1.0, determinant(axes) < 0.0) * signs.x * signs.y;
    let z = normalize_or(cross(x, axes[1] * signs.x), vec3(0.0, 0.0, 1.0));
    return mat3x3(x, cross(z, x), z);
}

// A mesh below the `Billboard`'s entity turns about that entity.
fn origin_transform(world_from_mesh: mat4x4<f32>) -> mat4x4<f32> {
    if choice(CHOICES, 1u) != 0u {
        return world_from_mesh * parameter_affine(offset_of(CHOICES) + 4u);
    }
    return world_from_mesh;
}

// The direction in the world that the turn will point at the viewer.
fn own_front(world_from_mesh: mat4x4<f32>) -> vec3<f32> {
    return own_frame(linear_part(origin_transform(world_from_mesh)))[2];
}

// Which corner of its quad a vertex is. A crowd has six vertices for each member and no attributes, so there the index
// decides. Where a negative scale flips the quad, left and right change places, so that its front is not culled.
fn corner_uv(vertex_index: u32, mesh_uv: vec2<f32>, world_from_mesh: mat4x4<f32>) -> vec2<f32> {
    @if(VENEER_GENERATED_VERTICES) let uv = vec2<f32>((vec2(0x2cu, 0x32u) >> vec2(vertex_index % 6u)) & vec2(1u));
    @else let uv = mesh_uv;
    let normal = cross(world_from_mesh[0].xyz, world_from_mesh[1].xyz);
    let is_flipped = dot(normal, own_front(world_from_mesh)) < 0.0;
    return vec2(select(uv.x, 1.0 - uv.x, is_flipped), uv.y);
}

fn quad_normal(world_from_mesh: mat4x4<f32>) -> vec3<f32> {
    return vec3(0.0, 0.0, select(1.0, -1.0, dot(world_from_mesh[2].xyz, own_front(world_from_mesh)) < 0.0));
}

fn roll_matrix(angle: f32) -> mat3x3<f32> {
    return mat3x3(cos(angle), sin(angle), 0.0, -sin(angle), cos(angle), 0.0, 0.0, 0.0, 1.0);
}

// Applies the pivot and the roll of a sprite or a text that has joined a group. It then turns as any mesh there does.
fn within_group(own: Corner) -> Corner {
    var corner = own;
    @if(VENEER_BILLBOARD_WITHIN_GROUP) {
        let pivot_and_roll = parameter(constants::VENEER_BILLBOARD_WITHIN_GROUP);
        corner.position = roll_matrix(pivot_and_roll.w) * (own.position - pivot_and_roll.xyz * vec3(own.part.size, 1.0));
        corner.part = Part(vec3(0.0), vec2(1.0), 0.0);
    }
    return corner;
}

// The space of the entity that the billboard faces, without its scale.
@if(VENEER_BILLBOARD_TARGET)
fn target_from_world() -> mat4x4<f32> {
    var rows = transpose(entity_from_world(u32(parameter(constants::VENEER_BILLBOARD_TARGET).x)));
    // An entity that is scaled to nothing has no space.
    if rows[3].w == 0.0 {
        return frame_view_from_world();
    }
    for (var axis = 0u; axis < 3u; axis++) {
        rows[axis] /= length(rows[axis].xyz);
    }
    return transpose(rows);
}

// The direction to whatever the billboard faces.
fn toward_viewer(position: vec3<f32>) -> vec3<f32> {
    @if(VENEER_BILLBOARD_TARGET) {
        let viewer_from_world = target_from_world();
        return -(viewer_from_world * vec4(position, 1.0)).xyz * linear_part(viewer_from_world);
    } @else {
        return toward_eye(position);
    }
}

// How much a size in pixels, or the limits on it, enlarge the billboard at `origin`.
fn scale_on_screen(origin: vec3<f32>) -> f32 {
    let distance = (view.clip_from_view * (frame_view_from_world() * vec4(origin, 1.0))).w * length(view.world_from_view[1].xyz);
    let pixel_size = 2.0 * max(distance, 0.0) * texel_density() * view.veneer_pixel_scale / (abs(view.clip_from_view[1].y) * view.viewport.w);
    let pixels_per_unit = setting(1u).w;
    let scale = select(1.0, pixels_per_unit * pixel_size, pixels_per_unit > 0.0);
    @if(VENEER_BILLBOARD_SIZE_LIMITS) {
        let limits = parameter(constants::VENEER_BILLBOARD_SIZE_LIMITS).xy * pixel_size;
        return clamp(scale, limits.x, limits.y);
    } @else {
        return scale;
    }
}

// A view is left-handed after an odd number of reflections.
fn is_view_mirrored() -> bool {
    return determinant(linear_part(view.world_from_view)) < 0.0;
}

// It is -1 where a group that holds a text changes left and right, so that it reads as it does outside the mirror.
fn group_flip() -> f32 {
    @if(VENEER_BILLBOARD_READABLE) return select(1.0, -1.0, is_view_mirrored());
    @else return 1.0;
}

fn turn(world_from_mesh: mat4x4<f32>, part: Part) -> Turn {
    let world_from_origin = origin_transform(world_from_mesh);
    let own = own_frame(linear_part(world_from_origin));
    let axes = mat3x3(world_from_origin[0].xyz * part.size.x, world_from_origin[1].xyz * part.size.y, world_from_origin[2].xyz);
    let origin = (world_from_origin * vec4(part.position, 1.0)).xyz;
    let axis = select(setting(0u).xyz, own * setting(0u).xyz, FACING == FACING_AXIAL);
    @if(VENEER_BILLBOARD_TARGET) {
        let facing = billboard_rotation(FACING, origin, axis, target_from_world(), false);
    } @else {
        let facing = billboard_rotation(FACING, origin, axis, frame_view_from_world(), is_parallel(view.clip_from_view));
    }
    let rotation = mat3x3(facing[0] * group_flip(), facing[1], facing[2]) * roll_matrix(setting(0u).w + part.roll) * transpose(own);
    return Turn(origin, origin + axes * setting(1u).xyz, rotation, scale_on_screen(origin), axis, rotation * own[2], axes);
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
// sees passes through it too. It lies a hair in front, because a light at that very point would have no direction.
fn nearest_fixed_point(by: Turn, position: vec3<f32>) -> vec3<f32> {
    return by.origin + 1e-3 * by.front + by.axis * select(0.0, dot(by.axis, position - by.origin), FACING >= FACING_CYLINDRICAL);
}

// In a light's view, moves whatever is in front of those points back along its ray, so that it cannot shade them.
fn flattened(by: Turn, position: vec3<f32>) -> vec3<f32> {
    let toward_light = toward_eye(position);
    let ahead = max(dot(position - by.origin, by.front), 0.0);
    return position - toward_light * ahead / max(dot(toward_light, by.front), 0.05);
}

@if(VENEER_BILLBOARD_LAYER) {
    // The relative error of a depth, and of a position in the world, after the rounding of a few operations.
    const ROUNDING: f32 = 4e-7;

    fn to_ndc(position: vec3<f32>) -> vec3<f32> {
        let clip = view.clip_from_world * vec4(position, 1.0);
        return clip.xyz / max(clip.w, 1e-12);
    }

    // How much the depth of a plane changes from one pixel to the next, along `direction` within it.
    fn depth_slope(clip: vec4<f32>, direction: vec3<f32>) -> f32 {
        let change = view.clip_from_world * vec4(direction, 0.0);
        let moved = change.xyz * clip.w - clip.xyz * change.w;
        return abs(moved.z) / max(length(moved.xy * view.main_pass_viewport.zw * 0.5), 1e-20);
    }

    // The least step in depth that keeps two meshes in one plane apart. Their corners are rounded, and are then moved
    // by up to 1/256 of a pixel when the rasteriser snaps them to its grid.
    fn layer_step(by: Turn) -> f32 {
        let clip = view.clip_from_world * vec4(by.origin, 1.0);
        if clip.w <= 0.0 {
            return 0.0;
        }
        let depth = clip.z / clip.w;
        let error = ROUNDING * max(length(by.origin), length(view.world_position));
        let by_position = abs(to_ndc(by.origin + toward_eye(by.origin) * error).z - depth);
        let by_snapping = (depth_slope(clip, by.rotation * by.axes[0]) + depth_slope(clip, by.rotation * by.axes[1])) / 64.0;
        @if(MATERIAL_OIT_ENABLED) {
            // Order-independent transparency keeps a depth in 24 bits.
            return max(ROUNDING * abs(depth) + by_position + by_snapping, 1.2e-7);
        } @else {
            return ROUNDING * abs(depth) + by_position + by_snapping;
        }
    }
}

// Changes the depth of a vertex, and keeps its pixel. The meshes of a flat group all get the depth of one plane, and then
// a tiny step for each layer, so that nothing can come between them.
fn with_depth(by: Turn, position: vec3<f32>, clip: vec4<f32>) -> vec4<f32> {
    let ray = toward_eye(position);
    var nearer = setting(3u).y;
    var lift = 0.0;
    @if(VENEER_BILLBOARD_LAYER) {
        let layer_and_plane = parameter(constants::VENEER_BILLBOARD_LAYER);
        let on_plane = turned(by, by.origin + by.axes[2] * layer_and_plane.y);
        let incidence = dot(ray, by.front);
        nearer += dot(on_plane - position, by.front) / (max(abs(incidence), 0.01) * select(1.0, -1.0, incidence < 0.0));
        lift = layer_and_plane.x * layer_step(by);
    }
    // What the near plane or a mirror clips stays clipped, and nothing else comes to be.
    if (nearer == 0.0 && lift == 0.0) || clip.z > clip.w {
        return clip;
    }
    let moved = clip + view.clip_from_world * vec4(ray * nearer, 0.0);
    let depth = select(1.0, min(moved.z / moved.w + lift, 1.0), moved.w > 0.0);
    return vec4(clip.xy, depth * clip.w, clip.w);
}

@if(VENEER_BILLBOARD_FADES)
fn opacity_by_distance(by: Turn) -> f32 {
    let ranges = parameter(constants::VENEER_BILLBOARD_FADES);
    // In a light's view, this is still the position of the camera.
    let progress = saturate((length(view.lod_view_world_position - by.origin) - ranges.xz) / max(ranges.yw - ranges.xz, vec2(1e-6)));
    return progress.x * (1.0 - progress.y);
}

fn camera_clip_position(by: Turn, position: vec3<f32>, clip: vec4<f32>) -> vec4<f32> {
    // Its triangles then have no area, and cost no fragments.
    @if(VENEER_BILLBOARD_FADES)
    if opacity_by_distance(by) == 0.0 {
        return vec4(0.0, 0.0, 0.0, 1.0);
    }
    return with_depth(by, position, clip);
}

// Where a turned vertex is drawn. `clip` is its plain projection.
fn clip_position(by: Turn, position: vec3<f32>, clip: vec4<f32>) -> vec4<f32> {
    // Bevy names the kind of projection for a light's view, and calls that of a camera's prepass nonstandard.
    @if(!PREPASS_PIPELINE || VIEW_PROJECTION_NONSTANDARD) return camera_clip_position(by, position, clip);
    @else return view.clip_from_world * vec4(flattened(by, position), 1.0);
}

// The factor that multiplies a colour by `color` and its alpha, in the material's alpha mode.
fn color_factor(color: vec4<f32>) -> vec4<f32> {
    @if(VENEER_PREMULTIPLIED) return vec4(color.rgb * color.a, color.a);
    @else return color;
}

// The factor on the lit colour. `draw_order.rs` draws the billboard a second time for the parts that are hidden.
fn tint(opacity: f32) -> vec4<f32> {
    var color = vec4(1.0, 1.0, 1.0, opacity);
    @if(VENEER_WHERE_HIDDEN) color *= parameter(constants::VENEER_BILLBOARD_HIDDEN_TINT);
    return color_factor(color);
}

// The factor on the colour, which falls to 0 where the billboard meets what is behind it.
fn fade(pixel: vec4<f32>, position: vec3<f32>) -> vec4<f32> {
    var opacity = 1.0;
    @if(MESH_PIPELINE && DEPTH_PREPASS) {
        let softness = setting(3u).x;
        if softness > 0.0 {
            let ndc = pixel_to_ndc(pixel.xy);
            let behind = view.view_from_clip * vec4(ndc, max(prepass_depth(pixel, 0u), 1e-12), 1.0);
            let gap = (view.view_from_world * vec4(position, 1.0)).z - behind.z / behind.w;
            opacity = saturate((gap + setting(3u).y) / softness);
        }
    }
    return color_factor(vec4(1.0, 1.0, 1.0, opacity));
}
