// Makes a mirror's views a part of its material's lighting: for a displaced mirror, a physically based one, and water.

import bevy_pbr::render::{
    mesh_view_bindings::{lights, view},
    mesh_view_types::AMBIENT_LIGHT_FLAGS_AFFECTS_LIGHTMAPPED_MESHES_BIT,
    pbr_ambient::ambient_light,
    pbr_lighting::F_AB,
    pbr_types,
    pbr_types::PbrInput,
};
import package::{
    library::{mirror_fog, reflected_view},
    mirror::{glossy, mask as mirror_mask, planar, planar::settings, water::water},
    surface::{material, parameters::linear_sampler, point::{Point, is_parallel, reflection_factor}},
};

@if(VENEER_BLUR_LEVELS)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_BLUR_LEVELS) var blur_levels: texture_2d<f32>;
@if(VENEER_REFRACTION_TEXTURE)
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_REFRACTION_TEXTURE) var refraction: texture_2d<f32>;
@if(VENEER_MIRROR_MASK) {
    @group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_MIRROR_MASK) var mask: texture_2d<f32>;
    @group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_MIRROR_MASK_SAMPLER) var mask_sampler: sampler;
}

// The lit colour is multiplied by `kept`, and then gains `added`.
struct Blend {
    kept: f32,
    added: vec3<f32>,
}

// It carries the views' light from before Bevy's lighting to after it.
var<private> blend: Blend;

fn mask_value(on_mesh: Point) -> f32 {
    @if(VENEER_MIRROR_MASK) {
        var point = on_mesh;
        @if(!VERTEX_UVS_A) point.uv = vec4(point.rest_position, 1.0) * mat2x4(settings.mask_s, settings.mask_t);
        return mirror_mask::value(mask, mask_sampler, point, settings.mask_repeat, settings.is_mask_srgb != 0.0);
    } @else {
        return 1.0;
    }
}

// A view holds the fog of its whole path, and the material will add that of the way to its surface again.
fn arriving(color: vec3<f32>, pbr: PbrInput) -> vec3<f32> {
    if material::has_flag(pbr_types::STANDARD_MATERIAL_FLAGS_FOG_ENABLED_BIT) {
        return mirror_fog::without_fog_in_front(color, pbr.world_position.xyz);
    }
    return color;
}

fn facing_normal(pbr: PbrInput) -> vec3<f32> {
    return select(pbr.N, -pbr.N, dot(pbr.N, settings.plane.xyz) < 0.0);
}

fn trace_reflection(pbr: PbrInput, direction: vec3<f32>) -> planar::Hit {
    let ray = planar::reflected_ray(pbr.frag_coord.xy, pbr.world_position.xyz, direction);
    return planar::trace(planar::reflection, settings.reflection, ray);
}

fn sharp_reflection(pbr: PbrInput, hit: planar::Hit) -> vec3<f32> {
    return arriving(planar::color_at(planar::reflection, linear_sampler, hit.texel).rgb, pbr) * settings.tint;
}

@if(VENEER_WATER)
fn blend_of(pbr: ptr<function, PbrInput>, mask: f32) -> Blend {
    let normal = facing_normal(*pbr);
    let level = settings.plane.xyz;
    let is_above = level.y >= 0.0;
    let eye = (*pbr).V;
    let ratio = select(water::ior(), 1.0 / water::ior(), is_above);

    // The refraction's view has scaled what it shows along the normal by `ratio`, and so directions are scaled too.
    let source = settings.refraction;
    let at_rest = refract(-eye, level, ratio);
    let bent = refract(-eye, normal, ratio);
    // From above, the view's own scaling stands for the refraction at rest, so that nothing is looked up far aside.
    let direction = select(bent + level * dot(bent, level) * (ratio - 1.0), bent - at_rest - eye, is_above);
    let position = (*pbr).world_position.xyz;
    let ray = planar::ray_from(source, (*pbr).frag_coord.xy, position, -planar::above_plane(position) * ratio, direction);
    let beyond = planar::beyond_surface(refraction, source, ray, planar::trace(refraction, source, ray));
    var passed = arriving(beyond.rgb, *pbr);

    let mirrored = reflect(-eye, normal);
    let hit = trace_reflection(*pbr, mirrored);
    var reflected = sharp_reflection(*pbr, hit);
    let presence = planar::presence(hit);
    var share = water::fresnel(saturate(dot(normal, eye)), ratio) * mask * settings.reflectivity;

    // The water's own colour takes the place of the light that it absorbs.
    var absorbed: vec3<f32>;
    var fade_in = 1.0;
    if is_above {
        let depth = beyond.a / ratio;
        // Light reaches the bottom from above, and comes back along the refracted ray.
        let clear = water::transmittance(depth * (1.0 - 1.0 / dot(at_rest, level))) * source.fade;
        fade_in = mix(1.0, saturate(depth / water::shore_depth()), source.fade);
        share *= fade_in;
        passed *= clear;
        absorbed = (1.0 - clear) * (1.0 - share);
    } else {
        let clear = water::transmittance(max(hit.rise, 0.0) / max(dot(mirrored, level), 0.01)) * presence;
        reflected *= clear;
        passed *= source.fade;
        absorbed = (1.0 - clear) * share + (1.0 - source.fade) * (1.0 - share);
        // The light that the water scatters comes from above it.
        (*pbr).N = -normal;
        (*pbr).world_normal = -level;
        (*pbr).V = -level;
        (*pbr).material.reflectance = vec3(0.0);
    }
    (*pbr).material.base_color = vec4((*pbr).material.base_color.rgb * absorbed, (*pbr).material.base_color.a);
    (*pbr).material.reflectance *= sqrt(fade_in);
    let replaced = replace_environment(pbr, presence);
    return Blend(1.0, passed * (1.0 - share) + reflected * share * presence - replaced);
}

