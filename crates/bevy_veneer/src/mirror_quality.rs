//! Trading the detail of reflections for speed.

use bevy::prelude::*;

use crate::reflect::Unit;

/// Makes reflections cheaper. On a [`Mirror`](crate::Mirror) it applies to that mirror, and on a camera to every
/// mirror that the camera sees. Where both have one, the stricter value of each field holds.
///
/// Distances are measured from the camera along the line of sight, through any mirrors on the way. What a reflection
/// leaves out is also left out of the mirrors that are seen in it.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn make_cheap(puddle: Single<Entity, With<Mirror>>, camera: Single<Entity, With<Camera3d>>, mut commands: Commands) {
///     commands.entity(*puddle).insert(MirrorQuality::default().with_max_distance(15.0).with_shadows(false));
///     commands.entity(*camera).insert(MirrorQuality::default().with_draw_distance(80.0).with_min_object_pixels(4.0));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::mirror"]
#[non_exhaustive]
#[doc(alias("LOD", "far clip", "cull"))]
pub struct MirrorQuality {
    /// A mirror whose nearest point is farther than this shows its plain material, and costs no view. Default: none.
    #[reflect(@0.0..=100.0_f32, @Unit::Length)]
    pub max_distance: Option<f32>,
    /// The last part of `max_distance`, over which the reflection fades out. Default: 0.2.
    #[reflect(@0.0..=1.0_f32)]
    pub fade_fraction: f32,
    /// An object that is wholly farther than this is not reflected. Default: none.
    #[reflect(@0.0..=200.0_f32, @Unit::Length)]
    pub draw_distance: Option<f32>,
    /// An object whose bounding sphere would be narrower than this on screen is not reflected. Default: 0.
    #[reflect(@0.0..=64.0_f32, @Unit::Pixels)]
    pub min_object_pixels: f32,
    /// Whether the reflection has shadows. Default: yes.
    pub shadows: bool,
    /// Which of the camera's effects the reflection has. Default: all.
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
        /// Which of a camera's effects show inside a mirror. It is a part of [`MirrorQuality`], and all are on by
        /// default.
        ///
        /// An effect that the camera lacks costs nothing. With any other but distance fog, the reflection runs Bevy's
        /// own passes in textures as large as the mirror is on screen, and so cannot take the faster stencil route.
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
            /// Every effect that the camera has.
            pub const fn all() -> Self {
                Self { $($field: true),* }
            }

            /// No effect at all.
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
    /// The sky, the sun's disc and the haze of `AtmosphereSettings`. Its light stays. Default: yes.
    atmosphere, with_atmosphere;
    /// `DistanceFog`. Default: yes.
    distance_fog, with_distance_fog;
    /// `VolumetricFog`, with its fog volumes and light shafts. Default: yes.
    volumetric_fog, with_volumetric_fog;
    /// The scene behind a material with `specular_transmission`. Default: yes.
    transmission, with_transmission;
    /// The depth behind forward decals and soft billboards. Default: yes.
    scene_depth, with_scene_depth;
    /// `DepthOfField` by the distance of what is reflected, and not by that of the mirror. Default: yes.
    depth_of_field, with_depth_of_field;
    /// TAA and motion blur by the motion of what is reflected, and not by that of the mirror. Default: yes.
    motion_vectors, with_motion_vectors;
    /// `ScreenSpaceAmbientOcclusion`. Default: yes.
    ambient_occlusion, with_ambient_occlusion;
    /// `ContactShadows`. Default: yes.
    contact_shadows, with_contact_shadows;
    /// `OrderIndependentTransparencySettings`. Without it, blended meshes are sorted. Default: yes.
    order_independent_transparency, with_order_independent_transparency;
    /// `Wireframe` and `WireframeConfig::global`. Default: yes.
    wireframes, with_wireframes;
    /// Deferred shading. Without it and all other effects, deferred materials are drawn forward. Default: yes.
    deferred, with_deferred;
    /// `ScreenSpaceReflections`, which needs `deferred` too. Default: yes.
    screen_space_reflections, with_screen_space_reflections;
}

impl Default for MirrorEffects {
    fn default() -> Self {
        Self::all()
    }
}

/// Keeps an entity and its descendants out of every [`Mirror`](crate::Mirror) and
/// [`EnvironmentProbe`](crate::EnvironmentProbe). Their shadows and their light stay.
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
pub struct NotReflected {}
