//! Turning the internal cameras of mirrors, as Bevy has extracted them, into views that Bevy prepares and never draws.
//!
//! Assumes: a camera without a target gets no textures and none of Bevy's passes, but still gets its phases, lights
//! and bind groups. Cameras run in the order of `SortedCameras`, and all of them draw into the same shadow cascades.
//!
//! Checked by: `any_number_of_stencil_mirrors_adds_one_texture`, `sun_point_and_spot_shadows_are_reflected` and
//! `a_material_that_reads_the_depth_prepass_compiles_in_a_mirror`.

use bevy::{
    core_pipeline::{
        core_3d::{CORE_3D_DEPTH_FORMAT, prepare_prepass_textures},
        prepass::{DepthPrepass, ViewPrepassTextures},
    },
    ecs::entity::{EntityHashMap, EntityHashSet},
    image::ToExtents,
    pbr::check_views_need_specialization,
    prelude::*,
    render::{
        Render, RenderSystems,
        camera::{ExtractedCamera, SortedCameras},
        render_resource::{TextureDescriptor, TextureDimension, TextureUsages},
        renderer::RenderDevice,
        texture::{ColorAttachment, TextureCache},
        view::ExtractedView,
    },
};

pub(super) fn add_to(app: &mut SubApp) {
    app.init_resource::<ReflectedViews>().add_systems(
        Render,
        (
            prepare_reflected_views
                .after(RenderSystems::ExtractCommands)
                .before(check_views_need_specialization)
                .before(RenderSystems::PrepareMeshes),
            (share_prepass_depth.after(prepare_prepass_textures), sort_reflected_views)
                .in_set(RenderSystems::PrepareResources),
        )
            .run_if(has_reflections),
    );
}

/// This frame's reflected views, by render entity.
#[derive(Resource, Default)]
pub(crate) struct ReflectedViews(pub Vec<ViewGroup>);

/// The reflected views of one of the game's cameras, of which there is at least one.
pub(crate) struct ViewGroup {
    pub viewer: Entity,
    /// They are in the order in which they draw.
    pub views: Vec<ReflectedView>,
}

pub(crate) struct ReflectedView {
    pub entity: Entity,
    /// Whether triangles wind the other way, as they do after an odd number of bounces.
    pub is_reversed: bool,
}

impl ViewGroup {
    pub fn entities(&self) -> impl Iterator<Item = Entity> {
        self.views.iter().map(|view| view.entity)
    }
}

pub(crate) fn has_reflections(reflected: Res<ReflectedViews>) -> bool {
    !reflected.0.is_empty()
}

/// Removes each view's target, so that Bevy gives it no textures and runs none of its own passes for it.
pub(crate) fn prepare_reflected_views(
    mut commands: Commands,
    reflected: Res<ReflectedViews>,
    mut views: Query<(&mut ExtractedCamera, &mut ExtractedView)>,
) {
    for group in &reflected.0 {
        let format = views.get(group.viewer).map(|(_, viewer)| viewer.target_format);
        for entity in group.entities() {
            let Ok((mut camera, mut view)) = views.get_mut(entity) else { continue };
            (camera.target, camera.physical_target_size) = (None, None);
            view.target_format = format.unwrap_or(view.target_format);
            commands.entity(entity).insert(DepthPrepass);
        }
    }
}

/// Some materials, such as forward decals, do not compile without a depth prepass. So each view gets an empty one.
fn share_prepass_depth(
    mut commands: Commands,
    reflected: Res<ReflectedViews>,
    samples: Query<&Msaa>,
    mut textures: ResMut<TextureCache>,
    device: Res<RenderDevice>,
) {
    let size = UVec2::ONE.to_extents();
    for group in &reflected.0 {
        let Ok(msaa) = samples.get(group.views[0].entity) else { continue };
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
        for entity in group.entities() {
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

/// Every camera overwrites the same shadow cascades, so each view is drawn whole, just before its viewer.
fn sort_reflected_views(reflected: Res<ReflectedViews>, mut cameras: ResMut<SortedCameras>) {
    let entities: EntityHashSet = reflected.0.iter().flat_map(ViewGroup::entities).collect();
    let (ours, others): (Vec<_>, Vec<_>) =
        cameras.0.drain(..).partition(|camera| entities.contains(&camera.entity));
    let mut ours: EntityHashMap<_> = ours.into_iter().map(|camera| (camera.entity, camera)).collect();
    for camera in others {
        if let Some(group) = reflected.0.iter().find(|group| group.viewer == camera.entity) {
            cameras.0.extend(group.entities().filter_map(|entity| ours.remove(&entity)));
        }
        cameras.0.push(camera);
    }
}
