//! Bevy's atmosphere in the views of mirrors and probes.
//!
//! Bevy would give each view lookup tables of its own, at a cost that does not shrink with the mirror. It would also
//! make them for the reflected eye, which in a lake is under the ground. So a view uses its camera's tables, which
//! `tables` computes early for that purpose, and `sky` draws the sky and the haze from them.
//!
//! Assumes: a view's meshes are lit through the atmosphere if it has `ExtractedAtmosphere` and `AtmosphereTextures`.
//! Without a `GpuAtmosphere`, none of Bevy's atmosphere passes runs for it, and with a second one Bevy uploads neither.
//!
//! Checked by: `the_sky_its_sun_its_haze_and_its_light_are_reflected_at_noon_and_at_sunset` and
//! `a_mirror_without_the_sky_still_has_the_light_of_the_setting_sun`.

mod sky;
mod tables;

use bevy::{
    pbr::{
        ExtractedAtmosphere, GpuAtmosphereSettings,
        resources::{AtmosphereTextures, GpuAtmosphere, prepare_atmosphere_uniforms},
    },
    prelude::*,
    render::{Render, RenderApp, RenderSystems},
};

pub(crate) use self::{sky::SkyPipelines, tables::PrepareAtmosphereTables};
use super::{FitReflectedViews, internal_views::ExtractedInternalView};

pub(super) fn plugin(app: &mut App) {
    app.add_plugins((tables::plugin, sky::plugin)).sub_app_mut(RenderApp).add_systems(
        Render,
        (
            copy_atmospheres.run_if(any_with_component::<ExtractedAtmosphere>).in_set(FitReflectedViews),
            (
                remove_atmosphere_uniforms
                    .after(prepare_atmosphere_uniforms)
                    .before(RenderSystems::PrepareResources)
                    .in_set(RenderSystems::Prepare),
                share_atmosphere_textures.in_set(RenderSystems::PrepareResourcesFlush),
            )
                .run_if(has_views_with_atmosphere),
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
    cameras: Query<&ExtractedAtmosphere, With<GpuAtmosphereSettings>>,
) {
    for (entity, view) in &views {
        let mut entity = commands.entity(entity);
        match view.camera.and_then(|camera| cameras.get(camera).ok()) {
            Some(atmosphere) => entity.insert(atmosphere.clone()),
            None => entity.remove::<(ExtractedAtmosphere, AtmosphereTextures, SkyPipelines)>(),
        };
    }
}

fn remove_atmosphere_uniforms(mut commands: Commands, views: Query<Entity, With<ExtractedInternalView>>) {
    for view in &views {
        commands.entity(view).remove::<GpuAtmosphere>();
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
