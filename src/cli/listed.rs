//! Names that were typed or listed, and the message that has all those among them that are unknown.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;

use rlz2lz77::files::{List, ListedName};
use rlz2lz77::{Error, NameFault};

use super::advice::explained;
use super::failure::{Failure, printable};
use super::remedy::quoted;

/// The unknown names that one message shows.
const MOST_SHOWN: usize = 20;

/// Says whether something is called by a name.
type IsKnown<'a> = &'a dyn Fn(&[u8]) -> bool;

/// The names of one list, or those of the command line.
pub struct Asked {
    /// What messages call the list.
    pub list: Option<String>,
    /// Each name, with the number of its line in the list.
    pub names: Vec<(Option<u64>, Vec<u8>)>,
}

impl Asked {
    pub fn typed(names: &[OsString]) -> Self {
        Asked {
            list: None,
            names: names.iter().map(|name| (None, name.as_bytes().into())).collect(),
        }
    }

    pub fn listed((label, list): &(String, List), is_known: IsKnown) -> Result<Self, Failure> {
        Ok(Self::of(label, &list.names(is_known)?))
    }

    fn of(label: &str, names: &[ListedName]) -> Self {
        let names = names.iter().map(|listed| (Some(listed.line), listed.name.clone()));
        Asked { list: Some(label.into()), names: names.collect() }
    }

    fn unknown(&self, is_known: IsKnown) -> Vec<&(Option<u64>, Vec<u8>)> {
        self.names.iter().filter(|(_, name)| !is_known(name)).collect()
    }

    /// The failure for the `error` of the name on `line`. If that is unknown, it also has the other unknown names, which no
    /// `things` have.
    pub fn failure(
        &self,
        error: Error,
        line: Option<u64>,
        things: &str,
        is_known: IsKnown,
    ) -> Failure {
        let mut fault = explained(&error);
        if matches!(error.name_fault(), Some(NameFault::Unknown { .. })) {
            let unknown = self.unknown(is_known);
            if let [_, others @ ..] = &unknown[..]
                && !others.is_empty()
            {
                fault += &format!("; nor is any {things} called {}", shown(others));
            }
            let mut wildcards =
                unknown.iter().take(MOST_SHOWN).map(|(_, name)| [name, &b"*"[..]].concat());
            if let Some(wildcard) = wildcards.find(|wildcard| is_known(wildcard)) {
                let wildcard = printable(&quoted(&String::from_utf8_lossy(&wildcard)));
                fault += &format!("; a name must be whole, but {wildcard} takes all that start so");
            }
        }
        match self.list.clone().zip(line) {
            Some((list, line)) => Failure::Listed { list, line, fault },
            None => Failure::BadInput(fault),
        }
    }
}

fn shown(names: &[&(Option<u64>, Vec<u8>)]) -> String {
    let shown = names.iter().take(MOST_SHOWN).map(|(line, name)| {
        let line = line.map(|line| format!(" (line {line})")).unwrap_or_default();
        format!("'{}'{line}", printable(&String::from_utf8_lossy(name)))
    });
    let more = names.get(MOST_SHOWN..).filter(|more| !more.is_empty());
    shown.chain(more.map(|more| format!("and {} more", more.len()))).collect::<Vec<_>>().join(", ")
}

/// Refuses a list of paths, which messages call `label`, if any of them leads to nothing.
pub fn refuse_missing(label: &str, paths: &[ListedName], exists: IsKnown) -> Result<(), Failure> {
    match &Asked::of(label, paths).unknown(exists)[..] {
        [] => Ok(()),
        missing => Err(Failure::BadInput(format!(
            "{label}: No such file or directory: {}",
            shown(missing)
        ))),
    }
}
