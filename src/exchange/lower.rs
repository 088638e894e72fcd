//! Features as the extrusions and revolutions that every system has, and trees as lists.

use glam::{DAffine3, DVec2, DVec3};

use crate::diagnostic::Result;
use crate::hash::Map;
use crate::model::{Argument, Content, Name, Operation, Scalar, Sort, Step};
use crate::regen::trace::{Axis, Deed, Drawn, Figure, Loop, Section};

/// One end of a prism.
#[derive(Clone, Copy)]
pub struct Cap {
    /// Along the normal of the section.
    pub height: f64,
    pub is_through: bool,
    pub role: &'static str,
}

/// The section's plane lies at `near`, or between the caps.
pub struct Prism {
    pub section: Section,
    pub near: Cap,
    pub far: Cap,
    pub taper: f64,
}

pub struct Spin {
    pub section: Section,
    pub axis: Axis,
    /// Positive, by the right-hand rule.
    pub angle: f64,
}

/// What a deed does with its solid: a hole or a trim cuts it away.
pub fn operation(deed: &Deed) -> Operation {
    if matches!(deed.kind(), "hole" | "trim") { Operation::Subtract } else { deed.operation }
}

/// Whether it works on the one body of a part, as all that other dialects hold does.
pub fn is_plain(operation: Operation) -> bool {
    matches!(operation, Operation::Unite | Operation::Subtract | Operation::Intersect | Operation::Modify)
}

/// The deed's frame without its scale.
fn unscaled(deed: &Deed) -> DAffine3 {
    deed.frame * DAffine3::from_scale(DVec3::splat(deed.scale().recip()))
}

