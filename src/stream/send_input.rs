//! An input that can be put together on one thread, and read on another.

use std::fs::File;
use std::io::Read;

use super::input::Input;
use crate::format::RlzFormat;
use crate::support::debug::debug_by_fields;

/// An [`Input`] whose readers are all [`Send`], so that it is too. Every operation takes it in place of an `Input`.
///
/// ```
/// use rlz2lz77::{Decoder, RlzFormat, SendInput};
///
/// let input = SendInput::new("parse", &b"0 4\n"[..])
///     .reference("reference", &b"GATTACA"[..])
///     .format(RlzFormat::Ascii);
/// let decoded = std::thread::spawn(move || {
///     let mut text = Vec::new();
///     Decoder::new().run(input, &mut text).map(|_| text)
/// });
/// assert_eq!(decoded.join().unwrap()?, b"GATTACAGATT");
/// # Ok::<(), rlz2lz77::Error>(())
/// ```
#[must_use]
pub struct SendInput<'a>(Box<dyn FnOnce() -> Input<'a> + Send + 'a>);

impl<'a> SendInput<'a> {
    /// As [`Input::new`].
    pub fn new(name: impl Into<String>, reader: impl Read + Send + 'a) -> Self {
        let name = name.into();
        SendInput(Box::new(|| Input::new(name, reader)))
    }

    /// As [`Input::file`].
    pub fn file(name: impl Into<String>, file: File) -> Self {
        let name = name.into();
        SendInput(Box::new(|| Input::file(name, file)))
    }

    /// As [`Input::then`].
    pub fn then(self, name: impl Into<String>, reader: impl Read + Send + 'a) -> Self {
        let name = name.into();
        self.with(|input| input.then(name, reader))
    }

    /// As [`Input::reference`].
    pub fn reference(self, name: impl Into<String>, reader: impl Read + Send + 'a) -> Self {
        let name = name.into();
        self.with(|input| input.reference(name, reader))
    }

    /// As [`Input::format`].
    pub fn format(self, format: RlzFormat) -> Self {
        self.with(move |input| input.format(format))
    }

    /// As [`Input::raw`].
    pub fn raw(self, raw: bool) -> Self {
        self.with(move |input| input.raw(raw))
    }

    /// As [`Input::on_warning`].
    pub fn on_warning(self, warn: &'a (dyn Fn(&str) + Sync)) -> Self {
        self.with(|input| input.on_warning(warn))
    }

    fn with(self, change: impl FnOnce(Input<'a>) -> Input<'a> + Send + 'a) -> Self {
        SendInput(Box::new(|| change(self.into())))
    }
}

impl<'a> From<SendInput<'a>> for Input<'a> {
    fn from(input: SendInput<'a>) -> Self {
        input.0()
    }
}

debug_by_fields!(SendInput<'_>:);
