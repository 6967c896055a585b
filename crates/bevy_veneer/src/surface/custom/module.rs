//! One parsed file of a game's shader, and what the names in it refer to.

use std::path::Path;

use bevy::shader::{Shader, ShaderImport, Source};
use wgsl_parse::{
    SyntaxNode,
    error::ErrorKind,
    lexer::{Lexer, Token},
    syntax::*,
};

use super::syntax::has_attribute;
use crate::bevy_internals::{import_of, module_path_of};

/// Something that a module declares or imports.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Item {
    pub module: ShaderImport,
    pub name: String,
}

impl Item {
    /// Whether it is `name`, in any module of `package`. Modules can pass on each other's items.
    pub fn is(&self, package: &str, name: &str) -> bool {
        self.name == name
            && matches!(&self.module, ShaderImport::Custom(path) if path.split("::").next() == Some(package))
    }
}

/// A file that Bevy cannot compile either.
#[derive(Debug)]
pub(super) struct SyntaxError {
    pub file: String,
    /// It completes a sentence about the file.
    pub cause: String,
    pub hint: String,
}

/// A declaration at the top of a module, or in a conditional block there.
pub(super) struct Global {
    pub node: GlobalDeclarationNode,
    pub is_conditional: bool,
}

/// A name that an `import` statement brings into a module.
struct ImportedName {
    alias: String,
    /// The path before the name.
    path: ModulePath,
    name: String,
}

/// It holds every branch of every condition, so one name can have several meanings.
pub(super) struct Module {
    pub import_path: ShaderImport,
    path: ModulePath,
    imports: Vec<ImportedName>,
    pub globals: Vec<Global>,
}

impl Module {
    /// SPIR-V gives an empty module.
    pub fn parse(shader: &Shader) -> Result<Self, SyntaxError> {
        let syntax = match &shader.source {
            Source::Wesl(text) => parse_text(&shader.path, text)?,
            Source::Wgsl(text) => parse_plain_text(&shader.path, text)?,
            Source::SpirV(_) => TranslationUnit::new(),
        };

        let path = module_path_of(&shader.import_path);
        let mut module =
            Self { import_path: import_of(&path), path, imports: Vec::new(), globals: Vec::new() };
        for statement in &syntax.imports {
            let path = statement.path.as_ref().map(|path| module.path.join_path(path));
            module.add_imports(path, &statement.content);
        }
        module.add_globals(syntax.global_declarations, false);
        Ok(module)
    }

    /// `path` is `None` at the start of `import {a::b, c::d};`.
    fn add_imports(&mut self, path: Option<ModulePath>, content: &ImportContent) {
        match content {
            ImportContent::Item(item) => {
                let alias = item.rename.as_ref().unwrap_or(&item.ident).to_string();
                self.imports.extend(path.map(|path| ImportedName {
                    alias,
                    path,
                    name: item.ident.to_string(),
                }));
            }
            ImportContent::Collection(imports) => {
                for import in imports {
                    let mut parts = import.path.iter().cloned();
                    let start = path.clone().or_else(|| {
                        parts.next().map(|package| ModulePath::new(PathOrigin::Package(package), Vec::new()))
                    });
                    self.add_imports(start.map(|start| start.join(parts)), &import.content);
                }
            }
        }
    }

    fn add_globals(&mut self, nodes: Vec<GlobalDeclarationNode>, is_in_conditional_block: bool) {
        for node in nodes {
            let is_conditional =
                is_in_conditional_block || has_attribute(node.attributes(), Attribute::is_condcomp);
            if let GlobalDeclaration::Compound(block) = node.node() {
                self.add_globals(block.body.clone(), is_conditional);
            } else {
                self.globals.push(Global { node, is_conditional });
            }
        }
    }

