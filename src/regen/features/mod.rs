//! The built-in features, one file for each family. `stdlib/prelude` declares them.

mod blend;
mod extrude;
mod hole;
mod pattern;
mod primitive;
mod revolve;
mod sheet;
mod skin;
mod sweep;
mod wall;
mod wedge;
mod wire;

use std::rc::Rc;

use super::body::Body;
use super::call::Call;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::model::{Content, Node, Operation};

#[expect(clippy::large_enum_variant, reason = "it is taken apart as soon as it is returned")]
pub enum Effect {
    /// In the feature's own frame: a solid for the step's operation, which for a modifier is to cut; or a guide.
    Tool(Body),
    Changed(Rc<Body>),
    Done,
}

/// A failure that leaves the kernel working is only a refusal.
fn unless_refused<T>(result: crate::kernel::Result<Option<T>>) -> Result<Option<T>> {
    result.or_else(|failure| if failure.is_fatal { Err(failure.into()) } else { Ok(None) })
}

fn is_built_in(node: &Node, kinds: &[&str]) -> bool {
    matches!(&node.content, Content::Builtin { kind, .. } if kinds.contains(&&**kind))
}

pub fn is_pattern(node: &Node) -> bool {
    is_built_in(node, &["linear_pattern", "grid_pattern", "circular_pattern", "mirror"])
}

pub fn moves_the_body(node: &Node) -> bool {
    is_built_in(node, &["move", "rotate", "reflect", "scale"])
}

pub fn only_gives_a_result(node: &Node) -> bool {
    !(is_pattern(node) || moves_the_body(node) || is_built_in(node, &["material"]))
}

/// Whether it needs more of the body than its size, even without a reference to it.
pub fn reads_the_body(node: &Node, operation: Operation) -> bool {
    is_built_in(node, &["extrude_next"]) || (operation == Operation::Modify && !is_built_in(node, &["hole", "trim"]))
}

pub fn run(call: &mut Call) -> Result<Effect> {
    let changed = |body: Body| Effect::Changed(Rc::new(body));
    match call.node.kind() {
        "block" => primitive::block(call).map(Effect::Tool),
        "cylinder" | "cone" => primitive::cone(call).map(Effect::Tool),
        "sphere" => primitive::sphere(call).map(Effect::Tool),
        "torus" => primitive::torus(call).map(Effect::Tool),
        "import_step" => primitive::import_step(call).map(Effect::Tool),
        "trim" => primitive::trim(call).map(Effect::Tool),
        "extrude" => extrude::extrude(call).map(Effect::Tool),
        "extrude_to" => extrude::extrude_to(call).map(Effect::Tool),
        "extrude_next" => extrude::extrude_next(call).map(Effect::Tool),
        "revolve" => revolve::revolve(call).map(Effect::Tool),
        "helical_sweep" => revolve::helical_sweep(call).map(Effect::Tool),
        "sweep" => sweep::sweep(call).map(Effect::Tool),
        "pipe" => sweep::pipe(call).map(Effect::Tool),
        "loft" => sweep::loft(call).map(Effect::Tool),
        "hole" => hole::hole(call).map(Effect::Tool),
        "thicken" => skin::thicken(call).map(Effect::Tool),
        "enclose" => skin::enclose(call).map(Effect::Tool),
        "trim_by" => skin::trim_by(call).map(changed),
        "fillet" => blend::fillet(call).map(changed),
        "chamfer" => blend::chamfer(call).map(changed),
        "shell" => wall::shell(call).map(changed),
        "draft" => wall::draft(call).map(changed),
        "offset_faces" => wall::offset_faces(call).map(changed),
        "material" => call.material().map(|()| Effect::Done),
        "line_3d" | "arc_3d" | "spline_3d" | "nurbs_curve" | "helix" | "chain_3d" => wire::wire(call).map(Effect::Tool),
        _ if call.operation == Operation::Guide => sheet::sheet(call).map(Effect::Tool),
        _ if moves_the_body(call.node) => pattern::move_body(call).map(Effect::Changed),
        _ if is_pattern(call.node) => pattern::repeat(call).map(|()| Effect::Done),
        kind => Err(Diagnostic::new(Code::FeatureUse, format!("`{kind}` is not a feature")).hint("check its name")),
    }
}
