//! Every threshold that chooses between two ways to the same answer.
//!
//! None of them changes the output. They stand together so that tests can force each both ways.

use crate::support::word::NARROW_REFERENCE_BYTES;

/// For the sort of the reference.
#[derive(Clone, Copy, Debug)]
pub struct SortTuning {
    /// A shorter reference is left to libsais.
    pub least_bytes: usize,
    /// The work of the sort on all threads where nothing is tied, in percent of libsais's.
    pub untied_percent: u64,
    /// The suffixes that a thread sorts or induces others from at a time, so that it works in the cache.
    pub part_suffixes: usize,
    /// The bytes by which LMS suffixes are sorted before libsais settles their ties: a power of two.
    pub tie_depth: usize,
}

/// For the choice to index all of the text as one reference.
#[derive(Clone, Copy, Debug)]
pub struct ExpansionTuning {
    /// A text with at most this many bytes for each point, in R and after it, is indexed as one reference.
    pub flatten_ratio: u64,
    /// The same for satellite DNA.
    pub satellite_flatten_ratio: u64,
}

impl ExpansionTuning {
    /// The bytes for each point up to which a text that is no collection is expanded too. Chance matches with a long
    /// reference have nearly so many.
    pub fn chance_ratio(self) -> u64 {
        self.flatten_ratio * 3 / 2
    }
}

/// For the stored phrases, their blocks and their repair.
#[derive(Clone, Copy, Debug)]
pub struct TextTuning {
    /// Phrases for each distinct one, from which it pays to group them, and to try blocks.
    pub grouping_ratio: usize,
    /// The repaired phrases that one thread finds while another stores as many.
    pub repair_batch: usize,
    /// The count of phrases at which blocks are first tried.
    pub first_block_trial: usize,
    /// Blocks stay once they leave at most one point for this many phrases; at 0, always.
    pub block_gain: usize,
    /// The mean phrases in a block at first, as a power of two.
    pub first_block_bits: u32,
    /// About how many bytes the window of a cut should have.
    pub window_bytes: u64,
    /// The bytes after a block that its key covers at least. It is no more than a head.
    pub least_reach: usize,
    /// With more cuts than this for each kept phrase, blocks of twice the length are tried.
    pub cuts_per_kept: usize,
}

/// For comparisons in the text.
#[derive(Clone, Copy, Debug)]
pub struct LceTuning {
    /// Bytes that an LCE query compares directly before it turns to fingerprints.
    pub lce_budget: usize,
    /// Byte comparisons at least this long are remembered while phrases are confirmed.
    pub remembered_length: usize,
}

/// For the context table.
#[derive(Clone, Copy, Debug)]
pub struct ContextTuning {
    /// With fewer points than this for each split that the distinct phrases would take, the context table is built first.
    pub diverse_ratio: usize,
    /// Nanoseconds for each point that are spent without the table before it is built.
    pub context_price: u64,
    /// The steps of a boundary go back by the bits of a chance match with R, and so many more.
    pub spare_reach_bits: u32,
    /// Entries of the context table, or of the drop table, that one split scans rather than ask the grid.
    pub context_scan: usize,
}

/// For the grids.
#[derive(Clone, Copy, Debug)]
pub struct GridTuning {
    /// Nanoseconds for each boundary that are spent without the grid before it is built.
    pub grid_price: u64,
    /// Candidates for one split that are extended one by one, without the grid.
    pub few_candidates: usize,
    /// Grid points that one query scans without charge.
    pub grid_scan: usize,
    /// The most bytes that two neighbours in an order are recorded to share.
    pub longest_overlap: u16,
    /// Nanoseconds for each point that are spent without the wavelet tree before it is built.
    pub wavelet_price: u64,
    /// Points for each stored minimum in the wavelet tree, as a power of two.
    pub wavelet_block_bits: u32,
}

/// For the drop table.
#[derive(Clone, Copy, Debug)]
pub struct DropTuning {
    /// Nanoseconds for each point that are spent without the table before it is built.
    pub drop_price: u64,
    /// The least length, above 0, of a match with the reference that the drop table serves. Shorter ones may be by chance.
    pub long_match: u64,
    /// With more drops than this for each boundary and one for each byte of R, there is no table.
    pub drops_per_boundary: usize,
    /// Nor is there one for a longer reference, whose second suffix array would double a large job's memory.
    pub most_reference_bytes: usize,
}

/// For the loop over the phrases.
#[derive(Clone, Copy, Debug)]
pub struct SearchTuning {
    /// A pattern that belongs among more suffixes of R than this is copied out for its search. A text
    /// with many such phrases is satellite DNA.
    pub crowded_bucket: usize,
    /// After this many branching nodes, a power of two, the pattern is tested for a period.
    pub many_splits: usize,
    /// The kept phrases in a section. A section of the reference has 12 bytes for each.
    pub section_phrases: usize,
}

