//! The one camera, and how much it asks of the machine.

use bevy::{
    camera::Hdr,
    core_pipeline::{prepass::DepthPrepass, tonemapping::Tonemapping},
    light::{DirectionalLightShadowMap, PointLightShadowMap},
    post_process::bloom::Bloom,
    prelude::*,
    render::renderer::RenderAdapterInfo,
};
use bevy_veneer::prelude::*;

use crate::flags::Flags;

pub fn plugin(app: &mut App) {
    app.init_resource::<Quality>()
        .add_systems(Startup, spawn_camera)
        .add_systems(Update, apply_quality.run_if(resource_changed::<Quality>));
}

#[derive(Resource, clap::ValueEnum, Clone, Copy, Debug, Default, PartialEq)]
pub enum Quality {
    Low,
    Medium,
    #[default]
    High,
}

impl Quality {
    pub fn next(self) -> Self {
        match self {
            Self::Low => Self::Medium,
            Self::Medium => Self::High,
            Self::High => Self::Low,
        }
    }
}

fn spawn_camera(
    mut commands: Commands,
    flags: Res<Flags>,
    adapter: Option<Res<RenderAdapterInfo>>,
    mut quality: ResMut<Quality>,
) {
    commands.spawn((Name::new("Camera"), Camera3d::default(), Hdr, DepthPrepass, Tonemapping::AcesFitted));
    // A software renderer has to stay lively in a window.
    let is_software = adapter.is_some_and(|adapter| format!("{:?}", adapter.device_type) == "Cpu");
    *quality =
        flags.quality.unwrap_or(if is_software && !flags.is_still() { Quality::Low } else { Quality::High });
}

fn apply_quality(mut commands: Commands, quality: Res<Quality>, camera: Single<Entity, With<Camera>>) {
    // The hall's last gem is two bounces deep.
    let (msaa, bounces, shadows) = match *quality {
        Quality::Low => (Msaa::Off, 2, 1024),
        Quality::Medium => (Msaa::Sample4, 3, 2048),
        Quality::High => (Msaa::Sample4, 4, 2048),
    };
    let detail = match *quality {
        Quality::Low => MirrorQuality::default()
            .with_shadows(false)
            .with_min_object_pixels(3.0)
            .with_max_distance(40.0)
            .with_effects(MirrorEffects::all().with_scene_depth(false)),
        Quality::Medium => MirrorQuality::default().with_min_object_pixels(1.5),
        Quality::High => MirrorQuality::default(),
    };
    commands.insert_resource(DirectionalLightShadowMap { size: shadows });
    commands.insert_resource(PointLightShadowMap { size: shadows / 2 });
    commands
        .entity(*camera)
        .insert((msaa, detail, MirrorLimits::default().with_bounces(bounces).with_views(4 * bounces)))
        .remove::<Bloom>()
        .insert_if(Bloom { intensity: 0.08, ..Bloom::NATURAL }, || *quality != Quality::Low);
}
