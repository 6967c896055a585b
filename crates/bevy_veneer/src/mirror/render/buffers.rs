//! The vertices and the instances of the glass.

use std::{
    ops::Range,
    sync::{Arc, Weak},
};

use bevy::{
    platform::collections::HashMap,
    prelude::*,
    render::{
        render_resource::{Buffer, BufferInitDescriptor, BufferUsages, RawBufferVec},
        renderer::RenderDevice,
    },
};

use crate::mirror::{
    face::Face,
    plan::{Glass, Route, View},
    survey::{Finish, Plans},
};

pub(super) const INSTANCE_ROWS: usize = 8;

#[derive(Resource)]
pub(super) struct Buffers {
    /// By the face's address, which its `Weak` keeps from being used again.
    faces: HashMap<usize, (Weak<Face>, Buffer)>,
    pub instances: RawBufferVec<[Vec4; INSTANCE_ROWS]>,
}

impl Default for Buffers {
    fn default() -> Self {
        Self { faces: default(), instances: RawBufferVec::new(BufferUsages::VERTEX) }
    }
}

/// One draw call: glasses with the same face.
#[derive(Clone)]
pub(super) struct Shape {
    pub vertices: Buffer,
    pub vertex_count: u32,
    pub instances: Range<u32>,
}

impl Buffers {
    pub fn start_frame(&mut self) {
        self.instances.clear();
        self.faces.retain(|_, (face, _)| face.strong_count() > 0);
    }

    /// One shape for each of the view's glasses. `viewport` is the parent's, in texels.
    pub fn shapes(
        &mut self,
        plans: &Plans,
        view: &View,
        viewport: Rect,
        device: &RenderDevice,
    ) -> Vec<Shape> {
        let shape = |&index: &usize| {
            let glass = &plans.glasses[index];
            let (_, vertices) = self.faces.entry(Arc::as_ptr(&glass.face).addr()).or_insert_with(|| {
                let contents = bytemuck::cast_slice(&glass.face.vertices);
                let descriptor = BufferInitDescriptor {
                    label: Some("mirror_glass"),
                    contents,
                    usage: BufferUsages::VERTEX,
                };
                (Arc::downgrade(&glass.face), device.create_buffer_with_data(&descriptor))
            });
            let first = self.instances.push(instance(glass, &plans.finishes[index], view, viewport)) as u32;
            Shape {
                vertices: vertices.clone(),
                vertex_count: glass.face.vertices.len() as u32,
                instances: first..first + 1,
            }
        };
        view.glasses.iter().map(shape).collect()
    }
}

/// Joins neighbours that can be drawn as instances.
pub(super) fn merged(shapes: &[Shape]) -> Vec<Shape> {
    let runs =
        shapes.chunk_by(|a, b| a.vertices.id() == b.vertices.id() && a.instances.end == b.instances.start);
    runs.map(|run| Shape {
        instances: run[0].instances.start..run[run.len() - 1].instances.end,
        ..run[0].clone()
    })
    .collect()
}

/// The fields of `Instance` in `glass.wgsl`, which documents them.
fn instance(glass: &Glass, finish: &Finish, view: &View, viewport: Rect) -> [Vec4; INSTANCE_ROWS] {
    let world_from_local = Mat4::from(glass.world_from_local);
    let mut rows = [Vec4::ZERO; INSTANCE_ROWS];
    rows[..3].copy_from_slice(&[0, 1, 2].map(|row| world_from_local.row(row)));
    rows[3] = finish.tint.extend(finish.reflectivity);
    rows[4] = glass.plane.normal().extend(finish.fresnel);
    if let Route::Texture { area, blur, reach } = view.route {
        let size = view.size.as_vec2();
        let top_left = viewport.center() + Vec2::new(area.min.x, -area.max.y) * viewport.half_size();
        let scale = size / (area.size() * viewport.half_size());
        rows[5] = Vec4::new(top_left.x, top_left.y, scale.x, scale.y);
        rows[6] = Vec4::from((size, blur, reach));
        rows[7] = Vec4::from((finish.mask_repeat, finish.distortion, 0.0));
    }
    rows
}
