//! Gathering the mirrors and cameras of a frame, and planning for each camera.

use std::sync::Arc;

use bevy::{
    camera::{Camera3dDepthLoadOp, Hdr, visibility::RenderLayers},
    core_pipeline::{Core3d, prepass::DeferredPrepass},
    diagnostic::{Diagnostic, DiagnosticPath, Diagnostics, RegisterDiagnostic},
    ecs::{entity::EntityHashSet, schedule::ScheduleLabel, system::SystemParam},
    prelude::*,
    render::{RenderApp, camera::CameraRenderGraph},
};

use super::{
    effects::{EffectMeshes, TransmissiveMeshes},
    geometry::MirrorCache,
    occlusion::{CandidateLists, Occluders},
    plan::{MirrorFace, View, Viewer, plan_views},
    quality::Quality,
    reflector::{IsReflector, MirrorShading, Reflector},
};
use crate::{
    bevy_internals::{CameraEffects, InternalViews, MainPassSizes, Meshlets, ViewEffects},
    diagnostics::DebugView,
    mirror_limits::MirrorLimits,
    mirror_quality::MirrorQuality,
};

/// The paths of the Bevy diagnostics that measure mirrors. Each value is for one frame, over all cameras.
///
/// ```
/// # use {bevy::{diagnostic::DiagnosticsStore, prelude::*}, bevy_veneer::MirrorDiagnostics};
/// fn report(store: Res<DiagnosticsStore>) {
///     if let Some(views) = store.get_measurement(&MirrorDiagnostics::VIEWS) {
///         info!("{} reflected views", views.value);
///     }
/// }
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct MirrorDiagnostics;

impl MirrorDiagnostics {
    /// The number of reflected views that were drawn.
    pub const VIEWS: DiagnosticPath = DiagnosticPath::const_new("veneer/mirror_views");
    /// The number of mirrors that got no view, because they were hidden, off screen, facing away, too small, too far
    /// away or over the camera's limits.
    pub const CULLED: DiagnosticPath = DiagnosticPath::const_new("veneer/mirrors_culled");
    /// The approximate area that reflections cover on screen, in pixels, counted once for each bounce.
    pub const PIXELS: DiagnosticPath = DiagnosticPath::const_new("veneer/mirror_pixels");
}

pub(super) fn plugin(app: &mut App) {
    let glass = TransmissiveMeshes::default();
    app.init_resource::<MirrorViewPlans>()
        .insert_resource(glass.clone())
        .sub_app_mut(RenderApp)
        .insert_resource(glass);
    for path in [MirrorDiagnostics::VIEWS, MirrorDiagnostics::CULLED, MirrorDiagnostics::PIXELS] {
        app.register_diagnostic(Diagnostic::new(path).with_smoothing_factor(0.0));
    }
}

/// This frame's plans, which the render world shares.
#[derive(Resource, Default, Clone, Deref)]
pub(super) struct MirrorViewPlans(Arc<FramePlans>);

#[derive(Default)]
pub(super) struct FramePlans {
    pub faces: Vec<MirrorFace>,
    /// There is one for each face.
    pub shadings: Vec<MirrorShading>,
    /// Only the cameras that see a mirror.
    pub trees: Vec<(Viewer, Vec<View>)>,
    /// Whether each view is one colour, by its depth of recursion.
    pub shows_bounces: bool,
}

