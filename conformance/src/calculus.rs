//! The calculi, behind one door.

use std::fmt;
use std::path::Path;

use calculi_kernel::{Options, Report};

/// One of the type systems.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Calculus {
    /// `hm-objects`
    Hm,
    /// `polarized-sub`
    Polarized,
    /// `graded-linear`
    Linear,
}

/// How to check: the options that all calculi take, and the choices that only one has.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// What every calculus takes.
    pub options: Options,
}

impl From<Options> for Settings {
    fn from(options: Options) -> Self {
        Self { options }
    }
}

impl Calculus {
    /// All of them.
    pub const ALL: &[Self] = &[Self::Hm, Self::Polarized, Self::Linear];

    /// Its name in tables, in JSON and after `--calculus`.
    pub fn key(self) -> &'static str {
        self.names().0
    }

    /// The ending of its files, without the dot.
    pub fn file_ending(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Hm => ("hm", "hm"),
            Self::Polarized => ("polarized", "pol"),
            Self::Linear => ("linear", "lin"),
        }
    }

    /// The calculus with this key.
    pub fn from_key(key: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|calculus| calculus.key() == key)
    }

    /// The calculus that a file's ending names, in upper or lower case.
    pub fn of_file(path: &Path) -> Option<Self> {
        let ending = path.extension()?;
        Self::ALL
            .iter()
            .copied()
            .find(|calculus| ending.eq_ignore_ascii_case(calculus.file_ending()))
    }

    /// Checks a source.
    pub fn check(self, source: &str, settings: &Settings) -> Report {
        match self {
            Self::Hm => hm_objects::check_with(source, &settings.options),
            Self::Polarized => polarized_sub::check_with(source, &settings.options),
            Self::Linear => graded_linear::check_with(source, &settings.options),
        }
    }
}

impl fmt::Display for Calculus {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.key())
    }
}
