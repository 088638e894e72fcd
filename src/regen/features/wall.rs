//! Features that move or copy whole faces: shell, draft and face offset.

use std::rc::Rc;

use glam::{DAffine3, DVec2};

use super::super::body::{Body, Face, Patch};
use super::super::boolean::{combine, on_one_surface};
use super::super::call::Call;
use super::super::naming::{FaceName, Lineage, Names, joined};
use super::super::select::{SMALL_ANGLE, Selection, unfit};
use super::unless_refused;
use crate::diagnostic::Result;
use crate::hash::{Map, Set};
use crate::kernel::{self, Boolean, Id, Join, Part, Shape, SurfaceKind};
use crate::model::Entity;

/// The role of a passing name that marks the faces still to be offset.
const MARK: &str = "waiting";

fn hollowed(call: &Call, open: &Selection, thickness: f64, join: Join) -> kernel::Result<Option<Body>> {
    let body = &open.body;
    let removed: Set<Id> = open.patches().map(|patch| patch.id).collect();
    let old: Map<Id, &Names> = body.faces.iter().map(|face| (face.patch.id, &face.names)).collect();
    let mut names: Map<Id, Names> = old.iter().map(|(id, names)| (*id, Names::clone(names))).collect();
    let mut solids = Vec::new();
    for solid in &body.solids {
        let own = solid.ids(Part::Face)?;
        let opened: Vec<Shape> =
            open.patches().filter(|patch| own.contains(&patch.id)).map(|patch| patch.shape.clone()).collect();
        if opened.is_empty() && !removed.is_empty() {
            solids.push(solid.clone());
            continue;
        }
        let history =
            if opened.is_empty() { solid.inset(thickness, join)? } else { solid.shell(&opened, thickness, join)? };
        for descent in history.changed.iter().chain(&history.from_faces) {
            let Some(source) = old.get(&descent.from) else { continue };
            let is_outer = !opened.is_empty()
                && history.changed.iter().any(|changed| changed.to == descent.to)
                && history.from_faces.iter().all(|made| made.to != descent.to);
            names.entry(descent.to).or_insert_with(|| match (removed.contains(&descent.from), is_outer) {
                (true, _) => joined(&call.face_name("rim").only(), source),
                (false, true) => Names::clone(source),
                (false, false) => {
                    FaceName { from: Lineage::Faces(vec![Names::clone(source)]), ..call.face_name("behind") }.only()
                }
            });
        }
        solids.push(if opened.is_empty() {
            solid.plain_boolean(Boolean::Subtract, &[history.result])?
        } else {
            history.result
        });
    }
    let name = |patch: &Patch| Ok(names.get(&patch.id).cloned().unwrap_or_else(|| call.face_name("behind").only()));
    let after = Body::new(&call.kernel().compound(&solids)?, None, name)?;
    let is_kept =
        |face: &Face| removed.contains(&face.patch.id) || after.faces.iter().any(|kept| kept.names == face.names);
    let volume = after.shape.volume()?;
    if !(body.faces.iter().all(is_kept)
        && after.shape.is_valid()?
        && volume > 0.0
        && volume < body.shape.volume()? * (1.0 - 1e-9))
    {
        return Ok(None);
    }
    // Where walls pass through each other the kernel still answers, but some inner face is too near an outer one.
    let outer: Vec<Shape> = body
        .faces
        .iter()
        .filter(|face| !removed.contains(&face.patch.id))
        .map(|face| face.patch.shape.clone())
        .collect();
    let outer = call.kernel().compound(&outer)?;
    for face in after.faces.iter().filter(|face| face.names[0].feature == call.name && face.names[0].role == "behind") {
        if outer.distance_to(face.patch.inner()?.point)? < thickness * (1.0 - 1e-3) {
            return Ok(None);
        }
    }
    Ok(Some(after))
}

