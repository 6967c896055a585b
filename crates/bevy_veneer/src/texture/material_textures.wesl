// Reads the `StandardMaterial`'s own textures. `base_textures.rs` binds those that it has, and says for each whether
// it follows the mesh's UVs, as in Bevy, or goes through our mapping and sampling.

import bevy_pbr::render::{
    mesh_view_bindings::view,
    parallax_mapping::parallaxed_uv,
    pbr_bindings,
    pbr_functions,
    pbr_types,
};
import package::{
    surface::{material, parameters::choice, point::{Point, linear_to_srgb}},
    texture::{
        sampling::sampling,
        tangent_frame::{slope_of_normal, surface_from_screen, unit_frame},
        texgen::{texgen, texgen::{Lookup, Lookups}},
    },
};

const SECOND_UVS: u32 = 1u;
const MAPPED: u32 = 2u;
const WHITE: vec4<f32> = vec4(1.0);

// Where the material's textures are read.
struct Coordinates {
    uv: vec2<f32>,
    second_uv: vec2<f32>,
    lookups: Lookups,
}

fn coordinates_of(point: Point, lookups: Lookups) -> Coordinates {
    let uv = (material::uv_transform() * vec3(point.uv, 1.0)).xy;
    @if(VERTEX_UVS_B) return Coordinates(uv, (material::uv_transform() * vec3(point.second_uv, 1.0)).xy, lookups);
    @else return Coordinates(uv, uv, lookups);
}

// A sampler that the game has chosen decides by itself what lies beyond the image.
fn lookups_for(choices: u32, lookups: Lookups) -> Lookups {
    @if(VENEER_IMAGE_ENDS) return texgen::with_ends(lookups, lookups.first.ends & vec2(choice(choices, 1u) != 0u));
    @else return lookups;
}

fn as_data(choices: u32, texel: vec4<f32>) -> vec4<f32> {
    if choice(choices, 2u) != 0u && material::is_data_in_srgb(choice(choices, 3u)) {
        return vec4(linear_to_srgb(texel.rgb), texel.a);
    }
    return texel;
}

// The result is `outside` where the mapping does not reach.
fn read(choices: u32, image: texture_2d<f32>, filtering: sampler, at: Coordinates, outside: vec4<f32>) -> vec4<f32> {
    @if(VENEER_MAPPED_TEXTURES)
    if choice(choices, 0u) == MAPPED {
        let texel = sampling::sample(image, filtering, sampling::ENTITY_SAMPLING, lookups_for(choices, at.lookups));
        return mix(outside, as_data(choices, texel), at.lookups.coverage);
    }
    @if(VERTEX_UVS_A) {
        return textureSampleBias(image, filtering, select(at.uv, at.second_uv, choice(choices, 0u) == SECOND_UVS), view.mip_bias);
    } @else {
        return WHITE;
    }
}

fn base_color_texel(at: Coordinates) -> vec4<f32> {
    @if(VENEER_BASE_COLOR_TEXTURE) {
        return read(constants::VENEER_BASE_COLOR_TEXTURE, pbr_bindings::base_color_texture, pbr_bindings::base_color_sampler, at, WHITE);
    } @else {
        return WHITE;
    }
}

@if(VENEER_DEPTH_TEXTURE) {
    fn parallaxed(st: vec2<f32>, tangent_eye: vec3<f32>) -> vec2<f32> {
        let settings = material::read_material();
        return parallaxed_uv(settings.parallax_depth_scale, settings.max_parallax_layer_count, settings.max_relief_mapping_search_steps, st, -tangent_eye, 0u);
    }

    fn parallaxed_lookup(point: Point, screen: mat2x3<f32>, lookup: Lookup, eye: vec3<f32>) -> vec2<f32> {
        let along = eye * unit_frame(point, screen, lookup, true);
        return parallaxed(lookup.st, vec3(along.x, -along.y, dot(eye, point.world_normal)));
    }

    // Applies the material's `depth_map`.
    fn with_parallax(flat: Coordinates, point: Point, eye: vec3<f32>) -> Coordinates {
        var at = flat;
        if choice(constants::VENEER_DEPTH_TEXTURE, 0u) == MAPPED {
            let screen = surface_from_screen(point);
            at.lookups.first.st = parallaxed_lookup(point, screen, flat.lookups.first, eye);
            if flat.lookups.is_blended {
                at.lookups.second.st = parallaxed_lookup(point, screen, flat.lookups.second, eye);
                at.lookups.third.st = parallaxed_lookup(point, screen, flat.lookups.third, eye);
            }
            return at;
        }
        @if(VERTEX_TANGENTS) {
            let tangent_eye = eye * pbr_functions::calculate_tbn_mikktspace(point.world_normal, point.tangent);
            at.uv = parallaxed(flat.uv, tangent_eye);
            at.second_uv = parallaxed(flat.second_uv, tangent_eye);
        }
        return at;
    }
}

