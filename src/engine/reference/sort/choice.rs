//! Which sort is the fastest for a text, on some threads.
//!
//! libsais takes much the same time on any text of one size, and so do names. Keys take longer the more suffixes
//! are tied.

use crate::engine::reference::repeats::repeated_share;
use crate::tuning::SortTuning;

/// A suffix that is tied with an earlier one takes so many times as long again: on all threads, and on one.
const TIE_COST: f64 = 2.5;
const SERIAL_TIE_COST: f64 = 0.7;

/// The share of libsais's time that goes to the names.
const NAMES_COST: f64 = 0.5;

/// What the sort by keys is faster than.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeysBeat {
    Nothing,
    Libsais,
    /// And so libsais too.
    Names,
}

/// Runs on the threads of the present pool.
pub fn keys_beat(text: &[u8], threads: usize, tuning: SortTuning) -> KeysBeat {
    let of_names = NAMES_COST + (1.0 - NAMES_COST) / threads as f64;
    let repeated = repeated_share(text);
    let of_untied = tuning.untied_percent as f64 / 100.0;
    // Times are shares of libsais's.
    match of_untied * ((1.0 + TIE_COST * repeated) / threads as f64 + SERIAL_TIE_COST * repeated) {
        time if time < of_names => KeysBeat::Names,
        time if time < 1.0 => KeysBeat::Libsais,
        _ => KeysBeat::Nothing,
    }
}
