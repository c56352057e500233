//! The ways in which a screen may differ from an xterm's.

use super::encoding::Encoding;

#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    /// The PC's terminal: the last column wraps at once, and a host may trade blinking for bright backgrounds.
    pub is_pc: bool,
    pub has_pc_palette: bool,
    pub has_board_keys: bool,
    pub encoding: Encoding,
}

impl Dialect {
    /// As in MS-DOS's ANSI.SYS, bold is bright and clearing the screen homes the cursor.
    pub(super) fn is_ansi_art(self) -> bool {
        self.is_pc || self.encoding == Encoding::Cp437
    }
}

/// What fills the second column of a narrow character that is given two: a blank, or the rest of a line or a block.
pub fn right_half(c: char) -> char {
    match c {
        '┌' | '└' | '├' | '┬' | '┴' | '┼' | '╭' | '╰' | '╓' | '╙' | '╟' | '╥' | '╨' | '╫' | '┠'
        | '┰' | '┸' | '╂' => '─',
        '┏' | '┗' | '┣' | '┳' | '┻' | '╋' | '┝' | '┯' | '┷' | '┿' => '━',
        '╔' | '╚' | '╠' | '╦' | '╩' | '╬' | '╒' | '╘' | '╞' | '╤' | '╧' | '╪' => {
            '═'
        }
        '─' | '━' | '═' | '┄' | '┅' | '┈' | '┉' | '⎺'..='⎽' | '_' | '—' | '―' => {
            c
        }
        '▀'..='█' | '░'..='▔' => c,
        _ => ' ',
    }
}
