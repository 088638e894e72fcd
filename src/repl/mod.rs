//! Interactive modelling.

mod commands;
mod document;
mod editor;
mod input;
mod model;
mod recovery;

use std::io::{self, BufRead, IsTerminal};
use std::path::PathBuf;
use std::sync::atomic::Ordering;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use crate::cli::terminal;
use crate::diagnostic::{Code, Diagnostic, Style, decode};
use crate::driver::{Reported, Request, Session, Workshop};
use crate::syntax::format::formatted;
use document::Document;
use editor::Assistant;
use input::Input;
use model::{Modeller, State};
use recovery::Recovery;

const UNDO_STEPS: usize = 500;

struct Repl {
    modeller: Modeller,
    earlier: Vec<Document>,
    later: Vec<Document>,
    /// The source as it was last loaded or saved, and where.
    saved: String,
    saved_as: Option<PathBuf>,
    /// The file that the last `:save` refused to replace.
    spared: Option<PathBuf>,
    recovery: Recovery,
    /// Whether the recovery file could be written.
    is_kept: bool,
    viewer: Option<crate::view::Viewer>,
    style: Style,
    is_interactive: bool,
    has_failed: bool,
    is_over: bool,
}

/// An empty `request.file` starts a new part. From a pipe, it fails if any input did.
pub fn run(request: &Request, workshop: Workshop, style: Style) -> Result<(), Reported> {
    let interrupt = workshop.interrupt.clone();
    let mut state = State::default();
    state.document.path = "untitled.fdl".into();
    let mut repl = Repl {
        modeller: Modeller { libraries: request.libraries.clone(), workshop, state },
        earlier: Vec::new(),
        later: Vec::new(),
        saved: String::new(),
        saved_as: None,
        spared: None,
        recovery: Recovery::new(),
        is_kept: true,
        viewer: None,
        style,
        is_interactive: io::stdin().is_terminal(),
        has_failed: false,
        is_over: false,
    };
    if repl.is_interactive {
        drop(ctrlc::set_handler(move || interrupt.store(true, Ordering::Relaxed)));
        let unsaved =
            recovery::left_behind().map_or("", |_| "An earlier session left unsaved work; `:recover` opens it.\n");
        drop(terminal::print(&format!(
            "feadel {}. Type `:help` for the commands.\n{unsaved}",
            env!("CARGO_PKG_VERSION")
        )));
    }
    if !request.file.as_os_str().is_empty() {
        repl.respond(|repl, session| repl.load(request, session));
        repl.earlier.clear();
    }
    if repl.is_interactive {
        repl.converse()
    } else {
        repl.read_pipe()
    }
    if repl.is_interactive && repl.is_kept && repl.has_unsaved_work() {
        drop(terminal::print("The part is not saved; `:recover` opens it next time.\n"));
    } else {
        repl.recovery.discard();
    }
    if repl.has_failed && !repl.is_interactive { Err(Reported) } else { Ok(()) }
}

impl Repl {
    fn converse(&mut self) {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .auto_add_history(true)
            .max_history_size(2_000)
            .map(|config| config.build());
        let Ok(mut editor) = config.and_then(Editor::<Assistant, FileHistory>::with_config) else {
            return self.read_pipe();
        };
        let history = recovery::state_folder().join("history");
        drop(std::fs::create_dir_all(recovery::state_folder()));
        drop(editor.load_history(&history));
        while !self.is_over {
            let (document, libraries) = (self.modeller.state.document.clone(), self.modeller.libraries.clone());
            editor.set_helper(Some(Assistant {
                document,
                libraries,
                is_colored: terminal::wants_color(&io::stdout()),
            }));
            match editor.readline("> ") {
                Ok(line) => {
                    drop(editor.append_history(&history));
                    self.enter(&line);
                }
                Err(ReadlineError::Interrupted) => {}
                Err(_) => break,
            }
        }
    }

