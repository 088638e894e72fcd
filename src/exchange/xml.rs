//! XML documents as trees, with the place of every element. Document types and their entities are never read.

use std::fmt::Write;

use base64::prelude::{BASE64_STANDARD, Engine};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::diagnostic::{Code, Diagnostic, FileId, Result, Span};
use crate::limits;

#[derive(Clone, Debug, Default)]
pub struct Element {
    /// Without any namespace prefix.
    pub name: String,
    pub attributes: Vec<Attribute>,
    pub children: Vec<Element>,
    pub text: String,
    /// Of its start tag, if it was read from a file.
    pub span: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: String,
    pub value: String,
}

fn is_allowed(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

fn escape(text: &str, is_attribute: bool, out: &mut String) {
    for character in text.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' if is_attribute => out.push_str("&quot;"),
            '\n' | '\t' if !is_attribute => out.push(character),
            '\n' | '\t' | '\r' => _ = write!(out, "&#{};", u32::from(character)),
            _ => out.push(if is_allowed(character) { character } else { char::REPLACEMENT_CHARACTER }),
        }
    }
}

impl Element {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub fn with(mut self, name: &str, value: impl ToString) -> Self {
        self.attributes.push(Attribute { name: name.into(), value: value.to_string() });
        self
    }

    pub fn with_some(self, name: &str, value: Option<impl ToString>) -> Self {
        value.into_iter().fold(self, |element, value| element.with(name, value))
    }

    pub fn holding(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    pub fn with_text(self, text: impl ToString) -> Self {
        Self { text: text.to_string(), ..self }
    }

    /// As text if XML can hold it, and otherwise in Base64.
    pub fn with_bytes(self, bytes: &[u8]) -> Self {
        match std::str::from_utf8(bytes).ok().filter(|text| text.chars().all(is_allowed)) {
            Some(text) => self.with_text(text),
            None => self.with("encoding", "base64").with_text(BASE64_STANDARD.encode(bytes)),
        }
    }

    pub fn bytes(&self) -> Result<Vec<u8>> {
        if self.get("encoding") != Some("base64") {
            return Ok(self.text.clone().into_bytes());
        }
        let digits: String = self.text.split_whitespace().collect();
        BASE64_STANDARD
            .decode(digits)
            .map_err(|error| self.fault(format!("this is not Base64: {error}"), "export the file again"))
    }

    pub fn fault(&self, message: impl Into<String>, hint: &str) -> Diagnostic {
        let error = Diagnostic::new(Code::Xml, message).hint(hint);
        self.span.into_iter().fold(error, |error, span| error.label(span, "in this element"))
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.name == name).map(|attribute| &*attribute.value)
    }

