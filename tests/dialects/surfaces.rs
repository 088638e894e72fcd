//! Histories with surfaces and curves in space, and parts with them that are written and read back.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use crate::common::{Folder, assert_close};
use crate::histories::{Case, X, Y, Z, case, on_base};
use crate::history::{TOP, base, circle, document, polygon, sketch};
use crate::support::{assert_same_shape, error_line};

/// The surface `F`, 4 by 3 on XY from the origin, facing up.
const FLAT: &str = "SURFACE_Create_Plane_3Points F first_point=0,0 second_point=4,0 third_point=0,3\n";
/// The surface `F`, half a cylinder about Z of radius 10 and height 20, facing out.
const HALF_TUBE: &str = "3D_Arc_3Points A start_point=10,0,-5 middle_point=0,10,-5 end_point=-10,0,-5
    SURFACE_Create_Extrude F profile_curve=@A direction=0,0,1 distance=20\n";
const ON_XY: &str = "first_direction=1,0,0 second_direction=0,1,0";

/// The surface `G`, thickened by 1.
fn wall(history: &str, volume: f64) -> Case {
    case(format!("{history}\nFeature_Shell W target_surface=@G thickness=1\n"), volume)
}

fn each(child: &str, values: &str) -> String {
    values.split_whitespace().map(|value| format!("{child}={value} ")).collect()
}

/// The closed surface `G` of a cylinder of radius 3, from a height of 6 to 14.
fn can() -> String {
    format!(
        "3D_Circle Rim origin=10,10,6 {ON_XY} radius=3
        SURFACE_Create_Extrude Tube profile_curve=@Rim direction=0,0,1 distance=8
        SURFACE_Create_Section Floor section_curve=@Rim
        SURFACE_Copy Lid target_surface=@Floor translation=0,0,8
        SURFACE_Operate_Merge G {} tolerance=0.001\n",
        each("selected_objects", "@Tube @Floor @Lid")
    )
}

