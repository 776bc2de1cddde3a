//! `verify` accepts the same text however it is cut, and names the first phrase of another.

use rlz2lz77::{Cause, PhraseKind, Verifier, verify};

use crate::*;

#[test]
fn the_first_wrong_phrase_is_named() {
    let text = [dna(50, 1), dna(50, 1), vec![b'N'; 20], dna(30, 1)].concat();
    let rlz = encode(&text, 50);
    for kind in [PhraseKind::Triples, PhraseKind::Pairs] {
        let run = |format| {
            output(|out| Converter::new().phrases(kind).format(format).run(&rlz[..], out)).unwrap()
        };
        let (lz77, table) =
            (run(Lz77Format::Native), String::from_utf8(run(Lz77Format::Tsv)).unwrap());
        // The number of the phrase that covers each position, and of the one that would come next.
        let mut numbers = Vec::new();
        for (number, line) in (1..).zip(table.lines()) {
            let fields: Vec<usize> = line.split('\t').map(|field| field.parse().unwrap()).collect();
            numbers.extend(vec![
                number;
                if kind == PhraseKind::Triples {
                    fields[0] + 1
                } else {
                    fields[1].max(1)
                }
            ]);
        }
        numbers.push(table.lines().count() as u64 + 1);

        assert_eq!(verify(&lz77[..], &encode(&text, 7)[..]).unwrap().text_bytes, 150);
        for at in 0..=text.len() {
            let changed = [&text[..at], b"x", text.get(at + 1..).unwrap_or_default()].concat();
            for other in [&changed[..], &text[..at]].into_iter().filter(|&other| other != text) {
                let error = verify(&lz77[..], &encode(other, at / 2)[..]).unwrap_err();
                let expected = (numbers[at], at as u64);
                assert!(
                    matches!(*error.cause(), Cause::Mismatch { phrase, position, .. } if (phrase, position) == expected),
                    "{at}: {error}"
                );
            }
        }
        assert_fails(verify(&with_number(&lz77, b'H', 3, 1)[..], &rlz[..]), &["bad checksum"]);
        assert_fails(verify(&rlz[..], &lz77[..]), &["is a native RLZ stream"]);
    }
}

#[test]
fn the_first_difference_between_the_files_of_one_text_is_named() {
    let archive = pack(&[("a", b">r\nACGT\n"), ("b", b">s x\nGG\n>t\nTT\n")]);
    for (name, second, words) in [
        ("c", &b">s x\nGG\n>t\nTT\n"[..], "'b' where the other has 'c'"),
        ("b", b">s y\nGG\n>t\nTT\n", "'>s x' here, and '>s y'"),
        ("b", b">s x\nGG\n>t\nTt\n", "'b' differs in the case of 't'"),
        ("b", b">s x\nG\nG\n>t\nTT\n", "the lines of 's'"),
        ("b", b"\n>s x\nGG\n>t\nTT\n", "before its first header"),
        ("b", b"GG\nTT\n", "whether it is FASTA"),
    ] {
        let other = pack(&[("a", b">r\nACGT\n"), (name, second)]);
        assert_fails(verify(&archive[..], &other[..]), &["the files differ", words]);
        Verifier::new().quick(true).compare(&archive[..], &other[..]).unwrap();
    }
    let split = |at| pack(&[("a", &b"xyz"[..at]), ("b", &b"xyz"[at..]), ("c", b"")]);
    assert_fails(verify(&split(1)[..], &split(2)[..]), &["'a' differs in which part"]);
    assert_fails(
        verify(&split(1)[..], &pack(&[("a", b"x"), ("b", b"yz")])[..]),
        &["only this archive has 'c'"],
    );
    verify(&archive[..], &encode(&decode(&archive[..]).unwrap(), 2)[..]).unwrap();
}

#[test]
fn a_large_file_is_summed_in_sections() {
    let genome = dna(100_000, 1);
    let fasta =
        [&b"; preamble\n"[..], &[b">r\n", &genome[..], b"\n"].concat().repeat(100)].concat();
    let archive =
        pack(&[("reference", &genome), ("fasta", &fasta), ("plain", &genome.repeat(100))]);
    Verifier::new().threads(3.try_into().unwrap()).run(&archive[..]).unwrap();
}
