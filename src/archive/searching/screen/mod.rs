//! The loci at which genes stand in an archive, also where they are not identical.
//!
//! | step | file | what it does |
//! | --- | --- | --- |
//! | 1 | `genes.rs` | checks the genes |
//! | 2 | `windows.rs` | finds *anchors*: short windows of the text that resemble one of a gene. They are carried through the copies as any occurrence is |
//! | 3 | `regions.rs` | groups the anchors of a record into *regions*, each of which may have a gene |
//! | 4 | `candidates.rs` | ranks the genes of one region by their best stretches without gaps |
//! | 5 | `alignment.rs` | aligns one of them, within a band |
//! | 6 | `loci.rs` | chooses what to align, and the best gene of each locus |
//!
//! Most copies of a region are equal, so steps 4 to 6 run once for each distinct one. `screener.rs` has the public type.

mod alignment;
mod candidates;
mod genes;
mod loci;
mod regions;
mod screener;
#[cfg(test)]
mod tests;
mod windows;

pub use screener::{GeneHit, Screener};
