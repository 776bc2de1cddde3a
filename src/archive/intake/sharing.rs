//! Files that are read, unpacked, taken apart and parsed on all threads. What comes of them reaches the calling thread in order.
//!
//! A *share* is some consecutive files that one thread turns into a run of RLZ phrases, so their text never leaves that thread. A
//! file that is too large for a share, or is no regular file, is read by the calling thread, and only its parse is shared out.

use std::cell::Cell;
use std::collections::VecDeque;
use std::path::PathBuf;

use crossbeam_channel::{Sender, bounded};

use super::admission::Intake;
use super::incoming::{Incoming, Source, Unwrapping};
use super::member::{ClosedMember, Structure};
use super::text_maker::TextMaker;
use crate::disk::InputFile;
use crate::engine::rlz::{Greedy, RunParser};
use crate::error::{Advice, Cause, Result};
use crate::format::suffix::unpacked_name;
use crate::phrase::Phrase;
use crate::support::adapters::inspect;
use crate::support::ahead::{Worker, with_workers};
use crate::tuning::IntakeTuning;

/// The shares that are under way for each thread.
const SHARES_PER_THREAD: usize = 2;

/// A compressed file is taken to have this many times its bytes.
const PACKING_RATIO: u64 = 4;

/// Findings are sent once they have this number of phrases, and a share may have the second number of them waiting.
const SENT_PHRASES: usize = 1 << 15;
const WAITING_FINDINGS: usize = 32;

/// A regular file that any thread can open.
struct SharedFile {
    name: Vec<u8>,
    label: String,
    path: PathBuf,
}

/// Consecutive files that one thread takes in.
pub struct Share<'a> {
    files: Vec<SharedFile>,
    /// About the bytes of their text.
    bytes: u64,
    /// Hears of the bytes that have been read from them.
    count: &'a dyn Fn(u64),
}

impl Share<'_> {
    /// Adds these files to the last of `shares`, unless that has `enough_bytes` already. Then they start another.
    fn join(self, shares: &mut Vec<Self>, enough_bytes: u64) {
        match shares.last_mut().filter(|last| last.bytes < enough_bytes) {
            Some(last) => {
                last.files.extend(self.files);
                last.bytes += self.bytes;
            }
            None => shares.push(self),
        }
    }
}

/// Consecutive files that are taken in by one way.
pub enum Stage<'a> {
    Shared(Vec<Share<'a>>),
    Streamed(Vec<Incoming<'a>>),
}

/// About the bytes of the text of `file`, if it is a regular file that is not taken apart.
fn text_bytes(file: &Incoming, unwrapping: Unwrapping) -> Option<u64> {
    let Source::File { bytes, .. } = file.source else { return None };
    let ratio =
        if unwrapping.raw || unpacked_name(&file.name).is_none() { 1 } else { PACKING_RATIO };
    (!unwrapping.members).then_some(bytes.saturating_mul(ratio))
}

/// Divides `files` into stages for a count of `threads`. A file goes into a share only if its neighbours keep the other threads busy.
pub fn stages<'a>(
    files: Vec<Incoming<'a>>,
    unwrapping: Unwrapping,
    threads: usize,
    tuning: IntakeTuning,
) -> Vec<Stage<'a>> {
    let sizes: Vec<_> = files
        .iter()
        .map(|file| {
            text_bytes(file, unwrapping).filter(|&bytes| bytes <= tuning.largest_shared_bytes)
        })
        .collect();
    let mut is_shared = Vec::new();
    for run in sizes.chunk_by(|a, b| a.is_some() == b.is_some()) {
        let (all, largest) = (run.iter().flatten().sum::<u64>(), run.iter().flatten().max());
        let is_enough = largest.is_some_and(|&largest| {
            all >= largest.max(tuning.share_bytes) * tuning.least_shares * threads as u64
        });
        is_shared.extend(run.iter().map(|_| is_enough));
    }
    let mut stages = Vec::new();
    for ((file, bytes), is_shared) in files.into_iter().zip(sizes).zip(is_shared) {
        match (file, stages.last_mut()) {
            (Incoming { name, label, source: Source::File { path, count, .. }, .. }, last)
                if is_shared =>
            {
                let files = vec![SharedFile { name, label, path }];
                let share = Share { files, bytes: bytes.unwrap_or(0), count };
                match last {
                    Some(Stage::Shared(shares)) => share.join(shares, tuning.share_bytes),
                    _ => stages.push(Stage::Shared(vec![share])),
                }
            }
            (file, Some(Stage::Streamed(files))) => files.push(file),
            (file, _) => stages.push(Stage::Streamed(vec![file])),
        }
    }
    stages
}

/// What a user is told of a file.
enum Remark {
    Warning(String, Option<Advice>),
    Structure(String, Structure),
}

/// What a thread has made of a part of its share.
#[derive(Default)]
struct Findings {
    phrases: Vec<Phrase>,
    closed: Vec<ClosedMember>,
    remarks: Vec<Remark>,
    /// The bytes that have been read, and the files that have been unpacked.
    read: u64,
    unpacked: u64,
}

