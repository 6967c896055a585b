//! The shadows of the internal views.
//!
//! Bevy's own system makes a view's cascades, in a world that holds nothing but the views and the light. Each keeps its
//! matrix, so shadows in a mirror are as sharp as they are directly. But its frustum is narrowed to the casters that
//! can shade what the view shows.
//!
//! Assumes: Bevy extracts the casters under any key of `CascadesVisibleEntities`, and needs an entry in each light's
//! cascades for every camera. With an empty one, or with shadow maps of depth 0, everything is lit.
//!
//! Checked by: `a_small_mirror_shows_the_shadow_of_a_caster_far_outside_it` and
//! `a_reflection_without_shadows_equals_one_of_lights_that_cast_none`.

use bevy::{
    camera::{primitives::Frustum, visibility::*},
    light::{
        CascadeShadowConfig, Cascades, DirectionalLightShadowMap, NotShadowCaster, SimulationLightSystems,
        cascade::{Cascade, build_directional_light_cascades},
    },
    math::Affine3A,
    pbr::{CORE_3D_SHADOW_MAP_FORMAT, ExtractedDirectionalLight, ViewShadowBindings},
    prelude::*,
    render::{
        GpuResourceAppExt, Render, RenderApp, RenderSystems, render_resource::*, renderer::RenderDevice,
        sync_world::MainEntity,
    },
    shape::{HalfSpace, ViewFrustum},
    utils::Parallel,
};

use super::{
    ExtractedInternalView, InternalView, InternalViews, culling::Cullable, extract::has_extracted_views,
    has_internal_views,
};

/// How far a shadow filter reads aside, in texels.
const FILTER_REACH: f32 = 16.0;
/// A plane with this offset culls everything.
const BEYOND: f32 = -1e30;

pub(super) fn plugin(app: &mut App) {
    let has_sun_shadows =
        |lights: Query<&DirectionalLight>| lights.iter().any(|light| light.shadow_maps_enabled);
    app.add_systems(
        PostUpdate,
        (build_cascades, cull_shadow_casters)
            .chain_ignore_deferred()
            .run_if(has_internal_views.and_then(has_sun_shadows))
            .after(SimulationLightSystems::CheckLightVisibility)
            .before(VisibilitySystems::MarkNewlyHiddenEntitiesInvisible),
    );
    let has_cascades =
        |lights: Query<&ExtractedDirectionalLight>| lights.iter().any(|light| light.shadow_maps_enabled);
    let lacks_shadows = |views: Query<&ExtractedInternalView>| views.iter().any(|view| !view.has_shadows);
    app.sub_app_mut(RenderApp).init_gpu_resource::<EmptyShadowMaps>().add_systems(
        Render,
        (
            add_cascades_to_lights.run_if(has_cascades).in_set(RenderSystems::PrepareMeshes),
            bind_empty_shadow_maps.run_if(lacks_shadows).in_set(RenderSystems::PrepareResources),
        )
            .run_if(has_extracted_views),
    );
}

/// The cascades of one light in one view.
#[derive(Clone)]
pub(super) struct LightCascades {
    light: Entity,
    cascades: Vec<Cascade>,
    frusta: Vec<Frustum>,
}

