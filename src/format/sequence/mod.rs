//! The formats of biological sequences.

pub mod fasta;
pub mod tokenizer;
