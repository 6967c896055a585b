//! Flat mirrors, portals and water. In each frame, `geometry` finds the reflecting faces of each, `plan` chooses the
//! reflected views that each camera needs, `occlusion` spares it the hidden ones, `effects` gives the rest their camera's
//! effects, `views` has Bevy light them, and `render` draws them.

mod effects;
mod face;
mod geometry;
mod occlusion;
#[cfg(feature = "picking")]
mod picking;
mod plan;
mod portal;
mod quality;
mod reflector;
mod render;
mod technique;
mod view_plans;
mod views;
mod water;

use bevy::{
    asset::AssetEventSystems,
    camera::visibility::{RenderLayers, VisibilitySystems},
    prelude::*,
    shader::load_shader_library,
};

#[cfg(feature = "picking")]
pub use self::picking::{MirrorPickingPlugin, MirrorRayCast, MirrorRayHit, RayLeg};
use self::{
    effects::{is_device_small, report_missing_effects},
    geometry::{MirrorCache, has_changed_mirrors, has_mirrors, update_mirror_geometry},
    occlusion::{OccluderPolygons, has_stale_polygons, update_occluder_polygons},
    portal::{hide_portals_on_near_planes, report_portal_problems},
    quality::report_quality_problems,
    reflector::IsReflector,
    view_plans::plan_mirror_views,
    views::add_mirror_views,
    water::{has_waves, report_coarse_waves},
};
pub use self::{
    geometry::mirror_planes,
    portal::{Portal, PortalCrossing, Portals},
    view_plans::MirrorDiagnostics,
    water::Water,
};
use crate::{
    mirror_quality::MirrorQuality,
    reflect::{OmitIfUnset, Unit},
    schedule::{VeneerSystems, is_in_use},
    surface::add_technique,
};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "mirror/glossy.wgsl");
    load_shader_library!(app, "mirror/mask.wgsl");
    load_shader_library!(app, "mirror/planar.wgsl");
    load_shader_library!(app, "mirror/planar_lighting.wgsl");
    app.add_plugins(water::plugin);
    add_technique::<Mirror>(app);
    app.init_resource::<MirrorCache>()
        .init_resource::<OccluderPolygons>()
        .add_plugins((view_plans::plugin, render::plugin))
        .add_systems(
            PostUpdate,
            (
                report_quality_problems.run_if(is_in_use::<MirrorQuality>),
                report_portal_problems.run_if(is_in_use::<Portal>),
                report_missing_effects.run_if(is_device_small),
                update_occluder_polygons.run_if(has_mirrors::<IsReflector>.and_then(has_stale_polygons)),
                update_mirror_geometry::<IsReflector>
                    .run_if(has_mirrors::<IsReflector>.and_then(has_changed_mirrors::<IsReflector>)),
                report_coarse_waves.run_if(has_waves),
                plan_mirror_views.pipe(add_mirror_views),
            )
                .chain()
                .in_set(VeneerSystems::Mirrors),
        )
        .add_systems(
            PostUpdate,
            hide_portals_on_near_planes
                .run_if(is_in_use::<Portal>)
                .after(VisibilitySystems::MarkNewlyHiddenEntitiesInvisible),
        );
}

/// Where nothing is drawn, a game still asks [`Portals`] whether a movement has crossed one.
pub(crate) fn plugin_without_renderer(app: &mut App) {
    type Filter = With<Portal>;
    if app.world().contains_resource::<Assets<Mesh>>() && app.world().contains_resource::<Assets<Image>>() {
        app.init_resource::<MirrorCache>().add_systems(
            PostUpdate,
            update_mirror_geometry::<Filter>
                .run_if(has_mirrors::<Filter>.and_then(has_changed_mirrors::<Filter>))
                .after(AssetEventSystems),
        );
    }
}

/// Makes a flat mesh reflect the scene, in every camera and in other mirrors.
///
/// The plane and the outline come from the mesh's vertices: any flat shape will do, and so will the
/// front of a thin box. The colour is `mix(surface, reflection × tint, reflectivity)`, where the surface
/// is the entity's own lit material. Once [`MirrorLimits`](crate::MirrorLimits) run out, it shows that
/// material alone.
///
/// With [`Mirror::physical`], the reflection is instead the material's specular light, as on a wet or polished floor.
///
/// A reflection has all of its camera's effects, from the atmosphere to depth of field, unless
/// [`MirrorEffects`](crate::MirrorEffects) turns them off. Without such effects, a perfect or tinted mirror is drawn
/// through the stencil buffer, straight into the camera's picture.
/// Any other mirror is drawn through a texture of its own size on screen. A [`BumpMap`](crate::BumpMap)
/// on the entity ripples the reflection, and so does a [`Displacement`](crate::Displacement), which reflects about the
/// plane at rest. A [custom material](crate::VeneerMaterialPlugin) whose shader calls
/// `bevy_veneer::reflection::sample_reflection` shows the reflection in its own way instead.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn spawn_mirrors(mut commands: Commands, assets: Res<AssetServer>, mut materials: ResMut<Assets<StandardMaterial>>) {
///     let oval = Mesh3d(assets.add(Ellipse::new(0.5, 0.8).into()));
///     commands.spawn((oval, MeshMaterial3d(materials.add(Color::WHITE)), Mirror::default()));
///
///     commands.spawn((
///         Mesh3d(assets.add(Plane3d::new(Vec3::Y, Vec2::splat(8.0)).into())),
///         MeshMaterial3d(materials.add(assets.load("marble.png"))),
///         Mirror::physical(),
///     ));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("planar reflection", "stencil", "wet floor"))]
pub struct Mirror {
    /// Multiplies the reflection's colour. Default: white.
    pub tint: Color,
    /// How much is reflected, head on. The rest is the lit material. Default: 1.
    #[reflect(@0.0..=1.0_f32)]
    pub reflectivity: f32,
    /// How much of the rest turns to reflection at a grazing angle. Water and polish have 1. Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub fresnel: f32,
    /// Blurs the reflection evenly. At 1 the blur's deviation is 5% of the picture's height. Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub roughness: f32,
    /// How far the entity's `BumpMap` or `Displacement` bends the reflection. 1 is about right for distant things, and 0
    /// turns it off. Default: 0.25.
    #[reflect(@0.0..=1.0_f32)]
    pub distortion: f32,
    /// The reflection's resolution, as a fraction of the camera's. Default: 1.
    #[reflect(@0.1..=1.0_f32)]
    pub resolution: f32,
    /// Its first channel multiplies the reflectivity: white is a puddle, black is dry. It is placed
    /// by the entity's `TexGen`, else by the mesh's UVs, else over the whole mirror. Default: none.
    pub mask: Option<Handle<Image>>,
    /// How many times the mask repeats. Default: 1.
    #[reflect(@0.05..=8.0_f32)]
    pub mask_repeat: Vec2,
    /// Whether the back reflects too. Default: no.
    pub two_sided: bool,
    /// The plane of reflection, for a mesh that is not quite flat or has several flat faces.
    /// Default: that of its largest flat face.
    pub plane: Option<MirrorPlane>,
    /// The render layers that the mirror shows. Default: those of the view that sees it.
    pub layers: Option<RenderLayers>,
    /// Makes the reflection the material's specular light, in place of that of the environment. It then follows the
    /// material's colour, metalness, reflectance, roughness and normals, and `fresnel`, `roughness` and `distortion`
    /// here are not used. Default: no.
    #[reflect(@OmitIfUnset)]
    pub physically_based: bool,
}

