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
    displacement,
    lattice,
    layers,
    phong,
    point::{Point, facet_normal, linear_part, normalize_or, now, toward_eye},
    sampling,
    sprite,
    texgen,
    varyings::{Varyings, vertex_color},
}

#ifdef PREPASS_PIPELINE
#import bevy_pbr::prepass_io::VertexOutput
#else
#import bevy_pbr::forward_io::VertexOutput
#endif

#ifdef VENEER_SHADES
#import bevy_pbr::pbr_fragment::pbr_input_from_standard_material
#endif

const WHITE: vec4<f32> = vec4(1.0);

// The material at a fragment, ready to be lit, and the layers that go on after that.
struct Shaded {
    pbr: pbr_types::PbrInput,
    coats: layers::Coats,
    // The base colour, before any layer.
    texel: vec3<f32>,
    side: f32,
    is_hole: bool,
    // Of a triplanar mapping's three, the one that weighs most.
    lookup: texgen::Lookup,
}

fn point_of(in: Varyings, is_front: bool) -> Point {
    var point: Point;
    point.world_position = in.world_position;
    point.rest_position = in.rest_position.xyz;
#ifdef VENEER_MESH_MATRIX
    point.world_from_mesh = transpose(mat4x4(in.row_x, in.row_y, in.row_z, vec4(0.0, 0.0, 0.0, 1.0)));
#endif
    point.scalar = in.rest_position.w;
    // A negative scale reverses the winding.
    point.side = select(-1.0, 1.0, is_front) * sign_determinant_model_3x3m(mesh[in.instance_index].flags);
    point.time = now();
#ifdef VERTEX_NORMALS
    point.world_normal = normalize_or(in.world_normal, toward_eye(in.world_position));
    point.rest_normal = normalize_or(in.rest_normal, vec3(0.0, 0.0, 1.0));
#else
    let handedness = sign(determinant(linear_part(view.world_from_view)));
    point.world_normal = facet_normal(in.world_position) * handedness * point.side;
    point.rest_normal = facet_normal(point.rest_position) * handedness * select(-1.0, 1.0, is_front);
#endif
#ifdef VERTEX_UVS_A
    point.uv = in.uv;
#endif
#ifdef VENEER_SPRITE
    point.uv = (in.frame.xy + in.uv * in.frame.zw) / vec2<f32>(textureDimensions(pbr_bindings::base_color_texture));
#endif
#ifdef VERTEX_UVS_B
    point.second_uv = in.uv_b;
#endif
#ifdef VERTEX_TANGENTS
    point.tangent = in.world_tangent;
#endif
#ifdef VENEER_TEXGEN_AT_VERTICES
    point.interpolated[0] = in.coordinates;
#endif
#ifdef VENEER_LAYERS_AT_VERTICES
    point.interpolated[1] = in.layer_a;
    point.interpolated[2] = in.layer_b;
    point.interpolated[3] = in.layer_c;
    point.interpolated[4] = in.layer_d;
#endif
    return point;
}

fn lookups_of(point: Point) -> texgen::Lookups {
    return texgen::transformed(texgen::generate(point), pbr_bindings::material.uv_transform);
}

// The base colour texture, where we have taken it over from Bevy.
fn base_texel(in: Varyings, lookups: texgen::Lookups) -> vec4<f32> {
#ifdef VENEER_SPRITE
    return in.tint * sprite::texel(pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, in.uv, in.frame);
#else ifdef VENEER_BASE_COLOR_TEXTURE
    return sampling::own(pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, lookups, WHITE);
#else
    return WHITE;
#endif
}

fn is_hole(point: Point) -> bool {
    return lattice::is_hole(point, lookups_of(point));
}

// What multiplies the base colour. Under `Phong`, the vertex colour goes into the lighting.
fn tint(in: Varyings, point: Point) -> vec4<f32> {
#ifdef VENEER_PHONG
    return vec4(1.0, 1.0, 1.0, saturate(phong::material_of(point.side, vertex_color(in)).diffuse.a));
#else
    return vertex_color(in);
#endif
}

