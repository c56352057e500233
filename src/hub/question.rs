//! What a tab's jump host wants to know. It is the tab's, so it can wait for a terminal, and any view may answer it.

use crate::screen::text::printable;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Question {
    /// It tells this from the tab's earlier questions.
    pub number: u64,
    /// Safe to show.
    pub lines: Vec<String>,
    /// Whether the answer must not show.
    pub is_secret: bool,
}

#[derive(Default)]
pub struct Inquiry {
    asked: u64,
    open: Option<Question>,
    answer: Option<String>,
}

impl Inquiry {
    pub fn question(&self) -> Option<&Question> {
        self.open.as_ref()
    }

    pub fn ask(&mut self, text: &str) {
        self.asked += 1;
        self.answer = None;
        self.open = Some(Question {
            number: self.asked,
            lines: text.trim().lines().map(printable).collect(),
            // ssh does not say which answers may be echoed. These are its words about a host's key.
            is_secret: !text.contains("(yes/no") && !text.contains("type 'yes'"),
        });
    }

    pub fn answer(&mut self, text: String) {
        if self.open.take().is_some() {
            self.answer = Some(text);
        }
    }

    pub fn poll_answer(&mut self) -> Option<String> {
        self.answer.take()
    }

    pub fn withdraw(&mut self) {
        self.open = None;
        self.answer = None;
    }
}
