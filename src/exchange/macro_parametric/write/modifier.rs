//! The features that change faces and edges of the body.

use super::names::{Naming, braced};
use super::{Writer, real, vector, word};
use crate::diagnostic::Result;
use crate::exchange::xml::Element;
use crate::regen::trace::{Axis, Deed};

/// TransCAD takes no more in one fillet or chamfer.
const MOST_EDGES: usize = 100;

impl Writer {
    fn select_faces(&mut self, faces: &[String]) -> Vec<Element> {
        faces.iter().map(|face| self.select("target_faces", "FACE", face)).collect()
    }

    pub(super) fn draft(&mut self, name: &str, faces: &[String], pull: Axis, angle: f64) {
        let direction = vector("pulling_direction", pull.direction * angle.signum());
        let rest = [vector("pulling_origin", pull.origin), direction, real("draft_angle", angle.abs())];
        let faces = self.select_faces(faces);
        self.command("SOLID_Create_Draft", name, faces.into_iter().chain(rest));
    }

    pub(super) fn rename(&mut self, feature: &str, kind: &str, originals: Vec<String>) {
        for original in originals {
            let current = self.renamed.entry(original.clone()).or_insert(original);
            *current = braced(feature, current, kind);
        }
    }

    pub(super) fn modifier(&mut self, deed: &Deed, name: &str) -> Result<Naming> {
        let (kind, argument) = match deed.kind() {
            "fillet" | "chamfer" => return self.blend(deed, name),
            "shell" => ("Shell", "open"),
            "draft" => ("Draft", "faces"),
            "offset_faces" if deed.number("distance") > 0.0 => ("Offset", "faces"),
            "offset_faces" => return Err(deed.refusal("TransCAD moves faces outward only")),
            other => return Err(deed.refusal(&format!("no macro command is like `{other}`"))),
        };
        let picked = deed.faces(argument)?;
        let faces = picked.iter().map(|labels| self.needed_face(deed, labels)).collect::<Result<Vec<_>>>()?;
        let sizes = match kind {
            "Shell" if faces.is_empty() => return Err(deed.refusal("TransCAD's shell needs an open face")),
            "Shell" => vec![real("inner_thickness", deed.number("thickness")), real("outer_thickness", 0.0)],
            _ => vec![real("offset_thickness", deed.number("distance"))],
        };
        if kind == "Draft" {
            let pull = Axis { origin: deed.plane("neutral")?.translation, ..deed.axis("pull")? };
            self.draft(name, &faces, pull, deed.number("angle"));
        } else {
            let faces = self.select_faces(&faces);
            self.command(&format!("SOLID_Create_{kind}"), name, faces.into_iter().chain(sizes));
        }
        if kind != "Shell" {
            let mut originals: Vec<String> =
                picked.iter().flatten().filter_map(|label| self.original(&label.name)).collect();
            originals.sort();
            originals.dedup();
            self.rename(name, kind, originals);
        }
        Ok(Naming::new(name, kind, false))
    }

    fn blend(&mut self, deed: &Deed, name: &str) -> Result<Naming> {
        if deed.argument("other_distance").or(deed.argument("angle")).is_some() {
            return Err(deed.refusal("TransCAD's chamfer has one distance"));
        }
        let mut edges: Vec<String> = Vec::new();
        for edge in deed.edges()? {
            let own =
                format!("{}#{}", self.needed_face(deed, &edge.faces[0])?, self.needed_face(deed, &edge.faces[1])?);
            if edges.contains(&own) {
                let note = deed.node.title() + " has several edges between the same two faces, and they share one name";
                let note = crate::diagnostic::Diagnostic::new(crate::diagnostic::Code::Lowered, note);
                let note =
                    note.hint("feadel reads it as all of them, but TransCAD takes only one").at(&deed.node.origin);
                self.notes.extend((!self.notes.contains(&note)).then_some(note));
            } else {
                edges.push(own);
            }
        }
        if edges.len() > MOST_EDGES {
            return Err(deed.refusal(&format!("TransCAD blends at most {MOST_EDGES} edges at once")));
        }
        let mut children: Vec<Element> =
            edges.iter().map(|edge| self.select("selected_objects", "EDGE", edge)).collect();
        if deed.kind() == "chamfer" {
            children.extend([real("length", deed.number("distance")), word("chamfer_type", "chamfer_length")]);
            self.command("SOLID_Operate_Filleting_Chamfer", name, children);
            return Ok(Naming::new(name, "Chamfer", false));
        }
        children.push(real("radius", deed.number("radius")));
        if deed.argument("end_radius").is_some() {
            children.push(real("end_radius", deed.number("end_radius")));
            self.foreign_command("SOLID_Operate_Filleting_Fillet_Variable", name, children);
        } else {
            children.push(word("propagation", "Tangency"));
            self.command("SOLID_Operate_Filleting_Fillet_Constant", name, children);
        }
        Ok(Naming::new(name, "Fillet", false))
    }
}
