//! Makes any RLZ parse greedy, in compressed space.
//!
//! A parse is greedy exactly if no phrase can be extended: no *extended phrase*, a phrase with the
//! byte after it, occurs in R. That takes one look-up for each distinct one. From each phrase that
//! fails, the text is parsed again until a new phrase ends at an old boundary. The greedy parse has
//! the fewest phrases, so the text never grows.

use hashbrown::HashMap;
use rayon::prelude::*;

use crate::error::{Cause, Result};
use crate::reference::Suffixes;
use crate::text::{Confirmer, Cursor, Groups, Interner, Pattern, Piece, Text};
use crate::word::Word;

pub fn make_greedy<W: Word>(text: Text<W>, suffixes: &Suffixes<W>) -> Result<Text<W>> {
    let extensible = extensible_phrases(&text, suffixes);
    if !extensible.contains(&true) {
        return Ok(text);
    }
    let mut reparser = Reparser {
        text: &text,
        suffixes,
        confirmer: Confirmer::new(&text),
        pieces: Interner::new(),
        seen: HashMap::new(),
    };
    let mut ids = Vec::with_capacity(text.phrases());
    let mut phrase = 0;
    while let Some(sound) = extensible[phrase..].iter().position(|&extensible| extensible) {
        ids.extend_from_slice(&text.ids()[phrase..][..sound]);
        let mut cursor = text.boundary(phrase + sound);
        loop {
            let (id, length) = reparser.phrase_at(cursor)?;
            ids.push(id);
            cursor = text.advance(cursor, length);
            if cursor.position == text.start(cursor.phrase) {
                break;
            }
        }
        phrase = cursor.phrase;
    }
    ids.extend_from_slice(&text.ids()[phrase..]);
    let pieces = { reparser }.pieces.into_keys();
    Ok(text.recut(pieces, ids))
}

/// For each phrase, whether its extended phrase occurs in R.
fn extensible_phrases<W: Word>(text: &Text<W>, suffixes: &Suffixes<W>) -> Vec<bool> {
    // Where many phrases are distinct, grouping them costs more than it saves.
    if text.phrases() < text.tuning().grouping_ratio * text.distinct_phrases() {
        return look_up(text, suffixes, text.phrases(), |phrase| phrase);
    }
    let Groups { numbers, members } = Groups::of_extended_phrases(text);
    let extensible = look_up(text, suffixes, members.len(), |group| members[group].get());
    let of_phrase = |phrase: usize| phrase > 0 && extensible[numbers[phrase - 1].get()];
    (0..text.phrases()).into_par_iter().map(of_phrase).collect()
}

/// The same for `count` chosen phrases.
fn look_up<W: Word>(
    text: &Text<W>,
    suffixes: &Suffixes<W>,
    count: usize,
    phrase: impl Fn(usize) -> usize + Sync,
) -> Vec<bool> {
    const BATCH: usize = 16;
    let mut extensible = vec![false; count];
    extensible.par_chunks_mut(BATCH).enumerate().for_each(|(batch, flags)| {
        let starts: [_; BATCH] =
            std::array::from_fn(|i| text.boundary(phrase((batch * BATCH + i).min(count - 1))));
        let followed = |start: Cursor| start.phrase + 1 < text.phrases();
        let found = suffixes.contain(&starts.map(|start| {
            Pattern::new(text, start, start.rest as u64 + u64::from(followed(start)))
        }));
        for (i, flag) in flags.iter_mut().enumerate() {
            *flag = found[i] && followed(starts[i]);
        }
    });
    extensible
}

/// A cursor's offset and rest, and the numbers of the two phrases after its own.
type Situation<W> = [W; 4];

struct Reparser<'a, W> {
    text: &'a Text<W>,
    suffixes: &'a Suffixes<W>,
    confirmer: Confirmer<'a, W>,
    pieces: Interner<Piece<W>, W>,
    /// The id and the length of the greedy phrase, for situations that decide it.
    seen: HashMap<Situation<W>, (W, W)>,
}

impl<W: Word> Reparser<'_, W> {
    /// The id and the length of the greedy phrase at a cursor, whose byte occurs in R.
    fn phrase_at(&mut self, cursor: Cursor) -> Result<(W, u64)> {
        let text = self.text;
        let id = |ahead: usize| text.ids().get(cursor.phrase + ahead).copied().unwrap_or(W::NONE);
        let situation = [W::new(cursor.offset), W::new(cursor.rest), id(1), id(2)];
        if let Some(&(id, length)) = self.seen.get(&situation) {
            return Ok((id, length.get() as u64));
        }

        let pattern = Pattern::new(text, cursor, text.len() - cursor.position);
        let locus = self.suffixes.longest(&pattern, text.reference().len());
        let (source, length) = (self.suffixes.leftmost(&locus), locus.depth);
        if length == 0 || self.confirmer.agreeing(cursor, source, length) != length {
            return Err(Cause::unconfirmed(cursor.position).into());
        }
        let piece = self.pieces.id(Piece::new(source as usize, length as usize));
        let id = W::new(text.distinct_phrases() + piece.get());
        let horizon = text.start(text.phrases().min(cursor.phrase + 3));
        if cursor.position + length < horizon && self.seen.len() <= text.phrases() / 16 {
            self.seen.insert(situation, (id, W::new(length as usize)));
        }
        Ok((id, length))
    }
}
