//! Finding the pipelines that wait for a shader which is not coming, so that nothing waits for them in turn.
//!
//! Assumes: Bevy retries such a pipeline in every frame, a shader is imported by its `import_path`, and the modules whose
//! names start with `bevy_` are all loaded by their plugins.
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

        // This ends a circle of imports.
        self.known.insert(id, false);
        let is_missing = shader.imports.iter().any(|import| match (self.modules.get(import), import) {
            (Some(&module), _) => self.is_missing(module),
            (None, ShaderImport::Custom(name)) => !name.starts_with("bevy_"),
            (None, ShaderImport::AssetPath(_)) => !self.server.dependency_load_state(id).is_loading(),
        });
        self.known.insert(id, is_missing);
        is_missing
    }
}
