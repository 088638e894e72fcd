//! `feadel fmt`.

mod common;

use std::fs::File;

use common::{Folder, feadel, finish, program};

/// The formatted text, which a second run must leave alone.
#[track_caller]
fn formatted(text: &str) -> String {
    let folder = Folder::with("a.fdl", text);
    folder.run(&["fmt"]).ok();
    folder.run(&["fmt", "--check"]).ok();
    folder.read("a.fdl")
}

const TIDY: &str = r#"// A sample of every form.

use std::fasteners::{HexBolt, M6 as Small};

/// Sizes.
pub record Gauge { thickness: Length, rate: Length / Time^2 = 1 mm/s^2 }

enum Kind {
    Flat,
    // The usual one.
    Round,
}

let table = [
    60, 70, 80,
    200, 210,
];

fn twice(f: fn(Length) -> Length, xs: [Length]) -> Length { f(f(xs[0])) }

part Sample {
    param width = ~80 mm;        // across
    param depth: Length = -5 mm; // along
    let squares = [i^2 for i in 0..count - 1 if not i % 2 == 0];
    let size = match kind {
        Flat | Kind::Round => 1 mm,
        -1 => {
            let a = 2 mm;
            a - -a
        }
        _ => if width > 0 { 3 mm } else { 4 mm },
    };

    sketch outline on XY at (0, 0, -2) mm turned 30° {
        guide middle = line((0, 0), ~(1.5, 2) mm);
        // Nothing more.
    }
    for i in 0..3 {}
    if width >= 1e3 mm and true {
        suppress cut block(1 mm, 2 mm, 3 mm, centered: true);
    } else if false {
        apply fillet(base.top & boss.body.side, 2 mm);
    }
    apply linear_pattern(feature {
        add sphere(1 mm);
        cut sphere(0.5 mm);
    }, X, 3, 10 mm);
}

assembly Stack {
    place base = Plate() at (1, 2) mm;
    mate coaxial(pin.side, base.bore.side);
}

test "it fails" fails "wall" { require false, "wall"; }
// The end.
"#;

#[test]
fn tidy_source_is_left_alone() {
    assert_eq!(formatted(TIDY), TIDY);
    feadel(&["fmt", "--check", "stdlib"]).ok();
}

#[test]
fn spacing_and_blank_lines_are_mended() {
    let text =
        "\n\npart  A{\n\n\tparam w=- 5mm ;add b=block( w,w ,\n w , )at(1,2)mm;\n\n\n\n  cut b . top [0];\n\n}\n\n";
    let tidy = "part A {\n    param w = -5 mm;\n    add b = block(w, w, w) at (1, 2) mm;\n\n    cut b.top[0];\n}\n";
    assert_eq!(formatted(text), tidy);
    assert_eq!(formatted(" \n\n"), "");
    assert_eq!(formatted("\n  // only  \n\n\n//this"), "// only\n\n//this\n");
}

#[test]
fn units_keep_their_meaning() {
    let text = "param a=50mm^2;param b=50 mm ^2;param c=( 50 mm ) ^ 2;let s=2;param d=8 mm /s;param e=8mm/s*1 s;";
    let tidy = "param a = 50 mm^2;\nparam b = 50 mm ^ 2;\nparam c = (50 mm)^2;\nlet s = 2;\n\
                param d = 8 mm / s;\nparam e = 8 mm/s * 1 s;\n";
    assert_eq!(formatted(text), tidy);
    let values = Folder::with("a.fdl", tidy).report(&["tree", "a.fdl"])["parameters"].clone();
    assert_eq!(["a", "b", "c", "d", "e"].map(|name| values[name].as_f64().unwrap()), [50.0, 2500.0, 2500.0, 4.0, 8.0]);
    assert_eq!(formatted("let a = (1 ,);let b = 1 mm/s .x;"), "let a = (1,);\nlet b = 1 mm/s .x;\n");
}

const LONG: &str = r#"add boss = Boss(diameter: outer_diameter_of_the_boss, height: height_of_the_boss + 2 mm)
    on base.top at (width / 2, depth / 2) turned 30 deg;
add bracket = Bracket(
    width: the_width_of_the_whole_bracket,
    depth: the_depth_of_the_whole_bracket,
    thickness: the_thickness_of_the_sheet,
) on base.top;
require the_width_of_the_whole_bracket > 2 * the_thickness_of_the_sheet,
    "the bracket must be wider than its two side walls";
let total = first_long_name_of_a_length * 2 + second_long_name_of_a_length * 3 + third_long_name_of_a_length * 4
    + fourth_long_name_of_a_length;
