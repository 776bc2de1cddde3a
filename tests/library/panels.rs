//! Panels of variants: as people save them, and as they go wrong.

use fastrand::Rng;
use rlz2lz77::{Listing, Panel, PanelReader};

use crate::*;

const HEADER: &str = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT";

fn read(panel: &[u8], reference: &[u8]) -> Result<Panel, Error> {
    Panel::read(Input::new("panel", panel).reference("reference", reference))
}

fn text(panel: Panel) -> String {
    let rlz = output(|out| Encoder::new().run_panel(panel, out)).unwrap();
    String::from_utf8(decode(&rlz[..]).unwrap()).unwrap()
}

/// The fixture with one thing replaced.
fn changed(from: &str, to: &str) -> Result<Panel, Error> {
    let vcf = String::from_utf8(fixture("panel.vcf")).unwrap();
    assert!(vcf.contains(from));
    read(vcf.replace(from, to).as_bytes(), &fixture("panel.fa"))
}

#[test]
fn runs_of_usual_calls_hide_no_other() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let reference = "A".repeat(20);
        let mut haplotypes = vec![reference.clone().into_bytes(); 2 * rng.usize(1..40)];
        let names: String =
            (0..haplotypes.len() / 2).map(|sample| format!("\ts{sample}")).collect();
        let mut vcf = format!("{HEADER}{names}");
        for position in 0..reference.len() {
            vcf += &format!("\nc\t{}\t.\tA\tB,C,D,E,F,G,H,I,J,K\t.\t.\t.\tGT", position + 1);
            let rarity = rng.usize(1..30);
            for (haplotype, separator) in haplotypes.iter_mut().zip(['\t', '|'].iter().cycle()) {
                let allele = if rng.usize(..rarity) == 0 { rng.u8(1..=10) } else { 0 };
                haplotype[position] += allele;
                vcf += &format!("{separator}{allele}");
            }
        }
        let panel = read(vcf.as_bytes(), format!(">c\n{reference}").as_bytes()).unwrap();
        assert!(text(panel).lines().skip(1).map(str::as_bytes).eq(&haplotypes), "seed {seed}");
    }
}

#[test]
fn a_panel_as_people_save_it_gives_the_same_text() {
    let (vcf, reference) = (String::from_utf8(fixture("panel.vcf")).unwrap(), fixture("panel.fa"));
    let expected = text(read(vcf.as_bytes(), &reference).unwrap());
    assert!(expected.lines().nth(2).unwrap().starts_with("GATTACAGTAACC"));
    let variants = [
        format!("\u{feff}{}", vcf.replace('\n', "\r\n")).into_bytes(),
        vcf.replace('\n', "\r").into_bytes(),
        vcf.replace('\n', " \t\n\n").into_bytes(),
        vcf.trim_end().into(),
        vcf[vcf.find("#CHROM").unwrap()..].into(),
        vcf.replace("\tGT\t", "\tDP:GT\t3:")
            .replace("\t0|", "\t3:0|")
            .replace("\t1|", "\t3:1|")
            .replace("\t0/", "\t3:|0/")
            .into_bytes(),
        vcf.replace("END=45", "BLEND=\0;END=45")
            .bytes()
            .map(|byte| if byte == 0 { 0xe9 } else { byte })
            .collect(),
        gzipped(vcf.as_bytes()),
        crate::text_inputs::utf16(&vcf)[0].clone(),
        fixture("panel.bcf"),
    ];
    for (index, variant) in variants.iter().enumerate() {
        assert_eq!(text(read(variant, &gzipped(&reference)).unwrap()), expected, "variant {index}");
    }
}

#[test]
fn what_cannot_be_spelled_is_counted_and_left_as_the_reference() {
    let expected = text(changed("T\t<DEL>", "T\tT").unwrap());
    for allele in ["<INS>", "<CN2>", "T<ctg1>", "T[chr2:5[", ".T"] {
        let panel = changed("<DEL>", allele).unwrap();
        assert_eq!((panel.calls().other_symbolic, panel.calls().deletions), (2, 0));
        assert_eq!(text(panel), expected);
    }
    assert_eq!(changed("END=45", ".").unwrap().calls().other_symbolic, 2);
    assert_eq!(changed("GT\t0|1\t0|0\t1|1", "DP\t1\t2\t3").unwrap().calls().missing, 7);
    assert_eq!(changed("0|1\t0|0\t1|1", "1\t./.\t1|1").unwrap().calls().missing, 4);
}

