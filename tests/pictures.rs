//! PNG, SVG, 3MF and GLB, read back and compared with values worked out by hand.

mod common;

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::io::{Cursor, Read};

use common::Folder;
use glam::{DMat4, DVec2, DVec3};
use quick_xml::events::Event;
use serde_json::Value;

/// 60 by 40 by 10, with a blind hole of 12 by 6 from the top at (20, 15).
const PLATE: &str = "add base = block(60 mm, 40 mm, 10 mm); apply hole(12 mm, depth: 6 mm) on base.top at (20, 15) mm;";
const PLATE_VOLUME: f64 = 60.0 * 40.0 * 10.0 - PI * 36.0 * 6.0;

fn built(source: &str, extension: &str) -> Vec<u8> {
    let (folder, output) = (Folder::with("part.fdl", source), format!("part.{extension}"));
    folder.run(&["build", "part.fdl", "-o", &output]).ok();
    std::fs::read(folder.path(&output)).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "found {found}, expected {expected}");
}

#[derive(Default)]
struct Tag {
    name: String,
    attributes: BTreeMap<String, String>,
    text: String,
    /// The `id` of the last group that began.
    group: String,
}

impl Tag {
    fn number(&self, attribute: &str) -> f64 {
        self.attributes[attribute].parse().unwrap()
    }
}

fn tags(document: &[u8]) -> Vec<Tag> {
    let text = std::str::from_utf8(document).unwrap();
    let (mut reader, mut tags, mut group) = (quick_xml::Reader::from_str(text), Vec::<Tag>::new(), String::new());
    let plain = |escaped: &str| quick_xml::escape::unescape(escaped).unwrap().into_owned();
    loop {
        let start = reader.buffer_position() as usize;
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                let attributes = tag.attributes().map(Result::unwrap);
                let attributes: BTreeMap<String, String> =
                    attributes.map(|own| (own.key.into_inner().into(), plain(&own.value))).collect();
                let name: String = tag.name().into_inner().into();
                if name == "g" {
                    group = attributes["id"].clone();
                }
                tags.push(Tag { name, attributes, group: group.clone(), ..Tag::default() });
            }
            Event::Text(_) | Event::GeneralRef(_) => {
                let content = plain(text[start..reader.buffer_position() as usize].trim_start_matches('\n'));
                tags.last_mut().into_iter().for_each(|tag| tag.text += &content);
            }
            Event::Eof => return tags,
            _ => {}
        }
    }
}

struct Drawing(Vec<Tag>);

impl Drawing {
    fn of(source: &str) -> Self {
        Self(tags(&built(source, "svg")))
    }

    fn texts(&self, group: &str) -> Vec<&str> {
        self.0.iter().filter(|tag| tag.name == "text" && tag.group == group).map(|tag| tag.text.trim()).collect()
    }

    /// In the part's millimetres, by the scale that the title block states, with Y up.
    fn lines(&self, view: &str, class: &str) -> Vec<[DVec2; 2]> {
        let (paper, real) = self.texts("frame")[2].split_once(':').unwrap();
        let scale = paper.parse::<f64>().unwrap() / real.parse::<f64>().unwrap();
        let point = |text: &str| {
            let (x, y) = text.split_once(',').unwrap();
            DVec2::new(x.parse().unwrap(), -y.parse::<f64>().unwrap()) / scale
        };
        let is_wanted = |tag: &&Tag| tag.group == view && tag.attributes.get("class").is_some_and(|own| own == class);
        let chains = self.0.iter().filter(is_wanted).flat_map(|tag| tag.attributes["d"].split('M').skip(1));
        chains
            .flat_map(|chain| chain.split(' ').map(point).zip(chain.split(' ').skip(1).map(point)).map(Into::into))
            .collect()
    }

    fn length(&self, view: &str, class: &str) -> f64 {
        self.lines(view, class).iter().map(|[start, end]| start.distance(*end)).sum()
    }

