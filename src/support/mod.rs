//! What every part builds on: threads and their control, lanes, vectors, words and the measures of progress and work.

pub mod adapters;
pub mod ahead;
pub mod control;
pub mod debug;
pub mod lanes;
pub mod limits;
pub mod loops;
pub mod meter;
pub mod pairs;
pub mod pool;
pub mod signposts;
pub mod simd;
pub mod threads;
pub mod word;
pub mod work;
