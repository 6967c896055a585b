//! Giving each internal view an entity in the render world, with the components of an extracted camera.
//!
//! Assumes: these are all the components that Bevy's main passes read from a camera. One without a target gets no
//! textures, but still gets its lights and bind groups. One that neither clears nor writes its target gets textures of
//! its own, though that target does not exist.
//!
//! Checked by: `the_skybox_fog_and_environment_light_are_reflected`, `a_bright_object_has_one_colour_both_ways` and
//! `a_reflection_follows_each_setting_that_its_camera_gains_and_loses`. For glass:
//! `reflected_glass_shows_what_is_behind_it_only_while_the_camera_has_transmission`.

use std::{mem::take, sync::Arc};

use bevy::{
    camera::{
        CameraMainTextureUsages, CameraOutputMode, Exposure, Hdr, ManualTextureViewHandle, MsaaWriteback,
        NormalizedRenderTarget,
    },
    core_pipeline::{
        Core3d,
        skybox::{SkyboxBindGroup, SkyboxPipelineId, SkyboxUniforms},
        tonemapping::{DebandDither, Tonemapping},
    },
    ecs::{
        entity::{EntityHashMap, EntityHashSet},
        schedule::ScheduleLabel,
    },
    light::{ShadowFilteringMethod, Skybox},
    pbr::{ScreenSpaceTransmission, ViewFogUniformOffset, ViewTransmissionTexture},
    prelude::*,
    render::{
        Extract, MainWorld, Render, RenderApp, RenderStartup, RenderSystems,
        batching::gpu_preprocessing::{GpuPreprocessingMode, GpuPreprocessingSupport},
        camera::{ExtractedCamera, MipBias},
        render_resource::{TextureFormat, TextureUsages},
        sync_world::{MainEntity, RenderEntity},
        view::{
            ColorGrading, ExtractedView, NoIndirectDrawing, RenderExtractedVisibleEntities,
            RetainedViewEntity,
        },
    },
};

use super::{
    InternalViews, ViewState,
    effects::FullView,
    gpu_culled::GpuCulledFilter,
    phases::{HeldPhases, hold_effect_phases},
    shadows::LightCascades,
};
use crate::bevy_internals::{ReflectionSchedule, ViewEffects};

