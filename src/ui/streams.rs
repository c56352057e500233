//! The MESSAGES and ECHO panes, and the rule above them.

use std::time::Duration;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::{Cursor, clear, cut, hints, put, severity_style};
use crate::config::keymap;
use crate::hub::{Hub, Message};
use crate::port::Connection;
use crate::screen::key::Key;
use crate::screen::line::width;
use crate::view::layout::Layout;
use crate::view::overlay::{Browse, Opener, Overlay};
use crate::view::{Sight, Surface};

const GUTTER: u16 = 8;
/// How long a zoomed screen shows a message.
const ZOOMED_MESSAGE: Duration = Duration::from_secs(3);

/// What the ECHO stream holds now.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct EchoText {
    pub prompt: String,
    pub before_cursor: String,
    pub after_cursor: String,
}

fn visible(text: &str) -> String {
    let shown = |c: char| match c {
        '\r' => "↵".into(),
        '\0'..='\x1f' | '\x7f' => format!("^{}", char::from(c as u8 ^ 0x40)),
        _ => crate::screen::text::printable(c.encode_utf8(&mut [0; 4])),
    };
    text.chars().map(shown).collect()
}

pub fn echo_text(sight: Sight<'_>) -> EchoText {
    let has_prompt = sight.view.surface == Surface::Plain && sight.view.overlay.is_none();
    if let Some(question) = sight.question().filter(|_| has_prompt) {
        return super::question::echo(sight, question);
    }

    let split = |prompt: String, held: &str, line: &str, cursor: usize| EchoText {
        prompt,
        before_cursor: visible(held) + &visible(&line[..cursor]),
        after_cursor: visible(&line[cursor..]),
    };
    match (&sight.view.overlay, sight.port().pending()) {
        (Some(Overlay::Command(line)), _) => {
            let prompt = match line.opener {
                Opener::Escape if sight.view.is_telnet => "telnet> ".into(),
                Opener::Escape => "teletip> ".into(),
                Opener::Intercept(c) if c.is_control() => format!("{} ", Key::typing(c)),
                Opener::Intercept(c) => c.into(),
            };
            split(
                prompt,
                "",
                line.editor.text(),
                line.editor.before_cursor().len(),
            )
        }
        (Some(Overlay::Confirm { question, .. }), _) => {
            split(visible(&format!("{question} (y/n) ")), "", "", 0)
        }
        (Some(Overlay::Prefix(keys)), _) => split(format!("{} ", keymap::spell(keys)), "", "", 0),
        (_, Some(pending)) => split(
            String::new(),
            pending.held,
            pending.line,
            pending.before_cursor.len(),
        ),
        (_, None) => EchoText::default(),
    }
}

/// For how much longer the newest message would cover a row of a zoomed screen.
pub fn message_cover(hub: &Hub) -> Option<Duration> {
    let age = hub
        .time_of_day()
        .duration_since(hub.messages().kept().back()?.time);
    ZOOMED_MESSAGE.checked_sub(age.unsigned_abs())
}

/// Returns the cursor's place in the ECHO pane.
pub fn draw(sight: Sight<'_>, layout: &Layout, buffer: &mut Buffer) -> Option<Cursor> {
    let (mut messages, mut echo) = (layout.messages, layout.echo);
    let mut text = echo_text(sight);
    // With no rows of their own, the streams borrow the last, while they have something to say.
    let last_row = Rect {
        y: layout.body.bottom().saturating_sub(1),
        height: layout.body.height.min(1),
        ..layout.body
    };
    let is_hidden_line =
        super::pane::inline(sight.port()).is_none() && !text.before_cursor.is_empty();
    if echo.is_empty() && (!text.prompt.is_empty() || is_hidden_line) {
        echo = last_row;
    } else if messages.is_empty() && message_cover(sight.hub).is_some() {
        messages = last_row;
    }

    // What has been echoed is in RECEIVED too, so it is no reason to borrow a row.
    if let Some(pending) = sight.port().pending().filter(|_| text.prompt.is_empty()) {
        text.before_cursor.insert_str(0, &visible(pending.echoed));
    }

    for area in [messages, echo] {
        clear(buffer, area, sight.theme().text);
    }
    let is_rule_bare = !draw_rule(sight, layout.rule, buffer) && !layout.rule.is_empty();
    if is_rule_bare && messages.height == 1 && needs_two_rows(sight, messages.width) {
        messages = messages.union(layout.rule);
        clear(buffer, messages, sight.theme().text);
    }
    draw_messages(sight, labelled(sight, messages, "msg", buffer), buffer);
    draw_echo(sight, text, labelled(sight, echo, "echo", buffer), buffer)
}

