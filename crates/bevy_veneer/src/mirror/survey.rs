//! Gathering the mirrors and cameras of a frame, and planning for each camera.

use std::sync::Arc;

use bevy::{
    camera::{Camera3dDepthLoadOp, visibility::RenderLayers},
    core_pipeline::{Core3d, prepass::DeferredPrepass},
    diagnostic::{Diagnostic, DiagnosticPath, Diagnostics, RegisterDiagnostic},
    ecs::{entity::EntityHashSet, schedule::ScheduleLabel},
    prelude::*,
    render::camera::CameraRenderGraph,
};

use super::{
    Mirror, MirrorLimits,
    cameras::Reflected,
    glazing::{Glazing, Glazings},
    plan::{Filter, Glass, View, Viewer, plan},
};
use crate::{
    DebugView,
    surface::{Dressed, SamplerChoice},
};

/// The least `Mirror::resolution` that is honoured.
const COARSEST: f32 = 0.02;

/// The paths of the mirrors' Bevy diagnostics. Each is a sum over all cameras.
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
    /// The reflected views that were drawn.
    pub const VIEWS: DiagnosticPath = DiagnosticPath::const_new("veneer/mirror_views");
    /// The mirrors that cost no view: hidden, off screen, facing away, tiny or over the budget.
    pub const CULLED: DiagnosticPath = DiagnosticPath::const_new("veneer/mirrors_culled");
    /// The pixels of the rectangles around the glass, counted once for each bounce.
    pub const PIXELS: DiagnosticPath = DiagnosticPath::const_new("veneer/mirror_pixels");
}

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<Survey>();
    for path in [MirrorDiagnostics::VIEWS, MirrorDiagnostics::CULLED, MirrorDiagnostics::PIXELS] {
        app.register_diagnostic(Diagnostic::new(path).with_smoothing_factor(0.0));
    }
}

/// This frame's plans, which the render world shares.
#[derive(Resource, Default, Clone, Deref)]
pub(super) struct Survey(Arc<Plans>);

#[derive(Default)]
pub(super) struct Plans {
    pub glasses: Vec<Glass>,
    /// One for each glass.
    pub finishes: Vec<Finish>,
    /// Only the cameras that see a mirror.
    pub trees: Vec<(Viewer, Vec<View>)>,
    /// Whether each view is one colour, by its depth of recursion.
    pub shows_bounces: bool,
}

/// How a glass shows its reflection.
#[derive(Clone)]
pub(super) struct Finish {
    pub tint: Vec3,
    pub reflectivity: f32,
    pub fresnel: f32,
    pub distortion: f32,
    pub mask: Option<(Handle<Image>, SamplerChoice)>,
    pub mask_repeat: Vec2,
    has_holes: bool,
}

impl Finish {
    fn new(mirror: &Mirror, glazing: &Glazing, dressed: Option<&Dressed>) -> Self {
        let is_bumped = dressed.is_some_and(|dressed| dressed.is_bumped);
        Self {
            tint: mirror.tint.to_linear().to_vec3().max(Vec3::ZERO),
            reflectivity: mirror.reflectivity.clamp(0.0, 1.0),
            fresnel: mirror.fresnel.clamp(0.0, 1.0),
            distortion: if is_bumped { mirror.distortion.clamp(0.0, 100.0) } else { 0.0 },
            mask: glazing.mask.clone(),
            mask_repeat: mirror.mask_repeat,
            has_holes: dressed.is_some_and(|dressed| dressed.has_holes),
        }
    }

    /// Whether nothing of the surface shows through.
    pub fn is_opaque(&self) -> bool {
        self.reflectivity == 1.0 && self.mask.is_none() && !self.has_holes
    }
}

pub(super) fn survey(
    mirrors: Query<(
        Entity,
        &Mirror,
        &GlobalTransform,
        &InheritedVisibility,
        Option<&RenderLayers>,
        Option<&Dressed>,
    )>,
    cameras: Query<
        (
            Entity,
            (&Camera, &Camera3d, &CameraRenderGraph),
            &GlobalTransform,
            Option<&RenderLayers>,
            Option<&MirrorLimits>,
            Has<DeferredPrepass>,
        ),
        Without<Reflected>,
    >,
    glazings: Res<Glazings>,
    debug: Res<DebugView>,
    mut survey: ResMut<Survey>,
    mut diagnostics: Diagnostics,
) {
    let mut plans = Plans { shows_bounces: *debug == DebugView::Stencil, ..default() };
    let plain = Mirror::default();
    for (entity, mirror, transform, visibility, layers, dressed) in &mirrors {
        let Some(glazing) = glazings.get(entity).filter(|_| visibility.get()) else { continue };
        let shows = mirror.layers.clone();
        let (mirror, dressed) = if plans.shows_bounces { (&plain, None) } else { (mirror, dressed) };
        let finish = Finish::new(mirror, glazing, dressed);
        let filter = Filter {
            roughness: mirror.roughness.clamp(0.0, 1.0),
            resolution: mirror.resolution.clamp(COARSEST, 1.0),
            ripples: finish.distortion > 0.0,
        };
        for face in glazing.faces.iter().filter(|_| finish.reflectivity + finish.fresnel > 0.0) {
            let Some(plane) = face.plane.transformed(&transform.affine()) else { continue };
            plans.glasses.push(Glass {
                entity,
                face: face.clone(),
                world_from_local: transform.affine(),
                plane,
                seen_by: layers.cloned().unwrap_or_default(),
                shows: shows.clone(),
                filter: (filter != Filter::SHARP || !finish.is_opaque()).then_some(filter),
            });
            plans.finishes.push(finish.clone());
        }
    }

    let incumbents = survey.reflected_views().map(|view| view.key).collect();
    for (entity, (camera, camera_3d, graph), transform, layers, limits, is_deferred) in &cameras {
        let size = camera.physical_viewport_size().unwrap_or_default();
        if plans.glasses.is_empty()
            || !camera.is_active
            || size.min_element() == 0
            || graph.0 != Core3d.intern()
        {
            continue;
        }
        let viewer = Viewer {
            entity,
            world_from_view: transform.affine(),
            clip_from_view: camera.clip_from_view(),
            size,
            layers: layers.cloned().unwrap_or_default(),
            limits: limits.copied().unwrap_or_default(),
            needs_textures: is_deferred || matches!(camera_3d.depth_load_op, Camera3dDepthLoadOp::Load),
        };
        let views = plan(&viewer, &plans.glasses, &incumbents);
        if views.len() > 1 {
            plans.trees.push((viewer, views));
        }
    }

    let shown: EntityHashSet = plans
        .reflected_views()
        .flat_map(|view| &view.glasses)
        .map(|&glass| plans.glasses[glass].entity)
        .collect();
    diagnostics.add_measurement(&MirrorDiagnostics::VIEWS, || plans.reflected_views().count() as f64);
    diagnostics.add_measurement(&MirrorDiagnostics::CULLED, || (mirrors.count() - shown.len()) as f64);
    diagnostics.add_measurement(&MirrorDiagnostics::PIXELS, || {
        plans.reflected_views().fold(0.0, |sum, view| sum + f64::from(view.pixels)).round()
    });
    survey.0 = Arc::new(plans);
}

impl Plans {
    pub fn reflected_views(&self) -> impl Iterator<Item = &View> {
        self.trees.iter().flat_map(|(_, views)| &views[1..])
    }
}
