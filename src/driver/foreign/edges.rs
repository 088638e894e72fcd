//! Gives names to the edges that an implicit document has only by their coordinates.

use std::sync::Arc;

use super::super::{Loaded, Reported, Session, Workshop};
use crate::diagnostic::{Code, Result};
use crate::exchange::diff::Fingerprint;
use crate::exchange::script::{one_or_list, point3};
use crate::model::{Argument, Derivation, Graph, Name, Printer, Scalar, Spelling};
use crate::regen::Options;
use crate::regen::trace::{Deed, FaceLabel, PickedEdge};

/// Names as they are written inside one group.
struct Inside<'g> {
    graph: &'g Graph,
    group: Name,
}

impl Spelling for Inside<'_> {
    fn scalar(&self, scalar: Scalar) -> String {
        self.graph.show(scalar)
    }

    fn name(&self, name: &Name) -> String {
        name.after(&self.group).unwrap_or(name.as_str()).trim_start_matches('.').into()
    }
}

/// For each blend, the head of its statement and its edges as source.
fn named_edges(deeds: &[Deed], graph: &Graph, found: &mut Vec<(String, String)>) -> Result<()> {
    for deed in deeds {
        named_edges(&deed.inner, graph, found)?;
        if !matches!(deed.kind(), "fillet" | "chamfer") {
            continue;
        }
        let inside = Inside { graph, group: deed.name.parent() };
        let face = |labels: &[FaceLabel]| labels.iter().find_map(|label| label.name.reference()).map(Argument::from);
        let text = |edge: &PickedEdge| match face(&edge.faces[0]).zip(face(&edge.faces[1])) {
            Some((a, b)) => Printer(&inside).argument(&Argument::derived(Derivation::Shared, [a, b])),
            None => format!("edge_near({})", point3(edge.points[2])),
        };
        let mut edges: Vec<String> = deed.edges()?.iter().map(text).collect();
        edges.sort();
        edges.dedup();
        found.push((format!("apply {} = {}(", deed.name.last(), deed.kind()), one_or_list(&edges)));
    }
    Ok(())
}

/// The statement that starts with `head`, with `edges` in place of all but its last argument.
fn replaced(text: &str, head: &str, edges: &str) -> Option<String> {
    let start = text.find(head)? + head.len();
    let arguments = text[start..].split_once(");")?.0.trim_end().trim_end_matches(',');
    Some(format!("{}{edges}{}", &text[..start], &text[start + arguments.rfind(',')?..]))
}

impl Session {
    /// The names are kept if they give the same solid. Either way, an edge that is not there is an error.
    pub fn with_named_edges(&mut self, loaded: Loaded, workshop: &mut Workshop) -> Result<Loaded, Reported> {
        let (model, known) = (Arc::clone(&loaded.model), self.diagnostics.len());
        let (shape, blends) = workshop.build(self, &loaded.model, Options::default(), move |built| {
            let mut blends = Vec::new();
            named_edges(&built.solid()?.deeds(), &model.graph, &mut blends)?;
            Ok((Fingerprint::of(built.solid()?)?, blends))
        })?;
        let Some(mut bundle) = loaded.bundle.clone() else { return Ok(loaded) };
        let source = &mut bundle.modules[0].text;
        for (head, edges) in &blends {
            *source = replaced(source, head, edges).unwrap_or_else(|| source.clone());
        }
        *source = super::formatted(source);
        let mut trial = Session::default();
        let named = trial.load_bundle(&bundle, "").and_then(|named| trial.fingerprint(&named.model, workshop));
        if !named.is_ok_and(|named| shape.changes(&named).is_empty()) {
            return Ok(loaded);
        }
        let later = self.diagnostics.split_off(known);
        self.diagnostics.extend(later.into_iter().filter(|diagnostic| diagnostic.code != Code::FoundByCoordinates));
        Ok(Loaded { bundle: Some(bundle), ..loaded })
    }
}
