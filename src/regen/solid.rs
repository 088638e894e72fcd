//! The finished solid, and what can be said about it.

use std::rc::Rc;

use glam::{DAffine3, DMat3, DVec3};

use super::Regen;
use super::body::Body;
use super::datum::Site;
use super::select::Selection;
use crate::diagnostic::Result;
use crate::kernel::{Bounds, Part, Shape, SurfaceKind};
use crate::model::{Argument, Derivation, Entity, Graph, Name, Printer, Reference};
use crate::units::rounded;

#[derive(Clone, Debug)]
pub struct Measurements {
    pub volume: f64,
    pub area: f64,
    /// In grams, if the material is known.
    pub mass: Option<f64>,
    pub center_of_mass: Option<DVec3>,
    /// Of an assembly: its parts, the freedoms that its mates leave, and the members that those can move.
    pub parts: usize,
    pub mate_freedoms: usize,
    pub movable: Vec<Name>,
    /// The tensor about the centre of mass, in g mm^2.
    pub inertia: Option<DMat3>,
    pub centroid: DVec3,
    pub bounds: Bounds,
    pub solids: usize,
    pub faces: usize,
    pub edges: usize,
}

#[derive(Clone, Debug)]
pub struct FaceInfo {
    /// What a user can write to reach this face and no other.
    pub expression: String,
    /// Where it came from. A merged face has several.
    pub names: Vec<String>,
    pub features: Vec<Name>,
    pub kind: SurfaceKind,
    pub area: f64,
    pub centroid: DVec3,
}

pub struct Solid<'m> {
    pub(super) regen: Regen<'m>,
    pub(super) body: Rc<Body>,
}

/// The kernel's boxes carry its tolerance of 1e-7 mm.
pub fn tidy_length(value: f64) -> f64 {
    let round = (value * 1e4).round() / 1e4;
    if (round - value).abs() < 3e-7 { round + 0.0 } else { value }
}

/// The mass, its centre and the inertia about that, of bodies with their densities and centroids.
fn weigh(pieces: &[(&Body, f64, DVec3)]) -> Result<(f64, DVec3, DMat3)> {
    let masses = pieces.iter().map(|(body, density, _)| Ok(body.volume()? * density)).collect::<Result<Vec<f64>>>()?;
    let mass: f64 = masses.iter().sum();
    let center = pieces.iter().zip(&masses).map(|((.., centroid), own)| *centroid * *own).sum::<DVec3>() / mass;
    let mut inertia = DMat3::ZERO;
    for ((body, density, centroid), own) in pieces.iter().zip(masses) {
        let arm = *centroid - center;
        let steiner = DMat3::IDENTITY * arm.length_squared() - DMat3::from_cols(arm * arm.x, arm * arm.y, arm * arm.z);
        inertia += body.inertia()? * *density + steiner * own;
    }
    Ok((mass, center, inertia))
}

fn near(entity: Entity, point: DVec3) -> String {
    format!("{}_near(({}) mm)", entity.name(), point.to_array().map(|value| rounded(tidy_length(value), 8)).join(", "))
}

