//! VCF and BCF: any bytes must be refused, or give an archive whose records have their stated lengths.

#![no_main]

use rlz2lz77::{Archive, Input, Packer, Panel};

const REFERENCE: &[u8] = include_bytes!("../../../fixtures/panel.fa");

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Ok(panel) = Panel::read(Input::from(data).reference("reference", REFERENCE)) else {
        return;
    };
    let haplotypes = panel.calls().haplotypes;
    let mut packed = Vec::new();
    if Packer::new().threads(1.try_into().unwrap()).run_panel(panel, &mut packed).is_ok() {
        let archive = Archive::new(&packed[..]).unwrap();
        assert_eq!(archive.files().count() as u64, haplotypes + 1);
        let mut text = Vec::new();
        rlz2lz77::Decoder::new().run(&packed[..], &mut text).unwrap();
        let lengths = text.split_inclusive(|&byte| byte == b'\n').map(|line| line.len() as u64 - 1);
        assert!(lengths.eq(archive.listing().records().map(|record| record.length)));
    }
});
