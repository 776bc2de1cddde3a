//! Tables over pairs of bytes, in which one look-up serves two bytes of a text.
//!
//! A text of few letters reads only a few lines of such a table, so it stays in the cache.

/// A value of the type `T` for each pair of bytes.
pub struct PairTable<T>(Box<[T; 1 << 16]>);

impl<T: Copy + Default> PairTable<T> {
    /// Tabulates `value`, which takes the first byte of a pair and the second.
    pub fn new(value: impl Fn(usize, usize) -> T) -> Self {
        let mut table = vec![T::default(); 1 << 16];
        for (second, row) in table.as_chunks_mut::<256>().0.iter_mut().enumerate() {
            row.iter_mut().enumerate().for_each(|(first, entry)| *entry = value(first, second));
        }
        PairTable(table.try_into().unwrap_or_else(|_| unreachable!("it has that length")))
    }

    #[inline(always)]
    pub fn get(&self, pair: [u8; 2]) -> T {
        self.0[usize::from(u16::from_le_bytes(pair))]
    }
}
