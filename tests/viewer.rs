//! `feadel view` as an HTTP client sees it. `tests/browser` tests the page.

mod common;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Stdio};
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use common::Folder;
use serde_json::{Value, json};

const BLOCK: &str = "param width = 30 mm;\nadd base = block(width, 20 mm, 10 mm);\n";

struct Served {
    folder: Folder,
    child: Child,
    host: String,
}

struct Answer {
    status: u16,
    head: String,
    body: String,
}

impl Drop for Served {
    fn drop(&mut self) {
        drop(self.child.kill());
        drop(self.child.wait());
    }
}

impl Served {
    fn start(folder: Folder, flags: &[&str]) -> Self {
        let mut command = common::program();
        command.current_dir(folder.path("")).args(["view", "part.fdl", "--no-open", "--json"]).args(flags);
        let mut served = Self { child: command.stdout(Stdio::piped()).spawn().unwrap(), folder, host: String::new() };
        let line = BufReader::new(served.child.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let url = serde_json::from_str::<Value>(&line).unwrap()["url"].as_str().unwrap().to_owned();
        served.host = url.strip_prefix("http://").unwrap().trim_end_matches('/').into();
        assert!(served.host.starts_with("127.0.0.1:"));
        served
    }

    fn of(source: &str) -> Self {
        Self::start(Folder::with("part.fdl", source), &[])
    }

    fn send(&self, request: &str) -> Answer {
        let (mut stream, mut text) = (TcpStream::connect(&self.host).unwrap(), String::new());
        stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut text).unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        Answer { status: head[9..12].parse().unwrap(), head: head.into(), body: body.into() }
    }

    fn ask(&self, method_and_path: &str, headers: &str, body: &str) -> Answer {
        let (host, length) = (&self.host, body.len());
        self.send(&format!(
            "{method_and_path} HTTP/1.1\r\nHost: {host}\r\nContent-Length: {length}\r\n{headers}\r\n{body}"
        ))
    }

    fn json(&self, path: &str) -> Value {
        serde_json::from_str(&self.ask(&format!("GET {path}"), "", "").body).unwrap()
    }

    fn set(&self, changes: Value) {
        assert_eq!(
            self.ask("POST /api/settings", "Content-Type: application/json\r\n", &changes.to_string()).status,
            200
        );
    }

    /// The first state at rest that is wanted.
    #[track_caller]
    fn state_when(&self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let mut state = self.json("/api/state");
        while !state["activity"].is_null() || !is_wanted(&state) {
            let next = self.json(&format!("/api/state?after={}", state["revision"]));
            assert!(next["revision"] != state["revision"] || !state["activity"].is_null(), "it stayed at {state}");
            state = next;
        }
        state
    }

    #[track_caller]
    fn error(&self) -> Value {
        self.state_when(|state| state["diagnostics"][0]["severity"] == "error")["diagnostics"][0].take()
    }

    #[track_caller]
    fn model(&self) -> Value {
        self.state_when(|state| state["diagnostics"] == json!([]));
        self.json("/api/model")
    }

    #[track_caller]
    fn await_size(&self, size: [f64; 3]) {
        self.state_when(|state| {
            state["diagnostics"] == json!([]) && self.json("/api/model")["body"]["max"] == json!(size)
        });
    }
}

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

fn lit_faces(model: &Value, feature: usize) -> Vec<&str> {
    let faces = items(&model["features"][feature]["faces"]).iter().map(|face| face.as_u64().unwrap() as usize);
    let mut names: Vec<&str> = faces.map(|face| model["body"]["faces"][face]["expression"].as_str().unwrap()).collect();
    names.sort_unstable();
    names
}

