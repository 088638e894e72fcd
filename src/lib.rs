//! feadel is a language for mechanical parts. This crate is its command-line program; [`run`] is all of its API.
//!
//! ```
//! assert_eq!(feadel::run(["feadel", "check", "no such file.fdl"]), std::process::ExitCode::from(1));
//! ```

mod check;
mod cli;
mod diagnostic;
mod driver;
mod eval;
mod exchange;
#[cfg(fuzzing)]
pub mod fuzz;
mod hash;
mod kernel;
mod limits;
mod lsp;
mod model;
mod output;
mod regen;
mod repl;
mod solve;
mod syntax;
mod units;
mod view;

use std::ffi::OsString;
use std::process::ExitCode;

/// Runs a command as the `feadel` program does. The first word is the program's name.
///
/// The status is 0 for success, 1 for an error in the input and 2 for wrong usage.
pub fn run(words: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
    let words: Vec<OsString> = words.into_iter().map(Into::into).collect();
    let own_words = words.clone();
    // The limits on nesting are stated for this stack, and not for whatever the main thread has.
    match std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn(move || cli::run(own_words)) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => cli::run(words),
    }
}
