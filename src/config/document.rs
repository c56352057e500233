//! A TOML file as people save it, read so that every fault can name its file and line.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use serde::Deserialize;
use toml::de::{DeTable, DeValue, ValueDeserializer};
use toml::{Spanned, Value};

use super::{nearest, suggest};

/// Room for a host book of fifty thousand entries.
pub const MAX_FILE: u64 = 8 << 20;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(pub String);

pub struct Document {
    origin: String,
    text: String,
}

impl Document {
    pub fn new(origin: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            origin: origin.into(),
            text: text.into(),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// `None` if there is no such file.
    pub fn read(path: &Path) -> Result<Option<Self>, ConfigError> {
        let mut bytes = Vec::new();
        match File::open(path).and_then(|file| file.take(MAX_FILE + 1).read_to_end(&mut bytes)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(error) => Err(ConfigError(format!("{}: {error}", path.display()))),
            Ok(size) if size as u64 > MAX_FILE => Err(ConfigError(format!(
                "{}: larger than 8 MiB",
                path.display()
            ))),
            Ok(_) => Self::decode(path.display().to_string(), &bytes).map(Some),
        }
    }

    pub fn decode(origin: String, bytes: &[u8]) -> Result<Self, ConfigError> {
        // With no byte-order mark, UTF-16 shows by the zero byte in its first character, which TOML makes ASCII.
        let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or(match bytes {
            [0, ..] => (UTF_16BE, 0),
            [_, 0, ..] => (UTF_16LE, 0),
            _ => (UTF_8, 0),
        });
        let (text, is_broken) = encoding.decode_without_bom_handling(&bytes[mark..]);
        // MS-DOS editors end a file with Ctrl-Z.
        let text = text
            .trim_end_matches('\x1a')
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let mut document = Self::new(origin, text);
        document.lower_booleans();

        if is_broken && let Some(index) = document.text.lines().position(is_harmed) {
            return Err(document.fault_on(
                index + 1,
                "this line is not valid Unicode; save the file as UTF-8",
            ));
        }
        Ok(document)
    }

    /// Every other value may be written in any case, so `True` and `FALSE`, which TOML refuses, are mended.
    fn lower_booleans(&mut self) {
        let faults: Vec<_> = DeTable::parse_recoverable(&self.text)
            .1
            .iter()
            .filter_map(toml::de::Error::span)
            .collect();
        for span in faults {
            if let Some(word) = self.text.get_mut(span)
                && (word.eq_ignore_ascii_case("true") || word.eq_ignore_ascii_case("false"))
            {
                word.make_ascii_lowercase();
            }
        }
    }

    pub fn entries(&self) -> Result<Vec<Entry<'_>>, ConfigError> {
        let table = DeTable::parse(&self.text).map_err(|error| {
            let offset = error.span().map_or(0, |span| span.start);
            // The key is named, but not the rest of the line, which may hold a password.
            let line = self
                .text
                .lines()
                .nth(self.line_at(offset) - 1)
                .unwrap_or_default();
            let key = line
                .split_once('=')
                .map(|(key, _)| format!("{}: ", key.trim()))
                .unwrap_or_default();
            self.fault_on(
                self.line_at(offset),
                &format!("{key}{}", error.message().trim()),
            )
        })?;
        Ok(self.list(table.into_inner()))
    }

    /// In the order of the file.
    fn list<'a>(&'a self, table: DeTable<'a>) -> Vec<Entry<'a>> {
        let entry = |(key, value): (Spanned<_>, _)| Entry {
            offset: key.span().start,
            key: String::from(key.into_inner()),
            value,
            document: self,
        };
        let mut entries: Vec<_> = table.into_iter().map(entry).collect();
        entries.sort_by_key(|entry| entry.offset);
        entries
    }

    /// This scans the file from its top. To keep reading linear, build a fault only when it will be reported.
    fn line_at(&self, offset: usize) -> usize {
        1 + self
            .text
            .bytes()
            .take(offset)
            .filter(|&byte| byte == b'\n')
            .count()
    }

    fn fault_on(&self, line: usize, fault: &str) -> ConfigError {
        ConfigError(format!("{}:{line}: {fault}", self.origin))
    }
}

/// Whether a line has a broken character before its comment. A comment saved in a legacy code page does no harm, but a
/// value would be misread.
fn is_harmed(line: &str) -> bool {
    let mut in_double_quotes = false;
    let mut in_single_quotes = false;

    for c in line.chars() {
        match c {
            '"' => in_double_quotes = !in_double_quotes,
            '\'' => in_single_quotes = !in_single_quotes,
            '#' if !in_double_quotes && !in_single_quotes => return false,
            char::REPLACEMENT_CHARACTER => return true,
            _ => {}
        }
    }
    false
}

pub struct Entry<'a> {
    pub key: String,
    value: Spanned<DeValue<'a>>,
    offset: usize,
    document: &'a Document,
}

