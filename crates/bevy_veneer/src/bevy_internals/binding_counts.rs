//! Counting the textures, samplers and buffers that Bevy's views bind, which a material must leave room for.
//!
//! Assumes: a main-pass pipeline has the view layouts that `MeshPipelineViewLayouts` gives for its key, the mesh adds
//! one storage buffer to the fragment stage, a lightmap adds one texture and one sampler, and wgpu counts every entry
//! that is not a binding array, used or not.
//!
//! Checked by: `a_look_that_fills_every_free_binding_draws_whole`.

use std::{
    borrow::Borrow,
    sync::{Arc, Mutex, PoisonError},
};

use bevy::{
    pbr::{MeshPipelineKey, MeshPipelineViewLayoutKey, MeshPipelineViewLayouts, ViewKeyCache},
    platform::collections::HashMap,
    prelude::*,
    render::{
        GpuResourceAppExt, Render, RenderApp, RenderSystems,
        render_resource::{BindGroupLayoutEntry, BindingType, BufferBindingType, ShaderStages},
        renderer::RenderDevice,
        view::ExtractedView,
    },
};

use super::ReflectedViews;

pub(super) fn plugin(app: &mut App) {
    let usage = ViewBindingUsage::default();
    app.insert_resource(usage.clone())
        .sub_app_mut(RenderApp)
        .insert_resource(usage)
        .init_gpu_resource::<ViewBindingCounts>()
        .add_systems(Render, count_view_bindings.in_set(RenderSystems::PrepareMeshes));
}

/// A number of each kind of binding in the fragment stage, which is the stage that runs out first.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct BindingCount {
    pub textures: u32,
    pub samplers: u32,
    pub uniform_buffers: u32,
    pub storage_buffers: u32,
}

impl BindingCount {
    pub const LIGHTMAP: Self = Self { textures: 1, samplers: 1, uniform_buffers: 0, storage_buffers: 0 };

    pub fn of(entries: impl IntoIterator<Item: Borrow<BindGroupLayoutEntry>>) -> Self {
        let mut count = Self::default();
        for entry in entries {
            let entry: &BindGroupLayoutEntry = entry.borrow();
            match entry.ty {
                _ if entry.count.is_some() || !entry.visibility.contains(ShaderStages::FRAGMENT) => {}
                BindingType::Texture { .. } => count.textures += 1,
                BindingType::Sampler(_) => count.samplers += 1,
                BindingType::Buffer { ty: BufferBindingType::Uniform, .. } => count.uniform_buffers += 1,
                BindingType::Buffer { .. } => count.storage_buffers += 1,
                _ => {}
            }
        }
        count
    }

    pub fn limit(device: &RenderDevice) -> Self {
        let limits = device.limits();
        Self {
            textures: limits.max_sampled_textures_per_shader_stage,
            samplers: limits.max_samplers_per_shader_stage,
            uniform_buffers: limits.max_uniform_buffers_per_shader_stage,
            storage_buffers: limits.max_storage_buffers_per_shader_stage,
        }
    }

    /// Combines the two numbers of each kind.
    pub fn zip(self, other: Self, combine: impl Fn(u32, u32) -> u32) -> Self {
        Self {
            textures: combine(self.textures, other.textures),
            samplers: combine(self.samplers, other.samplers),
            uniform_buffers: combine(self.uniform_buffers, other.uniform_buffers),
            storage_buffers: combine(self.storage_buffers, other.storage_buffers),
        }
    }

    pub fn saturating_sub(self, other: Self) -> Self {
        self.zip(other, u32::saturating_sub)
    }

    pub fn fits_within(self, other: Self) -> bool {
        self.saturating_sub(other) == default()
    }
}

/// The most that any view bound in the last frame that had one. Both worlds share it.
#[derive(Resource, Clone, Default)]
pub(crate) struct ViewBindingUsage(Arc<Mutex<BindingCount>>);

impl ViewBindingUsage {
    pub fn get(&self) -> BindingCount {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// What each kind of view binds.
#[derive(Resource)]
pub(crate) struct ViewBindingCounts {
    limit: BindingCount,
    by_layout: HashMap<MeshPipelineViewLayoutKey, BindingCount>,
}

impl FromWorld for ViewBindingCounts {
    fn from_world(world: &mut World) -> Self {
        Self { limit: BindingCount::limit(world.resource()), by_layout: default() }
    }
}

impl ViewBindingCounts {
    /// What a main-pass pipeline with this key leaves for its material.
    pub fn available(world: &World, key: MeshPipelineKey) -> BindingCount {
        let (counts, layout) = (world.resource::<Self>(), key.into());
        let view =
            counts.by_layout.get(&layout).copied().unwrap_or_else(|| count_layout(world.resource(), layout));
        let lightmap =
            if key.contains(MeshPipelineKey::LIGHTMAPPED) { BindingCount::LIGHTMAP } else { default() };
        counts.limit.saturating_sub(view).saturating_sub(lightmap)
    }
}

fn count_layout(layouts: &MeshPipelineViewLayouts, key: MeshPipelineViewLayoutKey) -> BindingCount {
    let layout = layouts.get_view_layout(key);
    let view =
        BindingCount::of(layout.main_layout.entries.iter().chain(&layout.binding_array_layout.entries));
    BindingCount { storage_buffers: view.storage_buffers + 1, ..view }
}

fn count_view_bindings(
    views: Query<&ExtractedView>,
    (keys, layouts): (Res<ViewKeyCache>, Res<MeshPipelineViewLayouts>),
    (usage, reflected): (Res<ViewBindingUsage>, Res<ReflectedViews>),
    mut counts: ResMut<ViewBindingCounts>,
    mut has_seen_mirror: Local<bool>,
) {
    // Reflected views bind a depth prepass. Room for it stays reserved, so that meshes do not change their look
    // whenever a mirror enters or leaves the screen.
    *has_seen_mirror |= !reflected.0.is_empty();
    let reserved = if *has_seen_mirror { MeshPipelineKey::DEPTH_PREPASS } else { MeshPipelineKey::NONE };
    let used = views
        .iter()
        .filter_map(|view| keys.get(&view.retained_view_entity))
        .flat_map(|&key| [key, key | reserved]);
    let most = used
        .map(|key| *counts.by_layout.entry(key.into()).or_insert_with(|| count_layout(&layouts, key.into())))
        .reduce(|a, b| a.zip(b, u32::max));
    if let Some(most) = most {
        *usage.0.lock().unwrap_or_else(PoisonError::into_inner) = most;
    }
}
