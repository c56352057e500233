//! RFC 671 over real sockets.

use std::fs;
use std::path::PathBuf;

use crate::support::*;

fn home_with(config: &str) -> Home {
    let home = Home::new();
    let output = home
        .command(TELETIP)
        .args(["config", "path"])
        .output()
        .unwrap();
    let path = PathBuf::from(String::from_utf8(output.stdout).unwrap().trim());
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, config).unwrap();
    home
}

#[test]
fn a_third_teletip_joins_two_others_and_steps_out() {
    // Only the machine of an entry matters to the ends that are moved.
    let home = home_with(
        "hosts.ann = { address = '127.0.0.1', number = 1 }\nhosts.bob = { address = '127.0.0.1', number = 2 }",
    );
    let [ann, bob] = ["book", "ask"].map(|mode| {
        let end = home.teletip(&format!("--set reconnection={mode}"));
        end.shows("teletip");
        end.command("listen 0");
        end
    });
    let third = home_with(&format!(
        "hosts.ann = {{ address = '{}', number = 1 }}\nhosts.bob = {{ address = '{}', number = 2 }}",
        ann.listening_address(),
        bob.listening_address()
    ));

    let mut middle = third.teletip("ann");
    middle.shows("OPEN ann");
    middle.command("tab open bob");
    middle.shows("OPEN bob");
    middle.command("join 1");
    bob.shows("ACCEPT MOVE");
    bob.command("accept move");
    middle.shows("DONE bob has agreed to call ann");
    middle.command("quit");
    assert_eq!(middle.process.exit_code(), Some(0));

    bob.shows("OPEN ann");
    bob.types("hello from bob\r");
    ann.shows("hello from bob");
    ann.types("hello from ann\r");
    bob.shows("hello from ann");
}

#[test]
fn an_order_to_listen_on_a_busy_port_is_refused_and_the_call_stays() {
    let home = home_with("hosts.ann = { address = '127.0.0.1', number = 1 }");
    let (terminal, host) = home.connect("--set reconnection=book");
    let busy = Listener::new();

    host.send(b"\xff\xfd\x02\xff\xfa\x02\x01\x01\0\0");
    for byte in busy.port.to_be_bytes() {
        host.send(vec![byte; if byte == 255 { 2 } else { 1 }]);
    }
    host.send(b"\xff\xf0still here");
    host.gets(b"\xff\xfb\x02\xff\xfc\x02");
    terminal.shows("still here");
}
