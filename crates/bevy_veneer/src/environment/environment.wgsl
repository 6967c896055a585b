#define_import_path bevy_veneer::environment

#import bevy_veneer::{bindings::{environment_sampler, environment_texture, surface}, point::reflected_share}

// The mean width of a face's texels is this over their number, in radians.
const FACE_ANGLE: f32 = 1.6;
// The brightest colour that a half-float target holds.
const BRIGHTEST: f32 = 65000.0;

// The colour of the surroundings, and in alpha its share of the surface's colour.
fn reflected(normal: vec3<f32>, toward_eye: vec3<f32>) -> vec4<f32> {
    let settings = surface.environment;
    let direction = settings.cube_from_world * reflect(-toward_eye, normal);
    let cone = max(settings.blur, max(length(dpdx(direction)), length(dpdy(direction))) * 0.7);
    let level = log2(max(cone * f32(textureDimensions(environment_texture).x) / FACE_ANGLE, 1.0));
    let color = textureSampleLevel(environment_texture, environment_sampler, direction, level).rgb;
    let share = reflected_share(settings.reflectivity, settings.fresnel, abs(dot(normal, toward_eye)));
    return vec4(min(color * settings.tint, vec3(BRIGHTEST)), share);
}
