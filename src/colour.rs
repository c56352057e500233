//! Colours: what they look like, how well two can be told apart, and the nearest that a terminal has.

use ratatui::style::Color;

/// The colours of SGR 30 to 37 and 90 to 97, whose shades are the terminal's own choice.
pub const NAMED: [Color; 16] = [
    Color::Black,
    Color::Red,
    Color::Green,
    Color::Yellow,
    Color::Blue,
    Color::Magenta,
    Color::Cyan,
    Color::Gray,
    Color::DarkGray,
    Color::LightRed,
    Color::LightGreen,
    Color::LightYellow,
    Color::LightBlue,
    Color::LightMagenta,
    Color::LightCyan,
    Color::White,
];
/// What is added to the number of one of the first eight to make it bright.
pub const BRIGHT: u8 = 8;

/// xterm's shades of the named colours.
const SHADES: [u32; 16] = [
    0x000000, 0xcd0000, 0x00cd00, 0xcdcd00, 0x0000ee, 0xcd00cd, 0x00cdcd, 0xe5e5e5, 0x7f7f7f,
    0xff0000, 0x00ff00, 0xffff00, 0x5c5cff, 0xff00ff, 0x00ffff, 0xffffff,
];
/// A VGA card's shades of the named colours, in which dark yellow is brown.
#[rustfmt::skip]
pub const PC_SHADES: [Color; 16] = {
    const fn rgb(value: u32) -> Color { Color::from_u32(value) }
    [
        rgb(0x000000), rgb(0xaa0000), rgb(0x00aa00), rgb(0xaa5500), rgb(0x0000aa), rgb(0xaa00aa), rgb(0x00aaaa), rgb(0xaaaaaa),
        rgb(0x555555), rgb(0xff5555), rgb(0x55ff55), rgb(0xffff55), rgb(0x5555ff), rgb(0xff55ff), rgb(0x55ffff), rgb(0xffffff),
    ]
};
/// Of the 256 colours, 16 to 231 are a cube with these levels, and the rest are greys.
const CUBE_LEVELS: [u8; 6] = [0, 95, 135, 175, 215, 255];
const FIRST_OF_CUBE: u8 = 16;
const FIRST_GREY: u8 = 232;

/// How many colours a terminal has.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    serde::Serialize,
    serde::Deserialize,
)]
pub enum Depth {
    None,
    Eight,
    Sixteen,
    Indexed,
    #[default]
    True,
}

impl Depth {
    /// The nearest colour that there is.
    pub fn reduce(self, colour: Color) -> Color {
        let Some(shade) = Shade::of(colour) else {
            return Color::Reset;
        };
        let named = || match colour {
            Color::Indexed(index) if index < FIRST_OF_CUBE => index,
            _ => number(colour)
                .or_else(|| pc_number(colour))
                .unwrap_or_else(|| shade.nearest_named()),
        };

        match (self, colour) {
            (Self::None, _) => Color::Reset,
            // Dark grey would otherwise be black, which is the usual background.
            (Self::Eight, _) if named() == BRIGHT => Color::Gray,
            (Self::Eight, _) => NAMED[usize::from(named() % BRIGHT)],
            (Self::Sixteen, _) => NAMED[usize::from(named())],
            (Self::Indexed, Color::Rgb(..)) => Color::Indexed(shade.nearest_indexed()),
            (Self::Indexed | Self::True, _) => colour,
        }
    }

    /// Reduces a text's colour and its background, and keeps them legible, or at least apart, if they were.
    pub fn reduce_pair(self, text: Color, background: Color) -> (Color, Color) {
        let reduced = (self.reduce(text), self.reduce(background));
        let have_merged = reduced.0 == reduced.1 && text != background;
        let has_faded = is_legible(text, background) && !is_legible(reduced.0, reduced.1);

        match Shade::of(reduced.1) {
            Some(shade) if (have_merged || has_faded) && self < Self::Indexed => {
                let other = if shade.is_dark() {
                    Color::Gray
                } else {
                    Color::Black
                };
                (other, reduced.1)
            }
            _ => reduced,
        }
    }
}

/// The named colour that a PC's shade stands for, which is not always the nearest.
fn pc_number(colour: Color) -> Option<u8> {
    (0..)
        .zip(PC_SHADES)
        .find(|&(_, shade)| shade == colour)
        .map(|(number, _)| number)
}

/// By WCAG 2's lowest ratio. Not so if either is the terminal's default, which may be anything.
fn is_legible(text: Color, background: Color) -> bool {
    let shades = Shade::of(text).zip(Shade::of(background));
    shades.is_some_and(|(text, background)| text.contrast(background) >= 3.0)
}

/// Bold makes one of the first eight colours bright. Returns whether that might make it hard to read.
pub fn fades_in_bold(text: Color, background: Color) -> bool {
    match number(text) {
        Some(dark @ ..BRIGHT) => !is_legible(NAMED[usize::from(dark + BRIGHT)], background),
        _ => false,
    }
}

/// A named colour's place in [`NAMED`].
pub fn number(colour: Color) -> Option<u8> {
    NAMED
        .iter()
        .position(|&named| named == colour)
        .map(|place| place as u8)
}

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Shade(pub [u8; 3]);

