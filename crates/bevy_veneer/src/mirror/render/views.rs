//! Turning the internal cameras, as Bevy has extracted them, into reflected views.

use bevy::{
    core_pipeline::{
        core_3d::{CORE_3D_DEPTH_FORMAT, prepare_prepass_textures},
        prepass::{DepthPrepass, ViewPrepassTextures},
    },
    ecs::entity::EntityHashSet,
    image::ToExtents,
    math::Affine3A,
    pbr::check_views_need_specialization,
    platform::collections::HashMap,
    prelude::*,
    render::{
        Render, RenderSystems,
        camera::{ExtractedCamera, SortedCameras, TemporalJitter},
        render_resource::{TextureDescriptor, TextureDimension, TextureUsages},
        renderer::RenderDevice,
        texture::{ColorAttachment, TextureCache},
        view::ExtractedView,
    },
};
use veneer_math::mirror::oblique;

use super::{Frame, has_reflections};
use crate::mirror::plan::{View, drawing_order};

pub(super) fn add_to(app: &mut SubApp) {
    app.add_systems(
        Render,
        (
            adopt
                .after(RenderSystems::ExtractCommands)
                .before(check_views_need_specialization)
                .before(RenderSystems::PrepareMeshes),
            clip_at_glass.after(RenderSystems::PrepareViews).before(RenderSystems::Queue),
            (lend_prepass_depth.after(prepare_prepass_textures), run_before_viewers)
                .in_set(RenderSystems::PrepareResources),
        )
            .run_if(has_reflections),
    );
}

/// Without a target Bevy gives a view no textures, and so runs none of its own passes for it.
fn adopt(
    mut commands: Commands,
    frame: Res<Frame>,
    mut views: Query<(&mut ExtractedCamera, &mut ExtractedView)>,
) {
    for tree in frame.trees() {
        let format = views.get(tree.entities[0]).map(|(_, viewer)| viewer.target_format);
        for (_, entity) in tree.reflected() {
            let Ok((mut camera, mut view)) = views.get_mut(entity) else { continue };
            (camera.target, camera.physical_target_size) = (None, None);
            view.target_format = format.unwrap_or(view.target_format);
            commands.entity(entity).insert(DepthPrepass);
        }
    }
}

/// Only `clip_from_world` is made oblique, so that clusters, cascades and the skybox see an ordinary
/// projection. Bevy would ignore it in a view with `TemporalJitter`, so the viewer's is baked in.
fn clip_at_glass(frame: Res<Frame>, jitters: Query<&TemporalJitter>, mut views: Query<&mut ExtractedView>) {
    for tree in frame.trees() {
        let mut jittered = tree.viewer.clip_from_view;
        if let Ok(jitter) = jitters.get(tree.entities[0]) {
            jitter.jitter_projection(&mut jittered, tree.viewer.size.as_vec2());
        }
        for (planned, entity) in tree.reflected() {
            if let Ok(mut view) = views.get_mut(entity) {
                view.clip_from_view = planned.crop * jittered;
                view.clip_from_world = clipped(planned, view.clip_from_view);
            }
        }
    }
}

fn clipped(view: &View, clip_from_view: Mat4) -> Option<Mat4> {
    let view_from_world: Affine3A = view.world_from_view.inverse();
    let near = view.near.transformed(&view_from_world)?;
    Some(oblique(clip_from_view, near, &view.window) * Mat4::from(view_from_world))
}

/// Some materials, such as forward decals, do not compile without a depth prepass. They find it empty.
fn lend_prepass_depth(
    mut commands: Commands,
    frame: Res<Frame>,
    samples: Query<&Msaa>,
    mut textures: ResMut<TextureCache>,
    device: Res<RenderDevice>,
) {
    let size = UVec2::ONE.to_extents();
    for tree in frame.trees() {
        let Ok(msaa) = samples.get(tree.entities[1]) else { continue };
        let descriptor = TextureDescriptor {
            label: Some("mirror_empty_prepass"),
            size,
            mip_level_count: 1,
            sample_count: msaa.samples(),
            dimension: TextureDimension::D2,
            format: CORE_3D_DEPTH_FORMAT,
            usage: TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        };
        let depth = ColorAttachment::new(textures.get(&device, descriptor), None, None, None);
        for (_, entity) in tree.reflected() {
            commands.entity(entity).insert(ViewPrepassTextures {
                depth: Some(depth.clone()),
                normal: None,
                motion_vectors: None,
                deferred: None,
                deferred_lighting_pass_id: None,
                size,
            });
        }
    }
}

/// Every camera overwrites the same shadow cascades, so each view must be drawn whole in its turn.
fn run_before_viewers(frame: Res<Frame>, mut cameras: ResMut<SortedCameras>) {
    let reflected: EntityHashSet =
        frame.trees().flat_map(|tree| tree.reflected()).map(|(_, entity)| entity).collect();
    let (ours, games): (Vec<_>, Vec<_>) =
        cameras.0.drain(..).partition(|camera| reflected.contains(&camera.entity));
    let mut ours: HashMap<Entity, _> = ours.into_iter().map(|camera| (camera.entity, camera)).collect();
    for camera in games {
        if let Some(tree) = frame.trees().find(|tree| tree.entities[0] == camera.entity) {
            cameras
                .0
                .extend(drawing_order(tree.views).into_iter().filter_map(|i| ours.remove(&tree.entities[i])));
        }
        cameras.0.push(camera);
    }
}
