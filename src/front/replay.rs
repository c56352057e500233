//! `teletip replay`: a recording, played through the emulator, so that it cannot drive the real terminal.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use crossterm::event::{Event, KeyEventKind};
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::canvas::Canvas;
use super::terminal::Terminal;
use super::{Exit, Fatal, cursor_colour};
use crate::abilities::Abilities;
use crate::config::theme::Theme;
use crate::control::message::Report;
use crate::input::Input;
use crate::record::cast::{Cast, Change};
use crate::record::player::Player;
use crate::screen::MAX_SIZE;
use crate::screen::key::{Key, KeyCode};
use crate::screen::transcript::Transcript;
use crate::system::tty;
use crate::turns::{Pace, take_turns};
use crate::ui::{self, pane::Viewport};

const SPEEDS: std::ops::RangeInclusive<f64> = 1.0 / 64.0..=1024.0;
const SEEK: Duration = Duration::from_secs(5);
const FRAME: Duration = Duration::from_millis(16);
/// Text for a pipe is written once there is this much.
const BATCH: usize = 64 << 10;
const KEYS: [(&str, &str); 5] = [
    ("Space", "pause"),
    ("←→", "seek"),
    ("+-", "speed"),
    ("q", "quit"),
    ("Home End", "jump"),
];

pub fn check_speed(speed: f64) -> Result<(), Fatal> {
    if !SPEEDS.contains(&speed) {
        return Err(Fatal::Usage(format!(
            "--speed takes a number from {} to {}",
            SPEEDS.start(),
            SPEEDS.end()
        )));
    }
    Ok(())
}

pub async fn run(
    cast: Cast,
    speed: f64,
    theme: Theme,
    abilities: Abilities,
) -> Result<Exit, Fatal> {
    if abilities.is_dumb || !(io::stdin().is_terminal() && io::stdout().is_terminal()) {
        return print_text(cast).map(|()| Exit::Success);
    }
    let (mut terminal, mut canvas) = (Terminal::open(true, abilities)?, Canvas::new(abilities));
    let (mut player, mut last_turn) = (Player::new(cast, speed), Instant::now());
    let result = take_turns(|context| {
        let (now, mut quits) = (Instant::now(), false);
        player.pass(now - std::mem::replace(&mut last_turn, now));
        let input = terminal.poll_reports(context, true, |report| match report {
            Report::Input(Input::Event(Event::Key(key))) if key.kind != KeyEventKind::Release => {
                quits |= !obey(&mut player, Key::new(key.code, key.modifiers))
            }
            Report::Input(Input::Event(Event::Resize(..))) => canvas = Canvas::new(abilities),
            _ => {}
        });
        let input = match input {
            Ok(Pace::Done(exit)) => return Pace::Done(Ok(exit)),
            Ok(pace) => pace,
            Err(error) => return Pace::Done(Err(error.into())),
        };
        let is_behind = match player.catch_up() {
            Ok(is_behind) => is_behind,
            Err(fault) => return Pace::Done(Err(Fatal::from(fault))),
        };
        let followed = cursor_colour::set(cursor_colour::wanted(&theme, abilities));
        match followed.and_then(|()| draw(&player, &theme, &mut canvas)) {
            Err(error) => Pace::Done(Err(error.into())),
            Ok(()) if quits => Pace::Done(Ok(Exit::Success)),
            Ok(()) => input.map(Ok).or(Pace::again_if(
                is_behind,
                player.next_change().map(|wait| now + wait.max(FRAME)),
            )),
        }
    });
    result.await
}

fn print_text(mut cast: Cast) -> Result<(), Fatal> {
    let mut transcript = Transcript::default();
    let mut size = cast.size;
    let mut text = String::new();

    while let Some(piece) = cast.next_piece()? {
        match piece.change {
            Change::Output(output) => {
                transcript.feed(&output, size.columns.max(1).into(), |line| text += line)
            }
            Change::Resize(new) => size = new,
            Change::Nothing => {}
        }

        if text.len() >= BATCH {
            tty::write(text.as_bytes())?;
            text.clear();
        }
    }

    text.extend(transcript.take_unfinished());
    Ok(tty::write(text.as_bytes())?)
}

/// Returns false for a key that ends the replay.
fn obey(player: &mut Player, key: Key) -> bool {
    match (key.code, key.character()) {
        (_, Some('q' | '\x1b' | '\x03')) => return false,
        (_, Some(' ')) if player.has_ended() => player.seek(Duration::ZERO),
        (_, Some(' ')) => player.is_paused ^= true,
        (KeyCode::Up, _) | (_, Some('+' | '=')) => {
            player.speed = (player.speed * 2.0).min(*SPEEDS.end())
        }
        (KeyCode::Down, _) | (_, Some('-')) => {
            player.speed = (player.speed / 2.0).max(*SPEEDS.start())
        }
        (KeyCode::Left, _) => player.seek(player.position().saturating_sub(SEEK)),
        (KeyCode::Right, _) => player.seek(player.position() + SEEK),
        (KeyCode::Home, _) => player.seek(Duration::ZERO),
        (KeyCode::End, _) => player.seek(Duration::MAX),
        _ => {}
    }
    true
}

fn draw(player: &Player, theme: &Theme, canvas: &mut Canvas) -> io::Result<()> {
    let size = tty::size();
    let whole = Rect::new(
        0,
        0,
        size.columns.min(MAX_SIZE.columns),
        size.rows.min(MAX_SIZE.rows),
    );
    let body = Rect {
        height: whole.height - 1,
        ..whole
    };
    let bar = Rect {
        y: body.height,
        height: 1,
        ..whole
    };
    canvas.fit(whole)?;
    ui::clear(&mut canvas.buffer, whole, theme.text);
    let view = Viewport::new(player.screen.following_top(body.height.into()), body);
    view.draw_rows(&player.screen, theme, &mut canvas.buffer, 0..body.height);
    let clock = |time: Duration| format!("{}:{:02}", time.as_secs() / 60, time.as_secs() % 60);
    let state = if player.has_ended() {
        "END"
    } else if player.is_paused {
        "PAUSED"
    } else {
        "PLAYING"
    };
    let place = format!(
        "{} of {}  {}x ",
        clock(player.position()),
        clock(player.length()),
        player.speed
    );
    let mut line = Line::from(vec![
        Span::styled(format!(" {state}  "), theme.accent),
        Span::raw(place),
    ]);
    line.extend(ui::hints(
        theme,
        &KEYS,
        usize::from(bar.width).saturating_sub(line.width()),
    ));
    canvas.buffer.set_style(bar, theme.bar);
    ui::put(&mut canvas.buffer, bar, 0, line);
    canvas.show(
        0..whole.height,
        0..whole.width,
        view.cursor(&player.screen, player.screen.cursor()),
    )?;
    canvas.flush(tty::write)
}