fn build_cascades(
    mut views: ResMut<InternalViews>,
    lights: Query<(Entity, &DirectionalLight, &CascadeShadowConfig, &GlobalTransform, &ViewVisibility)>,
    shadow_map: Res<DirectionalLightShadowMap>,
    mut scratch: Local<World>,
) -> Result {
    scratch.insert_resource(shadow_map.clone());
    let mut cameras = Vec::new();
    for state in views.list.iter_mut().filter(|state| state.view.has_shadows) {
        let shrink = Affine3A::from_scale(Vec3::splat(stretch(&state.view).recip()));
        let pose = GlobalTransform::from(shrink * state.view.world_from_view);
        cameras.push((scratch.spawn((Camera::default(), state.view.projection.clone(), pose)).id(), state));
    }
    for (entity, light, config, transform, visibility) in &lights {
        if !light.shadow_maps_enabled || !visibility.get() {
            continue;
        }
        let copy = scratch.spawn((*light, config.clone(), *transform)).id();
        scratch.run_system_cached(build_directional_light_cascades)?;
        let mut built = scratch.entity_mut(copy).take::<Cascades>().unwrap_or_default().cascades;
        scratch.despawn(copy);
        for (camera, state) in &mut cameras {
            let mut cascades = built.remove(camera).unwrap_or_default();
            cascades.iter_mut().for_each(|cascade| enlarge(cascade, stretch(&state.view)));
            let frusta = narrowed_frusta(&state.view, light, config, &cascades);
            state.cascades.push(LightCascades { light: entity, cascades, frusta });
        }
    }
    for (camera, _) in cameras {
        scratch.despawn(camera);
    }
    scratch.clear_trackers();
    Ok(())
}

/// At least the factor by which the view's transform lengthens any line, as it may through a portal or water. Bevy
/// sizes cascades for a camera without scale, so they are built in a world that is this much smaller.
fn stretch(view: &InternalView) -> f32 {
    let axes = view.world_from_view.matrix3;
    let bound = ((axes.transpose() * axes).abs() * Vec3A::ONE).max_element().sqrt();
    if (bound - 1.0).abs() < 1e-3 { 1.0 } else { bound }
}

fn enlarge(cascade: &mut Cascade, factor: f32) {
    let shrink = Mat4::from_scale(Vec3::splat(factor.recip()));
    cascade.world_from_cascade.w_axis *= Vec3::splat(factor).extend(1.0);
    cascade.clip_from_cascade *= shrink;
    cascade.clip_from_world *= shrink;
    cascade.texel_size *= factor;
}

fn narrowed_frusta(
    view: &InternalView,
    light: &DirectionalLight,
    config: &CascadeShadowConfig,
    cascades: &[Cascade],
) -> Vec<Frustum> {
    let mut start = view.window.1;
    let narrowed = |(cascade, &end): (&Cascade, &f32)| {
        let mut frustum = Frustum(ViewFrustum::from_clip_from_world(&cascade.clip_from_world));
        let margin = cascade.texel_size * (FILTER_REACH + 2.0 * light.shadow_normal_bias.abs());
        narrow(&mut frustum, &slice(view, start, end), margin);
        start = start.max(end * (1.0 - config.overlap_proportion));
        frustum
    };
    cascades.iter().zip(&config.bounds).map(narrowed).collect()
}

/// The corners of the view's pyramid between two depths, in the world.
fn slice(view: &InternalView, start: f32, end: f32) -> Vec<Vec3> {
    let view_from_clip = view.clip_from_view.inverse();
    let ends = |corner: &Vec2| {
        let [a, b] = [1.0, 0.5].map(|z| view_from_clip.project_point3(corner.extend(z)));
        [start, end]
            .map(|depth| view.world_from_view.transform_point3(a.lerp(b, (depth + a.z) / (a.z - b.z))))
    };
    view.window.0.corners().iter().filter(|_| start <= end).flat_map(ends).collect()
}

/// Moves the four sides that run along the light inward, until they just enclose `receivers`.
fn narrow(frustum: &mut Frustum, receivers: &[Vec3], margin: f32) {
    for side in &mut frustum.half_spaces[..4] {
        let normal = Vec3::from(side.normal());
        let offset = receivers.iter().map(|&point| margin - normal.dot(point)).fold(BEYOND, f32::max);
        *side = HalfSpace::new(normal.extend(offset.min(side.d())));
    }
}

