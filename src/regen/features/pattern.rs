//! Features done again in other places, and the whole body moved.

use std::rc::Rc;

use glam::{DAffine3, DVec3};

use super::super::Copy;
use super::super::action::{Action, Rename};
use super::super::body::Body;
use super::super::call::Call;
use super::super::datum::reflection;
use super::super::memory::Fingerprint;
use super::super::naming::{Names, joined};
use super::super::select::{malformed, unfit};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::limits;
use crate::model::{Name, Reference};

fn count(call: &Call, name: &str, most: usize) -> Result<usize> {
    let wanted = format!("from 1 to {most}");
    call.checked(name, &wanted, |count| (1.0..=most as f64).contains(&count)).map(|count| count as usize)
}

fn row(call: &mut Call, direction: &'static str, spacing: &str, count: usize) -> Result<Vec<DAffine3>> {
    let step = if count == 1 { DVec3::ZERO } else { call.direction(direction)? * call.signed_size(spacing)? };
    Ok((0..count).map(|index| DAffine3::from_translation(step * index as f64)).collect())
}

/// Each item's name and its motion in the pattern's frame. The first is the original.
fn places(call: &mut Call) -> Result<Vec<(Name, DAffine3)>> {
    let (name, most) = (call.name.clone(), limits::PATTERN_COPIES);
    let motions = match call.node.kind() {
        "mirror" => vec![DAffine3::IDENTITY, reflection(call.plane("plane")?)],
        "linear_pattern" => row(call, "direction", "spacing", count(call, "count", most)?)?,
        "circular_pattern" => {
            let (axis, count) = (call.axis("axis")?, count(call, "count", most)?);
            let angle = call.turn("angle")?;
            let gaps = if angle.abs() == 360.0 { count } else { count.max(2) - 1 };
            (0..count).map(|index| axis.rotation(angle * index as f64 / gaps as f64)).collect()
        }
        _ => {
            let columns = row(call, "column_direction", "column_spacing", count(call, "columns", most)?)?;
            let rows = row(call, "row_direction", "row_spacing", count(call, "rows", most / columns.len())?)?;
            let column = |(i, across): (usize, DAffine3)| {
                let name = name.index(i);
                rows.iter().enumerate().map(move |(j, along)| (name.index(j), across * *along))
            };
            return Ok(columns.into_iter().enumerate().flat_map(column).collect());
        }
    };
    Ok(motions.into_iter().enumerate().map(|(index, motion)| (name.index(index), motion)).collect())
}

/// Gives the faces of the feature `from` the names that they have as `to`, too.
fn also_call(call: &mut Call, from: &Name, to: &Name) -> Result<()> {
    let (memory, fingerprint) =
        (call.regen.memory, |body: &Body| Fingerprint::new("also called").with((body.serial, from, to)));
    let with_second = |names: &Names| {
        let second: Vec<_> =
            names.iter().filter(|name| name.feature.is_within(from)).map(|name| name.moved(from, to)).collect();
        if second.is_empty() { names.clone() } else { joined(names, &second) }
    };
    call.regen.rename_faces(&|body| memory.body(fingerprint(body), || Ok(body.renamed(with_second))))
}

fn repeatable<'m>(call: &Call<'_, 'm>, feature: &Name) -> Result<Vec<Action<'m>>> {
    let actions = call.regen.actions_of(feature);
    let refuse = |problem: String, hint: &str| Err(unfit(problem, hint).label(call.span("feature"), "this feature"));
    if let Some(node) = call.regen.inactive_node(feature) {
        return refuse(format!("{} is suppressed, or was skipped", node.title()), "suppress the pattern too");
    }
    let changes_all =
        |action: &&Action| super::moves_the_body(action.node) || (action.is_rebuilt && action.node.kind() == "shell");
    match actions.iter().find(changes_all) {
        Some(action) => refuse(
            format!("a `{}` changes the whole body, and cannot be repeated", action.node.kind()),
            "repeat `body` instead",
        ),
        None if actions.is_empty() => refuse(
            format!("`{feature}` did nothing to a solid that could be repeated"),
            "repeat the feature that holds it",
        ),
        None if actions.iter().any(|action| (action.frame.matrix3.determinant().abs() - 1.0).abs() > 1e-9) => {
            refuse(format!("the body was scaled after `{feature}`"), "put the pattern before the `scale`")
        }
        None => Ok(actions),
    }
}

