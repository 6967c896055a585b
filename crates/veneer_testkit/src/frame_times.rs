//! How long a frame takes, on the CPU and on the GPU.

use std::time::{Duration, Instant};

use bevy::{
    prelude::*,
    render::{
        render_resource::*,
        renderer::{PendingCommandBuffers, RenderDevice, RenderGraph, RenderGraphSystems, RenderQueue},
    },
};
use wgpu::{CommandBuffer, QUERY_SIZE, QuerySet, QuerySetDescriptor, QueryType};

use crate::readback;

/// The times of one frame.
#[derive(Clone, Copy)]
pub struct FrameTimes {
    /// Until the GPU has finished.
    pub frame: Duration,
    /// The main and the render world's work, up to where the commands are submitted. A software driver draws on the
    /// same cores from then on.
    pub cpu: Duration,
    /// From the first of the frame's commands to the last. It is `None` on a device without timestamp queries.
    pub gpu: Option<Duration>,
}

#[derive(Resource)]
pub(crate) struct FrameEnd {
    /// When the last frame's commands had all been recorded.
    pub recorded_at: Instant,
    /// What is to follow the next frame's commands.
    last_commands: Option<CommandBuffer>,
}

pub(crate) fn add_to(render_app: &mut SubApp) {
    render_app.insert_resource(FrameEnd { recorded_at: Instant::now(), last_commands: None }).add_systems(
        RenderGraph,
        end_frame.after(RenderGraphSystems::Render).before(RenderGraphSystems::Submit),
    );
}

fn end_frame(mut end: ResMut<FrameEnd>, mut pending: ResMut<PendingCommandBuffers>) {
    end.recorded_at = Instant::now();
    pending.push(end.last_commands.take());
}

/// Two timestamps around the commands of one frame. They are recorded beforehand, so they add nothing to its CPU time.
pub(crate) struct GpuTimer(QuerySet);

impl GpuTimer {
    /// Times the next frame, if the device can.
    pub fn start(render_world: &mut World) -> Option<Self> {
        let device = render_world.resource::<RenderDevice>().clone();
        if !device
            .features()
            .contains(WgpuFeatures::TIMESTAMP_QUERY | WgpuFeatures::TIMESTAMP_QUERY_INSIDE_ENCODERS)
        {
            return None;
        }

        let descriptor = QuerySetDescriptor { label: Some("gpu_timer"), ty: QueryType::Timestamp, count: 2 };
        let queries = device.wgpu_device().create_query_set(&descriptor);
        let timestamp = |index| {
            let mut encoder = device.create_command_encoder(&default());
            encoder.write_timestamp(&queries, index);
            encoder.finish()
        };
        render_world.resource_mut::<PendingCommandBuffers>().push([timestamp(0)]);
        render_world.resource_mut::<FrameEnd>().last_commands = Some(timestamp(1));
        Some(Self(queries))
    }

    /// The time between the timestamps, once the frame has run.
    pub fn elapsed(self, render_world: &World) -> Duration {
        let size = 2 * u64::from(QUERY_SIZE);
        let resolved = render_world.resource::<RenderDevice>().create_buffer(&BufferDescriptor {
            label: Some("gpu_timer"),
            size,
            usage: BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC,
            mapped_at_creation: false,
        });
        let bytes = readback::download(render_world, size, |encoder, buffer| {
            encoder.resolve_query_set(&self.0, 0..2, &resolved, 0);
            encoder.copy_buffer_to_buffer(&resolved, 0, buffer, 0, size);
        });

        let [start, end] = [0, 1].map(|index| u64::from_ne_bytes(bytes.as_chunks().0[index]));
        let nanoseconds_per_tick = f64::from(render_world.resource::<RenderQueue>().get_timestamp_period());
        Duration::from_secs_f64(end.saturating_sub(start) as f64 * nanoseconds_per_tick / 1e9)
    }
}