    /// The least and greatest corners of the hidden lines, from the bottom left of the visible ones.
    fn hidden_extent(&self, view: &str) -> [DVec2; 2] {
        let points = |class| self.lines(view, class).into_iter().flatten();
        let origin = points("visible").reduce(DVec2::min).unwrap();
        [DVec2::min, DVec2::max].map(|pick| points("hidden").reduce(pick).unwrap() - origin)
    }
}

#[test]
fn a_drawing_has_four_views_hidden_lines_and_dimensions() {
    let drawing = Drawing::of(PLATE);
    assert_eq!(["size-x", "size-y", "size-z"].map(|group| drawing.texts(group)), [["60"], ["40"], ["10"]]);
    // Each line is drawn once, though the back edges lie behind the front ones.
    assert_near(drawing.length("front", "visible"), 2.0 * (60.0 + 10.0), 0.05);
    assert_near(drawing.length("right", "visible"), 2.0 * (40.0 + 10.0), 0.05);
    assert_near(drawing.length("top", "visible"), 2.0 * (60.0 + 40.0) + PI * 12.0, 0.1);
    assert_eq!(drawing.lines("top", "hidden").len() + drawing.lines("isometric", "hidden").len(), 0);
    for (view, center) in [("front", 20.0), ("right", 15.0)] {
        assert_near(drawing.length(view, "hidden"), 6.0 + 12.0 + 6.0, 0.1);
        let [least, greatest] = drawing.hidden_extent(view);
        assert!(least.abs_diff_eq(DVec2::new(center - 6.0, 4.0), 0.05), "{view}: {least}");
        assert!(greatest.abs_diff_eq(DVec2::new(center + 6.0, 10.0), 0.05), "{view}: {greatest}");
    }
    assert!(!drawing.lines("isometric", "visible").is_empty());
}

#[test]
fn round_faces_have_silhouettes_and_no_seams() {
    let ball = Drawing::of("add sphere(30 mm);");
    for view in ["front", "top", "right"] {
        assert_near(ball.length(view, "visible"), PI * 30.0, 0.3);
        assert_near(ball.length(view, "hidden") + ball.length(view, "smooth"), 0.0, 0.0);
    }
    let cone = Drawing::of("add cone(30 mm, 0 mm, 20 mm);");
    for view in ["front", "right"] {
        assert_near(cone.length(view, "visible"), 30.0 + 2.0 * 25.0, 0.2);
    }
    assert_near(cone.length("top", "visible"), PI * 30.0, 0.2);
}

#[test]
fn an_edge_is_hidden_only_where_something_covers_it() {
    // The post hides 10 mm of the top edge of the wall behind it, and its foot is level with the wall's.
    let drawing = Drawing::of("add block(50 mm, 5 mm, 20 mm); add cylinder(10 mm, 30 mm) at (25, -10) mm;");
    assert_near(drawing.length("front", "hidden"), 10.0, 0.1);
    assert_near(drawing.length("front", "visible"), 50.0 + 40.0 + 2.0 * 20.0 + 2.0 * 30.0 + 10.0, 0.2);
}

#[test]
fn parts_of_any_size_and_place_stay_on_the_sheet() {
    for source in [
        "add block(0.2 mm, 0.1 mm, 0.05 mm);",
        "add block(6 m, 20 mm, 1 mm);",
        "add cylinder(4 mm, 300 mm) at (900, 0) mm;",
    ] {
        let drawing = Drawing::of(source);
        for tag in drawing.0.iter().filter(|tag| tag.name == "path") {
            let numbers: Vec<f64> =
                tag.attributes["d"].split(['M', ' ', ',']).skip(1).map(|own| own.parse().unwrap()).collect();
            let is_inside = |xy: &[f64]| (8.0..=289.0).contains(&xy[0]) && (8.0..=202.0).contains(&xy[1]);
            assert!(numbers.chunks(2).all(is_inside), "{source}: {}", tag.group);
        }
        assert!(
            ["front", "top", "right", "isometric"].iter().all(|view| drawing.length(view, "visible") > 0.0),
            "{source}"
        );
    }
}

