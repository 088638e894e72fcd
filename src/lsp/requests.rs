//! The answer to each request about a document.

use std::time::Duration;

use lsp_server::ErrorCode;
use serde_json::{Map, Value, json};

use super::assist::{Call, Completion, Declaration, Kind, Place};
use super::convert::Lines;
use super::server::{Document, Server};
use crate::diagnostic::Sources;
use crate::syntax::format::format;

/// A hover goes without its value if solving takes longer than this.
const HOVER_PATIENCE: Duration = Duration::from_secs(1);

pub struct Refusal {
    pub code: ErrorCode,
    pub message: String,
}

impl Refusal {
    pub fn new(code: ErrorCode, message: &str) -> Self {
        Self { code, message: message.into() }
    }
}

impl From<String> for Refusal {
    fn from(message: String) -> Self {
        Self { code: ErrorCode::RequestFailed, message }
    }
}

pub fn capabilities() -> Value {
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "completionProvider": { "triggerCharacters": [".", ":"] },
        "signatureHelpProvider": { "triggerCharacters": ["(", ","] },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentSymbolProvider": true,
        "documentFormattingProvider": true,
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
    })
}

/// A request about an open document.
struct Question<'s> {
    server: &'s Server,
    uri: &'s str,
    document: &'s Document,
    lines: Lines<'s>,
    params: &'s Value,
}

type Answer = Result<Value, Refusal>;

impl Server {
    pub fn answer(&mut self, method: &str, params: &Value) -> Answer {
        let handler: fn(&Question) -> Answer = match method.strip_prefix("textDocument/").unwrap_or_default() {
            "completion" => |question| question.completion(),
            "signatureHelp" => |question| question.signature_help(),
            "definition" => |question| question.definition(),
            "references" => |question| question.references(),
            "documentHighlight" => |question| question.highlights(),
            "prepareRename" => |question| question.prepare_rename(),
            "rename" => |question| question.rename(),
            "documentSymbol" => |question| Ok(question.symbols(&Declaration::outline(&question.document.text))),
            "formatting" => |question| Ok(question.formatting()),
            "hover" => {
                self.refresh();
                self.collect(HOVER_PATIENCE);
                |question| question.hover()
            }
            "codeAction" => {
                self.refresh();
                |question| question.code_actions()
            }
            _ => return Err(Refusal::new(ErrorCode::MethodNotFound, &format!("there is no method `{method}`"))),
        };
        let uri = params["textDocument"]["uri"].as_str().unwrap_or_default();
        let not_open = || Refusal::new(ErrorCode::InvalidParams, &format!("`{uri}` is not open"));
        let document = self.documents.get(uri).ok_or_else(not_open)?;
        handler(&Question { server: self, uri, document, lines: Lines::new(&document.text), params })
    }
}

fn markdown(text: &str) -> Value {
    json!({ "kind": "markdown", "value": text })
}

/// The protocol's numbers for a kind.
struct Icons {
    completion: u8,
    symbol: u8,
}

fn icons(kind: Kind) -> Icons {
    let (completion, symbol) = match kind {
        Kind::Module => (9, 2),
        Kind::Feature | Kind::Type => (7, 5),
        Kind::Function | Kind::Test => (3, 12),
        Kind::Record => (22, 23),
        Kind::Field | Kind::Output => (5, 8),
        Kind::Enum => (13, 10),
        Kind::Variant => (20, 22),
        Kind::Parameter | Kind::Argument => (10, 7),
        Kind::Local | Kind::Counter => (6, 13),
        Kind::Step | Kind::Sketch | Kind::Curve => (12, 19),
        Kind::Keyword => (14, 20),
        Kind::Unit => (11, 14),
    };
    Icons { completion, symbol }
}

