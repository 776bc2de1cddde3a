//! What the program asks of the system: memory, signals, files and the terminal.

mod access;
pub mod limits;
pub mod memory;
#[cfg(target_os = "linux")]
mod pages;
pub mod patient;
pub mod pipe;
pub mod signals;
pub mod staged;
pub mod status_line;
