//! What a long-running program needs: cancellation, progress, a memory bound, and reads beside a load.

use std::io::sink;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use rlz2lz77::{
    Advice, Cause, Control, Extractor, Listing, Locator, OwnedItem, OwnedRecord, Parser, Pattern,
    Phrase, PhraseReader, Progress, Selection, SendInput, Verifier,
};

use crate::*;

/// Two records of random bases with so many phrases that their archive is loaded only on demand.
fn genomes() -> Vec<u8> {
    [&b">one\n"[..], &dna(600_000, 1), b"\n>two\n", &dna(600_000, 2), b"\n"].concat()
}

type Call<'a> = &'a dyn Fn() -> Result<(), Error>;

/// Hands on a call of each operation, with its name.
fn for_operations(mut test: impl FnMut(&str, Call)) {
    let fasta =
        [&b">one\n"[..], &dna(20_000, 1).repeat(8), b"\n>two\n", &dna(9000, 2), b"\n"].concat();
    let (rlz, packed) = (encode(&fasta, 15_000), pack(&[("a.fa", &fasta), ("b.txt", b"text")]));
    let (zipped, archive) = (gzipped(&rlz), Archive::new(&packed[..]).unwrap());
    let phrases = (0..9000).map(|number| Phrase::Copy { source: number % 977, length: 30 });
    let calls: [(&str, Call); 14] = [
        ("convert", &|| convert(&rlz[..]).map(drop)),
        ("convert gzip", &|| convert(&zipped[..]).map(drop)),
        ("encode", &|| Encoder::new().reference_length(100).run(&fasta[..], sink()).map(drop)),
        ("decode", &|| decode(&packed[..]).map(drop)),
        ("pack", &|| Packer::new().run([("a.fa", &fasta[..])], sink()).map(drop)),
        ("append", &|| Packer::new().append(&packed[..], [("c.fa", &fasta[..])], sink()).map(drop)),
        ("repack", &|| {
            Packer::new()
                .repack(std::slice::from_ref(&archive), &Selection::new().drop(["a.fa"]), sink())
                .map(drop)
        }),
        ("info", &|| rlz2lz77::info(&rlz[..]).map(drop)),
        ("list", &|| Listing::new(&packed[..]).map(drop)),
        ("verify", &|| Verifier::new().run(&packed[..]).map(drop)),
        ("phrases", &|| PhraseReader::new(&packed[..])?.try_for_each(|phrase| phrase.map(drop))),
        ("extract", &|| Extractor::new().run(&archive.files().collect::<Vec<_>>(), sink())),
        ("locate", &|| Locator::new().run(&archive, &[Pattern::new("ACGTAC")], |_| Ok(()))),
        ("parse", &|| {
            Parser::new(dna(2000, 3), phrases.clone())?
                .triples()
                .try_for_each(|triple| triple.map(drop))
        }),
    ];
    calls.into_iter().for_each(|(name, call)| test(name, call));
}

/// A control that cancels at the question with this number, and the count of its questions.
fn cancelling_at(last: usize) -> (Control, Arc<AtomicUsize>) {
    let asked = Arc::new(AtomicUsize::new(0));
    let count = Arc::clone(&asked);
    (Control::new().cancel_if(move || count.fetch_add(1, SeqCst) >= last), asked)
}

#[test]
fn every_operation_can_be_cancelled_at_any_point() {
    for_operations(|name, call| {
        let (control, asked) = cancelling_at(usize::MAX);
        control.run(call).unwrap();
        let questions = asked.load(SeqCst);
        assert!(questions > 0, "{name}");
        for last in (0..questions).step_by(questions.div_ceil(25)) {
            let (control, asked) = cancelling_at(last);
            match control.run(call) {
                Err(error) => {
                    assert!(matches!(error.cause(), Cause::Cancelled), "{name}: {error}: {error}")
                }
                // Threads that wait ask more or less often, so the question may not have come.
                Ok(()) => {
                    assert!(asked.load(SeqCst) <= last, "{name} went on after question {last}")
                }
            }
        }
        call().unwrap();
    });
}

#[test]
fn an_outer_control_cancels_the_calls_of_an_inner_one() {
    for_operations(|name, call| {
        let inner = || Control::new().cancel_if(|| false).run(call);
        let error = cancelling_at(0).0.run(inner).expect_err(name);
        assert!(matches!(error.cause(), Cause::Cancelled), "{name}: {error}");
    });
}

/// An archive of twelve files, whose catalogue is large enough to be unpacked on several threads, or in part.
fn many_records() -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut file = |number| {
        let records = (0..4096).map(|record| format!(">r{record} {:x}\nGATTACA\n", rng.u64(..)));
        (format!("f{number}.fa"), std::io::Cursor::new(records.collect::<String>()))
    };
    output(|out| Packer::new().run((0..12).map(&mut file), out)).unwrap()
}

