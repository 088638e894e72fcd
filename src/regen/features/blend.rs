//! Fillets and chamfers.

use super::super::body::Body;
use super::super::call::{Call, length};
use super::super::naming::{FaceName, Lineage, Names};
use super::super::select::{SMALL_ANGLE, Selection, unfit};
use super::unless_refused;
use super::wedge::{self, Section};
use crate::diagnostic::{Diagnostic, Result};
use crate::hash::{Map, Set};
use crate::kernel::{self, Bevel, Boolean, History, Id, Part, Shape};
use crate::model::Entity;
use crate::units::to_digits;

/// Blends some of the chosen edges, given by their positions, on their solid, with all sizes times a factor.
type Operation<'o> = &'o dyn Fn(&Shape, &[usize], f64) -> kernel::Result<History>;

fn sharp_edges(call: &mut Call) -> Result<Selection> {
    let picked = call.picked("edges", Entity::Edge)?;
    let sharp =
        picked.filtered(|edge| Ok(picked.body.sharpness(&picked.body.edges()?[edge])?.abs() > 10.0 * SMALL_ANGLE))?;
    if sharp.items.is_empty() {
        let error =
            unfit("there is no sharp edge here", "the faces meet smoothly, or the list is empty; choose other edges");
        return Err(error.label(call.span("edges"), "these edges"));
    }
    Ok(sharp)
}

fn blended(call: &Call, edges: &Selection, factor: f64, operation: Operation) -> kernel::Result<Body> {
    let (body, all) = (&edges.body, edges.body.edges()?);
    let mut names: Map<Id, Names> = body.faces.iter().map(|face| (face.patch.id, face.names.clone())).collect();
    let by_id: Map<Id, &Vec<usize>> = all.iter().map(|edge| (edge.id, &edge.faces)).collect();
    let mut descents = Vec::new();
    let mut blend_skin = |skin: &Shape| {
        let own: Set<Id> = skin.ids(Part::Edge)?.into_iter().collect();
        let chosen: Vec<usize> =
            (0..edges.items.len()).filter(|position| own.contains(&all[edges.items[*position]].id)).collect();
        if chosen.is_empty() {
            return Ok(skin.clone());
        }
        let history = operation(skin, &chosen, factor)?;
        body.pass_names(&history, &mut names);
        descents.extend_from_slice(&history.changed);
        for descent in &history.from_edges {
            let Some(faces) = by_id.get(&descent.from) else { continue };
            let from = Lineage::Faces(faces.iter().map(|face| body.faces[*face].names.clone()).collect());
            names.entry(descent.to).or_insert_with(|| FaceName { from, ..call.face_name("between") }.only());
        }
        Ok(history.result)
    };
    // The kernel would keep only the skin that it blends, and so fill a cavity in silence.
    let mut solids = Vec::new();
    for solid in &body.solids {
        let skins = solid.skins()?.iter().map(&mut blend_skin).collect::<kernel::Result<Vec<_>>>()?;
        solids.push(if skins.len() == 1 {
            skins[0].clone()
        } else {
            skins[0].plain_boolean(Boolean::Subtract, &skins[1..])?
        });
    }
    let name = |patch: &super::super::body::Patch| {
        Ok(names.get(&patch.id).cloned().unwrap_or_else(|| call.face_name("corners").only()))
    };
    let after = Body::new(&call.kernel().compound(&solids)?, Some(body), name)?;
    // The kernel drops a hole or a pin that a blend runs over, and says nothing.
    let mut kept: Set<Id> = after.faces.iter().map(|face| face.patch.id).collect();
    kept.extend(
        descents.iter().filter(|descent| kept.contains(&descent.to)).map(|descent| descent.from).collect::<Vec<_>>(),
    );
    match body.faces.iter().all(|face| kept.contains(&face.patch.id)) {
        true => Ok(after),
        false => Err(kernel::Failure { detail: "a face was dropped".into(), is_fatal: false }),
    }
}

/// `None` if the kernel refuses, or gives a solid that is not right.
fn attempt(call: &Call, edges: &Selection, factor: f64, operation: Operation) -> Result<Option<Body>> {
    let checked = blended(call, edges, factor, operation).and_then(|after| {
        let is_new = |face: &super::super::body::Face| face.names[0].feature == call.name;
        let is_sound = after.solids.len() == edges.body.solids.len()
            && after.shape.ids(Part::Shell)?.len() == edges.body.shape.ids(Part::Shell)?.len()
            && after.faces.iter().any(is_new)
            && after.looks_sound_after(&edges.body)?
            && !after.crosses_itself(is_new)?;
        Ok(is_sound.then_some(after))
    });
    unless_refused(checked)
}

fn too_large(call: &Call, edges: &Selection, name: &str, size: f64, operation: Operation) -> Diagnostic {
    let works = |size_tried: f64| matches!(attempt(call, edges, size_tried / size, operation), Ok(Some(_)));
    let room = size.min(edges.body.bounds().map_or(size, |bounds| 2.0 * bounds.size().length()));
    let fitting = (1..=4).map(|step| room / 4.0_f64.powi(step)).find(|smaller| works(*smaller));
    let Some(mut fits) = fitting else {
        let hint = "no smaller size works either; blend fewer edges at once, or do it before the features that meet these edges";
        return call.failed("cannot be made on these edges", hint).label(call.span("edges"), "these edges");
    };
    let mut fails = 4.0 * fits;
    for _ in 0..7 {
        let middle = to_digits((fits + fails) / 2.0, 2);
        if middle > fits && middle < fails {
            *(if works(middle) { &mut fits } else { &mut fails }) = middle;
        }
    }
    call.failed(
        "is too large for the faces beside its edges",
        &format!("the largest `{name}` that works is about {}", length(to_digits(fits, 3))),
    )
    .label(call.span(name), format!("this is {}", length(size)))
}

