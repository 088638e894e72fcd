//! Statements, and where each may stand.

use super::scope::Place;
use super::{Checker, Item, Member, Target, Type, Use, defined_name};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::syntax::ast::{
    BinaryOp, Binding, BindingKind, Block, Expr, ExprKind, FeatureKind, Ident, Stmt, StmtKind, TreeOp, TreeStmt,
    UnaryOp,
};

impl<'a> Checker<'a> {
    pub(super) fn statements(&mut self, block: &'a Block) {
        let is_body = self.is_at_file_level();
        block.statements.iter().for_each(|statement| self.statement(statement, is_body));
        self.stray_value(block);
    }

    pub(super) fn stray_value(&mut self, block: &'a Block) {
        if let Some(value) = &block.value {
            self.unused(value);
        }
    }

    /// Checks a block that is an expression, in the current scope.
    pub(super) fn block_value(&mut self, block: &'a Block) -> Type {
        let outer = std::mem::replace(&mut self.context.place, Place::Function);
        block.statements.iter().for_each(|statement| self.statement(statement, false));
        let is_broken = block.statements.iter().any(|statement| matches!(statement.kind, StmtKind::Error));
        let ty =
            block.value.as_ref().map_or(if is_broken { Type::Error } else { Type::Nothing }, |value| self.expr(value));
        self.context.place = outer;
        ty
    }

    fn misplaced(&mut self, span: Span, message: &str, hint: &str) {
        self.report(Diagnostic::new(Code::Misplaced, message).label(span, "here").hint(hint));
    }

    /// `is_body` says that the statement stands directly in a feature or a file.
    pub(super) fn statement(&mut self, statement: &'a Stmt, is_body: bool) {
        let at_file_level = self.is_at_file_level() && is_body;
        let head = defined_name(statement).map_or(statement.span, |name| statement.span.to(name.span));
        if statement.public && !at_file_level {
            self.misplaced(head, "`pub` belongs at the top of a file", "to show a value of a feature, use `out`");
        }
        let global = defined_name(statement).and_then(|name| self.out.targets.get(&name.span).copied());
        match (&statement.kind, global) {
            (StmtKind::Binding(_), Some(Target::Def(def))) => self.check_def(def),
            (_, Some(Target::Def(def))) => drop(self.def_type(def, head)),
            (StmtKind::Use(_), _) if at_file_level => {}
            (StmtKind::Test(test), _) if at_file_level => {
                let outer = std::mem::replace(&mut self.context, super::Context::definition(self.out.program.root));
                self.context.module = outer.module;
                self.parameterless(&test.body);
                self.context = outer;
            }
            (StmtKind::Use(_) | StmtKind::Test(_) | StmtKind::Record { .. } | StmtKind::Enum { .. }, _) => {
                self.misplaced(head, "this belongs at the top of a file", "move it out of the block");
            }
            (StmtKind::Feature(decl), _) => self.local_definition(&decl.name, Item::Feature(decl), is_body),
            (StmtKind::Function(decl), _) => self.local_definition(&decl.name, Item::Function(decl), is_body),
            (StmtKind::Binding(binding), _) => {
                let ty = self.binding_type(binding);
                if binding.kind == BindingKind::Param && !is_body {
                    self.misplaced(
                        head,
                        "a `param` belongs directly in a feature, a part or a file",
                        "move it out, or use `let`",
                    );
                } else if binding.kind == BindingKind::Out && self.context.place == Place::Function {
                    self.misplaced(head, "an `out` belongs in a feature or a sketch", "use `let`");
                }
                self.declare(&binding.name, ty, binding.kind != BindingKind::Let);
            }
            (StmtKind::Tree(tree), _) => self.tree(tree),
            (StmtKind::Sketch { name, placement, body }, _) => {
                if self.context.place != Place::Feature {
                    self.misplaced(
                        name.span,
                        "a sketch belongs in a feature, a part or a file",
                        "move it out of this block",
                    );
                }
                self.placement(placement);
                let outer = std::mem::replace(&mut self.context.place, Place::Sketch);
                let (_, scope) = self.scoped(|checker| checker.statements(body));
                self.context.place = outer;
                self.declare(name, Type::Sketch(scope.members.into()), true);
            }
            (StmtKind::Draw { guide: true, name, value }, _) if self.context.place == Place::Feature => {
                let ty = self.expr(value);
                if !matches!(ty, Type::Feature(Use::Sheet | Use::Wire, _) | Type::Error) {
                    self.misplaced(
                        value.span,
                        "outside a sketch, a `guide` is a surface or a curve in space",
                        "put a flat curve in a `sketch`, and name a datum with `let`",
                    );
                }
                name.iter().for_each(|name| self.declare(name, ty.clone(), true));
            }
            (StmtKind::Draw { name, value, .. }, _) => {
                if self.context.place != Place::Sketch {
                    self.misplaced(
                        statement.span,
                        "a curve is drawn in a sketch",
                        "put it in `sketch name on XY { … }`",
                    );
                }
                let ty = self.expect(value, &Type::CURVE, "what is drawn");
                name.iter().for_each(|name| self.declare(name, ty.clone(), true));
            }
            (StmtKind::Constrain(condition), _) => {
                self.expect(condition, &Type::Bool, "a constraint");
                self.solvable(condition);
            }
            (StmtKind::Require { condition, message }, _) => {
                self.expect(condition, &Type::Bool, "a requirement");
                message.iter().for_each(|message| drop(self.expect(message, &Type::Text, "the message")));
            }
            (StmtKind::For { variable, items, body }, _) => {
                let item = self.item_type(items);
                let (_, scope) = self.scoped(|checker| {
                    checker.declare(variable, item, false);
                    checker.statements(body);
                });
                let lists = scope.members.into_iter().map(|member| Member { ty: Type::list(member.ty), ..member });
                self.export(statement.span, lists.collect());
            }
            (StmtKind::Branch(branch), _) => {
                let mut members = Vec::new();
                self.branch(branch, &mut members);
                self.export(statement.span, members);
            }
            (StmtKind::Expression(value), _) => self.unused(value),
            (StmtKind::Error, _) => {}
        }
    }

