//! The greedy phrases that lead over an edit, found once for all the haplotypes that carry it.
//!
//! A bridge is found as if no other edit were near. Where one is, the bridge is cut short, and the repair
//! of the parse does the rest.

use std::ops::Range;

use super::edit::Edit;
use crate::engine::rlz::Greedy;
use crate::phrase::Phrase;
use crate::support::loops;
use crate::support::simd::common_prefix;

/// The bases after an edit that a bridge may take in.
const MOST_OVERHANG: usize = 256;

/// The edits that a thread takes at a time.
const SECTION: usize = 1 << 10;

/// The phrases that lead over one edit. All its positions are offsets in the whole reference.
struct Bridge {
    /// Where the edit starts, and where the reference first differs from the edited text.
    start: u64,
    stop: u64,
    /// Where the reference takes over again.
    resume: u64,
    phrases: Range<usize>,
}

/// The bridge of each edit, by the edit's number.
#[derive(Default)]
pub struct Bridges {
    bridges: Vec<Bridge>,
    phrases: Vec<Phrase>,
}

/// What bridges are found from.
pub struct BridgeInputs<'a> {
    pub reference: &'a [u8],
    pub greedy: &'a Greedy,
    /// The letters of the edits.
    pub pool: &'a [u8],
}

impl Bridges {
    /// Appends the bridges of `edits`, which lie in the contig that has `bases` of the reference.
    pub fn extend(&mut self, edits: &[Edit], bases: &Range<u64>, sources: &BridgeInputs) {
        let section = |edits: &[Edit]| {
            let mut section = Bridges::default();
            edits.iter().for_each(|edit| section.push(edit, bases, sources));
            section
        };
        for section in loops::map(edits.chunks(SECTION), section) {
            let before = self.phrases.len();
            let moved = |bridge: Bridge| Bridge {
                phrases: before + bridge.phrases.start..before + bridge.phrases.end,
                ..bridge
            };
            self.bridges.extend(section.bridges.into_iter().map(moved));
            self.phrases.extend(section.phrases);
        }
    }

    fn push(
        &mut self,
        edit: &Edit,
        bases: &Range<u64>,
        BridgeInputs { reference, greedy, pool }: &BridgeInputs,
    ) {
        let [start, end] =
            [edit.replaced.start, edit.replaced.end].map(|place| bases.start + place);
        let after =
            &reference[end as usize..(bases.end as usize).min(end as usize + MOST_OVERHANG)];
        let letters = &*edit.written(pool);
        let edited = [letters, after].concat();
        let shared = common_prefix(&edited, &reference[start as usize..]);
        let first = self.phrases.len();
        let mut done = shared;
        while done < letters.len() {
            let phrase = greedy.first_phrase(&edited[done..]);
            self.phrases.push(phrase);
            done += phrase.length() as usize;
        }
        let resume = end + (done - letters.len()) as u64;
        self.bridges.push(Bridge {
            start,
            stop: start + shared as u64,
            resume,
            phrases: first..self.phrases.len(),
        });
    }

    /// Appends the `phrases` of a `stretch` of the reference under the `edits` with these numbers. They lie in it in order,
    /// without overlaps.
    pub fn spell(&self, stretch: Range<u64>, edits: &[usize], phrases: &mut Vec<Phrase>) {
        let copy = |source: u64, end: u64| {
            (source < end).then(|| Phrase::Copy { source, length: end - source })
        };
        let mut done = stretch.start;
        for bridge in edits.iter().map(|&edit| &self.bridges[edit]) {
            if done > bridge.start {
                take_back(done - bridge.start, phrases);
            }
            phrases.extend(copy(done.min(bridge.start), bridge.stop));
            self.phrases[bridge.phrases.clone()].iter().for_each(|&phrase| phrases.push(phrase));
            done = bridge.resume;
        }
        phrases.extend(copy(done, stretch.end));
    }
}

/// Takes back `bytes` bytes of a bridge's overhang, all of which is in the last of `phrases`.
fn take_back(bytes: u64, phrases: &mut Vec<Phrase>) {
    if let Some(Phrase::Copy { source, length }) = phrases.pop()
        && length > bytes
    {
        phrases.push(Phrase::Copy { source, length: length - bytes });
    }
}
