#![doc = include_str!("../README.md")]

mod amendments;
mod backstage;
mod billboard;
mod bump;
mod camera;
mod debug;
mod displacement;
pub mod editing;
mod environment;
mod images;
mod lattice;
mod layers;
pub mod meshes;
mod mirror;
mod phong;
mod preset;
mod probe;
mod problem;
mod sampling;
mod schedule;
mod source;
mod sprite;
mod status;
mod surface;
mod texgen;
mod text;

use bevy::{pbr::PbrPlugin, prelude::*, render::RenderApp};

#[cfg(feature = "picking")]
pub use self::billboard::BillboardRayCast;
pub use self::{
    billboard::{Billboard, Facing},
    bump::{BumpMap, BumpSource},
    camera::{ObliqueProjection, OffCenterProjection, ViewReference},
    debug::DebugView,
    displacement::Displacement,
    environment::{Anchor, EnvironmentLayout, EnvironmentMap, Room, Sky, Surroundings},
    lattice::Lattice,
    layers::{Attribute, Combine, Layer, TextureLayers},
    mirror::{Mirror, MirrorDiagnostics, MirrorLimits, MirrorPlane},
    phong::{MaterialColor, Phong, PhongLight, PhongLightKind, PhongMaterial, Shading},
    preset::{Preset, PresetError, VeneerPreset},
    probe::EnvironmentProbe,
    problem::{Problem, VeneerProblems},
    sampling::{Filter, Mipmaps, Sampling, Wrap},
    schedule::VeneerSystems,
    source::{
        BakeError, ColorMap, Isolines, Pattern, PatternKind, Ramp, Scalar, Scan, Source, Stop, Volume, Voxels,
    },
    sprite::{BillboardCrowd, BillboardSprite, CrowdMember, Directions, Flipbook},
    status::VeneerStatus,
    texgen::{
        CylinderDecal, Decal, Evaluation, Fit, Homography, Lens, Mapping, Planes, Ray, Shape, Space, TexGen,
        TextureTransform, Triplanar, TwoPart,
    },
};

/// The plugin and its components: `use bevy_veneer::prelude::*;`.
pub mod prelude {
    pub use crate::{
        Billboard, BillboardCrowd, BillboardSprite, BumpMap, Displacement, EnvironmentMap, EnvironmentProbe,
        Lattice, Layer, Mirror, MirrorLimits, Pattern, Phong, PhongLight, Sampling, Sky, Space, Surroundings,
        TexGen, TextureLayers, VeneerPlugin, VeneerPreset, Volume,
    };
}

/// Makes this crate's components work. Add it after `DefaultPlugins`.
///
/// Until a component is used it changes no pixel and adds no render pass. In an app without
/// a renderer, such as a server, the components are plain data.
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
            .init_resource::<DebugView>()
            .register_type::<TexGen>()
            .register_type::<BumpMap>()
            .register_type::<Displacement>()
            .register_type::<Lattice>()
            .register_type::<EnvironmentMap>()
            .register_type::<Billboard>()
            .register_type::<BillboardSprite>()
            .register_type::<BillboardCrowd>()
            .register_type::<Sampling>()
            .register_type::<TextureLayers>()
            .register_type::<EnvironmentProbe>()
            .register_type::<Sky>()
            .register_type::<Phong>()
            .register_type::<PhongLight>()
            .register_type::<OffCenterProjection>()
            .register_type::<ObliqueProjection>()
            .register_type::<ViewReference>()
            .register_type::<Mirror>()
            .register_type::<MirrorLimits>();
        if app.is_plugin_added::<AssetPlugin>() {
            app.add_plugins((source::scan_plugin, preset::plugin));
        }
        if can_draw(app) {
            // Each technique builds on what those before it have drafted.
            let techniques = (
                sprite::plugin,
                sampling::plugin,
                texgen::plugin,
                layers::plugin,
                displacement::plugin,
                bump::plugin,
                lattice::plugin,
                environment::plugin,
                billboard::plugin,
                phong::plugin,
            );
            app.add_plugins((
                schedule::plugin,
                amendments::plugin,
                images::plugin,
                surface::plugin,
                source::plugin,
                techniques,
                backstage::plugin,
                camera::plugin,
                probe::plugin,
                mirror::plugin,
            ));
        }
    }

    fn finish(&self, app: &mut App) {
        if can_draw(app) && !app.world().contains_resource::<images::DerivedImages>() {
            error!("`VeneerPlugin` has no effect: it was added before `DefaultPlugins`. Add it after them.");
        }
    }
}

/// A server may have Bevy's rendering plugins, and no backend for them.
fn can_draw(app: &App) -> bool {
    app.is_plugin_added::<PbrPlugin>() && app.get_sub_app(RenderApp).is_some()
}
