//! `feadel lsp`, over its standard input and output.

mod common;

use std::io::{BufReader, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use common::{Folder, program};
use lsp_server::{Message, Notification, Request, Response};
use serde_json::{Value, json};

/// Marks the cursor in a text.
const CURSOR: char = '‸';

struct Editor {
    folder: Folder,
    server: Child,
    input: ChildStdin,
    output: Receiver<Message>,
    notes: Vec<Notification>,
    count: i32,
}

fn position(text: &str) -> Value {
    let before = text.split(CURSOR).next().unwrap();
    json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count() })
}

fn offset(text: &str, position: &Value) -> usize {
    let start: usize = text.split_inclusive('\n').take(position["line"].as_u64().unwrap() as usize).map(str::len).sum();
    let units: Vec<u16> = text[start..].encode_utf16().take(position["character"].as_u64().unwrap() as usize).collect();
    start + String::from_utf16(&units).unwrap().len()
}

fn bytes(text: &str, range: &Value) -> std::ops::Range<usize> {
    offset(text, &range["start"])..offset(text, &range["end"])
}

fn edited(text: &str, edits: &Value) -> String {
    let (old, mut new) = (text.replace(CURSOR, ""), text.replace(CURSOR, ""));
    for edit in edits.as_array().unwrap().iter().rev() {
        new.replace_range(bytes(&old, &edit["range"]), edit["newText"].as_str().unwrap());
    }
    new
}

fn texts<'v>(list: &'v Value, field: &str) -> Vec<&'v str> {
    list.as_array().unwrap().iter().map(|item| item[field].as_str().unwrap()).collect()
}

impl Editor {
    fn spawn() -> Self {
        let folder = Folder::new();
        let mut command = program();
        command.arg("lsp").env("FEADEL_CACHE", folder.path(".cache")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let (input, mut stdout) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let (sender, output) = channel();
        std::thread::spawn(move || {
            while Message::read(&mut stdout).unwrap().is_some_and(|message| sender.send(message).is_ok()) {}
        });
        Self { folder, server, input, output, notes: Vec::new(), count: 0 }
    }

    fn start() -> Self {
        let mut editor = Self::spawn();
        let capabilities =
            json!({ "textDocument": { "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } } });
        let answer = editor.request("initialize", json!({ "rootUri": editor.uri(""), "capabilities": capabilities }));
        assert_eq!(answer.result.unwrap()["serverInfo"]["name"], "feadel");
        editor.notify("initialized", json!({}));
        editor
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.folder.path(name).display()).replace(' ', "%20").replace('ü', "%C3%BC")
    }

    fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(&mut self.input).unwrap();
    }

    /// The time limit only turns a hang into a failure.
    fn next(&mut self) -> Option<Response> {
        match self.output.recv_timeout(Duration::from_secs(60)).unwrap() {
            Message::Response(response) => return Some(response),
            Message::Notification(note) => self.notes.push(note),
            Message::Request(request) => panic!("{request:?}"),
        }
        None
    }

    fn request(&mut self, method: &str, params: Value) -> Response {
        self.count += 1;
        Message::from(Request::new(self.count.into(), method.into(), params)).write(&mut self.input).unwrap();
        std::iter::repeat_with(|| self.next()).flatten().next().unwrap()
    }

    fn open(&mut self, name: &str, text: &str) {
        let document =
            json!({ "uri": self.uri(name), "languageId": "feadel", "version": 1, "text": text.replace(CURSOR, "") });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    fn change(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "version": 2 });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
        );
    }

    /// Waits until the file's diagnostics have these codes.
    fn diagnostics(&mut self, name: &str, codes: &[&str]) -> Value {
        let uri = self.uri(name);
        loop {
            let is_wanted =
                |note: &Notification| note.params["uri"] == uri && texts(&note.params["diagnostics"], "code") == codes;
            if let Some(index) = self.notes.iter().position(is_wanted) {
                return self.notes.drain(..=index).next_back().unwrap().params["diagnostics"].clone();
            }
            self.next();
        }
    }

