//! Walks the syntax tree of a shader, for which `wgsl-parse` has no visitor.

use wgsl_parse::syntax::*;

/// Every statement in `body`, however deeply it is nested.
pub(super) fn statements_in(body: &CompoundStatement) -> Vec<&StatementNode> {
    let mut found: Vec<_> = body.statements.iter().collect();
    let mut visited = 0;
    while let Some(&statement) = found.get(visited) {
        visited += 1;
        match statement.node() {
            Statement::Compound(block) => found.extend(&block.statements),
            Statement::If(branch) => {
                found.extend(&branch.if_clause.body.statements);
                found.extend(branch.else_if_clauses.iter().flat_map(|clause| &clause.body.statements));
                found.extend(branch.else_clause.iter().flat_map(|clause| &clause.body.statements));
            }
            Statement::Switch(switch) => {
                found.extend(switch.clauses.iter().flat_map(|clause| &clause.body.statements));
            }
            Statement::Loop(repeat) => {
                found.extend(&repeat.body.statements);
                found.extend(repeat.continuing.iter().flat_map(|continuing| &continuing.body.statements));
            }
            Statement::For(repeat) => {
                found.extend(repeat.initializer.iter().chain(&repeat.update).chain(&repeat.body.statements));
            }
            Statement::While(repeat) => found.extend(&repeat.body.statements),
            _ => {}
        }
    }
    found
}

/// Every type, function and value that the declaration names, apart from those in its attributes.
pub(super) fn names_in(declaration: &GlobalDeclaration) -> Vec<&TypeExpression> {
    let mut names = Names::default();
    match declaration {
        GlobalDeclaration::Declaration(value) => names.add_value(value),
        GlobalDeclaration::TypeAlias(alias) => names.add(&alias.ty),
        GlobalDeclaration::Struct(structure) => {
            structure.members.iter().for_each(|member| names.add(&member.ty));
        }
        GlobalDeclaration::Function(function) => {
            function.parameters.iter().for_each(|parameter| names.add(&parameter.ty));
            function.return_type.iter().for_each(|result| names.add(result));
            statements_in(&function.body).into_iter().for_each(|statement| names.add_statement(statement));
        }
        GlobalDeclaration::Void | GlobalDeclaration::ConstAssert(_) | GlobalDeclaration::Compound(_) => {}
    }
    names.0
}

#[derive(Default)]
struct Names<'a>(Vec<&'a TypeExpression>);

impl<'a> Names<'a> {
    fn add(&mut self, name: &'a TypeExpression) {
        self.0.push(name);
        self.add_expressions(name.template_args.iter().flatten().map(|argument| &argument.expression));
    }

    fn add_value(&mut self, value: &'a Declaration) {
        value.ty.iter().for_each(|name| self.add(name));
        self.add_expressions(&value.initializer);
    }

    fn add_call(&mut self, call: &'a FunctionCall) {
        self.add(&call.ty);
        self.add_expressions(&call.arguments);
    }

    /// It leaves out the statements within this one.
    fn add_statement(&mut self, statement: &'a StatementNode) {
        match statement.node() {
            Statement::Assignment(assignment) => self.add_expressions([&assignment.lhs, &assignment.rhs]),
            Statement::Increment(step) => self.add_expression(&step.expression),
            Statement::Decrement(step) => self.add_expression(&step.expression),
            Statement::If(branch) => {
                self.add_expression(&branch.if_clause.expression);
                self.add_expressions(branch.else_if_clauses.iter().map(|clause| &clause.expression));
            }
            Statement::Switch(switch) => self.add_expression(&switch.expression),
            Statement::Loop(repeat) => {
                let exit = repeat.continuing.as_ref().and_then(|continuing| continuing.break_if.as_ref());
                self.add_expressions(exit.map(|exit| &exit.expression));
            }
            Statement::For(repeat) => self.add_expressions(&repeat.condition),
            Statement::While(repeat) => self.add_expression(&repeat.condition),
            Statement::Return(exit) => self.add_expressions(&exit.expression),
            Statement::FunctionCall(statement) => self.add_call(&statement.call),
            Statement::Declaration(value) => self.add_value(value),
            _ => {}
        }
    }

    fn add_expressions(&mut self, expressions: impl IntoIterator<Item = &'a ExpressionNode>) {
        expressions.into_iter().for_each(|expression| self.add_expression(expression));
    }

    fn add_expression(&mut self, expression: &'a ExpressionNode) {
        match expression.node() {
            Expression::Literal(_) => {}
            Expression::Parenthesized(inner) => self.add_expression(&inner.expression),
            Expression::NamedComponent(member) => self.add_expression(&member.base),
            Expression::Indexing(element) => self.add_expressions([&element.base, &element.index]),
            Expression::Unary(unary) => self.add_expression(&unary.operand),
            Expression::Binary(binary) => self.add_expressions([&binary.left, &binary.right]),
            Expression::FunctionCall(call) => self.add_call(call),
            Expression::TypeOrIdentifier(name) => self.add(name),
        }
    }
}

pub(super) fn has_attribute(attributes: &[AttributeNode], is_wanted: impl Fn(&Attribute) -> bool) -> bool {
    attributes.iter().any(|attribute| is_wanted(attribute.node()))
}

/// The condition under which each parameter exists, as an expression that stands on its own. That of an `@elif` or an
/// `@else` rules out the earlier branches.
pub(super) fn parameter_conditions(function: &Function) -> Vec<Option<String>> {
    let mut conditions = Vec::new();
    let mut earlier_branches = Vec::new();
    for parameter in &function.parameters {
        let attribute =
            parameter.attributes.iter().map(Spanned::node).find(|attribute| attribute.is_condcomp());
        if !matches!(attribute, Some(Attribute::Elif(_) | Attribute::Else)) {
            earlier_branches.clear();
        }

        let mut terms: Vec<_> = earlier_branches.iter().map(|branch| format!("!({branch})")).collect();
        if let Some(Attribute::If(branch) | Attribute::Elif(branch)) = attribute {
            terms.push(format!("({})", branch.node()));
            earlier_branches.push(branch.node());
        }
        conditions.push((!terms.is_empty()).then(|| terms.join(" && ")));
    }
    conditions
}
