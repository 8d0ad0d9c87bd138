//! All of this crate's `unsafe` code. Each module offers a safe interface.
#![allow(unsafe_code)]

pub mod ambient;
pub mod append_list;
pub mod denormals;
pub mod lender;
pub mod lent_waker;
pub mod pool;
pub mod swap_cell;
pub mod thread_bound;
pub mod wake_list;
