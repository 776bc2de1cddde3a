//! Writes an RLZ parse in any format that can be written.

use std::io::Write;

use crate::engine::text::Tally;
use crate::error::{Cause, Result};
use crate::format::RlzFormat;
use crate::format::packing::Outlet;
use crate::format::rlz::{native, rlztools};
use crate::phrase::Phrase;
use crate::progress::Summary;

/// The output that is gathered for one write, in bytes.
const BATCH: usize = 1 << 16;

/// A format that can be written, with the state `N` that the native one has.
pub enum RlzLayout<N = ()> {
    Native(N),
    /// Integers of this many bytes.
    Fixed(usize),
    Vbyte,
    Ascii,
}

impl RlzLayout {
    pub fn of(format: RlzFormat) -> Result<Self> {
        match format {
            RlzFormat::Native => Ok(RlzLayout::Native(())),
            RlzFormat::Pairs32 => Ok(RlzLayout::Fixed(4)),
            RlzFormat::Pairs64 => Ok(RlzLayout::Fixed(8)),
            RlzFormat::Vbyte => Ok(RlzLayout::Vbyte),
            RlzFormat::Ascii => Ok(RlzLayout::Ascii),
            _ => Err(Cause::Usage("the varki and kuruppu formats can only be read").into()),
        }
    }
}

/// Encodes RLZ phrases and writes them to an output.
pub struct RlzWriter<'w> {
    layout: RlzLayout<native::RlzFrameWriter>,
    tally: Tally,
    bytes: Vec<u8>,
    output: Outlet<&'w mut dyn Write>,
}

impl<'w> RlzWriter<'w> {
    pub fn new(
        layout: RlzLayout,
        reference: &[u8],
        has_catalogue: bool,
        mut output: Outlet<&'w mut dyn Write>,
    ) -> Result<Self> {
        let mut bytes = Vec::new();
        let layout = match layout {
            RlzLayout::Native(()) => RlzLayout::Native(native::RlzFrameWriter::new(
                reference,
                has_catalogue,
                &mut bytes,
                |bytes| output.drain(bytes),
            )?),
            RlzLayout::Fixed(width) => RlzLayout::Fixed(width),
            RlzLayout::Vbyte => RlzLayout::Vbyte,
            RlzLayout::Ascii => RlzLayout::Ascii,
        };
        Ok(RlzWriter { layout, tally: Tally::new(reference.len() as u64), bytes, output })
    }

    pub fn put(&mut self, phrases: &[Phrase]) -> Result<()> {
        let RlzWriter { layout, tally, bytes, output } = self;
        for &phrase in phrases {
            tally.admit(phrase)?;
            match layout {
                RlzLayout::Native(native) => native.put(phrase, bytes),
                RlzLayout::Fixed(width) => {
                    rlztools::put_fixed(*width, tally.phrases, phrase, bytes)?
                }
                RlzLayout::Vbyte => rlztools::put_vbyte(phrase, bytes),
                RlzLayout::Ascii => rlztools::put_ascii(phrase, bytes),
            }
            if bytes.len() >= BATCH {
                output.drain(bytes)?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self, catalogue: Option<&[u8]>) -> Result<Summary> {
        if let RlzLayout::Native(native) = self.layout {
            native.finish(catalogue, &mut self.bytes);
        }
        self.output.write(&self.bytes)?;
        self.output.finish().map(|()| Summary::of_rlz(self.tally))
    }
}
