//! The language server: messages in and out, over standard input and output.

pub mod assist;
mod convert;
mod diagnostics;
mod requests;
mod server;
mod solver;

use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use lsp_server::Message;

use crate::diagnostic::{Code, Diagnostic};
use server::Server;

/// Texts are checked once the editor has been silent for this long.
const PAUSE: Duration = Duration::from_millis(40);

enum Event {
    Message(Message),
    Malformed(String),
    /// The solver has a result.
    Solved,
    Closed,
}

fn read_messages(events: &Sender<Event>) {
    let mut input = io::stdin().lock();
    loop {
        let event = match Message::read(&mut input) {
            Ok(Some(message)) => Event::Message(message),
            Err(error) if error.kind() == ErrorKind::InvalidData => Event::Malformed(error.to_string()),
            Ok(None) | Err(_) => return drop(events.send(Event::Closed)),
        };
        if events.send(event).is_err() {
            return;
        }
    }
}

/// Serves one editor until it says `exit` or goes away. As the protocol has it, that is an error before `shutdown`.
pub fn serve(libraries: &[PathBuf]) -> Result<(), Diagnostic> {
    let failure = |cause: &str| {
        Diagnostic::new(Code::Server, format!("the language server stopped: {cause}"))
            .hint("an editor starts `feadel lsp` and talks to it; docs/editors.md has the set-up")
    };
    let (sender, events) = channel();
    let mut server = Server::new(libraries, sender.clone()).map_err(|error| failure(&error.to_string()))?;
    std::thread::Builder::new().spawn(move || read_messages(&sender)).map_err(|error| failure(&error.to_string()))?;
    loop {
        let event = if server.is_stale() { events.recv_timeout(PAUSE).ok() } else { events.recv().ok() };
        match event {
            Some(Event::Message(Message::Notification(note))) if note.method == "exit" => break,
            Some(Event::Closed) => break,
            Some(Event::Message(message)) => server.receive(message),
            Some(Event::Malformed(cause)) => server.log(&cause),
            Some(Event::Solved) => server.collect(Duration::ZERO),
            None => server.refresh(),
        }
    }
    if server.is_shut_down() { Ok(()) } else { Err(failure("the editor left without `shutdown`")) }
}
