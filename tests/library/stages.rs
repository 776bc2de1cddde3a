//! The pipeline with awkward readers and writers, and with a failure in each stage.

use std::io::{self, ErrorKind, Read};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use rlz2lz77::{Cause, Progress};

use crate::*;

/// A reader or a writer that is a function.
struct Calling<F>(F);

impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for Calling<F> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        (self.0)(into)
    }
}

impl<F: FnMut(&[u8]) -> io::Result<usize>> Write for Calling<F> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        (self.0)(bytes)
    }

    /// A flush is a write of nothing.
    fn flush(&mut self) -> io::Result<()> {
        (self.0)(&[]).map(drop)
    }
}

/// Moves one to three bytes at a time, and is interrupted as often as not.
fn trickle(seed: u64) -> impl FnMut(usize) -> io::Result<usize> {
    let mut rng = fastrand::Rng::with_seed(seed);
    move |len| {
        if rng.bool() { Err(ErrorKind::Interrupted.into()) } else { Ok(len.min(rng.usize(1..4))) }
    }
}

type Operation = fn(Input, &mut dyn Write, bool) -> Result<Summary, Error>;

/// Each operation that writes, with an input.
fn operations() -> [(Operation, Vec<u8>); 4] {
    let (fasta, rlz) = (fixture("genomes.fa"), encode(&dna(2000, 1), 500));
    [
        (|input, out, gzip| Encoder::new().fasta(true).gzip(gzip).run(input, out), fasta),
        (|input, out, gzip| Decoder::new().gzip(gzip).run(input, out), convert(&rlz[..]).unwrap()),
        (|input, out, gzip| Decoder::new().gzip(gzip).run(input, out), rlz.clone()),
        (|input, out, gzip| Converter::new().gzip(gzip).run(input, out), rlz),
    ]
}

/// It gives several blocks of phrases.
fn diverse() -> Vec<u8> {
    encode(&dna(600_000, 1), 100_000)
}

#[test]
fn short_and_interrupted_calls_change_nothing() {
    for (run, input) in operations() {
        for (input, gzip) in [(gzipped(&input), true), (input, false)] {
            let (mut rest, mut written) = (&input[..], Vec::new());
            let (mut reads, mut writes) = (trickle(1), trickle(2));
            let reader = Calling(|into: &mut [u8]| {
                reads(into.len()).and_then(|len| rest.read(&mut into[..len]))
            });
            let mut writer = Calling(|bytes: &[u8]| written.write(&bytes[..writes(bytes.len())?]));
            run(reader.into(), &mut writer, gzip).unwrap();
            assert_eq!(written, output(|out| run(input[..].into(), out, gzip)).unwrap());
        }
    }
}

#[test]
fn a_full_disk_is_an_error_up_to_the_last_byte_and_the_last_flush() {
    for (run, input) in operations() {
        for gzip in [false, true] {
            let whole = output(|out| run(input[..].into(), out, gzip)).unwrap().len();
            for room in [0, whole / 2, whole - 8, whole - 1, whole] {
                let mut left = room;
                let mut disk = Calling(|bytes: &[u8]| {
                    let len = Some(bytes.len().min(left))
                        .filter(|_| left > 0)
                        .ok_or(ErrorKind::StorageFull)?;
                    left -= len;
                    Ok(len)
                });
                let error = run(input[..].into(), &mut disk, gzip).unwrap_err();
                assert!(
                    matches!(error.cause(), Cause::Write(error) if error.kind() == ErrorKind::StorageFull),
                    "{error}"
                );
            }
        }
    }
}

#[test]
fn a_read_error_is_the_error_that_is_seen_and_leaves_no_whole_output() {
    for (run, input) in operations() {
        for input in [gzipped(&input), input] {
            let failing = input[..]
                .chain(Calling(|_: &mut [u8]| Err(io::Error::other("the disk is on fire"))));
            let mut written = Vec::new();
            assert_fails(run(failing.into(), &mut written, true), &["cannot read", "on fire"]);
            assert!(
                io::copy(&mut flate2::read::GzDecoder::new(&written[..]), &mut io::sink()).is_err()
            );
        }
    }
}

