//! The integer type of the large arrays, and suffix sorting in that type.
//!
//! A [`Word`] holds a reference offset, a phrase number or a rank, never a text position. `u32`
//! halves the memory, and `u64` takes over past 2^32 bytes of reference, or where the signed indices end
//! with which libsais sorts the points.

use std::fmt::Debug;
use std::hash::Hash;

use libsais::{LibsaisError, SuffixArrayConstruction};

use crate::error::{Cause, Result};

/// An entry of an index array.
pub trait Word: bytemuck::Pod + Ord + Hash + Debug + Send + Sync {
    /// Larger than any stored value.
    const NONE: Self;
    /// The longest array that libsais can sort in this type.
    const CAPACITY: usize;

    fn new(value: usize) -> Self;
    fn get(self) -> usize;
    /// Whether `start <= self < start + len`, in a form that vectorises.
    fn is_within(self, start: Self, len: Self) -> bool;
    fn sort_bytes(text: &[u8], suffixes: &mut [Self]) -> Result<(), LibsaisError>;
    fn sort_words(text: &mut [Self], suffixes: &mut [Self]) -> Result<(), LibsaisError>;
}

macro_rules! word {
    ($unsigned:ty, $signed:ty) => {
        impl Word for $unsigned {
            const NONE: Self = <$unsigned>::MAX;
            const CAPACITY: usize = <$signed>::MAX as usize - 1024;

            #[inline]
            fn new(value: usize) -> Self {
                debug_assert!(value < Self::NONE as usize);
                value as Self
            }

            #[inline]
            fn get(self) -> usize {
                self as usize
            }

            #[inline]
            fn is_within(self, start: Self, len: Self) -> bool {
                self.wrapping_sub(start) < len
            }

            fn sort_bytes(text: &[u8], suffixes: &mut [Self]) -> Result<(), LibsaisError> {
                SuffixArrayConstruction::for_text(text)
                    .in_borrowed_buffer::<$signed>(bytemuck::cast_slice_mut(suffixes))
                    .single_threaded()
                    .run()
                    .map(drop)
            }

            fn sort_words(text: &mut [Self], suffixes: &mut [Self]) -> Result<(), LibsaisError> {
                SuffixArrayConstruction::for_text_mut(bytemuck::cast_slice_mut::<_, $signed>(text))
                    .in_borrowed_buffer::<$signed>(bytemuck::cast_slice_mut(suffixes))
                    .single_threaded()
                    .run()
                    .map(drop)
            }
        }
    };
}

word!(u32, i32);
word!(u64, i64);

/// Makes room for `more` items. Doubling would claim up to twice the address space that the largest
/// arrays need.
#[inline]
pub fn reserve_gently<T>(items: &mut Vec<T>, more: usize) {
    if items.capacity() - items.len() < more {
        items.reserve_exact(more.max(items.len() / 4));
    }
}

/// The suffix array of `text`. A suffix sorts before those of which it is a prefix.
pub fn suffix_array<W: Word>(text: &[u8]) -> Result<Vec<W>> {
    sorted(text.len(), vec![W::new(0); text.len()], |suffixes| W::sort_bytes(text, suffixes))
}

/// The suffix array of a text whose symbols are below `alphabet`.
pub fn suffix_array_of_words<W: Word>(text: &mut [W], alphabet: usize) -> Result<Vec<W>> {
    // libsais is fastest with six spare words for each symbol, and allocates if it has less than one.
    suffix_array_with_room(text, (6 * alphabet).min(text.len()))
}

/// Returns the suffix array of `text`, for which libsais gets `spare` spare words.
pub fn suffix_array_with_room<W: Word>(text: &mut [W], spare: usize) -> Result<Vec<W>> {
    let room = vec![W::new(0); (text.len() + spare + 1024).min(W::CAPACITY)];
    sorted(text.len(), room, |suffixes| W::sort_words(text, suffixes))
}

fn sorted<W: Word>(
    symbols: usize,
    mut suffixes: Vec<W>,
    sort: impl FnOnce(&mut [W]) -> Result<(), LibsaisError>,
) -> Result<Vec<W>> {
    assert!(symbols <= W::CAPACITY, "the word type is too narrow");
    if symbols > 0 {
        // The only other error of libsais is a bad argument, which the capacity rules out.
        let refused =
            |_| Cause::Resources(format!("work space was needed to sort {symbols} suffixes"));
        sort(&mut suffixes).map_err(refused)?;
    }
    suffixes.truncate(symbols);
    suffixes.shrink_to_fit();
    Ok(suffixes)
}