#[test]
fn odd_names_of_samples_still_name_their_records() {
    let panel = changed("S1\tS2", "../a b\t5%:é").unwrap();
    let archive = output(|out| Packer::new().run_panel(panel, out)).unwrap();
    let listing = Listing::new(&archive[..]).unwrap();
    assert_eq!(listing.files().nth(1).unwrap().name.to_str(), Some("..%2Fa%20b#1.fa"));
    assert_eq!(extract(&archive, "../a%20b#2#chr1:1-3").unwrap(), b">../a%20b#2#chr1:1-3\nGAC\n");
    assert!(extract(&archive, "5%:é#1#chr2").is_ok());
    let panel = changed("S1\tS2", "a b\ta%20b").unwrap();
    assert_fails(output(|out| Packer::new().run_panel(panel, out)), &["two samples", "a%20b#1.fa"]);
}

#[test]
fn an_error_names_the_record_and_the_likely_cause() {
    let cases: [(&str, &str, &[&str]); 16] = [
        (
            "GGCT\t",
            "GGAT\t",
            &["line 8", "chr1:8", "REF is GGAT, but the reference has GGCT", "assembly"],
        ),
        ("chr2\t", "2\t", &["line 12", "2:5", "no record '2'", "it has 'chr2'", "RenameContigs"]),
        ("chr1\t10", "chr1\t7", &["line 9", "chr1:7", "not sorted", "SortPanel"]),
        ("chr2\t21", "chr1\t81", &["line 13", "chr1:81", "not sorted", "'chr2'"]),
        ("chr2\t21", "chr2\t41", &["line 13", "ends at 41", "contig at 40"]),
        ("END=45", "END=85", &["line 11", "ends at 85"]),
        ("END=45", "END=x", &["line 11", "END"]),
        ("chr1\t3", "chr1\t0", &["line 7", "POS"]),
        ("\tFORMAT\tS1\tS2\tS3", "", &["line 6", "no genotypes"]),
        ("\tGT\t", "\tDS\t", &["no genotypes", "GT"]),
        ("1|2", "1|3", &["line 9", "chr1:10", "'S1' has allele 3"]),
        ("1|2", "1-2", &["line 9", "'1-2' in column 10"]),
        ("\t0/1", "", &["line 10", "chr1:20", "11 columns", "header has 12"]),
        ("\t0/1", "\t0|1\t0|0", &["line 10", "13 columns"]),
        ("TTTA", "TT-A", &["line 10", "'TT-A'"]),
        ("S2", "S1", &["two samples called 'S1'"]),
    ];
    for (from, to, words) in cases {
        assert_fails(changed(from, to), &[&["panel: "], words].concat());
    }
    let (vcf, reference) = (fixture("panel.vcf"), fixture("panel.fa"));
    assert_fails(read(&reference, &reference), &["panel: ", "not VCF or BCF", "FASTA"]);
    assert_fails(read(&vcf, &vcf), &["reference: ", "not FASTA"]);
    assert_fails(read(&vcf, &reference.repeat(2)), &["reference: ", "two records"]);
    assert_fails(read(&vcf.repeat(2), &reference), &["line 14", "joined"]);
}

#[test]
fn a_panel_that_is_cut_inside_a_record_is_refused() {
    let reference = fixture("panel.fa");
    let (vcf, bcf) = (fixture("panel.vcf"), fixture("panel.bcf"));
    let last_line = vcf[..vcf.len() - 1].iter().rposition(|&byte| byte == b'\n').unwrap() + 1;
    for len in last_line + 1..vcf.len() - 1 {
        assert_fails(read(&vcf[..len], &reference), &["line 13", "cut short"]);
    }
    let whole = (0..bcf.len()).filter(|&len| read(&bcf[..len], &reference).is_ok());
    assert_eq!(whole.count(), 6, "only the ends of records");
    assert_fails(read(&bcf[..bcf.len() - 1], &reference), &["cut short", "read is at chr2:5"]);
    let gzip = gzipped(&vcf);
    assert_fails(read(&gzip[..gzip.len() - 1], &reference), &["gzip", "broken off"]);
    assert!((0..gzip.len()).all(|len| read(&gzip[..len], &reference).is_err()));
}

