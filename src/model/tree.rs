//! The feature tree.

use std::sync::Arc;

use super::{Derivation, Name, ParameterId, Reference, Scalar, SketchCurve, Sort};
use crate::diagnostic::{Origin, Span};
use crate::units::Dimension;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Unite,
    Subtract,
    Intersect,
    /// Also the operation of sketches and measurements, which leave the solid as it is.
    Modify,
    /// Puts a part into an assembly.
    Place,
    Mate,
    /// Makes a surface or a curve in space, for later features.
    Guide,
}

impl Operation {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Unite => "add",
            Self::Subtract => "cut",
            Self::Intersect => "intersect",
            Self::Modify => "apply",
            Self::Place => "place",
            Self::Mate => "mate",
            Self::Guide => "guide",
        }
    }
}

#[derive(Clone, Debug)]
pub struct Step {
    pub operation: Operation,
    pub suppressed: bool,
    pub node: Node,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub name: Name,
    /// Outermost first: each is relative to the frame that the one before gives.
    pub placements: Vec<Placement>,
    pub content: Content,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Content {
    Builtin {
        kind: Arc<str>,
        arguments: Vec<NamedArgument>,
    },
    /// An instance of a user-defined feature, or, without a definition, a solid expression.
    Group {
        definition: Option<Arc<str>>,
        arguments: Vec<NamedArgument>,
        /// Its `out` values that are numbers, points or text.
        outputs: Vec<NamedArgument>,
        steps: Vec<Step>,
    },
    Sketch {
        curves: Vec<SketchCurve>,
    },
    Measurement {
        measure: Measure,
        operands: Vec<Argument>,
        results: Vec<ParameterId>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Volume,
    Area,
    Length,
    Distance,
    /// The least x, y and z, then the greatest.
    Bounds,
}

impl Measure {
    pub fn name(self) -> &'static str {
        ["volume", "area", "length", "distance", "bounds"][self as usize]
    }

    pub fn find(name: &str) -> Option<Self> {
        [Self::Volume, Self::Area, Self::Length, Self::Distance, Self::Bounds].into_iter().find(|m| m.name() == name)
    }

    /// The name and sort of each result, as a path from the measurement.
    pub fn results(self) -> Vec<(&'static str, Sort)> {
        match self {
            Self::Volume => vec![("", Sort::Quantity(Dimension::VOLUME))],
            Self::Area => vec![("", Sort::Quantity(Dimension::AREA))],
            Self::Length | Self::Distance => vec![("", Sort::LENGTH)],
            Self::Bounds => {
                [".min.x", ".min.y", ".min.z", ".max.x", ".max.y", ".max.z"].map(|n| (n, Sort::LENGTH)).into()
            }
        }
    }
}

impl Node {
    pub fn kind(&self) -> &str {
        match &self.content {
            Content::Builtin { kind, .. } | Content::Group { definition: Some(kind), .. } => kind,
            Content::Group { .. } => "group",
            Content::Sketch { .. } => "sketch",
            Content::Measurement { measure, .. } => measure.name(),
        }
    }

    pub fn arguments(&self) -> &[NamedArgument] {
        match &self.content {
            Content::Builtin { arguments, .. } | Content::Group { arguments, .. } => arguments,
            Content::Sketch { .. } | Content::Measurement { .. } => &[],
        }
    }

    pub fn outputs(&self) -> &[NamedArgument] {
        if let Content::Group { outputs, .. } = &self.content { outputs } else { &[] }
    }

    pub fn steps(&self) -> &[Step] {
        match &self.content {
            Content::Group { steps, .. } => steps,
            _ => &[],
        }
    }

    /// Every value in this node, apart from those in its sub-tree.
    pub fn for_each_argument(&self, visit: &mut dyn FnMut(&Argument)) {
        self.placements.iter().flat_map(Placement::arguments).for_each(|argument| argument.visit(visit));
        self.arguments().iter().for_each(|argument| argument.value.visit(visit));
        match &self.content {
            Content::Sketch { curves } => {
                curves.iter().flat_map(|drawn| drawn.curve.arguments()).for_each(|(_, value)| value.visit(visit));
            }
            Content::Measurement { operands, .. } => operands.iter().for_each(|operand| operand.visit(visit)),
            Content::Builtin { .. } | Content::Group { .. } => {}
        }
    }