@elif(VENEER_BLUR_LEVELS)
fn blend_of(pbr: ptr<function, PbrInput>, mask: f32) -> Blend {
    let source = settings.reflection;
    let normal = facing_normal(*pbr);
    let cosine = max(dot(normal, (*pbr).V), 1e-3);
    @if(VENEER_FLAT_NORMALS) {
        let texel = clamp(((*pbr).frag_coord.xy - source.corner) * source.scale, vec2(0.5), max(source.size - 0.5, vec2(0.5)));
        let hit = planar::Hit(texel, 0.0, 1.0);
    } @else {
        let hit = trace_reflection(*pbr, reflect(-(*pbr).V, normal));
    }
    // Bevy's least roughness is for highlights, and would blur a perfect polish.
    let roughness = saturate((*pbr).material.perceptual_roughness);
    let alpha = roughness * roughness;
    // A turn of the ray by one radian moves what is far away by this many texels.
    let forward = abs(dot((*pbr).V, normalize(view.world_from_view[2].xyz)));
    let per_unit = abs(source.scale.y) * view.clip_from_view[1].y * view.main_pass_viewport.w / 2.0;
    let per_radian = per_unit * select(1.0 / forward, source.height_unit / cosine, is_parallel(view.clip_from_view));
    let level = settings.plane.xyz;
    let upward = reflected_view::direction_on_screen((*pbr).frag_coord.xy, level) * sign(source.scale);
    let level_cosine = abs(dot(level, (*pbr).V));
    let clear_texel = glossy::clear_of_foot(planar::reflection, hit.texel, source.size, upward, per_radian * level_cosine);
    let sharp = planar::color_at(planar::reflection, linear_sampler, clear_texel);
    let lookup = glossy::Lookup(sharp, clear_texel, source.size, 2.0 * alpha * per_radian, level_cosine, upward);
    let blurred = glossy::blurred(blur_levels, linear_sampler, lookup);

    // Bevy's table gives Fresnel's share of the light, but too little in all, since it adds the rest as diffuse light.
    let terms = F_AB((*pbr).material.perceptual_roughness, cosine);
    let head_on = head_on_reflectance(*pbr);
    let fresnel = (head_on * terms.x + terms.y) / (terms.x + terms.y) * saturate(dot(head_on, vec3(16.5)));
    let amount = mask * settings.reflectivity * planar::presence(hit);
    (*pbr).diffuse_occlusion *= 1.0 - amount * smoothstep(0.8, 1.0, (*pbr).material.metallic);
    let specular = arriving(blurred, *pbr) * settings.tint * fresnel * glossy::albedo(alpha, cosine);
    return Blend(1.0, specular * amount - replace_environment(pbr, amount));
}

@else
fn blend_of(pbr: ptr<function, PbrInput>, mask: f32) -> Blend {
    let normal = facing_normal(*pbr);
    let eye = (*pbr).V;
    let direction = mix(reflect(-eye, settings.plane.xyz), reflect(-eye, normal), settings.distortion);
    let hit = trace_reflection(*pbr, direction);
    let share = mask * settings.reflection.fade * reflection_factor(settings.reflectivity, settings.fresnel, dot(normal, eye));
    let presence = planar::presence(hit) / max(settings.reflection.fade, 1e-9);
    return Blend(1.0 - share * presence, sharp_reflection(*pbr, hit) * share * presence);
}

fn head_on_reflectance(pbr: PbrInput) -> vec3<f32> {
    return mix(0.16 * pbr.material.reflectance * pbr.material.reflectance, pbr.material.base_color.rgb, pbr.material.metallic);
}

// Takes `amount` of the environment map's reflection out of the lighting. Bevy has no such switch for the reflection of
// its ambient light, so this gives what to subtract for that.
fn replace_environment(pbr: ptr<function, PbrInput>, amount: f32) -> vec3<f32> {
    (*pbr).specular_occlusion *= 1.0 - amount;
    @if(VENEER_NO_PBR_LIGHTING) {
        return vec3(0.0);
    } @else {
        var share = amount * view.exposure;
        @if(LIGHTMAP) share *= f32((lights.ambient_light_flags & AMBIENT_LIGHT_FLAGS_AFFECTS_LIGHTMAPPED_MESHES_BIT) != 0u);
        let in = *pbr;
        let cosine = max(dot(in.N, in.V), 1e-4);
        return share * ambient_light(in.world_position, in.N, in.V, cosine, vec3(0.0), head_on_reflectance(in), in.material.perceptual_roughness, in.diffuse_occlusion);
    }
}

// Gives the input for Bevy's lighting.
fn before_lighting(input: PbrInput, mask: f32) -> PbrInput {
    var pbr = input;
    blend = Blend(1.0, vec3(0.0));
    if settings.reflection.fade + settings.refraction.fade > 0.0 {
        blend = blend_of(&pbr, mask);
    }
    return pbr;
}

fn after_lighting(lit: vec3<f32>) -> vec3<f32> {
    return max(lit * blend.kept + blend.added, vec3(0.0));
}
