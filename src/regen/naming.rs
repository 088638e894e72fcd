//! The persistent name of a face: the feature that made it, its role there, and what it was made from.

use std::sync::Arc;

use crate::model::{Argument, Name, Reference};

#[derive(Clone, Debug, PartialEq)]
pub struct FaceName {
    pub feature: Name,
    pub role: &'static str,
    pub from: Lineage,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Lineage {
    Nothing,
    Curve {
        sketch: Name,
        curve: Name,
    },
    /// The face that a wall is behind, or the two that a blend is between.
    Faces(Vec<Names>),
}

/// All that a face answers to, oldest first. A merged face has the names of both.
pub type Names = Arc<[FaceName]>;

impl FaceName {
    pub fn new(feature: &Name, role: &'static str) -> Self {
        Self { feature: feature.clone(), role, from: Lineage::Nothing }
    }

    pub fn only(self) -> Names {
        Arc::new([self])
    }

    pub fn has_role(&self, role: &str) -> bool {
        self.role == role
            || matches!(
                (role, self.role),
                ("sides", "left" | "right" | "front" | "back" | "side") | ("inside", "behind")
            )
    }

    pub fn moved(&self, from: &Name, to: &Name) -> Self {
        let lineage = match &self.from {
            Lineage::Nothing => Lineage::Nothing,
            Lineage::Curve { sketch, curve } => {
                Lineage::Curve { sketch: sketch.moved(from, to), curve: curve.moved(from, to) }
            }
            Lineage::Faces(faces) => Lineage::Faces(faces.iter().map(|names| moved(names, from, to)).collect()),
        };
        Self { feature: self.feature.moved(from, to), role: self.role, from: lineage }
    }

    /// The most exact reference that a user could write for it, if its feature has a name.
    pub fn reference(&self) -> Option<Reference> {
        let of: Option<Vec<Argument>> = match &self.from {
            Lineage::Nothing => None,
            Lineage::Curve { curve, .. } if curve.is_made_up() => None,
            Lineage::Curve { sketch, curve } => {
                Some(vec![Reference::Curve { sketch: sketch.clone(), curve: curve.clone() }.into()])
            }
            Lineage::Faces(faces) => {
                faces.iter().map(|names| names.iter().find_map(Self::reference).map(Argument::from)).collect()
            }
        };
        let feature = Some(self.feature.clone()).filter(|feature| !feature.is_made_up())?;
        let role = match (&of, self.role) {
            (None, "between" | "faces") => {
                let operands = vec![Reference::Feature(feature).into()];
                return Some(Reference::Derived { by: crate::model::Derivation::Faces, operands });
            }
            (None, "behind") => "inside",
            (_, role) => role,
        };
        let role = if of.is_none() && matches!(self.from, Lineage::Curve { .. }) { "sides" } else { role };
        Some(Reference::Role { feature, role: role.into(), of: of.unwrap_or_default() })
    }
}

impl std::fmt::Display for FaceName {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}.{}", self.feature, self.role)?;
        match &self.from {
            Lineage::Nothing => Ok(()),
            Lineage::Curve { curve, .. } => write!(f, "({curve})"),
            Lineage::Faces(faces) => {
                let firsts: Vec<String> = faces.iter().filter_map(|names| names.first()).map(Self::to_string).collect();
                write!(f, "({})", firsts.join(", "))
            }
        }
    }
}

pub fn moved(names: &Names, from: &Name, to: &Name) -> Names {
    names.iter().map(|name| name.moved(from, to)).collect()
}

pub fn joined(first: &Names, second: &[FaceName]) -> Names {
    first.iter().chain(second.iter().filter(|name| !first.contains(name))).cloned().collect()
}
