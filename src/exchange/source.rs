//! A model as source. Loops and definitions are not in a model, so each instance is written out where it is used.

use std::cell::RefCell;
use std::fmt::Write;

use super::formula::{Defined, Formulas, definitions};
use crate::hash::{Map, Set};
use crate::model::{
    Argument, Content, Definition, Model, Name, Node, Phrase, Printer, Purpose, Reference, Role, Scalar, SketchCurve,
    Spelling, Step, quoted,
};
use crate::syntax::is_name;

const WIDTH: usize = 120;

struct Writer<'m> {
    model: &'m Model,
    formulas: Formulas<'m>,
    nodes: Map<Name, &'m Node>,
    /// For each feature and curve: its parent, and what follows the parent's name in source.
    places: Map<Name, (Name, String)>,
    referred: Set<Name>,
    /// The group whose statements are being written.
    scope: RefCell<Name>,
}

/// A name like `wanted` that is not taken yet.
pub fn fresh(wanted: &str, taken: &mut Set<String>) -> String {
    let words: Vec<&str> = wanted
        .split(|character: char| !is_name(&format!("x_{character}")) || character == '_')
        .filter(|word| !word.is_empty())
        .collect();
    let stem = match words.join("_") {
        stem if is_name(&stem) => stem,
        stem if is_name(&format!("{stem}_")) && !stem.is_empty() => format!("{stem}_"),
        stem => format!("item{stem}"),
    };
    let numbered = (2..).map(|number| format!("{stem}_{number}"));
    [stem.clone()].into_iter().chain(numbered).find(|name| taken.insert(name.clone())).unwrap_or_default()
}

/// The first word of `name` inside `parent`, or its first index.
fn next_step(name: &Name, parent: &Name) -> Name {
    let depth = parent.as_str().len();
    name.prefixes().take_while(|prefix| prefix.as_str().len() > depth).last().unwrap_or_else(|| name.clone())
}

fn grouped<'c>(curves: &[&'c SketchCurve], parent: &Name) -> Vec<(Name, Vec<&'c SketchCurve>)> {
    let (mut groups, mut positions) = (Vec::<(Name, Vec<&SketchCurve>)>::new(), Map::default());
    for curve in curves {
        let name = next_step(&curve.name, parent);
        let position = *positions.entry(name.clone()).or_insert(groups.len());
        groups.resize_with(groups.len().max(position + 1), || (name.clone(), Vec::new()));
        groups[position].1.push(curve);
    }
    groups
}

pub fn to_source(model: &Model) -> String {
    let graph = &model.graph;
    let mut writer = Writer {
        model,
        formulas: Formulas::new(graph, "through"),
        nodes: model.walk().map(|step| (step.node.name.clone(), &step.node)).collect(),
        places: Map::default(),
        referred: Set::default(),
        scope: RefCell::default(),
    };
    let mut taken: Set<String> = ["X", "Y", "Z", "XY", "YZ", "XZ", "through"].map(String::from).into_iter().collect();
    for step in model.walk() {
        step.node.for_each_argument(&mut |part| match part.as_reference() {
            Some(Reference::Body) => drop(taken.insert("body".into())),
            Some(
                Reference::Curve { curve: name, .. } | Reference::Feature(name) | Reference::Role { feature: name, .. },
            ) => writer.referred.extend(name.prefixes()),
            _ => {}
        });
        if matches!(step.node.content, Content::Measurement { .. }) {
            writer.referred.extend(step.node.name.prefixes());
        }
    }
    let (early, late): (Vec<Defined>, Vec<Defined>) =
        definitions(model).into_iter().partition(|defined| !graph.depends_on_measurement(defined.scalar(graph)));
    let is_input = |defined: &Defined| matches!(defined, Defined::Parameter(id) if graph.parameter(*id).role == Role::Input && is_name(graph.parameter(*id).name.as_str()));
    let (inputs, others): (Vec<Defined>, Vec<Defined>) =
        early.iter().chain(&late).partition(|defined| is_input(defined));
    for defined in inputs.into_iter().chain(others) {
        let wanted = if let Defined::Parameter(id) = defined { graph.parameter(id).name.as_str() } else { "term" };
        let wanted =
            if writer.nodes.contains_key(&Name::new(wanted)) { format!("{wanted}_value") } else { wanted.into() };
        writer.formulas.name(defined.scalar(graph), fresh(&wanted, &mut taken));
    }
    writer.place_steps(&model.steps, &Name::default(), &taken);
    for (id, parameter) in
        graph.parameters().filter(|(_, parameter)| matches!(parameter.definition, Definition::Measured))
    {
        let path = writer.name(&parameter.name);
        writer.formulas.name(graph.scalar(id), path);
    }

    let (mut values, mut conditions, mut tree, mut checks) =
        (String::new(), String::new(), String::new(), String::new());
    early.iter().for_each(|defined| writer.definition(*defined, is_input(defined), &mut values));
    let dormant = model.dormant();
    let is_active = |owner: &Name| !dormant.iter().any(|name| owner.is_within(name));
    for constraint in model.constraints.iter().filter(|constraint| is_active(&constraint.owner)) {
        writeln!(conditions, "    constrain {};", writer.formulas.text(constraint.condition)).ok();
    }
    writer.steps(&model.steps, &Name::default(), 1, &mut tree);
    late.iter().for_each(|defined| writer.definition(*defined, false, &mut checks));
    for requirement in model.requirements.iter().filter(|requirement| is_active(&requirement.owner)) {
        let phrase = |phrase: &Phrase| match phrase {
            Phrase::Text(text) => quoted(text),
            Phrase::Value(value) => format!("show({})", writer.formulas.text(*value)),
        };
        let message = match &requirement.purpose {
            Purpose::Stated(message) => message.phrases().iter().map(phrase).collect::<Vec<_>>().join(" + "),
            Purpose::Structure => {
                quoted("the features were written out for this value; add or remove some to change it")
            }
        };
        let is_measured = requirement.scalars().any(|scalar| graph.depends_on_measurement(scalar));
        let place = if is_measured { &mut checks } else { &mut conditions };
        writeln!(place, "    require {}, {message};", writer.formulas.text(requirement.condition)).ok();
    }
    let sections: Vec<String> =
        [values, conditions, tree, checks].into_iter().filter(|section| !section.is_empty()).collect();
    let is_assembly = model.walk().any(|step| step.operation == crate::model::Operation::Place);
    format!(
        "{} {} {{\n{}}}\n",
        if is_assembly { "assembly" } else { "part" },
        fresh(&model.name, &mut taken),
        sections.join("\n")
    )
}

