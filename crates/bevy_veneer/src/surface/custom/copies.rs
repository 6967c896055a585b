//! The plugin's copies of a game's fragment shaders.

use bevy::{
    prelude::*,
    shader::{ShaderImport, Source},
};
use wgsl_parse::syntax::Attribute;

use super::{
    entry_point::{self, adapt_entry_points, can_be_adapted},
    exits::{self, discard_on_return},
    program::Program,
    source_editor::SourceEditor,
};

/// A copy that takes the plugin's varyings, and discards the plugin's holes as it returns.
pub(super) fn with_our_varyings(shader: &Shader, program: &Program) -> Option<Shader> {
    if !can_be_adapted(program) {
        return None;
    }
    let mut editor = editor_for(shader)?;
    adapt_entry_points(program, &mut editor)?;
    finish_copy(shader, program, editor)
}

/// A copy that keeps Bevy's varyings, and discards the plugin's holes as it returns.
pub(super) fn with_late_discards(shader: &Shader, program: &Program) -> Option<Shader> {
    program.root()?.entry_points(&Attribute::Fragment).next()?;
    finish_copy(shader, program, editor_for(shader)?)
}

/// Only WESL can call the plugin's functions.
fn editor_for(shader: &Shader) -> Option<SourceEditor<'_>> {
    let Source::Wesl(source) = &shader.source else { return None };
    Some(SourceEditor::new(source))
}

fn finish_copy(shader: &Shader, program: &Program, mut editor: SourceEditor) -> Option<Shader> {
    discard_on_return(program.root()?, &mut editor)?;

    let mut copy = Shader { source: Source::Wesl(editor.finish().into()), ..shader.clone() };
    copy.path += " (adapted by bevy_veneer)";
    copy.shader_defs.push(exits::SHADER_DEF.into());
    // Bevy collects the shader defs that its modules carry along this list, and not along inline paths.
    copy.imports.push(ShaderImport::Custom(entry_point::MODULE.to_owned()));
    Some(copy)
}

/// Stores `copy` under `handle`, with a module name of its own.
///
/// Bevy compiles whichever shader last took a name, so the original's would put the copy in its place. The copy stays in
/// the original's folder, where `super::` means the same.
pub(super) fn store_copy(mut copy: Shader, handle: &Handle<Shader>, assets: &mut Assets<Shader>) {
    let (ShaderImport::AssetPath(name) | ShaderImport::Custom(name)) = &mut copy.import_path;
    if let AssetId::Index { index, .. } = handle.id() {
        *name += &format!("_adapted_{}", index.to_bits());
    }
    // The handle keeps its index valid, so this cannot fail.
    _ = assets.insert(handle, copy);
}

#[cfg(test)]
mod tests {
    use super::{super::program::tests::read, *};

    #[test]
    fn each_copy_is_a_module_of_its_own_beside_the_original() {
        let source = "@fragment fn f(in: bevy_pbr::render::forward_io::VertexOutput) {}";
        let shader = Shader::from_wesl(source, "shaders/main.wesl");
        let program = read(source, &[]).unwrap();
        let mut assets = Assets::<Shader>::default();

        let [first, second] = [with_our_varyings, with_late_discards].map(|make_copy| {
            let handle = assets.reserve_handle();
            store_copy(make_copy(&shader, &program).unwrap(), &handle, &mut assets);
            assets.get(&handle).unwrap().import_path.clone()
        });
        assert_ne!(first, second);
        for name in [first, second] {
            assert!(
                matches!(&name, ShaderImport::AssetPath(path) if path.starts_with("/shaders/main_")),
                "{name:?}"
            );
        }
    }

    #[test]
    fn plain_wgsl_is_not_copied() {
        let shader = Shader::from_wgsl("@fragment fn f() {}", "shaders/main.wgsl");
        let program = Program::read(&shader, &Attribute::Fragment, |_| Ok(None)).unwrap();
        assert!(
            with_our_varyings(&shader, &program).is_none() && with_late_discards(&shader, &program).is_none()
        );
    }
}
