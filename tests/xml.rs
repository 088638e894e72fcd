//! The `feadel` dialect: edits by hand, damaged files, and files of earlier releases.

mod common;

use std::f64::consts::PI;

use common::{Folder, assert_close, project, without_definitions};

const PLATE: &str = "
param height = 25 mm;
param holes = 2;
param level = ~22 mm;
constrain vertical_distance((0, height), (0, level)) == 5 mm;
add base = block(40 mm, 10 mm, level);
for i in 0..holes { apply hole(2 mm) on base.top at (5 mm + i * 5 mm, 5 mm); }
apply chamfer(base.top & base.right, 2 mm);
";

fn volume(length: f64, level: f64, holes: f64) -> f64 {
    (length * 10.0 - holes * PI) * level - 20.0
}

/// The plate's document with one change, with or without its definitions.
fn edited(from: &str, to: &str, has_definitions: bool) -> Folder {
    let folder = Folder::with("plate.fdl", PLATE);
    folder.run(&["export", "plate.fdl", "-o", "plate.xml"]).ok();
    let mut text = folder.read("plate.xml");
    if !has_definitions {
        text = without_definitions(&text);
    }
    assert!(text.contains(from), "{text}");
    folder.write("plate.xml", text.replacen(from, to, 1));
    folder
}

fn codes(report: &serde_json::Value) -> Vec<&str> {
    report["diagnostics"].as_array().unwrap().iter().map(|said| said["code"].as_str().unwrap()).collect()
}

