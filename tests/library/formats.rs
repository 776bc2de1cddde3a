//! Every format, against fixtures that another program wrote.

use rlz2lz77::{Cause, PhraseKind};

use crate::*;

fn sample(name: &str) -> Vec<u8> {
    fixture(&format!("formats/{name}"))
}

const RLZTOOLS: [(RlzFormat, &str); 4] = [
    (RlzFormat::Pairs32, "text.32x2"),
    (RlzFormat::Pairs64, "text.64x2"),
    (RlzFormat::Vbyte, "text.vbyte"),
    (RlzFormat::Ascii, "text.ascii"),
];

#[test]
fn every_rlz_format_converts_and_decodes() {
    let reference = sample("reference.txt");
    let others = [
        (RlzFormat::Kuruppu, "text.binary.fac"),
        (RlzFormat::Kuruppu, "text.text.fac"),
        (RlzFormat::Varki, "plain.varki"),
        (RlzFormat::Varki, "plain.wide.varki"),
        (RlzFormat::VarkiBits, "plain.varki-bits"),
    ];
    for (format, name) in RLZTOOLS.into_iter().chain(others) {
        let (parse, stem) = (sample(name), name.split('.').next().unwrap());
        let expected = sample(&format!("{stem}.triples.tsv"));
        assert_eq!(tsv(headerless(format, &parse, &reference)).unwrap(), expected, "{name}");
        assert_eq!(
            tsv(headerless(format, &gzipped(&parse), &gzipped(&reference))).unwrap(),
            expected,
            "{name}"
        );

        let text = sample(&format!("{stem}.txt"));
        let twice = headerless(format, &parse, &reference).then("again", &parse[..]);
        assert_eq!(decode(twice).unwrap(), [&reference[..], &text, &text].concat(), "{name}");
        assert_fails(
            tsv(headerless(format, &parse, &reference[..140])),
            &["parse: ", "CheckFormat"],
        );
    }
}

#[test]
fn the_encoder_writes_the_rlztools_formats() {
    let (reference, text) = (sample("reference.txt"), sample("text.txt"));
    for (format, name) in RLZTOOLS {
        let input =
            Input::new("a", &text[..100]).then("b", &text[100..]).reference("r", &reference[..]);
        assert_eq!(
            output(|out| Encoder::new().format(format).run(input, out)).unwrap(),
            sample(name)
        );
    }
}

#[test]
fn every_lz77_format_is_written() {
    let text = [sample("reference.txt"), sample("text.txt")].concat();
    let rlz = encode(&text, 300);
    let run = |converter: Converter| output(|out| converter.run(&rlz[..], out));
    let pairs = || Converter::new().phrases(PhraseKind::Pairs);
    assert_eq!(run(pairs().format(Lz77Format::Tsv)).unwrap(), sample("text.pairs.tsv"));
    assert_eq!(decode(&run(pairs()).unwrap()[..]).unwrap(), text);
    for (format, name) in [
        (Lz77Format::Pairs64, "64x2"),
        (Lz77Format::Pairs40, "40x2"),
        (Lz77Format::Dynamic, "dynamic"),
    ] {
        assert_eq!(
            run(Converter::new().format(format)).unwrap(),
            sample(&format!("text.lz77.{name}"))
        );
    }
    assert!(matches!(
        run(pairs().format(Lz77Format::Dynamic)).unwrap_err().cause(),
        Cause::Usage(_)
    ));
}

#[test]
fn texts_of_any_bytes_go_there_and_back() {
    let mut rng = fastrand::Rng::with_seed(7);
    for len in [0, 1, 2, 100, 70_000] {
        let text: Vec<u8> = (0..len).map(|_| rng.u8(..) >> rng.u8(..8)).collect();
        for cut in [0, len / 3, len] {
            let rlz = encode(&text, cut);
            for stream in [convert(&rlz[..]).unwrap(), rlz] {
                assert_eq!(decode(&stream[..]).unwrap(), text);
                let (start, end) =
                    (rng.usize(..=(len - cut) / 2), rng.usize((len - cut) / 2..=len - cut));
                let decoder =
                    Decoder::new().skip_reference(true).range(start as u64..end as u64).memory(10);
                assert_eq!(
                    output(|out| decoder.run(&stream[..], out)).unwrap(),
                    text[cut..][start..end]
                );
                let beyond = Decoder::new().range(..=len as u64);
                assert_fails(output(|out| beyond.run(&stream[..], out)), &["the text has only"]);
            }
        }
    }
}

