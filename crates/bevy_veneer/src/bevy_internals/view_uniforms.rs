//! Telling shaders what part of its camera's picture a reflected view shows, and giving it that camera's jitter.
//!
//! Bevy's view uniform has no room for more, and every shader already binds it. So the numbers are written over two
//! fields that a reflected view can do without, and `reflected_view.wesl` reads them from there. The size of a
//! logical pixel goes into padding, which `shader_patches.rs` gives a name.
//!
//! Assumes: `ViewUniform` has its fields at the offsets below. No shader of Bevy's reads the frustum's far plane, and
//! only the skybox reads the corner of `main_pass_viewport`. `shader_patches.rs` makes it read that of `viewport`. In a
//! view with `TemporalJitter`, Bevy ignores `ExtractedView::clip_from_world`.
//!
//! Checked by: `window_mapping_and_pixel_sized_billboards_measure_the_screen_on_every_route` and
//! `temporal_anti_aliasing_smooths_a_reflection_and_does_not_smear_it`.

use bevy::{
    ecs::system::SystemParam,
    prelude::*,
    render::{
        renderer::RenderQueue,
        view::{ExtractedView, ViewUniformOffset, ViewUniforms},
    },
};

const MAIN_PASS_VIEWPORT: u64 = 480;
const FAR_PLANE: u64 = 576;
const PIXEL_SCALE: u64 = 604;

/// It can be used once Bevy has uploaded the frame's uniforms. It reads `ViewUniforms`, which that upload writes, so
/// even a weakly ordered set keeps it after the upload.
#[derive(SystemParam)]
pub(crate) struct ViewUniformWriter<'w, 's> {
    views: Query<'w, 's, (&'static ExtractedView, &'static ViewUniformOffset)>,
    uniforms: Res<'w, ViewUniforms>,
    queue: Res<'w, RenderQueue>,
}

impl ViewUniformWriter<'_, '_> {
    /// `crop` goes from the camera's clip space to the view's, and `density` is the view's texels per pixel of the
    /// camera.
    pub fn write_crop(&self, view: Entity, crop: Mat4, density: f32) {
        self.write(view, MAIN_PASS_VIEWPORT, &[-density]);
        self.write(view, FAR_PLANE, &[crop.x_axis.x, crop.y_axis.y, crop.w_axis.x, crop.w_axis.y]);
    }

    /// `scale` is the number of the camera's pixels that span a logical one.
    pub fn write_pixel_scale(&self, view: Entity, scale: f32) {
        self.write(view, PIXEL_SCALE, &[scale]);
    }

    /// Replaces the projection in every matrix but the unjittered one.
    pub fn write_projection(&self, view: Entity, clip_from_view: Mat4, clip_from_world: Mat4) {
        let Ok((extracted, _)) = self.views.get(view) else { return };
        let world_from_view = extracted.world_from_view.to_matrix();
        let (view_from_world, view_from_clip) = (world_from_view.inverse(), clip_from_view.inverse());
        let matrices = [
            clip_from_world,
            extracted.clip_from_view * view_from_world,
            world_from_view * view_from_clip,
            world_from_view,
            view_from_world,
            clip_from_view,
            view_from_clip,
        ];
        self.write(view, 0, bytemuck::cast_slice(&matrices));
    }

    fn write(&self, view: Entity, field: u64, numbers: &[f32]) {
        if let (Some(buffer), Ok((_, uniform))) = (self.uniforms.uniforms.buffer(), self.views.get(view)) {
            self.queue.write_buffer(buffer, u64::from(uniform.offset) + field, bytemuck::cast_slice(numbers));
        }
    }
}
