//! The command line: settings, reports, output files and what happens when things go wrong.

mod common;

use std::collections::HashMap;
use std::f64::consts::PI;

use common::{Folder, assert_close, feadel, files_in, finish, program};

const PARTS: &str = "
part Ring {
    param outside = 20 mm;
    add disc = cylinder(outside, 5 mm);
    apply bore = hole(10 mm) on disc.top;
    out wall = area(bore.side);
    apply material(\"steel\", 8 g/cm^3);
}
part Cube {
    param side = 10 mm;
    param count = 1;
    for i in 0..count { add block(side, side, side) at (2 * i * side, 0); }
}";

#[test]
fn the_last_part_is_built_unless_another_is_named() {
    let folder = Folder::with("parts.fdl", PARTS);
    let cubes = folder.report(&["build", "parts.fdl", "--set", "side=1in", "--set", "count=2"]);
    assert_close(&cubes["volume"], 2.0 * 25.4_f64.powi(3));
    assert_eq!(
        (&cubes["name"], &cubes["solids"], &cubes["bounds"]["max"][0]),
        (&"Cube".into(), &2.into(), &76.2.into())
    );
    let ring = folder.report(&["build", "parts.fdl", "--part", "Ring"]);
    assert_close(&ring["area"], 300.0 * PI);
    assert_close(&ring["outputs"]["wall"], 50.0 * PI);
    assert_close(&ring["mass"], 3.0 * PI);
    assert_close(&ring["inertia"][2][2], 3.0 * PI * 125.0 / 2.0);
    folder.run(&["tree", "parts.fdl", "--part", "Rong"]).fails("`Ring` and `Cube`");
    folder.run(&["tree", "parts.fdl", "--set", "sid=3mm"]).fails("did you mean `side`?");
    folder.run(&["tree", "parts.fdl", "--set", "side=3"]).fails("write a unit");
    folder.run(&["tree", "parts.fdl", "--set", "count=1.5"]).fails("needs an Int");
}

#[test]
fn the_tree_shows_names_values_and_freedoms() {
    insta::assert_snapshot!(feadel(&["tree", "examples/belt_drive.fdl", "--set", "ratio=~2"]).ok().stdout);
}

#[test]
fn check_and_tree_never_start_the_kernel() {
    let folder = Folder::with("parts.fdl", PARTS);
    for command in ["check", "tree"] {
        finish(
            program()
                .args([command.as_ref(), folder.path("parts.fdl").as_os_str()])
                .env("FEADEL_CACHE", folder.path("cache")),
        )
        .ok();
    }
    assert!(!folder.path("cache").exists());
}

#[test]
fn wrong_usage_exits_with_2_and_still_gives_json() {
    let ran = feadel(&["build", "part.fdl", "-o", "part.doc", "--json"]);
    assert_eq!((ran.status, &ran.json()["diagnostics"][0]["code"]), (2, &"E0704".into()));
    assert!(feadel(&["completions", "bash"]).ok().stdout.contains("--keep-going"));
}

fn stl_triangles(bytes: &[u8]) -> Vec<[[f32; 3]; 3]> {
    assert_eq!(bytes.len(), 84 + 50 * u32::from_le_bytes(bytes[80..84].try_into().unwrap()) as usize);
    let number = |record: &[u8], index: usize| f32::from_le_bytes(record[4 * index..][..4].try_into().unwrap());
    bytes[84..]
        .chunks(50)
        .map(|record| std::array::from_fn(|corner| std::array::from_fn(|axis| number(record, 3 + 3 * corner + axis))))
        .collect()
}

#[test]
fn stl_is_watertight_and_within_its_tolerance() {
    let folder = Folder::with("ball.fdl", "add sphere(40 mm); cut cone(0, 20 mm, 30 mm); add torus(60 mm, 4 mm);");
    let exact = folder.report(&["build", "ball.fdl"]);
    for tolerance in [0.05, 0.005] {
        folder.run(&["build", "ball.fdl", "-o", "ball.stl", "--tolerance", &format!("{tolerance}mm")]).ok();
        let triangles = stl_triangles(&std::fs::read(folder.path("ball.stl")).unwrap());
        let (mut uses, mut volume) = (HashMap::new(), 0.0);
        for triangle in &triangles {
            (0..3).for_each(|side| {
                *uses.entry([triangle[side], triangle[(side + 1) % 3]].map(|end| end.map(f32::to_bits))).or_insert(0) +=
                    1
            });
            let [a, b, c] = triangle.map(|corner| corner.map(f64::from));
            volume += (0..3)
                .map(|axis| a[axis] * (b[(axis + 1) % 3] * c[(axis + 2) % 3] - b[(axis + 2) % 3] * c[(axis + 1) % 3]))
                .sum::<f64>()
                / 6.0;
        }
        assert!(uses.iter().all(|([from, to], count)| *count == 1 && uses.get(&[*to, *from]) == Some(&1)));
        assert!((volume - exact["volume"].as_f64().unwrap()).abs() < tolerance * exact["area"].as_f64().unwrap());
    }
}

#[test]
fn step_has_the_name_and_units_and_the_same_bytes_each_time() {
    let folder = Folder::with("it's Maß');.fdl", "add block(1 in, 2 mm, 3 mm); add sphere(2 mm) at (0, 9) mm;");
    for output in ["a.step", "b.step"] {
        folder.run(&["build", "it's Maß');.fdl", "-o", output]).ok();
    }
    let step = folder.read("a.step");
    assert_eq!(step, folder.read("b.step"));
    assert!(
        step.contains(r"PRODUCT('it''s Ma\X2\00DF\X0\'');'")
            && step.contains("SI_UNIT(.MILLI.,.METRE.)")
            && !step.contains("translator")
    );
    folder.write("again.fdl", "add import_step(\"a.step\");");
    assert_close(&folder.report(&["build", "again.fdl"])["volume"], 152.4 + 4.0 * PI / 3.0);
}

#[test]
fn a_failure_changes_no_file() {
    let folder = Folder::with("part.fdl", "param size = 5 mm; add sphere(size);");
    folder.write("part.step", "precious");
    folder.run(&["build", "part.fdl", "-o", "part.step", "--set", "size=0"]).fails("greater than zero");
    folder.run(&["build", "part.fdl", "-o", "part.step", "-o", "nowhere/part.stl"]).fails("its folder does not exist");
    folder.run(&["import", "part.fdl", "-o", "part.fdl"]).fails("would replace the input");
    assert_eq!(folder.run(&["export", "part.fdl", "-o", "part.step"]).status, 2);
    assert_eq!((folder.read("part.step"), std::fs::read_dir(folder.path("")).unwrap().count()), ("precious".into(), 2));
    if cfg!(target_os = "linux") {
        folder.run(&["export", "part.fdl", "-o", "/dev/full"]).fails("the disk is full");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = Folder::with("many.fdl", "for i in 0..5000 { add sphere(1 mm); }");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(finish(program().arg("tree").arg(folder.path("many.fdl")).stdout(writer)).ok().stderr, "");
}

#[test]
fn keep_going_skips_a_failed_feature_and_still_fails() {
    let source = "add b = block(10 mm, 10 mm, 10 mm); apply big = fillet(b.top & b.left, 30 mm); apply chamfer(b.top & b.right, 2 mm);";
    let report = Folder::with("part.fdl", source)
        .run(&["build", "part.fdl", "--keep-going", "--json"])
        .fails("`big` was skipped")
        .json();
    assert_close(&report["volume"], 980.0);
}

#[test]
fn a_slow_feature_is_abandoned() {
    let source = "add cylinder(20 mm, 200 mm);\nsketch s on XZ { draw circle(1 mm) at (10, 1) mm; }\ncut helical_sweep(s, Z, 1.5 mm, 120);";
    Folder::with("part.fdl", source).run(&["build", "part.fdl", "--timeout", "0.05"]).fails("no answer within 0.05 s");
}

#[test]
fn every_listed_expression_reaches_its_face_alone() {
    for file in files_in("examples", "fdl")
        .iter()
        .filter(|file| !file.ends_with("friction_gearbox.fdl") && !file.ends_with("fan.fdl"))
    {
        let faces = feadel(&["build", file.to_str().unwrap(), "--faces", "--json"]).ok().json()["face_list"]
            .as_array()
            .unwrap()
            .clone();
        let check = |face: &serde_json::Value| {
            assert!(!face["names"].as_array().unwrap().is_empty());
            format!("require approx(area({}), {} mm^2);\n", face["expression"].as_str().unwrap(), face["area"])
        };
        let source = std::fs::read_to_string(file).unwrap();
        let with_checks = format!(
            "{}{}}}",
            source.trim_end().strip_suffix('}').unwrap(),
            faces.iter().map(check).collect::<String>()
        );
        Folder::with("part.fdl", with_checks).run(&["build", "part.fdl"]).ok();
    }
}

#[test]
fn features_of_one_kind_are_listed_with_their_places() {
    let source = "use std::annotations::Fit;\nadd pin = cylinder(20 mm, 30 mm);\napply Fit(pin.side, 20 mm, \"h6\");";
    let features = Folder::with("pin.fdl", source).report(&["tree", "pin.fdl", "--kind", "Fit"])["features"].clone();
    assert_eq!(
        (features.as_array().unwrap().len(), &features[0]["line"], &features[0]["arguments"]["faces"]),
        (1, &3.into(), &"pin.side".into())
    );
    assert_close(&features[0]["outputs"]["min"], 19.987);
}

#[test]
fn text_and_variants_are_set_without_quotes_or_paths() {
    let source = r#"enum Duty { Light, Heavy }
        param label = "A";
        param duty = Duty::Light;
        out summary = if label == "7 up" and duty == Duty::Heavy { 1 } else { 0 };"#;
    let report =
        Folder::with("part.fdl", source).report(&["tree", "part.fdl", "--set", "label=7 up", "--set", "duty=Heavy"]);
    assert_eq!(report["outputs"]["summary"], 1);
}

#[test]
fn a_picture_is_seen_from_the_chosen_side() {
    let folder = Folder::with(
        "part.fdl",
        "add b = block(9 mm, 9 mm, 3 mm); apply hole(2 mm, depth: 1 mm) on b.top at (4, 4) mm;",
    );
    folder.write("plain.fdl", "add block(9 mm, 9 mm, 3 mm);");
    let picture = |file: &str, view: &str| {
        folder.run(&["build", file, "-o", "part.png", "--view", view]).ok();
        std::fs::read(folder.path("part.png")).unwrap()
    };
    assert!(picture("part.fdl", "bottom") == picture("plain.fdl", "bottom"));
    assert!(picture("part.fdl", "top") != picture("plain.fdl", "top"));
}

#[test]
fn a_plate_with_pockets_is_measured_from_its_parts() {
    let report = feadel(&["build", "benches/parts/pockets.fdl", "--json"]).ok().json();
    assert_close(&report["area"], 22_000.0 + 100.0 * 72.0);
    assert_close(&report["centroid"][2], (50_000.0 * 2.5 - 10_800.0 * 3.5) / 39_200.0);
}

#[test]
fn a_report_passes_no_control_character_to_the_terminal() {
    let folder = Folder::with("part.fdl", "require 1 > 2, \"\x1b[2J\u{9b}gone\"; // \x07");
    for format in ["full", "short"] {
        let ran = folder.run(&["tree", "part.fdl", "--message-format", format]).fails("?[2J¿gone");
        assert!(!ran.stderr.contains(['\x1b', '\u{9b}', '\x07']), "{}", ran.stderr);
    }
}
