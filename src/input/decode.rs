//! A terminal's bytes as events. crossterm's own reader drops a second Esc, modified F3 and whatever it does not know,
//! and waits for ever after Alt-[, all of which a host would have been sent by telnet(1).

use std::time::Duration;

use crossterm::event::{Event, KeyEvent, MouseButton, MouseEvent, MouseEventKind as Kind};
use memchr::memmem;

use super::Input;
use crate::port::PastePart;
use crate::screen::key::{Key, KeyCode, KeyModifiers};
use crate::transfer::whole_characters;

const PASTE_START: &[u8] = b"\x1b[200~";
const PASTE_END: &[u8] = b"\x1b[201~";
/// The answer to DECRQM for xterm's mode 1036. Its `#` is a digit, of which 2 says that the mode was off.
const META_REPORT: &[u8] = b"\x1b[?1036;#$y";
/// Two characters at 1200 bps, and too short to be felt.
const ESC_PATIENCE: Duration = Duration::from_millis(20);
/// How long the rest of a sequence, and of a paste, may take to come.
const SEQUENCE_PATIENCE: Duration = Duration::from_millis(100);
const PASTE_PATIENCE: Duration = Duration::from_secs(5);
const MAX_SEQUENCE: usize = 32;
/// A longer paste is passed on in parts of about this size.
const PASTE_PART: usize = 32 << 10;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Keys,
    PasteBegun,
    /// Its first part has been passed on.
    PasteContinued,
}

#[derive(Default)]
pub struct Decoder {
    pending: Vec<u8>,
    state: State,
    /// Whether the terminal has said that its Alt did not send Esc.
    pub was_meta_off: bool,
}

impl Decoder {
    pub fn feed(&mut self, bytes: &[u8], inputs: &mut Vec<Input>) {
        // Alt and a key come in one read. After an Esc that came alone, only a sequence goes on.
        let is_lone_esc = self.state == State::Keys && self.pending == b"\x1b";
        if is_lone_esc && bytes.first().is_some_and(|next| !b"[O".contains(next)) {
            self.give_up(inputs);
        }
        self.pending.extend_from_slice(bytes);
        self.take(inputs, false);
    }

    /// How long to wait before [`give_up`](Self::give_up), if anything is unfinished.
    pub fn patience(&self) -> Option<Duration> {
        if self.state != State::Keys {
            return Some(PASTE_PATIENCE);
        }
        match &self.pending[..] {
            [] => None,
            [0x1b] => Some(ESC_PATIENCE),
            _ => Some(SEQUENCE_PATIENCE),
        }
    }

    pub fn give_up(&mut self, inputs: &mut Vec<Input>) {
        self.take(inputs, true);
    }

    fn take(&mut self, inputs: &mut Vec<Input>, is_all: bool) {
        let mut taken = 0;
        loop {
            let rest = &self.pending[taken..];
            if self.state != State::Keys {
                let Some((part, length)) =
                    paste_part(rest, self.state == State::PasteBegun, is_all)
                else {
                    break;
                };
                self.state = if part.is_last {
                    State::Keys
                } else {
                    State::PasteContinued
                };
                inputs.push(Input::Paste(part));
                taken += length;
            } else if rest.starts_with(PASTE_START) {
                self.state = State::PasteBegun;
                taken += PASTE_START.len();
            } else if begins_meta_report(rest) && rest.len() >= META_REPORT.len() {
                self.was_meta_off = rest.starts_with(b"\x1b[?1036;2");
                taken += META_REPORT.len();
            } else if begins_meta_report(rest) && !is_all {
                break;
            } else if let Some((event, length)) = next(rest, is_all) {
                inputs.push(match event {
                    Event::Key(key) if str::from_utf8(&rest[..length]).is_err() => {
                        Input::Latin1(Key::new(key.code, key.modifiers))
                    }
                    _ => Input::Event(event),
                });
                taken += length;
            } else {
                break;
            }
        }
        self.pending.drain(..taken);
    }
}

fn begins_meta_report(bytes: &[u8]) -> bool {
    let fits = |(byte, wanted): (&u8, &u8)| byte == wanted || *wanted == b'#';
    bytes.iter().zip(META_REPORT).all(fits)
}

/// The next part of a paste and its length, once there is enough of it.
fn paste_part(bytes: &[u8], is_first: bool, is_all: bool) -> Option<(PastePart, usize)> {
    let part = |end: usize, is_last| PastePart {
        text: String::from_utf8_lossy(&bytes[..end]).into(),
        is_first,
        is_last,
    };
    if let Some(end) = memmem::find(bytes, PASTE_END) {
        return Some((part(end, true), end + PASTE_END.len()));
    }
    if is_all {
        return Some((part(bytes.len(), true), bytes.len()));
    }
    // The last few bytes may be the start of the paste's end.
    let end = (bytes.len() > PASTE_PART)
        .then(|| whole_characters(&bytes[..bytes.len() - PASTE_END.len()]))?;
    Some((part(end, false), end))
}

