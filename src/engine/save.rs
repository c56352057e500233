//! The writing that SAVE asks for, and its reply.

use crate::config::HostEntry;
use crate::config::settings::Setting;
use crate::hub::{Hub, TabId};
use crate::notice::Word;

pub fn save(hub: &mut Hub, id: TabId, host: &HostEntry, left_out: &[Setting]) {
    let notice = match hub.config.save_host(host) {
        Ok(path) => {
            let mut text = format!("{} is saved", host.name);
            if !left_out.is_empty() {
                let keys: Vec<&str> = left_out.iter().map(|setting| setting.key()).collect();
                text += &format!(" without {}, which may hold a secret,", keys.join(" and "));
            }
            Word::Done.saying(format!("{text} in {}", path.display()))
        }
        Err(fault) => Word::Cant.saying(fault.0),
    };

    let number = hub.nearest(id).port.number();
    hub.post(number, notice);
}
