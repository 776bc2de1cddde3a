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
//! example and a glossary, and `docs/proofs.md` has the proofs and the bounds.

pub mod index;
pub mod lz77;
pub mod reference;
pub mod rlz;
pub mod text;
