//! Reading values, references and frames.

use super::super::xml::Element;
use super::is_value_edited;
use super::read::Reader;
use crate::diagnostic::{Code, Diagnostic, Result, Sources};
use crate::model::{
    Argument, Derivation, Entity, Message, Name, NamedArgument, Placement, Reference, Scalar, Sort, Standard, Turn,
};
use crate::syntax::parse_expression;
use crate::units::{Dimension, Unit};

pub fn flag(element: &Element, name: &str) -> Result<bool> {
    match element.get(name).map(str::trim) {
        None | Some("false" | "0") => Ok(false),
        Some("true" | "1") => Ok(true),
        Some(other) => Err(element.fault(format!("`{name}` cannot be `{other}`"), "write `true` or `false`")),
    }
}

/// Words joined by `.`, each with any number of indices.
pub fn id(element: &Element, attribute: &str) -> Result<Name> {
    let text = element.need(attribute)?;
    let is_index = |index: &str| {
        index
            .strip_suffix(']')
            .is_some_and(|digits| digits.parse::<u32>().is_ok_and(|index| index.to_string() == digits))
    };
    let is_segment = |segment: &str| {
        let mut parts = segment.split('[');
        parts.next().is_some_and(crate::syntax::is_name) && parts.all(is_index)
    };
    match text.len() < 10_000 && text.split('.').all(is_segment) {
        true => Ok(Name::new(text)),
        false => Err(element.fault(
            format!("`{text}` is not an id"),
            "write names joined by `.`, with indices in brackets: `ribs[2].body`",
        )),
    }
}

pub fn word<'e>(element: &'e Element, attribute: &str) -> Result<&'e str> {
    Some(element.need(attribute)?)
        .filter(|word| crate::syntax::is_name(word))
        .ok_or_else(|| element.fault(format!("`{attribute}` is not a name"), "use letters, digits and `_`"))
}

/// What the `type` and `unit` attributes agree on, and the size of that unit.
pub fn sort(element: &Element) -> Result<(Sort, Unit)> {
    let unit = element.get("unit").unwrap_or_default();
    let unit = Unit::parse(unit)
        .ok_or_else(|| element.fault(format!("`{unit}` is not a unit"), "use one such as `mm`, `in` or `deg`"))?;
    let sort = match element.need("type")? {
        "Bool" if unit.dimension == Dimension::NONE => Sort::Bool,
        "Int" if unit.dimension == Dimension::NONE => Sort::Int,
        stated if stated == unit.dimension.to_string() => Sort::Quantity(unit.dimension),
        stated => {
            return Err(element.fault(
                format!("the type `{stated}` does not go with this unit"),
                &format!("the unit's type is `{}`", unit.dimension),
            ));
        }
    };
    Ok((sort, unit))
}

pub fn stated_value(element: &Element) -> Result<Scalar> {
    let (sort, unit) = sort(element)?;
    let value = match (sort, element.need("value")?.trim()) {
        (Sort::Bool, _) => f64::from(flag(element, "value")?),
        (Sort::LENGTH, "INF") => f64::INFINITY,
        (Sort::LENGTH, "-INF") => f64::NEG_INFINITY,
        (_, digits) => unit.times(element.number(digits)?),
    };
    if sort == Sort::Int && value.fract() != 0.0 {
        return Err(element.fault("an `Int` must be whole", "remove the decimals"));
    }
    Ok(Scalar::constant(value, sort))
}

/// Whether the value, and not the expression, says what is meant. A changed unit shows as an edit too.
pub fn has_edited_value(element: &Element) -> Result<bool> {
    Ok(element.get("value").is_some() && (is_value_edited(element) || sort(element)?.1.factor != 1.0))
}

