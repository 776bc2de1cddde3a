//! The haplotypes of a panel of variants, as phrases and a catalogue. No haplotype is ever spelled out.
//!
//! The panel is read site by site, and turned into one list of edits for each haplotype. That takes about
//! a byte for each allele that is carried, and 80 for each site.

mod bridge;
mod calls;
mod choices;
mod collector;
mod contigs;
mod edit;
mod genome;
mod haplotype;
mod panel;
mod population;
mod present;
mod samples;

pub use calls::Calls;
pub use panel::{Panel, PanelReader};
