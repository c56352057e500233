//! A jump host's question: a pop-up, or on paper a prompt.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Span;

use super::popups::{frame, near_top};
use super::streams::EchoText;
use super::{Cursor, put};
use crate::hub::question::Question;
use crate::screen::line::width;
use crate::screen::text::printable;
use crate::view::Sight;

const COLUMNS: u16 = 78;
const REFUSAL: &str = "Keys that may be a host's were dropped. Pause, then answer.";

/// The answer so far, as much as may be seen. On paper the question itself has come as a message.
pub fn echo(sight: Sight<'_>, question: &Question) -> EchoText {
    let answering = &sight.view.answering;
    let prompt = match (answering.has_refused, question.is_secret) {
        (true, _) => format!("{REFUSAL} "),
        (false, true) => "answer (not shown): ".into(),
        (false, false) => "answer: ".into(),
    };
    let (before, after) = if question.is_secret {
        ("", "")
    } else {
        let editor = &answering.editor;
        editor.text().split_at(editor.before_cursor().len())
    };
    EchoText {
        prompt,
        before_cursor: printable(before),
        after_cursor: printable(after),
    }
}

pub fn draw(sight: Sight<'_>, body: Rect, buffer: &mut Buffer) -> Option<Cursor> {
    let (question, theme) = (sight.question()?, sight.theme());
    let columns = body.width.min(COLUMNS);
    let room = usize::from(columns).saturating_sub(4).max(1);
    let lines: Vec<_> = question
        .lines
        .iter()
        .flat_map(|line| textwrap::wrap(line, room))
        .collect();

    // The frame takes two rows, and the answer two more.
    let height = (lines.len() + 4).min(body.height.into()) as u16;
    let area = near_top(body, columns, height);
    let title = format!("The proxy for {} asks", printable(sight.tab().name()));
    let inside = frame(
        theme,
        area,
        &title,
        &[("Enter", "answer"), ("Esc", "give up the call")],
        buffer,
    );
    let last_row = inside.height.checked_sub(1)?;

    // If it does not all fit, the end is what asks.
    let hidden = lines
        .len()
        .saturating_sub(last_row.saturating_sub(1).into());
    for (line, row) in lines.into_iter().skip(hidden).zip(0..) {
        put(buffer, inside, row, Span::raw(line));
    }

    let echo = echo(sight, question);
    let x = (2 + width(&echo.before_cursor)).min(inside.width.saturating_sub(1).into()) as u16;
    let answer = if sight.view.answering.has_refused {
        Span::styled(REFUSAL, theme.warning)
    } else if question.is_secret {
        Span::styled("what you type is not shown", theme.muted)
    } else {
        Span::raw(echo.before_cursor + &echo.after_cursor)
    };
    put(
        buffer,
        inside,
        last_row,
        vec![Span::styled("› ", theme.accent), answer],
    );
    Some(Cursor::at(inside.x + x, inside.y + last_row))
}
