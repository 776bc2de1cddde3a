//! What the program asks of the system: memory, signals, files and the terminal.

pub mod lock;
pub mod memory;
#[cfg(target_os = "linux")]
mod pages;
pub mod patient;
pub mod pipe;
pub mod signals;
pub mod status_line;
