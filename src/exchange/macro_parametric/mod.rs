//! Macro-parametric XML: a history of commands, in the layout that TransCAD reads. `docs/macro-commands.md` lists them.

mod read;
mod write;

pub use read::read;
pub use write::write;

use glam::{DAffine3, DVec3};

pub const ROOT: &str = "MACRO_PARAMETRICS";
const BODY: &str = "PartBody";
/// Ends the name of a face that was neither split nor merged.
const WHOLE: &str = ":0,0:0;0";

/// The planes that are never declared.
fn default_planes() -> [(&'static str, DAffine3); 3] {
    let plane = |x: DVec3, y| DAffine3::from_cols(x, y, x.cross(y), DVec3::ZERO);
    [
        ("XYPlane", plane(DVec3::X, DVec3::Y)),
        ("YZPlane", plane(DVec3::Y, DVec3::Z)),
        ("ZXPlane", plane(DVec3::Z, DVec3::X)),
    ]
}

/// The cap at the `start_depth` end of an extrusion, or where a sweep or a loft ends.
const FAR_CAP: &str = "-2";
const NEAR_CAP: &str = "-1";

/// The caps of a revolution without `flip`: that on the sketch, then the other. `leaving` is the way that it turns away
/// from the sketch, along the sketch's normal.
fn revolve_caps(leaving: f64) -> [&'static str; 2] {
    if leaving < 0.0 { [NEAR_CAP, FAR_CAP] } else { [FAR_CAP, NEAR_CAP] }
}

/// The roles of the faces of features in our layouts, each with the third field of its name.
fn plain_faces(kind: &str) -> &'static [(&'static str, &'static str)] {
    match kind {
        "thicken" | "sweep" => &[("start", NEAR_CAP), ("end", FAR_CAP), ("sides", "Side")],
        "pipe" => &[("start", NEAR_CAP), ("end", FAR_CAP), ("outside", "Side"), ("inside", "Inside")],
        "trim" | "trim_by" => &[("face", "Face")],
        "enclose" => &[("faces", "Face")],
        _ => &[],
    }
}

/// The roles of a hole's faces, from its mouth down. The `k`th is `Line{k}`.
const COUNTERBORE_FACES: [&str; 5] = ["top", "recess", "seat", "side", "bottom"];
const COUNTERSINK_FACES: [&str; 4] = ["top", "seat", "side", "bottom"];
