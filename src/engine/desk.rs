//! What the built-in host is told of this teletip.

use crate::hub::Hub;
use crate::port::{Dial, Port, PortNumber};
use crate::serve::executive::{Desk, Switchboard};

const KEYS: [(&str, &str); 3] = [
    ("tab open", "connect to a real host"),
    ("help", "every command and key"),
    ("quit", "leave teletip"),
];

pub fn for_port(hub: &Hub, number: PortNumber, switchboard: &Switchboard) -> Desk {
    let config = &hub.config;
    let entries = config
        .hosts
        .iter()
        .filter_map(|host| config.resolve(&host.name).ok());
    Desk {
        port: number,
        switchboard: switchboard.clone(),
        hosts: entries
            .map(|host| {
                (
                    host.name,
                    Dial::new(&host.address, &host.settings.settings()),
                )
            })
            .collect(),
        trace: hub.ports().flat_map(trace_lines).collect(),
        keys: KEYS
            .map(|(command, text)| (config.keymap.advice(command), text))
            .into(),
        prediction_paused: Default::default(),
    }
}

fn trace_lines(port: &Port) -> impl Iterator<Item = String> {
    port.wire()
        .timeline()
        .history()
        .filter(|step| !step.is_data())
        .map(|step| step.to_json(port.number()))
}
