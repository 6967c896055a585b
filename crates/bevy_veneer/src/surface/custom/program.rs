//! The code that one stage of a material can run: its entry points, and all that they name in the game's modules.
//!
//! Like the WESL compiler, it follows names from the entry points, so an unused import or function counts for nothing.
//! Unlike it, it takes every branch of a condition, since the answers must hold for all of a material's pipelines.

use bevy::{
    platform::collections::HashSet,
    shader::{Shader, ShaderImport},
};
use wgsl_parse::syntax::*;

use super::{
    module::{Item, Module, SyntaxError},
    syntax::{names_in, statements_in},
};
use crate::bevy_internals::is_library_module;

/// `StandardMaterial`'s own bindings are below this.
const BASE_BINDINGS: i64 = 31;
const MATERIAL_GROUP: i64 = bevy::pbr::MATERIAL_BIND_GROUP_INDEX as i64;

/// Why a shader cannot be analysed.
#[derive(Debug)]
pub(super) enum ReadError {
    Loading,
    Syntax(SyntaxError),
}

impl From<SyntaxError> for ReadError {
    fn from(error: SyntaxError) -> Self {
        Self::Syntax(error)
    }
}

/// The default stands for a stage without a shader of the game's.
#[derive(Default)]
pub(super) struct Program {
    /// The shader's own module comes first.
    modules: Vec<Module>,
    used: HashSet<Item>,
    /// Whether one of the game's modules is neither there nor loading. It may be unused under the pipeline's conditions.
    lacks_module: bool,
}

impl Program {
    /// `stage` is the attribute of the entry points. `find` gives one of the game's modules, if it exists.
    pub fn read<'a>(
        shader: &Shader,
        stage: &Attribute,
        mut find: impl FnMut(&ShaderImport) -> Result<Option<&'a Shader>, ReadError>,
    ) -> Result<Self, ReadError> {
        let root = Module::parse(shader)?;
        let mut queue: Vec<_> =
            root.entry_points(stage).map(|(_, function)| root.item(function.ident.to_string())).collect();
        let mut program = Self { modules: vec![root], ..Self::default() };

        while let Some(item) = queue.pop() {
            if !program.used.insert(item.clone()) {
                continue;
            }
            if program.module(&item.module).is_none() && !is_library_module(&item.module) {
                match find(&item.module)? {
                    Some(shader) => program.modules.push(Module::parse(shader)?),
                    None => program.lacks_module = true,
                }
            }

            let Some(module) = program.module(&item.module) else { continue };
            queue.extend(module.imports_of(&item.name));
            for name in module.declarations_of(&item.name).flat_map(names_in) {
                queue.extend(module.resolve(name));
            }
        }
        Ok(program)
    }

    pub fn root(&self) -> Option<&Module> {
        self.modules.first()
    }

    fn module(&self, path: &ShaderImport) -> Option<&Module> {
        self.modules.iter().find(|module| module.import_path == *path)
    }

    fn used_declarations(&self) -> impl Iterator<Item = (&Module, &GlobalDeclaration)> {
        let items = self.used.iter().filter_map(|item| Some((self.module(&item.module)?, &item.name)));
        items.flat_map(|(module, name)| {
            module.declarations_of(name).map(move |declaration| (module, declaration))
        })
    }

    pub fn uses(&self, package: &str, name: &str) -> bool {
        self.used.iter().any(|item| item.is(package, name))
    }

    /// Whether it assigns to a member `instance_index`, as a vertex shader does to pass the instance on.
    pub fn sets_instance_index(&self) -> bool {
        let is_assignment = |statement: &StatementNode| {
            let Statement::Assignment(assignment) = statement.node() else { return false };
            matches!(assignment.lhs.node(), Expression::NamedComponent(member) if *member.component.name() == "instance_index")
        };
        self.used_declarations().any(|(_, declaration)| {
            let GlobalDeclaration::Function(function) = declaration else { return false };
            statements_in(&function.body).into_iter().any(is_assignment)
        })
    }

    /// Whether it may read a binding of `StandardMaterial`, directly or through one of Bevy's modules. A wrong `true`
    /// only costs bindings, but a wrong `false` makes an invalid pipeline, so whatever is unknown counts.
    pub fn reads_base(&self) -> bool {
        const MODULES: [&str; 2] = ["bevy_pbr::render::pbr_bindings", "bevy_pbr::render::parallax_mapping"];
        let is_bevys_reader = |item: &Item| {
            item.is("bevy_pbr", "get_forward_decal_info")
                || matches!(&item.module, ShaderImport::Custom(module) if MODULES.contains(&module.as_str()))
        };
        self.lacks_module
            || self.used.iter().any(is_bevys_reader)
            || self.used_declarations().any(|(module, declaration)| may_be_base_binding(module, declaration))
    }

    /// Whether a type in the shader's own module is one of Bevy's `VertexOutput`s, under every condition.
    pub fn is_vertex_output(&self, name: &TypeExpression) -> bool {
        let definitions = self.definitions(name);
        !definitions.is_empty() && definitions.iter().all(|item| item.is("bevy_pbr", "VertexOutput"))
    }

    /// The members of a type in the shader's own module, if it is a struct of the game's under every condition.
    pub fn members_of(&self, name: &TypeExpression) -> Option<Vec<&StructMemberNode>> {
        let mut members = Vec::new();
        for item in self.definitions(name) {
            let module = self.module(&item.module)?;
            for global in &module.globals {
                if let GlobalDeclaration::Struct(structure) = global.node.node()
                    && *structure.ident.name() == item.name
                {
                    members.extend(&structure.members);
                }
            }
        }
        (!members.is_empty()).then_some(members)
    }

    /// Follows a type in the shader's own module through aliases and imports, to the game's structs and to items in
    /// modules that were not read.
    fn definitions(&self, name: &TypeExpression) -> Vec<Item> {
        let mut queue = self.root().map_or(Vec::new(), |root| root.resolve(name));
        let mut visited = HashSet::new();
        let mut definitions = Vec::new();
        while let Some(item) = queue.pop() {
            if !visited.insert(item.clone()) {
                continue;
            }
            let Some(module) = self.module(&item.module) else {
                definitions.push(item);
                continue;
            };

            queue.extend(module.imports_of(&item.name));
            for declaration in module.declarations_of(&item.name) {
                match declaration {
                    GlobalDeclaration::TypeAlias(alias) => queue.extend(module.resolve(&alias.ty)),
                    _ => definitions.push(item.clone()),
                }
            }
        }
        definitions
    }
}

