//! What lets the components be written in `bsn!`, with asset paths and the names of entities.
//!
//! A game rarely names these types. `bsn!` finds a component's template by itself, and a template has the component's
//! fields, defaults and constructors.
//!
//! ```
//! # use {bevy::prelude::*, bevy_veneer::{prelude::*, templates::TexGenTemplate}};
//! fn courtyard() -> impl Scene {
//!     bsn! {
//!         Transform
//!         Children [
//!             #Lantern Transform::from_xyz(0.0, 2.0, 3.0)
//!             --
//!             Camera3d Sky::new("beach.hdr")
//!             --
//!             BillboardSprite { image: "tree.png", height: 3.0 }
//!             --
//!             Mesh3d(asset_value(Cuboid::default()))
//!             BumpMap::height("bricks.png") BumpMap { strength: 0.02 }
//!             TextureLayers::new(["slide.png"])
//!             ~TexGenTemplate::projector(#Lantern, 0.5)
//!         ]
//!     }
//! }
//! ```
//!
//! A component that holds no asset takes a chain of builders, as in `TexGen::spherical().with_rotation(0.5)`. The others
//! take one constructor. Follow it with the fields to change, as above, or write
//! `Mirror::from(Mirror::physical().with_roughness(0.1))`.
//!
//! A component that holds no asset is its own template. Three of those can name an entity, and have a second template
//! for a `#Name`, which is written with a `~`: [`TexGenTemplate`], [`BillboardTemplate`] and [`EnvironmentProbeTemplate`].

mod components;
mod field;

pub use self::{
    components::*,
    field::{FieldTemplate, LayerTemplate},
};
pub use crate::preset::VeneerPresetTemplate;
