//! Selective export, sub-trees as features, and `feadel diff`.

use std::f64::consts::PI;

use serde_json::json;

use crate::common::{Folder, assert_close};

const PART: &str = "
feature Boss {
    param diameter: Length;
    param height: Length;
    param bore = ~1 mm;
    constrain 2 * bore == diameter;
    require height > 1 mm, \"a boss must stand out\";
    add tube = cylinder(diameter, height);
    cut opening = cylinder(bore, height);
    require volume() > 1 mm^3, \"a boss has material\";
}

part Plate {
    param width = 40 mm;
    param thickness = ~1 mm;
    constrain width * thickness == 200 mm^2;
    add base = block(width, 20 mm, thickness);
    apply corners = fillet(base.edges.parallel(Z), 2 mm);
    add boss = Boss(diameter: width / 5, height: 6 mm) on base.top at (10, 10) mm;
    sketch mark on boss.tube.top { draw circle(1 mm) at (13, 10) mm; }
    cut dimple = extrude(mark, -1 mm);
    apply bore = hole(2 mm) on base.top at (30, 10) mm;
    require volume() > 4100 mm^3, \"too light\";
}";

const CORNERS: f64 = -20.0 * (4.0 - PI);

fn exported(flags: &[&str]) -> Folder {
    let folder = Folder::with("part.fdl", PART);
    folder.run(&[&["export", "part.fdl", "-o", "copy.xml"], flags].concat()).ok();
    folder
}

#[test]
fn features_are_chosen_by_name_or_kind() {
    let choices: [(&[&str], f64); 5] = [
        (&["--without", "fillet"], 4000.0 + 66.75 * PI),
        (&["--without", "Boss,dimple", "--format", "macro"], 4000.0 + CORNERS - 5.0 * PI),
        (&["--without", "boss.opening"], 4000.0 + CORNERS + 90.75 * PI),
        (&["--only", "base", "--only", "hole"], 4000.0 - 5.0 * PI),
        (&["--only", "base,boss.tube,dimple"], 4000.0 + 95.75 * PI),
    ];
    for (flags, volume) in choices {
        assert_close(&exported(flags).report(&["build", "copy.xml"])["volume"], volume);
    }
}

#[test]
fn an_inconsistent_selection_names_what_depends_on_it() {
    let folder = Folder::with("part.fdl", PART);
    let export = |flag, word| folder.run(&["export", "part.fdl", "-o", "copy.xml", flag, word]);
    export("--without", "base").fails("`corners`, `boss` and `bore` depend on `base`");
    export("--without", "boss").fails("`mark` depends on `boss.tube`");
    export("--without", "filet").fails("did you mean `fillet`?");
    export("--udf", "bore").fails("its named sub-trees: `boss`");
    assert!(!folder.path("copy.xml").exists());
}

#[test]
fn a_solved_export_has_values_and_no_equations() {
    let folder = exported(&["--solved"]);
    let text = folder.read("copy.xml");
    assert!(!text.contains("<constraint ") && !text.contains("guess="), "{text}");
    let wider = folder.report(&["build", "copy.xml", "--set", "width=50mm"]);
    assert_close(&wider["parameters"]["thickness"], 5.0);
    assert_close(&wider["bounds"]["max"][0], 50.0);
}

#[test]
fn a_sub_tree_serves_as_a_feature_of_another_part() {
    let folder = exported(&["--udf", "boss"]);
    assert_close(&folder.report(&["build", "copy.xml"])["volume"], 72.0 * PI);
    folder.run(&["import", "copy.xml", "-o", "bosses.fdl"]).ok();
    folder.write(
        "other.fdl",
        "use bosses::Boss;\nadd own = Boss(diameter: 20 mm);\napply chamfer(own.tube.top & own.tube.side, 3 mm);",
    );
    assert_close(&folder.report(&["build", "other.fdl"])["volume"], 450.0 * PI - 81.0 * PI);
    folder.run(&["build", "bosses.fdl", "--set", "height=0.5mm"]).fails("a boss must stand out");
}

#[test]
fn diff_compares_parameters_features_and_shape() {
    let folder = exported(&[]);
    assert_eq!(folder.report(&["diff", "part.fdl", "copy.xml"])["same"], true);

    folder.run(&["export", "part.fdl", "-o", "macro.xml", "--format", "macro"]).ok();
    let lowered = folder.report(&["diff", "part.fdl", "macro.xml"]);
    assert_eq!((&lowered["same"], &lowered["shape"]), (&json!(false), &json!([])));

    folder
        .write("a.fdl", "param size = 2 mm;\nadd base = block(size, 3 mm, 4 mm);\nadd post = block(1 mm, 1 mm, 5 mm);");
    folder
        .write("b.fdl", "param size = 5 mm;\nadd base = block(size, 3 mm, 4 mm);\ncut nick = block(1 mm, 1 mm, 1 mm);");
    let changed = folder.report(&["diff", "a.fdl", "b.fdl"]);
    assert_eq!(changed["parameters"], json!([{ "name": "size", "before": "2 mm", "after": "5 mm" }]));
    assert_eq!(changed["shape"][0], json!({ "name": "volume", "before": "25 mm^3", "after": "59 mm^3" }));
    let text = folder.run(&["diff", "a.fdl", "b.fdl"]).ok().stdout;
    assert!(["~ base: ", "- post: add block(", "+ nick: cut block("].iter().all(|line| text.contains(line)), "{text}");
}
