//! Reflections of a picture of the surroundings.

pub(crate) mod cubemap;
mod render;

use bevy::{
    image::ImageSamplerDescriptor, material::OpaqueRendererMethod, prelude::*,
    render::render_resource::ShaderType, shader::load_shader_library,
};

use crate::{
    images::recipe::Recipe,
    problem::{Fault, Setback},
    surface::{Draft, SamplerChoice, Subject, Technique, add_technique, material::ENVIRONMENT_BINDING},
};

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "environment/environment.wgsl");
    app.init_resource::<cubemap::Conversions>().add_plugins(render::plugin);
    add_technique::<EnvironmentMap>(app);
}

/// Makes a surface reflect a picture of its surroundings.
///
/// The image's layout is recognised by its shape:
///
/// | Shape | Layout |
/// |---|---|
/// | six square layers | a cubemap, the same way round as in Bevy's `Skybox` |
/// | 2:1 | latitude-longitude, with -Z at its centre and +X three quarters across |
/// | 4:3, 3:4 | a horizontal or a vertical cross |
/// | 6:1, 1:6 | a strip, in the order +X, -X, +Y, -Y, +Z, -Z |
/// | 1:1 | a mirror ball, seen from +Z |
///
/// The GPU turns it into a filtered cubemap, once for all its users. Until then the entity keeps its
/// plain material. By default the surface is perfect chrome, and shows a texel as an unlit material would.
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::prelude::*};
/// fn gild(mut commands: Commands, assets: Res<AssetServer>) {
///     let gold = EnvironmentMap::new(assets.load("plaza.hdr"))
///         .with_tint(Color::srgb(1.0, 0.85, 0.55))
///         .with_roughness(0.2);
///     commands.spawn((WorldAssetRoot(assets.load("statue.glb#Scene0")), gold));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[non_exhaustive]
#[doc(alias("chrome", "cubemap", "equirectangular", "reflection map", "HDRI"))]
pub struct EnvironmentMap {
    /// The surroundings.
    pub image: Handle<Image>,
    /// The share of reflection, head on. The rest is the lit material. Default: 1.
    #[reflect(@0.0..=1.0_f32)]
    pub reflectivity: f32,
    /// How much of the rest turns to reflection at a grazing angle. Varnish and glass have 1. Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub fresnel: f32,
    /// Blurs the reflection, on the scale of `StandardMaterial::perceptual_roughness`. Default: 0.
    #[reflect(@0.0..=1.0_f32)]
    pub roughness: f32,
    /// Multiplies the reflection's colour. Default: white.
    pub tint: Color,
    /// Multiplies the reflection's brightness. Default: 1.
    #[reflect(@0.0..=8.0_f32)]
    pub intensity: f32,
    /// Turns the surroundings, as `Skybox::rotation` does. Default: none.
    pub rotation: Quat,
}

impl EnvironmentMap {
    /// Perfect chrome, fixed in the world.
    pub fn new(image: Handle<Image>) -> Self {
        Self {
            image,
            reflectivity: 1.0,
            fresnel: 0.0,
            roughness: 0.0,
            tint: Color::WHITE,
            intensity: 1.0,
            rotation: Quat::IDENTITY,
        }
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
}

/// White surroundings: Bevy's default image is plain white.
impl Default for EnvironmentMap {
    fn default() -> Self {
        Self::new(default())
    }
}

#[derive(ShaderType, Default)]
pub(crate) struct EnvironmentUniform {
    cube_from_world: Mat3,
    tint: Vec3,
    reflectivity: f32,
    fresnel: f32,
    /// The width of the reflected cone, in radians.
    blur: f32,
}

impl Technique for EnvironmentMap {
    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback> {
        let rotation = Vec4::from(self.rotation).try_normalize().ok_or_else(|| {
            Fault::new("its `rotation` is all zeros", "Use `Quat::IDENTITY` for no rotation")
        })?;
        let cubemap = subject.image(&self.image, Recipe::Cubemap)?;
        draft.bind(ENVIRONMENT_BINDING, cubemap, SamplerChoice::Exactly(ImageSamplerDescriptor::linear()));
        draft.enable("VENEER_ENVIRONMENT");
        if self.reflectivity >= 1.0 {
            draft.enable("VENEER_ENVIRONMENT_ONLY");
        }
        // The reflection is mixed in after lighting, which a G-buffer cannot hold.
        draft.base.opaque_render_method = OpaqueRendererMethod::Forward;
        draft.uniform.environment = EnvironmentUniform {
            cube_from_world: Mat3::from_diagonal(Vec3::new(1.0, 1.0, -1.0))
                * Mat3::from_quat(Quat::from_vec4(rotation).inverse()),
            tint: (self.tint.to_linear().to_vec3() * self.intensity).max(Vec3::ZERO),
            reflectivity: self.reflectivity.clamp(0.0, 1.0),
            fresnel: self.fresnel.clamp(0.0, 1.0),
            blur: 2.0 * self.roughness.clamp(0.0, 1.0).powi(2),
        };
        Ok(())
    }
}
