//! Static types, and which of them can stand for which.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use super::DefId;
use crate::diagnostic::Span;
use crate::model::Sort;
use crate::syntax::ast::Ident;
use crate::units::Dimension;

#[derive(Clone, Debug)]
pub enum Type {
    /// Of something that has been reported already. It fits everywhere, so errors do not cascade.
    Error,
    /// Of the items of `[]`.
    Never,
    Nothing,
    Bool,
    Int,
    /// The literal `0`.
    Zero,
    Quantity(Dimension),
    Text,
    /// Without a dimension it is all zeros.
    Vector(Option<Dimension>),
    List(Rc<Type>),
    Record(Nominal),
    Enum(Nominal),
    Geometry(Geometry),
    Curve(CurveKind),
    Sketch(Rc<[Member]>),
    Feature(Use, Shape),
    Function(Rc<Signature>),
    /// A type variable of a built-in function, raised to a power.
    Variable(char, f64),
}

#[derive(Clone, Debug)]
pub struct Nominal {
    pub def: DefId,
    pub name: Arc<str>,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub name: Ident,
    pub ty: Type,
}

/// Which tree statements a feature can follow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    Solid,
    Modifier,
    Either,
    /// A surface, for `guide`.
    Sheet,
    /// A curve in space, for `guide`.
    Wire,
    Assembly,
    Mate,
}

/// Where a feature's members come from.
#[derive(Clone, Debug)]
pub enum Shape {
    Any,
    Declared(Nominal),
    Listed(Rc<[Member]>),
    Pattern { of: Nominal, indices: u8, copy: Rc<Type> },
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub params: Vec<Param>,
    pub result: Type,
}

#[derive(Clone, Debug)]
pub struct Param {
    /// Empty in a function type.
    pub name: Arc<str>,
    pub span: Span,
    pub ty: Type,
    pub optional: bool,
}

macro_rules! named {
    ($type:ident: $($name:ident),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(clippy::enum_variant_names, reason = "they are the language's type names")]
        pub enum $type { $($name,)* }

        impl $type {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$name => stringify!($name),)* }
            }
        }
    };
}

named!(Geometry: Faces, FlatFaces, RoundFaces, Edges, Vertices, Plane, Axis, Direction, Profile, Path, Sheet, Surface, Geometry);
named!(CurveKind: Curve, Line, Circle, Arc, Ellipse, Polyline, Rectangle, Obround);

impl Geometry {
    /// `Faces` for every kind of faces.
    pub fn family(self) -> Self {
        if matches!(self, Self::FlatFaces | Self::RoundFaces) { Self::Faces } else { self }
    }

    pub fn is_selection(self) -> bool {
        matches!(self.family(), Self::Faces | Self::Edges | Self::Vertices)
    }

    fn accepts(self, given: &Type) -> bool {
        use self::Geometry::*;
        match (self, given) {
            (_, Type::Geometry(given)) if self == *given => true,
            (Faces, Type::Geometry(FlatFaces | RoundFaces)) | (FlatFaces | RoundFaces, Type::Geometry(Faces)) => true,
            (Faces | Edges | Vertices, Type::List(item)) => item.fits(&Type::Geometry(self)),
            (Plane | Profile, Type::Geometry(Faces | FlatFaces) | Type::Sketch(_)) => true,
            (Axis, Type::Geometry(Faces | RoundFaces | Edges) | Type::Curve(CurveKind::Line)) => true,
            (Direction, Type::Vector(_)) => true,
            (Direction, _) => Axis.accepts(given) || Plane.accepts(given),
            (Sheet | Surface, Type::Feature(Use::Sheet, _)) | (Path, Type::Feature(Use::Wire, _)) => true,
            (Surface | Geometry, Type::Geometry(Sheet)) => true,
            (Profile | Path, _) => matches!(given, Type::Sketch(_)) || given.fits(&Type::CURVE),
            (Surface, _) => Plane.accepts(given) || Faces.accepts(given),
            (Geometry, Type::Geometry(given)) => given.is_selection(),
            (Geometry, _) => matches!(given, Type::Feature(..)) || given.fits(&Type::POINT),
            _ => false,
        }
    }
}

impl CurveKind {
    pub fn parent(self) -> Option<Self> {
        match self {
            Self::Curve => None,
            Self::Arc => Some(Self::Circle),
            _ => Some(Self::Curve),
        }
    }

    pub fn lineage(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |kind| kind.parent())
    }
}

