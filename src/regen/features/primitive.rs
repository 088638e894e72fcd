//! Solids that are given by their sizes alone.

use glam::{DAffine3, DVec3};

use super::super::body::{Body, Patch};
use super::super::call::Call;
use super::super::memory::Fingerprint;
use super::super::naming::FaceName;
use crate::diagnostic::Result;
use crate::kernel::{self, Bounds, Kernel, Shape, SurfaceKind};
use crate::model::{Argument, Name};

fn role(patch: &Patch) -> kernel::Result<&'static str> {
    let surface = patch.surface()?;
    let normal = surface.middle.normal;
    let axis = normal.abs().max_position();
    let flat = [["left", "right"], ["front", "back"], ["bottom", "top"]][axis][usize::from(normal[axis] > 0.0)];
    Ok(if surface.kind == SurfaceKind::Plane { flat } else { "side" })
}

/// `make` runs once for all primitives with these `sizes`.
pub fn named(call: &Call, sizes: &[f64], make: impl FnOnce(&Kernel) -> kernel::Result<Shape>) -> Result<Body> {
    let fingerprint =
        Fingerprint::new(call.node.kind()).with(sizes.iter().map(|size| size.to_bits()).collect::<Vec<_>>());
    let template = call.regen.memory.body(fingerprint, || {
        let name = |patch: &Patch| Ok(FaceName::new(&Name::default(), role(patch)?).only());
        Ok(Body::new(&make(&call.regen.kernel)?, None, name)?.known_sound())
    })?;
    Ok(template.renamed(|names| call.face_name(names[0].role).only()))
}

pub fn block(call: &mut Call) -> Result<Body> {
    let size = DVec3::new(call.size("length")?, call.size("depth")?, call.size("height")?);
    let corner = if call.flag("centered")? { size.with_z(0.0) / -2.0 } else { DVec3::ZERO };
    named(call, &[size.x, size.y, size.z, corner.x], |kernel| {
        kernel.block(size)?.transformed(DAffine3::from_translation(corner))
    })
}

pub fn cone(call: &mut Call) -> Result<Body> {
    let top = if call.node.kind() == "cone" { call.size_or_zero("top_diameter")? } else { call.size("diameter")? };
    let bottom = if top == 0.0 { call.size("diameter")? } else { call.size_or_zero("diameter")? };
    let height = call.size("height")?;
    named(call, &[bottom, top, height], |kernel| kernel.cone(bottom / 2.0, top / 2.0, height))
}

pub fn sphere(call: &mut Call) -> Result<Body> {
    let diameter = call.size("diameter")?;
    named(call, &[diameter], |kernel| kernel.sphere(diameter / 2.0))
}

pub fn torus(call: &mut Call) -> Result<Body> {
    let (diameter, tube) = (call.size("diameter")?, call.size("tube_diameter")?);
    call.checked("tube_diameter", "less than `diameter`", |tube| tube < diameter * (1.0 - 1e-9))?;
    named(call, &[diameter, tube], |kernel| kernel.torus(diameter / 2.0, tube / 2.0))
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
