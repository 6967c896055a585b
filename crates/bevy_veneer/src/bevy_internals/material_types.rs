//! Finding the type of an entity's material, which Bevy has no untyped way to ask.
//!
//! Assumes: `MaterialPlugin<M>` registers `MeshMaterial3d<M>` for reflection.
//!
//! Checked by: `a_component_on_a_type_that_is_not_registered_gives_the_line_to_add`.

use bevy::{
    ecs::{archetype::Archetype, component::Components},
    reflect::TypeRegistry,
};

/// The short name of the `M` in a `MeshMaterial3d<M>` that the archetype has.
pub(crate) fn material_type_name(
    archetype: &Archetype,
    components: &Components,
    registry: &TypeRegistry,
) -> Option<&'static str> {
    archetype.iter_components().find_map(|component| {
        let info = registry.get_type_info(components.get_info(component)?.type_id()?)?;
        info.type_path_table().short_path().strip_prefix("MeshMaterial3d<")?.strip_suffix('>')
    })
}
