//! A diagnostic as a full report, as one line, or as JSON.

use ariadne::{Color, Config, IndexType, Report, ReportKind};
use codespan_reporting::{diagnostic as short, term};
use serde_json::{Value, json};

use super::{Diagnostic, Label, Severity, Sources};

/// A source line longer than this is not quoted.
const LONGEST_QUOTED_LINE: usize = 1_000;
const MOST_QUOTED_LABELS: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Colored,
    Plain,
    Short,
}

/// A terminal would obey control characters. Each gives way to a mark of as many bytes, so spans still fit.
fn printable(text: &str) -> String {
    let mark = |character: char| match character {
        '\t' | '\n' | '\r' => character,
        '\0'..='\x1f' | '\x7f' => '?',
        '\u{80}'..='\u{9f}' => '¿',
        _ => character,
    };
    text.chars().map(mark).collect()
}

impl Diagnostic {
    pub fn render(&self, sources: &Sources, style: Style) -> String {
        let labels = self.user_labels_first(sources);
        let quotable = |label: &&Label| {
            let text = sources.text(label.span.file);
            let line_start = text.get(..label.span.start as usize).and_then(|head| head.rfind('\n')).unwrap_or(0);
            let mut lines = text[line_start..].trim_start_matches('\n').lines();
            !text.is_empty() && lines.next().is_none_or(|line| line.len() <= LONGEST_QUOTED_LINE)
        };
        if style == Style::Short {
            self.one_line(sources, labels.first().copied())
        } else if labels.is_empty() || !labels.iter().take(MOST_QUOTED_LABELS).all(quotable) {
            let hints: String = self.hints.iter().map(|hint| format!("  Help: {hint}\n")).collect();
            self.one_line(sources, labels.first().copied()) + &printable(&hints)
        } else {
            self.report(sources, &labels, style == Style::Colored)
        }
    }

    pub fn to_json(&self, sources: &Sources) -> Value {
        let labels = self.user_labels_first(sources).into_iter().map(|label| {
            let (start, end) = (sources.position(label.span), sources.position(label.span.just_after()));
            json!({
                "file": sources.name(label.span.file),
                "line": start.line, "column": start.column, "end_line": end.line, "end_column": end.column,
                "message": label.message,
            })
        });
        json!({
            "severity": self.code.severity().name(), "code": self.code.id(), "message": self.message,
            "hints": self.hints, "labels": labels.collect::<Vec<_>>(),
        })
    }

    /// A fault inside the standard library is best shown where the user called it.
    pub fn user_labels_first(&self, sources: &Sources) -> Vec<&Label> {
        let mut labels: Vec<&Label> = self.labels.iter().collect();
        labels.sort_by_key(|label| sources.is_standard(label.span.file));
        labels
    }

    fn one_line(&self, sources: &Sources, label: Option<&Label>) -> String {
        let severity = self.code.severity();
        let unplaced = || format!("{}[{}]: {}\n", severity.name(), self.code.id(), self.message);
        let Some(label) = label else { return printable(&unplaced()) };
        let line = short::Diagnostic::new(match severity {
            Severity::Error => short::Severity::Error,
            Severity::Warning => short::Severity::Warning,
            Severity::Note => short::Severity::Note,
        })
        .with_code(self.code.id())
        .with_message(self.message.replace('\n', " "))
        .with_label(short::Label::primary((), label.span.range()));
        let config = term::Config { display_style: term::DisplayStyle::Short, ..Default::default() };
        printable(&term::emit_into_string(&config, sources.file(label.span.file), &line).unwrap_or_else(|_| unplaced()))
    }

    fn report(&self, sources: &Sources, labels: &[&Label], colored: bool) -> String {
        let (kind, color) = match self.code.severity() {
            Severity::Error => (ReportKind::Error, Color::Red),
            Severity::Warning => (ReportKind::Warning, Color::Yellow),
            Severity::Note => (ReportKind::Custom("Note", Color::Cyan), Color::Cyan),
        };
        let place = |label: &Label| (sources.name(label.span.file).to_owned(), label.span.range());
        let config = Config::new().with_color(colored).with_index_type(IndexType::Byte);
        let mut report = Report::build(kind, place(labels[0]))
            .with_config(config)
            .with_code(self.code.id())
            .with_message(printable(&self.message));
        let mut quoted = labels[..labels.len().min(MOST_QUOTED_LABELS)].to_vec();
        quoted.sort_by_key(|label| (label.span.file != labels[0].span.file, label.span));
        for label in &quoted {
            let color = if label.span == labels[0].span { color } else { Color::Blue };
            report
                .add_label(ariadne::Label::new(place(label)).with_message(printable(&label.message)).with_color(color));
        }
        if labels.len() > quoted.len() {
            report.add_note(format!("{} more places are involved; `--json` lists them", labels.len() - quoted.len()));
        }
        report.with_helps(self.hints.iter().map(|hint| printable(hint)));
        quoted.dedup_by_key(|label| label.span.file);
        let files = quoted.iter().map(|label| (place(label).0, printable(sources.text(label.span.file))));
        let mut out = Vec::new();
        if report.finish().write(ariadne::sources(files), &mut out).is_err() {
            return self.one_line(sources, Some(labels[0]));
        }
        let text = String::from_utf8_lossy(&out);
        // ariadne colours the name of a custom kind even when colour is off.
        let text = if colored { text } else { text.replace("\x1b[36m", "").replace("\x1b[0m", "").into() };
        text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect()
    }
}