    /// Opens the text as main.fdl, and asks about its cursor.
    fn try_ask(&mut self, method: &str, text: &str, mut params: Value) -> Response {
        self.open("main.fdl", text);
        (params["textDocument"], params["position"]) = (json!({ "uri": self.uri("main.fdl") }), position(text));
        self.request(&format!("textDocument/{method}"), params)
    }

    #[track_caller]
    fn ask(&mut self, method: &str, text: &str, params: Value) -> Value {
        let response = self.try_ask(method, text, params);
        assert!(response.error.is_none(), "{response:?} for:\n{text}");
        response.result.unwrap_or_default()
    }

    fn labels(&mut self, text: &str) -> Vec<String> {
        texts(&self.ask("completion", text, json!({})), "label").into_iter().map(String::from).collect()
    }

    fn hover(&mut self, text: &str) -> String {
        self.ask("hover", text, json!({}))["contents"]["value"].as_str().unwrap_or_default().into()
    }

    fn renamed(&mut self, text: &str, new: &str) -> String {
        edited(text, &self.ask("rename", text, json!({ "newName": new }))["changes"][self.uri("main.fdl")])
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        drop((self.server.kill(), self.server.wait()));
    }
}

const BOSS: &str = "/// A tube that stands on a face.
pub feature Boss {
    /// Outside.
    param diameter: Length;
    param height = 5 mm;
    let hidden = 1;
    add body = cylinder(diameter, height);
}
pub enum Fit { Loose, Tight }
let private = 1;
";

#[test]
fn the_session_has_a_start_and_an_end() {
    let mut editor = Editor::spawn();
    assert_eq!(editor.request("shutdown", Value::Null).error.unwrap().code, -32002);
    editor.request("initialize", json!({})).result.unwrap();
    editor.input.write_all(b"Content-Length: 2\r\n\r\n{]").unwrap();
    assert_eq!(editor.request("no/method", Value::Null).error.unwrap().code, -32601);
    assert_eq!(editor.request("textDocument/hover", json!(7)).error.unwrap().code, -32602);
    assert!(editor.request("shutdown", Value::Null).error.is_none());
    editor.notify("exit", Value::Null);
    assert_eq!(editor.server.wait().unwrap().code(), Some(0));
    common::finish(program().arg("lsp").stdin(Stdio::null())).fails("E0707");
}

#[test]
fn diagnostics_follow_the_text_and_count_utf16() {
    let (mut editor, name) = (Editor::start(), "für mich.fdl");
    let text = "let größe = 1 mm;\r\nlet a = \"😀\"; let b = gröse;\r\n";
    editor.open(name, text);
    let found = editor.diagnostics(name, &["E0201"]);
    assert_eq!(
        found[0]["range"],
        json!({ "start": { "line": 1, "character": 22 }, "end": { "line": 1, "character": 27 } })
    );
    assert!(found[0]["message"].as_str().unwrap().contains("did you mean `größe`?"));
    editor.change(name, "let a = (1 +;\nadd cylinder(10, 5 mm);\n");
    editor.diagnostics(name, &["E0101", "E0303"]);
    editor.change(name, "param a = ~1 mm;\nconstrain a == 2 mm;\nconstrain a == 3 mm;\nadd sphere(a);\n");
    assert_eq!(editor.diagnostics(name, &["E0501"])[0]["relatedInformation"][0]["location"]["uri"], editor.uri(name));
    editor.change(
        name,
        "part A { require false, \"no\"; }\npart Needs { param a: Length; }\npart B { add sphere(1 mm); }",
    );
    editor.diagnostics(name, &["E0401"]);
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri(name) } }));
    editor.diagnostics(name, &[]);
    assert!(!editor.folder.path(".cache").exists(), "the kernel was started");
}

#[test]
fn unsaved_buffers_hide_their_files() {
    let mut editor = Editor::start();
    editor.folder.write("lib.fdl", "pub let a = 1;");
    editor.open("main.fdl", "// Uses.\nuse lib::b;\nuse fresh::c;\n");
    editor.diagnostics("main.fdl", &["E0204", "E0204"]);
    editor.open("lib.fdl", "pub let b = 1;");
    editor.open("fresh.fdl", "pub let c = 1;");
    editor.diagnostics("main.fdl", &[]);
    editor.change("fresh.fdl", "pub let c = 1 mm + 1 deg;");
    let found = editor.diagnostics("main.fdl", &["E0302"]);
    assert_eq!(found[0]["range"]["start"]["line"], 2);
    assert_eq!(found[0]["relatedInformation"][0]["location"]["uri"], editor.uri("fresh.fdl"));
}

