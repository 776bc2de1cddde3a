//! Dying cleanly: a signal or a lack of memory removes the temporary file before the process ends.

use std::ffi::{CString, c_char, c_int};
use std::fs::File;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};
use std::{ptr, thread};

use rustix::event::{PollFd, PollFlags, poll};

use super::status_line;

/// Null, or a C string that is never freed.
static TEMPORARY: AtomicPtr<c_char> = AtomicPtr::new(ptr::null_mut());

pub fn remove_on_death(path: &Path) {
    if let Ok(path) = CString::new(path.as_os_str().as_bytes()) {
        TEMPORARY.store(path.into_raw(), Ordering::SeqCst);
    }
}

/// Leaves no temporary file and no progress line. Safe in a signal handler and in the allocator.
pub fn clean_up() {
    status_line::erase();
    let path = TEMPORARY.load(Ordering::SeqCst);
    if !path.is_null() {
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
    use libc::{SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU};
    // SAFETY: the handler makes only calls that are allowed in one.
    unsafe {
        for signal in
            [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGALRM, SIGUSR1, SIGUSR2, SIGABRT]
        {
            // Under `nohup`, a signal that was ignored stays so.
            if libc::signal(signal, libc::SIG_IGN) != libc::SIG_IGN {
                libc::signal(signal, handler as extern "C" fn(c_int) as libc::sighandler_t);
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
                && events[0].revents().contains(PollFlags::ERR)
                && waiting.load(Ordering::SeqCst)
            {
                die_of(libc::SIGPIPE);
            }
        });
    }
}
