//! The language's names of faces as TransCAD's.

use glam::DVec3;

use super::super::WHOLE;
use super::{Sketched, Writer};
use crate::diagnostic::Result;
use crate::hash::Map;
use crate::regen::trace::{Deed, FaceLabel, FaceName, Lineage, Section};

/// How the faces of one written feature are called.
#[derive(Clone)]
pub struct Naming {
    pub feature: String,
    /// The last field of its names, without `Feature`.
    pub kind: &'static str,
    /// Basic names, by label.
    pub faces: Map<String, String>,
    /// Whether a pattern can repeat it.
    pub is_tool: bool,
    /// Of a hole that TransCAD can only know as blind.
    pub depth: Option<f64>,
    /// The path of a sweep along several curves, whose sides are labelled by `along`.
    pub route: Option<Section>,
}

impl Naming {
    pub fn new(feature: &str, kind: &'static str, is_tool: bool) -> Self {
        Self { feature: feature.into(), kind, faces: Map::default(), is_tool, depth: None, route: None }
    }

    /// `fields` are the four after the feature's name.
    pub fn face(&mut self, label: &str, fields: [&str; 4]) {
        self.faces.insert(label.into(), format!("{},{},0,{}Feature", self.feature, fields.join(","), self.kind));
    }

    pub fn own(&mut self, label: &str, field: &str) {
        self.face(label, ["0", field, "0", "0"]);
    }

    pub fn sides(&mut self, sketch: &Sketched) {
        sketch.curves.iter().for_each(|(label, curve)| self.face(label, [&sketch.name, curve, "0", "0"]));
    }
}

/// The label of what a curve of a profile makes along one curve of the path.
pub fn along(label: &str, leg: usize) -> String {
    format!("{label},{leg}")
}

/// The position of the curve of a path that a point of the sweep lies beside.
fn leg_at(route: &Section, point: DVec3) -> Option<usize> {
    let point = route.plane.inverse().transform_point3(point).truncate();
    let distances = route.curves().map(|curve| curve.figure.distance(point)).collect::<Option<Vec<_>>>()?;
    (0..distances.len()).min_by(|a, b| distances[*a].total_cmp(&distances[*b]))
}

/// The basic name of a face that `feature` made from another.
pub fn braced(feature: &str, source: &str, kind: &str) -> String {
    format!("{feature},{{{source}{WHOLE}}},{kind}Feature")
}

impl Writer {
    fn first_basic(&self, names: &[FaceName]) -> Option<String> {
        names.iter().find_map(|name| self.basic(name))
    }

    /// As it was made, before any draft or offset.
    pub(super) fn original(&self, name: &FaceName) -> Option<String> {
        let naming = self.namings.get(&name.feature)?;
        let Lineage::Faces(sources) = &name.from else { return naming.faces.get(name.label()).cloned() };
        match &sources[..] {
            [outer] => Some(braced(&naming.feature, &self.first_basic(outer)?, naming.kind)),
            [a, b] => {
                let fields = |names: &[FaceName]| {
                    let basic =
                        names.iter().find_map(|name| self.original(name)).filter(|basic| !basic.contains('{'))?;
                    let fields: Vec<&str> = basic.split(',').collect();
                    Some(format!("{},{}", fields[0], fields[2]))
                };
                Some(format!("{},{},{},0,{}Feature", naming.feature, fields(a)?, fields(b)?, naming.kind))
            }
            _ => None,
        }
    }

    pub(super) fn basic(&self, name: &FaceName) -> Option<String> {
        self.original(name).map(|basic| self.renamed.get(&basic).cloned().unwrap_or(basic))
    }

    /// Of a side of a sweep along several curves, unless it was split.
    fn beside_route(&self, label: &FaceLabel) -> Option<String> {
        let naming = self.namings.get(&label.name.feature)?;
        let route = naming.route.as_ref()?;
        let legs = label.pieces.iter().map(|point| leg_at(route, *point)).collect::<Option<Vec<_>>>()?;
        let leg = legs.get(label.order).filter(|leg| legs.iter().filter(|other| other == leg).count() == 1)?;
        naming.faces.get(&along(label.name.label(), *leg)).cloned()
    }

    /// `None` if TransCAD has no name for it that can be known without its kernel.
    pub(super) fn face(&self, labels: &[FaceLabel]) -> Option<String> {
        let mut known = labels.iter().filter_map(|label| match self.basic(&label.name) {
            Some(basic) => Some((label.order, label.pieces.len(), basic)),
            None => Some((0, 1, self.beside_route(label)?)),
        });
        let (order, total, basic) = known.next()?;
        let absorbed: Vec<String> = known.map(|(.., other)| other).filter(|other| *other != basic).take(9).collect();
        let merged =
            if absorbed.is_empty() { "0;0".into() } else { format!("{};{}", absorbed.len(), absorbed.join(";")) };
        if total == 1 {
            return Some(format!("{basic}:0,0:{merged}"));
        }
        // In a braced name the numbers go into the innermost suffix.
        let numbers = format!(":{},{total}:", order + 1);
        Some(match basic.contains('{') {
            true => format!("{}:0,0:{merged}", basic.replacen(":0,0:", &numbers, 1)),
            false => format!("{basic}{numbers}{merged}"),
        })
    }

    pub(super) fn needed_face(&self, deed: &Deed, labels: &[FaceLabel]) -> Result<String> {
        self.face(labels).ok_or_else(|| {
            let face = labels.first().map_or(String::new(), |label| label.name.to_string());
            deed.refusal(&format!("TransCAD has no dependable name for the face `{face}`"))
        })
    }
}
