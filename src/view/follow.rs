//! Builds the part again whenever its files or the page's settings change.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use serde_json::Value;

use super::board::{Board, Settings};
use super::snapshot::{Inputs, Snapshot};
use super::watch::Watched;
use crate::diagnostic::{Code, Diagnostic, Style};
use crate::driver::{Activity, Request, Session, Workshop};
use crate::exchange::Assignment;
use crate::regen::Options;

const POLL: Duration = Duration::from_millis(80);
/// A build that is out of date is left to finish for this long, since giving it up loses the kernel's earlier work.
const GRACE: Duration = Duration::from_secs(2);

/// What the current or last build started from.
struct Attempt {
    files: Watched,
    settings: Settings,
    began: Instant,
}

#[derive(Clone)]
struct Follower {
    board: Arc<Board>,
    attempt: Arc<Mutex<Attempt>>,
    interrupt: Arc<AtomicBool>,
}

pub fn follow(mut request: Request, timeout: Duration, board: Arc<Board>) {
    let attempt = Attempt { files: Watched::new(&request.file), settings: Settings::new(), began: Instant::now() };
    let follower = Follower { board, attempt: Arc::new(Mutex::new(attempt)), interrupt: Arc::default() };
    let reporter = follower.clone();
    let mut workshop =
        Workshop::new(move |activity| activity.into_iter().for_each(|activity| reporter.report(activity)));
    (workshop.timeout, workshop.interrupt) = (timeout, follower.interrupt.clone());
    loop {
        let settings = follower.begin();
        request.settings =
            settings.iter().map(|(name, value)| Assignment { name: name.clone(), value: value.clone() }).collect();
        follower.rebuild(&request, &mut workshop);
        while !follower.is_out_of_date() {
            drop(follower.board.wait(POLL, |state| state.settings != settings));
        }
        if follower.board.read().is_stopped {
            return;
        }
    }
}

impl Follower {
    fn attempt(&self) -> MutexGuard<'_, Attempt> {
        self.attempt.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_out_of_date(&self) -> bool {
        let attempt = self.attempt();
        attempt.files.has_changed() || {
            let state = self.board.read();
            state.is_stopped || state.settings != attempt.settings
        }
    }

    fn begin(&self) -> Settings {
        let mut attempt = self.attempt();
        attempt.files.settle();
        attempt.began = Instant::now();
        self.interrupt.store(false, Ordering::Relaxed);
        self.board.change(|state| {
            state.activity = Some(Board::BUSY.into());
            attempt.settings = state.settings.clone();
        });
        attempt.settings.clone()
    }

    /// Called every so often during a long build.
    fn report(&self, activity: &Activity) {
        let text = match activity {
            Activity::Starting => "Starting the kernel".into(),
            Activity::CompilingKernel => "Compiling the kernel; this happens once, and takes about a minute".into(),
            Activity::Building { title, .. } => format!("{} {title}", Board::BUSY),
            Activity::Finishing => "Meshing".into(),
        };
        if self.board.read().activity.as_ref() != Some(&text) {
            self.board.change(|state| state.activity = Some(text));
        }
        let is_overdue = self.attempt().began.elapsed() > GRACE && !matches!(activity, Activity::CompilingKernel);
        if is_overdue && self.is_out_of_date() {
            self.interrupt.store(true, Ordering::Relaxed);
        }
    }

    fn rebuild(&self, request: &Request, workshop: &mut Workshop) {
        let (mut session, began) = (Session::default(), SystemTime::now());
        let loaded = catch_unwind(AssertUnwindSafe(|| session.load(request).ok())).unwrap_or_else(|_| {
            let error = Diagnostic::new(Code::Kernel, "the evaluation stopped unexpectedly");
            session.fail(error.hint("this is a fault in feadel; please report it with the file"));
            None
        });
        self.attempt().files.follow(request, &session.sources, loaded.as_ref(), began);
        let model = loaded.as_ref().and_then(|loaded| {
            let (model, sources) = (loaded.model.clone(), session.sources.clone());
            let built = workshop.build(&mut session, &loaded.model, Options::default(), move |built| {
                Ok(Snapshot::new(&model, &sources, built.solid.as_ref())?.to_json())
            });
            built.ok().filter(|_| !session.has_errors())
        });
        let is_out_of_date = self.is_out_of_date();
        if is_out_of_date && session.diagnostics.iter().any(|diagnostic| diagnostic.code == Code::Timeout) {
            return;
        }
        let shown = |diagnostic: &Diagnostic| {
            let mut json = diagnostic.to_json(&session.sources);
            json["rendered"] = Value::from(diagnostic.render(&session.sources, Style::Plain));
            json
        };
        let (diagnostics, inputs) = (session.diagnostics.iter().map(shown).collect(), loaded.as_ref().map(Inputs::of));
        let attempt = self.attempt();
        self.board.change(|state| {
            (state.diagnostics, state.seconds) = (diagnostics, attempt.began.elapsed().as_secs_f64());
            state.activity = (is_out_of_date || state.settings != attempt.settings).then(|| Board::BUSY.into());
            state.inputs = inputs.unwrap_or(std::mem::take(&mut state.inputs));
            if let Some(model) = model.filter(|model| state.model.as_deref() != Some(model)) {
                (state.model, state.model_revision) = (Some(model.into()), state.model_revision + 1);
            }
        });
    }
}
