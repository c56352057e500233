//! The commands of reconnection (RFC 671).

use super::{Call, Reply, ports};
use crate::hub::{join, moves};
use crate::notice::{Notice, Word};
use crate::port::PortNumber;

pub fn join(call: &mut Call<'_>) -> Result<Reply, Notice> {
    let text = call.argument();
    let number = PortNumber::parse(text).ok_or_else(|| {
        Word::Num.saying(format!("'{text}' is not a port number, which is octal"))
    })?;
    if number == call.port().number() || number == PortNumber::TAPE {
        return Err(Word::Cant.saying("JOIN takes the port number of another call"));
    }

    // A port that a third has captured is not ours to give away. Ours is held no longer than it was.
    let holder = call.hub.numbered(number).and_then(|tab| tab.captured_by);
    let owner = call.origin_number();
    let other = ports::capture(call.hub, owner, number)?;
    call.hub.nearest_mut(other).captured_by = holder;

    join::start(call.hub, call.target, other)?;
    Ok(Reply::Nothing)
}

pub fn accept(call: &mut Call<'_>) -> Result<Reply, Notice> {
    moves::settle_offer(call.hub, call.target, true)?;
    Ok(Reply::Nothing)
}

pub fn refuse(call: &mut Call<'_>) -> Result<Reply, Notice> {
    moves::settle_offer(call.hub, call.target, false)?;
    Ok(Reply::Nothing)
}
