//! LINK: two tabs that are both at the executive talk to each other, a line at a time.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use tokio::sync::mpsc;

use super::{CTRL_C, Executive, HungUp};
use crate::port::PortNumber;
use crate::screen::text::printable;

/// Lines that may wait for a tab whose output is stopped.
const MAX_WAITING: usize = 256;

pub enum Mail {
    Linked(PortNumber),
    Line(PortNumber, String),
    Broken(PortNumber),
}

/// The way to each executive that is running.
#[derive(Clone, Default)]
pub struct Switchboard(Rc<RefCell<BTreeMap<PortNumber, mpsc::Sender<Mail>>>>);

impl Switchboard {
    pub(super) fn plug_in(&self, port: PortNumber) -> mpsc::Receiver<Mail> {
        let (sender, mailbox) = mpsc::channel(MAX_WAITING);
        self.0.borrow_mut().insert(port, sender);
        mailbox
    }

    /// Returns whether that port took it.
    fn send(&self, to: PortNumber, mail: Mail) -> bool {
        let senders = self.0.borrow();
        senders.get(&to).is_some_and(|it| it.try_send(mail).is_ok())
    }
}

impl Executive {
    pub(super) fn start_link(&mut self, argument: &str) {
        let ours = self.desk.port;
        match PortNumber::parse(argument.trim()).filter(|&port| port != ours) {
            Some(port) if self.desk.switchboard.send(port, Mail::Linked(ours)) => {
                self.partner = Some(port)
            }
            Some(port) => self.say(&format!(
                "Port {port} is not at the executive. Type @N in that tab first."
            )),
            None => self.say(&format!(
                "Name another tab's port, as in link 2. This is port {ours}."
            )),
        }
    }

    /// Passes lines on until either end breaks the link.
    pub(super) async fn talk(&mut self, partner: PortNumber) -> Result<(), HungUp> {
        let ours = self.desk.port;
        self.say(&format!(
            "Linked to port {partner}. Each line shows there too; Ctrl-C breaks the link."
        ));
        while let Some(line) = self.ask(&format!("{ours}>")).await? {
            if !self.desk.switchboard.send(partner, Mail::Line(ours, line)) {
                self.say(&format!("Port {partner} did not take that line."));
                break;
            }
        }

        if self.partner.take().is_some() {
            self.desk.switchboard.send(partner, Mail::Broken(ours));
        }
        self.say("The link is broken.");
        Ok(())
    }

    /// A link that starts or ends interrupts the prompt, as Ctrl-C does.
    pub(super) fn read_mail(&mut self, mail: Mail) {
        match (mail, self.partner) {
            (Mail::Linked(from), None) => {
                self.partner = Some(from);
                self.print("\x07");
                self.keys.push_back(CTRL_C);
            }
            (Mail::Linked(from), Some(partner)) if from != partner => {
                self.desk
                    .switchboard
                    .send(from, Mail::Broken(self.desk.port));
            }
            (Mail::Line(from, line), Some(partner)) if from == partner => {
                let (line, prompt) = (printable(&line), &self.open_line);
                self.print(&format!("\r\x1b[K{from}> {line}\r\n{prompt}"));
            }
            (Mail::Broken(from), Some(partner)) if from == partner => {
                self.partner = None;
                self.keys.push_back(CTRL_C);
            }
            _ => {}
        }
    }
}
