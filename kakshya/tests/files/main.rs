//! Sound files, read and written. ffmpeg and sox make the inputs and give the right answers.
#![cfg(feature = "files")]

mod bad_input;
mod formats;
mod headers;
mod support;
mod writing;
