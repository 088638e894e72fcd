//! The commands that start with `:`.

use std::path::{Path, PathBuf};

use super::document::{Document, Entry, Kind};
use super::{Repl, recovery};
use crate::cli::report::{self, Report};
use crate::diagnostic::{Code, Diagnostic, listed, nearest};
use crate::driver::files::{OutputFile, read_text, write_all};
use crate::driver::{Reported, Request, Session};
use crate::lsp::assist;
use crate::output::Format;
use crate::regen::Options;

pub struct Command {
    pub name: &'static str,
    pub argument: &'static str,
    purpose: &'static str,
}

const fn command(name: &'static str, argument: &'static str, purpose: &'static str) -> Command {
    Command { name, argument, purpose }
}

pub const COMMANDS: &[Command] = &[
    command("tree", "", "Show the feature tree"),
    command("params", "", "Show the parameters"),
    command("source", "", "Show the source so far"),
    command("faces", "", "List each face with the expression that reaches it"),
    command("set", "NAME=VALUE", "Give a parameter a value, or `~guess` to leave it to the constraints"),
    command("undo", "", "Take the last change back"),
    command("redo", "", "Make it again"),
    command("suppress", "NAME", "Switch a feature off, or on again, by its name or first words"),
    command("delete", "NAME", "Remove a definition, or a statement by its first words"),
    command("type", "EXPRESSION", "Show a type"),
    command("doc", "NAME", "Show how something is called, and what it does"),
    command("load", "FILE", "Open source or XML"),
    command("save", "FILE", "Write the source"),
    command("export", "FILE", "Write a solid, a picture or XML, by the extension"),
    command("view", "", "Show the part in the browser, and follow every change"),
    command("recover", "", "Open the unsaved work of the last session"),
    command("help", "", "Show this list"),
    command("quit", "", "Leave; Ctrl-D does too"),
];

fn misuse(message: String, hint: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::Usage, message).hint(hint)
}

fn path(argument: &str) -> PathBuf {
    let plain = argument.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(argument);
    plain.strip_prefix("~/").zip(dirs::home_dir()).map_or(plain.into(), |(rest, home)| home.join(rest))
}

fn help() -> String {
    let rows = COMMANDS
        .iter()
        .map(|command| format!("  :{:<20}{}\n", format!("{} {}", command.name, command.argument), command.purpose));
    format!(
        "Type a statement to add it to the part, or an expression to see its value. Tab completes.\n{}",
        rows.collect::<String>()
    )
}