fn normal_gradient(choices: u32, image: texture_2d<f32>, filtering: sampler, point: Point, screen: mat2x3<f32>, lookup: Lookup) -> vec3<f32> {
    let slope = slope_of_normal(as_data(choices, texgen::sample_at(image, filtering, lookup)).rgb);
    let is_flipped = material::has_flag(pbr_types::STANDARD_MATERIAL_FLAGS_FLIP_NORMAL_MAP_Y);
    return unit_frame(point, screen, lookup, true) * vec2(slope.x, select(slope.y, -slope.y, is_flipped));
}

fn read_normal(choices: u32, image: texture_2d<f32>, filtering: sampler, point: Point, at: Coordinates) -> vec3<f32> {
    @if(VENEER_MAPPED_TEXTURES)
    if choice(choices, 0u) == MAPPED {
        let screen = surface_from_screen(point);
        let lookups = lookups_for(choices, at.lookups);
        var gradient = normal_gradient(choices, image, filtering, point, screen, lookups.first);
        if lookups.is_blended {
            gradient = mat3x3(
                gradient,
                normal_gradient(choices, image, filtering, point, screen, lookups.second),
                normal_gradient(choices, image, filtering, point, screen, lookups.third),
            ) * lookups.weights;
        }
        return normalize(point.world_normal - gradient * lookups.coverage);
    }
    @if(VERTEX_UVS_A && VERTEX_TANGENTS) {
        let frame = pbr_functions::calculate_tbn_mikktspace(point.world_normal, point.tangent);
        return pbr_functions::apply_normal_mapping(material::FLAGS, frame, false, true, read(choices, image, filtering, at, WHITE).rgb);
    } @else {
        return point.world_normal;
    }
}

