#define_import_path bevy_veneer::shading

// The fragment stage up to lighting, which every pass shares.

#import bevy_pbr::{
    mesh_bindings::mesh,
    mesh_functions::sign_determinant_model_3x3m,
    mesh_view_bindings::view,
    pbr_bindings,
    pbr_types,
}
#import bevy_veneer::{
    bump,
    point::{Point, facet_normal, normalize_or, toward_eye},
    texgen,
    varyings::Varyings,
}

#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_io::VertexOutput
#import bevy_render::globals::Globals
@group(0) @binding(1) var<uniform> globals: Globals;
#else
#import bevy_pbr::{forward_io::VertexOutput, mesh_view_bindings::globals}
#endif

#ifdef VENEER_SHADES
#import bevy_pbr::pbr_fragment::pbr_input_from_standard_material
#endif

// 1 where the camera sees the front of the surface, else -1. A negative scale reverses the winding.
fn side_seen(in: Varyings, is_front: bool) -> f32 {
    return select(-1.0, 1.0, is_front) * sign_determinant_model_3x3m(mesh[in.instance_index].flags);
}

fn point_of(in: Varyings, is_front: bool) -> Point {
    var point: Point;
    point.world_position = in.world_position;
    point.rest_position = in.rest_position;
    point.time = globals.time;
#ifdef VERTEX_NORMALS
    point.world_normal = normalize_or(in.world_normal, toward_eye(in.world_position));
    point.rest_normal = normalize_or(in.rest_normal, vec3(0.0, 0.0, 1.0));
#else
    let view_axes = mat3x3(view.world_from_view[0].xyz, view.world_from_view[1].xyz, view.world_from_view[2].xyz);
    let handedness = sign(determinant(view_axes));
    point.world_normal = facet_normal(in.world_position) * handedness * side_seen(in, is_front);
    point.rest_normal = facet_normal(in.rest_position) * handedness * select(-1.0, 1.0, is_front);
#endif
#ifdef VERTEX_UVS_A
    point.uv = in.uv;
#endif
#ifdef VERTEX_TANGENTS
    point.tangent = in.world_tangent;
#endif
    return point;
}

fn lookups_of(point: Point) -> texgen::Lookups {
    return texgen::transformed(texgen::generate(point), pbr_bindings::material.uv_transform);
}

// The material's alpha, for the passes that need nothing else.
fn opacity(in: Varyings, point: Point) -> f32 {
    var alpha = pbr_bindings::material.base_color.a;
#ifdef VERTEX_COLORS
    alpha *= in.color.a;
#endif
#ifdef VENEER_BASE_COLOR_TEXTURE
    alpha *= texgen::sample(pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, lookups_of(point)).a;
#else ifdef VERTEX_UVS_A
    var uv = in.uv;
#ifdef STANDARD_MATERIAL_BASE_COLOR_UV_B
#ifdef VERTEX_UVS_B
    uv = in.uv_b;
#endif
#endif
    uv = (pbr_bindings::material.uv_transform * vec3(uv, 1.0)).xy;
    alpha *= textureSampleBias(pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, uv, view.mip_bias).a;
#endif
    return alpha;
}

// Bevy's own reading of the material, on the front of the surface.
fn standard_input(in: Varyings, point: Point) -> pbr_types::PbrInput {
    var vertex: VertexOutput;
    vertex.position = in.position;
    vertex.world_position = vec4(point.world_position, 1.0);
    vertex.instance_index = in.instance_index;
#ifdef VERTEX_UVS_A
    vertex.uv = in.uv;
#endif
#ifdef VERTEX_UVS_B
    vertex.uv_b = in.uv_b;
#endif
#ifdef VERTEX_COLORS
    vertex.color = in.color;
#endif
#ifdef VENEER_SHADES
    vertex.world_normal = point.world_normal;
#ifdef VERTEX_TANGENTS
    vertex.world_tangent = point.tangent;
#endif
    return pbr_input_from_standard_material(vertex, true);
#else
    return pbr_types::pbr_input_new();
#endif
}

// The textures that a `TexGen` has taken over from the base material.
fn apply_textures(pbr: ptr<function, pbr_types::PbrInput>, lookups: texgen::Lookups) {
#ifdef VENEER_BASE_COLOR_TEXTURE
    (*pbr).material.base_color *= texgen::sample(pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, lookups);
#ifdef ALPHA_TO_COVERAGE
    let alpha = (*pbr).material.base_color.a;
    (*pbr).material.base_color.a = 0.5 + (alpha - (*pbr).material.alpha_cutoff) / max(fwidth(alpha), 1e-4);
#endif
#endif
#ifdef VENEER_EMISSIVE_TEXTURE
    let glow = texgen::sample(pbr_bindings::emissive_texture, pbr_bindings::emissive_sampler, lookups);
    (*pbr).material.emissive *= vec4(glow.rgb, 1.0);
#endif
#ifdef VENEER_METALLIC_ROUGHNESS_TEXTURE
    let finish = texgen::sample(pbr_bindings::metallic_roughness_texture, pbr_bindings::metallic_roughness_sampler, lookups);
    (*pbr).material.perceptual_roughness *= finish.g;
    (*pbr).material.metallic *= finish.b;
#endif
#ifdef VENEER_OCCLUSION_TEXTURE
    (*pbr).diffuse_occlusion *= texgen::sample(pbr_bindings::occlusion_texture, pbr_bindings::occlusion_sampler, lookups).r;
#endif
}

// The material at this fragment, with its textures and relief, ready to be lit.
fn shade(in: Varyings, is_front: bool) -> pbr_types::PbrInput {
    let point = point_of(in, is_front);
    let lookups = lookups_of(point);
    var pbr = standard_input(in, point);
    pbr.V = toward_eye(point.world_position);
    apply_textures(&pbr, lookups);

#ifdef VENEER_NORMAL_TEXTURE
    pbr.N = bump::normal_mapped(pbr_bindings::normal_map_texture, pbr_bindings::normal_map_sampler, point, lookups);
#endif
#ifdef VENEER_BUMP
    pbr.N = bump::bumped(pbr.N, point, lookups);
#endif

    if (pbr.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_DOUBLE_SIDED_BIT) != 0u {
        let side = side_seen(in, is_front);
        pbr.N *= side;
        pbr.world_normal *= side;
        pbr.clearcoat_N *= side;
    }
    return pbr;
}
