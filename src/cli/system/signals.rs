//! Dying cleanly: a signal or a lack of memory removes the temporary file before the process ends.

use std::ffi::{CString, c_char, c_int};
use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};
use std::{ptr, thread};

use rustix::event::{PollFd, PollFlags, poll};

use super::status_line;

/// The latest two temporary files: an output and its marker. Each is null, or a C string that is never freed.
static TEMPORARY: [AtomicPtr<c_char>; 2] = [const { AtomicPtr::new(ptr::null_mut()) }; 2];

pub fn remove_on_death(path: &Path) {
    if let Ok(path) = CString::new(path.as_os_str().as_bytes()) {
        TEMPORARY[1].store(TEMPORARY[0].load(Ordering::SeqCst), Ordering::SeqCst);
        TEMPORARY[0].store(path.into_raw(), Ordering::SeqCst);
    }
}

/// Leaves no temporary file and no progress line. Safe in a signal handler and in the allocator.
pub fn clean_up() {
    status_line::erase();
    for path in
        TEMPORARY.iter().map(|path| path.load(Ordering::SeqCst)).filter(|path| !path.is_null())
    {
        // SAFETY: the pointer came from `CString::into_raw`.
        unsafe { libc::unlink(path) };
    }
}

/// Ends the process as the signal would have, so that the shell sees the usual status.
pub fn die_of(signal: c_int) -> ! {
    clean_up();
    // SAFETY: the set is a valid local, and all these calls are allowed in a signal handler.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        let mut only = std::mem::zeroed();
        libc::sigemptyset(&mut only);
        libc::sigaddset(&mut only, signal);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &only, ptr::null_mut());
        libc::raise(signal);
        libc::_exit(128 + signal)
    }
}

pub fn install() {
    extern "C" fn handler(signal: c_int) {
        die_of(signal)
    }
    use libc::*;
    let fatal = [
        SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGALRM, SIGVTALRM, SIGPROF, SIGUSR1, SIGUSR2,
        SIGABRT, SIGSYS,
    ];
    #[cfg(target_os = "linux")]
    let fatal = fatal.into_iter().chain([SIGIO, SIGPWR]).chain(SIGRTMIN()..=SIGRTMAX());
    // SAFETY: the action is a valid local, and the handler makes only calls that are allowed in one.
    unsafe {
        for signal in fatal {
            // A signal that is ignored, as under `nohup`, or that a profiler handles, stays so.
            let mut present: sigaction = std::mem::zeroed();
            if sigaction(signal, ptr::null(), &mut present) == 0 && present.sa_sigaction == SIG_DFL
            {
                libc::signal(signal, handler as extern "C" fn(c_int) as sighandler_t);
            }
        }
        // A file size limit becomes a write error like any other.
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// Ends the process if the reader of a pipe leaves while `waiting` is set: a conversion may go for
/// minutes before a write would notice. Without a thread for this, the first write still does.
pub fn watch_reader(pipe: &File, waiting: &'static AtomicBool) {
    if let Ok(pipe) = pipe.try_clone() {
        let _ = thread::Builder::new().stack_size(1 << 16).spawn(move || {
            let mut events = [PollFd::new(&pipe, PollFlags::empty())];
            if poll(&mut events, None).is_ok()
                // Linux reports a closed pipe as an error, and the BSDs as a hang-up.
&& events[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
                && waiting.load(Ordering::SeqCst)
            {
                die_of(libc::SIGPIPE);
            }
        });
    }
}