#[derive(SystemParam)]
pub(super) struct Viewers<'w, 's> {
    cameras: Query<
        'w,
        's,
        (
            Entity,
            (&'static Camera, &'static Camera3d, &'static CameraRenderGraph),
            &'static GlobalTransform,
            Option<&'static RenderLayers>,
            (Option<&'static MirrorLimits>, Option<&'static MirrorQuality>),
            (Has<DeferredPrepass>, Has<Hdr>),
        ),
    >,
    internal: Res<'w, InternalViews>,
    effects: CameraEffects<'w, 's>,
    sizes: Res<'w, MainPassSizes>,
    meshlets: Meshlets<'w>,
}

impl Viewers<'_, '_> {
    fn cameras(&self) -> impl Iterator<Item = Viewer> {
        self.cameras.iter().filter_map(
            |(
                entity,
                (camera, camera_3d, graph),
                transform,
                layers,
                (limits, quality),
                (is_deferred, is_hdr),
            )| {
                let size = self.sizes.of(entity, camera).filter(|size| size.min_element() > 0)?;
                (camera.is_active && graph.0 == Core3d.intern()).then(|| Viewer {
                    entity,
                    world_from_view: transform.affine(),
                    clip_from_view: camera.clip_from_view(),
                    size,
                    layers: layers.cloned().unwrap_or_default(),
                    limits: limits.copied().unwrap_or_default(),
                    quality: Quality::new(quality),
                    inverts_culling: camera.invert_culling,
                    is_hdr,
                    excluded: [default(), self.internal.not_reflected.clone()],
                    needs_textures: is_deferred
                        || self.meshlets.exist()
                        || !matches!(camera_3d.depth_load_op, Camera3dDepthLoadOp::Clear(0.0)),
                    effects: self.effects.drawn(entity),
                    effect_meshes: Vec::new(),
                })
            },
        )
    }

    fn probes(&self) -> impl Iterator<Item = Viewer> {
        self.internal.iter().filter_map(|(entity, view)| {
            Some(Viewer {
                entity,
                world_from_view: view.world_from_view,
                clip_from_view: view.clip_from_view,
                size: view.viewport.size(),
                layers: view.layers.clone(),
                limits: view.target.as_ref()?.mirror_limits,
                quality: Quality::new(None),
                inverts_culling: false,
                is_hdr: true,
                excluded: [view.excluded.clone(), self.internal.not_reflected.clone()],
                needs_textures: false,
                effects: view
                    .camera
                    .map_or(ViewEffects::empty(), |camera| view.effects & self.effects.drawn(camera)),
                effect_meshes: Vec::new(),
            })
        })
    }
}

pub(super) fn plan_mirror_views(
    (mirrors, transforms): (Query<(Reflector, &InheritedVisibility), IsReflector>, Query<&GlobalTransform>),
    viewers: Viewers,
    (mut occluders, effect_meshes): (Occluders, EffectMeshes),
    cache: Res<MirrorCache>,
    debug: Res<DebugView>,
    mut view_plans: ResMut<MirrorViewPlans>,
    mut diagnostics: Diagnostics,
) {
    let mut plans = FramePlans { shows_bounces: *debug == DebugView::Stencil, ..default() };
    for (reflector, visibility) in &mirrors {
        let Some(computed) = cache.get(reflector.entity).filter(|_| visibility.get()) else { continue };
        for (face, shading) in reflector.faces(computed, &transforms, plans.shows_bounces) {
            plans.faces.push(face);
            plans.shadings.push(shading);
        }
    }

    let previous_keys = view_plans.reflected_views().map(|view| view.key).collect();
    for mut viewer in viewers.cameras().chain(viewers.probes()).take_while(|_| !plans.faces.is_empty()) {
        if plans.shows_bounces {
            viewer.effects = ViewEffects::empty();
        }
        viewer.effect_meshes = effect_meshes.find(viewer.effects & viewer.quality.detail.effects);
        let mut lists = CandidateLists::default();
        let is_hidden = |parent: &View, view: &View| occluders.hide(&viewer, parent, view, &mut lists);
        let views = plan_views(&viewer, &plans.faces, &previous_keys, is_hidden);
        if views.len() > 1 {
            plans.trees.push((viewer, views));
        }
    }

    let shown: EntityHashSet = plans
        .reflected_views()
        .flat_map(|view| &view.faces)
        .map(|face| plans.faces[face.index].entity)
        .collect();
    diagnostics.add_measurement(&MirrorDiagnostics::VIEWS, || plans.reflected_views().count() as f64);
    diagnostics.add_measurement(&MirrorDiagnostics::CULLED, || (mirrors.count() - shown.len()) as f64);
    diagnostics.add_measurement(&MirrorDiagnostics::PIXELS, || {
        plans.reflected_views().fold(0.0, |sum, view| sum + f64::from(view.pixels)).round()
    });
    view_plans.0 = Arc::new(plans);
}

impl FramePlans {
    pub fn reflected_views(&self) -> impl Iterator<Item = &View> {
        self.trees.iter().flat_map(|(_, views)| &views[1..])
    }
}
