#define_import_path bevy_veneer::displacement

#import bevy_pbr::pbr_bindings::material
#import bevy_veneer::{bindings, bindings::surface, point::Point, source, texgen}

#ifdef VENEER_DISPLACEMENT
const CHOICES: vec2<u32> = vec2(#{VENEER_DISPLACEMENT}u, #{VENEER_DISPLACEMENT_TEXGEN}u);
#else
const CHOICES: vec2<u32> = vec2(0u);
#endif

// What all the vertices in one place move by, in the mesh's own space.
struct Seam {
    normal: vec3<f32>,
    // Or 0, off a seam.
    miter: f32,
    uvs: vec4<f32>,
}

fn seam_at(vertex: u32) -> Seam {
#ifdef VENEER_SEAMS
    let texel = vec2(vertex % 1024u * 2u, vertex / 1024u);
    let direction = bitcast<vec4<f32>>(textureLoad(bindings::seams, texel, 0));
    return Seam(direction.xyz, direction.w, bitcast<vec4<f32>>(textureLoad(bindings::seams, texel + vec2(1u, 0u), 0)));
#else
    return Seam(vec3(0.0), 0.0, vec4(0.0));
#endif
}

fn own_reader() -> source::Reader {
    return source::reader_of(CHOICES.x, CHOICES.y, surface.displacement.source);
}

fn heights(lookups: texgen::Lookups, time: f32) -> vec3<f32> {
    let relief = source::relief(own_reader(), bindings::displacement_texture, bindings::shared_sampler, lookups, time);
    return (relief - vec3(0.0, 0.0, surface.displacement.level)) * surface.displacement.strength * lookups.coverage;
}

fn falloff(point: Point) -> f32 {
    return dot(surface.displacement.falloff, vec4(point.rest_position, 1.0));
}

// How far a vertex moves.
fn lift(point: Point) -> f32 {
    let inherited = texgen::transformed(texgen::own_pinpoint(point), material.uv_transform);
    return heights(source::lookups_at_vertex(own_reader(), point, inherited), point.time).z * saturate(falloff(point));
}

// The lift's change along the screen's x and y, at a point that has not moved.
fn change(point: Point) -> vec2<f32> {
    let inherited = texgen::transformed(texgen::generate(point), material.uv_transform);
    let relief = heights(source::lookups_of(own_reader(), point, inherited, vec4(0.0)), point.time);
    let share = falloff(point);
    return relief.xy * saturate(share) + relief.z * vec2(dpdx(share), dpdy(share)) * f32(share == saturate(share));
}
