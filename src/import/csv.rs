//! A spreadsheet of hosts, saved as text. Its header says what each column is.

use csv::{ReaderBuilder, StringRecord};

use super::found::{Draft, Found, tidy};
use crate::config::settings::Setting;

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How far down a header is looked for, below titles and notes.
const MAX_TITLE_ROWS: usize = 50;

// The headings of each column, as `simplify` leaves them. Where a sheet has several, the earliest here wins.
#[rustfmt::skip]
const HOST: &[&str] = &[
    "consoleserver", "terminalserver", "consolehost", "consoleip", "telnethost", "ipaddress", "ipaddr", "ip", "ipv4",
    "ipv4address", "ipv6", "ipv6address", "hostip", "hostaddress", "managementip", "mgmtip", "ipadresse", "adresseip",
    "host", "hostnameip", "hostnameoripaddress", "fqdn", "address", "addr", "adresse", "server", "hostname",
    "url",
];
#[rustfmt::skip]
const NAME: &[&str] = &[
    "name", "devicename", "nodename", "sessionname", "displayname", "bbsname", "device", "node", "session", "label",
    "alias", "title", "nom", "nombre", "hostname", "host",
];
#[rustfmt::skip]
const PORT: &[&str] = &[
    "telnetport", "tcpport", "porttcp", "consoleport", "port", "portnumber", "portno", "portnum", "portnr",
    "portnummer", "puerto", "console",
];
const PROTOCOL: &[&str] = &["protocol", "proto", "connectiontype", "consoletype"];
const USER: &[&str] = &["user", "username", "login"];
const GROUPS: &[&str] = &["groups", "group", "tags", "folder"];
/// The settings that a column may give. None runs a program or names a file.
const SETTINGS: [Setting; 4] = [
    Setting::Term,
    Setting::Encoding,
    Setting::Backspace,
    Setting::Enter,
];

struct Header {
    headings: Vec<String>,
    host: usize,
    name: Option<usize>,
    port: Option<usize>,
    protocol: Option<usize>,
    user: Option<usize>,
    groups: Option<usize>,
    settings: Vec<(Setting, usize)>,
}

struct Row {
    line: u64,
    cells: StringRecord,
    /// Whether a quotation mark that is never closed has drawn the rest of the file into it.
    is_unclosed: bool,
}

pub fn read(text: &str, found: &mut Found) -> Result<(), String> {
    let (delimiter, header_row, header) = find_header(text).ok_or(
        "it is not a GNS3 project, PuTTY's sessions or syncterm.lst, and no row is a CSV header such as name,host,port",
    )?;
    if header.port.is_none() {
        found.note("no column is headed port, so a host that names no port gets Telnet's own");
    }

    for row in rows(text, delimiter).skip(header_row + 1) {
        if row.is_unclosed {
            return Err(format!(
                "line {}: a quotation mark is never closed",
                row.line
            ));
        }

        let is_blank = row.cells.iter().all(|cell| cell.trim().is_empty());
        let repeats_header = row
            .cells
            .iter()
            .map(simplify)
            .eq(header.headings.iter().cloned());
        let is_comment = row.cell(Some(0)).starts_with("# ");
        if !is_blank && !repeats_header && !is_comment {
            found.add(
                &format!("line {}", row.line),
                row.cell(header.name),
                header.host_in(&row),
            );
        }
    }
    Ok(())
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut reader = ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());

    std::iter::from_fn(move || {
        let start = reader.position().clone();
        let mut cells = StringRecord::new();
        // With text in memory and rows of any length, it has no way to fail.
        if !reader.read_record(&mut cells).ok()? {
            return None;
        }

        // The reader passes over empty lines, and counts them as part of the next row.
        let written = text.get(start.byte() as usize..reader.position().byte() as usize)?;
        let empty_lines = written.bytes().take_while(|&byte| byte == b'\n').count();
        let spans_lines = written.trim().contains('\n');
        Some(Row {
            line: start.line() + empty_lines as u64,
            cells,
            is_unclosed: spans_lines && written.matches('"').count() % 2 == 1,
        })
    })
}

