//! What the thread that builds and the threads that serve tell each other.

use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use serde::Serialize;
use serde_json::Value;

use super::snapshot::Inputs;
use crate::driver::Request;

/// Parameter values by name, as `--set` takes them.
pub type Settings = BTreeMap<String, String>;

#[derive(Default, Serialize)]
pub struct State {
    /// Counts changes to this state.
    pub revision: u64,
    pub file: String,
    pub settings: Settings,
    /// What is being done, or nothing when the rest is up to date.
    pub activity: Option<String>,
    pub seconds: f64,
    /// Of the last model that could be evaluated, even if it could not be built.
    pub inputs: Inputs,
    pub diagnostics: Vec<Value>,
    /// Counts changes to `model`.
    pub model_revision: u64,
    /// The last good part, as JSON.
    #[serde(skip)]
    pub model: Option<Arc<[u8]>>,
    #[serde(skip)]
    pub is_stopped: bool,
}

pub struct Board {
    state: Mutex<State>,
    changed: Condvar,
}

impl Board {
    pub const BUSY: &str = "Building";

    pub fn new(request: &Request) -> Self {
        let state = State {
            file: request.file.display().to_string(),
            settings: request.settings.iter().map(|setting| (setting.name.clone(), setting.value.clone())).collect(),
            activity: Some(Self::BUSY.into()),
            ..State::default()
        };
        Self { state: Mutex::new(state), changed: Condvar::new() }
    }

    pub fn read(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn change(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.read();
        change(&mut state);
        state.revision += 1;
        self.changed.notify_all();
    }

    /// The state once it is wanted, the viewer stops or the time is up.
    pub fn wait(&self, patience: Duration, is_wanted: impl Fn(&State) -> bool) -> MutexGuard<'_, State> {
        let waited =
            self.changed.wait_timeout_while(self.read(), patience, |state| !state.is_stopped && !is_wanted(state));
        waited.unwrap_or_else(PoisonError::into_inner).0
    }
}
