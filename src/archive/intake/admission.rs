//! Opens the files that are to be packed, one at a time, and keeps count of what becomes of them.

use std::cell::{Cell, RefCell};

use super::incoming::{Incoming, Source, Unwrapped, Unwrapping, Wrapping};
use super::member::{Member, Structure};
#[cfg(feature = "containers")]
use super::unboxing::{self, Unboxed};
use crate::error::{Advice, Error, Result, shown};
use crate::format::catalogue::NameTable;
use crate::format::suffix::has_suffix;

pub struct Door<'a> {
    pub unwrapping: Unwrapping,
    pub warn: &'a dyn Fn(&str),
    /// Gets the label of each file of which more could be made.
    pub on_structure: &'a dyn Fn(&str, Structure),
    /// Gets that of each container with FASTA in it that is stored whole.
    pub on_fasta_inside: &'a dyn Fn(&str),
    /// The names in the archive so far. Those of members are known only as they come.
    pub names: RefCell<NameTable>,
    pub unpacked: Cell<u64>,
    pub left_out: Cell<u64>,
}

impl Door<'_> {
    /// Each file, or each of its members. One must have been read to its end before the next is asked for.
    pub fn open<'d>(
        &'d self,
        files: Vec<Incoming<'d>>,
    ) -> impl Iterator<Item = Result<Member<'d>>> {
        files.into_iter().flat_map(|file| {
            let files = file.unwrap(self.unwrapping).and_then(|file| self.contents(file));
            files.unwrap_or_else(|error| Box::new([Err(error)].into_iter()))
        })
    }

    /// The file itself, or the members of a container that is to be taken apart.
    fn contents<'d>(
        &'d self,
        file: Unwrapped<'d>,
    ) -> Result<Box<dyn Iterator<Item = Result<Member<'d>>> + 'd>> {
        #[cfg(feature = "containers")]
        let file = match self.unwrapping.members && !matches!(file.source, Source::Archive) {
            false => file,
            true => match unboxing::open(file, self.unwrapping, self.warn, &self.left_out)? {
                Unboxed::Members(mut members) => {
                    let next = move || members.next(|member| self.admit(member)).transpose();
                    return Ok(Box::new(std::iter::from_fn(next)));
                }
                Unboxed::Whole(file) => file,
            },
        };
        Ok(Box::new([self.admit(file)].into_iter()))
    }

    fn admit<'d>(&'d self, file: Unwrapped<'d>) -> Result<Member<'d>> {
        let clash = |name: &[u8]| {
            Error::duplicate(
                name,
                format!("the archive would have the name '{}' twice", shown(name)),
            )
            .advise(Advice::PackAndRename)
        };
        self.names
            .borrow_mut()
            .insert(&file.name, clash)
            .map_err(|error| error.in_input(&file.label))?;
        if matches!(file.source, Source::Archive) {
            return Member::open(file);
        }
        // The format of AGC has no mark.
        if has_suffix(&file.name, &[".agc"]) && !self.unwrapping.raw {
            (self.warn)(&format!(
                "{}: it is named as an archive of AGC, and is stored as plain bytes; AGC must unpack it first, with `agc getcol`",
                file.label
            ));
        }
        let mut member = Member::open(file)?;
        member.on_fasta_inside =
            Some(self.on_fasta_inside).filter(|_| !self.unwrapping.raw && !self.unwrapping.members);
        member.structure.inspect(|&structure| (self.on_structure)(&member.label, structure));
        match member.wrapping {
            Wrapping::Kept => {}
            Wrapping::Unpacked => self.unpacked.update(|count| count + 1),
            Wrapping::KeptAroundFasta(codec) => (self.warn)(&format!(
                "{}: it is FASTA in {}, but is stored as it is and will not compress; \
                 a name that ends with {} has it unpacked",
                member.label,
                codec.name(),
                codec.suffix()
            )),
        }
        Ok(member)
    }
}
