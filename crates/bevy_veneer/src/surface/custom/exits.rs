//! Rewriting the exits of a game's fragment shader, so that the plugin's discards come after all of its derivatives.
//!
//! `return color;` becomes `{ let veneer_result: vec4f = color; finish(); return veneer_result; }`, on the same line.
//! `discards.wgsl` has the reason.

use super::entry_point::{Signature, closing_bracket, is_in_word, rewrite_entry_points};

/// A shader that has been rewritten must be compiled with this.
pub(super) const SHADER_DEF: &str = "VENEER_DISCARDS_ON_RETURN";

const FINISH: &str = "bevy_veneer::discards::finish();";

/// It gives `None` where `#ifdef`s hide an entry point's exits. Such a shader discards at once.
pub(super) fn discard_on_return(source: &str) -> Option<String> {
    rewrite_entry_points(source, rewrite_exits)
}

/// `code` starts with the function.
fn rewrite_exits(code: &str) -> Option<String> {
    let Signature { close, body, .. } = Signature::find(code)?;
    let output = &code[close + 1..body];
    if output.contains("#if") || code.matches('{').count() != code.matches('}').count() {
        return None;
    }
    let result_type = result_type(output);
    let end = closing_bracket(code, body, ['{', '}'])?;

    let mut rewritten = code[..body].to_owned();
    let mut rest = &code[body..end];
    while let Some((before, after)) = split_at_return(rest) {
        let (value, after) = after.split_once(';')?;
        if value.matches("#if").count() != value.matches("#endif").count() {
            return None;
        }

        rewritten += before;
        rewritten += &match &result_type {
            // Without the type, `vec4(1, 0, 0, 1)` would become a vector of integers.
            Some(name) => format!("{{ let veneer_result: {name} ={value}; {FINISH} return veneer_result; }}"),
            None => format!("{{ {FINISH} return{value}; }}"),
        };
        rest = after;
    }
    rewritten += rest;

    // A function without a result also returns at its end.
    if result_type.is_none() {
        rewritten += FINISH;
    }
    Some(rewritten + &code[end..])
}

/// `output` is all between the parameters and the body, such as `-> @location(0) vec4f`.
fn result_type(output: &str) -> Option<String> {
    let (_, declared) = output.split_once("->")?;
    let after_attributes = declared.rsplit(')').next()?;
    Some(after_attributes.split_whitespace().collect())
}

/// The code before and after the first `return` keyword.
fn split_at_return(code: &str) -> Option<(&str, &str)> {
    code.match_indices("return")
        .map(|(at, word)| (&code[..at], &code[at + word.len()..]))
        .find(|(before, after)| !before.ends_with(is_in_word) && !after.starts_with(is_in_word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_return_of_an_entry_point_discards_after_its_value_is_computed() {
        let source = "@fragment fn f() -> @location(#{N}) vec4<f32> { if a { return(b); } returned(); return c; } \
                      fn g() { return; }";
        let exit =
            |value| format!("{{ let veneer_result: vec4<f32> ={value}; {FINISH} return veneer_result; }}");
        let expected = source.replace("return(b);", &exit("(b)")).replace("return c;", &exit(" c"));
        assert_eq!(discard_on_return(source).unwrap().trim(), expected);
    }

    #[test]
    fn an_entry_point_without_a_result_discards_at_its_end_too() {
        assert_eq!(
            discard_on_return("@fragment fn f() { if a { return; } }").unwrap().trim(),
            format!("@fragment fn f() {{ if a {{ {{ {FINISH} return; }} }} {FINISH}}}")
        );
    }

    #[test]
    fn exits_that_depend_on_shader_defs_are_left_alone() {
        for source in [
            "@fragment fn f()\n#ifdef A\n-> Out\n#endif\n{ }",
            "@fragment fn f() -> Out { return\n#ifdef A\na;\n#else\nb;\n#endif\n}",
            "@fragment fn f() { if a {\n#ifdef A\n}\n#else\n}\n#endif\nreturn; }",
        ] {
            assert_eq!(discard_on_return(source), None, "{source}");
        }
    }
}