pub fn shell(call: &mut Call) -> Result<Body> {
    let (thickness, open) = (call.size("thickness")?, call.picked("open", Entity::Face)?);
    let hint = "the wall must be thinner than half of every part of the body, and than its outside fillets; shell first and fillet afterwards";
    let failed = || {
        call.failed("cannot hollow the body to this thickness", hint).label(call.span("thickness"), "this thickness")
    };
    if let Some(hollow) = unless_refused(hollowed(call, &open, thickness, Join::Sharp))? {
        return Ok(hollow);
    }
    // Without an inside corner both joins mean the same, and the kernel manages more with round ones.
    for edge in open.body.edges()? {
        if open.body.sharpness(edge)? < -10.0 * SMALL_ANGLE {
            return Err(failed());
        }
    }
    unless_refused(hollowed(call, &open, thickness, Join::Round))?.ok_or_else(failed)
}

fn passes_apex(patch: &Patch) -> kernel::Result<bool> {
    if patch.surface()?.kind != SurfaceKind::Cone {
        return Ok(false);
    }
    let [least, greatest] = patch.shape.domain()?;
    let spoke = |at: DVec2| Ok(patch.shape.point_at(at)? - patch.shape.point_at(at + DVec2::X * std::f64::consts::PI)?);
    Ok(spoke(least)?.dot(spoke(greatest.with_x(least.x))?) < -1e-12)
}

/// The drafted body, if no edge or face of it has turned inside out.
pub fn sound_draft(before: &Body, drafted: kernel::Result<Shape>) -> Result<Option<Body>> {
    unless_refused(drafted.and_then(|shape| {
        let after = before.reshaped(&shape)?;
        let mut is_sound = after.shape.is_valid()? && after.shape.volume()? > 0.0;
        let mut tilted = Set::default();
        for (old, new) in before.faces.iter().zip(&after.faces) {
            let agreement =
                old.patch.surface()?.middle.normal.dot(new.patch.normal_near(old.patch.surface()?.middle.point)?);
            is_sound &= agreement > 0.0 && new.patch.shape.area()? > 0.0 && !passes_apex(&new.patch)?;
            tilted.extend((agreement < 1.0 - 1e-12).then_some(new.patch.id));
        }
        Ok((is_sound && !after.crosses_itself(|face| tilted.contains(&face.patch.id))?).then_some(after))
    }))
}

pub fn draft(call: &mut Call) -> Result<Body> {
    let angle = call
        .checked("angle", "between -89 deg and 89 deg, and not zero", |angle| (1e-4..=89.0).contains(&angle.abs()))?;
    let (neutral, pull) = (call.frame * call.plane("neutral")?, call.direction("pull")?);
    let (faces, pull) = (call.picked("faces", Entity::Face)?, call.frame.transform_vector3(pull));
    for patch in faces.patches() {
        let surface = patch.surface()?;
        let can_tilt = matches!(surface.kind, SurfaceKind::Plane | SurfaceKind::Cylinder | SurfaceKind::Cone);
        if !can_tilt || surface.middle.normal.cross(neutral.z_axis).length() < SMALL_ANGLE {
            let error = unfit(
                "one of these faces cannot be drafted",
                "choose flat, cylindrical or conical faces that cross the neutral plane",
            );
            return Err(error.label(call.span("faces"), "these faces"));
        }
    }
    let drafted = faces.body.shape.draft(&faces.shapes()?, angle, pull, neutral.translation, neutral.z_axis);
    let hint = "use a smaller angle, so that no face shrinks to nothing, and draft before you fillet";
    sound_draft(&faces.body, drafted)?.ok_or_else(|| call.failed("cannot tilt these faces that far", hint))
}

