//! The exhibits that stand under Bevy's atmosphere, away from the terrace and its sky.

use bevy::{
    light::{Atmosphere, VolumetricFog, VolumetricLight, atmosphere::ScatteringMedium},
    pbr::AtmosphereSettings,
    prelude::*,
    render::renderer::RenderAdapterInfo,
};
use bevy_veneer::prelude::*;

use super::{CurrentExhibit, ExhibitRoot, terrace::Terrace};
use crate::{inputs::Inputs, quality::Quality, screen::Screen};

/// The size of a metre of air in the scene. A small planet makes hills hazy that are only some hundred units away.
const PLANET_SCALE: f32 = 0.035;

pub fn plugin(app: &mut App) {
    app.add_systems(OnExit(Screen::Gallery), remove_haze);
}

/// On the root of such an exhibit.
#[derive(Component)]
pub struct Outdoors {
    /// What stands in for the atmosphere where that cannot be drawn.
    pub painted_air: Option<(Sky, DistanceFog)>,
}

/// This works around a bug: the software driver of Mesa 22 crashes on Bevy's atmosphere.
pub fn can_draw_atmosphere(world: &World) -> bool {
    let adapter = world.get_resource::<RenderAdapterInfo>();
    !adapter.is_some_and(|adapter| adapter.driver == "llvmpipe" && adapter.driver_info.starts_with("Mesa 22"))
}

pub fn switch_surroundings(
    mut commands: Commands,
    (visit, inputs, quality): (Res<CurrentExhibit>, Res<Inputs>, Res<Quality>),
    (camera, mut terrace): (Single<Entity, With<Camera>>, Single<&mut Visibility, With<Terrace>>),
    (stands, planets): (Query<(Entity, &ExhibitRoot, &Outdoors)>, Query<Entity, With<Atmosphere>>),
    suns: Query<(Entity, &ChildOf), With<DirectionalLight>>,
    mut media: ResMut<Assets<ScatteringMedium>>,
) {
    let visited = stands.iter().find(|(_, root, _)| root.0 == visit.0);
    let stand = visited.map(|(stand, ..)| stand);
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
    camera.remove::<DistanceFog>();
    let Some((.., outdoors)) = visited else {
        camera.insert_if_neq(Sky::of(inputs.surroundings.clone()));
        commands.insert_resource(GlobalAmbientLight::NONE);
        return;
    };

    if let Some(painted_air) = &outdoors.painted_air {
        camera.insert(painted_air.clone());
    } else {
        camera.remove::<Sky>().insert(AtmosphereSettings::default());
        let air = Atmosphere::earth(media.add(ScatteringMedium::earth(256, 256)));
        let place = Transform::from_xyz(0.0, -air.inner_radius * PLANET_SCALE, 0.0)
            .with_scale(Vec3::splat(PLANET_SCALE));
        commands.spawn((Name::new("Planet"), air, place, DespawnOnExit(Screen::Gallery)));
    }
    commands.insert_resource(GlobalAmbientLight {
        color: Color::srgb(0.6, 0.68, 1.0),
        brightness: 330.0,
        ..default()
    });
}

fn remove_haze(mut commands: Commands, camera: Single<Entity, With<Camera>>) {
    commands.entity(*camera).remove::<DistanceFog>();
}
