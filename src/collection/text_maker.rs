//! Makes one text of many files, and their catalogue. Only one file is open at a time.

use std::collections::VecDeque;
use std::io::{self, Read};

use super::member::{Member, TextPart};
use super::start::{Start, Verdict};
use super::strand;
use crate::error::{Error, Result};
use crate::format::catalogue::Columns;
use crate::rlz::Greedy;

pub struct TextMaker<'a, I> {
    members: I,
    present: Option<Member<'a>>,
    /// Where the text of the present file starts.
    start: u64,
    /// Which of its records have been turned.
    turned: Vec<usize>,
    columns: Columns,
    /// Parts of the present file that were read to choose the reference, and lie after it.
    read_ahead: VecDeque<(TextPart, Vec<u8>)>,
}

impl<'a, I: Iterator<Item = Result<Member<'a>>>> TextMaker<'a, I> {
    /// The text goes on from `start`, and the catalogue from `columns`.
    pub fn new(members: I, start: u64, columns: Columns) -> Self {
        TextMaker {
            members,
            present: None,
            start,
            turned: Vec::new(),
            columns,
            read_ahead: VecDeque::new(),
        }
    }

    /// Appends the next part of the present file, or closes that and appends nothing.
    fn read_present(&mut self, text: &mut Vec<u8>) -> Result<Option<TextPart>> {
        if let Some((part, bytes)) = self.read_ahead.pop_front() {
            text.extend(bytes);
            return Ok(Some(part));
        }
        let part = self.present.as_mut().map_or(Ok(None), |member| member.read(text))?;
        if let Some(member) = self.present.take_if(|_| part.is_none()) {
            self.start = member.close().enter(
                self.start,
                &std::mem::take(&mut self.turned),
                &mut self.columns,
            );
        }
        Ok(part)
    }

    fn open_next(&mut self) -> Result<bool> {
        self.present = self.members.next().transpose()?;
        Ok(self.present.is_some())
    }

    /// The text of the first file that has any.
    pub fn first_file(&mut self) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        while text.is_empty() && self.open_next()? {
            while self.read_present(&mut text)?.is_some() {}
        }
        Ok(text)
    }

    /// The start of the first file's text, as far as it does not repeat itself.
    pub fn start_of_first_file(&mut self) -> Result<Vec<u8>> {
        let mut text = Vec::new();
        let mut start = Start::default();
        // The parts that have not been judged yet, and where each starts.
        let mut stretch = Vec::new();
        self.open_next()?;
        let mut end = 0;
        while let Some(part) = self.read_present(&mut text)? {
            stretch.push((part, end));
            match start.judge(&text[std::mem::replace(&mut end, text.len())..]) {
                Verdict::Open => {}
                Verdict::New => stretch.clear(),
                Verdict::Repeats => {
                    for (part, start) in stretch.into_iter().rev() {
                        self.read_ahead.push_front((part, text.split_off(start)));
                    }
                    break;
                }
            }
        }
        Ok(text)
    }

    /// The rest of the text. Records are turned to the strand of a reference, if one is given.
    pub fn rest<'m>(&'m mut self, reference: Option<&'m Greedy>) -> impl Read + use<'a, 'm, I> {
        Rest { maker: self, reference, part: Vec::new(), taken: 0 }
    }

    /// The catalogue, once all the text has been read.
    pub fn into_columns(self) -> Columns {
        self.columns
    }
}

struct Rest<'a, 'm, I> {
    maker: &'m mut TextMaker<'a, I>,
    reference: Option<&'m Greedy>,
    part: Vec<u8>,
    taken: usize,
}

impl<'a, I: Iterator<Item = Result<Member<'a>>>> Rest<'a, '_, I> {
    fn refill(&mut self) -> Result<()> {
        self.part.clear();
        self.taken = 0;
        while self.part.is_empty() {
            match self.maker.read_present(&mut self.part)? {
                Some(TextPart::Record(record)) => self.orient(record),
                Some(TextPart::Other) => {}
                None if self.maker.open_next()? => {}
                None => break,
            }
        }
        Ok(())
    }

    fn orient(&mut self, record: usize) {
        let (_newline, letters) =
            self.part.split_last_mut().expect("a record's text ends with one");
        if self.reference.is_some_and(|reference| strand::matches_turned(letters, reference)) {
            strand::turn(letters);
            self.maker.turned.push(record);
        }
    }
}

impl<'a, I: Iterator<Item = Result<Member<'a>>>> Read for Rest<'a, '_, I> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.taken == self.part.len() {
            self.refill().map_err(Error::into_io)?;
        }
        (&self.part[self.taken..]).read(into).inspect(|read| self.taken += read)
    }
}
