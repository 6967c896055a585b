//! The passes that prepare a reflection texture for bent rays: one writes each texel's height above the mirror into
//! its alpha, and for a physically based mirror more make the levels that `glossy.wesl` explains.

use bevy::{
    ecs::{entity::EntityHashMap, system::SystemParam},
    image::ImageSamplerDescriptor,
    prelude::*,
    render::{
        render_resource::*,
        renderer::{RenderContext, RenderDevice},
        view::{ViewDepthStencilTexture, ViewUniformOffset},
    },
};

use super::{
    ExtractedMirrorViews, ViewTree,
    buffers::uniform_buffer,
    depth::depth_view,
    draw::begin_plain_pass,
    pipelines::{Attachments, Depth, MirrorPipelineKey, Pipelines, height_pass_layout},
    prepare::PreparedMirrorPasses,
    target::{Colors, LINEAR_FORMAT, ReflectionTarget, TargetAllocator},
};
use crate::{
    mirror::plan::{ReflectionMethod, TextureContents, View},
    surface::{SamplerChoice, Samplers},
};

/// The levels' texture has this many tiles side by side.
const LAYERS: u32 = 3;

/// The passes of this frame, by the render entity of a view.
#[derive(Resource, Default, Deref)]
pub(super) struct PreparedHeights(EntityHashMap<ViewHeights>);

pub(super) struct ViewHeights {
    /// A height `h` is stored as `h / (|h| + height_unit)`, in the units of the parent view.
    pub height_unit: f32,
    pub levels: Option<TextureView>,
    passes: Vec<HeightPass>,
    view_offset: u32,
}

struct HeightPass {
    pipeline: CachedRenderPipelineId,
    source: BindGroup,
    destination: TextureView,
    /// Each is drawn into by one triangle, whose index tells the shader its level and its layer.
    viewports: Vec<(Rect, u32)>,
}

#[derive(SystemParam)]
pub(super) struct HeightPassBuilder<'w, 's> {
    views: Query<'w, 's, (&'static ViewUniformOffset, Option<&'static ViewDepthStencilTexture>)>,
    device: Res<'w, RenderDevice>,
    pipelines: Pipelines<'w>,
    allocator: TargetAllocator<'w>,
    samplers: ResMut<'w, Samplers>,
}

pub(super) fn prepare_heights(
    (extracted, passes): (Res<ExtractedMirrorViews>, Res<PreparedMirrorPasses>),
    mut builder: HeightPassBuilder,
    mut prepared: ResMut<PreparedHeights>,
) {
    for tree in extracted.trees() {
        for (view, entity) in tree.reflected() {
            let Some(pass) = passes.pass(entity) else { continue };
            prepared
                .0
                .extend(builder.passes(tree, view, entity, &pass.output).map(|heights| (entity, heights)));
        }
    }
    // A material must not read a texture that lacks its heights.
    let cache = &mut builder.pipelines.cache;
    cache.process_queue();
    prepared
        .0
        .retain(|_, view| view.passes.iter().all(|pass| cache.get_render_pipeline(pass.pipeline).is_some()));
}

pub(super) fn clear_heights(mut prepared: ResMut<PreparedHeights>) {
    prepared.0.clear();
}

/// The eye's height above the mirror, by which a thing's height tells how far it blurs. A parallel view has no such
/// height, and takes that of its picture.
fn height_unit(tree: ViewTree, view: &View) -> f32 {
    let (parent, clip_from_view) = (&tree.views[view.parent], tree.viewer.clip_from_view);
    let unit = match clip_from_view.w_axis.w == 1.0 {
        true => 2.0 * parent.scale() / clip_from_view.y_axis.y,
        false => view.plane.distance(parent.world_from_view.translation.into()),
    };
    // An eye among the waves would leave too few bits for the depth of the water.
    unit.abs().max(8.0 * view.relief).max(1e-3)
}