/// For the encoder.
#[derive(Clone, Copy, Debug)]
pub struct EncoderTuning {
    /// The least size of a page of the phrases that come from an LZ77 parse.
    pub least_page_phrases: u64,
    /// Files that are kept from an archive are read and parsed anew if they have at most so many bytes for each of its phrases.
    pub reparsed_bytes_per_phrase: u64,
    /// The text that one thread of the encoder parses at a time.
    pub chunk_bytes: usize,
    /// While such chunks take so many searches, each is parsed at several places in turn.
    pub searches_for_lanes: usize,
    /// The phrases that the encoder's threads keep together, to spare their searches.
    pub cached_phrases: usize,
    /// The bytes by which those are looked up.
    pub cache_key_bytes: usize,
}

/// For reading the text of an LZ77 parse.
#[derive(Clone, Copy, Debug)]
pub struct AccessTuning {
    /// How many times a block could be decoded in the time that loading it takes.
    pub loading_price: u64,
    /// Hops for each run of an LZ77 parse that are taken before its grammar is built.
    pub grammar_price: u64,
    /// A read has one hop free for this many bytes, which the grammar would take as long to give.
    pub bytes_per_free_hop: u64,
    /// Neighbouring leaves of the grammar become one if they have no more bytes than this.
    pub merged_leaf_bytes: u64,
}

/// For the search for patterns.
#[derive(Clone, Copy, Debug)]
pub struct LocateTuning {
    /// The longest seed, from 1 to 16 bytes.
    pub seed_bytes: usize,
    /// The text that a thread scans at a time.
    pub task_bytes: u64,
    /// The text that all threads scan before their hits are taken.
    pub window_bytes: u64,
    /// The most hits that are put in order at a time, as a rule.
    pub piece_hits: usize,
    /// Files are scanned plainly if so many times their bytes are fewer than those between the long copies.
    pub plain_scan_price: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The longest reference, and the most phrases, that are indexed in 32-bit words.
    pub narrow_capacity: usize,
    pub sort: SortTuning,
    pub expansion: ExpansionTuning,
    pub text: TextTuning,
    pub lce: LceTuning,
    pub contexts: ContextTuning,
    pub grid: GridTuning,
    pub drops: DropTuning,
    pub search: SearchTuning,
    pub encoder: EncoderTuning,
    pub access: AccessTuning,
    pub locate: LocateTuning,
}

impl Default for Tuning {
    fn default() -> Self {
        Tuning {
            sort: SortTuning {
                least_bytes: 1 << 18,
                untied_percent: 80,
                part_suffixes: 1 << 14,
                tie_depth: 128,
            },
            narrow_capacity: NARROW_REFERENCE_BYTES,
            expansion: ExpansionTuning { flatten_ratio: 12, satellite_flatten_ratio: 40 },
            text: TextTuning {
                grouping_ratio: 4,
                repair_batch: 1 << 16,
                first_block_trial: 1 << 20,
                block_gain: 2,
                first_block_bits: 4,
                window_bytes: 12,
                least_reach: 32,
                cuts_per_kept: 2,
            },
            lce: LceTuning { lce_budget: 1 << 16, remembered_length: 1 << 12 },
            contexts: ContextTuning {
                diverse_ratio: 12,
                context_price: 300,
                spare_reach_bits: 16,
                context_scan: 1 << 9,
            },
            grid: GridTuning {
                grid_price: 500,
                few_candidates: 24,
                grid_scan: 1 << 12,
                longest_overlap: u16::MAX,
                wavelet_price: 60,
                wavelet_block_bits: 5,
            },
            drops: DropTuning {
                drop_price: 250,
                long_match: 20,
                drops_per_boundary: 8,
                most_reference_bytes: 1 << 28,
            },
            search: SearchTuning { crowded_bucket: 256, many_splits: 16, section_phrases: 1024 },
            encoder: EncoderTuning {
                least_page_phrases: 12,
                reparsed_bytes_per_phrase: 200,
                chunk_bytes: 1 << 18,
                searches_for_lanes: 1 << 8,
                cached_phrases: 1 << 21,
                cache_key_bytes: 32,
            },
            locate: LocateTuning {
                seed_bytes: 16,
                task_bytes: 1 << 16,
                window_bytes: 1 << 22,
                piece_hits: 1 << 18,
                plain_scan_price: 4,
            },
            access: AccessTuning {
                loading_price: 4,
                grammar_price: 32,
                bytes_per_free_hop: 256,
                merged_leaf_bytes: 256,
            },
        }
    }
}