impl From<Sort> for Type {
    fn from(sort: Sort) -> Self {
        match sort {
            Sort::Bool => Self::Bool,
            Sort::Int => Self::Int,
            Sort::Quantity(dimension) => Self::Quantity(dimension),
        }
    }
}

impl Type {
    pub const NUMBER: Self = Self::Quantity(Dimension::NONE);
    pub const ANGLE: Self = Self::Quantity(Dimension::ANGLE);
    pub const POINT: Self = Self::Vector(Some(Dimension::LENGTH));
    pub const CURVE: Self = Self::Curve(CurveKind::Curve);
    pub const FEATURE: Self = Self::Feature(Use::Either, Shape::Any);

    /// The types that need no declaration, by name.
    pub fn built_in() -> impl Iterator<Item = (&'static str, Self)> {
        let plain = [
            ("Bool", Self::Bool),
            ("Int", Self::Int),
            ("String", Self::Text),
            ("Point", Self::POINT),
            ("Feature", Self::FEATURE),
        ];
        let quantities = Dimension::names().filter_map(|name| Some((name, Self::Quantity(Dimension::named(name)?))));
        let geometry = Geometry::ALL.iter().map(|kind| (kind.name(), Self::Geometry(*kind)));
        let curves = CurveKind::ALL.iter().map(|kind| (kind.name(), Self::Curve(*kind)));
        plain.into_iter().chain(quantities).chain(geometry).chain(curves)
    }

    pub fn list(item: Self) -> Self {
        Self::List(Rc::new(item))
    }

    pub fn is_error(&self) -> bool {
        matches!(self, Self::Error | Self::Never)
    }

    pub fn sort(&self) -> Option<Sort> {
        match self {
            Self::Bool => Some(Sort::Bool),
            Self::Int | Self::Zero => Some(Sort::Int),
            Self::Quantity(dimension) => Some(Sort::Quantity(*dimension)),
            _ => None,
        }
    }

    pub fn dimension(&self) -> Option<Dimension> {
        self.sort().filter(|sort| *sort != Sort::Bool).map(Sort::dimension)
    }

    /// The type that a name takes from a value of this type.
    pub fn settled(&self) -> Self {
        match self {
            Self::Zero => Self::Int,
            Self::Vector(None) => Self::POINT,
            Self::List(item) => Self::list(item.settled()),
            _ => self.clone(),
        }
    }

    pub fn fits(&self, wanted: &Self) -> bool {
        match (self, wanted) {
            (Self::Error | Self::Never, _) | (_, Self::Error) => true,
            (Self::Nothing, Self::Nothing) | (Self::Bool, Self::Bool) | (Self::Text, Self::Text) => true,
            (Self::Zero, Self::Zero | Self::Int | Self::Quantity(_)) | (Self::Int, Self::Int) => true,
            (Self::Int | Self::Quantity(_), Self::Quantity(wanted)) => self.dimension() == Some(*wanted),
            (Self::Vector(given), Self::Vector(wanted)) => given.is_none() || given == wanted,
            // Curves and sketches in one list are a list of profiles, and serve as paths too.
            (Self::List(given), Self::List(wanted))
                if matches!(
                    (&**given, &**wanted),
                    (Self::Geometry(Geometry::Profile), Self::Geometry(Geometry::Path))
                ) =>
            {
                true
            }
            (Self::Geometry(Geometry::Vertices), Self::Vector(wanted)) => *wanted == Some(Dimension::LENGTH),
            (Self::List(given), Self::List(wanted)) => given.fits(wanted),
            (Self::Record(given), Self::Record(wanted)) | (Self::Enum(given), Self::Enum(wanted)) => {
                given.def == wanted.def
            }
            (_, Self::Geometry(wanted)) => wanted.accepts(self),
            (Self::Curve(given), Self::Curve(wanted)) => given.lineage().any(|kind| kind == *wanted),
            (Self::List(item), Self::Curve(CurveKind::Curve)) => item.fits(wanted),
            (Self::Sketch(given), Self::Sketch(wanted)) => Rc::ptr_eq(given, wanted),
            (Self::Feature(usage, _), Self::Feature(Use::Either, Shape::Any)) => {
                !matches!(usage, Use::Sheet | Use::Wire | Use::Mate)
            }
            (Self::Feature(_, Shape::Declared(given)), Self::Feature(_, Shape::Declared(wanted))) => {
                given.def == wanted.def
            }
            (Self::Function(given), Self::Function(wanted)) => {
                let rest = given.params.get(wanted.params.len()..);
                rest.is_some_and(|rest| rest.iter().all(|param| param.optional))
                    && wanted.params.iter().zip(&given.params).all(|(wanted, given)| wanted.ty.fits(&given.ty))
                    && given.result.fits(&wanted.result)
            }
            _ => false,
        }
    }