fn made() -> Vec<Case> {
    let line = |name, from, to| format!("3D_Line {name} start_point={from} end_point={to}\n");
    let drawn = sketch("D", "XYPlane", "Line_2Points L start_point=0,3 end_point=8,3");
    vec![
        wall(&(line("L", "0,0", "3,4") + "SURFACE_Create_Extrude G profile_curve=@L direction=0,0,1 distance=2"), 10.0)
            .and(X, 1.9),
        wall(&format!("{HALF_TUBE}SURFACE_Create_Offset G target_surface=@F distance=2"), 250.0 * PI),
        wall(
            &(line("L", "5,0,4", "5,0,0")
                + "SURFACE_Create_Revolve G profile_curve=@L axis_origin=0,0 axis_direction=0,0,1 angle=180"),
            22.0 * PI,
        ),
        wall(
            &(line("L", "10,0", "12,0")
                + "3D_Arc_3Points A start_point=10,0 middle_point=0,10 end_point=-10,0
                SURFACE_Create_Sweep G profile_curve=@L guide_curve=@A"),
            22.0 * PI,
        ),
        wall(
            &(line("L", "0,0", "4,0") + &drawn + "SURFACE_Create_Section G section_curve=@L section_curve=@D ruled=1"),
            18.0,
        ),
        wall(
            "3D_Ellipse E origin=1,2,3 first_direction=0,1,0 second_direction=0,0,1 major_radius=3 minor_radius=2
            SURFACE_Create_Section G section_curve=@E",
            6.0 * PI,
        )
        .and(X, 1.5),
        wall("SURFACE_Create_Plane_3Points G first_point=0,0 second_point=4,0 third_point=1,3", 12.0).and(Z, 0.5),
        wall(
            &(line("L", "0,0", "4,0")
                + &sketch("D", "XYPlane", "2D_Polyline P point=4,0 point=0,3 point=0,0")
                + "SKETCH_Operate_Merge M selected_objects=@L selected_objects=@D\nSURFACE_Create_Section G section_curve=@M"),
            6.0,
        ),
    ]
}

fn changed() -> Vec<Case> {
    let upright = "3DReference_OffsetPlanes P selected_object=@YZPlane distance=1 flip=0\n";
    let turn = |origin| {
        format!(
            "{FLAT}SURFACE_Operate_Transform_Rotate G target_surface=@F axis_origin={origin} axis_direction=0,0,1 angle=90"
        )
    };
    vec![
        wall(&format!("{FLAT}SURFACE_Operate_Extension G target_surface=@F distance=1"), 30.0),
        wall(&format!("{FLAT}{upright}SURFACE_Operate_Split G target_surface=@F tool_object=@P"), 12.0),
        wall(&format!("{FLAT}{upright}SURFACE_Operate_Trim G target_surface=@F tool_object=@P flip=0"), 3.0),
        wall(&format!("{FLAT}{upright}SURFACE_Operate_Trim G target_surface=@F tool_object=@P flip=1"), 9.0),
        wall(
            &format!(
                "{HALF_TUBE}SURFACE_Create_Plane_3Points P first_point=-20,-20 second_point=20,-20 third_point=-20,20
                SURFACE_Operate_Trim G target_surface=@F tool_object=@P\nSURFACE_Delete D selected_objects=@P"
            ),
            52.5 * PI,
        ),
        wall(&format!("{FLAT}SURFACE_Operate_Transform_Move G target_surface=@F translation=1,2,3"), 12.0).and(Z, 3.5),
        wall(&turn("0,0"), 12.0).and(X, -1.5).and(Y, 2.0),
        wall(&turn("4,0"), 12.0).and(X, 2.5).and(Y, -2.0),
        // What a face has cut stays as it was cut when it is moved.
        wall(
            &format!(
                "{}SURFACE_Create_Plane_3Points F first_point=5,5,6 second_point=9,5,6 third_point=5,5,16
                3DReference_OffsetPlanes P selected_object=@{TOP} distance=1 flip=0
                SURFACE_Operate_Trim T target_surface=@F tool_object=@P flip=1
                SURFACE_Operate_Transform_Move G target_surface=@T translation=0,0,-1",
                base()
            ),
            8020.0,
        ),
    ]
}

fn solids() -> Vec<Case> {
    let route = "3D_Line L start_point=10,10,10 end_point=10,10,17\n";
    let chamfer = |a: &str, b: &str| format!("Filleting_Chamfer C selected_objects=@{a}~#{b}~ length=0.5\n");
    vec![
        on_base(&(can() + "Boolean_Union U tool_object=@G"), 36.0 * PI),
        on_base(&(can() + "Boolean_Difference U tool_object=@G"), -36.0 * PI),
        case(base() + &can() + "Boolean_Intersect U tool_object=@G", 36.0 * PI),
        on_base(
            "SURFACE_Create_Plane_3Points F first_point=-1,-1,4 second_point=41,-1,4 third_point=-1,21,4
            Trim_Body T selected_object=@F flip=1",
            -3200.0,
        ),
        on_base(
            &format!(
                "3DReference_OffsetPlanes P selected_object=@{TOP} distance=3 flip=1\nTrim_Body T selected_object=@P flip=1"
            ),
            -5600.0,
        ),
        on_base(
            &format!(
                "{route}Pipe P guide_curve=@L radius=2 inner_radius=1\n{}",
                chamfer("P,0,-2,0,0,0,PipeFeature", "P,0,Side,0,0,0,PipeFeature")
            ),
            21.0 * PI - 0.25 * PI * (2.0 - 0.5 / 3.0),
        ),
        on_base(
            &(sketch("T", TOP, &polygon("9,9 11,9 11,12 9,12"))
                + route
                + "Protrusion_Sweep P profile_sketch=@T guide_curve=@L"),
            42.0,
        ),
        case(
            format!(
                "3D_Circle R origin=0,0 {ON_XY} radius=2\nSURFACE_Create_Section G section_curve=@R
                Feature_Shell W target_surface=@G thickness=-3\n{}",
                chamfer("W,0,-2,0,0,0,ThickenFeature", "W,0,Side,0,0,0,ThickenFeature")
            ),
            12.0 * PI - 0.25 * PI * (2.0 - 0.5 / 3.0),
        )
        .and("/bounds/min/2", -3.0),
    ]
}

/// A bar of 2 by 2, up by 10, round a bend of radius 5 and on by 20. A hole goes into the outer side of one leg.
fn bent_bar() -> Vec<Case> {
    let route = "3DReference_CoordSys K origin=0,0 first_direction=0,0,1 second_direction=1,0,0
        Line_2Points Last start_point=15,25 end_point=15,5\nLine_2Points First start_point=0,0 end_point=10,0
        Arc_CenterEnds Bend center_point=10,5 start_point=10,0 end_point=15,5";
    let bar = sketch("S", "XYPlane", &polygon("-1,-1 1,-1 1,1 -1,1"))
        + &sketch("R", "ZXPlane", route)
        + "Protrusion_Sweep B profile_sketch=@S guide_curve=@R\n";
    let drilled = |leg: &str, center: &str| {
        let hole = format!(
            "Hole_Simple H target_face=@B,S,L4,R,{leg},0,SweepFeature~ center_point={center} radius=0.5 depth=1"
        );
        case(bar.clone() + &hole, 120.0 + 10.0 * PI - PI / 4.0)
    };
    vec![drilled("First", "-1,0,4"), drilled("Last", "20,0,16")]
}

pub fn exact() -> Vec<Case> {
    let references = "Reference_Plane_ReferencePlane P first_point=0,0,3 second_point=1,0,3 third_point=0,1,3
        SKETCH_Reference_Axis A origin=0,0 direction=1,0\nSKETCH_Reference_Point O point=0,0\n3D_Point Q point=0,0,-4\n";
    let curves = format!(
        "SKETCH_Reference_CoordSys K origin=5,0,3 {ON_XY}\n{}Circle_CenterPoint D center_point=0,0 radius=9
        SKETCH_Reference_Curve R selected_objects=@D\nSKETCH_Reference_Line L start_point=0,0 end_point=9,9",
        circle("0,0", 2.0)
    );
    let placed = format!(
        "{references}{}Feature_Pad B profile_sketch=@S height=2\nSOLID_Operate_Transform_Rotate M axis=@A angle=180
        SOLID_Operate_Transform_Scale N center=@O factor=2\nSOLID_Operate_Transform_Scale V center=@Q factor=0.5",
        sketch("S", "P", &curves)
    );
    let placed = case(placed, 8.0 * PI).and(X, 5.0).and(Z, -6.0);
    [made(), changed(), solids(), bent_bar(), vec![placed]].into_iter().flatten().collect()
}

/// The kernel approximates these.
pub fn fitted() -> Vec<Case> {
    let ring: String = (0..24)
        .map(|step| f64::from(step) * PI / 12.0)
        .map(|turn| format!("point={},{} ", 10.0 * turn.cos(), 10.0 * turn.sin()))
        .collect();
    let rows = ["0,0,0 0,5,0 0,10,0", "4,0,3 4,5,3 4,10,3", "8,0,6 8,5,6 8,10,6"];
    let sets: String =
        rows.iter().zip(1..).map(|(row, number)| format!("3D_PointSet R{number}x {}\n", each("point", row))).collect();
    let pipe =
        |curve: String, length: f64| case(curve + "\nPipe P guide_curve=@C radius=1 inner_radius=0", PI * length);
    let (bulge, knots) = (FRAC_1_SQRT_2, "0 0 0 2 2 2");
    vec![
        pipe(format!("3D_Helix C origin=0,0 {ON_XY} radius=4 pitch={} turns=0.5 left_handed=1", 6.0 * PI), 5.0 * PI)
            .and(Z, 1.5 * PI),
        pipe(
            format!(
                "3D_Curve_Spline C degree=2 {}{}{}",
                each("pole", "10,0 10,10 0,10"),
                each("weight", &format!("1 {bulge} 1")),
                each("knot", knots)
            ),
            5.0 * PI,
        ),
        pipe(format!("3DReference_Curve C {}", each("point", "0,0,0 2,3,6 4,6,12")), 14.0),
        wall(&format!("3D_Spline C {ring} closed=1\nSURFACE_Create_Section G section_curve=@C"), 100.0 * PI),
        wall(
            &format!("SURFACE_Create_ThroughPointFromPoles G number_of_rows=3 {}", each("point", &rows.join(" "))),
            100.0,
        )
        .and(Z, 3.4),
        wall(&format!("{sets}SURFACE_Create_FromPointCloud G {}", each("point_set", "@R1x @R2x @R3x")), 100.0),
        wall(
            &format!(
                "SURFACE_Create_ThroughPointFromPoles G number_of_rows=3 u_degree=2 v_degree=1 {}{}{}",
                each("pole", "10,0,0 10,0,20 10,10,0 10,10,20 0,10,0 0,10,20"),
                each("weight", &format!("1 1 {bulge} {bulge} 1 1")),
                each("u_knot", knots)
            ),
            105.0 * PI,
        ),
    ]
}

#[test]
fn import_keeps_the_names_and_makes_sizes_parameters() {
    let history = format!(
        "{HALF_TUBE}SURFACE_Create_Offset OuterSkin target_surface=@F distance=2
        Feature_Shell Wall target_surface=@OuterSkin thickness=1"
    );
    let folder = Folder::with("part.xml", document(&history));
    folder.run(&["import", "part.xml", "-o", "part.fdl"]).ok();
    let source = folder.read("part.fdl");
    for line in [
        "guide outer_skin = offset_surface(f, outer_skin_distance);",
        "add wall = thicken(outer_skin, wall_thickness);",
    ] {
        assert!(source.contains(line), "{source}");
    }
    assert_close(&folder.report(&["build", "part.fdl", "--set", "outer_skin_distance=5mm"])["volume"], 310.0 * PI);
}

#[test]
fn a_faulty_surface_command_is_an_error_at_its_line() {
    let thicken = "Feature_Shell W target_surface=F thickness=1";
    for (last, words) in [
        (format!("SURFACE_Delete D selected_objects=F\n{thicken}"), "`F` is not a surface"),
        ("SURFACE_Create_Sweep G profile_curve=F guide_curve=F".into(), "`F` is not a curve in space"),
        ("3D_Line F start_point=0,0 end_point=1,1".into(), "there is a feature `F` already"),
        ("SURFACE_Create_Plane_3Points G first_point=0,0 second_point=1,1 third_point=2,2".into(), "on one line"),
        ("SURFACE_Create_ThroughPointFromPoles G number_of_rows=2 point=0,0".into(), "do not fill 2 rows"),
        ("Boolean_Union U tool_object=F".into(), "needs a closed surface"),
    ] {
        let folder = Folder::with("part.xml", document(&format!("{FLAT}{last}")));
        folder.run(&["build", "part.xml"]).fails(words);
        let line = error_line(&folder.run(&["build", "part.xml", "--json"]).json());
        assert_eq!(line, 2 + last.lines().count() as u64, "{last}");
    }
}

/// Gives the document.
#[track_caller]
fn assert_written(source: &str, volume: f64) -> String {
    let folder = Folder::with("part.fdl", source);
    folder.run(&["export", "part.fdl", "-o", "copy.xml", "--format", "macro"]).ok();
    let copy = folder.report(&["build", "copy.xml"]);
    assert_close(&copy["volume"], volume);
    assert_same_shape(&copy, &folder.report(&["build", "part.fdl"]));
    folder.read("copy.xml")
}

#[test]
fn surfaces_keep_their_side_when_the_body_is_mirrored_or_scaled() {
    let quarter = "arc_angles((0, 0), 10 mm, 0, 90 deg)";
    let parts = [
        (format!("add thicken(offset_surface(extrude_surface({quarter}, 4 mm), 1 mm), 2 mm);"), 48.0 * PI),
        ("add thicken(fill_surface(circle(10 mm)), -2 mm) at (9, 0, 0) mm;".into(), 50.0 * PI),
        ("add thicken(revolve_surface(line_3d((5, 0, 4) mm, (5, 0, 0) mm), Z, 90 deg), 1 mm);".into(), 11.0 * PI),
        (
            format!(
                "guide low = trim_surface(extrude_surface({quarter}, 20 mm), XY at (0, 0, 9) mm);
                add thicken(trim_surface(low, fill_surface(circle(40 mm)) at (0, 0, 5) mm, reverse: true), 1 mm);"
            ),
            21.0 * PI,
        ),
        (
            "add block(20 mm, 20 mm, 10 mm) at (0, 0, 5) mm;
            apply trim_by(extrude_surface(arc_angles((0, 0), 10 mm, -10 deg, 100 deg), 20 mm));"
                .into(),
            250.0 * PI,
        ),
    ];
    for (source, volume) in parts {
        assert_written(&format!("{source}\napply reflect(YZ);\napply scale(2);"), 8.0 * volume);
    }
}

#[test]
fn a_sketch_keeps_its_direction() {
    // The line starts the chain, so the arc is run through clockwise, and the wall grows inward.
    let hook = "draw line((-5, 10) mm, (0, 10) mm); draw arc_angles((0, 0), 10 mm, 0, 90 deg);";
    assert_written(&format!("sketch s {{ {hook} }}\nadd thicken(extrude_surface(s, 4 mm), 1 mm);"), 20.0 + 19.0 * PI);
}

#[test]
fn a_surface_in_several_places_is_written_once() {
    let source = "guide disc = fill_surface(circle(4 mm)) at (10, 0, 0) mm;
        add thicken(disc, 1 mm);
        add thicken(disc, 2 mm) at (3, 4, 5) mm turned 180 deg about X;
        add thicken(disc, 3 mm) at (0, 0, 20) mm;";
    assert_eq!(assert_written(source, 24.0 * PI).matches("<SURFACE_Create_Section>").count(), 1);
}

#[test]
fn blades_that_one_rim_trims_stay_a_pattern() {
    let source = "guide skin = fill_surface(rectangle(10 mm, 2 mm)) at (10, 0, 0) mm;
        add blade = thicken(skin, 1 mm) & cylinder(20 mm, 5 mm);
        apply circular_pattern(blade, Z, 4);";
    let inside_the_rim = 99.0_f64.sqrt() + 100.0 * 0.1_f64.asin() - 10.0;
    assert!(assert_written(source, 4.0 * inside_the_rim).contains("<angle_number>4</angle_number>"));
}

#[test]
fn the_side_of_a_bent_sweep_is_named_by_its_curve_of_the_path() {
    let source = "sketch route on XZ {
            draw up = line((0, 0), (0, 10) mm);
            draw bend = arc_angles((5, 10) mm, 5 mm, 90 deg, 180 deg);
            draw away = line((5, 15) mm, (25, 15) mm);
        }
        add tube = pipe(route, 4 mm);
        apply chamfer(tube.outside & tube.start, 0.5 mm);";
    let text = assert_written(source, 4.0 * PI * (30.0 + 2.5 * PI) - 0.25 * PI * (2.0 - 0.5 / 3.0));
    assert!(text.contains("tube,tube_sketch,outside,route,up,0,SweepFeature:0,0:0;0"), "{text}");
}

