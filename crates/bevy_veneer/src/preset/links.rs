//! A component's references to assets and entities, and how they outlast the world that they were made in.

use std::any::TypeId;

use bevy::{
    asset::{AssetPath, uuid::Uuid},
    prelude::*,
};
use serde::{Deserialize, Serialize};

use super::names::{Scope, find_named};
use crate::{
    editing::{Kind, part_mut, parts},
    texture::Scan,
};

/// Stands for an asset that has no file.
const UNSAVED: Uuid = Uuid::from_u128(0x5e0c_41b7_9a3d_4f62_8c15_d27e_6b90_a4f8);

/// How a file refers to an asset.
#[derive(Serialize, Deserialize)]
pub(super) enum AssetLink {
    File(String),
    Blank,
    Unsaved,
}

/// How a file refers to an entity.
#[derive(Serialize, Deserialize, Clone, Debug, PartialEq)]
pub(super) enum EntityLink {
    This,
    Named(String),
    Blank,
    Unsaved,
}

#[derive(Debug, Default)]
pub(super) struct Links {
    /// Within a preset, an entity's index is its position in this list.
    entities: Vec<EntityLink>,
    pub unsaved: Vec<String>,
}

pub(super) fn handle_in(value: &dyn PartialReflect) -> Option<UntypedHandle> {
    fn typed<A: Asset>(value: &dyn PartialReflect) -> Option<UntypedHandle> {
        value.try_downcast_ref::<Handle<A>>().map(|handle| handle.clone().untyped())
    }
    typed::<Image>(value).or_else(|| typed::<Scan>(value)).or_else(|| typed::<TextureAtlasLayout>(value))
}

pub(super) fn set_handle(value: &mut dyn PartialReflect, to: &UntypedHandle) {
    fn typed<A: Asset>(value: &mut dyn PartialReflect, to: &UntypedHandle) {
        if let (Some(handle), Ok(to)) = (value.try_downcast_mut::<Handle<A>>(), to.clone().try_typed()) {
            *handle = to;
        }
    }
    [typed::<Image>, typed::<Scan>, typed::<TextureAtlasLayout>].iter().for_each(|set| set(value, to));
}

impl AssetLink {
    pub fn to(handle: &UntypedHandle) -> Self {
        // A name with `#` in it would be read as a label.
        let text = |path: &AssetPath| {
            Some(path.to_string()).filter(|text| AssetPath::try_parse(text).as_ref() == Ok(path))
        };
        match handle.path().and_then(text) {
            Some(path) => Self::File(path),
            None if *handle == Self::stand_in(handle.type_id(), AssetId::<Image>::DEFAULT_UUID) => {
                Self::Blank
            }
            None => Self::Unsaved,
        }
    }

    pub fn open(
        &self,
        kind: TypeId,
        load: impl FnOnce(AssetPath<'static>) -> Option<UntypedHandle>,
    ) -> Result<UntypedHandle, String> {
        match self {
            Self::File(text) => match AssetPath::try_parse(text) {
                Ok(path) if path.path().as_os_str().is_empty() => {
                    Err("a `File` needs a path. For none, write `Blank`".into())
                }
                Ok(path) => {
                    load(path.into_owned()).ok_or_else(|| format!("{text:?} lies outside the asset folder"))
                }
                Err(error) => Err(format!("{text:?} is no asset path: {error}")),
            },
            Self::Blank => Ok(Self::stand_in(kind, AssetId::<Image>::DEFAULT_UUID)),
            Self::Unsaved => Ok(Self::stand_in(kind, UNSAVED)),
        }
    }

    fn stand_in(type_id: TypeId, uuid: Uuid) -> UntypedHandle {
        UntypedHandle::Uuid { type_id, uuid }
    }
}

impl Links {
    pub fn add(&mut self, link: EntityLink) -> Entity {
        self.entities.push(link);
        Entity::from_raw_u32(self.entities.len() as u32 - 1).unwrap_or(Entity::PLACEHOLDER)
    }