impl Spelling for Writer<'_> {
    fn scalar(&self, scalar: Scalar) -> String {
        self.formulas.text(scalar)
    }

    fn name(&self, name: &Name) -> String {
        self.path(name, &self.scope.borrow(), 0).trim_start_matches('.').into()
    }
}

impl<'m> Writer<'m> {
    /// How `name` is reached from inside `scope`, with a `.` before it.
    fn path(&self, name: &Name, scope: &Name, depth: usize) -> String {
        if let Some((parent, step)) = self.places.get(name) {
            return if scope.is_within(parent) { step.clone() } else { self.path(parent, scope, depth) + step };
        }
        let Some(known) = name.prefixes().find(|prefix| self.places.contains_key(prefix)) else {
            return name.to_string();
        };
        let (head, rest) = (self.path(&known, scope, depth), name.after(&known).unwrap_or_default());
        // What follows a pattern's indices is named as it is in the original.
        let node = self.nodes.get(&known).filter(|_| depth < crate::limits::FEATURE_DEPTH);
        let original = node.and_then(|node| {
            node.arguments().iter().find(|argument| &*argument.name == "feature")?.value.as_reference()?.feature()
        });
        let indices = if node.is_some_and(|node| node.kind() == "grid_pattern") { 2 } else { 1 };
        let Some((original, (end, _))) = original.zip(rest.match_indices(']').nth(indices - 1)) else {
            return head + rest;
        };
        let root = Name::default();
        let (inner, outer) =
            (self.path(&original.extended(&rest[end + 1..]), &root, depth + 1), self.path(original, &root, depth + 1));
        head + &rest[..=end] + inner.strip_prefix(&outer).unwrap_or(&rest[end + 1..])
    }

    /// No name hides one of an enclosing group.
    fn place_steps(&mut self, steps: &'m [Step], parent: &Name, outer: &Set<String>) {
        let mut taken = outer.clone();
        for node in steps.iter().map(|step| &step.node) {
            let word = fresh(node.name.after(parent).unwrap_or_default(), &mut taken);
            self.places.insert(node.name.clone(), (parent.clone(), format!(".{word}")));
        }
        for node in steps.iter().map(|step| &step.node) {
            match &node.content {
                Content::Group { steps, .. } => self.place_steps(steps, &node.name, &taken),
                Content::Sketch { curves } => {
                    let mut own = Set::default();
                    for (name, members) in grouped(&curves.iter().collect::<Vec<_>>(), &node.name) {
                        let word = std::iter::repeat_with(|| fresh(name.last(), &mut own))
                            .find(|word| !taken.contains(word))
                            .unwrap_or_default();
                        self.places.insert(name.clone(), (node.name.clone(), format!(".{word}")));
                        self.place_curves(&name, &members);
                    }
                }
                _ => {}
            }
        }
    }

