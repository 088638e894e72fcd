//! The commands that are one expression of the language each. `template` explains `{child:kind}`.

use super::freeform::Form;

#[derive(Clone, Copy, PartialEq)]
pub enum Effect {
    Curve,
    Guide,
    /// A curve that takes the place of those that it is made from.
    Rework,
    Constraint,
    Plane,
    /// An axis or a point.
    Datum,
    Freeform(Form),
    Add,
    Cut,
    Intersect,
    /// A feature for `apply` that a pattern can repeat.
    Tool,
    Blend,
    Reshape,
    Motion,
}

pub struct Entry {
    pub effect: Effect,
    pub template: &'static str,
}

/// The name that this reader knows a command by, where the paper has another.
pub fn usual_name(name: &str) -> &str {
    match name {
        "SELECT_Reference_Plane" => "SELECT_Object",
        "SKETCH_Create_SketchName" => "SKETCH_Open",
        "SOLID_Create_Feature_Hole_Linear" => "SOLID_Create_Hole_Simple",
        "SOLID_Create_Feature_Hole_Counterbore" => "SOLID_Create_Hole_Counterbored",
        "SOLID_Create_Feature_Hole_Countersunk" => "SOLID_Create_Hole_Countersunk",
        "SOLID_Create_Feature_Shell" => "SOLID_Create_Shell",
        "SOLID_Operate_Draft" => "SOLID_Create_Draft",
        "SKETCH_Create_3D_Point" | "SKETCH_Reference_Point" => "CONSTRAINTS_Create_3DReference_Point",
        "SKETCH_Reference_Axis" => "CONSTRAINTS_Create_3DReference_Axis",
        "SKETCH_Reference_CoordSys" => "CONSTRAINTS_Create_3DReference_CoordSys",
        "SKETCH_Reference_Plane_ReferencePlane" => "CONSTRAINTS_Create_3DReference_Plane",
        "SKETCH_Reference_Curve" => "SKETCH_Delete",
        "CONSTRAINTS_Create_3DReference_Curve" => "SKETCH_Create_3D_Spline",
        other => other,
    }
}

fn sketch(name: &str) -> Option<(Effect, &'static str)> {
    use Effect::{Curve, Guide, Rework};
    Some(match name {
        "Create_2D_Point" => (Guide, "point({point:xy})"),
        "Reference_Line" => (Guide, "line({start_point:xy}, {end_point:xy})"),
        "Create_2D_Polyline" => (Curve, "polyline({point:xys})"),
        "Create_2D_Rectangle" => (Curve, "rectangle({width:size}, {height:size}) at {center_point:xy}"),
        "Create_2D_Arc_Concentric" => (Curve, "arc({target:curve}.center, {start_point:xy}, {end_point:xy})"),
        "Create_2D_Arc_3Points" => (Curve, "arc_through({start_point:xy}, {middle_point:xy}, {end_point:xy})"),
        "Create_2D_Arc_Angles" => {
            (Curve, "arc_angles({center_point:xy}, {radius:size}, {start_angle:angle}, {end_angle:angle})")
        }
        "Create_2D_Circle_Concentric" => (Curve, "circle({radius:diameter}, center: {target:curve}.center)"),
        "Create_2D_Circle_3Points" => (Curve, "circle_through({first_point:xy}, {second_point:xy}, {third_point:xy})"),
        "Create_2D_Circle_3Tangents" => {
            (Curve, "circle_tangent({first_object:curve}, {second_object:curve}, {third_object:curve})")
        }
        "Create_2D_Ellipse_CenterPoint" => (
            Curve,
            "ellipse({major_radius:diameter}, {minor_radius:diameter}, center: {center_point:xy}, angle: {angle:angle})",
        ),
        "Create_2D_Conic" => (Curve, "conic({start_point:xy}, {apex_point:xy}, {end_point:xy}, rho: {rho:number})"),
        "Create_2D_Text" => (Curve, "text({text:text}, {height:size}) at {start_point:xy}"),
        "Operate_Transform_Move" => (Rework, "move({selected_objects:curves}, {translation:xy})"),
        "Operate_Transform_Rotate" => {
            (Rework, "rotate({selected_objects:curves}, {angle:angle}, center: {center_point:xy})")
        }
        "Operate_Transform_Scale" => {
            (Rework, "scale({selected_objects:curves}, {factor:number}, center: {center_point:xy})")
        }
        "Operate_Transform_Mirror" => (Curve, "mirror({selected_objects:curves}, {mirror_line:curve})"),
        "Operate_Offset" => (Curve, "offset({selected_objects:curves}, {distance:size})"),
        "Operate_Fillet" => (Rework, "fillet({selected_objects:curves}, {radius:size})"),
        "Operate_Chamfer" => (Rework, "chamfer({selected_objects:curves}, {length:size})"),
        "Operate_Merge" => (Rework, "{selected_objects:curves}"),
        "Operate_Pattern_Rectangular" => {
            (Rework, "linear_pattern({selected_objects:curves}, {translation:xy}, {number:count})")
        }
        "Operate_Pattern_Circular" => {
            (Rework, "circular_pattern({selected_objects:curves}, {center_point:xy}, {number:count})")
        }
        "Copy" => (Curve, "move({selected_objects:curves}, {translation:xy})"),
        _ => return None,
    })
}

