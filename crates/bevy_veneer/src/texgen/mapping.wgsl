#define_import_path bevy_veneer::mapping

// From a point to (s, t, r, q), without derivatives, for either stage. A recipe is a constant that
// holds five choices, so the compiler keeps only the branches that are taken.

#import bevy_pbr::mesh_view_bindings::view
#import bevy_render::maths::{PI, PI_2}
#import bevy_veneer::{
    bindings::{TexGenUniform, scene},
    point::{Point, cofactors, linear_part, normalize_or, toward_eye},
}

const MESH_UV: u32 = 0u;
const SECOND_UV: u32 = 1u;
const PLANAR: u32 = 2u;
const STICKER: u32 = 3u;
const TRIPLANAR: u32 = 4u;
const PLANE: u32 = 5u;
const CYLINDER: u32 = 6u;
const SPHERE: u32 = 7u;
const CUBE: u32 = 8u;
const DIE: u32 = 9u;
const LABEL: u32 = 10u;
const SPHERE_MAP: u32 = 11u;
const REFLECTION: u32 = 12u;
const NORMAL: u32 = 13u;
const WINDOW: u32 = 14u;

const FROM_MESH: u32 = 0u;
const FROM_WORLD: u32 = 1u;
const FROM_EYE: u32 = 2u;

const SHAPE_NORMAL: u32 = 0u;
const CENTROID: u32 = 1u;
const SURFACE_NORMAL: u32 = 2u;

const PER_FRAGMENT: u32 = 0u;
const AFFINE: u32 = 2u;

struct Choices {
    formula: u32,
    source: u32,
    is_at_rest: bool,
    ray: u32,
    evaluation: u32,
}

fn unpack(recipe: u32) -> Choices {
    return Choices(recipe & 15u, (recipe >> 4u) & 15u, ((recipe >> 8u) & 15u) != 0u, (recipe >> 12u) & 15u, recipe >> 16u);
}

// The point, in the space that the mapping's matrix starts from.
struct Located {
    position: vec3<f32>,
    normal: vec3<f32>,
    reflection: vec3<f32>,
}

fn nonzero(value: f32) -> f32 {
    return select(value, 1e-12, value == 0.0);
}

fn source_from_world(point: Point, source: u32, frame: u32) -> mat4x4<f32> {
    if source == FROM_MESH {
        let axes = linear_part(point.world_from_mesh);
        let inverse = transpose(cofactors(axes)) * (1.0 / nonzero(determinant(axes)));
        let origin = inverse * -point.world_from_mesh[3].xyz;
        return mat4x4(vec4(inverse[0], 0.0), vec4(inverse[1], 0.0), vec4(inverse[2], 0.0), vec4(origin, 1.0));
    } else if source == FROM_EYE {
        return view.view_from_world;
    }
    return scene.frames[frame];
}

fn locate(point: Point, choices: Choices, settings: TexGenUniform) -> Located {
    let reflection = reflect(-toward_eye(point.world_position), point.world_normal);
    var position = point.world_position;
    if choices.is_at_rest {
        position = (point.world_from_mesh * vec4(point.rest_position, 1.0)).xyz;
    }
    if choices.source == FROM_WORLD {
        return Located(position, point.world_normal, reflection);
    }
    let matrix = source_from_world(point, choices.source, settings.frame);
    let axes = linear_part(matrix);
    if choices.source == FROM_MESH && choices.is_at_rest {
        return Located(point.rest_position, point.rest_normal, axes * reflection);
    }
    let normal = cofactors(axes) * point.world_normal * sign(determinant(axes));
    return Located((matrix * vec4(position, 1.0)).xyz, normalize_or(normal, point.world_normal), axes * reflection);
}

// How far along `ray` it leaves the unit ball. From outside it goes to its nearest approach.
fn exit_from_ball(start: vec3<f32>, ray: vec3<f32>) -> f32 {
    let squared = max(dot(ray, ray), 1e-12);
    let along = dot(start, ray);
    return (sqrt(max(along * along - squared * (dot(start, start) - 1.0), 0.0)) - along) / squared;
}

