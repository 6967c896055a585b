//! Finding what the internal views see, in one pass over the entities for all of them.
//!
//! Assumes: a camera sees what passes the tests below, and Bevy finds the shadow casters of just those point and spot
//! lights that are in some `VisibleEntities`.
//!
//! Checked by: `a_mirror_shows_the_level_of_detail_for_the_whole_distance` and
//! `a_lamp_that_only_a_mirror_sees_casts_its_shadows_there`.

use std::{any::TypeId, sync::Arc};

use bevy::{
    camera::{
        primitives::{Aabb, Sphere},
        visibility::*,
    },
    ecs::{batching::BatchingStrategy, query::QueryData},
    light::cluster::ClusterVisibilityClass,
    prelude::*,
    utils::Parallel,
};

use super::{InternalView, InternalViews, has_internal_views};

/// Waking another thread takes longer than this many frustum tests do.
const LEAST_TESTS_PER_TASK: usize = 4096;

pub(super) fn plugin(app: &mut App) {
    app.add_systems(
        PostUpdate,
        cull_internal_views
            .pipe(exclude_gpu_culled_meshes)
            .pipe(show_lights_to_cameras)
            .run_if(has_internal_views)
            .in_set(VisibilitySystems::CheckVisibility)
            .after(check_visibility_cpu_culling)
            .after(check_visibility_gpu_culling),
    );
}

/// How near and how large an object must be for a view to draw it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct SizeLimits {
    pub draw_distance: f32,
    /// The least radius of what it draws, at a clip-space w of 1.
    pub min_radius: f32,
}

impl SizeLimits {
    pub const NONE: Self = Self { draw_distance: f32::INFINITY, min_radius: 0.0 };

    /// `w_plane` is the last row of the view's `clip_from_world`.
    pub fn admit(self, Sphere { center, radius }: Sphere, eye: Vec3A, w_plane: Vec4) -> bool {
        center.distance(eye) - radius <= self.draw_distance
            && radius >= self.min_radius * w_plane.dot(center.extend(1.0))
    }
}

/// What decides whether an entity is visible.
#[derive(QueryData)]
pub(super) struct Cullable {
    pub entity: Entity,
    pub visibility: &'static InheritedVisibility,
    pub transform: &'static GlobalTransform,
    layers: Option<&'static RenderLayers>,
    aabb: Option<&'static Aabb>,
    sphere: Option<&'static Sphere>,
    range: Option<&'static VisibilityRange>,
    is_never_culled: Has<NoFrustumCulling>,
}

impl CullableItem<'_, '_> {
    pub fn is_in(&self, layers: &RenderLayers) -> bool {
        layers.intersects(self.layers.unwrap_or_default())
    }

    /// It is `None` for an entity that no frustum culls.
    pub fn culling_aabb(&self) -> Option<&Aabb> {
        self.aabb.filter(|_| !self.is_never_culled)
    }

    pub fn is_in_range_of(&self, view: &InternalView) -> bool {
        self.range.is_none_or(|range| {
            let center = self.aabb.filter(|_| range.use_aabb).map_or(Vec3A::ZERO, |aabb| aabb.center);
            let position = self.transform.affine().transform_point3a(center);
            range.is_visible_at_all(position.distance(view.world_from_view.translation))
        })
    }

    fn bounding_sphere(&self) -> Option<Sphere> {
        let around_aabb = self.aabb.map(|aabb| Sphere {
            center: self.transform.affine().transform_point3a(aabb.center),
            radius: self.transform.radius_vec3a(aabb.half_extents),
        });
        around_aabb.or(self.sphere.copied()).filter(|_| !self.is_never_culled)
    }
}

fn cull_internal_views(
    mut views: ResMut<InternalViews>,
    mut entities: Query<(Cullable, Option<&VisibilityClass>, &mut ViewVisibility), Without<NoCpuCulling>>,
    mut found: Local<Parallel<Vec<(usize, TypeId, Entity)>>>,
) {
    // The plane's distance from a point is that point's clip-space w.
    let with_w_plane = |view| (view, w_plane(view));
    let list: Vec<_> = views.list.iter().map(|state| &state.view).map(with_w_plane).collect();
    let batches = BatchingStrategy::new().min_batch_size(LEAST_TESTS_PER_TASK.div_ceil(list.len().max(1)));
    entities.par_iter_mut().batching_strategy(batches).for_each_init(
        || found.borrow_local_mut(),
        |found, (item, classes, mut view_visibility)| {
            if !item.visibility.get() {
                return;
            }
            let (sphere, classes) = (item.bounding_sphere(), classes.map_or(&[][..], |classes| classes));
            for (index, &(view, w_plane)) in list.iter().enumerate() {
                if sphere.is_some_and(|sphere| !view.frustum.intersects_sphere(&sphere, false)) {
                    continue;
                }
                let is_in_frustum =
                    |aabb| view.frustum.intersects_obb(aabb, &item.transform.affine(), true, false);
                // Lighting stays exact, whatever the view leaves out.
                let is_wanted = classes.contains(&TypeId::of::<ClusterVisibilityClass>())
                    || (!view.excluded.contains(&item.entity)
                        && sphere.is_none_or(|sphere| {
                            view.size_limits.admit(sphere, view.world_from_view.translation, w_plane)
                        }));
                if is_wanted
                    && item.is_in(&view.layers)
                    && item.is_in_range_of(view)
                    && item.culling_aabb().is_none_or(is_in_frustum)
                {
                    view_visibility.set_visible();
                    found.extend(classes.iter().map(|&class| (index, class, item.entity)));
                }
            }
        },
    );
    for (index, class, entity) in found.iter_mut().flat_map(|found| found.drain(..)) {
        views.list[index].visible.push(entity, class);
    }
}

/// The GPU tests these meshes against the frustum alone, so those that are too far or too small are taken out here.
fn exclude_gpu_culled_meshes(
    mut views: ResMut<InternalViews>,
    meshes: Query<Cullable, (With<NoCpuCulling>, With<Mesh3d>)>,
) {
    for view in
        views.list.iter_mut().map(|state| &mut state.view).filter(|view| view.size_limits != SizeLimits::NONE)
    {
        let (limits, eye, w_plane) = (view.size_limits, view.world_from_view.translation, w_plane(view));
        for mesh in &meshes {
            if mesh.bounding_sphere().is_some_and(|sphere| !limits.admit(sphere, eye, w_plane)) {
                Arc::make_mut(&mut view.excluded).insert(mesh.entity);
            }
        }
    }
}

fn w_plane(view: &InternalView) -> Vec4 {
    (view.clip_from_view * Mat4::from(view.world_from_view.inverse())).row(3)
}

/// Adds the shadow-casting lights that a view sees to those that its camera sees, so that Bevy draws their shadow maps.
fn show_lights_to_cameras(
    views: Res<InternalViews>,
    lights: Query<AnyOf<(&PointLight, &SpotLight)>>,
    mut cameras: Query<&mut VisibleEntities>,
) {
    let class = TypeId::of::<ClusterVisibilityClass>();
    let casts_shadows = |light: &&Entity| {
        lights.get(**light).is_ok_and(|(point, spot)| {
            point.is_some_and(|light| light.shadow_maps_enabled)
                || spot.is_some_and(|light| light.shadow_maps_enabled)
        })
    };
    for state in &views.list {
        let Some(Ok(mut visible)) = state.view.camera.map(|camera| cameras.get_mut(camera)) else { continue };
        for light in state.visible.iter(class).filter(casts_shadows) {
            if let Err(index) = visible.get(class).binary_search(light) {
                visible.get_mut(class).insert(index, *light);
            }
        }
    }
}
