//! Follows an operation: its stages on the progress line, its memory, and the reader of its output.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Once};

use rlz2lz77::Progress;

use super::output::Output;
use super::report::{Measure, Report};
use super::system::{memory, signals};

static BEFORE_OUTPUT: AtomicBool = AtomicBool::new(true);

/// What a job on diverse text may need, given what the reference and its suffixes take.
fn memory_estimate(of_reference: u64, points: u64) -> u64 {
    of_reference + of_reference / 5 + 60 * points + (48 << 20)
}

/// Shows the progress of reading the text of an LZ77 stream.
pub fn show_reading(report: &Report, progress: Progress) {
    match progress {
        Progress::Loading { done, work, .. } => report.advance_share("load", done, work),
        Progress::Restoring { done, bytes, .. } => report.advance_share("write", done, bytes),
        _ => {}
    }
}

/// Shows the progress of comparing files with an archive.
pub fn show_comparing(report: &Report, progress: Progress) {
    match progress {
        Progress::ReadingFiles { done: 0, bytes, .. } => {
            report.stage("compare", Measure::Text(bytes.unwrap_or(0)))
        }
        Progress::ReadingFiles { done, .. } => report.advance_to(done),
        _ => show_reading(report, progress),
    }
}

/// Follows an operation that sorts a reference.
pub struct Watch<'a> {
    report: Arc<Report>,
    /// The output, if nothing is written to it until the index is built.
    late_output: Option<&'a Output>,
    reference_memory: AtomicU64,
    file_bytes: AtomicU64,
    first_file: Once,
    /// Whether the bar shows a sort or a load in place of the input, and whether such a load is under way.
    has_lent_bar: AtomicBool,
    is_loading: AtomicBool,
}

impl<'a> Watch<'a> {
    pub fn new(report: &Arc<Report>, late_output: Option<&'a Output>) -> Self {
        late_output.inspect(|_| memory::await_reference());
        if let Some(output) = late_output.filter(|output| output.is_pipe()) {
            signals::watch_reader(&output.file, &BEFORE_OUTPUT);
        }
        Watch {
            report: Arc::clone(report),
            late_output,
            reference_memory: AtomicU64::new(0),
            file_bytes: AtomicU64::new(0),
            first_file: Once::new(),
            has_lent_bar: AtomicBool::new(false),
            is_loading: AtomicBool::new(false),
        }
    }

    pub fn show(&self, progress: Progress) {
        let Watch {
            report,
            late_output,
            reference_memory,
            file_bytes,
            first_file,
            has_lent_bar,
            ..
        } = self;
        let is_reading = match progress {
            Progress::Reading { .. } => !self.is_loading.load(Ordering::Relaxed),
            _ => matches!(progress, Progress::ReadingFiles { .. }),
        };
        if is_reading && has_lent_bar.swap(false, Ordering::Relaxed) {
            report.resume_input();
        }
        match progress {
            Progress::ReadingFiles { done, bytes, .. } => {
                first_file.call_once(|| {
                    report.expect_input(bytes);
                    report.stage("read", Measure::Input);
                });
                report.count_input(done - file_bytes.swap(done, Ordering::Relaxed));
            }
            Progress::Reference { memory, .. } => {
                reference_memory.store(memory, Ordering::Relaxed);
                memory::expect(memory_estimate(memory, 0));
                memory::require(memory);
            }
            Progress::Sorting { done, bytes, .. } => {
                has_lent_bar.store(true, Ordering::Relaxed);
                report.advance_share("sort", done, bytes);
            }
            Progress::Loading { done, work, .. } => {
                has_lent_bar.store(true, Ordering::Relaxed);
                self.is_loading.store(done < work, Ordering::Relaxed);
                report.advance_share("load", done, work);
            }
            Progress::Restoring { done, bytes, .. } => {
                has_lent_bar.store(false, Ordering::Relaxed);
                report.advance_share("files", done, bytes);
            }
            Progress::Indexing(_) => report.stage("index", Measure::Share),
            Progress::Building { done, work, points, .. } => {
                memory::expect(memory_estimate(reference_memory.load(Ordering::Relaxed), points));
                report.set_points(points);
                report.advance_share("index", done, work);
            }
            Progress::Parsing { done: 0, text_bytes, .. } => {
                BEFORE_OUTPUT.store(false, Ordering::SeqCst);
                late_output.inspect(|output| output.displace(report));
                report.stage("parse", Measure::Text(text_bytes));
            }
            Progress::Parsing { done, .. } => report.advance_to(done),
            _ => {}
        }
    }
}
