//! The render targets of reflected views.

use std::sync::Arc;

use bevy::{
    camera::{MainPassResolutionOverride, Viewport},
    ecs::{query::QueryData, system::SystemParam},
    image::ToExtents,
    prelude::*,
    render::{
        camera::ExtractedCamera,
        render_resource::*,
        renderer::RenderDevice,
        texture::{CachedTexture, TextureCache},
        view::{ExtractedView, ViewTarget},
    },
};

use super::pipelines::{Attachments, Depth, MirrorPipelines};
use crate::{
    bevy_internals::MsaaWritebacks,
    mirror::plan::{ReflectionMethod, TextureContents, View},
};

/// Reflection textures come in multiples of this size, so that a moving camera keeps the ones that it has.
const SIZE_STEP: u32 = 128;
/// A narrower blur than this, in texels, would not be seen.
const NARROWEST_BLUR: f32 = 0.2;
/// That of a view which draws linear HDR colour, and of Bevy's HDR cameras.
pub(super) const LINEAR_FORMAT: TextureFormat = TextureFormat::Rgba16Float;

#[derive(QueryData)]
pub(super) struct ViewerTarget {
    camera: &'static ExtractedCamera,
    view: &'static ExtractedView,
    target: &'static ViewTarget,
    msaa: &'static Msaa,
    resolution: Option<&'static MainPassResolutionOverride>,
}

/// The viewer's own target, or a texture that stands in for part of it.
#[derive(Clone)]
pub(super) struct ReflectionTarget {
    pub color: Colors,
    pub depth_stencil: TextureView,
    pub attachments: Attachments,
    /// In texels. It lies within the textures.
    pub viewport: URect,
    pub depth_range: (f32, f32),
    /// What each mirror is filled with first, where the target holds an earlier picture or is transparent.
    pub mirror_clear_color: Option<LinearRgba>,
}

#[derive(Clone)]
pub(super) enum Colors {
    Viewer(Entity),
    Own(Arc<OwnColors>),
}

pub(super) struct OwnColors {
    pub resolved: TextureView,
    pub multisampled: Option<TextureView>,
    pub half_blurred: Option<TextureView>,
    pub clear: LinearRgba,
}

#[derive(SystemParam)]
pub(super) struct TargetAllocator<'w> {
    textures: ResMut<'w, TextureCache>,
    device: Res<'w, RenderDevice>,
    pipelines: Res<'w, MirrorPipelines>,
    clear_color: Res<'w, ClearColor>,
    writebacks: Res<'w, MsaaWritebacks>,
}

/// The depth-stencil textures of this frame's viewers, by size and samples. Viewers draw one after
/// another, so they share.
pub(super) type SharedDepth = Vec<((UVec2, u32), TextureView)>;

