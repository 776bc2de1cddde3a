//! Makes one text of many files, and hands on the entry of each. Only one file is open at a time.

use std::collections::VecDeque;
use std::io::{self, Read};

use super::admission::{Intake, OpenedFiles};
use super::incoming::Incoming;
use super::member::{ClosedMember, Member, TextPart};
use super::novelty::{NoveltyJudge, SHORTEST_STRETCH, Verdict};
use crate::archive::strand;
use crate::engine::rlz::Greedy;
use crate::error::{Error, Result};

use crate::support::adapters;

/// A first file of this much FASTA is a genome, and the whole reference.
const GENOME_BYTES: usize = 1 << 20;

/// A reference of this size takes in no further file.
const AMPLE_BYTES: usize = 1 << 24;

/// The bytes of text that repeat the reference, and are still looked through for more that does not.
const LOOKED_THROUGH_BYTES: usize = 1 << 20;

/// What the reference is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReferenceChoice {
    /// The start of the only file, as far as it does not repeat itself.
    StartOfFile,
    /// The first file that has any text.
    FirstFile,
    /// The first file and, if it is small, the files that follow as far as they do not repeat it.
    FirstFiles,
}

impl ReferenceChoice {
    /// The choice for `count` files, none of which has been named as the reference.
    pub fn for_files(count: usize) -> Self {
        if count == 1 { ReferenceChoice::StartOfFile } else { ReferenceChoice::FirstFiles }
    }
}

/// What reading the files gives, in order.
enum Event {
    Text(TextPart),
    Closed(Box<ClosedMember>),
}

/// Takes each file once all its text has been handed on.
type Enter<'e> = &'e mut dyn FnMut(ClosedMember);

/// Joins the text of some files.
pub struct TextMaker<'a> {
    intake: &'a Intake<'a>,
    pub unopened: VecDeque<Incoming<'a>>,
    /// The further members of the latest file, and the one that is being read.
    members: Option<OpenedFiles<'a>>,
    present: Option<Member<'a>>,
    /// The records that have been turned of the next file to be entered.
    turned: Vec<usize>,
    /// What was read to choose the reference, and lies after it.
    read_ahead: VecDeque<(Event, Vec<u8>)>,
}

impl<'a> TextMaker<'a> {
    /// A maker of the text of `files`, which `intake` opens.
    pub fn new(intake: &'a Intake<'a>, files: VecDeque<Incoming<'a>>) -> Self {
        TextMaker {
            intake,
            unopened: files,
            members: None,
            present: None,
            turned: Vec::new(),
            read_ahead: VecDeque::new(),
        }
    }

