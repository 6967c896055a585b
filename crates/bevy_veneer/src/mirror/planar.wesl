// Finds where a bent ray from a mirror's surface meets the scene, in the texture of a flat mirror's view.
//
// That texture shows the scene as it seems to lie behind the plane, and tells how far behind it each texel is. That gives
// the length of a ray that is not bent, and a bent one is followed as far. Where a thing touches the surface that is no
// distance at all, so neither waves nor ripples can open a gap there.

import bevy_pbr::render::mesh_view_bindings::view;
import package::surface::point::toward_eye;

// Where one view's texture lies. It is all zeros if this view has no such texture.
struct Source {
    // Its top left corner in this view's pixels, and its texels in each of those.
    corner: vec2<f32>,
    scale: vec2<f32>,
    // How many of its texels are in use.
    size: vec2<f32>,
    // A texel's alpha is `h / (|h| + height_unit)`, where `h` is how far it is behind the plane.
    height_unit: f32,
    // What `MirrorQuality` leaves of it at this distance.
    fade: f32,
}

// `material_input.rs` writes this for each view.
struct Planar {
    reflection: Source,
    refraction: Source,
    // The plane at rest, facing the eye.
    plane: vec4<f32>,
    tint: vec3<f32>,
    reflectivity: f32,
    fresnel: f32,
    distortion: f32,
    unused: vec2<f32>,
    mask_repeat: vec2<f32>,
    is_mask_srgb: f32,
    // These give UVs to a mesh that has none.
    mask_s: vec4<f32>,
    mask_t: vec4<f32>,
}

@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_PLANAR) var<uniform> settings: Planar;
@group(constants::MATERIAL_BIND_GROUP) @binding(constants::VENEER_REFLECTION_TEXTURE) var reflection: texture_2d<f32>;

// This limit keeps an infinite highlight from turning into NaN.
const BRIGHTEST: f32 = 65000.0;
// A ray leaves the plane at least this steeply.
const FLATTEST: f32 = 0.004;
// A ray's first step is at most this many height units.
const FIRST_STEP: f32 = 0.3;
// A ray does not end on a thing that it would move by less than this share of what it has been moved by.
const LEAST_AGREEMENT: f32 = 0.6;

// A ray that starts at a fragment, as it seems to run behind the plane.
struct Ray {
    // Where the fragment's own line of sight is in the texture, and in normalised device coordinates.
    texel: vec2<f32>,
    ndc: vec2<f32>,
    // These are in clip space. The heading is as long as the way that takes an unbent ray one unit further behind the plane.
    start: vec4<f32>,
    heading: vec4<f32>,
    // How far behind the plane it starts.
    start_height: f32,
}

fn above_plane(position: vec3<f32>) -> f32 {
    return dot(settings.plane, vec4(position, 1.0));
}

// `position` is that of the fragment at `pixel`, and the ray starts `start_height` behind the plane from there.
fn ray_from(source: Source, pixel: vec2<f32>, position: vec3<f32>, start_height: f32, direction: vec3<f32>) -> Ray {
    let normal = settings.plane.xyz;
    let own = view.clip_from_world * vec4(position, 1.0);
    let rise = dot(direction, -normal);
    let heading = (direction + normal * min(rise - FLATTEST, 0.0)) / max(dot(toward_eye(position), normal), FLATTEST);
    let start = own - view.clip_from_world * vec4(normal, 0.0) * (above_plane(position) + start_height);
    return Ray((pixel - source.corner) * source.scale, own.xy / own.w, start, view.clip_from_world * vec4(heading, 0.0), start_height);
}

// Where the ray is in the texture, when an unbent one would be `rise` further behind the plane than at its start.
fn texel_at(source: Source, ray: Ray, rise: f32) -> vec2<f32> {
    let clip = ray.start + ray.heading * max(rise, 0.0);
    let aside = (clip.xy / max(clip.w, 1e-3 * ray.start.w) - ray.ndc) * view.main_pass_viewport.zw * vec2(0.5, -0.5);
    return clamp(ray.texel + aside * source.scale, vec2(0.5), max(source.size - 0.5, vec2(0.5)));
}

