//! How Bevy names shader modules, and from which files it loads them.
//!
//! Assumes: `embedded://game/noise.wesl` is the module `game::noise`, and the asset `shaders/noise.wesl` is
//! `package::shaders::noise`. The shader defs are a module named `constants`, which has no file.
//!
//! Checked by: `a_module_has_the_name_that_bevy_gives_it`.

use bevy::{asset::AssetPath, prelude::*, shader::ShaderImport};
use wgsl_parse::syntax::{ModulePath, PathOrigin};

/// The path by which WESL code names the module.
pub(crate) fn module_path_of(import: &ShaderImport) -> ModulePath {
    match import {
        ShaderImport::AssetPath(path) => {
            let components = path.split('/').filter(|part| !part.is_empty()).map(str::to_owned);
            ModulePath::new(PathOrigin::Absolute, components.collect())
        }
        ShaderImport::Custom(name) => {
            let mut parts = name.split("::").map(str::to_owned);
            let package = parts.next().unwrap_or_default();
            ModulePath::new(PathOrigin::Package(package), parts.collect())
        }
    }
}

/// The `Shader::import_path` of the module at `path`, which must not be relative.
pub(crate) fn import_of(path: &ModulePath) -> ShaderImport {
    let PathOrigin::Package(packages) = &path.origin else {
        return ShaderImport::AssetPath(format!("/{}", path.components.join("/")));
    };

    // WESL calls a package `game/bevy_pbr` when it is imported from the package `game`.
    let mut name = packages.rsplit('/').next().unwrap_or_default().to_owned();
    for component in &path.components {
        name += "::";
        name += component;
    }
    ShaderImport::Custom(name)
}

/// Whether the module comes with the renderer or with the plugin, and so is not the game's.
pub(crate) fn is_library_module(import: &ShaderImport) -> bool {
    const PACKAGES: [&str; 5] = ["bevy_core_pipeline", "bevy_pbr", "bevy_render", "bevy_veneer", "constants"];
    let ShaderImport::Custom(name) = import else { return false };
    name.split("::").next().is_some_and(|package| PACKAGES.contains(&package))
}

/// Whether the module's file has been asked for, and is still on its way.
pub(crate) fn is_module_loading(server: &AssetServer, import: &ShaderImport) -> bool {
    let file = match import {
        ShaderImport::AssetPath(path) => format!("{}.wesl", path.trim_start_matches('/')),
        ShaderImport::Custom(name) => format!("embedded://{}.wesl", name.replace("::", "/")),
    };
    let Ok(file) = AssetPath::try_parse(&file) else { return false };
    server.get_path_ids(file).into_iter().any(|id| server.load_state(id).is_loading())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_module_has_the_name_that_bevy_gives_it() {
        for (file, name) in
            [("embedded://game/noise.wesl", "game::noise"), ("shaders/noise.wesl", "package::shaders::noise")]
        {
            let import = Shader::from_wesl("", file).import_path;
            let path = module_path_of(&import);
            assert_eq!(path.to_string(), name);
            assert_eq!(import_of(&path), import);
        }
    }
}
