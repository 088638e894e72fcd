//! Solids made from surfaces, and cut by them.

use super::super::body::{Body, Patch};
use super::super::call::Call;
use super::sheet::{height_above, named};
use crate::diagnostic::Result;
use crate::kernel::{self, Part};

pub fn thicken(call: &mut Call) -> Result<Body> {
    let (surface, thickness) = (call.shape("surface")?, call.signed_size("thickness")?);
    let too_thick = || {
        call.failed(
            "cannot be made this thick",
            "the thickness must be less than the radius of the surface's tightest bend on that side",
        )
    };
    let solid = surface
        .transformed(glam::DAffine3::IDENTITY)?
        .thicken(thickness)
        .map_err(|failure| if failure.is_fatal { failure.into() } else { too_thick() })?;
    let body = Body::new(&solid, None, |patch: &Patch| {
        let depth = surface.distance_to(patch.inner()?.point)? / thickness.abs();
        Ok(call
            .face_name(if depth < 1e-3 {
                "start"
            } else if depth > 1.0 - 1e-3 {
                "end"
            } else {
                "sides"
            })
            .only())
    })?;
    // Where the parallel folds over, some of its points come nearer to the surface than the thickness.
    let mut is_parallel = true;
    for face in &named(call, &surface)?.faces {
        let [least, greatest] = face.patch.shape.domain()?;
        for cell in 0..25 {
            let at =
                least + (greatest - least) * (glam::DVec2::new(f64::from(cell % 5), f64::from(cell / 5)) + 0.5) / 5.0;
            if face.patch.shape.is_inside_face(at)? {
                let [own, along_u, along_v] = [glam::DVec2::ZERO, glam::DVec2::X, glam::DVec2::Y]
                    .map(|step| face.patch.sample(at + step * (greatest - least) * 1e-3));
                let own = own?;
                is_parallel &= [along_u?, along_v?].iter().all(|near| {
                    (near.point - own.point + (near.normal - own.normal) * thickness).dot(near.point - own.point) > 0.0
                });
            }
        }
    }
    if is_parallel && !body.solids.is_empty() && body.is_sound()? { Ok(body) } else { Err(too_thick()) }
}

pub fn enclose(call: &mut Call) -> Result<Body> {
    let shells = call.shape("surface")?.parts(Part::Shell)?;
    let solid = shells.first().filter(|_| shells.len() == 1).map(|shell| shell.enclosed()).transpose()?;
    let body = solid.map(|solid| Body::new(&solid, None, |_| Ok(call.face_name("faces").only()))).transpose()?;
    let closed = body.filter(|body| !body.solids.is_empty() && body.is_sound().unwrap_or(false));
    closed.ok_or_else(|| call.failed("needs a closed surface", "`sew` its pieces together, and fill every opening"))
}

pub fn trim_by(call: &mut Call) -> Result<Body> {
    let knife = call.shape("surface")?.transformed(call.frame)?;
    let (body, knife) = (call.regen.body()?, named(call, &knife)?);
    let sign = if call.flag("reverse")? { -1.0 } else { 1.0 };
    let pieces = body.shape.split(std::slice::from_ref(&knife.shape))?.parts(Part::Solid)?;
    if pieces.len() <= body.solids.len() {
        return Err(call.failed(
            "does not cut through the body",
            "make the surface reach past the body on every side, as `extend_surface` can",
        ));
    }
    let mut kept = Vec::new();
    for piece in pieces {
        let heights = named(call, &piece)?
            .faces
            .iter()
            .map(|face| height_above(&knife, face.patch.inner()?.point))
            .collect::<kernel::Result<Vec<_>>>()?;
        let nearest_clear =
            heights.into_iter().filter(|height| height.abs() > 1e-4).min_by(|a, b| a.abs().total_cmp(&b.abs()));
        kept.extend(nearest_clear.is_some_and(|height| sign * height < 0.0).then_some(piece));
    }
    let name = |patch: &Patch| {
        if let Some(same) = body.faces.iter().find(|face| face.patch.id == patch.id) {
            return Ok(same.names.clone());
        }
        let point = patch.inner()?.point;
        for old in &body.faces {
            if old.patch.bounds()?.gap(kernel::Bounds::at(point)) < 1e-5 && old.patch.shape.distance_to(point)? < 1e-5 {
                return Ok(old.names.clone());
            }
        }
        Ok(call.face_name("face").only())
    };
    let after = Body::new(&call.kernel().compound(&kept)?, None, name)?;
    if kept.is_empty() {
        Err(call.failed("removes the whole body", "set `reverse`, or check the surface's place"))
    } else {
        Ok(after)
    }
}