#[test]
fn dependencies_are_offered_but_never_fetched() {
    let mut editor = Editor::start();
    editor.folder.write("vendor/shop/boss.fdl", BOSS);
    let manifest = "[dependencies]\nnear = { path = \"vendor/shop\" }\nfar = { git = \"vendor\", rev = \"v1\" }\n";
    editor.folder.write("feadel.toml", manifest);
    assert_eq!(editor.labels("use ‸"), ["far", "near", "std"]);
    assert_eq!(editor.labels("use near::‸"), ["boss"]);
    assert_eq!(editor.labels("use near::boss::‸"), ["Boss", "Fit"]);
    editor.open("user.fdl", "use far;");
    let found = editor.diagnostics("user.fdl", &["E0204"]);
    assert!(found[0]["message"].as_str().unwrap().contains("has not been fetched yet"));
    assert!(!editor.folder.path(".cache").exists() && !editor.folder.path("feadel.lock").exists());
}

#[test]
fn completion_works_in_unfinished_code() {
    let mut editor = Editor::start();
    editor.folder.write("parts/boss.fdl", BOSS);
    let head = "use parts::boss::{Boss, Fit};\nuse parts::boss;\nadd base = block(1 mm, 1 mm, 1 mm);\n";
    let cases: &[(&str, &[&str], &[&str])] = &[
        ("apply fillet(base.‸", &["top", "height", "edges"], &["base", "block"]),
        ("apply fillet(base.t‸\nadd sphere(1 mm);", &["top"], &["sphere"]),
        ("apply fillet(base.top.edges.‸(Z), 1 mm);", &["parallel"], &["top"]),
        ("part P {\n    add b = Later()\n    if b.‸\n}\nfeature Later { out done = true; }", &["done"], &[]),
        ("let a = (1 +\nadd b = Boss(1 mm);\nlet c = b.‸", &["body", "diameter"], &["hidden"]),
        ("let xs = [p.‸ for p in [(1, 2) mm]];", &["x", "y"], &[]),
        ("sketch s { draw l = line((0, 0), (1, 1) mm); constrain l.‸ }", &["length"], &[]),
        ("let k = match Fit::Loose { Loose => { let inner = 1; in‸", &["inner", "base"], &[]),
        ("for i in 0..3 { add sphere(‸", &["diameter:", "i", "base", "sqrt"], &[]),
        ("add Boss(2 mm, ‸);", &["height:"], &["diameter:"]),
        ("add Boss(height: 2 mm, d‸", &["diameter:"], &["height:"]),
        ("add cyl‸(1 mm, 2 mm);", &["cylinder", "Boss"], &["let"]),
        ("let early = 1;\n‸\nlet late = 2;", &["add", "constrain", "early"], &["late", "turned", "Faces"]),
        ("let a = 5 ‸", &["mm", "deg"], &["base"]),
        ("let a = 5m‸;", &["mm"], &["base"]),
        ("add sphere(1 mm) ‸", &["on", "at"], &["base"]),
        ("param a: ‸", &["Length", "Fit", "Boss"], &["base", "sqrt"]),
        ("fn f(a: Length, b: [‸", &["Point"], &["sqrt"]),
        ("param a: Length = ‸", &["base"], &["Length"]),
        ("fn f(a: Int = 1) -> ‸", &["Point"], &["sqrt"]),
        ("record R { a: Int = 1, b: ‸", &["Point"], &["sqrt"]),
        ("let a = Boss(diameter: ‸", &["base"], &["Length"]),
        ("assembly A {\n    place a = Boss(1 mm);\n    mate coaxial(a.body.‸", &["side"], &["base"]),
        ("let a = Fit::‸", &["Loose", "Tight"], &["base"]),
        ("add boss::‸", &["Boss"], &["private"]),
        ("param fit = Fit::Loose;\nlet a = match fit { Loose => 1, ‸", &["Tight"], &["base"]),
        ("use ‸", &["std", "parts"], &["main"]),
        ("use parts::‸", &["boss"], &["std"]),
        ("use parts::boss::{Fit, ‸", &["Boss"], &["Fit", "private"]),
        ("use std::‸", &["fasteners"], &[]),
        ("use std::fasteners::{‸};", &["HexBolt"], &[]),
    ];
    for (tail, wanted, unwanted) in cases {
        let labels = editor.labels(&format!("{head}{tail}"));
        let has = |label: &&str| labels.iter().any(|own| own == label);
        assert!(wanted.iter().all(has) && !unwanted.iter().any(has), "{tail}: {labels:?}");
    }
    for text in ["// base.‸", "let a = \"te‸xt\";", "let ‸", "let a = 5‸", "let a = 5.‸", "record R { ‸", "fn f(‸"]
    {
        assert_eq!(editor.labels(text), [""; 0], "{text}");
    }
    let text = "let é = \"😀\"; add cone(top_d‸";
    let items = editor.ask("completion", text, json!({}));
    let item = items.as_array().unwrap().iter().find(|item| item["label"] == "top_diameter:").unwrap();
    assert_eq!(edited(text, &json!([item["textEdit"]])), "let é = \"😀\"; add cone(top_diameter: ");
}

