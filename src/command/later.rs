//! The third table: commands added since the first release. Each gives way to any command of the other two that
//! the same words could mean, so that no released abbreviation changes its meaning.

use super::table::Action::Run;
use super::table::Argument::None;
use super::table::Flag::*;
use super::table::{Definition as C, Family};
use super::view;

#[rustfmt::skip]
pub static FAMILIES: &[Family] = &[
    Family { title: "The terminal", commands: &[
        C::new("RESET TERMINAL", None, Run(super::ports::reset_terminal), "Undo the modes and character sets that the host left on; the call and the text stay"),
        C::new("LOCK", None, Run(view::lock), "Give the host every key but the escape key, or take the bound ones back").with(&[KeepsDiversion]),
    ]},
];
