// The guide is not part of this crate. The first definition of a link counts, so here each recipe leads to its program.
//! [recipe-first-mirror]: recipes::first_mirror
//! [recipe-bathroom-mirror]: recipes::bathroom_mirror
//! [recipe-wet-street]: recipes::wet_floor
//! [recipe-lake]: recipes::lake
//! [recipe-portals]: recipes::portal
//! [recipe-rock-and-terrain]: recipes::rock_and_terrain
//! [recipe-decals]: recipes::decals
//! [recipe-chrome-and-glass]: recipes::environment
//! [recipe-name-tags]: recipes::name_tags
//! [recipe-own-shader]: recipes::material_extension
//! [recipe-blender]: recipes::blender_level
//! [recipe-shipping]: recipes::shipping
//!
#![doc = include_str!("../README.md")]

mod bevy_internals;
mod billboard;
mod changes;
mod classic;
mod diagnostics;
mod driver_bugs;
pub mod editing;
mod encoding;
mod environment;
mod images;
mod library;
mod loading;
pub mod meshes;
mod mirror;
mod mirror_limits;
mod mirror_quality;
mod preset;
#[cfg(all(doc, not(doctest)))]
pub mod recipes;
mod reflect;
mod relief;
mod schedule;
mod surface;
pub mod templates;
mod texture;

use bevy::{pbr::PbrPlugin, prelude::*, render::RenderApp, shader::load_shader_library};

#[cfg(feature = "text")]
pub use self::billboard::text::{TextOutline, TextPlate};
#[cfg(feature = "picking")]
pub use self::{
    billboard::BillboardRayCast,
    mirror::{MirrorPickingPlugin, MirrorRayCast, MirrorRayHit, RayLeg},
};
pub use self::{
    billboard::{
        DepthMode, Facing, FadeRange,
        sprite::{BillboardCrowd, CrowdMember, Directions, Flipbook, FlipbookEnded, SheetTrim},
    },
    classic::{
        camera::{ObliqueProjection, OffCenterProjection, ViewReference},
        phong::{MaterialColor, PhongLight, PhongLightKind, PhongMaterial, Shading},
    },
    diagnostics::{DebugView, Problem, VeneerProblems, VeneerStatus},
    environment::{
        Anchor, DetectedLayout, EnvironmentLayout, FaceOrientation, Room, Sky, Surroundings,
        probe::EnvironmentProbe,
    },
    mirror::{Mirror, MirrorDiagnostics, MirrorPlane, Portal, PortalCrossing, Portals, Water},
    mirror_limits::MirrorLimits,
    mirror_quality::{MirrorEffects, MirrorQuality, NotReflected},
    preset::{Preset, PresetError, VeneerPreset},
    relief::bump::BumpSource,
    schedule::VeneerSystems,
    surface::{VeneerExtensionPlugin, VeneerMaterialPlugin},
    techniques::*,
    texture::{
        Attribute, BakeError, ColorMap, Combine, CylinderDecal, Decal, Evaluation, Filter, Fit, Homography,
        Isolines, Layer, Lens, Mapping, MaskRange, Mipmaps, Pattern, PatternKind, Planes, Ramp, Ray, Scalar,
        Scan, Shape, Source, Space, Stop, TextureTransform, Triplanar, TwoPart, Volume, Voxels, Wrap,
    },
};

