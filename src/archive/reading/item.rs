//! The files, records and regions of an archive: finding them by name, and reading them.

use std::io::Write;
use std::ops::{Range, RangeBounds};
use std::sync::Arc;

use super::archive::Archive;
use super::listing::ListedFile;
use crate::archive::names::{Printing, Target, ambiguous, full_name, qualified, record_name};
use crate::archive::strand::turn_for_printing;
use crate::error::{Cause, Result, shown_path};
use crate::operations::decode::bounds;
use crate::support::control;

/// A file, a record or a region of an [`Archive`].
#[derive(Clone, Debug)]
pub struct Item<'a> {
    pub(crate) archive: &'a Archive,
    pub(crate) target: Target,
    pub(crate) reversed: bool,
}

/// A FASTA record of an [`Archive`]. [`Archive::record`] has an example. Two are equal if they are the same record
/// of the same archive.
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    pub(crate) archive: &'a Archive,
    pub(crate) number: usize,
}

/// What follows a record's name in the header of its `letters`.
fn range_suffix(letters: &Range<u64>) -> Vec<u8> {
    format!(":{}-{}", letters.start.saturating_add(1), letters.end).into_bytes()
}

/// Consecutive records of an archive, any number of which are skipped in constant time.
struct Records<'a> {
    archive: &'a Archive,
    numbers: Range<usize>,
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    fn next(&mut self) -> Option<Record<'a>> {
        self.numbers.next().map(|number| self.archive.record_at(number))
    }

    fn nth(&mut self, skipped: usize) -> Option<Record<'a>> {
        self.numbers.nth(skipped).map(|number| self.archive.record_at(number))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.numbers.size_hint()
    }
}

impl ExactSizeIterator for Records<'_> {}

impl Archive {
    pub(crate) fn item(&self, target: Target) -> Item<'_> {
        Item { archive: self, target, reversed: false }
    }

    /// Each file, in order.
    pub fn files(&self) -> impl Iterator<Item = Item<'_>> {
        let archive = self.whole_if_sound();
        (0..archive.listing.catalogue.files().len()).map(|file| archive.item(Target::File(file)))
    }

    /// The FASTA records of all files, in the order of [`Listing::records`](crate::Listing::records).
    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'_>> {
        let archive = self.whole_if_sound();
        (0..archive.listing.catalogue.records().len()).map(move |number| Record { archive, number })
    }

    /// What `FILE` or `RECORD[@FILE][:FROM-TO]` names.
    ///
    /// A file may be named by the last parts of its path. A region counts from 1 and includes both ends.
    /// A name that itself holds `:` or `@` wins over other readings. Where nothing has the name, a file is
    /// also found by the name that it was packed under, or without its FASTA suffix; and a record by its
    /// whole header. A file with one record may stand for that in a region.
    ///
    /// # Errors
    ///
    /// [`Cause::Name`](crate::Cause::Name) lists the candidates for an ambiguous name, or the nearest
    /// to an unknown one, and [`Error::name_fault`](crate::Error::name_fault) has them.
    pub fn find(&self, name: &[u8]) -> Result<Item<'_>> {
        let mut items = self.find_all(name)?;
        if items.len() > 1 {
            return self.named(Err(ambiguous(name, items.iter().map(Item::full_name).collect())));
        }
        Ok(items.remove(0))
    }

    /// Like [`Archive::find`], but a directory names its files, and a sample of a panel its haplotypes. Where
    /// nothing has the name, `*` and `?` in it match as in a shell.
    ///
    /// # Errors
    ///
    /// As for [`Archive::find`].
    pub fn find_all(&self, name: &[u8]) -> Result<Vec<Item<'_>>> {
        let archive = self.knowing(name)?;
        let targets = self.named(archive.finder().find(name))?;
        Ok(targets.into_iter().map(|target| archive.item(target)).collect())
    }

    /// Whether a name means anything to [`Archive::find_all`], even if it is ambiguous. For an unknown name this is far quicker
    /// than that method, whose error has the nearest names.
    pub fn has(&self, name: &[u8]) -> bool {
        self.whole_if_sound().finder().has(name)
    }

    /// Whether a name means any files, as it must in a [`Selection`](crate::Selection).
    pub fn has_files(&self, name: &[u8]) -> bool {
        !self.finder().files(name).is_ok_and(|files| files.is_empty())
    }

    /// The one file that a name means, whatever records it may mean too.
    ///
    /// # Errors
    ///
    /// As for [`Archive::find`].
    pub fn file(&self, name: &[u8]) -> Result<Item<'_>> {
        let file = self.named(self.finder().file(name))?;
        Ok(self.whole()?.item(Target::File(file)))
    }

    /// The record that `RECORD` or `RECORD@FILE` names.
    ///
    /// ```
    /// use rlz2lz77::{Archive, Packer};
    ///
    /// let mut packed = Vec::new();
    /// Packer::new().run([("a.fa", &b">one\nGATT\naca\n"[..])], &mut packed)?;
    /// let archive = Archive::new(&packed[..])?;
    ///
    /// let record = archive.record(b"one")?;
    /// assert_eq!(record.length(), 7);
    /// assert_eq!(record.letters(2..6)?, b"TTac");
    /// # Ok::<(), rlz2lz77::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Archive::find`].
    pub fn record(&self, name: &[u8]) -> Result<Record<'_>> {
        let archive = self.whole()?;
        Ok(Record { archive, number: self.named(archive.finder().record(name))? })
    }

    /// An interval as a line of BED gives it: a [`Record::region`] or, for the name `.@FILE`, bytes of a file that is not FASTA or of the
    /// annotations of GFF3.
    ///
    /// # Errors
    ///
    /// As for [`Archive::find`], and if such bytes lie past the end of their file.
    pub fn interval(&self, name: &[u8], range: Range<u64>) -> Result<Item<'_>> {
        let archive = self.whole()?;
        match self.named(archive.finder().plain_file(name))? {
            Some(file) => archive.part(file, range),
            None => Ok(self.record(name)?.region(range)),
        }
    }

    /// The record with this `number` in the catalogue.
    pub(crate) fn record_at(&self, number: usize) -> Record<'_> {
        Record { archive: self, number }
    }

    /// The bytes in `range` of the plain text of the file with the index `file`.
    pub(crate) fn part(&self, file: usize, range: Range<u64>) -> Result<Item<'_>> {
        let text_bytes = self.listing.file(file).plain_bytes;
        if range.end > text_bytes {
            return self.named(Err(Cause::TextTooShort { wanted: range.end, text_bytes }.into()));
        }
        Ok(self.item(Target::Part {
            file,
            bytes: range.start.min(range.end)..range.end,
            label: Default::default(),
        }))
    }
}

