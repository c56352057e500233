//! Themes: a style for each named role.

use std::collections::BTreeMap;

use ratatui::style::{Color, Modifier, Style};

use super::document::{Catalog, ConfigError};
use super::suggest;

pub(super) const BUILT_IN: &[(&str, &str)] = &[
    ("default", include_str!("../../themes/default.toml")),
    ("dark", include_str!("../../themes/dark.toml")),
    ("light", include_str!("../../themes/light.toml")),
    ("green", include_str!("../../themes/green.toml")),
    ("amber", include_str!("../../themes/amber.toml")),
    (
        "high-contrast",
        include_str!("../../themes/high-contrast.toml"),
    ),
];

const ATTRIBUTES: [(&str, Modifier); 6] = [
    ("bold", Modifier::BOLD),
    ("dim", Modifier::DIM),
    ("italic", Modifier::ITALIC),
    ("underline", Modifier::UNDERLINED),
    ("reverse", Modifier::REVERSED),
    ("strike", Modifier::CROSSED_OUT),
];
const COLORS: [&str; 9] = [
    "black", "red", "green", "yellow", "blue", "magenta", "cyan", "white", "gray",
];

macro_rules! roles {
    ($($role:ident),*) => {
        #[derive(Clone, Debug, Default)]
        pub struct Theme {
            pub name: String,
            /// The host's colours are dropped, as on a phosphor tube.
            pub monochrome: bool,
            $(pub $role: Style),*
        }

        impl Theme {
            const ROLES: &[&str] = &[$(stringify!($role)),*];

            fn role_mut(&mut self, name: &str) -> Option<&mut Style> {
                match name {
                    $(stringify!($role) => Some(&mut self.$role),)*
                    _ => None,
                }
            }
        }
    };
}

roles!(
    text, muted, accent, key, border, bar, current, good, warning, error, alert, selection, found
);

impl Theme {
    pub(super) fn load(catalog: &Catalog, name: &str) -> Result<Self, ConfigError> {
        // A role that a theme leaves out looks as it does in the built-in default.
        let built_in = Catalog {
            folder: None,
            ..*catalog
        };
        let mut lineage = built_in.lineage("default")?;
        lineage.extend(catalog.lineage(name)?);

        let mut theme = Self {
            name: name.to_lowercase(),
            ..Self::default()
        };
        let (mut palette, mut roles) = (BTreeMap::new(), BTreeMap::new());
        for document in &lineage {
            for entry in document.entries()? {
                match entry.key.to_lowercase().as_str() {
                    "inherits" => {}
                    "monochrome" => {
                        theme.monochrome = super::values::Value::parse(&entry.text()?)
                            .map_err(|it| entry.wrong_value(it))?;
                    }
                    "palette" => {
                        for color in entry.entries()? {
                            palette.insert(color.key.to_lowercase(), color.text()?);
                        }
                    }
                    "roles" => {
                        for role in entry.entries()? {
                            roles.insert(role.key.to_lowercase(), role);
                        }
                    }
                    _ => {
                        return Err(entry.unknown(&["inherits", "monochrome", "palette", "roles"]));
                    }
                }
            }
        }
        // The roles are read last, so that a theme's palette also colours the roles that it inherits.
        for (name, entry) in roles {
            let role = theme
                .role_mut(&name)
                .ok_or_else(|| entry.unknown(Self::ROLES))?;
            *role =
                parse_style(&entry.text()?, &palette).map_err(|fault| entry.wrong_value(fault))?;
        }
        Ok(theme)
    }
}

/// Reads words such as `red bold` or `black on #ffb000`.
pub fn parse_style(text: &str, palette: &BTreeMap<String, String>) -> Result<Style, String> {
    let color = |word: &str| {
        palette
            .get(word)
            .map_or(word, String::as_str)
            .parse::<Color>()
            .map_err(|_| {
                let known = COLORS
                    .into_iter()
                    .chain(ATTRIBUTES.map(|(name, _)| name))
                    .chain(palette.keys().map(String::as_str));
                format!(
                    "'{word}' is not a colour or an attribute; {}",
                    suggest(word, known)
                )
            })
    };

    let text = text.to_lowercase();
    let (mut style, mut words) = (Style::new(), text.split_whitespace());
    while let Some(word) = words.next() {
        style = match ATTRIBUTES.iter().find(|(name, _)| *name == word) {
            Some(&(_, attribute)) => style.add_modifier(attribute),
            None if word == "on" => style.bg(color(words.next().unwrap_or_default())?),
            None => style.fg(color(word)?),
        };
    }
    Ok(style)
}