impl Tuning {
    /// The usual thresholds. With `no_fingerprints`, no comparison ever turns to those.
    pub fn new(no_fingerprints: bool) -> Self {
        let mut tuning = Tuning::default();
        if no_fingerprints {
            tuning.lce.lce_budget = usize::MAX;
        }
        tuning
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
                untied_percent: pick(rng, &[0, 0, usual.sort.untied_percent]),
                part_suffixes: pick(rng, &[1, 8, 100, usual.sort.part_suffixes]),
                tie_depth: pick(rng, &[1, 4, usual.sort.tie_depth]),
            },
            narrow_capacity: pick(rng, &[0, 12, usual.narrow_capacity, usual.narrow_capacity]),
            expansion: ExpansionTuning {
                flatten_ratio: pick(rng, &[0, 0, 0, 0, 0, usual.expansion.flatten_ratio]),
                satellite_flatten_ratio: pick(
                    rng,
                    &[0, 0, 0, 0, 0, usual.expansion.satellite_flatten_ratio],
                ),
            },
            text: TextTuning {
                grouping_ratio: pick(rng, &[0, 0, 0, usual.text.grouping_ratio, 1 << 20]),
                repair_batch: pick(rng, &[1, 7, 1000]),
                first_block_trial: pick(rng, &[0, 0, 20, usual.text.first_block_trial]),
                block_gain: pick(rng, &[0, 0, 0, usual.text.block_gain]),
                first_block_bits: pick(rng, &[0, 1, 1, 2, usual.text.first_block_bits]),
                window_bytes: pick(rng, &[1, 1, usual.text.window_bytes]),
                least_reach: pick(rng, &[1, 1, 3, usual.text.least_reach]),
                cuts_per_kept: pick(rng, &[0, usual.text.cuts_per_kept, 1 << 20]),
            },
            lce: LceTuning {
                lce_budget: pick(rng, &[0, 3, 600, usual.lce.lce_budget, usize::MAX]),
                remembered_length: pick(rng, &[1, usual.lce.remembered_length]),
            },
            contexts: ContextTuning {
                diverse_ratio: pick(rng, &[0, 0, usual.contexts.diverse_ratio, 1 << 20]),
                context_price: pick(rng, &[0, usual.contexts.context_price, 1 << 30, 1 << 30]),
                spare_reach_bits: pick(rng, &[0, usual.contexts.spare_reach_bits, 64]),
                context_scan: pick(rng, &[0, 4, usual.contexts.context_scan]),
            },
            grid: GridTuning {
                grid_price: pick(rng, &[0, usual.grid.grid_price, 1 << 30]),
                few_candidates: pick(rng, &[0, 0, 2, usual.grid.few_candidates]),
                grid_scan: pick(rng, &[0, 4, usual.grid.grid_scan]),
                longest_overlap: pick(
                    rng,
                    &[1, 5, usual.grid.longest_overlap, usual.grid.longest_overlap],
                ),
                wavelet_price: pick(rng, &[0, 0, 1, usual.grid.wavelet_price]),
                wavelet_block_bits: pick(rng, &[0, 1, 2, usual.grid.wavelet_block_bits]),
            },
            drops: DropTuning {
                drop_price: pick(rng, &[0, 0, usual.drops.drop_price, 1 << 30]),
                long_match: pick(rng, &[1, 1, 4, usual.drops.long_match]),
                drops_per_boundary: pick(rng, &[0, usual.drops.drops_per_boundary]),
                most_reference_bytes: pick(rng, &[50, usual.drops.most_reference_bytes]),
            },
            search: SearchTuning {
                crowded_bucket: pick(rng, &[0, usual.search.crowded_bucket]),
                many_splits: pick(rng, &[2, 2, 4, usual.search.many_splits]),
                section_phrases: pick(rng, &[1, 5, usual.search.section_phrases]),
            },
            encoder: EncoderTuning {
                least_page_phrases: pick(rng, &[1, 2, 4, usual.encoder.least_page_phrases]),
                reparsed_bytes_per_phrase: pick(rng, &[0, usual.encoder.reparsed_bytes_per_phrase]),
                chunk_bytes: pick(rng, &[1, 7, 60, 400, usual.encoder.chunk_bytes]),
                searches_for_lanes: pick(rng, &[0, 0, usual.encoder.searches_for_lanes]),
                cached_phrases: pick(rng, &[0, 10, 4000]),
                cache_key_bytes: pick(rng, &[1, 4, usual.encoder.cache_key_bytes]),
            },
            access: AccessTuning {
                loading_price: pick(rng, &[0, 1, usual.access.loading_price, 1 << 20]),
                grammar_price: pick(rng, &[0, 1, usual.access.grammar_price, 1 << 30]),
                bytes_per_free_hop: pick(rng, &[1, usual.access.bytes_per_free_hop]),
                merged_leaf_bytes: pick(rng, &[0, 3, usual.access.merged_leaf_bytes]),
            },
            locate: LocateTuning {
                seed_bytes: pick(rng, &[1, 3, 7, usual.locate.seed_bytes]),
                task_bytes: pick(rng, &[20, 300, usual.locate.task_bytes]),
                window_bytes: pick(
                    rng,
                    &[100, usual.locate.window_bytes, usual.locate.window_bytes],
                ),
                piece_hits: pick(rng, &[5, 200, usual.locate.piece_hits]),
                plain_scan_price: pick(
                    rng,
                    &[1, usual.locate.plain_scan_price, u64::MAX, u64::MAX],
                ),
            },
        }
    }
}
