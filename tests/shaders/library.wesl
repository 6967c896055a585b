// A material with its own vertex stage, which shows one function of the shader library.

import bevy_pbr::render::{forward_io::Vertex, mesh_functions, mesh_view_bindings::view};
import bevy_veneer::library;

@group(constants::MATERIAL_BIND_GROUP) @binding(1) var image: texture_2d<f32>;
@group(constants::MATERIAL_BIND_GROUP) @binding(2) var filtering: sampler;
@group(constants::MATERIAL_BIND_GROUP) @binding(3) var cubemap: texture_cube<f32>;

struct Varyings {
    @builtin(position) clip: vec4<f32>,
    @location(0) position: vec3<f32>,
    @location(1) normal: vec3<f32>,
}

@vertex
fn vertex(in: Vertex) -> Varyings {
    var position = in.position;
    @if(BILLBOARD) {
        position = library::billboard_rotation(library::FACING_SPHERICAL, vec3(0.0), vec3(0.0, 1.0, 0.0), view.view_from_world, false) * position;
    }
    return Varyings(view.clip_from_world * vec4(position, 1.0), in.position, in.normal);
}

fn read(lookup: library::Lookup) -> vec3<f32> {
    return textureSampleGrad(image, filtering, lookup.st, lookup.dx, lookup.dy).rgb;
}

fn color(position: vec3<f32>, normal: vec3<f32>) -> vec3<f32> {
    let blur = max(length(dpdx(position)), length(dpdy(position)));
    let reflection = reflect(normalize(position - view.world_position), normal);
    @if(SPHERICAL) {
        return read(library::seamless_lookup(library::spherical_coordinates(position)));
    } @elif(CYLINDRICAL) {
        return read(library::seamless_lookup(library::cylindrical_coordinates(position)));
    } @elif(CUBE) {
        return read(library::cube_lookup(position));
    } @elif(SPHERE_MAP) {
        return read(library::seamless_lookup(library::sphere_map_coordinates((view.view_from_world * vec4(reflection, 0.0)).xyz)));
    } @elif(TRIPLANAR) {
        return library::sample_triplanar(image, filtering, position, normal, 8.0).rgb;
    } @elif(ENVIRONMENT) {
        return library::sample_environment(cubemap, filtering, reflection, library::pixel_angle(reflection));
    } @elif(NOISE) {
        return vec3(library::noise(position, blur, 5u, 3u));
    } @elif(TURBULENCE) {
        return vec3(library::turbulence(position, blur, 5u, 3u));
    } @elif(WOOD) {
        return vec3(library::wood(position, blur, 3u));
    } @elif(MARBLE) {
        return vec3(library::marble(position, blur, 5u, 3u));
    } @elif(BUMP) {
        return 0.5 + 0.5 * library::bump_normal(position, normal, 0.75 * position.x);
    } @elif(ROOM) {
        return 0.25 * library::direction_in_room(vec3(0.5, 0.0, 0.0), vec3(0.6, 0.8, 0.0), vec3(-2.0), vec3(2.0), vec3(0.0, 1.0, -1.0));
    } @else {
        return read(library::seamless_lookup(library::planar_coordinates(position)));
    }
}

@fragment
fn fragment(in: Varyings) -> @location(0) vec4<f32> {
    return vec4(color(in.position, normalize(in.normal)), 1.0);
}
