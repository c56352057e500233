//! Windows' own ways. The files beside this folder choose between these and Unix's.

pub mod console;
mod identity;
pub mod keyboard;
mod keys;
pub mod pipe;
pub mod process;
pub mod signals;

use std::io;

use windows_sys::core::BOOL;

/// For the calls that return false and leave their error to be fetched.
fn check(status: BOOL) -> io::Result<()> {
    if status == 0 {
        Err(io::Error::last_os_error())
    } else {
        Ok(())
    }
}