// Applies every texture but the base colour's, with the meaning that Bevy gives to each channel.
fn apply_textures(pbr: ptr<function, pbr_types::PbrInput>, point: Point, at: Coordinates) {
    @if(VENEER_EMISSIVE_TEXTURE) {
        (*pbr).material.emissive *= vec4(read(constants::VENEER_EMISSIVE_TEXTURE, pbr_bindings::emissive_texture, pbr_bindings::emissive_sampler, at, vec4(0.0)).rgb, 1.0);
    }
    @if(VENEER_METALLIC_ROUGHNESS_TEXTURE) {
        let finish = read(constants::VENEER_METALLIC_ROUGHNESS_TEXTURE, pbr_bindings::metallic_roughness_texture, pbr_bindings::metallic_roughness_sampler, at, WHITE);
        let has_two_channels = material::has_flag(pbr_types::STANDARD_MATERIAL_FLAGS_METALLIC_ROUGHNESS_RG_BIT);
        (*pbr).material.perceptual_roughness *= select(finish.g, finish.r, has_two_channels);
        (*pbr).material.metallic *= select(finish.b, finish.g, has_two_channels);
    }
    @if(VENEER_OCCLUSION_TEXTURE) {
        (*pbr).diffuse_occlusion *= read(constants::VENEER_OCCLUSION_TEXTURE, pbr_bindings::occlusion_texture, pbr_bindings::occlusion_sampler, at, WHITE).r;
    }
    @if(VENEER_NORMAL_TEXTURE) {
        (*pbr).N = read_normal(constants::VENEER_NORMAL_TEXTURE, pbr_bindings::normal_map_texture, pbr_bindings::normal_map_sampler, point, at);
    }

    @if(PBR_SPECULAR_TEXTURES_SUPPORTED) {
        @if(VENEER_SPECULAR_TEXTURE) {
            (*pbr).material.reflectance *= 0.5 * read(constants::VENEER_SPECULAR_TEXTURE, pbr_bindings::specular_texture, pbr_bindings::specular_sampler, at, WHITE).a;
        }
        @if(VENEER_SPECULAR_TINT_TEXTURE) {
            (*pbr).material.reflectance *= read(constants::VENEER_SPECULAR_TINT_TEXTURE, pbr_bindings::specular_tint_texture, pbr_bindings::specular_tint_sampler, at, WHITE).rgb;
        }
    }

    @if(PBR_TRANSMISSION_TEXTURES_SUPPORTED) {
        @if(VENEER_SPECULAR_TRANSMISSION_TEXTURE) {
            (*pbr).material.specular_transmission *= read(constants::VENEER_SPECULAR_TRANSMISSION_TEXTURE, pbr_bindings::specular_transmission_texture, pbr_bindings::specular_transmission_sampler, at, WHITE).r;
        }
        @if(VENEER_THICKNESS_TEXTURE) {
            (*pbr).material.thickness *= read(constants::VENEER_THICKNESS_TEXTURE, pbr_bindings::thickness_texture, pbr_bindings::thickness_sampler, at, WHITE).g;
        }
        @if(VENEER_DIFFUSE_TRANSMISSION_TEXTURE) {
            (*pbr).material.diffuse_transmission *= read(constants::VENEER_DIFFUSE_TRANSMISSION_TEXTURE, pbr_bindings::diffuse_transmission_texture, pbr_bindings::diffuse_transmission_sampler, at, WHITE).a;
        }
    }

    @if(PBR_MULTI_LAYER_MATERIAL_TEXTURES_SUPPORTED) {
        @if(VENEER_CLEARCOAT_TEXTURE) {
            (*pbr).material.clearcoat *= read(constants::VENEER_CLEARCOAT_TEXTURE, pbr_bindings::clearcoat_texture, pbr_bindings::clearcoat_sampler, at, WHITE).r;
        }
        @if(VENEER_CLEARCOAT_ROUGHNESS_TEXTURE) {
            (*pbr).material.clearcoat_perceptual_roughness *= read(constants::VENEER_CLEARCOAT_ROUGHNESS_TEXTURE, pbr_bindings::clearcoat_roughness_texture, pbr_bindings::clearcoat_roughness_sampler, at, WHITE).g;
        }
        @if(VENEER_CLEARCOAT_NORMAL_TEXTURE) {
            (*pbr).clearcoat_N = read_normal(constants::VENEER_CLEARCOAT_NORMAL_TEXTURE, pbr_bindings::clearcoat_normal_texture, pbr_bindings::clearcoat_normal_sampler, point, at);
        }
    }

    @if(PBR_ANISOTROPY_TEXTURE_SUPPORTED && STANDARD_MATERIAL_ANISOTROPY && VERTEX_TANGENTS) {
        var direction = (*pbr).material.anisotropy_rotation;
        (*pbr).anisotropy_strength = (*pbr).material.anisotropy_strength;
        @if(VENEER_ANISOTROPY_TEXTURE) {
            let grain = read(constants::VENEER_ANISOTROPY_TEXTURE, pbr_bindings::anisotropy_texture, pbr_bindings::anisotropy_sampler, at, vec4(1.0, 0.5, 1.0, 1.0));
            direction = mat2x2(direction, vec2(-direction.y, direction.x)) * normalize(grain.rg * 2.0 - 1.0);
            (*pbr).anisotropy_strength *= grain.b;
        }
        (*pbr).anisotropy_T = normalize(pbr_functions::calculate_tbn_mikktspace(point.world_normal, point.tangent) * vec3(direction, 0.0));
        (*pbr).anisotropy_B = normalize(cross(point.world_normal, (*pbr).anisotropy_T));
    }
}
