//! Keeps the editor's diagnostics up to date, and offers their fixes.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::assist::Place;
use super::convert::Lines;
use super::server::{Document, Progress, Server};
use super::solver::Job;
use crate::diagnostic::{Diagnostic, Label, Severity};
use crate::driver::stem;

/// If solving takes longer, the editor first hears that the check found nothing. Were it always told so, the errors of
/// solving would flicker.
const BRIEF_SOLVING: Duration = Duration::from_millis(250);

impl Server {
    pub fn is_stale(&self) -> bool {
        self.documents.values().any(|document| document.progress == Progress::Stale)
    }

    /// Checks the stale documents, and starts to solve those without errors.
    pub fn refresh(&mut self) {
        let mut checked = Vec::new();
        for (uri, document) in self.documents.iter_mut().filter(|(_, document)| document.progress == Progress::Stale) {
            let check = || self.workspace.check(document.source());
            document.review = catch_unwind(AssertUnwindSafe(check)).unwrap_or_default();
            document.progress = Progress::Reviewed;
            if !document.review.has_errors() {
                self.tickets += 1;
                let (ticket, workspace) = (self.tickets, self.workspace.clone());
                let (file, text) = (document.file.clone(), document.text.clone());
                self.solver.submit(Job { uri: uri.clone(), ticket, workspace, file, text });
                document.progress = Progress::Solving { ticket };
            }
            checked.push(uri.clone());
        }
        let is_solving = |server: &Self, uri: &String| server.documents[uri].progress != Progress::Reviewed;
        let (solving, failed): (Vec<String>, Vec<String>) = checked.into_iter().partition(|uri| is_solving(self, uri));
        failed.iter().for_each(|uri| self.publish(uri));
        self.collect(if solving.is_empty() { Duration::ZERO } else { BRIEF_SOLVING });
        solving.iter().filter(|uri| is_solving(self, uri)).for_each(|uri| self.publish(uri));
    }

    /// Publishes what the solver has found, and waits this long at most for the rest.
    pub fn collect(&mut self, patience: Duration) {
        let deadline = Instant::now() + patience;
        while self.documents.values().any(|document| matches!(document.progress, Progress::Solving { .. }))
            && let Some(outcome) = self.solver.next(deadline)
        {
            let awaited = Progress::Solving { ticket: outcome.ticket };
            if let Some(document) = self.documents.get_mut(&outcome.uri).filter(|document| document.progress == awaited)
            {
                (document.review, document.progress) = (outcome.review, Progress::Reviewed);
                self.publish(&outcome.uri);
            }
        }
    }

    fn publish(&self, uri: &str) {
        let document = &self.documents[uri];
        let lines = Lines::new(&document.text);
        let diagnostics = document.review.diagnostics.iter().map(|own| self.diagnostic(document, &lines, own));
        let params = json!({ "uri": uri, "version": document.version, "diagnostics": diagnostics.collect::<Vec<_>>() });
        self.notify("textDocument/publishDiagnostics", params);
    }

    fn diagnostic(&self, document: &Document, lines: &Lines, diagnostic: &Diagnostic) -> Value {
        let (range, main) = anchor(document, diagnostic);
        let mut message = diagnostic.message.clone();
        if let Some(first) = diagnostic.labels.first() {
            let place = document.review.place(first.span);
            if place.file != document.real_file {
                message = format!("in `{}`: {message}", stem(&place.file));
            }
            if first.message.contains(' ') && !["not found", "unexpected here"].contains(&&*first.message) {
                message += &format!(": {}", first.message);
            }
        }
        message.extend(diagnostic.hints.iter().map(|hint| format!("\nhint: {hint}")));
        let related = |(_, label): (usize, &Label)| {
            Some(
                json!({ "location": self.location(&document.review.place(label.span)).ok()?, "message": label.message }),
            )
        };
        let others = diagnostic.labels.iter().enumerate().filter(|(index, _)| (*index, main) != (0, Some(0)));
        let severity = match diagnostic.code.severity() {
            Severity::Error => 1,
            Severity::Warning => 2,
            Severity::Note => 3,
        };
        json!({
            "range": lines.range(&range), "severity": severity, "code": diagnostic.code.id(), "source": "feadel",
            "message": message, "relatedInformation": others.filter_map(related).collect::<Vec<_>>(),
        })
    }

    /// The fixes of the diagnostics on the lines of `wanted`.
    pub fn fixes(&self, uri: &str, document: &Document, wanted: Range<usize>) -> Value {
        let (lines, text) = (Lines::new(&document.text), &document.text);
        let start = text[..wanted.start].rfind('\n').map_or(0, |newline| newline + 1);
        let end = text[wanted.end..].find('\n').map_or(text.len(), |newline| wanted.end + newline);
        let action = |diagnostic: &Diagnostic| {
            let (fix, (range, _)) = (diagnostic.fix.as_ref()?, anchor(document, diagnostic));
            let place = Some(document.review.place(fix.span)).filter(|place| place.file == document.real_file)?;
            let title = match (text.get(place.range.clone())?, fix.replacement.trim()) {
                ("", new) => format!("Insert `{new}`"),
                (old, "") => format!("Remove `{old}`"),
                (old, new) => format!("Replace `{old}` with `{new}`"),
            };
            let edit = json!({ "range": lines.range(&place.range), "newText": fix.replacement });
            (range.start <= end && start <= range.end).then(|| {
                json!({
                    "title": title, "kind": "quickfix", "isPreferred": true, "edit": { "changes": { uri: [edit] } },
                    "diagnostics": [self.diagnostic(document, &lines, diagnostic)],
                })
            })
        };
        document.review.diagnostics.iter().filter_map(action).collect()
    }
}

/// The first place of a diagnostic that is in this document, with the index of its label. A fault that lies wholly in
/// another module is shown at the `use` of that.
fn anchor(document: &Document, diagnostic: &Diagnostic) -> (Range<usize>, Option<usize>) {
    let places: Vec<Place> = diagnostic.labels.iter().map(|label| document.review.place(label.span)).collect();
    if let Some(index) = places.iter().position(|place| place.file == document.real_file) {
        return (places[index].range.clone(), Some(index));
    }
    let (mut start, mut imports) = (0, Vec::new());
    for line in document.text.split_inclusive('\n') {
        imports.extend(line.trim_start().starts_with("use ").then(|| start..start + line.trim_end().len()));
        start += line.len();
    }
    let module = places.first().map(|place| stem(&place.file)).unwrap_or_default();
    let named = imports.iter().find(|line| document.text[(*line).clone()].contains(&module));
    (named.or(imports.first()).cloned().unwrap_or_default(), None)
}
