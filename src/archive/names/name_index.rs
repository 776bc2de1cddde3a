//! The things that may have a name, found in O(log n) time. It takes 16 bytes for each name.

use std::hash::BuildHasher;

use hashbrown::DefaultHashBuilder;

/// Numbers, sorted by a hash of their names. It holds no names, so the caller confirms what it finds.
pub struct NameIndex {
    hashes: Vec<u64>,
    numbers: Vec<usize>,
    hasher: DefaultHashBuilder,
}

impl NameIndex {
    /// Indexes `names`, each with the number of the thing that has it. A number may have several names, and a name several
    /// numbers.
    pub fn new<'a>(names: impl Iterator<Item = (usize, &'a [u8])>) -> Self {
        let hasher = DefaultHashBuilder::default();
        let mut entries: Vec<_> =
            names.map(|(number, name)| (hasher.hash_one(name), number)).collect();
        entries.sort_unstable();
        let (hashes, numbers) = entries.into_iter().unzip();
        NameIndex { hashes, numbers, hasher }
    }

    /// Returns the numbers of the things that may be called `name`, in rising order.
    pub fn candidates(&self, name: &[u8]) -> &[usize] {
        let wanted = self.hasher.hash_one(name);
        let start = self.hashes.partition_point(|&hash| hash < wanted);
        &self.numbers[start..self.hashes.partition_point(|&hash| hash <= wanted)]
    }
}
