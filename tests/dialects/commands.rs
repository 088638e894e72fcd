//! Every macro-parametric command, and the table that states what is done with it.

use std::collections::BTreeSet;

use crate::common::{Folder, files_in};
use crate::histories::{self, Case};
use crate::history::{document, table};
use crate::support::{assert_valid, children_of_commands};

fn check(cases: Vec<Case>) {
    let folder = Folder::with("cube.fdl", "add block(3 mm, 3 mm, 3 mm);");
    folder.run(&["build", "cube.fdl", "-o", "cube.stp"]).ok();
    let mut misses = Vec::new();
    for case in cases {
        folder.write("case.xml", document(&case.history));
        let report = folder.run(&["build", "case.xml", "--json"]).json();
        for (path, expected) in case.expected {
            let found = report.pointer(path).and_then(|value| value.as_f64());
            if !found.is_some_and(|found| (found - expected).abs() < 1e-6 * expected.abs().max(10.0)) {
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
fn the_table_says_which_commands_are_read() {
    let cases = [histories::curves(), histories::constraints(), histories::solids(), histories::named_faces()];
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

#[test]
fn written_commands_have_their_children_in_order() {
    let (table, folder, mut written) =
        (table(), Folder::with("cube.fdl", "add block(3 mm, 3 mm, 3 mm);"), BTreeSet::new());
    folder.run(&["build", "cube.fdl", "-o", "cube.stp"]).ok();
    for part in files_in("tests/dialects/parts", "fdl") {
        folder.write("part.fdl", std::fs::read(&part).unwrap());
        let said = folder.run(&["export", "part.fdl", "-o", "part.xml", "--format", "macro"]).ok().stderr;
        assert_valid(&folder.path("part.xml"), "macro");
        for (command, mut children) in children_of_commands(&folder.read("part.xml")) {
            let row = table.iter().find(|row| row.command == command).unwrap();
            let names = row.children.iter().map(|child| child.trim_end_matches(['@', '[', ']', '?', '+']));
            children.dedup_by(|a, b| {
                a == b && row.children.iter().any(|child| child.starts_with(&**a) && child.ends_with('+'))
            });
            assert_eq!(children, ["result_object_name"].into_iter().chain(names).collect::<Vec<_>>(), "{command}");
            assert_eq!(row.layout == "ours", said.contains(&format!("`{command}`")), "{command}: {said}");
            written.insert(command);
        }
    }
    let stated = table.into_iter().filter(|row| row.state.ends_with("written")).map(|row| row.command);
    assert_eq!(written, stated.collect());
}
