//! Lines of `key=value` under `[headings]`: the form of SyncTERM's list, of a registry export, and of
//! PuTTY's session files, which have no heading.

pub struct Section<'a> {
    /// `None` for what stands before the first heading.
    pub heading: Option<&'a str>,
    pub line: usize,
    pairs: Vec<(&'a str, &'a str)>,
}

impl<'a> Section<'a> {
    pub fn get(&self, key: &str) -> Option<&'a str> {
        let pair = self
            .pairs
            .iter()
            .find(|pair| pair.0.eq_ignore_ascii_case(key));
        pair.map(|pair| pair.1)
    }
}

/// Comments, and other lines with no `=`, are passed over: real lists have stray lines of description.
pub fn sections(text: &str) -> Vec<Section<'_>> {
    let start = |heading, line| Section {
        heading,
        line,
        pairs: Vec::new(),
    };
    let mut sections = Vec::new();
    let mut section = start(None, 1);

    for (index, line) in text.lines().map(str::trim).enumerate() {
        if let Some(heading) = heading(line) {
            sections.push(section);
            section = start(Some(heading), index + 1);
        } else if let Some((key, value)) = line.split_once('=') {
            section
                .pairs
                .push((key.trim().trim_matches('"'), value.trim()));
        }
    }
    sections.push(section);
    sections
}

/// A heading may hold brackets of its own, and have a comment after it.
fn heading(line: &str) -> Option<&str> {
    let (heading, rest) = line.strip_prefix('[')?.rsplit_once(']')?;
    let ends_line = rest.is_empty() || rest.trim_start().starts_with([';', '#']);
    ends_line.then_some(heading.trim())
}
