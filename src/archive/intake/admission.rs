//! Opens the files that are to be packed, one at a time, and keeps count of what becomes of them.

use std::cell::{Cell, RefCell};

use super::incoming::{Incoming, Source, Unwrapped, Unwrapping, Wrapping};
use super::member::{Member, Structure};
#[cfg(feature = "containers")]
use super::unboxing::{self, Unboxed};
use crate::error::{Advice, Adviser, Error, Result, shown};
use crate::format::catalogue::NameTable;
use crate::format::suffix::has_suffix;

/// A function that hears the label of each file that is stored as plain bytes, though more could be made of it.
pub type StructureObserver<'a> = &'a (dyn Fn(&str, Structure) + Sync);

/// Files that are opened in turn. One must have been read to its end before the next is asked for.
pub type OpenedFiles<'a> = Box<dyn Iterator<Item = Result<Member<'a>>> + 'a>;

/// Opens inputs for one archive, and keeps the names of its files distinct.
pub struct Intake<'a> {
    pub unwrapping: Unwrapping,
    pub(super) advise: Adviser<'a>,
    pub(super) on_structure: Option<StructureObserver<'a>>,
    /// The names in the archive so far. Those of members are known only as they come.
    pub names: RefCell<NameTable>,
    /// The counts of the files that have been unpacked, and of the members that have been left out.
    pub unpacked: Cell<u64>,
    pub left_out: Cell<u64>,
}

impl<'a> Intake<'a> {
    pub fn new(
        unwrapping: Unwrapping,
        advise: Adviser<'a>,
        on_structure: Option<StructureObserver<'a>>,
    ) -> Self {
        let (names, unpacked, left_out) = Default::default();
        Intake { unwrapping, advise, on_structure, names, unpacked, left_out }
    }

    /// Opens `file`, or each of its members in turn if it is a container to be taken apart.
    pub fn open<'d>(&'d self, file: Incoming<'d>) -> Result<OpenedFiles<'d>> {
        self.contents(file.unwrap(self.unwrapping)?)
    }

    /// The file itself, or the members of a container that is to be taken apart.
    fn contents<'d>(&'d self, file: Unwrapped<'d>) -> Result<OpenedFiles<'d>> {
        #[cfg(feature = "containers")]
        let file = match self.unwrapping.members && !matches!(file.source, Source::Archive) {
            false => file,
            true => match unboxing::open(file, self.unwrapping, self.advise, &self.left_out)? {
                Unboxed::Members(mut members) => {
                    let next = move || members.next(|member| self.admit(member)).transpose();
                    return Ok(Box::new(std::iter::from_fn(next)));
                }
                Unboxed::Whole(file) => file,
            },
        };
        Ok(Box::new([self.admit(file)].into_iter()))
    }

    /// Enters the `name` of the file that errors call `label`, unless the archive has that already.
    pub(super) fn claim(&self, name: &[u8], label: &str) -> Result<()> {
        let clash = |name: &[u8]| {
            Error::duplicate(
                name,
                format!("the archive would have the name '{}' twice", shown(name)),
            )
            .advise(Advice::PackAndRename)
        };
        self.names.borrow_mut().insert(name, clash).map_err(|error| error.in_input(label))
    }

    fn admit<'d>(&'d self, file: Unwrapped<'d>) -> Result<Member<'d>> {
        self.claim(&file.name, &file.label)?;
        if matches!(file.source, Source::Archive) {
            return Member::open(file);
        }
        // The format of AGC has no mark.
        if has_suffix(&file.name, &[".agc"]) && !self.unwrapping.raw {
            let fault = "it is named as an archive of AGC, and is stored as plain bytes; AGC must unpack it first";
            (self.advise)(&format!("{}: {fault}, with `agc getcol`", file.label), None);
        }
        let mut member = Member::open(file)?;
        member.on_fasta_inside =
            Some(self.advise).filter(|_| !self.unwrapping.raw && !self.unwrapping.members);
        if let Some((hear, structure)) = self.on_structure.zip(member.structure) {
            hear(&member.label, structure);
        }
        match member.wrapping {
            Wrapping::Kept => {}
            Wrapping::Unpacked => self.unpacked.update(|count| count + 1),
            Wrapping::KeptAroundFasta(codec) => {
                let (label, name, suffix) = (&member.label, codec.name(), codec.suffix());
                let fault =
                    format!("it is FASTA in {name}, but is stored as it is and will not compress");
                (self.advise)(
                    &format!("{label}: {fault}; a name that ends with {suffix} has it unpacked"),
                    None,
                )
            }
        }
        Ok(member)
    }
}
