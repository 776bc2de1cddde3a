//! A bound on the memory of some growing arrays, so that their owner can turn to another way in time.

use crate::error::{Cause, Error};

/// The bytes that may still be taken.
#[derive(Clone, Copy, Debug)]
pub struct Allowance(pub u64);

/// The allowance or the system has refused memory.
#[derive(Clone, Copy, Debug)]
pub struct TooLarge;

impl From<TooLarge> for Error {
    fn from(_: TooLarge) -> Self {
        Cause::Resources("the reference and the phrases of an LZ77 stream do not fit in the memory that is allowed".into()).into()
    }
}

impl Allowance {
    pub const UNBOUNDED: Allowance = Allowance(u64::MAX);

    /// Makes room for `more` items.
    #[inline]
    pub fn reserve<T>(&mut self, items: &mut Vec<T>, more: usize) -> Result<(), TooLarge> {
        if items.capacity() - items.len() >= more { Ok(()) } else { self.grow(items, more) }
    }

    #[cold]
    fn grow<T>(&mut self, items: &mut Vec<T>, more: usize) -> Result<(), TooLarge> {
        let before = items.capacity();
        let affordable = self.0 as usize / size_of::<T>();
        if more > affordable {
            return Err(TooLarge);
        }
        // Half of what is left stays for the other arrays.
        let ample = (items.len() / 8).max(64).min(affordable / 2);
        items.try_reserve_exact(more.max(ample)).map_err(|_| TooLarge)?;
        self.0 = self.0.saturating_sub(((items.capacity() - before) * size_of::<T>()) as u64);
        Ok(())
    }
}
