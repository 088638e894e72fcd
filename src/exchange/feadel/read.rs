//! The parameters, constraints and tree of a `feadel` document as a model. Its definitions are not needed for that.

use super::super::xml::Element;
use super::VERSION;
use super::expression::Expressions;
use super::value::{flag, has_edited_value, id, sort, stated_value, word};
use crate::check::{Checked, Geometry, Item, Type};
use crate::diagnostic::{Code, Diagnostic, Result, Span, listed};
use crate::eval::Setting;
use crate::hash::{Map, Set};
use crate::limits;
use crate::model::{
    Argument, Constraint, Content, Curve, Definition, Measure, Model, Name, NamedArgument, Node, Operation, Parameter,
    ParameterId, Purpose, Reference, Requirement, Role, Scalar, SketchCurve, Sort, Standard, Step,
};
use crate::syntax::ast::{Expr, ExprKind, StmtKind, UnaryOp};

pub struct Read {
    /// Its unknowns are still at their guesses.
    pub model: Model,
    pub notes: Vec<Diagnostic>,
    /// Unknowns whose values were edited by hand. Solving may move them again.
    pub nudged: Vec<ParameterId>,
}

pub struct Reader<'r> {
    prelude: &'r Checked<'r>,
    settings: &'r [Setting],
    used_settings: Set<usize>,
    whole: Span,
    pub expressions: Expressions,
    pub notes: Vec<Diagnostic>,
    /// For each node so far, whether it has no sub-tree.
    pub is_leaf: Map<Name, bool>,
    nudged: Vec<ParameterId>,
}

/// `prelude` declares the built-in features that the tree is checked against.
pub fn read(root: &Element, whole: Span, prelude: &Checked, settings: &[Setting]) -> Result<Read> {
    check_header(root)?;
    let (expressions, used_settings) = (Expressions::default(), Set::default());
    let mut reader = Reader {
        prelude,
        settings,
        used_settings,
        whole,
        expressions,
        notes: Vec::new(),
        is_leaf: Map::default(),
        nudged: Vec::new(),
    };
    let section = |name: &'static str, attributes: &[&str], item: &'static str| {
        root.named(name).try_for_each(|section| section.allow(attributes, &[item]))?;
        Ok::<_, Diagnostic>(root.named(name).flat_map(|section| &section.children))
    };
    section("parameters", &[], "parameter")?.try_for_each(|parameter| reader.parameter(parameter))?;
    let inputs = section("inputs", &[], "argument")
        .and(root.child("inputs").map_or(Ok(Vec::new()), |inputs| reader.named_arguments(inputs)))?;
    reader.check_settings(&inputs)?;
    let constraints = section("constraints", &["freedoms"], "constraint")?
        .map(|element| reader.constraint(element))
        .collect::<Result<_>>()?;
    let requirements = section("requirements", &[], "requirement")?
        .map(|element| reader.requirement(element))
        .collect::<Result<_>>()?;
    let steps = reader.tree(root, &Name::default(), 0)?;
    let (name, origin) = (root.need("name")?.into(), reader.span(root).into());
    let file = |file: &Element| Ok((file.need("path")?.into(), String::from_utf8_lossy(&file.bytes()?).into()));
    let files = root.named("file").map(file).collect::<Result<_>>()?;
    let model =
        Model { name, inputs, files, graph: reader.expressions.graph, constraints, requirements, steps, origin };
    Ok(Read { model, notes: reader.notes, nudged: reader.nudged })
}

pub fn check_header(root: &Element) -> Result<()> {
    let version = root.need("version")?;
    if version.trim() != VERSION.to_string() {
        return Err(root.fault(
            format!("this file has format version {version}, and this program reads {VERSION}"),
            "use a newer feadel",
        ));
    }
    root.allow(
        &["version", "name"],
        &["header", "parameters", "inputs", "constraints", "requirements", "tree", "file", "definitions"],
    )?;
    let units = root.need_child("header")?.need_child("units")?;
    match [("length", "mm"), ("angle", "deg"), ("mass", "g"), ("time", "s")]
        .into_iter()
        .find(|(name, unit)| units.get(name) != Some(unit))
    {
        Some((name, unit)) => {
            Err(units
                .fault(format!("`{name}` must be `{unit}`"), "give a single value another unit with its own `unit`"))
        }
        None => Ok(()),
    }
}

