// A material that does not compile once its entry point is adapted, since it has a variable of the same name.

import bevy_pbr::render::forward_io::VertexOutput;

@fragment
fn fragment(in: VertexOutput) -> @location(0) vec4<f32> {
    let veneer_in = vec4(0.0, 1.0, 0.0, 1.0);
    return veneer_in;
}
