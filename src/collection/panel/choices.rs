//! What is asked of a panel.

#[derive(Clone, Debug, Default)]
pub struct Choices {
    /// The samples in their order, unless all are wanted.
    pub samples: Option<Vec<Vec<u8>>>,
    /// As they were typed. Without any, whole contigs are wanted.
    pub regions: Vec<Vec<u8>>,
    /// The letter for a call that is missing, unless the reference is to stay.
    pub missing: Option<u8>,
    /// Whether contigs without variants are wanted too.
    pub all_contigs: bool,
}
