//! Trading the detail of reflections for speed.

use bevy::prelude::*;

use crate::reflect::Unit;

/// A component that makes reflections cheaper by leaving things out of them.
///
/// On a [`Mirror`](crate::Mirror), a portal or water, it applies to that entity. On a camera, it applies to every one
/// that the camera sees. If both have this component, the stricter value of each field applies.
///
/// Distances are measured from the camera along the line of sight, through any mirrors on the way. Whatever a
/// reflection leaves out is also left out of the mirrors that are seen in it.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn spawn_cheap_mirror(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((
///         Mesh3d(assets.add(Rectangle::new(2.0, 3.0).into())),
///         MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into())),
///         Mirror::default(),
///         MirrorQuality::default().with_max_distance(15.0).with_shadows(false),
///     ));
///
///     let for_every_mirror = MirrorQuality::default().with_draw_distance(80.0).with_min_object_pixels(4.0);
///     commands.spawn((Camera3d::default(), Transform::from_xyz(0.0, 0.0, 5.0), for_every_mirror));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::mirror"]
#[non_exhaustive]
#[doc(alias("LOD", "far clip", "cull"))]
pub struct MirrorQuality {
    /// The distance, in world units, beyond which a mirror shows its own material and needs no view. It is measured to
    /// the mirror's nearest point. Default: none.
    #[reflect(@0.0..=100.0_f32, @Unit::Length)]
    pub max_distance: Option<f32>,
    /// The last fraction of `max_distance`, from 0 to 1, over which the reflection fades out. Default: 0.2.
    #[reflect(@0.0..=1.0_f32)]
    pub fade_fraction: f32,
    /// The distance, in world units, beyond which objects are not reflected. An object that is partly nearer is still
    /// reflected. Default: none.
    #[reflect(@0.0..=200.0_f32, @Unit::Length)]
    pub draw_distance: Option<f32>,
    /// The width on screen, in pixels, below which an object is not reflected. It is measured across the object's
    /// bounding sphere. Default: 0.
    #[reflect(@0.0..=64.0_f32, @Unit::Pixels)]
    pub min_object_pixels: f32,
    /// Whether the reflection has shadows. Default: `true`.
    pub shadows: bool,
    /// Which of the camera's effects the reflection has. Default: all of them.
    pub effects: MirrorEffects,
}

impl Default for MirrorQuality {
    fn default() -> Self {
        Self {
            max_distance: None,
            fade_fraction: 0.2,
            draw_distance: None,
            min_object_pixels: 0.0,
            shadows: true,
            effects: MirrorEffects::all(),
        }
    }
}

impl MirrorQuality {
    /// Sets [`max_distance`](Self::max_distance).
    pub fn with_max_distance(self, max_distance: f32) -> Self {
        Self { max_distance: Some(max_distance), ..self }
    }

    /// Sets [`fade_fraction`](Self::fade_fraction).
    pub fn with_fade_fraction(self, fade_fraction: f32) -> Self {
        Self { fade_fraction, ..self }
    }

    /// Sets [`draw_distance`](Self::draw_distance).
    pub fn with_draw_distance(self, draw_distance: f32) -> Self {
        Self { draw_distance: Some(draw_distance), ..self }
    }

    /// Sets [`min_object_pixels`](Self::min_object_pixels).
    pub fn with_min_object_pixels(self, min_object_pixels: f32) -> Self {
        Self { min_object_pixels, ..self }
    }

    /// Sets [`shadows`](Self::shadows).
    pub fn with_shadows(self, shadows: bool) -> Self {
        Self { shadows, ..self }
    }

    /// Sets [`effects`](Self::effects).
    pub fn with_effects(self, effects: MirrorEffects) -> Self {
        Self { effects, ..self }
    }
}