    pub(super) fn parameterless(&mut self, body: &'a Block) -> (Use, Vec<Member>) {
        self.feature_body(body, &mut |checker, _, param| {
            if let Some(param) = param {
                checker.misplaced(param.span, "nothing could give this parameter a value", "use `let`");
            }
        })
    }

    fn local_definition(&mut self, name: &'a Ident, item: Item<'a>, is_body: bool) {
        let def = self.new_def(name, item, self.context.module, false);
        self.out.targets.insert(name.span, Target::Def(def));
        // Inside its own body the name means the definition, whose signature is known by then.
        self.scoped(|checker| {
            checker.declare(name, Type::Error, false);
            checker.check_def(def);
        });
        self.declare(name, self.out.def(def).ty.clone(), is_body && matches!(item, Item::Function(_)));
    }

    fn export(&mut self, statement: Span, members: Vec<Member>) {
        self.out.exports.insert(statement, members.iter().map(|member| member.name.clone()).collect());
        members.into_iter().for_each(|member| self.declare(&member.name, member.ty, true));
    }

    fn branch(&mut self, branch: &'a Expr, members: &mut Vec<Member>) {
        match &branch.kind {
            ExprKind::If { condition, then, otherwise } => {
                self.expect(condition, &Type::Bool, "a condition");
                [&**then].into_iter().chain(otherwise.as_deref()).for_each(|next| self.branch(next, members));
            }
            ExprKind::Match { subject, arms } => {
                self.patterns(subject, arms);
                arms.iter().for_each(|arm| self.branch(&arm.value, members));
            }
            ExprKind::Block(block) => {
                for new in self.scoped(|checker| checker.statements(block)).1.members {
                    match members.iter_mut().find(|known| known.name.text == new.name.text) {
                        Some(known) => known.ty = self.joined(&known.ty, known.name.span, &new.ty, new.name.span),
                        None => members.push(new),
                    }
                }
            }
            _ => self.unused(branch),
        }
    }

    pub(super) fn binding_type(&mut self, binding: &'a Binding) -> Type {
        let name = &binding.name;
        let stated = binding.annotation.as_ref().map(|annotation| self.annotation(annotation));
        match (stated, &binding.value) {
            (Some(stated), Some(value)) => {
                self.expect(value, &stated, &format!("`{}`", name.text));
                stated
            }
            (Some(stated), None) if binding.kind == BindingKind::Param || self.is_in_prelude() => stated,
            (None, Some(value)) => match self.expr(value).settled() {
                Type::Feature(..) if binding.kind == BindingKind::Param => Type::FEATURE,
                Type::Nothing => {
                    let error = Diagnostic::new(Code::TypeMismatch, "this gives no value").label(value.span, "here");
                    self.report(error.hint("end each branch with an expression, without `;`"))
                }
                ty => ty,
            },
            (_, None) => {
                let hint = match binding.kind {
                    BindingKind::Param => format!("write `param {0}: Length;` or `param {0} = 5 mm;`", name.text),
                    _ => "give it one after `=`; `~5 mm` leaves it to the constraints".into(),
                };
                let error = Diagnostic::new(Code::Syntax, format!("`{}` has no value", name.text));
                self.report(error.label(name.span, "here").hint(hint))
            }
        }
    }

