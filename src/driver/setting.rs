//! Values from the command line, where a shell has eaten the quotes and nobody spells out an enum's name.

use crate::check::Program;
use crate::model::quoted;
use crate::syntax::ast::{Binding, BindingKind, ExprKind, Ident, Stmt, StmtKind, TypeKind};

fn parameter<'p>(statements: &'p [Stmt], name: &str) -> Option<&'p Binding> {
    statements.iter().rev().find_map(|statement| match &statement.kind {
        StmtKind::Binding(binding) if binding.kind == BindingKind::Param && &*binding.name.text == name => {
            Some(binding)
        }
        StmtKind::Feature(decl) => parameter(&decl.body.statements, name),
        _ => None,
    })
}

/// `value` as source for the parameter `name`.
pub fn spelled_out(program: &Program, name: &str, value: &str) -> String {
    let Some(binding) = parameter(&program.module(program.root).block.statements, name) else { return value.into() };
    let stated: &[Ident] = match binding.annotation.as_ref().map(|annotation| &annotation.kind) {
        Some(TypeKind::Name(path)) => path,
        _ => &[],
    };
    let holder = match binding.value.as_ref().map(|default| &default.kind) {
        Some(ExprKind::Text(_)) => None,
        _ if matches!(stated, [only] if &*only.text == "String") => None,
        Some(ExprKind::Name(path)) if path.len() > 1 => Some(&path[..path.len() - 1]),
        _ => Some(stated),
    };
    let Some(holder) = holder else { return if value.starts_with('"') { value.into() } else { quoted(value) } };
    let has_variant = |statement: &Stmt| {
        matches!(&statement.kind, StmtKind::Enum { name, variants }
            if holder.last().is_some_and(|last| last.text == name.text) && variants.iter().any(|variant| &*variant.text == value))
    };
    match program.modules.iter().flat_map(|module| &module.block.statements).any(has_variant) {
        true => holder.iter().map(|word| format!("{}::", word.text)).collect::<String>() + value,
        false => value.into(),
    }
}
