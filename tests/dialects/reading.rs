//! Foreign documents as they really come, and the source that they become.

use std::f64::consts::PI;

use crate::common::{Folder, assert_close};
use crate::history::{TOP, base, circle, document, extrude, polygon, side, sketch};
use crate::support::error_line;

/// A washer as CATIA would name it, with noise in its numbers.
fn washer() -> String {
    let frame = "3DReference_CoordSys K origin=1.2e-014,0,3 first_direction=1,-6.1e-015,0 second_direction=0,1,-0.0\n";
    let history = sketch("Sketch.1", "XYPlane", &polygon("0,0 30,0 30,14 -8.5e-015,14"))
        + &extrude("Protrusion", "Pad.1", "Sketch.1", [3.0, -0.0], 0)
        + &sketch("Sketch.2", "Pad.1,0,-2,0,0,0,ExtrudeFeature~", &(frame.to_owned() + &circle("15,7", 4.0)))
        + &extrude("Cut", "Pocket.1", "Sketch.2", [2.0, 0.0], 0);
    document(&history)
}

const WASHER: f64 = 1260.0 - 32.0 * PI;

#[test]
fn import_gives_source_that_a_person_would_keep() {
    let folder = Folder::with("washer.xml", washer());
    folder.run(&["import", "washer.xml", "-o", "washer.fdl"]).ok();
    assert_eq!(folder.read("washer.fdl"), include_str!("washer.fdl"));
    folder.run(&["fmt", "--check", "washer.fdl"]).ok();
    for file in ["washer.xml", "washer.fdl"] {
        let thicker = folder.report(&["build", file, "--set", "pad_1_depth=10mm"]);
        assert_close(&thicker["volume"], 4200.0 - 32.0 * PI);
        assert_close(&thicker["centroid"][2], (4200.0 * 5.0 - 32.0 * PI * 9.0) / (4200.0 - 32.0 * PI));
    }
}

