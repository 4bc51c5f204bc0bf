//! How each role looks, in the light and the dark theme.

use super::Role;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Theme {
    #[default]
    Light,
    Dark,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Hue {
    Ink,
    Grey,
    Blue,
    Violet,
    Green,
    Amber,
    Red,
    Yellow,
    Teal,
    Pink,
    Olive,
    Brown,
}

/// Each comes pale, and then strong. Violet, red and grey have meanings of their own.
const SERIES: [Hue; Role::SERIES / 2] =
    [Hue::Blue, Hue::Green, Hue::Pink, Hue::Amber, Hue::Teal, Hue::Olive, Hue::Brown];

/// A hue thinned with the paper's colour. A strength of 0 is the paper, and 100 the pure hue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Colour(pub Hue, pub u8);

impl Colour {
    pub const PAPER: Self = Self(Hue::Ink, 0);
    pub const INK: Self = Self(Hue::Ink, 100);
    pub const QUIET_INK: Self = Self(Hue::Grey, 100);

    pub const GRID: Self = Self(Hue::Grey, 14);
    pub const BORDER: Self = Self(Hue::Grey, 32);
    pub const SCROLL: Self = Self(Hue::Grey, 55);
    pub const ACCENT: Self = Self(Hue::Blue, 100);
    pub const CHANGED: Self = Self(Hue::Yellow, 60);

    pub fn rgb(self, theme: Theme) -> [u8; 3] {
        let pick = |light: u32, dark: u32| if theme == Theme::Light { light } else { dark };
        let paper = pick(0xffffff, 0x1b1f26);
        let hue = match self.0 {
            Hue::Ink => pick(0x1c2330, 0xe3e7ee),
            Hue::Grey => pick(0x566070, 0xa0aab9),
            Hue::Blue => pick(0x2757c7, 0x86abff),
            Hue::Violet => pick(0x7a4cc9, 0xb595f5),
            Hue::Green => pick(0x18794e, 0x56c793),
            Hue::Amber => pick(0xb45f06, 0xf0a848),
            Hue::Red => pick(0xc9252d, 0xff7b7b),
            Hue::Yellow => pick(0xffd000, 0xb89a10),
            Hue::Teal => pick(0x0a8a9c, 0x4fd0e0),
            Hue::Pink => pick(0xc2368f, 0xf58acb),
            Hue::Olive => pick(0x8a9a00, 0xcbd94a),
            Hue::Brown => pick(0x6b4130, 0xb08a76),
        };
        let strength = u32::from(self.1);
        [16, 8, 0].map(|shift| {
            let channel = |colour: u32| (colour >> shift) & 0xff;
            ((channel(hue) * strength + channel(paper) * (100 - strength)) / 100) as u8
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dashed: bool,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashed: false }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Look {
    /// Of a box. It is pale enough for ink to be read on it.
    pub fill: Colour,
    pub pen: Pen,
}

impl Look {
    pub fn of(role: Role, lit: bool) -> Self {
        let (hue, fill, line, dashed) = match role {
            Role::Action => (Hue::Blue, 18, 80, false),
            Role::Method => (Hue::Violet, 12, 70, false),
            Role::Pending => (Hue::Amber, 8, 100, true),
            Role::Slack => (Hue::Grey, 30, 40, false),
            Role::Uncertain => (Hue::Blue, 5, 80, true),
            Role::Wait => (Hue::Amber, 20, 100, true),
            Role::Event => (Hue::Grey, 15, 90, true),
            Role::Goal => (Hue::Green, 16, 100, false),
            Role::Deadline => (Hue::Red, 12, 90, true),
            Role::Value => (Hue::Grey, 16, 50, false),
            Role::Level => (Hue::Teal, 20, 80, false),
            Role::Muted => (Hue::Grey, 0, 35, false),
            Role::Card => (Hue::Grey, 0, 45, false),
            Role::Change => (Hue::Blue, 24, 100, false),
            Role::Persistence => (Hue::Violet, 30, 90, false),
            Role::Link => (Hue::Grey, 0, 90, false),
            Role::Possible => (Hue::Amber, 0, 90, true),
            Role::Open => (Hue::Amber, 20, 100, false),
            Role::Threat => (Hue::Red, 14, 100, false),
            Role::Changed => (Hue::Yellow, 60, 60, false),
            Role::Guide => (Hue::Blue, 0, 30, false),
            Role::Caption | Role::Note => (Hue::Grey, 0, 0, false),
            Role::Ordering => (Hue::Grey, 0, 90, true),
            Role::Danger => (Hue::Red, 0, 90, true),
            Role::Series(index) => {
                let (round, hue) =
                    (usize::from(index) / SERIES.len(), usize::from(index) % SERIES.len());
                let (fill, line) = if round == 0 { (22, 66) } else { (46, 100) };
                (SERIES[hue], fill, line, false)
            }
        };
        if lit {
            let colour = if role == Role::Guide { Colour::ACCENT } else { Colour::INK };
            let pen = Pen { colour, width: 2.0, dashed };
            return Self { fill: Colour(hue, if role == Role::Card { 0 } else { fill + 14 }), pen };
        }
        Self { fill: Colour(hue, fill), pen: Pen { colour: Colour(hue, line), width: 1.0, dashed } }
    }
}
