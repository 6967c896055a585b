//! Writing down what each view's pass draws, so that drawing makes no decisions.

use bevy::{
    core_pipeline::skybox::SkyboxPipelineId,
    ecs::{entity::EntityHashMap, system::SystemParam},
    prelude::*,
    render::{
        globals::GlobalsBuffer,
        render_resource::*,
        renderer::{RenderDevice, RenderQueue},
        view::{ViewUniformOffset, ViewUniforms},
    },
};

use super::{
    Frame, Tree,
    buffers::{Buffers, Shape, merged},
    canvas::{Canvas, Canvases, Colors, SharedDepth, Target, TargetItem},
    cascades::{Cascade, Cascades},
    pane::{Pane, Panes},
    pipelines::{Attachments, Depth, Pipelines, Step},
    twins::Twins,
};
use crate::mirror::{
    plan::{Route, children, drawing_order},
    survey::Plans,
};

/// This frame's drawing, by viewer.
#[derive(Resource, Default)]
pub(super) struct Script {
    pub scenes: EntityHashMap<Scene>,
    pub view_bind_group: Option<BindGroup>,
}

/// All the reflections of one viewer.
pub(super) struct Scene {
    /// By reflected view.
    pub passes: EntityHashMap<Pass>,
    /// Into the viewer's own depth buffer.
    pub seal: Vec<Stroke>,
    pub canvas: Canvas,
}

pub(super) struct Pass {
    pub cascades: Vec<Cascade>,
    pub clear_cascade: CachedRenderPipelineId,
    pub canvas: Canvas,
    /// Whether it is the first to draw into its canvas.
    pub is_first: bool,
    /// The way in: through its own glass, and that of each ancestor that no earlier pass has entered.
    pub before: Vec<Stroke>,
    pub stencil: u32,
    pub scissor: URect,
    pub skybox: Option<CachedRenderPipelineId>,
    /// Drawn in place of the scene, for `DebugView::Stencil`.
    pub flood: Option<Stroke>,
    pub after: Vec<Stroke>,
    pub blurs: Vec<Blur>,
    /// What shows its canvas in its parent.
    pub panes: Vec<Pane>,
}

/// Glass drawn with one pipeline. With no shapes it covers the scissor rectangle.
pub(super) struct Stroke {
    pub pipeline: CachedRenderPipelineId,
    pub view_offset: u32,
    pub stencil: u32,
    pub scissor: URect,
    pub shapes: Vec<Shape>,
}

pub(super) struct Blur {
    pub pipeline: CachedRenderPipelineId,
    pub source: BindGroup,
    pub destination: TextureView,
    pub instance: u32,
}

impl Script {
    pub fn pass(&self, view: Entity) -> Option<&Pass> {
        self.scenes.values().find_map(|scene| scene.passes.get(&view))
    }
}

/// Where one view of a tree draws.
struct Place {
    canvas: Canvas,
    /// The view whose canvas it is.
    owner: usize,
    stencil: u32,
    view_offset: u32,
    /// Its glass, in its parent.
    shapes: Vec<Shape>,
    material_bias: i32,
}

#[derive(SystemParam)]
pub(super) struct Writer<'w, 's> {
    views: Query<'w, 's, (&'static ViewUniformOffset, Option<&'static SkyboxPipelineId>)>,
    device: Res<'w, RenderDevice>,
    buffers: ResMut<'w, Buffers>,
    twins: ResMut<'w, Twins>,
    pipelines: Pipelines<'w>,
    canvases: Canvases<'w>,
    cascades: Cascades<'w, 's>,
    panes: Panes<'w>,
}

pub(super) fn write_script(
    frame: Res<Frame>,
    targets: Query<Target>,
    (uniforms, globals, queue): (Res<ViewUniforms>, Res<GlobalsBuffer>, Res<RenderQueue>),
    mut writer: Writer,
    mut script: ResMut<Script>,
) {
    // The cache gives the descriptor of a pipeline, and so its twin, only once it has been processed.
    writer.pipelines.cache.process_queue();
    writer.buffers.start_frame();
    let mut shared_depth = SharedDepth::new();
    for tree in frame.trees() {
        if let Ok(target) = targets.get(tree.entities[0])
            && let Some(places) = writer.places(&frame.survey, tree, &target, &mut shared_depth)
        {
            script.scenes.insert(tree.entities[0], writer.scene(&frame.survey, tree, &places));
        }
    }
    writer.buffers.instances.write_buffer(&writer.device, &queue);
    script.view_bind_group =
        uniforms.uniforms.binding().zip(globals.buffer.binding()).map(|(view, globals)| {
            let layout = writer.pipelines.cache.get_bind_group_layout(&writer.pipelines.glass.view_layout);
            writer.device.create_bind_group(
                "mirror_view",
                &layout,
                &BindGroupEntries::with_indices(((0, view), (11, globals))),
            )
        });
}

