//! Reading a custom material's shaders, when they load and when they are reloaded, to tell what it supports.

use std::{any::TypeId, sync::Arc};

use bevy::{asset::AssetEventSystems, prelude::*, render::renderer::RenderDevice};
use wgsl_parse::syntax::Attribute;

use super::{
    CustomMaterials,
    copies::{store_copy, with_late_discards, with_our_varyings},
    material_type::MaterialType,
    module::SyntaxError,
    program::ReadError,
    reader::{Dependencies, Reader},
    shaders::{CustomShaders, Interface, Pass, Support},
};
use crate::{
    bevy_internals::PassShaders,
    diagnostics::ValidationError,
    images::changed_asset,
    schedule::InternalSystems,
    surface::{DirtySurfaces, Stage, builder::TABLE_BINDING, pipeline::own_shaders, surfaces::Surfaces},
};

pub(super) fn add_systems<M: Material>(app: &mut App) {
    app.add_systems(
        PostUpdate,
        analyze_shaders::<M>.in_set(InternalSystems::Shaders).before(AssetEventSystems),
    );
}

fn analyze_shaders<M: Material>(
    mut events: MessageReader<AssetEvent<Shader>>,
    (mut dependencies, mut is_reloaded): (Local<Dependencies>, Local<bool>),
    (server, device, mut assets): (Res<AssetServer>, Res<RenderDevice>, ResMut<Assets<Shader>>),
    (mut materials, mut surfaces, mut dirty): (
        ResMut<CustomMaterials>,
        ResMut<Surfaces>,
        ResMut<DirtySurfaces>,
    ),
    meshes: Query<Entity, With<MeshMaterial3d<M>>>,
) {
    let is_of_type = |shaders: &&mut Arc<CustomShaders>| shaders.material.asset_type == TypeId::of::<M>();
    let Some(current) = materials.0.iter_mut().find(is_of_type) else { return };
    for file in events.read().filter_map(changed_asset) {
        *is_reloaded |= dependencies.contains(file, &assets);
    }

    let new = if current.is_loading || *is_reloaded {
        let mut reader = Reader { server: &server, assets: &assets, dependencies: default() };
        let analysis = Analysis::new(&current.material, &mut reader);
        *dependencies = reader.dependencies;
        let new = match analysis {
            Ok(analysis) => analysis.into_shaders(current, &server, &device, &mut assets),
            Err(ReadError::Syntax(error)) => Some(with_syntax_error(&current.material, error)),
            Err(ReadError::Loading) => return,
        };
        *is_reloaded = false;
        new
    } else if current.failure.get().is_some() && current.support != default() {
        Some(without_support(current))
    } else {
        None
    };

    if let Some(new) = new {
        *current = Arc::new(new);
        surfaces.bases.retain(|material, _| material.type_id() != TypeId::of::<M>());
        dirty.entities.extend(meshes);
    }
}

fn without_support(failed: &CustomShaders) -> CustomShaders {
    let (failure, material) = (failed.failure.clone(), failed.material.clone());
    CustomShaders { is_loading: false, support: default(), failure, ..CustomShaders::loading(material) }
}

fn with_syntax_error(material: &Arc<MaterialType>, error: SyntaxError) -> CustomShaders {
    let SyntaxError { file, cause, hint } = error;
    let cause = format_args!("the shader `{file}` of its material `{}` {cause}", material.name);
    let failure = ValidationError::new(cause, hint).into();
    without_support(&CustomShaders { failure, ..CustomShaders::loading(material.clone()) })
}

struct Analysis {
    /// The fragment shaders of these are the game's own.
    passes: [Pass; 3],
    adapted: [Option<Shader>; 3],
    support: Support,
    reads_base: bool,
}