#[test]
fn hover_gives_type_docs_and_solved_value() {
    let mut editor = Editor::start();
    let text = format!(
        "{BOSS}part P {{\n    /// Of the plate.\n    param thickness = ~5 mm;\n    constrain 80 mm * thickness == 480 mm^2;\n    \
         let corner = ~(1, 2) mm;\n    add a = Boss(1 in);\n    add b = Boss(diameter: 2 * thickness);\n    out d = b.diameter;\n}}"
    );
    let mut hover = |marked: &str| editor.hover(&text.replacen(&marked.replace(CURSOR, ""), marked, 1));
    let expected = "```fdl\nparam thickness: Length = ~5 mm\n```\n\n```fdl\nthickness = 6 mm\n```\n\nOf the plate.";
    assert_eq!(hover("2 * thick‸ness"), expected);
    assert!(hover("cor‸ner").contains("corner = (1 mm, 2 mm) // the constraints leave it free"));
    assert!(hover("param dia‸meter").contains("a.diameter = 25.4 mm\nb.diameter = 12 mm"));
    assert!(hover("b.dia‸meter").contains("```fdl\nb.diameter = 12 mm\n```\n\nOutside."));
    assert!(hover("Boss(dia‸meter:").contains("Outside."));
    let boss = "```fdl\nfeature Boss(diameter: Length, height: Length = 5 mm)\n```\n\nA tube that stands on a face.\n\nIt has `body`.";
    assert_eq!(hover("= Bo‸ss(1"), boss);
    assert!(
        hover("‸cylinder").contains("feature cylinder(diameter: Length, height: Length)\n```\n\nA cylinder along +Z")
    );
    assert!(hover("1 i‸n").contains("1 in = 25.4 mm"));
    assert_eq!(hover("con‸strain"), "");
    assert!(editor.hover("add la‸ter(1 mm, * \n/// Comes after.\nfeature later {}").contains("Comes after."));
}

#[test]
fn signature_help_marks_the_current_parameter() {
    let mut editor = Editor::start();
    let mut current = |text: &str| {
        let help = editor.ask("signatureHelp", text, json!({}));
        let signature = &help["signatures"][help["activeSignature"].as_u64()? as usize];
        let ends = &signature["parameters"][help["activeParameter"].as_u64()? as usize]["label"];
        Some(signature["label"].as_str()?[ends[0].as_u64()? as usize..ends[1].as_u64()? as usize].to_owned())
    };
    assert_eq!(current("add block(1 mm, ‸").unwrap(), "depth: Length");
    assert_eq!(current("part P {\n    add block(max(1 mm, 2 mm), centered: ‸);\n}").unwrap(), "centered: Bool = false");
    assert_eq!(current("let a = polar(sqrt(‸").unwrap(), "x: R^2");
    assert_eq!(current("let a = distance((1, ‸").unwrap(), "a: Point");
    assert_eq!(current("let a = min([1, 2]‸);").unwrap(), "values: [Q]");
    assert_eq!(current("add b = sphere(1 mm);\nlet e = b.edges.near(‸").unwrap(), "point: Point");
    assert_eq!(current("add sphere(1 mm)‸;"), None);
}