fn one_loop(plane: DAffine3, curves: impl IntoIterator<Item = (&'static str, Figure)>) -> Section {
    let curves = curves.into_iter().map(|(label, figure)| Drawn { label: label.into(), figure }).collect();
    Section::new(plane, vec![Loop { is_hole: false, curves }])
}

/// Each label is that of the side which ends at its corner.
fn polygon(plane: DAffine3, corners: &[(&'static str, DVec2)]) -> Section {
    let starts = corners.iter().cycle().skip(corners.len() - 1);
    let sides = starts.zip(corners).filter(|((_, start), (_, end))| start != end);
    one_loop(plane, sides.map(|((_, start), (label, end))| (*label, Figure::Line { start: *start, end: *end })))
}

fn rectangle(plane: DAffine3, min: DVec2, max: DVec2) -> Section {
    polygon(plane, &[("front", min.with_x(max.x)), ("right", max), ("back", max.with_x(min.x)), ("left", min)])
}

fn circle(plane: DAffine3, diameter: f64) -> Section {
    one_loop(plane, [("side", Figure::Circle { center: DVec2::ZERO, radius: diameter / 2.0 })])
}

/// A hole's axis and how deep its wall goes, with `through` as a distance that clears the body.
pub fn hole_reach(deed: &Deed) -> Result<(DAffine3, f64)> {
    let (mouth, depth) = (circle(unscaled(deed), 1.0).plane, deed.number("depth"));
    let tip = deed.number("diameter") / 2.0 * cone_slope(deed.number("tip_angle"));
    Ok((mouth, if depth.is_finite() { depth } else { -deed.extent(mouth)?.min.z - tip }))
}

/// The depth of a cone of this full angle, for each unit of its radius.
pub fn cone_slope(angle: f64) -> f64 {
    ((180.0 - angle) / 2.0).to_radians().tan()
}

pub fn is_plain_hole(deed: &Deed) -> bool {
    let is_flat = deed.number("tip_angle") == 180.0 || deed.number("depth").is_infinite();
    deed.kind() == "hole" && is_flat && deed.number("counterbore") == 0.0 && deed.number("countersink") == 0.0
}

/// An extrusion to a target counts as a prism, which is right only if the target is parallel to it.
pub fn prism(deed: &Deed) -> Result<Option<Prism>> {
    let (frame, number) = (unscaled(deed), |name| deed.number(name));
    let cap = |height, role| Cap { height, is_through: false, role };
    let plain = |section, [near, far]: [&'static str; 2], height| Prism {
        section,
        near: cap(0.0, near),
        far: cap(height, far),
        taper: 0.0,
    };
    Ok(Some(match deed.kind() {
        "block" => {
            let size = DVec2::new(number("length"), number("depth"));
            let min = size * number("centered") / -2.0;
            plain(rectangle(frame, min, min + size), ["bottom", "top"], number("height"))
        }
        "cylinder" => plain(circle(frame, number("diameter")), ["bottom", "top"], number("height")),
        "hole" if is_plain_hole(deed) => {
            let prism = plain(circle(frame, number("diameter")), ["top", "bottom"], -hole_reach(deed)?.1);
            Prism { far: Cap { is_through: number("depth").is_infinite(), ..prism.far }, ..prism }
        }
        "trim" => {
            let plane = deed.plane("plane")?;
            let extent = deed.extent(plane)?;
            plain(rectangle(plane, extent.min.truncate(), extent.max.truncate()), ["face", ""], extent.max.z)
        }
        "extrude" => {
            let (section, distance, is_symmetric) = (deed.profile()?, number("distance"), number("symmetric") == 1.0);
            let ahead = if is_symmetric { distance / 2.0 } else { distance };
            let behind = if is_symmetric { -ahead } else { -distance.signum() * number("back") };
            let end = |height: f64, role| {
                if height.is_finite() {
                    return Ok(cap(height + 0.0, role));
                }
                let extent = deed.extent(section.plane);
                extent.map(|all| Cap {
                    height: if height > 0.0 { all.max.z } else { all.min.z },
                    is_through: true,
                    role,
                })
            };
            Prism { near: end(behind, "start")?, far: end(ahead, "end")?, taper: number("taper"), section }
        }
        "extrude_to" | "extrude_next" => {
            let section = deed.profile()?;
            let extent = deed.extent(section.plane)?;
            plain(section, ["start", "end"], if extent.center().z > 0.0 { extent.max.z } else { extent.min.z })
        }
        _ => return Ok(None),
    }))
}

fn hole_section(deed: &Deed, plane: DAffine3) -> Result<Section> {
    let [radius, bore, sink] = ["diameter", "counterbore", "countersink"].map(|name| deed.number(name) / 2.0);
    let (depth, at) = (hole_reach(deed)?.1, |radius, depth: f64| DVec2::new(radius, -depth));
    let seat = match sink > 0.0 {
        true => (sink - radius) * cone_slope(deed.number("countersink_angle")),
        false => deed.number("counterbore_depth"),
    };
    let mouth = radius.max(bore).max(sink);
    let corners = [
        ("top", at(mouth, 0.0)),
        ("recess", at(mouth, deed.number("counterbore_depth"))),
        ("seat", at(radius, seat)),
        ("side", at(radius, depth)),
        ("bottom", at(0.0, depth + radius * cone_slope(deed.number("tip_angle")))),
        ("axis", DVec2::ZERO),
    ];
    Ok(polygon(plane, &corners))
}

pub fn spin(deed: &Deed) -> Result<Option<Spin>> {
    let (frame, radius) = (unscaled(deed), deed.number("diameter") / 2.0);
    let upright = DAffine3::from_cols(frame.x_axis, frame.z_axis, frame.x_axis.cross(frame.z_axis), frame.translation);
    let section = match deed.kind() {
        "revolve" => {
            let (axis, angle) = (deed.axis("axis")?, deed.number("angle"));
            let direction = axis.direction * angle.signum() * if deed.is_mirrored() { -1.0 } else { 1.0 };
            return Ok(Some(Spin { section: deed.profile()?, axis: Axis { direction, ..axis }, angle: angle.abs() }));
        }
        "hole" => hole_section(deed, upright)?,
        "cone" => {
            let top = DVec2::new(deed.number("top_diameter") / 2.0, deed.number("height"));
            let foot = DVec2::X * radius;
            polygon(upright, &[("bottom", foot), ("side", top), ("top", top.with_x(0.0)), ("axis", DVec2::ZERO)])
        }
        "sphere" => {
            let (south, north) = (DVec2::Y * -radius, DVec2::Y * radius);
            let side = Figure::Arc { center: DVec2::ZERO, start: south, end: north };
            one_loop(upright, [("side", side), ("axis", Figure::Line { start: north, end: south })])
        }
        "torus" => {
            let tube = Figure::Circle { center: DVec2::X * radius, radius: deed.number("tube_diameter") / 2.0 };
            one_loop(upright, [("side", tube)])
        }
        _ => return Ok(None),
    };
    Ok(Some(Spin { section, axis: Axis { origin: frame.translation, direction: frame.z_axis }, angle: 360.0 }))
}

/// The profile and the path of a sweep or a pipe.
pub fn sweep(deed: &Deed) -> Result<Option<[Section; 2]>> {
    if !matches!(deed.kind(), "sweep" | "pipe") {
        return Ok(None);
    }
    let (path, start) = deed.path()?;
    if deed.kind() == "sweep" {
        return Ok(Some([deed.profile()?, path]));
    }
    let across = path.plane.z_axis;
    let plane = DAffine3::from_cols(across, start.direction.cross(across), start.direction, start.origin);
    let rings = [("outside", "diameter"), ("inside", "bore")].map(|(label, size)| {
        let figure = Figure::Circle { center: DVec2::ZERO, radius: deed.number(size) / 2.0 };
        let curves = vec![Drawn { label: label.into(), figure }];
        (deed.number(size) > 0.0).then_some(Loop { is_hole: label == "inside", curves })
    });
    Ok(Some([Section::new(plane, rings.into_iter().flatten().collect()), path]))
}

/// How far each `through` inside a solid that is built alone really goes, since in a list it would go on through the
/// body. By the name of its feature.
pub fn through_depths(deeds: &[Deed], depths: &mut Map<Name, f64>) -> Result<()> {
    for group in deeds.iter().filter(|deed| deed.copy.is_none()) {
        through_depths(&group.inner, depths)?;
        for deed in group.inner.iter().filter(|deed| deed.copy.is_none()) {
            let depth = match deed.kind() {
                "hole" if deed.number("depth").is_infinite() => -group.extent(hole_reach(deed)?.0)?.min.z,
                "extrude" if deed.number("distance").is_infinite() && deed.number("symmetric") == 0.0 => {
                    let extent = group.extent(deed.profile()?.plane)?;
                    if deed.number("distance") > 0.0 { extent.max.z } else { extent.min.z }
                }
                _ => continue,
            };
            depths.insert(deed.name.clone(), depth / deed.scale());
        }
    }
    Ok(())
}

/// Makes every solid that is built alone work on the body itself. That keeps the shape only if its own cuts meet
/// nothing else, so the result must be compared.
pub fn flatten(steps: &mut [Step], outer: Operation, depths: &Map<Name, f64>) {
    for step in steps {
        if let (Content::Builtin { arguments, .. }, Some(depth)) = (&mut step.node.content, depths.get(&step.node.name))
        {
            let reach = arguments.iter_mut().filter(|argument| matches!(&*argument.name, "depth" | "distance"));
            reach.for_each(|argument| argument.value = Argument::Scalar(Scalar::constant(*depth, Sort::LENGTH)));
        }
        step.operation = match (step.operation, outer) {
            (Operation::Unite, outer) => outer,
            (Operation::Subtract, Operation::Subtract) => Operation::Unite,
            (own, _) => own,
        };
        if let Content::Group { steps, .. } = &mut step.node.content
            && is_plain(step.operation)
        {
            let own = std::mem::replace(&mut step.operation, Operation::Modify);
            flatten(steps, if own == Operation::Modify { outer } else { own }, depths);
        }
    }
}

/// The deeds with each copy of the whole body replaced by the deeds that built it.
pub fn listed<'t>(deeds: Vec<Deed<'t>>) -> Vec<Deed<'t>> {
    let opened = |deed: Deed<'t>| if deed.inner.is_empty() { vec![deed] } else { listed(deed.inner) };
    deeds.into_iter().flat_map(opened).collect()
}
