//! Keys and pastes while the tab in front has a question. None of them reaches a host, a broadcast or a history.

use super::{is_bound, is_cancel};
use crate::screen::key::{Key, KeyCode};
use crate::view::Seat;

/// The escape key and the bound keys go on working, so that the user can look at another tab first.
pub fn takes(seat: &Seat<'_>, key: Key) -> bool {
    let is_command = seat.hub.config.keymap.escape == Some(key)
        || (is_bound(seat, key) && !seat.sight().yields(key));
    seat.sight().question().is_some() && !is_command
}

pub fn handle_key(seat: &mut Seat<'_>, key: Key) {
    let answering = &mut seat.view.answering;
    if !answering.admits_key(seat.hub.now()) {
        seat.view.ring();
    } else if is_cancel(key) {
        answering.editor.take();
        seat.port_mut().close();
    } else if key.code == KeyCode::Enter || key.character() == Some('\n') {
        let answer = answering.editor.take();
        seat.hub
            .nearest_mut(seat.view.front())
            .inquiry
            .answer(answer);
    } else if !answering.editor.handle_key(key) {
        seat.view.ring();
    }
}

/// Only the user's own Enter sends it.
pub fn handle_paste(seat: &mut Seat<'_>, line: &str) {
    let answering = &mut seat.view.answering;
    if !(answering.admits_key(seat.hub.now()) && answering.editor.insert(line)) {
        seat.view.ring();
    }
}

#[cfg(test)]
mod tests {
    use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};

    use crate::hub::TabId;
    use crate::testing::Rig;

    fn ask(rig: &mut Rig, id: TabId, text: &str) {
        rig.hub.nearest_mut(id).inquiry.ask(text);
        rig.seat().keep_up(&[]);
    }

    fn answer(rig: &mut Rig, id: TabId) -> Option<String> {
        rig.hub.nearest_mut(id).inquiry.poll_answer()
    }

    #[test]
    fn a_secret_answer_reaches_neither_the_screen_nor_the_host() {
        let mut rig = Rig::remote("");
        let id = rig.view.front();
        ask(&mut rig, id, "me@gate's password: ");
        assert_eq!(rig.types("@sesame"), b"");

        let screen = rig.screen();
        assert!(
            screen.contains("me@gate's password:") && !screen.contains("sesame"),
            "{screen}"
        );
        assert_eq!(rig.presses("enter"), b"");
        assert_eq!(answer(&mut rig, id).unwrap(), "@sesame");
    }

    #[test]
    fn keys_for_another_tab_never_become_the_answer() {
        let mut rig = Rig::remote("");
        let behind = rig.hub.open_tab(Default::default()).unwrap();
        ask(&mut rig, behind, "Password:");
        assert_eq!(rig.types("show "), b"show ");

        rig.seat().bring_to_front(behind);
        for keys in ["ver", "sion\r", "exit\r"] {
            rig.types(keys);
            rig.wait(1000);
        }
        assert_eq!(answer(&mut rig, behind), None);
        assert!(rig.screen().contains("dropped"));

        rig.wait(1000);
        rig.types("sesame\r");
        assert_eq!(answer(&mut rig, behind).unwrap(), "sesame");
    }

    #[test]
    fn whoever_goes_to_the_tab_can_answer_at_once() {
        let mut rig = Rig::remote("");
        let behind = rig.hub.open_tab(Default::default()).unwrap();
        ask(&mut rig, behind, "Continue (yes/no)?");
        rig.types("show ");

        rig.event(Event::Key(KeyEvent::new(
            KeyCode::Char('2'),
            KeyModifiers::ALT,
        )));
        rig.types("yes");
        assert!(rig.screen().contains("› yes"));
        rig.presses("enter");
        assert_eq!(answer(&mut rig, behind).unwrap(), "yes");
    }
}