#[test]
fn definitions_are_found_in_other_files_and_the_standard_library() {
    let mut editor = Editor::start();
    editor.folder.write("boss.fdl", BOSS);
    let mut line = |text: &str| {
        let location = editor.ask("definition", text, json!({}));
        let path = location["uri"].as_str().unwrap().strip_prefix("file://").unwrap().to_owned();
        let target = std::fs::read_to_string(&path).unwrap();
        (target[offset(&target, &location["range"]["start"])..].lines().next().unwrap().to_owned(), path, target)
    };
    assert_eq!(line("use boss::Boss;\nadd Boss(hei‸ght: 1 mm").0, "height = 5 mm;");
    assert_eq!(line("use boss;\nlet a = boss::F‸it::Tight;").0, "Fit { Loose, Tight }");
    assert_eq!(line("use bo‸ss::Fit;").0, "/// A tube that stands on a face.");
    assert_eq!(line("use std::fasteners::Hex‸Bolt;").0, "HexBolt {");
    let (found, path, text) = line("add b = block(1 mm, 1 mm, 1 mm);\nlet f = b.to‸p;");
    assert_eq!(found, "top: FlatFaces;");
    assert!(std::fs::metadata(&path).unwrap().permissions().readonly());
    editor.open(&path, &text);
    editor.diagnostics(&path, &[]);
    let place = json!({ "textDocument": { "uri": editor.uri(&path) }, "position": position(&text.replacen("profile: Profile", "pro‸file", 1)) });
    let hover = editor.request("textDocument/hover", place).result.unwrap();
    assert!(hover["contents"]["value"].as_str().unwrap().contains("param profile: Profile"));
}

#[test]
fn references_and_renaming_reach_files_that_are_not_open() {
    let mut editor = Editor::start();
    let other = "use boss::{Boss as Tube};\nadd t = Tube(diameter: 1 mm);\nlet diameter = t.diameter;\n";
    editor.folder.write("boss.fdl", BOSS);
    editor.folder.write("other.fdl", other);
    editor.folder.write("unrelated.fdl", "let diameter = (;");
    let text = "use boss::Boss;\nadd Boss(dia‸meter: 2 mm);\n";
    let uses = editor.ask("references", text, json!({ "context": { "includeDeclaration": false } }));
    assert_eq!(texts(&uses, "uri"), ["boss.fdl", "main.fdl", "other.fdl", "other.fdl"].map(|name| editor.uri(name)));
    let changes = editor.ask("rename", text, json!({ "newName": "größe" }))["changes"].clone();
    assert_eq!(edited(BOSS, &changes[editor.uri("boss.fdl")]), BOSS.replace("diameter", "größe"));
    let expected = "use boss::{Boss as Tube};\nadd t = Tube(größe: 1 mm);\nlet diameter = t.größe;\n";
    assert_eq!(edited(other, &changes[editor.uri("other.fdl")]), expected);
    let changes = editor.ask("rename", "use boss::Bo‸ss;", json!({ "newName": "Hub" }))["changes"].clone();
    assert_eq!(edited(other, &changes[editor.uri("other.fdl")]), other.replace("Boss", "Hub"));
    assert_eq!(editor.renamed(&other.replace("Tube(", "Tu‸be("), "Pipe"), other.replace("Tube", "Pipe"));
}

