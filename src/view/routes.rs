//! What is served, and to whom. No path from a request ever reaches the file system.

use std::collections::BTreeMap;
use std::time::Duration;

use super::board::{Board, State};
use super::http::{Request, Response, Status};

/// How long a request for the next state is held before it gets the present one.
const LONG_POLL: Duration = Duration::from_secs(20);
const JSON: &str = "application/json";

struct Asset {
    path: &'static str,
    content_type: &'static str,
    text: &'static str,
}

macro_rules! asset {
    ($file:literal, $content_type:literal) => {
        Asset { path: concat!("/", $file), content_type: $content_type, text: include_str!(concat!("page/", $file)) }
    };
}

const ASSETS: &[Asset] = &[
    Asset { path: "/", ..asset!("index.html", "text/html") },
    asset!("icon.svg", "image/svg+xml"),
    asset!("style.css", "text/css"),
    asset!("camera.js", "text/javascript"),
    asset!("dom.js", "text/javascript"),
    asset!("geometry.js", "text/javascript"),
    asset!("main.js", "text/javascript"),
    asset!("panels.js", "text/javascript"),
    asset!("parameters.js", "text/javascript"),
    asset!("renderer.js", "text/javascript"),
    asset!("selection.js", "text/javascript"),
    asset!("shaders.js", "text/javascript"),
    asset!("stage.js", "text/javascript"),
    asset!("tree.js", "text/javascript"),
];

/// Another site can point its own name at 127.0.0.1, so the name in `Host` matters. The port does not, so that the
/// viewer works through a tunnel.
fn is_own(request: &Request) -> bool {
    let Some(host) = request.header("Host") else { return false };
    let name = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |(name, _)| name);
    let is_followed_link = request.path == "/" && request.header("Sec-Fetch-Dest") == Some("document");
    matches!(name, "127.0.0.1" | "localhost" | "[::1]")
        && request.header("Origin").is_none_or(|origin| origin.strip_prefix("http://") == Some(host))
        && request
            .header("Sec-Fetch-Site")
            .is_none_or(|site| matches!(site, "same-origin" | "none") || is_followed_link)
}

fn state_json(state: &State) -> Response {
    Response::ok(JSON, serde_json::to_vec(state).unwrap_or_default())
}

fn change_settings(request: &Request, board: &Board) -> Response {
    // A form on another site cannot send this type, even from a browser that leaves out `Origin`.
    let is_json = request.header("Content-Type").is_some_and(|kind| kind.starts_with(JSON));
    let changes = serde_json::from_slice::<BTreeMap<String, Option<String>>>(&request.body).ok().filter(|_| is_json);
    let Some(changes) = changes else {
        return Response::refusal(
            Status::BadRequest,
            r#"send application/json such as {"width": "30 mm", "depth": null}"#,
        );
    };
    board.change(|state| {
        for (name, value) in changes {
            let before = match &value {
                Some(value) => state.settings.insert(name, value.clone()),
                None => state.settings.remove(&name),
            };
            if before != value {
                state.activity.get_or_insert_with(|| Board::BUSY.into());
            }
        }
    });
    state_json(&board.read())
}

pub fn answer(request: &Request, board: &Board) -> Response {
    if !is_own(request) {
        return Response::refusal(Status::Forbidden, "the viewer answers only its own page, at 127.0.0.1 or localhost");
    }
    let missing = || Response::refusal(Status::NotFound, "there is no such page");
    match (&*request.method, &*request.path) {
        ("GET", "/api/state") => {
            let seen = request.query.strip_prefix("after=").and_then(|revision| revision.parse().ok());
            state_json(&board.wait(LONG_POLL, |state| Some(state.revision) != seen))
        }
        ("GET", "/api/model") => Response::ok(JSON, board.read().model.clone().unwrap_or_else(|| b"null"[..].into())),
        ("POST", "/api/settings") => change_settings(request, board),
        ("GET", path) => {
            let asset = ASSETS.iter().find(|asset| asset.path == path);
            asset.map_or_else(missing, |asset| Response::ok(asset.content_type, asset.text.as_bytes()))
        }
        _ => missing(),
    }
}
