//! Finding the changed components among very many entities.

use bevy::{
    ecs::{
        query::ArchetypeFilter,
        system::{SystemChangeTick, SystemParam},
    },
    prelude::*,
};

/// Does what a query with `Changed<C>` does, several times faster while few have changed. Such a query runs its filter
/// for each entity, and this reads each table's ticks as one slice.
#[derive(SystemParam)]
pub(crate) struct Changes<'w, 's, C: Component, F: ArchetypeFilter + 'static = ()> {
    query: Query<'w, 's, (Entity, Ref<'static, C>), F>,
    ticks: SystemChangeTick,
}

impl<C: Component, F: ArchetypeFilter> Changes<'_, '_, C, F> {
    /// Visits the entities whose `C` has been added or changed since the system last ran.
    pub fn for_each(&self, mut visit: impl FnMut(Entity, &C)) {
        self.find(|entity, component| {
            visit(entity, component);
            false
        });
    }

    pub fn any(&self) -> bool {
        self.find(|_, _| true)
    }

    /// Visits those entities until `is_wanted` accepts one, and returns whether it has.
    fn find(&self, mut is_wanted: impl FnMut(Entity, &C) -> bool) -> bool {
        let Ok(tables) = self.query.contiguous_iter() else {
            return self.query.iter().any(|(entity, it)| it.is_changed() && is_wanted(entity, &it));
        };
        let now = self.ticks.this_run().get();
        let since_last_run = now.wrapping_sub(self.ticks.last_run().get());
        for (entities, components) in tables {
            let ticks = components.changed_ticks_slice();
            let mut index = 0;
            while index < ticks.len() {
                let is_new = now.wrapping_sub(ticks[index].get()) < since_last_run;
                if is_new && is_wanted(entities[index], &components[index]) {
                    return true;
                }
                index += 1;
            }
        }
        false
    }

    /// Whether the entity has a `C` at all.
    pub fn contains(&self, entity: Entity) -> bool {
        self.query.contains(entity)
    }
}
