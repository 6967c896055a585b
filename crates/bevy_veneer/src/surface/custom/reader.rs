//! Finds the files of a material's shaders among the assets, and remembers which ones its analysis depends on.

use bevy::{prelude::*, shader::ShaderImport};
use wgsl_parse::syntax::Attribute;

use super::program::{Program, ReadError};
use crate::bevy_internals::is_module_loading;

/// What must not change for an analysis to stay right.
#[derive(Default)]
pub(super) struct Dependencies {
    files: Vec<AssetId<Shader>>,
    /// A game can add a module at any time, so nothing waits for these.
    absent_modules: Vec<ShaderImport>,
}

impl Dependencies {
    pub fn contains(&self, file: AssetId<Shader>, assets: &Assets<Shader>) -> bool {
        self.files.contains(&file)
            || assets.get(file).is_some_and(|shader| self.absent_modules.contains(&shader.import_path))
    }
}

pub(super) struct Reader<'a> {
    pub server: &'a AssetServer,
    pub assets: &'a Assets<Shader>,
    pub dependencies: Dependencies,
}

impl<'a> Reader<'a> {
    /// `stage` is the attribute of the entry points. Bevy itself reports a file or a module that it cannot find.
    pub fn read(&mut self, file: Option<&Handle<Shader>>, stage: &Attribute) -> Result<Program, ReadError> {
        let Some(file) = file else { return Ok(Program::default()) };
        self.dependencies.files.push(file.id());

        let assets = self.assets;
        match assets.get(file) {
            Some(shader) => Program::read(shader, stage, |import| self.find_module(import)),
            None if self.server.load_state(file).is_failed() => Ok(Program::default()),
            None => Err(ReadError::Loading),
        }
    }

    fn find_module(&mut self, import: &ShaderImport) -> Result<Option<&'a Shader>, ReadError> {
        if let Some((file, module)) = self.assets.iter().find(|(_, module)| module.import_path == *import) {
            self.dependencies.files.push(file);
            return Ok(Some(module));
        }
        if is_module_loading(self.server, import) {
            return Err(ReadError::Loading);
        }
        self.dependencies.absent_modules.push(import.clone());
        Ok(None)
    }
}
