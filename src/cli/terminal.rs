//! Standard output and error, colours and progress.

use std::io::{self, IsTerminal, Write};

use indicatif::{ProgressBar, ProgressStyle};

use crate::diagnostic::{Diagnostic, Sources, Style};
use crate::driver::{Activity, Workshop};

pub fn wants_color(stream: &impl IsTerminal) -> bool {
    let is_set = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !is_set("NO_COLOR") && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

pub fn full_style() -> Style {
    if wants_color(&io::stderr()) { Style::Colored } else { Style::Plain }
}

/// A reader that has gone away, as `head` does, is no error.
pub fn print(text: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())
        .and_then(|()| out.flush())
        .or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

pub fn print_error(text: &str) {
    drop(io::stderr().write_all(text.as_bytes()));
}

pub fn print_diagnostics(diagnostics: &[Diagnostic], sources: &Sources, style: Style) {
    let rendered: Vec<String> = diagnostics.iter().map(|diagnostic| diagnostic.render(sources, style)).collect();
    print_error(&rendered.join(if style == Style::Short { "" } else { "\n" }));
}

/// A workshop that shows a spinner on a terminal. Elsewhere it says only that the kernel is being compiled.
pub fn workshop() -> Workshop {
    const COMPILING: &str = "compiling the geometry kernel; this happens once, and takes about a minute";
    let (mut spinner, mut has_told) = (None::<ProgressBar>, false);
    Workshop::new(move |activity| {
        let message = match activity {
            None => return spinner.take().iter().for_each(ProgressBar::finish_and_clear),
            Some(Activity::CompilingKernel)
                if !io::stderr().is_terminal() && !std::mem::replace(&mut has_told, true) =>
            {
                return print_error(&format!("{COMPILING}\n"));
            }
            Some(Activity::CompilingKernel) => COMPILING.into(),
            Some(Activity::Starting) => "starting the geometry kernel".into(),
            Some(Activity::Building { title, .. }) => format!("building {title}"),
            Some(Activity::Finishing) => "measuring and writing".into(),
        };
        let style = || {
            ProgressStyle::with_template("{spinner} {wide_msg} {elapsed}")
                .unwrap_or_else(|_| ProgressStyle::default_spinner())
        };
        let spinner = spinner.get_or_insert_with(|| ProgressBar::new_spinner().with_style(style()));
        spinner.set_message(message);
        spinner.tick();
    })
}
