//! The options by which `pack` and `encode` take a panel of variants.

use std::path::{Path, PathBuf};
use std::slice;

use rlz2lz77::program::trimmed;
use rlz2lz77::{Input, Panel};

use super::failure::Failure;
use super::inputs::InputFiles;
use super::report::{self, Measure, Report};

#[derive(clap::Args)]
#[command(next_help_heading = "Variants")]
pub struct PanelArgs {
    /// Take the haplotypes of a VCF or BCF file, or of - for stdin, on the FASTA reference of -r. This
    /// keeps sequences, not the VCF: its IDs, qualities and other fields cannot be had back
    #[arg(long, value_name = "PANEL", requires = "reference", conflicts_with_all = ["inputs", "raw"])]
    vcf: Option<PathBuf>,

    /// Take only the samples in FILE, one in each line, in that order
    #[arg(long, value_name = "FILE", requires = "vcf", conflicts_with = "inputs")]
    samples: Option<PathBuf>,
}

/// A panel whose files have been found, and not yet read.
pub struct PanelInput<'a> {
    input: Input<'a>,
    samples: Option<Vec<Vec<u8>>>,
}

impl PanelArgs {
    pub fn open<'a>(
        &self,
        reference: Option<&Path>,
        files: &mut InputFiles<'a>,
    ) -> Result<Option<PanelInput<'a>>, Failure> {
        let Some(vcf) = &self.vcf else { return Ok(None) };
        let list = self.samples.as_ref().map(|list| files.list(list)).transpose()?;
        let samples =
            list.map(|(_, list)| list.lines().map(|(_, line)| trimmed(line).to_vec()).collect());
        Ok(Some(PanelInput { input: files.input(slice::from_ref(vcf), reference)?, samples }))
    }
}

impl PanelInput<'_> {
    /// Reads the panel, and says what has become of its calls.
    pub fn read(self, report: &Report) -> Result<Panel, Failure> {
        report.stage("panel", Measure::Input);
        let panel = match self.samples {
            Some(samples) => Panel::read_samples(self.input, samples)?,
            None => Panel::read(self.input)?,
        };
        report::note(&panel.calls().to_string());
        report.stage("spell", Measure::Nothing);
        Ok(panel)
    }
}
