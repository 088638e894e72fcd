//! Operations on solids, with what became of each face.

use glam::DVec3;
use occt_wasm::{EvolutionData, OcctKernel, OcctResult, ShapeHandle};

use super::{ID_BOUND, Id, Part, Result, Shape, handles};

/// How offset faces that move apart are joined.
#[derive(Clone, Copy)]
pub enum Join {
    Round,
    Sharp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boolean {
    Unite,
    Subtract,
    Intersect,
}

#[derive(Clone, Copy)]
pub enum Bevel {
    OtherDistance(f64),
    Angle(f64),
}

#[derive(Clone, Copy)]
pub struct Descent {
    pub from: Id,
    pub to: Id,
}

/// A face that is in the result as it was is in none of the lists.
pub struct History {
    pub result: Shape,
    /// Trimmed, split or merged faces.
    pub changed: Vec<Descent>,
    /// New faces, by the face that they are parallel to.
    pub from_faces: Vec<Descent>,
    /// New faces, by the edge that they replace.
    pub from_edges: Vec<Descent>,
}

fn descents(mut runs: &[i32]) -> Vec<Descent> {
    let mut found = Vec::new();
    while let [from, count, rest @ ..] = runs {
        let (results, later) = rest.split_at((*count as usize).min(rest.len()));
        found.extend(results.iter().map(|to| Descent { from: Id(*from), to: Id(*to) }));
        runs = later;
    }
    found
}

impl Shape {
    fn traced(
        &self,
        others: &[Self],
        operation: impl FnOnce(&mut OcctKernel, ShapeHandle, &[i32]) -> OcctResult<EvolutionData>,
    ) -> Result<History> {
        let mut faces = Vec::new();
        for shape in [self].into_iter().chain(others) {
            faces.extend(shape.ids(Part::Face)?.into_iter().map(|id| id.0));
        }
        let data = self.ask(|occt, shape| operation(occt, shape, &faces))?;
        let (changed, from_faces) = (descents(&data.modified), descents(&data.generated));
        Ok(History {
            result: self.kernel().own(data.result()),
            changed,
            from_faces,
            from_edges: descents(&data.edge_generated),
        })
    }

    /// With `merge`, neighbouring faces on one surface become one. That can lose material, so the caller must check.
    pub fn boolean(&self, operation: Boolean, tools: &[Self], merge: bool) -> Result<History> {
        let tolerance = if merge { 1e-9 } else { 0.0 };
        self.traced(tools, |occt, body, faces| {
            occt.boolean_op(operation as i32, &[body], &handles(tools), 0, 0.0, tolerance, faces, ID_BOUND)
        })
    }

    pub fn plain_boolean(&self, operation: Boolean, tools: &[Self]) -> Result<Self> {
        self.derive(|occt, body| {
            Ok(occt.boolean_op(operation as i32, &[body], &handles(tools), 0, 0.0, 0.0, &[], ID_BOUND)?.result())
        })
    }

    /// What this closed shell bounds, with its faces turned as they are.
    pub fn solid(&self) -> Result<Self> {
        self.derive(|occt, shell| occt.make_solid(shell))
    }

    /// This solid without its cavities, followed by each cavity as a solid. The faces stay the same.
    pub fn skins(&self) -> Result<Vec<Self>> {
        let shells = self.parts(Part::Shell)?;
        if shells.len() == 1 {
            return Ok(vec![self.clone()]);
        }
        let filled = |shell: &Self| {
            let solid = shell.clone().outward()?.solid()?;
            Ok((solid.volume()?, solid))
        };
        let mut solids = shells.iter().map(filled).collect::<Result<Vec<_>>>()?;
        solids.sort_by(|a, b| b.0.total_cmp(&a.0));
        Ok(solids.into_iter().map(|(_, solid)| solid).collect())
    }

    pub fn split(&self, faces: &[Self]) -> Result<Self> {
        self.derive(|occt, solid| occt.split(solid, &handles(faces)))
    }

    /// `radii` holds the radius at the two ends of each edge.
    pub fn fillet(&self, edges: &[Self], radii: &[[f64; 2]]) -> Result<History> {
        let [starts, ends]: [Vec<f64>; 2] = [0, 1].map(|end| radii.iter().map(|pair| pair[end]).collect());
        self.traced(&[], |occt, solid, faces| match starts.first() {
            Some(radius) if starts == ends => {
                occt.fillet_with_history(solid, &handles(edges), *radius, faces, ID_BOUND)
            }
            _ => occt.fillet_radii_with_history(solid, &handles(edges), &starts, &ends, faces, ID_BOUND),
        })
    }

    /// An unequal bevel has `distance` on the face given for each edge.
    pub fn chamfer(&self, edges: &[Self], distance: f64, unequal: Option<(Bevel, &[Self])>) -> Result<History> {
        let (each, edges) = (|value: f64| vec![value; edges.len()], handles(edges));
        self.traced(&[], |occt, solid, faces| match unequal {
            None => occt.chamfer_with_history(solid, &edges, distance, faces, ID_BOUND),
            Some((Bevel::OtherDistance(other), on)) => occt.chamfer_distances_with_history(
                solid,
                &edges,
                &each(distance),
                &each(other),
                &handles(on),
                faces,
                ID_BOUND,
            ),
            Some((Bevel::Angle(angle), on)) => occt.chamfer_dist_angles_with_history(
                solid,
                &edges,
                &each(distance),
                &each(angle),
                &handles(on),
                faces,
                ID_BOUND,
            ),
        })
    }

    pub fn shell(&self, open: &[Self], thickness: f64, join: Join) -> Result<History> {
        self.traced(&[], |occt, solid, faces| {
            occt.shell_with_history_and_join(solid, &handles(open), thickness, 1e-6, faces, ID_BOUND, join as i32)
        })
    }

    /// The solid that is `distance` inside this one.
    pub fn inset(&self, distance: f64, join: Join) -> Result<History> {
        self.traced(&[], |occt, solid, faces| {
            occt.offset_with_history_and_join(solid, -distance, 1e-6, faces, ID_BOUND, join as i32)
        })
    }

    /// Tilts `faces` about the plane through `origin` with this `normal`. The faces keep their order.
    pub fn draft(&self, faces: &[Self], angle: f64, pull: DVec3, origin: DVec3, normal: DVec3) -> Result<Self> {
        let (angles, [x, y, z]) = (vec![angle.to_radians(); faces.len()], origin.to_array());
        self.derive(|occt, solid| {
            occt.draft_faces(
                solid,
                &handles(faces),
                &angles,
                pull.x,
                pull.y,
                pull.z,
                x,
                y,
                z,
                normal.x,
                normal.y,
                normal.z,
            )
        })
    }
}
