//! What a user could do about an error, for a program to put in terms of its own options.

/// A way out of an [`Error`](super::Error). The error's message never has it, since only the calling program knows what its
/// commands and options are called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Advice {
    /// Unpack the input with this program, which is `gzip`, `xz`, `zstd` or `bzip2`.
    Unpack(&'static str),
    /// Take the files out of the input with this program, which is `tar` or `unzip`.
    Unbox(&'static str),
    /// Convert the input from this encoding to UTF-8.
    Recode(&'static str),
    /// Convert the input from 2bit to FASTA.
    ConvertTwoBit,
    /// Make an archive of the input.
    Pack,
    /// Make an archive of the directory, which has none.
    PackFolder,
    /// Make an archive of the members of the input.
    PackMembers,
    /// Decode the stream, which is no archive, and pack its text if an archive is wanted.
    DecodeAndPack,
    /// Convert the input from RLZ to LZ77.
    Convert,
    /// Encode the input as RLZ.
    #[non_exhaustive]
    Encode {
        /// Whether it is FASTA. Any other text can be its own reference.
        fasta: bool,
        /// Whether the result must then be converted to LZ77.
        convert: bool,
    },
    /// Read the input as a panel of variants, with its reference.
    ReadAsPanel,
    /// Read the input as a native stream, without a reference.
    ReadAsNative,
    /// Say which headerless format the input has, likely one of these, and give its reference.
    NameFormat(&'static str),
    /// Check the reference, the input's end and its format, which may be this one instead.
    CheckFormat(Option<&'static str>),
    /// Take the input as it is, without unpacking it.
    TakeRaw,
    /// Leave one of two inputs out, or keep them packed so that their names differ.
    KeepSuffix,
    /// Give a reference or its length, but not both.
    ChooseReference,
    /// Ask for a shorter reference.
    ShortenReference,
    /// List the records of the archive.
    ListRecords,
    /// Verify the archive without restoring its files.
    VerifyQuickly,
    /// Join the archives by repacking them.
    Repack,
    /// Rename or drop one of two files.
    RenameOrDrop,
    /// Rename or drop one of two files, by first repacking one of their archives alone.
    RenameOrDropFirst,
    /// Pack the file alone, and then rename it.
    PackAndRename,
    /// Allow the file to be replaced.
    Force,
    /// Write the items to one output, and not to a directory.
    WriteToOneOutput,
    /// Sort the panel.
    SortPanel,
    /// Join panels with a tool that knows their format.
    ConcatenatePanels,
    /// Rename the contigs of the panel.
    RenameContigs,
    /// Have the IUPAC codes in patterns stand for their bases.
    ReadCodes,
    /// Read the patterns from the file, and do not search for its name.
    ReadPatternsFromFile,
    /// Search each archive by itself.
    SearchOneArchive,
    /// Look for the sequence with a [`Locator`](crate::Locator), which finds any.
    LocateExactly,
    /// Allow longer products.
    AllowLongerProducts,
    /// Have the members of the container packed as files.
    TakeMembers,
    /// Compare the file with its copy in the archive, and not with the archive's text.
    CompareFile,
    /// Prune or drop the file of the archive whose name is in the way.
    DropOldFile,
    /// Restore the stream from a copy, or else [`recover`](crate::recover) it.
    Recover,
}

/// A function that hears of a warning, and of what the user could do about it.
pub type Adviser<'a> = &'a (dyn Fn(&str, Option<Advice>) + Sync);
