//! Haplotypes from VCF and BCF, against `bcftools consensus` of version 1.24.

use std::fmt::Write;

use fastrand::Rng;

use crate::*;

const CONTIG_BASES: usize = 150;

/// A reference, and a panel on it with any kind of allele and call that bcftools takes.
struct RandomPanel {
    rng: Rng,
    /// Whether records may overlap. If not, they may be in lower case, on which bcftools's overlaps depend.
    is_dense: bool,
    /// Whether it has `<DEL>`, with which bcftools cannot write a missing call.
    has_deletions: bool,
    ploidies: Vec<usize>,
    /// The bases, from 1, at which no region starts: there bcftools leaves out a letter of a deletion's ALT.
    bad_starts: Vec<usize>,
}

impl RandomPanel {
    fn letters(&mut self, len: usize) -> String {
        (0..len).map(|_| char::from(b"AACCGT"[self.rng.usize(..6)])).collect()
    }

    fn cased(&mut self, letters: &str) -> String {
        if !self.is_dense && self.rng.bool() { letters.to_lowercase() } else { letters.into() }
    }

    fn alternative(&mut self, reference: &str) -> String {
        let len = self.rng.usize(1..4);
        let cut = self.rng.usize(1..=reference.len());
        let letters = match self.rng.usize(..12) {
            0 => return "*".into(),
            1 => return "<*>".into(),
            2..=4 => format!("{}{}{}", &reference[..cut], self.letters(len), &reference[cut..]),
            5 | 6 => reference[..cut].into(),
            7 => reference[cut - 1..].into(),
            8 => self.letters(len),
            _ => self.letters(reference.len()),
        };
        self.cased(&letters)
    }

    fn call(&mut self, ploidy: usize, alternatives: usize, is_first: bool) -> String {
        let ploidy = if !is_first && self.rng.usize(..12) == 0 { 1 } else { ploidy };
        let allele = |_| match self.rng.usize(..12) {
            0 if !is_first => ".".into(),
            1..=5 if alternatives > 0 => self.rng.usize(1..=alternatives).to_string(),
            _ => "0".into(),
        };
        let alleles: Vec<String> = (0..ploidy).map(allele).collect();
        alleles.join(if self.rng.usize(..8) == 0 { "/" } else { "|" })
    }

    fn records(&mut self, name: &str, bases: &str, vcf: &mut String) {
        let mut start = self.rng.usize(..2);
        let mut is_first = true;
        while start < bases.len() {
            let longest = (bases.len() - start).min(1 + self.rng.usize(..3) * 2);
            let mut end = start + self.rng.usize(1..=longest);
            let mut reference = &bases[start..end];
            let mut alternatives: Vec<_> =
                (0..self.rng.usize(1..4)).map(|_| self.alternative(reference)).collect();
            let mut info = ".".into();
            if self.has_deletions && self.rng.usize(..10) == 0 && start + 6 < bases.len() {
                end = start + self.rng.usize(2..7);
                (reference, alternatives, info) =
                    (&reference[..1], vec!["<DEL>".into()], format!("END={end}"));
            } else if self.rng.usize(..10) == 0 && start + 9 < bases.len() {
                end = start + self.rng.usize(2..10);
                let block = ["<*>", "<NON_REF>", "."][self.rng.usize(..3)];
                (reference, alternatives, info) =
                    (&reference[..1], vec![block.into()], format!("END={end}"));
            }
            let count = if alternatives == ["."] { 0 } else { alternatives.len() };
            for allele in alternatives.iter().filter(|allele| allele.len() < reference.len()) {
                if !reference.starts_with(&allele.to_uppercase()) {
                    self.bad_starts.extend(start + 2..=start + allele.len());
                }
            }
            let has_depth = self.rng.usize(..4) == 0;
            let format = if has_depth { "GT:DP" } else { "GT" };
            let reference = self.cased(reference);
            write!(
                vcf,
                "{name}\t{}\t.\t{reference}\t{}\t.\t.\t{info}\t{format}",
                start + 1,
                alternatives.join(",")
            )
            .unwrap();
            for ploidy in self.ploidies.clone() {
                let call = self.call(ploidy, count, is_first);
                write!(vcf, "\t{call}{}", if has_depth && self.rng.bool() { ":7" } else { "" })
                    .unwrap();
            }
            vcf.push('\n');
            is_first = false;
            start = if self.is_dense { start } else { end } + self.rng.usize(..4);
        }
    }