#[test]
fn a_panic_in_any_stage_is_an_error_and_leaves_no_whole_output() {
    let rlz = diverse();
    type Moment = fn(Progress) -> bool;
    let stages: [(&str, Moment); 4] = [
        ("decode", |progress| matches!(progress, Progress::Reading { .. })),
        ("index", |progress| matches!(progress, Progress::Indexing(_))),
        ("parse", |progress| matches!(progress, Progress::Parsing { done: 1.., .. })),
        ("parse", |progress| matches!(progress, Progress::Parsing { done: 600_000, .. })),
    ];
    for (stage, panics) in stages {
        let (progress, mut written) =
            (|progress| assert!(!panics(progress), "on purpose"), Vec::new());
        assert_fails(
            Converter::new().progress(&progress).run(&rlz[..], &mut written),
            &[stage, "panicked"],
        );
        assert!(decode(&written[..]).is_err());
    }
    let reader = rlz[..1000].chain(Calling(|_: &mut [u8]| panic!("on purpose")));
    assert_fails(convert(reader), &["read stage panicked"]);
    let writer = Calling(|_: &[u8]| panic!("on purpose"));
    assert_fails(Converter::new().run(&rlz[..], writer), &["write stage panicked"]);
}

#[test]
fn bad_data_ends_the_run_while_the_input_is_silent() {
    let silence = Calling(|_: &mut [u8]| {
        std::thread::sleep(Duration::from_millis(1));
        Err(ErrorKind::Interrupted.into())
    });
    assert_fails(convert(b">a FASTA header\n".chain(silence)), &["FASTA"]);
}

#[test]
fn a_stalled_reader_holds_the_parser_at_one_block() {
    const BLOCK: usize = 4096;
    let (rlz, blocks_sent) = (diverse(), AtomicU64::new(0));
    let progress = |progress| {
        blocks_sent.fetch_add(
            matches!(progress, Progress::Parsing { done: 1.., .. }).into(),
            Ordering::SeqCst,
        );
    };
    let mut blocks_written = 0;
    let writer = Calling(|bytes: &[u8]| {
        if !bytes.is_empty() {
            blocks_written += 1;
            std::thread::sleep(Duration::from_millis(20));
            assert!(blocks_sent.load(Ordering::SeqCst) <= blocks_written);
            assert!(bytes.iter().filter(|&&byte| byte == b'\n').count() <= BLOCK);
        }
        Ok(bytes.len())
    });
    let summary =
        Converter::new().format(Lz77Format::Tsv).progress(&progress).run(&rlz[..], writer).unwrap();
    assert_eq!(blocks_written, summary.lz77_phrases.unwrap().div_ceil(BLOCK as u64));
    assert!(blocks_written > 10);
}

#[test]
fn a_population_is_indexed_by_what_is_new_in_it_and_says_how_far_that_is() {
    let reference = dna(3000, 1);
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut haplotype = |_| {
        (0..500)
            .map(|_| format!("{} {}\n", rng.usize(..2900), rng.usize(1..100)))
            .collect::<String>()
    };
    let haplotypes = [(); 4].map(&mut haplotype);
    let parse: String = (0..2500).map(|_| &*haplotypes[rng.usize(..4)]).collect();
    let steps = std::sync::Mutex::new(Vec::new());
    let progress = |progress| {
        if let Progress::Building { done, work, points, .. } = progress {
            steps.lock().unwrap().push((100 * done / work, points));
        }
    };
    let input = || headerless(RlzFormat::Ascii, parse.as_bytes(), &reference);
    let lz77 = output(|out| Converter::new().progress(&progress).run(input(), out)).unwrap();
    rlz2lz77::verify(&lz77[..], input()).unwrap();
    let steps = steps.into_inner().unwrap();
    assert!(steps.len() > 10 && steps.is_sorted(), "{steps:?}");
    assert!(matches!(steps.last(), Some((99.., ..100_000))), "{steps:?}");
}
