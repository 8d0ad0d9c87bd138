//! Finding plugins, without letting a broken one into this process.

mod child;
mod find;
mod folders;
mod scanner;

pub use child::serve_scan;
pub use folders::{plugin_files, plugin_folders};
pub use scanner::Scanner;
