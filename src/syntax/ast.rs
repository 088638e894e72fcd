//! The syntax tree. The span of a name is its identity in every later table.

use std::sync::Arc;

use crate::diagnostic::Span;

#[derive(Clone, Debug)]
pub struct Ident {
    pub text: Arc<str>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Block {
    pub statements: Vec<Stmt>,
    pub value: Option<Box<Expr>>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
    pub public: bool,
}

#[derive(Debug)]
pub enum StmtKind {
    Use(Use),
    Feature(FeatureDecl),
    Function(FunctionDecl),
    Record {
        name: Ident,
        fields: Vec<Field>,
    },
    Enum {
        name: Ident,
        variants: Vec<Ident>,
    },
    Test(Test),
    Binding(Binding),
    Tree(TreeStmt),
    Sketch {
        name: Ident,
        placement: Placement,
        body: Block,
    },
    Draw {
        guide: bool,
        name: Option<Ident>,
        value: Expr,
    },
    Constrain(Expr),
    Require {
        condition: Expr,
        message: Option<Expr>,
    },
    For {
        variable: Ident,
        items: Expr,
        body: Block,
    },
    /// An `if` or a `match`.
    Branch(Expr),
    Expression(Expr),
    Error,
}

#[derive(Debug)]
pub struct Use {
    pub path: Vec<Ident>,
    /// Each names an item of the module at `path`, or a module inside that folder.
    pub items: Vec<UseItem>,
}

#[derive(Debug)]
pub struct UseItem {
    pub name: Ident,
    pub alias: Option<Ident>,
}

#[derive(Debug)]
pub struct Test {
    pub name: Arc<str>,
    pub name_span: Span,
    /// Text that the error of a test that must fail has to contain.
    pub fails: Option<Arc<str>>,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FeatureKind {
    Feature,
    Part,
    Assembly,
    Builtin(BuiltinKind),
}

/// The word after `builtin` in the standard library.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuiltinKind {
    Solid,
    Modifier,
    /// A modifier whose copies are reached through this many indices.
    Pattern(u8),
    Mate,
    /// A surface.
    Sheet,
    /// A curve in space.
    Wire,
    Type,
}

#[derive(Debug)]
pub struct FeatureDecl {
    pub kind: FeatureKind,
    pub name: Ident,
    pub body: Block,
}

#[derive(Debug)]
pub struct FunctionDecl {
    pub name: Ident,
    pub params: Vec<Field>,
    pub result: TypeExpr,
    /// Built-in functions have none.
    pub body: Option<Block>,
}

#[derive(Debug)]
pub struct Field {
    pub name: Ident,
    pub annotation: TypeExpr,
    pub default: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BindingKind {
    Param,
    Let,
    Out,
}

#[derive(Debug)]
pub struct Binding {
    pub kind: BindingKind,
    pub name: Ident,
    pub annotation: Option<TypeExpr>,
    pub value: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeOp {
    Add,
    Cut,
    Intersect,
    Apply,
    Place,
    Mate,
}

#[derive(Debug)]
pub struct TreeStmt {
    pub suppressed: bool,
    pub op: TreeOp,
    pub op_span: Span,
    pub name: Option<Ident>,
    pub value: Expr,
}

#[derive(Debug)]
pub struct TypeExpr {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeKind {
    Name(Vec<Ident>),
    List(Box<TypeExpr>),
    Function(Vec<TypeExpr>, Box<TypeExpr>),
    /// Named types raised to powers and multiplied, as in `Length/Time^2`.
    Product(Vec<Factor>),
    /// Only built-in features have parameters that may be left out without a default.
    Optional(Box<TypeExpr>),
}

#[derive(Debug)]
pub struct Factor {
    pub name: Ident,
    pub power: f64,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    pub(super) depth: u32,
}

#[derive(Debug)]
pub enum ExprKind {
    Int(f64),
    Number(f64),
    Bool(bool),
    Text(Arc<str>),
    Name(Vec<Ident>),
    WithUnit {
        value: Box<Expr>,
        unit: Ident,
    },
    Group(Box<Expr>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Comprehension {
        item: Box<Expr>,
        variable: Ident,
        items: Box<Expr>,
        filter: Option<Box<Expr>>,
    },
    Range {
        start: Box<Expr>,
        end: Box<Expr>,
    },
    Unary {
        op: UnaryOp,
        operand: Box<Expr>,
    },
    Binary {
        op: BinaryOp,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    Call {
        callee: Box<Expr>,
        args: Vec<Arg>,
    },
    Member {
        target: Box<Expr>,
        name: Ident,
    },
    Index {
        target: Box<Expr>,
        index: Box<Expr>,
    },
    Placed {
        target: Box<Expr>,
        placement: Placement,
    },
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Option<Box<Expr>>,
    },
    Match {
        subject: Box<Expr>,
        arms: Vec<Arm>,
    },
    Block(Block),
    /// A feature without a name, written where it is used.
    Feature(Block),
    Error,
}

#[derive(Debug)]
pub struct Arg {
    pub name: Option<Ident>,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Arm {
    pub patterns: Vec<Expr>,
    pub value: Expr,
}

#[derive(Debug, Default)]
pub struct Placement {
    pub on: Option<Box<Expr>>,
    pub at: Option<Box<Expr>>,
    pub turned: Option<Box<Expr>>,
    pub about: Option<Box<Expr>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Not,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    Meet,
    Equal,
    NotEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    And,
    Or,
}

impl BinaryOp {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
            Self::Power => "^",
            Self::Meet => "&",
            Self::Equal => "==",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::LessEqual => "<=",
            Self::Greater => ">",
            Self::GreaterEqual => ">=",
            Self::And => "and",
            Self::Or => "or",
        }
    }
}

impl Placement {
    pub fn parts(&self) -> impl Iterator<Item = &Expr> {
        [&self.on, &self.at, &self.turned, &self.about].into_iter().filter_map(|part| part.as_deref())
    }
}

impl Expr {
    pub fn ungrouped(&self) -> &Expr {
        match &self.kind {
            ExprKind::Group(inner) => inner.ungrouped(),
            _ => self,
        }
    }