impl PartialEq for Record<'_> {
    fn eq(&self, other: &Self) -> bool {
        // The numbers of records differ between a partial catalogue and the whole.
        let place = |Record { archive, number }: &Record| {
            let catalogue = &archive.listing.catalogue;
            (catalogue.file_number_of(*number), number - catalogue.file_of(*number).records.start)
        };
        match self.archive.identity() == other.archive.identity() {
            true => self.number == other.number,
            false => {
                Arc::ptr_eq(&self.archive.facts, &other.archive.facts)
                    && place(self) == place(other)
            }
        }
    }
}

impl Eq for Record<'_> {}

impl<'a> Record<'a> {
    /// The first word of its header.
    pub fn name(&self) -> &'a [u8] {
        record_name(self.archive.listing.catalogue.header(self.number))
    }

    /// `RECORD@FILE` as one word, by which [`Archive::record`] finds it again. That has the whole header if another record
    /// of the file has the same name, and `%` and two hexadecimal digits for each blank or control character.
    pub fn qualified_name(&self) -> Vec<u8> {
        let catalogue = &self.archive.listing.catalogue;
        qualified(
            self.archive.finder().own_name(self.number),
            catalogue.name(catalogue.file_of(self.number)),
        )
    }

    /// The `letters` of the record, counted from 0, as a region. What lies past its end is left out.
    pub fn region(&self, letters: Range<u64>) -> Item<'a> {
        self.region_called(self.name(), letters)
    }

    /// The whole record, as it stood.
    pub(crate) fn item(&self) -> Item<'a> {
        self.archive.item(Target::Record(self.number))
    }

    pub(crate) fn region_called(&self, name: &[u8], letters: Range<u64>) -> Item<'a> {
        let name = name.to_vec();
        let (range, label) = (range_suffix(&letters), Default::default());
        let letters = letters.start..letters.end.max(letters.start);
        self.archive.item(Target::Region { record: self.number, letters, name, range, label })
    }

    /// The count of its letters.
    pub fn length(&self) -> u64 {
        self.archive.listing.catalogue.records()[self.number].letters
    }

    /// The record's letters in `range`, counted from 0, in the case and on the strand that its file had.
    ///
    /// # Errors
    ///
    /// If the range ends before it starts or after the record does, does not fit in memory, or
    /// needs a block that is damaged.
    pub fn letters(&self, range: impl RangeBounds<u64>) -> Result<Vec<u8>> {
        let (start, end) = bounds(range);
        let (wanted, text_bytes) = (end.unwrap_or(start), self.length());
        if wanted < start {
            return Err(Cause::Usage("the range ends before it starts").into());
        }
        if wanted > text_bytes {
            return self.archive.named(Err(Cause::TextTooShort { wanted, text_bytes }.into()));
        }
        let (range, mut bytes) = (start..end.unwrap_or(text_bytes), Vec::new());
        let len = range.end - range.start;
        let refused = |_| Cause::Resources(format!("{len} letters were asked for"));
        bytes.try_reserve_exact(len as usize).map_err(refused)?;
        let restorer = self.archive.restorer();
        let region = Target::Region {
            record: self.number,
            letters: range.clone(),
            name: Vec::new(),
            range: Vec::new(),
            label: Default::default(),
        };
        restorer.expect([&region], &control::report_loading)?;
        restorer.append_letters(self.number, range, &mut bytes).map(|()| bytes)
    }

    /// The reverse complement of the record's letters in `range`, as `samtools faidx -i` gives it. The range counts on the
    /// forward strand.
    ///
    /// # Errors
    ///
    /// As for [`Record::letters`].
    pub fn reverse_complement(&self, range: impl RangeBounds<u64>) -> Result<Vec<u8>> {
        let mut letters = self.letters(range)?;
        turn_for_printing(&mut letters);
        Ok(letters)
    }
}

