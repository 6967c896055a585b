//! Rewrites the entry points of a game's fragment shader, so that they take the plugin's varyings.
//!
//! `fn fragment(in: VertexOutput) -> … {` becomes
//! `fn fragment(@builtin(front_facing) veneer_is_front: bool, veneer_in: Varyings) -> … { let in = enter(veneer_in, …);`.
//! Whatever is added for a conditional parameter has that parameter's condition.

use wgsl_parse::syntax::{Attribute, AttributeNode, BuiltinValue, FormalParameter, Function};

use super::{
    program::Program,
    source_editor::{FunctionSpans, SourceEditor},
    syntax::{has_attribute, parameter_conditions},
};

/// The module of `enter`.
pub(super) const MODULE: &str = "bevy_veneer::shaders::custom_material";

const VARYINGS: &str = "bevy_veneer::surface::varyings::Varyings";

/// What a parameter of an entry point receives.
#[derive(Clone, Copy, PartialEq)]
enum Input {
    VertexOutput,
    FrontFacing,
    /// Built-in values that can stay as they are.
    Builtins,
    /// Something that only Bevy's own varyings can give.
    Other,
}

/// Whether the fragment entry points take a `VertexOutput`, and no other varying. A conditional one may take none at all.
pub(super) fn can_be_adapted(program: &Program) -> bool {
    let Some(module) = program.root() else { return false };
    let mut has_vertex_output = false;
    for (global, function) in module.entry_points(&Attribute::Fragment) {
        let inputs = inputs_of(program, function);
        let takes_vertex_output = inputs.contains(&Input::VertexOutput);
        if inputs.contains(&Input::Other) || (!takes_vertex_output && !global.is_conditional) {
            return false;
        }
        has_vertex_output |= takes_vertex_output;
    }
    has_vertex_output
}

/// The program must pass [`can_be_adapted`], and `editor` must hold the text of its own module.
pub(super) fn adapt_entry_points(program: &Program, editor: &mut SourceEditor) -> Option<()> {
    for (global, function) in program.root()?.entry_points(&Attribute::Fragment) {
        let inputs = inputs_of(program, function);
        if inputs.contains(&Input::VertexOutput) {
            let spans = editor.function_spans(global.node.span())?;
            provide_front_facing(function, &inputs, &spans, editor);
            replace_vertex_outputs(function, &inputs, &spans, editor);
        }
    }
    Some(())
}

fn inputs_of(program: &Program, function: &Function) -> Vec<Input> {
    function.parameters.iter().map(|parameter| input_of(program, parameter)).collect()
}

fn input_of(program: &Program, parameter: &FormalParameter) -> Input {
    let is_front_facing = |attributes: &[AttributeNode]| {
        has_attribute(attributes, |it| *it == Attribute::Builtin(BuiltinValue::FrontFacing))
    };
    if is_front_facing(&parameter.attributes) {
        return Input::FrontFacing;
    }
    if has_attribute(&parameter.attributes, Attribute::is_builtin) {
        return Input::Builtins;
    }
    if program.is_vertex_output(&parameter.ty) {
        return Input::VertexOutput;
    }

    // A built-in value cannot be taken twice, and the adapted entry point takes these two.
    let is_free_builtin = |attribute: &Attribute| matches!(attribute, Attribute::Builtin(value) if !matches!(value, BuiltinValue::FrontFacing | BuiltinValue::Position));
    match program.members_of(&parameter.ty) {
        Some(members) if members.iter().all(|member| has_attribute(&member.attributes, is_free_builtin)) => {
            Input::Builtins
        }
        _ => Input::Other,
    }
}

/// Declares `veneer_is_front`: from the game's own parameter where there is one, and otherwise as a new parameter.
fn provide_front_facing(
    function: &Function,
    inputs: &[Input],
    spans: &FunctionSpans,
    editor: &mut SourceEditor,
) {
    let mut absences = Vec::new();
    let mut is_always_present = false;
    for ((parameter, condition), input) in
        function.parameters.iter().zip(parameter_conditions(function)).zip(inputs)
    {
        if *input != Input::FrontFacing {
            continue;
        }
        let statement = format!("let veneer_is_front = {};", parameter.ident);
        editor.insert(spans.body.start, format!(" {}{statement}", if_attribute(condition.as_deref())));
        match condition {
            Some(condition) => absences.push(format!("!({condition})")),
            None => is_always_present = true,
        }
    }

    // As the first parameter, it cannot come between an `@if` and its `@else`.
    if !is_always_present {
        let condition = (!absences.is_empty()).then(|| absences.join(" && "));
        let attribute = if_attribute(condition.as_deref());
        editor.insert(
            spans.parameters_start,
            format!("{attribute}@builtin(front_facing) veneer_is_front: bool, "),
        );
    }
}

fn replace_vertex_outputs(
    function: &Function,
    inputs: &[Input],
    spans: &FunctionSpans,
    editor: &mut SourceEditor,
) {
    let parameters = function.parameters.iter().zip(parameter_conditions(function)).zip(&spans.parameters);
    for (((parameter, condition), span), input) in parameters.zip(inputs) {
        if *input != Input::VertexOutput {
            continue;
        }
        let statement = format!("let {} = {MODULE}::enter(veneer_in, veneer_is_front);", parameter.ident);
        editor.replace(span.clone(), format!("veneer_in: {VARYINGS}"));
        editor.insert(spans.body.start, format!(" {}{statement}", if_attribute(condition.as_deref())));
    }
}

fn if_attribute(condition: Option<&str>) -> String {
    condition.map_or(String::new(), |condition| format!("@if({condition}) "))
}

#[cfg(test)]
mod tests {
    use super::{super::program::tests::read, *};

