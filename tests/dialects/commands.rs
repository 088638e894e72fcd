//! Every macro-parametric command, and the table that states what is done with it.

use std::collections::BTreeSet;

use crate::common::{Folder, files_in};
use crate::histories::{self, Case};
use crate::history::{document, table};
use crate::support::{assert_valid, children_of_commands};
use crate::surfaces;

fn check(cases: Vec<Case>) {
    check_within(cases, 1e-6);
}

fn check_within(cases: Vec<Case>, tolerance: f64) {
    let folder = Folder::with("cube.fdl", "add block(3 mm, 3 mm, 3 mm);");
    folder.run(&["build", "cube.fdl", "-o", "cube.stp"]).ok();
    let mut misses = Vec::new();
    for case in cases {
        folder.write("case.xml", document(&case.history));
        let report = folder.run(&["build", "case.xml", "--json"]).json();
        for (path, expected) in case.expected {
            let found = report.pointer(path).and_then(|value| value.as_f64());
            if !found.is_some_and(|found| (found - expected).abs() < tolerance * expected.abs().max(10.0)) {
                misses
                    .push(format!("{}\n{path} is {found:?}, not {expected}: {}", case.history, report["diagnostics"]));
            }
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n\n"));
}

#[test]
fn sketch_commands_draw_the_right_areas() {
    check(histories::curves());
}

#[test]
fn constraints_drive_their_sketch() {
    check(histories::constraints());
}

#[test]
fn solid_commands_give_the_right_volumes() {
    check(histories::solids());
}

#[test]
fn persistent_names_find_their_faces() {
    check(histories::named_faces());
}

#[test]
fn surface_commands_give_the_right_volumes() {
    check(surfaces::exact());
}

#[test]
fn free_form_commands_give_the_right_volumes() {
    check_within(surfaces::fitted(), 1e-4);
}

#[test]
fn the_table_says_which_commands_are_read() {
    let cases = [
        histories::curves(),
        histories::constraints(),
        histories::solids(),
        histories::named_faces(),
        surfaces::exact(),
        surfaces::fitted(),
    ];
    let tested: String = cases.iter().flatten().map(|case| document(&case.history)).collect();
    let (table, folder) = (table(), Folder::new());
    assert_eq!(table.iter().map(|row| &row.command).collect::<BTreeSet<_>>().len(), 144 + 9);
    assert_eq!(table.iter().filter(|row| row.layout == "TransCAD").count(), 33);
    let mut said = String::new();
    for rows in table.chunks(50) {
        let empty: String = rows.iter().map(|row| format!("<{}/>", row.command)).collect();
        folder.write("all.xml", format!("<MACRO_PARAMETRICS>{empty}</MACRO_PARAMETRICS>"));
        said += &folder.run(&["build", "all.xml", "--keep-going", "--json"]).stdout;
    }
    for row in table {
        let is_read = row.state.starts_with("read");
        assert_eq!(is_read, tested.contains(&format!("<{}>", row.command)), "{} and the histories", row.command);
        assert_eq!(is_read, !said.contains(&format!("<{}> is not an element", row.command)), "{}", row.command);
    }
}

/// Whether the children are those of a layout, in its order.
fn follows(mut children: &[String], layout: &[String]) -> bool {
    for child in ["result_object_name"].into_iter().chain(layout.iter().map(String::as_str)) {
        let name = child.trim_end_matches(['@', '[', ']', '?', '+', '*']);
        let count = children.iter().take_while(|own| *own == name).count();
        if !(count == 1 || child.ends_with('*') || (count > 1 && child.ends_with('+'))) {
            return false;
        }
        children = &children[count..];
    }
    children.is_empty()
}

#[test]
fn written_commands_have_their_children_in_order() {
    let (table, folder, mut written) =
        (table(), Folder::with("cube.fdl", "add block(3 mm, 3 mm, 3 mm);"), BTreeSet::new());
    folder.run(&["build", "cube.fdl", "-o", "cube.stp"]).ok();
    for part in files_in("tests/dialects/parts", "fdl") {
        folder.write("part.fdl", std::fs::read(&part).unwrap());
        let said = folder.run(&["export", "part.fdl", "-o", "part.xml", "--format", "macro"]).ok().stderr;
        assert_valid(&folder.path("part.xml"), "macro");
        for (command, children) in children_of_commands(&folder.read("part.xml")) {
            let row = table.iter().find(|row| row.command == command).unwrap();
            assert!(row.children.iter().any(|layout| follows(&children, layout)), "{command}: {children:?}");
            assert_eq!(row.layout == "ours", said.contains(&format!("`{command}`")), "{command}: {said}");
            written.insert(command);
        }
    }
    let stated = table.into_iter().filter(|row| row.state.ends_with("written")).map(|row| row.command);
    assert_eq!(written, stated.collect());
}