impl<'a> Item<'a> {
    /// The file, if this is a whole one.
    pub fn file(&self) -> Option<ListedFile<'a>> {
        let Target::File(file) = self.target else { return None };
        Some(self.archive.listing.file(file))
    }

    /// The records of a file, or the one that this is or lies in.
    pub fn records(&self) -> impl ExactSizeIterator<Item = Record<'a>> + use<'a> {
        let archive = self.archive;
        let numbers = match self.target {
            Target::File(file) => archive.listing.catalogue.files()[file].records.clone(),
            Target::Record(record) | Target::Region { record, .. } => record..record + 1,
            Target::Part { .. } => 0..0,
        };
        Records { archive, numbers }
    }

    /// If this is a region, the letters that its record has of it, counted from 0.
    pub fn range(&self) -> Option<Range<u64>> {
        let Target::Region { record, letters, .. } = &self.target else { return None };
        Some(self.archive.restorer().clipped(*record, letters.clone()))
    }

    /// Whether this is a region that asks for letters past the end of its record, which are left out.
    pub fn is_clipped(&self) -> bool {
        let Target::Region { record, letters, .. } = &self.target else { return false };
        let len = self.archive.listing.catalogue.records()[*record].letters;
        letters.start >= len && letters.start > 0 && !letters.is_empty()
            || letters.end > len && letters.end < u64::MAX
    }

    /// This item on the other strand, to be printed as by `samtools faidx -i`: each record of a file by itself, with `/rc`
    /// after its name.
    ///
    /// # Errors
    ///
    /// If this is a file that is not FASTA.
    pub fn reverse_complement(self) -> Result<Self> {
        if let Target::File(file) | Target::Part { file, .. } = self.target
            && let file = self.archive.listing.file(file)
            && (file.records == 0 || matches!(self.target, Target::Part { .. }))
        {
            let message = format!(
                "'{}' is not FASTA, so it has no reverse complement",
                shown_path(file.name)
            );
            return self.archive.named(Err(Cause::Name(message).into()));
        }
        Ok(Item { reversed: !self.reversed, ..self })
    }

    /// This region with the header `LABEL::REGION`, as bedtools writes it. A blank or a control character in `label` becomes `%` and
    /// two hexadecimal digits. An empty one is left out, and a file or a record stays as it is.
    #[must_use]
    pub fn labelled(mut self, label: &[u8]) -> Self {
        self.target.set_label(label);
        self
    }

    /// This region with `flank` more letters on each side, as far as its record goes. A file or a record stays as it is.
    pub(crate) fn widened(mut self, flank: u64) -> Self {
        let widen = |range: &mut Range<u64>, len: u64| {
            let wide = range.start.saturating_sub(flank)..range.end.saturating_add(flank).min(len);
            (!wide.is_empty()).then(|| *range = wide)
        };
        match &mut self.target {
            Target::Region { record, letters, range, .. } => {
                if widen(letters, self.archive.record_at(*record).length()).is_some() {
                    *range = range_suffix(letters);
                }
            }
            Target::Part { file, bytes, .. } => {
                _ = widen(bytes, self.archive.listing.file(*file).plain_bytes)
            }
            Target::File(_) | Target::Record(_) => {}
        }
        self
    }

    /// The name that means this item's file or record and nothing else, if any does.
    pub(crate) fn full_name(&self) -> Vec<u8> {
        full_name(&self.archive.listing.catalogue, &self.target)
    }

    pub(crate) fn print(&self, printing: Printing, output: &mut dyn Write) -> Result<()> {
        self.archive.named(self.archive.restorer().write(&self.target, printing, output))
    }

    /// Writes a file or a record as it stood, or a region as `samtools faidx` prints it.
    /// [`Extractor`](crate::Extractor) writes several, and restores files to a directory.
    ///
    /// # Errors
    ///
    /// If writing fails, a block that it needs is damaged, or a file that has been written does not match its checksum.
    pub fn write(&self, mut output: impl Write) -> Result<()> {
        self.archive.restorer().expect([&self.target], &control::report_loading)?;
        self.print(Printing { reversed: self.reversed, ..Printing::default() }, &mut output)
    }
}
