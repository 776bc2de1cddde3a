//! Proof that an archive has some files, so that they can be deleted.

use std::path::PathBuf;

use super::paths::Paths;
use super::survey::{Proof, survey};
use crate::archive::changing::Settings;
use crate::archive::reading::{Archive, RestoreCheck};
use crate::error::{Error, Result};
use crate::support::pool::{Pool, thread_count};

/// Why an archive cannot stand in for a file.
#[derive(Debug)]
#[non_exhaustive]
pub enum Shortfall {
    /// The archive has no file of its name.
    Lacking,
    /// The archive's copy has other bytes.
    Differs,
    /// The file could not be read.
    Unreadable(Error),
}

/// What [`Packer::audit`](crate::Packer::audit) has found. That has an example.
#[derive(Debug)]
#[non_exhaustive]
pub struct Audit {
    /// The path of each file that the archive cannot stand in for, and why, in the order of the files.
    pub shortfalls: Vec<(PathBuf, Shortfall)>,
    /// The count of the files that equal their copies only once they are unpacked. Their compressed bytes cannot be had back.
    pub unpacked: u64,
    /// The count of the files that only the archive has.
    pub only_in_archive: u64,
}

/// Checks all of `archive`, and compares each file of `paths` with its copy there.
pub fn audit(archive: &Archive, mut paths: Paths, settings: &Settings) -> Result<Audit> {
    let archive = archive.whole()?;
    archive.check_text(settings.report())?;
    let survey = survey(&mut paths, Some(archive), Proof::Bytes, settings)?;
    let mut others: Vec<_> = archive.listing.catalogue.files().iter().map(Some).collect();
    survey.files.iter().filter_map(|file| file.place).for_each(|place| others[place] = None);
    let only_in_archive = others.iter().flatten().count() as u64;
    let mut audit = Audit { shortfalls: Vec::new(), unpacked: 0, only_in_archive };
    for (chosen, file) in paths.files.into_iter().zip(survey.files) {
        match (file.is_same, file.place) {
            (Ok(true), _) => audit.unpacked += u64::from(file.name != file.given_name),
            (Ok(false), Some(_)) => audit.shortfalls.push((chosen.path, Shortfall::Differs)),
            (Ok(false), None) => audit.shortfalls.push((chosen.path, Shortfall::Lacking)),
            (Err(error), _) => audit.shortfalls.push((chosen.path, Shortfall::Unreadable(error))),
        }
    }
    let check = RestoreCheck::new(archive.restorer(), others.into_iter().flatten(), &|_, _| {});
    archive.named(Pool::new(thread_count(settings.threads))?.run(|| check?.run())?).map(|()| audit)
}