impl Analysis {
    fn new(material: &MaterialType, reader: &mut Reader) -> Result<Self, ReadError> {
        let mut code = Vec::new();
        for PassShaders { vertex, fragment } in &material.shaders {
            let vertex = reader.read(vertex.as_ref(), &Attribute::Vertex)?;
            let fragment = reader.read(fragment.as_ref(), &Attribute::Fragment)?;
            code.push((vertex, fragment));
        }

        let has_vertex_shader = material.shaders.iter().any(|pass| pass.vertex.is_some());
        // The plugin finds a mesh's numbers by its instance.
        let knows_instance = material
            .shaders
            .iter()
            .zip(&code)
            .all(|(pass, (vertex, _))| pass.vertex.is_none() || vertex.sets_instance_index());
        let is_extension = material.is_extension && knows_instance;

        let (mut passes, mut adapted): ([Pass; 3], [Option<Shader>; 3]) = default();
        let mut reads_base =
            code.iter().any(|(vertex, fragment)| vertex.reads_base() || fragment.reads_base());
        for (index, own) in own_shaders(reader.server).into_iter().enumerate() {
            let (games, pass) = (&material.shaders[index], &mut passes[index]);
            let (_, fragment_code) = &code[index];
            let source = games.fragment.as_ref().and_then(|file| reader.assets.get(file));
            if !has_vertex_shader {
                adapted[index] = source.and_then(|source| with_our_varyings(source, fragment_code));
            } else if is_extension {
                adapted[index] = source.and_then(|source| with_late_discards(source, fragment_code));
            }

            // Without a fragment shader, a plain material shows Bevy's placeholder and casts an ordinary shadow.
            let takes_ours = games.fragment.is_none() && (is_extension || (!has_vertex_shader && index > 0));
            pass.interface = match adapted[index] {
                _ if has_vertex_shader => Interface::CustomVertex,
                _ if takes_ours => Interface::Own,
                Some(_) => Interface::AdaptedFragment,
                None => Interface::UnchangedFragment,
            };
            pass.shaders = PassShaders {
                vertex: if has_vertex_shader { games.vertex.clone() } else { own.vertex },
                fragment: if takes_ours { own.fragment } else { games.fragment.clone() },
            };
            pass.is_copy = adapted[index].is_some();
            pass.is_extended = is_extension && !takes_ours && pass.interface != Interface::UnchangedFragment;
            reads_base |= !takes_ours && !pass.is_extended;
        }

        let (main, main_code) = (&passes[0], &code[0].1);
        let calls = |function| {
            is_extension
                && (material.shaders[0].fragment.is_none()
                    || (main.is_extended && main_code.uses("bevy_pbr", function)))
        };
        let takes_material = calls("pbr_input_from_standard_material");
        let stages = [
            (Stage::Vertex, !has_vertex_shader),
            (Stage::Coordinates, !has_vertex_shader || takes_material),
            (
                Stage::Holes,
                takes_material || (main.interface == Interface::AdaptedFragment && !main.is_extended),
            ),
            (Stage::Material, takes_material),
            (Stage::Lighting, takes_material && calls("apply_pbr_lighting")),
            (Stage::Reflection, main_code.uses("bevy_veneer", "sample_reflection")),
        ];
        let support = Support(stages.into_iter().filter_map(|(stage, has)| has.then_some(stage)).collect());
        Ok(Self { passes, adapted, support, reads_base })
    }

    /// It gives `None` if `current` still serves, now that its adapted copies have been brought up to date.
    fn into_shaders(
        mut self,
        current: &CustomShaders,
        server: &AssetServer,
        device: &RenderDevice,
        assets: &mut Assets<Shader>,
    ) -> Option<CustomShaders> {
        // Bevy compiles the earlier pipelines again from a reloaded file, which may have begun to read the base.
        let binds_base = self.reads_base || server.watching_for_changes();
        let kind = |pass: &Pass| (pass.interface, pass.is_extended, pass.is_copy);
        let still_serves = !current.is_loading
            && current.failure.get().is_none()
            && (&current.support, current.binds_base) == (&self.support, binds_base)
            && current.passes.iter().map(kind).eq(self.passes.iter().map(kind));
        for ((pass, earlier), copy) in self.passes.iter_mut().zip(&current.passes).zip(self.adapted) {
            let Some(copy) = copy else { continue };
            let handle = match &earlier.shaders.fragment {
                Some(handle) if still_serves => handle.clone(),
                _ => assets.reserve_handle(),
            };
            store_copy(copy, &handle, assets);
            pass.shaders.fragment = Some(handle);
        }

        let (material, layout) = (current.material.clone(), (current.material.layout)(device, binds_base));
        let (passes, support, failure) = (self.passes, self.support, default());
        let shaders =
            CustomShaders { material, is_loading: false, passes, support, layout, binds_base, failure };
        if let Some(entry) = shaders.layout.iter().find(|entry| entry.binding >= TABLE_BINDING) {
            let cause =
                format_args!("it has binding {}, and the plugin's start at {TABLE_BINDING}", entry.binding);
            shaders.fail(cause, "Give it a lower number");
            return Some(without_support(&shaders));
        }
        (!still_serves).then_some(shaders)
    }
}