    fn tree(&mut self, tree: &'a TreeStmt) {
        match self.context.place {
            Place::Feature => {}
            Place::Sketch => {
                self.misplaced(tree.op_span, "a sketch holds only curves", "use `draw`, or close the sketch first")
            }
            Place::Function => {
                self.misplaced(tree.op_span, "a calculation cannot change the part", "write a `feature`")
            }
        }
        if let (TreeOp::Mate, ExprKind::Call { callee, .. }) = (tree.op, &tree.value.kind) {
            self.context.mate = callee.as_name().map(|name| name.span);
        }
        match (tree.op, self.context.holder) {
            (TreeOp::Place | TreeOp::Mate, FeatureKind::Part) => self.misplaced(
                tree.op_span,
                "a part has no parts inside it",
                "write `assembly` in place of `part`, or use `add`",
            ),
            (TreeOp::Add, FeatureKind::Assembly) => {
                self.misplaced(tree.op_span, "an assembly has no solid of its own", "use `place`")
            }
            _ => {}
        }
        let mut ty = self.expr(&tree.value);
        let wrong_use =
            |message: String| Diagnostic::new(Code::FeatureUse, message).label(tree.value.span, "this feature");
        match (&ty, tree.op) {
            (Type::Feature(Use::Mate, _), TreeOp::Mate)
            | (Type::Error, _)
            | (Type::Feature(Use::Assembly, _), TreeOp::Place) => {}
            (_, TreeOp::Mate) => {
                _ = self
                    .report(wrong_use("this is not a mate".into()).hint("write one such as `coaxial(a.side, b.side)`"))
            }
            (Type::Feature(Use::Assembly, _), _) => {
                _ = self
                    .report(wrong_use(format!("`{ty}` is an assembly")).hint("use `place`").fix(tree.op_span, "place"))
            }
            (Type::Feature(Use::Sheet | Use::Wire, _), _) => {
                let error = wrong_use(format!("{} is not a solid", ty.described()));
                self.report(
                    error.hint(
                        "name it with `guide`, and make a solid of it with `thicken`, `enclose`, `sweep` or `pipe`",
                    ),
                );
            }
            (Type::Feature(Use::Solid, _), TreeOp::Apply) => {
                let error =
                    wrong_use(format!("`apply` needs a feature that changes the body, but `{ty}` makes a solid"));
                self.report(error.hint("use `add`, `cut` or `intersect`").fix(tree.op_span, "add"));
            }
            (Type::Feature(Use::Modifier, _), TreeOp::Add | TreeOp::Cut | TreeOp::Intersect | TreeOp::Place) => {
                let error = wrong_use(format!("`{ty}` makes no solid of its own"));
                self.report(error.hint("use `apply`, which runs it on the body").fix(tree.op_span, "apply"));
            }
            (Type::Feature(..), _) => {}
            _ if self.context.place != Place::Feature => {}
            _ => {
                self.demand(&tree.value, &ty, &Type::FEATURE, "a tree statement");
                ty = Type::Error;
            }
        }
        self.context.adds |=
            tree.op == TreeOp::Add || (tree.op == TreeOp::Apply && !matches!(ty, Type::Feature(Use::Modifier, _)));
        tree.name.iter().for_each(|name| self.declare(name, ty.clone(), true));
    }

    fn solvable(&mut self, condition: &Expr) {
        let hint = match &condition.ungrouped().kind {
            ExprKind::Binary { op: BinaryOp::And, left, right } => {
                return [left, right].into_iter().for_each(|part| self.solvable(part));
            }
            ExprKind::Binary { op: BinaryOp::Less | BinaryOp::Greater, .. } => {
                "a strict bound has no nearest solution; use `<=` or `>=` with a margin"
            }
            ExprKind::Binary { op: BinaryOp::Or | BinaryOp::NotEqual, .. }
            | ExprKind::Unary { op: UnaryOp::Not, .. } => "to check a condition without solving for it, use `require`",
            _ => return,
        };
        self.misplaced(condition.span, "a constraint compares with `==`, `<=` or `>=`", hint);
    }

    fn unused(&mut self, value: &'a Expr) {
        let ty = self.expr(value);
        let keyword = match &ty {
            Type::Error => return,
            Type::Feature(Use::Modifier, _) => "apply",
            Type::Feature(Use::Sheet | Use::Wire, _) => "guide",
            Type::Feature(Use::Assembly, _) => "place",
            Type::Feature(..) => "add",
            Type::Bool => "constrain",
            _ if ty.fits(&Type::CURVE) => "draw",
            _ => "let name =",
        };
        let error =
            Diagnostic::new(Code::FeatureUse, format!("nothing is done with this {ty}")).label(value.span, "unused");
        self.report(
            error.hint(format!("write `{keyword}` before it")).fix(value.span.just_before(), format!("{keyword} ")),
        );
    }
}
