#define_import_path bevy_veneer::face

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
    // This is the reflection texture's top left corner in the parent's target, and then its texels per texel of that.
    @location(5) placement: vec4<f32>,
    // This is the size of the texture's used part, the blur's deviation, and how far ripples reach.
    @location(6) reflection: vec4<f32>,
    // This is how often the mask repeats, and then the distortion.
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

// A corner of one triangle that covers the whole viewport at the far plane.
fn fullscreen_corner(vertex_index: u32) -> vec4<f32> {
    return vec4(vec2(f32(vertex_index & 1u), f32(vertex_index >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}
