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
    load_shader_library!(app, "environment/environment.wesl");
    app.add_plugins(sky::plugin);
    add_technique::<EnvironmentMap>(app);
}

/// A component that makes a surface reflect or refract its surroundings, like chrome or glass.
///
/// The surroundings are an image in any common [layout](EnvironmentLayout), or a live
/// [`EnvironmentProbe`](crate::EnvironmentProbe). The GPU converts an image to a filtered cubemap once, however many
/// entities use it, and they keep their plain material until it is ready.
///
/// By default the surface is perfect chrome, and shows the image as brightly as a [`Sky`] would, at any exposure. The
/// reflection follows the entity's normal map and [`BumpMap`](crate::BumpMap).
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
#[doc(alias("chrome", "cubemap", "equirectangular", "reflection map", "HDRI", "matcap", "glass"))]
#[doc(alias("refraction", "panorama", "sphere map"))]
pub struct EnvironmentMap {
    /// The image or the probe that is reflected. Default: a white image.
    #[entities]
    pub source: Surroundings,
    /// The fraction that is reflected when the surface is seen head on, from 0 to 1. The rest is the lit material, or
    /// the refraction. Default: 1.
    #[reflect(@0.0..=1.0_f32)]
    pub reflectivity: f32,
    /// How much of the rest becomes reflection at a grazing angle, from 0 to 1. Use 1 for varnish or glass.
    /// Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub fresnel: f32,
    /// How much the surroundings are blurred, from 0 to 1 as for `StandardMaterial::perceptual_roughness`. Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub roughness: f32,
    /// Multiplies the surroundings' colour. Default: white.
    pub tint: Color,
    /// Multiplies the surroundings' brightness. Default: 1.
    #[reflect(@0.0..=8.0_f32)]
    pub intensity: f32,
    /// Rotates the surroundings, as `Skybox::rotation` does. Default: the identity.
    pub rotation: Quat,
    /// Whether the surroundings are fixed in the world or turn with the camera. Default: [`Anchor::World`].
    pub anchor: Anchor,
    /// How the reflection is blended with the lit material, in the reflected fraction. Default: [`Combine::Replace`].
    pub combine: Combine,
    /// The index of refraction: 1.33 for water, 1.5 for glass. With one, the surface shows the surroundings, refracted
    /// once and multiplied by its base colour, in place of the lit material. Default: `None`.
    #[reflect(@1.0..=2.5_f32)]
    pub refraction: Option<f32>,
    /// The box whose walls the image shows, for parallax correction. Default: `None`, which puts the surroundings
    /// infinitely far away.
    pub room: Option<Room>,
}

impl_finite!(EnvironmentMap {
    reflectivity, fresnel, roughness, tint, intensity, rotation, combine, refraction, room;
    source, anchor
});

/// The frame of reference that an [`EnvironmentMap`]'s surroundings are fixed to.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
pub enum Anchor {
    /// The surroundings stay still as the camera turns.
    #[default]
    World,
    /// The surroundings turn with the camera, as in OpenGL.
    Eye,
    /// The surroundings turn with the view direction to each point, so a ball looks the same anywhere on the screen.
    LineOfSight,
}

/// An axis-aligned box onto which an [`EnvironmentMap`]'s image is projected, so that reflections line up with the
/// walls of a room.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("box projection", "parallax correction"))]
pub struct Room {
    /// The corner with the lowest coordinates, in world space. Default: (-5, -5, -5).
    #[reflect(@-16.0..=16.0_f32, @Unit::Length)]
    pub min: Vec3,
    /// The corner with the highest coordinates, in world space. Default: (5, 5, 5).
    #[reflect(@-16.0..=16.0_f32, @Unit::Length)]
    pub max: Vec3,
    /// The position from which the image was taken, in world space. Default: `None`, which is the box's centre.
    #[reflect(@-16.0..=16.0_f32, @Unit::Length)]
    pub viewpoint: Option<Vec3>,
}

impl_finite!(Room { min, max, viewpoint });

impl Room {
    /// Creates the box between two corners.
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
    /// Creates perfect chrome that reflects `image`. The image's layout is detected.
    pub fn new(image: Handle<Image>) -> Self {
        Self::of(image.into())
    }

    /// Creates perfect chrome that reflects any [`Surroundings`].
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

    /// Creates a matcap, which shades the surface like the ball in the image.
    pub fn matcap(image: Handle<Image>) -> Self {
        Self::of(Surroundings::LaidOut(image, EnvironmentLayout::Sphere)).with_anchor(Anchor::LineOfSight)
    }

    /// Makes the surface clear like glass, with this index of refraction and the reflectivity and Fresnel effect that
    /// go with it.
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

    /// Sets [`refraction`](Self::refraction), and unlike [`with_glass`](Self::with_glass) leaves the reflectivity as
    /// it is.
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