    /// Writes `reference.fa`, `panel.vcf`, and `haplotypes` with a sample and a number in each line. Returns
    /// where regions must not start.
    fn write(seed: u64, directory: &Path) -> Vec<usize> {
        let mut rng = Rng::with_seed(seed);
        let ploidies: Vec<_> =
            (0..rng.usize(1..6)).map(|_| [1, 2, 2, 2, 2, 3][rng.usize(..6)]).collect();
        let mut panel = RandomPanel {
            rng,
            is_dense: !seed.is_multiple_of(3),
            has_deletions: seed % 4 != 1,
            ploidies: ploidies.clone(),
            bad_starts: Vec::new(),
        };
        let minor = [2, 4][panel.rng.usize(..2)];
        let mut vcf = format!(
            "##fileformat=VCFv4.{minor}\n##contig=<ID=b>\n##contig=<ID=a>\n##contig=<ID=x>\n\
             ##INFO=<ID=END,Number=1,Type=Integer,Description=\"\">\n\
             ##FORMAT=<ID=DP,Number=1,Type=Integer,Description=\"\">\n\
             ##FORMAT=<ID=GT,Number=1,Type=String,Description=\"\">\n\
             #CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT",
        );
        let mut haplotypes = String::new();
        for (sample, ploidy) in ploidies.into_iter().enumerate() {
            write!(vcf, "\ts{sample}").unwrap();
            (1..=ploidy).for_each(|number| writeln!(haplotypes, "s{sample} {number}").unwrap());
        }
        vcf.push('\n');
        let mut fasta = String::new();
        for name in ["b", "a"] {
            let bases = panel.letters(CONTIG_BASES);
            panel.records(name, &bases, &mut vcf);
            let (start, end) = bases.split_at(CONTIG_BASES / 2);
            fasta.insert_str(0, &format!(">{name}\n{}{end}\n", panel.cased(start)));
        }
        // bcftools remembers an insertion from one contig to the next, until it applies another variant.
        fasta = fasta.replace(">b", ">x\nA\n>b");
        vcf += "x\t1\t.\tA\tC\t.\t.\t.\tGT";
        panel
            .ploidies
            .iter()
            .for_each(|&ploidy| write!(vcf, "\t{}", vec!["1"; ploidy].join("|")).unwrap());
        vcf.push('\n');
        for (name, text) in
            [("reference.fa", fasta), ("panel.vcf", vcf), ("haplotypes", haplotypes)]
        {
            std::fs::write(directory.join(name), text).unwrap();
        }
        panel.bad_starts
    }
}

#[test]
fn haplotypes_are_those_of_bcftools() {
    let shell = Shell::new();
    if shell.lacks("bcftools-1.24") {
        return;
    }
    for seed in 0..60 {
        RandomPanel::write(seed, shell.0.path());
        shell.ok(&format!(
            r#"# Seed {seed}.
            bcftools-1.24 view -W -Ob -o panel.bcf panel.vcf
            while read -r sample number; do
              bcftools-1.24 consensus -f reference.fa -s $sample -H $number panel.bcf 2> log | sed "s/^>/>$sample#$number#/; /^>/!y/acgt/ACGT/"
            done < haplotypes > expected.fa
            {{ echo '>unused'; echo ACGT; sed '/^>/!y/AC/ac/' reference.fa; }} > masked.fa
            rlz2lz77 pack --vcf panel.vcf -r masked.fa > packed 2> summary
            rlz2lz77 extract packed $(tr ' ' '#' < haplotypes | sed 's/$/.fa/') | diff - expected.fa >&2
            rlz2lz77 pack --vcf - -r masked.fa < panel.bcf 2> log | cmp - packed; cmp log summary
            rlz2lz77 encode --fasta expected.fa -r reference.fa | cmp - <(rlz2lz77 encode --vcf panel.vcf -r masked.fa 2> log)"#
        ));
    }
}

#[test]
fn regions_and_missing_calls_are_those_of_bcftools() {
    let shell = Shell::new();
    if shell.lacks("bcftools-1.24 samtools") {
        return;
    }
    for seed in 0..40 {
        let bad_starts = RandomPanel::write(seed, shell.0.path());
        let rng = &mut Rng::with_seed(seed);
        let mut region = |contig| {
            let mut starts = std::iter::repeat_with(|| rng.usize(1..=CONTIG_BASES));
            let from = starts.find(|from| !bad_starts.contains(from)).unwrap();
            format!("{contig}:{from}-{}", rng.usize(from + 1..CONTIG_BASES + 9))
        };
        let regions = [region("b"), "a".into(), region("a"), region("{b}")].join(" ");
        let (theirs, ours) = if seed % 4 == 1 { ("-M N", "--missing N") } else { ("", "") };
        shell.ok(&format!(
            r#"# Seed {seed}.
            bcftools-1.24 view -W -Ob -o panel.bcf panel.vcf; rm -f reference.fa.fai
            # bcftools goes past its buffer, and stops, at some variants over a region's edges.
            : > names; : > expected.fa
            while read -r sample number; do for region in {regions}; do
              {{ samtools faidx reference.fa $(tr -d '{{}}' <<< $region) |
                bcftools-1.24 consensus -s $sample -H $number {theirs} panel.bcf > one.fa; }} 2> log || continue
              echo "$sample#$number#$region" >> names
              sed "1s/.*/>$sample#$number#$region/; 1!y/acgtn/ACGTN/" one.fa >> expected.fa
            done; done < haplotypes
            test $(wc -l < names) -gt $(wc -l < haplotypes)
            options="-r reference.fa {ours} $(printf ' --region %s' {regions})"
            rlz2lz77 pack --vcf panel.vcf $options > packed 2> log
            rlz2lz77 extract packed --region-file names | diff - expected.fa >&2
            rlz2lz77 encode --vcf panel.bcf $options 2> log | rlz2lz77 verify packed -"#
        ));
    }
}