impl Repl {
    /// The command that a bare word asks for, unless the part has something of that name.
    pub(super) fn meant_command(&mut self, word: &str) -> Option<&'static str> {
        let command = match word {
            "help" => "help",
            "exit" | "quit" => "quit",
            _ => return None,
        };
        self.modeller.state.document.find(word).is_none().then_some(command)
    }

    pub(super) fn command(&mut self, line: &str, session: &mut Session) -> Result<String, Reported> {
        let (name, argument) =
            line.split_once(char::is_whitespace).map_or((line, ""), |(name, argument)| (name, argument.trim()));
        let Some(command) =
            COMMANDS.iter().find(|command| command.name == name || (name == "q" && command.name == "quit"))
        else {
            let near = nearest(name, COMMANDS.iter().map(|command| command.name))
                .map_or("`:help` lists them".into(), |near| format!("did you mean `:{near}`?"));
            return Err(session.fail(misuse(format!("there is no command `:{name}`"), near)));
        };
        let saves_in_place = name == "save" && self.saved_as.is_some();
        if name == "save" && argument.is_empty() && !saves_in_place {
            return Err(session.fail(misuse("this part has no file yet".into(), "write `:save part.fdl`")));
        } else if argument.is_empty() != command.argument.is_empty() && !saves_in_place {
            return Err(session.fail(misuse(
                format!("`:{name}` is not used like that"),
                format!("write `{}`", format!(":{name} {}", command.argument).trim_end()),
            )));
        }
        match command.name {
            "tree" | "params" => {
                let loaded = self.modeller.loaded(session)?;
                let mut report = Report::of(&loaded);
                if name == "tree" {
                    report.add_tree(&loaded, false);
                }
                Ok(report.text)
            }
            "source" => Ok(self.current_source()),
            "faces" => {
                let model = self.modeller.loaded(session)?.model;
                self.modeller.workshop.build(session, &model, Options::default(), |built| {
                    Ok(report::face_table(&built.solid()?.faces()?))
                })
            }
            "set" => {
                let assignment = crate::cli::assignment(argument)
                    .map_err(|hint| session.fail(misuse("this sets nothing".into(), hint)))?;
                let mut document = self.modeller.state.document.clone();
                document.settings.retain(|old| old.name != assignment.name);
                document.settings.push(assignment);
                self.change(document, session)
            }
            "undo" | "redo" => self.step_through_history(name == "undo", session),
            "suppress" => self.suppress(argument, session),
            "delete" => self.delete(argument, session),
            "type" | "doc" => self.describe(argument, name == "doc", session),
            "load" => self.load(&Request { file: path(argument), ..Request::default() }, session),
            "save" => self.save(
                &self.saved_as.clone().filter(|_| argument.is_empty()).unwrap_or_else(|| path(argument)),
                session,
            ),
            "export" => self.export(&path(argument), session),
            "view" => self.view(session),
            "recover" => {
                let file = recovery::left_behind().ok_or_else(|| {
                    session.fail(misuse("there is no unsaved work to recover".into(), "`:load` opens a file"))
                })?;
                let text = session.attempt(read_text(&file))?;
                let said = self.open(self.modeller.state.document.path.clone(), &text, &Request::default(), session)?;
                if self.is_kept {
                    recovery::forget(&file);
                }
                Ok(said)
            }
            "quit" => {
                self.is_over = true;
                Ok(String::new())
            }
            _ => Ok(help()),
        }
    }

    fn step_through_history(&mut self, is_undo: bool, session: &mut Session) -> Result<String, Reported> {
        let (from, to) =
            if is_undo { (&mut self.earlier, &mut self.later) } else { (&mut self.later, &mut self.earlier) };
        let nothing = || {
            misuse(
                format!("there is nothing to {}", if is_undo { "undo" } else { "redo" }),
                "`:source` shows the part as it is",
            )
        };
        let document = session.attempt(from.last().cloned().ok_or_else(nothing))?;
        let (state, said) = self.modeller.attempt(document, session)?;
        from.pop();
        let difference = self.modeller.state.document.difference(&state.document);
        to.push(std::mem::replace(&mut self.modeller.state, state).document);
        self.keep(session);
        Ok(if said.is_empty() { format!("{}: {difference}", if is_undo { "undone" } else { "redone" }) } else { said })
    }

    fn not_found(&self, name: &str, what: &str) -> Diagnostic {
        let names = self.modeller.state.document.entries.iter().filter_map(|entry| entry.name.as_deref());
        misuse(format!("there is no {what} `{name}`"), format!("the names so far are {}", listed(names)))
            .hint("reach a statement without a name by its first words, such as `apply mirror`")
    }

    fn suppress(&mut self, name: &str, session: &mut Session) -> Result<String, Reported> {
        let mut document = self.modeller.state.document.clone();
        let is_meant = |entry: &&mut Entry| entry.is_called(name);
        let Some(Entry { code, kind: Kind::Feature { suppressed }, .. }) = document.entries.iter_mut().rfind(is_meant)
        else {
            return Err(session.fail(self.not_found(name, "feature")));
        };
        *code = code
            .strip_prefix("suppress")
            .filter(|_| *suppressed)
            .map_or(format!("suppress {code}"), |rest| rest.trim_start().into());
        *suppressed ^= true;
        self.change(document, session)
    }

    fn delete(&mut self, wanted: &str, session: &mut Session) -> Result<String, Reported> {
        let mut document = self.modeller.state.document.clone();
        let removed = document.remove(|entry| entry.is_called(wanted));
        let removed = session.attempt(removed.ok_or_else(|| self.not_found(wanted, "statement")))?;
        let mut trial = Session::default();
        if self.modeller.evaluate(&document, &mut trial).is_err() {
            let is_own = |label: &&crate::diagnostic::Label| {
                trial.sources.name(label.span.file) == document.path.display().to_string()
            };
            let users = trial
                .diagnostics
                .iter()
                .filter(|said| said.code == Code::UnknownName)
                .filter_map(|error| error.labels.iter().find(is_own));
            let mut users: Vec<&str> = users
                .filter_map(|label| document.entry_at(label.span.start as usize))
                .map(|user| user.name.as_deref().unwrap_or(&user.code))
                .collect();
            users.dedup();
            if !users.is_empty() {
                return Err(session.fail(misuse(
                    format!("`{wanted}` is used by {}", listed(users)),
                    "delete or redefine those first",
                )));
            }
        }
        let said = self.change(document, session)?;
        Ok(format!("deleted {}\n{said}", removed.code.lines().next().unwrap_or_default()))
    }

    fn describe(&mut self, argument: &str, wants_docs: bool, session: &mut Session) -> Result<String, Reported> {
        let document = self.modeller.with_answer(argument);
        let [before, after] = document.halves();
        let describe =
            |offset| assist::describe(&format!("{before}{after}"), offset, &document.path, &self.modeller.libraries);
        let end = before.len() - ";\n".len();
        let found = if wants_docs { describe(end - 1) } else { describe(end - argument.len() - " = ".len() - 1) };
        match found.filter(|found| wants_docs || !found.signature.ends_with('_')) {
            Some(found) if wants_docs => Ok(format!("{}\n\n{}", found.signature, found.docs)),
            Some(ref found) if let Some((_, ty)) = found.signature.split_once(": ") => {
                Ok(ty.split(" = ").next().unwrap_or(ty).into())
            }
            _ => self.modeller.evaluate(&document, session).map(|_| "nothing is known about it".into()),
        }
    }

    /// The part that the text builds is the one that new statements go into.
    fn open(
        &mut self,
        file: PathBuf,
        text: &str,
        request: &Request,
        session: &mut Session,
    ) -> Result<String, Reported> {
        let mut library = crate::driver::FileLibrary::new(&self.modeller.libraries);
        let recipe =
            crate::exchange::Bundle { name: String::new(), settings: request.settings.clone(), ..Default::default() };
        let part = session.evaluate(library.text(&file, text.into()), &mut library, recipe)?.model.name.clone();
        session.diagnostics.clear();
        let mut document = Document::open(file, text, Some(&part));
        document.settings.clone_from(&request.settings);
        self.change(document, session)
    }

    pub(super) fn load(&mut self, request: &Request, session: &mut Session) -> Result<String, Reported> {
        let text = session.attempt(read_text(&request.file))?;
        if !crate::driver::is_xml(&request.file, &text) && request.part.is_none() {
            let said = self.open(request.file.clone(), &text, request, session)?;
            (self.saved_as, self.saved) = (Some(request.file.clone()), self.current_source());
            return Ok(said);
        }
        let loaded = session.load(&Request { libraries: self.modeller.libraries.clone(), ..request.clone() })?;
        let beside = request.file.with_file_name(format!("{}.fdl", crate::driver::stem(&request.file)));
        let files = session.sources_of(&loaded, &beside)?;
        // Its modules are not on disk, so the part is written out without them.
        let text = if files.len() > 1 {
            crate::exchange::to_source(&loaded.model)
        } else {
            String::from_utf8_lossy(&files[0].bytes).into()
        };
        let said = self.open(beside, &text, &Request::default(), session)?;
        self.saved_as = None;
        Ok(said)
    }

    fn save(&mut self, file: &Path, session: &mut Session) -> Result<String, Reported> {
        if file.extension().is_none_or(|extension| extension != "fdl") {
            return Err(session.fail(misuse("source is saved as `.fdl`".into(), "`:export` writes other formats")));
        }
        let is_own = self.saved_as.as_ref().is_some_and(|own| crate::driver::files::is_same_file(own, file));
        if self.is_interactive && file.exists() && !is_own && self.spared.replace(file.into()).as_deref() != Some(file)
        {
            let error = Diagnostic::new(Code::File, format!("`{}` is another part's file", file.display()));
            return Err(session.fail(error.hint("give the same command again to replace it")));
        }
        let loaded = self.modeller.loaded(session)?;
        let mut files = session.sources_of(&loaded, file)?;
        files[0].bytes = super::formatted(&String::from_utf8_lossy(&files[0].bytes)).into_bytes();
        files
            .iter()
            .skip(1)
            .filter_map(|module| module.path.parent())
            .for_each(|folder| drop(std::fs::create_dir_all(folder)));
        session.attempt(write_all(&files))?;
        (self.saved_as, self.saved) = (Some(file.into()), self.current_source());
        self.keep(session);
        Ok(files.iter().map(|file| format!("wrote {}\n", file.path.display())).collect())
    }

    fn export(&mut self, file: &Path, session: &mut Session) -> Result<String, Reported> {
        let loaded = self.modeller.loaded(session)?;
        let bytes = match (Format::of(file), file.extension().and_then(|extension| extension.to_str())) {
            (_, Some("fdl")) => return self.save(file, session),
            (_, Some("xml")) => session.export(&loaded, &mut self.modeller.workshop)?.into_bytes(),
            (Some(format), _) => {
                let name = loaded.model.name.clone();
                self.modeller.workshop.build(session, &loaded.model, Options::default(), move |built| {
                    format.render(built.solid()?, &name, crate::output::Settings::default())
                })?
            }
            (None, _) => {
                let known = Format::EXTENSIONS.iter().map(|(extension, _)| *extension).chain(["xml"]);
                return Err(session.fail(misuse(
                    "this extension is not a format".into(),
                    format!("the formats are {}", listed(known)),
                )));
            }
        };
        session.attempt(write_all(&[OutputFile { path: file.into(), bytes }]))?;
        Ok(format!("wrote {}", file.display()))
    }

    fn view(&mut self, session: &mut Session) -> Result<String, Reported> {
        if self.viewer.is_none() {
            let source = self.current_source();
            session.attempt(self.recovery.keep(&source))?;
            let home = self.modeller.state.document.path.parent().map(Path::to_owned).unwrap_or_default();
            let request = Request {
                file: self.recovery.path.clone(),
                libraries: [vec![home], self.modeller.libraries.clone()].concat(),
                ..Request::default()
            };
            self.viewer = Some(session.attempt(crate::view::start(request, 0, self.is_interactive))?);
        }
        Ok(self.viewer.iter().map(|viewer| format!("viewing at {}", viewer.url())).collect())
    }
}
