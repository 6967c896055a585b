//! A reflected view's shadow cascades, of which it needs only a small part.
//!
//! Assumes: the first four planes of a cascade's frustum run along the edges of its map. Without the components that
//! are removed below, a cascade is drawn in one pass.
//!
//! Checked by: `a_small_mirror_shows_the_shadow_of_a_caster_far_outside_it` and
//! `a_mesh_under_occlusion_culling_is_reflected_with_its_shadow`.

use bevy::{
    camera::primitives::Frustum,
    ecs::system::SystemParam,
    pbr::{ShadowView, ViewLightEntities},
    prelude::*,
    render::{
        Render, RenderSystems,
        occlusion_culling::{OcclusionCulling, OcclusionCullingSubview, OcclusionCullingSubviewEntities},
        render_resource::TextureView,
        view::{ExtractedView, RetainedViewEntity},
    },
};

use super::{ReflectedViews, has_reflections};

pub(super) fn add_to(app: &mut SubApp) {
    let is_needed = has_reflections.and_then(any_with_component::<OcclusionCullingSubviewEntities>);
    app.add_systems(Render, remove_occlusion_culling.run_if(is_needed).in_set(RenderSystems::PrepareViews));
}

/// The part of a shadow map that has to be drawn.
pub(crate) struct Cascade {
    pub entity: Entity,
    pub phase: RetainedViewEntity,
    pub depth: TextureView,
    pub scissor: URect,
}

#[derive(SystemParam)]
pub(crate) struct Cascades<'w, 's> {
    lights: Query<'w, 's, &'static ViewLightEntities>,
    cascades: Query<'w, 's, (Entity, &'static ShadowView, &'static ExtractedView, &'static Frustum)>,
}

impl Cascades<'_, '_> {
    pub fn needed_by(&self, view: Entity) -> Vec<Cascade> {
        let lights = self.lights.get(view).map(|lights| lights.lights.as_slice()).unwrap_or_default();
        let all = self.cascades.iter_many(lights).matched().map(|(entity, shadow, view, frustum)| Cascade {
            entity,
            phase: view.retained_view_entity,
            depth: shadow.depth_attachment.depth_stencil_views.attachment_view().clone(),
            scissor: texels_within(frustum, view),
        });
        all.filter(|cascade| !cascade.scissor.is_empty()).collect()
    }
}

/// Occlusion culling starts from the last frame's depth, which a cascade that is drawn in part does not keep.
fn remove_occlusion_culling(
    mut commands: Commands,
    reflected: Res<ReflectedViews>,
    views: Query<(Entity, &OcclusionCullingSubviewEntities)>,
) {
    for (view, cascades) in views.iter_many(reflected.entities()).matched() {
        commands.entity(view).remove::<OcclusionCullingSubviewEntities>();
        for &cascade in &cascades.0 {
            commands.entity(cascade).remove::<(OcclusionCulling, OcclusionCullingSubview)>();
        }
    }
}

/// The rectangle of the shadow map that lies within the frustum's four side planes.
fn texels_within(frustum: &Frustum, view: &ExtractedView) -> URect {
    let clip_from_world = view.clip_from_world.unwrap_or_default();
    let (mut min, mut max) = (Vec2::NEG_ONE, Vec2::ONE);
    for side in &frustum.half_spaces[..4] {
        let flip = Vec2::new(1.0, -1.0);
        let inward = clip_from_world.transform_vector3a(side.normal()).truncate() * flip;
        let edge = clip_from_world.transform_point3a(-side.d() * side.normal()).truncate() * flip;
        match inward.abs().max_position() {
            axis if inward[axis] > 0.0 => min[axis] = min[axis].max(edge[axis]),
            axis => max[axis] = max[axis].min(edge[axis]),
        }
    }
    let half = view.viewport.zw().as_vec2() / 2.0;
    URect { min: ((min + 1.0) * half).floor().as_uvec2(), max: ((max + 1.0) * half).ceil().as_uvec2() }
}