pub(super) fn plugin(app: &mut App) {
    let has_work = |views: Extract<Res<InternalViews>>, extracted: Res<RenderInternalViews>| {
        !(views.list.is_empty() && extracted.is_empty())
    };
    app.sub_app_mut(RenderApp)
        .init_resource::<RenderInternalViews>()
        .add_systems(RenderStartup, despawn_views.ambiguous_with_all())
        .add_systems(ExtractSchedule, extract_internal_views.run_if(has_work).in_set(ExtractInternalViews))
        .add_systems(
            Render,
            copy_skyboxes
                .run_if(any_match_filter::<(With<ExtractedInternalView>, With<Skybox>)>)
                .in_set(RenderSystems::PrepareMeshes),
        );
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ExtractInternalViews;

/// The render entity of each internal view, by its id.
#[derive(Resource, Default, Deref)]
pub(crate) struct RenderInternalViews(EntityHashMap<Entity>);

#[derive(Component)]
#[require(HeldPhases, GpuCulledFilter, CameraMainTextureUsages, RenderExtractedVisibleEntities)]
pub(in crate::bevy_internals) struct ExtractedInternalView {
    /// The render entity of the game's camera.
    pub camera: Option<Entity>,
    pub effects: ViewEffects,
    pub excluded: Arc<EntityHashSet>,
    pub(super) has_shadows: bool,
    pub(super) cascades: Vec<LightCascades>,
}

pub(super) fn has_extracted_views(views: Res<RenderInternalViews>) -> bool {
    !views.is_empty()
}

/// When Bevy recovers from a lost device, the views still hold that device's buffers.
fn despawn_views(mut commands: Commands, mut views: ResMut<RenderInternalViews>) {
    for (_, view) in views.0.drain() {
        commands.entity(view).despawn();
    }
}

pub(in crate::bevy_internals) fn extract_internal_views(world: &mut World) {
    let mut earlier = take(&mut world.resource_mut::<RenderInternalViews>().0);
    world.resource_scope(|world, main_world: Mut<MainWorld>| {
        // Bevy warns of cameras with the same order. Reflected views are put in their true order later.
        for (order, state) in (isize::MIN..).zip(&main_world.resource::<InternalViews>().list) {
            let entity = earlier.remove(&state.id).unwrap_or_else(|| spawn_view(world, state));
            world.resource_mut::<RenderInternalViews>().0.insert(state.id, entity);
            extract_view(&main_world, state, order, &mut world.entity_mut(entity));
        }
    });
    for (_, entity) in earlier {
        world.despawn(entity);
    }
}

fn spawn_view(world: &mut World, state: &ViewState) -> Entity {
    let mut entity = world.spawn(MainEntity::from(state.id));
    if state.view.is_full() {
        hold_effect_phases(entity.insert(FullView), state.view.effects);
    }
    // The sky and several of Bevy's effects read the depth buffer.
    let depth_texture_usages = (TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING).into();
    entity.insert(Camera3d { depth_texture_usages, ..default() }).id()
}

fn extract_view(main_world: &World, state: &ViewState, order: isize, entity: &mut EntityWorldMut) {
    let view = &state.view;
    let lighting = view.camera.and_then(|camera| main_world.get_entity(camera).ok());
    let output = lighting.filter(|_| !view.is_linear);
    let (corner, size) = (view.viewport.min, view.viewport.size());
    let target = match &view.target {
        Some(target) => Some(NormalizedRenderTarget::Image(target.image.clone().into())),
        // Bevy shares textures among the cameras of a target, so each view names another.
        None => view
            .is_full()
            .then_some(NormalizedRenderTarget::TextureView(ManualTextureViewHandle(state.id.index_u32()))),
    };
    let hdr = view.is_hdr || output.is_none_or(|camera| camera.contains::<Hdr>());
    entity.insert((
        ExtractedCamera {
            physical_viewport_size: Some(size),
            physical_target_size: target.as_ref().map(|_| size),
            viewport: None,
            schedule: if target.is_some() { Core3d.intern() } else { ReflectionSchedule.intern() },
            target,
            order,
            output_mode: if view.target.is_some() { default() } else { CameraOutputMode::Skip },
            msaa_writeback: MsaaWriteback::Off,
            clear_color: view.target.as_ref().map_or(ClearColorConfig::None, |target| target.clear_color),
            sorted_camera_index_for_target: 0,
            exposure: cloned::<Exposure>(lighting).unwrap_or_default().exposure(),
            hdr,
        },
        ExtractedView {
            retained_view_entity: RetainedViewEntity::new(state.id.into(), None, 0),
            clip_from_view: view.clip_from_view,
            world_from_view: view.world_from_view.into(),
            clip_from_world: None,
            // A reflected view takes its viewer's format, once that is extracted too.
            target_format: TextureFormat::Rgba16Float,
            viewport: UVec4::from((corner, size)),
            color_grading: cloned::<ColorGrading>(output).unwrap_or_default(),
            invert_culling: output
                .and_then(|camera| camera.get::<Camera>())
                .is_some_and(|it| it.invert_culling),
        },
        ExtractedInternalView {
            camera: cloned::<RenderEntity>(lighting).map(|camera| camera.id()),
            effects: view.effects,
            excluded: view.excluded.clone(),
            has_shadows: view.has_shadows,
            cascades: state.cascades.clone(),
        },
        (view.frustum, view.layers.clone(), view.projection.clone()),
        cloned(output).unwrap_or(Msaa::Off),
        // An HDR camera tone maps its finished picture, reflections included.
        cloned(output).filter(|_| !hdr).unwrap_or(Tonemapping::None),
        cloned(output).unwrap_or(DebandDither::Disabled),
        cloned(output).unwrap_or(MipBias(0.0)),
        cloned::<ShadowFilteringMethod>(lighting).unwrap_or_default(),
    ));
    let can_draw_indirectly =
        entity.resource::<GpuPreprocessingSupport>().max_supported_mode == GpuPreprocessingMode::Culling;
    let is_direct =
        !can_draw_indirectly || lighting.is_some_and(|camera| camera.contains::<NoIndirectDrawing>());
    set::<_, ()>(entity, is_direct.then_some(NoIndirectDrawing));
    set::<AmbientLight, ()>(entity, cloned(lighting));
    let fog = cloned(lighting).filter(|_| view.effects.contains(ViewEffects::DISTANCE_FOG));
    set::<DistanceFog, ViewFogUniformOffset>(entity, fog);
    set::<Skybox, (SkyboxUniforms, SkyboxPipelineId, SkyboxBindGroup)>(entity, cloned(lighting));

    // With no steps, glass stays in its camera's phase and pipeline, and shows nothing behind it.
    let mut transmission = cloned::<ScreenSpaceTransmission>(lighting);
    if let Some(transmission) = &mut transmission
        && !view.effects.contains(ViewEffects::TRANSMISSION)
    {
        transmission.steps = 0;
    }
    set::<_, ViewTransmissionTexture>(entity, transmission);

    let Some(mut extracted) = entity.get_mut::<RenderExtractedVisibleEntities>() else { return };
    extracted.classes.values_mut().for_each(|class| class.entities.clear());
    for (class, visible) in &state.visible.entities {
        let pair = |&entity: &Entity| {
            (
                main_world.get::<RenderEntity>(entity).map_or(Entity::PLACEHOLDER, RenderEntity::id),
                entity.into(),
            )
        };
        extracted.classes.entry(*class).or_default().entities.extend(visible.iter().map(pair));
    }
}

fn cloned<C: Component + Clone>(camera: Option<EntityRef>) -> Option<C> {
    camera?.get::<C>().cloned()
}

/// Inserts the component, or removes it together with the `Derived` ones that Bevy makes from it.
fn set<C: Component, Derived: Bundle>(entity: &mut EntityWorldMut, component: Option<C>) {
    match component {
        Some(component) => _ = entity.insert(component),
        None if entity.contains::<C>() => _ = entity.remove::<(C, Derived)>(),
        None => {}
    }
}

/// Only Bevy can make these uniforms. A view has its camera's exposure, so that camera's are right for it.
fn copy_skyboxes(
    mut commands: Commands,
    views: Query<(Entity, &ExtractedInternalView), With<Skybox>>,
    cameras: Query<&SkyboxUniforms>,
) {
    for (entity, view) in &views {
        if let Some(Ok(uniforms)) = view.camera.map(|camera| cameras.get(camera)) {
            commands.entity(entity).insert(uniforms.clone());
        }
    }
}
