//! Whether what is typed now may be a password, and what it is an answer to.

use super::modes::EchoMode;
use super::{Port, prompt};

impl Port {
    pub fn is_typing_secret(&self) -> bool {
        let rcte_hides = self
            .session
            .options
            .rcte
            .as_ref()
            .is_some_and(|rcte| rcte.hides_text());
        let may_be_buried = self.echo_mode() == EchoMode::Remote
            && !self.input.line_started
            && !self.screen.is_alternate();
        self.input.at_secret_prompt
            || self.echo_mode() == EchoMode::Hidden
            || rcte_hides
            || prompt::is_at_secret_prompt(&self.screen)
            || (may_be_buried
                && prompt::has_buried_secret_prompt(&self.screen, self.session.last_enter))
    }

    /// Whether typed text shows with no help from the host.
    pub fn shows_typing(&self) -> bool {
        self.echo_mode() == EchoMode::Local && !self.has_dropped()
    }

    /// The prompt that the host waits at. `None` while it has yet to give one; empty if it has said nothing at all.
    pub fn prompt(&self) -> Option<String> {
        let line = prompt::line_before_cursor(&self.screen);
        let cursor = self.screen.cursor();
        let is_last_command =
            self.session.last_enter == Some(cursor.line) && line.ends_with(char::is_alphanumeric);
        let is_between_lines = line.is_empty() && cursor != Default::default();
        (self.is_open() && !is_last_command && !is_between_lines).then_some(line)
    }
}