    pub fn get(&self, stand_in: Entity) -> &EntityLink {
        self.entities.get(stand_in.index_u32() as usize).unwrap_or(&EntityLink::Blank)
    }

    /// Puts stand-ins for the entities in `value`, which is `this` entity's.
    pub fn detach(&mut self, value: &mut dyn PartialReflect, path: &str, world: &World, this: Entity) {
        walk(value, None, path, &mut |value, _, path| {
            if let Some(entity) = value.try_downcast_mut::<Entity>() {
                let link = match world.get::<Name>(*entity) {
                    _ if *entity == this => EntityLink::This,
                    _ if *entity == Entity::PLACEHOLDER => EntityLink::Blank,
                    Some(name) if find_named(world, name, this, Scope::World) == Some(*entity) => {
                        EntityLink::Named(name.to_string())
                    }
                    _ => {
                        self.unsaved.push(format!("`{path}` is an entity without a `Name` of its own"));
                        EntityLink::Unsaved
                    }
                };
                *entity = self.add(link);
            } else if let Some(AssetLink::Unsaved) = handle_in(value).map(|handle| AssetLink::to(&handle)) {
                self.unsaved.push(format!("`{path}` is an asset without a path that a file can hold"));
            }
        });
    }

    /// Replaces the stand-ins in `value`, for `this` entity, and describes those for which it found nothing.
    pub fn attach(
        &self,
        value: &mut dyn PartialReflect,
        kind: &Kind,
        world: &World,
        (this, scope): (Entity, Scope),
    ) -> Vec<String> {
        let mut missing = Vec::new();
        let present = kind.get(world, this).map(|value| value.as_partial_reflect());
        walk(value, present, kind.name(), &mut |value, present, path| {
            let nothing_to_keep = || format!("`{path}` was not saved, and the entity has none to keep");
            if let Some(entity) = value.try_downcast_mut::<Entity>() {
                let kept = present.and_then(|kept| kept.try_downcast_ref::<Entity>().copied());
                let found = match self.get(*entity) {
                    EntityLink::This => Ok(this),
                    EntityLink::Blank => Ok(Entity::PLACEHOLDER),
                    // In a copy of a scene the name is no longer unique, and the component has been mapped already.
                    EntityLink::Named(name) => find_named(world, name, this, scope)
                        .or(kept
                            .filter(|&kept| world.get::<Name>(kept).is_some_and(|own| own.as_str() == name)))
                        .ok_or_else(|| format!("`{path}` needs exactly one entity with the name {name:?}")),
                    EntityLink::Unsaved => kept.ok_or_else(nothing_to_keep),
                };
                *entity = found.map_err(|what| missing.push(what)).unwrap_or(Entity::PLACEHOLDER);
            } else if let Some(UntypedHandle::Uuid { type_id, uuid: UNSAVED }) = handle_in(value) {
                let kept = present.and_then(handle_in).unwrap_or_else(|| {
                    missing.push(nothing_to_keep());
                    AssetLink::stand_in(type_id, AssetId::<Image>::DEFAULT_UUID)
                });
                set_handle(value, &kept);
            }
        });
        missing
    }
}

/// Visits each value that has no parts, with its path and with what `current` has in the same place.
fn walk(
    value: &mut dyn PartialReflect,
    current: Option<&dyn PartialReflect>,
    path: &str,
    visit: &mut impl FnMut(&mut dyn PartialReflect, Option<&dyn PartialReflect>, &str),
) {
    let is_variant = value.reflect_ref().as_enum().is_ok();
    let step = |(index, name): (usize, Option<&str>)| match name {
        Some(name) => format!("{path}.{name}"),
        None if is_variant => path.into(),
        None => format!("{path}[{index}]"),
    };
    let paths: Vec<String> = parts(value).map(|part| part.name()).enumerate().map(step).collect();
    if paths.is_empty() {
        visit(value, current, path);
    }
    let mut current_parts = current.into_iter().flat_map(parts).map(|part| part.value);
    for (index, path) in paths.iter().enumerate() {
        if let Some(part) = part_mut(value, index) {
            walk(part, current_parts.next(), path, visit);
        }
    }
}
