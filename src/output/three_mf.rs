//! 3MF, in millimetres: one object for each part, and one build item for each place where it stands.

use std::io::{Cursor, Write};

use glam::DAffine3;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::encoding_failed;
use super::scene::{Part, Placed, Scene};
use super::welded::Welded;
use crate::diagnostic::Result;
use crate::exchange::xml::Element;
use crate::units::rounded;

const MODEL_PATH: &str = "3D/3dmodel.model";

fn object((index, part): (usize, &Part)) -> Result<Element> {
    let mesh = Welded::new(&part.mesh)?;
    let vertex = |[x, y, z]: &[f32; 3]| Element::new("vertex").with("x", x).with("y", y).with("z", z);
    let triangle = |[a, b, c]: &[usize; 3]| Element::new("triangle").with("v1", a).with("v2", b).with("v3", c);
    let mesh = Element::new("mesh").holding([
        Element::new("vertices").holding(mesh.positions.iter().map(vertex)),
        Element::new("triangles").holding(mesh.triangles.iter().map(triangle)),
    ]);
    Ok(Element::new("object").with("id", index + 1).with("type", "model").with("name", &part.name).holding([mesh]))
}

fn item(placed: &Placed) -> Element {
    let transform = placed.frame.to_cols_array().map(|value| rounded(value, 12)).join(" ");
    Element::new("item")
        .with("objectid", placed.part + 1)
        .with_some("transform", (placed.frame != DAffine3::IDENTITY).then_some(transform))
        .with_some("partnumber", Some(placed.name.as_str()).filter(|name| !name.is_empty()))
}

fn model(scene: &Scene) -> Result<Element> {
    let metadata = |name, text: &str| Element::new("metadata").with("name", name).with_text(text);
    let objects = scene.parts.iter().enumerate().map(object).collect::<Result<Vec<_>>>()?;
    let model = Element::new("model").with("xmlns", "http://schemas.microsoft.com/3dmanufacturing/core/2015/02");
    Ok(model.with("unit", "millimeter").holding([
        metadata("Title", &scene.name),
        metadata("Application", "feadel"),
        Element::new("resources").holding(objects),
        Element::new("build").holding(scene.placed.iter().map(item)),
    ]))
}

pub fn package(scene: &Scene) -> Result<Vec<u8>> {
    let content_type = |extension, kind| Element::new("Default").with("Extension", extension).with("ContentType", kind);
    let types = Element::new("Types").with("xmlns", "http://schemas.openxmlformats.org/package/2006/content-types");
    let types = types.holding([
        content_type("rels", "application/vnd.openxmlformats-package.relationships+xml"),
        content_type("model", "application/vnd.ms-package.3dmanufacturing-3dmodel+xml"),
    ]);
    let start = Element::new("Relationship")
        .with("Id", "model")
        .with("Target", format!("/{MODEL_PATH}"))
        .with("Type", "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel");
    let relationships = Element::new("Relationships")
        .with("xmlns", "http://schemas.openxmlformats.org/package/2006/relationships")
        .holding([start]);
    let options = SimpleFileOptions::default().last_modified_time(zip::DateTime::default());
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, root) in [("[Content_Types].xml", types), ("_rels/.rels", relationships), (MODEL_PATH, model(scene)?)] {
        archive.start_file(path, options).map_err(encoding_failed)?;
        archive.write_all(root.to_document().as_bytes()).map_err(encoding_failed)?;
    }
    Ok(archive.finish().map_err(encoding_failed)?.into_inner())
}