/// What the calling thread does with the results of the shares, in their order.
pub trait Recipient {
    /// Takes the next phrases of the present run.
    fn phrases(&mut self, phrases: &[Phrase]) -> Result<()>;
    fn end_run(&mut self);
    fn enter(&mut self, member: ClosedMember);
}

/// How shares are parsed.
#[derive(Clone, Copy)]
pub struct Parsing<'a> {
    pub greedy: &'a Greedy,
    /// The reference that records are turned towards, unless they stay as they are.
    pub turned_towards: Option<&'a Greedy>,
}

/// Takes in `files`, and hands `send` all that comes of them, even before an error.
fn take_in(
    files: Vec<SharedFile>,
    unwrapping: Unwrapping,
    (parser, turned_towards): (&mut RunParser, Option<&Greedy>),
    send: &mut dyn FnMut(Findings) -> Result<()>,
) -> Result<()> {
    let (read, (remark, remarks), (close, closed)) =
        (Cell::new(0), std::sync::mpsc::channel(), std::sync::mpsc::channel());
    let warn = |warning: &str, advice| _ = remark.send(Remark::Warning(warning.into(), advice));
    let on_structure =
        |label: &str, structure| _ = remark.send(Remark::Structure(label.into(), structure));
    let intake = Intake::new(unwrapping, &warn, Some(&on_structure));
    let incoming = |SharedFile { name, label, path }| {
        let reader = Box::new(inspect(InputFile::at(path), |bytes| {
            read.update(|read| read + bytes.len() as u64)
        }));
        Incoming { name, label, reader, source: Source::Reader }
    };
    let mut send_all = |phrases: &mut Vec<Phrase>| {
        let (phrases, closed, remarks) =
            (std::mem::take(phrases), closed.try_iter().collect(), remarks.try_iter().collect());
        send(Findings {
            phrases,
            closed,
            remarks,
            read: read.take(),
            unpacked: intake.unpacked.take(),
        })
    };
    let (mut maker, mut phrases) =
        (TextMaker::new(&intake, files.into_iter().map(incoming).collect()), Vec::new());
    let parsed = parser.parse(
        &mut maker.rest(turned_towards, &mut |member| _ = close.send(member)),
        &mut |more| {
            phrases.extend_from_slice(more);
            if phrases.len() >= SENT_PHRASES { send_all(&mut phrases) } else { Ok(()) }
        },
    );
    send_all(&mut phrases).and(parsed)
}

/// Takes in `shares` on all threads. `intake` hears of their files, and `recipient` gets their runs and their entries.
pub fn take_in_shares(
    shares: Vec<Share>,
    intake: &Intake,
    parsing: Parsing,
    recipient: &mut dyn Recipient,
) -> Result<()> {
    let (Parsing { greedy, turned_towards }, unwrapping) = (parsing, intake.unwrapping);
    let mut receive = |count: &dyn Fn(u64), findings: Option<Findings>| {
        let Some(Findings { phrases, closed, remarks, read, unpacked }) = findings else {
            recipient.end_run();
            return Ok(());
        };
        count(read);
        intake.unpacked.update(|count| count + unpacked);
        remarks.into_iter().for_each(|remark| match remark {
            Remark::Warning(warning, advice) => (intake.advise)(&warning, advice),
            Remark::Structure(label, structure) => {
                intake.on_structure.into_iter().for_each(|hear| hear(&label, structure))
            }
        });
        for member in closed {
            intake.claim(&member.name, &member.label)?;
            recipient.enter(member);
        }
        recipient.phrases(&phrases)
    };
    if greedy.threads == 1 {
        let parser = &mut greedy.run_parser();
        return shares.into_iter().try_for_each(|Share { files, count, .. }| {
            take_in(files, unwrapping, (parser, turned_towards), &mut |findings| {
                receive(count, Some(findings))
            })?;
            receive(count, None)
        });
    }
    let new_worker = || -> Worker<(Vec<SharedFile>, Sender<Findings>), ()> {
        let mut parser = greedy.run_parser();
        // Sending fails only once the calling thread has given up.
        Box::new(move |(files, to)| {
            take_in(files, unwrapping, (&mut parser, turned_towards), &mut |findings| {
                to.send(findings).map_err(|_| Cause::Cancelled.into())
            })
        })
    };
    with_workers("intake", (greedy.threads, SHARES_PER_THREAD), &new_worker, |workers| {
        let (mut shares, mut under_way) = (shares.into_iter(), VecDeque::new());
        loop {
            while !workers.is_full()
                && let Some(Share { files, count, .. }) = shares.next()
            {
                let (to, findings) = bounded(WAITING_FINDINGS);
                workers.give((files, to))?;
                under_way.push_back((findings, count));
            }
            let Some((findings, count)) = under_way.pop_front() else { return Ok(()) };
            findings.into_iter().try_for_each(|findings| receive(count, Some(findings)))?;
            workers.take().expect("it has been given")?;
            receive(count, None)?;
        }
    })
}
