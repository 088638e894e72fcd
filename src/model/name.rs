//! The persistent name of a feature, a curve or a parameter.

use std::fmt;
use std::sync::Arc;

/// A path from the part, such as `ribs[2].body`. A segment that starts with `_` was made up for something that the
/// user did not name.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(Arc<str>);

impl Name {
    pub fn new(text: &str) -> Self {
        Self(text.into())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn child(&self, segment: &str) -> Self {
        if self.0.is_empty() { Self::new(segment) } else { Self::new(&format!("{self}.{segment}")) }
    }

    pub fn index(&self, index: usize) -> Self {
        self.extended(&format!("[{index}]"))
    }

    pub fn extended(&self, suffix: &str) -> Self {
        Self::new(&format!("{self}{suffix}"))
    }

    /// With `number` added to the last word, before any indices.
    pub fn numbered(&self, number: &str) -> Self {
        let end = self.0.len() - self.last().len() + self.last().find('[').unwrap_or(self.last().len());
        Self::new(&format!("{}{number}{}", &self.0[..end], &self.0[end..]))
    }

    pub fn parent(&self) -> Self {
        Self::new(self.0.rsplit_once('.').map_or("", |(parent, _)| parent))
    }

    /// The last segment, with its indices.
    pub fn last(&self) -> &str {
        self.0.rsplit('.').next().unwrap_or_default()
    }

    /// What follows `ancestor` in this name: nothing, or a text that starts with `.` or `[`.
    pub fn after(&self, ancestor: &Name) -> Option<&str> {
        let rest = self.0.strip_prefix(&*ancestor.0)?;
        (ancestor.0.is_empty() || rest.is_empty() || rest.starts_with(['.', '['])).then_some(rest)
    }

    pub fn is_within(&self, ancestor: &Name) -> bool {
        self.after(ancestor).is_some()
    }

    /// This name and every name that it lies within, longest first.
    pub fn prefixes(&self) -> impl Iterator<Item = Name> {
        let shorter = self.0.rmatch_indices(['.', '[']).map(|(end, _)| Self::new(&self.0[..end]));
        [self.clone()].into_iter().chain(shorter)
    }

    /// The same thing in a copy of `from` that is called `to`.
    pub fn moved(&self, from: &Name, to: &Name) -> Self {
        match self.after(from) {
            None => self.clone(),
            Some(rest) if from.0.is_empty() && !rest.is_empty() => to.child(rest),
            Some(rest) => to.extended(rest),
        }
    }

    pub fn is_made_up(&self) -> bool {
        self.0.split('.').any(|segment| segment.starts_with('_'))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.0)
    }
}
