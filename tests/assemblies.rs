//! What the commands say about assemblies.

mod common;

use std::f64::consts::PI;

use common::{Folder, assert_close, feadel};

const STACK: &str = r#"
part Plate {
    add slab = block(40 mm, 20 mm, 5 mm);
    for x in [10, 30] mm { apply bore = hole(4 mm) on slab.top at (x, 10 mm); }
    apply material("=HYPERLINK(\"x\"), steel", 8 g/cm^3);
}
part Pin {
    param diameter = 4 mm;
    add shank = cylinder(diameter, 5 mm);
}
assembly Stack {
    param fit = 4 mm;
    place plate = Plate();
    for i in 0..2 {
        place pin = Pin(fit) at (0, 0, 30) mm;
        mate coaxial(pin.shank.side, plate.bore[i].side);
        mate flush(pin.shank.top, plate.slab.top);
    }
    apply material("brass", 9 g/cm^3);
}"#;

#[test]
fn the_report_has_mass_and_the_freedoms_of_the_mates() {
    let report = Folder::with("stack.fdl", STACK).report(&["build", "stack.fdl", "--interference"]);
    assert_close(&report["mass"], 0.008 * (4000.0 - 40.0 * PI) + 0.009 * 40.0 * PI);
    assert_close(&report["inertia"][2][2], 32.0 * 2000.0 / 12.0 + 0.001 * 40.0 * PI * 102.0);
    assert_eq!((&report["dof"], &report["free_parts"]), (&2.into(), &serde_json::json!(["pin[0]", "pin[1]"])));
    assert_eq!(report["interferences"], serde_json::json!([]));
}

#[test]
fn interference_names_the_parts_and_the_volume() {
    let ran =
        Folder::with("stack.fdl", STACK).run(&["build", "stack.fdl", "--interference", "--json", "--set", "fit=6mm"]);
    let overlaps = ran.fails("`plate` and `pin[1]` overlap").json()["interferences"].clone();
    assert_eq!(overlaps.as_array().unwrap().len(), 2);
    assert_close(&overlaps[0]["volume"], 25.0 * PI);
}

#[test]
fn the_bill_counts_identical_parts_and_keeps_text_as_text() {
    let folder = Folder::with("stack.fdl", STACK);
    let items = folder.report(&["bom", "stack.fdl"])["items"].clone();
    assert_eq!(
        (&items[1]["part"], &items[1]["quantity"], &items[1]["material"]),
        (&"Pin".into(), &2.into(), &"brass".into())
    );
    assert!(
        folder
            .run(&["bom", "stack.fdl", "--csv"])
            .ok()
            .stdout
            .contains(r#"1,1,Plate,"'=HYPERLINK(""x""), steel",30.995,,plate"#)
    );
}

#[test]
fn step_holds_each_part_once_and_every_instance_in_its_place() {
    let folder = Folder::with("stack.fdl", STACK);
    let expected = folder.report(&["build", "stack.fdl", "-o", "stack.step"]);
    let step = folder.read("stack.step");
    assert_eq!(
        (step.matches("MANIFOLD_SOLID_BREP(").count(), step.matches("NEXT_ASSEMBLY_USAGE_OCCURRENCE(").count()),
        (2, 3)
    );
    folder.write("again.fdl", "add import_step(\"stack.step\");");
    let again = folder.report(&["build", "again.fdl"]);
    assert_eq!((&again["solids"], &again["bounds"]), (&3.into(), &expected["bounds"]));
    assert_close(&again["centroid"][0], 20.0);
}

#[test]
fn the_gearbox_has_no_interference_over_its_range() {
    for (ratio, torque) in [(1.0, 2.0), (4.5, 5.0)] {
        let settings = [format!("--set=ratio={ratio}"), format!("--set=torque={torque}Nm")];
        let report =
            feadel(&["build", "examples/friction_gearbox.fdl", "--interference", "--json", &settings[0], &settings[1]])
                .ok()
                .json();
        // The torque is 0.25 * 20 N/mm * (small / 2) * (small / 2).
        assert_close(&report["parameters"]["span"], (torque * 800.0_f64).sqrt() * (1.0 + ratio) / 2.0);
        assert_eq!(report["parts"], 22);
    }
}

#[test]
fn a_screw_may_overlap_the_thread_of_its_own_nut_only() {
    let source = "use std::fasteners::{HexNut, SocketScrew};
        use std::threads::{M5, M6};
        param nut = M6;
        place SocketScrew(M6, 20 mm);
        place HexNut(nut) at (0, 0, -15) mm;";
    let folder = Folder::with("joint.fdl", source);
    folder.run(&["build", "joint.fdl", "--interference"]).ok();
    folder.run(&["build", "joint.fdl", "--interference", "--set", "nut=M5"]).fails("overlap");
}

#[test]
fn parts_built_on_other_threads_are_those_of_a_stepwise_build() {
    let source = r#"
        part Plate {
            param holes: Int;
            add slab = block(40 mm, 20 mm, 5 mm);
            apply bore = hole(4 mm) on slab.top at (5, 10) mm;
            apply row = linear_pattern(bore, X, holes, spacing: 10 mm);
            cut stray = sphere(2 mm) at (0, 0, 50) mm;
            apply material("steel", 8 g/cm^3);
        }
        param last = 4;
        place first = Plate(2);
        place second = Plate(3) turned 30 deg;
        place third = Plate(last) at (0, 90) mm turned 45 deg;
        place fourth = Plate(1) at (0, -90) mm;
        mate touching(second.slab.bottom, first.slab.top);
        mate coaxial(second.row[2].side, first.row[1].side);
        require approx(volume(fourth.slab), 4000 mm^3);"#;
    let folder = Folder::with("plates.fdl", source);
    let both = |setting| {
        let words = ["build", "plates.fdl", "--json", "--faces", "--set", setting, "--stepwise"];
        [&words[..6], &words].map(|words| folder.run(words).json())
    };
    let [planned, stepwise] = both("last=4");
    assert_close(&planned["volume"], 16_000.0 - 10.0 * 20.0 * PI);
    assert_eq!(planned["diagnostics"], stepwise["diagnostics"]);
    assert_eq!(planned["diagnostics"].as_array().unwrap().len(), 4, "each stray cut is warned of");
    let expressions = |report: &serde_json::Value| {
        let mut all: Vec<String> =
            report["face_list"].as_array().unwrap().iter().map(|face| face["expression"].to_string()).collect();
        all.sort();
        all
    };
    assert_eq!(expressions(&planned), expressions(&stepwise));
    for (row, column) in [(0, 0), (0, 1), (1, 2), (2, 2)] {
        assert_close(&planned["inertia"][row][column], stepwise["inertia"][row][column].as_f64().unwrap());
    }

    let [planned, stepwise] = both("last=0");
    assert_eq!(planned["diagnostics"].as_array().unwrap().last().unwrap()["severity"], "error");
    assert_eq!(planned["diagnostics"], stepwise["diagnostics"]);
}
