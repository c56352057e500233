//! Tabs that are asked for from outside.

use crate::config::settings::{Overrides, Setting};
use crate::config::{Config, HostEntry};
use crate::control::message::Opening;
use crate::hub::TabId;
use crate::notice::Word;
use crate::view::Seat;

/// Each host with its settings, or the fault of the first that is wrong.
pub fn resolve(opening: &Opening, config: &mut Config) -> Result<Vec<HostEntry>, String> {
    let mut settings = Overrides::default();
    for (key, value) in &opening.settings {
        config
            .profiles()
            .set(&mut settings, Setting::from_key(key)?, value)?;
    }
    if !(opening.hosts.is_empty() && opening.groups.is_empty()) {
        config.refresh_hosts().map_err(|fault| fault.0)?;
    }

    let mut hosts = config.resolve_all(opening.hosts.iter().cloned(), &opening.groups)?;
    for host in &mut hosts {
        host.settings = host.settings.with(&settings);
    }
    Ok(hosts)
}

/// Brings the tab to the front, unless the keys that are being typed would then go to the wrong host.
pub fn present(seat: &mut Seat<'_>, id: TabId) {
    let port = seat.port();
    let is_mid_line = port.keyboard().is_mid_line() || port.is_typing_secret();
    let has_prompt = seat.view.overlay.is_some() || seat.sight().question().is_some();
    let is_busy = (port.is_open() && is_mid_line)
        || seat.view.is_mid_paste
        || has_prompt
        || seat.view.broadcast.is_on;

    if !is_busy {
        seat.bring_to_front(id);
    } else if id != seat.view.front() {
        let (name, position) = (seat.hub.nearest(id).name(), seat.hub.position(id) + 1);
        seat.say(Word::Note.saying(format!(
            "{name} is tab {position}, behind this one, since you are typing"
        )));
    }
}
