//! The paper: from an RLZ parse to the exact LZ77 parse, without expanding the text.
//!
//! The engine knows nothing of files or formats. Its folders follow the steps of the method, and each
//! depends only on those above it:
//!
//! | folder | in the paper | what it holds |
//! | --- | --- | --- |
//! | [`reference`] | the reference R | its bytes and its suffix array, which finds the matches inside R |
//! | [`text`] | random access and Karp–Rabin hashes | the text as phrases, with longest common extensions |
//! | [`rlz`] | the RLZ parse | greedy parsing, and the repair of a parse that is not greedy |
//! | [`index`] | the two boundary orders and the grid | those, their range minima, the tables that spare queries, and the policy for building them |
//! | [`lz77`] | the loop over splits, and the phrases | the longest previous match, and the loop that writes the parse |
//!
//! The method rests on one observation. The leftmost occurrence of any string either lies in R or crosses a
//! boundary between two RLZ phrases, since all else is a copy of R. So the longest previous match at a
//! position is found by one search in R and, for each way to split the match at a boundary, one query in a
//! grid of the boundaries.
//!
//! Start with `lz77/stepper.rs`, which makes one phrase, and follow its calls down. `docs/algorithm.md` has a worked
//! example and explains the words of the method, and `docs/proofs.md` has the proofs and the bounds. The code has these words too:
//!
//! | word | meaning |
//! | --- | --- |
//! | anchor | In a sorted list of strings, the one that shares the longest prefix with a pattern. |
//! | candidate, hit | A place where a table says that the pattern may occur. A hit comes from the context table. |
//! | cursor | A position together with the phrase that holds it, so that reading there needs no search. |
//! | echo | A kept boundary for which one in an earlier block can stand. |
//! | excerpt | A pattern whose first bytes have been copied out, for many long comparisons. |
//! | extended phrase | An RLZ phrase with the byte after it. In a greedy parse, none occurs in R. |
//! | family | The runs whose units are rotations of each other. |
//! | guess | The phrases that a worker finds from the start of a *section* of the text, which may not be a true start. |
//! | head | The first 32 bytes of a pattern, which are kept at hand. |
//! | key | A number or a string that stands for a longer one when things are sorted or looked up. |
//! | left context | The text before a point that decides its column. |
//! | level | One set of points with a grid: the kept boundaries, the cuts, or the ends of runs. |
//! | locus | A prefix of the pattern, with the range of R's suffixes that start with it. |
//! | needle | Any string that is looked up in R's suffix array. |
//! | overlap | The length that two neighbours in a sorted list share: an entry of an LCP array. |
//! | phase | The byte of its unit at which a run starts. |
//! | piece | A distinct phrase as it is stored: an offset and a length. |
//! | price | What a part of the index is expected to take to build. |
//! | probe | One look-up in the context table. |
//! | rare byte | A byte that shares its packed symbol with a more frequent one. |
//! | reach | Of the context table: the deepest split that it tries all at once. |
//! | repair | Making an RLZ parse greedy. |
//! | rival | The hit that has matched furthest so far. |
//! | step | The distance between the contexts of one boundary: 4 bytes for DNA. |
//! | twins | Entries of the context table that have the same context. |
//! | word | Of a drop, as in the manual. Elsewhere, an integer of the index, of 32 or 64 bits. |

pub mod index;
pub mod lz77;
pub mod reference;
pub mod rlz;
pub mod text;
