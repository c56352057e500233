//! The settings of `teletip serve`.

use std::time::Duration;

use crate::config::table::settings;
use crate::config::values::{Number, Protocol, Text};

settings! {
    /// What `serve --set` changes.
    ServeSettings, ServeSetting, ServeChoice;
    MaxCallers max_callers: Number<1, 100_000> = Number(256), "Callers served at once; the next is told so and hung up on";
    IdleTimeout idle_timeout: Duration = Duration::from_secs(3600), "Seconds with no traffic after which a call ends; 0 is no limit";
    Rcte rcte: bool = true, "Offer RCTE while the program reads lines";
    Protocol protocol: Protocol = Protocol::New, "RFC 854, or the one-byte signals of RFC 318";
    Cert cert: Text = Text(None), "A PEM file of the certificate chain; with it, callers must use TLS";
    Key key: Text = Text(None), "A PEM file of the private key, unless that is in cert";
}
