//! The options with which an archive is written.

use std::io::Write;
use std::num::NonZeroUsize;

use crate::archive::intake::{StructureObserver, Unwrapping};
use crate::error::{Advice, Adviser, Result};
use crate::format::packing::Outlet;
use crate::pipeline::conversion::Conversion;
use crate::pipeline::index::Feed;
use crate::progress::{Observer, Summary};
use crate::stream::input::Warn;
use crate::stream::lz77_writer::Lz77Output;
use crate::support::control;
use crate::support::pool::thread_count;
use crate::tuning::Tuning;

/// What the methods of [`Packer`](crate::Packer) have set. Each is explained there.
#[derive(Clone, Default)]
pub struct Settings<'a> {
    pub gzip: bool,
    pub unwrapping: Unwrapping,
    pub keep_strand: bool,
    pub tuning: Tuning,
    pub threads: Option<NonZeroUsize>,
    pub progress: Option<Observer<'a>>,
    pub warn: Option<Warn<'a>>,
    pub advise: Option<Adviser<'a>>,
    pub on_structure: Option<StructureObserver<'a>>,
}

impl<'a> Settings<'a> {
    /// The function that hears of progress.
    pub fn report(&self) -> Observer<'a> {
        self.progress.unwrap_or(&control::report)
    }

    /// Gives a warning to each function that is to hear of them.
    pub fn warn(&self, warning: &str, advice: Option<Advice>) {
        self.warn.inspect(|warn| warn(warning));
        self.advise.inspect(|advise| advise(warning, advice));
    }

    /// Runs the stages of a conversion, with `encode` in place of the first two.
    pub fn convert(
        &self,
        output: &mut dyn Write,
        encode: impl FnOnce(&Feed) -> Result<Summary>,
    ) -> Result<Summary> {
        let (threads, tuning) = (thread_count(self.threads), self.tuning);
        Conversion { format: Lz77Output::default(), threads, tuning, report: self.report() }
            .of_encoder(Outlet::new(output, self.gzip), encode)
    }
}