    const IMPORT: &str = "import bevy_pbr::render::forward_io::VertexOutput;";
    const FRONT: &str = "@builtin(front_facing) veneer_is_front: bool,";

    /// The adapted source, with the plugin's paths left out. It must parse, and have as many lines as before.
    fn adapted(source: &str) -> Option<String> {
        let program = read(source, &[("io", IMPORT)]).unwrap();
        if !can_be_adapted(&program) {
            return None;
        }
        let mut editor = SourceEditor::new(source);
        adapt_entry_points(&program, &mut editor).unwrap();
        let adapted = editor.finish();
        assert!(wgsl_parse::parse_str(&adapted).is_ok(), "{adapted}");
        assert_eq!(adapted.lines().count(), source.lines().count());
        Some(adapted.replace(VARYINGS, "Varyings").replace(&format!("{MODULE}::"), ""))
    }

    #[test]
    fn an_entry_point_takes_the_plugins_varyings_and_gets_its_vertex_output_from_them() {
        let source =
            format!("{IMPORT} @fragment fn f(mesh:VertexOutput) -> @location(constants::N) vec4f {{go();}}");
        let expected = format!(
            "{IMPORT} @fragment fn f({FRONT} veneer_in: Varyings) -> @location(constants::N) vec4f \
             {{ let mesh = enter(veneer_in, veneer_is_front);go();}}"
        );
        assert_eq!(adapted(&source), Some(expected));
    }

    #[test]
    fn comments_and_line_breaks_stay_where_they_are() {
        let source = format!(
            "{IMPORT}\n// @fragment fn g(\n@fragment\r\nfn f( /* (é: /* ) */ {{ */\n  @builtin(front_facing) facing: bool,\n  \
             in :\n VertexOutput, // last\n) {{\n}}"
        );
        let start = "{ let veneer_is_front = facing; let in = enter(veneer_in, veneer_is_front);\n";
        let expected = source.replace("in :\n VertexOutput", "veneer_in: Varyings\n").replace("{\n", start);
        assert_eq!(adapted(&source), Some(expected));
    }

    #[test]
    fn bevys_vertex_output_is_known_by_any_name() {
        for (declarations, name) in [
            ("", "bevy_pbr::render::forward_io::VertexOutput"),
            ("import bevy_pbr::prepass::io as prepass;", "prepass::VertexOutput"),
            ("import bevy_pbr::render::forward_io::VertexOutput as Mesh;", "Mesh"),
            ("alias Mesh = bevy_pbr::render::forward_io::VertexOutput;", "Mesh"),
            ("import super::io::VertexOutput;", "VertexOutput"),
            (
                "@if(A) import bevy_pbr::prepass::io::VertexOutput; @else import package::shaders::io::VertexOutput;",
                "VertexOutput",
            ),
        ] {
            let source =
                format!("{declarations} @fragment fn f(in: {name}, @builtin(sample_index) s: u32) {{}}");
            let expected = format!("fn f({FRONT} veneer_in: Varyings, @builtin(sample_index) s: u32)");
            assert!(adapted(&source).is_some_and(|adapted| adapted.contains(&expected)), "{source}");
        }
    }

    #[test]
    fn what_is_added_for_a_conditional_parameter_has_its_condition() {
        let source = format!(
            "{IMPORT} @fragment fn f(@if(A) @builtin(position) p: vec4f, @elif(B || C) b: VertexOutput, \
             @else c: VertexOutput, @if(!A) @builtin(front_facing) front: bool) {{}}"
        );
        let expected = format!(
            "{IMPORT} @fragment fn f(@if(!((!A))) {FRONT} @if(A) @builtin(position) p: vec4f, \
             @elif(B || C) veneer_in: Varyings, @else veneer_in: Varyings, @if(!A) @builtin(front_facing) front: bool) \
             {{ @if((!A)) let veneer_is_front = front; \
             @if(!(A) && (B || C)) let b = enter(veneer_in, veneer_is_front); \
             @if(!(A) && !(B || C)) let c = enter(veneer_in, veneer_is_front);}}"
        );
        assert_eq!(adapted(&source), Some(expected));
    }

    #[test]
    fn each_conditional_entry_point_is_adapted_unless_it_takes_no_varyings() {
        let source = format!(
            "{IMPORT} @if(A) @fragment fn f(in: VertexOutput) {{}} @elif(B) {{ @fragment fn f(in: VertexOutput) {{}} }} \
             @else @fragment fn f() {{}}"
        );
        let adapted = adapted(&source).unwrap();
        assert!(adapted.matches("enter(").count() == 2 && adapted.ends_with("fn f() {}"), "{adapted}");
    }

    #[test]
    fn a_struct_of_other_built_in_values_can_stay() {
        let source = format!(
            "{IMPORT} struct More {{ @builtin(sample_index) s: u32 }} @fragment fn f(in: VertexOutput, more: More) {{}}"
        );
        assert!(adapted(&source).is_some());
    }

    #[test]
    fn an_entry_point_with_other_varyings_is_left_alone() {
        for source in [
            "@fragment fn f(@location(2) uv: vec2f) {}",
            "struct Mine { @location(0) a: f32 } @fragment fn f(in: Mine) {}",
            "@if(A) struct VertexOutput { @location(0) a: f32 } @fragment fn f(in: VertexOutput) {}",
            "alias A = B; alias B = A; @fragment fn f(in: A) {}",
            "@fragment fn f(in: VertexOutput, @location(9) more: f32) {}",
            "struct Side { @builtin(front_facing) f: bool } @fragment fn f(in: VertexOutput, side: Side) {}",
            "@fragment fn f(in: VertexOutput) {} @fragment fn g() {}",
            "fn helper(in: VertexOutput) {}",
        ] {
            assert_eq!(adapted(&format!("{IMPORT} {source}")), None, "{source}");
        }
    }
}
