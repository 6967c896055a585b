//! Giving each sprite and text the quad that the shader shapes, and a material if it has none.

use bevy::{
    asset::uuid_handle,
    camera::{primitives::Aabb, visibility::VisibilityClass},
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
    surface::{Stage, SurfaceBuilder, SurfaceContext},
};

/// The mesh and the default materials have fixed ids, so that a saved scene names them again when it is loaded.
const QUAD: Handle<Mesh> = uuid_handle!("7b1f3c52-0d9e-4a86-b3e4-61c8a95f2d07");

/// Has the entities with a `C` drawn as a quad. Those without a material get an unlit one of this alpha mode, under the
/// id of `material`.
pub(super) fn add_quad_kind<C: Component>(
    app: &mut App,
    material: Handle<StandardMaterial>,
    alpha_mode: AlphaMode,
) {
    if !app.world().contains_resource::<Quads>() {
        app.init_resource::<Quads>().add_systems(
            PostUpdate,
            (keep_quad_meshes, prepare_quads)
                .chain_ignore_deferred()
                .run_if(|quads: Res<Quads>| quads.is_in_use || !quads.changed.is_empty())
                .in_set(InternalSystems::Quads),
        );
    }
    let component = app.world_mut().register_component::<C>();
    app.world_mut().resource_mut::<Quads>().kinds.push(QuadKind { component, alpha_mode, material });
    app.add_observer(|added: On<Add<C>>, mut quads: ResMut<Quads>| _ = quads.changed.insert(added.entity))
        .add_observer(|removed: On<Remove<C>>, mut quads: ResMut<Quads>| {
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
    builder.cut_out();
    Ok(())
}

/// Lets the alpha of a tint fade a quad that is cut out, which would otherwise vanish at the threshold.
pub(super) fn fade_by_tint(builder: &mut SurfaceBuilder) {
    if !builder.is_blended() && builder.supports(Stage::Lighting) {
        builder.define("VENEER_FADING_TINT");
        builder.define("VENEER_BILLBOARD_TINTS");
        builder.material.is_always_blended = true;
    }
}

/// This is on each entity whose `Mesh3d` is the plugin's quad. It is saved and cloned with the entity.
#[derive(Component, Reflect, Clone)]
#[reflect(Component, Clone)]
pub(crate) struct BillboardQuad {
    /// The game's mesh, which the entity gets back when it is no longer a sprite or a text.
    own_mesh: Option<Mesh3d>,
}

/// The mesh and the materials are made when they are first needed, and dropped with the last quad.
#[derive(Resource, Default)]
struct Quads {
    kinds: Vec<QuadKind>,
    is_in_use: bool,
    /// The entities that have gained or lost the component of a kind.
    changed: EntityHashSet,
}

struct QuadKind {
    component: ComponentId,
    alpha_mode: AlphaMode,
    material: Handle<StandardMaterial>,
}

/// The shader can draw no other mesh than the plugin's, so one that the game gives to the entity is put aside.
fn keep_quad_meshes(
    mut meshes: ParamSet<(Changes<Mesh3d, With<BillboardQuad>>, Query<(&mut Mesh3d, &mut BillboardQuad)>)>,
) {
    let mut replaced = Vec::new();
    meshes.p0().for_each(|entity, mesh| replaced.extend((mesh.0 != QUAD).then_some(entity)));
    for entity in replaced {
        if let Ok((mut mesh, mut record)) = meshes.p1().get_mut(entity) {
            record.own_mesh = Some(std::mem::replace(&mut *mesh, Mesh3d(QUAD)));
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
    let Quads { kinds, is_in_use, changed } = quads.into_inner();
    *is_in_use = !(changed.is_empty() && existing.is_empty());
    if !*is_in_use {
        meshes.remove(&QUAD);
        kinds.iter().for_each(|kind| _ = materials.remove(&kind.material));
    }
    let (registry, mut has_material) = (registry.read(), HashMap::new());
    for entity in changed.drain() {
        let Ok((archetype, record, mesh, material)) = entities.get(entity) else { continue };
        // A scene that was saved while the quad and its material had no fixed ids has default handles for both.
        let was_unsaved = mesh == Some(&default()) && material == Some(&default());
        let has_default_material = was_unsaved
            || material.is_some_and(|material| kinds.iter().any(|kind| kind.material == material.0));
        let mut entity = commands.entity(entity);
        let Some(kind) = kinds.iter().find(|kind| archetype.contains(kind.component)) else {
            let Some(BillboardQuad { own_mesh }) = record else { continue };
            entity.try_remove::<(BillboardQuad, Aabb)>();
            if has_default_material {
                entity.try_remove::<MeshMaterial3d<StandardMaterial>>();
            }
            match own_mesh {
                Some(mesh) => entity.try_insert(mesh.clone()),
                None => entity.queue_silenced(remove_mesh),
            };
            continue;
        };
        if !meshes.contains(&QUAD) {
            // The shader places the corners by their UVs, so without it the quad draws nothing. A UUID is never refused.
            let _ = meshes.insert(&QUAD, Rectangle::new(0.0, 0.0).into());
        }
        if record.is_none() {
            let own_mesh = mesh.filter(|mesh| mesh.0 != QUAD && !was_unsaved).cloned();
            entity.try_insert((BillboardQuad { own_mesh }, Mesh3d(QUAD), Aabb::default()));
        }
        let find_material = || material_type_name(archetype, components, &registry).is_some();
        if has_default_material || !*has_material.entry(archetype.id()).or_insert_with(find_material) {
            if !materials.contains(&kind.material) {
                let unlit = StandardMaterial { unlit: true, alpha_mode: kind.alpha_mode, ..default() };
                let _ = materials.insert(&kind.material, unlit);
            }
            entity.try_insert(MeshMaterial3d(kind.material.clone()));
        }
    }
}

/// Bevy lists an entity's class again whenever it gets a `Mesh3d`, and does not draw one that is listed twice.
fn remove_mesh(mut entity: EntityWorldMut) {
    entity.remove::<Mesh3d>();
    if let Some(mut classes) = entity.get_mut::<VisibilityClass>() {
        classes.retain(|class| *class != std::any::TypeId::of::<Mesh3d>());
    }
}
