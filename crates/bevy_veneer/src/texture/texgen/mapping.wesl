// Maps a point to (s, t, r, q). It takes no derivatives, so both stages can use it.
//
// The time to compose a shader grows faster than the number of its declarations. So `TexGen::add_mapping` sets a shader
// def for each family of formulas that a material uses, and the others are left out. A mesh without UVs always has the
// triplanar one, which is its default.

import bevy_pbr::render::mesh_view_bindings::view;
import package::{
    library,
    library::{geometry::{cube_face, longitude, normalize_or}, reflected_view::uncropped},
    surface::{
        parameters::{
            choice,
            entity_from_world,
            frame_view_from_world,
            offset_of,
            parameter,
            parameter_matrix,
        },
        point::{Point, cofactors, inverse_of, linear_part, toward_eye},
    },
};

const MESH_UV: u32 = 0u;
const SECOND_UV: u32 = 1u;
const PLANAR: u32 = 2u;
const DECAL: u32 = 3u;
const TRIPLANAR: u32 = 4u;
const PLANE: u32 = 5u;
const CYLINDER: u32 = 6u;
const SPHERE: u32 = 7u;
const CUBE: u32 = 8u;
const DIE: u32 = 9u;
const CYLINDER_DECAL: u32 = 10u;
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

// This is the default of `Triplanar::sharpness`.
const DEFAULT_SHARPNESS: f32 = 8.0;

// Every field is a constant.
struct Choices {
    formula: u32,
    source: u32,
    is_at_rest: bool,
    ray: u32,
    evaluation: u32,
    // The parameters start here. A mesh without a `TexGen` has none, and this is 0.
    offset: u32,
}

fn unpack(bits: u32) -> Choices {
    return Choices(choice(bits, 0u), choice(bits, 1u), choice(bits, 2u) != 0u, choice(bits, 3u), choice(bits, 4u), offset_of(bits));
}

// The four functions below read what `TexGen::add_mapping` writes.
fn texture_transform(choices: Choices, time: f32) -> mat3x3<f32> {
    if choices.offset == 0u {
        return mat3x3(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);
    }
    let s = parameter(choices.offset);
    let t = parameter(choices.offset + 1u);
    return mat3x3(vec3(s.x, t.x, 0.0), vec3(s.y, t.y, 0.0), vec3(vec2(s.z, t.z) + vec2(s.w, t.w) * time, 1.0));
}

fn mapped_from_source(choices: Choices) -> mat4x4<f32> {
    if choices.offset == 0u {
        return mat4x4(1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0);
    }
    let first = choices.offset + 2u;
    let q = select(vec4(0.0, 0.0, 0.0, 1.0), parameter(first + 3u), choices.formula <= DECAL);
    return transpose(mat4x4(parameter(first), parameter(first + 1u), parameter(first + 2u), q));
}

// `MappingFormula::aim` says what this means for each formula.
fn aim(choices: Choices) -> vec4<f32> {
    return select(parameter(choices.offset + 6u), vec4(DEFAULT_SHARPNESS, 1.0, 0.0, 0.0), choices.offset == 0u);
}

fn mapped_normal(choices: Choices, normal: vec3<f32>) -> vec3<f32> {
    return select(parameter_matrix(choices.offset + 7u) * normal, normal, choices.offset == 0u);
}

// The factors that keep a triplanar mapping's tiles square on an entity that is scaled unevenly. The tiles then have their
// size in the world, unless every axis is enlarged or every axis is shrunk. So an even scale still scales them.
fn triplanar_stretch(point: Point, choices: Choices) -> vec3<f32> {
    if choices.formula != TRIPLANAR || choices.source != FROM_MESH {
        return vec3(1.0);
    }
    var axes = linear_part(point.world_from_mesh);
    if choices.offset != 0u {
        // Up to the factor in `aim.y`, this is the matrix from the owner's space to the mesh's.
        axes *= transpose(parameter_matrix(choices.offset + 7u));
    }
    let scale = max(vec3(length(axes[0]), length(axes[1]), length(axes[2])) * aim(choices).y, vec3(1e-12));
    return scale / clamp(1.0, min(scale.x, min(scale.y, scale.z)), max(scale.x, max(scale.y, scale.z)));
}

// The point in the space that the mapping's matrix starts from.
struct Located {
    position: vec3<f32>,
    normal: vec3<f32>,
    reflection: vec3<f32>,
}

fn source_from_world(point: Point, choices: Choices) -> mat4x4<f32> {
    if choices.source == FROM_MESH {
        let inverse = inverse_of(linear_part(point.world_from_mesh));
        let origin = inverse * -point.world_from_mesh[3].xyz;
        return mat4x4(vec4(inverse[0], 0.0), vec4(inverse[1], 0.0), vec4(inverse[2], 0.0), vec4(origin, 1.0));
    } else if choices.source == FROM_EYE {
        return frame_view_from_world();
    }
    return entity_from_world(u32(parameter(choices.offset + 7u).w));
}

