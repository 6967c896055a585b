import bevy_render::view::View;

// One reflecting face of a mirror, as `buffers.rs` writes it.
struct Instance {
    // These are the rows of the matrix from the mesh's space to the world.
    @location(0) row_x: vec4<f32>,
    @location(1) row_y: vec4<f32>,
    @location(2) row_z: vec4<f32>,
    // This is the tint, and then the reflectivity.
    @location(3) shading: vec4<f32>,
    // This is the normal in the world, and then `Mirror::fresnel`.
    @location(4) facing: vec4<f32>,
    // This is the reflection texture's first corner in the parent's target, and then its texels per texel of that.
    @location(5) placement: vec4<f32>,
    // This is the size of the texture's used part, the blur's deviation, and how far ripples reach.
    @location(6) reflection: vec4<f32>,
    // This is how often the mask repeats, the distortion, and what distance leaves of the reflection.
    @location(7) surface: vec4<f32>,
    // This is the mirror's slot in its derived material, and then whether the GPU decodes the mask as sRGB.
    @location(8) material: vec4<f32>,
}

struct Vertex {
    @location(9) position: vec3<f32>,
    @location(10) normal: vec3<f32>,
    @location(11) uv: vec2<f32>,
}

// The arithmetic is that of Bevy's mesh shader, so that the face covers exactly the samples that its mesh does.
fn world_position(instance: Instance, vertex: Vertex) -> vec3<f32> {
    let world_from_local = transpose(mat4x4(instance.row_x, instance.row_y, instance.row_z, vec4(0.0, 0.0, 0.0, 1.0)));
    return (world_from_local * vec4(vertex.position, 1.0)).xyz;
}

// Another vertex shader may round a position differently, by about this fraction of its distance from the origin.
const ROUNDING: f32 = 5e-7;

// A point of the face, with the depth that it would have if the face were moved forward by that rounding. Its pixel stays
// the same. The pipeline's depth bias lifts it further, which is all that is needed near the origin.
fn clip_position(instance: Instance, position: vec3<f32>, view: View) -> vec4<f32> {
    let origin = vec3(instance.row_x.w, instance.row_y.w, instance.row_z.w);
    let lift = ROUNDING * max(length(view.world_position), length(origin));
    // This is the eye in homogeneous coordinates, so adding it to a point moves that along its line of sight.
    let eye = view.world_from_clip[2];
    let least_rise = select(4.0 * lift * eye.w, 1e-3 * length(eye.xyz), eye.w == 0.0);
    let rise = max(dot(instance.facing.xyz, eye.xyz - position * eye.w), max(least_rise, 1e-20));
    return view.clip_from_world * vec4(position, 1.0) + vec4(0.0, 0.0, (view.clip_from_world * eye).z * lift / rise, 0.0);
}

// A corner of one triangle that covers the whole viewport at the far plane.
fn fullscreen_corner(vertex_index: u32) -> vec4<f32> {
    return vec4(vec2(f32(vertex_index & 1u), f32(vertex_index >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}