#[test]
fn a_damaged_bcf_gives_no_panic() {
    let (bcf, reference) = (fixture("panel.bcf"), fixture("panel.fa"));
    let mut refused = 0;
    for (index, value) in
        (0..bcf.len()).flat_map(|index| [0, 0x7f, 0x80, 0xf7, 0xff].map(|value| (index, value)))
    {
        let mut damaged = bcf.clone();
        damaged[index] = value;
        refused += usize::from(read(&damaged, &reference).is_err());
    }
    assert!(refused > bcf.len());

    // A type whose length has a type whose length has a type, and so on.
    let start = 9 + u32::from_le_bytes(bcf[5..9].try_into().unwrap()) as usize;
    let site = [&bcf[start + 8..][..24], &[0xf7; 1 << 20]].concat();
    let nested = [&bcf[..start], &(site.len() as u64).to_le_bytes(), &site].concat();
    assert_fails(read(&nested, &reference), &["damaged"]);
}

/// The haplotypes of one sample on `ACGTRCGTTGCA`, from records whose columns are parted by blanks.
fn haplotypes(version: &str, records: &[&str]) -> Result<String, Error> {
    let mut vcf = format!("##fileformat=VCFv{version}\n{HEADER}\tS\n");
    for record in records {
        let [position, reference, alternatives, info, call] =
            record.split(' ').collect::<Vec<_>>()[..]
        else {
            panic!("{record}")
        };
        vcf +=
            &format!("c\t{position}\t.\t{reference}\t{alternatives}\t.\t.\t{info}\tGT\t{call}\n");
    }
    Ok(text(read(vcf.as_bytes(), b">c\nACGTRCGTTGCA")?)
        .lines()
        .skip(1)
        .collect::<Vec<_>>()
        .join(" "))
}

#[test]
fn what_callers_write_means_what_the_specification_says() {
    for (version, records, expected) in [
        ("4.2", &["2 C <DEL> SVLEN=-3 1"][..], "ACCGTTGCA"),
        ("4.3", &["2 C <DEL> SVLEN=-3;END=4 1"], "ACRCGTTGCA"),
        ("4.4", &["2 C <DEL> SVLEN=3;END=4 1"], "ACCGTTGCA"),
        ("4.4", &["2 C <DEL>,<DEL> SVLEN=1,6;END=8 1|2"], "ACTRCGTTGCA ACTGCA"),
        ("4.4", &["2 C T,<DEL> SVLEN=.,2 1|2"], "ATGTRCGTTGCA ACRCGTTGCA"),
        ("4.1", &["2 N <DEL:ME:ALU> END=4 1", "7 G <CN0> SVLEN=NA;END=9 1"], "ACRCGGCA"),
        ("4.3", &["5 A T . 1|0", "5 G C . 0|1"], "ACGTTCGTTGCA ACGTCCGTTGCA"),
        ("4.3", &["4 TN T  1"], "ACGTCGTTGCA"),
        ("4.3", &["0 N .[c:5[ . 1", "3 G . . 1", "13 N ]c:5]. . 1"], "ACGTRCGTTGCA"),
        ("4.3", &["0 N <DEL> END=2 1"], "GTRCGTTGCA"),
        ("4.2", &["2 C T . 1", "3 G A . ./."], "ATGTRCGTTGCA"),
    ] {
        assert_eq!(haplotypes(version, records).unwrap(), expected, "{records:?}");
    }
    for (record, cause) in [
        ("5 C T . 1", "REF is C, but the reference has R"),
        ("2 N T . 1", "REF is N"),
        ("2 A <DEL> END=4 1", "REF is A"),
        ("14 N ]c:5]. . 1", "ends at 14"),
        ("2 C <DEL> SVLEN=11 1", "ends at 13"),
    ] {
        assert_fails(haplotypes("4.3", &[record]), &[cause]);
    }
}