#[test]
fn a_text_larger_than_memory_is_decoded_through_a_file() {
    let part = dna(400_000, 1);
    let text = [&dna(1000, 2)[..], &part, &part[1000..], &part[5000..]].concat();
    let lz77 = convert(&encode(&text, 401_000)[..]).unwrap();
    let decoder = Decoder::new().memory(50_000);
    assert_eq!(output(|out| decoder.run(&lz77[..], out)).unwrap(), text);
    let file = tempfile::NamedTempFile::new().unwrap();
    decoder.run_to_file(&lz77[..], file.as_file()).unwrap();
    assert_eq!(std::fs::read(file.path()).unwrap(), text);
}

#[test]
fn native_streams_join_only_over_one_reference() {
    let (first, second, other) =
        (encode(b"abaabaab", 5), encode(b"abaabx", 5), encode(b"bbbbbx", 5));
    assert_eq!(
        decode(Input::new("first", &first[..]).then("second", &second[..])).unwrap(),
        b"abaabaabx"
    );
    assert_fails(
        decode(Input::new("first", &first[..]).then("other", &other[..])),
        &["other: ", "differs"],
    );
}

#[test]
fn another_kind_of_input_is_named_and_never_guessed() {
    let lz77 = convert(&fixture("example.rlz")[..]).unwrap();
    let inputs: [(&[u8], [&str; 2]); 7] = [
        (&fixture("genomes.fa"), ["FASTA", "Encode { fasta: true"]),
        (b"\x28\xb5\x2f\xfd\x04\x58", ["zstd", "byte "]),
        (b"\xfd7zXZ\0\0\x04", ["xz", "byte "]),
        (&sample("text.64x2"), ["raw pairs", "NameFormat"]),
        (&sample("text.ascii"), ["decimal", "NameFormat(\"ascii"]),
        (&sample("text.txt"), ["plain text", "Encode"]),
        (b"", ["empty", "byte 0"]),
    ];
    inputs.into_iter().for_each(|(input, words)| assert_fails(convert(input), &words));

    let reference = sample("reference.txt");
    assert_fails(convert(headerless(RlzFormat::Vbyte, &lz77, &reference)), &["LZ77 stream"]);
    assert_fails(
        convert(headerless(RlzFormat::Pairs64, &sample("text.32x2"), &reference)),
        &["CheckFormat(Some(\"32x2"],
    );
    assert_fails(
        convert(headerless(RlzFormat::Varki, &sample("plain.varki-bits"), &reference)),
        &["CheckFormat(Some(\"varki-bits"],
    );
    assert_fails(
        convert(headerless(RlzFormat::Kuruppu, b"\x60\x40", &reference)),
        &["short-factor"],
    );
    assert_fails(convert(headerless(RlzFormat::Kuruppu, b"\x50\x40", &reference)), &["LISS"]);
}

#[test]
fn info_counts_the_phrases_by_length() {
    let rlz = fixture("example.rlz");
    let info = rlz2lz77::info(&rlz[..]).unwrap();
    assert_eq!((info.kind, info.summary.rlz_phrases, info.histogram), (None, Some(4), vec![1, 3]));
    let lz77 = convert(&rlz[..]).unwrap();
    let info = rlz2lz77::info(&gzipped(&lz77)[..]).unwrap();
    assert_eq!(
        (info.summary.reference_bytes, info.summary.text_bytes, info.stream_bytes),
        (5, 13, lz77.len() as u64)
    );
    assert_eq!((info.kind, info.histogram), (Some(PhraseKind::Triples), vec![3, 2, 1]));
}
