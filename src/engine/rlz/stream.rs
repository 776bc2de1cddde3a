//! The greedy parse of a stream, on any number of threads, with the phrases of one.
//!
//! Workers guess the phrases of chunks [ahead](crate::support::ahead). The calling thread reads the chunks, and adopts the guesses.
//! It holds the text that no phrase covers yet, which stays below twice the longest phrase and a chunk.

use std::io::{ErrorKind, Read};

use super::cache::PhraseCache;
use super::chunk::{Chunk, bytes_of};
use super::greedy::Greedy;
use crate::error::{Error, Result};
use crate::phrase::Phrase;
use crate::support::ahead::{Worker, with_workers};

/// Chunks that are under way for each worker.
const CHUNKS_PER_WORKER: usize = 3;

/// However many threads share the cache's capacity, each has this part of it at least.
const MOST_CACHE_SHARES: usize = 16;

type Emit<'a> = &'a mut dyn FnMut(&[Phrase]) -> Result<()>;

impl Greedy {
    /// Parses all of `text`. The phrases depend neither on the threads nor on how the reads divide it.
    pub fn parse(&self, text: &mut dyn Read, emit: Emit) -> Result<()> {
        let mut leader = ChunkLeader::new(self, Vec::new(), emit);
        let new_worker = || -> Worker<Chunk, _> {
            let mut cache = self.run_parser().cache;
            Box::new(move |mut chunk| {
                self.parse_chunk(&mut chunk, &mut cache);
                Ok(chunk)
            })
        };
        with_workers("encode", (self.threads, CHUNKS_PER_WORKER), &new_worker, |workers| {
            let mut chunk = Chunk::default();
            while self.read_chunk(text, &mut chunk.bytes)? {
                workers.give(std::mem::take(&mut chunk))?;
                if workers.is_full()
                    && let Some(guess) = workers.take()
                {
                    chunk = leader.join(guess?)?;
                }
            }
            while let Some(guess) = workers.take() {
                leader.join(guess?)?;
            }
            leader.finish(&chunk.bytes).map(drop)
        })
    }

    /// Returns a parser for one of the threads.
    pub fn run_parser(&self) -> RunParser<'_> {
        let capacity = self.tuning.encoder.cached_phrases / self.threads.min(MOST_CACHE_SHARES);
        let cache = PhraseCache::new(capacity, self.tuning.encoder.cache_key_bytes);
        RunParser { greedy: self, cache, chunk: Chunk::default(), rest: Vec::new() }
    }

    /// Replaces `bytes` with a chunk, and says whether it is whole, so that more may follow.
    fn read_chunk(&self, text: &mut dyn Read, bytes: &mut Vec<u8>) -> Result<bool> {
        bytes.resize(self.tuning.encoder.chunk_bytes, 0);
        let mut filled = 0;
        while filled < bytes.len() {
            match text.read(&mut bytes[filled..]) {
                Ok(0) => bytes.truncate(filled),
                Ok(read) => filled += read,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::read(error)),
            }
        }
        Ok(filled == self.tuning.encoder.chunk_bytes)
    }
}

/// Parses one text after another on the present thread, and keeps its cache and its buffers between them.
pub struct RunParser<'a> {
    greedy: &'a Greedy,
    cache: PhraseCache,
    chunk: Chunk,
    rest: Vec<u8>,
}

impl RunParser<'_> {
    /// Parses all of `text`, as [`Greedy::parse`] does.
    pub fn parse(&mut self, text: &mut dyn Read, emit: Emit) -> Result<()> {
        let RunParser { greedy, cache, chunk, rest } = self;
        let (mut leader, mut goes_on) =
            (ChunkLeader::new(greedy, std::mem::take(rest), emit), true);
        while goes_on {
            goes_on = greedy.read_chunk(text, &mut chunk.bytes)?;
            greedy.parse_chunk(chunk, cache);
            *chunk = leader.join(std::mem::take(chunk))?;
        }
        leader.finish(&[]).map(|buffer| *rest = buffer)
    }
}

/// Follows the true parse through the chunks, and emits its phrases.
struct ChunkLeader<'a, 'e> {
    greedy: &'a Greedy,
    /// The text from the last true boundary on.
    rest: Vec<u8>,
    /// How much of that was there when its first phrase was last found to reach the end.
    undecided: usize,
    emit: Emit<'e>,
}

impl<'a, 'e> ChunkLeader<'a, 'e> {
    /// A leader that holds its text in `buffer`.
    fn new(greedy: &'a Greedy, mut buffer: Vec<u8>, emit: Emit<'e>) -> Self {
        buffer.clear();
        ChunkLeader { greedy, rest: buffer, undecided: 0, emit }
    }
    /// Goes through a chunk, and returns its buffers.
    fn join(&mut self, chunk: Chunk) -> Result<Chunk> {
        let start = self.rest.len();
        self.rest.extend_from_slice(&chunk.bytes);
        self.follow(start, &chunk.phrases).map(|()| chunk)
    }

    /// Emits the phrases that are decided. `guess` has those from `start` on, if that is a boundary.
    fn follow(&mut self, start: usize, guess: &[Phrase]) -> Result<()> {
        // A long phrase is sought again only when the text has doubled, which keeps the time linear.
        if self.rest.len() < 2 * self.undecided {
            return Ok(());
        }
        let mut phrases = Vec::new();
        let (mut done, guess) = self.greedy.meet((&self.rest, 0), (start, guess), &mut phrases);
        if guess.is_empty() && done >= start {
            while let Some(length) = self.greedy.step(&self.rest[done..], &mut phrases) {
                done += length as usize;
            }
        }
        (self.emit)(&phrases)?;
        (self.emit)(guess)?;
        done += bytes_of(guess);
        self.rest.drain(..done);
        self.undecided = self.rest.len();
        Ok(())
    }

    /// Emits the phrases of the rest of the text, which ends with the bytes `last`. Returns the leader's buffer.
    fn finish(mut self, last: &[u8]) -> Result<Vec<u8>> {
        self.rest.extend_from_slice(last);
        let mut phrases = Vec::new();
        let mut done = 0;
        while done < self.rest.len() {
            let phrase = self.greedy.first_phrase(&self.rest[done..]);
            done += phrase.length() as usize;
            phrases.push(phrase);
        }
        (self.emit)(&phrases).map(|()| self.rest)
    }
}
