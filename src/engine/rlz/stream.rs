//! The greedy parse of a stream, on any number of threads, with the phrases of one.
//!
//! Workers parse chunks, each from its first byte. The calling thread reads them, follows the true
//! parse, and takes over a chunk's phrases from the first boundary that it shares. It holds the text
//! that no phrase covers yet, which stays below twice the longest phrase and a chunk.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read};
use std::thread;

use crossbeam_channel::{Receiver, Sender, bounded};

use super::chunk::{Chunk, bytes_of};
use super::greedy::Greedy;
use super::recent::Recent;
use crate::error::{Cause, Error, Result};
use crate::phrase::Phrase;

/// Chunks that are under way for each worker.
const CHUNKS_PER_WORKER: usize = 3;

/// However many threads share the cache's capacity, each has this part of it at least.
const MOST_CACHE_SHARES: usize = 16;

/// A chunk, and where it is to go once it is parsed.
type ChunkJob = (Chunk, Sender<Result<Chunk>>);

type Emit<'a> = &'a mut dyn FnMut(&[Phrase]) -> Result<()>;

impl Greedy {
    /// Parses all of `text`. The phrases depend neither on the threads nor on how the reads divide it.
    pub fn parse(&self, text: &mut dyn Read, emit: Emit) -> Result<()> {
        let threads = self.threads;
        let mut leader = ChunkLeader { greedy: self, rest: Vec::new(), undecided: 0, emit };
        let mut chunk = Chunk::default();
        if threads == 1 {
            let mut recent = self.cache();
            while self.read_chunk(text, &mut chunk.bytes)? {
                self.parse_chunk(&mut chunk, &mut recent);
                chunk = leader.join(chunk)?;
            }
            return leader.finish(chunk.bytes);
        }
        thread::scope(|scope| {
            let (requests, jobs) = bounded::<ChunkJob>(CHUNKS_PER_WORKER * threads);
            let mut pending = VecDeque::new();
            let mut workers = 0;
            while self.read_chunk(text, &mut chunk.bytes)? {
                if workers < threads {
                    let jobs = jobs.clone();
                    let worker = thread::Builder::new().name("encode".into());
                    worker
                        .spawn_scoped(scope, move || self.work(&jobs))
                        .map_err(Error::no_thread)?;
                    workers += 1;
                }
                let (reply, guess) = bounded(1);
                requests.send((std::mem::take(&mut chunk), reply)).map_err(lost)?;
                pending.push_back(guess);
                if pending.len() == CHUNKS_PER_WORKER * threads {
                    chunk = leader
                        .join(pending.pop_front().expect("it is full").recv().map_err(lost)??)?;
                }
            }
            pending
                .into_iter()
                .try_for_each(|guess| leader.join(guess.recv().map_err(lost)??).map(drop))?;
            leader.finish(chunk.bytes)
        })
    }

    fn cache(&self) -> Recent {
        Recent::new(
            self.tuning.encoder.cached_phrases / self.threads.min(MOST_CACHE_SHARES),
            self.tuning.encoder.cache_key_bytes,
        )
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

    fn work(&self, jobs: &Receiver<ChunkJob>) {
        let mut recent = self.cache();
        for (mut chunk, reply) in jobs {
            // A panic must be answered too. Sending fails only if the leader has given up.
            let _ = reply.send(Error::catching("encode", || {
                self.parse_chunk(&mut chunk, &mut recent);
                Ok(chunk)
            }));
        }
    }
}

fn lost<E>(_: E) -> Error {
    Cause::Internal("an encoding thread stopped".into()).into()
}

struct ChunkLeader<'a, 'e> {
    greedy: &'a Greedy,
    /// The text from the last true boundary on.
    rest: Vec<u8>,
    /// How much of that was there when its first phrase was last found to reach the end.
    undecided: usize,
    emit: Emit<'e>,
}

impl ChunkLeader<'_, '_> {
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
            done += self.greedy.parse_slice(&self.rest[done..], false, &mut phrases, |_| false);
        }
        (self.emit)(&phrases)?;
        (self.emit)(guess)?;
        done += bytes_of(guess);
        self.rest.drain(..done);
        self.undecided = self.rest.len();
        Ok(())
    }

    fn finish(mut self, mut last: Vec<u8>) -> Result<()> {
        self.rest.append(&mut last);
        let mut phrases = Vec::new();
        self.greedy.parse_slice(&self.rest, true, &mut phrases, |_| false);
        (self.emit)(&phrases)
    }
}