#[test]
fn opening_an_archive_keeps_to_the_count_of_threads() {
    let packed = many_records();
    for threads in [1, 3] {
        let (tell, heard) = mpsc::channel();
        let control =
            Control::new().cancel_if(move || tell.send(std::thread::current().id()).is_err());
        control.threads(threads.try_into().unwrap()).run(|| Archive::new(&packed[..])).unwrap();
        assert_eq!(heard.try_iter().collect::<std::collections::HashSet<_>>().len(), threads);
    }
}

#[test]
fn an_archive_that_was_opened_for_some_names_has_all_its_files() {
    let packed = many_records();
    let open = || Archive::for_names(&packed[..], &[b"r7@f1.fa"]).unwrap();
    let mut hits = 0;
    let count = |count: rlz2lz77::HitCount| {
        hits += count.hits;
        Ok(())
    };
    Locator::new().count(&open(), &[Pattern::new("GATTACA")], count).unwrap();
    assert_eq!((hits, open().records().len()), (12 * 4096, 12 * 4096));
    assert_eq!(open().record(b"r9@f11.fa").unwrap().letters(..).unwrap(), b"GATTACA");
    let repacked = output(|out| Packer::new().repack(&[open()], &Selection::new(), out)).unwrap();
    assert!(repacked == packed);
}

#[test]
fn every_operation_tells_of_its_progress() {
    for_operations(|name, call| {
        let (tell, heard) = mpsc::channel();
        Control::new().progress(move |progress| _ = tell.send(progress)).run(call).unwrap();
        assert!(heard.try_recv().is_ok(), "{name}");
    });
}

#[test]
fn an_archive_whose_load_was_cancelled_reads_on() {
    let (fasta, mut restored) = (genomes(), Vec::new());
    let archive = Archive::new(&pack(&[("a.fa", &fasta)])[..]).unwrap();
    let file = archive.file(b"a.fa").unwrap();
    let error = cancelling_at(6).0.run(|| file.write(sink())).unwrap_err();
    assert!(matches!(error.cause(), Cause::Cancelled));
    file.write(&mut restored).unwrap();
    assert!(restored == fasta);
}

#[test]
fn a_read_goes_on_while_another_thread_loads() {
    let archive = Archive::new(&pack(&[("a.fa", &genomes())])[..]).unwrap();
    let (file, record) = (archive.file(b"a.fa").unwrap(), archive.record(b"two").unwrap());
    let (file, record) = (OwnedItem::from(file), OwnedRecord::from(record));
    drop(archive);
    // The loader stands still in the middle until the read has been done.
    let ((halt, halted), (resume, resumed)) = (mpsc::channel(), mpsc::channel::<()>());
    let resumed = Mutex::new(resumed);
    let control = Control::new().progress(move |progress| {
        if matches!(progress, Progress::Loading { done: 3, .. }) && halt.send(()).is_ok() {
            let waited = resumed.lock().unwrap().recv_timeout(Duration::from_secs(60));
            assert_ne!(waited, Err(mpsc::RecvTimeoutError::Timeout));
        }
    });
    let loader = std::thread::spawn(move || control.run(|| file.item().write(sink())));
    halted.recv().unwrap();
    assert_eq!(
        record.record().letters(500_000..500_004).unwrap(),
        dna(600_000, 2)[500_000..500_004]
    );
    drop(resume);
    loader.join().unwrap().unwrap();
}

#[test]
fn past_the_memory_bound_only_short_reads_work() {
    let (packed, directory) = (pack(&[("a.fa", &genomes())]), tempfile::tempdir().unwrap());
    let path = directory.path().join("a.lz77");
    std::fs::write(&path, &packed).unwrap();
    let open = || Archive::new(SendInput::file("a.lz77", std::fs::File::open(&path).unwrap()));
    let within = |bytes| Control::new().memory(bytes);

    let archive = within(200_000).run(open).unwrap();
    assert_fails(archive.file(b"a.fa").unwrap().write(sink()), &["do not fit"]);
    let (record, letters) = (archive.record(b"two").unwrap(), dna(600_000, 2));
    for start in (0..599_000).step_by(20_000) {
        assert_eq!(
            record.letters(start as u64..start as u64 + 50).unwrap(),
            letters[start..][..50]
        );
    }
    assert_fails(
        within(200_000).run(|| Archive::new(&packed[..])),
        &["pipe", "the bound is 200000"],
    );
    assert_fails(within(200_000).run(|| Verifier::new().run(&packed[..])), &["do not fit"]);
    assert_fails(within(20).run(|| Listing::new(&packed[..])), &["catalogue", "the bound is 20"]);
    within(10_000_000).run(open).unwrap().file(b"a.fa").unwrap().write(sink()).unwrap();
}

#[test]
fn an_error_names_no_command_and_has_advice() {
    let error = Archive::new(&gzipped(b">a\nACGT\n")[..]).unwrap_err();
    assert_eq!(error.to_string(), "input: byte 0: not an archive: it looks like FASTA");
    assert_eq!((error.advice(), error.packing()), (Some(Advice::Pack), Some("gzip")));
}
