//! The program's allocator: it keeps the heap within a bound, and ends with a message, not an abort.
//!
//! A cgroup never refuses memory; it kills the process that touches too much. So the bound has to be
//! kept from inside, and the allocator is the one place that sees every request.

#[cfg(not(target_os = "linux"))]
use std::alloc::System as Inner;
use std::alloc::{GlobalAlloc, Layout};
use std::io::{Cursor, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

#[cfg(target_os = "linux")]
use super::pages::Pages as Inner;
use super::signals;

/// What the program, its stacks and the C library take beside the heap, in bytes.
const OVERHEAD: u64 = 8 << 20;

static IN_USE: AtomicU64 = AtomicU64::new(0);
/// The bytes that the process may use, and who says so.
static BOUND: OnceLock<(u64, &str)> = OnceLock::new();
/// What the whole job is expected to need, once that is known.
static ESTIMATE: AtomicU64 = AtomicU64::new(0);
/// Whether the estimate waits for the length of a reference.
static AWAITS_REFERENCE: AtomicBool = AtomicBool::new(false);

/// Sets the bound to `chosen`, or to the system's limit.
pub fn set_bound(chosen: Option<u64>) {
    if let Some(bound) = chosen.map(|bytes| (bytes, "--max-memory")).or_else(rlz2lz77::memory_limit)
    {
        let _ = BOUND.set(bound);
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: this only sets a parameter. By default glibc reserves 64 MiB of address space for each
    // thread, which counts against `ulimit -v`.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// The bytes that the heap may take.
pub fn heap_bound() -> u64 {
    BOUND.get().map_or(u64::MAX, |(bound, _)| bound.saturating_sub(OVERHEAD))
}

/// The bytes that the heap may still grow by.
pub fn heap_left() -> u64 {
    heap_bound().saturating_sub(IN_USE.load(Relaxed))
}

/// The most memory that the process has held, where the system tells. `getrusage` would count
/// what the parent held before it started this program.
pub fn peak() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    Some(kibibytes.trim().parse::<u64>().ok()? << 10)
}

pub fn expect(bytes: u64) {
    AWAITS_REFERENCE.store(false, Relaxed);
    ESTIMATE.store(bytes, Relaxed);
}

pub fn await_reference() {
    AWAITS_REFERENCE.store(true, Relaxed);
}

/// Ends the program now if a heap of this size, which is sure to come, would end it later.
pub fn require(heap: u64) {
    if heap > heap_bound() {
        exhausted(heap);
    }
}

/// Reports, cleans up and exits, all without allocating.
#[cold]
fn exhausted(heap: u64) -> ! {
    static REPORTING: AtomicBool = AtomicBool::new(false);
    while REPORTING.swap(true, Relaxed) {
        std::thread::sleep(std::time::Duration::from_secs(1));
    }
    let mebibytes = |bytes: u64| bytes.div_ceil(1 << 20);
    let (needed, estimate) = (heap.saturating_add(OVERHEAD), ESTIMATE.load(Relaxed));
    let mut line = Cursor::new([0; 256]);
    let _ = write!(line, "rlz2lz77: out of memory: at least {} MiB were needed", mebibytes(needed));
    if estimate > needed {
        let _ = write!(line, ", and the whole job may need {} MiB", mebibytes(estimate));
    } else if AWAITS_REFERENCE.load(Relaxed) {
        let _ = write!(line, " so far, and a sort takes 6 bytes for each of the reference");
    }
    let _ = match BOUND.get() {
        Some(&(bound, name)) if needed > bound => {
            writeln!(line, "; {name} allows {} MiB", bound >> 20)
        }
        Some(&(bound, name)) if name.starts_with("ulimit") => {
            writeln!(
                line,
                "; {name} allows {} MiB, which must hold the threads' stacks too",
                bound >> 20
            )
        }
        _ => writeln!(line, "; the system refused them"),
    };
    signals::clean_up();
    // SAFETY: the buffer holds `position` bytes, and `_exit` runs no code of ours.
    unsafe {
        libc::write(libc::STDERR_FILENO, line.get_ref().as_ptr().cast(), line.position() as usize);
        libc::_exit(1)
    }
}

/// Grows the heap by `more` bytes.
fn claim(more: usize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let heap = IN_USE.fetch_add(more as u64, Relaxed).saturating_add(more as u64);
    let block = if heap > heap_bound() { std::ptr::null_mut() } else { allocate() };
    if block.is_null() {
        exhausted(heap);
    }
    block
}

/// The global allocator, which counts the heap and ends the program at its bound.
pub struct Bounded;

// SAFETY: every request goes to `Inner` unchanged, or the process ends.
unsafe impl GlobalAlloc for Bounded {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `Inner` asks for.
        claim(layout.size(), || unsafe { Inner.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        claim(layout.size(), || unsafe { Inner.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        IN_USE.fetch_sub(layout.size().saturating_sub(size) as u64, Relaxed);
        // SAFETY: as in `alloc`.
        claim(size.saturating_sub(layout.size()), || unsafe { Inner.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size() as u64, Relaxed);
        // SAFETY: as in `alloc`.
        unsafe { Inner.dealloc(block, layout) }
    }
}