/// Deletions as callers of structural variants write them, and the haplotypes that they leave.
fn structural_panel(rng: &mut Rng, bases: &[u8]) -> (String, [Vec<u8>; 2]) {
    let minor = rng.usize(1..6);
    let mut vcf = format!(
        "##fileformat=VCFv4.{minor}\n##contig=<ID=c>\n##FORMAT=<ID=GT,Number=1,Type=String,Description=\"\">\n"
    );
    for key in [
        "END,Number=1,Type=Integer",
        ["SVLEN,Number=A,Type=Integer", "SVLEN,Number=.,Type=String"][rng.usize(..2)],
    ] {
        writeln!(vcf, "##INFO=<ID={key},Description=\"\">").unwrap();
    }
    vcf += "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tS\nc\t0\t.\tN\t.[c:5[\t.\t.\t.\tGT\t0|1\n";
    let mut haplotypes = [Vec::new(), Vec::new()];
    for (index, part) in bases.chunks(200).enumerate() {
        let (position, lengths) = (200 * index + 1, [rng.usize(1..199), rng.usize(1..199)]);
        let longest = lengths[0].max(lengths[1]);
        let sign = if minor < 4 { "-" } else { "" };
        let (svlen, end) = (
            format!("SVLEN={sign}{},{sign}{}", lengths[0], lengths[1]),
            format!("END={}", position + longest),
        );
        let (info, deleted) = match rng.usize(..4) {
            0 => (svlen, lengths),
            1 => (end, [longest; 2]),
            2 => (".".into(), [0; 2]),
            _ => (format!("{svlen};{end}"), if minor < 4 { [longest; 2] } else { lengths }),
        };
        let reference = char::from(if rng.bool() { b'N' } else { part[0] });
        let alleles =
            [(); 2].map(|()| ["<DEL>", "<DEL:ME:ALU>", "<CN0>"][rng.usize(..3)]).join(",");
        let call = [rng.usize(..3), rng.usize(..3)];
        writeln!(
            vcf,
            "c\t{position}\t.\t{reference}\t{alleles}\t.\t.\t{info}\tGT\t{}|{}",
            call[0], call[1]
        )
        .unwrap();
        for (haplotype, allele) in haplotypes.iter_mut().zip(call) {
            haplotype.push(part[0]);
            haplotype
                .extend(&part[1 + allele.checked_sub(1).map_or(0, |allele| deleted[allele])..]);
        }
    }
    (vcf, haplotypes)
}

#[test]
fn structural_deletions_are_the_same_from_vcf_and_bcf() {
    let shell = Shell::new();
    if shell.lacks("bcftools") {
        return;
    }
    for seed in 0..20 {
        let rng = &mut Rng::with_seed(seed);
        let bases: Vec<_> = (0..2000).map(|_| b"ACGT"[rng.usize(..4)]).collect();
        let (vcf, [first, second]) = structural_panel(rng, &bases);
        let text = [&first[..], b"\n", &second, b"\n"].concat();
        for (name, bytes) in [
            ("panel.vcf", vcf.into_bytes()),
            ("r.fa", [b">c\n", &bases[..]].concat()),
            ("text", text),
        ] {
            std::fs::write(shell.0.path().join(name), bytes).unwrap();
        }
        shell.ok(&format!(
            "bcftools view -Ob panel.vcf > panel.bcf 2> log # Seed {seed}.
            for panel in panel.vcf panel.bcf; do
              rlz2lz77 pack --vcf $panel -r r.fa 2> log | rlz2lz77 decode --skip-reference | cmp - text
            done"
        ));
    }
}

