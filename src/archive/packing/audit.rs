//! Proof that an archive has some files, so that they can be deleted.

use std::path::PathBuf;

use hashbrown::HashMap;

use super::paths::Paths;
use super::survey::{Places, Proof, Survey, place_of};
use crate::archive::changing::Settings;
use crate::archive::collection::Collection;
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

/// Checks all of `archive`, except for its files with the indexes `compared`. Returns the count of the others.
fn check_rest(
    archive: &Archive,
    compared: impl Iterator<Item = usize>,
    settings: &Settings,
) -> Result<u64> {
    let mut others: Vec<_> = archive.listing.catalogue.files().iter().map(Some).collect();
    compared.for_each(|place| others[place] = None);
    let check = RestoreCheck::new(archive.restorer(), others.iter().flatten().copied(), &|_, _| {});
    archive.named(Pool::new(thread_count(settings.threads))?.run(|| check?.run())?)?;
    Ok(others.iter().flatten().count() as u64)
}

/// Checks all archives of `collection`, one at a time, and compares each file of `paths` with its copy there.
pub fn audit(collection: &Collection, mut paths: Paths, settings: &Settings) -> Result<Audit> {
    let files = collection.files()?;
    let places: Places =
        files.iter().map(|file| (file.name.as_os_str().as_encoded_bytes(), file.archive)).collect();
    let survey = Survey::new(&mut paths, &places, settings)?;
    // The indexes of the files, by the number of the archive that has their copies.
    let mut shares: HashMap<_, Vec<_>> = HashMap::new();
    for (index, given_name) in survey.given_names.iter().enumerate() {
        let place = place_of(given_name, &places);
        if let Some((name, _)) = place.filter(|_| places.len() < files.len()) {
            collection.refuse_shared(name)?;
        }
        shares.entry(place.map(|(_, archive)| archive)).or_default().push(index);
    }
    let mut surveyed = Vec::new();
    let mut audit = Audit { shortfalls: Vec::new(), unpacked: 0, only_in_archive: 0 };
    for (number, archive) in collection.archives().enumerate() {
        let (archive, share) = (archive?, shares.remove(&Some(number)).unwrap_or_default());
        let archive = archive.whole()?;
        archive.check_text(if collection.single().is_some() {
            settings.report()
        } else {
            &|_| {}
        })?;
        let compared = survey.compare(&share, Some(archive), Proof::Bytes)?;
        audit.only_in_archive +=
            check_rest(archive, compared.iter().filter_map(|file| file.place), settings)?;
        surveyed.extend(share.into_iter().zip(compared));
    }
    let lacking = shares.remove(&None).unwrap_or_default();
    surveyed.extend(lacking.iter().copied().zip(survey.compare(&lacking, None, Proof::Bytes)?));
    surveyed.sort_by_key(|(index, _)| *index);
    for (chosen, (_, file)) in paths.files.into_iter().zip(surveyed) {
        match (file.is_same, file.place) {
            (Ok(true), _) => audit.unpacked += u64::from(file.name != file.given_name),
            (Ok(false), Some(_)) => audit.shortfalls.push((chosen.path, Shortfall::Differs)),
            (Ok(false), None) => audit.shortfalls.push((chosen.path, Shortfall::Lacking)),
            (Err(error), _) => audit.shortfalls.push((chosen.path, Shortfall::Unreadable(error))),
        }
    }
    Ok(audit)
}