/// Declares each switch of `MirrorEffects` once, with its field and its builder.
macro_rules! mirror_effects {
    ($($(#[$doc:meta])* $field:ident, $builder:ident;)*) => {
        /// A set of switches that choose which of a camera's effects appear in reflections. It is a field of
        /// [`MirrorQuality`], and every switch is on by default.
        ///
        /// An effect that the camera lacks costs nothing, and distance fog is cheap. Any other makes the reflection run
        /// all of the camera's passes, in textures of the mirror's size on screen. Transmission, scene depth and
        /// wireframes do that only while the mirror shows a mesh that needs them.
        ///
        /// ```
        /// # use {bevy::prelude::*, bevy_veneer::prelude::*};
        /// let puddle = MirrorEffects::none().with_atmosphere(true).with_distance_fog(true);
        /// let puddle = (Mirror::default(), MirrorQuality::default().with_effects(puddle));
        ///
        /// let in_every_mirror = MirrorEffects::all().with_ambient_occlusion(false);
        /// let camera = (Camera3d::default(), MirrorQuality::default().with_effects(in_every_mirror));
        /// ```
        #[derive(Reflect, Clone, Debug, PartialEq)]
        #[reflect(Default, Clone, Debug)]
        #[type_path = "bevy_veneer::mirror"]
        #[non_exhaustive]
        #[doc(alias("SSAO", "SSR", "TAA", "fog", "sky"))]
        pub struct MirrorEffects {
            $($(#[$doc])* pub $field: bool,)*
        }

        impl MirrorEffects {
            /// Turns on every effect that the camera has.
            pub const fn all() -> Self {
                Self { $($field: true),* }
            }

            /// Turns off every effect.
            pub const fn none() -> Self {
                Self { $($field: false),* }
            }

            $(
                #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
                pub const fn $builder(self, $field: bool) -> Self {
                    Self { $field, ..self }
                }
            )*
        }
    };
}

mirror_effects! {
    /// Whether the sky, the sun's disc and the haze of `AtmosphereSettings` are reflected. The atmosphere lights the
    /// scene either way. Default: `true`.
    atmosphere, with_atmosphere;
    /// Whether the reflection has `DistanceFog`. Default: `true`.
    distance_fog, with_distance_fog;
    /// Whether the reflection has `VolumetricFog`, with its fog volumes and light shafts. Default: `true`.
    volumetric_fog, with_volumetric_fog;
    /// Whether a reflected material with `specular_transmission` shows the scene behind it. Default: `true`.
    transmission, with_transmission;
    /// Whether reflected forward decals and soft billboards can read the depth behind them. Default: `true`.
    scene_depth, with_scene_depth;
    /// Whether `DepthOfField` uses the distance of the reflected object instead of the mirror's. Default: `true`.
    depth_of_field, with_depth_of_field;
    /// Whether TAA and motion blur use the motion of the reflected object instead of the mirror's. Default: `true`.
    motion_vectors, with_motion_vectors;
    /// Whether the reflection has `ScreenSpaceAmbientOcclusion`. Default: `true`.
    ambient_occlusion, with_ambient_occlusion;
    /// Whether the reflection has `ContactShadows`. Default: `true`.
    contact_shadows, with_contact_shadows;
    /// Whether the reflection follows `OrderIndependentTransparencySettings`. Otherwise its blended meshes are sorted.
    /// Default: `true`.
    order_independent_transparency, with_order_independent_transparency;
    /// Whether `Wireframe` and `WireframeConfig::global` show in the reflection. Default: `true`.
    wireframes, with_wireframes;
    /// Whether the reflection uses deferred shading. If this and all other effects are off, deferred materials are
    /// drawn forward. Default: `true`.
    deferred, with_deferred;
    /// Whether the reflection has `ScreenSpaceReflections`, which also needs `deferred`. Default: `true`.
    screen_space_reflections, with_screen_space_reflections;
}

impl Default for MirrorEffects {
    fn default() -> Self {
        Self::all()
    }
}

/// A component that keeps an entity and its descendants out of every [`Mirror`](crate::Mirror) and
/// [`EnvironmentProbe`](crate::EnvironmentProbe). Their shadows and their light remain, and they are still visible
/// through portals.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn spawn_vampire(mut commands: Commands, assets: Res<AssetServer>) {
///     commands.spawn((WorldAssetRoot(assets.load("vampire.glb#Scene0")), NotReflected::default()));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::mirror"]
#[non_exhaustive]
#[doc(alias("no reflection", "exclude from reflection"))]
pub struct NotReflected {}