draw polyline([
    (0, 0), (100, 0), (100, 10), (90, 10), (90, 20), (80, 20), (80, 30), (70, 30), (70, 40), (60, 40), (60, 50),
    (50, 50), (0, 50),
] mm);
let points = [
    (the_radius_of_the_circle * cos(360 deg * i / count), the_radius_of_the_circle * sin(360 deg * i / count))
    for i in 0..count
];
let root = if the_groove_is_an_internal_one {
    the_radius_of_the_mouth + the_depth
} else {
    the_radius_of_the_mouth - the_depth
};
"#;

#[test]
fn long_lines_break_at_their_loosest_joints() {
    let one_line = LONG.lines().map(str::trim).collect::<Vec<_>>().join(" ");
    assert_eq!(formatted(&one_line), LONG);
}

/// Every space between two tokens may as well be a line break, a blank line or a comment.
#[test]
fn any_layout_keeps_its_comments_and_settles_in_one_run() {
    let code: Vec<&str> = TIDY.lines().chain(LONG.lines()).map(|line| line.split("//").next().unwrap()).collect();
    let code =
        code.join(" ").replace("it fails", "x").replace("the bracket must be wider than its two side walls", "x");
    let code = code.replace('(', "( ").replace(')', " )").replace(',', " ,").replace(';', " ;").replace('[', "[ ");
    let (folder, mut state, mut counts) = (Folder::new(), 1_u64, Vec::new());
    let mut random = |below: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) % below
    };
    for case in 0..120 {
        let (mut text, depth) = (String::new(), case % 12);
        for word in code.split_whitespace() {
            let gaps = ["\n", "\n\n\n", " // note\n", "\n// note\n\n// note\n"];
            text.extend([word, gaps.get(random(6 + case) as usize).unwrap_or(&" ")]);
        }
        counts.push(text.matches("// note").count());
        let nested = format!("{}{text}{}", "part P {\n".repeat(depth as usize), "}".repeat(depth as usize));
        folder.write(&format!("{case}.fdl"), nested);
    }
    folder.run(&["fmt"]).ok();
    folder.run(&["fmt", "--check"]).ok();
    for (case, count) in counts.into_iter().enumerate() {
        let text = folder.read(&format!("{case}.fdl"));
        assert_eq!(text.matches("// note").count(), count);
        assert!(!text.contains(" \n") && !text.contains("\n\n\n"), "{text}");
    }
}

#[test]
fn a_broken_file_is_left_alone_and_the_others_are_formatted() {
    let folder = Folder::with("parts/broken.fdl", "let  a = (1;");
    folder.write("parts/deep/good one.fdl", "let  a=1;");
    folder.write("parts/notes.txt", "let  a=1;");
    let ran = folder.run(&["fmt", "parts"]).fails("E0101");
    assert!(ran.stdout.contains("good one.fdl"));
    let texts = ["parts/broken.fdl", "parts/deep/good one.fdl", "parts/notes.txt"].map(|name| folder.read(name));
    assert_eq!(texts, ["let  a = (1;", "let a = 1;\n", "let  a=1;"]);
    folder.run(&["fmt", "missing.fdl"]).fails("no such file");
}

#[test]
fn check_names_the_first_line_and_changes_nothing() {
    let folder = Folder::with("a.fdl", "let a = 1;\nlet b=2;\n");
    folder.run(&["fmt", "--check"]).fails("this becomes `let b = 2;`");
    let report = folder.run(&["fmt", "--check", "--json"]).json();
    assert_eq!((&report["files"][0], &report["diagnostics"][0]["labels"][0]["line"]), (&"a.fdl".into(), &2.into()));
    assert_eq!(folder.read("a.fdl"), "let a = 1;\nlet b=2;\n");
}

#[test]
fn standard_input_goes_to_standard_output() {
    let piped = |text: &str, words: &[&str]| {
        let folder = Folder::with("input", text);
        finish(program().args(words).stdin(File::open(folder.path("input")).unwrap()))
    };
    assert_eq!(piped("let a=1;", &["fmt", "-"]).ok().stdout, "let a = 1;\n");
    assert_eq!(piped("let a = 1;\n", &["fmt", "-"]).ok().stdout, "let a = 1;\n");
    assert_eq!(piped("let a=;", &["fmt", "-"]).fails("<stdin>").stdout, "");
    assert_eq!(piped("let a=1;", &["fmt", "--check", "-"]).fails("E0706").stdout, "");
}

#[test]
fn a_file_keeps_its_encoding_and_line_ends() {
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.replace('\n', "\r\n").into_bytes(),
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|latin| latin as u8).collect(),
    ];
    for encode in encodings {
        let folder = Folder::with("a.fdl", encode("// Größe\nlet a=5µm;\n"));
        folder.run(&["fmt"]).ok();
        assert_eq!(std::fs::read(folder.path("a.fdl")).unwrap(), encode("// Größe\nlet a = 5 µm;\n"));
    }
    Folder::with("a.fdl", b"\xef\xbb\xbflet a=1; // \xff\n").run(&["fmt"]).fails("not text");
}
