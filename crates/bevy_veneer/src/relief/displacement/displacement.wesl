// The vertex stage moves each vertex by the height there. The fragment stage then finds the normal of the displaced
// surface from the height's gradient, which has all the detail of the source however coarse the mesh is.

import package::{
    library::geometry::normalize_or,
    surface::{
        mesh_vertex,
        mesh_vertex::{Attributes, RestVertex},
        parameters,
        parameters::parameter,
        point::{Point, inverse_of, linear_part},
    },
    texture::{source::source, tangent_frame::{surface_from_screen, tilted}, texgen::texgen},
};

@if(VENEER_DISPLACEMENT_TEXTURE)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_DISPLACEMENT_TEXTURE) var height_map: texture_2d<f32>;
@if(VENEER_SEAMS)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_SEAMS) var seams: texture_2d<u32>;

fn height_source() -> source::Source {
    return source::unpack(constants::VENEER_DISPLACEMENT_SOURCE, constants::VENEER_DISPLACEMENT_MAPPING);
}

// The distance's change along the screen's x and y, and then the distance, before the falloff.
fn distances(lookups: texgen::Lookups) -> vec3<f32> {
    @if(VENEER_DISPLACEMENT_TEXTURE) {
        let relief = source::image_relief(height_source(), height_map, parameters::linear_sampler, lookups);
    } @else {
        let relief = source::solid_relief(height_source(), lookups);
    }
    let strength_and_level = parameter(constants::VENEER_DISPLACEMENT + 1u);
    return (relief - vec3(0.0, 0.0, strength_and_level.y)) * strength_and_level.x * lookups.coverage;
}

fn falloff(point: Point) -> f32 {
    return dot(parameter(constants::VENEER_DISPLACEMENT), vec4(point.rest_position, 1.0));
}

@if(VENEER_VERTEX_STAGE) {
    struct VertexOffset {
        // This has unit length, and is in the world.
        direction: vec3<f32>,
        // This is the same vector in the mesh's space.
        rest_direction: vec3<f32>,
        distance: f32,
    }

    fn vertex_offset(in: Attributes, rest: RestVertex) -> VertexOffset {
        // Vertices that share a position read the same normal and UVs from `seams.rs`'s table, so that they move as
        // one.
        var miter = vec4(0.0);
        var seam_uvs = vec4(0.0);
        @if(VENEER_SEAMS) {
            let index = mesh_vertex::index_in_mesh(in);
            let texel = vec2(index % 1024u * 2u, index / 1024u);
            miter = bitcast<vec4<f32>>(textureLoad(seams, texel, 0));
            seam_uvs = bitcast<vec4<f32>>(textureLoad(seams, texel + vec2(1u, 0u), 0));
        }
        let is_on_seam = miter.w > 0.0;
        var pose = mesh_vertex::morphed(in, rest.pose);
        pose.normal = select(pose.normal, miter.xyz, is_on_seam);
        var point = mesh_vertex::vertex_point(in, rest, mesh_vertex::in_world(in, pose));
        if is_on_seam {
            point.rest_normal = miter.xyz;
            point.uv = seam_uvs.xy;
            point.second_uv = seam_uvs.zw;
        }
        let distance = distances(source::lookups_at_point(height_source(), point)).z * saturate(falloff(point));
        let rest_direction = inverse_of(linear_part(mesh_vertex::world_from_local(in))) * point.world_normal;
        return VertexOffset(point.world_normal, rest_direction, distance * max(miter.w, 1.0));
    }
} @else {
    // Gives `point`, whose world position is displaced already, the rest position and the normals of the displaced
    // surface.
    fn displaced_point(point: Point, undisplaced: vec4<f32>, rest_direction: vec3<f32>) -> Point {
        var original = point;
        original.world_position = undisplaced.xyz;
        let relief = distances(source::lookups_at_fragment(height_source(), original, texgen::material_lookups(original), vec4(0.0)));
        let factor = falloff(original);
        let change = relief.xy * saturate(factor) + relief.z * vec2(dpdx(factor), dpdy(factor)) * f32(factor == saturate(factor));

        var displaced = point;
        // The gradient is taken across the displaced surface, which on a curved mesh is wider or narrower than the
        // original.
        displaced.world_normal = tilted(point.world_normal, point, surface_from_screen(point) * change);
        displaced.tangent = vec4(point.tangent.xyz - displaced.world_normal * dot(displaced.world_normal, point.tangent.xyz), point.tangent.w);

        // In the mesh's space, the normal is across two tangents in which the exact rise replaces that of the triangle.
        displaced.rest_position += rest_direction * undisplaced.w;
        let missing = change - point.world_normal * mat2x3(dpdx(point.world_position), dpdy(point.world_position));
        let right = normalize_or(dpdx(displaced.rest_position) + rest_direction * missing.x, vec3(0.0));
        let down = normalize_or(dpdy(displaced.rest_position) + rest_direction * missing.y, vec3(0.0));
        let normal = cross(right, down);
        displaced.rest_normal = normalize_or(normal * sign(dot(normal, rest_direction)), point.rest_normal);
        return displaced;
    }
}
