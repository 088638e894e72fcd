//! `view`.

use clap::Args;
use serde_json::json;

use super::arguments::Input;
use super::{Run, terminal};
use crate::driver::{Reported, files};
use crate::view::Viewer;

#[derive(Args)]
pub struct View {
    #[command(flatten)]
    input: Input,
    /// Serve on this port of 127.0.0.1, and not on any free one
    #[arg(long)]
    port: Option<u16>,
    /// Print the address without opening a browser
    #[arg(long)]
    no_open: bool,
}

/// Serves until the process is ended.
pub fn run(run: &mut Run, view: &View) -> Result<(), Reported> {
    run.session.attempt(files::read_bytes(&view.input.file))?;
    let request = view.input.request(&run.arguments.libraries);
    let viewer = run.session.attempt(Viewer::serve(request, view.port.unwrap_or(0), run.workshop.timeout))?;
    drop(terminal::print(&match run.arguments.json {
        true => format!("{}\n", json!({ "url": viewer.url(), "diagnostics": [] })),
        false => format!("showing {} at {} (Ctrl-C stops)\n", view.input.file.display(), viewer.url()),
    }));
    if !view.no_open {
        viewer.open_browser();
    }
    loop {
        std::thread::park();
    }
}