    /// The functions with the attribute `stage`.
    pub fn entry_points(&self, stage: &Attribute) -> impl Iterator<Item = (&Global, &Function)> {
        self.globals.iter().filter_map(move |global| {
            let GlobalDeclaration::Function(function) = global.node.node() else { return None };
            has_attribute(&function.attributes, |attribute| attribute == stage).then_some((global, function))
        })
    }

    pub fn item(&self, name: String) -> Item {
        Item { module: self.import_path.clone(), name }
    }

    pub fn declarations_of(&self, name: &str) -> impl Iterator<Item = &GlobalDeclaration> {
        let declarations = self.globals.iter().map(|global| global.node.node());
        declarations.filter(move |declaration| declaration.ident().is_some_and(|ident| *ident.name() == name))
    }

    /// The items that this module imports under the name `alias`.
    pub fn imports_of(&self, alias: &str) -> impl Iterator<Item = Item> {
        let imports = self.imports.iter().filter(move |import| import.alias == alias);
        imports.map(|import| Item { module: import_of(&import.path), name: import.name.clone() })
    }

    /// The items that `name` can refer to. There is none for a local variable or a built-in.
    pub fn resolve(&self, name: &TypeExpression) -> Vec<Item> {
        let ident = name.ident.to_string();
        let Some(path) = &name.path else {
            let mut items: Vec<_> = self.imports_of(&ident).collect();
            if self.declarations_of(&ident).next().is_some() {
                items.push(self.item(ident));
            }
            return items;
        };

        // A path starts with an imported module if there is one of that name, and otherwise with a package.
        let mut modules = Vec::new();
        if let PathOrigin::Package(first) = &path.origin {
            for import in self.imports.iter().filter(|import| import.alias == *first) {
                modules.push(import.path.clone().join([import.name.clone()]).join(path.components.clone()));
            }
        }
        if modules.is_empty() {
            modules.push(self.path.join_path(path));
        }
        modules.iter().map(|module| Item { module: import_of(module), name: ident.clone() }).collect()
    }
}

fn parse_text(file: &str, text: &str) -> Result<TranslationUnit, SyntaxError> {
    wgsl_parse::parse_str(text).map_err(|error| {
        let line = line_at(text, error.span.start);
        let rest = text.get(error.span.start..).unwrap_or_default();
        if rest.starts_with('#') {
            let directive = rest.split_inclusive('}').next().and_then(|rest| rest.split_whitespace().next());
            return SyntaxError {
                file: file.to_owned(),
                cause: format!("has `{}` in line {line}, which Bevy does not read", directive.unwrap_or("#")),
                hint: format!(
                    "Write `import a::b;` for `#import`, `@if(A)` for `#ifdef` and `constants::A` for `#{{A}}`, in a \
                     file named `{}`",
                    wesl_file_name(file)
                ),
            };
        }

        // The parser would go on to list every token that it had expected.
        let detail = match error.error {
            ErrorKind::UnexpectedToken { .. } => {
                format!("`{}` is not expected there", text.get(error.span.range()).unwrap_or_default())
            }
            ErrorKind::UnexpectedEof { .. } => "the file ends too early".to_owned(),
            other => other.to_string(),
        };
        SyntaxError {
            file: file.to_owned(),
            cause: format!("has a syntax error in line {line}: {detail}"),
            hint: "Correct the shader".to_owned(),
        }
    })
}

