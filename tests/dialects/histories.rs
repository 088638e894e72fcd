//! A history for every command that is read, with the measures that it must give.

use std::f64::consts::PI;

use crate::history::{TOP, base, circle, extrude, polygon, side, sketch};

pub struct Case {
    pub history: String,
    /// By their paths in the report.
    pub expected: Vec<(&'static str, f64)>,
}

pub const X: &str = "/centroid/0";
pub const Y: &str = "/centroid/1";
pub const Z: &str = "/centroid/2";

pub fn case(history: String, volume: f64) -> Case {
    Case { history, expected: vec![("/volume", volume)] }
}

/// What follows the base block, and the volume that it adds.
pub fn on_base(history: &str, change: f64) -> Case {
    case(base() + history, 8000.0 + change)
}

/// Curves on XY, extruded by 1.
fn area(curves: &str, area: f64) -> Case {
    case(sketch("S", "XYPlane", curves) + &extrude("Protrusion", "P", "S", [1.0, 0.0], 0), area)
}

impl Case {
    pub fn and(mut self, path: &'static str, value: f64) -> Self {
        self.expected.push((path, value));
        self
    }
}

/// The offset of the base's centroid when a volume is taken away at `from`.
fn shifted(middle: f64, volume: f64, from: f64) -> f64 {
    (8000.0 * middle - volume * from) / (8000.0 - volume)
}

pub fn curves() -> Vec<Case> {
    let chord = "Line_2Points L start_point=-5,0 end_point=5,0\n";
    let (square, disc) = (polygon("0,0 10,0 10,10 0,10"), circle("10,0", 2.0));
    let all = "selected_objects=@L1 selected_objects=@L2 selected_objects=@L3 selected_objects=@L4";
    let triangle = polygon("0,0 4,0 0,3").replace("Line_2Points", "Centerline");
    let upright = "Centerline M start_point=0,0 end_point=0,1\n";
    vec![
        area(
            &format!(
                "{chord}Arc_CenterEnds A center_point=0,0 start_point=5,0 end_point=-5,0 own_rotation_direction=cw"
            ),
            12.5 * PI,
        )
        .and(Y, 20.0 / (3.0 * PI)),
        area(&format!("{chord}2D_Arc_3Points A start_point=5,0 middle_point=0,-5 end_point=-5,0"), 12.5 * PI)
            .and(Y, -20.0 / (3.0 * PI)),
        area(&format!("{chord}Arc_Angles A center_point=0,0 radius=5 start_angle=0 end_angle=180"), 12.5 * PI),
        area(
            &format!(
                "{chord}{}Arc_Concentric A target=@C start_point=5,0 end_point=-5,0\nSKETCH_Delete D selected_objects=@C",
                circle("0,0", 1.0)
            ),
            12.5 * PI,
        ),
        area(&format!("{chord}Conic A start_point=5,0 apex_point=0,6 end_point=-5,0 rho=0.5"), 20.0),
        area(&format!("{chord}2D_Spline A degree=2 pole=5,0 pole=0,6 pole=-5,0"), 20.0),
        area("2D_Spline A point=0,0 point=4,0\nPolyline B point=4,0 point=0,3 point=0,0\n2D_Point P point=9,9", 6.0),
        area("Rectangle R center_point=3,0 width=4 height=5", 20.0).and(X, 3.0),
        area(&format!("{disc}Circle_Concentric D target=@C radius=3"), 5.0 * PI),
        area("Circle_3Points C first_point=0,0 second_point=4,0 third_point=0,3", 6.25 * PI),
        area(&format!("{triangle}Circle_3Tangents C first_object=@L1 second_object=@L2 third_object=@L3"), PI),
        area("Ellipse_3Points E center_point=1,0 major_point=1,5 minor_point=3,0", 10.0 * PI).and("/bounds/max/1", 5.0),
        area("Ellipse_CenterPoint E center_point=0,0 major_radius=5 minor_radius=2 angle=90", 10.0 * PI)
            .and("/bounds/max/1", 5.0),
        Case { expected: vec![("/bounds/max/1", 12.0)], ..area("Text T text=H start_point=0,2 height=10", 0.0) },
        area(&format!("{disc}SKETCH_Operate_Transform_Move M selected_objects=@C translation=5,0"), 4.0 * PI)
            .and(X, 15.0),
        area(
            &format!("{disc}SKETCH_Operate_Transform_Rotate M selected_objects=@C center_point=0,0 angle=90"),
            4.0 * PI,
        )
        .and(Y, 10.0),
        area(
            &format!("{disc}SKETCH_Operate_Transform_Scale M selected_objects=@C center_point=0,0 factor=2"),
            16.0 * PI,
        ),
        area(&format!("{disc}{upright}SKETCH_Operate_Transform_Mirror I selected_objects=@C mirror_line=@M"), 8.0 * PI)
            .and(X, 0.0),
        area(&format!("{disc}SKETCH_Copy M selected_objects=@C translation=10,0"), 8.0 * PI).and(X, 15.0),
        area(
            &format!("{disc}SKETCH_Operate_Pattern_Rectangular M selected_objects=@C translation=5,0 number=3"),
            12.0 * PI,
        ),
        area(
            &format!("{disc}SKETCH_Operate_Pattern_Circular M selected_objects=@C center_point=0,0 number=4"),
            16.0 * PI,
        ),
        area(&format!("{square}Operate_Offset O {all} distance=1"), 44.0),
        area(&format!("{square}Operate_Fillet F selected_objects=@L1 selected_objects=@L2 radius=2"), 96.0 + PI),
        area(&format!("{square}Operate_Merge M {all}\nOperate_Chamfer F selected_objects=@M length=2"), 92.0),
    ]
}

pub fn constraints() -> Vec<Case> {
    let ends = |curve| {
        format!(
            "first_object=@S,{curve},0,0,0,0,SketchSegment first_type=StartPoint second_object=@{curve} second_type=EndPoint"
        )
    };
    let (bottom, right) = (ends("L1"), ends("L2"));
    let square = polygon("0,0 10,0 10,10 0,10")
        + "Constraint_Horizontal K1 target=@L1\nConstraint_Vertical K2 target=@L2
        Parallel K3 reference_edit=@L1 target=@L3\nPerpendicular K4 reference_edit=@L3 target=@L4
        SamePoints K5 first_object=@L1 first_type=EndPoint second_object=@L2 second_type=StartPoint\n";
    vec![
        area(&format!("{square}Dimension_Horizontal W {bottom} distance=12\nDimension_Vertical H {right} distance=5"), 60.0),
        area(
            &format!(
                "{square}Dimension_Horizontal W {bottom} distance=12\nDimension_Vertical H {right} distance=10
                Equation E target=@S,H source=@W factor=0.5 offset=-2"
            ),
            48.0,
        ),
        area(
            &format!(
                "{square}Arbitrary W {bottom} distance=14\nArbitrary H {right} distance=10\n{}Dimension_Circular R target=@C radius=1
                Centerline M start_point=5,0 end_point=5,10\nSymmetric K6 {bottom} mirror_line=@M",
                circle("5,5", 2.0)
            ),
            140.0 - PI,
        ),
        area(
            &format!(
                "{}Circle_CenterPoint D center_point=1,0 radius=5\nConstraint_Concentric K1 reference_edit=@C target=@D
                Centerline M start_point=-9,5 end_point=9,5\nCenterline N start_point=10,5 end_point=19,5
                Tangent K2 reference_edit=@M target=@D\nCollinear K3 reference_edit=@M target=@N",
                circle("0,0", 3.0)
            ),
            16.0 * PI,
        ),
    ]
}

pub fn solids() -> Vec<Case> {
    let disc = |plane: &str, center| sketch("T", plane, &circle(center, 2.0));
    let pad = |kind, depths, flip| extrude(kind, "P", "T", depths, flip);
    let turn = |kind, [start, end]: [u32; 2]| {
        format!(
            "{kind}_Revolve P profile_sketch=@T start_angle={start} start_condition=Dimension end_angle={end} end_condition=Dimension flip=0\n"
        )
    };
    let raised = "OffsetPlanes Up selected_object=@XYPlane distance=10 flip=0\n";
    let route = sketch("G", "YZPlane", "Line_2Points L start_point=5,0 end_point=5,10");
    let squares = raised.to_owned()
        + &sketch("A", "XYPlane", &polygon("1,1 5,1 5,5 1,5"))
        + &sketch("B", "Up", &polygon("2,2 4,2 4,4 2,4"));
    let (sections, frustum) = ("loft_section=@A loft_section=@B", 10.0 / 3.0 * 28.0);
    let tool = disc("XYPlane", "0,0") + &pad("Protrusion", [10.0, 0.0], 0);
    let coil = sketch("T", "XYPlane", &circle("6,4", 1.0));
    let screw = "profile_sketch=@T pitch=4 turns=1 left_handed=0";
    vec![
        case(disc("ZXPlane", "7,0") + &pad("Protrusion", [5.0, 1.0], 1), 24.0 * PI).and(Z, 7.0).and(Y, -2.0),
        case(disc("YZPlane", "0,0") + &pad("Cut", [0.0, 4.0], 0), 16.0 * PI).and(X, 2.0),
        on_base(
            &(disc("XYPlane", "5,5") + &pad("Cut", [1.0, 0.0], 1).replacen("Dimension", "ThroughAll", 1)),
            -40.0 * PI,
        ),
        case(
            "OffsetPlanes2 Free origin=0,0,3 xdirection=0,1,0 ydirection=-1,0,0 flip=1\n".to_owned()
                + &disc("Free", "5,0")
                + &pad("Protrusion", [2.0, 0.0], 0),
            8.0 * PI,
        )
        .and(Y, -5.0)
        .and(Z, 2.0),
        case(
            "3DReference_Plane Free first_point=0,0,3 second_point=1,0,3 third_point=0,1,3\n".to_owned()
                + &disc("Free", "0,0")
                + &pad("Protrusion", [2.0, 0.0], 0),
            8.0 * PI,
        )
        .and(Z, 4.0),
        case(disc("ZXPlane", "10,3") + &turn("Protrusion", [360, 0]), 80.0 * PI * PI).and(X, 3.0),
        case(raised.to_owned() + &disc("Up", "10,3") + &turn("Protrusion", [360, 0]), 80.0 * PI * PI)
            .and(Y, 3.0)
            .and(Z, 10.0),
        // By Pappus's rule. A quarter turn about +Y takes +X to -Z.
        case(disc("XYPlane", "10,0") + &turn("Protrusion", [90, 0]), 20.0 * PI * PI).and("/bounds/min/2", -12.0),
        case(disc("XYPlane", "10,0") + &turn("Protrusion", [90, 30]), 80.0 / 3.0 * PI * PI).and("/bounds/max/2", 6.0),
        on_base(
            &(sketch("T", "XYPlane", &(circle("5,10", 2.0) + "Centerline M start_point=0,0 end_point=0,1"))
                + &turn("Cut", [90, 0])),
            -10.0 * PI * PI,
        ),
        case(disc("XYPlane", "0,5") + &route + "Protrusion_Sweep P profile_sketch=@T guide_curve=@G", 40.0 * PI),
        on_base(&(disc("XYPlane", "0,5") + &route + "Cut_Sweep P profile_sketch=@T guide_curve=@G"), -20.0 * PI),
        case(route.clone() + "Pipe P guide_curve=@G radius=2 inner_radius=1", 30.0 * PI),
        case(format!("{squares}Loft_Sections P number_of_sections=2 {sections} isCut=0"), frustum),
        case(format!("{squares}Protrusion_Loft P {sections}"), frustum),
        on_base(&format!("{squares}Cut_Loft P {sections}"), -frustum),
        Case { expected: vec![("/solids", 1.0)], ..case(format!("{coil}Protrusion_Helical P {screw}"), 0.0) },
        Case { expected: vec![("/faces", 7.0)], ..on_base(&format!("{coil}Cut_Helical P {screw}"), 0.0) },
        on_base(&format!("{tool}Boolean_Union U tool_object=@P"), 30.0 * PI),
        on_base(&format!("{tool}Boolean_Difference U tool_object=@P"), -10.0 * PI),
        case(format!("{}{tool}Boolean_Intersect U tool_object=@P", base()), 10.0 * PI),
        on_base(&format!("{tool}Delete_Object D selected_objects=@P"), 0.0),
        on_base(&format!("{raised}{}Feature_Pad P profile_sketch=@T height=3", disc("Up", "5,5")), 12.0 * PI),
        on_base(&format!("{raised}{}Feature_Pocket P profile_sketch=@T depth=3", disc("Up", "5,5")), -12.0 * PI),
        on_base(
            &format!("Feature_Slot P target_face=@{TOP} center_position=20,10,10 angle=90 length=10 width=4 depth=2"),
            -48.0 - 8.0 * PI,
        ),
        on_base(
            &format!("Rib P target_face=@{TOP} center_position=5,10,10 angle=0 length=10 height=4 thickness=2"),
            40.0,
        ),
        case(
            format!("{tool}Groove G axis_origin=0,0,4 axis_direction=0,0,1 radius=2 width=2 depth=1 internal=0"),
            34.0 * PI,
        ),
        on_base("OffsetPlanes Up selected_object=@XYPlane distance=4 flip=0\nTrim_Body T selected_object=@Up", -4800.0),
        on_base("SOLID_Operate_Transform_Move M translation=1,2,3", 0.0).and(Z, 8.0),
        on_base(
            "3DReference_Axis A origin=0,0,0 direction=0,0,1\nSOLID_Operate_Transform_Rotate M axis=@A angle=90",
            0.0,
        )
        .and(Y, 20.0),
        on_base("SOLID_Operate_Transform_Mirror M selected_object=@YZPlane", 0.0).and(X, -20.0),
        on_base("3DReference_Point O point=0,0,10\nSOLID_Operate_Transform_Scale M center=@O factor=2", 56000.0)
            .and(Z, 0.0),
        on_base("SOLID_Copy M selected_object=@PartBody direction=0,0,1 distance=20", 8000.0).and(Z, 15.0),
        case("Import_Brep I file_path=C:\\parts\\cube.stp".into(), 27.0),
    ]
}

pub fn named_faces() -> Vec<Case> {
    let (front, right) = (side("L1"), side("L2"));
    let drill = |kind| format!("{kind} H target_face=@{TOP} center_point=5,5,10 radius=2 depth=4\n");
    let hole = drill("Hole_Simple");
    let bored = format!(
        "H target_face=@{TOP} center_position=20,10,10 upper_hole_radius=4 upper_hole_depth=2 lower_hole_radius=2 lower_hole_depth=3 bottom_angle=90"
    );
    let sunk = format!(
        "H target_face=@{TOP} center_position=20,10,10 radius=2 depth=5 sink_radius=4 sink_angle=90 bottom_angle=180"
    );
    let grid = "SOLID_Operate_Pattern_Rectangular G selected_objects=@H column_direction=1,0,0 row_direction=0,1,0 column_number=3 column_spacing=10 row_number=2 row_spacing=10\n";
    let ring = |rest| {
        format!(
            "Hole_Simple H target_face=@{TOP} center_point=23,10,10 radius=1 depth=4\nSOLID_Operate_Pattern_Circular G selected_objects=@H center_position=20,10,0 center_axis=0,0,1 {rest}"
        )
    };
    let chamfer =
        |edge: &str| format!("Filleting_Chamfer E  selected_objects=@{edge} length=1 chamfer_type=chamfer_length\n");
    let rounded = format!("Fillet_Constant F selected_objects=@{front}#{right} radius=2 propagation=Minimal\n");
    // The left piece of the top has its centre further along X, but the right one reaches further.
    let slot = sketch("T", "XYPlane", &polygon("-1,9 39,9 39,21 41,21 41,8 -1,8"))
        + &extrude("Cut", "Slot", "T", [11.0, 0.0], 1);
    let piece = |order| format!("Base,0,-2,0,0,0,ExtrudeFeature:{order},2:0;0");
    let wedge = 1000.0 * 5.0_f64.to_radians().tan() * 2.0;
    let tilt = format!("D target_faces=@{front} pulling_origin=0,0,0 pulling_direction=0,0,1 draft_angle=5\n");
    let beside =
        sketch("T", "XYPlane", &polygon("40,0 50,0 50,20 40,20")) + &extrude("Protrusion", "More", "T", [10.0, 0.0], 0);
    let merged = "Base,0,-2,0,0,0,ExtrudeFeature:0,0:1;More,0,-2,0,0,0,ExtrudeFeature";
    let on_side = format!(
        "3DReference_CoordSys K origin=40,20,0 first_direction=0,0,1 second_direction=0,-1,0\n{}",
        circle("3,4", 2.0)
    );
    vec![
        on_base(&hole, -16.0 * PI).and(Z, shifted(5.0, 16.0 * PI, 8.0)),
        on_base(&drill("Hole_Linear"), -16.0 * PI),
        on_base(&format!("Hole_Simple H target_face=@{} center_point=7,25,5 radius=2 depth=4", side("L3")), -16.0 * PI).and(X, shifted(20.0, 16.0 * PI, 7.0)),
        on_base(&format!("Hole_Counterbored {bored}"), -(44.0 + 8.0 / 3.0) * PI),
        on_base(&format!("Hole_Counterbore {bored}"), -(44.0 + 8.0 / 3.0) * PI),
        on_base(&format!("SOLID_Create_Hole_Countersunk {sunk}"), -(12.0 + 56.0 / 3.0) * PI),
        on_base(&format!("Feature_Hole_Countersunk {sunk}"), -(12.0 + 56.0 / 3.0) * PI),
        on_base(&(sketch("T", &right, &on_side) + &extrude("Cut", "P", "T", [5.0, 0.0], 0)), -20.0 * PI).and(Y, shifted(10.0, 20.0 * PI, 16.0)),
        on_base(&rounded, -10.0 * (4.0 - PI)),
        on_base(&format!("Fillet_Variable F selected_objects=@{front}#{right} radius=2 end_radius=2"), -10.0 * (4.0 - PI)),
        // A ring of a right triangle, whose centroid is a third of the way in.
        on_base(&(rounded.clone() + &chamfer(&format!("F,Base,L2,Base,L1,0,FilletFeature~#{TOP}"))), -10.0 * (4.0 - PI) - 28.0 - 5.0 * PI / 12.0),
        on_base(&chamfer(TOP), -60.0 + 4.0 / 3.0),
        on_base(&(slot.clone() + &chamfer(&format!("{}#{}", piece(1), "Base,S,L4,0,0,0,ExtrudeFeature~"))), -510.0 - 4.0),
        on_base(&(slot + &chamfer(&format!("{}#{}", piece(2), "Base,S,L4,0,0,0,ExtrudeFeature~"))), -510.0 - 5.5),
        on_base(&(beside + &chamfer(&format!("{merged}#{front}"))), 2000.0 - 25.0),
        on_base(&format!("{hole}{grid}{}", chamfer(&format!("G,2,1,{{H,0,Side,0,0,0,HoleFeature~}},PatternFeature~#{TOP}"))), -(96.0 + 7.0 / 3.0) * PI)
            .and(X, (160_000.0 - 96.0 * PI * 15.0 - 7.0 / 3.0 * PI * 25.0) / (8000.0 - (96.0 + 7.0 / 3.0) * PI)),
        on_base(&format!("{hole}{grid}Delete_Pattern D selected_objects=@G"), -16.0 * PI),
        on_base(&ring("angle_number=2 angle_increment=90 radial_number=1 radial_spacing=0 radial_alignment=1"), -8.0 * PI).and(Y, shifted(10.0, 8.0 * PI, 11.5)),
        on_base(&ring("angle_number=4 angle_increment=90 radial_number=2 radial_spacing=4 radial_alignment=0"), -32.0 * PI).and(X, 20.0),
        on_base(&format!("Feature_Shell W target_faces=@{TOP} inner_thickness=1 outer_thickness=1"), 42.0 * 22.0 * 11.0 - 8000.0 - 38.0 * 18.0 * 9.0),
        on_base(
            &format!("SOLID_Create_Shell W target_faces=@{TOP} inner_thickness=2 outer_thickness=0
            Hole_Simple H target_face=@W,{{Base,0,-1,0,0,0,ExtrudeFeature~}},ShellFeature~ center_point=9,9,2 radius=1 depth=1"),
            -36.0 * 16.0 * 8.0 - PI,
        ),
        on_base(&format!("Operate_Draft {tilt}"), -wedge),
        on_base(&format!("Create_Draft {tilt}Hole_Simple H target_face=@D,{{{front}}},DraftFeature~ center_point=9,0,5 radius=1 depth=2"), -wedge - 2.0 * PI)
            .and(X, ((8000.0 - wedge) * 20.0 - 18.0 * PI) / (8000.0 - wedge - 2.0 * PI)),
        on_base(&format!("Create_Offset O target_faces=@{TOP} offset_thickness=2"), 1600.0),
        // A quarter turn about +Y leaves XY towards -Z, so the cap on the sketch is -1.
        case(
            sketch("T", "XYPlane", &polygon("5,0 15,0 15,10 5,10"))
                + "Protrusion_Revolve R profile_sketch=@T start_angle=90 start_condition=Dimension end_angle=0 end_condition=Dimension flip=0\n"
                + &sketch("U", "R,0,-1,0,0,0,RevolveFeature~", &circle("10,5", 2.0))
                + &extrude("Protrusion", "P", "U", [3.0, 0.0], 0),
            512.0 * PI,
        )
        .and("/bounds/max/2", 3.0),
        // The paper's spellings.
        case(
            format!("SELECT_Reference_Plane R entity=XYPlane\nSketchName T reference_edit=R\n{}SKETCH_Close T
            Protrusion_Revolve Shaft profile_sketch=T flip=FALSE start_condition=Blind start_angle=360.000 end_condition=Blind end_angle=0.0", circle("10,0", 2.0)),
            80.0 * PI * PI,
        ),
    ]
}