    pub fn need(&self, name: &str) -> Result<&str> {
        self.get(name).ok_or_else(|| self.fault(format!("<{}> has no `{name}`", self.name), "add that attribute"))
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub fn need_child(&self, name: &str) -> Result<&Self> {
        self.child(name).ok_or_else(|| self.fault(format!("<{}> has no <{name}>", self.name), "add that element"))
    }

    pub fn named<'e>(&'e self, name: &'e str) -> impl Iterator<Item = &'e Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    /// Refuses what a reader would otherwise pass over in silence.
    pub fn allow(&self, attributes: &[&str], children: &[&str]) -> Result<()> {
        let is_foreign = |name: &str| name.starts_with("xmlns") || name.contains(':');
        if let Some(stray) =
            self.attributes.iter().find(|stray| !attributes.contains(&&*stray.name) && !is_foreign(&stray.name))
        {
            let hint = format!("it can have {}", crate::diagnostic::listed(attributes));
            return Err(self.fault(format!("<{}> cannot have the attribute `{}`", self.name, stray.name), &hint));
        }
        match self.children.iter().find(|stray| !children.contains(&&*stray.name) && children != ["*"]) {
            Some(stray) => {
                let hint = format!("it can hold {}", crate::diagnostic::listed(children));
                Err(stray.fault(format!("<{}> cannot hold <{}>", self.name, stray.name), &hint))
            }
            None => Ok(()),
        }
    }

    pub fn number(&self, text: &str) -> Result<f64> {
        let value = text.trim().parse::<f64>().ok().filter(|value| value.is_finite());
        value.ok_or_else(|| {
            self.fault(format!("`{text}` is not a number"), "write digits with a decimal point, and no unit")
        })
    }

    pub fn truth(&self, text: &str) -> Result<bool> {
        match &*text.trim().to_lowercase() {
            "1" | "true" | "yes" => Ok(true),
            "0" | "false" | "no" => Ok(false),
            _ => Err(self.fault(format!("`{text}` is neither true nor false"), "write 1 or 0")),
        }
    }

    /// The error for an element that means nothing to a reader.
    pub fn unknown(&self, known: &str) -> Diagnostic {
        let error = self.fault(format!("<{}> is not an element that feadel reads", self.name), known);
        Diagnostic { code: Code::Dialect, ..error }.hint("`--keep-going` skips it")
    }

    pub fn to_document(&self) -> String {
        let mut out = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
        self.write(0, &mut out);
        out
    }

    fn write(&self, depth: usize, out: &mut String) {
        let indent = "  ".repeat(depth.min(40));
        out.extend([&indent, "<", &self.name]);
        for attribute in &self.attributes {
            out.extend([" ", &attribute.name, "=\""]);
            escape(&attribute.value, true, out);
            out.push('"');
        }
        if self.children.is_empty() && self.text.is_empty() {
            return out.push_str("/>\n");
        }
        out.push('>');
        escape(&self.text, false, out);
        if !self.children.is_empty() {
            out.push('\n');
            self.children.iter().for_each(|child| child.write(depth + 1, out));
            out.push_str(&indent);
        }
        out.extend(["</", &self.name, ">\n"]);
    }
}

fn opened(tag: &BytesStart, span: Span) -> Result<Element, String> {
    let name: &str = tag.local_name().into_inner();
    let mut element = Element { span: Some(span), ..Element::new(name) };
    for attribute in tag.attributes().take(limits::XML_ATTRIBUTES + 1) {
        let attribute = attribute.map_err(|error| error.to_string())?;
        let value = quick_xml::escape::unescape(&attribute.value).map_err(|error| error.to_string())?;
        element = element.with(attribute.key.into_inner(), value);
    }
    match element.attributes.len() > limits::XML_ATTRIBUTES {
        true => Err(format!("an element has more than {} attributes", limits::XML_ATTRIBUTES)),
        false => Ok(element),
    }
}

pub fn parse(file: FileId, text: &str) -> Result<Element> {
    let mut reader = Reader::from_str(text);
    let mut open = vec![Element::default()];
    loop {
        let start = text.floor_char_boundary(reader.buffer_position() as usize);
        let event = reader.read_event();
        let span = Span::new(file, start..text.floor_char_boundary(reader.buffer_position() as usize).max(start));
        let broken = |problem: String| {
            let error = Diagnostic::new(Code::Xml, format!("this is not well-formed XML: {problem}"))
                .label(span.just_before(), "here");
            error.hint("the file may be cut short or damaged; mend it, or export it again")
        };
        let (content, closes) = match event.map_err(|error| broken(error.to_string()))? {
            Event::Start(_) if open.len() > limits::XML_DEPTH => {
                let error =
                    Diagnostic::new(Code::Limit, format!("elements are nested more than {} deep", limits::XML_DEPTH));
                return Err(error.label(span, "here").hint("flatten the model"));
            }
            Event::Start(tag) => {
                opened(&tag, span).map(|element| open.push(element)).map(|()| (String::new(), false)).map_err(broken)?
            }
            Event::Empty(tag) => {
                opened(&tag, span).map(|element| open.push(element)).map(|()| (String::new(), true)).map_err(broken)?
            }
            Event::End(_) => (String::new(), true),
            Event::Text(_) | Event::GeneralRef(_) => (
                quick_xml::escape::unescape(&text[span.range()])
                    .map_err(|error| broken(error.to_string()))?
                    .into_owned(),
                false,
            ),
            Event::CData(data) => (data.into_inner().into_owned(), false),
            Event::Eof => {
                let mut innermost = open.pop().unwrap_or_default();
                return match (open.is_empty(), innermost.children.pop()) {
                    (true, Some(root)) if innermost.children.is_empty() && innermost.text.trim().is_empty() => Ok(root),
                    (true, None) => Err(broken("the file holds no element".into())),
                    (true, _) => Err(broken("a document has exactly one root element".into())),
                    (false, _) => Err(broken(format!("<{}> is never closed", innermost.name))),
                };
            }
            _ => continue,
        };
        let closed = open.pop_if(|_| closes);
        let parent = open.last_mut().ok_or_else(|| broken("an end tag has no start".into()))?;
        parent.text.push_str(&content);
        parent.children.extend(closed);
    }
}
