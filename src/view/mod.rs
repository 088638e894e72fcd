//! The live viewer: a page on the loopback interface that follows a part's files.

mod board;
mod follow;
mod geometry;
mod http;
mod routes;
mod snapshot;
mod watch;

use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use board::Board;

use crate::diagnostic::{Code, Diagnostic, Result};
use crate::driver::{Request, Workshop};
use crate::limits;

/// It serves until it is dropped.
pub struct Viewer {
    address: SocketAddr,
    board: Arc<Board>,
}

/// Returns at once. Port 0 is any free one.
pub fn start(request: Request, port: u16, open_browser: bool) -> Result<Viewer> {
    let viewer = Viewer::serve(request, port, Workshop::DEFAULT_TIMEOUT)?;
    if open_browser {
        viewer.open_browser();
    }
    Ok(viewer)
}

impl Viewer {
    /// `timeout` is for any one feature.
    pub fn serve(request: Request, port: u16, timeout: Duration) -> Result<Self> {
        let failed = |error: std::io::Error| {
            Diagnostic::new(Code::Server, format!("cannot serve the viewer on port {port}: {}", error.kind()))
                .hint("choose another with `--port`, or leave that out to take any free one")
        };
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).map_err(failed)?;
        let viewer = Self { address: listener.local_addr().map_err(failed)?, board: Arc::new(Board::new(&request)) };
        let board = viewer.board.clone();
        let follower = thread::Builder::new().stack_size(limits::STACK_BYTES);
        follower.spawn(move || follow::follow(request, timeout, board)).map_err(failed)?;
        let board = viewer.board.clone();
        let accept = move || {
            for stream in listener.incoming().take_while(|_| !board.read().is_stopped).flatten() {
                let board = board.clone();
                drop(
                    thread::Builder::new()
                        .spawn(move || http::exchange(&stream, |asked| routes::answer(asked, &board))),
                );
            }
        };
        thread::Builder::new().spawn(accept).map_err(failed)?;
        Ok(viewer)
    }

    pub fn url(&self) -> String {
        format!("http://{}/", self.address)
    }

    /// A failure is passed over, since the caller prints the address anyway.
    pub fn open_browser(&self) {
        let usual = match std::env::consts::OS {
            "windows" => "explorer",
            "macos" => "open",
            _ => "xdg-open",
        };
        let mut command =
            Command::new(std::env::var_os("BROWSER").filter(|own| !own.is_empty()).unwrap_or(usual.into()));
        command.arg(self.url()).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        // Ctrl-C in the terminal must not reach a browser that this starts.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        if let Ok(mut child) = command.spawn() {
            drop(thread::Builder::new().spawn(move || child.wait()));
        }
    }
}

impl Drop for Viewer {
    fn drop(&mut self) {
        self.board.change(|state| state.is_stopped = true);
        // The listener notices when its next connection comes.
        drop(TcpStream::connect_timeout(&self.address, Duration::from_secs(1)));
    }
}