/// The slab on an untrimmed piece of a cylinder. The kernel's own has surfaces that do not merge with true cylinders.
fn sleeve(patch: &Patch, distance: f64) -> kernel::Result<Option<Shape>> {
    let ([least, greatest], kernel) = (patch.shape.domain()?, patch.shape.kernel());
    let (size, area) = (greatest - least, patch.shape.area()?);
    let is_whole = |circle: &kernel::Circle| (circle.radius * size.x * size.y / area - 1.0).abs() < 1e-9;
    let Some(circle) = patch.shape.circle_at(least)?.filter(is_whole) else { return Ok(None) };
    let [low, high] = [patch.sample(least)?, patch.sample(greatest.with_x(least.x))?];
    let corners = [low.point, high.point, high.point + high.normal * distance, low.point + low.normal * distance];
    let sides =
        (0..4).map(|side| kernel.line(corners[side], corners[(side + 1) % 4])).collect::<kernel::Result<Vec<_>>>()?;
    kernel
        .face(&kernel.wire(&sides)?, &[])?
        .revolve(circle.center, circle.normal, size.x.to_degrees().min(360.0))
        .map(Some)
}

/// Moves a face by adding or cutting the slab that it sweeps.
fn offset_one(call: &Call, body: &Body, face: &Face, distance: f64) -> kernel::Result<Option<Body>> {
    let (source, inner) = (&face.patch.shape, face.patch.inner()?);
    let is_round = !matches!(face.patch.surface()?.kind, SurfaceKind::Plane | SurfaceKind::Freeform);
    if let Some(circle) = is_round.then(|| source.circle_at(inner.at)).transpose()?.flatten()
        && (inner.point + inner.normal * distance - circle.center).dot(inner.point - circle.center)
            < 1e-6 * circle.radius
    {
        return Ok(None);
    }
    let slab = match face.patch.surface()?.kind {
        SurfaceKind::Plane => source.transformed(DAffine3::IDENTITY)?.extrude(inner.normal * distance)?,
        SurfaceKind::Cylinder if let Some(sleeve) = sleeve(&face.patch, distance)? => sleeve,
        _ => source.transformed(DAffine3::IDENTITY)?.thicken(distance)?,
    };
    if !slab.is_valid()? || !slab.contains(inner.point + inner.normal * distance * 0.99)? {
        return Ok(None);
    }
    let name = |patch: &Patch| {
        let is_moved = (source.distance_to(patch.inner()?.point)? - distance.abs()).abs() < 1e-5;
        if is_moved {
            return Ok(face.names.clone());
        }
        // A wall that carries a neighbour on is more of that face.
        let own = face.patch.edges()?;
        for other in body.faces.iter().filter(|other| other.patch.id != face.patch.id) {
            if other.patch.edges()?.iter().any(|edge| own.contains(edge)) && on_one_surface(&other.patch, patch)? {
                return Ok(other.names.iter().filter(|name| name.role != MARK).cloned().collect());
            }
        }
        Ok(call.face_name("sides").only())
    };
    let operation = if distance > 0.0 { Boolean::Unite } else { Boolean::Subtract };
    let after = combine(body, operation, &[Rc::new(Body::new(&slab, None, name)?)])?.body;
    Ok((!after.solids.is_empty() && after.shape.is_valid()?).then_some(after))
}

/// One face after another, so that each takes along what its neighbours have added to it.
pub fn offset_faces(call: &mut Call) -> Result<Body> {
    let (distance, faces) = (call.signed_size("distance")?, call.picked("faces", Entity::Face)?);
    let mark = |face: usize| FaceName::new(&call.name.index(face), MARK);
    let mut body = faces.body.renamed(Names::clone);
    faces.items.iter().for_each(|face| body.faces[*face].names = joined(&body.faces[*face].names, &[mark(*face)]));
    for &chosen in &faces.items {
        let Some(face) = body.faces.iter().find(|face| face.names.contains(&mark(chosen))) else { continue };
        // A face that has merged with other chosen ones moves them all.
        let done: Vec<FaceName> = face.names.iter().filter(|name| name.role == MARK).cloned().collect();
        let failed = || {
            call.failed(
                "cannot move these faces that far",
                "a round face can move inward by less than its radius; try a smaller distance",
            )
        };
        let after = unless_refused(offset_one(call, &body, face, distance))?.ok_or_else(failed)?;
        body = after.renamed(|names| names.iter().filter(|name| !done.contains(name)).cloned().collect());
    }
    Ok(body)
}