#[test]
fn block_lengths_and_first_phases_are_the_same_from_vcf_and_bcf() {
    let shell = Shell::new();
    if shell.lacks("bcftools bcftools-1.24") {
        return;
    }
    shell.ok(r#"printf '>c\nACGTACGTAC\n' > r.fa
        { printf '%s\n' '##fileformat=VCFv4.5' '##contig=<ID=c>' '##FORMAT=<ID='{GT\,Type=String,LEN\,Type=Integer}',Number=1,Description="">'
          printf '%s\n' '#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT A B C' 'c 2 . C <*> . . . GT:LEN .|.:3 .|1:5 0|0:.' \
            'c 6 . C T . . . GT /1|0 0|1 /0|0' | tr ' ' '\t'; } > p.vcf
        bcftools-1.24 view -Ob -o p.bcf p.vcf 2> log; tr -d / < p.vcf | bcftools view -Ob -o old.bcf 2> log"#);
    for (panel, unphased) in [("p.vcf", 2), ("p.bcf", 2), ("old.bcf", 0)] {
        let outcome = shell.run(&format!(
            "rlz2lz77 pack --vcf {panel} -r r.fa --missing N | rlz2lz77 decode --skip-reference | xargs"
        ));
        assert_eq!(
            outcome.stdout,
            "ANNNATGTAC ANNNACGTAC ANNNNNGTAC ACGTACGTAC ACGTACGTAC ACGTACGTAC\n"
        );
        assert!(outcome.stderr.contains(&format!(" {unphased} unphased")), "{panel}: {outcome:?}");
    }
}

#[test]
fn the_hints_for_what_bcftools_takes_work_when_pasted() {
    let shell = Shell::new();
    if shell.lacks("bcftools") {
        return;
    }
    shell.ok("cp fixtures/panel.* .; rlz2lz77 pack --vcf panel.vcf -r panel.fa > expected 2> log
        for contig in 1 2; do grep -v ^chr$((3 - contig)) panel.vcf > $contig.vcf; done
        for samples in S1 S2,S3; do bcftools view -s $samples panel.vcf > $samples.vcf; done");
    for (arguments, hint) in [
        ("panel.vcf -r panel.fa -o out", 0),
        ("-fo out panel.fa ./panel.bcf", 0),
        ("--vcf 1.vcf --vcf=2.vcf -r panel.fa -o out", 0),
        ("--vcf [12].vcf -r panel.fa -o out", 0),
        ("--vcf S1.vcf --vcf S2,S3.vcf -r panel.fa -o out", 1),
        ("--vcf panel.vcf -r panel.fa --samples S1,S2,S3 -o out", 0),
        ("--vcf - -r panel.fa --samples=S1,S2,S3 -o out", 0),
    ] {
        let message =
            shell.run(&format!("rm -f out; rlz2lz77 pack {arguments} < panel.vcf")).stderr;
        let command = message
            .split('`')
            .nth(1 + 2 * hint)
            .unwrap_or_else(|| panic!("{arguments}: {message}"));
        let outcome = shell.run(&format!("exec < panel.vcf; {command}; cmp out expected"));
        assert_eq!(outcome.status, Some(0), "{command}\n{outcome:?}");
    }
}

#[test]
fn samples_are_chosen_by_a_list_and_one_line_sums_up() {
    let shell = Shell::new();
    let pack = "rlz2lz77 pack --vcf fixtures/panel.vcf -r fixtures/panel.fa";
    let script = format!(
        r"printf '\357\273\277S3\r\n\r\n S1 \r\n' | {pack} --samples - | rlz2lz77 list | cut -f1"
    );
    let outcome = shell.run(&script);
    assert_eq!(outcome.stdout, "reference.fa\nS3#1.fa\nS3#2.fa\nS1#1.fa\nS1#2.fa\n");
    assert_eq!(
        outcome.stderr,
        "rlz2lz77: 7 records, 4 haplotypes; calls: 1 unphased (taken in the order written), 1 missing (left as the \
         reference), 1 overlapping an earlier variant (skipped), 1 symbolic (1 <DEL> applied, 0 * outside a deletion \
         written as *, 0 others left as the reference)\n"
    );
    shell.fails(&format!("echo S9 | {pack} --samples -"), 1, &["no sample 'S9'"]);
    shell.fails(&format!("echo | {pack} --samples -"), 1, &["list of samples is empty"]);
    shell.fails("rlz2lz77 fixtures/panel.vcf", 1, &["VCF", "--vcf"]);
    for wrong in [
        "pack --vcf x",
        "pack x --samples y",
        "pack x --vcf y -r z",
        "encode --vcf x",
        "encode --vcf x --fasta",
    ] {
        assert_eq!(shell.run(&format!("rlz2lz77 {wrong}")).status, Some(2), "{wrong}");
    }
}
