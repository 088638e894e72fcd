//! Values and references in the syntax of the language.

use super::{Argument, Form, Graph, Name, Placement, Reference, Scalar};

/// How numbers and names are written: as solved values for people, or as expressions for a file.
pub trait Spelling {
    fn scalar(&self, scalar: Scalar) -> String;

    fn name(&self, name: &Name) -> String {
        name.to_string()
    }

    /// Whether a record that has a `name` is written as just that.
    fn abbreviates_records(&self) -> bool {
        false
    }
}

impl Spelling for Graph {
    fn scalar(&self, scalar: Scalar) -> String {
        self.show(scalar)
    }
}

/// Solved values, and a table's row by its name.
pub struct Abbreviated<'g>(pub &'g Graph);

impl Spelling for Abbreviated<'_> {
    fn scalar(&self, scalar: Scalar) -> String {
        self.0.show(scalar)
    }

    fn abbreviates_records(&self) -> bool {
        true
    }
}

pub struct Printer<'a>(pub &'a dyn Spelling);

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace(['\n', '\r'], "\\n"))
}

impl Printer<'_> {
    pub fn argument(&self, argument: &Argument) -> String {
        match argument {
            Argument::Scalar(scalar) => self.0.scalar(*scalar),
            Argument::Vector(scalars) => self.vector(scalars),
            Argument::Text(text) => quoted(text),
            Argument::Symbol(symbol) => symbol.to_string(),
            Argument::List(items) => format!("[{}]", self.list(items)),
            Argument::Record { fields, .. }
                if self.0.abbreviates_records()
                    && let Some(Argument::Text(name)) =
                        fields.iter().find(|field| &*field.name == "name").map(|field| &field.value) =>
            {
                name.to_string()
            }
            Argument::Record { kind, fields } => {
                self.call(kind, fields.iter().map(|field| (&*field.name, &field.value)))
            }
            Argument::Reference(reference) => self.reference(reference),
        }
    }

    pub fn call<'v>(&self, callee: &str, arguments: impl IntoIterator<Item = (&'v str, &'v Argument)>) -> String {
        let arguments = arguments.into_iter().map(|(name, value)| format!("{name}: {}", self.argument(value)));
        format!("{callee}({})", arguments.collect::<Vec<_>>().join(", "))
    }

    pub fn list(&self, items: &[Argument]) -> String {
        items.iter().map(|item| self.argument(item)).collect::<Vec<_>>().join(", ")
    }

    /// With a space before each part.
    pub fn placement(&self, placement: &Placement) -> String {
        placement.parts().map(|(keyword, part)| format!(" {keyword} {}", self.unplaced(part))).collect()
    }

    fn vector(&self, scalars: &[Scalar]) -> String {
        let parts: Vec<String> = scalars.iter().map(|scalar| self.0.scalar(*scalar)).collect();
        let number = |part: &'_ String| {
            let bare = if part == "0" { Some("0") } else { part.strip_suffix(" mm") };
            bare.filter(|number| number.parse::<f64>().is_ok()).map(str::to_owned)
        };
        let is_length = scalars.iter().any(|scalar| scalar.sort == super::Sort::LENGTH);
        match parts.iter().map(number).collect::<Option<Vec<_>>>() {
            Some(numbers) if is_length => format!("({}) mm", numbers.join(", ")),
            _ => format!("({})", parts.join(", ")),
        }
    }

    pub fn reference(&self, reference: &Reference) -> String {
        match reference {
            Reference::Body => "body".into(),
            Reference::Standard(standard) => standard.name().into(),
            Reference::Feature(name) | Reference::Curve { curve: name, .. } => self.0.name(name),
            Reference::Role { feature, role, of } if of.is_empty() => format!("{}.{role}", self.0.name(feature)),
            Reference::Role { feature, role, of } => format!("{}.{role}({})", self.0.name(feature), self.list(of)),
            Reference::Placed { plane, placement } => self.unplaced(plane) + &self.placement(placement),
            Reference::Located { entity, points, .. } => {
                let point = |point: &[f64; 3]| point.map(crate::units::exact).join(", ");
                let picks = points.iter().map(|at| format!("{}_near(({}) mm)", entity.name(), point(at)));
                picks.collect::<Vec<_>>().join(" + ")
            }
            Reference::Derived { by, operands } => match (by.form(), &operands[..]) {
                (Form::Property, [target]) => format!("{}.{}", self.tight(target), by.name()),
                (Form::Method, [target, rest @ ..]) => {
                    format!("{}.{}({})", self.tight(target), by.name(), self.list(rest))
                }
                (Form::Negation, [target]) => format!("-{}", self.tight(target)),
                (Form::Infix("&"), [left, right]) => format!("{} & {}", self.tight(left), self.tight(right)),
                (Form::Infix(symbol), [left, right]) => {
                    format!("{} {symbol} {}", self.argument(left), self.tight(right))
                }
                _ => format!("{}({})", by.name(), self.list(operands)),
            },
        }
    }

    fn unplaced(&self, argument: &Argument) -> String {
        match argument.as_reference() {
            Some(Reference::Placed { .. }) => self.tight(argument),
            _ => self.argument(argument),
        }
    }

    /// In brackets unless a `.` could follow it.
    fn tight(&self, argument: &Argument) -> String {
        match argument.as_reference() {
            Some(Reference::Derived { by, .. }) if !matches!(by.form(), Form::Infix(_)) => self.argument(argument),
            Some(Reference::Derived { .. } | Reference::Placed { .. } | Reference::Located { .. }) => {
                format!("({})", self.argument(argument))
            }
            _ => self.argument(argument),
        }
    }
}
