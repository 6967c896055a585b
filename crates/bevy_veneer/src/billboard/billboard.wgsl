#define_import_path bevy_veneer::billboard

#import bevy_veneer::{bindings::surface, point::{is_parallel, normalize_or}}

const SPHERICAL: u32 = 0u;
const SCREEN: u32 = 1u;
const CYLINDRICAL: u32 = 2u;

#ifdef VENEER_BILLBOARD
const FACING: u32 = #{VENEER_BILLBOARD}u;
#else
const FACING: u32 = SPHERICAL;
#endif

// A rotation about a point of the world.
struct Turn {
    pivot: vec3<f32>,
    rotation: mat3x3<f32>,
}

// The unit vector across `first` and `second`. If they are in line, `spare` stands in for the second.
fn across(first: vec3<f32>, second: vec3<f32>, spare: vec3<f32>) -> vec3<f32> {
    let product = cross(first, second);
    return normalize_or(select(cross(first, spare), product, dot(product, product) > 1e-10), vec3(1.0, 0.0, 0.0));
}

// The frame is right-handed even in a mirror's view, so that lettering there is reversed.
fn facing_frame(pivot: vec3<f32>, view_from_world: mat4x4<f32>, clip_from_view: mat4x4<f32>) -> mat3x3<f32> {
    let camera = transpose(mat3x3(view_from_world[0].xyz, view_from_world[1].xyz, view_from_world[2].xyz));
    let up = normalize(camera[1]);
    let back = normalize(camera[2]);
    if FACING == SCREEN {
        return mat3x3(cross(up, back), up, back);
    }
    let toward_eye = select(
        normalize_or(camera * -(view_from_world * vec4(pivot, 1.0)).xyz, back),
        back,
        is_parallel(clip_from_view),
    );
    let axis = surface.billboard.axis;
    if FACING == CYLINDRICAL {
        let x = across(axis, toward_eye, -up * sign(dot(axis, toward_eye)));
        return mat3x3(x, axis, cross(x, axis));
    }
    let x = -across(toward_eye, axis, up);
    return mat3x3(x, cross(toward_eye, x), toward_eye);
}

// The entity's own rotation. A negative scale counts as one along x, as it does in `GlobalTransform`.
fn own_frame(axes: mat3x3<f32>) -> mat3x3<f32> {
    let x = normalize_or(axes[0], vec3(1.0, 0.0, 0.0)) * select(1.0, -1.0, determinant(axes) < 0.0);
    let z = normalize_or(cross(x, axes[1]), vec3(0.0, 0.0, 1.0));
    return mat3x3(x, cross(z, x), z);
}

fn turn(world_from_mesh: mat4x4<f32>, view_from_world: mat4x4<f32>, clip_from_view: mat4x4<f32>) -> Turn {
    let place = world_from_mesh * surface.billboard.mesh_from_pivot;
    let own = own_frame(mat3x3(place[0].xyz, place[1].xyz, place[2].xyz));
    return Turn(place[3].xyz, facing_frame(place[3].xyz, view_from_world, clip_from_view) * transpose(own));
}

fn turned(by: Turn, position: vec3<f32>) -> vec3<f32> {
    return by.pivot + by.rotation * (position - by.pivot);
}

// The nearest point that no turn moves. It lies on the billboard as a light sees it too.
fn nearest_fixed_point(by: Turn, position: vec3<f32>) -> vec3<f32> {
    let axis = surface.billboard.axis;
    return by.pivot + axis * select(0.0, dot(axis, position - by.pivot), FACING == CYLINDRICAL);
}
