//! Every threshold that chooses between two ways to the same answer.
//!
//! None of them changes the output. They stand together so that tests can force each both ways.

use crate::word::NARROW_REFERENCE_BYTES;

/// For the sort of the reference.
#[derive(Clone, Copy, Debug)]
pub struct SortTuning {
    /// A shorter reference is left to libsais.
    pub least_bytes: usize,
    /// So is one with fewer threads: on a genome, the sort by keys does twice the work.
    pub least_threads: usize,
    /// So is one whose ties take more steps than this for each suffix and each thread.
    pub tie_budget: u64,
    /// The suffixes in a bucket, so that it is sorted in the cache.
    pub bucket_suffixes: usize,
    /// The step of the difference cover: a power of two, from 8 to 128, so that it is deeper than a key.
    pub cover_step: usize,
}

impl SortTuning {
    /// The bytes by which suffixes are sorted before the cover settles them.
    pub fn cover_depth(self) -> usize {
        self.cover_step * self.cover_step
    }
}

/// For the context table.
#[derive(Clone, Copy, Debug)]
pub struct ContextTuning {
    /// The bits of text between the entries of a boundary. More make fewer entries, and longer scans.
    pub step_bits: u32,
    /// The steps of a boundary go back by the bits of a chance match with R, and so many more.
    pub spare_reach_bits: u32,
    /// Of more twins than this only the first is kept, if there is a grid.
    pub most_twins: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    pub sort: SortTuning,
    pub contexts: ContextTuning,
    /// The longest reference, and the most phrases, that are indexed in 32-bit words.
    pub narrow_capacity: usize,
    /// A text with at most this many bytes for each point, in R and after it, is indexed as one reference.
    pub flatten_ratio: u64,
    /// The same for satellite DNA, where many phrases belong among more suffixes of R than this.
    pub satellite_flatten_ratio: u64,
    pub satellite_bucket: usize,
    /// With fewer phrases than this for each distinct one, the context table is built first.
    pub diverse_ratio: usize,
    /// Phrases for each distinct one, from which it pays a thread to group its share of them.
    pub grouping_ratio: usize,
    /// The repaired phrases that one thread finds while another stores as many.
    pub repair_batch: usize,
    /// The count of phrases at which blocks are first tried.
    pub first_block_trial: usize,
    /// Blocks are taken if they leave at most one point for this many phrases; at 0, always.
    pub block_gain: usize,
    /// The mean phrases in a block at first, as a power of two.
    pub first_block_bits: u32,
    /// About how many bytes the window of a cut should have.
    pub window_bytes: u64,
    /// The bytes after a block that its key covers at least. It is no more than a head.
    pub least_reach: usize,
    /// With more cuts than this for each kept phrase, blocks of twice the length are tried.
    pub cuts_per_kept: usize,
    /// This many strings with the same sort key are sorted by all threads.
    pub long_run: usize,
    /// Bytes that an LCE query compares directly before it turns to fingerprints.
    pub lce_budget: usize,
    /// Byte comparisons at least this long are remembered while phrases are confirmed.
    pub remembered_length: usize,
    /// A pattern that belongs among more suffixes of R than this is copied out for its search.
    pub crowded_bucket: usize,
    /// Up to this depth, every split is tried without asking whether it is a branching node.
    pub shallow_depth: u64,
    /// After this many branching nodes, a power of two, the pattern is tested for a period.
    pub many_splits: usize,
    /// Candidates for one split that are extended one by one, without the grid.
    pub few_candidates: usize,
    /// Entries of the context table that one split scans rather than ask the grid.
    pub context_scan: usize,
    /// Grid points that one query scans without charge.
    pub grid_scan: usize,
    /// Rows on each side of a pattern that are scanned for the nearest point, before a search.
    pub first_window: usize,
    /// Nanoseconds for each boundary that are spent without the grid before it is built.
    pub grid_price: u64,
    /// The same for the context table.
    pub context_price: u64,
    /// The same for the drop table.
    pub drop_price: u64,
    /// The same for the wavelet tree.
    pub wavelet_price: u64,
    /// The least length, above 0, of a match with the reference that the drop table serves.
    pub long_match: u64,
    /// From this length on, it leaves a match that is an exact repeat to the grid.
    pub long_repeat: u64,
    /// With more drops than this for each boundary and one for each byte of R, there is no table.
    pub drops_per_boundary: usize,
    /// Points for each stored minimum in the wavelet tree, as a power of two.
    pub wavelet_block_bits: u32,
    /// RLZ phrases in a section of diverse text. A section of the reference has 12 bytes for each.
    pub section_phrases: usize,
    /// The text that one thread of the encoder parses at a time.
    pub chunk_bytes: usize,
    /// The phrases that the encoder's threads keep together, to spare their searches.
    pub cached_phrases: usize,
    /// The bytes by which those are looked up.
    pub cache_key_bytes: usize,
    /// Hops for each run of an LZ77 parse that are taken before its grammar is built.
    pub grammar_price: u64,
    /// A read has one hop free for this many bytes, which the grammar would take as long to give.
    pub bytes_per_free_hop: u64,
    /// Neighbouring leaves of the grammar become one if they have no more bytes than this.
    pub merged_leaf_bytes: u64,
}

