//! The options by which `pack` and `encode` take a panel of variants.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::slice;

use rlz2lz77::{Input, Panel, PanelReader};

use super::failure::{Failure, printable};
use super::inputs::{InputFiles, is_ordinary_file, is_stdin};
use super::remedy::{self, CommandLine};
use super::report::{self, Measure, Report};

#[derive(clap::Args)]
#[command(next_help_heading = "Variants")]
pub struct PanelArgs {
    /// Take the haplotypes of a VCF or BCF file, or of - for stdin, on the FASTA reference of -r. This
    /// keeps sequences, not the VCF: its IDs, qualities and other fields cannot be had back
    #[arg(long, value_name = "PANEL", requires = "reference", conflicts_with = "raw")]
    vcf: Vec<PathBuf>,

    /// Take only the samples in FILE, one in each line, in that order
    #[arg(long, value_name = "FILE", requires = "vcf")]
    samples: Option<PathBuf>,

    /// Take only CONTIG or CONTIG:FROM-TO of the reference; may be given more than once
    #[arg(long, requires = "vcf")]
    region: Vec<OsString>,

    /// Write CHAR for a missing call [default: the reference stays]
    #[arg(long, value_name = "CHAR", requires = "vcf", value_parser = parse_letter)]
    missing: Option<u8>,

    /// Keep the contigs without variants too
    #[arg(long, requires = "vcf", conflicts_with = "region")]
    all_contigs: bool,
}

fn parse_letter(text: &str) -> Result<u8, &'static str> {
    if let &[letter] = text.as_bytes() { Ok(letter) } else { Err("expected one ASCII character") }
}

/// A panel whose files have been found, and not yet read.
pub struct PanelInput<'a> {
    input: Input<'a>,
    reader: PanelReader,
}

impl PanelArgs {
    /// Opens the panel and its `reference`, if `--vcf` was given. `inputs` are the command's other files, which cannot go with
    /// a panel.
    pub fn open<'a>(
        &self,
        inputs: &[PathBuf],
        reference: Option<&Path>,
        files: &mut InputFiles<'a>,
    ) -> Result<Option<PanelInput<'a>>, Failure> {
        let vcf = match (&self.vcf[..], inputs) {
            ([], _) => return Ok(None),
            ([vcf], []) => vcf,
            _ => return Err(several_panels(&[&self.vcf, inputs].concat())),
        };
        let mut reader = PanelReader::new().all_contigs(self.all_contigs);
        if let Some(path) = &self.samples {
            refuse_typed_samples(path, is_stdin(vcf) || reference.is_some_and(is_stdin))?;
            reader = reader.listed_samples(files.list(path)?.1);
        }
        reader = self.region.iter().fold(reader, |reader, region| reader.region(region.as_bytes()));
        if let Some(letter) = self.missing {
            reader = reader.missing(letter);
        }
        if let Some(path) = reference.filter(|path| is_ordinary_file(path)) {
            reader = reader.reference_path(path);
        }
        Ok(Some(PanelInput { input: files.input(slice::from_ref(vcf), reference)?, reader }))
    }
}

fn several_panels(panels: &[PathBuf]) -> Failure {
    let mut message = String::from("--vcf takes one panel, and no other files");
    if let Some(line) = CommandLine::present().filter(|_| !panels.iter().any(|path| is_stdin(path)))
    {
        let rest = line.without(panels, "--vcf").with(&["--vcf", "-"]);
        let panels: Vec<_> = panels.iter().map(|path| remedy::quoted_path(path)).collect();
        let panels = panels.join(" ");
        message += &format!(
            " (join the parts of one: `bcftools concat {panels} | {rest}`; \
             or those with other samples: `bcftools merge --no-index {panels} | {rest}`)"
        );
    }
    Failure::Usage(message)
}

/// bcftools takes names where this takes a file of them.
fn refuse_typed_samples(path: &Path, stdin_is_taken: bool) -> Result<(), Failure> {
    let is_names = |typed: &&str| {
        !is_stdin(path) && !path.exists() && (typed.contains(',') || !typed.contains(['/', '.']))
    };
    let Some(typed) = path.to_str().filter(is_names) else { return Ok(()) };
    let names: Vec<_> = typed.split(',').map(remedy::quoted).collect();
    let producer = format!("printf '%s\\n' {}", names.join(" "));
    let command = CommandLine::present()
        .and_then(|line| line.with_list("--samples", &producer, stdin_is_taken));
    let hint = command.map(|command| format!(": `{command}`")).unwrap_or_default();
    let message =
        format!("there is no such file (--samples takes one with a name in each line{hint})");
    Err(Failure::of(printable(typed))(std::io::Error::other(message)))
}

/// Warns that a panel is being packed as a plain file. `others` are the rest of the files that were named.
pub fn warn_of_plain_panel(panel: &Path, others: &[&Path], needs_force: bool) {
    let command = match (CommandLine::present(), others) {
        (Some(line), &[reference]) => {
            let line = line.without(&[panel.into(), reference.into()], "-r");
            let [panel, reference] = [panel, reference].map(Path::to_string_lossy);
            let force = if needs_force { &["--force"][..] } else { &[] };
            format!("`{}`", line.with(&["--vcf", &panel, "-r", &reference]).with(force))
        }
        _ => "give it with --vcf, and its FASTA reference with -r".into(),
    };
    let panel = printable(&panel.to_string_lossy());
    report::warn(&format!(
        "{panel}: it is VCF or BCF, and is stored as a plain file (for its haplotypes: {command})"
    ));
}

impl PanelInput<'_> {
    /// Reads the panel, and says what has become of its calls.
    pub fn read(self, report: &Report) -> Result<Panel, Failure> {
        report.stage("panel", Measure::Input);
        let panel = self.reader.read(self.input)?;
        report::note(&panel.calls().to_string());
        report.stage("spell", Measure::Nothing);
        Ok(panel)
    }
}