    /// The expression without its brackets and placements.
    pub fn unplaced(&self) -> &Expr {
        match &self.kind {
            ExprKind::Group(inner) | ExprKind::Placed { target: inner, .. } => inner.unplaced(),
            _ => self,
        }
    }

    pub fn as_name(&self) -> Option<&Ident> {
        match &self.kind {
            ExprKind::Name(path) if path.len() == 1 => path.first(),
            _ => None,
        }
    }

    pub fn is_wildcard(&self) -> bool {
        self.as_name().is_some_and(|name| &*name.text == "_")
    }

    pub fn gives_value(&self) -> bool {
        match &self.kind {
            ExprKind::Block(block) => block.value.is_some(),
            ExprKind::If { then, .. } => then.gives_value(),
            ExprKind::Match { arms, .. } => arms.iter().any(|arm| arm.value.gives_value()),
            _ => true,
        }
    }
}

impl ExprKind {
    /// Visits the direct sub-expressions. Of a block, that is its value alone.
    pub fn for_each_child<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Self::Int(_) | Self::Number(_) | Self::Bool(_) | Self::Text(_) | Self::Name(_) | Self::Error => {}
            Self::WithUnit { value: only, .. }
            | Self::Group(only)
            | Self::Unary { operand: only, .. }
            | Self::Member { target: only, .. } => visit(only),
            Self::Range { start: left, end: right }
            | Self::Binary { left, right, .. }
            | Self::Index { target: left, index: right } => [&**left, &**right].into_iter().for_each(visit),
            Self::Tuple(items) | Self::List(items) => items.iter().for_each(visit),
            Self::Comprehension { item: first, items: second, filter: third, .. }
            | Self::If { condition: first, then: second, otherwise: third } => {
                [&**first, &**second].into_iter().chain(third.as_deref()).for_each(visit);
            }
            Self::Call { callee, args } => {
                [&**callee].into_iter().chain(args.iter().map(|arg| &arg.value)).for_each(visit);
            }
            Self::Placed { target, placement } => [&**target].into_iter().chain(placement.parts()).for_each(visit),
            Self::Match { subject, arms } => {
                [&**subject].into_iter().chain(arms.iter().map(|arm| &arm.value)).for_each(visit);
            }
            Self::Block(block) | Self::Feature(block) => block.value.as_deref().into_iter().for_each(visit),
        }
    }
}
