//! Tests written in the language, the examples, and the code in the docs.

mod common;

use common::{Folder, assert_close, feadel, files_in, project, without_definitions};
use serde_json::Value;

fn passes(path: &str) {
    assert!(feadel(&["test", path, "--json"]).ok().json()["passed"].as_u64() > Some(0));
}

#[test]
fn language() {
    passes("tests/language");
}

#[test]
fn standard_library() {
    files_in("stdlib", "fdl").iter().for_each(|module| passes(module.to_str().unwrap()));
}

/// Notes are allowed; a warning is not.
#[track_caller]
fn assert_quiet(report: &Value, what: &str) {
    let said = report["diagnostics"].as_array().unwrap();
    assert!(said.iter().all(|diagnostic| diagnostic["severity"] == "note"), "{what}: {said:?}");
}

#[track_caller]
fn assert_same_shape(found: &Value, expected: &Value) {
    assert_close(&found["volume"], expected["volume"].as_f64().unwrap());
    (0..3).for_each(|axis| assert_close(&found["centroid"][axis], expected["centroid"][axis].as_f64().unwrap()));
    assert_eq!((&found["faces"], &found["solids"]), (&expected["faces"], &expected["solids"]));
}

/// Builds a file, and again from its XML, from the bare tree in that, and from the source that the tree gives.
fn survives_exchange(folder: &Folder, file: &str) {
    let expected = folder.report(&["build", file, "-o", "part.stl"]);
    assert_quiet(&expected, file);
    folder.run(&["export", file, "-o", "whole.xml"]).ok();
    let whole = folder.read("whole.xml");
    let bare = without_definitions(&whole);
    folder.write("bare.xml", &bare);
    for (name, text) in [("whole.xml", &whole), ("bare.xml", &bare)] {
        let again = folder.report(&["export", name, "-o", "again.xml"]);
        assert!(again["diagnostics"].as_array().unwrap().iter().all(|said| said["code"] == "N0001"), "{file}: {again}");
        assert!(folder.read("again.xml") == *text, "{file}: {name} changed when it was exported again");
    }
    folder.run(&["import", "bare.xml", "-o", "flat.fdl"]).ok();
    ["bare.xml", "flat.fdl"].iter().for_each(|copy| assert_same_shape(&folder.report(&["build", copy]), &expected));
}

#[test]
fn examples_build_and_survive_exchange() {
    for file in files_in("examples", "fdl") {
        survives_exchange(&Folder::new(), file.to_str().unwrap());
    }
}

/// Every `test` that builds something is a part too, so this takes each feature and reference through the XML.
#[test]
fn every_kind_of_feature_survives_exchange() {
    for file in files_in("tests/language", "fdl") {
        let text = std::fs::read_to_string(&file).unwrap();
        let bodies = text.split("\ntest \"").skip(1).filter_map(|test| {
            test.split_once("\" {\n")?
                .1
                .split_once("\n}\n")
                .filter(|_| !test.lines().next().unwrap().contains("\" fails \""))
        });
        for (body, _) in bodies.filter(|(body, _)| body.contains("add ")) {
            survives_exchange(&Folder::with("part.fdl", format!("{text}\npart Tested {{\n{body}\n}}\n")), "part.fdl");
        }
    }
}

/// The blocks fenced as `fdl`, also inside doc comments.
fn snippets(text: &str) -> Vec<String> {
    let is_source = text.starts_with("//");
    let lines: Vec<&str> =
        text.lines().map(|line| line.trim_start().strip_prefix("///").filter(|_| is_source).unwrap_or(line)).collect();
    let starts = (0..lines.len()).filter(|index| lines[*index].trim() == "```fdl");
    starts
        .map(|start| {
            lines[start + 1..].iter().take_while(|line| line.trim() != "```").map(|line| format!("{line}\n")).collect()
        })
        .collect()
}

#[test]
fn the_code_in_the_docs_works() {
    let pages = [
        files_in("docs", "md"),
        files_in("stdlib/prelude", "fdl"),
        files_in("stdlib", "fdl"),
        vec![project().join("README.md")],
    ]
    .concat();
    let (folder, library) = (Folder::new(), project().join("examples/library"));
    let mut count = 0;
    for page in pages.iter().filter(|page| !page.ends_with("errors.md")) {
        for snippet in snippets(&std::fs::read_to_string(page).unwrap()) {
            folder.write("snippet.fdl", &snippet);
            let report = folder.run(&["build", "snippet.fdl", "--json", "--lib", library.to_str().unwrap()]).json();
            let has_no_solid = report["diagnostics"].as_array().unwrap().iter().any(|said| said["code"] == "E0406");
            if !has_no_solid {
                assert_quiet(&report, &format!("{}:\n{snippet}", page.display()));
            }
            count += 1;
        }
    }
    assert!(count > 50);
}

#[test]
fn the_belt_drive_is_solved_from_either_end() {
    let belt =
        |span: f64| 2.0 * (span * span - 900.0).sqrt() + 70.0 * std::f64::consts::PI + 60.0 * (30.0 / span).asin();
    let forward = feadel(&["tree", "examples/belt_drive.fdl", "--json"]).ok().json();
    assert_close(&forward["parameters"]["belt"], belt(150.0));
    let given = format!("belt={}mm", belt(400.0));
    let backward =
        feadel(&["tree", "examples/belt_drive.fdl", "--json", "--set", &given, "--set", "span=~150mm"]).ok().json();
    assert_close(&backward["parameters"]["span"], 400.0);
    assert_eq!((&forward["dof"], &backward["dof"]), (&0.into(), &0.into()));
}

#[test]
fn the_rocker_arm_is_fully_constrained() {
    let report = feadel(&["tree", "examples/rocker_arm.fdl", "--json"]).ok().json();
    assert_eq!((&report["dof"], &report["diagnostics"]), (&0.into(), &Value::Array(Vec::new())));
}

/// The wall is the integral, over its thickness, of the area of the surface at each depth.
#[test]
fn the_enclosure_has_the_volume_of_its_wall_and_posts() {
    let volume = feadel(&["build", "examples/enclosure.fdl", "--json"]).ok().json()["volume"].as_f64().unwrap();
    assert!((volume / 26_427.206 - 1.0).abs() < 2e-5, "{volume}");
}
