//! What the tests of the dialects share.

use std::path::Path;
use std::process::Command;

use quick_xml::events::Event;
use serde_json::Value;

use crate::common::{assert_close, project};

pub const FOREIGN: [&str; 3] = ["macro", "implicit", "featureml"];

/// Against the shipped schema of a dialect, where `xmllint` is installed.
#[track_caller]
pub fn assert_valid(file: &Path, dialect: &str) {
    let (flag, extension) = if dialect == "feadel" { ("--schema", "xsd") } else { ("--dtdvalid", "dtd") };
    let schema = project().join(format!("schema/{dialect}.{extension}"));
    match Command::new("xmllint").args(["--noout", flag]).args([&schema, file]).output() {
        Ok(output) => assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr)),
        Err(_) => eprintln!("xmllint is not installed, so {} was not validated", file.display()),
    }
}

/// The name of each command of a document, with those of its children.
pub fn children_of_commands(text: &str) -> Vec<(String, Vec<String>)> {
    let (mut reader, mut depth, mut commands) =
        (quick_xml::Reader::from_str(text), 0, Vec::<(String, Vec<String>)>::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) => {
                let name: &str = tag.local_name().into_inner();
                depth += 1;
                match depth {
                    2 => commands.push((name.into(), Vec::new())),
                    3 => commands.last_mut().unwrap().1.push(name.into()),
                    _ => {}
                }
            }
            Event::End(_) => depth -= 1,
            Event::Eof => return commands,
            Event::Empty(_) | Event::Comment(_) => panic!("TransCAD reads neither empty elements nor comments"),
            _ => {}
        }
    }
}

#[track_caller]
pub fn assert_same_shape(found: &Value, expected: &Value) {
    for path in ["/volume", "/area", "/solids", "/centroid/0", "/centroid/1", "/centroid/2"] {
        assert_close(found.pointer(path).unwrap(), expected.pointer(path).unwrap().as_f64().unwrap());
    }
}

/// The line of the first place of the first error in a report.
pub fn error_line(report: &Value) -> u64 {
    let error = report["diagnostics"].as_array().unwrap().iter().find(|diagnostic| diagnostic["severity"] == "error");
    error.and_then(|error| error["labels"][0]["line"].as_u64()).unwrap_or_else(|| panic!("no placed error in {report}"))
}
