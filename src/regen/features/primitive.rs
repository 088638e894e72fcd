//! Solids that are given by their sizes alone.

use glam::{DAffine3, DVec3};

use super::super::body::{Body, Patch};
use super::super::call::Call;
use crate::diagnostic::Result;
use crate::kernel::{self, Bounds, Kernel, Shape, SurfaceKind};
use crate::model::Argument;

fn role(patch: &Patch) -> kernel::Result<&'static str> {
    let surface = patch.surface()?;
    let normal = surface.middle.normal;
    let axis = normal.abs().max_position();
    let flat = [["left", "right"], ["front", "back"], ["bottom", "top"]][axis][usize::from(normal[axis] > 0.0)];
    Ok(if surface.kind == SurfaceKind::Plane { flat } else { "side" })
}

pub fn named(call: &Call, shape: &Shape) -> Result<Body> {
    Ok(Body::new(shape, None, |patch| Ok(call.face_name(role(patch)?).only()))?.known_sound())
}

pub fn block(call: &mut Call) -> Result<Body> {
    let size = DVec3::new(call.size("length")?, call.size("depth")?, call.size("height")?);
    let block = call.kernel().block(size)?;
    let centering = DAffine3::from_translation(size.with_z(0.0) / -2.0);
    named(call, &if call.flag("centered")? { block.transformed(centering)? } else { block })
}

pub fn cone(call: &mut Call) -> Result<Body> {
    let top = if call.node.kind() == "cone" { call.size_or_zero("top_diameter")? } else { call.size("diameter")? };
    let bottom = if top == 0.0 { call.size("diameter")? } else { call.size_or_zero("diameter")? };
    named(call, &call.kernel().cone(bottom / 2.0, top / 2.0, call.size("height")?)?)
}

pub fn sphere(call: &mut Call) -> Result<Body> {
    named(call, &call.kernel().sphere(call.size("diameter")? / 2.0)?)
}

pub fn torus(call: &mut Call) -> Result<Body> {
    let (diameter, tube) = (call.size("diameter")?, call.size("tube_diameter")?);
    call.checked("tube_diameter", "less than `diameter`", |tube| tube < diameter * (1.0 - 1e-9))?;
    named(call, &call.kernel().torus(diameter / 2.0, tube / 2.0)?)
}

pub fn import_step(call: &mut Call) -> Result<Body> {
    let Argument::Text(path) = &call.given("file")?.value else { return Err(super::super::select::malformed()) };
    let unreadable =
        || call.failed(&format!("finds no valid solid in `{path}`"), "it must be a STEP file of closed solids");
    let text = call.regen.model.files.get(path).ok_or_else(unreadable)?;
    let shape = call
        .kernel()
        .import_step(text)
        .map_err(|failure| if failure.is_fatal { failure.into() } else { unreadable() })?;
    let body = Body::new(&shape, None, |_| Ok(call.face_name("faces").only()))?;
    if body.solids.is_empty() || !body.shape.is_valid()? { Err(unreadable()) } else { Ok(body) }
}

/// A block that stands on `plane` and covers all of `bounds` on that side of it.
pub fn half_space(kernel: &Kernel, plane: DAffine3, bounds: Bounds) -> kernel::Result<Shape> {
    let local = bounds.transformed(plane.inverse());
    let (least, greatest) = ((local.min - 1.0).with_z(0.0), local.max.with_z(local.max.z.max(0.0)) + 1.0);
    kernel.block(greatest - least)?.transformed(plane * DAffine3::from_translation(least))
}

pub fn trim(call: &mut Call) -> Result<Body> {
    let plane = call.plane("plane")?;
    let tool = half_space(&call.kernel(), plane, call.surroundings()?)?;
    Ok(Body::new(&tool, None, |_| Ok(call.face_name("face").only()))?)
}