    /// A statement without its `;` may be carried on by the next line, if that has been sent already.
    fn read_pipe(&mut self) {
        let (mut pending, mut bytes) = (String::new(), Vec::new());
        let mut pipe = io::BufReader::with_capacity(1 << 24, io::stdin());
        while pipe.read_until(b'\n', &mut bytes).is_ok_and(|length| length > 0) {
            let line = decode(&std::mem::take(&mut bytes));
            let is_command = line.trim_start().starts_with(':');
            if !pending.is_empty() && (is_command || !(input::is_unfinished(&pending) || input::continues(&line))) {
                self.enter(&std::mem::take(&mut pending));
            }
            pending.extend([line.trim_end(), "\n"]);
            let is_last = line.trim_end().ends_with(';') || pipe.buffer().is_empty();
            if is_command || (is_last && !input::is_unfinished(&pending)) {
                self.enter(&std::mem::take(&mut pending));
            }
            if self.is_over {
                return;
            }
        }
        self.enter(&pending);
    }

    fn enter(&mut self, text: &str) {
        if self.is_over {
            return;
        }
        self.respond(|repl, session| match text.trim().strip_prefix(':') {
            Some(command) => {
                let known = repl.modeller.state.said.clone();
                repl.command(command, session)
                    .inspect(|_| session.diagnostics.retain(|said| !known.contains(&said.message)))
            }
            None => match input::classify(text.trim_end(), &mut session.sources) {
                Input::Nothing => Ok(String::new()),
                Input::Faulty(mut errors) => {
                    if text.split_once('=').is_some_and(|(name, _)| repl.modeller.is_parameter(name.trim())) {
                        errors[0].hints =
                            vec![format!("to change a parameter, write `:set {}`", text.trim().trim_end_matches(';'))];
                    }
                    session.report(errors).map(|()| String::new())
                }
                Input::Expression(word) if let Some(command) = repl.meant_command(&word) => {
                    repl.command(command, session)
                }
                Input::Expression(expression) => repl.modeller.value(&expression, session),
                Input::Statements(entries) => {
                    let mut document = repl.modeller.state.document.clone();
                    for entry in entries {
                        let name = entry.name.clone();
                        document.put(entry);
                        name.iter().for_each(|name| document.hoist_for(name));
                    }
                    repl.change(document, session)
                }
            },
        });
    }

    fn respond(&mut self, act: impl FnOnce(&mut Self, &mut Session) -> Result<String, Reported>) {
        let mut session = Session::default();
        self.modeller.workshop.interrupt.store(false, Ordering::Relaxed);
        let answer = act(self, &mut session);
        self.has_failed |= answer.is_err();
        terminal::print_diagnostics(&session.diagnostics, &session.sources, self.style);
        if let Some(text) = answer.ok().filter(|text| !text.trim().is_empty()) {
            drop(terminal::print(&format!("{}\n", text.trim_end())));
        }
    }

    fn change(&mut self, document: Document, session: &mut Session) -> Result<String, Reported> {
        let (state, said) = self.modeller.attempt(document, session)?;
        self.earlier.push(std::mem::replace(&mut self.modeller.state, state).document);
        self.earlier.drain(..self.earlier.len().saturating_sub(UNDO_STEPS));
        self.later.clear();
        self.keep(session);
        Ok(said)
    }

    /// With the values of `:set` written in.
    fn current_source(&self) -> String {
        let State { document, loaded, .. } = &self.modeller.state;
        formatted(&crate::driver::with_settings(
            document.source(),
            &document.settings,
            loaded.as_ref().map_or("", |loaded| &loaded.model.name),
        ))
    }

    fn has_unsaved_work(&self) -> bool {
        !self.modeller.state.document.is_empty() && self.current_source() != self.saved
    }

    fn keep(&mut self, session: &mut Session) {
        if !self.has_unsaved_work() && self.viewer.is_none() {
            return self.recovery.discard();
        }
        let kept = self.recovery.keep(&self.current_source());
        if let (true, Err(error)) = (std::mem::replace(&mut self.is_kept, kept.is_ok()), kept) {
            let warning =
                Diagnostic::new(Code::Cache, format!("unsaved work would not survive a crash: {}", error.message));
            session
                .diagnostics
                .push(warning.hint("`:save` often, or set FEADEL_STATE to a folder that can be written"));
        }
    }
}
