//! Building the grammar, one run of the parse after another.

use std::ops::Range;

use super::tree::{Grammar, Id, Node, cut};
use crate::access::allowance::{Allowance, TooLarge};
use crate::access::sources::{CopyRun, Sources};
use crate::support::control;
use crate::support::meter::Reporter;

const RUNS_PER_REPORT: u64 = 1 << 14;

impl Grammar {
    /// Neighbouring leaves of up to `merged_bytes` together become one, which speeds up reading.
    pub fn new(sources: &Sources, merged_bytes: u64, report: Reporter) -> Result<Self, TooLarge> {
        let grammar = Grammar::default();
        let mut builder = GrammarBuilder {
            grammar,
            flat: sources.flat(),
            merged_bytes,
            allowance: sources.allowance(),
        };
        for (done, run) in (1_u64..).zip(sources.runs()) {
            builder.append(run)?;
            if done.is_multiple_of(RUNS_PER_REPORT) {
                control::checkpoint();
                report(done, sources.runs().len() as u64);
            }
        }
        Ok(builder.grammar)
    }
}

/// A [`Grammar`] under construction, with the memory that it may still take.
struct GrammarBuilder<'a> {
    grammar: Grammar,
    flat: &'a [u8],
    merged_bytes: u64,
    allowance: Allowance,
}

impl GrammarBuilder<'_> {
    fn append(&mut self, CopyRun { start, source, length, flat }: CopyRun) -> Result<(), TooLarge> {
        let mut forest = std::mem::take(&mut self.grammar.forest);
        let mut parts = self.parts(&forest, source..start.min(source + length))?;
        if length > start - source {
            // The copy overlaps itself, so it is a prefix of its period doubled often enough.
            let mut tree = parts[0];
            for &part in &parts[1..] {
                tree = self.join(tree, part)?;
            }
            while self.grammar.node(tree).len < length {
                tree = self.join(tree, tree)?;
            }
            parts = self.parts(&[tree], 0..length)?;
        }
        if !flat.is_empty() {
            parts.push(self.add(Node { len: flat.len() as u64, link: flat.start as u64 }, 0)?);
        }
        parts.into_iter().try_for_each(|part| self.plant(&mut forest, part))?;
        self.grammar.forest = forest;
        Ok(())
    }

    /// Returns trees whose texts together are `range` of the text of `trees`.
    fn parts(&mut self, trees: &[Id], range: Range<u64>) -> Result<Vec<Id>, TooLarge> {
        let mut covering = Vec::new();
        self.grammar.cover(trees, range, &mut |id, inside| covering.push((id, inside)));
        let part = |(id, inside): (Id, Range<u64>)| match self.grammar.node(id) {
            node if inside == (0..node.len) => Ok(id),
            leaf => self.add(cut(leaf, inside), 0),
        };
        covering.into_iter().map(part).collect()
    }

    /// Appends a tree to a forest, joining it with those that are no higher. A join costs the
    /// difference of the heights, so those are first joined among themselves.
    fn plant(&mut self, forest: &mut Vec<Id>, mut tree: Id) -> Result<(), TooLarge> {
        while let Some(mut lower) = self.pop_up_to(forest, tree) {
            while let Some(before) = self.pop_up_to(forest, tree) {
                lower = self.join(before, lower)?;
            }
            tree = self.join(lower, tree)?;
        }
        forest.push(tree);
        Ok(())
    }

    fn pop_up_to(&self, forest: &mut Vec<Id>, tree: Id) -> Option<Id> {
        forest.pop_if(|last| self.grammar.height(*last) <= self.grammar.height(tree))
    }

    fn add(&mut self, node: Node, height: u8) -> Result<Id, TooLarge> {
        let Grammar { nodes, heights, .. } = &mut self.grammar;
        let id = Id::try_from(nodes.len()).map_err(|_| TooLarge)?;
        self.allowance.reserve(nodes, 1)?;
        self.allowance.reserve(heights, 1)?;
        nodes.push(node);
        heights.push(height);
        Ok(id)
    }

    fn pair(&mut self, left: Id, right: Id) -> Result<Id, TooLarge> {
        let len = self.grammar.node(left).len + self.grammar.node(right).len;
        let height = 1 + self.grammar.height(left).max(self.grammar.height(right));
        self.add(Node { len, link: u64::from(left) << 32 | u64::from(right) }, height)
    }

    /// Returns the balanced tree of the text of `left` followed by that of `right`.
    fn join(&mut self, left: Id, right: Id) -> Result<Id, TooLarge> {
        let nodes = [left, right].map(|id| self.grammar.node(id));
        match [left, right].map(|id| self.grammar.height(id)) {
            [0, 0] if nodes[0].len + nodes[1].len <= self.merged_bytes => self.merge(nodes),
            [ours, theirs] if ours > theirs + 1 => {
                let [outer, inner] = nodes[0].children();
                let joined = self.join(inner, right)?;
                self.balance::<false>(outer, joined)
            }
            [ours, theirs] if theirs > ours + 1 => {
                let [inner, outer] = nodes[1].children();
                let joined = self.join(left, inner)?;
                self.balance::<true>(outer, joined)
            }
            _ => self.pair(left, right),
        }
    }

    /// Pairs the tree `low` with the tree `high`, which may be higher by two. `high` comes second unless `MIRRORED`.
    fn balance<const MIRRORED: bool>(&mut self, low: Id, high: Id) -> Result<Id, TooLarge> {
        let turned = |[a, b]: [Id; 2]| if MIRRORED { [b, a] } else { [a, b] };
        let pair = |builder: &mut Self, ids| {
            let [left, right] = turned(ids);
            builder.pair(left, right)
        };
        if self.grammar.height(high) <= self.grammar.height(low) + 1 {
            return pair(self, [low, high]);
        }
        let [near, far] = turned(self.grammar.node(high).children());
        if self.grammar.height(near) <= self.grammar.height(far) {
            let first = pair(self, [low, near])?;
            return pair(self, [first, far]);
        }
        let [nearer, farther] = turned(self.grammar.node(near).children());
        let halves = [pair(self, [low, nearer])?, pair(self, [farther, far])?];
        pair(self, halves)
    }

    fn merge(&mut self, leaves: [Node; 2]) -> Result<Id, TooLarge> {
        let len = leaves[0].len + leaves[1].len;
        let merged = &mut self.grammar.merged;
        self.allowance.reserve(merged, len as usize)?;
        let link = (self.flat.len() + merged.len()) as u64;
        for leaf in leaves {
            let len = leaf.len as usize;
            match (leaf.link as usize).checked_sub(self.flat.len()) {
                None => merged.extend_from_slice(&self.flat[leaf.link as usize..][..len]),
                Some(offset) => merged.extend_from_within(offset..offset + len),
            }
        }
        self.add(Node { len, link }, 0)
    }
}
