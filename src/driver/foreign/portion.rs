//! The part of a loaded model that is to be exported.

use std::sync::Arc;

use super::super::{Loaded, Reported, Session};
use crate::exchange::selection::{self, Portion};
use crate::exchange::{Bundle, Bundled, to_source, udf};
use crate::solve::Solution;

impl Session {
    /// What is changed loses its definitions, which would give the whole part again. A sub-tree gets new ones.
    pub fn portion(&mut self, mut loaded: Loaded, portion: &Portion) -> Result<Loaded, Reported> {
        loaded.bundle.take_if(|_| crate::exchange::implicit::is_located(&loaded.model));
        if !portion.selection.is_everything() {
            loaded.model = Arc::new(self.attempt(portion.selection.apply(&loaded.model))?);
            loaded.bundle = None;
        }
        if portion.is_solved {
            loaded = Loaded {
                model: Arc::new(selection::solved(&loaded.model)),
                solution: Solution::default(),
                bundle: None,
            };
        }
        let Some(name) = portion.udf else { return Ok(loaded) };
        let model = self.attempt(udf::extract(&loaded.model, name))?;
        let files = model.files.iter().map(|(path, text)| (path.to_string(), text.as_bytes().to_vec())).collect();
        let text = super::formatted(&format!("pub {}", to_source(&model)));
        let module = Bundled { file: format!("{}.fdl", model.name.to_lowercase()), text, files, ..Bundled::default() };
        self.load_bundle(&Bundle { name: model.name, modules: vec![module], ..Bundle::default() }, name)
    }
}
