//! Makes any RLZ parse greedy, in compressed space.
//!
//! A parse is greedy exactly if no phrase can be extended: no *extended phrase*, a phrase with the
//! byte after it, occurs in R. That takes one look-up for each distinct one. From each phrase that
//! fails, the text is parsed again until a new phrase ends at an old boundary. The greedy parse has
//! the fewest phrases, so the text never grows.
//!
//! Cuts are chosen by the phrases' sources, and the index needs equal bytes to be cut alike. So a repair
//! gives every phrase its leftmost source, and can be asked to do that even if the parse is greedy.

use std::cell::RefCell;
use std::sync::OnceLock;

use hashbrown::HashMap;

use crate::engine::reference::{Longest, SliceNeedle, Suffixes};
use crate::engine::text::{Confirmer, Cursor, Groups, Pattern, Piece, Text, TextBuilder};
use crate::error::{Cause, Result};
use crate::support::lanes::{alone, in_turns, pause};
use crate::support::meter::{Meter, Task};
use crate::support::simd::prefetch;
use crate::support::word::Word;
use crate::support::{control, loops};

/// The situations that the parser remembers, beside one for every few kept phrases.
const LEAST_REMEMBERED: usize = 1 << 16;
const PHRASES_PER_REMEMBERED: usize = 16;

/// The look-ups that a thread takes at a time.
const SECTION: usize = 1 << 11;

/// Which sources the phrases of a parse that is greedy already may keep.
#[derive(Clone, Copy, PartialEq)]
pub enum WantedSources {
    Any,
    Leftmost,
}

/// Returns `text` in greedy phrases. `sources` says whether they must have their leftmost sources. If the phrases stay as they are, and the check
/// has grouped their boundaries by extended phrases, those groups come with them.
pub fn make_greedy<W: Word>(
    text: Text<W>,
    suffixes: &Suffixes<W>,
    sources: WantedSources,
    meter: &Meter,
) -> Result<(Text<W>, Option<Groups<W>>)> {
    // Where many phrases are distinct, grouping them saves little, and takes up to 100 bytes for each.
    let is_repetitive = text.phrases() >= text.tuning().text.grouping_ratio * text.pieces().len();
    let groups = is_repetitive.then(|| Groups::of_extended_phrases(&text));
    let extensible = extensible_phrases(&text, groups.as_ref(), suffixes);
    let is_greedy = !extensible.contains(&true);
    let groups = groups.filter(|_| is_greedy);
    let is_sound = is_greedy && sources == WantedSources::Any;
    let leftmost =
        (!is_sound).then(|| leftmost_pieces(&text, suffixes, &extensible)).transpose()?;
    meter.finish(Task::Check);
    let Some(leftmost) = leftmost.filter(|leftmost| !is_greedy || leftmost != text.pieces()) else {
        meter.finish(Task::Repair);
        return Ok((text, groups));
    };
    drop(groups);

    let mut builder = TextBuilder::like(&text);
    let mut reparser = Reparser {
        text: &text,
        suffixes,
        extensible: &extensible,
        leftmost: &leftmost,
        confirmer: RefCell::new(Confirmer::new(&text)),
        seen: HashMap::new(),
        at: text.cursor(text.reference().len() as u64),
    };
    let mut progress = meter.part_by_part(Task::Repair, text.len());
    // One thread finds the next batch while another stores the last.
    let mut batch = reparser.next_batch()?;
    while !batch.is_empty() {
        batch = loops::join(|| reparser.next_batch(), || builder.extend(batch.iter().copied())).0?;
        control::check()?;
        progress(reparser.at.position);
        if builder.size() > W::CAPACITY / 4 * 3 {
            return Err(Cause::Resources(
                "the repaired parse has outgrown its index's words".into(),
            )
            .into());
        }
    }
    drop(reparser);
    drop((text, extensible, leftmost));
    Ok((builder.finish(), None))
}

/// For each piece that will stay a phrase somewhere, the one with the same bytes that is leftmost in R.
fn leftmost_pieces<W: Word>(
    text: &Text<W>,
    suffixes: &Suffixes<W>,
    extensible: &[bool],
) -> Result<Vec<Piece<W>>> {
    let reference = text.reference();
    let leftmost = async |piece: &mut Piece<W>, confirmer: &RefCell<Confirmer<W>>| {
        if piece.offset() >= reference.len() {
            let needle = SliceNeedle::new(&reference.storage()[piece.range()]);
            let Longest { source, length, .. } = alone(suffixes.longest(&needle));
            if length > 0 {
                *piece = Piece::new(source as usize, 1);
            }
            return Ok(());
        }
        prefetch(reference.storage(), piece.offset());
        pause().await;
        let pattern = Pattern::new(text, text.cursor(piece.offset() as u64), piece.len() as u64);
        longest_piece(text, &pattern, suffixes, confirmer).await.map(|found| *piece = found)
    };
    let mut stays = vec![false; text.pieces().len()];
    text.ids().iter().zip(extensible).for_each(|(id, extensible)| stays[id.get()] |= !extensible);
    let mut pieces = text.pieces().to_vec();
    let sections = pieces.chunks_mut(SECTION).zip(stays.chunks(SECTION));
    let (confirmer, failure) = (|| RefCell::new(Confirmer::new(text)), OnceLock::new());
    loops::for_each_with(sections, confirmer, |confirmer, (pieces, stays)| {
        let staying = pieces.iter_mut().zip(stays).filter(|(_, stays)| **stays);
        let results = in_turns(staying.map(|(piece, _)| leftmost(piece, confirmer)));
        if let Some(error) = results.into_iter().find_map(Result::err) {
            _ = failure.set(error);
        }
    });
    failure.into_inner().map_or(Ok(pieces), Err)
}