impl Default for Tuning {
    fn default() -> Self {
        Tuning {
            sort: SortTuning {
                least_bytes: 1 << 18,
                least_threads: 3,
                tie_budget: 5,
                bucket_suffixes: 1 << 13,
                cover_step: 32,
            },
            narrow_capacity: NARROW_REFERENCE_BYTES,
            flatten_ratio: 12,
            satellite_flatten_ratio: 40,
            satellite_bucket: 32,
            diverse_ratio: 8,
            grouping_ratio: 4,
            repair_batch: 1 << 16,
            first_block_trial: 1 << 20,
            block_gain: 3,
            first_block_bits: 4,
            window_bytes: 12,
            least_reach: 32,
            cuts_per_kept: 2,
            long_run: 1 << 14,
            lce_budget: 1 << 16,
            remembered_length: 1 << 12,
            crowded_bucket: 256,
            shallow_depth: 16,
            many_splits: 16,
            few_candidates: 24,
            contexts: ContextTuning { step_bits: 8, spare_reach_bits: 16, most_twins: 4 },
            context_scan: 1 << 11,
            grid_scan: 1 << 12,
            first_window: 256,
            grid_price: 500,
            context_price: 300,
            drop_price: 500,
            long_match: 32,
            long_repeat: 1 << 12,
            drops_per_boundary: 8,
            wavelet_price: 60,
            wavelet_block_bits: 5,
            section_phrases: 512,
            chunk_bytes: 1 << 18,
            cached_phrases: 1 << 20,
            cache_key_bytes: 32,
            grammar_price: 32,
            bytes_per_free_hop: 256,
            merged_leaf_bytes: 256,
        }
    }
}

impl Tuning {
    /// The usual thresholds. With `no_fingerprints`, no comparison ever turns to those.
    pub fn new(no_fingerprints: bool) -> Self {
        let usual = Tuning::default();
        Tuning { lce_budget: if no_fingerprints { usize::MAX } else { usual.lce_budget }, ..usual }
    }
}

