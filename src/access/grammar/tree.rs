//! The nodes of the grammar, and what is read from them.

use std::ops::Range;

use crate::access::sources::Sources;
use crate::engine::text::{CHECKSUM_BASE, StretchHashes};
use crate::support::control;

pub type Id = u32;

/// A node of the grammar: a leaf with some bytes, or a pair of earlier nodes.
#[derive(Clone, Copy)]
pub struct Node {
    pub len: u64,
    /// A leaf's offset among the flat bytes and then the merged ones, or the two children.
    pub link: u64,
}

impl Node {
    pub fn children(self) -> [Id; 2] {
        [(self.link >> 32) as Id, self.link as Id]
    }
}

/// A balanced grammar whose trees spell out the text of an LZ77 parse.
#[derive(Default)]
pub struct Grammar {
    /// Children come before their parents.
    pub(super) nodes: Vec<Node>,
    pub(super) heights: Vec<u8>,
    /// The bytes of leaves that have been made of two short ones.
    pub(super) merged: Vec<u8>,
    /// Trees of falling height, which together are the text.
    pub(super) forest: Vec<Id>,
}

impl Grammar {
    /// The bytes that the grammar takes.
    pub fn memory(&self) -> u64 {
        (self.nodes.capacity() * size_of::<Node>()
            + self.heights.capacity()
            + self.merged.capacity()) as u64
    }

    #[inline]
    pub(super) fn node(&self, id: Id) -> Node {
        self.nodes[id as usize]
    }

    #[inline]
    pub(super) fn height(&self, id: Id) -> u8 {
        self.heights[id as usize]
    }

    #[inline]
    fn leaf_bytes<'a>(&'a self, flat: &'a [u8], leaf: Node) -> &'a [u8] {
        let offset = leaf.link as usize;
        let rest = offset
            .checked_sub(flat.len())
            .map_or_else(|| &flat[offset..], |offset| &self.merged[offset..]);
        &rest[..leaf.len as usize]
    }

    /// Hands `take`, in order, the largest subtrees within `range` of the text of `trees`, and the leaves that the range cuts.
    /// Each comes with the part of its text that is inside the range.
    pub(super) fn cover(
        &self,
        trees: &[Id],
        mut range: Range<u64>,
        take: &mut impl FnMut(Id, Range<u64>),
    ) {
        for &id in trees {
            let node = self.node(id);
            let inside = range.start..range.end.min(node.len);
            if inside == (0..node.len) || !inside.is_empty() && self.height(id) == 0 {
                take(id, inside);
            } else if !inside.is_empty() {
                self.cover(&node.children(), inside, take);
            }
            range = range.start.saturating_sub(node.len)..range.end.saturating_sub(node.len);
        }
    }

    /// The leaves of a range of the text, cut to fit it.
    fn leaves(&self, range: Range<u64>) -> impl Iterator<Item = Node> {
        let mut parts = Vec::new();
        self.cover(&self.forest, range, &mut |id, inside| parts.push((id, inside)));
        let mut pending = Vec::new();
        let mut parts = parts.into_iter();
        std::iter::from_fn(move || {
            let mut id = match pending.pop() {
                Some(id) => id,
                None => match parts.next()? {
                    (id, inside) if self.height(id) == 0 => {
                        return Some(cut(self.node(id), inside));
                    }
                    (id, _) => id,
                },
            };
            while self.height(id) > 0 {
                let [left, right] = self.node(id).children();
                pending.push(right);
                id = left;
            }
            Some(self.node(id))
        })
    }

    /// Fills `bytes` from `position` on, within the text. It takes O(log n) time beside the copying.
    pub fn read(&self, sources: &Sources, position: u64, bytes: &mut [u8]) {
        let mut done = 0;
        for leaf in self.leaves(position..position + bytes.len() as u64) {
            let part = self.leaf_bytes(sources.flat(), leaf);
            bytes[done..][..part.len()].copy_from_slice(part);
            done += part.len();
        }
    }

    /// The text checksum of the LZ77 format.
    pub fn checksum(&self, sources: &Sources) -> u64 {
        const NODES_PER_CHECK: usize = 1 << 16;
        let flat = sources.flat();
        let of_flat = StretchHashes::new(flat, CHECKSUM_BASE);
        let of_merged = StretchHashes::new(&self.merged, CHECKSUM_BASE);
        let of_leaf = |Node { len, link }| match (link as usize).checked_sub(flat.len()) {
            None => of_flat.hash(flat, link as usize, len as usize),
            Some(offset) => of_merged.hash(&self.merged, offset, len as usize),
        };
        let of_pair = |left, right, Node { len, .. }| of_flat.polynomial.join(left, right, len);
        let mut hashes: Vec<u64> = Vec::with_capacity(self.nodes.len());
        for (&node, &height) in self.nodes.iter().zip(&self.heights) {
            if hashes.len().is_multiple_of(NODES_PER_CHECK) {
                control::checkpoint();
            }
            let [left, right] = node.children();
            hashes.push(match height {
                0 => of_leaf(node),
                _ => of_pair(hashes[left as usize], hashes[right as usize], self.node(right)),
            });
        }
        self.forest.iter().fold(0, |hash, &id| of_pair(hash, hashes[id as usize], self.node(id)))
    }
}

pub fn cut(leaf: Node, inside: Range<u64>) -> Node {
    Node { len: inside.end - inside.start, link: leaf.link + inside.start }
}

#[cfg(any(test, fuzzing))]
impl Grammar {
    pub fn is_balanced(&self) -> bool {
        let heights = |node: &Node| node.children().map(|child| self.height(child));
        let mut inner = self.nodes.iter().zip(&self.heights).filter(|(_, height)| **height > 0);
        inner.all(|(node, _)| heights(node)[0].abs_diff(heights(node)[1]) <= 1)
    }
}