fn gutter(columns: u16) -> u16 {
    if columns < 5 * GUTTER { 0 } else { GUTTER }
}

/// Draws a pane's name, and returns the room beside it.
fn labelled(sight: Sight<'_>, area: Rect, name: &str, buffer: &mut Buffer) -> Rect {
    let theme = sight.theme();
    let gutter = gutter(area.width);
    for row in 0..area.height {
        let name = Span::styled(
            format!(" {:5}", if row == 0 { name } else { "" }),
            theme.muted,
        );
        put(
            buffer,
            Rect {
                width: gutter,
                ..area
            },
            row,
            vec![name, Span::styled("│", theme.border)],
        );
    }
    Rect {
        x: area.x + gutter,
        width: area.width - gutter,
        ..area
    }
}

/// The time, and the port if there are several. The word is left out where the tab bar has the same number.
fn stamp(hub: &Hub, message: &Message) -> String {
    let number = message.port.to_string();
    let in_bar = hub
        .numbered(message.port)
        .map(|tab| hub.position(tab.id()) + 1);
    let port = if hub.tabs().len() == 1 {
        String::new()
    } else if in_bar.is_some_and(|position| position.to_string() == number) {
        format!("[{number}] ")
    } else {
        format!("[port {number}] ")
    };
    format!("{} {port}", message.time.strftime("%T"))
}

/// Whether the newest message is too long for one row of a pane of this width.
fn needs_two_rows(sight: Sight<'_>, columns: u16) -> bool {
    let Some(message) = sight.hub.messages().kept().back() else {
        return false;
    };
    width(&stamp(sight.hub, message)) + width(&message.notice.to_string())
        > usize::from(columns - gutter(columns))
}

fn find_title(browse: &Browse) -> String {
    let place = browse.place.map(|place| format!(" {place}"));
    format!("find{}", place.unwrap_or_default())
}

fn draw_messages(sight: Sight<'_>, area: Rect, buffer: &mut Buffer) {
    let (theme, mut room) = (sight.theme(), area.height);
    for message in sight.hub.messages().kept().iter().rev().take(room.into()) {
        let (stamp, word) = (stamp(sight.hub, message), message.notice.word.text());
        let columns = usize::from(area.width).saturating_sub(width(&stamp) + word.len() + 1);
        let text = &message.notice.text;
        let style = severity_style(theme, message.notice.word.severity()).bold();
        let mut first = vec![
            Span::styled(stamp, theme.muted),
            Span::styled(word, style),
            Span::raw(" "),
        ];
        // Only the newest may take a second row.
        if room > 1 && room == area.height && width(text) > columns {
            let head = textwrap::wrap(text, columns.max(1))
                .into_iter()
                .next()
                .unwrap_or_default();
            let rest = text.strip_prefix(&*head).unwrap_or_default().trim_start();
            room -= 1;
            put(buffer, area, room, cut(rest, area.width.into()));
            first.push(Span::raw(head));
        } else {
            first.push(Span::raw(cut(text, columns)));
        }
        let Some(row) = room.checked_sub(1) else {
            return;
        };
        put(buffer, area, row, first);
        room = row;
    }
}

