//! The kernel on a thread of its own. A kernel call cannot be interrupted, but its thread can be abandoned.

use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::{Duration, Instant};

use super::{Reported, Session};
use crate::diagnostic::{Code, Diagnostic, Origin, Result};
use crate::kernel::{Kernel, Notice};
use crate::limits;
use crate::model::{Model, Node};
use crate::regen::{Memory, Options, Regenerated, Watch, regenerate};

#[derive(Clone, Debug)]
pub enum Activity {
    Starting,
    /// Once for each user and version.
    CompilingKernel,
    Building {
        title: String,
        origin: Origin,
    },
    Finishing,
}

struct Status {
    activity: Mutex<(Activity, Instant)>,
    is_abandoned: AtomicBool,
}

impl Status {
    fn set(&self, activity: Activity) {
        *self.activity.lock().unwrap_or_else(PoisonError::into_inner) = (activity, Instant::now());
    }

    fn get(&self) -> (Activity, Instant) {
        self.activity.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

impl Watch for Status {
    fn working_on(&self, node: &Node) -> Result<()> {
        self.set(Activity::Building { title: node.name.to_string(), origin: node.origin.clone() });
        if self.is_abandoned.load(Ordering::Relaxed) { Err(interrupted()) } else { Ok(()) }
    }
}

fn interrupted() -> Diagnostic {
    Diagnostic::new(Code::Timeout, "the build was interrupted").hint("nothing was changed")
}

/// A kernel instance, with what it has built lately.
#[derive(Clone)]
struct Bench {
    kernel: Kernel,
    memory: Rc<Memory>,
}

type Progress = Box<dyn FnMut(Option<&Activity>) + Send>;
type Job = Box<dyn FnOnce(&mut Option<Bench>) + Send>;

pub struct Workshop {
    /// For any one feature.
    pub timeout: Duration,
    /// Whether results are kept for the next build. A command that builds once turns it off.
    pub is_incremental: bool,
    /// Set from elsewhere to give up the current build.
    pub interrupt: Arc<AtomicBool>,
    /// Told about a build that takes long, and with `None` when it ends.
    progress: Progress,
    jobs: Option<mpsc::Sender<Job>>,
}

fn worker() -> mpsc::Sender<Job> {
    let (sender, jobs) = mpsc::channel::<Job>();
    // Without a thread the channel closes, which `build` reports.
    drop(std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn(move || {
        let mut kernel = None;
        jobs.into_iter().for_each(|job| job(&mut kernel));
    }));
    sender
}

fn start(slot: &mut Option<Bench>, status: &Status, warnings: &mut Vec<Diagnostic>) -> Result<Bench> {
    if let Some(bench) = slot.take().filter(|bench| !bench.kernel.is_broken()) {
        return Ok(slot.insert(bench).clone());
    }
    let warnings = std::cell::RefCell::new(warnings);
    let kernel = Kernel::start(&|notice| match notice {
        Notice::Compiling => status.set(Activity::CompilingKernel),
        Notice::NotCached { folder, cause } => {
            let warning = Diagnostic::new(
                Code::Cache,
                format!("the compiled kernel could not be kept in `{}`: {}", folder.display(), cause.kind()),
            );
            warnings.borrow_mut().push(
                warning.hint("every run will compile it again; set FEADEL_CACHE to a folder that can be written"),
            );
        }
    })?;
    Ok(slot.insert(Bench { kernel, memory: Rc::default() }).clone())
}

impl Workshop {
    pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(300);

    pub fn new(progress: impl FnMut(Option<&Activity>) + Send + 'static) -> Self {
        Self {
            timeout: Self::DEFAULT_TIMEOUT,
            is_incremental: true,
            interrupt: Arc::default(),
            progress: Box::new(progress),
            jobs: None,
        }
    }

    /// Builds the model and lets `finish` look at the result, which cannot leave the kernel's thread. With
    /// `keep_going`, that can succeed although errors were reported.
    pub fn build<T: Send + 'static>(
        &mut self,
        session: &mut Session,
        model: &Arc<Model>,
        options: Options,
        finish: impl FnOnce(&mut Regenerated) -> Result<T> + Send + 'static,
    ) -> Result<T, Reported> {
        let status = Arc::new(Status {
            activity: Mutex::new((Activity::Starting, Instant::now())),
            is_abandoned: AtomicBool::new(false),
        });
        let options = Options { is_incremental: self.is_incremental, ..options };
        let (sender, answers) = mpsc::channel();
        let (model, own_status) = (model.clone(), status.clone());
        let job = move |slot: &mut Option<Bench>| {
            let mut said = Vec::new();
            let bench = match start(slot, &own_status, &mut said) {
                Ok(bench) => bench,
                Err(error) => return drop(sender.send((None, vec![error]))),
            };
            let mut built = regenerate(&model, &bench.kernel, &bench.memory, options, &*own_status);
            own_status.set(Activity::Finishing);
            said.append(&mut built.diagnostics);
            let has_failed = built.solid.is_none() && said.iter().any(Diagnostic::is_error);
            let result = if has_failed {
                None
            } else {
                finish(&mut built).map_err(|error| said.push(error.at(&model.origin))).ok()
            };
            drop(sender.send((result, said)));
        };
        drop(self.jobs.get_or_insert_with(worker).send(Box::new(job)));
        let answer = self.wait(&answers, &status);
        (self.progress)(None);
        let (result, said) = answer.unwrap_or_else(|error| {
            status.is_abandoned.store(true, Ordering::Relaxed);
            self.jobs = None;
            (None, vec![error])
        });
        session.diagnostics.extend(said);
        result.ok_or(Reported)
    }

    fn wait<T>(&mut self, answers: &mpsc::Receiver<T>, status: &Status) -> Result<T> {
        let began = Instant::now();
        loop {
            let answer = answers.recv_timeout(self.timeout.min(Duration::from_millis(50)));
            let (activity, since) = status.get();
            let placed = |error: Diagnostic| {
                if let Activity::Building { origin, .. } = &activity { error.at(origin) } else { error }
            };
            match answer {
                Ok(answer) => return Ok(answer),
                Err(mpsc::RecvTimeoutError::Disconnected) => {
                    return Err(placed(
                        Diagnostic::new(Code::Kernel, "the build stopped unexpectedly")
                            .hint("this is a fault in feadel; please report it with the file"),
                    ));
                }
                Err(_) if self.interrupt.swap(false, Ordering::Relaxed) => return Err(interrupted()),
                Err(_)
                    if since.elapsed() > self.timeout
                        && matches!(activity, Activity::Building { .. } | Activity::Finishing) =>
                {
                    let error = Diagnostic::new(
                        Code::Timeout,
                        format!("the kernel gave no answer within {} s", self.timeout.as_secs_f64()),
                    );
                    return Err(placed(error.hint("allow more time with `--timeout`, or simplify this feature")));
                }
                Err(_) if began.elapsed() > Duration::from_millis(400) => (self.progress)(Some(&activity)),
                Err(_) => {}
            }
        }
    }
}
