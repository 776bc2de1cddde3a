//! Every threshold that chooses between two ways to the same answer.
//!
//! None of them changes the output. Each is declared once, as `name: type = usual value, tested [values]`. The
//! property tests draw every threshold from its tested values, so that even tiny texts go both ways. Sizes that
//! choose nothing, such as those of batches and the distances of prefetches, stand beside their code.

/// The longest reference in 32-bit words. The margin leaves room for the literals that are stored after it, and
/// lets libsais sort half as many names.
pub const NARROW_REFERENCE_BYTES: usize = (1 << 32) - (1 << 21);

/// Declares [`Tuning`], with a struct for each group of thresholds. Among the tested values, `USUAL` is the usual one.
macro_rules! thresholds {
    ($(
        $(#[$group_doc:meta])* $group:ident: $Group:ident {$(
            $(#[$doc:meta])* $name:ident: $Type:ty = $usual:expr, tested $tested:expr;
        )*}
    )*) => {
        $(
            $(#[$group_doc])*
            #[derive(Clone, Copy, Debug)]
            pub struct $Group {
                $($(#[$doc])* pub $name: $Type,)*
            }
        )*

        #[derive(Clone, Copy, Debug)]
        pub struct Tuning {
            $(pub $group: $Group,)*
        }

        impl Default for Tuning {
            fn default() -> Self {
                Tuning { $($group: $Group { $($name: $usual,)* },)* }
            }
        }

        #[cfg(any(test, fuzzing))]
        impl Tuning {
            /// Each threshold at one of its tested values.
            pub fn random(rng: &mut fastrand::Rng) -> Self {
                Tuning {$($group: $Group {$(
                    $name: {
                        #[allow(dead_code, reason = "a few usual values are too slow to test")]
                        const USUAL: $Type = $usual;
                        rng.choice($tested).expect("each threshold has tested values")
                    },
                )*},)*}
            }
        }
    };
}

thresholds! {
    /// For the width of the index's words.
    words: WordTuning {
        /// The longest reference, and the most phrases, that are indexed in 32-bit words.
        narrow_capacity: usize = NARROW_REFERENCE_BYTES, tested [0, 12, USUAL, USUAL];
    }

    /// For the sort of the reference.
    sort: SortTuning {
        /// A shorter reference is left to libsais.
        least_bytes: usize = 1 << 18, tested [1, USUAL, USUAL, USUAL];
        /// The work of the sort by keys where no suffixes are tied, as a share of libsais's.
        untied_cost: f64 = 0.8, tested [0.0, 0.0, USUAL];
        /// The further work that a tied suffix takes, as a multiple of the untied work. The threads share it.
        tie_cost: f64 = 2.5, tested [0.0, USUAL, 1e3];
        /// The further work that a tied suffix takes on one thread alone, as a multiple of the untied work.
        serial_tie_cost: f64 = 0.7, tested [0.0, USUAL, 1e3];
        /// The share of libsais's time that the sort by names spends on one thread.
        names_cost: f64 = 0.5, tested [0.0, USUAL, 1.0];
        /// The distinct substrings in a thread's share of the text at which the sort by names is given up.
        least_distinct: usize = 1 << 14, tested [0, USUAL, USUAL];
        /// The sort by names allows one more distinct substring for this number of substrings.
        substrings_per_distinct: usize = 12, tested [1, USUAL];
        /// The suffixes that a thread sorts or induces others from at a time, so that it works in the cache.
        part_suffixes: usize = 1 << 14, tested [1, 8, 100, USUAL];
        /// Ranks are induced on one thread unless they fill two parts of this fraction of the usual size.
        least_share_of_part: usize = 16, tested [1, USUAL];
        /// The multiple of the mean size above which a bucket is parted before it is sorted.
        most_skew: usize = 8, tested [1, USUAL];
        /// The most keys with one digit that are sorted by insertion.
        most_inserted: usize = 24, tested [1, USUAL];
        /// The bytes by which LMS suffixes are sorted before libsais settles their ties: a power of two.
        tie_depth: usize = 128, tested [1, 4, USUAL];
    }

    /// For the searches in the suffix array of the reference.
    suffixes: SuffixTuning {
        /// The most suffixes among which one finds its own rank by a scan. Among more it takes a binary search.
        most_scanned: usize = 1 << 9, tested [1, USUAL];
        /// The steps to the left by which the leftmost source is sought, before a range minimum is asked.
        most_steps: usize = 12, tested [0, 2, USUAL];
        /// A pattern that belongs among more suffixes than this is copied out for its search.
        excerpt_bucket: usize = 256, tested [0, USUAL];
    }

    /// For the choice to index all of the text as one reference.
    expansion: ExpansionTuning {
        /// Any text with at most this many bytes for each point, in R and after it, is expanded.
        dense_ratio: u64 = 12, tested [0, 0, 0, 0, 0, 0, 0, USUAL];
        /// The most bytes for each point with which a text that is no collection is expanded. Chance matches with a long
        /// reference are nearly this long.
        chance_ratio: u64 = 18, tested [0, 0, 0, 0, 0, 0, 0, USUAL];
        /// The most bytes for each point with which satellite DNA is expanded.
        satellite_ratio: u64 = 40, tested [0, 0, 0, 0, 0, 0, 0, USUAL];
        /// The most bytes for each point with which a text is expanded whose satellites are runs of one byte, as the qualities
        /// of reads are. Each run has its own drops.
        runs_ratio: u64 = 100, tested [0, 0, 0, 0, 0, 0, 0, USUAL];
        /// A text is a collection if this share of it repeats: a third of what two equal genomes would.
        collection_share: f64 = 1.0 / 6.0, tested [0.0, USUAL, 2.0];
        /// A text of less entropy counts as satellite DNA, since its chance matches have dozens of splits too.
        least_bits_per_byte: f64 = 1.5, tested [0.0, USUAL];
        /// A k-mer is common if R has more copies of it than this.
        common_copies: usize = 256, tested [0, USUAL];
        /// A text is satellite DNA if more than one phrase in `phrases_per_common` has a common k-mer.
        phrases_per_common: usize = 8, tested [0, USUAL];
        /// Its satellites are runs if more than one phrase in `phrases_per_run` has a common k-mer that is a run. A read has
        /// only one or two such.
        phrases_per_run: usize = 16, tested [0, USUAL];
        /// The k of the k-mers of DNA. Strings of this length seldom recur by chance, even in a genome that is four fifths A
        /// and T.
        kmer_bases: u32 = 16, tested [1, USUAL];
        /// The k for other text. The context table holds fewer of its bytes, so common words count too.
        kmer_letters: u32 = 5, tested [1, USUAL];
    }

    /// For the stored phrases, their blocks and their repair.
    text: TextTuning {
        /// The phrases for each distinct one from which work is done once for each group of equal ones.
        grouping_ratio: usize = 4, tested [0, 0, USUAL, 1 << 20];
        /// With more phrases than this for each distinct one, blocks are tried.
        block_trial_ratio: usize = 4, tested [0, 0, 0, USUAL, 1 << 20];
        /// The repaired phrases that one thread finds while another stores as many.
        repair_batch: usize = 1 << 16, tested [1, 7, 1000];
        /// The count of phrases at which blocks are first tried.
        first_block_trial: usize = 1 << 20, tested [0, 0, 20, USUAL];
        /// Blocks stay once they leave at most one point for this many phrases; at 0, always.
        block_gain: usize = 2, tested [0, 0, 0, USUAL];
        /// The mean phrases in a block at first, as a power of two.
        first_block_bits: u32 = 4, tested [0, 1, 1, 2, USUAL];
        /// About how many bytes the window of a cut should have.
        window_bytes: u64 = 12, tested [1, 1, USUAL];
        /// The bytes after a block that its key covers at least. It is no more than a head.
        least_reach: usize = 32, tested [1, 1, 3, USUAL];
        /// With more cuts than this for each kept phrase, blocks of twice the length are tried.
        cuts_per_kept: usize = 2, tested [0, USUAL, 1 << 20];
    }

    /// For comparisons in the text.
    lce: LceTuning {
        /// Bytes that an LCE query compares directly before it turns to fingerprints.
        lce_budget: usize = 1 << 16, tested [0, 3, 600, USUAL, usize::MAX];
        /// Byte comparisons at least this long are remembered while phrases are confirmed.
        remembered_length: usize = 1 << 12, tested [1, USUAL];
    }

    /// For the choice of which parts of the index to build, and when. A price is in nanoseconds for each point:
    /// a part is built once its price has been spent for want of it.
    policy: PolicyTuning {
        /// With fewer points than this for each split that the distinct phrases would take, the context table is built first.
        diverse_ratio: usize = 12, tested [0, 0, USUAL, 1 << 20];
        /// Three phrases in a row that are shorter than this are taken to match R by chance.
        chance_bytes: u64 = 20, tested [0, 4, USUAL];
        /// The splits that a chance match takes in a grid, where other phrases take one or two.
        chance_splits: usize = 10, tested [0, USUAL];
        /// The bytes of R for which no more than one distinct phrase counts. Closer ones crowd the context table.
        least_spacing: usize = 3, tested [1, USUAL, 1 << 20];
        /// The splits of one search that count towards no table.
        usual_splits: usize = 3, tested [0, 0, USUAL];
        /// The greatest factor by which work early in the text counts towards the drop table, or the table for runs of one byte.
        most_early_weight: u64 = 16, tested [1, USUAL];
        /// The price of the context table.
        context_price: u64 = 300, tested [0, USUAL, 1 << 30, 1 << 30];
        /// The price of the grid of the boundaries.
        grid_price: u64 = 500, tested [0, USUAL, 1 << 30];
        /// The price of a grid's wavelet tree.
        wavelet_price: u64 = 60, tested [0, 0, 1, USUAL];
        /// The price of the drop table.
        drop_price: u64 = 250, tested [0, 0, USUAL, 1 << 30];
        /// The price of the run table for one period. Each distinct phrase counts as one more point.
        run_price: u64 = 60, tested [0, 0, USUAL, 1 << 30];
        /// The nanoseconds that trying one split takes, in whatever way.
        split_cost: u64 = 1200, tested [1, USUAL, USUAL];
        /// The nanoseconds of one query in the grid of the boundaries.
        query_cost: u64 = 2500, tested [1, USUAL, USUAL];
        /// The nanoseconds of comparing the pattern with the text at one boundary.
        candidate_cost: u64 = 200, tested [1, USUAL, USUAL];
        /// The nanoseconds of ruling a proposed boundary out by its phrases.
        hit_cost: u64 = 50, tested [1, USUAL, USUAL];
        /// The nanoseconds of looking at one place of a rare byte.
        rare_byte_cost: u64 = 10, tested [1, USUAL, USUAL];
        /// Building the drop table takes as long for each distinct phrase as for this many points.
        drop_points_per_piece: u64 = 16, tested [0, USUAL];
        /// It takes as long for each byte of a chance match as for this many points.
        drop_points_per_chance_byte: u64 = 4, tested [0, USUAL];
        /// Its sort of R takes as long for this many bytes as the table does for one point.
        reference_bytes_per_drop_point: u64 = 16, tested [USUAL, 1 << 30];
    }

    /// For the context table.
    contexts: ContextTuning {
        /// A text of up to this entropy is DNA, even in both cases, and has symbols of two bits.
        most_bits_per_base: f64 = 3.25, tested [0.0, USUAL, USUAL, 9.0];
        /// Any other of up to this entropy has symbols of four bits, and the rest have whole bytes.
        most_bits_per_letter: f64 = 6.0, tested [0.0, USUAL];
        /// The bits by which the steps of a boundary go back further than a chance match with R does.
        spare_reach_bits: u32 = 16, tested [0, USUAL, 64];
        /// Rare bytes are not listed if there is more than one for this number of phrases.
        phrases_per_rare_byte: usize = 8, tested [1, 1, USUAL];
        /// A bucket of more blocks of entries than this is entered by a search, and not from its start.
        most_scanned_blocks: usize = 3, tested [1, USUAL];
    }

    /// For the grids.
    grid: GridTuning {
        /// The rows that are scanned in the time that one point of a column takes.
        rows_per_point: usize = 4, tested [1, USUAL, 1 << 10];
        /// The most points in a rectangle that a query scans. A larger one counts towards the wavelet tree.
        most_scanned: usize = 1 << 12, tested [0, 4, USUAL];
        /// The rows that the search for the nearest point scans before it looks at the columns.
        short_scan: usize = 128, tested [1, 5, USUAL];
        /// The rows that the search for the nearest point scans before it finds out how far the rows match at all.
        close_rows: usize = 8, tested [0, 1, USUAL];
        /// The most bytes that two neighbours in an order are recorded to share.
        longest_overlap: u16 = u16::MAX, tested [1, 5, USUAL, USUAL];
        /// Points for each stored minimum in the wavelet tree, as a power of two.
        wavelet_block_bits: u32 = 5, tested [0, 1, 2, USUAL];
    }

    /// For the drop table.
    drops: DropTuning {
        /// The least length, above 0, of a match with the reference that the table serves.
        least_match: u64 = 20, tested [1, 1, 4, USUAL];
        /// The latest drops of a phrase among which a period is sought.
        period_lookback: usize = 1 << 10, tested [1, USUAL, USUAL];
        /// With more drops than this for each boundary and one for each byte of R, there is no table.
        drops_per_boundary: usize = 8, tested [0, USUAL];
        /// The longest reference with a drop table. The second suffix array of a longer one would double a large job's memory.
        most_reference_bytes: usize = 1 << 28, tested [50, USUAL];
    }

    /// For the run tables.
    runs: RunTuning {
        /// The least bytes that a run has after its first period, from 1 to 8.
        least_repeat: u64 = 8, tested [1, 1, 3, USUAL];
        /// The longest period, at most 16, that is found in the head of a pattern. A longer one is found from its splits.
        longest_head_period: u64 = 16, tested [0, 2, USUAL];
        /// The splits, a power of two, after which a search looks for a longer period. It looks again each time that they have
        /// doubled.
        splits_before_period: usize = 4, tested [2, USUAL, 1 << 20];
        /// The latest splits among whose distances a period is sought.
        periods_tried: usize = 64, tested [1, USUAL];
        /// The most runs in all tables together, for each 16 points. Beyond that the shortest are left out.
        runs_per_16_points: usize = 32, tested [0, 4, USUAL, USUAL];
    }

    /// For the search at one position, and the loop over the phrases.
    search: SearchTuning {
        /// The most candidates for one split that are extended one by one, even if there is a grid.
        few_candidates: usize = 24, tested [0, 0, 2, USUAL];
        /// The most hits of the search of all splits at once that are extended one by one, even if there is a grid.
        few_hits: usize = 48, tested [0, 0, 4, USUAL];
        /// The most entries of a table that are scanned, even if there is a grid.
        few_entries: usize = 1 << 9, tested [0, 4, USUAL];
        /// The most phrases by whose numbers candidates are ruled out.
        rival_phrases: usize = 32, tested [0, 2, USUAL];
        /// After this many splits, a search asks whether the rest matter only each time that their count has doubled.
        many_splits: usize = 16, tested [2, 2, 4, USUAL];
        /// The kept phrases in a section, unless the text is long. A section of the reference has 12 bytes for each.
        section_phrases: usize = 1024, tested [1, 5, USUAL];
        /// Where RLZ phrases recur, a section has few LZ77 phrases, and lanes idle at the end of each job. So sections grow there, as
        /// long as each thread keeps this number of jobs.
        ample_jobs: usize = 48, tested [1, USUAL];
        /// The greatest factor by which sections grow.
        most_section_growth: usize = 4, tested [1, USUAL];
    }

    /// For the encoder.
    encoder: EncoderTuning {
        /// The least size of a page of the phrases that come from an LZ77 parse.
        least_page_phrases: u64 = 12, tested [1, 2, 4, USUAL];
        /// The most bytes for each phrase of an archive with which the files that are kept from it are read and parsed anew.
        reparsed_bytes_per_phrase: u64 = 200, tested [0, USUAL];
        /// The text that one thread of the encoder parses at a time.
        chunk_bytes: usize = 1 << 18, tested [1, 7, 60, 400, USUAL];
        /// The searches in each of the latest chunks from which a chunk is parsed at several places in turn.
        searches_for_lanes: usize = 1 << 8, tested [0, 0, USUAL];
        /// The phrases that the encoder's threads keep together, to spare their searches.
        cached_phrases: usize = 1 << 21, tested [0, 10, 4000];
        /// The bytes by which cached phrases are looked up.
        cache_key_bytes: usize = 32, tested [1, 4, USUAL];
        /// For the checksum of an LZ77 parse that becomes RLZ, a phrase of up to this many bytes is hashed directly, and a longer
        /// one from the samples of the reference.
        directly_hashed_bytes: usize = 96, tested [0, USUAL];
    }

    /// For the files that are packed on all threads.
    intake: IntakeTuning {
        /// A thread takes files until they have this number of bytes.
        share_bytes: u64 = 1 << 21, tested [1, 100, USUAL];
        /// The most bytes of text in a file that one thread takes alone.
        largest_shared_bytes: u64 = 1 << 25, tested [0, 300, USUAL, USUAL];
        /// Consecutive files are shared out only if they give each thread this number of shares.
        least_shares: u64 = 2, tested [0, 0, USUAL];
    }

    /// For reading the text of an LZ77 parse.
    access: AccessTuning {
        /// How many times a block could be decoded in the time that loading it takes.
        loading_price: u64 = 4, tested [0, 1, USUAL, 1 << 20];
        /// Hops for each run of an LZ77 parse that are taken before its grammar is built.
        grammar_price: u64 = 32, tested [0, 1, USUAL, 1 << 30];
        /// A read has one hop free for this many bytes, which the grammar would take as long to give.
        bytes_per_free_hop: u64 = 256, tested [1, USUAL];
        /// Neighbouring leaves of the grammar become one if they have no more bytes than this.
        merged_leaf_bytes: u64 = 256, tested [0, 3, USUAL];
    }

    /// For the search for patterns.
    locate: LocateTuning {
        /// The longest seed, from 1 to 16 bytes.
        seed_bytes: usize = 16, tested [1, 3, 7, USUAL];
        /// The fewest needles with one seed that are tested as a crowd.
        least_crowd: usize = 4, tested [1, 2, USUAL];
        /// The letters of a crowd's needles that its test is built for in the time of one comparison.
        crowd_letters_per_comparison: usize = 2, tested [USUAL, 1 << 30, 1 << 30];
        /// The text that a thread scans at a time.
        task_bytes: u64 = 1 << 16, tested [20, 300, USUAL];
        /// The text that all threads scan before their hits are taken.
        window_bytes: u64 = 1 << 22, tested [100, USUAL, USUAL];
        /// The most hits that are put in order at a time, as a rule.
        piece_hits: usize = 1 << 18, tested [5, 200, USUAL];
        /// Files are scanned plainly if their bytes, times this factor, are fewer than the bytes between the long copies.
        plain_scan_price: u64 = 4, tested [1, USUAL, u64::MAX, u64::MAX];
    }
}

impl Tuning {
    /// Returns the usual thresholds. With `no_fingerprints`, every comparison is direct.
    pub fn new(no_fingerprints: bool) -> Self {
        let mut tuning = Tuning::default();
        if no_fingerprints {
            tuning.lce.lce_budget = usize::MAX;
        }
        tuning
    }
}
