//! A new archive from files of old ones, and perhaps new files among them.
//!
//! If all of the first archive's reference is kept, it stays. A file of an archive with that reference then keeps its entry
//! in the catalogue, and its text comes as RLZ phrases. Any other file is restored in memory, and packed like a new one.

use std::cell::Cell;
use std::io::Write;
use std::sync::Arc;
use std::{ptr, thread};

use hashbrown::HashMap;

use super::packer::{Packed, Packer};
use super::relay::relay;
use super::selection::{KeptFile, Selection};
use super::splice::{Part, Splicer};
use crate::archive::intake::incoming::Incoming;
use crate::archive::reading::archive::Archive;
use crate::engine::reference::Reference;
use crate::error::{Cause, Error, Result, shown};
use crate::format::catalogue::NameTable;
use crate::format::suffix::unpacked_name;
use crate::pipeline::index::Feed;
use crate::pipeline::write::Opening;
use crate::progress::{Progress, Summary};
use crate::stream::input::Input;
use crate::support::control;

impl Packer<'_> {
    /// Writes one archive of the files of some others, in order, with the first one's kind of phrase.
    ///
    /// Nothing stays of a file that is dropped. If that was a part of the reference, the rest gets a new one, as when it is
    /// packed. A file that several archives have under one name, with the same content, is kept once.
    ///
    /// ```
    /// use rlz2lz77::{Archive, Listing, Packer, Selection};
    ///
    /// let (mut ours, mut theirs, mut merged) = (Vec::new(), Vec::new(), Vec::new());
    /// Packer::new().run([("a.fa", &b">a\nGATTACA\n"[..]), ("b.fa", b">b\nGATTAGA\n")], &mut ours)?;
    /// Packer::new().run([("c.fa", &b">c\nCATTACA\n"[..])], &mut theirs)?;
    ///
    /// let archives = [Archive::new(&ours[..])?, Archive::new(&theirs[..])?];
    /// let selection = Selection::new().drop(["a"]).rename("c.fa", "theirs/c.fa");
    /// Packer::new().repack(&archives, &selection, &mut merged)?;
    /// let listing = Listing::new(&merged[..])?;
    /// assert!(listing.files().map(|file| file.name).eq(["b.fa", "theirs/c.fa"]));
    /// # Ok::<(), rlz2lz77::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Before any work, if a name means no file, two files would have one name, or none would be left. Then if an
    /// archive is damaged, and as for [`Converter::run`](crate::Converter::run).
    pub fn repack(
        &self,
        archives: &[Archive],
        selection: &Selection,
        mut output: impl Write,
    ) -> Result<Summary> {
        let archives: Vec<_> =
            archives.iter().map(|archive| archive.whole().cloned()).collect::<Result<_>>()?;
        let files = selection.resolve(&archives)?;
        let first = files[0].archive;
        let parts = files.into_iter().map(Part::Kept).collect();
        Ok(self.assemble(first, parts, &|| Ok(()), &mut output)?.summary)
    }

    /// Appends files, each of which takes the place of any with its name.
    pub(crate) fn replace_files(
        &self,
        old: Input,
        files: Vec<Incoming>,
        check: &dyn Fn() -> Result<()>,
        output: &mut dyn Write,
    ) -> Result<Packed> {
        if self.unwrapping.members {
            return Err(Cause::Usage(
                "members cannot replace files, since their names are not known in time",
            )
            .into());
        }
        let archive = control::with_threads(self.threads, || Archive::new(old))?;
        let mut places: HashMap<_, _> =
            KeptFile::all(&archive).map(|file| (file.name, file.file)).collect();
        let last_part =
            |name: &[u8]| name.rsplit(|&byte| byte == b'/').next().unwrap_or(name).to_vec();
        let by_last_part: HashMap<_, _> =
            places.keys().map(|name| (last_part(name), name.clone())).collect();
        let (mut parts, mut replacements): (Vec<_>, Vec<_>) =
            (KeptFile::all(&archive).map(Part::Kept).collect(), Vec::new());
        for mut file in files {
            // Whether a file loses its suffix shows only in its first bytes.
            let unpacked = unpacked_name(&file.name).map(|(_, name)| name);
            let may_replace = unpacked.is_some_and(|name| {
                [&name, &file.name].iter().any(|name| by_last_part.contains_key(&last_part(name)))
            });
            let name = if may_replace {
                file.name_in_archive(self.unwrapping)?
            } else {
                file.name.clone()
            };
            let above = file.directories_above_name();
            let mut prefixes = above.iter().map(Vec::as_slice).chain([&[][..]]);
            let is_old = |prefix: &&[u8]| places.contains_key(&[prefix, &name[..]].concat());
            let prefix = if file.is_named_by_path() && is_old(&&[][..]) {
                Some(&[][..])
            } else {
                prefixes.find(is_old)
            };
            if prefix.is_none()
                && let Some(namesake) = by_last_part.get(&last_part(&name))
            {
                self.warn(&format!(
                    "{}: it replaces nothing, and is added as '{}', though the archive has '{}'",
                    file.label,
                    shown(&name),
                    shown(namesake)
                ));
            }
            let prefix = prefix.unwrap_or_default();
            file.name.splice(..0, prefix.iter().copied());
            replacements.push((places.remove(&[prefix, &name].concat()), file));
        }
        let mut taken = NameTable::default();
        places.keys().try_for_each(|name| taken.claim(name, ()).map(drop))?;
        let (places, files): (Vec<_>, Vec<_>) = replacements.into_iter().unzip();
        self.claim_names(&files, taken)?;
        for (place, file) in places.into_iter().zip(files) {
            match place {
                Some(place) => parts[place] = Part::New(file),
                None => parts.push(Part::New(file)),
            }
        }
        self.assemble(&archive, parts, check, output)
    }

    fn assemble(
        &self,
        first: &Archive,
        parts: Vec<Part>,
        check: &dyn Fn() -> Result<()>,
        output: &mut dyn Write,
    ) -> Result<Packed> {
        let kept: Vec<_> = parts
            .iter()
            .filter_map(|part| if let Part::Kept(file) = part { Some(file.clone()) } else { None })
            .collect();
        let of_first =
            || kept.iter().filter(|file| ptr::eq(file.archive, first)).map(KeptFile::entry);
        let covers = |bytes| first.listing.0.first_gap(of_first(), bytes).is_none();
        let header = first.ending.header;
        for archive in
            kept.chunk_by(|a, b| ptr::eq(a.archive, b.archive)).map(|files| files[0].archive)
        {
            if let Some(gap) =
                archive.listing.0.first_gap(archive.listing.0.files().iter(), archive.text.len())
            {
                let name = &archive.ending.name;
                self.warn(&format!("{name}: some of its text is in no file, and is left out; decode gives it with --range {gap:?}"));
            }
        }
        if of_first().count() == parts.len() && covers(header.text_bytes) {
            return self
                .through_door(|_| self.convert(output, |feed| self.rename(first, &kept, feed)));
        }
        let reference = (header.reference_bytes > 0 && covers(header.reference_bytes))
            .then(|| first.reference())
            .transpose()?;
        let mut sharers = Vec::new();
        let mut restored = Vec::new();
        for files in kept.chunk_by(|a, b| ptr::eq(a.archive, b.archive)) {
            let archive = files[0].archive;
            let is_shared = |reference: &Vec<u8>| {
                Ok::<_, Error>(
                    ptr::eq(archive, first)
                        || archive.ending.header.reference_bytes == header.reference_bytes
                            && archive.reference()? == *reference,
                )
            };
            if reference.as_ref().map_or(Ok(false), is_shared)? {
                sharers.push(files);
            } else {
                KeptFile::prepare(files, self.report())?;
                restored.extend_from_slice(files);
            }
        }

        // New files have a count of their own.
        let bytes = (kept.len() == parts.len()).then(|| {
            kept.iter().fold(0, |bytes: u64, file| bytes.saturating_add(file.entry().bytes))
        });
        let done = Cell::new(0_u64);
        let count = |more: u64| {
            done.update(|done| done.saturating_add(more));
            bytes.inspect(|&bytes| self.report()(Progress::Restoring { done: done.get(), bytes }));
        };
        thread::scope(|scope| {
            let mut restored = relay(scope, restored, &count)?.into_iter();
            let is_shared = |file: &KeptFile| {
                sharers.iter().any(|files| ptr::eq(files[0].archive, file.archive))
            };
            let parts: Vec<_> = (parts.into_iter())
                .filter_map(|part| match part {
                    Part::Kept(file) if !is_shared(&file) => restored.next().map(Part::New),
                    part => Some(part),
                })
                .collect();
            self.through_door(|door| {
                self.convert(output, |feed| {
                    let mut feed = match reference {
                        Some(reference) => {
                            let (feed, greedy) =
                                self.start(feed, Arc::new(Reference::new(reference)))?;
                            Splicer::new(self, feed, greedy, &sharers, &count).run(parts, door)?
                        }
                        None => self.pack_anew(
                            parts.into_iter().filter_map(Part::into_new).collect(),
                            false,
                            door,
                            feed,
                        )?,
                    };
                    feed.kind = header.kind;
                    feed.end_checked(check)
                })
            })
        })
    }

    /// Passes on the phrases of an archive whose text stays as it is, with another catalogue.
    fn rename(&self, archive: &Archive, files: &[KeptFile], feed: &Feed) -> Result<Summary> {
        archive.check_text(self.report())?;
        let named = files.iter().map(|file| (&file.name[..], file.entry()));
        let catalogue = Some(archive.listing.0.encode(named)?);
        let opening = Opening { header: archive.ending.header, catalogue };
        feed.finished(opening, archive.phrases_before(u64::MAX)?.into_settled(u64::MAX))
            .map(|()| archive.summary())
    }
}
