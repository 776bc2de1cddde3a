//! The line of the terminal on which indicatif draws.
//!
//! Its own target leaves the cursor at the right margin and moves it between lines, which litters the
//! screen when several commands of a pipe draw at once. This one keeps the cursor at the left margin.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use indicatif::TermLike;

const ERASE: &str = "\r\x1b[K";

static SHOWING: AtomicBool = AtomicBool::new(false);

/// Erases what has been drawn. Safe in a signal handler and in the allocator.
pub fn erase() {
    if SHOWING.swap(false, Relaxed) {
        let _ = rustix::io::write(rustix::stdio::stderr(), ERASE.as_bytes());
    }
}

/// The target on which indicatif draws the progress line.
#[derive(Debug, Default)]
pub struct StatusLine {
    text: Mutex<String>,
}

impl TermLike for StatusLine {
    fn width(&self) -> u16 {
        let columns = rustix::termios::tcgetwinsize(io::stderr()).map_or(0, |size| size.ws_col);
        if columns == 0 { 79 } else { columns - 1 }
    }

    fn write_str(&self, text: &str) -> io::Result<()> {
        self.text.lock().unwrap_or_else(PoisonError::into_inner).push_str(text);
        Ok(())
    }

    fn write_line(&self, text: &str) -> io::Result<()> {
        self.write_str(text)
    }

    fn flush(&self) -> io::Result<()> {
        let text = std::mem::take(&mut *self.text.lock().unwrap_or_else(PoisonError::into_inner));
        let text: String = text.trim().chars().take(self.width().into()).collect();
        if text.is_empty() {
            erase();
            return Ok(());
        }
        SHOWING.store(true, Relaxed);
        io::stderr().write_all(format!("{ERASE}{text}\r").as_bytes())
    }

    fn clear_line(&self) -> io::Result<()> {
        Ok(())
    }

    fn move_cursor_up(&self, _: usize) -> io::Result<()> {
        Ok(())
    }

    fn move_cursor_down(&self, _: usize) -> io::Result<()> {
        Ok(())
    }

    fn move_cursor_left(&self, _: usize) -> io::Result<()> {
        Ok(())
    }

    fn move_cursor_right(&self, _: usize) -> io::Result<()> {
        Ok(())
    }
}
