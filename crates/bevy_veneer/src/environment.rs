//! Reflections of a picture of the surroundings.

mod layout;
pub(crate) mod probe;
mod sky;
mod surroundings;
mod technique;

use bevy::{prelude::*, shader::load_shader_library};

pub(crate) use self::sky::ReplacedBySky;
pub use self::{
    layout::{EnvironmentLayout, FaceOrientation},
    sky::Sky,
    surroundings::{DetectedLayout, Surroundings},
};
use crate::{diagnostics::impl_finite, reflect::Unit, surface::add_technique, texture::Combine};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "environment/environment.wgsl");
    app.add_plugins(sky::plugin);
    add_technique::<EnvironmentMap>(app);
}

/// Makes a surface reflect or refract its surroundings: a picture of them in any usual
/// [layout](EnvironmentLayout), or a live [`EnvironmentProbe`](crate::EnvironmentProbe).
///
/// The GPU turns the picture into a filtered cubemap, once for all its users. Until then the entity keeps
/// its plain material. By default the surface is perfect chrome, and shows a texel as an unlit material
/// would. It follows the entity's normal map and [`BumpMap`](crate::BumpMap).
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn gild(mut commands: Commands, assets: Res<AssetServer>) {
///     let gold = EnvironmentMap::new(assets.load("plaza.hdr"))
///         .with_tint(Color::srgb(1.0, 0.85, 0.55))
///         .with_roughness(0.2);
///     commands.spawn((WorldAssetRoot(assets.load("statue.glb#Scene0")), gold));
///
///     let clay = EnvironmentMap::matcap(assets.load("clay.png"));
///     commands.spawn((WorldAssetRoot(assets.load("sketch.glb#Scene0")), clay));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("chrome", "cubemap", "equirectangular", "reflection map", "HDRI", "matcap"))]
pub struct EnvironmentMap {
    /// What is reflected. Default: plain white.
    #[entities]
    pub source: Surroundings,
    /// How much is reflected, head on. The rest is the lit material, or the refraction. Default: 1.
    #[reflect(@0.0..=1.0_f32)]
    pub reflectivity: f32,
    /// How much of the rest turns to reflection at a grazing angle. Varnish and glass have 1. Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub fresnel: f32,
    /// Blurs the surroundings, on the scale of `StandardMaterial::perceptual_roughness`. Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub roughness: f32,
    /// Multiplies the surroundings' colour. Default: white.
    pub tint: Color,
    /// Multiplies the surroundings' brightness. Default: 1.
    #[reflect(@0.0..=8.0_f32)]
    pub intensity: f32,
    /// Turns the surroundings, as `Skybox::rotation` does. Default: none.
    pub rotation: Quat,
    /// What the surroundings are fixed to. Default: the world.
    pub anchor: Anchor,
    /// How the reflection joins the lit material, in the reflected part. Default: it replaces it.
    pub combine: Combine,
    /// The index of refraction: 1.33 for water, 1.5 for glass. In place of the lit material, the surface
    /// then shows the surroundings, bent once and times its base colour. Default: none.
    #[reflect(@1.0..=2.5_f32)]
    pub refraction: Option<f32>,
    /// The walls that the picture shows. Default: they are infinitely far away.
    pub room: Option<Room>,
}

impl_finite!(EnvironmentMap {
    reflectivity, fresnel, roughness, tint, intensity, rotation, combine, refraction, room;
    source, anchor
});

/// What an [`EnvironmentMap`]'s surroundings are fixed to.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub enum Anchor {
    /// They stay as the camera turns.
    #[default]
    World,
    /// They turn with the camera, as in OpenGL.
    Eye,
    /// They turn with the line of sight to each point, so a ball looks the same anywhere on the screen.
    LineOfSight,
}

/// A box in the world, on whose walls the picture is laid, so that reflections meet what they reflect.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("box projection", "parallax correction"))]
pub struct Room {
    /// Its least corner. Default: -5.
    #[reflect(@-16.0..=16.0_f32, @Unit::Length)]
    pub min: Vec3,
    /// Its greatest corner. Default: 5.
    #[reflect(@-16.0..=16.0_f32, @Unit::Length)]
    pub max: Vec3,
    /// Where the picture was taken. Default: at the centre.
    #[reflect(@-16.0..=16.0_f32, @Unit::Length)]
    pub viewpoint: Option<Vec3>,
}

impl_finite!(Room { min, max, viewpoint });

impl Room {
    /// The box between two corners.
    pub fn new(min: Vec3, max: Vec3) -> Self {
        Self { min, max, viewpoint: None }
    }

    /// Sets [`viewpoint`](Self::viewpoint).
    pub fn seen_from(self, viewpoint: Vec3) -> Self {
        Self { viewpoint: Some(viewpoint), ..self }
    }
}

impl Default for Room {
    fn default() -> Self {
        Self::new(Vec3::splat(-5.0), Vec3::splat(5.0))
    }
}

impl EnvironmentMap {
    /// Perfect chrome, fixed in the world. The image's layout is detected.
    pub fn new(image: Handle<Image>) -> Self {
        Self::of(image.into())
    }

    /// Perfect chrome in any surroundings.
    pub fn of(source: Surroundings) -> Self {
        Self {
            source,
            reflectivity: 1.0,
            fresnel: 0.0,
            roughness: 0.0,
            tint: Color::WHITE,
            intensity: 1.0,
            rotation: Quat::IDENTITY,
            anchor: Anchor::World,
            combine: Combine::Replace,
            refraction: None,
            room: None,
        }
    }

    /// Shades the surface like the ball in the image.
    pub fn matcap(image: Handle<Image>) -> Self {
        Self::of(Surroundings::LaidOut(image, EnvironmentLayout::Sphere)).with_anchor(Anchor::LineOfSight)
    }

    /// Makes it clear, with this index of refraction and the reflectivity that goes with it.
    pub fn with_glass(self, index: f32) -> Self {
        let reflectivity = ((index - 1.0) / (index + 1.0)).powi(2);
        Self { refraction: Some(index), reflectivity, fresnel: 1.0, ..self }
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

    /// Sets [`tint`](Self::tint).
    pub fn with_tint(self, tint: impl Into<Color>) -> Self {
        Self { tint: tint.into(), ..self }
    }

    /// Sets [`intensity`](Self::intensity).
    pub fn with_intensity(self, intensity: f32) -> Self {
        Self { intensity, ..self }
    }

    /// Sets [`rotation`](Self::rotation).
    pub fn with_rotation(self, rotation: Quat) -> Self {
        Self { rotation, ..self }
    }

    /// Sets [`anchor`](Self::anchor).
    pub fn with_anchor(self, anchor: Anchor) -> Self {
        Self { anchor, ..self }
    }

    /// Sets [`combine`](Self::combine).
    pub fn with_combine(self, combine: Combine) -> Self {
        Self { combine, ..self }
    }

    /// Sets [`refraction`](Self::refraction) alone.
    pub fn with_refraction(self, index: f32) -> Self {
        Self { refraction: Some(index), ..self }
    }

    /// Sets [`room`](Self::room).
    pub fn with_room(self, room: Room) -> Self {
        Self { room: Some(room), ..self }
    }
}

impl Default for EnvironmentMap {
    fn default() -> Self {
        Self::new(default())
    }
}