fn may_be_base_binding(module: &Module, declaration: &GlobalDeclaration) -> bool {
    let GlobalDeclaration::Declaration(variable) = declaration else { return false };
    let mut may_be_in_group = false;
    let mut may_be_low = false;
    for attribute in &variable.attributes {
        match attribute.node() {
            Attribute::Group(group) => {
                may_be_in_group = integer_value(module, group).is_none_or(|group| group == MATERIAL_GROUP);
            }
            Attribute::Binding(binding) => {
                may_be_low = integer_value(module, binding).is_none_or(|binding| binding < BASE_BINDINGS);
            }
            _ => {}
        }
    }
    may_be_in_group && may_be_low
}

/// The value of an integer literal, or of a constant in the same module that is set to one.
fn integer_value(module: &Module, expression: &ExpressionNode) -> Option<i64> {
    let expression = expression.node();
    if let Expression::TypeOrIdentifier(TypeExpression { path: None, ident, .. }) = expression {
        let name = ident.to_string();
        let declarations: Vec<_> = module.declarations_of(&name).collect();
        let [GlobalDeclaration::Declaration(constant)] = declarations[..] else { return None };
        return literal_value(constant.initializer.as_ref()?.node());
    }
    literal_value(expression)
}

fn literal_value(expression: &Expression) -> Option<i64> {
    match *expression {
        Expression::Literal(LiteralExpression::AbstractInt(value)) => Some(value),
        Expression::Literal(LiteralExpression::I32(value)) => Some(value.into()),
        Expression::Literal(LiteralExpression::U32(value)) => Some(value.into()),
        _ => None,
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    /// Reads a fragment shader that lies in one folder with `modules`, which are names and sources.
    pub fn read(source: &str, modules: &[(&str, &'static str)]) -> Result<Program, ReadError> {
        let modules: Vec<_> = modules
            .iter()
            .map(|&(name, source)| Shader::from_wesl(source, format!("shaders/{name}.wesl")))
            .collect();
        let shader = Shader::from_wesl(source.to_owned(), "shaders/main.wesl");
        Program::read(&shader, &Attribute::Fragment, |path| {
            Ok(modules.iter().find(|module| module.import_path == *path))
        })
    }

    #[test]
    fn a_call_counts_however_it_is_spelt_and_wherever_it_is_nested() {
        let light = "import bevy_pbr::render::pbr_functions::apply_pbr_lighting; import super::main::f; \
                     fn light() { apply_pbr_lighting(); f(); }";
        for source in [
            "import bevy_pbr::render::pbr_functions::apply_pbr_lighting as lit; @fragment fn f() { lit(); }",
            "import bevy_pbr::render::pbr_functions as p; @fragment fn f() { let a = -(p::apply_pbr_lighting()).x; }",
            "@fragment fn f() { loop { if a {} else { b[0] = bevy_pbr::render::pbr_functions::apply_pbr_lighting(); } } }",
            "import super::light::light; @if(A) { @fragment fn f() { @if(B) { light(); } } }",
            "@fragment fn f() { g(); } fn g() { switch a { default { return package::shaders::light::light(); } } }",
            "import super::light::apply_pbr_lighting; @fragment fn f() { apply_pbr_lighting(); }",
        ] {
            let program = read(source, &[("light", light)]).unwrap();
            assert!(program.uses("bevy_pbr", "apply_pbr_lighting"), "{source}");
        }
    }

    #[test]
    fn a_comment_an_unused_import_another_stage_and_a_namesake_are_not_calls() {
        let import = "import bevy_pbr::render::pbr_functions::apply_pbr_lighting;";
        for source in [
            format!("{import} @fragment fn f() {{ /* apply_pbr_lighting(); */ }}"),
            format!("{import} @fragment fn f() {{}} fn unused() {{ apply_pbr_lighting(); }}"),
            format!("{import} @fragment fn f() {{}} @vertex fn v() {{ apply_pbr_lighting(); }}"),
            "@fragment fn f() { apply_pbr_lighting(); } fn apply_pbr_lighting() {}".to_owned(),
        ] {
            assert!(!read(&source, &[]).unwrap().uses("bevy_pbr", "apply_pbr_lighting"), "{source}");
        }
    }

    #[test]
    fn the_base_is_read_through_bevys_modules_or_a_low_binding_or_a_module_that_is_not_there() {
        for (declarations, name, expected) in [
            ("import bevy_pbr::render::pbr_bindings::material as m;", "m", true),
            ("import bevy_pbr::render::pbr_bindings::material;", "1", false),
            ("", "bevy_pbr::render::parallax_mapping::parallaxed_uv()", true),
            ("@group(constants::MATERIAL_BIND_GROUP) @binding(1) var a: sampler;", "a", true),
            ("@binding(30u) @group(3) var a: sampler;", "a", true),
            ("@group(constants::MATERIAL_BIND_GROUP) @binding(100) var a: sampler;", "a", false),
            ("const N = 100; @group(3) @binding(N) var a: sampler;", "a", false),
            ("const N = 100; @group(3) @binding(N - 99) var a: sampler;", "a", true),
            ("@group(0) @binding(1) var a: sampler;", "a", false),
            ("import super::absent::a;", "a", true),
            ("import super::absent::a;", "constants::N", false),
        ] {
            let source = format!("{declarations} @fragment fn f() {{ _ = {name}; }}");
            assert_eq!(read(&source, &[]).unwrap().reads_base(), expected, "{source}");
        }
    }

    #[test]
    fn the_instance_is_passed_on_by_an_assignment_and_not_by_a_comparison() {
        let sets =
            |body| read(&format!("@fragment fn f() {{ {body}\n}}"), &[]).unwrap().sets_instance_index();
        assert!(sets("@if(A) out\n.instance_index /* */ = 1;"));
        assert!(!sets("let same = out.instance_index == 1; // out.instance_index = 1;"));
    }

    #[test]
    fn a_syntax_error_in_an_imported_module_names_that_file() {
        let source = "@fragment fn f() { super::old::g(); }";
        let error = read(source, &[("old", "#define_import_path old")]).err();
        assert!(
            matches!(&error, Some(ReadError::Syntax(error)) if error.file == "shaders/old.wesl"),
            "{error:?}"
        );
    }
}
