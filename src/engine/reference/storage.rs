//! The bytes of the reference R.
//!
//! The 256 byte values are stored after R, and then a run of each, so that literals are a copy like any other phrase. Padding
//! follows them, so that a fixed-size read never needs a check for the end.

use crate::support::simd::{common_head, common_prefix, prefetch};

/// The bytes that can be read at once from any offset.
pub const HEAD: usize = 32;

/// The stored run of each byte has one byte for this number of R's, up to the second number. So all take at most 1 MiB.
const BYTES_PER_RUN_BYTE: usize = 8;
const LONGEST_RUN: usize = 1 << 12;

/// The stored bytes of R, the literals and the padding.
pub struct Reference {
    storage: Vec<u8>,
    len: usize,
}

fn run_bytes(reference_bytes: usize) -> usize {
    (reference_bytes / BYTES_PER_RUN_BYTE).clamp(1, LONGEST_RUN)
}

impl Reference {
    /// The bytes that are stored after an R of `len` bytes.
    pub fn tail(len: usize) -> usize {
        256 * (1 + run_bytes(len)) + HEAD
    }

    pub fn new(mut storage: Vec<u8>) -> Self {
        let len = storage.len();
        storage.reserve_exact(Self::tail(len));
        storage.extend(0..=u8::MAX);
        (0..=u8::MAX).for_each(|byte| storage.resize(storage.len() + run_bytes(len), byte));
        storage.extend([0; HEAD]);
        storage.shrink_to_fit();
        Reference { storage, len }
    }

    /// ℓ, the length of R.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The length of the stored run of each byte.
    #[inline]
    pub fn longest_run(&self) -> usize {
        run_bytes(self.len)
    }

    /// Where `len` copies of `byte` are stored, which must be no more than [`Reference::longest_run`].
    pub fn run_offset(&self, byte: u8, len: usize) -> usize {
        if len == 1 {
            self.literal_offset(byte)
        } else {
            self.len + 256 + usize::from(byte) * self.longest_run()
        }
    }

    /// R alone.
    #[inline]
    pub fn bytes(&self) -> &[u8] {
        &self.storage[..self.len()]
    }

    /// R, the literals and the padding.
    #[inline]
    pub fn storage(&self) -> &[u8] {
        &self.storage
    }

    /// How many of the `len` stored bytes from `a` equal those from `b`, up to the first that does not.
    #[inline]
    pub fn common_prefix(&self, a: usize, b: usize, len: usize) -> usize {
        let same = common_head(self.head(a), self.head(b));
        if same < HEAD || len <= HEAD {
            return same.min(len);
        }
        // Reading on into the padding spares the comparison its byte-by-byte tail.
        let padded = len.next_multiple_of(16);
        common_prefix(&self.storage[a..][..padded], &self.storage[b..][..padded]).min(len)
    }

    pub fn literal_offset(&self, byte: u8) -> usize {
        self.len() + usize::from(byte)
    }

    /// Starts to load a head.
    #[inline(always)]
    pub fn prefetch_head(&self, offset: usize) {
        prefetch(&self.storage, offset);
        prefetch(&self.storage, offset + HEAD - 1);
    }

    /// The stored bytes from an offset in R or the literals.
    #[inline]
    pub fn head(&self, offset: usize) -> &[u8; HEAD] {
        self.storage[offset..].first_chunk().expect("the padding is as long as a head")
    }
}