/// A blend of one `section` all along has a second way to be made.
fn blend(call: &Call, edges: &Selection, name: &str, section: Option<Section>, operation: Operation) -> Result<Body> {
    let size = call.size(name)?;
    let made = match (attempt(call, edges, 1.0, operation)?, section) {
        (None, Some(section)) => unless_refused(wedge::blended(call, edges, section))?,
        (made, _) => made,
    };
    made.ok_or_else(|| too_large(call, edges, name, size, operation))
}

fn some<T: Clone>(all: &[T], chosen: &[usize]) -> Vec<T> {
    chosen.iter().map(|position| all[*position].clone()).collect()
}

pub fn fillet(call: &mut Call) -> Result<Body> {
    let radius = call.size("radius")?;
    let end_radius = if call.has("end_radius") { call.size("end_radius")? } else { radius };
    let edges = sharp_edges(call)?;
    let shapes = edges.shapes()?;
    let rounded = |radii: &[[f64; 2]]| {
        blend(
            call,
            &edges,
            "radius",
            (radius == end_radius).then_some(Section::Round { radius }),
            &|solid, chosen, factor| {
                let scaled: Vec<[f64; 2]> =
                    some(radii, chosen).into_iter().map(|pair| pair.map(|radius| radius * factor)).collect();
                solid.fillet(&some(&shapes, chosen), &scaled)
            },
        )
    };
    let mut radii = vec![[radius, end_radius]; shapes.len()];
    let first_try = rounded(&radii)?;
    if radius == end_radius {
        return Ok(first_try);
    }
    // The kernel chooses the end that it starts from. The larger radius shows as the larger gap from the old edge.
    let blends: Vec<Shape> = first_try
        .faces
        .iter()
        .filter(|face| face.names[0].feature == call.name)
        .map(|face| face.patch.shape.clone())
        .collect();
    let (blends, inward) = (call.kernel().compound(&blends)?, call.frame.inverse());
    for (edge, pair) in shapes.iter().zip(&mut radii) {
        let key = |fraction: f64| {
            edge.point_along(fraction).map(|end| (inward.transform_point3(end) * 1e5).round().to_array())
        };
        if key(0.0)? == key(1.0)? {
            let error = unfit("a closed edge cannot have two radii", "leave `end_radius` out");
            return Err(error.label(call.span("edges"), "these edges"));
        }
        let grows_along_edge =
            blends.distance_to(edge.point_along(0.8)?)? > blends.distance_to(edge.point_along(0.2)?)?;
        if (grows_along_edge == (key(0.0)? < key(1.0)?)) != (end_radius > radius) {
            pair.reverse();
        }
    }
    if radii.iter().all(|pair| pair[0] == radius) { Ok(first_try) } else { rounded(&radii) }
}

pub fn chamfer(call: &mut Call) -> Result<Body> {
    let distance = call.size("distance")?;
    let conflict = |message: &str| {
        Diagnostic::new(crate::diagnostic::Code::Arguments, message)
            .hint("an unequal chamfer takes `face` and one of `other_distance` and `angle`")
    };
    let bevel = match (call.has("other_distance"), call.has("angle"), call.has("face")) {
        (false, false, _) => None,
        (true, true, _) => return Err(conflict("a chamfer cannot have both `other_distance` and `angle`")),
        (_, _, false) => return Err(conflict("this chamfer needs the `face` that `distance` lies on")),
        (true, ..) => Some(Bevel::OtherDistance(call.size("other_distance")?)),
        (false, ..) => Some(Bevel::Angle(
            call.checked("angle", "between 1 deg and 89 deg", |angle| (1.0..=89.0).contains(&angle))?,
        )),
    };
    let edges = sharp_edges(call)?;
    let (shapes, mut faces) = (edges.shapes()?, Vec::new());
    if bevel.is_some() {
        let chosen = call.picked("face", Entity::Face)?;
        for edge in &edges.items {
            let [face] =
                edges.body.edges()?[*edge].faces.iter().filter(|face| chosen.has(**face)).collect::<Vec<_>>()[..]
            else {
                let error = unfit(
                    "`face` must be exactly one of the two faces at each edge",
                    "chamfer the other edges separately",
                );
                return Err(error.label(call.span("face"), "this face"));
            };
            faces.push(chosen.shape(*face)?.clone());
        }
    }
    blend(call, &edges, "distance", bevel.is_none().then_some(Section::Flat { distance }), &|solid, chosen, factor| {
        let on = if faces.is_empty() { Vec::new() } else { some(&faces, chosen) };
        let scaled = bevel.map(|bevel| {
            if let Bevel::OtherDistance(other) = bevel { Bevel::OtherDistance(other * factor) } else { bevel }
        });
        solid.chamfer(&some(&shapes, chosen), distance * factor, scaled.map(|bevel| (bevel, &on[..])))
    })
}
