//! The exhibits that stand under Bevy's atmosphere, away from the terrace and its sky.

use bevy::{
    light::{Atmosphere, VolumetricFog, VolumetricLight, atmosphere::ScatteringMedium},
    pbr::{
        AtmosphereSettings, ExtractedAtmosphere,
        resources::{AtmosphereTransformsOffset, GpuAtmosphere},
    },
    prelude::*,
    render::{Render, RenderApp, RenderSystems, renderer::RenderAdapterInfo},
};
use bevy_veneer::prelude::*;

use super::{CurrentExhibit, ExhibitRoot, terrace::Terrace};
use crate::{inputs::Inputs, quality::Quality, screen::Screen};

/// The size of a metre of air in the scene. A small planet makes hills hazy that are only some hundred units away.
const PLANET_SCALE: f32 = 0.035;

pub fn plugin(app: &mut App) {
    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app.add_systems(Render, forget_atmosphere.in_set(RenderSystems::PrepareAssets));
    }
}

/// On the root of such an exhibit.
#[derive(Component)]
pub struct Outdoors;

pub fn switch_surroundings(
    mut commands: Commands,
    (visit, inputs, quality): (Res<CurrentExhibit>, Res<Inputs>, Res<Quality>),
    (camera, mut terrace): (Single<Entity, With<Camera>>, Single<&mut Visibility, With<Terrace>>),
    (stands, planets): (Query<(Entity, &ExhibitRoot), With<Outdoors>>, Query<Entity, With<Atmosphere>>),
    suns: Query<(Entity, &ChildOf), With<DirectionalLight>>,
    (adapter, mut media): (Option<Res<RenderAdapterInfo>>, ResMut<Assets<ScatteringMedium>>),
) {
    let stand = stands.iter().find(|(_, root)| root.0 == visit.0).map(|(stand, _)| stand);
    // The software driver of Mesa 22 crashes on Bevy's atmosphere, so there the terrace's sky stays.
    let crashes = adapter.is_some_and(|it| it.driver == "llvmpipe" && it.driver_info.starts_with("Mesa 22"));
    let has_air = stand.is_some() && !crashes;
    **terrace = if stand.is_some() { Visibility::Hidden } else { Visibility::Visible };
    for (sun, child_of) in &suns {
        commands
            .entity(sun)
            .remove::<VolumetricLight>()
            .insert_if(VolumetricLight, || Some(child_of.parent()) == stand);
    }
    planets.iter().for_each(|planet| commands.entity(planet).despawn());

    // Bevy stops drawing the fog and the air when their light and their planet go, but only while the camera keeps
    // these.
    let mut camera = commands.entity(*camera);
    let step_count = if *quality == Quality::Low { 12 } else { 32 };
    camera.insert_if(VolumetricFog { step_count, ambient_intensity: 0.0, ..default() }, || stand.is_some());
    if has_air {
        camera.remove::<Sky>().insert(AtmosphereSettings::default());
        let air = Atmosphere::earth(media.add(ScatteringMedium::earth(256, 256)));
        let place = Transform::from_xyz(0.0, -air.inner_radius * PLANET_SCALE, 0.0)
            .with_scale(Vec3::splat(PLANET_SCALE));
        commands.spawn((Name::new("Planet"), air, place, DespawnOnExit(Screen::Gallery)));
        commands.insert_resource(GlobalAmbientLight {
            color: Color::srgb(0.6, 0.68, 1.0),
            brightness: 330.0,
            ..default()
        });
    } else {
        camera.insert_if_neq(Sky::of(inputs.surroundings.clone()));
        commands.insert_resource(GlobalAmbientLight::NONE);
    }
}

/// Bevy 0.19 would go on drawing the last sky over a camera whose planet has gone.
fn forget_atmosphere(
    mut commands: Commands,
    cameras: Query<Entity, (With<GpuAtmosphere>, Without<ExtractedAtmosphere>)>,
) {
    for camera in &cameras {
        commands.entity(camera).remove::<(GpuAtmosphere, AtmosphereTransformsOffset)>();
    }
}