#[test]
fn an_unused_curve_starts_where_the_body_was() {
    let source = "add base = block(20 mm, 20 mm, 10 mm);
        guide stalk = line_3d(center(base.top), (10, 10, 30) mm);
        apply move((1, 2, 3) mm);";
    let folder = Folder::with("part.fdl", source);
    folder.run(&["export", "part.fdl", "-o", "copy.xml", "--format", "macro"]).ok();
    folder.run(&["import", "copy.xml", "-o", "copy.fdl"]).ok();
    assert!(folder.read("copy.fdl").contains("(10, 10, 10) mm"), "{}", folder.read("copy.fdl"));
}

#[test]
fn a_surface_that_a_face_cuts_is_refused_by_name() {
    let source = "add base = block(20 mm, 20 mm, 10 mm);
        guide low = trim_surface(extrude_surface(line((5, 5) mm, (9, 5) mm), 15 mm), base.top, reverse: true);
        add thicken(low, 1 mm);";
    let folder = Folder::with("part.fdl", source);
    for dialect in ["macro", "implicit"] {
        let ran = folder.run(&["export", "part.fdl", "-o", "copy.xml", "--format", dialect]);
        ran.fails(if dialect == "macro" { "`low` cannot be exported" } else { "has no `guide`" });
    }
}