    /// How a message speaks of this node.
    pub fn title(&self) -> String {
        match &self.origin.caller {
            _ if self.name.last().starts_with('_') => format!("this {}", self.kind()),
            Some(call) if self.name.is_made_up() => format!("`{}` of this {}", self.name.last(), call.callee),
            _ => format!("`{}`", self.name),
        }
    }
}

#[derive(Clone, Debug)]
pub struct NamedArgument {
    pub name: Arc<str>,
    pub value: Argument,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Argument {
    Scalar(Scalar),
    Vector(Vec<Scalar>),
    Text(Arc<str>),
    List(Vec<Argument>),
    Record {
        kind: Arc<str>,
        fields: Vec<NamedArgument>,
    },
    /// Something that only source can hold, such as an enum value or a function, by its name.
    Symbol(Arc<str>),
    Reference(Arc<Reference>),
}

impl From<Reference> for Argument {
    fn from(reference: Reference) -> Self {
        Self::Reference(Arc::new(reference))
    }
}

impl Argument {
    pub fn derived(by: Derivation, operands: impl Into<Vec<Argument>>) -> Self {
        Reference::Derived { by, operands: operands.into() }.into()
    }

    pub fn as_scalar(&self) -> Option<Scalar> {
        if let Self::Scalar(scalar) = self { Some(*scalar) } else { None }
    }

    pub fn as_reference(&self) -> Option<&Reference> {
        if let Self::Reference(reference) = self { Some(reference) } else { None }
    }

    /// Its own numbers, apart from those of anything inside it.
    pub fn scalars(&self) -> &[Scalar] {
        match self {
            Self::Scalar(scalar) => std::slice::from_ref(scalar),
            Self::Vector(scalars) => scalars,
            _ => &[],
        }
    }

    /// Visits this value and every value inside it.
    pub fn visit(&self, visit: &mut dyn FnMut(&Argument)) {
        visit(self);
        match self {
            Self::List(items) => items.iter().for_each(|item| item.visit(visit)),
            Self::Record { fields, .. } => fields.iter().for_each(|field| field.value.visit(visit)),
            Self::Reference(reference) => reference.operands().into_iter().for_each(|operand| operand.visit(visit)),
            _ => {}
        }
    }

    pub fn moved(&self, from: &Name, to: &Name) -> Self {
        match self {
            Self::List(items) => Self::List(items.iter().map(|item| item.moved(from, to)).collect()),
            Self::Reference(reference) => reference.moved(from, to).into(),
            _ => self.clone(),
        }
    }
}

/// `on PLANE at POINT turned ANGLE about AXIS`
#[derive(Clone, Debug)]
pub struct Placement {
    pub on: Option<Argument>,
    pub at: Option<Argument>,
    pub turn: Option<Turn>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Turn {
    pub angle: Argument,
    pub about: Option<Argument>,
}

impl Placement {
    /// Each part that is present, with its keyword.
    pub fn parts(&self) -> impl Iterator<Item = (&'static str, &Argument)> {
        let turn = self.turn.as_ref();
        let parts = [
            ("on", self.on.as_ref()),
            ("at", self.at.as_ref()),
            ("turned", turn.map(|turn| &turn.angle)),
            ("about", turn.and_then(|turn| turn.about.as_ref())),
        ];
        parts.into_iter().filter_map(|(keyword, part)| Some((keyword, part?)))
    }

    pub fn arguments(&self) -> impl Iterator<Item = &Argument> {
        self.parts().map(|(_, argument)| argument)
    }

    pub fn moved(&self, from: &Name, to: &Name) -> Self {
        let moved = |part: &Option<Argument>| part.as_ref().map(|part| part.moved(from, to));
        let turn = self.turn.as_ref().map(|turn| Turn { angle: turn.angle.clone(), about: moved(&turn.about) });
        Self { on: moved(&self.on), at: moved(&self.at), turn, span: self.span }
    }
}

/// Every step of a tree, each before its sub-tree.
pub struct Walk<'m> {
    pending: Vec<std::slice::Iter<'m, Step>>,
}

impl<'m> Walk<'m> {
    pub fn new(steps: &'m [Step]) -> Self {
        Self { pending: vec![steps.iter()] }
    }
}

impl<'m> Iterator for Walk<'m> {
    type Item = &'m Step;

    fn next(&mut self) -> Option<&'m Step> {
        loop {
            if let Some(step) = self.pending.last_mut()?.next() {
                self.pending.push(step.node.steps().iter());
                return Some(step);
            }
            self.pending.pop();
        }
    }
}