#[test]
fn renaming_keeps_the_meaning_or_refuses() {
    let mut editor = Editor::start();
    for text in [
        "if true { add old = sphere(1 mm); } else { for i in [1] {} add ol‸d = sphere(2 mm); }\nlet f = old.side;",
        "enum ol‸d { A }\nfn f(k: old) -> [old] { [match k { old::A => old::A }] }",
        "enum K { ol‸d }\nlet a = match K::old { old => 1 };",
        "record R { old: Int }\nlet a = R(old: 1).ol‸d;",
        "let xs = [old * 2 for ol‸d in 0..3 if old > 0];",
        "feature F { fn ol‸d(n: Int) -> Int { if n > 0 { old(n - 1) } else { 0 } } }\nlet a = F().old(2);",
    ] {
        assert_eq!(editor.renamed(text, "fresh"), text.replace(CURSOR, "").replace("old", "fresh"));
    }
    for (text, new, cause) in [
        ("let a = 1; part P { let ‸b = 2; let c = a + b; }", "a", "clash"),
        ("let a = 1; let ‸b = 2;", "a", "clash"),
        ("let ‸b = 2; let c = 8 mm/b;", "s", "clash"),
        ("let ‸b = 2;", "for", "cannot be a name"),
        ("let ‸b = 2; let c = (b +;", "d", "syntax errors"),
        ("add sph‸ere(1 mm);", "ball", "standard library"),
    ] {
        let refusal = editor.try_ask("rename", text, json!({ "newName": new })).error.unwrap().message;
        assert!(refusal.contains(cause), "{text}: {refusal}");
    }
}

#[test]
fn outline_formatting_and_fixes() {
    let mut editor = Editor::start();
    let outline = editor.ask(
        "documentSymbol",
        &format!("{BOSS}part Open {{\n    for i in 0..2 {{ add s = sphere(1 mm)"),
        json!({}),
    );
    assert_eq!(texts(&outline, "name"), ["Boss", "Fit", "private", "Open"]);
    assert_eq!(texts(&outline[0]["children"], "name"), ["diameter", "height", "hidden", "body"]);
    assert_eq!(texts(&outline[3]["children"], "name"), ["s"]);

    let text = "let a = 1;\r\nlet é=\"😀\";let c=2;\r\nlet d = 3;\r\n";
    let tidy = "let a = 1;\r\nlet é = \"😀\";\r\nlet c = 2;\r\nlet d = 3;\r\n";
    assert_eq!(edited(text, &editor.ask("formatting", text, json!({}))), tidy);
    assert_eq!(editor.ask("formatting", "let  a = (;", json!({})), json!([]));

    for (text, mended) in [
        ("let é = 1;\nadd sphere(‸5 MM);\nlet b = 1 MM;", "let é = 1;\nadd sphere(5 mm);\nlet b = 1 MM;"),
        ("let é = 1‸\nlet b = 2;", "let é = 1;\nlet b = 2;"),
        ("‸sphere(1 mm);", "add sphere(1 mm);"),
    ] {
        let actions =
            editor.ask("codeAction", text, json!({ "range": { "start": position(text), "end": position(text) } }));
        assert_eq!(actions.as_array().unwrap().len(), 1, "{actions}");
        assert_eq!(edited(text, &actions[0]["edit"]["changes"][editor.uri("main.fdl")]), mended);
    }
}

#[test]
fn a_part_that_never_ends_holds_up_no_answer() {
    let mut editor = Editor::start();
    editor.open("slow.fdl", "for i in 0..100000 { for j in 0..100000 { let k = j; } }");
    editor.diagnostics("slow.fdl", &[]);
    assert_eq!(editor.labels("let p = (1, 2) mm; let a = p.‸"), ["x", "y", "z"]);
}

/// A fault in the server would come back as an error.
#[test]
fn every_request_is_answered_while_a_file_is_typed() {
    let mut editor = Editor::start();
    let text =
        "use std::{a as b};\nlet é = match f(x: [1 µm/s, \"😀\"]) { A | B::C => (1, 2)°, }} ) fn g(a: [T]) -> U { a. }";
    for (turn, (cut, _)) in text.char_indices().enumerate() {
        let method = ["completion", "hover", "signatureHelp", "references", "documentSymbol"][turn % 5];
        let rest = if turn % 2 == 0 { "" } else { &text[cut..] };
        editor.ask(method, &format!("{}{CURSOR}{rest}", &text[..cut]), json!({}));
    }
}
