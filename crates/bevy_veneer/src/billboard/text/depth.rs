//! Giving a text with the default material a depth, and under temporal anti-aliasing a motion, so that it stays sharp.
//!
//! A blended mesh has neither, so depth of field and TAA would treat it as a part of what is behind it.

use bevy::{asset::uuid_handle, prelude::*, render::camera::TemporalJitter};

use super::BillboardText;
use crate::{
    billboard::Billboard,
    surface::{DirtySurfaces, MarkDirtySurfaces, SurfaceBuilder, SurfaceContext},
};

pub(super) const DEFAULT_MATERIAL: Handle<StandardMaterial> =
    uuid_handle!("e92d5b68-37c1-4f0a-8e5d-b04a6c17f9e3");

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<AllCamerasJitter>().add_systems(
        PostUpdate,
        follow_cameras
            .run_if(any_with_component::<BillboardText>)
            .in_set(MarkDirtySurfaces)
            .ambiguous_with_all(),
    );
}

#[derive(Resource, Default)]
struct AllCamerasJitter(bool);

fn follow_cameras(
    cameras: Query<(&Camera, Has<TemporalJitter>), With<Camera3d>>,
    texts: Query<Entity, With<BillboardText>>,
    (mut all_jitter, mut dirty): (ResMut<AllCamerasJitter>, ResMut<DirtySurfaces>),
) {
    let active = cameras.iter().filter(|(camera, _)| camera.is_active);
    let now = active.map(|(_, jitters)| jitters).reduce(|a, b| a && b).unwrap_or(all_jitter.0);
    if all_jitter.0 != now {
        all_jitter.0 = now;
        dirty.entities.extend(&texts);
    }
}

/// `is_opaque` is whether all of the text's colours are.
pub(super) fn give_depth(is_opaque: bool, context: &SurfaceContext, builder: &mut SurfaceBuilder) {
    let entity = context.world.entity(context.entity);
    if entity.get::<MeshMaterial3d<StandardMaterial>>().is_none_or(|material| material.0 != DEFAULT_MATERIAL)
    {
        return;
    }

    // Only a cut-out is drawn in the prepass. The jitter then smooths its edges.
    let is_soft = entity.get::<Billboard>().is_some_and(|billboard| billboard.softness > 0.0);
    if is_opaque && !is_soft && context.world.resource::<AllCamerasJitter>().0 {
        builder.material.alpha_mode = AlphaMode::Mask(0.5);
        builder.define("VENEER_TEXT_JITTERED");
    } else {
        builder.material.writes_depth = true;
    }
}
