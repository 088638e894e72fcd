//! Spans, sources, the one `Diagnostic` type and its renderers.

mod code;
mod decode;
mod render;
mod source;
mod suggest;

use std::sync::Arc;

pub use code::{Code, Severity};
pub use decode::decode;
pub use render::Style;
pub use source::{FileId, Sources, Span};
pub use suggest::{listed, nearest};

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// An edit that would mend the fault.
#[derive(Clone, Debug, PartialEq)]
pub struct Fix {
    pub span: Span,
    pub replacement: String,
}

/// One error, warning or note. Its first label is the main place.
#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub code: Code,
    pub message: String,
    pub labels: Vec<Label>,
    pub hints: Vec<String>,
    pub fix: Option<Box<Fix>>,
}

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), labels: Vec::new(), hints: Vec::new(), fix: None }
    }

    pub fn label(mut self, span: Span, message: impl Into<String>) -> Self {
        if self.labels.iter().all(|label| label.span != span) {
            self.labels.push(Label { span, message: message.into() });
        }
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hints.push(hint.into());
        self
    }

    pub fn fix(mut self, span: Span, replacement: impl Into<String>) -> Self {
        self.fix = Some(Box::new(Fix { span, replacement: replacement.into() }));
        self
    }

    /// Offers the candidate nearest to the misspelt `name` at `span`, if one is near.
    pub fn suggest<'a>(self, span: Span, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(name, candidates) {
            Some(near) => self.hint(format!("did you mean `{near}`?")).fix(span, near),
            None => self,
        }
    }

    /// Gives a place to an error that has none, and adds the calls that led there.
    pub fn at(mut self, origin: &Origin) -> Self {
        if self.labels.is_empty() {
            self = self.label(origin.span, "here");
        }
        self.called_from(origin.caller.as_deref())
    }

    pub fn called_from(mut self, caller: Option<&Call>) -> Self {
        for call in std::iter::successors(caller, |call| call.origin.caller.as_deref()) {
            self = self.label(call.origin.span, format!("in this use of `{}`", call.callee));
        }
        self
    }

    pub fn is_error(&self) -> bool {
        self.code.severity() == Severity::Error
    }
}

/// A place in the source, with the chain of calls that reached it.
#[derive(Clone, Debug)]
pub struct Origin {
    pub span: Span,
    pub caller: Option<Arc<Call>>,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Arc<str>,
    pub origin: Origin,
}

impl From<Span> for Origin {
    fn from(span: Span) -> Self {
        Self { span, caller: None }
    }
}
