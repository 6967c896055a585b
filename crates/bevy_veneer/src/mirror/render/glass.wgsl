#define_import_path bevy_veneer::glass

struct Instance {
    // The rows of the matrix from the mesh's space to the world.
    @location(0) row_x: vec4<f32>,
    @location(1) row_y: vec4<f32>,
    @location(2) row_z: vec4<f32>,
    // The tint, then the reflectivity.
    @location(3) finish: vec4<f32>,
    // The normal in the world, then the Fresnel share.
    @location(4) facing: vec4<f32>,
    // The canvas's top left in its parent's picture, then its texels along one of the parent's.
    @location(5) placement: vec4<f32>,
    // The used size of the canvas, its blur's deviation, and the reach of ripples.
    @location(6) canvas: vec4<f32>,
    // The mask's repeats, then the distortion.
    @location(7) surface: vec4<f32>,
}

struct Vertex {
    @location(8) position: vec3<f32>,
    @location(9) normal: vec3<f32>,
    @location(10) uv: vec2<f32>,
}

// The same sums as in Bevy's mesh shader, so that the glass covers the same samples as its mesh.
fn world_position(instance: Instance, vertex: Vertex) -> vec3<f32> {
    let world_from_local = transpose(mat4x4(instance.row_x, instance.row_y, instance.row_z, vec4(0.0, 0.0, 0.0, 1.0)));
    return (world_from_local * vec4(vertex.position, 1.0)).xyz;
}

// One triangle over the whole viewport, at the far plane.
fn everywhere(vertex_index: u32) -> vec4<f32> {
    return vec4(vec2(f32(vertex_index & 1u), f32(vertex_index >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}