impl Reader<'_> {
    pub(super) fn message(&mut self, requirement: &Element) -> Result<Message> {
        if requirement.children.is_empty() {
            return Ok(requirement.need("message")?.into());
        }
        if requirement.get("message").is_some() {
            return Err(requirement.fault("this has both a `message` and phrases", "keep one of them"));
        }
        let mut message = Message::default();
        for phrase in &requirement.children {
            phrase.allow(&[if phrase.get("text").is_some() { "text" } else { "expression" }], &[])?;
            match phrase.get("text") {
                Some(text) => message.push_text(text),
                None => message.push_value(self.any_expression(phrase, "expression")?),
            }
        }
        Ok(message)
    }

    /// Its faults are placed at the element, since the text in the file may be escaped.
    fn any_expression(&mut self, element: &Element, attribute: &str) -> Result<Scalar> {
        let mut scratch = Sources::default();
        let text = element.need(attribute)?;
        let scalar = parse_expression(scratch.add("", ""), text).and_then(|expr| self.expressions.scalar(&expr));
        scalar.map_err(|error| {
            Diagnostic { labels: Vec::new(), fix: None, ..error }
                .label(self.span(element), format!("in its `{attribute}`"))
        })
    }

    pub(super) fn expression(&mut self, element: &Element, attribute: &str, sort: Sort) -> Result<Scalar> {
        let scalar = self.any_expression(element, attribute)?;
        if !scalar.fits(sort) {
            return Err(element
                .fault(format!("`{attribute}` gives {}, where {sort} is needed", scalar.sort), "check its units"));
        }
        Ok(scalar.with_sort(sort))
    }

    pub(super) fn note_replaced(&mut self, element: &Element) {
        let note = Diagnostic::new(Code::HandEdit, "a value that was edited by hand replaces its expression");
        self.notes.push(
            note.label(self.span(element), "this value no longer follows others")
                .hint("to keep it parametric, edit `expression` instead"),
        );
    }

    fn number(&mut self, element: &Element) -> Result<Scalar> {
        element.allow(&["type", "unit", "value", "expression", "check"], &[])?;
        match element.get("expression") {
            Some(_) if !has_edited_value(element)? => self.expression(element, "expression", sort(element)?.0),
            Some(_) => stated_value(element).inspect(|_| self.note_replaced(element)),
            None => stated_value(element),
        }
    }

    pub(super) fn only_value(&mut self, holder: &Element) -> Result<Argument> {
        match &holder.children[..] {
            [only] => self.argument(only),
            _ => Err(holder.fault(format!("<{}> holds exactly one value", holder.name), "put several in a <list>")),
        }
    }

    pub(super) fn named_arguments(&mut self, holder: &Element) -> Result<Vec<NamedArgument>> {
        let (mut arguments, mut seen) = (Vec::new(), crate::hash::Set::default());
        for element in holder.named("argument") {
            element.allow(&["name"], &["*"])?;
            let name = word(element, "name")?;
            if !seen.insert(name) {
                return Err(element.fault(format!("`{name}` is given twice"), "remove one"));
            }
            arguments.push(NamedArgument {
                name: name.into(),
                value: self.only_value(element)?,
                span: self.span(element),
            });
        }
        Ok(arguments)
    }

    fn all(&mut self, element: &Element) -> Result<Vec<Argument>> {
        element.children.iter().map(|child| self.argument(child)).collect()
    }

    fn argument(&mut self, element: &Element) -> Result<Argument> {
        let (attributes, children): (&[&str], &[&str]) = match &*element.name {
            "number" => return self.number(element).map(Argument::Scalar),
            "located" => return self.located(element),
            "vector" => (&[], &["number"]),
            "text" => (&["encoding"], &[]),
            "symbol" | "standard" => (&["name"], &[]),
            "record" => (&["type"], &["argument"]),
            "feature" => (&["id"], &[]),
            "sketchCurve" => (&["sketch", "id"], &[]),
            "faces" => (&["feature", "role"], &["*"]),
            "derived" => (&["by"], &["*"]),
            _ => (&[], &["*"]),
        };
        element.allow(attributes, children)?;
        let wrong = |message: &str| element.fault(message, "the schema, feadel.xsd, lists the values");
        Ok(match (&*element.name, &element.children[..]) {
            ("vector", [_, _] | [_, _, _]) => {
                let scalars = element.children.iter().map(|child| self.number(child)).collect::<Result<Vec<_>>>()?;
                let is_alike = scalars.iter().all(|scalar| scalar.sort == scalars[0].sort && scalar.sort != Sort::Bool);
                is_alike
                    .then_some(Argument::Vector(scalars))
                    .ok_or_else(|| wrong("the coordinates of a vector have one type"))?
            }
            ("text", _) => Argument::Text(String::from_utf8_lossy(&element.bytes()?).into()),
            ("symbol", _) => Argument::Symbol(element.need("name")?.into()),
            ("list", _) => Argument::List(self.all(element)?),
            ("record", _) => {
                Argument::Record { kind: word(element, "type")?.into(), fields: self.named_arguments(element)? }
            }
            ("body", []) => Reference::Body.into(),
            ("standard", _) => Reference::Standard(
                Standard::find(element.need("name")?).ok_or_else(|| wrong("this is not an axis or a plane"))?,
            )
            .into(),
            ("feature", _) => Reference::Feature(id(element, "id")?).into(),
            ("sketchCurve", _) => Reference::Curve { sketch: id(element, "sketch")?, curve: id(element, "id")? }.into(),
            ("faces", _) => Reference::Role {
                feature: id(element, "feature")?,
                role: word(element, "role")?.into(),
                of: self.all(element)?,
            }
            .into(),
            ("derived", operands) => {
                let by = Derivation::find(element.need("by")?).filter(|by| by.arity() == operands.len());
                Argument::derived(
                    by.ok_or_else(|| wrong("there is no such derivation with this many operands"))?,
                    self.all(element)?,
                )
            }
            ("placed", [plane, frame]) if frame.name == "frame" => {
                Reference::Placed { plane: self.argument(plane)?, placement: self.frame(frame)? }.into()
            }
            _ => {
                return Err(wrong(&format!(
                    "<{}> is not a value, or holds the wrong number of elements",
                    element.name
                )));
            }
        })
    }

    /// The name counts if its features are in the tree. If the face has gone since, that is an error, not a search.
    fn located(&mut self, element: &Element) -> Result<Argument> {
        element.allow(&["kind", "tolerance"], &["*"])?;
        if let Some(named) = element.children.iter().find(|child| child.name != "point") {
            let (named, mut is_known) = (self.argument(named)?, true);
            let is_in_tree = |feature: &Name| {
                feature
                    .prefixes()
                    .any(|prefix| self.is_leaf.get(&prefix).is_some_and(|is_leaf| *is_leaf || prefix == *feature))
            };
            named
                .visit(&mut |part| is_known &= part.as_reference().and_then(Reference::feature).is_none_or(is_in_tree));
            if is_known {
                return Ok(named);
            }
        }
        let kind = element.need("kind")?;
        let entity = Entity::ALL.into_iter().find(|entity| entity.name() == kind);
        let entity = entity
            .ok_or_else(|| element.fault(format!("`{kind}` is not a kind"), "write `face`, `edge` or `vertex`"))?;
        let point = |point: &Element| {
            Ok([point.number(point.need("x")?)?, point.number(point.need("y")?)?, point.number(point.need("z")?)?])
        };
        element.need_child("point")?;
        let points = element.named("point").map(point).collect::<Result<_>>()?;
        Ok(Reference::Located { entity, points, tolerance: element.number(element.need("tolerance")?)? }.into())
    }

    pub(super) fn frame(&mut self, element: &Element) -> Result<Placement> {
        element.allow(&[], &["on", "at", "turned", "about"])?;
        let mut part = |name: &str| match element.named(name).collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [only] => self.only_value(only).map(Some),
            [_, second, ..] => Err(second.fault(format!("<{name}> is given twice"), "remove one")),
        };
        let (on, at, angle, about) = (part("on")?, part("at")?, part("turned")?, part("about")?);
        let is_of =
            |part: &Option<Argument>, sort| part.iter().flat_map(Argument::scalars).all(|scalar| scalar.fits(sort));
        if !is_of(&at, Sort::LENGTH) || !is_of(&angle, Sort::ANGLE) || (about.is_some() && angle.is_none()) {
            return Err(element.fault(
                "this frame has a part of the wrong type",
                "<at> takes lengths, <turned> an angle, and <about> needs <turned>",
            ));
        }
        Ok(Placement { on, at, turn: angle.map(|angle| Turn { angle, about }), span: self.span(element) })
    }
}