    /// The pieces of a rectangle, a chain or a loop's curves become the items of a list.
    fn place_curves(&mut self, name: &Name, members: &[&SketchCurve]) {
        for (index, (inner, members)) in
            grouped(members, name).into_iter().enumerate().filter(|(_, (inner, _))| inner != name)
        {
            self.places.insert(inner.clone(), (name.clone(), format!("[{index}]")));
            self.place_curves(&inner, &members);
        }
    }

    fn curves(&self, name: &Name, members: &[&SketchCurve], indent: usize) -> String {
        if let Some(only) = members.iter().find(|curve| curve.name == *name) {
            let values: Vec<Argument> = only.curve.arguments().into_iter().map(|(_, value)| value).collect();
            return format!("{}({})", only.curve.kind(), Printer(self).list(&values));
        }
        let pad = "    ".repeat(indent);
        let items = grouped(members, name)
            .into_iter()
            .map(|(inner, members)| format!("{pad}    {},\n", self.curves(&inner, &members, indent + 1)));
        format!("[\n{}{pad}]", items.collect::<String>())
    }

    fn definition(&self, defined: Defined, is_input: bool, out: &mut String) {
        let (graph, scalar) = (&self.model.graph, defined.scalar(&self.model.graph));
        let value = match defined {
            Defined::Part(_) => self.formulas.expanded(scalar),
            Defined::Parameter(id) => match graph.parameter(id).definition {
                Definition::Given(value) => self.formulas.text(value),
                // The solution is the one guess that is sure to be on the right branch.
                Definition::Unknown { .. } => {
                    format!("~{}", self.formulas.text(Scalar::constant(graph.value(scalar), scalar.sort)))
                }
                Definition::Measured => return,
            },
        };
        writeln!(out, "    {} {} = {value};", if is_input { "param" } else { "let" }, self.formulas.text(scalar)).ok();
    }

    /// `name = `, unless the name was made up and nothing uses it.
    fn label(&self, name: &Name) -> String {
        let is_needed = !name.last().starts_with('_') || self.referred.contains(name);
        self.places.get(name).filter(|_| is_needed).map_or(String::new(), |(_, step)| format!("{} = ", &step[1..]))
    }

    fn steps(&self, steps: &[Step], scope: &Name, indent: usize, out: &mut String) {
        let (pad, printer) = ("    ".repeat(indent), Printer(self));
        for Step { operation, suppressed, node } in steps {
            self.scope.replace(scope.clone());
            let mut placements: Vec<String> =
                node.placements.iter().rev().map(|placement| printer.placement(placement)).collect();
            placements.retain(|placement| !placement.is_empty());
            let head = format!(
                "{pad}{}{} {}{}",
                if *suppressed { "suppress " } else { "" },
                operation.keyword(),
                self.label(&node.name),
                "(".repeat(placements.len().max(1) - 1)
            );
            let (word, tail) = (&self.places[&node.name].1[1..], placements.join(")"));
            match &node.content {
                Content::Builtin { kind, arguments } => {
                    let given: Vec<String> = arguments
                        .iter()
                        .map(|argument| format!("{}: {}", argument.name, printer.argument(&argument.value)))
                        .collect();
                    let line = format!("{head}{kind}({}){tail};\n", given.join(", "));
                    let broken = || {
                        format!(
                            "{head}{kind}(\n{}{pad}){tail};\n",
                            given.iter().map(|argument| format!("{pad}    {argument},\n")).collect::<String>()
                        )
                    };
                    out.push_str(&if line.chars().count() > WIDTH { broken() } else { line });
                }
                Content::Group { definition, steps, .. } => {
                    definition.iter().for_each(|definition| _ = writeln!(out, "{pad}// {definition}"));
                    writeln!(out, "{head}feature {{").ok();
                    self.steps(steps, &node.name, indent + 1, out);
                    writeln!(out, "{pad}}}{tail};").ok();
                }
                Content::Measurement { measure, operands, .. } => {
                    _ = writeln!(out, "{pad}out {word} = {}({});", measure.name(), printer.list(operands))
                }
                Content::Sketch { curves } => {
                    writeln!(out, "{pad}sketch {word}{tail} {{").ok();
                    for (name, members) in grouped(&curves.iter().collect::<Vec<_>>(), &node.name) {
                        let keyword = if members.iter().all(|curve| curve.guide) { "guide" } else { "draw" };
                        writeln!(
                            out,
                            "{pad}    {keyword} {}{};",
                            self.label(&name),
                            self.curves(&name, &members, indent + 1)
                        )
                        .ok();
                    }
                    writeln!(out, "{pad}}}").ok();
                }
            }
        }
    }
}