pub(super) fn clear_script(mut script: ResMut<Script>) {
    *script = default();
}

impl Writer<'_, '_> {
    fn places(
        &mut self,
        plans: &Plans,
        tree: Tree,
        target: &TargetItem,
        shared: &mut SharedDepth,
    ) -> Option<Vec<Place>> {
        let mut places: Vec<Place> = Vec::new();
        for (index, (view, &entity)) in tree.views.iter().zip(tree.entities).enumerate() {
            let (canvas, owner, stencil) = match view.route {
                Route::Direct => {
                    let is_used = stencilled(tree, 0).next().is_some();
                    (self.canvases.of_viewer(entity, target, is_used, shared), index, 0)
                }
                Route::Texture { .. } => (self.canvases.of_view(view, target), index, 0),
                Route::Stencil => {
                    let parent = &places[view.parent];
                    (parent.canvas.clone(), parent.owner, parent.stencil + 1)
                }
            };
            let viewport =
                places.get(view.parent).map(|parent| parent.canvas.viewport).unwrap_or(canvas.viewport);
            let biases = view.glasses.iter().map(|&glass| self.panes.depth_bias(plans.glasses[glass].entity));
            places.push(Place {
                canvas,
                owner,
                stencil,
                view_offset: self.views.get(entity).ok().filter(|_| !viewport.is_empty())?.0.offset,
                shapes: self.buffers.shapes(plans, view, viewport.as_rect(), &self.device),
                material_bias: biases.fold(0, i32::max),
            });
        }
        Some(places)
    }

    fn scene(&mut self, plans: &Plans, tree: Tree, places: &[Place]) -> Scene {
        let mut scene = Scene { canvas: places[0].canvas.clone(), passes: default(), seal: default() };
        let mut is_entered = vec![false; places.len()];
        for index in drawing_order(tree.views) {
            let (view, entity, place) = (&tree.views[index], tree.entities[index], &places[index]);
            let lineage =
                std::iter::successors(Some(index), |&i| (i != place.owner).then(|| tree.views[i].parent));
            let way_in: Vec<usize> =
                lineage.filter(|&i| !std::mem::replace(&mut is_entered[i], true)).collect();
            let before =
                way_in.iter().rev().filter(|&&i| i != place.owner).flat_map(|&i| self.enter(tree, places, i));
            let before = before.collect();

            let tints = view.glasses.iter().any(|&glass| plans.finishes[glass].tint != Vec3::ONE);
            // The viewer has a depth buffer of its own, so only a sibling would notice if the glass were not left.
            let is_noticed = tints || view.parent != 0 || overlaps_a_sibling(tree, places, index);
            let leave = (view.route == Route::Stencil && is_noticed).then(|| Stroke {
                stencil: place.stencil,
                ..self.stroke(Step::Leave { tints }, place.canvas.attachments, tree, places, index)
            });
            let skybox = self.views.get(entity).ok().and_then(|(_, skybox)| skybox);
            let shadow_map = Attachments { color: None, depth: Depth::Bevys, samples: 1 };
            let pass = Pass {
                cascades: self.cascades.take_over(entity),
                clear_cascade: self.pipelines.get(Step::Clear, shadow_map, 0),
                canvas: place.canvas.clone(),
                is_first: way_in.contains(&place.owner),
                before,
                stencil: place.stencil,
                scissor: place.canvas.scissor(view),
                skybox: skybox
                    .map(|id| self.twins.of(id.0, false, &self.pipelines.glass, &self.pipelines.cache)),
                flood: plans.shows_bounces.then(|| Stroke {
                    stencil: place.stencil,
                    shapes: Vec::new(),
                    ..self.stroke(
                        Step::Flood { bounces: view.bounces },
                        place.canvas.attachments,
                        tree,
                        places,
                        index,
                    )
                }),
                after: leave.into_iter().collect(),
                blurs: self.blurs(place),
                panes: self.panes_of(plans, tree, places, index),
            };
            scene.passes.insert(entity, pass);
        }
        let depth_alone = Attachments { color: None, depth: Depth::Bevys, ..places[0].canvas.attachments };
        scene.seal = stencilled(tree, 0)
            .map(|child| self.stroke(Step::Seal, depth_alone, tree, places, child))
            .collect();
        scene
    }

