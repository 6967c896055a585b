//! Rewriting the entry points of a game's fragment shader, so that they take the plugin's varyings.
//!
//! `fn fragment(in: VertexOutput) -> … {` becomes
//! `fn fragment(veneer_in: Varyings, @builtin(front_facing) …) -> … { let in = enter(veneer_in, …);`.
//! No line moves, so the compiler's errors name the lines of the game's own file.

use std::ops::Range;

const FRONT_FACING: &str = "@builtin(front_facing)";

/// Removes the comments, and keeps their line breaks.
pub(super) fn without_comments(source: &str) -> String {
    let (mut code, mut depth, mut is_line_comment) = (String::new(), 0_u32, false);
    let mut letters = source.chars().peekable();
    while let Some(letter) = letters.next() {
        match (letter, letters.peek()) {
            ('\n', _) => {
                is_line_comment = false;
                code.push(letter);
            }
            _ if is_line_comment => {}
            ('/', Some('*')) => (depth, _) = (depth + 1, letters.next()),
            ('*', Some('/')) if depth > 0 => {
                (depth, _) = (depth - 1, letters.next());
                code.push(' ');
            }
            _ if depth > 0 => {}
            // The address in an import, such as "embedded://game/noise.wgsl", is no comment.
            ('/', Some('/'))
                if code.rsplit('\n').next().is_some_and(|line| line.matches('"').count() % 2 == 0) =>
            {
                is_line_comment = true
            }
            _ => code.push(letter),
        }
    }
    code
}

/// Passes each fragment entry point through `rewrite`, as the text from after its attribute up to the next one. It
/// gives `None` if there is none, or if `rewrite` does for any.
pub(super) fn rewrite_entry_points(source: &str, rewrite: fn(&str) -> Option<String>) -> Option<String> {
    // The copy must not take the original's place among the modules.
    let code: String = without_comments(source)
        .lines()
        .flat_map(|line| [if line.contains("#define_import_path") { "" } else { line }, "\n"])
        .collect();

    let (start, functions) = code.split_once("@fragment")?;
    let mut rewritten = start.to_owned();
    for function in functions.split("@fragment") {
        rewritten += "@fragment";
        rewritten += &rewrite(function)?;
    }
    Some(rewritten)
}

/// It gives `None` unless every fragment entry point takes a `VertexOutput`, and no other varying.
pub(super) fn adapt_entry_points(source: &str) -> Option<String> {
    rewrite_entry_points(source, adapt_function)
}

/// The places of a function's punctuation.
pub(super) struct Signature {
    /// The parenthesis before the parameters.
    pub open: usize,
    /// The parenthesis after them.
    pub close: usize,
    /// The brace that opens the body.
    pub body: usize,
}

impl Signature {
    /// That of the first function in `code`.
    pub fn find(code: &str) -> Option<Self> {
        let start = code.find("fn ")?;
        let open = start + code[start..].find('(')?;
        let close = closing_bracket(code, open, ['(', ')'])?;
        // `#{` starts the name of a shader def.
        let (body, _) = code.match_indices('{').find(|&(at, _)| at > close && !code[..at].ends_with('#'))?;
        Some(Self { open, close, body })
    }
}

/// The place of the bracket that closes the one at `start`.
pub(super) fn closing_bracket(code: &str, start: usize, [opening, closing]: [char; 2]) -> Option<usize> {
    let mut depth = 0;
    let length = code[start..].find(|letter| {
        depth += i32::from(letter == opening) - i32::from(letter == closing);
        depth == 0
    })?;
    Some(start + length)
}

pub(super) fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// `code` starts with the function.
fn adapt_function(code: &str) -> Option<String> {
    let Signature { open, close, body } = Signature::find(code)?;
    let parameters = &code[open..close];
    if parameters.contains("@location") {
        return None;
    }
    let (input, name) = vertex_output_parameter(parameters)?;
    let (added, is_front) = match parameters.split_once(FRONT_FACING) {
        Some((_, rest)) => (String::new(), rest.split(':').next()?.trim()),
        None => (format!(", {FRONT_FACING} veneer_is_front: bool"), "veneer_is_front"),
    };
    Some(format!(
        "{}veneer_in: bevy_veneer::varyings::Varyings{added}{} let {name} = bevy_veneer::custom_material::enter(veneer_in, {is_front});{}",
        &code[..open + input.start],
        &code[open + input.end..=body],
        &code[body + 1..],
    ))
}

/// The place and the name of the one parameter whose type is `VertexOutput`.
fn vertex_output_parameter(parameters: &str) -> Option<(Range<usize>, &str)> {
    const TYPE: &str = "VertexOutput";
    let [(at, _)] = parameters.match_indices(TYPE).collect::<Vec<_>>()[..] else { return None };
    let (mut before, end) = (&parameters[..at], at + TYPE.len());
    if parameters[end..].starts_with(is_in_word) {
        return None;
    }
    while let Some(path) = before.strip_suffix("::") {
        before = path.trim_end_matches(is_in_word);
    }
    let through_name = before.trim_end().strip_suffix(':')?.trim_end();
    let start = through_name.trim_end_matches(is_in_word).len();
    Some((start..end, &through_name[start..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    const VARYINGS: &str = "veneer_in: bevy_veneer::varyings::Varyings";
    const ENTER: &str = "bevy_veneer::custom_material::enter(veneer_in,";

    #[test]
    fn an_entry_point_is_adapted_however_it_is_written() {
        let bare = "@fragment fn f(mesh:forward_io::VertexOutput) -> @location(#{N}) vec4f { go(); }";
        assert_eq!(
            adapt_entry_points(bare).unwrap().trim(),
            format!(
                "@fragment fn f({VARYINGS}, {FRONT_FACING} veneer_is_front: bool) -> @location(#{{N}}) vec4f \
                 {{ let mesh = {ENTER} veneer_is_front); go(); }}"
            )
        );
        let spread = "#define_import_path game\n// @fragment\n@fragment\r\nfn f(\n  @builtin(front_facing) facing: bool, \
                      /* (é /* ) */ */\n  in : VertexOutput,\n) {\n}";
        let adapted = adapt_entry_points(spread).unwrap();
        assert!(adapted.contains(&format!("  {VARYINGS},\n) {{ let in = {ENTER} facing);\n")), "{adapted}");
        assert!(adapted.lines().count() == spread.lines().count() && !adapted.contains("game"));
    }

    #[test]
    fn an_entry_point_with_other_varyings_is_left_alone() {
        for source in [
            "@fragment fn f(@location(2) uv: vec2f) {}",
            "@fragment fn f(in: MyVertexOutput) {}",
            "@fragment fn f(in: VertexOutputs) {}",
            "@fragment fn f(in: VertexOutput, @location(9) more: f32) {}",
            "@fragment fn f(in: VertexOutput) {} @fragment fn g() {}",
            "@fragment fn f(in: VertexOutput",
            "fn helper(in: VertexOutput) {}",
        ] {
            assert_eq!(adapt_entry_points(source), None, "{source}");
        }
    }

    #[test]
    fn an_address_in_an_import_is_not_a_comment() {
        assert_eq!(without_comments("#import \"a://b.wgsl\"::c // d"), "#import \"a://b.wgsl\"::c ");
    }
}
