//! Copies text while the loop goes on, and then says where it went.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll};

use crossterm::clipboard::CopyToClipboard;
use crossterm::execute;

use crate::abilities::Abilities;
use crate::control::message::Report;
use crate::notice::{Notice, Word, counted};
use crate::system::clipboard::{Clipboard, Reached};

type Copying = Pin<Box<dyn Future<Output = (String, Reached)>>>;

pub struct Copier {
    clipboard: Clipboard,
    abilities: Abilities,
    copying: Option<Copying>,
}

impl Copier {
    pub fn new(clipboard: Clipboard, abilities: Abilities) -> Self {
        Self {
            clipboard,
            abilities,
            copying: None,
        }
    }

    /// Gives up any copy that is still under way.
    pub fn start(&mut self, text: String) {
        let clipboard = self.clipboard.clone();
        self.copying = Some(Box::pin(async move {
            let reached = clipboard.copy(&text).await;
            (text, reached)
        }));
    }

    /// Reports a copy that has ended. Text that no clipboard took is offered to the terminal.
    pub fn advance(&mut self, context: &mut Context<'_>) -> io::Result<Option<Report>> {
        let Some(Poll::Ready((text, reached))) =
            self.copying.as_mut().map(|it| it.as_mut().poll(context))
        else {
            return Ok(None);
        };
        self.copying = None;

        if !reached.system && !self.abilities.is_dumb {
            execute!(io::stdout(), CopyToClipboard::to_clipboard_from(&text))?;
        }
        let characters = text.chars().count();
        Ok(Some(Report::Copied {
            characters,
            reached,
        }))
    }
}

pub fn notice(characters: usize, reached: Reached, abilities: Abilities) -> Notice {
    let amount = counted(characters, "character");
    let place = match (reached.system, reached.tmux) {
        (true, true) => "the clipboard and tmux's buffer",
        (true, false) => "the clipboard",
        (false, true) => "tmux's buffer",
        (false, false) if abilities.is_dumb => return Word::Cant.saying("there is no clipboard"),
        // A terminal does not say whether it obeyed.
        (false, false) => {
            return Word::Note.saying("OSC 52 was tried; if nothing pastes, Shift-drag works");
        }
    };
    Word::Done.saying(format!("{amount} went to {place}"))
}

#[test]
fn done_is_said_only_of_text_that_a_program_took() {
    let said = |system, tmux| notice(2, Reached { system, tmux }, Abilities::default()).to_string();
    assert_eq!(said(true, false), "DONE 2 characters went to the clipboard");
    assert_eq!(said(false, true), "DONE 2 characters went to tmux's buffer");
    assert!(said(false, false).starts_with("NOTE OSC 52 was tried"));
}
