//! Telling why a component has no effect on a mesh's material.

use bevy::prelude::*;

use super::shaders::CustomShaders;
use crate::{
    bevy_internals::material_type_name,
    diagnostics::{Problem, ValidationError},
    surface::{Stage, build::problem_of, context::TechniqueSource, surfaces::SurfaceRecord},
};

/// One problem for each technique that reaches the mesh and that its material does not allow.
pub(in crate::surface) fn material_problems(
    world: &World,
    mesh: Entity,
    record: &SurfaceRecord,
) -> Vec<Problem> {
    let techniques = &record.techniques;
    if let Some(custom) = record.base.as_ref().and_then(|base| base.custom.as_ref()) {
        let problem = |technique| problem_of(unsupported(&custom.shaders, technique), technique, world);
        return techniques.unsupported.iter().map(problem).collect();
    } else if record.material.is_some() {
        return Vec::new();
    }
    let registry = world.resource::<AppTypeRegistry>().read();
    let entity = world.get_entity(mesh).ok();
    let name =
        entity.and_then(|entity| material_type_name(entity.archetype(), world.components(), &registry));
    let error = match name {
        Some(name) => unregistered(name),
        None => ValidationError::new("the mesh has no material", "Add a `MeshMaterial3d<StandardMaterial>`"),
    };
    // A scene may hold meshes without a material, such as colliders, which a component on its root skips.
    let affected = techniques.sources.iter().filter(|technique| name.is_some() || technique.owner == mesh);
    affected.map(|technique| problem_of(error.clone(), technique, world)).collect()
}

fn unregistered(name: &str) -> ValidationError {
    let plugin = match name.strip_prefix("ExtendedMaterial<StandardMaterial, ") {
        Some(extension) => format!("VeneerExtensionPlugin::<{extension}"),
        None => format!("VeneerMaterialPlugin::<{name}>"),
    };
    ValidationError::new(
        format_args!("its material is a `{name}`, which is not registered with bevy_veneer"),
        format_args!("Add `app.add_plugins({plugin}::default());`"),
    )
}

fn unsupported(shaders: &CustomShaders, technique: &TechniqueSource) -> ValidationError {
    if let Some(failure) = shaders.failure.get() {
        return failure.clone();
    }
    let has_vertex_shader = !shaders.support.has(Stage::Vertex);
    let reason = match technique.stage {
        Stage::Vertex | Stage::Coordinates if has_vertex_shader => "has its own vertex shader",
        Stage::Holes if !shaders.material.is_extension => {
            "does not take the `VertexOutput` of Bevy's vertex shader"
        }
        _ if !shaders.material.is_extension => "is not registered as an extension of `StandardMaterial`",
        Stage::Lighting | Stage::ReflectionOrLighting if shaders.support.has(Stage::Material) => {
            "does not call `apply_pbr_lighting`"
        }
        _ if has_vertex_shader => {
            "does not both set `instance_index` and call `pbr_input_from_standard_material`"
        }
        _ => "does not pass its entry point's `VertexOutput` to `pbr_input_from_standard_material`",
    };
    ValidationError::new(format_args!("its material `{}` {reason}", shaders.material.name), technique.instead)
}
