//! Cancellation, progress and a memory bound for whatever a thread is calling.
//!
//! A [`Control`] is held for the thread, and each thread that works for it takes it along through [`inherited`]. Code that
//! can fail calls [`check`]. The parallel loops cannot, so they call [`checkpoint`], which unwinds to the nearest
//! [`stoppable`]. Nothing unwinds through a caller's code.

use std::cell::RefCell;
use std::num::NonZeroUsize;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use crate::error::{Cause, Result};
use crate::progress::Progress;
use crate::support::debug::debug_by_fields;

/// How often one who waits for another thread looks whether the call has been cancelled.
pub const PATIENCE: Duration = Duration::from_millis(20);

/// Cancels, follows or bounds any calls of this library, as a long-running program needs to.
///
/// It applies to everything that the present thread calls inside [`Control::run`], and to the threads that the library
/// starts for those calls. So other threads that share an [`Archive`](crate::Archive) are not affected.
///
/// ```
/// use std::sync::Arc;
/// use std::sync::atomic::{AtomicBool, Ordering};
/// use rlz2lz77::{Cause, Control, Packer};
///
/// let stop = Arc::new(AtomicBool::new(false));
/// let seen = Arc::clone(&stop);
/// let control = Control::new().cancel_if(move || seen.load(Ordering::Relaxed));
/// let pack = || Packer::new().run([("a.fa", &b">a\nGATTACA\n"[..])], Vec::new());
/// assert!(control.run(pack).is_ok());
///
/// stop.store(true, Ordering::Relaxed);
/// assert!(matches!(control.run(pack).unwrap_err().cause(), Cause::Cancelled));
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Control {
    cancel_if: Option<Arc<dyn Fn() -> bool + Send + Sync>>,
    progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    memory: Option<u64>,
    threads: Option<NonZeroUsize>,
}

impl Control {
    /// A control that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// The control that the present thread is running under, to add a setting to it; or else a new one.
    pub fn present() -> Self {
        Scope::present().run.map_or_else(Self::new, |run| run.control.clone())
    }

    /// Sets a quick test, which any thread may ask many times a second. Once it has said yes, each call in that run ends with
    /// [`Cause::Cancelled`], usually within a second. An archive that was being read stays usable.
    ///
    /// A reader or a writer that blocks delays the end. A sort may go on in the background for a while after it. In a program
    /// that is built with `panic = "abort"`, an index that is being built is finished first.
    pub fn cancel_if(self, is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Control { cancel_if: Some(Arc::new(is_cancelled)), ..self }
    }

    /// Sets a function that hears how each operation advances, from any of its threads. An operation that has been given
    /// a `progress` function of its own tells that one instead.
    pub fn progress(self, progress: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Control { progress: Some(Arc::new(progress)), ..self }
    }

    /// Sets about how many bytes an LZ77 stream may take when it is opened for reading or verifying: its catalogue, its phrases
    /// and its reference together. An archive keeps the bound that it was opened with.
    ///
    /// Past the bound a call fails with [`Cause::Resources`]. Short reads still work if only the phrases do not fit, but each
    /// then decodes the blocks that it needs. The bound does not cover the index of a conversion, nor what a call returns.
    pub fn memory(self, bytes: u64) -> Self {
        Control { memory: Some(bytes), ..self }
    }

    /// Sets how many threads a call may use, unless its own `threads` says otherwise. This also covers the calls that have no
    /// such setting, as that which opens an archive. The default is all available cores.
    pub fn threads(self, threads: NonZeroUsize) -> Self {
        Control { threads: Some(threads), ..self }
    }

    /// Runs some calls under this control. Inside another's run, it takes the place of that one's progress function and memory
    /// bound. The outer control can still cancel the calls, and its count of threads holds unless this has its own.
    pub fn run<T>(&self, calls: impl FnOnce() -> T) -> T {
        let Scope { run: outer, threads, .. } = Scope::present();
        let run =
            ControlledCall { control: self.clone(), is_cancelled: AtomicBool::new(false), outer };
        Scope { run: Some(Arc::new(run)), threads: self.threads.or(threads), may_unwind: false }
            .enter(calls)
    }
}

debug_by_fields!(Control: memory);

/// One call of [`Control::run`] that is under way.
struct ControlledCall {
    control: Control,
    is_cancelled: AtomicBool,
    /// The run that this one was started in.
    outer: Option<Arc<ControlledCall>>,
}

impl ControlledCall {
    fn is_cancelled(&self) -> bool {
        let ControlledCall { control, is_cancelled, outer } = self;
        if !is_cancelled.load(Relaxed) && control.cancel_if.as_ref().is_some_and(|test| test()) {
            is_cancelled.store(true, Relaxed);
        }
        is_cancelled.load(Relaxed) || outer.as_deref().is_some_and(ControlledCall::is_cancelled)
    }

