//! The steps in which a read follows copies back to their sources.

use std::ops::Range;

/// What is left to do for a part of a reader's buffer.
pub enum ReadTask {
    Fill {
        position: u64,
        part: Range<usize>,
    },
    /// The part's first `period` bytes are there, and the rest repeats them.
    Repeat {
        period: usize,
        part: Range<usize>,
    },
}

/// Repeats the first `period` bytes over the rest.
pub fn repeat(bytes: &mut [u8], period: usize) {
    let mut done = period;
    while done < bytes.len() {
        let step = done.min(bytes.len() - done);
        bytes.copy_within(..step, done);
        done += step;
    }
}

/// Adds the `tasks` that fill `part` from the copy of `source` to `start`, beginning `skip` bytes into it. A copy that overlaps
/// itself is periodic, so at most one period is fetched. The last task is done first.
#[inline]
pub fn plan_copy(
    [source, start]: [u64; 2],
    skip: u64,
    part: Range<usize>,
    tasks: &mut Vec<ReadTask>,
) {
    let period = start - source;
    let phase = if skip < period { skip } else { skip % period };
    let wrap = part.start + part.len().min((period - phase) as usize);
    let once = part.start + part.len().min(period as usize);
    if once < part.end {
        tasks.push(ReadTask::Repeat { period: period as usize, part: part.clone() });
    }
    if wrap < once {
        tasks.push(ReadTask::Fill { position: source, part: wrap..once });
    }
    tasks.push(ReadTask::Fill { position: source + phase, part: part.start..wrap });
}
