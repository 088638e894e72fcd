//! What an editor asks the checker: the type of each name where it is used, and what could stand at one place.

use std::sync::Arc;

use super::{Checked, Checker, DefId, Member, ModuleId, Program, Type};
use crate::diagnostic::Span;
use crate::hash::Map;
use crate::syntax::ast::{Expr, ExprKind, Ident};

#[derive(Debug, Default)]
pub struct Probe {
    /// The name whose alternatives are wanted.
    place: Option<Span>,
    /// What is in reach at that place, nearest first; after a `.`, the members.
    pub alternatives: Vec<Member>,
    /// By the span of a name or a member in an expression.
    pub types: Map<Span, Type>,
    /// Of the expressions before the place, one of which may hold it as a member.
    holders: Map<Span, Type>,
}

/// Unlike `check`, this gives every definition of the prelude its type.
pub fn check_with(program: &Program, place: Option<Span>) -> (Checked<'_>, Probe) {
    let mut checker = Checker::new(program);
    checker.probe = Some(Probe { place, ..Probe::default() });
    (0..program.modules.len()).for_each(|index| checker.check_module(ModuleId(index)));
    let probe = checker.probe.take().unwrap_or_default();
    (checker.finish(), probe)
}

impl Checker<'_> {
    /// Called for every expression once it is typed, while its scope is current.
    pub(super) fn observe(&mut self, expr: &Expr, ty: &Type) {
        let Some(probe) = &mut self.probe else { return };
        if probe.place.is_some_and(|place| place.file == expr.span.file && expr.span.end < place.start) {
            probe.holders.insert(expr.span, ty.clone());
        }
        let name = match &expr.kind {
            ExprKind::Name(path) => &path[path.len() - 1],
            ExprKind::Member { name, .. } => name,
            _ => return,
        };
        probe.types.insert(name.span, ty.clone());
        if probe.place != Some(name.span) {
            return;
        }
        let alternatives = match &expr.kind {
            ExprKind::Member { target, .. } => {
                let holder = probe.holders.remove(&target.span).unwrap_or(Type::Error);
                self.members(&holder, name.span)
            }
            _ => self.in_reach(name.span),
        };
        self.probe.iter_mut().for_each(|probe| probe.alternatives.clone_from(&alternatives));
    }

    fn in_reach(&self, from: Span) -> Vec<Member> {
        let sorted = |mut members: Vec<Member>| {
            members.sort_by(|a, b| a.name.text.cmp(&b.name.text));
            members
        };
        let scopes = self.context.scopes.iter().rev();
        let mut found: Vec<Member> = scopes.flat_map(|scope| sorted(scope.names.values().cloned().collect())).collect();
        for names in [&self.out.namespaces[self.context.module.0], &self.out.prelude] {
            let member = |(name, defs): (&Arc<str>, &Vec<DefId>)| {
                let def = self.out.def(*defs.iter().find(|def| self.is_visible(**def, from))?);
                Some(Member { name: Ident { text: name.clone(), span: def.name.span }, ty: def.ty.clone() })
            };
            found.extend(sorted(names.iter().filter_map(member).collect()));
        }
        found
    }
}
