//! Parts through each dialect and back: the solid is the same, or the export is refused.

use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::common::{Folder, assert_close, files_in};
use crate::support::{FOREIGN, assert_same_shape, assert_valid};

/// False if the export was refused, which must name a feature and leave no file.
fn survives(folder: &Folder, file: &str, dialect: &str, original: &serde_json::Value) -> bool {
    let copy = format!("{dialect}.xml");
    drop(std::fs::remove_file(folder.path(&copy)));
    let ran = folder.run(&["export", file, "-o", &copy, "--format", dialect]);
    if ran.status != 0 && dialect != "feadel" {
        ran.fails("cannot be exported");
        assert!(!folder.path(&copy).exists());
        return false;
    }
    ran.ok();
    assert_valid(&folder.path(&copy), dialect);
    folder.run(&["import", &copy, "-o", "copy.fdl"]).ok();
    assert_same_shape(&folder.report(&["build", "copy.fdl"]), original);
    true
}

fn statement() -> impl Strategy<Value = String> {
    let sizes = (0..12_usize, 3..9_u32, 2..7_u32, 6..34_u32, 6..24_u32);
    sizes.prop_map(|(kind, a, b, x, y)| {
        let (at, name) = (format!("at ({x}, {y}) mm"), format!("f{kind}_{a}_{x}_{y}"));
        match kind {
            0 => format!("add cylinder({a} mm, {b} mm) on base.top {at};"),
            1 => format!("cut block({a} mm, {b} mm, 30 mm) at ({x}, {y}, {b}) mm turned {y} deg;"),
            2 => format!("apply hole({b} mm, depth: {a} mm) on base.top {at};"),
            3 => format!("apply hole({b} mm) on base.front at ({x}, 5) mm;"),
            4 => format!("add sphere({a} mm) at ({x}, {y}, 9) mm;"),
            5 => format!("apply chamfer(base.bottom & base.left, 0.{a} mm);"),
            6 => format!("apply {name} = hole(2 mm) on base.top {at};\napply linear_pattern({name}, -Y, 2, {a} mm);"),
            7 => format!(
                "add {name} = block({a} mm, 3 mm, {b} mm) on base.top {at};\napply mirror({name}, YZ at (0, 0, 20) mm);"
            ),
            8 => format!("add (cylinder(9 mm, {a} mm) - cylinder({b} mm, {a} mm)) at ({x}, {y}, {b} + 4) mm;"),
            9 => format!("cut extrude(slot(12 mm, {b} mm), -{a} mm) on base.top {at};"),
            10 => format!("add cone({a} mm, 2 mm, {b} mm) on base.right at ({y}, 5) mm;"),
            _ => format!("add extrude(regular_polygon({a}, 8 mm), {b} mm) on base.top {at};"),
        }
    })
}

#[test]
fn generated_parts_come_back_the_same_or_are_refused() {
    let endings =
        ["", "", "apply reflect(YZ);", "apply rotate(90 deg, X);", "apply scale(1.5);", "apply mirror(body, XY);"];
    let parts = (prop::collection::vec(statement(), 1..4), prop::sample::select(endings.to_vec()));
    let (mut runner, mut survivors) = (TestRunner::deterministic(), [0; 4]);
    let count: usize = std::env::var("PROPTEST_CASES").map_or(10, |cases| cases.parse().unwrap());
    for _ in 0..count {
        let (statements, ending) = parts.new_tree(&mut runner).unwrap().current();
        let source = format!("add base = block(40 mm, 30 mm, 10 mm);\n{}\n{ending}", statements.join("\n"));
        eprintln!("{source}\n");
        let folder = Folder::with("part.fdl", &source);
        let original = folder.run(&["build", "part.fdl", "--json"]);
        for (dialect, survivors) in
            ["feadel"].iter().chain(&FOREIGN).zip(&mut survivors).filter(|_| original.status == 0)
        {
            *survivors += usize::from(survives(&folder, "part.fdl", dialect, &original.json()));
        }
    }
    eprintln!("of {count}: {survivors:?}");
    assert!(survivors[..3].iter().all(|survivors| 10 * survivors >= 7 * count) && survivors[3] > 0, "{survivors:?}");
}

const PLAIN_EXAMPLES: [&str; 4] = ["bearing_bracket", "belt_drive", "rocker_arm", "stepped_shaft"];

