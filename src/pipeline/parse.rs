//! The parse stage: finds the LZ77 phrases, and sends each block as soon as it is final.

use crossbeam_channel::Receiver;

use super::threads::hung_up;
use super::write::{Opening, ToWrite};
use crate::engine::lz77::Engine;
use crate::error::Result;
use crate::format::lz77::Header;
use crate::format::lz77::count::MAX_PHRASES as BLOCK_PHRASES;
use crate::progress::{Observer, Progress};
use crate::stream::phrase_list::Known;

/// Where the phrases come from: first those that are known, and then the index.
pub struct Indexed {
    pub known: Option<Known>,
    pub engine: Option<Box<dyn Engine>>,
}

pub fn run(from: &Receiver<(Opening, Indexed)>, to: &ToWrite, report: Observer) -> Result<()> {
    let (opening, indexed) = from.recv().map_err(hung_up)?;
    let Header { kind, text_bytes, .. } = opening.header;
    let mut block = Vec::with_capacity(BLOCK_PHRASES);
    let mut done = 0;
    report(Progress::Parsing { done, text_bytes });
    to.opening.send(opening).map_err(hung_up)?;
    let mut emit = |phrase| {
        block.push(phrase);
        done += kind.span(phrase);
        if block.len() == BLOCK_PHRASES || done == text_bytes {
            let full = std::mem::replace(&mut block, Vec::with_capacity(BLOCK_PHRASES));
            to.blocks.send(Some(full)).map_err(hung_up)?;
            report(Progress::Parsing { done, text_bytes });
        }
        Ok(())
    };
    let mut start = 0;
    indexed
        .known
        .into_iter()
        .flatten()
        .inspect(|&phrase| start += kind.span(phrase))
        .try_for_each(&mut emit)?;
    indexed.engine.map_or(Ok(()), |engine| engine.parse(kind, start, &mut emit))?;
    to.blocks.send(None).map_err(hung_up)
}