#[test]
fn an_edited_parameter_takes_effect_and_keeps_the_side() {
    let edits = [
        (r#"value="25""#, r#"value="12.7""#),
        (r#"expression="25 mm""#, r#"expression="0.5 in""#),
        (r#"unit="mm" value="25""#, r#"unit="in" value="0.5""#),
    ];
    for ((from, to), has_definitions) in edits.into_iter().flat_map(|edit| [(edit, true), (edit, false)]) {
        let report = edited(from, to, has_definitions).report(&["build", "plate.xml"]);
        assert_close(&report["volume"], volume(40.0, 7.7, 2.0));
        assert_eq!(codes(&report), [""; 0]);
    }
    assert_close(
        &edited("", "", false).report(&["build", "plate.xml", "--set", "height=11mm"])["volume"],
        volume(40.0, 6.0, 2.0),
    );
}

#[test]
fn a_count_changes_only_with_the_definitions() {
    let edit = (r#"type="Int" value="2" expression="2""#, r#"type="Int" value="4" expression="2""#);
    assert_close(&edited(edit.0, edit.1, true).report(&["build", "plate.xml"])["volume"], volume(40.0, 20.0, 4.0));
    edited(edit.0, edit.1, false).run(&["build", "plate.xml"]).fails("E0703");
}

#[test]
fn an_edited_node_takes_effect_with_a_note() {
    let report = edited(r#"value="40""#, r#"value="50""#, true).report(&["build", "plate.xml"]);
    assert_close(&report["volume"], volume(50.0, 20.0, 2.0));
    assert_eq!(codes(&report), ["N0002"]);
    let folder = edited("", "", false);
    let text = folder.read("plate.xml");
    let (head, tree) = text.split_once("<tree>").unwrap();
    folder.write("plate.xml", format!("{head}<tree>{}", tree.replacen(r#"value="20""#, r#"value="9""#, 1)));
    let report = folder.report(&["build", "plate.xml"]);
    assert_close(&report["volume"], volume(40.0, 9.0, 2.0));
    assert_eq!(codes(&report), ["N0002"]);
    let report = edited(r#"type="hole" isSuppressed="false""#, r#"type="hole" isSuppressed="true""#, true)
        .report(&["build", "plate.xml"]);
    assert_close(&report["volume"], volume(40.0, 20.0, 1.0));
}

#[test]
fn an_edited_unknown_that_the_constraints_move_back_is_reported() {
    let report = edited(r#"value="20" guess"#, r#"value="18" guess"#, true).report(&["build", "plate.xml"]);
    assert_close(&report["parameters"]["level"], 20.0);
    assert_eq!(codes(&report), ["N0002", "W0001"]);
}

#[test]
fn a_reference_without_its_name_is_found_by_coordinates() {
    let folder = edited(r#"<featureNode id="base""#, r#"<featureNode id="slab""#, false);
    let report = folder.report(&["build", "plate.xml"]);
    assert_close(&report["volume"], volume(40.0, 20.0, 2.0));
    assert_eq!(codes(&report), ["W0002"; 3]);
    folder.run(&["build", "plate.xml", "--set", "height=40mm"]).fails("nothing is at its coordinates");
}

#[test]
fn faults_are_reported_at_their_line() {
    let faults = [
        (r#"version="1" name"#, r#"version="2" name"#, "format version 2"),
        ("</tree>", "</trees>", "not well-formed"),
        ("<unite>", "<unite><extra/>", "cannot hold <extra>"),
        (r#"unit="mm" value="40""#, r#"unit="deg" value="40""#, "does not go with this unit"),
        (r#"type="Length" unit="mm" value="40""#, r#"type="Angle" unit="deg" value="40""#, "needs a Length"),
        (r#"value="40""#, r#"value="4O""#, "is not a number"),
        (r#"expression="level""#, r#"expression="levle""#, "has the id `levle`"),
        (r#"name="depth""#, r#"name="dept""#, "no parameter `dept`"),
        (r#"type="block""#, r#"type="brick""#, "not a built-in feature"),
        ("<tree>", "<tree>&external;", "not well-formed"),
    ];
    for (from, to, message) in faults {
        let report = edited(from, to, false).run(&["build", "plate.xml", "--json"]).fails(message).json();
        assert!(report["diagnostics"][0]["labels"][0]["line"].as_u64() > Some(1), "{report}");
    }
    Folder::with("deep.xml", "<a>".repeat(200_000)).run(&["check", "deep.xml"]).fails("E0104");
}

#[test]
fn settings_and_the_chosen_part_travel_into_source() {
    let folder = Folder::with("plate.fdl", PLATE);
    folder.run(&["export", "plate.fdl", "-o", "low.xml", "--set", "height=11mm", "--set", "holes=3"]).ok();
    folder.run(&["export", "plate.fdl", "-o", "high.xml", "--set", "height=31mm"]).ok();
    for (name, expected) in [("low", volume(40.0, 6.0, 3.0)), ("high", volume(40.0, 26.0, 2.0))] {
        folder.run(&["import", &format!("{name}.xml"), "-o", "copy.fdl"]).ok();
        assert_close(&folder.report(&["build", "copy.fdl"])["volume"], expected);
    }
    assert_eq!(folder.read("copy.fdl"), PLATE.replace("25 mm", "31mm"));
}

#[test]
fn text_stays_text() {
    let source = "// ]]> <b> &amp; \u{c}\nfeature Label { param text: String; }\nadd sphere(1 mm);\napply Label(\"</text> \\\"&\\n \");\nrequire volume() > 0, \"<&\\\"\\n\";\n";
    let folder = Folder::with("<a>&.fdl", source);
    folder.run(&["export", "<a>&.fdl", "-o", "copy.xml"]).ok();
    let tree = folder.report(&["tree", "copy.xml"]);
    assert_eq!(
        (&tree["name"], &tree["features"][1]["arguments"]["text"], codes(&tree).len()),
        (&"<a>&".into(), &"</text> \"&\n ".into(), 0)
    );
    folder.run(&["import", "copy.xml", "-o", "copy.fdl"]).ok();
    assert_eq!(folder.read("copy.fdl"), source);
}

/// The file is never written again. Every later release must open it.
#[test]
fn a_file_of_format_version_1_opens() {
    let whole = std::fs::read_to_string(project().join("tests/formats/version-1.xml")).unwrap();
    for text in [without_definitions(&whole), whole] {
        let folder = Folder::with("old.xml", text);
        folder.run(&["tree", "old.xml", "--set", "thickness=0.5mm"]).fails("too thin at 0.5 mm");
        let report = folder.report(&["build", "old.xml", "--set", "thickness=4mm"]);
        assert_close(&report["volume"], 4.0 * (600.0 - 2.0 * PI) - 20.0 + 12.0 * PI);
    }
}

#[test]
fn an_edited_argument_is_an_edit_of_its_parameter() {
    let source = "feature Cube { param side: Length; out half = side / 2; add block(side, side, side); }
        param width = 3 mm;
        add cube = Cube(width);";
    let folder = Folder::with("part.fdl", source);
    folder.run(&["export", "part.fdl", "-o", "part.xml"]).ok();
    let text = folder.read("part.xml");
    for (section, from, volume, code) in
        [("<inputs>", "3", 64.0, None), ("<tree>", "3", 64.0, Some("N0002")), ("<outputs>", "1.5", 27.0, Some("W0001"))]
    {
        let (head, rest) = text.split_once(section).unwrap();
        folder.write(
            "part.xml",
            format!("{head}{section}{}", rest.replacen(&format!(r#"value="{from}""#), r#"value="4""#, 1)),
        );
        let report = folder.report(&["build", "part.xml"]);
        assert_close(&report["volume"], volume);
        assert_eq!(codes(&report).first().copied(), code, "{section}");
    }
}

#[test]
fn a_suppressed_feature_leaves_no_freedom_and_gets_its_constraints_back() {
    let source = "feature Ball { param size: Length; constrain size == 6 mm; add sphere(size); }
        add block(1 mm, 1 mm, 1 mm) at (20, 0) mm;
        suppress add ball = Ball(~5 mm);
        suppress add cylinder(~3 mm, 1 mm);";
    let folder = Folder::with("part.fdl", source);
    assert_eq!(folder.report(&["tree", "part.fdl"])["dof"], 0);
    folder.run(&["export", "part.fdl", "-o", "part.xml"]).ok();
    folder.write("part.xml", folder.read("part.xml").replacen(r#"isSuppressed="true""#, r#"isSuppressed="false""#, 1));
    let report = folder.report(&["build", "part.xml"]);
    assert_close(&report["volume"], 1.0 + 36.0 * PI);
    assert_eq!(report["dof"], 0);
}

const SAYING: &str = r#"
param width = 10 mm;
param height = ~1 mm;
constrain height == 2 * width;
add bar = block(width, 10 mm, height);
require width > 2 mm, "<" + show(width) + "> & \"" + show(height) + "\"";
require height < 50 mm, "the corner is at " + show((width, height));
require volume(body) < 3000 mm^3, show(area(bar.top)) + " by " + (show(height) + " is " + show(volume(body)));
"#;

#[test]
fn a_message_shows_the_values_of_the_build_that_failed() {
    let folder = Folder::with("part.fdl", SAYING);
    folder.run(&["export", "part.fdl", "-o", "part.xml"]).ok();
    folder.write("part.xml", without_definitions(&folder.read("part.xml")));
    folder.run(&["import", "part.xml", "-o", "back.fdl"]).ok();
    for file in ["part.fdl", "part.xml", "back.fdl"] {
        let with = |setting| folder.run(&["build", file, "--set", setting]);
        with("width=12mm").ok();
        with("width=1mm").fails(if file == "part.xml" { "<1 mm> & \"2 mm\"" } else { "<1 mm> & \"…\"" });
        with("width=30mm").fails("the corner is at (30 mm, 60 mm)");
        with("width=20mm").fails("200 mm^2 by 40 mm is 8000 mm^3");
    }
}