// The material's alpha, for the passes that need nothing else.
fn opacity(in: Varyings, point: Point) -> f32 {
    let lookups = lookups_of(point);
    var alpha = pbr_bindings::material.base_color.a * base_texel(in, lookups).a * tint(in, point).a;
#ifdef VERTEX_UVS_A
    if (pbr_bindings::material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_BASE_COLOR_TEXTURE_BIT) != 0u {
        var uv = point.uv;
#ifdef STANDARD_MATERIAL_BASE_COLOR_UV_B
        uv = point.second_uv;
#endif
        uv = (pbr_bindings::material.uv_transform * vec3(uv, 1.0)).xy;
        alpha *= textureSampleBias(pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, uv, view.mip_bias).a;
    }
#endif
#ifdef VENEER_LAYERS
    alpha = layers::base_color(layers::coats_at(point, lookups), vec4(alpha)).a;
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
    // The textures of Bevy's optional features read this.
    vertex.uv = texgen::generate(point).first.st;
#endif
#ifdef VERTEX_UVS_B
    vertex.uv_b = in.uv_b;
#endif
#ifdef VERTEX_COLORS
    vertex.color = WHITE;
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

// The other textures that we have taken over.
fn apply_textures(pbr: ptr<function, pbr_types::PbrInput>, lookups: texgen::Lookups) {
#ifdef VENEER_EMISSIVE_TEXTURE
    let glow = sampling::own(pbr_bindings::emissive_texture, pbr_bindings::emissive_sampler, lookups, vec4(0.0));
    (*pbr).material.emissive *= vec4(glow.rgb, 1.0);
#endif
#ifdef VENEER_METALLIC_ROUGHNESS_TEXTURE
    let finish = sampling::own(pbr_bindings::metallic_roughness_texture, pbr_bindings::metallic_roughness_sampler, lookups, WHITE);
    (*pbr).material.perceptual_roughness *= finish.g;
    (*pbr).material.metallic *= finish.b;
#endif
#ifdef VENEER_OCCLUSION_TEXTURE
    (*pbr).diffuse_occlusion *= sampling::own(pbr_bindings::occlusion_texture, pbr_bindings::occlusion_sampler, lookups, WHITE).r;
#endif
}

#ifdef VENEER_DISPLACEMENT
// The lift's gradient across the displaced surface, which on a curved mesh is wider or narrower.
fn displaced_slope(in: Varyings, point: Point) -> vec3<f32> {
    var undisplaced = point;
    undisplaced.world_position = in.undisplaced;
    undisplaced.parallax = vec2(0.0);
    return bump::surface_from_screen(point) * displacement::change(undisplaced);
}
#endif

fn shade(in: Varyings, is_front: bool) -> Shaded {
    var point = point_of(in, is_front);
    var lookups = lookups_of(point);
    let is_cut_away = is_hole(point);
    var pbr = standard_input(in, point);
    pbr.V = toward_eye(point.world_position);
#ifdef VENEER_PARALLAX
    point.parallax = bump::parallax(point, lookups, pbr.V);
    lookups = texgen::shifted(lookups, point.parallax);
#endif
#ifdef VENEER_DEPTH_TEXTURE
    lookups = bump::with_parallax(point, lookups, pbr.V);
#endif
    pbr.material.base_color *= tint(in, point) * base_texel(in, lookups);
    apply_textures(&pbr, lookups);

    let texel = pbr.material.base_color.rgb;
    var coats: layers::Coats;
#ifdef VENEER_LAYERS
    coats = layers::coats_at(point, lookups);
    pbr.material = layers::before_lighting(coats, pbr.material);
#endif
#ifdef ALPHA_TO_COVERAGE
    if (pbr.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_BASE_COLOR_TEXTURE_BIT) == 0u {
        let alpha = pbr.material.base_color.a;
        pbr.material.base_color.a = 0.5 + (alpha - pbr.material.alpha_cutoff) / max(fwidth(alpha), 1e-4);
    }
#endif

#ifdef VENEER_NORMAL_TEXTURE
    pbr.N = bump::normal_mapped(pbr_bindings::normal_map_texture, pbr_bindings::normal_map_sampler, point, lookups);
#endif
#ifdef VENEER_DISPLACEMENT
    let slope = displaced_slope(in, point);
    pbr.N = bump::tilted(pbr.N, point, slope);
    pbr.world_normal = bump::tilted(point.world_normal, point, slope);
#endif
#ifdef VENEER_BUMP
    pbr.N = bump::bumped(pbr.N, point, lookups);
#endif

    if (pbr.material.flags & pbr_types::STANDARD_MATERIAL_FLAGS_DOUBLE_SIDED_BIT) != 0u {
        pbr.N *= point.side;
        pbr.world_normal *= point.side;
        pbr.clearcoat_N *= point.side;
    }
    var chief = lookups.first;
    if lookups.weights.z > max(lookups.weights.x, lookups.weights.y) {
        chief = lookups.third;
    } else if lookups.weights.y > lookups.weights.x {
        chief = lookups.second;
    }
    return Shaded(pbr, coats, texel, point.side, is_cut_away, chief);
}
