//! The one layout of source. It works on tokens and bracket nesting, and moves nothing but white space and the commas
//! that end lists.

mod layout;
mod page;
mod words;

use super::parse;
use crate::diagnostic::{Code, Diagnostic, FileId, Sources, Span};
use words::Words;

/// Source as `feadel fmt` would leave it.
pub fn formatted(text: &str) -> String {
    format(Sources::default().add("", ""), text).unwrap_or_else(|_| text.into())
}

/// Every line of the result ends in `\n`. A text with syntax errors gives those errors.
pub fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let errors = parse(file, text).errors;
    if !errors.is_empty() {
        return Err(errors);
    }
    let words = Words::read(file, text);
    let formatted = layout::lay_out(&words);
    if formatted == text {
        return Ok(formatted);
    }
    // Units and soft keywords depend on the space around them, so the result is read again before anyone trusts it.
    let error = match parse(file, &formatted).errors.is_empty() {
        true => words.first_difference(&Words::read(file, &formatted)),
        false => Some(0..0),
    };
    let Some(place) = error else { return Ok(formatted) };
    let error = Diagnostic::new(Code::Unformatted, "formatting would change the meaning, so the text is left alone");
    Err(vec![error.label(Span::new(file, place), "from here").hint("put brackets round the value, and try again")])
}
