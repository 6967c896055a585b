//! Fitting the internal views of mirrors to their viewers, and running them just before those.
//!
//! Assumes: cameras run in the order of `SortedCameras`, and all of them draw into the same shadow cascades. A view
//! that is not a full one needs `DepthPrepass` only while its pipelines are chosen.
//!
//! Checked by: `any_number_of_stencil_mirrors_adds_one_texture`, `sun_point_and_spot_shadows_are_reflected` and
//! `a_material_that_reads_the_depth_prepass_compiles_in_a_mirror`.

use bevy::{
    core_pipeline::{
        core_3d::{CORE_3D_DEPTH_FORMAT, prepare_prepass_textures},
        prepass::{DepthPrepass, ViewPrepassTextures},
    },
    image::ToExtents,
    pbr::{check_prepass_views_need_specialization, check_views_need_specialization},
    prelude::*,
    render::{
        Render, RenderSystems,
        camera::SortedCameras,
        render_resource::{TextureDescriptor, TextureDimension, TextureUsages},
        renderer::RenderDevice,
        texture::{DepthStencilAttachment, TextureCache},
        view::ExtractedView,
    },
};

pub(super) fn add_to(app: &mut SubApp) {
    let fit_views = FitReflectedViews
        .after(RenderSystems::ExtractCommands)
        .before(check_views_need_specialization)
        .before(check_prepass_views_need_specialization)
        .before(RenderSystems::PrepareMeshes);
    app.init_resource::<ReflectedViews>().configure_sets(Render, fit_views).add_systems(
        Render,
        share_prepass_depth
            .pipe(sort_reflected_views)
            .run_if(has_reflections)
            .after(prepare_prepass_textures)
            .in_set(RenderSystems::PrepareResources),
    );
}

/// Where `prepare_reflected_views` belongs, and whatever else changes a view before Bevy first reads it.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FitReflectedViews;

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
    /// Whether Bevy's `Core3d` draws it. The `ReflectionSchedule` draws the rest.
    pub is_full: bool,
    /// Whether it keeps a format for HDR colour, whatever its viewer has.
    pub is_hdr: bool,
}

impl ReflectedViews {
    /// The viewer, and the run of its views that `first` begins.
    pub fn run_starting_with(&self, first: Entity) -> Option<(Entity, &[ReflectedView])> {
        let mut runs = self.0.iter().flat_map(|group| group.runs().map(|run| (group.viewer, run)));
        runs.find(|(_, run)| run[0].entity == first)
    }

    pub fn entities(&self) -> impl Iterator<Item = Entity> {
        self.0.iter().flat_map(ViewGroup::entities)
    }
}

impl ViewGroup {
    pub fn entities(&self) -> impl Iterator<Item = Entity> {
        self.views.iter().map(|view| view.entity)
    }

    /// The views that are not full ones.
    pub fn simple_views(&self) -> impl DoubleEndedIterator<Item = &ReflectedView> {
        self.views.iter().filter(|view| !view.is_full)
    }

    /// Each is drawn by one run of a schedule: a full view, or all the views between two of those.
    fn runs(&self) -> impl Iterator<Item = &[ReflectedView]> {
        self.views.chunk_by(|a, b| !(a.is_full || b.is_full))
    }
}

pub(crate) fn has_reflections(reflected: Res<ReflectedViews>) -> bool {
    !reflected.0.is_empty()
}

pub(crate) fn has_full_views(reflected: Res<ReflectedViews>) -> bool {
    reflected.0.iter().flat_map(|group| &group.views).any(|view| view.is_full)
}

/// Gives each view its viewer's format, and each simple one a depth prepass for `share_prepass_depth`.
pub(crate) fn prepare_reflected_views(
    mut commands: Commands,
    reflected: Res<ReflectedViews>,
    mut views: Query<&mut ExtractedView>,
) {
    for group in &reflected.0 {
        let format = views.get(group.viewer).map(|viewer| viewer.target_format);
        for &ReflectedView { entity, is_full, is_hdr, .. } in &group.views {
            let Ok(mut view) = views.get_mut(entity) else { continue };
            view.target_format = format.ok().filter(|_| !is_hdr).unwrap_or(view.target_format);
            commands.entity(entity).insert_if(DepthPrepass, || !is_full);
        }
    }
}

/// Some materials, such as forward decals, do not compile without a depth prepass. So each simple view gets an empty
/// one.
fn share_prepass_depth(
    mut commands: Commands,
    reflected: Res<ReflectedViews>,
    samples: Query<&Msaa>,
    mut textures: ResMut<TextureCache>,
    device: Res<RenderDevice>,
) {
    let size = UVec2::ONE.to_extents();
    for group in &reflected.0 {
        let Some(Ok(msaa)) = group.simple_views().next().map(|view| samples.get(view.entity)) else {
            continue;
        };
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
        let depth = DepthStencilAttachment::new(textures.get(&device, descriptor), None, None, None);
        for &ReflectedView { entity, .. } in group.simple_views() {
            // While any view has a prepass, every camera builds its indirect draws a second time.
            commands.entity(entity).remove::<DepthPrepass>().insert(ViewPrepassTextures {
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

/// Every camera overwrites the same shadow cascades, so a group is drawn just before its viewer. The first view of each
/// run stands for all of it.
fn sort_reflected_views(reflected: Res<ReflectedViews>, mut cameras: ResMut<SortedCameras>) {
    let is_reflected = |entity| reflected.entities().any(|view| view == entity);
    let (mut ours, others): (Vec<_>, Vec<_>) =
        cameras.0.drain(..).partition(|camera| is_reflected(camera.entity));
    for camera in others {
        for run in reflected.0.iter().filter(|group| group.viewer == camera.entity).flat_map(ViewGroup::runs)
        {
            cameras.0.extend(ours.extract_if(.., |view| view.entity == run[0].entity));
        }
        cameras.0.push(camera);
    }
}
