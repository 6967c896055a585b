//! Reading a custom material's shaders, when they load and when they are reloaded, to tell what it supports.

use std::{any::TypeId, sync::Arc};

use bevy::{
    asset::AssetEventSystems,
    prelude::*,
    render::renderer::RenderDevice,
    shader::{ShaderImport, Source},
};

use super::{
    CustomMaterials,
    entry_point::{adapt_entry_points, without_comments},
    exits::{self, discard_on_return},
    material_type::MaterialType,
    shaders::{CustomShaders, Interface, Pass, Support},
};
use crate::{
    bevy_internals::PassShaders,
    images::changed_asset,
    schedule::InternalSystems,
    surface::{DirtySurfaces, Stage, builder::TABLE_BINDING, pipeline::own_shaders, surfaces::Surfaces},
};

/// The modules of Bevy and of the plugin, which are not the game's to read.
const LIBRARIES: [&str; 4] = ["bevy_pbr::", "bevy_render::", "bevy_core_pipeline::", "bevy_veneer::"];
/// `StandardMaterial`'s own bindings are below this.
const BASE_BINDINGS: u32 = 31;

pub(super) fn add_systems<M: Material>(app: &mut App) {
    app.add_systems(
        PostUpdate,
        analyze_shaders::<M>.in_set(InternalSystems::Shaders).before(AssetEventSystems),
    );
}

fn analyze_shaders<M: Material>(
    mut events: MessageReader<AssetEvent<Shader>>,
    (mut files, mut is_reloaded): (Local<Vec<AssetId<Shader>>>, Local<bool>),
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
    *is_reloaded |= events.read().filter_map(changed_asset).filter(|file| files.contains(file)).count() > 0;
    let new = if current.is_loading || *is_reloaded {
        let mut reader = Reader { server: &server, assets: &assets, files: Vec::new() };
        let Some(analysis) = Analysis::new(&current.material, &mut reader) else { return };
        (*files, *is_reloaded) = (reader.files, false);
        analysis.into_shaders(current, &server, &device, &mut assets)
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

/// The code of a shader and of the game's modules that it imports, without comments and white space.
#[derive(Default)]
struct Code(String);

impl Code {
    fn has(&self, text: &str) -> bool {
        self.0.contains(text)
    }

    /// Whether it reads a binding of `StandardMaterial`, directly or through one of Bevy's modules.
    fn reads_base(&self) -> bool {
        let declared = ["@group(#{MATERIAL_BIND_GROUP})@binding(", "@group(3)@binding("]
            .into_iter()
            .flat_map(|start| self.0.split(start).skip(1))
            .filter_map(|rest| rest.split(')').next()?.parse::<u32>().ok());
        ["pbr_bindings", "parallax_mapping", "get_forward_decal_info"].iter().any(|name| self.has(name))
            || declared.min().is_some_and(|lowest| lowest < BASE_BINDINGS)
    }
}

struct Reader<'a> {
    server: &'a AssetServer,
    assets: &'a Assets<Shader>,
    /// Every file that has been read.
    files: Vec<AssetId<Shader>>,
}

impl Reader<'_> {
    /// It gives `None` until all of it has loaded. Bevy itself reports a file that cannot be loaded.
    fn read(&mut self, shader: Option<&Handle<Shader>>) -> Option<Code> {
        let (mut code, mut found) = (String::new(), Vec::from_iter(shader.map(Handle::id)));
        for index in 0.. {
            let Some(&id) = found.get(index) else { break };
            self.files.push(id);
            if self.server.load_state(id).is_failed() {
                continue;
            }
            let shader = self.assets.get(id)?;
            if let Source::Wgsl(source) = &shader.source {
                code.extend(without_comments(source).split_whitespace());
            }
            let is_games =
                |import: &&ShaderImport| !LIBRARIES.iter().any(|name| import.module_name().starts_with(name));
            for import in shader.imports.iter().filter(is_games) {
                let (module, _) = self.assets.iter().find(|(_, module)| module.import_path == *import)?;
                found.extend((!found.contains(&module)).then_some(module));
            }
        }
        Some(Code(code))
    }
}

struct Analysis {
    /// The fragment shaders of these are the game's own.
    passes: [Pass; 3],
    adapted: [Option<Shader>; 3],
    support: Support,
    reads_base: bool,
}

impl Analysis {
    fn new(material: &MaterialType, reader: &mut Reader) -> Option<Self> {
        let mut code = Vec::new();
        for PassShaders { vertex, fragment } in &material.shaders {
            code.push((reader.read(vertex.as_ref())?, reader.read(fragment.as_ref())?));
        }
        let has_vertex_shader = material.shaders.iter().any(|pass| pass.vertex.is_some());
        // The plugin finds a mesh's numbers by its instance.
        let knows_instance = material
            .shaders
            .iter()
            .zip(&code)
            .all(|(pass, (vertex, _))| pass.vertex.is_none() || vertex.has(".instance_index="));
        let is_extension = material.is_extension && knows_instance;

        let (mut passes, mut adapted): ([Pass; 3], [Option<Shader>; 3]) = default();
        let mut reads_base =
            code.iter().any(|(vertex, fragment)| vertex.reads_base() || fragment.reads_base());
        for (index, own) in own_shaders(reader.server).into_iter().enumerate() {
            let (games, pass) = (&material.shaders[index], &mut passes[index]);
            let can_be_adapted = !has_vertex_shader && !code[index].1.has("structVertexOutput");
            let source = games.fragment.as_ref().and_then(|file| reader.assets.get(file));
            if can_be_adapted {
                adapted[index] = source.and_then(with_our_varyings);
            } else if has_vertex_shader && is_extension {
                // It keeps Bevy's varyings, and is copied only for its exits.
                adapted[index] = source.and_then(with_late_discards);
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
                && (material.shaders[0].fragment.is_none() || (main.is_extended && main_code.has(function)))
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
            (Stage::Reflection, main_code.has("sample_reflection") && main_code.has("bevy_veneer::")),
        ];
        let support = Support(stages.into_iter().filter_map(|(stage, has)| has.then_some(stage)).collect());
        Some(Self { passes, adapted, support, reads_base })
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
            match (copy, &earlier.shaders.fragment) {
                (Some(copy), Some(handle)) if still_serves => _ = assets.insert(handle, copy),
                (Some(copy), _) => pass.shaders.fragment = Some(assets.add(copy)),
                (None, _) => {}
            }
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

/// A copy of a fragment shader that takes the plugin's varyings, and discards as late as it can.
fn with_our_varyings(shader: &Shader) -> Option<Shader> {
    let Source::Wgsl(source) = &shader.source else { return None };
    let copy = with_source(shader, adapt_entry_points(source)?);
    with_late_discards(&copy).or(Some(copy))
}

/// A copy of a fragment shader that discards the plugin's holes as it returns.
fn with_late_discards(shader: &Shader) -> Option<Shader> {
    let Source::Wgsl(source) = &shader.source else { return None };
    let mut copy = with_source(shader, discard_on_return(source)?);
    copy.shader_defs.push(exits::SHADER_DEF.into());
    Some(copy)
}

fn with_source(shader: &Shader, source: String) -> Shader {
    const SUFFIX: &str = " (adapted by bevy_veneer)";
    let copy = Shader::from_wgsl(source, shader.path.trim_end_matches(SUFFIX).to_owned() + SUFFIX);
    Shader {
        path: copy.path,
        source: copy.source,
        imports: copy.imports,
        import_path: copy.import_path,
        ..shader.clone()
    }
}
