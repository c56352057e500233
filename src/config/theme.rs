//! Themes: a style for each named role.

use std::collections::BTreeMap;

use ratatui::style::{Color, Modifier, Style};

use super::document::{Catalog, ConfigError};
use super::suggest;
use crate::colour::{self, BRIGHT, NAMED, Shade};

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
            /// The least contrast between a host's colour and the theme's, as WCAG 2 measures it.
            contrast: Option<f32>,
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
                    "contrast" => {
                        theme.contrast = Some(
                            parse_contrast(&entry.text()?).map_err(|it| entry.wrong_value(it))?,
                        )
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
                        return Err(entry.unknown(&[
                            "inherits",
                            "monochrome",
                            "contrast",
                            "palette",
                            "roles",
                        ]));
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

    /// How text in a host's style is drawn.
    pub fn host_style(&self, style: Style) -> Style {
        if self.monochrome {
            return Style {
                fg: None,
                bg: None,
                ..style
            };
        }
        Style {
            fg: self.legible_colour(style).or(style.fg),
            ..style
        }
    }

    /// The same with the PC's palette: grey on black whatever the theme, and bold is only a colour.
    pub fn pc_style(&self, style: Style) -> Style {
        if self.monochrome {
            return self.host_style(style);
        }

        let shade = |colour, added: u8| match colour::number(colour) {
            Some(number) => colour::PC_SHADES[usize::from(number | added)],
            None => colour,
        };
        let is_bold = style.add_modifier.contains(Modifier::BOLD);
        Style {
            fg: Some(shade(
                style.fg.unwrap_or(Color::Gray),
                if is_bold { BRIGHT } else { 0 },
            )),
            bg: Some(shade(style.bg.unwrap_or(Color::Black), 0)),
            add_modifier: style.add_modifier - Modifier::BOLD,
            ..style
        }
    }

    /// A host that sets only one of the two colours cannot know what the theme has for the other.
    fn legible_colour(&self, style: Style) -> Option<Color> {
        let contrast = self.contrast?;
        let (mut text, background) = match (style.fg, style.bg) {
            (Some(text), None) => (text, self.text.bg?),
            (None, Some(background)) => (self.text.fg?, background),
            _ => return None,
        };

        let number = colour::number(text);
        if let Some(number) = number.filter(|_| style.add_modifier.contains(Modifier::BOLD)) {
            text = NAMED[usize::from(number | BRIGHT)];
        }

        // A named colour is always replaced, since the terminal's shade of it was chosen for another background.
        let (shade, background) = (Shade::of(text)?, Shade::of(background)?);
        let is_fit = number.is_none() && shade.contrast(background) >= contrast;
        (!is_fit).then(|| shade.legible_on(background, contrast))
    }
}

fn parse_contrast(text: &str) -> Result<f32, String> {
    let ratio = text
        .parse()
        .ok()
        .filter(|ratio| (1.0..=21.0).contains(ratio));
    ratio.ok_or_else(|| format!("'{text}' is not a ratio from 1 to 21"))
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::Config;

    /// WCAG 2's least ratios: for text, for text at its highest level, and for what is not prose.
    const TEXT: f32 = 4.5;
    const ENHANCED: f32 = 7.0;
    const MARKS: f32 = 3.0;

    fn contrast(style: Style) -> f32 {
        let shade = |colour: Option<Color>| Shade::of(colour.unwrap()).unwrap();
        shade(style.fg).contrast(shade(style.bg))
    }

    /// Every role that has words in it.
    fn roles(name: &str) -> Vec<(&'static str, Style)> {
        let mut theme = Config::default().load_theme(name).unwrap();
        let names = Theme::ROLES.iter().filter(|role| **role != "border");
        names
            .map(|role| (*role, *theme.role_mut(role).unwrap()))
            .collect()
    }

    #[test]
    fn themes_with_their_own_colours_are_legible() {
        for (name, least) in [
            ("dark", TEXT),
            ("light", TEXT),
            ("green", TEXT),
            ("amber", TEXT),
            ("high-contrast", ENHANCED),
        ] {
            let theme = Config::default().load_theme(name).unwrap();
            for (role, style) in roles(name) {
                for under in [theme.text, theme.bar] {
                    let ratio = contrast(under.patch(style));
                    assert!(ratio >= least, "{role} of {name} has {ratio}");
                }
            }

            for colour in NAMED.into_iter().chain((0..=255).map(Color::Indexed)) {
                let ratio = |style| contrast(theme.text.patch(theme.host_style(style)));
                assert!(
                    ratio(Style::new().fg(colour)) >= least,
                    "{colour} in {name}"
                );
                assert!(
                    ratio(Style::new().bg(colour)) >= TEXT,
                    "on {colour} in {name}"
                );
            }
        }
    }

    #[test]
    fn the_default_theme_is_legible_on_white_and_on_black() {
        for (text, background) in [(Color::Black, Color::White), (Color::White, Color::Black)] {
            for (role, style) in roles("default") {
                let ratio = contrast(Style::new().fg(text).bg(background).patch(style));
                assert!(ratio >= MARKS, "{role} on {background} has {ratio}");
            }
        }
    }

    #[test]
    fn a_host_that_sets_both_colours_gets_them() {
        let style = Style::new().fg(Color::Black).bg(Color::Black);
        assert_eq!(
            Config::default()
                .load_theme("dark")
                .unwrap()
                .host_style(style),
            style
        );
    }
}