/// Each export is valid or is refused. Those that the dialect `holds` are not refused, and `feadel` holds all.
fn export_examples(dialect: &str, holds: &[&str]) {
    let folder = Folder::new();
    for example in files_in("examples", "fdl") {
        let ran = folder.run(&["export", example.to_str().unwrap(), "-o", "copy.xml", "--format", dialect]);
        if ran.status != 0 && dialect != "feadel" && !holds.iter().any(|name| example.file_stem().unwrap() == *name) {
            ran.fails("cannot be exported");
        } else {
            ran.ok();
            assert_valid(&folder.path("copy.xml"), dialect);
        }
    }
}

#[test]
fn examples_are_valid_as_feadel_xml() {
    export_examples("feadel", &[]);
}

#[test]
fn examples_are_valid_as_macro_xml() {
    export_examples("macro", &[&PLAIN_EXAMPLES[..], &["enclosure", "fan", "pipe_elbow"]].concat());
}

#[test]
fn examples_are_valid_as_implicit_xml() {
    export_examples("implicit", &PLAIN_EXAMPLES);
}

#[test]
fn examples_are_valid_as_featureml() {
    export_examples("featureml", &[]);
}

#[test]
fn a_list_that_would_change_the_shape_is_refused_by_name() {
    let source = "add base = block(40 mm, 40 mm, 10 mm, centered: true);
        add sleeve = cylinder(10 mm, 20 mm) - cylinder(6 mm, 20 mm);
        add cylinder(4 mm, 15 mm) at (12, 0) mm;";
    let folder = Folder::with("part.fdl", source);
    for dialect in ["macro", "featureml"] {
        folder.run(&["export", "part.fdl", "-o", "copy.xml", "--format", dialect]).fails("`sleeve` cannot be exported");
    }
    folder.run(&["export", "part.fdl", "-o", "copy.xml", "--format", "implicit"]).ok();
    assert_close(&folder.report(&["build", "copy.xml"])["volume"], 16000.0 + 180.0 * PI);
}

#[test]
fn a_hole_through_a_nested_solid_stops_at_the_body() {
    let source = "feature Boss { add tube = cylinder(10 mm, 5 mm); apply hole(4 mm) on tube.top; }
        add base = block(40 mm, 40 mm, 10 mm, centered: true);
        add Boss() on base.top;";
    let folder = Folder::with("part.fdl", source);
    let said = folder.run(&["export", "part.fdl", "-o", "copy.xml", "--format", "macro"]).ok().stderr;
    assert!(said.contains("user-defined features") && said.contains("`block`"), "{said}");
    assert_close(&folder.report(&["build", "copy.xml"])["volume"], 16000.0 + 105.0 * PI);
}

#[test]
fn faces_are_named_as_transcad_names_them() {
    let source = "add base = block(40 mm, 20 mm, 10 mm);
        add more = block(10 mm, 20 mm, 10 mm) at (40, 0, 0) mm;
        cut block(4 mm, 30 mm, 4 mm) at (20, -1, 7) mm;
        apply bore = hole(4 mm, depth: 5 mm) on base.front at (5, 4) mm;
        apply row = linear_pattern(bore, X, count: 2, spacing: 8 mm);
        apply chamfer(row[1].side & base.front, 0.5 mm);
        apply chamfer(base.top & base.left, 1 mm);";
    let folder = Folder::with("part.fdl", source);
    folder.run(&["export", "part.fdl", "-o", "copy.xml", "--format", "macro"]).ok();
    let text = folder.read("copy.xml");
    for expected in [
        "row,1,0,{bore,0,Side,0,0,0,HoleFeature:0,0:0;0},PatternFeature:0,0:0;0",
        "base,0,-2,0,0,0,ExtrudeFeature:2,2:1;more,0,-2,0,0,0,ExtrudeFeature",
        "base,base_sketch,left,0,0,0,ExtrudeFeature:0,0:0;0",
        "<length>0.500000000000</length>",
        "<start_depth>10.0000000000</start_depth>",
    ] {
        assert!(text.contains(expected), "{expected} is not in {text}");
    }
}

#[test]
fn names_in_any_script_stay_text() {
    let folder =
        Folder::with("part.fdl", "add 받침 = block(4 mm, 3 mm, 2 mm);\napply chamfer(받침.top.edges, 0.5 mm);");
    let original = folder.report(&["build", "part.fdl"]);
    assert!(survives(&folder, "part.fdl", "macro", &original) && folder.read("macro.xml").is_ascii());
    assert!(
        survives(&folder, "part.fdl", "implicit", &original) && folder.read("copy.fdl").contains("add 받침 = block(")
    );
}
