//! The one resolver that turns a mesh's `StandardMaterial` and our components into a derived material.
//!
//! The game's own material stays on the entity, and the derived one takes its slot in the render world.

mod assess;
pub(crate) mod bindings;
mod changes;
mod compilation;
mod draft;
mod frames;
pub(crate) mod material;
mod reach;
mod resolve;
mod samplers;
mod subject;
mod textures;

use bevy::{
    asset::AssetEventSystems,
    camera::visibility::VisibilitySystems,
    pbr::{
        MaterialExtractionSystems, MeshExtractionSystems, RenderMaterialInstance, RenderMaterialInstances,
        check_entities_needing_specialization, late_sweep_material_instances,
    },
    prelude::*,
    render::{Extract, GpuResourceAppExt, RenderApp},
    shader::load_shader_library,
};

use self::{
    assess::Techniques,
    material::{CoreSurface, FullSurface},
};
pub(crate) use self::{
    changes::Dirty,
    draft::{Draft, packed},
    reach::{Reach, Sweep},
    samplers::{SamplerChoice, Samplers},
    subject::{Subject, relative_transform},
    textures::take_over_textures,
};
use crate::{DebugView, VeneerSystems, problem::Setback, schedule::is_in_use};

/// A component that changes the derived material of the meshes at and below its entity.
pub(crate) trait Technique: Component + Reflect + TypePath {
    /// Whether it reaches the meshes below its entity.
    const IS_INHERITED: bool = true;

    /// Writes this component's part of the material. Its numbers are known to be finite.
    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback>;
}

/// Techniques apply in the order in which they are added.
pub(crate) fn add_technique<T: Technique>(app: &mut App) {
    app.world_mut().resource_mut::<Techniques>().add::<T>();
    app.add_systems(PostUpdate, changes::notice_component::<T>.run_if(is_in_use::<T>).in_set(NoticeChanges));
}

/// The systems that fill [`Dirty`], in any order.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NoticeChanges;

/// On each mesh that is drawn with a derived material. Those are never edited, only replaced.
#[derive(Component, PartialEq)]
pub(crate) struct Dressed {
    material: UntypedHandle,
    pub is_bumped: bool,
    pub is_displaced: bool,
    pub has_holes: bool,
}

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "surface/bindings.wgsl");
    load_shader_library!(app, "surface/debug.wgsl");
    load_shader_library!(app, "surface/point.wgsl");
    load_shader_library!(app, "surface/shading.wgsl");
    load_shader_library!(app, "surface/varyings.wgsl");
    // Loaded now, so that the first mesh to need them does not vanish while they load.
    load_shader_library!(app, "surface/vertex.wgsl");
    load_shader_library!(app, "surface/forward.wgsl");
    load_shader_library!(app, "surface/prepass.wgsl");

    app.add_plugins((MaterialPlugin::<CoreSurface>::default(), MaterialPlugin::<FullSurface>::default()))
        .add_plugins((frames::plugin, reach::plugin))
        .init_resource::<Techniques>()
        .init_resource::<Dirty>()
        .init_resource::<resolve::Resolved>()
        .configure_sets(
            PostUpdate,
            (
                VeneerSystems::Surfaces
                    .after(AssetEventSystems)
                    .before(VisibilitySystems::CalculateBounds)
                    .before(check_entities_needing_specialization::<StandardMaterial>),
                NoticeChanges.in_set(VeneerSystems::Surfaces).ambiguous_with(NoticeChanges),
            ),
        )
        .add_systems(
            PostUpdate,
            (
                (
                    changes::notice_meshes,
                    changes::notice_assets,
                    changes::notice_debug_view.run_if(resource_changed::<DebugView>),
                )
                    .in_set(NoticeChanges),
                resolve::resolve
                    .run_if(resolve::has_work)
                    .after(NoticeChanges)
                    .in_set(VeneerSystems::Surfaces),
            ),
        );

    let render_app = app.sub_app_mut(RenderApp);
    compilation::add_to(render_app);
    render_app.init_gpu_resource::<Samplers>().init_gpu_resource::<bindings::SharedBindings>().add_systems(
        ExtractSchedule,
        take_material_slots
            .after(MaterialExtractionSystems)
            .before(late_sweep_material_instances)
            .before(MeshExtractionSystems),
    );
}

/// Whenever Bevy has put the game's material in an entity's slot, ours replaces it.
fn take_material_slots(
    mut slots: ResMut<RenderMaterialInstances>,
    dressed: Extract<
        Query<
            (Entity, &ViewVisibility, &Dressed),
            Or<(Changed<ViewVisibility>, Changed<MeshMaterial3d<StandardMaterial>>)>,
        >,
    >,
) {
    let last_change_tick = slots.current_change_tick;
    dressed.iter().filter(|(_, visibility, _)| visibility.get()).for_each(|(entity, _, dressed)| {
        slots.instances.insert(
            entity.into(),
            RenderMaterialInstance { asset_id: dressed.material.id(), last_change_tick },
        );
    });
}
