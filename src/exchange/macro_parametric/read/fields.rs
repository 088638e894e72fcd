//! The children of a command, by name.

use std::cell::RefCell;

use glam::{DVec2, DVec3};

use crate::diagnostic::Result;
use crate::exchange::xml::Element;

/// Children that have no part in the shape, or have none with some values of the others.
const IDLE: &str = "result_object_name type_edit picking_point own_rotation_direction propagation chamfer_type \
    start_condition end_condition column_direction column_spacing row_direction row_spacing radial_spacing ruled";

/// With the names of the children that have been asked for.
#[derive(Clone, Copy)]
pub struct Command<'x>(pub &'x Element, pub &'x RefCell<Vec<&'x str>>);

/// A sketch may leave out the third coordinate.
pub fn coordinates(vector: &Element) -> Result<DVec3> {
    match vector.named("coordinates").map(|child| child.number(&child.text)).collect::<Result<Vec<_>>>()?[..] {
        [x, y] => Ok(DVec3::new(x, y, 0.0)),
        [x, y, z] => Ok(DVec3::new(x, y, z)),
        _ => Err(vector.fault(format!("<{}> does not hold three <coordinates>", vector.name), "give x, y and z")),
    }
}

impl<'x> Command<'x> {
    pub fn has(self, name: &str) -> bool {
        self.child(name).is_ok()
    }

    pub fn child(self, name: &str) -> Result<&'x Element> {
        let twin = match name {
            "center_point" => "center_position",
            "center_position" => "center_point",
            _ => name,
        };
        let child = self.0.need_child(name).or_else(|error| self.0.child(twin).ok_or(error));
        child.inspect(|child| self.1.borrow_mut().push(&child.name))
    }

    /// The first child that nothing has asked for. The next command starts afresh.
    pub fn unread(self) -> Option<&'x Element> {
        let asked = self.1.take();
        let is_known = |name: &str| asked.contains(&name) || IDLE.split_whitespace().any(|idle| idle == name);
        self.0.children.iter().find(|child| !is_known(&child.name))
    }

    pub fn text(self, name: &str) -> Result<&'x str> {
        let child = self.child(name)?;
        Some(child.text.trim())
            .filter(|text| !text.is_empty())
            .ok_or_else(|| child.fault(format!("<{name}> is empty"), "fill it in"))
    }

    pub fn name(self) -> Result<&'x str> {
        self.text("result_object_name")
    }

    pub fn number(self, name: &str) -> Result<f64> {
        self.child(name).and_then(|child| child.number(&child.text))
    }

    pub fn count(self, name: &str) -> Result<usize> {
        let (count, most) = (self.number(name)?, crate::limits::PATTERN_COPIES);
        match count.fract() == 0.0 && (1.0..=most as f64).contains(&count) {
            true => Ok(count as usize),
            false => Err(self.child(name)?.fault(format!("<{name}> is not a count"), &format!("use 1 to {most}"))),
        }
    }

    pub fn flag(self, name: &str) -> Result<bool> {
        self.child(name).and_then(|child| child.truth(&child.text))
    }

    pub fn vector(self, name: &str) -> Result<DVec3> {
        coordinates(self.child(name)?)
    }

    pub fn point(self, name: &str) -> Result<DVec2> {
        self.vector(name).map(DVec3::truncate)
    }

    pub fn vectors(self, name: &'x str) -> Result<Vec<DVec3>> {
        self.child(name)?;
        self.0.named(name).map(coordinates).collect()
    }

    pub fn points(self, name: &'x str) -> Result<Vec<DVec2>> {
        Ok(self.vectors(name)?.into_iter().map(DVec3::truncate).collect())
    }

    pub fn numbers(self, name: &'x str) -> Result<Vec<f64>> {
        self.child(name)?;
        self.0.named(name).map(|child| child.number(&child.text)).collect()
    }

    pub fn direction(self, name: &str) -> Result<DVec3> {
        let child = self.child(name)?;
        coordinates(child)?
            .try_normalize()
            .ok_or_else(|| child.fault(format!("<{name}> has no length"), "give a direction"))
    }
}