/// Exports each technique's component, registers it for reflection, and adds its module's plugin.
macro_rules! techniques {
    ($($(#[$condition:meta])? $($module:ident)::+ => $component:ident,)*) => {
        mod techniques {
            $($(#[$condition])? pub use crate::$($module)::+::$component;)*

            pub(super) fn register_types(app: &mut bevy::app::App) {
                $($(#[$condition])? app.register_type::<$component>();)*
            }

            pub(super) fn plugin(app: &mut bevy::app::App) {
                $($(#[$condition])? app.add_plugins(crate::$($module)::+::plugin);)*
            }
        }
    };
}

// Techniques apply in this order, and each sees what those before it have written.
techniques! {
    billboard::sprite => BillboardSprite,
    #[cfg(feature = "text")]
    billboard::text => BillboardText,
    texture::sampling => Sampling,
    texture::texgen => TexGen,
    texture::layers => TextureLayers,
    relief::displacement => Displacement,
    relief::bump => BumpMap,
    relief::lattice => Lattice,
    environment => EnvironmentMap,
    billboard => Billboard,
    classic::phong => Phong,
}

/// The plugin and its components: `use bevy_veneer::prelude::*;`.
pub mod prelude {
    pub use crate::{
        BillboardCrowd, EnvironmentProbe, Layer, Mirror, MirrorEffects, MirrorLimits, MirrorQuality,
        NotReflected, Pattern, PhongLight, Portal, Portals, Sky, Space, Surroundings, VeneerExtensionPlugin,
        VeneerMaterialPlugin, VeneerPlugin, VeneerPreset, Volume, Water, techniques::*,
    };
}

/// The plugin that makes this crate's components work. Add it after `DefaultPlugins`.
///
/// Until a component is used it changes no pixel and adds no render pass. In an app without
/// a renderer, such as a server, the components are plain data. So they are with WebGL 2, where it logs one message.
///
/// ```no_run
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// App::new().add_plugins((DefaultPlugins, VeneerPlugin)).run();
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct VeneerPlugin;

impl Plugin for VeneerPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins((diagnostics::plugin, techniques::register_types))
            .register_type::<BillboardCrowd>()
            .register_type::<EnvironmentProbe>()
            .register_type::<Sky>()
            .register_type::<PhongLight>()
            .register_type::<OffCenterProjection>()
            .register_type::<ObliqueProjection>()
            .register_type::<ViewReference>()
            .register_type::<Mirror>()
            .register_type::<MirrorLimits>()
            .register_type::<MirrorQuality>()
            .register_type::<NotReflected>()
            .register_type::<Portal>()
            .register_type::<Water>()
            .register_type::<VeneerPreset>();
        // These record what the plugin has added to an entity, and are saved with it.
        app.register_type::<billboard::AddedMarkers>()
            .register_type::<billboard::BillboardQuad>()
            .register_type::<environment::ReplacedBySky>()
            .register_type::<mirror::MeshOfNode>()
            .register_type::<mirror::PortalFrame>();
        if app.is_plugin_added::<AssetPlugin>() {
            app.add_plugins((texture::scan_plugin, preset::plugin));
        }
        if has_renderer(app) {
            app.add_plugins(library::plugin);
        }
        if has_renderer(app) && !bevy_internals::uses_webgl(app) {
            app.add_plugins((
                schedule::plugin,
                bevy_internals::plugin,
                loading::plugin,
                images::plugin,
                surface::plugin,
            ));
            app.add_plugins((texture::plugin, relief::plugin, techniques::plugin));
            app.add_plugins((classic::camera::plugin, environment::probe::plugin, mirror::plugin));
            // The entry points are loaded now, so that the first mesh to need them does not wait for them.
            load_shader_library!(app, "shaders/lighting.wesl");
            load_shader_library!(app, "shaders/shading.wesl");
            load_shader_library!(app, "shaders/custom_material.wesl");
            load_shader_library!(app, "shaders/vertex.wesl");
            load_shader_library!(app, "shaders/forward.wesl");
            load_shader_library!(app, "shaders/prepass.wesl");
        } else {
            app.add_plugins(mirror::plugin_without_renderer);
        }
    }

    fn finish(&self, app: &mut App) {
        if !has_renderer(app) {
            return;
        }
        if bevy_internals::uses_webgl(app) {
            warn!(
                "`VeneerPlugin` has no effect: Bevy is drawing with WebGL 2, so meshes keep their plain materials. \
                 Turn on Bevy's `webgpu` feature."
            );
        } else if !app.world().contains_resource::<images::DerivedImages>() {
            error!("`VeneerPlugin` has no effect: it was added before `DefaultPlugins`. Add it after them.");
        }
    }
}

/// A server may have Bevy's rendering plugins, and no backend for them.
fn has_renderer(app: &App) -> bool {
    app.is_plugin_added::<PbrPlugin>() && app.get_sub_app(RenderApp).is_some()
}