// Where a two-part mapping's ray meets its shape, or any point that has the same coordinates.
fn on_shape(located: Located, choices: Choices, settings: TexGenUniform) -> vec3<f32> {
    let start = (settings.mapped_from_source * vec4(located.position, 1.0)).xyz;
    if choices.ray == SHAPE_NORMAL {
        return start;
    }
    var ray = linear_part(settings.mapped_from_source) * located.reflection;
    if choices.ray == CENTROID {
        ray = start;
    } else if choices.ray == SURFACE_NORMAL {
        ray = settings.normal_transform * located.normal;
    }
    ray = normalize_or(ray, vec3(0.0, 0.0, 1.0));
    let to_walls = (1.0 - start * sign(ray)) / max(abs(ray), vec3(1e-6));
    var distance = min(to_walls.x, min(to_walls.y, to_walls.z));
    if choices.formula == PLANE {
        distance = to_walls.z;
    } else if choices.formula == CYLINDER {
        distance = exit_from_ball(start * vec3(1.0, 0.0, 1.0), ray * vec3(1.0, 0.0, 1.0));
    } else if choices.formula == SPHERE {
        distance = exit_from_ball(start, ray);
    }
    return start + ray * distance;
}

// The side of a cube on which a place lies, as the map from there to the image.
struct Side {
    across: mat3x2<f32>,
    center: vec2<f32>,
}

fn side_of_cube(place: vec3<f32>, is_die: bool) -> Side {
    let reach = abs(place);
    let way = select(vec3(-1.0), vec3(1.0), place >= vec3(0.0));
    var side = Side(mat3x2(way.z, 0.0, 0.0, -1.0, 0.0, 0.0), vec2(2.5 - way.z, 1.5));
    if reach.x > max(reach.y, reach.z) {
        side = Side(mat3x2(0.0, 0.0, 0.0, -1.0, -way.x, 0.0), vec2(1.5 + way.x, 1.5));
    } else if reach.y > reach.z {
        side = Side(mat3x2(1.0, 0.0, 0.0, 0.0, 0.0, way.y), vec2(1.5, 1.5 - way.y));
    }
    if is_die {
        return Side(mat2x2(0.5 / 4.0, 0.0, 0.0, 0.5 / 3.0) * side.across, side.center / vec2(4.0, 3.0));
    }
    return Side(side.across * 0.5, vec2(0.5));
}

fn longitude(place: vec3<f32>) -> f32 {
    return atan2(place.x, nonzero(place.z)) / PI_2;
}

fn on_image(place: vec3<f32>, formula: u32, stretch: f32) -> vec2<f32> {
    if formula == PLANE {
        return 0.5 + place.xy * vec2(0.5, -0.5);
    } else if formula == CYLINDER {
        return 0.5 + vec2(longitude(place), -0.5 * place.y);
    } else if formula == LABEL {
        return 0.5 + vec2(longitude(place) * stretch, -0.5 * place.y);
    } else if formula == SPHERE {
        return 0.5 + vec2(longitude(place), -atan2(place.y, length(place.xz) + 1e-12) / PI);
    }
    let side = side_of_cube(place, formula == DIE);
    return side.center + side.across * place;
}

fn coordinates(point: Point, choices: Choices, settings: TexGenUniform) -> vec4<f32> {
    let located = locate(point, choices, settings);
    let formula = choices.formula;
    let reflection = normalize_or(linear_part(settings.mapped_from_source) * located.reflection, vec3(0.0, 0.0, 1.0));
    if formula == MESH_UV {
        return vec4(point.uv, 0.0, 1.0);
    } else if formula == SECOND_UV {
        return vec4(point.second_uv, 0.0, 1.0);
    } else if formula <= TRIPLANAR {
        return settings.mapped_from_source * vec4(located.position, 1.0);
    } else if formula <= LABEL {
        return vec4(on_image(on_shape(located, choices, settings), formula, settings.aim.x), 0.0, 1.0);
    } else if formula == SPHERE_MAP {
        return vec4(0.5 + normalize_or(reflection + vec3(0.0, 0.0, 1.0), vec3(0.0, 1.0, 0.0)).xy * vec2(0.5, -0.5), 0.0, 1.0);
    } else if formula == REFLECTION {
        return vec4(reflection, 1.0);
    } else if formula == NORMAL {
        return vec4(normalize_or(settings.normal_transform * located.normal, vec3(0.0, 0.0, 1.0)), 1.0);
    }
    let clip = view.unjittered_clip_from_world * vec4(point.world_position, 1.0);
    return vec4(0.5 * (clip.w + vec2(clip.x, -clip.y)), 0.0, clip.w);
}
