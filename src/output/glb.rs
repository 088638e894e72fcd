//! Binary glTF 2.0, which is in metres with Y up.

use glam::{DAffine3, DMat3, DMat4, DVec3};
use serde_json::{Value, json};

use super::scene::{Part, Scene};
use crate::hash::Map;
use crate::model::Name;

const METRES_PER_MILLIMETRE: f64 = 1e-3;
/// Our Z becomes glTF's Y, and our front, -Y, its front, +Z.
const UPRIGHT: DMat3 = DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y);

/// The numbers that glTF takes from OpenGL.
const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// Each accessor has a view of its own, at the same position.
#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    fn add(&mut self, words: impl Iterator<Item = u32>, target: u32, mut accessor: Value) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(words.flat_map(u32::to_le_bytes));
        accessor["bufferView"] = self.views.len().into();
        self.views.push(
            json!({ "buffer": 0, "byteOffset": start, "byteLength": self.bytes.len() - start, "target": target }),
        );
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }

    fn add_vectors(&mut self, vectors: impl Iterator<Item = DVec3>) -> usize {
        let vectors: Vec<[f32; 3]> = vectors.map(|vector| vector.to_array().map(|value| value as f32)).collect();
        let extreme =
            |pick: fn(f32, f32) -> f32| [0, 1, 2].map(|axis| vectors.iter().map(|own| own[axis]).reduce(pick));
        let accessor = json!({
            "componentType": FLOAT, "type": "VEC3", "count": vectors.len(),
            "min": extreme(f32::min), "max": extreme(f32::max),
        });
        self.add(vectors.iter().flatten().map(|value| value.to_bits()), ARRAY_BUFFER, accessor)
    }

    fn add_mesh(&mut self, material: usize, Part { name, mesh, .. }: &Part) -> Value {
        let positions = self.add_vectors(mesh.positions.iter().map(|point| UPRIGHT * *point * METRES_PER_MILLIMETRE));
        let normals = self.add_vectors(mesh.normals.iter().map(|normal| (UPRIGHT * *normal).normalize_or(DVec3::Y)));
        let accessor = json!({ "componentType": UNSIGNED_INT, "type": "SCALAR", "count": mesh.triangles.len() * 3 });
        let corners = mesh.triangles.iter().flatten().map(|corner| *corner as u32);
        let indices = self.add(corners, ELEMENT_ARRAY_BUFFER, accessor);
        let attributes = json!({ "POSITION": positions, "NORMAL": normals });
        json!({ "name": name, "primitives": [{ "attributes": attributes, "indices": indices, "material": material }] })
    }
}

fn material(part: &Part) -> Value {
    let [red, green, blue] = part.color.map(|srgb| ((f64::from(srgb) / 255.0).powf(2.2) * 1e3).round() / 1e3);
    let surface = json!({ "baseColorFactor": [red, green, blue, 1.0], "metallicFactor": 0.1, "roughnessFactor": 0.5 });
    json!({ "name": part.name, "pbrMetallicRoughness": surface })
}

/// The root comes first. A sub-assembly is a node without a transform, so each part's is its whole placement.
fn nodes(scene: &Scene) -> Vec<Value> {
    let (mut nodes, mut known) = (vec![json!({ "name": scene.name })], Map::<Name, usize>::default());
    for placed in &scene.placed {
        let (mut node, mut path) = (0, Name::default());
        for segment in placed.name.as_str().split_terminator('.') {
            path = path.child(segment);
            node = *known.entry(path.clone()).or_insert_with(|| {
                let child = Value::from(nodes.len());
                match &mut nodes[node]["children"] {
                    Value::Array(children) => children.push(child),
                    none => *none = json!([child]),
                }
                nodes.push(json!({ "name": segment }));
                nodes.len() - 1
            });
        }
        nodes[node]["mesh"] = placed.part.into();
        if placed.frame != DAffine3::IDENTITY {
            let turn = UPRIGHT * placed.frame.matrix3 * UPRIGHT.transpose();
            let shift = UPRIGHT * placed.frame.translation * METRES_PER_MILLIMETRE;
            nodes[node]["matrix"] = json!(DMat4::from(DAffine3::from_mat3_translation(turn, shift)).to_cols_array());
        }
    }
    nodes
}

pub fn binary(scene: &Scene) -> Vec<u8> {
    let mut buffer = Buffer::default();
    let meshes: Value = scene.parts.iter().enumerate().map(|(index, part)| buffer.add_mesh(index, part)).collect();
    let document = json!({
        "asset": { "version": "2.0", "generator": "feadel" },
        "scene": 0, "scenes": [{ "name": scene.name, "nodes": [0] }], "nodes": nodes(scene),
        "meshes": meshes, "materials": scene.parts.iter().map(material).collect::<Value>(),
        "accessors": buffer.accessors, "bufferViews": buffer.views, "buffers": [{ "byteLength": buffer.bytes.len() }],
    });
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let word = |number: usize| (number as u32).to_le_bytes();
    let chunks = [&word(text.len())[..], b"JSON", &text, &word(buffer.bytes.len()), b"BIN\0", &buffer.bytes].concat();
    [&b"glTF"[..], &word(2), &word(12 + chunks.len()), &chunks].concat()
}
