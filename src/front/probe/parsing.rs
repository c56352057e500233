//! The checks of how a server reads commands.
//!
//! A server that misreads one may pass its bytes on as keys. So none of them is a line end, and those that could be
//! misread are sent only to a server whose answers would show it.

use super::carrier::Carrier;
use super::checks::Verdict;
use super::negotiation::DEAF;
use super::peer::{Marker, Peer};
use super::record::Answer;
use crate::protocol::options::naws;
use crate::protocol::{Command, Frame, Side, TelnetOption};
use crate::size::WindowSize;

/// The height is a letter, so that its echo shows if the server takes the 255 for the end.
const AWKWARD_SIZE: WindowSize = WindowSize {
    columns: 255,
    rows: b'z' as u16,
};

enum Reaction {
    Quiet,
    Text,
    Deaf,
    HungUp,
}

/// What follows a frame, or a marker alone.
async fn reaction(peer: &mut Peer<impl Carrier>, marker: Marker, to: Option<&Frame>) -> Reaction {
    peer.exchange.forget_text();
    if let Some(frame) = to {
        peer.send(frame).await;
    }

    let is_answered = peer.mark(marker).await;
    if peer.is_closed() {
        Reaction::HungUp
    } else if !is_answered {
        Reaction::Deaf
    } else if peer.exchange.has_text {
        Reaction::Text
    } else {
        Reaction::Quiet
    }
}

/// The marker, once the server has shown that it still answers it.
async fn working_marker(peer: &mut Peer<impl Carrier>) -> Result<Marker, Verdict> {
    let marker = peer.marker.ok_or_else(|| Verdict::unknown(DEAF))?;
    if !peer.mark(marker).await {
        return Err(Verdict::unknown("it had stopped answering already"));
    }
    Ok(marker)
}

/// Text is laid to the frame only if it comes both times, and not after the `harmless` frame or a marker alone.
async fn is_unharmed(
    peer: &mut Peer<impl Carrier>,
    frame: &Frame,
    harmless: Option<&Frame>,
) -> Verdict {
    let marker = match working_marker(peer).await {
        Ok(marker) => marker,
        Err(verdict) => return verdict,
    };
    peer.begin_exchange();

    for _ in 0..2 {
        match reaction(peer, marker, Some(frame)).await {
            Reaction::Quiet => return Verdict::pass("it echoed nothing, and went on answering"),
            Reaction::Deaf => return Verdict::fail("it did not answer the next request"),
            Reaction::HungUp => return Verdict::fail("it hung up"),
            Reaction::Text => {}
        }
    }

    match reaction(peer, marker, harmless).await {
        Reaction::Quiet => Verdict::fail("it sent text each time, as if some of it had been typed"),
        _ => Verdict::unknown("it sends text anyway, in which an echo would not show"),
    }
}

pub async fn split_commands(peer: &mut Peer<impl Carrier>) -> Verdict {
    let marker = match working_marker(peer).await {
        Ok(marker) => marker,
        Err(verdict) => return verdict,
    };

    peer.exchange.note("and now a byte at a time");
    if peer.mark_slowly(marker).await {
        Verdict::pass("it answered a request that came a byte at a time")
    } else {
        Verdict::fail("it answered a whole request, but not one that came a byte at a time")
    }
}

pub async fn naws_255(peer: &mut Peer<impl Carrier>) -> Verdict {
    let subject = (Side::Us, TelnetOption::NAWS);
    if !peer.is_on(subject) && peer.ask(&[subject], true).await != [Answer::Yes] {
        return Verdict::unknown("it takes no window size");
    }

    let report = |size| Frame::Subnegotiation(TelnetOption::NAWS, naws::encode(size));
    let usual = report(WindowSize::default());
    let verdict = is_unharmed(peer, &report(AWKWARD_SIZE), Some(&usual)).await;

    // A console outlives the call, and must not keep that size.
    if peer.marker.is_some() && !peer.is_closed() {
        peer.send(&usual).await;
    }
    verdict
}

pub async fn stray_subnegotiation(peer: &mut Peer<impl Carrier>) -> Verdict {
    let frame = Frame::Subnegotiation(peer.unassigned(), b"zz".into());
    is_unharmed(peer, &frame, None).await
}

pub async fn nop(peer: &mut Peer<impl Carrier>) -> Verdict {
    is_unharmed(peer, &Frame::Command(Command::Nop), None).await
}

pub async fn ayt(peer: &mut Peer<impl Carrier>) -> Verdict {
    peer.await_pause().await;
    peer.send(&Frame::Command(Command::AreYouThere)).await;
    peer.listen(|exchange| exchange.has_visible_text).await;

    if !peer.exchange.has_visible_text {
        return if peer.is_closed() {
            Verdict::fail("it hung up")
        } else {
            Verdict::fail("it sent nothing visible after AYT")
        };
    }

    peer.await_pause().await;
    peer.listen(|exchange| exchange.has_visible_text).await;
    if peer.exchange.has_visible_text {
        Verdict::unknown("it sends text anyway, so its answer cannot be told from the rest")
    } else {
        Verdict::pass("it answered with visible text")
    }
}