impl HeightPassBuilder<'_, '_> {
    fn passes(
        &mut self,
        tree: ViewTree,
        view: &View,
        entity: Entity,
        output: &ReflectionTarget,
    ) -> Option<ViewHeights> {
        let (ReflectionMethod::Texture { contents, .. }, Colors::Own(colors)) = (view.method, &output.color)
        else {
            return None;
        };
        let (uniform, full_depth) =
            self.views.get(entity).ok().filter(|_| contents != TextureContents::Color)?;
        let depth_alone = TextureViewDescriptor { aspect: TextureAspect::DepthOnly, ..default() };
        let depth = match full_depth {
            Some(depth) => depth_view(depth)?,
            None => output.depth_stencil.texture().create_view(&depth_alone).into(),
        };
        let seeming_from_world = tree.views[view.parent].world_from_view * view.world_from_view.inverse();
        let heights = Mat4::from(seeming_from_world).transpose() * view.plane.flipped().coefficients();
        let height_unit = height_unit(tree, view);
        let settings = uniform_buffer(&self.device, &[heights, Vec4::splat(height_unit)]);
        let view_offset = uniform.offset;

        let whole = vec![(output.viewport.as_rect(), 0)];
        let key = MirrorPipelineKey::Heights { depth_samples: output.attachments.samples };
        let format = output.attachments.color;
        let mut passes = vec![self.pass(key, ([depth, colors.resolved.clone()], format), &settings, whole)];
        let levels = (contents == TextureContents::BlurLevels).then(|| {
            // The last level's texels are about a third of the picture high.
            let count = (tree.viewer.size.y as f32 * view.density).clamp(8.0, 4096.0).log2() as u32 - 1;
            let tile = view.size.map(|side| side.next_multiple_of(1 << count) / 2);
            let texture = self.allocator.with_mipmaps(tile * UVec2::new(LAYERS, 1), count);
            let mut source = colors.resolved.clone();
            for level in 0..count {
                let one_level =
                    TextureViewDescriptor { base_mip_level: level, mip_level_count: Some(1), ..default() };
                let destination = texture.texture.create_view(&one_level);
                let used = view.size.map(|side| side.div_ceil(2 << level)).as_vec2();
                let viewport = |layer: u32| {
                    let min = Vec2::X * (layer * (tile.x >> level)) as f32;
                    (Rect { min, max: min + used }, level * LAYERS + layer)
                };
                let key = MirrorPipelineKey::BlurLevel { is_first: level == 0 };
                let textures = [std::mem::replace(&mut source, destination.clone()), destination];
                passes.push(self.pass(
                    key,
                    (textures, Some(LINEAR_FORMAT)),
                    &settings,
                    (0..LAYERS).map(viewport).collect(),
                ));
            }
            texture.default_view
        });
        Some(ViewHeights { height_unit, levels, passes, view_offset })
    }

    fn pass(
        &mut self,
        key: MirrorPipelineKey,
        ([source, destination], format): ([TextureView; 2], Option<TextureFormat>),
        settings: &Buffer,
        viewports: Vec<(Rect, u32)>,
    ) -> HeightPass {
        let linear = ImageSamplerDescriptor::linear();
        let sampler = self.samplers.get(&SamplerChoice::AppDefault, &linear, &self.device);
        let layout = self.pipelines.cache.get_bind_group_layout(&height_pass_layout(&key));
        let entries = BindGroupEntries::sequential((&source, &sampler, settings.as_entire_binding()));
        let attachments = Attachments { color: format, depth: Depth::None, samples: 1 };
        HeightPass {
            source: self.device.create_bind_group("mirror_heights", &layout, &entries),
            pipeline: self.pipelines.get(key, attachments, 0),
            destination,
            viewports,
        }
    }
}

/// Runs when the view's picture is finished.
pub(super) fn draw_heights(world: &World, view: Entity, context: &mut RenderContext) {
    let Some(heights) = world.resource::<PreparedHeights>().get(&view) else { return };
    let Some(view_bind_group) = &world.resource::<PreparedMirrorPasses>().view_bind_group else { return };
    for HeightPass { pipeline, source, destination, viewports } in &heights.passes {
        let Some(pipeline) = world.resource::<PipelineCache>().get_render_pipeline(*pipeline) else { return };
        let mut pass = begin_plain_pass(context, "mirror_heights", Some((destination, None)), None);
        pass.set_render_pipeline(pipeline);
        pass.set_bind_group(0, view_bind_group, &[heights.view_offset]);
        pass.set_bind_group(1, source, &[]);
        for &(area, triangle) in viewports {
            pass.set_viewport(area.min.x, area.min.y, area.width(), area.height(), 0.0, 1.0);
            pass.draw(3 * triangle..3 * triangle + 3, 0..1);
        }
    }
}