impl Reader<'_> {
    pub fn span(&self, element: &Element) -> Span {
        element.span.unwrap_or(self.whole)
    }

    /// What `--set` makes of a parameter, or of the point that it is a coordinate of.
    fn setting(&mut self, name: &Name, sort: Sort) -> Result<Option<Definition>> {
        let axis = ["x", "y", "z"].iter().position(|axis| *axis == name.last());
        let applies = |setting: &Setting| {
            setting.name == name.as_str() || (axis.is_some() && setting.name == name.parent().as_str())
        };
        self.used_settings.extend((0..self.settings.len()).filter(|index| applies(&self.settings[*index])));
        let Some(setting) = self.settings.iter().rfind(|setting| applies(setting)) else { return Ok(None) };
        let (is_unknown, expr) = match &setting.value.kind {
            ExprKind::Unary { op: UnaryOp::Unknown, operand } => (true, &**operand),
            _ => (false, &setting.value),
        };
        let value = match axis.filter(|_| setting.name != name.as_str()) {
            Some(axis) => self.coordinate(expr, axis)?,
            None => self.expressions.scalar(expr)?,
        };
        if !value.fits(sort) || (is_unknown && !matches!(sort, Sort::Quantity(_))) {
            let error = Diagnostic::new(Code::Setting, format!("`{name}` needs {sort}, but this is {}", value.sort));
            return Err(error.label(setting.value.span, "here").hint("check its unit"));
        }
        Ok(Some(if is_unknown {
            Definition::Unknown { guess: value.with_sort(sort) }
        } else {
            Definition::Given(value.with_sort(sort))
        }))
    }

    fn coordinate(&mut self, point: &Expr, axis: usize) -> Result<Scalar> {
        match &point.kind {
            ExprKind::Tuple(items) => items.get(axis).map_or(Ok(Scalar::ZERO), |item| self.expressions.scalar(item)),
            ExprKind::WithUnit { value, unit } => {
                self.coordinate(value, axis).and_then(|value| self.expressions.with_unit(value, &unit.text, unit.span))
            }
            _ => Err(Diagnostic::new(Code::Setting, "this parameter is a point")
                .label(point.span, "here")
                .hint("write one such as `(10, 20) mm`")),
        }
    }

    fn check_settings(&self, inputs: &[NamedArgument]) -> Result<()> {
        let Some(unused) = (0..self.settings.len())
            .find(|index| !self.used_settings.contains(index))
            .map(|index| &self.settings[index])
        else {
            return Ok(());
        };
        let is_number = |input: &&NamedArgument| !input.value.scalars().is_empty();
        let error =
            Diagnostic::new(Code::Setting, format!("there is no parameter `{}` to set in this tree", unused.name));
        Err(error.hint(format!(
            "without its definitions, the parameters are {}",
            listed(inputs.iter().filter(is_number).map(|input| &input.name))
        )))
    }

    fn parameter(&mut self, element: &Element) -> Result<()> {
        element.allow(
            &["id", "name", "role", "type", "unit", "value", "expression", "guess", "nominal", "isMeasured", "check"],
            &[],
        )?;
        let (name, (sort, _)) = (id(element, "id")?, sort(element)?);
        let role = match element.get("role") {
            Some("input") => Role::Input,
            Some("output") => Role::Output,
            Some("local") | None => Role::Local,
            Some(other) => {
                return Err(element.fault(format!("`{other}` is not a role"), "write `input`, `local` or `output`"));
            }
        };
        let mut read =
            |attribute| element.get(attribute).map(|_| self.expression(element, attribute, sort)).transpose();
        let (expression, guess, nominal) = (read("expression")?, read("guess")?, read("nominal")?);
        let (stated, is_edited) =
            (element.get("value").map(|_| stated_value(element)).transpose()?, has_edited_value(element)?);
        // What the model was drawn for stays its nominal value, so that an edit keeps the branch.
        let (definition, drawn) = match (expression, guess, stated) {
            _ if flag(element, "isMeasured")? => (Definition::Measured, None),
            (None, Some(_), _) if !matches!(sort, Sort::Quantity(_)) => {
                return Err(element.fault("only a quantity can be an unknown", "remove `guess`"));
            }
            (None, Some(_), Some(stated)) if is_edited => (Definition::Unknown { guess: stated }, None),
            (None, Some(guess), _) => (Definition::Unknown { guess }, None),
            (Some(expression), None, Some(stated)) if is_edited => {
                expression.node().into_iter().for_each(|_| self.note_replaced(element));
                (Definition::Given(stated), Some(expression))
            }
            (Some(expression), None, stated) => (
                Definition::Given(expression),
                stated.filter(|stated| expression.node().is_none() && *stated != expression),
            ),
            (None, None, Some(stated)) => (Definition::Given(stated), None),
            _ => {
                return Err(element.fault(
                    "a parameter has a `value`, and at most one of `expression` and `guess`",
                    "add or remove one",
                ));
            }
        };
        let set = if role == Role::Input { self.setting(&name, sort)? } else { None };
        let replaced = match definition {
            Definition::Given(value) | Definition::Unknown { guess: value } if set.is_some() => Some(value),
            _ => None,
        };
        let definition = set.unwrap_or(definition);
        let is_steady = |nominal: &Scalar| self.expressions.graph.nominal(*nominal).is_finite();
        let nominal = nominal.or(drawn).or(replaced).filter(is_steady).filter(
            |_| matches!(definition, Definition::Given(value) if self.expressions.graph.value(value).is_finite()),
        );
        let parameter =
            Parameter { name: name.clone(), role, sort, definition, nominal, origin: self.span(element).into() };
        let added = self.expressions.graph.add_parameter(parameter);
        self.nudged.extend((is_edited && guess.is_some() && set.is_none()).then_some(added));
        match self.expressions.ids.insert(name.to_string(), added) {
            Some(_) => Err(element.fault(format!("two parameters have the id `{name}`"), "rename one")),
            None => Ok(()),
        }
    }

    fn constraint(&mut self, element: &Element) -> Result<Constraint> {
        element.allow(&["expression", "owner", "isImplied"], &[])?;
        Ok(Constraint {
            condition: self.expression(element, "expression", Sort::Bool)?,
            implied: flag(element, "isImplied")?,
            owner: owner(element)?,
            origin: self.span(element).into(),
        })
    }

    fn requirement(&mut self, element: &Element) -> Result<Requirement> {
        element.allow(&["expression", "owner", "message", "isStructural"], &["phrase"])?;
        let purpose =
            if flag(element, "isStructural")? { Purpose::Structure } else { Purpose::Stated(self.message(element)?) };
        Ok(Requirement {
            condition: self.expression(element, "expression", Sort::Bool)?,
            purpose,
            owner: owner(element)?,
            origin: self.span(element).into(),
        })
    }

    fn tree(&mut self, holder: &Element, parent: &Name, depth: usize) -> Result<Vec<Step>> {
        let tree = holder.need_child("tree")?;
        tree.allow(&[], &["unite", "subtract", "intersect", "modify", "place", "mate", "guide"])?;
        if let Some(second) = holder.named("tree").nth(1) {
            return Err(second.fault("<tree> is given twice", "put all steps in one"));
        }
        if depth > limits::FEATURE_DEPTH || self.is_leaf.len() > limits::FEATURES {
            return Err(Diagnostic {
                code: Code::Limit,
                ..tree.fault("the tree is deeper or larger than the limit", "split the model")
            });
        }
        let step = |step: &Element| {
            step.allow(&[], &["featureNode"])?;
            let operation = match &*step.name {
                "unite" => Operation::Unite,
                "subtract" => Operation::Subtract,
                "intersect" => Operation::Intersect,
                "place" => Operation::Place,
                "mate" => Operation::Mate,
                "guide" => Operation::Guide,
                _ => Operation::Modify,
            };
            let [node] = &step.children[..] else {
                return Err(step.fault("a step holds exactly one <featureNode>", "give each its own step"));
            };
            Ok(Step {
                operation,
                suppressed: flag(node, "isSuppressed")?,
                node: self.node(node, operation, parent, depth)?,
            })
        };
        tree.children.iter().map(step).collect()
    }

    fn node(&mut self, element: &Element, operation: Operation, parent: &Name, depth: usize) -> Result<Node> {
        let (name, kind, category) = (id(element, "id")?, element.need("type")?, element.need("category")?);
        let children: &[&str] = match category {
            "defined" | "group" => &["frame", "argument", "outputs", "tree"],
            "sketch" => &["frame", "curve"],
            "measurement" => &["argument"],
            _ => &["frame", "argument"],
        };
        element.allow(&["id", "category", "type", "isSuppressed"], children)?;
        if !name.is_within(parent) || name == *parent {
            return Err(element
                .fault(format!("the id `{name}` is not inside `{parent}`"), &format!("start it with `{parent}.`")));
        }
        let placements = element.named("frame").map(|frame| self.frame(frame)).collect::<Result<Vec<_>>>()?;
        let arguments = self.named_arguments(element)?;
        let content = match (category, operation) {
            ("builtin", _) => Content::Builtin {
                kind: kind.into(),
                arguments: self.declared_arguments(element, kind, operation, arguments)?,
            },
            ("defined" | "group", _) if !matches!(operation, Operation::Mate | Operation::Guide) => Content::Group {
                definition: (category == "defined").then(|| word(element, "type").map(Into::into)).transpose()?,
                arguments,
                outputs: element.child("outputs").map_or(Ok(Vec::new()), |outputs| self.named_arguments(outputs))?,
                steps: self.tree(element, &name, depth + 1)?,
            },
            ("sketch", Operation::Modify) if placements.len() < 2 => Content::Sketch {
                curves: element.named("curve").map(|curve| self.curve(curve, &name)).collect::<Result<_>>()?,
            },
            ("measurement", Operation::Modify) if let Some(measure) = Measure::find(kind) => {
                let result = |(path, sort): (&str, Sort)| {
                    let found = self.expressions.ids.get(name.extended(path).as_str()).copied();
                    let is_fit = |id: &ParameterId| matches!(self.expressions.graph.parameter(*id), Parameter { definition: Definition::Measured, sort: own, .. } if *own == sort);
                    found.filter(is_fit).ok_or_else(|| {
                        element.fault(format!("there is no measured parameter `{name}{path}`"), "export the part again")
                    })
                };
                let results = measure.results().into_iter().map(result).collect::<Result<_>>()?;
                Content::Measurement {
                    measure,
                    operands: arguments.into_iter().map(|argument| argument.value).collect(),
                    results,
                }
            }
            _ => {
                return Err(element.fault(
                    format!("a `{kind}` of category `{category}` cannot stand here"),
                    "the schema, feadel.xsd, lists the categories",
                ));
            }
        };
        if self.is_leaf.insert(name.clone(), !matches!(content, Content::Group { .. })).is_some() {
            return Err(element.fault(format!("two features have the id `{name}`"), "rename one"));
        }
        Ok(Node { name, placements, content, origin: self.span(element).into() })
    }

    fn curve(&mut self, element: &Element, sketch: &Name) -> Result<SketchCurve> {
        element.allow(&["id", "type", "isGuide"], &["argument"])?;
        let (name, kind, arguments) = (id(element, "id")?, element.need("type")?, self.named_arguments(element)?);
        let curve = Curve::from_arguments(kind, |name| {
            arguments.iter().find(|argument| &*argument.name == name).map(|argument| &argument.value)
        });
        match curve
            .filter(|curve| curve.arguments().len() == arguments.len() && name.is_within(sketch) && name != *sketch)
        {
            Some(curve) => Ok(SketchCurve { name, guide: flag(element, "isGuide")?, curve, span: self.span(element) }),
            None => Err(element.fault(
                format!("this is not a `{kind}` of the sketch `{sketch}`"),
                "check its id, its type and the names and types of its arguments",
            )),
        }
    }

    /// Checks the arguments against the feature's declaration, and fills in its defaults.
    fn declared_arguments(
        &mut self,
        element: &Element,
        kind: &str,
        operation: Operation,
        mut given: Vec<NamedArgument>,
    ) -> Result<Vec<NamedArgument>> {
        let prelude = self.prelude;
        let declared = prelude.find_built_in(kind).iter().find_map(|def| match prelude.def(*def).item {
            Item::Feature(decl) if crate::check::takes(decl.kind, operation) => Some(decl),
            _ => None,
        });
        let decl = declared.ok_or_else(|| {
            element.fault(
                format!("`{kind}` is not a built-in feature for this step"),
                "check its type, and the step that holds it",
            )
        })?;
        let mut arguments = Vec::new();
        for statement in &decl.body.statements {
            let StmtKind::Binding(param) = &statement.kind else { continue };
            let (Some(ty), crate::syntax::ast::BindingKind::Param) = (prelude.types.get(&param.name.span), param.kind)
            else {
                continue;
            };
            let position = given.iter().position(|argument| argument.name == param.name.text);
            let argument = match (position.map(|position| given.remove(position)), &param.value) {
                (Some(argument), _) => argument,
                (None, Some(default)) => NamedArgument {
                    name: param.name.text.clone(),
                    value: default_value(default)?,
                    span: self.span(element),
                },
                (None, None) => continue,
            };
            if !suits(&argument.value, ty) {
                let error =
                    Diagnostic::new(Code::Xml, format!("`{}` of `{kind}` needs {}", argument.name, ty.described()));
                return Err(error.label(argument.span, "this argument").hint("check its type and unit"));
            }
            arguments.push(argument);
        }
        match given.first() {
            Some(stray) => Err(Diagnostic::new(Code::Xml, format!("`{kind}` has no parameter `{}`", stray.name))
                .label(stray.span, "here")
                .hint("remove it")),
            None => Ok(arguments),
        }
    }
}

