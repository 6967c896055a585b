//! Hall of Mirrors. `rules` knows nothing of what is drawn, and `scenery` changes nothing in the game.

mod controls;
mod hud;
#[cfg(test)]
mod playthrough;
mod rules;
mod scenery;

use bevy::prelude::*;

pub use self::{
    controls::Controls,
    rules::{Game, Room},
    scenery::Preview,
};
use crate::flags::Flags;

pub fn plugin(app: &mut App) {
    let flags = app.world().resource::<Flags>();
    let first = flags.room.unwrap_or(Room::Hall);
    let game = if flags.is_still() {
        Game::posed_in(first)
    } else {
        Game::new(fastrand::u64(..)).skipping_to(first)
    };
    app.insert_resource(game).add_plugins((controls::plugin, hud::plugin, scenery::plugin));
}
