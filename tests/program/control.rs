//! `open` and `ctl`, with no terminal.

use serde_json::Value;

use crate::filter::{outcome, piped};
use crate::support::*;

/// A home whose background sessions end with the test.
pub struct Lab(pub Home);

impl Lab {
    pub fn new() -> Self {
        Self(Home::new())
    }

    pub fn call(&self, words: &str) -> (Option<i32>, String, String) {
        outcome(piped(&self.0, words, ""))
    }

    #[track_caller]
    pub fn prints(&self, words: &str) -> String {
        let (code, output, errors) = self.call(words);
        assert_eq!(code, Some(0), "{errors}");
        output
    }

    pub fn list(&self, verb: &str) -> Vec<Value> {
        serde_json::from_str(&self.call(&format!("ctl {verb} --json")).1).unwrap_or_default()
    }

    /// Opens a tab, and returns the host's end of its call.
    pub fn open(&self, name: &str) -> std::net::TcpStream {
        let listener = Listener::new();
        self.prints(&format!("open 127.0.0.1 {} --name {name}", listener.port));
        let socket = listener.next_call();
        let is_open = |tab: &Value| tab["name"] == name && tab["state"] == "open";
        until(|| self.list("list"), |tabs| tabs.iter().any(is_open));
        socket
    }

    pub fn kill_sessions(&self) {
        for session in self.list("sessions") {
            kill(session["pid"].as_u64().unwrap() as u32);
        }
    }
}

impl Drop for Lab {
    fn drop(&mut self) {
        self.kill_sessions();
    }
}

#[test]
fn a_session_outlives_the_pipes_of_open_and_is_driven_until_quit() {
    let lab = Lab::new();
    let host = Host::over(lab.open("board"));
    host.takes_echo();

    let script = piped(&lab.0, "ctl send board version --expect ^=>.$", "");
    host.gets("version\r\n");
    host.send("2024\r\n=> ");
    assert_eq!(outcome(script).1, "2024\n=> ");

    lab.call("ctl command board quit");
    host.gets_close();
    until(|| lab.list("sessions"), Vec::is_empty);
}

#[test]
fn an_answer_far_larger_than_the_channel_holds_comes_whole() {
    let lab = Lab::new();
    let host = Host::over(lab.open("board"));
    let text: String = (0..8000).map(|n| format!("line {n:060}\n")).collect();
    host.send(text.replace('\n', "\r\n") + "end");

    lab.prints("ctl wait board ^end --timeout 60");
    assert!(lab.prints("ctl screen board --scrollback") == text + "end\n");
}

#[test]
fn a_session_that_was_killed_gives_way_to_a_new_one() {
    let lab = Lab::new();
    let host = Host::over(lab.open("old"));
    lab.kill_sessions();
    host.gets_close();

    let _host = lab.open("new");
    assert_eq!(lab.list("list").len(), 1);
}

#[test]
fn a_session_that_cannot_start_says_why() {
    let (lab, node) = (Lab::new(), Listener::new());
    lab.0.write("off.toml", "control = false");
    let (code, _, errors) = lab.call(&format!("--config off.toml open 127.0.0.1 {}", node.port));
    assert!(
        code == Some(2) && errors.contains("control = false"),
        "{errors}"
    );
}

#[test]
fn many_opens_at_once_start_one_session_with_only_their_tabs() {
    let lab = Lab::new();
    let nodes: Vec<_> = (0..8).map(|_| Listener::new()).collect();
    let open = |node: &Listener| {
        piped(
            &lab.0,
            &format!("open 127.0.0.1 {0} --name=-n{0}", node.port),
            "",
        )
    };
    let openers: Vec<_> = nodes.iter().chain(&nodes).map(open).collect();

    let mut numbers: Vec<_> = openers
        .into_iter()
        .map(|opener| outcome(opener).1)
        .collect();
    numbers.sort();
    numbers.dedup();
    assert_eq!(
        (numbers.len(), lab.list("list").len()),
        (8, 8),
        "{numbers:?}"
    );
    assert_eq!(lab.list("sessions").len(), 1);
}
