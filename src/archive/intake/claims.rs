//! The names that new files claim in an archive.

use super::incoming::{Incoming, Unwrapping};
use crate::error::{Advice, Error, Result, shown};
use crate::format::catalogue::NameTable;
use crate::format::suffix::unpacked_name;

/// Two files that want one name, by their indexes among the inputs. The earlier has no index if it is in the archive already.
pub struct NameClash {
    name: Vec<u8>,
    pub earlier: Option<usize>,
    pub later: usize,
    /// Whether one of the two files wants the name only once it is unpacked.
    after_unpacking: bool,
}

/// Enters `names` in `table`, and returns the pairs of files whose names clash.
///
/// Whether a file is packed shows only when it is read, so unless `unwrapping` keeps all raw, each must be able to
/// take either name.
pub fn claim_names<'a>(
    table: &mut NameTable,
    names: impl Iterator<Item = &'a [u8]>,
    unwrapping: Unwrapping,
) -> Result<Vec<NameClash>> {
    let mut claims = NameTable::default();
    let mut clashes = Vec::new();
    for (later, name) in names.enumerate() {
        let unpacked = if unwrapping.raw { None } else { unpacked_name(name) };
        let wanted =
            [(name, false)].into_iter().chain(unpacked.iter().map(|(_, name)| (&name[..], true)));
        for (name, after_unpacking) in wanted {
            if let Some(clash) = claims.claim(name, (later, after_unpacking))? {
                let (earlier, after_unpacking) =
                    (Some(clash.owner.0), after_unpacking || clash.owner.1);
                clashes.push(NameClash { name: clash.name, earlier, later, after_unpacking });
            } else if let Some(clash) = table.claim(name, ())? {
                clashes.push(NameClash { name: clash.name, earlier: None, later, after_unpacking });
            }
        }
    }
    Ok(clashes)
}

/// Refuses `inputs` whose names clash with each other or with those that are `taken`. Containers have no names in the archive.
pub fn refuse_clashes(
    inputs: &[Incoming],
    mut taken: NameTable,
    unwrapping: Unwrapping,
) -> Result<()> {
    let names = inputs.iter().map(|input| &input.name[..]).filter(|_| !unwrapping.members);
    let clashes = claim_names(&mut taken, names, unwrapping)?;
    clashes.first().map_or(Ok(()), |clash| Err(clash.error(|input| inputs[input].label.clone())))
}

impl NameClash {
    /// Returns the error for this clash. `label` says what the input with an index is called.
    pub fn error(&self, label: impl Fn(usize) -> String) -> Error {
        let earlier = self.earlier.map_or_else(|| "a file that it has".to_owned(), &label);
        let (name, later) = (shown(&self.name), label(self.later));
        let message = format!(
            "the archive would have the name '{name}' twice: for {earlier}, and for {later}"
        );
        let error = Error::duplicate(&self.name, message);
        if self.after_unpacking {
            return error.advise(Advice::KeepSuffix);
        }
        error.hint(match self.earlier {
            Some(_) => "leave one out, or rename it",
            None => "rename it, or name it by a longer path from a working directory above it",
        })
    }
}
