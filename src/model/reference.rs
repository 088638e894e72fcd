//! References: how a feature names the faces, edges, curves and datums that it works on.

use std::sync::Arc;

use super::{Argument, Name, Placement};

#[derive(Clone, Debug)]
pub enum Reference {
    /// Everything built so far.
    Body,
    Standard(Standard),
    /// A feature or a sketch.
    Feature(Name),
    /// A curve of a sketch, or a group of them such as a rectangle.
    Curve {
        sketch: Name,
        curve: Name,
    },
    /// The faces that a feature made in one role: `base.top`, `pad.side(outline.tip)`.
    Role {
        feature: Name,
        role: Arc<str>,
        of: Vec<Argument>,
    },
    Derived {
        by: Derivation,
        operands: Vec<Argument>,
    },
    Placed {
        plane: Argument,
        placement: Placement,
    },
    /// From an exchange file that has no usable name for it: a point on each thing that it matched for the sender.
    Located {
        entity: Entity,
        points: Vec<[f64; 3]>,
        tolerance: f64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entity {
    Face,
    Edge,
    Vertex,
}

impl Entity {
    pub const ALL: [Self; 3] = [Self::Face, Self::Edge, Self::Vertex];

    pub fn name(self) -> &'static str {
        match self {
            Self::Face => "face",
            Self::Edge => "edge",
            Self::Vertex => "vertex",
        }
    }
}

/// An axis or a plane of the current frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    X,
    Y,
    Z,
    Xy,
    Yz,
    Xz,
}

impl Standard {
    pub const ALL: [Self; 6] = [Self::X, Self::Y, Self::Z, Self::Xy, Self::Yz, Self::Xz];

    pub fn name(self) -> &'static str {
        ["X", "Y", "Z", "XY", "YZ", "XZ"][self as usize]
    }

    pub fn find(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|standard| standard.name() == name)
    }
}

/// How a derivation is written in source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Property,
    Method,
    Function,
    Infix(&'static str),
    Negation,
}

macro_rules! derivations {
    ($($name:ident = $text:literal, $form:expr, $arity:literal, $selects:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Derivation { $($name,)* }

        impl Derivation {
            pub fn name(self) -> &'static str {
                match self { $(Self::$name => $text,)* }
            }

            pub fn form(self) -> Form {
                use Form::*;
                match self { $(Self::$name => $form,)* }
            }

            pub fn arity(self) -> usize {
                match self { $(Self::$name => $arity,)* }
            }

            /// Whether it gives faces, edges or vertices, and not a datum.
            pub fn selects(self) -> bool {
                match self { $(Self::$name => $selects,)* }
            }

            pub fn find(name: &str) -> Option<Self> {
                match name { $($text => Some(Self::$name),)* _ => None }
            }
        }
    };
}

derivations! {
    Faces = "faces", Property, 1, true;
    Edges = "edges", Property, 1, true;
    Vertices = "vertices", Property, 1, true;
    Convex = "convex", Property, 1, true;
    Concave = "concave", Property, 1, true;
    Parallel = "parallel", Method, 2, true;
    Facing = "facing", Method, 2, true;
    Near = "near", Method, 2, true;
    Piece = "piece", Method, 2, true;
    Farthest = "farthest", Method, 2, true;
    Union = "union", Infix("+"), 2, true;
    Difference = "difference", Infix("-"), 2, true;
    Shared = "shared", Infix("&"), 2, true;
    FaceNear = "face_near", Function, 1, true;
    EdgeNear = "edge_near", Function, 1, true;
    VertexNear = "vertex_near", Function, 1, true;
    Reversed = "reversed", Negation, 1, false;
    Plane = "plane", Function, 2, false;
    PlaneThrough = "plane_through", Function, 3, false;
    Midplane = "midplane", Function, 2, false;
    Frame = "frame", Function, 3, false;
    Axis = "axis", Function, 2, false;
    AxisThrough = "axis_through", Function, 2, false;
    AxisBetween = "axis_between", Function, 2, false;
    Center = "center", Function, 1, false;
    Piercing = "piercing", Function, 2, false;
    Within = "within", Function, 2, false;
}

impl Reference {
    /// Whether it stands for faces, edges or vertices of the solid.
    pub fn selects(&self) -> bool {
        match self {
            Self::Role { .. } | Self::Located { .. } => true,
            Self::Derived { by, .. } => by.selects(),
            _ => false,
        }
    }

    pub fn operands(&self) -> Vec<&Argument> {
        match self {
            Self::Body | Self::Standard(_) | Self::Feature(_) | Self::Curve { .. } | Self::Located { .. } => Vec::new(),
            Self::Role { of: operands, .. } | Self::Derived { operands, .. } => operands.iter().collect(),
            Self::Placed { plane, placement } => [plane].into_iter().chain(placement.arguments()).collect(),
        }
    }

    /// The feature or sketch that it names itself, apart from its operands.
    pub fn feature(&self) -> Option<&Name> {
        match self {
            Self::Feature(name) | Self::Role { feature: name, .. } | Self::Curve { sketch: name, .. } => Some(name),
            _ => None,
        }
    }

    /// The same reference in a copy of the feature `from` that is called `to`.
    pub fn moved(&self, from: &Name, to: &Name) -> Self {
        let all = |operands: &[Argument]| operands.iter().map(|operand| operand.moved(from, to)).collect();
        match self {
            Self::Body | Self::Standard(_) | Self::Located { .. } => self.clone(),
            Self::Feature(name) => Self::Feature(name.moved(from, to)),
            Self::Curve { sketch, curve } => {
                Self::Curve { sketch: sketch.moved(from, to), curve: curve.moved(from, to) }
            }
            Self::Role { feature, role, of } => {
                Self::Role { feature: feature.moved(from, to), role: role.clone(), of: all(of) }
            }
            Self::Derived { by, operands } => Self::Derived { by: *by, operands: all(operands) },
            Self::Placed { plane, placement } => {
                Self::Placed { plane: plane.moved(from, to), placement: placement.moved(from, to) }
            }
        }
    }
}