#[test]
fn it_follows_the_file_and_its_imports_and_keeps_the_last_good_solid() {
    let folder = Folder::with("part.fdl", "use shop::slab::Slab;\nadd Slab();\n");
    folder.write("shop/other.fdl", "");
    let served = Served::start(folder, &[]);
    assert_eq!(served.error()["code"], "E0204");
    assert_eq!(served.json("/api/model"), Value::Null);
    served.folder.write("shop/slab.fdl", "pub feature Slab { add block(30 mm, 20 mm, 10 mm); }");
    served.await_size([30.0, 20.0, 10.0]);
    served.folder.write("shop/slab.fdl", "pub feature Slab { add block(30 mm, 20 mm, 4 mm); }");
    served.await_size([30.0, 20.0, 4.0]);
    served.folder.write("part.fdl", "add base = block(9 mm, 9 mm, 9 mm);\napply fillet(base.edges, 20 mm);\n");
    assert!(served.error()["rendered"].as_str().unwrap().contains("apply fillet(base.edges, 20 mm);"));
    assert_eq!(served.json("/api/model")["body"]["max"], json!([30.0, 20.0, 4.0]));
    // Many editors save by renaming, and the file may be gone for a moment.
    std::fs::remove_file(served.folder.path("part.fdl")).unwrap();
    served.state_when(|state| state["diagnostics"][0]["code"] == "E0701");
    served.folder.write("saved", BLOCK);
    std::fs::rename(served.folder.path("saved"), served.folder.path("part.fdl")).unwrap();
    served.await_size([30.0, 20.0, 10.0]);
}

#[test]
fn a_file_may_have_no_solid_yet() {
    let served = Served::of("");
    assert_eq!(served.model()["body"], Value::Null);
    served.folder.write("part.fdl", BLOCK);
    served.await_size([30.0, 20.0, 10.0]);
}

#[test]
fn settings_rebuild_the_part_and_leave_the_file_alone() {
    let served = Served::start(Folder::with("part.fdl", BLOCK), &["--set", "width=2in"]);
    served.await_size([50.8, 20.0, 10.0]);
    served.set(json!({ "width": "45 mm" }));
    served.await_size([45.0, 20.0, 10.0]);
    served.set(json!({ "width": "45 deg" }));
    assert_eq!(served.error()["code"], "E0405");
    assert_eq!(served.json("/api/state")["inputs"]["parameters"][0]["value"], "45 mm");
    served.set(json!({ "width": null }));
    served.await_size([30.0, 20.0, 10.0]);
    assert_eq!(served.folder.read("part.fdl"), BLOCK);
}