fn pixels(png: &[u8]) -> Vec<[u8; 3]> {
    let mut reader = png::Decoder::new(Cursor::new(png)).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    assert_eq!((frame.width, frame.height, frame.color_type), (1280, 960, png::ColorType::Rgb));
    bytes.as_chunks().0.to_vec()
}

#[test]
fn a_picture_of_a_ball_is_a_shaded_disc_with_a_smooth_dark_rim() {
    let pixels = pixels(&built("add sphere(30 mm);", "png"));
    let (radius, grey) = (960.0 * 0.88 / 2.0, |pixel: &[u8; 3]| pixel[1]);
    let painted = pixels.iter().filter(|pixel| **pixel != [255; 3]).count();
    assert_near(painted as f64, PI * radius * radius, 0.01 * PI * radius * radius);
    let ring = |distance: f64, degrees: u32| {
        let at = DVec2::new(640.0, 480.0) + DVec2::from_angle(f64::from(degrees).to_radians()) * distance;
        grey(&pixels[at.y as usize * 1280 + at.x as usize])
    };
    for degrees in 0..360 {
        let darkest = (-8..8).map(|step| ring(radius + f64::from(step) / 4.0, degrees)).min().unwrap();
        assert!(darkest + 15 < ring(radius - 4.0, degrees), "a gap at {degrees}");
        assert!(ring(radius * 0.8, degrees) > 80, "a line inside at {degrees}");
    }
    assert!(ring(radius * 0.6, 225) > ring(radius * 0.6, 45) + 40, "the light comes from the top left");
    let levels: std::collections::BTreeSet<u8> = (0..360).map(|degrees| ring(radius + 1.0, degrees)).collect();
    assert!(levels.len() > 50, "the rim is jagged");
}

/// The volume of a mesh, which must be closed.
fn volume(points: &[DVec3], triangles: &[[usize; 3]]) -> f64 {
    let mut balance = BTreeMap::<[[i64; 3]; 2], i32>::new();
    let unit = points.iter().map(|point| point.abs().max_element()).fold(0.0, f64::max) * 1.234e-7;
    for [from, to] in triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]) {
        let [from, to] = [from, to].map(|end| points[end].to_array().map(|value| (value / unit).round() as i64));
        *balance.entry([from.min(to), from.max(to)]).or_default() += from.cmp(&to) as i32;
    }
    assert!(balance.values().all(|uses| *uses == 0), "the mesh is open");
    triangles.iter().map(|&[a, b, c]| points[a].dot(points[b].cross(points[c])) / 6.0).sum()
}

fn unzipped(package: &[u8], path: &str) -> Vec<Tag> {
    let mut bytes = Vec::new();
    zip::ZipArchive::new(Cursor::new(package)).unwrap().by_name(path).unwrap().read_to_end(&mut bytes).unwrap();
    tags(&bytes)
}

fn mesh_of(model: &[Tag]) -> (Vec<DVec3>, Vec<[usize; 3]>) {
    let all = |name: &'static str, attributes: [&'static str; 3]| {
        model.iter().filter(move |tag| tag.name == name).map(move |tag| attributes.map(|own| tag.number(own)))
    };
    let triangles = all("triangle", ["v1", "v2", "v3"]).map(|corners| corners.map(|corner| corner as usize));
    (all("vertex", ["x", "y", "z"]).map(DVec3::from_array).collect(), triangles.collect())
}

