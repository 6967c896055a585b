//! Bevy's atmosphere in the views of mirrors and probes.
//!
//! Bevy would give each view lookup tables of its own, at a cost that does not shrink with the mirror. It would also
//! make them for the reflected eye, which in a lake is under the ground. So a view uses its camera's tables, which
//! `tables` computes early for that purpose, and `sky` draws the sky and the haze from them. `buffers` gives the view
//! the planet's numbers.
//!
//! Assumes: a view's meshes are lit through the atmosphere if it has `ExtractedAtmosphere`, `AtmosphereTextures` and
//! an `AtmosphereBuffer`. Without `GpuAtmosphereSettings`, none of Bevy's atmosphere passes runs for it.
//!
//! Checked by: `the_sky_its_sun_its_haze_and_its_light_are_reflected_at_noon_and_at_sunset` and
//! `a_mirror_without_the_sky_still_has_the_light_of_the_setting_sun`.

mod buffers;
mod sky;
mod tables;

use bevy::{
    pbr::{
        ExtractedAtmosphere,
        resources::{AtmosphereBuffer, AtmosphereTextures, GpuAtmosphere},
    },
    prelude::*,
    render::{Render, RenderApp, RenderSystems},
};

use self::buffers::{buffer_request, is_same_planet};
pub(crate) use self::{sky::SkyPipelines, tables::PrepareAtmosphereTables};
use super::{FitReflectedViews, internal_views::ExtractedInternalView};

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((buffers::plugin, tables::plugin, sky::plugin)).sub_app_mut(RenderApp).add_systems(
        Render,
        (
            copy_atmospheres.run_if(any_with_component::<ExtractedAtmosphere>).in_set(FitReflectedViews),
            share_atmosphere_textures
                .run_if(has_views_with_atmosphere)
                .in_set(RenderSystems::PrepareResourcesFlush),
        ),
    );
}

fn has_views_with_atmosphere(
    views: Query<(), (With<ExtractedInternalView>, With<ExtractedAtmosphere>)>,
) -> bool {
    !views.is_empty()
}

fn copy_atmospheres(
    mut commands: Commands,
    views: Query<(Entity, &ExtractedInternalView)>,
    atmospheres: Query<&ExtractedAtmosphere>,
    buffered: Query<&ExtractedAtmosphere, With<AtmosphereBuffer>>,
) {
    for (entity, view) in &views {
        let Some(atmosphere) = view.camera.and_then(|camera| atmospheres.get(camera).ok()) else {
            commands
                .entity(entity)
                .remove::<(ExtractedAtmosphere, GpuAtmosphere, AtmosphereBuffer, AtmosphereTextures)>()
                .remove::<SkyPipelines>();
            continue;
        };

        if !buffered.get(entity).is_ok_and(|earlier| is_same_planet(earlier, atmosphere)) {
            commands.spawn(buffer_request(entity, atmosphere));
        }
        commands.entity(entity).insert(atmosphere.clone());
    }
}

fn share_atmosphere_textures(
    mut commands: Commands,
    views: Query<(Entity, &ExtractedInternalView), With<ExtractedAtmosphere>>,
    cameras: Query<&AtmosphereTextures>,
) {
    for (entity, view) in &views {
        if let Some(Ok(textures)) = view.camera.map(|camera| cameras.get(camera)) {
            commands.entity(entity).insert(AtmosphereTextures {
                transmittance_lut: textures.transmittance_lut.clone(),
                multiscattering_lut: textures.multiscattering_lut.clone(),
                sky_view_lut: textures.sky_view_lut.clone(),
                aerial_view_lut: textures.aerial_view_lut.clone(),
            });
        }
    }
}
