//! One block of LZ77 phrases, in either of the two codes, and the writer's choice between them.

use super::count::MAX_PHRASES;
use super::tables::{self, Counts, StoredTables, Tables};
use super::{ans, model, rice};
use crate::format::frame;
use crate::phrase::{PhraseKind, Triple};

/// A block as it is stored. It is in the compact code if it has tables, and else in the Rice code.
#[derive(Clone, Copy)]
pub struct StoredBlock<'a> {
    pub payload: &'a [u8],
    pub tables: Option<&'a StoredTables>,
}

/// Tables are replaced once new ones would have saved this multiple of their own size.
const WORTH_OF_NEW_TABLES: i64 = 2;

/// Writes each block in the code that is shorter for it. It never waits for later blocks: it renews the tables when the
/// blocks since the last renewal would have been much shorter with tables of their own.
pub struct CompactEncoder {
    tables: Option<Tables>,
    /// The symbols since the last renewal, and the bytes that their blocks have taken beyond their plain bits.
    counts: Counts,
    spent: i64,
}

impl CompactEncoder {
    pub fn new() -> Self {
        CompactEncoder { tables: None, counts: Counts::new(), spent: 0 }
    }

    /// The tags and payloads of the frames for 1 to [`MAX_PHRASES`] phrases that start at a position of the text.
    pub fn encode(
        &mut self,
        (kind, position): (PhraseKind, u64),
        phrases: &[Triple],
    ) -> Vec<(u8, Vec<u8>)> {
        let (tokens, plain_bits) = model::split(kind, position, phrases);
        let by_tables = |tables| ans::encode(phrases.len(), &tokens, &plain_bits, tables);
        let mut shortest = (rice::TAG, rice::encode(kind, phrases));
        if let Some(payload) = self.tables.as_ref().map(by_tables)
            && payload.len() < shortest.1.len()
        {
            shortest = (ans::TAG, payload);
        }
        self.counts.add(&tokens);
        self.spent += shortest.1.len() as i64 - (ans::HEAD_BYTES + plain_bits.len()) as i64;

        let fresh = Tables::new(&self.counts);
        let (listed, missed) = (fresh.encode(), self.spent - fresh.bytes_for(&self.counts) as i64);
        let listed_bytes = (listed.len() + frame::OVERHEAD_BYTES) as i64;
        if missed <= listed_bytes * if self.tables.is_some() { WORTH_OF_NEW_TABLES } else { 1 } {
            return vec![shortest];
        }
        let payload = by_tables(&fresh);
        let pays_at_once = payload.len() as i64 + listed_bytes < shortest.1.len() as i64;
        // A block that is not full is the last, so no later one would gain.
        if phrases.len() < MAX_PHRASES && !pays_at_once {
            return vec![shortest];
        }
        *self = CompactEncoder { tables: Some(fresh), ..Self::new() };
        vec![(tables::TAG, listed), (ans::TAG, payload)]
    }
}
