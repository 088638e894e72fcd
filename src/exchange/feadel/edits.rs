//! What a hand has changed in a document, found by comparing it with what its definitions give.

use super::super::Assignment;
use super::super::formula::Formulas;
use super::super::xml::Element;
use super::value::{has_edited_value, stated_value};
use crate::diagnostic::Span;
use crate::hash::Map;
use crate::model::{Graph, Name};

pub enum Edits {
    /// At most the part's own parameters, which the definitions can take as settings.
    Settings(Vec<Assignment>),
    /// The tree says something that the definitions do not, first at this place.
    Other(Option<Span>),
}

/// Coordinates only back the names up, so they take no part in the comparison.
fn unlocated(element: &Element) -> &Element {
    element.children.first().filter(|first| element.name == "located" && first.name != "point").unwrap_or(element)
}

fn is_same_number(a: &str, b: &str) -> bool {
    matches!((a.parse::<f64>(), b.parse::<f64>()), (Ok(a), Ok(b)) if (a - b).abs() <= 1e-11 * a.abs().max(1.0))
}

fn first_difference<'e>(found: &'e Element, expected: &Element, settings: &mut Vec<Assignment>) -> Option<&'e Element> {
    let (found, expected) = (unlocated(found), unlocated(expected));
    if found.get("value").is_none() && found.name == "number" && found.get("expression").is_some() {
        return (found.get("expression") != expected.get("expression")).then_some(found);
    }
    let own = |element: &'_ Element| {
        element
            .attributes
            .iter()
            .filter(|attribute| !attribute.name.starts_with("xmlns") && !attribute.name.contains(':'))
            .count()
    };
    let differs = |name: &str| match (found.get(name), expected.get(name)) {
        // The last digits of a solved value may differ between machines.
        (Some(a), Some(b)) if name == "value" => a != b && (!is_same_number(a, b) || super::is_value_edited(found)),
        (a, b) => a != b && name != "check",
    };
    let changed: Vec<&str> =
        expected.attributes.iter().map(|attribute| &*attribute.name).filter(|name| differs(name)).collect();
    let text_differs = expected.children.is_empty()
        && found.text != expected.text
        && (expected.name == "text" || !found.text.trim().is_empty());
    if found.name != expected.name || own(found) != own(expected) || text_differs {
        return Some(found);
    }
    if !changed.is_empty() {
        let is_setting = changed.iter().all(|name| ["value", "unit", "expression"].contains(name));
        return setting(found)
            .filter(|_| is_setting)
            .map(|setting| settings.push(setting))
            .map_or(Some(found), |()| None);
    }
    let children = || found.children.iter().filter(|child| child.name != "definitions");
    let first =
        children().zip(&expected.children).find_map(|(found, expected)| first_difference(found, expected, settings));
    first.or((children().count() != expected.children.len()).then_some(found))
}

fn setting(parameter: &Element) -> Option<Assignment> {
    let name = parameter.get("id").filter(|id| {
        parameter.name == "parameter" && parameter.get("role") == Some("input") && crate::syntax::is_name(id)
    })?;
    let expression = parameter.get("expression")?;
    let spelled = |constant| Formulas::new(&Graph::default(), "through").text(constant);
    let value = match (has_edited_value(parameter).ok()?, stated_value(parameter).ok()?) {
        (true, value) => spelled(value),
        (false, _) => {
            let mut scratch = crate::diagnostic::Sources::default();
            let expr = crate::syntax::parse_expression(scratch.add("", ""), expression).ok()?;
            spelled(super::expression::Expressions::default().scalar(&expr).ok()?)
        }
    };
    Some(Assignment { name: name.into(), value })
}

/// `expected` is the document that the definitions give, without coordinates and definitions.
pub fn edits(found: &Element, expected: &Element) -> Edits {
    let mut settings = Vec::new();
    first_difference(found, expected, &mut settings)
        .map_or(Edits::Settings(settings), |element| Edits::Other(element.span))
}

/// The arguments of the part and of its UDFs only show their parameters. A value that was edited there is moved to the
/// parameter, where it has its effect. Gives the places of edited outputs, which can have none.
pub fn forward_edits(root: &mut Element) -> Vec<Span> {
    let (mut edited, mut idle) = (Map::default(), Vec::new());
    let mut pending = vec![(&mut *root, Shown::No)];
    while let Some((element, shown)) = pending.pop() {
        let inside =
            |holder: &Name, attribute| Shown::Parameter(holder.child(element.get(attribute).unwrap_or_default()));
        let shown = match (&*element.name, shown) {
            ("inputs", _) => Shown::Arguments(Name::default()),
            ("featureNode", _) if element.get("category") == Some("defined") => {
                Shown::Arguments(Name::new(element.get("id").unwrap_or_default()))
            }
            ("argument", Shown::Arguments(holder)) => inside(&holder, "name"),
            ("outputs", _) => Shown::Result,
            ("tree" | "frame", _) => Shown::No,
            (_, shown) => shown,
        };
        if let (Some(id), Ok(true), false) = (element.get("expression"), has_edited_value(element), shown == Shown::No)
        {
            match &shown {
                Shown::Parameter(own) if Name::new(id).is_within(own) => {
                    drop(edited.insert(id.to_owned(), element.clone()))
                }
                _ => idle.extend(element.span),
            }
            element.attributes.retain(|attribute| attribute.name != "value");
        }
        pending.extend(element.children.iter_mut().map(|child| (child, shown.clone())));
    }
    for parameter in
        root.children.iter_mut().filter(|child| child.name == "parameters").flat_map(|all| &mut all.children)
    {
        let own_edit = has_edited_value(parameter).unwrap_or(true);
        let Some(argument) = parameter.get("id").and_then(|id| edited.remove(id)).filter(|_| !own_edit) else {
            continue;
        };
        for attribute in
            parameter.attributes.iter_mut().filter(|attribute| matches!(&*attribute.name, "value" | "unit"))
        {
            attribute.value = argument.get(&attribute.name).unwrap_or(&attribute.value).into();
        }
    }
    idle.extend(edited.values().filter_map(|argument| argument.span));
    idle.sort_unstable();
    idle
}

/// What the values inside an element only show.
#[derive(Clone, PartialEq)]
enum Shown {
    No,
    /// Those of this feature.
    Arguments(Name),
    Parameter(Name),
    Result,
}