// Where every mapping is at rest on the mesh and none follows a reflection, the point needs no transform.
@if(!VENEER_TRANSFORMED_MAPPING)
fn locate(point: Point, choices: Choices) -> Located {
    return Located(point.rest_position, point.rest_normal, vec3(0.0));
}

@if(VENEER_TRANSFORMED_MAPPING)
fn locate(point: Point, choices: Choices) -> Located {
    let reflection = reflect(-toward_eye(point.world_position), point.world_normal);
    var position = point.world_position;
    if choices.is_at_rest {
        position = (point.world_from_mesh * vec4(point.rest_position, 1.0)).xyz;
    }
    if choices.source == FROM_WORLD {
        return Located(position, point.world_normal, reflection);
    }
    let matrix = source_from_world(point, choices);
    let axes = linear_part(matrix);
    if choices.source == FROM_MESH && choices.is_at_rest {
        return Located(point.rest_position, point.rest_normal, axes * reflection);
    }
    let normal = cofactors(axes) * point.world_normal * sign(determinant(axes));
    return Located((matrix * vec4(position, 1.0)).xyz, normalize_or(normal, point.world_normal), axes * reflection);
}

// The distance at which `ray` leaves the unit ball. A ray that misses the ball gives its nearest approach.
fn exit_from_ball(start: vec3<f32>, ray: vec3<f32>) -> f32 {
    let squared = max(dot(ray, ray), 1e-12);
    let along = dot(start, ray);
    return (sqrt(max(along * along - squared * (dot(start, start) - 1.0), 0.0)) - along) / squared;
}

// Where a two-part mapping's ray meets its shape, or any point that has the same coordinates.
fn on_shape(located: Located, choices: Choices) -> vec3<f32> {
    let start = (mapped_from_source(choices) * vec4(located.position, 1.0)).xyz;
    if choices.ray == SHAPE_NORMAL {
        return start;
    }
    var ray = linear_part(mapped_from_source(choices)) * located.reflection;
    if choices.ray == CENTROID {
        ray = start;
    } else if choices.ray == SURFACE_NORMAL {
        ray = mapped_normal(choices, located.normal);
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

fn on_image(position: vec3<f32>, formula: u32, stretch: f32) -> vec2<f32> {
    if formula == PLANE {
        return library::planar_coordinates(position);
    } else if formula == CYLINDER {
        return library::cylindrical_coordinates(position);
    } else if formula == CYLINDER_DECAL {
        return 0.5 + vec2(longitude(position) * stretch, -0.5 * position.y);
    } else if formula == SPHERE {
        return library::spherical_coordinates(position);
    } else if formula == CUBE {
        return library::cube_coordinates(position);
    }
    let face = cube_face(position, true);
    return face.center + face.axes * position;
}

// The formulas that need the point in the mapping's own space.
fn generated(point: Point, choices: Choices) -> vec4<f32> {
    let located = locate(point, choices);
    let formula = choices.formula;

    @if(VENEER_SHAPE_MAPPING)
    if formula >= PLANE && formula <= CYLINDER_DECAL {
        return vec4(on_image(on_shape(located, choices), formula, aim(choices).x), 0.0, 1.0);
    }

    @if(VENEER_VIEW_MAPPING) {
        let reflection = normalize_or(linear_part(mapped_from_source(choices)) * located.reflection, vec3(0.0, 0.0, 1.0));
        if formula == SPHERE_MAP {
            return vec4(library::sphere_map_coordinates(reflection), 0.0, 1.0);
        } else if formula == REFLECTION {
            return vec4(reflection, 1.0);
        } else if formula == NORMAL {
            return vec4(normalize_or(mapped_normal(choices, located.normal), vec3(0.0, 0.0, 1.0)), 1.0);
        } else if formula == WINDOW {
            let clip = uncropped(view.unjittered_clip_from_world * vec4(point.world_position, 1.0));
            return vec4(0.5 * (clip.w + vec2(clip.x, -clip.y)), 0.0, clip.w);
        }
    }

    var strq = mapped_from_source(choices) * vec4(located.position, 1.0);
    @if(VENEER_TRIPLANAR_MAPPING || !VERTEX_UVS_A) strq *= vec4(triplanar_stretch(point, choices), 1.0);
    return strq;
}

fn coordinates(point: Point, choices: Choices) -> vec4<f32> {
    @if(VENEER_GENERATED_MAPPING || !VERTEX_UVS_A)
    if choices.formula > SECOND_UV {
        return generated(point, choices);
    }
    return vec4(select(point.uv, point.second_uv, choices.formula == SECOND_UV), 0.0, 1.0);
}
