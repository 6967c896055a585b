//! Drawing a mesh with another material bind group in each view.
//!
//! Assumes: `DrawMaterial` consists of these commands, and a batch's phase item names one of its meshes.
//!
//! Checked by: `a_mirrors_own_shader_gets_the_reflection_of_each_view_in_split_screen`.

use bevy::{
    core_pipeline::core_3d::{AlphaMask3d, Opaque3d, Transparent3d},
    ecs::system::lifetimeless::SRes,
    pbr::*,
    platform::collections::HashMap,
    prelude::*,
    render::{Render, RenderSystems, render_phase::*, render_resource::BindGroup, sync_world::MainEntity},
};

pub(super) fn add_to(render_app: &mut SubApp) {
    let clear_bind_groups = |mut groups: ResMut<ViewMaterialBindGroups>| groups.0.clear();
    let has_any = |groups: Res<ViewMaterialBindGroups>| !groups.0.is_empty();
    render_app
        .init_resource::<ViewMaterialBindGroups>()
        .add_render_command::<Opaque3d, DrawMaterialByView>()
        .add_render_command::<AlphaMask3d, DrawMaterialByView>()
        .add_render_command::<Transmissive3d, DrawMaterialByView>()
        .add_render_command::<Transparent3d, DrawMaterialByView>()
        .add_systems(Render, clear_bind_groups.run_if(has_any).in_set(RenderSystems::Cleanup));
}

/// This frame's bind groups, by the view's render entity and the mesh. A mesh that has none keeps its material's own.
#[derive(Resource, Default)]
pub(crate) struct ViewMaterialBindGroups(pub HashMap<(Entity, MainEntity), BindGroup>);

pub(super) type DrawMaterialByView = (
    SetItemPipeline,
    SetMeshViewBindGroup<0>,
    SetMeshViewBindingArrayBindGroup<1>,
    SetMeshBindGroup<2>,
    SetMaterialBindGroup<MATERIAL_BIND_GROUP_INDEX>,
    SetViewMaterialBindGroup,
    DrawMesh,
);

pub(super) struct SetViewMaterialBindGroup;

impl<P: PhaseItem> RenderCommand<P> for SetViewMaterialBindGroup {
    type Param = SRes<ViewMaterialBindGroups>;
    type ViewQuery = Entity;
    type ItemQuery = ();

    fn render<'w>(
        item: &P,
        view: Entity,
        _: Option<()>,
        groups: Res<'w, ViewMaterialBindGroups>,
        pass: &mut TrackedRenderPass<'w>,
    ) -> RenderCommandResult {
        if let Some(group) = groups.into_inner().0.get(&(view, item.main_entity())) {
            pass.set_bind_group(MATERIAL_BIND_GROUP_INDEX, group, &[]);
        }
        RenderCommandResult::Success
    }
}
