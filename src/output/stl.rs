//! Binary STL, in millimetres.

use glam::DVec3;

use super::welded::Welded;

pub fn binary(mesh: &Welded, name: &str) -> Vec<u8> {
    // A header that began with "solid" would be taken for ASCII STL.
    let title = format!("feadel, mm: {name}");
    let mut bytes = title.as_bytes()[..title.floor_char_boundary(80)].to_vec();
    bytes.resize(80, b' ');
    bytes.extend((mesh.triangles.len() as u32).to_le_bytes());
    for triangle in &mesh.triangles {
        let corners = triangle.map(|corner| mesh.positions[corner]);
        let [a, b, c] = corners.map(|corner| DVec3::from_array(corner.map(f64::from)));
        let normal = (b - a).cross(c - a).normalize_or_zero().to_array().map(|part| part as f32);
        bytes.extend([normal].iter().chain(&corners).flatten().flat_map(|value| value.to_le_bytes()));
        bytes.extend([0, 0]);
    }
    bytes
}
