//! The air along each ray of a mirror's or a probe's view. Group 0 is its camera's, so the sky is the one that the real
//! eye has in that direction. The haze starts at the mirror, since the view that sees the mirror adds the rest.
//!
//! Assumes: Bevy's aerial table holds the light that is scattered along a ray, and is linear within its first slice.
//!
//! Checked by: `the_sky_its_sun_its_haze_and_its_light_are_reflected_at_noon_and_at_sunset`.

import bevy_core_pipeline::fullscreen_vertex_shader::FullscreenVertexOutput;
import bevy_pbr::atmosphere::{bindings::{atmosphere, settings}, bruneton_functions, functions};
import bevy_render::view::View;
import package::library::reflected_view::{is_marked, without_oblique_clip};

@group(1) @binding(0) var<uniform> own_view: View;

@if(MULTISAMPLED)
@group(1) @binding(1) var depths: texture_depth_multisampled_2d;
@else
@group(1) @binding(1) var depths: texture_depth_2d;

const RAYMARCHED: u32 = 1u;
const MOST_HAZE_SAMPLES: f32 = 12.0;
// The sun is brighter than a half float can hold, and filtering an infinity gives NaN.
const BRIGHTEST: f32 = 6e4;

// It is in the atmosphere's space.
struct Ray {
    start: vec3<f32>,
    direction: vec3<f32>,
    // The distance of its start from the planet's centre, and the cosine of its angle with the vertical there.
    radius: f32,
    cosine: f32,
    length: f32,
    is_sky: bool,
}

fn position_in_view(ndc: vec2<f32>, depth: f32) -> vec3<f32> {
    var clip = vec4(ndc, depth, 1.0);
    if is_marked(own_view.main_pass_viewport) {
        clip = without_oblique_clip(clip, own_view.clip_from_world, own_view.world_from_clip);
    }
    let position = own_view.view_from_clip * vec4(ndc, max(clip.z, 1e-9), 1.0);
    return position.xyz / position.w;
}

fn ray_of(in: FullscreenVertexOutput) -> Ray {
    let ndc = functions::uv_to_ndc(in.uv);
    let depth = textureLoad(depths, vec2<i32>(in.position.xy), 0);
    let near = own_view.view_from_clip * vec4(ndc, 1.0, 1.0);
    var ray: Ray;
    ray.direction = normalize((own_view.world_from_view * vec4(near.xyz / near.w, 0.0)).xyz);
    ray.is_sky = depth == 0.0;
    ray.start = functions::get_view_position();
    if !ray.is_sky {
        let start = position_in_view(ndc, 1.0);
        let way = own_view.world_from_view * vec4(position_in_view(ndc, depth) - start, 0.0);
        let in_atmosphere = atmosphere.world_to_atmosphere * (own_view.world_from_view * vec4(start, 1.0));
        let least_radius = atmosphere.inner_radius + functions::EPSILON;
        ray.start = in_atmosphere.xyz * max(least_radius / length(in_atmosphere.xyz), 1.0);
        ray.length = length((atmosphere.world_to_atmosphere * way).xyz);
    }
    ray.radius = length(ray.start);
    ray.cosine = dot(ray.direction, ray.start / ray.radius);
    if ray.is_sky {
        ray.length = functions::max_atmosphere_distance(ray.radius, ray.cosine);
    }
    return ray;
}

fn march(ray: Ray) -> functions::RaymarchResult {
    return functions::raymarch_atmosphere(ray.start, ray.direction, ray.length, settings.sky_max_samples, vec2(0.0), ray.is_sky);
}

fn transmittance_of(ray: Ray) -> vec3<f32> {
    if settings.rendering_method == RAYMARCHED {
        return march(ray).transmittance;
    } else if ray.is_sky {
        return functions::sample_transmittance_lut(ray.radius, ray.cosine);
    }
    return bruneton_functions::sample_transmittance_lut_segment(ray.radius, ray.cosine, ray.length);
}

// The aerial table is made for the camera's own rays, so a reflected ray is marched.
fn haze(ray: Ray) -> vec3<f32> {
    let slice = settings.aerial_view_lut_max_distance / f32(settings.aerial_view_lut_size.z);
    let reach = clamp(ray.length, slice, settings.aerial_view_lut_max_distance);
    let count = min(ceil(2.0 * reach / slice), MOST_HAZE_SAMPLES);
    var light = vec3(0.0);
    var remaining = vec3(1.0);
    for (var index = 0.5; index < count; index += 1.0) {
        let position = ray.start + ray.direction * (reach * index / count);
        let scattering = functions::sample_density_lut(length(position), functions::SCATTERING_DENSITY);
        let absorption = functions::sample_density_lut(length(position), functions::ABSORPTION_DENSITY);
        let extinction = max(scattering + absorption, functions::MIN_EXTINCTION);
        let passing = exp(-extinction * reach / count);
        light += remaining * (1.0 - passing) / extinction * functions::sample_local_inscattering(scattering, ray.direction, position);
        remaining *= passing;
    }
    return light * saturate(ray.length / slice);
}

@fragment
fn transmittance(in: FullscreenVertexOutput) -> @location(0) vec4<f32> {
    return vec4(transmittance_of(ray_of(in)), 1.0);
}

@fragment
fn inscattering(in: FullscreenVertexOutput) -> @location(0) vec4<f32> {
    let ray = ray_of(in);
    let sun = functions::sample_sun_radiance(ray.direction);
    var light: vec3<f32>;
    if settings.rendering_method == RAYMARCHED {
        light = march(ray).inscattering;
    } else if ray.is_sky {
        light = functions::sample_sky_view_lut(ray.radius, functions::direction_world_to_atmosphere(ray.direction));
    } else {
        light = haze(ray);
    }
    if ray.is_sky && any(sun > vec3(0.0)) {
        light += sun * transmittance_of(ray);
    }
    return vec4(min(light * own_view.exposure, vec3(BRIGHTEST)), 1.0);
}
