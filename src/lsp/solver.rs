//! Solves texts on a thread of its own, so that a slow part holds up no answer.

use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Instant;

use super::Event;
use super::assist::{Review, Source, Workspace};
use crate::limits;

pub struct Job {
    pub uri: String,
    /// Tells the result from those for earlier texts.
    pub ticket: u64,
    pub workspace: Workspace,
    pub file: PathBuf,
    pub text: Arc<str>,
}

pub struct Outcome {
    pub uri: String,
    pub ticket: u64,
    pub review: Review,
}

pub struct Solver {
    jobs: Sender<Job>,
    outcomes: Receiver<Outcome>,
}

impl Solver {
    pub fn start(events: Sender<Event>) -> io::Result<Self> {
        let ((jobs, waiting), (done, outcomes)) = (channel(), channel());
        std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn(move || work(&waiting, &done, &events))?;
        Ok(Self { jobs, outcomes })
    }

    pub fn submit(&self, job: Job) {
        drop(self.jobs.send(job));
    }

    pub fn next(&self, deadline: Instant) -> Option<Outcome> {
        self.outcomes.recv_timeout(deadline.saturating_duration_since(Instant::now())).ok()
    }
}

/// Of the jobs that pile up for one document, only the last is done.
fn work(waiting: &Receiver<Job>, done: &Sender<Outcome>, events: &Sender<Event>) {
    let mut latest = BTreeMap::new();
    loop {
        let first = if latest.is_empty() { waiting.recv().ok() } else { None };
        latest.extend(first.into_iter().chain(waiting.try_iter()).map(|job| (job.uri.clone(), job)));
        let Some((uri, job)) = latest.pop_first() else { return };
        let solve = || job.workspace.solve(Source { file: &job.file, text: &job.text });
        let review = catch_unwind(AssertUnwindSafe(solve)).unwrap_or_default();
        drop(done.send(Outcome { uri, ticket: job.ticket, review }));
        drop(events.send(Event::Solved));
    }
}
