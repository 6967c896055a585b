//! Giving a full reflected view the components of its camera's effects, so that Bevy's own passes draw them.
//!
//! The components come from the camera's render entity, so a view never has an effect that Bevy has refused its camera.
//! None is ever removed, since a view whose effects change is replaced by a new one.
//!
//! Assumes: each effect's systems take any view that has these components, and Bevy compiles a pipeline anew for each
//! view that has order-independent transparency during `RenderSystems::Queue`.
//!
//! Checked by: `ambient_occlusion_is_reflected`, `screen_space_reflections_are_reflected` and
//! `order_independent_transparency_is_reflected_and_new_views_compile_nothing`.

use bevy::{
    core_pipeline::{
        oit::{OrderIndependentTransparencySettings, resolve::OitResolvePipelineId},
        prepass::*,
    },
    light::VolumetricFog,
    pbr::*,
    prelude::*,
    render::{Render, RenderApp, RenderSystems, camera::TemporalJitter},
};

use super::ExtractedInternalView;
use crate::bevy_internals::{FitReflectedViews, ViewEffects};

pub(super) fn plugin(app: &mut App) {
    let has_transparency = any_with_component::<OrderIndependentTransparencySettings>;
    app.sub_app_mut(RenderApp).add_systems(
        Render,
        (
            copy_camera_effects.in_set(FitReflectedViews),
            (
                remove_transparency_settings.in_set(RenderSystems::PrepareViews),
                copy_transparency_pipelines.in_set(RenderSystems::PhaseSort),
            )
                .run_if(has_transparency),
        )
            .run_if(any_with_component::<FullView>),
    );
}

/// Marks a reflected view that runs all of `Core3d`.
#[derive(Component)]
pub(super) struct FullView;

fn copy_camera_effects(
    mut commands: Commands,
    views: Query<(Entity, &ExtractedInternalView), With<FullView>>,
    cameras: Query<(
        Option<&VolumetricFog>,
        Option<&ScreenSpaceAmbientOcclusion>,
        Option<&ContactShadows>,
        Option<&OrderIndependentTransparencySettings>,
        Option<&ScreenSpaceReflectionsUniform>,
        Has<TemporalJitter>,
    )>,
) {
    for (entity, view) in &views {
        let Some(Ok((fog, occlusion, contact_shadows, transparency, reflections, is_jittered))) =
            view.camera.map(|camera| cameras.get(camera))
        else {
            continue;
        };
        let mut view = EffectInserter(commands.entity(entity), view.effects);
        view.insert(ViewEffects::DEPTH_PREPASS, Some(DepthPrepass));
        view.insert(ViewEffects::NORMAL_PREPASS, Some(NormalPrepass));
        view.insert(ViewEffects::MOTION_VECTORS, Some(MotionVectorPrepass));
        view.insert(ViewEffects::DEFERRED, Some(DeferredPrepass));
        view.insert(ViewEffects::VOLUMETRIC_FOG, fog.copied());
        view.insert(ViewEffects::AMBIENT_OCCLUSION, occlusion.cloned());
        view.insert(ViewEffects::CONTACT_SHADOWS, contact_shadows.copied());
        view.insert(ViewEffects::ORDER_INDEPENDENT_TRANSPARENCY, transparency.copied());
        view.insert(ViewEffects::SCREEN_SPACE_REFLECTIONS, reflections.copied());
        // Its presence makes the noise of other effects change in each frame. The offset is in the view's matrices.
        match is_jittered {
            true => view.insert(ViewEffects::MOTION_VECTORS, Some(TemporalJitter::default())),
            false => _ = view.0.remove::<TemporalJitter>(),
        }
    }
}

struct EffectInserter<'a>(EntityCommands<'a>, ViewEffects);

impl EffectInserter<'_> {
    fn insert(&mut self, effect: ViewEffects, component: Option<impl Component>) {
        if let Some(component) = component.filter(|_| self.1.contains(effect)) {
            self.0.insert(component);
        }
    }
}

fn remove_transparency_settings(mut commands: Commands, views: Query<Entity, With<FullView>>) {
    for view in &views {
        commands.entity(view).remove::<OrderIndependentTransparencySettings>();
    }
}

fn copy_transparency_pipelines(
    mut commands: Commands,
    views: Query<(Entity, &ExtractedInternalView), With<FullView>>,
    cameras: Query<(&OrderIndependentTransparencySettings, Option<&OitResolvePipelineId>)>,
) {
    for (entity, view) in &views {
        let Some(Ok((settings, pipeline))) = view.camera.map(|camera| cameras.get(camera)) else { continue };
        let mut view = EffectInserter(commands.entity(entity), view.effects);
        view.insert(ViewEffects::ORDER_INDEPENDENT_TRANSPARENCY, Some(*settings));
        view.insert(ViewEffects::ORDER_INDEPENDENT_TRANSPARENCY, pipeline.copied());
    }
}
