//! Opening, reading, checking and writing RLZ and LZ77 streams.

pub mod as_rlz;
mod block_store;
pub mod comparison;
pub mod expansion;
pub mod input;
pub mod lz77_reader;
pub mod lz77_writer;
pub mod open_input;
pub mod phrase_list;
pub mod rlz_reader;
pub mod rlz_writer;
pub mod send_input;
pub mod store;
mod summary;
