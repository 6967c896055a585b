//! Hall of Mirrors. `rules` knows nothing of what is drawn, and `scenery` changes nothing in the game.

mod controls;
mod hud;
#[cfg(test)]
mod playthrough;
mod rules;
mod scenery;

use bevy::prelude::*;

pub use self::rules::{Game, Room};
use crate::flags::Flags;

pub fn plugin(app: &mut App) {
    let first = app.world().resource::<Flags>().room.unwrap_or(Room::Hall);
    app.insert_resource(Game::new(fastrand::u64(..)).skipping_to(first)).add_plugins((
        controls::plugin,
        hud::plugin,
        scenery::plugin,
    ));
}
