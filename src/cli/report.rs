//! Progress on a terminal, and the figures of `--stats`.

use std::fmt::Write as _;
use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use rlz2lz77::Summary;

use super::system::memory;
use super::system::patient::say;
use super::system::status_line::{self, StatusLine};

pub fn note(note: &str) {
    status_line::erase();
    say(&format!("rlz2lz77: {note}\n"));
}

pub fn warn(warning: &str) {
    note(&format!("warning: {warning}"));
}

/// What a stage can say of how far it has come.
pub enum Measure {
    /// The bytes of input that have been read.
    Input,
    /// Its position in a text of this length.
    Text(u64),
    /// The share of its work that is done.
    Share,
    Nothing,
}

/// The progress line of a run, and the times of its stages.
pub struct Report {
    bar: ProgressBar,
    stats: bool,
    /// Each stage so far, and when it began.
    stages: Mutex<Vec<(&'static str, Instant)>>,
    points: OnceLock<u64>,
    input_read: AtomicU64,
    input_expected: AtomicU64,
    input_is_endless: AtomicBool,
}

impl Report {
    pub fn new(quiet: bool, stats: bool) -> Self {
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let target = match !quiet && !is_dumb && io::stderr().is_terminal() {
            true => ProgressDrawTarget::term_like_with_hz(Box::new(StatusLine::default()), 10),
            false => ProgressDrawTarget::hidden(),
        };
        Report {
            bar: ProgressBar::with_draw_target(None, target),
            stats,
            stages: Mutex::default(),
            points: OnceLock::new(),
            input_read: AtomicU64::new(0),
            input_expected: AtomicU64::new(0),
            input_is_endless: AtomicBool::new(false),
        }
    }

    /// Keeps the bar out of an output that it could garble.
    pub fn give_way(&self) {
        self.bar.finish_and_clear();
        self.bar.set_draw_target(ProgressDrawTarget::hidden());
    }

    /// Announces an input, and its size if it has one.
    pub fn expect_input(&self, bytes: Option<u64>) {
        self.input_expected.fetch_add(bytes.unwrap_or(0), Relaxed);
        self.input_is_endless.fetch_or(bytes.is_none(), Relaxed);
    }

    pub fn count_input(&self, bytes: u64) {
        self.bar.set_position(self.input_read.fetch_add(bytes, Relaxed) + bytes);
    }

    pub fn input_bytes(&self) -> u64 {
        self.input_read.load(Relaxed)
    }

    pub fn advance_to(&self, position: u64) {
        self.bar.set_position(position);
    }

    /// Shows that `done` of `work` steps of the part `name` of the present stage are complete. Its time counts towards that
    /// stage.
    pub fn advance_share(&self, name: &'static str, done: u64, work: u64) {
        if self.bar.is_hidden() {
            return;
        }
        if self.bar.message() != name {
            self.show_stage(name, Measure::Share);
        }
        if self.bar.length() != Some(work) {
            self.bar.set_length(work);
        }
        self.bar.set_position(done);
    }

    /// Shows the present stage again, which reads the input.
    pub fn resume_input(&self) {
        let stages = self.stages.lock().unwrap_or_else(PoisonError::into_inner);
        stages.last().inspect(|(name, _)| self.show_stage(name, Measure::Input));
    }

    pub fn set_points(&self, points: u64) {
        self.points.get_or_init(|| points);
    }

    /// Ends the present stage, and begins another.
    pub fn stage(&self, name: &'static str, measure: Measure) {
        let mut stages = self.stages.lock().unwrap_or_else(PoisonError::into_inner);
        stages.push((name, Instant::now()));
        self.show_stage(name, measure);
        // A short stage could end before the bar's rate allows another line.
        self.bar.force_draw();
        if stages.len() == 1 && !self.bar.is_hidden() {
            Self::keep_ticking(&self.bar);
        }
    }

    fn show_stage(&self, name: &'static str, measure: Measure) {
        if self.bar.is_hidden() {
            return;
        }
        const BAR: &str = "{msg:6} {elapsed_precise} [{wide_bar}] {bytes} of {total_bytes}";
        let position = if matches!(measure, Measure::Input) { self.input_bytes() } else { 0 };
        let (template, length) = match measure {
            Measure::Input if self.input_is_endless.load(Relaxed) => {
                ("{msg:6} {elapsed_precise} {spinner} {bytes}", 0)
            }
            Measure::Input => (BAR, self.input_expected.load(Relaxed)),
            Measure::Text(length) => (BAR, length),
            Measure::Share => ("{msg:6} {elapsed_precise} [{wide_bar}] {percent}%", 1),
            Measure::Nothing => ("{msg:6} {elapsed_precise} {spinner}", 0),
        };
        self.bar.set_style(
            ProgressStyle::with_template(template).expect("a valid template").progress_chars("=> "),
        );
        self.bar.update(|state| {
            state.set_pos(position);
            state.set_len(length);
        });
        self.bar.set_message(name);
    }

    /// Keeps the clock running while a stage has nothing to count. Without a thread for that, the
    /// line is only drawn when there is news.
    fn keep_ticking(bar: &ProgressBar) {
        let bar = bar.downgrade();
        let _ = thread::Builder::new().stack_size(1 << 18).spawn(move || {
            while bar.upgrade().inspect(ProgressBar::tick).is_some() {
                thread::sleep(Duration::from_millis(200));
            }
        });
    }

    /// Clears the progress, and prints the figures if they were asked for.
    pub fn finish(&self, summary: Summary, output_bytes: Option<u64>) {
        self.bar.finish_and_clear();
        if !self.stats {
            return;
        }
        let sizes = [
            ("reference bytes", Some(summary.reference_bytes)),
            ("text bytes", Some(summary.text_bytes)),
            ("RLZ phrases", summary.rlz_phrases),
            ("points", self.points.get().copied()),
            ("LZ77 phrases", summary.lz77_phrases),
            ("input bytes", Some(self.input_bytes())),
            ("output bytes", output_bytes),
        ];
        let mut text = String::new();
        for (name, size) in sizes.into_iter().filter_map(|(name, size)| Some((name, size?))) {
            let _ = writeln!(text, "{name:16} {size}");
        }
        let stages = self.stages.lock().unwrap_or_else(PoisonError::into_inner);
        let ends = stages.iter().skip(1).map(|&(_, start)| start).chain([Instant::now()]);
        for (&(name, start), end) in stages.iter().zip(ends) {
            let _ = writeln!(
                text,
                "{:16} {:.3} s",
                format!("{name} time"),
                (end - start).as_secs_f64()
            );
        }
        if let Some(peak) = memory::peak() {
            let _ = writeln!(text, "{:16} {:.1} MB", "peak memory", peak as f64 / 1e6);
        }
        say(&text);
    }
}

impl Drop for Report {
    /// An error message comes next, so the line must be clear whoever else still holds the bar.
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
