//! Light clusters that are filled on the CPU, into buffers that a view keeps.
//!
//! Bevy's clustering costs each camera five buffers, five passes and a readback in every frame, which is far more than
//! a mirror's few lights need. So the internal views use these. So does a camera with an oblique projection where Bevy
//! clusters on the CPU, since that takes every parallel projection for a straight one.
//!
//! Assumes: `prepare_lights` reads a view's grid from its `ExtractedClusterConfig`, and a view that has lost it by
//! `RenderSystems::Prepare` is not clustered. The buffers are laid out as `clustered_forward.wesl` reads them.
//!
//! Checked by: `a_hundred_lamps_light_a_reflection_as_they_light_the_scene` and
//! `an_oblique_camera_keeps_its_lights_where_bevy_clusters_on_the_cpu`.

mod grid;

use bevy::{
    camera::{
        primitives::{Frustum, Sphere},
        visibility::RenderLayers,
    },
    ecs::entity::EntityHashSet,
    light::{
        ClusteredDecal, IrradianceVolume, LightProbe,
        cluster::{Clusters, GlobalClusterSettings},
    },
    pbr::{decal::clustered::RenderClusteredDecals, *},
    prelude::*,
    render::{
        Extract, Render, RenderSystems,
        render_resource::{BindingResource, BufferBindingType},
        renderer::{RenderDevice, RenderQueue},
        sync_world::{MainEntity, RenderEntity},
        view::ExtractedView,
    },
};

use self::grid::{ClusterLists, Grid, Kind, MOST_CELLS};
use super::internal_views::{
    ExtractInternalViews, ExtractedInternalView, RenderInternalViews, extract_internal_views,
};

pub(super) fn add_to(app: &mut SubApp) {
    let may_be_needed = |views: Res<RenderInternalViews>, settings: Extract<Res<GlobalClusterSettings>>| {
        !views.is_empty() || settings.gpu_clustering.is_none()
    };
    let has_views = |scene: Res<ClusterScene>| !scene.views.is_empty();
    app.init_resource::<ClusterScene>()
        .add_systems(bevy::render::RenderStartup, forget_buffers.ambiguous_with_all())
        .add_systems(
            ExtractSchedule,
            extract_cluster_scene
                .run_if(may_be_needed)
                .in_set(ExtractInternalViews)
                .after(extract_internal_views),
        )
        .add_systems(
            Render,
            (
                choose_cluster_grids.in_set(RenderSystems::PrepareMeshes),
                remove_cluster_configs.in_set(RenderSystems::PhaseSort),
                write_clusters.in_set(RenderSystems::PrepareResources),
            )
                .run_if(has_views),
        );
}

/// The views that are clustered here in this frame, and everything that could be in their clusters.
#[derive(Resource, Default)]
struct ClusterScene {
    views: EntityHashSet,
    /// They are in the order of their kinds.
    objects: Vec<ClusterObject>,
}

struct ClusterObject {
    kind: Kind,
    main_entity: MainEntity,
    render_entity: Entity,
    bounds: Sphere,
    /// It is `None` if the object shows in every layer, as all do with Bevy's clustering on the GPU.
    layers: Option<RenderLayers>,
}

/// A view's grid, and the indices of the objects in its frustum.
#[derive(Component)]
#[require(UploadedLists)]
struct ViewClusters(Grid, Vec<usize>);

/// What a view's buffers hold. Each upload costs a staging buffer, and the lists often stay the same for many frames.
#[derive(Component, Default)]
struct UploadedLists(ClusterLists);

fn extract_cluster_scene(
    (settings, cameras): (
        Extract<Res<GlobalClusterSettings>>,
        Extract<Query<(RenderEntity, &Camera, &Clusters)>>,
    ),
    objects: Extract<
        Query<(
            (Entity, Option<&RenderEntity>),
            (&GlobalTransform, &ViewVisibility, Option<&RenderLayers>),
            AnyOf<(&PointLight, &SpotLight, &RectLight, &LightProbe, &ClusteredDecal)>,
            Has<IrradianceVolume>,
        )>,
    >,
    internal_views: Res<RenderInternalViews>,
    mut scene: ResMut<ClusterScene>,
) {
    let is_on_cpu = settings.gpu_clustering.is_none();
    let oblique = cameras.iter().filter(|(_, camera, clusters)| {
        let Mat4 { z_axis, w_axis, .. } = camera.clip_from_view();
        is_on_cpu && w_axis.w == 1.0 && z_axis.xy() != Vec2::ZERO && clusters.dimensions != UVec3::ZERO
    });
    scene.views = internal_views.values().copied().chain(oblique.map(|(entity, ..)| entity)).collect();
    scene.objects.clear();
    if scene.views.is_empty() {
        return;
    }
    for ((entity, render_entity), (transform, visibility, layers), kinds, is_volume) in &objects {
        let cube = transform.radius_vec3a(Vec3A::ONE);
        let (kind, radius) = match kinds {
            _ if !visibility.get() => continue,
            (Some(light), ..) => (Kind::PointLight, light.range),
            (_, Some(light), ..) => (Kind::SpotLight, light.range),
            (_, _, Some(light), ..) => (Kind::RectLight, light.range),
            (.., Some(_), _) if is_volume => (Kind::IrradianceVolume, cube),
            (.., Some(_), _) => (Kind::ReflectionProbe, cube),
            _ => (Kind::Decal, cube),
        };
        scene.objects.push(ClusterObject {
            kind,
            main_entity: entity.into(),
            render_entity: render_entity.map_or(Entity::PLACEHOLDER, RenderEntity::id),
            bounds: Sphere { center: transform.translation_vec3a(), radius },
            layers: (is_on_cpu && kind <= Kind::RectLight).then(|| layers.cloned().unwrap_or_default()),
        });
    }
    scene.objects.sort_by_key(|object| object.kind);
}

