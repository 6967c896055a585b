// A reflection holds the distance fog of its whole path, but a mirror tints only the light that reaches it.

import bevy_core_pipeline::tonemapping::tone_mapping;
import bevy_pbr::render::{fog as falloffs, mesh_view_bindings::{fog, lights, view}, mesh_view_types};
import package::library::reflected_view;

@if(DISTANCE_FOG) {
    // The colour that a surface has through the fog, if no shadow falls on that.
    fn fogged(surface: vec3<f32>, world_position: vec3<f32>) -> vec3<f32> {
        let way = world_position - view.world_position;
        let distance = length(way);
        var glow = vec3(0.0);
        for (var index = 0u; index < lights.n_directional_lights; index += 1u) {
            let light = &lights.directional_lights[index];
            let alignment = max(dot(way / distance, (*light).direction_to_light), 1e-6);
            glow += pow(alignment, fog.directional_light_exponent) * (*light).color.rgb * view.exposure;
        }
        var color = vec4(surface, 1.0);
        if fog.mode == mesh_view_types::FOG_MODE_LINEAR {
            color = falloffs::linear_fog(fog, color, distance, glow);
        } else if fog.mode == mesh_view_types::FOG_MODE_EXPONENTIAL {
            color = falloffs::exponential_fog(fog, color, distance, glow);
        } else if fog.mode == mesh_view_types::FOG_MODE_EXPONENTIAL_SQUARED {
            color = falloffs::exponential_squared_fog(fog, color, distance, glow);
        } else if fog.mode == mesh_view_types::FOG_MODE_ATMOSPHERIC {
            color = falloffs::atmospheric_fog(fog, color, distance, glow);
        }
        return color.rgb;
    }

    // The colour that a black surface has at this fragment.
    fn fog_in_front(position: vec3<f32>) -> vec3<f32> {
        var color = vec4(fogged(vec3(0.0), reflected_view::world_position(position)), 1.0);
        @if(TONEMAP_IN_SHADER) color = tone_mapping(color, view.color_grading);
        return color.rgb;
    }
}

// `position` is that of the mirror's fragment.
fn tinted(reflection: vec3<f32>, tint: vec3<f32>, position: vec3<f32>) -> vec3<f32> {
    @if(DISTANCE_FOG) {
        // Bevy fogs neither the skybox nor the clear colour, so a reflection may hold less fog than lies before its
        // mirror.
        return mix(min(fog_in_front(position), reflection), reflection, tint);
    } @else {
        return reflection * tint;
    }
}

// The linear colour that arrives at a mirror's surface, from the one that arrives at the eye.
fn without_fog_in_front(color: vec3<f32>, world_position: vec3<f32>) -> vec3<f32> {
    @if(DISTANCE_FOG) {
        let fog_alone = fogged(vec3(0.0), world_position);
        return max(color - fog_alone, vec3(0.0)) / max(fogged(vec3(1.0), world_position) - fog_alone, vec3(1e-3));
    } @else {
        return color;
    }
}
