//! A component's references to assets and entities, and how they outlast the world that they were made in.

use std::any::TypeId;

use bevy::{
    asset::{AssetPath, uuid::Uuid},
    image::ImageSampler,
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

/// The names that a preset has given to fields of this entity's components, and that no entity had.
#[derive(Component, Clone, Default)]
pub(super) struct AbsentLinks(pub Vec<AbsentLink>);

#[derive(Clone)]
pub(super) struct AbsentLink {
    kind: Kind,
    path: String,
    pub name: String,
    scope: Scope,
}

impl AbsentLink {
    fn message(&self) -> String {
        format!("`{}` needs exactly one entity with the name {:?}", self.path, self.name)
    }

    /// Fills the field in if the entity has come, and changes nothing else. It returns whether it has come.
    fn fill(&self, world: &mut World, this: Entity) -> bool {
        let Some(found) = find_named(world, &self.name, this, self.scope) else { return false };
        let Some(mut component) = self.kind.cloned(world, this) else { return true };
        walk(component.as_partial_reflect_mut(), None, self.kind.name(), &mut |value, _, path| {
            if let Some(entity) = value.try_downcast_mut::<Entity>()
                && path == self.path
                && *entity == Entity::PLACEHOLDER
            {
                *entity = found;
            }
        });
        self.kind.set(world, this, Some(&*component));
        true
    }
}

impl AbsentLinks {
    /// Fills in the links whose entities have come, and gives the messages that no longer hold.
    pub fn fill(world: &mut World, this: Entity) -> Vec<String> {
        let mut links = Self::of(world, this).to_vec();
        let filled = links.extract_if(.., |link| link.fill(world, this)).map(|link| link.message()).collect();
        Self::set(world, this, links);
        filled
    }

    /// Replaces those of one kind of component.
    pub fn replace(world: &mut World, this: Entity, kind: &Kind, new: Vec<AbsentLink>) {
        let others = Self::of(world, this).iter().filter(|link| link.kind != *kind).cloned();
        Self::set(world, this, others.chain(new).collect());
    }

    fn of(world: &World, this: Entity) -> &[AbsentLink] {
        world.get::<Self>(this).map_or(&[], |links| &links.0)
    }

    fn set(world: &mut World, this: Entity, links: Vec<AbsentLink>) {
        let Ok(mut entity) = world.get_entity_mut(this) else { return };
        if links.is_empty() {
            entity.remove::<Self>();
        } else {
            entity.insert(Self(links));
        }
    }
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
                    _ if *entity == Entity::PLACEHOLDER => {
                        let absent = AbsentLinks::of(world, this).iter().find(|link| link.path == path);
                        absent.map_or(EntityLink::Blank, |link| EntityLink::Named(link.name.clone()))
                    }
                    Some(name) if find_named(world, name, this, Scope::World) == Some(*entity) => {
                        EntityLink::Named(name.to_string())
                    }
                    _ => {
                        self.unsaved.push(format!("`{path}` is an entity without a `Name` of its own"));
                        EntityLink::Unsaved
                    }
                };
                *entity = self.add(link);
            } else if let Some(handle) = handle_in(value) {
                if let AssetLink::Unsaved = AssetLink::to(&handle) {
                    self.unsaved.push(format!("`{path}` is an asset without a path that a file can hold"));
                } else if has_own_sampler(&handle, world) {
                    self.unsaved.push(format!(
                        "`{path}` has a sampler of its own, which only a `.meta` file beside the image keeps"
                    ));
                }
            }
        });
    }

    /// Replaces the stand-ins in `value`, for `this` entity, and describes those for which it found nothing. It adds
    /// the names that it did not find to `absent`.
    pub fn attach(
        &self,
        value: &mut dyn PartialReflect,
        kind: &Kind,
        world: &World,
        (this, scope): (Entity, Scope),
        absent: &mut Vec<AbsentLink>,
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
                        .ok_or_else(|| {
                            let link = AbsentLink {
                                kind: kind.clone(),
                                path: path.into(),
                                name: name.clone(),
                                scope,
                            };
                            absent.push(link.clone());
                            link.message()
                        }),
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

/// An image within another file, such as a glTF, gets its sampler from that file.
fn has_own_sampler(handle: &UntypedHandle, world: &World) -> bool {
    let image =
        handle.id().try_typed::<Image>().ok().and_then(|id| world.get_resource::<Assets<Image>>()?.get(id));
    handle.path().is_some_and(|path| path.label().is_none())
        && image.is_some_and(|image| matches!(image.sampler, ImageSampler::Descriptor(_)))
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