fn choose_cluster_grids(
    mut commands: Commands,
    scene: Res<ClusterScene>,
    views: Query<(Entity, &ExtractedView, &Frustum, Option<&RenderLayers>, Option<&ExtractedInternalView>)>,
) {
    for (entity, view, frustum, layers, internal) in views.iter_many(&scene.views).matched() {
        let is_seen = |&index: &usize| {
            let ClusterObject { kind, main_entity, bounds, layers: own, .. } = &scene.objects[index];
            frustum.intersects_sphere(bounds, false)
                && own.as_ref().is_none_or(|own| own.intersects(layers.unwrap_or_default()))
                && (*kind != Kind::Decal
                    || internal.is_none_or(|view| !view.excluded.contains(&**main_entity)))
        };
        let seen: Vec<usize> = (0..scene.objects.len()).filter(is_seen).collect();
        let grid = Grid::around(view, seen.iter().map(|&index| scene.objects[index].bounds));
        let config = Clusters { dimensions: grid.dimensions(), near: grid.near, far: grid.far, ..default() };
        commands
            .entity(entity)
            .try_insert((ExtractedClusterConfig::from(&config), ViewClusters(grid, seen)))
            .remove::<ExtractedClusterableObjects>();
    }
}

fn remove_cluster_configs(mut commands: Commands, scene: Res<ClusterScene>) {
    for &view in &scene.views {
        commands.entity(view).try_remove::<ExtractedClusterConfig>();
    }
}

/// When Bevy recovers from a lost device, a camera still holds that device's buffers.
fn forget_buffers(mut commands: Commands, views: Query<Entity, With<UploadedLists>>) {
    for view in &views {
        commands.entity(view).remove::<ViewClusterBindings>();
    }
}

fn write_clusters(
    mut commands: Commands,
    mut scene: ResMut<ClusterScene>,
    mut views: Query<(
        Entity,
        (&ViewClusters, &mut UploadedLists),
        Option<Ref<ViewClusterBindings>>,
        Option<&RenderViewLightProbes<EnvironmentMapLight>>,
        Option<&RenderViewLightProbes<IrradianceVolume>>,
    )>,
    (lights, decals): (Res<GlobalClusterableObjectMeta>, Res<RenderClusteredDecals>),
    (pipeline, device, queue): (Res<MeshPipeline>, Res<RenderDevice>, Res<RenderQueue>),
    mut lists: Local<ClusterLists>,
) {
    let binding_type = pipeline.clustered_forward_buffer_binding_type;
    for (entity, (ViewClusters(grid, seen), mut uploaded), bindings, probes, volumes) in
        views.iter_many_unique_mut(&scene.views).matched()
    {
        let objects = seen.iter().map(|&index| &scene.objects[index]).filter_map(|object| {
            let (main, render) = (&object.main_entity, object.render_entity);
            let index = match object.kind {
                Kind::PointLight | Kind::SpotLight | Kind::RectLight => {
                    *lights.entity_to_index.get(&render)? as u32
                }
                Kind::ReflectionProbe => *probes?.main_entity_to_render_light_probe_index.get(main)?,
                Kind::IrradianceVolume => *volumes?.main_entity_to_render_light_probe_index.get(main)?,
                Kind::Decal => decals.get(render)? as u32,
            };
            Some((object.kind, index, object.bounds))
        });
        match binding_type {
            BufferBindingType::Storage { .. } => lists.fill(grid, objects),
            BufferBindingType::Uniform => lists.fill_packed(objects),
        }
        // Bevy gives a camera other buffers while its projection is not oblique.
        if *lists == uploaded.0 && bindings.as_ref().is_some_and(|bindings| !bindings.is_changed()) {
            continue;
        }
        if !bindings.is_some_and(|bindings| write_lists(&bindings, &lists, &queue)) {
            let mut bindings = ViewClusterBindings::new(binding_type);
            if binding_type != BufferBindingType::Uniform {
                bindings.reserve_clusters(MOST_CELLS);
                bindings.reserve_indices(lists.indices.len().max(MOST_CELLS).next_power_of_two());
            }
            bindings.write_buffers(&device, &queue);
            write_lists(&bindings, &lists, &queue);
            commands.entity(entity).try_insert(bindings);
        }
        std::mem::swap(&mut uploaded.0, &mut lists);
    }
    scene.views.clear();
}

/// It returns whether the buffers were large enough.
fn write_lists(bindings: &ViewClusterBindings, lists: &ClusterLists, queue: &RenderQueue) -> bool {
    let write = |binding, words: &[u32]| match binding {
        Some(BindingResource::Buffer(binding)) if binding.buffer.size() >= size_of_val(words) as u64 => {
            queue.write_buffer(binding.buffer, 0, bytemuck::cast_slice(words));
            true
        }
        _ => false,
    };
    write(bindings.offsets_and_counts_binding(), &lists.cells)
        && write(bindings.clusterable_object_index_lists_binding(), &lists.indices)
}
