//! The open documents, and what the editor says about them.

use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::Sender;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use super::Event;
use super::assist::{Place, Review, Source, Workspace, real_path};
use super::convert::{Lines, path_of, place_uri};
use super::requests::{Refusal, capabilities};
use super::solver::Solver;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Progress {
    /// It, or a file that it uses, has changed since its review.
    #[default]
    Stale,
    Solving {
        ticket: u64,
    },
    Reviewed,
}

#[derive(Default)]
pub struct Document {
    pub file: PathBuf,
    pub real_file: PathBuf,
    /// Its lines end in `\n`, whatever the editor's do.
    pub text: Arc<str>,
    pub has_returns: bool,
    pub version: Value,
    pub progress: Progress,
    pub review: Review,
}

impl Document {
    pub fn source(&self) -> Source<'_> {
        Source { file: &self.file, text: &self.text }
    }

    /// A change without a range replaces the whole text.
    fn change(&mut self, change: &Value) {
        let Some(given) = change["text"].as_str() else { return };
        let (new, lines) = (given.replace("\r\n", "\n").replace('\r', "\n"), Lines::new(&self.text));
        self.text = match ["start", "end"].map(|end| lines.offset(&change["range"][end])) {
            [Some(start), Some(end)] => [&self.text[..start], &new, &self.text[end.max(start)..]].concat().into(),
            _ => {
                self.has_returns = given.contains("\r\n");
                new.into()
            }
        };
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Waiting,
    Serving,
    ShutDown,
}

pub struct Server {
    phase: Phase,
    /// The editor's capabilities.
    pub client: Value,
    pub workspace: Workspace,
    /// By URI.
    pub documents: BTreeMap<String, Document>,
    pub solver: Solver,
    pub tickets: u64,
}

impl Server {
    pub fn new(libraries: &[PathBuf], events: Sender<Event>) -> io::Result<Self> {
        Ok(Self {
            phase: Phase::Waiting,
            client: Value::Null,
            workspace: Workspace::new(libraries),
            documents: BTreeMap::new(),
            solver: Solver::start(events)?,
            tickets: 0,
        })
    }

    pub fn is_shut_down(&self) -> bool {
        self.phase == Phase::ShutDown
    }

    /// An editor that no longer reads also closes the input, which ends the server.
    fn send(&self, message: impl Into<Message>) {
        drop(message.into().write(&mut io::stdout().lock()));
    }

    pub fn notify(&self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), params));
    }

    pub fn log(&self, message: &str) {
        self.notify("window/logMessage", json!({ "type": 1, "message": message }));
    }

    pub fn receive(&mut self, message: Message) {
        match message {
            Message::Request(Request { id, method, params }) => {
                // A fault in one answer must not cost the writer the whole session.
                let answer = catch_unwind(AssertUnwindSafe(|| self.request(&method, &params)));
                let answer =
                    answer.unwrap_or_else(|_| Err(Refusal::new(ErrorCode::InternalError, "this is a fault of feadel")));
                self.send(match answer {
                    Ok(result) => Response::new_ok(id, result),
                    Err(Refusal { code, message }) => Response::new_err(id, code as i32, message),
                });
            }
            Message::Notification(note) if self.phase == Phase::Serving => {
                self.notification(&note.method, &note.params)
            }
            Message::Notification(_) | Message::Response(_) => {}
        }
    }

    fn request(&mut self, method: &str, params: &Value) -> Result<Value, Refusal> {
        match (self.phase, method) {
            (Phase::Waiting, "initialize") => Ok(self.initialize(params)),
            (Phase::Waiting, _) => Err(Refusal::new(ErrorCode::ServerNotInitialized, "send `initialize` first")),
            (Phase::Serving, "initialize") => Err(Refusal::new(ErrorCode::InvalidRequest, "the server runs already")),
            (Phase::Serving, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.documents.clear();
                Ok(Value::Null)
            }
            (Phase::Serving, _) => self.answer(method, params),
            (Phase::ShutDown, _) => Err(Refusal::new(ErrorCode::InvalidRequest, "the server has shut down")),
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        let folders = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        self.workspace.roots = folders.chain([&params["rootUri"]]).filter_map(Value::as_str).map(path_of).collect();
        self.workspace.roots.dedup();
        (self.phase, self.client) = (Phase::Serving, params["capabilities"].clone());
        json!({ "capabilities": capabilities(), "serverInfo": { "name": "feadel", "version": env!("CARGO_PKG_VERSION") } })
    }

    fn notification(&mut self, method: &str, params: &Value) {
        let uri = params["textDocument"]["uri"].as_str();
        match (method, uri) {
            ("textDocument/didOpen", Some(uri)) => {
                let file = path_of(uri);
                self.documents
                    .insert(uri.into(), Document { real_file: real_path(&file), file, ..Document::default() });
                self.change(uri, params, std::slice::from_ref(&params["textDocument"]));
            }
            ("textDocument/didChange", Some(uri)) => {
                self.change(uri, params, params["contentChanges"].as_array().map_or(&[], Vec::as_slice));
            }
            ("textDocument/didClose", Some(uri)) => {
                let Some(closed) = self.documents.remove(uri) else { return };
                self.workspace.buffers.remove(&closed.real_file);
                self.outdate(Some(&closed.real_file));
                self.notify("textDocument/publishDiagnostics", json!({ "uri": uri, "diagnostics": [] }));
            }
            ("textDocument/didSave" | "workspace/didChangeWatchedFiles", _) => self.outdate(None),
            _ => {}
        }
    }

    fn change(&mut self, uri: &str, params: &Value, changes: &[Value]) {
        let Some(document) = self.documents.get_mut(uri) else { return };
        changes.iter().for_each(|change| document.change(change));
        (document.version, document.progress) = (params["textDocument"]["version"].clone(), Progress::Stale);
        let file = document.real_file.clone();
        self.workspace.buffers.insert(file.clone(), document.text.clone());
        self.outdate(Some(&file));
    }

    /// Marks the documents that may use this file, or else all. One with errors may have looked for it in vain.
    fn outdate(&mut self, file: Option<&PathBuf>) {
        for document in self.documents.values_mut() {
            if file.is_none_or(|file| document.review.files.contains(file) || document.review.has_errors()) {
                document.progress = Progress::Stale;
            }
        }
    }

    /// An open file is named as the editor named it.
    pub fn uri(&self, place: &Place) -> Result<String, String> {
        let open = self.documents.iter().find(|(_, document)| document.real_file == place.file);
        open.map_or_else(|| place_uri(place), |(uri, _)| Ok(uri.clone()))
    }

    pub fn location(&self, place: &Place) -> Result<Value, String> {
        Ok(json!({ "uri": self.uri(place)?, "range": Lines::new(&place.text).range(&place.range) }))
    }
}
