//! The built-in features, one file for each family. `stdlib/prelude` declares them.

mod blend;
mod extrude;
mod hole;
mod pattern;
mod primitive;
mod revolve;
mod sweep;
mod wall;

use super::body::Body;
use super::call::Call;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::model::{Node, Operation};

pub fn is_pattern(node: &Node) -> bool {
    matches!(&node.content, crate::model::Content::Builtin { kind, .. } if matches!(&**kind, "linear_pattern" | "grid_pattern" | "circular_pattern" | "mirror"))
}

/// Gives a solid in the feature's own frame, which a modifier wants cut away; or changes the body itself.
pub fn run(call: &mut Call) -> Result<Option<Body>> {
    let kind = call.node.kind();
    let unknown = || {
        Diagnostic::new(Code::FeatureUse, format!("`{kind}` is not a feature for `{}`", call.operation.keyword()))
            .hint("check its name and its operation")
    };
    if call.operation != Operation::Modify {
        return Ok(Some(match kind {
            "block" => primitive::block(call)?,
            "cylinder" | "cone" => primitive::cone(call)?,
            "sphere" => primitive::sphere(call)?,
            "torus" => primitive::torus(call)?,
            "extrude" => extrude::extrude(call)?,
            "extrude_to" => extrude::extrude_to(call)?,
            "extrude_next" => extrude::extrude_next(call)?,
            "revolve" => revolve::revolve(call)?,
            "helical_sweep" => revolve::helical_sweep(call)?,
            "sweep" => sweep::sweep(call)?,
            "pipe" => sweep::pipe(call)?,
            "import_step" => primitive::import_step(call)?,
            "loft" => sweep::loft(call)?,
            _ => return Err(unknown()),
        }));
    }
    let changed = match kind {
        "hole" => return hole::hole(call).map(Some),
        "trim" => return primitive::trim(call).map(Some),
        "material" => {
            call.regen.density =
                Some(call.checked("density", "greater than zero", |density| density > 0.0 && density.is_finite())?);
            return Ok(None);
        }
        "fillet" => blend::fillet(call)?,
        "chamfer" => blend::chamfer(call)?,
        "shell" => wall::shell(call)?,
        "draft" => wall::draft(call)?,
        "offset_faces" => wall::offset_faces(call)?,
        "move" | "rotate" | "reflect" | "scale" => pattern::move_body(call)?,
        _ if is_pattern(call.node) => return pattern::repeat(call).map(|()| None),
        _ => return Err(unknown()),
    };
    call.regen.replace_body(changed, call.node);
    Ok(None)
}
