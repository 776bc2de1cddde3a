//! The formats of RLZ parses.

pub mod kuruppu;
pub mod native;
pub mod rlztools;
mod sink;
pub mod varki;

pub use sink::PhraseSink;

/// A format of RLZ parses. All but the native one lack the reference, which must be given apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RlzFormat {
    /// This crate's own, with the reference and checksums.
    #[default]
    Native,
    /// rlztools' `32x2`: position and length as 32-bit integers.
    Pairs32,
    /// rlztools' `64x2`: position and length as 64-bit integers.
    Pairs64,
    /// rlztools' `vbyte`: position and length in LEB128.
    Vbyte,
    /// rlztools' `ascii`: lines of `position length`.
    Ascii,
    /// rvarki/RLZ, counting bytes. It can only be read.
    Varki,
    /// rvarki/RLZ, counting bits. It can only be read.
    VarkiBits,
    /// The `.fac` files of skuruppu/RLZ, text or binary. They can only be read.
    Kuruppu,
}
