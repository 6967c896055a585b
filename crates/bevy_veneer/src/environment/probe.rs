//! Capturing the scene into a cubemap.

mod camera;
mod captures;
mod views;

use bevy::{camera::visibility::RenderLayers, prelude::*};

pub(crate) use self::captures::probe_cubemap;
use crate::{mirror_limits::MirrorLimits, reflect::Unit};

pub(crate) fn plugin(app: &mut App) {
    app.add_plugins((captures::plugin, views::plugin));
}

/// A component that captures the scene around its entity, for any [`EnvironmentMap`](crate::EnvironmentMap) whose source is
/// [`Surroundings::Probe`](crate::Surroundings::Probe).
///
/// The meshes at and below the entity are left out. The sky, fog, ambient light and exposure are those of the
/// [`camera`](Self::camera). The probe stores linear HDR colour, and tone mapping is applied once, by the camera that
/// shows the reflection.
///
/// A capture is taken again until the scene has loaded and its shaders have compiled. If you spawn more of the scene
/// afterwards, call [`request`](Self::request).
///
/// ```
/// # use {bevy::prelude::*, bevy_veneer::{Surroundings, prelude::*}};
/// fn spawn_chrome_ball(mut commands: Commands, assets: Res<AssetServer>) {
///     let mut ball = commands.spawn((
///         Mesh3d(assets.add(Sphere::new(0.5).into())),
///         MeshMaterial3d::<StandardMaterial>(assets.add(Color::WHITE.into())),
///         EnvironmentProbe::continuous(),
///     ));
///     ball.insert(EnvironmentMap::of(Surroundings::Probe(ball.id())));
/// }
/// ```
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug)]
#[type_path = "bevy_veneer::probe"]
#[require(Transform)]
#[non_exhaustive]
#[doc(alias("reflection probe", "dynamic cubemap"))]
pub struct EnvironmentProbe {
    /// Whether it captures without end. If not, it captures once, and again whenever this component
    /// changes. Default: no.
    pub continuous: bool,
    /// How many of its six faces it draws in one frame. Each costs as much as a small camera. At 0 it
    /// pauses. Default: 1.
    #[reflect(@0..=6_u32)]
    pub faces_per_frame: u32,
    /// The side of a face, in texels. It is rounded up to a power of two, from 8 to 2048. Default: 128.
    #[reflect(@8..=1024_u32, @Unit::Pixels)]
    pub resolution: u32,
    /// Nothing nearer than this is captured. Default: 0.05.
    #[reflect(@0.01..=2.0_f32, @Unit::Length)]
    pub near: f32,
    /// The render layers that it captures. Default: the first.
    pub layers: RenderLayers,
    /// What each face spends on mirrors. Default: one bounce and two views.
    pub mirrors: MirrorLimits,
    /// The camera whose sky, fog, ambient light and exposure it takes. Default: the one that the player looks through,
    /// which is the active 3D camera with the largest viewport in the window, or else in the image that is drawn last.
    #[entities]
    pub camera: Option<Entity>,
    /// Counts the calls of [`request`](Self::request).
    #[reflect(ignore)]
    requests: u32,
}

impl EnvironmentProbe {
    /// Captures once, and again on request.
    pub fn once() -> Self {
        Self {
            continuous: false,
            faces_per_frame: 1,
            resolution: 128,
            near: 0.05,
            layers: default(),
            mirrors: MirrorLimits::default().with_bounces(1).with_views(2),
            camera: None,
            requests: 0,
        }
    }

    /// Captures one face in every frame.
    pub fn continuous() -> Self {
        Self { continuous: true, ..Self::once() }
    }

    /// Captures anew. The old picture shows until then.
    pub fn request(&mut self) {
        self.requests = self.requests.wrapping_add(1);
    }

    /// Sets [`faces_per_frame`](Self::faces_per_frame).
    pub fn with_faces_per_frame(self, faces_per_frame: u32) -> Self {
        Self { faces_per_frame, ..self }
    }

    /// Sets [`resolution`](Self::resolution).
    pub fn with_resolution(self, resolution: u32) -> Self {
        Self { resolution, ..self }
    }

    /// Sets [`near`](Self::near).
    pub fn with_near(self, near: f32) -> Self {
        Self { near, ..self }
    }

    /// Sets [`layers`](Self::layers).
    pub fn with_layers(self, layers: RenderLayers) -> Self {
        Self { layers, ..self }
    }

    /// Sets [`mirrors`](Self::mirrors).
    pub fn with_mirrors(self, mirrors: MirrorLimits) -> Self {
        Self { mirrors, ..self }
    }

    /// Sets [`camera`](Self::camera).
    #[must_use]
    pub fn with_camera(self, camera: Entity) -> Self {
        Self { camera: Some(camera), ..self }
    }
}

impl Default for EnvironmentProbe {
    fn default() -> Self {
        Self::once()
    }
}