/// The longest prefix of a pattern that R has, which must not be empty, with its leftmost source.
async fn longest_piece<W: Word>(
    text: &Text<W>,
    pattern: &Pattern<'_, W>,
    suffixes: &Suffixes<W>,
    confirmer: &RefCell<Confirmer<'_, W>>,
) -> Result<Piece<W>> {
    let Longest { source, length, .. } = suffixes.longest(pattern).await;
    let agreeing = confirmer.borrow_mut().agreeing(pattern.start, text.cursor(source), length);
    if length == 0 || agreeing != length {
        return Err(Cause::unconfirmed(pattern.start.position).into());
    }
    Ok(Piece::new(source as usize, length as usize))
}

/// For each kept phrase, whether its extended phrase occurs in R. With `groups` of equal extended phrases, it takes one look-up for
/// each group.
fn extensible_phrases<W: Word>(
    text: &Text<W>,
    groups: Option<&Groups<W>>,
    suffixes: &Suffixes<W>,
) -> Vec<bool> {
    let Some(Groups { numbers, members }) = groups else {
        return look_up(text, suffixes, text.phrases(), |phrase| phrase);
    };
    let extensible = look_up(text, suffixes, members.len(), |group| members[group].get());
    let of_phrase = |phrase: usize| phrase > 0 && extensible[numbers[phrase - 1].get()];
    loops::tabulate(text.phrases(), of_phrase)
}

/// Whether the extended phrase occurs in R, for each of `count` chosen phrases. `phrase` gives the kept phrase with an index
/// among those.
fn look_up<W: Word>(
    text: &Text<W>,
    suffixes: &Suffixes<W>,
    count: usize,
    phrase: impl Fn(usize) -> usize + Sync,
) -> Vec<bool> {
    const BATCH: usize = 32;
    let mut extensible = vec![false; count];
    let look_up = |(batch, flags): (usize, &mut [bool])| {
        let phrase = |index: usize| phrase((batch * BATCH + index).min(count - 1));
        let is_followed = |phrase: usize| phrase + 1 < text.phrases();
        let found = suffixes.contains_each::<BATCH>(&std::array::from_fn(|index| {
            text.prefetch_boundary(phrase(index + 3 * BATCH / 2));
            text.prefetch_phrases(phrase(index + BATCH / 2), phrase(index + BATCH));
            let start = text.boundary(phrase(index));
            Pattern::new(text, start, start.rest as u64 + u64::from(is_followed(phrase(index))))
        }));
        for (index, flag) in flags.iter_mut().enumerate() {
            *flag = found[index] && is_followed(phrase(index));
        }
    };
    loops::for_each(extensible.chunks_mut(SECTION).enumerate(), |(section, flags)| {
        (section * SECTION / BATCH..).zip(flags.chunks_mut(BATCH)).for_each(look_up);
    });
    extensible
}

/// A cursor's offset and rest, and the numbers of the two phrases after its own.
type Situation<W> = [W; 4];

/// Goes through a text, and finds its greedy phrases.
struct Reparser<'a, W> {
    text: &'a Text<W>,
    suffixes: &'a Suffixes<W>,
    extensible: &'a [bool],
    leftmost: &'a [Piece<W>],
    /// The end of the greedy phrases so far.
    at: Cursor,
    confirmer: RefCell<Confirmer<'a, W>>,
    /// The greedy phrase, for situations that decide it.
    seen: HashMap<Situation<W>, Piece<W>>,
}

impl<W: Word> Reparser<'_, W> {
    /// The next greedy phrases, or none at the end of the text.
    fn next_batch(&mut self) -> Result<Vec<Piece<W>>> {
        let text = self.text;
        let wanted = text.tuning().text.repair_batch;
        let mut batch = Vec::with_capacity(wanted);
        while batch.len() < wanted && self.at.position < text.len() {
            let at = self.at;
            let first = at.place.phrase;
            if first == at.place.first {
                prefetch(self.extensible, text.prefetch_blocks_after(at.place.block));
            }
            if text.depth(at) > 0 || self.extensible[first] {
                let piece = self.phrase_at(at)?;
                batch.push(piece);
                self.at = text.advance(at, piece.len() as u64);
                continue;
            }
            let flags = self.extensible[first..at.place.end].iter().take(wanted - batch.len());
            let sound = flags.take_while(|&&extensible| !extensible).count();
            batch.extend(text.ids()[first..][..sound].iter().map(|id| self.leftmost[id.get()]));
            self.at = text.skip(at, sound);
        }
        Ok(batch)
    }

    /// The greedy phrase at a cursor, whose byte occurs in R.
    fn phrase_at(&mut self, at: Cursor) -> Result<Piece<W>> {
        let text = self.text;
        let next = |at: Cursor| if at.position < text.len() { text.next(at) } else { at };
        let id = |at: Cursor| text.ids().get(at.place.phrase).copied().unwrap_or(W::NONE);
        let second = next(at);
        let third = next(second);
        let situation = [W::new(at.offset), W::new(at.rest), id(second), id(third)];
        if let Some(&piece) = self.seen.get(&situation) {
            return Ok(piece);
        }

        let pattern = Pattern::new(text, at, text.len() - at.position);
        let piece = alone(longest_piece(text, &pattern, self.suffixes, &self.confirmer))?;
        if at.position + (piece.len() as u64) < third.position + third.rest as u64 {
            if self.seen.len() > LEAST_REMEMBERED + text.phrases() / PHRASES_PER_REMEMBERED {
                self.seen.clear();
            }
            self.seen.insert(situation, piece);
        }
        Ok(piece)
    }
}
