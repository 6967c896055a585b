//! Fitting a derived material within the device's limits, by leaving out the parts that matter least.

use bevy::{prelude::*, render::renderer::RenderDevice};

use crate::{
    bevy_internals::{BindingCount, ViewBindingUsage},
    diagnostics::ValidationError,
};

/// A shader never needs more of anything, so a device with more room than this is not told from one with this much.
const PLENTY: u32 = 40;

/// How much of each limited resource a derived material takes, or may take.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Budget {
    pub bindings: BindingCount,
    pub varyings: u32,
}

/// Which parts are left out first: the earlier, the sooner.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Priority {
    /// The shader has a slower way to draw the same, so there is nothing to report.
    Optimization,
    /// Few would notice that it is gone.
    Detail,
    Layer,
    Effect,
    /// The material looks like another without it.
    Material,
    Shape,
}

/// Something that a technique can do without.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct OptionalPart {
    /// What the message calls it.
    pub(super) name: &'static str,
    /// Its technique's place among those of the mesh.
    pub(super) technique: usize,
    priority: Priority,
    cost: Budget,
}

impl OptionalPart {
    /// A texture with its sampler.
    pub fn texture(name: &'static str, priority: Priority) -> Self {
        let bindings = BindingCount { textures: 1, samplers: 1, ..default() };
        Self { name, technique: 0, priority, cost: Budget { bindings, varyings: 0 } }
    }

    /// A sampler whose work the shader can do.
    pub fn sampler(name: &'static str) -> Self {
        Self {
            name,
            technique: 0,
            priority: Priority::Optimization,
            cost: Budget { bindings: BindingCount { samplers: 1, ..default() }, varyings: 0 },
        }
    }

    pub fn varyings(name: &'static str, priority: Priority, varyings: u32) -> Self {
        Self { name, technique: 0, priority, cost: Budget { varyings, ..default() } }
    }

    pub(super) fn is_reported(&self) -> bool {
        self.priority != Priority::Optimization
    }
}

impl Budget {
    /// What the device allows, less what the most demanding view takes.
    pub fn available(world: &World) -> Self {
        let device = world.resource::<RenderDevice>();
        let left = BindingCount::limit(device).saturating_sub(world.resource::<ViewBindingUsage>().get());
        // WebGPU counts the `front_facing` built-in as a varying.
        let varyings = device.limits().max_inter_stage_shader_variables.saturating_sub(1);
        Self { bindings: left.zip(left, |left, _| left.min(PLENTY)), varyings: varyings.min(PLENTY) }
    }

    fn amounts(self) -> [u32; 5] {
        let BindingCount { textures, samplers, uniform_buffers, storage_buffers } = self.bindings;
        [textures, samplers, self.varyings, uniform_buffers, storage_buffers]
    }

    pub fn fits_within(self, other: Self) -> bool {
        self.bindings.fits_within(other.bindings) && self.varyings <= other.varyings
    }

    /// The least important of `parts` that takes something of which `self` needs too much. Of equals, the last.
    pub fn part_to_omit(self, available: Self, parts: &[OptionalPart]) -> Option<OptionalPart> {
        // A texture frees a sampler too, so textures are settled first.
        let short = (0..5).find(|&kind| self.amounts()[kind] > available.amounts()[kind])?;
        parts
            .iter()
            .rev()
            .filter(|part| part.cost.amounts()[short] > 0)
            .min_by_key(|part| part.priority)
            .copied()
    }

    /// Says what `self` needs too much of.
    pub fn shortage(self, available: Self) -> ValidationError {
        let kinds = [
            ("textures", "max_sampled_textures_per_shader_stage"),
            ("samplers", "max_samplers_per_shader_stage"),
            ("inter-stage variables", "max_inter_stage_shader_variables"),
            ("uniform buffers", "max_uniform_buffers_per_shader_stage"),
            ("storage buffers", "max_storage_buffers_per_shader_stage"),
        ];
        let amounts = self.amounts().into_iter().zip(available.amounts());
        let (causes, limits): (Vec<_>, Vec<_>) = kinds
            .into_iter()
            .zip(amounts)
            .filter(|(_, (needed, left))| needed > left)
            .map(|((kind, limit), (needed, left))| {
                (format!("{needed} {kind} where this device and its cameras leave {left}"), limit)
            })
            .unzip();
        ValidationError::new(
            format_args!("the mesh needs {}", causes.join(", and ")),
            format_args!(
                "Simplify the mesh's material or the camera's effects, or raise `{}` in `WgpuSettings` if the adapter has more",
                limits.join("` and `")
            ),
        )
    }
}
