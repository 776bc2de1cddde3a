//! Which sort is the fastest for a text, on some threads.
//!
//! libsais takes much the same time on any text of one size, and so do names. Keys take longer the more suffixes
//! are tied.

use crate::engine::reference::repeats::repeated_share;
use crate::tuning::SortTuning;

/// What the sort by keys is faster than.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeysBeat {
    Nothing,
    Libsais,
    /// The sort by names, and so libsais too.
    Names,
}

/// Runs on the threads of the present pool.
pub fn keys_beat(text: &[u8], threads: usize, tuning: SortTuning) -> KeysBeat {
    let SortTuning { untied_cost, tie_cost, serial_tie_cost, names_cost, .. } = tuning;
    let of_names = names_cost + (1.0 - names_cost) / threads as f64;
    let repeated = repeated_share(text);
    // Times are shares of libsais's.
    match untied_cost * ((1.0 + tie_cost * repeated) / threads as f64 + serial_tie_cost * repeated)
    {
        time if time < of_names => KeysBeat::Names,
        time if time < 1.0 => KeysBeat::Libsais,
        _ => KeysBeat::Nothing,
    }
}
