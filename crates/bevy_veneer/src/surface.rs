//! Derived materials: what a mesh is drawn with once a technique, such as a `TexGen` or a `Billboard`, reaches it.
//!
//! The game's `StandardMaterial` stays on the entity. When it or a technique changes, each technique that reaches the
//! mesh writes its part into a [`SurfaceBuilder`], which yields two things. The *key* holds what needs a pipeline or a
//! bind group of its own: shader defs, textures and samplers. The *row* holds every number, the `StandardMaterial`'s
//! included. Meshes with equal keys share one derived material, whose bind group has a table with their rows, and so
//! they draw in one batch. An edit that leaves the key as it was only overwrites the mesh's row. In the render world
//! the derived material then takes the place of the game's, and the row's index travels to the shader in the
//! instance's material slot, as it does for Bevy's bindless materials.
//!
//! `custom` does the same for materials of other types.
//!
//! This module knows no technique. They register through [`add_technique`], and the entry points in `shaders/` call their shaders.

mod base_material;
mod base_textures;
mod bindings;
mod bounds;
mod budget;
mod build;
mod builder;
mod changes;
mod context;
mod custom;
mod edits;
mod held_edits;
mod key;
mod pages;
mod pipeline;
mod rates;
mod resolve;
mod samplers;
mod spaces;
mod surfaces;
mod switching;
mod technique;
mod upload;
mod wireframes;

use bevy::{
    asset::AssetEventSystems, camera::visibility::VisibilitySystems, prelude::*, shader::load_shader_library,
};

pub use self::custom::{VeneerExtensionPlugin, VeneerMaterialPlugin};
pub(crate) use self::{
    bindings::{BindingValue, DataTexture, SharedBuffer, SharedBuffers},
    bounds::{AabbPadding, RotationBounds},
    budget::{OptionalPart, Priority},
    builder::{
        DerivedMaterial, DrawOrder, MappedTextures, PartBounds, SurfaceBuilder, pack_choices, pack_flags,
    },
    changes::{DirtySurfaces, MarkDirtySurfaces, add_technique, track_asset},
    context::SurfaceContext,
    pipeline::PipelineKey,
    rates::Travel,
    samplers::{SamplerChoice, Samplers},
    switching::ExtractSurfaces,
    technique::{Stage, Technique, self_and_ancestors},
    upload::PageBindGroups,
};
use crate::schedule::VeneerSystems;

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "surface/bevy_varyings.wesl");
    load_shader_library!(app, "surface/debug.wesl");
    load_shader_library!(app, "surface/discards.wesl");
    load_shader_library!(app, "surface/material.wesl");
    load_shader_library!(app, "surface/mesh_vertex.wesl");
    load_shader_library!(app, "surface/parameters.wesl");
    load_shader_library!(app, "surface/point.wesl");
    load_shader_library!(app, "surface/varyings.wesl");

    app.add_plugins((
        bindings::plugin,
        bounds::plugin,
        changes::plugin,
        custom::plugin,
        rates::plugin,
        resolve::plugin,
        switching::plugin,
        upload::plugin,
        wireframes::plugin,
    ))
    .configure_sets(
        PostUpdate,
        VeneerSystems::Surfaces.after(AssetEventSystems).before(VisibilitySystems::CalculateBounds),
    );
}
