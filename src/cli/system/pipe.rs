//! The size of pipes.

use std::fs::File;

/// At this program's speed, a pipe's usual 64 KiB make its two ends take turns. This fails, harmlessly,
/// on anything but a pipe.
pub fn widen(file: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(file, 1 << 20);
    #[cfg(not(target_os = "linux"))]
    let _ = file;
}