fn press(code: KeyCode, modifiers: KeyModifiers) -> Event {
    Event::Key(KeyEvent::new(code, modifiers))
}

/// The first event and its length. `None` if more bytes may change it.
fn next(bytes: &[u8], is_all: bool) -> Option<(Event, usize)> {
    let (alt, rest) = match bytes {
        [0x1b] if !is_all => return None,
        [0x1b, b'[' | b'O', ..] => match sequence(bytes) {
            Sequence::Known(event, length) => return Some((event, length)),
            Sequence::Unfinished if !is_all => return None,
            // As separate keys, it reaches the host unchanged.
            _ => (KeyModifiers::ALT, &bytes[1..]),
        },
        [0x1b, second, ..] if !(0x1b..=0x1f).contains(second) => (KeyModifiers::ALT, &bytes[1..]),
        _ => (KeyModifiers::NONE, bytes),
    };
    let start = &rest[..rest.len().min(4)];
    let (c, length) = match start.utf8_chunks().next()?.valid().chars().next() {
        Some(c) => (c, c.len_utf8()),
        None if !is_all
            && str::from_utf8(start).is_err_and(|error| error.error_len().is_none()) =>
        {
            return None;
        }
        // A terminal that does not speak UTF-8 most often speaks Latin-1.
        None => (start[0].into(), 1),
    };
    let key = Key::typing(c);
    Some((
        press(key.code, key.modifiers | alt),
        bytes.len() - rest.len() + length,
    ))
}

enum Sequence {
    Known(Event, usize),
    Unknown,
    Unfinished,
}

fn sequence(bytes: &[u8]) -> Sequence {
    let known = |event: Option<Event>, length| {
        event.map_or(Sequence::Unknown, |event| Sequence::Known(event, length))
    };
    match bytes[1..] {
        [b'[', b'M', button, column, row, ..] => {
            let [button, column, row] =
                [button, column, row].map(|byte| byte.saturating_sub(32).into());
            return known(mouse(button, column, row, false), 6);
        }
        // The Linux console's F1 to F5.
        [b'[', b'[', letter @ b'A'..=b'E', ..] => {
            return known(
                Some(press(KeyCode::F(letter - b'@'), KeyModifiers::NONE)),
                4,
            );
        }
        [b'[', b'M', ..] | [b'[', b'['] => return Sequence::Unfinished,
        _ => {}
    }
    let length = bytes[2..]
        .iter()
        .take(MAX_SEQUENCE)
        .take_while(|byte| (b'0'..=b'<').contains(byte))
        .count();
    let Some(&last) = bytes.get(2 + length) else {
        return Sequence::Unfinished;
    };
    let parameters = String::from_utf8_lossy(&bytes[2..2 + length]);
    let numbers: Vec<u16> = parameters
        .trim_start_matches('<')
        .split(';')
        .map(|it| it.parse().unwrap_or(0))
        .collect();
    let event = match numbers[..] {
        [button, column, row] if parameters.starts_with('<') => {
            mouse(button, column, row, last == b'm')
        }
        [number] => function_key(number, last).map(|code| press(code, KeyModifiers::NONE)),
        [number, held] => {
            function_key(number, last).map(|code| press(code, modifiers(held.saturating_sub(1))))
        }
        _ => None,
    };
    known(event, length + 3)
}

fn modifiers(bits: u16) -> KeyModifiers {
    let all = [
        (1, KeyModifiers::SHIFT),
        (2, KeyModifiers::ALT),
        (4, KeyModifiers::CONTROL),
    ];
    all.into_iter()
        .filter(|(bit, _)| bits & bit != 0)
        .map(|(_, modifier)| modifier)
        .collect()
}

fn function_key(number: u16, last: u8) -> Option<KeyCode> {
    Some(match (last, number) {
        (b'A', 0 | 1) => KeyCode::Up,
        (b'B', 0 | 1) => KeyCode::Down,
        (b'C', 0 | 1) => KeyCode::Right,
        (b'D', 0 | 1) => KeyCode::Left,
        (b'E', 0 | 1) => KeyCode::KeypadBegin,
        (b'F', 0 | 1) | (b'~', 4 | 8) => KeyCode::End,
        (b'H', 0 | 1) | (b'~', 1 | 7) => KeyCode::Home,
        (b'P'..=b'S', 0 | 1) => KeyCode::F(last - b'O'),
        (b'Z', 0 | 1) => KeyCode::BackTab,
        (b'~', 2) => KeyCode::Insert,
        (b'~', 3) => KeyCode::Delete,
        (b'~', 5) => KeyCode::PageUp,
        (b'~', 6) => KeyCode::PageDown,
        (b'~', _) => KeyCode::F(
            Key::FUNCTION_NUMBERS
                .iter()
                .position(|&known| u16::from(known) == number)? as u8
                + 1,
        ),
        _ => return None,
    })
}