fn cull_shadow_casters(
    views: Res<InternalViews>,
    mut lights: Query<(Entity, Option<&RenderLayers>, &mut CascadesVisibleEntities)>,
    mut casters: Query<
        (Cullable, &mut ViewVisibility),
        (With<Mesh3d>, Without<NotShadowCaster>, Without<NoCpuCulling>),
    >,
    mut found: Local<Parallel<Vec<(Entity, usize, Entity)>>>,
) {
    for (light, layers, mut visible) in &mut lights {
        let mut frusta = Vec::new();
        for state in &views.list {
            let Some(own) = state.cascades.iter().find(|cascades| cascades.light == light) else { continue };
            visible.entities.insert(state.id, vec![default(); own.frusta.len()]);
            let all = own.frusta.iter().enumerate().map(|(index, frustum)| (state, index, frustum));
            frusta.extend(all.filter(|(.., frustum)| frustum.half_spaces[0].d() > BEYOND / 2.0));
        }
        if frusta.is_empty() {
            continue;
        }
        casters.par_iter_mut().for_each_init(
            || found.borrow_local_mut(),
            |found, (item, mut view_visibility)| {
                if !item.visibility.get() || !item.is_in(layers.unwrap_or_default()) {
                    return;
                }
                for &(state, index, frustum) in &frusta {
                    // A caster in front of the cascade's near plane still shades it.
                    let is_inside =
                        |aabb| frustum.intersects_obb(aabb, &item.transform.affine(), false, true);
                    if item.culling_aabb().is_none_or(is_inside) && item.is_in_range_of(&state.view) {
                        view_visibility.set_visible();
                        found.push((state.id, index, item.entity));
                    }
                }
            },
        );
        for (view, index, caster) in found.iter_mut().flat_map(|found| found.drain(..)) {
            visible.entities.entry(view).or_default()[index].entities.push(caster);
        }
    }
}

fn add_cascades_to_lights(
    views: Query<(Entity, &ExtractedInternalView)>,
    mut lights: Query<(MainEntity, &mut ExtractedDirectionalLight)>,
) {
    for (main_entity, mut light) in lights.iter_mut().filter(|(_, light)| light.shadow_maps_enabled) {
        for (entity, view) in &views {
            let own = view.cascades.iter().find(|cascades| cascades.light == main_entity);
            light.cascades.insert(entity, own.map(|own| own.cascades.clone()).unwrap_or_default());
            light.frusta.insert(entity, own.map(|own| own.frusta.clone()).unwrap_or_default());
        }
    }
}

/// Stands in for the shadow maps of point lights, and for those of spot and directional lights.
#[derive(Resource, Default)]
struct EmptyShadowMaps(Option<[TextureView; 2]>);

/// All views share the shadow maps of point and spot lights, so one view can go without them only in this way.
fn bind_empty_shadow_maps(
    mut views: Query<(&ExtractedInternalView, &mut ViewShadowBindings)>,
    mut empty: ResMut<EmptyShadowMaps>,
    device: Res<RenderDevice>,
) {
    for (_, mut bindings) in views.iter_mut().filter(|(view, _)| !view.has_shadows) {
        [bindings.point_light_depth_texture_view, bindings.directional_light_depth_texture_view] =
            empty.0.get_or_insert_with(|| create_empty_shadow_maps(&device)).clone();
    }
}

fn create_empty_shadow_maps(device: &RenderDevice) -> [TextureView; 2] {
    let texture = device.create_texture(&TextureDescriptor {
        label: Some("veneer_empty_shadow_map"),
        size: Extent3d { width: 1, height: 1, depth_or_array_layers: 6 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: TextureDimension::D2,
        format: CORE_3D_SHADOW_MAP_FORMAT,
        usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
        view_formats: &[],
    });
    // The iOS simulator has no arrays of cubemaps.
    let cubes =
        if cfg!(target_abi = "sim") { TextureViewDimension::Cube } else { TextureViewDimension::CubeArray };
    [cubes, TextureViewDimension::D2Array].map(|dimension| {
        texture.create_view(&TextureViewDescriptor { dimension: Some(dimension), ..default() })
    })
}
