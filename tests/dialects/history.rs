//! Macro-parametric documents from a short notation: one command to a line, as `Element name child=value …`.
//!
//! `child=@entity` selects the entity first, `child=1,2` is a vector, and `A#B` is an edge. A face is written as its
//! basic name, with `~` for the usual `:0,0:0;0`. The element may be cut down to any ending that is its alone.

use crate::common::project;

pub struct Row {
    pub command: String,
    pub state: String,
    pub layout: String,
    /// Of each of its layouts.
    pub children: Vec<Vec<String>>,
}

/// The rows of the tables in `docs/macro-commands.md`.
pub fn table() -> Vec<Row> {
    let text = std::fs::read_to_string(project().join("docs/macro-commands.md")).unwrap();
    let row = |line: &str| {
        let cells: Vec<&str> = line.split('|').map(str::trim).collect();
        let children = cells[4]
            .split(';')
            .map(|layout| layout.split('`').skip(1).step_by(2).map(String::from).collect())
            .collect();
        Row { command: cells[1].trim_matches('`').into(), state: cells[2].into(), layout: cells[3].into(), children }
    };
    text.lines().filter(|line| line.starts_with("| `")).map(row).collect()
}

pub fn document(history: &str) -> String {
    let (mut out, mut selections, table) = ("<MACRO_PARAMETRICS>\n".to_owned(), 0, table());
    for line in history.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let mut words = line.split_whitespace();
        let (short, name) = (words.next().unwrap(), words.next().unwrap());
        let commands = table.iter().map(|row| &*row.command).filter(|command| !command.starts_with("SURFACE"));
        let element = match commands.filter(|command| command.ends_with(&format!("_{short}"))).collect::<Vec<_>>()[..] {
            [] => short,
            [only] => only,
            ref several => panic!("{short} may be any of {several:?}"),
        };
        let mut children = format!("<result_object_name>{name}</result_object_name>");
        for (child, value) in words.map(|word| word.split_once('=').unwrap()) {
            let content = if let Some(entity) = value.strip_prefix('@') {
                selections += 1;
                let entity = entity.replace('~', ":0,0:0;0");
                out += &format!("<SELECT_Object><result_object_name>R{selections}</result_object_name>");
                out += &format!("<type_edit>OBJECT</type_edit><entity>{entity}</entity></SELECT_Object>\n");
                format!("R{selections}")
            } else if value.contains(',') {
                value
                    .split(',')
                    .chain(["0"])
                    .take(3)
                    .map(|number| format!("<coordinates>{number}</coordinates>"))
                    .collect()
            } else {
                value.into()
            };
            children += &format!("<{child}>{content}</{child}>");
        }
        out += &format!("<{element}>{children}</{element}>\n");
    }
    out + "</MACRO_PARAMETRICS>\n"
}

pub fn sketch(name: &str, plane: &str, curves: &str) -> String {
    format!("SKETCH_Open {name} reference_edit=@{plane}\n{curves}\nSKETCH_Close {name}\n")
}

/// Lines `L1`, `L2` and so on through the corners, and back to the first.
pub fn polygon(corners: &str) -> String {
    let corners: Vec<&str> = corners.split(' ').collect();
    let side = |index: usize| {
        format!(
            "Line_2Points L{} start_point={} end_point={}\n",
            index + 1,
            corners[index],
            corners[(index + 1) % corners.len()]
        )
    };
    (0..corners.len()).map(side).collect()
}

pub fn circle(center: &str, radius: f64) -> String {
    format!("Circle_CenterPoint C center_point={center} radius={radius}\n")
}

/// `kind` is `Protrusion` or `Cut`.
pub fn extrude(kind: &str, name: &str, sketch: &str, [start, end]: [f64; 2], flip: u8) -> String {
    let sides = format!("start_depth={start} start_condition=Dimension end_depth={end} end_condition=Dimension");
    format!("{kind}_Extrude {name} profile_sketch=@{sketch} {sides} flip={flip}\n")
}

/// 40 by 20 by 10, from the origin. Its sides are `L1` (front), `L2` (right), `L3` (back) and `L4` (left).
pub fn base() -> String {
    sketch("S", "XYPlane", &polygon("0,0 40,0 40,20 0,20")) + &extrude("Protrusion", "Base", "S", [10.0, 0.0], 0)
}

pub const TOP: &str = "Base,0,-2,0,0,0,ExtrudeFeature~";

pub fn side(curve: &str) -> String {
    format!("Base,S,{curve},0,0,0,ExtrudeFeature~")
}
