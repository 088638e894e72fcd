//! `fmt`.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use encoding_rs::WINDOWS_1252;
use serde_json::json;

use super::Run;
use crate::diagnostic::{Code, Diagnostic, FileId, Span, decode};
use crate::driver::files::{OutputFile, read_bytes, source_files, write_all};
use crate::driver::{Reported, Session};
use crate::limits;
use crate::syntax::format::format;

#[derive(Args)]
pub struct Fmt {
    /// Source files, or folders of them; `-` formats standard input to standard output
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Change nothing, and fail if a file is not formatted
    #[arg(long)]
    check: bool,
}

/// A file with an error is left alone, and the others are still formatted.
pub fn run(run: &mut Run, fmt: &Fmt) -> Result<(), Reported> {
    let mut changed = Vec::new();
    for path in run.session.attempt(source_files(&fmt.paths))? {
        if let Ok(true) = format_file(run, &path, fmt.check) {
            changed.push(path.display().to_string());
        }
    }
    run.report.extend(json!({ "files": changed }));
    Ok(())
}

/// Says whether the text differs from its formatted form.
fn format_file(run: &mut Run, path: &Path, only_checks: bool) -> Result<bool, Reported> {
    let (session, is_piped) = (&mut run.session, path == Path::new("-"));
    let bytes = session.attempt(if is_piped { standard_input() } else { read_bytes(path) })?;
    let (name, text) = (if is_piped { "<stdin>".into() } else { path.display().to_string() }, decode(&bytes));
    if text.trim_start().starts_with('<') {
        let error = Diagnostic::new(Code::File, format!("`{name}` is XML, and only source can be formatted"));
        return Err(session.fail(error.hint("`feadel import` writes it as source")));
    }
    let file = session.sources.add(&name, &text);
    let formatted = format(file, &text).map_err(|errors| session.report(errors)).map_err(|_| Reported)?;
    let differs = formatted != text;
    if only_checks && differs {
        session.fail(unformatted(&name, file, &text, &formatted));
    } else if !only_checks && is_piped {
        run.report.text += &Saved::of(&bytes, &text).unwrap_or_default().with_line_ends(&formatted);
        run.report.extend(json!({ "text": formatted }));
    } else if differs {
        let bytes = saved_as(session, &name, &bytes, &text)?.encode(&formatted);
        session.attempt(write_all(&[OutputFile { path: path.into(), bytes }]))?;
        run.report.text += &format!("formatted {name}\n");
    }
    Ok(differs)
}

fn standard_input() -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    // This is more than the parser takes, so a text that was cut short here is refused there.
    match std::io::stdin().take(limits::FILE_BYTES).read_to_end(&mut bytes) {
        Ok(_) => Ok(bytes),
        Err(error) => Err(Diagnostic::new(Code::File, format!("cannot read standard input: {}", error.kind()))
            .hint("pipe source into `feadel fmt -`, or name a file")),
    }
}

fn unformatted(name: &str, file: FileId, text: &str, formatted: &str) -> Diagnostic {
    let mut wanted = formatted.split_inclusive('\n');
    let mut offset = 0;
    let difference = text.split_inclusive('\n').map(|line| (line, wanted.next())).find(|(line, wanted)| {
        offset += line.len();
        Some(*line) != *wanted
    });
    let (line, wanted) = difference.unwrap_or_default();
    let message = match wanted.map(str::trim) {
        Some(wanted) if wanted == line.trim() => "the white space round this line changes".into(),
        Some(wanted) if !line.trim().is_empty() => format!("this becomes `{wanted}`"),
        _ => "this blank line goes".into(),
    };
    let first = offset - line.len();
    Diagnostic::new(Code::Unformatted, format!("`{name}` is not formatted"))
        .label(Span::new(file, first..first + line.trim_end().len()), message)
        .hint("run `feadel fmt` without `--check`")
}

/// A file of mixed line ends is written as plain UTF-8. One with bytes that are no text would lose them.
fn saved_as(session: &mut Session, name: &str, bytes: &[u8], text: &str) -> Result<Saved, Reported> {
    let plain = || (!text.contains(char::REPLACEMENT_CHARACTER)).then(Saved::default);
    Saved::of(bytes, text).or_else(plain).ok_or_else(|| {
        let error = Diagnostic::new(Code::File, format!("`{name}` has bytes that are not text in its encoding"));
        session.fail(error.hint("save it as UTF-8"))
    })
}

#[derive(Clone, Copy, Default)]
enum Encoding {
    #[default]
    Utf8,
    Utf16Little,
    Utf16Big,
    Windows1252,
}

/// How a text became the bytes of its file.
#[derive(Clone, Copy, Default)]
struct Saved {
    encoding: Encoding,
    has_mark: bool,
    has_returns: bool,
}

impl Saved {
    fn of(bytes: &[u8], text: &str) -> Option<Self> {
        let encodings = [Encoding::Utf8, Encoding::Utf16Little, Encoding::Utf16Big, Encoding::Windows1252];
        let flags = [(false, false), (false, true), (true, false), (true, true)];
        let ways = |encoding| flags.map(|(has_mark, has_returns)| Self { encoding, has_mark, has_returns });
        encodings.into_iter().flat_map(ways).find(|saved| saved.encode(text) == bytes)
    }

    fn with_line_ends(self, text: &str) -> String {
        text.replace('\n', if self.has_returns { "\r\n" } else { "\n" })
    }

    fn encode(self, text: &str) -> Vec<u8> {
        let text = format!("{}{}", if self.has_mark { "\u{feff}" } else { "" }, self.with_line_ends(text));
        match self.encoding {
            Encoding::Utf8 => text.into_bytes(),
            Encoding::Utf16Little => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Big => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            Encoding::Windows1252 => WINDOWS_1252.encode(&text).0.into_owned(),
        }
    }
}
