//! Telling whether the game has meshlets, without Bevy's `meshlet` feature.
//!
//! Assumes: their component has this type path. They are drawn before the opaque pass, with no test of the view's depth,
//! and only for a camera of the game's.
//!
//! Checked by: `beside_meshlets_a_mirror_is_drawn_through_a_texture_and_says_that_it_lacks_them`.

use bevy::{
    ecs::{archetype::Archetypes, component::Components, system::SystemParam},
    prelude::*,
};

const TYPE_PATH: &str = "bevy_pbr::meshlet::MeshletMesh3d";

#[derive(SystemParam)]
pub(crate) struct Meshlets<'w> {
    registry: Res<'w, AppTypeRegistry>,
    components: &'w Components,
    archetypes: &'w Archetypes,
}

impl Meshlets<'_> {
    pub fn exist(&self) -> bool {
        let registry = self.registry.read();
        let component =
            registry.get_with_type_path(TYPE_PATH).and_then(|it| self.components.get_id(it.type_id()));
        component.is_some_and(|component| {
            self.archetypes.iter().any(|archetype| !archetype.is_empty() && archetype.contains(component))
        })
    }
}
