//! A balanced grammar of the text of an LZ77 parse, after Rytter, "Application of Lempel-Ziv
//! factorization to the approximation of grammar-based compression" (2003).
//!
//! It is an AVL tree whose subtrees are shared, and whose leaves are stretches of flat bytes. A copy
//! is O(log n) subtrees of the text before it, so it adds O(log n) nodes of 17 bytes. No path is longer
//! than 87 nodes, whatever the parse, which also bounds every recursion here.

mod build;
mod tree;

pub use tree::Grammar;
