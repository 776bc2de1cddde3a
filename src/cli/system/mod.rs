//! What the program asks of the system: memory, signals, files and the terminal.

pub mod limits;
pub mod memory;
#[cfg(target_os = "linux")]
mod pages;
pub mod signals;
pub mod status_line;