#[cfg(any(test, fuzzing))]
impl Tuning {
    /// Each threshold at its default, at its lowest or close to it, so that tiny texts go both ways.
    pub fn random(rng: &mut fastrand::Rng) -> Self {
        fn pick<T: Copy>(rng: &mut fastrand::Rng, values: &[T]) -> T {
            values[rng.usize(..values.len())]
        }
        let usual = Tuning::default();
        Tuning {
            sort: SortTuning {
                least_bytes: pick(
                    rng,
                    &[1, usual.sort.least_bytes, usual.sort.least_bytes, usual.sort.least_bytes],
                ),
                least_threads: 1,
                tie_budget: pick(rng, &[0, usual.sort.tie_budget, 1 << 20]),
                bucket_suffixes: pick(rng, &[1, 8, usual.sort.bucket_suffixes]),
                cover_step: pick(rng, &[8, 8, 16, usual.sort.cover_step]),
            },
            narrow_capacity: pick(rng, &[0, 12, usual.narrow_capacity, usual.narrow_capacity]),
            flatten_ratio: pick(rng, &[0, 0, 0, 0, 0, usual.flatten_ratio]),
            satellite_flatten_ratio: pick(rng, &[0, 0, 0, 0, 0, usual.satellite_flatten_ratio]),
            satellite_bucket: pick(rng, &[0, usual.satellite_bucket]),
            diverse_ratio: pick(rng, &[0, 0, usual.diverse_ratio, 1 << 20]),
            grouping_ratio: pick(rng, &[0, 0, 0, usual.grouping_ratio, 1 << 20]),
            repair_batch: pick(rng, &[1, 7, 1000]),
            first_block_trial: pick(rng, &[0, 0, 20, usual.first_block_trial]),
            block_gain: pick(rng, &[0, 0, 0, usual.block_gain]),
            first_block_bits: pick(rng, &[0, 1, 1, 2, usual.first_block_bits]),
            window_bytes: pick(rng, &[1, 1, usual.window_bytes]),
            cuts_per_kept: pick(rng, &[0, usual.cuts_per_kept, 1 << 20]),
            least_reach: pick(rng, &[1, 1, 3, usual.least_reach]),
            long_run: pick(rng, &[3, usual.long_run]),
            lce_budget: pick(rng, &[0, 3, 600, usual.lce_budget, usize::MAX]),
            remembered_length: pick(rng, &[1, usual.remembered_length]),
            crowded_bucket: pick(rng, &[0, usual.crowded_bucket]),
            shallow_depth: pick(rng, &[0, 0, 2, usual.shallow_depth]),
            many_splits: pick(rng, &[2, 2, 4, usual.many_splits]),
            few_candidates: pick(rng, &[0, 0, 2, usual.few_candidates]),
            contexts: ContextTuning {
                step_bits: pick(rng, &[2, 8, 10]),
                spare_reach_bits: pick(rng, &[0, usual.contexts.spare_reach_bits, 64]),
                most_twins: pick(rng, &[1, usual.contexts.most_twins]),
            },
            context_scan: pick(rng, &[0, 4, usual.context_scan]),
            grid_scan: pick(rng, &[0, 4, usual.grid_scan]),
            first_window: pick(rng, &[1, 2, usual.first_window]),
            grid_price: pick(rng, &[0, usual.grid_price, 1 << 30]),
            context_price: pick(rng, &[0, usual.context_price, 1 << 30, 1 << 30]),
            drop_price: pick(rng, &[0, 0, usual.drop_price, 1 << 30]),
            drops_per_boundary: pick(rng, &[0, usual.drops_per_boundary]),
            long_match: pick(rng, &[1, 1, 4, usual.long_match]),
            long_repeat: pick(rng, &[0, usual.long_repeat]),
            wavelet_price: pick(rng, &[0, 0, 1, usual.wavelet_price]),
            wavelet_block_bits: pick(rng, &[0, 1, 2, usual.wavelet_block_bits]),
            section_phrases: pick(rng, &[1, 5, usual.section_phrases]),
            chunk_bytes: pick(rng, &[1, 7, 60, usual.chunk_bytes]),
            cached_phrases: pick(rng, &[0, 10, 4000]),
            cache_key_bytes: pick(rng, &[1, 4, usual.cache_key_bytes]),
            grammar_price: pick(rng, &[0, 1, usual.grammar_price, 1 << 30]),
            bytes_per_free_hop: pick(rng, &[1, usual.bytes_per_free_hop]),
            merged_leaf_bytes: pick(rng, &[0, 3, usual.merged_leaf_bytes]),
        }
    }
}
