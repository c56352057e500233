//! What a host is told of the terminal, by TTYPE and MTTS.

use crate::abilities::{Abilities, Charset};
use crate::colour::Depth;
use crate::config::settings::Settings;
use crate::protocol::options::ttype::{self, mtts};

/// What the host's text is shown as.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Medium {
    #[default]
    Screen,
    /// Lines that may have colour.
    Paper,
    /// Bytes, for a reader of whom nothing is known.
    Pipe,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Claim {
    pub medium: Medium,
    pub abilities: Abilities,
}

impl Claim {
    /// The terminal type, unless the user has chosen one.
    pub(super) fn name(self) -> &'static str {
        match self.medium {
            // terminfo's `ansi` can move its cursor, so only MTTS can tell of the colours.
            Medium::Paper => "dumb",
            Medium::Screen if self.abilities.colours < Depth::Indexed => "xterm",
            Medium::Screen | Medium::Pipe => ttype::DEFAULT_NAME,
        }
    }

    pub(super) fn mtts(self, settings: &Settings, decodes_utf8: bool) -> u16 {
        let Abilities {
            colours, charset, ..
        } = self.abilities;
        let is_screen = self.medium == Medium::Screen;
        let bits = [
            (mtts::ANSI, colours > Depth::None),
            (mtts::VT100, is_screen),
            (mtts::UTF8, decodes_utf8 && charset == Charset::Utf8),
            (mtts::COLOURS_256, colours >= Depth::Indexed),
            (mtts::MOUSE, is_screen && settings.mouse),
            (mtts::TRUE_COLOUR, colours == Depth::True),
        ];
        bits.into_iter()
            .filter_map(|(bit, is_so)| is_so.then_some(bit))
            .sum()
    }
}

#[test]
fn only_what_is_so_is_claimed() {
    use crate::abilities::tests::variables;
    for (medium, environment, expected) in [
        (
            Medium::Screen,
            "COLORTERM=truecolor",
            ("xterm-256color", 287),
        ),
        (
            Medium::Screen,
            "TERM=xterm-256color",
            ("xterm-256color", 31),
        ),
        (Medium::Screen, "TERM=vt220", ("xterm", 18)),
        (Medium::Paper, "TERM=xterm-256color", ("dumb", 13)),
        (Medium::Paper, "TERM=dumb", ("dumb", 4)),
    ] {
        let abilities = Abilities::of(variables(environment), None);
        let claim = Claim { medium, abilities };
        assert_eq!(
            (claim.name(), claim.mtts(&Settings::default(), true)),
            expected,
            "{environment}"
        );
    }
}