    /// The type of a value that is one or the other.
    pub fn join(&self, other: &Self) -> Option<Self> {
        Some(match (self, other) {
            (Self::Error, _) | (_, Self::Error) => Self::Error,
            (Self::List(a), Self::List(b)) => Self::list(a.join(b)?),
            (Self::Geometry(a), Self::Geometry(b)) if a != b && a.family() == b.family() => Self::Geometry(a.family()),
            (Self::Curve(a), Self::Curve(b)) => Self::Curve(a.lineage().find(|kind| b.lineage().any(|k| k == *kind))?),
            (Self::Sketch(a), Self::Sketch(b)) => Self::Sketch(common_members(a, b)),
            _ if self.fits(other) => other.clone(),
            _ if other.fits(self) => self.clone(),
            (Self::Feature(a, _), Self::Feature(b, _)) => {
                Self::Feature(if a == b { *a } else { Use::Either }, Shape::Any)
            }
            _ => {
                let interfaces =
                    [Geometry::Plane, Geometry::Axis, Geometry::Profile, Geometry::Path].map(Self::Geometry);
                interfaces.into_iter().find(|interface| self.fits(interface) && other.fits(interface))?
            }
        })
    }

    /// With its article, as in "an Angle".
    pub fn described(&self) -> String {
        let name = self.to_string();
        match self {
            Self::Nothing => "no value".into(),
            Self::List(item) if matches!(**item, Self::Error) => "a list".into(),
            Self::List(_) => format!("a list {name}"),
            Self::Function(_) => format!("a function {name}"),
            Self::Feature(Use::Sheet, _) => format!("a surface ({name})"),
            Self::Feature(Use::Wire, _) => format!("a curve in space ({name})"),
            Self::Feature(_, Shape::Declared(_) | Shape::Pattern { .. }) => format!("a feature ({name})"),
            Self::Geometry(kind) if kind.is_selection() => name,
            _ if name.starts_with(['A', 'E', 'I', 'O']) => format!("an {name}"),
            _ => format!("a {name}"),
        }
    }
}

fn common_members(a: &[Member], b: &[Member]) -> Rc<[Member]> {
    let common = |member: &Member| {
        let other = b.iter().find(|other| other.name.text == member.name.text)?;
        Some(Member { name: member.name.clone(), ty: member.ty.join(&other.ty)? })
    };
    a.iter().filter_map(common).collect()
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Error | Self::Never => f.write_str("_"),
            Self::Nothing => f.write_str("Nothing"),
            Self::Bool => f.write_str("Bool"),
            Self::Int | Self::Zero => f.write_str("Int"),
            Self::Quantity(dimension) => dimension.fmt(f),
            Self::Text => f.write_str("String"),
            Self::Vector(None | Some(Dimension::LENGTH)) => f.write_str("Point"),
            Self::Vector(Some(dimension)) => write!(f, "vector of {dimension}"),
            Self::List(item) => write!(f, "[{item}]"),
            Self::Record(of) | Self::Enum(of) | Self::Feature(_, Shape::Declared(of) | Shape::Pattern { of, .. }) => {
                f.write_str(&of.name)
            }
            Self::Geometry(kind) => f.write_str(kind.name()),
            Self::Curve(kind) => f.write_str(kind.name()),
            Self::Sketch(_) => f.write_str("Sketch"),
            Self::Feature(..) => f.write_str("Feature"),
            Self::Function(signature) => write!(f, "fn{signature} -> {}", signature.result),
            Self::Variable(name, 1.0) => write!(f, "{name}"),
            Self::Variable(name, power) => write!(f, "{name}^{power}"),
        }
    }
}

/// The parameter list, with `?` after those that may be left out.
impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let param = |param: &Param| match (&*param.name, param.optional) {
            ("", _) => param.ty.to_string(),
            (name, optional) => format!("{name}{}: {}", if optional { "?" } else { "" }, param.ty),
        };
        write!(f, "({})", self.params.iter().map(param).collect::<Vec<_>>().join(", "))
    }
}