impl Solid<'_> {
    pub fn shape(&self) -> &Shape {
        &self.body.shape
    }

    pub fn volume(&self) -> Result<f64> {
        // Each design is measured once, however many instances it has and wherever an edit moves them.
        match self.leaves().next() {
            Some(_) => self.leaves().map(|leaf| Ok(leaf.volume()?)).sum(),
            None => Ok(self.body.volume()?),
        }
    }

    pub fn face_count(&self) -> usize {
        self.body.faces.len()
    }

    pub fn solid_count(&self) -> usize {
        self.body.solids.len()
    }

    pub fn measurements(&self) -> Result<Measurements> {
        let (mut volume, mut area, mut moment, mut bounds) = (0.0, 0.0, DVec3::ZERO, None::<Bounds>);
        let mut weighed = Some(Vec::new());
        for (body, material) in self.pieces() {
            let (own, centroid) = (body.tight_bounds()?, body.centroid()?);
            (volume, area, moment) = (volume + body.volume()?, area + body.area()?, moment + centroid * body.volume()?);
            bounds = Some(bounds.map_or(own, |bounds| bounds.join(own)));
            weighed = weighed.zip(material).map(|(mut all, material)| {
                all.push((body, material.density, centroid));
                all
            });
        }
        let (bounds, tidy) = (bounds.unwrap_or(Bounds::at(DVec3::ZERO)), |point: DVec3| {
            point.map(|value| if value.abs() < 1e-7 { 0.0 } else { value })
        });
        let weight = weighed.map(|pieces| weigh(&pieces)).transpose()?;
        Ok(Measurements {
            volume,
            area,
            mass: weight.map(|(mass, ..)| mass),
            center_of_mass: weight.map(|(_, center, _)| tidy(center)),
            inertia: weight.map(|(.., inertia)| inertia),
            centroid: tidy(moment / volume),
            parts: self.instances().len(),
            mate_freedoms: self.regen.freedoms.iter().map(|freedom| freedom.count).sum(),
            movable: self.regen.freedoms.iter().flat_map(|freedom| freedom.members.clone()).collect(),
            bounds: Bounds { min: bounds.min.map(tidy_length), max: bounds.max.map(tidy_length) },
            solids: self.body.solids.len(),
            faces: self.body.faces.len(),
            edges: self.body.neighbours()?.values().filter(|faces| faces.len() > 1).count(),
        })
    }

    fn site(&self) -> Site {
        Site { frame: DAffine3::IDENTITY, user: Name::default(), span: self.regen.model.origin.span }
    }

    /// The reference narrowed to the one `item`, or `None` if it does not reach it.
    fn narrowed(&self, reference: Argument, item: usize) -> Result<Option<String>> {
        let matched = self.regen.select_on(&reference, &self.body, &self.site())?;
        let order = if matched.items.len() > 1 { matched.ordered(&self.site())? } else { matched.items };
        let Some(index) = order.iter().position(|other| *other == item) else { return Ok(None) };
        let index = Argument::Scalar(crate::model::Scalar::constant(index as f64, crate::model::Sort::Int));
        let exact = if order.len() > 1 { Argument::derived(Derivation::Piece, [reference, index]) } else { reference };
        Ok(Some(Printer(&*self.regen.graph).argument(&exact)))
    }

    fn face_reference(&self, face: usize) -> Option<Argument> {
        // The copies of `body` and of unnamed features have no members that the checker knows.
        let is_reachable = |reference: &Reference| {
            let mut all = true;
            Argument::from(reference.clone()).visit(&mut |part| {
                let mut prefixes =
                    part.as_reference().and_then(Reference::feature).into_iter().flat_map(Name::prefixes);
                all &= !prefixes
                    .any(|prefix| self.regen.copies.get(&prefix).is_some_and(|copy| copy.of == Name::default()));
            });
            all
        };
        self.body.faces[face].names.iter().filter_map(|name| name.reference()).find(is_reachable).map(Argument::from)
    }

    pub fn faces(&self) -> Result<Vec<FaceInfo>> {
        let info = |(index, face): (usize, &super::body::Face)| {
            let named = self.face_reference(index).map_or(Ok(None), |reference| self.narrowed(reference, index))?;
            Ok(FaceInfo {
                expression: named
                    .map_or_else(|| face.patch.inner().map(|inner| near(Entity::Face, inner.point)), Ok)?,
                names: face.names.iter().map(ToString::to_string).collect(),
                features: face.names.iter().map(|name| name.feature.clone()).collect(),
                kind: face.patch.surface()?.kind,
                area: face.patch.shape.area()?,
                centroid: face.patch.shape.centroid(Part::Face)?,
            })
        };
        self.body.faces.iter().enumerate().map(info).collect()
    }

    /// What a reference matches at the end of the build.
    pub fn matches(&self, reference: &Argument) -> Result<(Entity, usize)> {
        self.regen.select(reference, &self.site()).map(|found| (found.entity, found.items.len()))
    }

    /// The faces that a reference matches or touches; none if it no longer matches.
    pub fn faces_of(&self, reference: &Argument) -> Vec<usize> {
        let found = self.regen.select_on(reference, &self.body, &self.site()).ok();
        found.and_then(|found| found.touching(Entity::Face).ok()).map_or_else(Vec::new, |found| found.items)
    }

    /// The model's values, with its measurements taken.
    pub fn graph(&self) -> &Graph {
        &self.regen.graph
    }

    /// For each edge, the two faces that it lies between and an expression that reaches it alone.
    pub fn edges(&self) -> Result<Vec<EdgeInfo>> {
        let all = Selection::all(&self.body, Entity::Edge)?;
        let info = |(index, edge): (usize, &super::body::Edge)| {
            let faces = [edge.faces[0], edge.faces[1]];
            let shared = self
                .face_reference(faces[0])
                .zip(self.face_reference(faces[1]))
                .map(|(a, b)| Argument::derived(Derivation::Shared, [a, b]));
            let named = shared.map_or(Ok(None), |reference| self.narrowed(reference, index))?;
            let point = all.only(index).points()?[0];
            Ok(EdgeInfo {
                expression: named.unwrap_or_else(|| near(Entity::Edge, point)),
                faces,
                point,
                length: edge.shape.length()?,
            })
        };
        self.body.edges()?.iter().enumerate().map(info).collect()
    }
}

#[derive(Clone, Debug)]
pub struct EdgeInfo {
    pub expression: String,
    pub faces: [usize; 2],
    /// A point on it.
    pub point: DVec3,
    pub length: f64,
}