impl Default for Mirror {
    fn default() -> Self {
        Self {
            tint: Color::WHITE,
            reflectivity: 1.0,
            fresnel: 0.0,
            roughness: 0.0,
            distortion: 0.25,
            resolution: 1.0,
            mask: None,
            mask_repeat: Vec2::ONE,
            two_sided: false,
            plane: None,
            layers: None,
            physically_based: false,
        }
    }
}

impl Mirror {
    /// A [`physically_based`](Self::physically_based) mirror, for a wet street or a polished floor. Its reflection is
    /// sharp where a thing touches it, blurs with the distance from it, and stretches at a grazing angle.
    pub fn physical() -> Self {
        Self { physically_based: true, ..default() }
    }

    /// Sets [`tint`](Self::tint).
    pub fn with_tint(self, tint: impl Into<Color>) -> Self {
        Self { tint: tint.into(), ..self }
    }

    /// Sets [`reflectivity`](Self::reflectivity).
    pub fn with_reflectivity(self, reflectivity: f32) -> Self {
        Self { reflectivity, ..self }
    }

    /// Sets [`fresnel`](Self::fresnel).
    pub fn with_fresnel(self, fresnel: f32) -> Self {
        Self { fresnel, ..self }
    }

    /// Sets [`roughness`](Self::roughness).
    pub fn with_roughness(self, roughness: f32) -> Self {
        Self { roughness, ..self }
    }

    /// Sets [`distortion`](Self::distortion).
    pub fn with_distortion(self, distortion: f32) -> Self {
        Self { distortion, ..self }
    }

    /// Sets [`resolution`](Self::resolution).
    pub fn with_resolution(self, resolution: f32) -> Self {
        Self { resolution, ..self }
    }

    /// Sets [`mask`](Self::mask).
    pub fn with_mask(self, mask: Handle<Image>) -> Self {
        Self { mask: Some(mask), ..self }
    }

    /// Sets [`mask_repeat`](Self::mask_repeat).
    pub fn with_mask_repeat(self, mask_repeat: Vec2) -> Self {
        Self { mask_repeat, ..self }
    }

    /// Sets [`two_sided`](Self::two_sided).
    pub fn with_two_sided(self, two_sided: bool) -> Self {
        Self { two_sided, ..self }
    }

    /// Sets [`plane`](Self::plane), in the mesh's own space.
    pub fn with_plane(self, point: Vec3, normal: Vec3) -> Self {
        Self { plane: Some(MirrorPlane { point, normal }), ..self }
    }

    /// Sets [`layers`](Self::layers).
    ///
    /// ```
    /// # use {bevy::{camera::visibility::RenderLayers, prelude::*}, bevy_veneer::prelude::*};
    /// const OWN_BODY: usize = 1;
    /// const VAMPIRES: usize = 2;
    /// let camera = (Camera3d::default(), RenderLayers::default().with(VAMPIRES));
    /// let mirror = Mirror::default().with_layers(RenderLayers::default().with(OWN_BODY));
    /// ```
    pub fn with_layers(self, layers: RenderLayers) -> Self {
        Self { layers: Some(layers), ..self }
    }
}

/// A [`Mirror`]'s plane, in its mesh's own space.
///
/// The triangles that lie in it and face its way are what reflects. If none does, as on rippled water,
/// all that face its way do.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub struct MirrorPlane {
    /// Any point of the plane. Default: the origin.
    #[reflect(@-4.0..=4.0_f32, @Unit::Length)]
    pub point: Vec3,
    /// Points out of the side that reflects. Default: +Z.
    #[reflect(@-1.0..=1.0_f32)]
    pub normal: Vec3,
}

impl Default for MirrorPlane {
    fn default() -> Self {
        Self { point: Vec3::ZERO, normal: Vec3::Z }
    }
}
