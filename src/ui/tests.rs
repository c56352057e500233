//! Each view at 80x24. `INSTA_UPDATE=always cargo test ui` rewrites the snapshots.

use crossterm::event::Event;

use crate::testing::Rig;

const BOOK: &str = "[hosts.core-sw]\naddress = '192.0.2.1'\nhighlight = [{ pattern = 'down', style = 'red' }]\n\
                    [hosts.bbs]\naddress = 'bbs.example.net:2323'";

fn session() -> Rig {
    let mut rig = Rig::new(BOOK);
    rig.connect("core-sw");
    rig.wait(12);
    rig.host(
        b"\xff\xfb\x01\xff\xfb\x03\xff\xfd\x18\xff\xfd\x1f\xff\xfa\x18\x01\xff\xf0\xff\xfd\x96\xff\xfa\x20\x01\xff\xf0",
    );
    rig.host("Router> show interfaces\r\nGi0/1 up    日本語\r\nGi0/2 down\r\nRouter> ".as_bytes());
    rig
}

fn typing() -> Rig {
    let mut rig = session();
    rig.command("inspect data");
    rig.wait(1500);
    rig.types("en\r");
    rig.host(b"en\r\nPassword: ");
    rig.wait(2100);
    rig.types("secret\r");
    rig.host(b"\r\nRouter# ");
    rig
}

macro_rules! views {
    ($($name:ident: $start:expr, $commands:expr, $keys:expr;)*) => {$(
        #[test]
        fn $name() {
            let mut rig = $start;
            for line in $commands.split_terminator(';') { rig.command(line); }
            for key in $keys.split_terminator(' ') { rig.presses(key); }
            insta::assert_snapshot!(rig.screen().replace(env!("CARGO_PKG_VERSION"), "x.y.z"));
        }
    )*};
}

views! {
    welcome: Rig::new(BOOK), "", "";
    received: session(), "", "";
    inspector: session(), "", "alt-i";
    inspector_with_the_keys: session(), "", "alt-j down";
    inspector_with_data: typing(), "", "";
    inspector_with_a_loop: { let mut rig = session(); rig.host(&b"\xff\xfd\x63".repeat(1577)); rig }, "", "alt-i";
    completion: session(), "", "ctrl-] s e n d space b";
    prefix: session(), "", "alt-s";
    picker: session(), "", "alt-o b";
    // The page names the configuration's path, whose length differs from one machine to another.
    help: { let mut rig = session(); rig.hub.config.source = Some("config.toml".into()); rig }, "", "alt-h";
    messages: session(), "send break;nonsense;messages", "";
    confirmation: session(), "", "alt-w";
    split_and_broadcast: session(), "tab open bbs;split;broadcast", "";
    grid: session(), "tab open bbs;rename board;tab empty;tab core-sw;grid", "";
    zoomed: session(), "", "alt-z";
    find: session(), "find gi0", "";
    many_tabs: session(), ("tab empty;".repeat(62) + "tab 40"), "";
    dropped: { let mut rig = session(); rig.port().handle_closed(None); rig }, "", "";
    pending_line: Rig::open(""), "", "l o o k left";
}

#[test]
fn a_highlight_rule_colours_its_matches() {
    let buffer = session().buffer();
    assert_eq!(
        [5, 6].map(|x| buffer[(x, 3)].fg),
        [ratatui::style::Color::Reset, ratatui::style::Color::Red]
    );
}

#[test]
fn every_view_fills_any_small_terminal() {
    for keys in [
        "a", "alt-i", "alt-j", "alt-h", "alt-o", "alt-t", "ctrl-]", "alt-y", "alt-z", "alt-w",
        "alt-v",
    ] {
        let mut rig = session();
        rig.command("tab empty");
        rig.presses("alt-1");
        rig.presses(keys);
        for (columns, rows) in [1, 2, 3, 5, 8, 13, 21, 41]
            .into_iter()
            .flat_map(|n| [(n, 1), (n, 3), (n, 7), (n, 15)])
        {
            rig.event(Event::Resize(columns, rows));
            assert_eq!(rig.screen().lines().count(), usize::from(rows));
        }
    }
}

#[test]
fn a_hidden_tab_is_wrapped_anew_only_when_it_is_shown() {
    let (mut rig, line) = (Rig::remote(""), "x".repeat(70));
    rig.host(format!("{line}\r\n").repeat(200).as_bytes());
    rig.command("tab empty");
    let oldest = |rig: &Rig| {
        let screen = rig.hub.tabs()[0].port.screen();
        screen.line(screen.first_line()).unwrap().text().len()
    };
    for columns in [30, 100, 50] {
        rig.event(Event::Resize(columns, 24));
        assert_eq!(oldest(&rig), 70);
    }

    rig.presses("alt-1");
    assert_eq!(
        rig.received(),
        format!("{}\n{}\n", &line[..50], &line[50..])
            .repeat(200)
            .trim_end()
    );
}
