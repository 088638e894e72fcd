//! A document in another system's dialect, and what it could not hold.

use std::collections::BTreeSet;

use crate::diagnostic::{Diagnostic, listed};
use crate::regen::trace::Deed;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Implicit,
    Macro,
    FeatureMl,
}

impl Dialect {
    pub fn title(self) -> &'static str {
        ["the implicit dialect", "macro-parametric XML", "FeatureML"][self as usize]
    }
}

pub struct Written {
    pub text: String,
    /// The design intent that was dropped, each as the object of a sentence.
    pub losses: Vec<String>,
    pub notes: Vec<Diagnostic>,
}

impl Written {
    /// The user's name for a deed, with its kind where there is none.
    pub fn name_of(deed: &Deed) -> String {
        let segments: Vec<&str> = deed.name.as_str().split('.').filter(|segment| !segment.starts_with('_')).collect();
        let kind = deed.name.last().starts_with('_').then(|| deed.node.kind());
        segments.into_iter().chain(kind).collect::<Vec<_>>().join(".")
    }

    /// The loss of every pattern, and of every kind of feature that is not `kept`.
    pub fn lowered(deeds: &[Deed], kept: &[&str]) -> Vec<String> {
        fn gather(deeds: &[Deed], kinds: &mut BTreeSet<String>) {
            for deed in deeds {
                kinds.extend(
                    [deed.kind()]
                        .into_iter()
                        .chain(deed.copy.as_ref().map(|copy| copy.pattern.kind()))
                        .map(String::from),
                );
                gather(&deed.inner, kinds);
            }
        }
        let mut kinds = BTreeSet::new();
        gather(deeds, &mut kinds);
        kinds.retain(|kind| !kept.contains(&&**kind));
        Self::kinds(kinds).into_iter().collect()
    }

    pub fn kinds(kinds: BTreeSet<String>) -> Option<String> {
        (!kinds.is_empty()).then(|| format!("{} (written in simpler terms)", listed(kinds)))
    }
}
