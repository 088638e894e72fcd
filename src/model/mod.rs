//! A part as plain data: the feature tree, parameters, expressions, constraints and references, with no geometry.

mod curve;
mod graph;
mod message;
mod name;
mod operator;
mod print;
mod reference;
mod spline;
mod term;
mod tree;

pub use curve::{Curve, SketchCurve};
pub use graph::{Definition, Formula, Graph, NodeId, Parameter, ParameterId, Role, Scalar, Sort, Source};
pub use message::{Message, Phrase, UNKNOWN_VALUE};
pub use name::Name;
pub use operator::Operator;
pub use print::{Abbreviated, Printer, Spelling, quoted};
pub use reference::{Derivation, Entity, Form, Reference, Standard};
pub use spline::spline_segments;
pub use term::{Point2, Term};
pub use tree::{Argument, Content, Measure, NamedArgument, Node, Operation, Placement, Step, Turn, Walk};

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::diagnostic::{Code, Diagnostic, Origin};

#[derive(Clone, Debug)]
pub struct Model {
    pub name: String,
    /// The parameters that a user may set, in order.
    pub inputs: Vec<NamedArgument>,
    /// The text of each imported STEP file, by its path.
    pub files: BTreeMap<Arc<str>, Arc<str>>,
    pub graph: Graph,
    pub constraints: Vec<Constraint>,
    pub requirements: Vec<Requirement>,
    /// The left spine of the binary tree: each step combines the result so far with its own node.
    pub steps: Vec<Step>,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub struct Constraint {
    /// Comparisons by `==`, `<=` or `>=`, joined by `and`.
    pub condition: Scalar,
    /// Made by a curve and not written by the user, like the equal radii of an arc's ends.
    pub implied: bool,
    /// It has no effect while this feature is suppressed.
    pub owner: Name,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub struct Requirement {
    pub condition: Scalar,
    pub purpose: Purpose,
    /// It is not checked while this feature is suppressed.
    pub owner: Name,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum Purpose {
    Stated(Message),
    /// A loop bound or a condition that the tree was unrolled for.
    Structure,
}

impl Purpose {
    pub fn mapped(&self, replace: impl FnMut(Scalar) -> Option<Scalar>) -> Self {
        match self {
            Self::Stated(message) => Self::Stated(message.mapped(replace)),
            Self::Structure => Self::Structure,
        }
    }
}

impl Model {
    pub fn walk(&self) -> Walk<'_> {
        Walk::new(&self.steps)
    }

    /// The suppressed features, and the unknowns that are written in their arguments.
    pub fn dormant(&self) -> Vec<Name> {
        let mut names = Vec::new();
        for step in self.walk().filter(|step| step.suppressed) {
            names.push(step.node.name.clone());
            step.node.for_each_argument(&mut |argument| {
                let used = argument.scalars().iter().filter_map(|scalar| self.graph.as_parameter(*scalar));
                let used = used.map(|id| &self.graph.parameter(id).name);
                names.extend(used.filter(|name| name.last().starts_with('_')).cloned());
            });
        }
        names
    }

    /// Checks the requirements whose values are known in `graph`, which may hold measurements that the model's does not.
    pub fn check_requirements(&self, graph: &Graph) -> Result<(), Diagnostic> {
        let fails = |requirement: &&Requirement| {
            graph.is_known(requirement.condition) && graph.value(requirement.condition) != 1.0
        };
        let is_suppressed = |owner: &Name| self.dormant().iter().any(|name| owner.is_within(name));
        match self.requirements.iter().filter(fails).find(|requirement| !is_suppressed(&requirement.owner)) {
            Some(requirement) => Err(requirement.failure(graph)),
            None => Ok(()),
        }
    }
}

impl Requirement {
    /// Its condition, and the values in its message.
    pub fn scalars(&self) -> impl Iterator<Item = Scalar> {
        let message = if let Purpose::Stated(message) = &self.purpose { Some(message) } else { None };
        [self.condition].into_iter().chain(message.into_iter().flat_map(Message::values))
    }

    pub fn failure(&self, graph: &Graph) -> Diagnostic {
        let found = graph.explain_failure(self.condition);
        let error = match &self.purpose {
            Purpose::Stated(message) => Diagnostic::new(Code::Requirement, message.text(graph)),
            Purpose::Structure => {
                Diagnostic::new(Code::FixedStructure, "these values would change the structure of the tree")
                    .hint("a count or a condition can change only in source, or in XML that has its <definitions>")
            }
        };
        error.label(self.origin.span, found).at(&self.origin)
    }
}
