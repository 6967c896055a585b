//! Getting each view an `AtmosphereBuffer`, from which its meshes read the size and the place of the planet.
//!
//! Only Bevy can make one, and only for an entity that it also gives lookup tables. So an entity that lives for part of
//! a frame asks for the buffer with the smallest tables, and hands it to the view. The view keeps it until the planet
//! changes.
//!
//! Assumes: in `RenderSystems::PrepareResources`, any entity with `ExtractedAtmosphere` and `GpuAtmosphereSettings` gets
//! a buffer. No shader reads the settings from it.
//!
//! Checked by: `a_mirror_without_the_sky_still_has_the_light_of_the_setting_sun` and
//! `the_light_in_a_mirror_follows_a_planet_that_moves`.

use bevy::{
    pbr::{
        ExtractedAtmosphere, GpuAtmosphereSettings,
        resources::{AtmosphereBuffer, AtmosphereTextures},
    },
    prelude::*,
    render::{Render, RenderApp, RenderSystems},
};

pub(super) fn plugin(app: &mut App) {
    let render_app = app.sub_app_mut(RenderApp);
    render_app.world_mut().add_observer(discard_tables);
    render_app.add_systems(
        Render,
        deliver_buffers
            .run_if(any_with_component::<BufferRequest>)
            .in_set(RenderSystems::PrepareResourcesFlush),
    );
}

#[derive(Component)]
struct BufferRequest {
    view: Entity,
}

/// The components of the entity that gets a buffer for `view`.
pub(super) fn buffer_request(view: Entity, atmosphere: &ExtractedAtmosphere) -> impl Bundle {
    let settings = GpuAtmosphereSettings {
        transmittance_lut_size: UVec2::ONE,
        multiscattering_lut_size: UVec2::ONE,
        sky_view_lut_size: UVec2::ONE,
        aerial_view_lut_size: UVec3::ONE,
        ..default()
    };
    (BufferRequest { view }, atmosphere.clone(), settings)
}

/// Whether the buffer of one atmosphere is right for the other.
pub(super) fn is_same_planet(a: &ExtractedAtmosphere, b: &ExtractedAtmosphere) -> bool {
    a.inner_radius == b.inner_radius
        && a.outer_radius == b.outer_radius
        && a.ground_albedo == b.ground_albedo
        && a.world_to_atmosphere == b.world_to_atmosphere
}

/// A new `AtmosphereEnvironmentMapLight` keeps the first tables that it finds on any entity. It must not find these.
fn discard_tables(
    added: On<Add<AtmosphereTextures>>,
    requests: Query<(), With<BufferRequest>>,
    mut commands: Commands,
) {
    if requests.contains(added.entity) {
        commands.entity(added.entity).remove::<AtmosphereTextures>();
    }
}

fn deliver_buffers(mut commands: Commands, requests: Query<(Entity, &BufferRequest)>) {
    for (request, &BufferRequest { view }) in &requests {
        commands.queue(move |world: &mut World| {
            if let Some(buffer) = world.entity_mut(request).take::<AtmosphereBuffer>() {
                world.entity_mut(view).insert(buffer);
            }
            world.despawn(request);
        });
    }
}
