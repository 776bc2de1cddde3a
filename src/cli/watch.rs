//! Follows a conversion: its stages on the progress line, its memory, and the reader of its output.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use rlz2lz77::Progress;

use super::output::Output;
use super::report::{Measure, Report};
use super::system::{memory, signals};

static BEFORE_OUTPUT: AtomicBool = AtomicBool::new(true);

/// The formula of `docs/performance.md` for diverse text.
fn memory_estimate(reference_bytes: u64, points: u64) -> u64 {
    7 * reference_bytes + 56 * points + (16 << 20)
}

pub struct Watch<'a> {
    report: &'a Report,
    output: &'a Output,
    reference_bytes: AtomicU64,
    file_bytes: AtomicU64,
    first_file: Once,
    is_sorting: AtomicBool,
}

impl<'a> Watch<'a> {
    /// `writes_late` says that nothing is written until the index is built.
    pub fn new(report: &'a Report, output: &'a Output, writes_late: bool) -> Self {
        if writes_late && output.is_pipe() {
            signals::watch_reader(&output.file, &BEFORE_OUTPUT);
        }
        Watch {
            report,
            output,
            reference_bytes: AtomicU64::new(0),
            file_bytes: AtomicU64::new(0),
            first_file: Once::new(),
            is_sorting: AtomicBool::new(false),
        }
    }

    pub fn show(&self, progress: Progress) {
        let Watch { report, output, reference_bytes, file_bytes, first_file, is_sorting } = self;
        let is_reading =
            matches!(progress, Progress::Reading { .. } | Progress::ReadingFiles { .. });
        if is_reading && is_sorting.swap(false, Ordering::Relaxed) {
            report.show_stage("read", Measure::Input);
        }
        match progress {
            Progress::ReadingFiles { done, bytes, .. } => {
                first_file.call_once(|| {
                    report.expect_input(bytes);
                    report.stage("read", Measure::Input);
                });
                report.count_input(done - file_bytes.swap(done, Ordering::Relaxed));
            }
            Progress::Sorting { done, bytes, .. } => {
                if !is_sorting.swap(true, Ordering::Relaxed) {
                    report.show_stage("sort", Measure::Share);
                }
                report.advance_share(done, bytes);
            }
            Progress::Indexing(summary) => {
                reference_bytes.store(summary.reference_bytes, Ordering::Relaxed);
                report.stage("index", Measure::Share);
            }
            Progress::Building { done, work, points, .. } => {
                memory::expect(memory_estimate(reference_bytes.load(Ordering::Relaxed), points));
                report.set_points(points);
                report.advance_share(done, work);
            }
            Progress::Parsing { done: 0, text_bytes, .. } => {
                BEFORE_OUTPUT.store(false, Ordering::SeqCst);
                output.displace(report);
                report.stage("parse", Measure::Text(text_bytes));
            }
            Progress::Parsing { done, .. } => report.advance_to(done),
            _ => {}
        }
    }
}