#[test]
fn variants_reach_into_a_region_and_blocks_without_a_call_are_written_whole() {
    let spell = |region: &str, records: &[&str]| {
        let records: String =
            records.iter().map(|record| format!("\nc {record}").replace(' ', "\t")).collect();
        let vcf = format!("{HEADER}\tS{records}");
        let input = Input::from(vcf.as_bytes()).reference("reference", &b">c\nACGTACGTACGT"[..]);
        PanelReader::new().region(region).missing(b'N').read(input).map(text)
    };
    for (region, records, expected) in [
        ("c:4-9", &["2 . CGTA C . . . GT 1"][..], "CGTA"),
        ("c:4-9", &["3 . GTA G . . . GT 1"], "CGTA"),
        ("c:4-9", &["3 . G GTT . . . GT 1"], "TACGTA"),
        ("c:4-9", &["2 . CGTA AACCGG . . . GT 1"], "CCGGCGTA"),
        ("c:2-9", &["1 . ACGTA AA . . . GT 1"], "ACGTA"),
        ("c:4-9", &["1 . A <DEL> . . END=11 GT 1"], ""),
        (
            "c:4-9",
            &["0 . N <DEL> . . END=5 GT 1", "5 . A T . . . GT 1", "7 . G T . . . GT 1"],
            "CTTA",
        ),
        ("c", &["3 . G <*> . . END=6 GT ."], "ACNNNNGTACGT"),
        ("c", &["3 . G <NON_REF> . . END=6 GT .", "6 . C T . . . GT 1"], "ACNNNNGTACGT"),
        ("c", &["3 . G . . . END=99999999999 GT ."], "ACNNNNNNNNNN"),
        ("c", &["3 . GTA . . . . GT ."], "ACNNNCGTACGT"),
        ("c", &["3 . GTA G,<*> . . . GT ."], "ACNTACGTACGT"),
        ("c", &["3 . G <*> . . END=9 GT:LEN .:2"], "ACNNACGTACGT"),
        (
            "c",
            &["3 . G <*> . . . GT:LEN 1:4", "6 . C T . . . GT 1", "7 . G T . . . GT 1"],
            "ACGTACTTACGT",
        ),
        ("c:4-9", &["1 . A <*> . . . GT:LEN .:5", "8 . T . . . END=11 GT ."], "NNCGNN"),
    ] {
        assert_eq!(spell(region, records).unwrap().lines().nth(1), Some(expected), "{records:?}");
    }
    assert_fails(spell("c:4-9", &["2 . CGTT C . . . GT 1"]), &["in the region is TT", "has TA"]);
}

#[test]
fn version_2_1_of_bcf_pads_a_short_call_with_the_missing_value() {
    let header = format!("##contig=<IDX=0,ID=c>\n##FORMAT=<ID=GT>\n{HEADER}\tS\tF\n\0");
    let fixed = [0_u32, 1, 1, 0, 2 << 16, 1 << 24 | 2].map(u32::to_le_bytes).concat();
    let (site, calls) =
        ([&fixed[..], b"\x07\x17C\x17T\0"].concat(), b"\x11\x01\x21\x04\x80\x02\x05");
    let len = |bytes: &[u8]| (bytes.len() as u32).to_le_bytes();
    let bcf = [
        b"BCF\x02\x01",
        &len(header.as_bytes())[..],
        header.as_bytes(),
        &len(&site),
        &len(calls),
        &site,
        calls,
    ];
    assert_eq!(text(read(&bcf.concat(), b">c\nACG").unwrap()), "ACG\nATG\nACG\nATG\n");
}

#[test]
fn contigs_without_variants_are_counted_or_kept() {
    let (vcf, reference) =
        (fixture("panel.vcf"), [b">plasmid\nGGCC\n", &fixture("panel.fa")[..]].concat());
    let panel = read(&vcf, &reference).unwrap();
    assert_eq!(panel.calls().contigs_left_out, 1);
    let input = Input::from(&vcf[..]).reference("reference", &reference[..]);
    let all = text(PanelReader::new().all_contigs(true).read(input).unwrap());
    assert_eq!(all.matches("GGCC\n").count(), 7);
    assert_eq!(all.replace("GGCC\n", ""), text(panel));
}

#[test]
fn a_wrong_reference_in_a_file_shows_before_the_panel_has_ended() {
    struct Unread;
    impl std::io::Read for Unread {
        fn read(&mut self, _: &mut [u8]) -> std::io::Result<usize> {
            panic!("the rest of the panel was asked for")
        }
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/panel.fa");
    for (record, words) in [("2\t1\t.\tA", "it has 'chr2'"), ("chr2\t1\t.\tT", "REF is T")] {
        let vcf = format!("{HEADER}\tS\n{record}\tG\t.\t.\t.\tGT\t1\n\n\n");
        for reader in
            [PanelReader::new().reference_path(path), PanelReader::new().region("chr2:1-5")]
        {
            let input = Input::from(std::io::Read::chain(vcf.as_bytes(), Unread));
            let reference = std::fs::File::open(path).unwrap();
            assert_fails(reader.read(input.reference("reference", reference)), &["line 2", words]);
        }
    }
}