    fn can_be_cancelled(&self) -> bool {
        self.control.cancel_if.is_some()
            || self.outer.as_deref().is_some_and(ControlledCall::can_be_cancelled)
    }
}

/// What a thread is working under.
#[derive(Clone, Default)]
pub struct Scope {
    run: Option<Arc<ControlledCall>>,
    /// The count of threads that has been chosen, by a control or by the present operation.
    threads: Option<NonZeroUsize>,
    /// Whether a [`stoppable`] will catch an unwinding.
    may_unwind: bool,
}

thread_local! {
    static PRESENT: RefCell<Scope> = const { RefCell::new(Scope { run: None, threads: None, may_unwind: false }) };
}

/// What a cancelled loop unwinds with.
struct Stop;

impl Scope {
    pub fn present() -> Self {
        PRESENT.try_with(|scope| scope.borrow().clone()).unwrap_or_default()
    }

    /// Runs some work under this scope. If the work is on another thread, its unwinding must be passed on to the first.
    pub fn enter<T>(self, work: impl FnOnce() -> T) -> T {
        /// Gives the thread its earlier scope back when it is dropped.
        struct Restore(Scope);
        impl Drop for Restore {
            fn drop(&mut self) {
                _ = PRESENT.try_with(|scope| scope.replace(std::mem::take(&mut self.0)));
            }
        }
        let _outer = Restore(PRESENT.try_with(|scope| scope.replace(self)).unwrap_or_default());
        work()
    }

    fn is_cancelled(&self) -> bool {
        self.run.as_deref().is_some_and(ControlledCall::is_cancelled)
    }

    /// Unwinds if the call has been cancelled, and that is safe.
    pub fn checkpoint(&self) {
        if cfg!(panic = "unwind") && self.may_unwind && self.is_cancelled() {
            panic::resume_unwind(Box::new(Stop));
        }
    }
}

/// An error if the present call has been cancelled.
pub fn check() -> Result<()> {
    if Scope::present().is_cancelled() { Err(Cause::Cancelled.into()) } else { Ok(()) }
}

/// [`Scope::checkpoint`] for the present thread.
pub fn checkpoint() {
    Scope::present().checkpoint();
}

/// Runs work that may meet a [`checkpoint`].
pub fn stoppable<T>(work: impl FnOnce() -> T) -> Result<T> {
    check()?;
    let scope = Scope { may_unwind: true, ..Scope::present() };
    panic::catch_unwind(AssertUnwindSafe(|| scope.enter(work))).map_err(|payload| {
        match payload.is::<Stop>() {
            true => Cause::Cancelled.into(),
            false => panic::resume_unwind(payload),
        }
    })
}

/// Work for another thread, under the control of the present one.
pub fn inherited<T>(work: impl FnOnce() -> T) -> impl FnOnce() -> T {
    let scope = Scope { may_unwind: false, ..Scope::present() };
    move || scope.enter(work)
}

/// Whether the present call has a control that may cancel it.
pub fn can_be_cancelled() -> bool {
    Scope::present().run.is_some_and(|run| run.can_be_cancelled())
}

/// The count of threads that has been chosen for the present call, if any.
pub fn chosen_threads() -> Option<NonZeroUsize> {
    Scope::present().threads
}

/// Runs an operation whose own setting is `threads`, so that all its parts keep to that.
pub fn with_threads<T>(threads: Option<NonZeroUsize>, operation: impl FnOnce() -> T) -> T {
    let scope = Scope::present();
    Scope { threads: threads.or(scope.threads), ..scope }.enter(operation)
}

/// Tells the present control of progress.
pub fn report(progress: Progress) {
    if let Some(hear) = Scope::present().run.as_ref().and_then(|run| run.control.progress.as_ref())
    {
        hear(progress);
    }
}

/// Reports that `done` of `work` steps of loading an archive are complete.
pub fn report_loading(done: u64, work: u64) {
    report(Progress::Loading { done, work });
}

/// The bytes that a stream which is opened now may take.
pub fn memory_bound() -> u64 {
    Scope::present().run.and_then(|run| run.control.memory).unwrap_or(u64::MAX)
}

/// Returns the memory bound less `bytes`. If they exceed it, the error names their `purpose`.
pub fn memory_after(bytes: u64, purpose: &str) -> Result<u64> {
    let bound = memory_bound();
    let refusal = || {
        Cause::Resources(format!(
            "{bytes} bytes were needed for {purpose}, and the bound is {bound}"
        ))
    };
    Ok(bound.checked_sub(bytes).ok_or_else(refusal)?)
}
