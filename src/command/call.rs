//! One run of a command: what its body is given, and what it gives back.

use super::parse::Parsed;
use crate::hub::{Effect, Hub, Tab, TabId};
use crate::notice::{Notice, Word};
use crate::port::{Port, PortNumber};
use crate::view::overlay::Pager;
use crate::view::{Seat, Surface, View};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply {
    Nothing,
    /// About the port with this number.
    Notice(PortNumber, Notice),
    Page(Pager),
    /// Nothing is done until the user says yes to it, and `line` is then run.
    Question {
        question: String,
        line: String,
    },
}

/// How sure it is that the user means the command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Intent {
    /// It was typed with a word cut short.
    Abbreviated,
    Spelt,
    Confirmed,
}

pub struct Call<'a> {
    pub(super) hub: &'a mut Hub,
    pub(super) view: Option<&'a mut View>,
    /// The tab that it acts on, and the one that it was given in. They differ if it began with a port number.
    pub(super) target: TabId,
    pub(super) origin: TabId,
    pub(super) parsed: Parsed<'a>,
    pub(super) intent: Intent,
}

impl<'a> Call<'a> {
    pub(super) fn argument(&self) -> &'a str {
        self.parsed.argument
    }

    pub(super) fn tab(&mut self) -> &mut Tab {
        self.hub.nearest_mut(self.target)
    }

    pub(super) fn port(&mut self) -> &mut Port {
        &mut self.tab().port
    }

    pub(super) fn origin_number(&self) -> PortNumber {
        self.hub.nearest(self.origin).port.number()
    }

    pub(super) fn surface(&self) -> Option<Surface> {
        self.view.as_ref().map(|view| view.surface)
    }

    /// For a command that changes what is on show.
    pub(super) fn seat(&mut self) -> Result<Seat<'_>, Notice> {
        let name = self.parsed.command.name();
        let view = self.view.as_deref_mut();
        let view = view.ok_or_else(|| {
            Word::Cant.saying(format!(
                "{name} changes what is on show, so it needs a terminal"
            ))
        })?;
        Ok(Seat::new(self.hub, view))
    }

    /// Opens an empty tab, in front if there is a view, and acts on that from here on.
    pub(super) fn move_to_new_tab(&mut self) -> Result<(), Notice> {
        let room = self.port().output().room();
        self.target = match self.view.as_deref_mut() {
            Some(view) => Seat::new(self.hub, view).open_tab()?,
            None => self.hub.open_tab(room)?,
        };
        Ok(())
    }

    /// A reply that follows whatever the ports have said so far.
    pub(super) fn reply(&mut self, word: Word, text: impl AsRef<str>) -> Result<Reply, Notice> {
        self.hub.collect_all();
        Ok(Reply::Notice(self.port().number(), word.saying(text)))
    }

    /// Leaves the work to the event loop.
    pub(super) fn order(&mut self, effect: Effect) -> Result<Reply, Notice> {
        self.hub.order(self.target, effect);
        Ok(Reply::Nothing)
    }

    /// The question to put first. There is none once it is answered, or where nobody could answer it.
    pub(super) fn question(&self, question: String) -> Option<Reply> {
        let has_person = matches!(self.surface(), Some(Surface::FullScreen | Surface::Plain));
        let must_ask = has_person && self.intent != Intent::Confirmed;
        must_ask.then(|| Reply::Question {
            question,
            line: self.parsed.spelt_out(),
        })
    }
}
