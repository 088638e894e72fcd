//! What a failed requirement says. Its values stay expressions, so they are those of the build that failed.

use super::{Graph, Scalar};

#[derive(Clone, Debug)]
pub enum Phrase {
    Text(String),
    Value(Scalar),
}

#[derive(Clone, Debug, Default)]
pub struct Message {
    phrases: Vec<Phrase>,
}

/// Stands for a value that cannot be had.
pub const UNKNOWN_VALUE: &str = "…";

impl Message {
    pub fn phrases(&self) -> &[Phrase] {
        &self.phrases
    }

    pub fn push_text(&mut self, text: &str) {
        match self.phrases.last_mut() {
            Some(Phrase::Text(last)) => last.push_str(text),
            _ => self.phrases.push(Phrase::Text(text.into())),
        }
    }

    pub fn push_value(&mut self, value: Scalar) {
        match value.source {
            super::Source::Constant(constant) => self.push_text(&value.sort.show(constant)),
            super::Source::Node(_) => self.phrases.push(Phrase::Value(value)),
        }
    }

    pub fn values(&self) -> impl Iterator<Item = Scalar> {
        self.phrases.iter().filter_map(|phrase| if let Phrase::Value(value) = phrase { Some(*value) } else { None })
    }

    /// With each value replaced, or left unknown for `None`.
    pub fn mapped(&self, mut replace: impl FnMut(Scalar) -> Option<Scalar>) -> Self {
        let mut message = Self::default();
        for phrase in &self.phrases {
            match phrase {
                Phrase::Text(text) => message.push_text(text),
                Phrase::Value(value) => match replace(*value) {
                    Some(value) => message.push_value(value),
                    None => message.push_text(UNKNOWN_VALUE),
                },
            }
        }
        message
    }

    pub fn text(&self, graph: &Graph) -> String {
        let text = |phrase: &Phrase| match phrase {
            Phrase::Text(text) => text.clone(),
            Phrase::Value(value) if graph.is_known(*value) => graph.show(*value),
            Phrase::Value(_) => UNKNOWN_VALUE.into(),
        };
        self.phrases.iter().map(text).collect()
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        Self { phrases: vec![Phrase::Text(text.into())] }
    }
}
