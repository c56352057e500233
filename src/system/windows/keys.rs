//! The console's records of keys, as the bytes that an xterm sends.
//!
//! A console in VT mode has done most of this, and gives a record for each character of a sequence. A legacy one, and
//! Wine's, give the key's code and the modifiers that were held.

use windows_sys::Win32::System::Console::{
    ENHANCED_KEY, LEFT_ALT_PRESSED, LEFT_CTRL_PRESSED, RIGHT_ALT_PRESSED, RIGHT_CTRL_PRESSED,
    SHIFT_PRESSED,
};
use windows_sys::Win32::UI::Input::KeyboardAndMouse as vk;

use crate::screen::key::Key;

const ALT: u32 = LEFT_ALT_PRESSED | RIGHT_ALT_PRESSED;
const CONTROL: u32 = LEFT_CTRL_PRESSED | RIGHT_CTRL_PRESSED;

#[derive(Clone, Copy)]
pub struct Stroke {
    pub is_down: bool,
    pub repeats: u16,
    pub key: vk::VIRTUAL_KEY,
    /// Zero if the console made the record itself.
    pub scan_code: u16,
    /// Of UTF-16. Zero if the key types nothing.
    pub unit: u16,
    pub held: u32,
}

impl Stroke {
    fn holds(self, modifiers: u32) -> bool {
        self.held & modifiers != 0
    }

    /// A character that is typed by its number, with Alt held, comes when Alt is let go.
    pub fn is_text(self) -> bool {
        self.unit != 0 && (self.is_down || self.key == vk::VK_MENU)
    }

    /// Without Num Lock, the digits of such a number have the codes of the cursor keys.
    fn is_digit_of_number(self) -> bool {
        let is_on_keypad =
            matches!(self.key, vk::VK_PRIOR..=vk::VK_INSERT) && !self.holds(ENHANCED_KEY);
        is_on_keypad && self.holds(ALT) && !self.holds(CONTROL | SHIFT_PRESSED)
    }

    fn text(self, typed: char) -> String {
        let typed = match (self.key, typed) {
            (vk::VK_TAB, _) if self.holds(SHIFT_PRESSED) => return "\x1b[Z".into(),
            (vk::VK_BACK, _) if self.holds(CONTROL) => '\x08',
            (vk::VK_BACK, _) => '\x7f',
            (vk::VK_SPACE, _) if self.holds(CONTROL) && !self.holds(ALT) => '\0',
            _ => typed,
        };

        // AltGr is reported as Ctrl and Alt.
        let is_alt_gr = self.holds(CONTROL) && !typed.is_control();
        if self.holds(ALT) && self.is_down && !is_alt_gr {
            format!("\x1b{typed}")
        } else {
            typed.into()
        }
    }

    /// For a key that types nothing by itself.
    fn sequence(self) -> Option<String> {
        let weights = [(SHIFT_PRESSED, 1), (ALT, 2), (CONTROL, 4)];
        let held = weights.iter().filter(|(it, _)| self.holds(*it));
        let modifiers = 1 + held.map(|(_, weight)| weight).sum::<u8>();

        let (number, last) = match self.key {
            vk::VK_2 | vk::VK_SPACE if self.holds(CONTROL) && !self.holds(ALT) => {
                return Some("\0".into());
            }
            vk::VK_UP => (1, 'A'),
            vk::VK_DOWN => (1, 'B'),
            vk::VK_RIGHT => (1, 'C'),
            vk::VK_LEFT => (1, 'D'),
            vk::VK_END => (1, 'F'),
            vk::VK_HOME => (1, 'H'),
            vk::VK_INSERT => (2, '~'),
            vk::VK_DELETE => (3, '~'),
            vk::VK_PRIOR => (5, '~'),
            vk::VK_NEXT => (6, '~'),
            key @ vk::VK_F1..=vk::VK_F20 => {
                (Key::FUNCTION_NUMBERS[usize::from(key - vk::VK_F1)], '~')
            }
            vk::VK_SHIFT | vk::VK_CONTROL | vk::VK_MENU => return None,
            // A NUL in VT mode. Its key is the one that types it in the user's layout, or in some versions none.
            _ if self.scan_code == 0 => return Some("\0".into()),
            _ => return None,
        };
        Some(format!("\x1b[{number};{modifiers}{last}"))
    }
}

#[derive(Default)]
pub struct Translator {
    /// The first half of a character that takes two records.
    high_surrogate: Option<u16>,
}

