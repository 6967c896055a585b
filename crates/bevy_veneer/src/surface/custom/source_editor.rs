//! Edits the text of a shader in place. No line moves, so an error in the result has the line of the game's own file.

use std::ops::Range;

use wgsl_parse::{
    lexer::{Lexer, Token},
    span::Span,
};

/// The syntax tree has the spans of declarations and statements only, so their parts are found among the tokens.
pub(super) struct SourceEditor<'a> {
    source: &'a str,
    tokens: Vec<(Token, Range<usize>)>,
    edits: Vec<(Range<usize>, String)>,
}

/// Where the parts of a function are, in bytes.
pub(super) struct FunctionSpans {
    /// Just after the opening parenthesis.
    pub parameters_start: usize,
    /// Each parameter's name and type, without its attributes. A type with template arguments may be cut short.
    pub parameters: Vec<Range<usize>>,
    /// All between the braces.
    pub body: Range<usize>,
}

impl<'a> SourceEditor<'a> {
    pub fn new(source: &'a str) -> Self {
        let tokens = Lexer::new(source).flatten().map(|(start, token, end)| (token, start..end)).collect();
        Self { source, tokens, edits: Vec::new() }
    }

    fn tokens_in(&self, span: Span) -> &[(Token, Range<usize>)] {
        let first = self.tokens.partition_point(|(_, range)| range.start < span.start);
        let end = self.tokens.partition_point(|(_, range)| range.start < span.end);
        &self.tokens[first..end]
    }

    /// The first token of that kind in `span`.
    pub fn find(&self, span: Span, wanted: &Token) -> Option<Range<usize>> {
        self.tokens_in(span).iter().find(|(token, _)| token == wanted).map(|(_, range)| range.clone())
    }

    /// `span` is that of a function's whole declaration.
    pub fn function_spans(&self, span: Span) -> Option<FunctionSpans> {
        let keyword = self.find(span, &Token::KwFn)?;
        let function = Span::new(keyword.start..span.end);
        let parenthesis = self.find(function, &Token::SymParenLeft)?;
        let brace = self.find(function, &Token::SymBraceLeft)?;

        // In a function's header, a single colon can only stand between a parameter's name and its type.
        let header = self.tokens_in(Span::new(parenthesis.start..brace.start));
        let mut parameters = Vec::new();
        for (colon, _) in header.iter().enumerate().filter(|(_, (token, _))| *token == Token::SymColon) {
            let (_, name) = header[..colon].last()?;
            let is_in_type =
                |(token, _): &&(Token, _)| !matches!(token, Token::SymComma | Token::SymParenRight);
            let (_, last) = header[colon..].iter().take_while(is_in_type).last()?;
            parameters.push(name.start..last.end);
        }
        Some(FunctionSpans { parameters_start: parenthesis.end, parameters, body: brace.end..span.end - 1 })
    }

    /// Insertions at one place keep their order, and come before a replacement that starts there.
    pub fn insert(&mut self, offset: usize, text: String) {
        self.replace(offset..offset, text);
    }

    /// `text` must be a single line, and `range` must overlap no other edit.
    pub fn replace(&mut self, range: Range<usize>, text: String) {
        self.edits.push((range, text));
    }

    pub fn finish(mut self) -> String {
        self.edits.sort_by_key(|(range, _)| (range.start, range.end));

        let mut edited = String::new();
        let mut copied = 0;
        for (range, text) in self.edits {
            edited += &self.source[copied..range.start];
            edited += &text;
            edited.extend(self.source[range.clone()].matches('\n'));
            copied = range.end;
        }
        edited + &self.source[copied..]
    }
}
