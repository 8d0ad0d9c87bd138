//! A module of an interface that is yet to come.
#![allow(unsafe_code)]

#[unsafe(no_mangle)]
extern "C" fn triveni_interface() -> &'static u32 {
    &999
}
