use super::History;
use crate::oracle::{self, Case, for_seeds};
use crate::phrase::PhraseKind;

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

#[test]
fn any_valid_parse_reads_as_its_plain_text() {
    for_seeds(3000, |rng| {
        let program: Vec<u8> = (0..rng.usize(..240)).map(|_| rng.u8(..)).collect();
        oracle::Lz77Case::new(&program, rng).check(rng);
    });
}
