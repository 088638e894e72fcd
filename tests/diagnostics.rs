//! How errors look, that each code's example gives that code, and that limits end in a diagnostic.

mod common;

use common::{Folder, feadel, files_in, project};

#[test]
fn reports_match_their_snapshots() {
    for file in files_in("tests/diagnostics", "fdl") {
        let name = file.file_stem().unwrap().to_str().unwrap();
        let ran = feadel(&["build", &format!("tests/diagnostics/{name}.fdl")]).fails("Error");
        insta::with_settings!({ snapshot_path => "diagnostics", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, ran.stderr);
        });
    }
}

#[test]
fn each_example_in_the_manual_gives_its_code() {
    let page = std::fs::read_to_string(project().join("docs/errors.md")).unwrap();
    let examples = page
        .split("\n## ")
        .filter_map(|section| Some((&section[..5], section.split_once("```fdl\n")?.1.split_once("```")?.0)));
    let checked = examples.inspect(|(code, source)| {
        let report = Folder::with("part.fdl", source).run(&["build", "part.fdl", "--json"]).json();
        assert_eq!(report["diagnostics"][0]["code"], *code, "{report}");
        assert!(feadel(&["explain", code]).ok().stdout.contains(source));
    });
    assert!(checked.count() > 25);
}

#[test]
fn short_and_json_forms_carry_the_place() {
    let folder = Folder::with("my part.fdl", "let größe = 1 mm;\nlet b = größe + 1 deg;\n");
    let short = folder.run(&["check", "my part.fdl", "--message-format", "short"]).fails("E0302");
    assert!(short.stderr.starts_with("my part.fdl:2:9: error[E0302]: ") && short.stderr.lines().count() == 1);
    let report = folder.run(&["check", "my part.fdl", "--json"]).fails("E0302").json();
    let labels = &report["diagnostics"][0]["labels"];
    assert_eq!((&labels[1]["line"], &labels[1]["column"]), (&2.into(), &17.into()));
    assert!(!folder.run(&["check", "my part.fdl"]).stderr.contains('\x1b'), "a pipe gets no colours");
}

#[test]
fn past_a_limit_the_answer_is_a_diagnostic() {
    let chain: String = (0..3_000).map(|index| format!("fn f{index}() -> Int {{ f{}() }}\n", index + 1)).collect();
    let sources = [
        format!("let a = {}1{};", "(".repeat(200_000), ")".repeat(200_000)),
        format!("let a = 1{};", " + 1".repeat(200_000)),
        format!("let a = {}1;", "-".repeat(200_000)),
        format!("let a = if true {{ 1 }}{} else {{ 1 }};", " else if true { 1 }".repeat(20_000)),
        format!("let a = [1]{};", "[0]".repeat(200_000)),
        format!("{chain}fn f3000() -> Int {{ 1 }}"),
        "feature A { add A(); } add A();".into(),
        "for i in 0..10^12 { }".into(),
        "for i in 0..100000 { for j in 0..100000 { } }".into(),
        "fn grow(xs: [Int]) -> [Int] { grow(xs + xs) } let a = grow([1]);".into(),
        "fn grow(text: String) -> String { grow(text + text) } let a = grow(\"a\");".into(),
        "add b = sphere(1 mm); fn grow(f: Faces) -> Faces { grow(f + f) } let a = grow(b.side);".into(),
    ];
    for source in sources {
        let ran = Folder::with("big.fdl", &source).run(&["tree", "big.fdl"]).fails("E0104");
        assert!(ran.stderr.len() < 20_000, "{}", &source[..40]);
    }
}

#[test]
fn source_reads_the_same_however_it_was_saved() {
    let text =
        "// Maße in mm\nparam größe = 250 µm;\n\tparam turn = 90°;\nadd block(größe,\u{a0}2 mm, 2 mm) turned turn;\n";
    let utf16 = |order: fn(u16) -> [u8; 2], mark: &str| {
        format!("{mark}{text}").encode_utf16().flat_map(order).collect::<Vec<u8>>()
    };
    let saved = [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        text.chars().map(|character| character as u8).collect(),
    ];
    let expected = Folder::with("part.fdl", text).report(&["tree", "part.fdl"]);
    assert_eq!(expected["parameters"]["größe"], 0.25);
    saved.iter().for_each(|bytes| assert_eq!(Folder::with("part.fdl", bytes).report(&["tree", "part.fdl"]), expected));
}
