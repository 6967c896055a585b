//! Finding a derivative that a shader takes after it may have discarded.
//!
//! On Vulkan, naga's `discard` ends the invocation, so the derivatives of its neighbours are undefined from then on.
//! Lavapipe computes them anyway and Tint allows them, so only the shader's code can show the fault.

use naga::{Block, Expression, Function, Module, SampleLevel, Statement};

/// The function in which an entry point of `module` takes such a derivative, if any does.
pub(crate) fn derivative_after_discard(module: &Module) -> Option<String> {
    // A function comes after all those that it calls.
    let mut called = Vec::new();
    for (_, function) in module.functions.iter() {
        called.push(Summary::of(function, &called));
    }
    module.entry_points.iter().find_map(|entry| Summary::of(&entry.function, &called).fault)
}

/// What a function does, with those that it calls. Each name is that of a function with a derivative.
#[derive(Default)]
struct Summary {
    discards: bool,
    derivative: Option<String>,
    fault: Option<String>,
}

impl Summary {
    fn of(function: &Function, called: &[Self]) -> Self {
        let mut walk = Walk { function, called, summary: Self::default() };
        walk.block(&function.body, false);
        walk.summary
    }
}

struct Walk<'a> {
    function: &'a Function,
    called: &'a [Summary],
    summary: Summary,
}

impl Walk<'_> {
    /// Takes whether a pixel may have been discarded before the block, and gives the same for the code after it.
    fn block(&mut self, block: &Block, mut has_discarded: bool) -> bool {
        for statement in block {
            match statement {
                Statement::Kill => {
                    self.summary.discards = true;
                    has_discarded = true;
                }
                // Nothing after this branch is reached through it.
                Statement::Return { .. } => return false,
                Statement::Emit(range)
                    if range.clone().any(|handle| takes_derivative(&self.function.expressions[handle])) =>
                {
                    self.note_derivative(self.function.name.clone().unwrap_or_default(), has_discarded);
                }
                Statement::Call { function, .. } => {
                    let callee = &self.called[function.index()];
                    if let Some(name) = &callee.derivative {
                        self.note_derivative(name.clone(), has_discarded);
                    }
                    self.summary.fault = self.summary.fault.take().or(callee.fault.clone());
                    self.summary.discards |= callee.discards;
                    has_discarded |= callee.discards;
                }
                Statement::Block(inner) => has_discarded = self.block(inner, has_discarded),
                Statement::If { accept, reject, .. } => {
                    has_discarded = self.block(accept, has_discarded) | self.block(reject, has_discarded);
                }
                Statement::Switch { cases, .. } => {
                    let before = has_discarded;
                    for case in cases {
                        has_discarded |= self.block(&case.body, before);
                    }
                }
                // A discard in one round comes before the derivatives of the next.
                Statement::Loop { body, continuing, .. } => {
                    for part in [body, continuing, body] {
                        has_discarded |= self.block(part, has_discarded);
                    }
                }
                _ => {}
            }
        }
        has_discarded
    }

    fn note_derivative(&mut self, function: String, has_discarded: bool) {
        if has_discarded {
            self.summary.fault.get_or_insert(function.clone());
        }
        self.summary.derivative.get_or_insert(function);
    }
}

fn takes_derivative(expression: &Expression) -> bool {
    matches!(
        expression,
        Expression::Derivative { .. }
            | Expression::ImageSample { level: SampleLevel::Auto | SampleLevel::Bias(_), .. }
    )
}