fn mouse(code: u16, column: u16, row: u16, is_release: bool) -> Option<Event> {
    let button = [MouseButton::Left, MouseButton::Middle, MouseButton::Right]
        .get(usize::from(code & 3))
        .copied();
    let kind = match (code & !0b1_1111, button) {
        (0, Some(button)) if !is_release => Kind::Down(button),
        (0, button) => Kind::Up(button.unwrap_or(MouseButton::Left)),
        (32, button) => button.map_or(Kind::Moved, Kind::Drag),
        (64, _) => [
            Kind::ScrollUp,
            Kind::ScrollDown,
            Kind::ScrollLeft,
            Kind::ScrollRight,
        ][usize::from(code & 3)],
        // A button of which we know nothing must not become text.
        _ => Kind::Moved,
    };
    let (column, row) = (column.checked_sub(1)?, row.checked_sub(1)?);
    Some(Event::Mouse(MouseEvent {
        kind,
        column,
        row,
        modifiers: modifiers(code >> 2),
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::screen::Screen;

    fn events(bytes: &[u8], piece: usize) -> Vec<Event> {
        let (mut decoder, mut events) = (Decoder::default(), Vec::new());
        bytes
            .chunks(piece)
            .for_each(|bytes| decoder.feed(bytes, &mut events));
        decoder.give_up(&mut events);
        let event = |input| match input {
            Input::Event(event) => event,
            Input::Latin1(key) => press(key.code, key.modifiers),
            Input::Paste(part) => Event::Paste(part.text),
        };
        events.into_iter().map(event).collect()
    }

    #[test]
    fn what_an_xterm_sends_reaches_the_host_unchanged() {
        let screen = Screen::new(Default::default(), 0);
        let typed = "a\0\x08\n\r\x1c\x1f\x7fé語\x1b\x1b\x1b[1;2R\x1bOP\x1b[E\x1b[15;5~\x1b[Z\x1bOk\x1b[99x\x1b\x7f\x1bé\x1b[1";
        for piece in 1..typed.len() {
            let keys = events(typed.as_bytes(), piece)
                .into_iter()
                .filter_map(|event| event.as_key_event());
            assert_eq!(
                keys.map(|key| Key::new(key.code, key.modifiers).encode(&screen))
                    .collect::<String>(),
                typed
            );
        }
    }

    #[test]
    fn a_long_paste_comes_in_bounded_parts_of_whole_characters() {
        let (text, mut rig) = ("é語\r\n".repeat(40_000), crate::testing::Rig::remote(""));
        rig.host(b"\x1b[?2004h");
        let (mut decoder, mut inputs, mut wire) = (Decoder::default(), Vec::new(), Vec::new());
        let pasted = [PASTE_START, text.as_bytes(), PASTE_END].concat();
        for read in pasted.chunks(1021) {
            decoder.feed(read, &mut inputs);
            assert!(decoder.pending.len() <= PASTE_PART);
            for input in inputs.drain(..) {
                crate::input::handle(&mut rig.seat(), input);
            }
            wire.extend(rig.sent());
        }
        assert!(wire == pasted);
    }

    #[test]
    fn pastes_clicks_and_latin_1_are_read_however_they_are_cut() {
        let click = |kind| {
            Event::Mouse(MouseEvent {
                kind,
                column: 4,
                row: 2,
                modifiers: KeyModifiers::NONE,
            })
        };
        let wanted = [
            Event::Paste("a\x1b[A\r".into()),
            click(Kind::Up(MouseButton::Right)),
            click(Kind::ScrollUp),
            press(KeyCode::Char('é'), KeyModifiers::NONE),
            Event::Paste("cut".into()),
        ];
        for piece in 1..50 {
            assert_eq!(
                events(
                    b"\x1b[200~a\x1b[A\r\x1b[201~\x1b[<2;5;3m\x1b[M`%#\xe9\x1b[200~cut",
                    piece
                ),
                wanted
            );
        }
    }
}

#[test]
fn the_report_on_meta_is_no_key_however_it_is_cut() {
    for (report, was_off) in [(b"\x1b[?1036;2$yx", true), (b"\x1b[?1036;1$yx", false)] {
        for cut in 0..report.len() {
            let (mut decoder, mut inputs) = (Decoder::default(), Vec::new());
            decoder.feed(&report[..cut], &mut inputs);
            decoder.feed(&report[cut..], &mut inputs);
            let key = Input::Event(press(KeyCode::Char('x'), KeyModifiers::NONE));
            assert_eq!((inputs, decoder.was_meta_off), (vec![key], was_off));
        }
    }
}