fn constraint(name: &str) -> Option<(Effect, &'static str)> {
    let condition = match name {
        "3DReference_Plane" => {
            return Some((Effect::Plane, "plane_through({first_point:xyz}, {second_point:xyz}, {third_point:xyz})"));
        }
        "3DReference_Axis" => return Some((Effect::Datum, "axis({origin:xyz}, {direction:direction})")),
        "3DReference_Point" => return Some((Effect::Datum, "{point:xyz}")),
        "Constraint_Horizontal" => "horizontal({target:curve})",
        "Constraint_Vertical" => "vertical({target:curve})",
        "Constraint_Parallel" => "parallel({reference_edit:curve}, {target:curve})",
        "Constraint_Perpendicular" => "perpendicular({reference_edit:curve}, {target:curve})",
        "Constraint_Tangent" => "tangent({reference_edit:curve}, {target:curve})",
        "Constraint_Concentric" => "concentric({reference_edit:curve}, {target:curve})",
        "Constraint_Coincident_Collinear" => "collinear({reference_edit:curve}, {target:curve})",
        "Constraint_Coincident_SamePoints" => "{first:coincidence}",
        "Constraint_Symmetric" => "symmetric({first:part}, {second:part}, {mirror_line:curve})",
        "Dimension_Horizontal" => "horizontal_distance({first:part}, {second:part}) == {distance:dimension}",
        "Dimension_Vertical" => "vertical_distance({first:part}, {second:part}) == {distance:dimension}",
        "Dimension_Arbitrary" => "distance({first:part}, {second:part}) == {distance:dimension}",
        "Dimension_Circular" => "{target:dimensioned}.radius == {radius:dimension}",
        _ => return None,
    };
    Some((Effect::Constraint, condition))
}

fn solid(name: &str) -> Option<(Effect, &'static str)> {
    use Effect::{Add, Blend, Cut, Motion, Reshape, Tool};
    const HELIX: &str = "helical_sweep({profile_sketch:sketch}, {profile_sketch:centerline}, pitch: {pitch:size}, \
        turns: {turns:number}, left_handed: {left_handed:flag})";
    Some(match name {
        "Operate_Filleting_Fillet_Constant" => (Blend, "fillet({selected_objects:edges}, {radius:size})"),
        "Operate_Filleting_Fillet_Variable" => {
            (Blend, "fillet({selected_objects:edges}, {radius:size}, end_radius: {end_radius:size})")
        }
        "Operate_Filleting_Chamfer" => (Blend, "chamfer({selected_objects:edges}, {length:size})"),
        "Create_Draft" => (
            Reshape,
            "draft({target_faces:faces}, {draft_angle:angle}, neutral: {pulling:plane}, pull: {pulling_direction:direction})",
        ),
        "Create_Offset" => (Reshape, "offset_faces({target_faces:faces}, {offset_thickness:size})"),
        "Import_Brep" => (Add, "import_step({file_path:file})"),
        "Create_Feature_Pad" => (Tool, "Pad({profile_sketch:sketch}, {height:size})"),
        "Create_Feature_Pocket" => (Tool, "Pocket({profile_sketch:sketch}, {depth:size})"),
        "Create_Feature_Slot" => {
            (Tool, "Slot({length:size}, {width:size}, {depth:size}){target_face:seat} turned {angle:angle}")
        }
        "Create_Feature_Rib" => {
            (Tool, "Rib({length:size}, {height:size}, {thickness:size}){target_face:seat} turned {angle:angle}")
        }
        "Create_Feature_Groove" => {
            (Tool, "Groove({radius:diameter}, {width:size}, {depth:size}, internal: {internal:flag}) on {axis:plane}")
        }
        "Create_Feature_Pipe" => (Add, "pipe({guide_curve:path}, {radius:diameter}, bore: {inner_radius:diameter})"),
        "Create_Protrusion_Helical" => (Add, HELIX),
        "Create_Cut_Helical" => (Cut, HELIX),
        "Operate_Trim_Body" => (Tool, "trim({selected_object:facing})"),
        "Operate_Transform_Move" => (Motion, "move({translation:xyz})"),
        "Operate_Transform_Rotate" => (Motion, "rotate({angle:angle}, {axis:datum})"),
        "Operate_Transform_Mirror" => (Motion, "reflect({selected_object:support})"),
        "Operate_Transform_Scale" => (Motion, "scale({factor:number}, center: {center:datum})"),
        "Copy" => (
            Tool,
            "linear_pattern({selected_object:feature}, {direction:direction}, count: 2, spacing: {distance:size})",
        ),
        _ => return None,
    })
}

pub fn find(name: &str) -> Option<Entry> {
    let (effect, template) = match name.split_once('_')? {
        ("SKETCH", rest) => sketch(rest),
        ("CONSTRAINTS", rest) => constraint(rest.strip_prefix("Create_")?),
        ("SOLID", rest) => solid(rest),
        _ => None,
    }?;
    Some(Entry { effect, template })
}