#[test]
fn a_3mf_package_holds_a_closed_mesh_in_millimetres() {
    let package = built(PLATE, "3mf");
    assert_eq!(unzipped(&package, "[Content_Types].xml").len(), 3);
    let model = unzipped(&package, &unzipped(&package, "_rels/.rels")[1].attributes["Target"][1..]);
    assert_eq!(model[0].attributes["unit"], "millimeter");
    let (points, triangles) = mesh_of(&model);
    assert_near(volume(&points, &triangles), PLATE_VOLUME, PI * 12.0 * 6.0 * 0.02);
    // Euler's formula for a solid with no hole through it holds only if faces share their vertices.
    assert_eq!(points.len(), triangles.len() / 2 + 2);
}

#[test]
fn flat_faces_with_many_holes_are_meshed_closed_and_without_overlap() {
    // The walls of the angle meet at an edge, a rib splits one into two faces of one plane, and all is tilted.
    let source = "feature Angle {
        add block(100 mm, 50 mm, 2 mm);
        add block(100 mm, 2 mm, 50 mm);
        add block(2 mm, 48 mm, 3 mm) at (49, 2, 2) mm;
        for i in 0..10 { for j in 0..3 {
            cut cylinder(4 mm, 2 mm) at (5 mm + i * 10 mm, 15 mm + j * 10 mm);
            cut block(4 mm, 2 mm, 4 mm) at (3 mm + i * 10 mm, 0 mm, 15 mm + j * 10 mm);
        } }
    }
    add Angle() turned 25 deg about X;";
    let folder = Folder::with("part.fdl", source);
    let exact_area = folder.report(&["build", "part.fdl", "-o", "part.3mf", "--tolerance", "0.005mm"])["area"].as_f64();
    let (points, triangles) = mesh_of(&unzipped(&std::fs::read(folder.path("part.3mf")).unwrap(), "3D/3dmodel.model"));
    let expected = 100.0 * 2.0 * (50.0 + 48.0) + 2.0 * 48.0 * 3.0 - 30.0 * 2.0 * (PI * 4.0 + 16.0);
    assert_near(volume(&points, &triangles), expected, 30.0 * PI * 4.0 * 2.0 * 0.005);
    let area = triangles.iter().map(|&[a, b, c]| (points[b] - points[a]).cross(points[c] - points[a]).length() / 2.0);
    assert_near(area.sum(), exact_area.unwrap(), 3.0);
}

struct Glb {
    json: Value,
    binary: Vec<u8>,
}

impl Glb {
    fn of(source: &str) -> Self {
        let bytes = built(source, "glb");
        let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
        assert_eq!((&bytes[..4], word(4), word(8), word(12) % 4), (&b"glTF"[..], 2, bytes.len(), 0));
        Self { json: serde_json::from_slice(&bytes[20..][..word(12)]).unwrap(), binary: bytes[28 + word(12)..].into() }
    }

    fn triples(&self, accessor: &Value) -> impl Iterator<Item = [[u8; 4]; 3]> {
        let number = |value: &Value| value.as_u64().unwrap() as usize;
        let view = &self.json["bufferViews"][number(&self.json["accessors"][number(accessor)]["bufferView"])];
        let words = self.binary[number(&view["byteOffset"])..][..number(&view["byteLength"])].as_chunks::<4>().0;
        words.as_chunks::<3>().0.iter().copied()
    }

    /// Where the node puts its mesh.
    fn points(&self, node: &Value) -> Vec<DVec3> {
        let matrix =
            serde_json::from_value(node["matrix"].clone()).map_or(DMat4::IDENTITY, |own| DMat4::from_cols_array(&own));
        let primitive = &self.json["meshes"][node["mesh"].as_u64().unwrap() as usize]["primitives"][0];
        let points = self
            .triples(&primitive["attributes"]["POSITION"])
            .map(|xyz| xyz.map(|word| f32::from_le_bytes(word).into()));
        points.map(|point| matrix.transform_point3(DVec3::from_array(point))).collect()
    }

