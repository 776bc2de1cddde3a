//! What is asked of a panel.

use std::sync::Arc;

use crate::format::list::List;

/// The samples that are asked for, in their order.
#[derive(Clone, Debug)]
pub enum WantedSamples {
    Named(Vec<Vec<u8>>),
    /// Which column of a table has their names shows only beside the panel's own.
    Listed(Arc<List>),
}

/// The options with which a panel is read.
#[derive(Clone, Debug, Default)]
pub struct Choices {
    /// The samples in their order, unless all are wanted.
    pub samples: Option<WantedSamples>,
    /// The regions as they were typed. Without any, whole contigs are wanted.
    pub regions: Vec<Vec<u8>>,
    /// The letter for a call that is missing, unless the reference is to stay.
    pub missing: Option<u8>,
    /// Whether contigs without variants are wanted too.
    pub all_contigs: bool,
}