impl<'a> Entry<'a> {
    pub fn fault(&self, fault: impl AsRef<str>) -> ConfigError {
        self.document
            .fault_on(self.document.line_at(self.offset), fault.as_ref())
    }

    pub fn wrong_value(&self, fault: impl std::fmt::Display) -> ConfigError {
        self.fault(format!("{}: {fault}", self.key))
    }

    pub fn unknown(&self, known: &[&str]) -> ConfigError {
        self.fault(format!(
            "unknown key '{}'; {}",
            self.key,
            suggest(&self.key, known.iter().copied())
        ))
    }

    pub fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    pub fn entries(&self) -> Result<Vec<Entry<'a>>, ConfigError> {
        let table = self
            .value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.wrong_value("expected a [table]"))?;
        Ok(self.document.list(table.clone()))
    }

    /// Each item of an array, as an array of one on that item's line.
    pub fn items(&self) -> impl Iterator<Item = Entry<'a>> {
        self.value
            .get_ref()
            .as_array()
            .into_iter()
            .flatten()
            .map(|item| Entry {
                key: self.key.clone(),
                value: Spanned::new(
                    item.span(),
                    DeValue::Array([item.clone()].into_iter().collect()),
                ),
                offset: item.span().start,
                document: self.document,
            })
    }

    /// The strings of an array, or a lone string. `None` if anything else is there.
    pub fn strings(&self) -> Option<Vec<String>> {
        let string = |value: &Spanned<DeValue<'_>>| value.get_ref().as_str().map(String::from);
        match self.value.get_ref().as_array() {
            Some(items) => items.iter().map(string).collect(),
            None => Some(vec![string(&self.value)?]),
        }
    }

    /// A string as it is, and any other value as inline TOML.
    pub fn text(&self) -> Result<String, ConfigError> {
        match Value::deserialize(ValueDeserializer::from(self.value.clone())) {
            Ok(Value::String(text)) => Ok(text),
            Ok(other) => Ok(other.to_string()),
            Err(error) => Err(self.wrong_value(error.message())),
        }
    }
}

/// Named documents of one kind: those compiled in, and the user's own, which win.
pub struct Catalog {
    pub kind: &'static str,
    pub built_in: &'static [(&'static str, &'static str)],
    pub folder: Option<PathBuf>,
}

impl Catalog {
    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = self
            .built_in
            .iter()
            .map(|(name, _)| name.to_string())
            .collect();

        let files = self
            .folder
            .iter()
            .flat_map(std::fs::read_dir)
            .flatten()
            .flatten();
        let mut own: Vec<_> = files
            .filter_map(|it| Some(it.file_name().to_str()?.strip_suffix(".toml")?.to_owned()))
            .collect();
        own.retain(|name| !names.contains(name));
        own.sort();
        names.extend(own);
        names
    }

    /// The document called `name`, after all that it `inherits` from.
    pub fn lineage(&self, name: &str) -> Result<Vec<Document>, ConfigError> {
        let mut names: Vec<String> = Vec::new();
        let (mut lineage, mut next) = (Vec::new(), Some(name.to_owned()));
        while let Some(name) = next {
            // A name met a second time means the built-in one, so that a user's file can extend its namesake.
            let met = names
                .iter()
                .filter(|earlier| earlier.eq_ignore_ascii_case(&name))
                .count();
            let document = match self.find(&name, met == 0)? {
                Some(document) if met < 2 => document,
                _ => return Err(self.missing(&name, met)),
            };
            next = document
                .entries()?
                .iter()
                .find(|entry| entry.key == "inherits")
                .map(Entry::text)
                .transpose()?;
            lineage.insert(0, document);
            names.push(name);
        }
        Ok(lineage)
    }

    fn find(&self, name: &str, own_files: bool) -> Result<Option<Document>, ConfigError> {
        let own = self
            .names()
            .into_iter()
            .find(|known| own_files && known.eq_ignore_ascii_case(name));
        if let Some((folder, name)) = self.folder.as_ref().zip(own)
            && let Some(document) = Document::read(&folder.join(format!("{name}.toml")))?
        {
            return Ok(Some(document));
        }

        let built_in = self
            .built_in
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name));
        Ok(built_in.map(|&(name, text)| Document::new(format!("{} {name}", self.kind), text)))
    }

    fn missing(&self, name: &str, met: usize) -> ConfigError {
        if met > 0 {
            return ConfigError(format!("{} '{name}' inherits from itself", self.kind));
        }
        let names = self.names();
        let guess = nearest(name, names.iter().map(String::as_str))
            .map(|near| format!("Did you mean {near}? "));
        ConfigError(format!(
            "there is no {} '{name}'. {}Choose from: {}",
            self.kind,
            guess.unwrap_or_default(),
            names.join(", ")
        ))
    }
}
