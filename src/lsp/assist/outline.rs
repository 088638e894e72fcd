//! The walk over a syntax tree, and the names that the tree declares.

use super::mend::{Mended, scratch_file};
use crate::diagnostic::Span;
use crate::syntax::ast::{BindingKind, Block, Expr, ExprKind, Field, Ident, Stmt, StmtKind, TypeExpr, TypeKind};
use crate::syntax::parse;

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Block(&'a Block),
    Stmt(&'a Stmt),
    Field(&'a Field),
    Expr(&'a Expr),
    Type(&'a TypeExpr),
}

impl<'a> Node<'a> {
    pub fn children(self) -> Vec<Self> {
        let mut found = Vec::new();
        match self {
            Self::Block(block) => {
                found.extend(block.statements.iter().map(Self::Stmt).chain(block.value.as_deref().map(Self::Expr)));
            }
            Self::Stmt(statement) => return Self::parts(&statement.kind),
            Self::Field(field) => {
                found.extend([Self::Type(&field.annotation)].into_iter().chain(field.default.iter().map(Self::Expr)));
            }
            Self::Expr(Expr { kind: ExprKind::Block(block) | ExprKind::Feature(block), .. }) => {
                found.push(Self::Block(block));
            }
            Self::Expr(expr) => {
                expr.kind.for_each_child(&mut |child| found.push(Self::Expr(child)));
                if let ExprKind::Match { arms, .. } = &expr.kind {
                    found.extend(arms.iter().flat_map(|arm| &arm.patterns).map(Self::Expr));
                }
            }
            Self::Type(annotation) => match &annotation.kind {
                TypeKind::List(inner) | TypeKind::Optional(inner) => found.push(Self::Type(inner)),
                TypeKind::Function(params, result) => found.extend(params.iter().chain([&**result]).map(Self::Type)),
                TypeKind::Name(_) | TypeKind::Product(_) => {}
            },
        }
        found
    }

    fn parts(statement: &'a StmtKind) -> Vec<Self> {
        match statement {
            StmtKind::Feature(decl) => vec![Self::Block(&decl.body)],
            StmtKind::Test(test) => vec![Self::Block(&test.body)],
            StmtKind::Function(decl) => {
                let head = decl.params.iter().map(Self::Field).chain([Self::Type(&decl.result)]);
                head.chain(decl.body.iter().map(Self::Block)).collect()
            }
            StmtKind::Record { fields, .. } => fields.iter().map(Self::Field).collect(),
            StmtKind::Binding(binding) => {
                binding.annotation.iter().map(Self::Type).chain(binding.value.iter().map(Self::Expr)).collect()
            }
            StmtKind::Tree(tree) => vec![Self::Expr(&tree.value)],
            StmtKind::Sketch { placement, body, .. } => {
                placement.parts().map(Self::Expr).chain([Self::Block(body)]).collect()
            }
            StmtKind::Require { condition, message } => {
                [condition].into_iter().chain(message).map(Self::Expr).collect()
            }
            StmtKind::For { items, body, .. } => vec![Self::Expr(items), Self::Block(body)],
            StmtKind::Draw { value, .. }
            | StmtKind::Constrain(value)
            | StmtKind::Branch(value)
            | StmtKind::Expression(value) => vec![Self::Expr(value)],
            StmtKind::Use(_) | StmtKind::Enum { .. } | StmtKind::Error => Vec::new(),
        }
    }

    /// Visits this node and all below it.
    pub fn walk(self, visit: &mut impl FnMut(Self)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.walk(visit));
    }

    /// The names that this node itself uses.
    pub fn uses(self) -> Vec<&'a Ident> {
        match self {
            Self::Expr(Expr { kind: ExprKind::Name(path), .. })
            | Self::Type(TypeExpr { kind: TypeKind::Name(path), .. }) => path.iter().collect(),
            Self::Expr(Expr { kind: ExprKind::Member { name, .. }, .. }) => vec![name],
            Self::Expr(Expr { kind: ExprKind::Call { args, .. }, .. }) => {
                args.iter().filter_map(|arg| arg.name.as_ref()).collect()
            }
            Self::Stmt(Stmt { kind: StmtKind::Use(import), .. }) => {
                let items = import.items.iter().flat_map(|item| [&item.name].into_iter().chain(&item.alias));
                import.path.iter().chain(items).collect()
            }
            _ => Vec::new(),
        }
    }

    /// What this node itself declares, without children.
    pub fn declares(self) -> Option<Declaration> {
        let (name, kind, whole, default) = match self {
            Self::Field(field) => {
                let last = field.default.as_ref().map_or(field.annotation.span, |default| default.span);
                (field.name.clone(), Kind::Field, field.name.span.to(last), field.default.as_ref())
            }
            Self::Expr(Expr { kind: ExprKind::Comprehension { variable, .. }, .. })
            | Self::Stmt(Stmt { kind: StmtKind::For { variable, .. }, .. }) => {
                (variable.clone(), Kind::Counter, variable.span, None)
            }
            Self::Stmt(statement) => {
                let (name, kind, default) = match &statement.kind {
                    StmtKind::Feature(decl) => (&decl.name, Kind::Feature, None),
                    StmtKind::Function(decl) => (&decl.name, Kind::Function, None),
                    StmtKind::Record { name, .. } => (name, Kind::Record, None),
                    StmtKind::Enum { name, .. } => (name, Kind::Enum, None),
                    StmtKind::Test(test) => {
                        (&Ident { text: test.name.clone(), span: test.name_span }, Kind::Test, None)
                    }
                    StmtKind::Binding(binding) => {
                        let kind = match binding.kind {
                            BindingKind::Param => Kind::Parameter,
                            BindingKind::Let => Kind::Local,
                            BindingKind::Out => Kind::Output,
                        };
                        (&binding.name, kind, binding.value.as_ref())
                    }
                    StmtKind::Tree(tree) => (tree.name.as_ref()?, Kind::Step, Some(&tree.value)),
                    StmtKind::Sketch { name, .. } => (name, Kind::Sketch, None),
                    StmtKind::Draw { name, value, .. } => (name.as_ref()?, Kind::Curve, Some(value)),
                    _ => return None,
                };
                (name.clone(), kind, statement.span, default)
            }
            _ => return None,
        };
        Some(Declaration { name, kind, whole, value: default.map(|value| value.span), children: Vec::new() })
    }

    /// The variants of an enum.
    pub fn variants(self) -> Vec<Declaration> {
        let Self::Stmt(Stmt { kind: StmtKind::Enum { variants, .. }, .. }) = self else { return Vec::new() };
        let variant = |name: &Ident| Declaration {
            name: name.clone(),
            kind: Kind::Variant,
            whole: name.span,
            value: None,
            children: Vec::new(),
        };
        variants.iter().map(variant).collect()
    }
}

/// What a name, or a word that completion offers, stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Module,
    Feature,
    Function,
    Record,
    Field,
    Enum,
    Variant,
    Test,
    Parameter,
    Local,
    Output,
    /// The variable of a loop or a comprehension.
    Counter,
    /// A named feature in the tree.
    Step,
    Sketch,
    Curve,
    Argument,
    Keyword,
    Type,
    Unit,
}

#[derive(Debug)]
pub struct Declaration {
    pub name: Ident,
    pub kind: Kind,
    pub whole: Span,
    /// The expression after its `=`.
    pub value: Option<Span>,
    pub children: Vec<Declaration>,
}

impl Declaration {
    /// The declarations of a text, nested as they are written. One that lacks its end may reach past the text.
    pub fn outline(text: &str) -> Vec<Self> {
        Self::below(Node::Block(&parse(scratch_file(), &Mended::whole(text).text).block))
    }

    fn below(node: Node) -> Vec<Self> {
        let with_own = |child: Node| match child.declares().filter(|own| own.kind != Kind::Counter) {
            Some(own) => vec![Self { children: Self::below(child), ..own }],
            None => Self::below(child),
        };
        node.children().into_iter().flat_map(with_own).chain(node.variants()).collect()
    }
}

pub fn has_name_at(block: &Block, span: Span) -> bool {
    let mut is_found = false;
    Node::Block(block).walk(&mut |node| {
        is_found |= node.uses().iter().any(|name| name.span == span)
            || node.declares().into_iter().chain(node.variants()).any(|declared| declared.name.span == span);
    });
    is_found
}