    #[track_caller]
    fn assert_bounds(&self, node: &Value, expected: [[f64; 3]; 2]) {
        let found = [DVec3::min, DVec3::max].map(|pick| self.points(node).into_iter().reduce(pick).unwrap());
        assert!((0..2).all(|end| found[end].abs_diff_eq(expected[end].into(), 1e-7)), "{found:?}");
    }
}

#[test]
fn a_glb_is_in_metres_with_y_up() {
    let glb = Glb::of(PLATE);
    let root = &glb.json["nodes"][0];
    glb.assert_bounds(root, [[0.0, 0.0, -0.04], [0.06, 0.01, 0.0]]);
    let triangles = glb.triples(&glb.json["meshes"][0]["primitives"][0]["indices"]);
    let triangles: Vec<[usize; 3]> = triangles.map(|abc| abc.map(|word| u32::from_le_bytes(word) as usize)).collect();
    assert_near(volume(&glb.points(root), &triangles) * 1e9, PLATE_VOLUME, PI * 12.0 * 6.0 * 0.02);
}

const ASSEMBLY: &str = "part Slab { add block(40 mm, 30 mm, 5 mm); }
    part Post { add block(2 mm, 4 mm, 20 mm); }
    assembly Pair { place near = Post(); place far = Post() at (10, 0, 0) mm turned 90 deg; }
    assembly Stand { place base = Slab(); place pair = Pair() at (20, 10, 5) mm; }";

#[test]
fn an_assembly_keeps_its_hierarchy_and_shares_meshes() {
    let glb = Glb::of(ASSEMBLY);
    let child = |node: &Value, name: &str| {
        let children = node["children"].as_array().unwrap().iter();
        children
            .map(|index| &glb.json["nodes"][index.as_u64().unwrap() as usize])
            .find(|own| own["name"] == name)
            .unwrap()
    };
    let pair = child(&glb.json["nodes"][0], "pair");
    assert_eq!(glb.json["meshes"].as_array().unwrap().len(), 2);
    assert_eq!(child(pair, "near")["mesh"], child(pair, "far")["mesh"]);
    glb.assert_bounds(child(pair, "far"), [[0.026, 0.005, -0.012], [0.03, 0.025, -0.01]]);

    let model = unzipped(&built(ASSEMBLY, "3mf"), "3D/3dmodel.model");
    assert_eq!(model.iter().filter(|tag| tag.name == "object").count(), 2);
    let far = model.iter().find(|tag| tag.attributes.get("partnumber").is_some_and(|name| name == "pair.far")).unwrap();
    assert_eq!(far.attributes["transform"], "0 1 0 -1 0 0 0 0 1 30 10 5");

    let pixels = pixels(&built(ASSEMBLY, "png"));
    assert!(pixels.iter().filter(|[red, _, blue]| blue.saturating_sub(*red) > 25).count() > 50_000, "the slab is blue");
    assert!(
        pixels.iter().filter(|[_, green, blue]| green.saturating_sub(*blue) > 15).count() > 10_000,
        "the posts are green"
    );
}

#[test]
fn names_stay_text_and_every_run_gives_the_same_bytes() {
    let name = if cfg!(windows) { "a&amp;'b" } else { "<b x=\"1\">&amp;" };
    let (file, formats) = (format!("{name}.fdl"), ["svg", "3mf", "glb", "png"]);
    let folder = Folder::with(&file, PLATE);
    let [first, second] = [(); 2].map(|()| {
        folder.run(&["build", &file, "-o", "out.svg", "-o", "out.3mf", "-o", "out.glb", "-o", "out.png"]).ok();
        formats.map(|format| std::fs::read(folder.path(&format!("out.{format}"))).unwrap())
    });
    assert!(first == second);
    assert_eq!(Drawing(tags(&first[0])).texts("frame")[0], name);
    let model = unzipped(&first[1], "3D/3dmodel.model");
    assert_eq!(model.iter().find(|tag| tag.name == "object").unwrap().attributes["name"], name);
}
