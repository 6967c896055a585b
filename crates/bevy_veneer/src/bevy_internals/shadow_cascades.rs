//! Taking over a reflected view's shadow cascades, of which it needs only a small part.
//!
//! Assumes: Bevy's shadow pass skips a cascade that has no `ShadowView` and inserts a new one in the next frame, and
//! the first four planes of a cascade's frustum run along the edges of its map.
//!
//! Checked by: `a_small_mirror_shows_the_shadow_of_a_caster_far_outside_it`.

use bevy::{
    camera::primitives::Frustum,
    ecs::system::SystemParam,
    pbr::{ShadowView, ViewLightEntities},
    prelude::*,
    render::{
        occlusion_culling::OcclusionCulling,
        render_resource::TextureView,
        view::{ExtractedView, RetainedViewEntity},
    },
};

/// The part of a shadow map that has to be drawn.
pub(crate) struct Cascade {
    pub entity: Entity,
    pub phase: RetainedViewEntity,
    pub depth: TextureView,
    pub scissor: URect,
}

#[derive(SystemParam)]
pub(crate) struct Cascades<'w, 's> {
    commands: Commands<'w, 's>,
    lights: Query<'w, 's, &'static ViewLightEntities>,
    cascades: Query<
        'w,
        's,
        (Entity, &'static ShadowView, &'static ExtractedView, &'static Frustum),
        Without<OcclusionCulling>,
    >,
}

impl Cascades<'_, '_> {
    /// Stops Bevy from clearing and drawing the view's whole cascades, and returns the parts that are needed.
    pub fn take_over(&mut self, view: Entity) -> Vec<Cascade> {
        let mut needed = Vec::new();
        let lights = self.lights.get(view).map(|lights| lights.lights.as_slice()).unwrap_or_default();
        for (entity, shadow, view, frustum) in self.cascades.iter_many(lights) {
            self.commands.entity(entity).remove::<ShadowView>();
            let scissor = texels_within(frustum, view);
            if !scissor.is_empty() {
                let depth = shadow.depth_attachment.view.clone();
                needed.push(Cascade { entity, phase: view.retained_view_entity, depth, scissor });
            }
        }
        needed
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
