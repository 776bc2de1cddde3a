//! The phrases of RLZ and LZ77 parses.

/// The longest text, reference included, in bytes.
pub const MAX_TEXT_BYTES: u64 = 1 << 60;

/// A phrase of an RLZ parse, or an LZ77 pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phrase {
    /// One byte, given outright.
    Literal(u8),
    /// A copy of earlier bytes.
    Copy {
        /// Where the bytes start: in the reference for RLZ, in the whole text for LZ77.
        source: u64,
        /// How many there are; at least one.
        length: u64,
    },
}

impl Phrase {
    pub(crate) fn length(self) -> u64 {
        match self {
            Phrase::Literal(_) => 1,
            Phrase::Copy { length, .. } => length,
        }
    }

    /// The two numbers that most tools write, a literal being `(byte, 0)`.
    pub(crate) fn numbers(self) -> [u64; 2] {
        match self {
            Phrase::Literal(byte) => [byte.into(), 0],
            Phrase::Copy { source, length } => [source, length],
        }
    }
}

/// An LZ77 phrase: the longest match that starts earlier in the text, and the byte after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Triple {
    /// The length of the match, which stops before the last byte of the text.
    pub length: u64,
    /// The leftmost position of the match, or 0 when `length` is 0.
    pub source: u64,
    /// The byte after the match.
    pub byte: u8,
}

impl Triple {
    /// Inside the crate a pair travels as a triple whose byte is 0 unless it is a literal.
    pub(crate) fn pair(self) -> Phrase {
        match self.length {
            0 => Phrase::Literal(self.byte),
            length => Phrase::Copy { source: self.source, length },
        }
    }
}

/// A phrase of an LZ77 stream, of either kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lz77Phrase {
    /// A match and the byte after it.
    Triple(Triple),
    /// A match, or a byte that has not been seen before.
    Pair(Phrase),
}

/// Which of the two usual LZ77 parses is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PhraseKind {
    /// Each phrase is a match and the byte after it.
    #[default]
    Triples,
    /// Each phrase is a match, or a byte that has not been seen before.
    Pairs,
}

impl PhraseKind {
    /// Whether a phrase whose match has this length ends with a byte of its own.
    pub(crate) fn has_byte(self, length: u64) -> bool {
        self == PhraseKind::Triples || length == 0
    }

    /// The bytes of text that a phrase stands for.
    pub(crate) fn span(self, phrase: Triple) -> u64 {
        phrase.length + u64::from(self.has_byte(phrase.length))
    }
}
