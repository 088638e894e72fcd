//! What an editor asks the checker about one place.

use super::{Checker, Type};
use crate::syntax::ast::Expr;

#[derive(Debug)]
pub struct Probe {}

impl Checker<'_> {
    /// Called for every expression once it is typed, while its scope is current.
    pub(super) fn observe(&mut self, _: &Expr, _: &Type) {}
}