    /// The file that is being read, or else the next one.
    fn member(&mut self) -> Result<Option<Member<'a>>> {
        loop {
            if let Some(member) =
                self.present.take().map(Ok).or_else(|| self.members.as_mut()?.next())
            {
                return member.map(Some);
            }
            self.members = None;
            let Some(file) = self.unopened.pop_front() else { return Ok(None) };
            self.members = Some(self.intake.open(file)?);
        }
    }

    /// Appends the next part of the text or closes a file, unless all have been closed.
    fn next(&mut self, text: &mut Vec<u8>) -> Result<Option<Event>> {
        if let Some((event, bytes)) = self.read_ahead.pop_front() {
            text.extend(bytes);
            return Ok(Some(event));
        }
        let Some(mut member) = self.member()? else { return Ok(None) };
        let Some(part) = member.read(text)? else {
            return Ok(Some(Event::Closed(Box::new(member.close()))));
        };
        self.present = Some(member);
        Ok(Some(Event::Text(part)))
    }

    fn enter(&mut self, event: Event, enter: Enter) {
        if let Event::Closed(mut member) = event {
            member.mark_turned(self.turned.drain(..));
            enter(*member);
        }
    }

    /// Reads the reference, which is the start of the text.
    pub fn reference(&mut self, choice: ReferenceChoice, enter: Enter) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        if choice == ReferenceChoice::StartOfFile {
            return self.run_on(&mut text, NoveltyJudge::default(), choice, enter).map(|()| text);
        }
        while let Some(event) = self.next(&mut text)? {
            let enough = match &event {
                Event::Closed(member) if member.is_fasta() => Some(GENOME_BYTES),
                Event::Closed(_) => Some(AMPLE_BYTES),
                Event::Text(_) => None,
            };
            self.enter(event, enter);
            if let Some(enough) = enough
                && !text.is_empty()
            {
                if choice == ReferenceChoice::FirstFiles && text.len() < enough {
                    let start = NoveltyJudge::after_file(&text);
                    self.run_on(&mut text, start, choice, enter)?;
                }
                break;
            }
        }
        Ok(text)
    }

    /// Appends the text that follows, up to its last stretch that is new.
    fn run_on(
        &mut self,
        text: &mut Vec<u8>,
        mut start: NoveltyJudge,
        choice: ReferenceChoice,
        enter: Enter,
    ) -> Result<()> {
        let across_files = choice == ReferenceChoice::FirstFiles;
        // Each event, with where its text starts. The reference has `taken` of these events.
        let mut events = Vec::new();
        let (mut taken, mut taken_bytes) = (0, text.len());
        let mut file_repeats = false;
        loop {
            let before = text.len();
            let Some(event) = self.next(text)? else {
                if !across_files {
                    taken = events.len();
                } else if text.len() < SHORTEST_STRETCH {
                    // Any reference will do for so little, and archives with one first file can be joined.
                    taken = 0;
                }
                break;
            };
            let ends_file = matches!(event, Event::Closed(_));
            events.push((event, before));
            let verdict = match ends_file {
                true if across_files => start.judge_file(),
                false if !file_repeats => start.judge(&text[before..]),
                _ => Verdict::Open,
            };
            if verdict == Verdict::New {
                if across_files {
                    start.learn_other_strand(&text[taken_bytes..]);
                }
                (taken, taken_bytes) = (events.len(), text.len());
            }
            file_repeats |= verdict == Verdict::Repeats;
            let has_looked_enough =
                !across_files || text.len() - taken_bytes >= LOOKED_THROUGH_BYTES;
            if file_repeats && has_looked_enough
                || across_files && ends_file && text.len() >= AMPLE_BYTES
            {
                break;
            }
            file_repeats &= !ends_file;
        }
        for (event, start) in events.drain(taken..).rev() {
            self.read_ahead.push_front((event, text.split_off(start)));
        }
        events.into_iter().for_each(|(event, _)| self.enter(event, enter));
        Ok(())
    }

    /// The rest of the text. Records are turned to the strand of a reference, if one is given.
    pub fn rest<'m>(
        &'m mut self,
        reference: Option<&'m Greedy>,
        enter: Enter<'m>,
    ) -> impl Read + use<'a, 'm> {
        let mut part = io::Cursor::new(Vec::new());
        adapters::reader(move |into| {
            if part.position() == part.get_ref().len() as u64 {
                part.set_position(0);
                self.refill(part.get_mut(), reference, enter).map_err(Error::into_io)?;
            }
            part.read(into)
        })
    }

    /// Replaces `part` with the next part of the text, which is empty only at the end.
    fn refill(
        &mut self,
        part: &mut Vec<u8>,
        reference: Option<&Greedy>,
        enter: Enter,
    ) -> Result<()> {
        part.clear();
        while part.is_empty()
            && let Some(event) = self.next(part)?
        {
            let Event::Text(TextPart::Record(record)) = event else {
                self.enter(event, enter);
                continue;
            };
            let (_newline, letters) = part.split_last_mut().expect("a record's text ends with one");
            if reference.is_some_and(|reference| strand::matches_turned(letters, reference)) {
                strand::turn(letters);
                self.turned.push(record);
            }
        }
        Ok(())
    }
}
