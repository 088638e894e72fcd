//! Running the `test` blocks of a file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{FileLibrary, Reported, Session, Workshop, files};
use crate::check;
use crate::diagnostic::{Code, Diagnostic};
use crate::eval::{Subject, evaluate};
use crate::regen::Options;
use crate::syntax::ast::{StmtKind, Test};

pub struct Outcome {
    pub name: Arc<str>,
    pub has_passed: bool,
}

/// What is wrong with a test, given all that its run said.
fn faults(test: &Test, said: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let here = |message: &str| Diagnostic::new(Code::Test, message).label(test.name_span, "this test");
    let is_fault =
        |said: &Diagnostic| said.code.severity() != crate::diagnostic::Severity::Note && said.code != Code::Cache;
    let mut found: Vec<Diagnostic> = said.into_iter().filter(is_fault).collect();
    let Some(expected) = &test.fails else {
        return found.into_iter().map(|fault| fault.label(test.name_span, "in this test")).collect();
    };
    let says_it = |fault: &Diagnostic| {
        fault.code.id() == &**expected
            || [&fault.message].into_iter().chain(&fault.hints).any(|text| text.contains(&**expected))
    };
    if found.iter().any(says_it) {
        return Vec::new();
    }
    found.push(
        here(if found.is_empty() { "this test should fail, but did not" } else { "this test failed in another way" })
            .hint(format!("expected a message with \"{expected}\"")),
    );
    found
}

impl Session {
    /// Runs the tests whose names contain `filter`. A warning fails a test, as an error does.
    pub fn run_tests(
        &mut self,
        file: &Path,
        libraries: &[PathBuf],
        filter: &str,
        workshop: &mut Workshop,
    ) -> Result<Vec<Outcome>, Reported> {
        let (text, mut library) = (self.attempt(files::read_text(file))?, FileLibrary::new(libraries));
        let program = self.program(library.text(file, text), &mut library)?;
        let mut checked = check::check(&program, &[]);
        self.report(std::mem::take(&mut checked.diagnostics))?;
        let mut outcomes = Vec::new();
        for statement in &program.module(program.root).block.statements {
            let StmtKind::Test(test) = &statement.kind else { continue };
            if !test.name.contains(filter) {
                continue;
            }
            let mut own = Session::default();
            match evaluate(&checked, &mut library, Subject::Test(&test.body), &test.name, &[]) {
                Ok(evaluated) if evaluated.model.steps.is_empty() => {}
                Ok(evaluated) => {
                    _ = workshop.build(&mut own, &Arc::new(evaluated.model), Options::default(), |_| Ok(()))
                }
                Err(errors) => own.diagnostics = errors,
            }
            let faults = faults(test, own.diagnostics);
            outcomes.push(Outcome { name: test.name.clone(), has_passed: faults.is_empty() });
            self.diagnostics.extend(faults);
        }
        Ok(outcomes)
    }
}