/// Bevy passes a `.wgsl` file on untouched, so it cannot have paths or conditions.
fn parse_plain_text(file: &str, text: &str) -> Result<TranslationUnit, SyntaxError> {
    let syntax = parse_text(file, text)?;

    let mut previous = None;
    for (start, token, _) in Lexer::new(text).flatten() {
        if token == Token::SymColonColon || (token == Token::KwIf && previous == Some(Token::SymAttr)) {
            return Err(SyntaxError {
                file: file.to_owned(),
                cause: format!("uses WESL in line {}, but is loaded as plain WGSL", line_at(text, start)),
                hint: format!("Name it `{}`, or create it with `Shader::from_wesl`", wesl_file_name(file)),
            });
        }
        previous = Some(token);
    }
    Ok(syntax)
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

fn wesl_file_name(file: &str) -> String {
    format!("{}.wesl", Path::new(file).file_stem().unwrap_or_default().display())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The full paths of what `name` can mean, in a file that starts with `imports`.
    fn meanings(file: &str, imports: &'static str, name: &str) -> Vec<String> {
        let module = Module::parse(&Shader::from_wesl(imports, file)).unwrap();
        let Ok(Expression::TypeOrIdentifier(name)) = name.parse::<Expression>() else { panic!("{name}") };
        let full_path = |item: Item| format!("{}::{}", module_path_of(&item.module), item.name);
        module.resolve(&name).into_iter().map(full_path).collect()
    }

    #[test]
    fn a_name_is_found_through_any_kind_of_import_or_path() {
        for (imports, name, expected) in [
            ("import a::b::c;", "c", "a::b::c"),
            ("import a::{b::{c as d}, e};", "d", "a::b::c"),
            ("import {a::b::c, d::e};", "c", "a::b::c"),
            ("import a::b as m;", "m::c::d", "a::b::c::d"),
            ("", "a::b::c", "a::b::c"),
            ("import super::noise::fbm;", "fbm", "package::shaders::noise::fbm"),
            ("import package::lib::noise;", "noise::fbm", "package::lib::noise::fbm"),
            ("", "super::super::noise::fbm", "package::noise::fbm"),
            ("@if(A) { fn own() {} }", "own", "package::shaders::toon::own"),
        ] {
            assert_eq!(meanings("shaders/toon.wesl", imports, name), [expected], "{imports}");
        }
    }

    #[test]
    fn in_an_embedded_file_the_package_is_its_crate() {
        let file = "embedded://game/shaders/toon.wesl";
        assert_eq!(meanings(file, "import package::noise::fbm;", "fbm"), ["game::noise::fbm"]);
        assert_eq!(meanings(file, "import bevy_pbr::a::b;", "b"), ["bevy_pbr::a::b"]);
    }

    #[test]
    fn a_name_has_a_meaning_for_each_conditional_import_and_none_for_a_comment() {
        let imports = "@if(A) import a::c; @else import b::c; // import d::c;";
        assert_eq!(meanings("toon.wesl", imports, "c"), ["a::c", "b::c"]);
        assert_eq!(meanings("toon.wesl", imports, "vec4"), [""; 0]);
    }

    #[test]
    fn a_file_that_bevy_cannot_read_gives_its_line_and_the_fix() {
        let wesl = |text| Shader::from_wesl(text, "shaders/toon.wesl");
        let wgsl = |text| Shader::from_wgsl(text, "shaders/toon.wgsl");
        for (shader, cause, hint) in [
            (wgsl("// é\n#import bevy_pbr::forward_io"), "`#import` in line 2", "named `toon.wesl`"),
            (wesl("@group(#{GROUP}) var a: f32;"), "`#{GROUP}` in line 1", "`constants::A`"),
            (wesl("import a::b\nfn f() {}"), "line 2: `fn` is not expected", "Correct"),
            (wesl("fn f() {"), "ends too early", "Correct"),
            (wesl("/* é"), "syntax error in line 1", "Correct"),
            (wgsl("\nimport a::b;"), "uses WESL in line 2", "Name it `toon.wesl`"),
            (wgsl("@if(A) fn f() {}"), "uses WESL in line 1", "`Shader::from_wesl`"),
        ] {
            let error = Module::parse(&shader).err().unwrap();
            assert!(error.cause.contains(cause) && error.hint.contains(hint), "{error:?}");
            assert_eq!(error.file, shader.path);
        }
        assert!(Module::parse(&wgsl("// #import a::b\nfn f() { if true {} }")).is_ok());
    }
}