fn owner(element: &Element) -> Result<Name> {
    element.get("owner").map_or(Ok(Name::default()), |_| id(element, "owner"))
}

fn default_value(default: &Expr) -> Result<Argument> {
    let mut constants = Expressions::default();
    Ok(match (&default.kind, default.as_name().and_then(|name| Standard::find(&name.text))) {
        (_, Some(standard)) => Reference::Standard(standard).into(),
        (ExprKind::List(_), _) => Argument::List(Vec::new()),
        (ExprKind::Tuple(items), _) => {
            Argument::Vector(items.iter().map(|item| constants.scalar(item)).collect::<Result<_>>()?)
        }
        _ => Argument::Scalar(constants.scalar(default)?),
    })
}

/// Whether a reference is of the right kind shows when it is resolved.
fn suits(value: &Argument, ty: &Type) -> bool {
    match (value, ty) {
        (Argument::Scalar(scalar), _) => ty.sort().is_some_and(|sort| scalar.fits(sort)),
        (Argument::Vector(scalars), Type::Vector(_)) => scalars.iter().all(|scalar| scalar.fits(Sort::LENGTH)),
        (Argument::Vector(_), _) => matches!(ty, Type::Geometry(Geometry::Direction)),
        (Argument::Text(_), _) => matches!(ty, Type::Text),
        (Argument::List(items), Type::List(item)) => items.iter().all(|value| suits(value, item)),
        (Argument::List(_) | Argument::Reference(_), _) => {
            matches!(ty, Type::Geometry(_) | Type::Feature(..) | Type::Vector(_))
        }
        _ => false,
    }
}
