//! The one resolver that turns a mesh's `StandardMaterial` and our components into a derived material.
//!
//! The derived material sits beside the game's own on the entity, and takes its slot in the render world.

mod changes;
mod draft;
pub(crate) mod material;
mod resolve;
mod samplers;

use bevy::{
    asset::{AssetEventSystems, embedded_asset},
    camera::visibility::VisibilitySystems,
    pbr::{
        MaterialExtractionSystems, MeshExtractionSystems, RenderMaterialInstance, RenderMaterialInstances,
        check_entities_needing_specialization, late_sweep_material_instances,
    },
    prelude::*,
    render::{Extract, GpuResourceAppExt, RenderApp},
    shader::load_shader_library,
};

pub(crate) use self::{
    changes::Dirty,
    draft::{Draft, Subject, relative_transform},
    samplers::{SamplerChoice, Samplers},
};
use self::{material::SurfaceMaterial, resolve::Techniques};
use crate::{VeneerSystems, problem::Setback};

/// A component that changes the derived material of the meshes at and below its entity.
pub(crate) trait Technique: Component + Reflect + TypePath {
    /// Writes this component's part of the material. Its numbers are known to be finite.
    fn apply(&self, subject: &mut Subject, draft: &mut Draft) -> Result<(), Setback>;
}

/// Techniques apply in the order in which they are added.
pub(crate) fn add_technique<T: Technique>(app: &mut App) {
    app.world_mut().resource_mut::<Techniques>().add::<T>();
    app.add_systems(PostUpdate, changes::notice_component::<T>.in_set(NoticeChanges));
}

/// The systems that fill [`Dirty`], in any order.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NoticeChanges;

pub(crate) fn plugin(app: &mut App) {
    load_shader_library!(app, "surface/bindings.wgsl");
    load_shader_library!(app, "surface/point.wgsl");
    load_shader_library!(app, "surface/shading.wgsl");
    load_shader_library!(app, "surface/varyings.wgsl");
    embedded_asset!(app, "surface/vertex.wgsl");
    embedded_asset!(app, "surface/forward.wgsl");
    embedded_asset!(app, "surface/prepass.wgsl");

    app.add_plugins(MaterialPlugin::<SurfaceMaterial>::default())
        .init_resource::<Techniques>()
        .init_resource::<Dirty>()
        .init_resource::<resolve::Resolved>()
        .configure_sets(
            PostUpdate,
            (
                VeneerSystems::Surfaces
                    .after(AssetEventSystems)
                    .before(VisibilitySystems::CalculateBounds)
                    .before(check_entities_needing_specialization::<StandardMaterial>)
                    .before(check_entities_needing_specialization::<SurfaceMaterial>),
                NoticeChanges.in_set(VeneerSystems::Surfaces).ambiguous_with(NoticeChanges),
            ),
        )
        .add_systems(
            PostUpdate,
            (
                (changes::notice_meshes, changes::notice_assets).in_set(NoticeChanges),
                resolve::resolve
                    .run_if(resolve::has_work)
                    .after(NoticeChanges)
                    .in_set(VeneerSystems::Surfaces),
            ),
        );

    if let Some(render_app) = app.get_sub_app_mut(RenderApp) {
        render_app.init_gpu_resource::<Samplers>().add_systems(
            ExtractSchedule,
            take_material_slots
                .after(MaterialExtractionSystems)
                .before(late_sweep_material_instances)
                .before(MeshExtractionSystems),
        );
    }
}

/// Both materials of an entity are extracted into its one slot, in no fixed order.
fn take_material_slots(
    mut slots: ResMut<RenderMaterialInstances>,
    dressed: Extract<
        Query<
            (Entity, &ViewVisibility, &MeshMaterial3d<SurfaceMaterial>),
            Or<(Changed<ViewVisibility>, Changed<MeshMaterial3d<StandardMaterial>>)>,
        >,
    >,
) {
    let last_change_tick = slots.current_change_tick;
    for (entity, _, material) in dressed.iter().filter(|(_, visibility, _)| visibility.get()) {
        let instance = RenderMaterialInstance { asset_id: material.id().untyped(), last_change_tick };
        slots.instances.insert(entity.into(), instance);
    }
}
