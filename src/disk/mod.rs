//! The guards around files: inputs that must hold still, and outputs that appear only when complete.

mod access;
mod backing;
mod input_file;
mod space;
pub mod staged;
mod stamp;
mod tree;
mod walk;

pub use backing::Backing;
pub use input_file::InputFile;
pub use space::check_space;
pub use stamp::Stamp;
pub use tree::Tree;
pub use walk::{Found, LeftOut, walk};
