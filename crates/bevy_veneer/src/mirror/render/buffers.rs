//! The vertex and instance buffers of the mirrors' faces.

use std::{
    ops::Range,
    sync::{Arc, Weak},
};

use bevy::{
    platform::collections::HashMap,
    prelude::*,
    render::{
        render_resource::{Buffer, BufferInitDescriptor, BufferUsages, RawBufferVec},
        renderer::{RenderDevice, RenderQueue},
    },
};

use crate::{
    mirror::face::{Face, Vertex},
    mirror::plan::{MirrorFace, ReflectionMethod, SeenFace, View},
    mirror::{reflector::MirrorShading, view_plans::FramePlans},
};

pub(super) const INSTANCE_ROWS: usize = 9;

#[derive(Resource)]
pub(super) struct MirrorBuffers {
    /// The key is the face's address. The `Weak` keeps that address from being given to another face.
    faces: HashMap<usize, (Weak<Face>, Arc<[Buffer]>)>,
    pub instances: RawBufferVec<[Vec4; INSTANCE_ROWS]>,
    /// What the instance buffer holds. Each upload costs a staging buffer, and most mirrors stand still.
    uploaded: Vec<[Vec4; INSTANCE_ROWS]>,
}

impl Default for MirrorBuffers {
    fn default() -> Self {
        Self { faces: default(), instances: RawBufferVec::new(BufferUsages::VERTEX), uploaded: default() }
    }
}

/// What is drawn together, for mirrors that have the same face.
#[derive(Clone)]
pub(super) struct MirrorBatch {
    /// There are several only if the face is too large for one buffer.
    pub vertices: Arc<[Buffer]>,
    pub instances: Range<u32>,
}

impl MirrorBuffers {
    pub fn start_frame(&mut self) {
        self.instances.clear();
        self.faces.retain(|_, (face, _)| face.strong_count() > 0);
    }

    pub fn upload_instances(&mut self, device: &RenderDevice, queue: &RenderQueue) {
        if *self.instances.values() != self.uploaded {
            self.instances.write_buffer(device, queue);
            self.uploaded.clone_from(self.instances.values());
        }
    }

    /// One batch for each mirror that shows `view`. `viewport` is the parent's, in texels.
    pub fn batches(
        &mut self,
        plans: &FramePlans,
        view: &View,
        viewport: Rect,
        device: &RenderDevice,
        composite_numbers: impl Fn(usize) -> Vec4,
    ) -> Vec<MirrorBatch> {
        let batch = |seen: &SeenFace| {
            let (index, face) = (seen.index, &plans.faces[seen.index]);
            let drawn = seen.near_cap.as_ref().unwrap_or(&face.face);
            let (_, vertices) = self
                .faces
                .entry(Arc::as_ptr(drawn).addr())
                .or_insert_with(|| (Arc::downgrade(drawn), upload_face(drawn, device)));
            let first = self.instances.push(instance(
                face,
                &plans.shadings[index],
                seen,
                view,
                viewport,
                composite_numbers(index),
            )) as u32;
            MirrorBatch { vertices: vertices.clone(), instances: first..first + 1 }
        };
        view.faces.iter().map(batch).collect()
    }
}

fn upload_face(face: &Face, device: &RenderDevice) -> Arc<[Buffer]> {
    let triangles_per_buffer =
        device.limits().max_buffer_size.min(1 << 30) as usize / size_of::<[Vertex; 3]>();
    let upload = |vertices: &[Vertex]| {
        let contents = bytemuck::cast_slice(vertices);
        device.create_buffer_with_data(&BufferInitDescriptor {
            label: Some("mirror_face"),
            contents,
            usage: BufferUsages::VERTEX,
        })
    };
    face.vertices.chunks(3 * triangles_per_buffer).map(upload).collect()
}

/// Joins neighbours that can be drawn as instances.
pub(super) fn merged(batches: &[MirrorBatch]) -> Vec<MirrorBatch> {
    let runs = batches
        .chunk_by(|a, b| Arc::ptr_eq(&a.vertices, &b.vertices) && a.instances.end == b.instances.start);
    runs.map(|run| MirrorBatch {
        instances: run[0].instances.start..run[run.len() - 1].instances.end,
        ..run[0].clone()
    })
    .collect()
}

/// The fields of `Instance` in `face.wesl`, which documents them.
fn instance(
    face: &MirrorFace,
    shading: &MirrorShading,
    seen: &SeenFace,
    view: &View,
    viewport: Rect,
    composite_numbers: Vec4,
) -> [Vec4; INSTANCE_ROWS] {
    let world_from_local = Mat4::from(face.world_from_local);
    let mut rows = [Vec4::ZERO; INSTANCE_ROWS];
    rows[..3].copy_from_slice(&[0, 1, 2].map(|row| world_from_local.row(row)));
    rows[3] = shading.tint.extend(shading.reflectivity);
    rows[4] = seen.near_cap.as_ref().map_or(face.plane, |cap| cap.plane).normal().extend(shading.fresnel);
    if let ReflectionMethod::Texture { blur, reach, .. } = view.method {
        rows[5] = texture_placement(view, viewport);
        rows[6] = Vec4::from((view.size.as_vec2(), blur, reach));
        rows[7] = Vec4::from((shading.mask_repeat, shading.distortion, seen.fade));
        rows[8] = composite_numbers;
    }
    rows
}

/// The first texel's corner of a view's texture in the pixels of its parent's `viewport`, and its texels in each of
/// those.
pub(super) fn texture_placement(view: &View, viewport: Rect) -> Vec4 {
    let ReflectionMethod::Texture { area, is_flipped, .. } = view.method else { return Vec4::ZERO };
    let (start, width) = if is_flipped { (area.max.x, -area.width()) } else { (area.min.x, area.width()) };
    let corner = viewport.center() + Vec2::new(start, -area.max.y) * viewport.half_size();
    Vec4::from((corner, view.size.as_vec2() / (Vec2::new(width, area.height()) * viewport.half_size())))
}

pub(super) fn uniform_buffer(device: &RenderDevice, vectors: &[Vec4]) -> Buffer {
    device.create_buffer_with_data(&BufferInitDescriptor {
        label: Some("mirror_uniform"),
        contents: bytemuck::cast_slice(vectors),
        usage: BufferUsages::UNIFORM,
    })
}
