//! Finding components and entities.

use std::any::TypeId;

use bevy::prelude::*;
use bevy_veneer::editing::{Kind, kinds};

pub(crate) fn our_kinds(world: &World) -> Vec<Kind> {
    kinds(&world.resource::<AppTypeRegistry>().read())
}

/// The plugin's components, then `Transform`.
pub(crate) fn editable_kinds(world: &World) -> Vec<Kind> {
    let transform =
        world.resource::<AppTypeRegistry>().read().get(TypeId::of::<Transform>()).and_then(Kind::new);
    our_kinds(world).into_iter().chain(transform).collect()
}

/// The entities that have a component of one of `types` and none of `except`.
pub(crate) fn entities_with<'w>(
    world: &'w World,
    types: &[TypeId],
    except: &[TypeId],
) -> impl Iterator<Item = Entity> + use<'w> {
    let ids = |types: &[TypeId]| {
        types.iter().filter_map(|&kind| world.components().get_id(kind)).collect::<Vec<_>>()
    };
    // The game's queries do not see a disabled entity either.
    let (wanted, unwanted) =
        (ids(types), ids(&[except, &[TypeId::of::<bevy::ecs::entity_disabling::Disabled>()]].concat()));
    let matching = world.archetypes().iter().filter(move |archetype| {
        wanted.iter().any(|&id| archetype.contains(id)) && !unwanted.iter().any(|&id| archetype.contains(id))
    });
    matching.flat_map(|archetype| archetype.entities()).map(|row| row.id())
}

pub(crate) fn label(world: &World, entity: Entity) -> String {
    world
        .get::<Name>(entity)
        .map_or_else(|| format!("Entity {entity}"), |name| name.replace(char::is_control, " "))
}

/// Whether the entity's [`label`] holds `wanted`, which is in lower case. It is quick enough to ask of every entity.
pub(crate) fn has_name_with(world: &World, entity: Entity, wanted: &str) -> bool {
    match world.get::<Name>(entity) {
        _ if wanted.is_empty() => true,
        Some(name) if name.is_ascii() => {
            name.as_bytes().windows(wanted.len()).any(|part| part.eq_ignore_ascii_case(wanted.as_bytes()))
        }
        // An entity without a name is called by its number.
        None if !wanted.contains(|letter: char| letter.is_ascii_digit()) => "entity ".contains(wanted),
        _ => label(world, entity).to_lowercase().contains(wanted),
    }
}

/// The first paragraph of a doc comment, as plain text.
pub(crate) fn summary(docs: Option<&str>) -> String {
    let lines = docs.unwrap_or_default().lines().map(str::trim).take_while(|line| !line.is_empty());
    let text = lines.collect::<Vec<_>>().join(" ");
    let unlinked = text
        .split("](")
        .enumerate()
        .map(|(i, part)| if i == 0 { part } else { part.split_once(')').map_or(part, |split| split.1) });
    unlinked.collect::<String>().replace(['`', '[', ']'], "")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_summary_is_the_first_paragraph_without_markup() {
        let docs = " Sets [`tint`](Self::tint) (a colour),\n as [`Mirror`] does.\n\n More.";
        assert_eq!(summary(Some(docs)), "Sets tint (a colour), as Mirror does.");
    }
}
