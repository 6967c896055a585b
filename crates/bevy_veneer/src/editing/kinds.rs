//! The plugin's components, as reflection knows them.

use bevy::{
    prelude::*,
    reflect::{TypeInfo, TypeRegistration, TypeRegistry},
};

/// A type of component, with which values of it are read and written.
#[derive(Clone)]
pub struct Kind {
    info: &'static TypeInfo,
    access: ReflectComponent,
    default: ReflectDefault,
}

/// The components that make up a look, in the order of their names.
pub fn kinds(registry: &TypeRegistry) -> Vec<Kind> {
    let is_ours =
        |known: &&TypeRegistration| known.type_info().type_path_table().crate_name() == Some("bevy_veneer");
    let mut kinds: Vec<Kind> = registry.iter().filter(is_ours).filter_map(Kind::new).collect();
    kinds.sort_by_key(Kind::name);
    kinds
}

impl Kind {
    /// `None` unless the type reflects both `Component` and `Default`.
    pub fn new(registration: &TypeRegistration) -> Option<Self> {
        Some(Self {
            info: registration.type_info(),
            access: registration.data::<ReflectComponent>()?.clone(),
            default: registration.data::<ReflectDefault>()?.clone(),
        })
    }

    /// Such as `"BumpMap"`.
    pub fn name(&self) -> &'static str {
        self.info.type_path_table().short_path()
    }

    /// Its fields and documentation.
    pub fn info(&self) -> &'static TypeInfo {
        self.info
    }

    /// A new one.
    pub fn default(&self) -> Box<dyn Reflect> {
        self.default.default()
    }

    /// The entity's own.
    pub fn get<'w>(&self, world: &'w World, entity: Entity) -> Option<&'w dyn Reflect> {
        self.access.reflect(world.get_entity(entity).ok()?)
    }

    /// A copy of the entity's own.
    pub fn cloned(&self, world: &World, entity: Entity) -> Option<Box<dyn Reflect>> {
        self.get(world, entity)?.reflect_clone().ok()
    }

    /// Inserts `value`, or with `None` removes the component. It does nothing if the entity is gone or the
    /// value is of another type.
    pub fn set(&self, world: &mut World, entity: Entity, value: Option<&dyn Reflect>) {
        let registry = world.get_resource_or_init::<AppTypeRegistry>().clone();
        let Ok(mut entity) = world.get_entity_mut(entity) else { return };
        match value {
            Some(value) if value.as_any().type_id() != self.info.type_id() => {}
            Some(value) => self.access.insert(&mut entity, value.as_partial_reflect(), &registry.read()),
            None => self.access.remove(&mut entity),
        }
    }
}

impl PartialEq for Kind {
    fn eq(&self, other: &Self) -> bool {
        self.info.type_id() == other.info.type_id()
    }
}

impl std::fmt::Debug for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.name())
    }
}