pub fn repeat(call: &mut Call) -> Result<()> {
    let original = match call.given("feature")?.value.as_reference() {
        Some(Reference::Feature(name)) => name.clone(),
        Some(Reference::Body) => Name::default(),
        _ => return Err(malformed()),
    };
    let (places, depth) = (places(call)?, call.regen.levels.len());
    let actions = match original == Name::default() {
        true => {
            let whole = Action::new(call.node, crate::model::Operation::Unite, depth, DAffine3::IDENTITY);
            vec![Action { name: Name::default(), is_rebuilt: false, tool: Some(call.regen.body()?), ..whole }]
        }
        false => repeatable(call, &original)?,
    };
    if call.regen.actions.len() + places.len() * actions.len() > limits::FEATURES {
        let error = Diagnostic::new(
            Code::Limit,
            format!("the part has more than {} features with their copies", limits::FEATURES),
        );
        return Err(error.hint("check the counts of the patterns"));
    }
    for (position, (name, motion)) in places.into_iter().enumerate() {
        let motion = if position == 0 { DAffine3::IDENTITY } else { call.frame * motion * call.frame.inverse() };
        call.regen.copies.insert(name.clone(), Copy { of: original.clone(), motion });
        if position == 0 {
            also_call(call, &original, &name)?;
        }
        for action in &actions {
            let twin = action
                .same_as
                .as_ref()
                .filter(|twin| twin.is_within(&original))
                .map(|twin| twin.moved(&original, &name));
            let copy = Action {
                name: action.name.moved(&original, &name),
                depth,
                frame: motion * action.frame,
                tool: action.tool.as_ref().map(|tool| call.regen.memory.moved(tool, &original, &name)).transpose()?,
                same_as: twin
                    .clone()
                    .or((position == 0).then(|| action.same_as.clone().unwrap_or(action.name.clone()))),
                renames: [&action.renames[..], &[Rename { from: original.clone(), to: name.clone() }]].concat(),
                ..action.clone()
            };
            match twin.filter(|_| position > 0) {
                Some(twin) => also_call(call, &twin, &copy.name).map(|()| call.regen.actions.push(copy))?,
                None if position == 0 => call.regen.actions.push(copy),
                None => {
                    let in_copy = |error: Diagnostic| {
                        error.at(&action.node.origin).label(call.node.origin.span, format!("in the copy `{name}`"))
                    };
                    call.regen.perform(copy).map_err(in_copy)?;
                }
            }
        }
    }
    Ok(())
}

pub fn move_body(call: &mut Call) -> Result<Rc<Body>> {
    let motion = match call.node.kind() {
        "move" => DAffine3::from_translation(call.point("by")?),
        "rotate" => call.axis("axis")?.rotation(call.checked("angle", "finite", f64::is_finite)?),
        "reflect" => reflection(call.plane("plane")?),
        _ => {
            let factor = call.checked("factor", "between 0.001 and 1000", |factor| (1e-3..=1e3).contains(&factor))?;
            DAffine3::from_translation(call.point("center")? * (1.0 - factor))
                * DAffine3::from_scale(DVec3::splat(factor))
        }
    };
    let motion = call.frame * motion * call.frame.inverse();
    let before = call.regen.body()?;
    let after = call.regen.memory.transformed(&before, motion)?;
    // A later pattern must repeat a feature from where it is now.
    let (depth, level) = (call.regen.levels.len(), call.regen.level().name.clone());
    let own = call.regen.actions.iter_mut().filter(|action| action.depth >= depth && action.name.is_within(&level));
    own.for_each(|action| action.frame = motion * action.frame);
    Ok(after)
}
