//! What comes before and after Bevy's own passes in a full view.

use bevy::{
    prelude::*,
    render::{
        renderer::{RenderContext, ViewQuery},
        view::ViewTarget,
    },
};

use super::{
    draw::{begin_plain_pass, draw_blurs},
    heights::draw_heights,
    prepare::{PreparedMirrorPasses, ReflectionPass},
    target::{Colors, OwnColors},
};

/// Only a full view has a pass and is also drawn by `Core3d`.
fn pass_of(prepared: &PreparedMirrorPasses, view: Entity) -> Option<(&ReflectionPass, &OwnColors)> {
    let pass = prepared.pass(view)?;
    let Colors::Own(colors) = &pass.output.color else { return None };
    Some((pass, colors))
}

/// Bevy gives no textures to a camera that clears them but has no target to write.
pub(super) fn clear_full_view(
    view: ViewQuery<&ViewTarget>,
    prepared: Res<PreparedMirrorPasses>,
    mut context: RenderContext,
) {
    if let Some((_, colors)) = pass_of(&prepared, view.entity()) {
        let target = view.into_inner();
        let samples = target.sampled_main_texture_view().unwrap_or(target.main_texture_view());
        begin_plain_pass(&mut context, "mirror_clear", Some((samples, Some(colors.clear))), None);
    }
}

/// The picture may end in either of Bevy's two textures, but its mirrors were bound to one before the frame was drawn.
pub(super) fn copy_full_view(
    world: &World,
    view: ViewQuery<&ViewTarget>,
    prepared: Res<PreparedMirrorPasses>,
    mut context: RenderContext,
) {
    let entity = view.entity();
    if let Some((pass, colors)) = pass_of(&prepared, entity) {
        let picture = view.into_inner().main_texture();
        let destination = colors.resolved.texture().as_image_copy();
        context.command_encoder().copy_texture_to_texture(
            picture.as_image_copy(),
            destination,
            picture.size(),
        );
        draw_blurs(world, pass, &mut context);
        draw_heights(world, entity, &mut context);
    }
}