#[test]
fn untidy_files_read_as_clean_ones_do() {
    let (clean, declared) = (washer(), |encoding: &str| format!("<?xml version='1.0' encoding='{encoding}'?>\n"));
    let korean = clean.replace("Pad.1", "돌출 1").replace("Pocket.1", "part");
    let prefixed = clean.replace('<', "<m:").replace("<m:/", "</m:").replacen('>', " xmlns:m='urn:macro'>", 1);
    let grouped = clean.replacen('\n', "<SOLID_COMMANDS>", 1).replace("</MACRO", "</SOLID_COMMANDS></MACRO");
    let variants: [Vec<u8>; 9] = [
        format!("\u{feff}{clean}").into(),
        format!("\u{feff}{korean}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        encoding_rs::EUC_KR.encode(&(declared("EUC-KR") + &korean)).0.into(),
        encoding_rs::WINDOWS_1252.encode(&(declared("Windows-1252") + &clean.replace("Pad", "Maß \"é\""))).0.into(),
        clean.replace('\n', "\r\n<!-- a remark -->").into(),
        clean.replace("</", " \n</").replace("<coordinates>", "<coordinates>\t").into(),
        format!("<!DOCTYPE MACRO_PARAMETRICS SYSTEM 'absent.dtd'>{clean}").into(),
        prefixed.into(),
        grouped.into(),
    ];
    for variant in variants {
        let folder = Folder::with("part.xml", variant);
        folder.run(&["import", "part.xml", "-o", "part.fdl"]).ok();
        assert_close(&folder.report(&["build", "part.fdl"])["volume"], WASHER);
    }
}

#[test]
fn a_fault_is_reported_at_its_element() {
    let faults = [
        ("<radius>4</radius>", "", "has no <radius>"),
        ("<radius>4<", "<radius>4,5<", "is not a number"),
        ("<radius>4<", "<radius>-4<", "greater than zero"),
        ("<radius>4<", "<radius>&big;<", "not well-formed"),
        ("<entity>Sketch.2<", "<entity>Sketch.9<", "`Sketch.9` is not a closed sketch"),
        ("Pad.1,0,-2", "Pad.7,0,-2", "there is no feature `Pad.7`"),
        ("<start_depth>2<", "<start_depth>1e9<", "`distance` of `extrude`"),
        ("<flip>0</flip></SOLID_Create_Cut", "<flip>maybe</flip></SOLID_Create_Cut", "neither true nor false"),
    ];
    for (right, wrong, words) in faults {
        let clean = washer();
        let folder = Folder::with("part.xml", clean.replace(right, wrong));
        let report = folder.run(&["build", "part.xml", "--json"]).json();
        assert!(report["diagnostics"].to_string().contains(words), "{report}");
        assert_eq!(report["diagnostics"][0]["labels"][0]["file"], "part.xml");
        assert_eq!(
            error_line(&report),
            clean[..clean.find(right).unwrap()].matches('\n').count() as u64 + 1,
            "{words}"
        );
    }
}

#[test]
fn keep_going_skips_an_unknown_command_and_a_lost_blend() {
    let fillet = |name, edge: String| format!("Fillet_Constant {name} selected_objects=@{edge} radius=2\n");
    let history = base()
        + "SOLID_Create_Feature_Thread T\n"
        + &fillet("Lost", format!("{}#{}", side("L1"), side("L3")))
        + &fillet("Kept", format!("{}#{TOP}", side("L1")));
    let folder = Folder::with("part.xml", document(&history));
    folder.run(&["build", "part.xml"]).fails("<SOLID_Create_Feature_Thread> is not an element");
    folder.run(&["import", "part.xml", "-o", "part.fdl", "--keep-going"]).fails("`lost` was skipped");
    assert!(folder.read("part.fdl").contains("suppress apply lost = fillet("));
    let direct = folder.run(&["build", "part.xml", "--keep-going", "--json"]).json();
    for report in [direct, folder.report(&["build", "part.fdl"])] {
        assert_close(&report["volume"], 8000.0 - 40.0 * (4.0 - PI));
    }
}

#[test]
fn a_document_reads_files_only_from_its_own_folder() {
    let folder = Folder::with("cube.fdl", "add block(3 mm, 3 mm, 3 mm);");
    folder.run(&["build", "cube.fdl", "-o", "cube.stp"]).ok();
    folder.write("inner/part.xml", document("Import_Brep I file_path=../cube.stp"));
    folder.run(&["build", "inner/part.xml"]).fails("outside the folder");
}

#[test]
fn each_part_of_a_document_can_be_chosen() {
    let part = |name, history: &str| {
        let commands = document(history).replace("MACRO_PARAMETRICS", "Part");
        commands.replacen('\n', &format!("<ParentName>c</ParentName><PartName>{name}</PartName>"), 1)
    };
    let pin = sketch("S", "XYPlane", &circle("0,0", 1.0)) + &extrude("Protrusion", "P", "S", [5.0, 0.0], 0);
    let text = format!("<MACRO_PARAMETRICS>{}{}</MACRO_PARAMETRICS>", part("Plate", &base()), part("Pin", &pin));
    let folder = Folder::with("both.xml", text);
    assert_close(&folder.report(&["build", "both.xml"])["volume"], 5.0 * PI);
    assert_close(&folder.report(&["build", "both.xml", "--part", "Plate"])["volume"], 8000.0);
}

const IMPLICIT: &str = include_str!("block.implicit.xml");

#[test]
fn implicit_nodes_are_in_postfix_order() {
    let folder = Folder::with("part.xml", IMPLICIT);
    let volume = 25.4_f64.powi(3) * (8.0 - PI * (0.25 - 0.0625) - 0.02);
    assert_close(&folder.report(&["build", "part.xml"])["volume"], volume);
    folder.run(&["import", "part.xml", "-o", "part.fdl"]).ok();
    assert!(!folder.read("part.fdl").contains("edge_near"), "{}", folder.read("part.fdl"));
    let longer = folder.report(&["build", "part.fdl", "--set", "block_1_length=5in"]);
    assert_close(&longer["volume"], volume + 25.4_f64.powi(3) * (2.0 - 0.005));
}

#[test]
fn an_implicit_edge_never_falls_to_a_distant_one() {
    let folder = Folder::with("part.xml", IMPLICIT.replace("<z>1</z>", "<z>1.5</z>"));
    assert_eq!(folder.run(&["build", "part.xml"]).status, 1);
    assert_eq!(folder.run(&["import", "part.xml", "-o", "part.fdl"]).status, 1);
    folder.write("part.xml", IMPLICIT.replace("\"CYLINDER\"", "\"UNITE\""));
    folder.run(&["build", "part.xml"]).fails("needs two results");
}

#[test]
fn a_skipped_implicit_solid_takes_its_boolean_with_it() {
    let folder = Folder::with("part.xml", IMPLICIT.replace("\"inner\" ttype=\"CYLINDER\"", "\"inner\" ttype=\"TUBE\""));
    let ran = folder.run(&["build", "part.xml", "--keep-going", "--json"]);
    assert_close(&ran.json()["volume"], 25.4_f64.powi(3) * (8.0 - PI * 0.25 - 0.02));
    assert_eq!(ran.status, 1);
}

#[test]
fn what_is_passed_over_or_overruled_is_a_warning() {
    let skewed = sketch("S", "XYPlane", &(polygon("0,0 9,1 0,9") + "Constraint_Horizontal K target=@L1"));
    let lifted = "3DReference_CoordSys K origin=0,0,5 first_direction=1,0,0 second_direction=0,1,0\n";
    let pad = extrude("Protrusion", "P", "S", [1.0, 0.0], 0);
    let doubts = [
        (base().replace("flip=0", "flip=0 taper=5"), "<taper> was not read"),
        (skewed + &pad, "do not hold for its coordinates"),
        (
            sketch("S", "XYPlane", &(lifted.to_owned() + &circle("0,0", 1.0))) + &pad,
            "does not lie on the sketch's support",
        ),
    ];
    for (history, words) in doubts {
        let said = Folder::with("part.xml", document(&history)).run(&["build", "part.xml"]).ok().stderr;
        assert!(said.contains(words), "{said}");
    }
}

#[test]
fn a_featureml_extrusion_turns_round_if_it_would_miss() {
    let point = |tag: &str, [x, y, z]: [i32; 3], rest: &str| {
        format!("<{tag}><x_point>{x}</x_point><y_point>{y}</y_point><z_point>{z}</z_point>{rest}</{tag}>")
    };
    let corners = [[0, 0, 0], [20, 0, 0], [20, 0, 10], [0, 0, 10]].into_iter().enumerate();
    let corners: String = corners.map(|(index, corner)| point(&format!("Point_{index}"), corner, "")).collect();
    let round = |tag: &str, axis, center| {
        format!(
            "<{tag} direction='{axis}_axis'> 4 <Sketch>{}</Sketch></{tag}>",
            point("Circle", center, "<Radius>2</Radius>")
        )
    };
    let features = format!("<Sketch>{corners}</Sketch><Base_Extrusion1 direction='y_axis'>30</Base_Extrusion1>")
        + &round("Cut_Extrusion1", "z", [5, 5, 10])
        + &round("Bos_Extrusion2", "x", [24, 15, 5])
        + &round("Bos_Extrusion3", "y", [5, 30, 5]);
    let folder = Folder::with("part.xml", format!("<PART_DOCUMENT><Features>{features}</Features></PART_DOCUMENT>"));
    let report = folder.report(&["build", "part.xml"]);
    assert_close(&report["volume"], 6000.0 + 16.0 * PI);
    assert_eq!(report["bounds"]["max"], serde_json::json!([24.0, 34.0, 10.0]));
    assert_eq!(report["solids"], 1);
}