/// The delimiter and the row that between them give the most known headings.
fn find_header(text: &str) -> Option<(u8, usize, Header)> {
    let mut best: Option<(u8, usize, Header)> = None;
    for delimiter in DELIMITERS {
        for (index, row) in rows(text, delimiter).take(MAX_TITLE_ROWS).enumerate() {
            if let Some(header) = Header::read(&row.cells)
                && best
                    .as_ref()
                    .is_none_or(|best| header.known() > best.2.known())
            {
                best = Some((delimiter, index, header));
            }
        }
    }
    best
}

/// `Port No.` and `port_no` are one heading. A remark in brackets is no part of it.
fn simplify(heading: &str) -> String {
    let heading = heading.split(['(', '[']).next().unwrap_or_default();
    heading
        .to_lowercase()
        .replace(|c: char| !c.is_alphanumeric(), "")
}

impl Row {
    fn cell(&self, column: Option<usize>) -> &str {
        let cell = column
            .and_then(|column| self.cells.get(column))
            .unwrap_or_default()
            .trim();

        // Quotes are still there if a space came before them, or Excel's = that keeps a number as text.
        let quoted = cell.strip_prefix('=').unwrap_or(cell).strip_prefix('"');
        quoted
            .and_then(|rest| rest.strip_suffix('"'))
            .unwrap_or(cell)
    }
}

impl Header {
    fn read(cells: &StringRecord) -> Option<Self> {
        let headings: Vec<String> = cells.iter().map(simplify).collect();
        let column = |name: &&str| headings.iter().position(|heading| heading == name);
        let find = |names: &[&str]| names.iter().find_map(column);

        let host = find(HOST)?;
        let settings = SETTINGS
            .iter()
            .filter_map(|&setting| Some((setting, column(&setting.key())?)));
        Some(Self {
            host,
            name: NAME.iter().filter_map(column).find(|&name| name != host),
            port: find(PORT),
            protocol: find(PROTOCOL),
            user: find(USER),
            groups: find(GROUPS),
            settings: settings.collect(),
            headings,
        })
    }

    fn known(&self) -> usize {
        [self.name, self.port, self.protocol, self.user, self.groups]
            .iter()
            .flatten()
            .count()
    }

    fn host_in(&self, row: &Row) -> Result<Draft, String> {
        // A delimiter that should have been quoted has moved the cells after it.
        if row
            .cells
            .iter()
            .skip(self.headings.len())
            .any(|cell| !cell.trim().is_empty())
        {
            return Err("it has more cells than the header".into());
        }

        let port = plain_port(row.cell(self.port))?;
        let mut draft = Draft::new(row.cell(self.protocol), row.cell(Some(self.host)), &port)?;
        if let (Ok(port), Some(own)) = (port.parse::<u16>(), draft.host.address.port)
            && port != own
        {
            return Err(format!("it gives two ports, {own} and {port}"));
        }

        draft.set_user(row.cell(self.user));
        for &(setting, column) in &self.settings {
            draft.set(setting, row.cell(Some(column)));
        }
        let groups = row.cell(self.groups).split([',', ';', '|']).map(tidy);
        draft.host.groups = groups.filter(|group| !group.is_empty()).collect();
        Ok(draft)
    }
}

/// Undoes a spreadsheet's formats, such as `2,001`, `2 001` and `23.0`.
fn plain_port(cell: &str) -> Result<String, String> {
    let cell = cell.trim_start_matches('\'');
    if cell.starts_with('-') {
        return Err(format!("'{}' is not a port", tidy(cell)));
    }

    let is_mark = |c: char| ".,'’".contains(c) || c.is_whitespace();
    let mut parts: Vec<&str> = cell.split(is_mark).collect();
    let is_zero_fraction = |part: &&str| matches!(*part, "0" | "00");
    if parts.len() > 1 && parts.last().is_some_and(is_zero_fraction) {
        parts.pop();
    }

    match parts[..] {
        [whole, "000"] if cell.contains(['.', ',']) && whole.len() == 2 => Err(format!(
            "the port '{}' may be {whole} or {whole}000; write it in digits alone",
            tidy(cell)
        )),
        [whole] => Ok(whole.into()),
        [thousands, rest] if rest.len() == 3 => Ok(format!("{thousands}{rest}")),
        _ => Ok(cell.into()),
    }
}