impl TargetAllocator<'_> {
    /// If no view draws into it, it gets no depth-stencil texture to speak of.
    pub fn of_viewer(
        &mut self,
        viewer: Entity,
        target: &ViewerTargetItem,
        is_used: bool,
        shared: &mut SharedDepth,
    ) -> ReflectionTarget {
        let texture = target.target.main_texture();
        let size = UVec2::new(texture.width(), texture.height());
        let samples = target.msaa.samples();
        let key = (if is_used { size } else { UVec2::ONE }, samples);
        let depth_stencil = shared.iter().find(|(known, _)| *known == key).map(|(_, view)| view.clone());
        let depth_stencil = depth_stencil.unwrap_or_else(|| {
            let view =
                self.texture("mirror_depth_stencil", key.0, samples, self.pipelines.depth_stencil_format);
            shared.push((key, view.clone()));
            view
        });
        let viewport =
            Viewport::from_viewport_and_override(target.camera.viewport.as_ref(), target.resolution)
                .unwrap_or(Viewport { physical_size: size, ..default() });
        let (corner, background) = (viewport.physical_position, self.background(target.camera));
        let keeps_picture =
            matches!(target.camera.clear_color, ClearColorConfig::None) || self.writebacks.is_due(viewer);
        ReflectionTarget {
            color: Colors::Viewer(viewer),
            depth_stencil,
            attachments: Attachments {
                color: Some(target.view.target_format),
                depth: Depth::WithStencil,
                samples,
            },
            viewport: URect {
                min: corner.min(size),
                max: corner.saturating_add(viewport.physical_size).min(size),
            },
            depth_range: (viewport.depth.start, viewport.depth.end),
            mirror_clear_color: (keeps_picture || background.alpha < 1.0).then_some(background),
        }
    }

    /// It has the viewer's samples, and so its smooth edges, and at least its range.
    pub fn of_view(&mut self, view: &View, target: &ViewerTargetItem) -> ReflectionTarget {
        let size =
            if view.is_full() { view.size } else { view.size.map(|side| side.next_multiple_of(SIZE_STEP)) };
        let format = if view.is_linear { LINEAR_FORMAT } else { target.view.target_format };
        let samples = target.msaa.samples();
        let has_heights =
            !matches!(view.method, ReflectionMethod::Texture { contents: TextureContents::Color, .. });
        let blurs = matches!(view.method, ReflectionMethod::Texture { blur, .. } if blur >= NARROWEST_BLUR);
        // A full view draws into Bevy's textures, and only its finished picture is copied here.
        let is_simple = !view.is_full();
        let (depth_size, depth) =
            if is_simple { (size, Depth::WithStencil) } else { (UVec2::ONE, Depth::Bevys) };
        ReflectionTarget {
            color: Colors::Own(Arc::new(OwnColors {
                resolved: self.texture("mirror_texture", size, 1, format),
                multisampled: (samples > 1 && is_simple)
                    .then(|| self.texture("mirror_texture", size, samples, format)),
                half_blurred: blurs.then(|| self.texture("mirror_texture", size, 1, format)),
                clear: self.background(target.camera),
            })),
            depth_stencil: self.attachment(
                "mirror_texture_depth",
                depth_size,
                samples,
                self.pipelines.depth_stencil_format,
                if has_heights { TextureUsages::TEXTURE_BINDING } else { TextureUsages::empty() },
            ),
            attachments: Attachments { color: Some(format), depth, samples },
            viewport: URect { min: UVec2::ZERO, max: view.size },
            depth_range: (0.0, 1.0),
            mirror_clear_color: None,
        }
    }

    /// The clear colour. A 3D camera's target is linear, whatever `CompositingSpace` it asks for.
    fn background(&self, camera: &ExtractedCamera) -> LinearRgba {
        match camera.clear_color {
            ClearColorConfig::Custom(color) => color.to_linear(),
            ClearColorConfig::Default | ClearColorConfig::None => self.clear_color.0.to_linear(),
        }
    }

    fn texture(
        &mut self,
        label: &'static str,
        size: UVec2,
        samples: u32,
        format: TextureFormat,
    ) -> TextureView {
        let usage = match samples == 1 && !format.is_depth_stencil_format() {
            true => TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST,
            false => TextureUsages::empty(),
        };
        self.attachment(label, size, samples, format, usage)
    }

    /// Shaders can read it, even if it has several samples.
    pub fn data_texture(&mut self, size: UVec2, samples: u32, format: TextureFormat) -> TextureView {
        self.attachment("mirror_data", size, samples, format, TextureUsages::TEXTURE_BINDING)
    }

    fn attachment(
        &mut self,
        label: &'static str,
        size: UVec2,
        samples: u32,
        format: TextureFormat,
        usage: TextureUsages,
    ) -> TextureView {
        let descriptor =
            TextureDescriptor { sample_count: samples, ..descriptor(label, size, format, usage) };
        self.textures.get(&self.device, descriptor).default_view
    }

    pub fn with_mipmaps(&mut self, size: UVec2, mip_level_count: u32) -> CachedTexture {
        let plain = descriptor("mirror_blur_levels", size, LINEAR_FORMAT, TextureUsages::TEXTURE_BINDING);
        self.textures.get(&self.device, TextureDescriptor { mip_level_count, ..plain })
    }
}

fn descriptor(
    label: &'static str,
    size: UVec2,
    format: TextureFormat,
    usage: TextureUsages,
) -> TextureDescriptor<'static> {
    TextureDescriptor {
        label: Some(label),
        size: size.to_extents(),
        mip_level_count: 1,
        sample_count: 1,
        dimension: TextureDimension::D2,
        format,
        usage: TextureUsages::RENDER_ATTACHMENT | usage,
        view_formats: &[],
    }
}

impl ReflectionTarget {
    /// The texels around a view's window, with one to spare for jitter.
    pub fn scissor(&self, view: &View) -> URect {
        let (min, max) = view.window.bounds();
        let viewport = self.viewport.as_rect();
        let [a, b] =
            [min, max].map(|corner| viewport.center() + corner * Vec2::new(1.0, -1.0) * viewport.half_size());
        let around = Rect::from_corners(a, b).inflate(1.0).intersect(viewport);
        URect { min: around.min.floor().as_uvec2(), max: around.max.ceil().as_uvec2() }
            .intersect(self.viewport)
    }
}
