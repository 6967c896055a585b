#![doc = include_str!("../README.md")]

mod billboard;
mod bump;
mod environment;
mod images;
mod mirror;
mod problem;
mod status;
mod surface;
mod texgen;

use bevy::{pbr::PbrPlugin, prelude::*};

pub use self::{
    billboard::{Billboard, Facing},
    bump::{BumpMap, BumpSource},
    environment::EnvironmentMap,
    mirror::{Mirror, MirrorDiagnostics, MirrorLimits, MirrorPlane},
    problem::{Problem, VeneerProblems},
    status::VeneerStatus,
    texgen::{Mapping, Planes, Shape, Space, TexGen, TextureTransform, Triplanar, TwoPart},
};

/// The plugin and its components: `use bevy_veneer::prelude::*;`.
pub mod prelude {
    pub use crate::{Billboard, BumpMap, EnvironmentMap, Mirror, MirrorLimits, Space, TexGen, VeneerPlugin};
}

/// Makes this crate's components work. Add it after `DefaultPlugins`.
///
/// Until a component is used it changes no pixel and adds no render pass. In an app without
/// `PbrPlugin`, such as a server, the components are plain data.
///
/// ```no_run
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// App::new().add_plugins((DefaultPlugins, VeneerPlugin)).run();
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct VeneerPlugin;

impl Plugin for VeneerPlugin {
    fn build(&self, app: &mut App) {
        app.init_resource::<VeneerProblems>()
            .init_resource::<VeneerStatus>()
            .register_type::<TexGen>()
            .register_type::<BumpMap>()
            .register_type::<EnvironmentMap>()
            .register_type::<Billboard>()
            .register_type::<Mirror>()
            .register_type::<MirrorLimits>();
        if app.is_plugin_added::<PbrPlugin>() {
            // Each technique builds on what those before it have drafted.
            let techniques = (texgen::plugin, bump::plugin, environment::plugin, billboard::plugin);
            app.add_plugins((images::plugin, surface::plugin, techniques, mirror::plugin));
        }
    }

    fn finish(&self, app: &mut App) {
        if app.is_plugin_added::<PbrPlugin>() && !app.world().contains_resource::<images::DerivedImages>() {
            error!("`VeneerPlugin` has no effect: it was added before `DefaultPlugins`. Add it after them.");
        }
    }
}

/// The plugin's work in `PostUpdate`. A change made before a set shows in the same frame.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VeneerSystems {
    /// Turns every component but [`Mirror`] into materials.
    Surfaces,
    /// Plans what each mirror shows. It runs after transforms have propagated, and from here until
    /// Bevy has culled its shadow casters, queries see the mirrors' internal cameras.
    Mirrors,
}
