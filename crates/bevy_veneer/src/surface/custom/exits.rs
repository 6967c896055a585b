//! Rewrites the exits of a game's fragment shader, so that the plugin's discards come after all of its derivatives.
//!
//! `return color;` becomes `{{ let veneer_result: vec4f = color; finish(); return veneer_result; }}`. WESL removes the
//! outer braces if the statement has an `@if`, and the inner ones then keep the name to themselves. `discards.wesl` has
//! the reason for it all.

use wgsl_parse::{
    lexer::Token,
    syntax::{Attribute, Statement},
};

use super::{module::Module, source_editor::SourceEditor, syntax::statements_in};

/// A shader that has been rewritten must be compiled with this.
pub(super) const SHADER_DEF: &str = "VENEER_DISCARDS_ON_RETURN";

const FINISH: &str = "bevy_veneer::surface::discards::finish();";

/// `editor` must hold the text of `module`.
pub(super) fn discard_on_return(module: &Module, editor: &mut SourceEditor) -> Option<()> {
    for (global, function) in module.entry_points(&Attribute::Fragment) {
        for statement in statements_in(&function.body) {
            if !matches!(statement.node(), Statement::Return(_)) {
                continue;
            }
            let span = statement.span();
            let keyword = editor.find(span, &Token::KwReturn)?;
            if let Some(result_type) = &function.return_type {
                // Without the type, `vec4(1, 0, 0, 1)` would become a vector of integers.
                editor.replace(keyword, ["{{ let veneer_result: ", &result_type.to_string(), " = "].concat());
                editor.insert(span.end, [" ", FINISH, " return veneer_result; }}"].concat());
            } else {
                editor.insert(keyword.start, ["{ ", FINISH, " "].concat());
                editor.insert(span.end, " }".to_owned());
            }
        }

        // A function without a result also returns at its end.
        if function.return_type.is_none() {
            let body = editor.function_spans(global.node.span())?.body;
            editor.insert(body.end, FINISH.to_owned());
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use bevy::shader::Shader;

    use super::*;

    /// The rewritten source, which must parse.
    fn rewritten(source: &'static str) -> String {
        let module = Module::parse(&Shader::from_wesl(source, "main.wesl")).unwrap();
        let mut editor = SourceEditor::new(source);
        discard_on_return(&module, &mut editor).unwrap();
        let rewritten = editor.finish();
        assert!(wgsl_parse::parse_str(&rewritten).is_ok(), "{rewritten}");
        rewritten.replace(FINISH, "finish();")
    }

    fn exit(result_type: &str, value: &str) -> String {
        ["{{ let veneer_result: ", result_type, " = ", value, "; finish(); return veneer_result; }}"].concat()
    }

    #[test]
    fn every_return_of_an_entry_point_discards_after_its_value_is_computed() {
        let source = "@fragment fn f() -> @location(constants::N) vec4<f32> { for (;;) { if a { return(b); } } \
                      returned(); /* return d; */ return // ;\n c; } fn g() { return; }";
        let expected = source
            .replace("return(b);", &exit("vec4<f32>", "(b)"))
            .replace("return // ;\n c;", &exit("vec4<f32>", " // ;\n c"));
        assert_eq!(rewritten(source), expected);
    }

    #[test]
    fn an_entry_point_without_a_result_discards_at_its_end_too() {
        assert_eq!(
            rewritten("@fragment fn f() { if a { return; } return;}"),
            "@fragment fn f() { if a { { finish(); return; } } { finish(); return; }finish();}"
        );
    }

    #[test]
    fn a_conditional_exit_keeps_its_condition_and_has_the_type_of_its_own_entry_point() {
        let source = "@if(A) @fragment fn f() -> io::Out { @if(B) return a; @else return b; } \
                      @else { @fragment fn f() -> Other { return c; } }";
        let expected = source
            .replace("return a;", &exit("io::Out", " a"))
            .replace("return b;", &exit("io::Out", " b"))
            .replace("return c;", &exit("Other", " c"));
        assert_eq!(rewritten(source), expected);
    }
}
