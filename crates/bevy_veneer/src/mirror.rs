//! Flat mirrors, portals and water. In each frame, `geometry` finds the reflecting faces of each, `plan` chooses the
//! reflected views that each camera needs, `occlusion` spares it the hidden ones, `effects` gives the rest their camera's
//! effects, `views` has Bevy light them, and `render` draws them.

mod effects;
mod face;
mod geometry;
mod nodes;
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

pub(crate) use self::nodes::{MeshOfNode, PortalFrame};
#[cfg(feature = "picking")]
pub use self::picking::{MirrorPickingPlugin, MirrorRayCast, MirrorRayHit, RayLeg};
use self::{
    effects::{is_device_small, report_meshlets, report_missing_effects},
    geometry::{MirrorCache, has_changed_mirrors, has_mirrors, renew_masks, update_mirror_geometry},
    nodes::ReflectorNode,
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
    reflect::Unit,
    schedule::{InternalSystems, VeneerSystems, is_device_replaced, is_in_use},
    surface::{MarkDirtySurfaces, add_technique},
};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "mirror/glossy.wesl");
    load_shader_library!(app, "mirror/mask.wesl");
    load_shader_library!(app, "mirror/planar.wesl");
    load_shader_library!(app, "mirror/planar_lighting.wesl");
    app.add_plugins((nodes::plugin, water::plugin));
    add_technique::<Mirror>(app);
    add_technique::<Portal>(app);
    app.init_resource::<MirrorCache>()
        .init_resource::<OccluderPolygons>()
        .add_plugins((view_plans::plugin, render::plugin))
        .add_systems(
            PostUpdate,
            (
                report_quality_problems.run_if(is_in_use::<MirrorQuality>),
                report_portal_problems.run_if(is_in_use::<Portal>),
                report_missing_effects.run_if(is_device_small),
                report_meshlets.run_if(has_mirrors::<IsReflector>),
                update_occluder_polygons.run_if(has_mirrors::<IsReflector>.and_then(has_stale_polygons)),
                renew_masks.run_if(is_device_replaced),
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

/// Where nothing is drawn, a game still asks [`Portals`] whether a movement has crossed one, and how high a wave is.
pub(crate) fn plugin_without_renderer(app: &mut App) {
    type Filter = (With<Portal>, Without<ReflectorNode>);
    app.add_plugins((nodes::plugin, water::phases_plugin)).configure_sets(
        PostUpdate,
        InternalSystems::Nodes.before(AssetEventSystems).before(MarkDirtySurfaces),
    );
    if app.world().contains_resource::<Assets<Mesh>>() && app.world().contains_resource::<Assets<Image>>() {
        app.init_resource::<MirrorCache>().add_systems(
            PostUpdate,
            update_mirror_geometry::<Filter>
                .run_if(has_mirrors::<Filter>.and_then(has_changed_mirrors::<Filter>))
                .after(AssetEventSystems),
        );
    }
}

/// A component that makes a flat mesh reflect the scene, for every camera and inside other mirrors.
///
/// Put it on the entity that has the `Mesh3d`, or on a glTF node or scene, whose meshes then get copies of it. The
/// mirror's plane and outline come from the mesh's vertices, so any flat shape works, and so does the front of a thin
/// box. A material with `AlphaMode::Mask` cuts the reflection out too. The colour is
/// `mix(surface, reflection × tint, reflectivity)`, where the surface is the entity's own lit material. Once the
/// camera's [`MirrorLimits`](crate::MirrorLimits) are used up, the mirror shows only that material.
///
/// For a wet or polished floor, use [`Mirror::physical`], which lets the material decide how it reflects.
///
/// A reflection has its camera's effects, such as the atmosphere and depth of field, unless
/// [`MirrorEffects`](crate::MirrorEffects) turns them off. A perfect or tinted mirror without such effects is the
/// cheapest, because it is drawn directly into the camera's image. Any other is drawn through a texture of its size on
/// screen.
///
/// Add a [`BumpMap`](crate::BumpMap) or a [`Displacement`](crate::Displacement) to ripple the reflection. A [custom
/// material](crate::VeneerMaterialPlugin) can instead draw the reflection itself, by calling
/// `bevy_veneer::reflection::sample_reflection` in its shader.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn spawn_mirrors(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((
///         Mesh3d(assets.add(Ellipse::new(0.5, 0.8).into())),
///         MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into())),
///         Transform::from_xyz(0.0, 1.0, 0.0),
///         Mirror::default(),
///     ));
///
///     let polished = StandardMaterial { perceptual_roughness: 0.15, ..Color::srgb(0.1, 0.1, 0.11).into() };
///     commands.spawn((
///         Mesh3d(assets.add(Plane3d::new(Vec3::Y, Vec2::splat(8.0)).into())),
///         MeshMaterial3d(assets.add(polished)),
///         Mirror::physical(),
///     ));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("planar reflection", "reflection", "reflector", "stencil", "wet floor", "puddle"))]
pub struct Mirror {
    /// The colour that multiplies the reflection. Default: white.
    pub tint: Color,
    /// How much the mirror reflects when seen head on, from 0 to 1. The rest is its lit material. Default: 1.
    #[reflect(@0.0..=1.0_f32)]
    pub reflectivity: f32,
    /// How much more it reflects at shallow angles, from 0 to 1. Use 1 for water or polish. It has no effect while
    /// `reflectivity` is 1. Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub fresnel: f32,
    /// How much the whole reflection is blurred, from 0 to 1. At 1, the blur's standard deviation is 5% of the screen's
    /// height. Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub roughness: f32,
    /// How far the entity's `BumpMap` or `Displacement` bends the reflection, as a factor. 1 is about right for distant
    /// objects, and 0 turns it off. Default: 0.25.
    #[reflect(@0.0..=1.0_f32)]
    pub distortion: f32,
    /// The reflection's resolution as a fraction of the camera's, from 0.02 to 1. Default: 1.
    #[reflect(@0.1..=1.0_f32)]
    pub resolution: f32,
    /// An image whose first channel multiplies the amount of reflection: white is a puddle, and black is dry. It is
    /// placed by the entity's `TexGen`, or else by the mesh's UVs, or else stretched over the mirror. Default: none.
    pub mask: Option<Handle<Image>>,
    /// How many times the mask repeats along each of its axes. Default: (1, 1).
    #[reflect(@0.05..=8.0_f32)]
    pub mask_repeat: Vec2,
    /// Whether the back of the mesh reflects too. Default: `false`.
    pub two_sided: bool,
    /// The plane of reflection, for a mesh that is not quite flat or has several flat faces. Default: none, which uses
    /// the largest flat face.
    pub plane: Option<MirrorPlane>,
    /// The render layers that the mirror reflects. Default: none, which uses those of the camera or the mirror that
    /// sees it.
    pub layers: Option<RenderLayers>,
    /// Whether the reflection is the material's specular light, replacing that of the environment map. It then follows
    /// the material's colour, metalness, reflectance, roughness and normals, and ignores this component's `fresnel`,
    /// `roughness` and `distortion`. Default: `false`.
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
    /// Creates a [`physically_based`](Self::physically_based) mirror, for a wet street or a polished floor. Its
    /// reflection is sharp where an object touches it, blurs with distance from it, and stretches at shallow angles.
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

    /// Sets [`plane`](Self::plane), in the mesh's local space.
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

/// The plane in which a [`Mirror`] reflects, in its mesh's local space.
///
/// The triangles that lie in the plane and face along its normal reflect. If there are none, as on a rippled mesh, all
/// the triangles that face that way reflect.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub struct MirrorPlane {
    /// Any point on the plane, in local units. Default: the origin.
    #[reflect(@-4.0..=4.0_f32, @Unit::Length)]
    pub point: Vec3,
    /// The direction that points out of the reflecting side. Default: +Z.
    #[reflect(@-1.0..=1.0_f32)]
    pub normal: Vec3,
}

impl Default for MirrorPlane {
    fn default() -> Self {
        Self { point: Vec3::ZERO, normal: Vec3::Z }
    }
}
