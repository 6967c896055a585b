//! Giving each sprite and text the quad that the shader shapes, and a material if it has none.

use bevy::{
    camera::primitives::Aabb,
    ecs::{
        archetype::Archetype,
        component::{ComponentId, Components},
        entity::EntityHashSet,
        entity_disabling::Disabled,
    },
    platform::collections::HashMap,
    prelude::*,
};

use super::Billboard;
use crate::{
    bevy_internals::material_type_name,
    changes::Changes,
    diagnostics::{ResolveError, ValidationError},
    schedule::InternalSystems,
    surface::{SurfaceBuilder, SurfaceContext},
};

/// Has the entities with a `C` drawn as a quad. Those without a material get an unlit one of this alpha mode.
pub(super) fn add_quad_kind<C: Component>(app: &mut App, alpha_mode: AlphaMode) {
    if !app.world().contains_resource::<Quads>() {
        app.init_resource::<Quads>().add_systems(
            PostUpdate,
            (keep_quad_meshes, prepare_quads)
                .chain_ignore_deferred()
                .run_if(|quads: Res<Quads>| quads.mesh.is_some() || !quads.changed.is_empty())
                .in_set(InternalSystems::Quads),
        );
    }
    let component = app.world_mut().register_component::<C>();
    app.world_mut().resource_mut::<Quads>().kinds.push(QuadKind { component, alpha_mode, material: None });
    app.add_observer(|added: On<Add, C>, mut quads: ResMut<Quads>| _ = quads.changed.insert(added.entity))
        .add_observer(|removed: On<Remove, C>, mut quads: ResMut<Quads>| {
            _ = quads.changed.insert(removed.entity)
        });
}

/// The part of a derived material that sprites and texts have in common.
pub(super) fn require_quad(
    context: &SurfaceContext,
    builder: &mut SurfaceBuilder,
) -> Result<(), ResolveError> {
    let entity = context.world.entity(context.entity);
    if !entity.contains::<Billboard>() {
        return Err(ValidationError::new("its `Billboard` has been removed", "Put one back").into());
    } else if !entity.contains::<BillboardQuad>() {
        return Err(ResolveError::Pending);
    }
    builder.define("VENEER_QUADS");
    builder.material.replaces_base_color = true;
    Ok(())
}

/// This is on each entity whose `Mesh3d` is the plugin's quad.
#[derive(Component)]
pub(super) struct BillboardQuad {
    /// The game's mesh, which the entity gets back when it is no longer a sprite or a text.
    own_mesh: Option<Mesh3d>,
}

/// The mesh and the materials are made when they are first needed, and dropped with the last quad.
#[derive(Resource, Default)]
struct Quads {
    kinds: Vec<QuadKind>,
    mesh: Option<Handle<Mesh>>,
    /// The entities that have gained or lost the component of a kind.
    changed: EntityHashSet,
}

struct QuadKind {
    component: ComponentId,
    alpha_mode: AlphaMode,
    material: Option<Handle<StandardMaterial>>,
}

/// The shader can draw no other mesh than the plugin's, so one that the game gives to the entity is put aside.
fn keep_quad_meshes(
    mut meshes: ParamSet<(Changes<Mesh3d, With<BillboardQuad>>, Query<(&mut Mesh3d, &mut BillboardQuad)>)>,
    quads: Res<Quads>,
) {
    let Some(quad) = &quads.mesh else { return };
    let mut replaced = Vec::new();
    meshes.p0().for_each(|entity, mesh| replaced.extend((mesh.0 != *quad).then_some(entity)));
    for entity in replaced {
        if let Ok((mut mesh, mut record)) = meshes.p1().get_mut(entity) {
            record.own_mesh = Some(std::mem::replace(&mut *mesh, Mesh3d(quad.clone())));
        }
    }
}

fn prepare_quads(
    mut commands: Commands,
    entities: Query<
        (&Archetype, Option<&BillboardQuad>, Option<&Mesh3d>, Option<&MeshMaterial3d<StandardMaterial>>),
        Allow<Disabled>,
    >,
    existing: Query<(), (With<BillboardQuad>, Allow<Disabled>)>,
    (mut meshes, mut materials): (ResMut<Assets<Mesh>>, ResMut<Assets<StandardMaterial>>),
    (components, registry): (&Components, Res<AppTypeRegistry>),
    quads: ResMut<Quads>,
) {
    let Quads { kinds, mesh: quad, changed } = quads.into_inner();
    if changed.is_empty() && existing.is_empty() {
        *quad = None;
        kinds.iter_mut().for_each(|kind| kind.material = None);
    }
    let (registry, mut has_material) = (registry.read(), HashMap::new());
    for entity in changed.drain() {
        let Ok((archetype, record, mesh, material)) = entities.get(entity) else { continue };
        let has_default_material = material
            .is_some_and(|material| kinds.iter().any(|kind| kind.material.as_ref() == Some(&material.0)));
        let mut entity = commands.entity(entity);
        let Some(kind) = kinds.iter_mut().find(|kind| archetype.contains(kind.component)) else {
            let Some(BillboardQuad { own_mesh }) = record else { continue };
            entity.try_remove::<(BillboardQuad, Mesh3d, Aabb)>();
            if has_default_material {
                entity.try_remove::<MeshMaterial3d<StandardMaterial>>();
            }
            if let Some(mesh) = own_mesh {
                entity.try_insert(mesh.clone());
            }
            continue;
        };
        if record.is_none() {
            // The shader places the corners by their UVs, so without it the quad draws nothing.
            let quad = quad.get_or_insert_with(|| meshes.add(Rectangle::new(0.0, 0.0)));
            let own_mesh = mesh.filter(|mesh| mesh.0 != *quad).cloned();
            entity.try_insert((BillboardQuad { own_mesh }, Mesh3d(quad.clone()), Aabb::default()));
        }
        let find_material = || material_type_name(archetype, components, &registry).is_some();
        if has_default_material || !*has_material.entry(archetype.id()).or_insert_with(find_material) {
            let unlit =
                || materials.add(StandardMaterial { unlit: true, alpha_mode: kind.alpha_mode, ..default() });
            entity.try_insert(MeshMaterial3d(kind.material.get_or_insert_with(unlit).clone()));
        }
    }
}