impl Translator {
    pub fn translate(&mut self, stroke: Stroke, bytes: &mut Vec<u8>) {
        let sent = if stroke.is_text() {
            self.character(stroke.unit).map(|typed| stroke.text(typed))
        } else if stroke.is_down && !stroke.is_digit_of_number() {
            stroke.sequence()
        } else {
            None
        };

        if let Some(sent) = sent {
            bytes.extend(sent.repeat(stroke.repeats.max(1).into()).bytes());
        }
    }

    /// Half a character with no other half is dropped.
    fn character(&mut self, unit: u16) -> Option<char> {
        let first = self.high_surrogate.take();
        if (0xd800..0xdc00).contains(&unit) {
            self.high_surrogate = Some(unit);
            return None;
        }
        char::decode_utf16(first.into_iter().chain([unit]))
            .last()?
            .ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ALT_GR: u32 = RIGHT_ALT_PRESSED | LEFT_CTRL_PRESSED;

    fn down(key: u16, unit: u16, held: u32) -> Stroke {
        Stroke {
            is_down: true,
            repeats: 1,
            key,
            scan_code: 1,
            unit,
            held,
        }
    }

    fn up(stroke: Stroke) -> Stroke {
        Stroke {
            is_down: false,
            ..stroke
        }
    }

    fn sent(strokes: impl IntoIterator<Item = Stroke>) -> String {
        let (mut translator, mut bytes) = (Translator::default(), Vec::new());
        for stroke in strokes {
            translator.translate(stroke, &mut bytes);
        }
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn what_a_console_in_vt_mode_sends_passes_unchanged() {
        let text = "\x1b[200~é語😀\r\x1b[201~\x1b[1;5A\x1bh\x7f\x08\x1d\x03";
        let presses = text.encode_utf16().map(|unit| down(0, unit, 0));
        assert_eq!(sent(presses.flat_map(|press| [press, up(press)])), text);
    }

    #[test]
    fn key_codes_become_an_xterm_s_bytes() {
        for (key, typed, held, wanted) in [
            (vk::VK_H, 'h', LEFT_ALT_PRESSED, "\x1bh"),
            (vk::VK_Q, '@', ALT_GR, "@"),
            (vk::VK_2, '\0', ALT_GR, ""),
            (vk::VK_2, '\0', LEFT_CTRL_PRESSED | SHIFT_PRESSED, "\0"),
            (vk::VK_SPACE, ' ', RIGHT_CTRL_PRESSED, "\0"),
            (vk::VK_OEM_6, '\x1d', LEFT_CTRL_PRESSED, "\x1d"),
            (vk::VK_BACK, '\x08', 0, "\x7f"),
            (vk::VK_H, '\x08', LEFT_CTRL_PRESSED, "\x08"),
            (vk::VK_TAB, '\t', SHIFT_PRESSED, "\x1b[Z"),
            (vk::VK_LEFT, '\0', ENHANCED_KEY | ALT, "\x1b[1;3D"),
            (vk::VK_F12, '\0', SHIFT_PRESSED, "\x1b[24;2~"),
            (vk::VK_SHIFT, '\0', SHIFT_PRESSED, ""),
        ] {
            let press = down(key, typed as u16, held);
            assert_eq!(sent([press, up(press)]), wanted, "{key:#x}");
        }
    }

    #[test]
    fn the_console_s_own_nul_comes_with_any_key_or_none() {
        let control_shift = LEFT_CTRL_PRESSED | SHIFT_PRESSED;
        for (key, held, wanted) in [
            (0, 0, "\0"),
            (vk::VK_OEM_3, control_shift, "\0"),
            (vk::VK_SHIFT, SHIFT_PRESSED, ""),
        ] {
            let press = Stroke {
                scan_code: 0,
                ..down(key, 0, held)
            };
            assert_eq!(sent([press, up(press)]), wanted, "{key:#x}");
        }
    }

    #[test]
    fn a_character_typed_by_its_number_comes_once_and_alone() {
        let digit = down(vk::VK_END, 0, LEFT_ALT_PRESSED);
        let release = up(down(vk::VK_MENU, 'é' as u16, 0));
        assert_eq!(sent([digit, up(digit), release]), "é");
    }

    #[test]
    fn a_held_key_repeats_and_half_a_character_is_dropped() {
        let held = Stroke {
            repeats: 3,
            ..down(vk::VK_A, 'a' as u16, 0)
        };
        assert_eq!(sent([down(0, 0xd83d, 0), held, down(0, 0xde00, 0)]), "aaa");
    }
}