impl Question<'_> {
    fn offset_of(&self, position: &Value) -> Result<usize, Refusal> {
        self.lines.offset(position).ok_or_else(|| Refusal::new(ErrorCode::InvalidParams, "a position is missing"))
    }

    fn offset(&self) -> Result<usize, Refusal> {
        self.offset_of(&self.params["position"])
    }

    fn completion(&self) -> Answer {
        let offset = self.offset()?;
        // One colon starts an argument's value or a type, where a list would only be in the way of the space.
        if self.params["context"]["triggerCharacter"] == ":" && !self.document.text[..offset].ends_with("::") {
            return Ok(json!([]));
        }
        let found = self.server.workspace.complete(self.document.source(), offset);
        let range = self.lines.range(&(found.start..offset));
        let item = |(rank, item): (usize, &Completion)| {
            let mut json = json!({
                "label": item.label.trim_end(), "kind": icons(item.kind).completion, "detail": item.detail,
                "sortText": format!("{rank:05}"), "textEdit": { "range": range, "newText": item.label },
            });
            if !item.docs.is_empty() {
                json["documentation"] = markdown(&item.docs);
            }
            json
        };
        Ok(found.items.iter().enumerate().map(item).collect())
    }

    fn hover(&self) -> Answer {
        let values = &self.document.review.values;
        let hover = self.server.workspace.hover(self.document.source(), self.offset()?, values);
        Ok(hover.map_or(Value::Null, |hover| {
            let code = |text: &str| format!("```fdl\n{text}\n```\n\n");
            let values = if hover.values.is_empty() { String::new() } else { code(&hover.values.join("\n")) };
            let text = code(&hover.description.signature) + &values + &hover.description.docs;
            json!({ "contents": markdown(text.trim_end()), "range": self.lines.range(&hover.range) })
        }))
    }

    fn signature_help(&self) -> Answer {
        let Some(Call { overloads, active }) = self.server.workspace.call(self.document.source(), self.offset()?)
        else {
            return Ok(Value::Null);
        };
        let mut signatures = Vec::new();
        for overload in &overloads {
            // Offsets, because the text of one parameter may be part of another's.
            let (label, mut parameters) = (&overload.description.signature, Vec::new());
            let mut rest = label.find('(').unwrap_or_default();
            for own in overload.parameters.iter().map(|parameter| &parameter.description) {
                let Some(start) = label[rest..].find(&own.signature).map(|start| rest + start) else { break };
                rest = start + own.signature.len();
                let ends = [start, rest].map(|end| label[..end].encode_utf16().count());
                parameters.push(json!({ "label": ends, "documentation": markdown(&own.docs) }));
            }
            signatures.push(json!({
                "label": label, "documentation": markdown(&overload.description.docs),
                "activeParameter": overload.current.unwrap_or(parameters.len()), "parameters": parameters,
            }));
        }
        let current = signatures[active]["activeParameter"].clone();
        Ok(json!({ "signatures": signatures, "activeSignature": active, "activeParameter": current }))
    }

    fn definition(&self) -> Answer {
        let place = self.server.workspace.definition(self.document.source(), self.offset()?);
        Ok(place.map(|place| self.server.location(&place)).transpose()?.into())
    }

    fn references(&self) -> Answer {
        let Some((declaration, mut places)) = self.server.workspace.references(self.document.source(), self.offset()?)
        else {
            return Ok(Value::Null);
        };
        places.retain(|place| self.params["context"]["includeDeclaration"] == true || !place.is_same(&declaration));
        let mut locations = Vec::new();
        for places in places.chunk_by(|a, b| a.file == b.file) {
            let (uri, lines) = (self.server.uri(&places[0])?, Lines::new(&places[0].text));
            locations.extend(places.iter().map(|place| json!({ "uri": uri, "range": lines.range(&place.range) })));
        }
        Ok(locations.into())
    }

    fn highlights(&self) -> Answer {
        let places = self.server.workspace.highlights(self.document.source(), self.offset()?);
        Ok(places.iter().map(|place| json!({ "range": self.lines.range(&place.range) })).collect())
    }

    fn prepare_rename(&self) -> Answer {
        let (name, _) = self.server.workspace.renamable(self.document.source(), self.offset()?)?;
        Ok(self.lines.range(&name.range))
    }

    fn rename(&self) -> Answer {
        let new = self.params["newName"].as_str().unwrap_or_default();
        let mut changes = Map::new();
        for places in
            self.server.workspace.rename(self.document.source(), self.offset()?, new)?.chunk_by(|a, b| a.file == b.file)
        {
            let lines = Lines::new(&places[0].text);
            let edit = |place: &Place| json!({ "range": lines.range(&place.range), "newText": new });
            changes.insert(self.server.uri(&places[0])?, places.iter().map(edit).collect());
        }
        Ok(json!({ "changes": changes }))
    }

    /// An editor that takes no tree gets a list.
    fn symbols(&self, declarations: &[Declaration]) -> Value {
        let takes_tree =
            self.server.client["textDocument"]["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true;
        let mut symbols = Vec::new();
        for declaration in declarations {
            let name = Some(&*declaration.name.text).filter(|name| !name.trim().is_empty()).unwrap_or("test");
            let (kind, range) = (icons(declaration.kind).symbol, self.lines.range(&declaration.whole.range()));
            let children = self.symbols(&declaration.children);
            if takes_tree {
                let selection = self.lines.range(&declaration.name.span.range());
                symbols.push(json!({ "name": name, "kind": kind, "range": range, "selectionRange": selection, "children": children }));
            } else {
                symbols.push(json!({ "name": name, "kind": kind, "location": { "uri": self.uri, "range": range } }));
                symbols.extend(children.as_array().into_iter().flatten().cloned());
            }
        }
        symbols.into()
    }

    /// One edit, from the first line that changes to the last. A text with syntax errors gets none.
    fn formatting(&self) -> Value {
        let old = &*self.document.text;
        let Some(new) = format(Sources::default().add("", ""), old).ok().filter(|new| new != old) else {
            return json!([]);
        };
        let shared = |(a, b): (&str, &str)| (a == b).then_some(a.len());
        let head: usize = old.split_inclusive('\n').zip(new.split_inclusive('\n')).map_while(shared).sum();
        let last_lines = old[head..].split_inclusive('\n').rev().zip(new[head..].split_inclusive('\n').rev());
        let tail: usize = last_lines.map_while(shared).sum();
        let text = new[head..new.len() - tail].replace('\n', if self.document.has_returns { "\r\n" } else { "\n" });
        json!([{ "range": self.lines.range(&(head..old.len() - tail)), "newText": text }])
    }

    fn code_actions(&self) -> Answer {
        let (start, end) =
            (self.offset_of(&self.params["range"]["start"])?, self.offset_of(&self.params["range"]["end"])?);
        Ok(self.server.fixes(self.uri, self.document, start..end.max(start)))
    }
}
