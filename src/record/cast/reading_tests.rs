use std::io::Read;
use std::time::Duration;

use super::reader::{Fault, Reader};
use super::{Cast, Change};

const HEADER: &str = "{\"version\":2,\"width\":80,\"height\":24}\n";

fn output_of(file: impl AsRef<[u8]>) -> Result<String, String> {
    let mut output = String::new();
    for (_, change) in Cast::from_bytes(file)?.changes() {
        if let Change::Output(text) = change {
            output += &text;
        }
    }
    Ok(output)
}

#[test]
fn a_cut_last_line_is_left_out_however_long_it_is() {
    for length in [1, 200_000] {
        let file = format!(
            "{HEADER}[1,\"o\",\"a\"]\r\n[2,\"o\",\"{}",
            "b".repeat(length)
        );
        assert_eq!(output_of(&file).unwrap(), "a");
        assert_eq!(
            Cast::from_bytes(&file).unwrap().length,
            Duration::from_secs(1)
        );
    }
}

#[test]
fn any_other_fault_has_its_line() {
    let long = "b".repeat(200_000);
    for (file, place) in [
        (
            format!("{HEADER}\n[-1,\"o\",\"a\"]\n"),
            ":3: expected an event",
        ),
        (
            format!("{HEADER}[1e9,\"o\",\"a\"]"),
            ":2: expected an event",
        ),
        (
            format!("{HEADER}[1,\"o\",\"{long}\"]\n[2,\"o\",\"{long}\n"),
            ":3: expected an event",
        ),
        (HEADER.replace(":2,", ":1,"), ":1: this is not a recording"),
        (String::new(), ":1: this is not a recording"),
    ] {
        let fault = output_of(file).unwrap_err();
        assert!(fault.contains(place), "{fault}");
    }
}

#[test]
fn a_line_with_no_end_is_read_in_bounded_pieces() {
    let start = format!("{HEADER}[1,\"o\",\"");
    let mut reader = Reader::new(start.as_bytes().chain(std::io::repeat(b'x')));
    reader.header().unwrap();
    for _ in 0..20 {
        let change = reader.next_piece().unwrap().unwrap().change;
        assert!(matches!(change, Change::Output(text) if (1..=64 << 10).contains(&text.len())));
    }

    assert!(matches!(
        Reader::new(std::io::repeat(0)).header(),
        Err(Fault::Header)
    ));
}

#[test]
fn characters_and_escapes_are_whole_across_blocks_in_any_encoding() {
    let file = format!(
        "{HEADER}[1, \"o\", \"{}\"]\n",
        r"é語\ud83d\ude00\r\n!!".repeat(20_000)
    );
    let utf16: Vec<u8> = format!("\u{feff}{file}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();

    for bytes in [
        format!("\u{feff}{file}").into_bytes(),
        file.into_bytes(),
        utf16,
    ] {
        assert!(output_of(bytes).unwrap() == "é語😀\r\n!!".repeat(20_000));
    }
}

#[test]
fn time_never_goes_back_and_ends_with_the_last_change() {
    let events = "[2,\"o\",\"a\"]\n[1,\"o\",\"b\"]\n[9,\"m\",\"\"]\n";
    let mut cast = Cast::from_bytes(format!("{HEADER}{events}")).unwrap();
    let time = Duration::from_secs(2);

    assert_eq!(cast.length, time);
    assert_eq!(
        cast.changes(),
        ["a", "b"].map(|text| (time, Change::Output(text.into())))
    );
}

#[test]
fn a_file_that_shrinks_during_replay_is_a_fault() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, format!("{HEADER}[1,\"o\",\"a\"]\n")).unwrap();
    let mut cast = Cast::open(file.path()).unwrap();

    std::fs::write(&file, HEADER).unwrap();
    assert!(cast.next_piece().unwrap_err().contains("shorter"));
}

#[test]
#[cfg(unix)]
fn a_pipe_can_be_replayed_twice() {
    use std::io::Write;
    use std::os::fd::AsRawFd;

    let (pipe, mut writer) = std::io::pipe().unwrap();
    writeln!(writer, "{HEADER}[0,\"o\",\"a\"]").unwrap();
    drop(writer);

    let mut cast = Cast::open(format!("/dev/fd/{}", pipe.as_raw_fd()).as_ref()).unwrap();
    for _ in 0..2 {
        assert_eq!(
            cast.changes(),
            [(Duration::ZERO, Change::Output("a".into()))]
        );
        cast.rewind();
    }
}

proptest::proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn an_event_reads_as_it_does_in_serde_json(
        line in r#" ?\[ ?(1|0\.5|2e1|01) ?, ?"(o|\\u006f)" ?,\t?"([a é]|\\[nrtbf/"\\]|\\u001b|\\ud83d\\uDE00){0,6}(\\ud83d|\\ude00|\\x|\\u12|"|\t|||||)" ?(\]|\] |\]\r|\]x|,1\])"#
    ) {
        let expected = serde_json::from_str::<(f64, String, String)>(&line).ok().map(|(_, _, text)| text);
        assert_eq!(output_of(format!("{HEADER}{line}\n")).ok(), expected, "{line}");
    }
}

fn seconds_of(file: &str) -> Vec<u64> {
    let changes = Cast::from_bytes(file).unwrap().changes();
    let mut seconds: Vec<_> = changes.iter().map(|(time, _)| time.as_secs()).collect();
    seconds.dedup();
    seconds
}

#[test]
fn version_3_has_intervals_and_comments() {
    let long = "b".repeat(200_000);
    let header = r#"{"version":3,"term":{"cols":100,"rows":30}}"#;
    let file = format!(
        "{header}\n# a\n\n#\n[1,\"o\",\"{long}\"]\n[2,\"m\",\"\"]\n[1,\"o\",\"c\"]\n[9,\"x\",\"0\"]\n# z\n"
    );
    assert_eq!(seconds_of(&file), [1, 3, 4]);
    assert_eq!(output_of(&file).unwrap(), long + "c");
    assert_eq!(Cast::from_bytes(&file).unwrap().size.columns, 100);
}

#[test]
fn the_idle_time_limit_shortens_each_pause() {
    let events = "\n[60,\"o\",\"a\"]\n[61,\"o\",\"b\"]\n[200,\"o\",\"c\"]\n";
    for (fields, seconds) in [
        (r#""version":2,"idle_time_limit":2"#, [2, 3, 5]),
        (r#""version":3,"idle_time_limit":2.0"#, [2, 4, 6]),
        (r#""version":2,"idle_time_limit":-1"#, [60, 61, 200]),
        (r#""version":2,"idle_time_limit":null"#, [60, 61, 200]),
    ] {
        let size = r#""width":80,"height":24,"term":{"cols":80,"rows":24}"#;
        assert_eq!(seconds_of(&format!("{{{fields},{size}}}{events}")), seconds);
    }
}