#[test]
fn features_have_their_faces_and_a_material_gives_a_mass() {
    let served = Served::of(
        "feature Finish { param faces: Faces; out grade = 3; }
         add base = block(30 mm, 20 mm, 10 mm);
         cut notch = block(10 mm, 20 mm, 5 mm) at (0, 0, 5) mm;
         apply Finish(base.top + base.right);
         apply material(\"light\", 2 g/cm^3);",
    );
    let model = served.model();
    assert_eq!(lit_faces(&model, 1), ["notch.bottom", "notch.right"]);
    assert_eq!(lit_faces(&model, 2), ["base.right", "base.top"]);
    assert_eq!(model["features"][2]["role"], "note");
    assert!(model["features"][2]["statement"].as_str().unwrap().ends_with("grade = 3"));
    assert!(items(&model["body"]["measurements"]).contains(&json!({ "name": "Mass", "value": "10 g" })));
}

#[test]
fn the_parts_of_an_assembly_differ_in_colour_and_a_mate_has_its_faces() {
    let served = Served::of(
        "part Slab { add slab = block(40 mm, 30 mm, 5 mm); }
         part Post { add rod = cylinder(4 mm, 20 mm); }
         assembly Stand {
             place base = Slab();
             place first = Post() at (10, 10, 9) mm;
             place second = Post() at (30, 10, 5) mm;
             mate touching(first.rod.bottom, base.slab.top);
         }",
    );
    let model = served.model();
    let colors = |part: &str| {
        let own =
            items(&model["body"]["faces"]).iter().filter(|face| face["expression"].as_str().unwrap().starts_with(part));
        let mut colors: Vec<&Value> = own.map(|face| &face["color"]).collect();
        colors.dedup();
        colors
    };
    assert!(colors("base").len() == 1 && colors("first") == colors("second") && colors("first") != colors("base"));
    assert_eq!(lit_faces(&model, 2), ["second.rod.bottom", "second.rod.side", "second.rod.top"]);
    assert_eq!(lit_faces(&model, 3), ["base.slab.top", "first.rod.bottom"]);
}

#[test]
fn each_drawn_line_belongs_to_the_edge_that_its_expression_names() {
    // The flat of the bar meets its round side in two edges, and so does the pin's round side, in the middle of each.
    let served = Served::of(
        "add bar = cylinder(20 mm, 30 mm);
         cut flat = block(20 mm, 20 mm, 30 mm) at (-26, -10) mm;
         cut pin = cylinder(6 mm, 40 mm) at (0, 20, 15) mm turned 90 deg about X;",
    );
    let body = served.model()["body"].take();
    let bytes = BASE64_STANDARD.decode(body["geometry"]["lines"].as_str().unwrap()).unwrap();
    let numbers: Vec<f32> = bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
    let mut drawn = vec![0.0; items(&body["edges"]).len()];
    for line in numbers.chunks(8) {
        assert!(line[6] >= 0.0);
        drawn[line[6] as usize] += (0..3).map(|axis| (line[axis] - line[axis + 3]).powi(2)).sum::<f32>().sqrt();
    }
    assert!(items(&body["edges"]).iter().any(|edge| edge["expression"].as_str().unwrap().contains(".piece(1)")));
    for (edge, drawn) in items(&body["edges"]).iter().zip(drawn) {
        let exact: f32 = edge["facts"][0]["value"].as_str().unwrap().trim_end_matches(" mm").parse().unwrap();
        assert!((drawn - exact).abs() < exact * 0.01, "{edge} is drawn {drawn} long");
    }
}

#[test]
fn it_serves_only_the_model_and_only_to_its_own_page() {
    let served = Served::of(BLOCK);
    let page = served.ask("GET /", "", "");
    assert!(
        page.status == 200 && page.head.contains("default-src 'self'") && page.head.contains("frame-ancestors 'none'")
    );
    assert!(!page.head.contains("Access-Control"));
    for path in ["/part.fdl", "/../part.fdl", "/%2e%2e/part.fdl", "/api/../part.fdl", "/types.d.ts", "//"] {
        assert_eq!(served.ask(&format!("GET {path}"), "", "").status, 404, "{path}");
    }
    let with_host = |host: &str| served.send(&format!("GET /api/model HTTP/1.1\r\n{host}\r\n")).status;
    assert_eq!(with_host("Host: localhost:8000\r\n"), 200);
    for host in
        ["", "Host: example.test\r\n", "Host: localhost.example.test:80\r\n", "Host: localhost:80@example.test\r\n"]
    {
        assert_eq!(with_host(host), 403, "{host}");
    }
    let change = |headers: &str| served.ask("POST /api/settings", headers, r#"{"width": "1 mm"}"#).status;
    for foreign in
        ["Origin: http://example.test", "Origin: null", "Origin: http://127.0.0.1:1", "Sec-Fetch-Site: cross-site"]
    {
        assert_eq!(served.ask("GET /api/model", &format!("{foreign}\r\n"), "").status, 403, "{foreign}");
        assert_eq!(change(&format!("Content-Type: application/json\r\n{foreign}\r\n")), 403, "{foreign}");
    }
    assert_eq!(change("Content-Type: text/plain\r\n"), 400);
    assert_eq!(served.send("nonsense\r\n\r\n").status, 400);
    assert_eq!(served.send("POST /api/settings HTTP/1.1\r\nContent-Length: 999999999999\r\n\r\n").status, 413);
    assert_eq!(served.json("/api/state")["settings"], json!({}));
}

#[test]
fn a_missing_file_or_a_taken_port_is_an_error() {
    let (folder, taken) = (Folder::with("part.fdl", BLOCK), TcpListener::bind("127.0.0.1:0").unwrap());
    folder.run(&["view", "other.fdl", "--no-open"]).fails("there is no such file");
    let port = taken.local_addr().unwrap().port().to_string();
    folder.run(&["view", "part.fdl", "--no-open", "--port", &port]).fails("address in use");
}
