use super::*;
use crate::error::Result;
use crate::oracle::{self, Case, for_seeds};
use crate::phrase::PhraseKind;

impl Store for Vec<u8> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.extend_from_slice(bytes);
        Ok(())
    }

    fn read_at(&mut self, position: u64, bytes: &mut [u8]) -> Result<()> {
        bytes.copy_from_slice(&self[position as usize..][..bytes.len()]);
        Ok(())
    }
}

#[test]
fn decoding_gives_the_text_with_any_memory() {
    for_seeds(1500, |rng| {
        let (text, kind) = (
            Case::random(400, false, rng).text,
            [PhraseKind::Triples, PhraseKind::Pairs][rng.usize(..2)],
        );
        let mut history = History::new(Vec::new(), rng.usize(..600), 1 << rng.usize(..10));
        oracle::lz77(&text, kind)
            .into_iter()
            .for_each(|phrase| history.push(kind, phrase).unwrap());
        assert_eq!(history.finish().unwrap(), text);
    });
}
