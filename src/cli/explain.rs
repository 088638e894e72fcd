//! `explain`: one section of the manual's page on diagnostics.

use serde_json::json;

use super::Run;
use crate::diagnostic::{Code, Diagnostic};
use crate::driver::Reported;

const PAGE: &str = include_str!("../../docs/errors.md");

fn section(code: &str) -> Option<&'static str> {
    PAGE.split("\n## ")
        .skip(1)
        .find(|section| section.split(':').next().is_some_and(|own| own.eq_ignore_ascii_case(code)))
}

pub fn run(run: &mut Run, code: &str) -> Result<(), Reported> {
    let unknown = || {
        Diagnostic::new(Code::Usage, format!("there is no code `{code}`"))
            .hint("a code stands in brackets before a message, as E0303 does")
    };
    let text = run.session.attempt(section(code).ok_or_else(unknown))?;
    run.report.extend(json!({ "code": code.to_uppercase(), "explanation": text }));
    run.report.text = text.into();
    Ok(())
}

#[test]
fn every_code_is_explained_with_an_example() {
    for code in Code::ALL {
        assert!(section(code.id()).is_some_and(|text| text.contains("```")), "{}", code.id());
    }
}