    /// Where mirrors overlap, the nearest is entered. So the first of them seals them all.
    fn enter(&mut self, tree: Tree, places: &[Place], index: usize) -> Vec<Stroke> {
        let attachments = places[index].canvas.attachments;
        let crowded: Vec<usize> = stencilled(tree, tree.views[index].parent)
            .filter(|&i| overlaps_a_sibling(tree, places, i))
            .collect();
        let sealed = crowded.iter().filter(|_| crowded[0] == index);
        let mut strokes: Vec<_> =
            sealed.map(|&i| self.stroke(Step::Seal, attachments, tree, places, i)).collect();
        strokes.push(self.stroke(Step::Enter, attachments, tree, places, index));
        if crowded.contains(&index) {
            let clear = self.stroke(Step::Clear, attachments, tree, places, index);
            strokes.push(Stroke { stencil: places[index].stencil, shapes: Vec::new(), ..clear });
        }
        strokes
    }

    /// The glass of view `index`, as its parent sees it.
    fn stroke(
        &mut self,
        step: Step,
        attachments: Attachments,
        tree: Tree,
        places: &[Place],
        index: usize,
    ) -> Stroke {
        let (place, parent) = (&places[index], &places[tree.views[index].parent]);
        Stroke {
            pipeline: self.pipelines.get(step, attachments, place.material_bias),
            view_offset: parent.view_offset,
            stencil: parent.stencil,
            scissor: place.canvas.scissor(&tree.views[index]),
            shapes: merged(&place.shapes),
        }
    }

    fn blurs(&mut self, place: &Place) -> Vec<Blur> {
        let Colors::Own(colors) = &place.canvas.color else { return Vec::new() };
        let (resolved, Some(half_blurred)) = (&colors.resolved, &colors.half_blurred) else {
            return Vec::new();
        };
        let attachments = Attachments { depth: Depth::None, samples: 1, ..place.canvas.attachments };
        let layout = self.pipelines.cache.get_bind_group_layout(&self.pipelines.glass.blur_layout);
        let blur = |(vertical, source, destination): (bool, &TextureView, &TextureView)| Blur {
            pipeline: self.pipelines.get(Step::Blur { vertical }, attachments, 0),
            source: self.device.create_bind_group("mirror_blur", &layout, &BindGroupEntries::single(source)),
            destination: destination.clone(),
            instance: place.shapes[0].instances.start,
        };
        let axes = [(false, resolved, half_blurred), (true, half_blurred, resolved)];
        axes.into_iter().filter(|_| place.stencil == 0).map(blur).collect()
    }

    fn panes_of(&mut self, plans: &Plans, tree: Tree, places: &[Place], index: usize) -> Vec<Pane> {
        let (view, place) = (&tree.views[index], &places[index]);
        let (Route::Texture { .. }, Colors::Own(colors)) = (view.route, &place.canvas.color) else {
            return Vec::new();
        };
        let depth = if view.parent == 0 { Depth::Bevys } else { Depth::WithStencil };
        let attachments = Attachments { depth, ..place.canvas.attachments };
        let pane = |(&glass, shape): (&usize, &Shape)| {
            let (glass, finish) = (&plans.glasses[glass], &plans.finishes[glass]);
            self.panes.pane(glass, finish, shape, &colors.resolved, attachments, &mut self.pipelines)
        };
        view.glasses.iter().zip(&place.shapes).filter_map(pane).collect()
    }
}

fn stencilled(tree: Tree<'_>, parent: usize) -> impl Iterator<Item = usize> {
    children(tree.views, parent).filter(move |&child| tree.views[child].route == Route::Stencil)
}

fn overlaps_a_sibling(tree: Tree, places: &[Place], index: usize) -> bool {
    let scissor = |view: usize| places[view].canvas.scissor(&tree.views[view]);
    stencilled(tree, tree.views[index].parent)
        .any(|sibling| sibling != index && !scissor(sibling).intersect(scissor(index)).is_empty())
}