fn draw_echo(sight: Sight<'_>, text: EchoText, area: Rect, buffer: &mut Buffer) -> Option<Cursor> {
    let (theme, port) = (sight.theme(), sight.port());
    let room = usize::from(area.width).saturating_sub(width(&text.prompt) + 1);
    let (mut used, mut start) = (0, text.before_cursor.len());
    for (offset, c) in text.before_cursor.char_indices().rev() {
        used += width(c.encode_utf8(&mut [0; 4]));
        start = if used <= room { offset } else { break };
    }
    let before = &text.before_cursor[start..];
    let remark = if !text.prompt.is_empty() {
        ""
    } else if port.pending().is_none() {
        "(input is hidden)"
    } else if sight.view.refused_line.is_some() {
        "(Tab sends that line to the host, as you typed it)"
    } else if !port.is_open() && !before.is_empty() {
        "  (held for the next connection)"
    } else {
        ""
    };

    let x = area.x
        + (width(&text.prompt) + width(before)).min(area.width.saturating_sub(1).into()) as u16;
    let spans = [
        Span::styled(&*text.prompt, theme.accent),
        before.into(),
        Span::raw(&*text.after_cursor),
        Span::styled(remark, theme.muted),
    ];
    put(buffer, area, 0, Vec::from(spans));
    (!area.is_empty()).then(|| Cursor::at(x, area.y))
}

/// Returns whether it says anything.
fn draw_rule(sight: Sight<'_>, area: Rect, buffer: &mut Buffer) -> bool {
    let (theme, port) = (sight.theme(), sight.port());
    let style = if sight.is_broadcasting() {
        theme.error
    } else {
        theme.border
    };
    let stroke = if sight.is_broadcasting() {
        "━"
    } else {
        "─"
    };
    for position in area.positions() {
        buffer[position].set_symbol(stroke).set_style(style);
    }

    let progress = port.keyboard().progress().map(String::from).or_else(|| {
        port.keyboard()
            .paste()
            .percent()
            .map(|percent| format!("pasting {percent}%"))
    });
    let back = port.screen().live_top().since(sight.top()).unwrap_or(0);
    let [again, close, quit] =
        ["reconnect", "tab close", "quit"].map(|line| sight.keymap().advice(line));
    let after_a_drop = [
        (&*again, "call again"),
        (&close, "drop the tab"),
        (&quit, "leave"),
    ];
    let copying = [
        ("v", "select"),
        ("y", "copy"),
        ("Esc", "leave"),
        ("arrows", "move"),
    ];
    let (title, keys): (String, &[(&str, &str)]) = match (&sight.view.overlay, progress) {
        (Some(Overlay::Browse(browse)), _) if browse.pattern.is_none() => ("copy".into(), &copying),
        (Some(Overlay::Browse(browse)), _) => (
            find_title(browse),
            &[
                ("n", "older"),
                ("N", "newer"),
                copying[0],
                copying[1],
                copying[2],
            ],
        ),
        (Some(Overlay::Options), _) if port.call().is_watched() => (
            "options".into(),
            &[("x", "hex"), ("Esc", "leave"), ("PgUp", "older")],
        ),
        (Some(Overlay::Options), _) => (
            "options".into(),
            &[
                ("u", "our side"),
                ("h", "host's side"),
                ("x", "hex"),
                ("Esc", "leave"),
                ("PgUp", "older"),
            ],
        ),
        (_, Some(progress)) => match port.dialogue().pacing().paused_at() {
            Some(line) => (
                format!("paused after line {line}"),
                &[("Enter", "goes on"), ("Esc", "stops")],
            ),
            None => (progress, &[("Esc", "cancels")]),
        },
        _ if sight.view.scroll.is_held(sight.view.front()) => {
            (format!("{back} lines back"), &[("any key", "returns")])
        }
        _ if port.call().state() == Connection::Dropped => (
            "no connection".into(),
            &after_a_drop[usize::from(port.call().host().is_none())..],
        ),
        _ => return false,
    };
    let title = format!(
        " {} ",
        cut(&title, usize::from(area.width).saturating_sub(20))
    );
    let mut line = Line::from(vec![
        Span::styled(stroke, style),
        Span::styled(title, theme.text.patch(theme.accent)),
    ]);
    line.extend(hints(
        theme,
        keys,
        usize::from(area.width).saturating_sub(line.width()),
    ));
    clear(
        buffer,
        Rect {
            width: (line.width() as u16).min(area.width),
            ..area
        },
        theme.text,
    );
    put(buffer, area, 0, line);
    true
}
