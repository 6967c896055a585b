//! Finding the pipelines that wait for a shader which is not coming, so that nothing waits for them in turn.
//!
//! Assumes: Bevy retries such a pipeline in every frame. `Shader::imports` lists each imported name and the path before
//! it, of which either may be the module. The modules whose names start with `bevy_` find all that they need, and only
//! those of meshlets depend on a cargo feature.
//!
//! Checked by: `a_mesh_whose_shader_is_missing_holds_up_no_mirror_and_no_loading_screen`.

use bevy::{
    platform::collections::{HashMap, HashSet},
    prelude::*,
    render::{
        Extract,
        render_resource::{PipelineCache, PipelineDescriptor},
    },
    shader::ShaderImport,
};

use super::is_module_loading;

pub(super) fn add_to(render_app: &mut SubApp) {
    render_app.init_resource::<StalledPipelines>().add_systems(
        ExtractSchedule,
        find_stalled_pipelines.in_set(FindStalledPipelines).ambiguous_with_all(),
    );
}

#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FindStalledPipelines;

/// The indices of those pipelines in the cache.
#[derive(Resource, Default)]
pub(crate) struct StalledPipelines(pub(super) HashSet<usize>);

impl StalledPipelines {
    /// How many of the other pipelines are not ready yet.
    pub fn count_compiling(&self, cache: &PipelineCache) -> usize {
        cache.waiting_pipelines().filter(|id| !self.0.contains(id)).count()
    }
}

fn find_stalled_pipelines(
    (shaders, server): (Extract<Res<Assets<Shader>>>, Extract<Res<AssetServer>>),
    cache: Res<PipelineCache>,
    mut stalled: ResMut<StalledPipelines>,
) {
    stalled.0.clear();
    if cache.waiting_pipelines().next().is_none() {
        return;
    }

    let modules = shaders.iter().map(|(id, shader)| (&shader.import_path, id)).collect();
    let mut search = Search { shaders: &shaders, server: &server, modules, known: default() };
    for id in cache.waiting_pipelines() {
        let is_stalled = match cache.pipelines().nth(id).map(|pipeline| &pipeline.descriptor) {
            Some(PipelineDescriptor::RenderPipelineDescriptor(render)) => {
                search.is_missing(render.vertex.shader.id())
                    || render
                        .fragment
                        .as_ref()
                        .is_some_and(|fragment| search.is_missing(fragment.shader.id()))
            }
            Some(PipelineDescriptor::ComputePipelineDescriptor(compute)) => {
                search.is_missing(compute.shader.id())
            }
            Some(PipelineDescriptor::MeshPipelineDescriptor(mesh)) => {
                search.is_missing(mesh.mesh.shader.id())
                    || mesh.task.as_ref().is_some_and(|task| search.is_missing(task.shader.id()))
                    || mesh.fragment.as_ref().is_some_and(|fragment| search.is_missing(fragment.shader.id()))
            }
            None => false,
        };
        if is_stalled {
            stalled.0.insert(id);
        }
    }
}

struct Search<'a> {
    shaders: &'a Assets<Shader>,
    server: &'a AssetServer,
    modules: HashMap<&'a ShaderImport, AssetId<Shader>>,
    known: HashMap<AssetId<Shader>, bool>,
}

impl Search<'_> {
    /// Whether the shader, or one that it imports, is neither there nor loading.
    fn is_missing(&mut self, id: AssetId<Shader>) -> bool {
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let Some(shader) = self.shaders.get(id) else { return !self.server.load_state(id).is_loading() };
        if name_of(&shader.import_path).starts_with("bevy_") {
            return false;
        }

        // This ends a circle of imports.
        self.known.insert(id, false);
        let imports = &shader.imports;
        let lacks_module = !imports.iter().all(|import| self.is_resolved(import))
            && !imports.iter().any(|import| is_module_loading(self.server, import));
        let found: Vec<_> = imports.iter().filter_map(|import| self.modules.get(import).copied()).collect();
        let is_missing = lacks_module || found.into_iter().any(|module| self.is_missing(module));
        self.known.insert(id, is_missing);
        is_missing
    }

    /// Whether the import names a module that is there, an item in one, or a folder that holds one.
    fn is_resolved(&self, import: &ShaderImport) -> bool {
        // Copies of Bevy's own shader import the meshlets' module, under a condition that is false without it.
        const WITHOUT_FILE: [&str; 2] = ["constants", "bevy_pbr::meshlet::visibility_buffer_resolve"];

        let name = name_of(import);
        let mut modules = self.modules.keys().copied().map(name_of).chain(WITHOUT_FILE);
        modules.any(|module| {
            path_below(module, name).is_some()
                || path_below(name, module).is_some_and(|item| !item.contains(SEPARATORS))
        })
    }
}

/// What separates the parts of an asset's path, and those of a package's.
const SEPARATORS: [char; 2] = ['/', ':'];

fn name_of(import: &ShaderImport) -> &str {
    let (ShaderImport::AssetPath(name) | ShaderImport::Custom(name)) = import;
    name
}

/// The rest of `path`, if it is `ancestor` or lies below it.
fn path_below<'a>(path: &'a str, ancestor: &str) -> Option<&'a str> {
    let rest = path.strip_prefix(ancestor.trim_end_matches('/'))?;
    (rest.is_empty() || rest.starts_with(SEPARATORS)).then(|| rest.trim_start_matches(SEPARATORS))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_missing(source: &'static str) -> bool {
        let mut app = App::new();
        app.add_plugins((TaskPoolPlugin::default(), AssetPlugin::default()));
        let mut shaders = Assets::<Shader>::default();
        let _modules = [
            ("import package::absent::item;", "embedded://bevy_pbr/render/forward_io.wesl"),
            ("", "shaders/noise.wesl"),
            ("import super::absent::item;", "shaders/broken.wesl"),
        ]
        .map(|(source, path)| shaders.add(Shader::from_wesl(source, path)));
        let root = shaders.add(Shader::from_wesl(source, "shaders/root.wesl"));

        let modules = shaders.iter().map(|(id, shader)| (&shader.import_path, id)).collect();
        let server = app.world().resource();
        Search { shaders: &shaders, server, modules, known: default() }.is_missing(root.id())
    }

    #[test]
    fn an_import_may_name_an_item_a_module_or_a_folder() {
        for source in [
            "import bevy_pbr::render::forward_io::VertexOutput;",
            "import bevy_pbr::render::forward_io;",
            "import bevy_pbr::render;",
            "import super::noise::{fbm, turbulence};",
            "import package::shaders;",
            "import constants::MATERIAL_BIND_GROUP;",
            "@if(MESHLET) import bevy_pbr::meshlet::visibility_buffer_resolve::resolve_vertex_output;",
        ] {
            assert!(!is_missing(source), "{source}");
        }
    }

    #[test]
    fn a_misspelt_module_is_missing_even_if_it_is_bevys_or_is_imported_by_another() {
        for source in [
            "import bevy_pbr::forward_io::VertexOutput;",
            "import super::noises::fbm;",
            "import super::{noise, absent};",
            "import super::broken::item;",
        ] {
            assert!(is_missing(source), "{source}");
        }
    }
}
