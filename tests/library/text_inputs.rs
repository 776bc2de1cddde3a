//! FASTA and `ascii`, as other systems and editors leave them.

use crate::*;

const FASTA: &str = ">one first\nGATT\nacaN\n>empty\n>two\nGATTACA\n";

fn fasta(encoder: Encoder, input: Input) -> Result<Vec<u8>, Error> {
    decode(&output(|out| encoder.fasta(true).run(input, out))?[..])
}

fn untidy(clean: &str) -> Vec<String> {
    let ends = ["\r\r\n", "\r\n", "\r", "\n\n", " \t\n", " \r\n\r\n", "\n\u{feff}", "\n  "];
    let more = [format!("\u{feff}{clean}"), format!("\n\n{clean}"), clean.trim_end().to_owned()];
    ends.iter().map(|end| clean.replace('\n', end)).chain(more).collect()
}

pub fn utf16(text: &str) -> [Vec<u8>; 3] {
    let marked = format!("\u{feff}{text}");
    let bytes =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    [
        bytes(&marked, u16::to_le_bytes),
        bytes(&marked, u16::to_be_bytes),
        bytes(text, u16::to_le_bytes),
    ]
}

#[test]
fn untidy_fasta_gives_the_clean_result() {
    for text in untidy(FASTA).into_iter().chain([FASTA.replace("GATT", "G\nA T\n;note\nT")]) {
        assert_eq!(
            fasta(Encoder::new(), text.as_bytes().into()).unwrap(),
            b"GATTACAN\n\nGATTACA\n",
            "{text:?}"
        );
    }
    for wide in &utf16(FASTA)[..2] {
        assert_eq!(fasta(Encoder::new(), wide[..].into()).unwrap(), b"GATTACAN\n\nGATTACA\n");
    }
    let long = String::from_utf8(dna(300_000, 1)).unwrap();
    assert_eq!(
        fasta(Encoder::new(), format!(">a\n{long}").as_bytes().into()).unwrap(),
        format!("{long}\n").as_bytes()
    );
}

#[test]
fn the_reference_is_the_first_record_or_a_file() {
    let reference_bytes =
        |input: Input| Encoder::new().fasta(true).run(input, Vec::new()).unwrap().reference_bytes;
    assert_eq!(reference_bytes(FASTA.as_bytes().into()), 9);
    let input = || {
        Input::new("a", &b">a\nac"[..]).then("b", &b">b\ngt"[..]).reference("r", FASTA.as_bytes())
    };
    assert_eq!(reference_bytes(input()), 18);
    assert_eq!(
        fasta(Encoder::new().keep_case(true), input()).unwrap(),
        b"GATTacaN\n\nGATTACA\nac\ngt\n"
    );
}

#[test]
fn what_is_not_fasta_is_refused_at_its_line() {
    let refuse = |bytes: &[u8], words: &[&str]| {
        assert_fails(fasta(Encoder::new(), Input::new("in.fa", bytes)), words)
    };
    refuse(b"@read\nACGT\n+\nIIII\n", &["in.fa: line 1", "FASTQ"]);
    refuse(b"\r\nACGT\n", &["line 2", "header"]);
    refuse(b">a\r\nACGT\r\nAC>b\r\n", &["line 3", "'>'", "no last newline"]);
    refuse(">a\nAC\u{2013}GT\n".as_bytes(), &["line 2", "'\u{2013}' (U+2013)"]);
    refuse(b">a\nAC\x96GT\x1b\n", &["line 2", r"'\x96'"]);
    refuse(b">a strain\rsample A\nACGT\n", &["line 1", "CR"]);
    refuse(b">a\r\nAC\r\n>b\rof\rours\r\n", &["line 3", "CR"]);
    refuse(b">a\nAC\n;a\rnote\nGT\n", &["line 3", "CR"]);
    refuse(&utf16(FASTA)[2], &["in.fa", "UTF-16"]);
}

#[test]
fn untidy_ascii_gives_the_clean_result() {
    let (clean, read) =
        ("2 3\n120 0\n", |bytes: &[u8]| decode(headerless(RlzFormat::Ascii, bytes, b"abaab")));
    for text in
        untidy(clean).into_iter().chain([clean.replace(' ', "\t"), clean.replace(' ', "   ")])
    {
        assert_eq!(read(text.as_bytes()).unwrap(), b"abaabaabx", "{text:?}");
    }
    for line in ["2", "2 3 4", "2,3", "-2 3", "2 3.0", "18446744073709551616 1"] {
        assert_fails(read(format!("0 1\r\n\r\n{line}\r\n").as_bytes()), &["line 3", line]);
    }
    let [little, big, unmarked] = utf16(clean);
    assert_eq!([read(&little).unwrap(), read(&big).unwrap()], [b"abaabaabx"; 2]);
    assert_fails(read(&unmarked), &["UTF-16"]);
}

#[test]
fn gaps_are_kept_and_files_with_other_line_ends_can_be_joined() {
    let read = |text: &[u8]| fasta(Encoder::new(), text.into()).unwrap();
    assert_eq!(read(b">a\nA?-~.*C\n"), b"A?-~.*C\n");
    assert_eq!(read(b">a\rAC\rGT\n"), b"ACGT\n");
    assert_eq!(read(b">a\rAC\r>b\rGT\n>c\nTT\n"), b"AC\nGT\nTT\n");
}