impl Shade {
    /// As xterm shows it. `None` for the terminal's default, which may be anything.
    pub fn of(colour: Color) -> Option<Self> {
        match colour {
            Color::Rgb(red, green, blue) => Some(Self([red, green, blue])),
            Color::Indexed(index) => Some(Self::indexed(index)),
            named => number(named).map(Self::indexed),
        }
    }

    fn indexed(index: u8) -> Self {
        match index {
            ..FIRST_OF_CUBE => {
                let [_, channels @ ..] = SHADES[usize::from(index)].to_be_bytes();
                Self(channels)
            }
            FIRST_OF_CUBE..FIRST_GREY => {
                let place = usize::from(index - FIRST_OF_CUBE);
                Self([36, 6, 1].map(|weight| CUBE_LEVELS[place / weight % 6]))
            }
            FIRST_GREY.. => Self([8 + 10 * (index - FIRST_GREY); 3]),
        }
    }

    fn mean(self) -> u8 {
        (self.0.map(u16::from).iter().sum::<u16>() / 3) as u8
    }

    /// Never one of the first sixteen, which a user may have changed.
    fn nearest_indexed(self) -> u8 {
        let step = |level: u8| {
            let steps = (0..6).min_by_key(|&step| CUBE_LEVELS[usize::from(step)].abs_diff(level));
            steps.unwrap_or(0u8)
        };
        let [red, green, blue] = self.0.map(step);
        let in_cube = FIRST_OF_CUBE + 36 * red + 6 * green + blue;
        let grey = FIRST_GREY.saturating_add(self.mean().saturating_sub(3) / 10);

        let distance = |index: &u8| {
            let pairs = self.0.into_iter().zip(Self::indexed(*index).0);
            pairs
                .map(|(ours, its)| u32::from(ours.abs_diff(its)).pow(2))
                .sum::<u32>()
        };
        std::cmp::min_by_key(in_cube, grey, distance)
    }

    /// Goes by hue, since by distance every pale or dark colour would be a grey.
    fn nearest_named(self) -> u8 {
        let [red, green, blue] = self.0.map(u16::from);
        let (least, most) = (red.min(green).min(blue), red.max(green).max(blue));
        if most - least < 40 {
            return match self.mean() {
                ..56 => 0,
                56..160 => BRIGHT,
                160..240 => 7,
                240.. => 7 + BRIGHT,
            };
        }

        let is_strong = |level: u16| u8::from(3 * (level - least) >= 2 * (most - least));
        let hue = is_strong(red) + 2 * is_strong(green) + 4 * is_strong(blue);
        if most >= 215 { hue + BRIGHT } else { hue }
    }

    /// WCAG 2's relative luminance.
    fn luminance(self) -> f32 {
        let [red, green, blue] = self.0.map(|level| {
            let level = f32::from(level) / 255.0;
            if level <= 0.04045 {
                level / 12.92
            } else {
                ((level + 0.055) / 1.055).powf(2.4)
            }
        });
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }

    /// Whether white shows on it better than black does.
    fn is_dark(self) -> bool {
        self.luminance() < 0.179
    }

    /// WCAG 2's ratio: 1 for equal shades, and 21 for black and white.
    pub fn contrast(self, other: Self) -> f32 {
        let (one, other) = (self.luminance() + 0.05, other.luminance() + 0.05);
        one.max(other) / one.min(other)
    }

    /// The nearest of the 256 colours, made as much lighter or darker as it takes to have `contrast` with `background`.
    pub fn legible_on(self, background: Self, contrast: f32) -> Color {
        const STEPS: u16 = 16;
        let goal = if background.is_dark() { 255 } else { 0 };

        let mut index = 0;
        for step in 0..=STEPS {
            let mix = |level| ((u16::from(level) * (STEPS - step) + goal * step) / STEPS) as u8;
            index = Self(self.0.map(mix)).nearest_indexed();
            if Self::indexed(index).contrast(background) >= contrast {
                break;
            }
        }
        Color::Indexed(index)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_depth_has_its_nearest_colour() {
        let orange = Color::Rgb(255, 100, 0);
        for (depth, colour, nearest) in [
            (Depth::True, orange, orange),
            (Depth::Indexed, orange, Color::Indexed(202)),
            (Depth::Indexed, Color::Rgb(30, 30, 30), Color::Indexed(234)),
            (Depth::Indexed, Color::Red, Color::Red),
            (Depth::Sixteen, orange, Color::LightRed),
            (Depth::Sixteen, Color::Indexed(114), Color::LightGreen),
            (Depth::Sixteen, Color::Indexed(4), Color::Blue),
            (Depth::Eight, Color::LightCyan, Color::Cyan),
            (Depth::Eight, Color::DarkGray, Color::Gray),
            (Depth::None, Color::Red, Color::Reset),
        ] {
            assert_eq!(depth.reduce(colour), nearest, "{colour} at {depth:?}");
        }
    }

    #[test]
    fn a_shade_of_the_256_is_its_own_nearest() {
        for index in FIRST_OF_CUBE..=255 {
            assert_eq!(Shade::indexed(index).nearest_indexed(), index);
        }
    }

    #[test]
    fn two_colours_do_not_become_one() {
        let pair = Depth::Sixteen.reduce_pair(Color::Indexed(19), Color::Indexed(17));
        assert_eq!(pair, (Color::Gray, Color::Blue));
    }
}
