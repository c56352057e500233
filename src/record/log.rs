//! A log: the text as it appeared, a line at a time.

use jiff::ZonedDateTime;

use super::outlet::Outlet;
use crate::config::paths;
use crate::port::Port;
use crate::screen::transcript::Transcript;

pub struct Log {
    /// The setting with the host and the date filled in. While that stays the same, so does the file.
    pub pattern: String,
    pub outlet: Outlet,
    pub has_times: bool,
    is_mid_line: bool,
    transcript: Transcript,
}

/// The port's `log` setting with its host and the date filled in. `None` if there is none, or it names a host and there is none yet.
pub fn pattern(port: &Port) -> Option<String> {
    let pattern = port.settings().log.0.as_ref()?;
    let has_peer = port.call().host().is_some() || port.is_open() || port.call().is_watched();
    let host = match port.call().host() {
        Some(host) if host.name.contains(':') => &host.address.host,
        _ => port.name(),
    };
    let safe: String = host
        .chars()
        .map(|c| {
            if c.is_alphanumeric() || "-._".contains(c) {
                c
            } else {
                '_'
            }
        })
        .collect();
    let safe = safe.trim_start_matches('.');
    let mark = if paths::is_reserved(safe) { "_" } else { "" };
    let tcp_port = port
        .call()
        .host()
        .map_or(0, |host| host.address.port_or_default());
    let filled = pattern
        .replace("{host}", &[mark, safe].concat())
        .replace("{port}", &tcp_port.to_string());
    (has_peer || filled == *pattern).then(|| filled.replace("{date}", &now("%F")))
}

impl Log {
    pub fn open(pattern: String) -> Result<Self, String> {
        let path = paths::expand(&pattern.replace("{time}", &now("%H%M%S")));
        paths::make_folder_for(&path);
        let outlet = Outlet::open(&path)?;
        Ok(Self {
            pattern,
            outlet,
            has_times: false,
            is_mid_line: false,
            transcript: Transcript::default(),
        })
    }

    pub fn write(&mut self, text: &str, columns: usize) {
        let stamp = stamp(self.has_times && !text.is_empty());
        self.transcript.feed(text, columns, |part| {
            push(&mut self.outlet, &mut self.is_mid_line, &stamp, part)
        });
    }

    /// Writes the last line, which has no end yet.
    pub fn finish_line(&mut self) {
        if let Some(part) = self.transcript.take_unfinished() {
            push(
                &mut self.outlet,
                &mut self.is_mid_line,
                &stamp(self.has_times),
                &part,
            );
        }
    }

    pub fn close(mut self) -> Outlet {
        self.finish_line();
        self.outlet
    }
}

/// A very long line comes in parts, of which only the first is dated.
fn push(outlet: &mut Outlet, is_mid_line: &mut bool, stamp: &str, part: &str) {
    if !std::mem::replace(is_mid_line, !part.ends_with('\n')) {
        outlet.push(stamp);
    }
    outlet.push(part);
}

fn now(form: &str) -> String {
    ZonedDateTime::now().strftime(form).to_string()
}

fn stamp(with_time: bool) -> String {
    if with_time {
        now("[%F %T] ")
    } else {
        String::new()
    }
}