fn decoded_height(source: Source, alpha: f32) -> f32 {
    return source.height_unit * alpha / max(1.0 - abs(alpha), 1e-4);
}

// Where a ray ends in the texture.
struct Hit {
    texel: vec2<f32>,
    // How much further behind the plane that is than the ray's start. It is negative for what is on the eye's side of
    // the surface, which the texture holds only because the waves may yet uncover it.
    rise: f32,
    // By how much that may be wrong, since a texel has only one height.
    error: f32,
}

fn hit_at(image: texture_2d<f32>, source: Source, ray: Ray, rise: f32, error: f32) -> Hit {
    let texel = texel_at(source, ray, rise);
    return Hit(texel, decoded_height(source, textureLoad(image, vec2<i32>(texel), 0).a) - ray.start_height, error);
}

// A ray that went all the way to the sky at once would meet near things only by chance, and scatter dots of them. So a
// short step first finds what the ray passes, and then it goes as far as that.
fn trace(image: texture_2d<f32>, source: Source, ray: Ray) -> Hit {
    let unit = source.height_unit;
    let texel_size = 2.0 * ray.start.w / abs(view.clip_from_view[1].y * view.main_pass_viewport.w * source.scale.y);
    let error = max(texel_size, 0.01 * unit);
    let straight = hit_at(image, source, ray, 0.0, error);
    let near = hit_at(image, source, ray, min(straight.rise, FIRST_STEP * unit), error);
    let far = hit_at(image, source, ray, near.rise, error);
    if near.rise <= 0.0 {
        return straight;
    } else if far.rise * (near.rise + unit) > LEAST_AGREEMENT * near.rise * (abs(far.rise) + unit) {
        return far;
    }
    return near;
}

fn color_at(image: texture_2d<f32>, filtering: sampler, texel: vec2<f32>) -> vec4<f32> {
    return min(textureSampleLevel(image, filtering, texel / vec2<f32>(textureDimensions(image)), 0.0), vec4(BRIGHTEST));
}

// The colour at a hit, and in alpha its rise. It is filtered from only those texels that are beyond the surface, and
// where there is none it is black and far away.
fn beyond_surface(image: texture_2d<f32>, source: Source, ray: Ray, hit: Hit) -> vec4<f32> {
    let least = ray.start_height - hit.error;
    let least_alpha = least / (abs(least) + source.height_unit);
    let corner = floor(hit.texel - 0.5);
    var sum = vec4(0.0, 0.0, 0.0, 1e-9);
    var total = 1e-9;
    for (var index = 0; index < 4; index++) {
        let at = corner + vec2(f32(index & 1), f32(index >> 1u));
        let texel = min(textureLoad(image, vec2<i32>(min(at, source.size - 1.0)), 0), vec4(BRIGHTEST));
        let nearness = 1.001 - abs(at + 0.5 - hit.texel);
        let weight = nearness.x * nearness.y * f32(texel.a > least_alpha);
        sum += weight * texel;
        total += weight;
    }
    return vec4(sum.rgb / total, max(decoded_height(source, sum.a / total) - ray.start_height, 0.0));
}

// The ray that leaves a fragment in `direction`, on the eye's side of the plane.
fn reflected_ray(pixel: vec2<f32>, position: vec3<f32>, direction: vec3<f32>) -> Ray {
    return ray_from(settings.reflection, pixel, position, above_plane(position), reflect(direction, settings.plane.xyz));
}

// How much of a reflection there is at a hit. What lies under the surface is not reflected, but only once it is surely
// under it, so that rounding leaves no line at the foot of a thing.
fn presence(hit: Hit) -> f32 {
    return settings.reflection.fade * saturate(2.0 + hit.rise / (hit.error + 1e-9));
}
