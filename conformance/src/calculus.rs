//! The calculi, behind one door.

use std::fmt;
use std::path::Path;

use calculi_kernel::{Options, Report};
use liquid_refine::SolverOptions;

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
    /// `liquid-refine`
    Liquid,
}

/// How to check: the options that all calculi take, and the choices that only one has.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// What every calculus takes.
    pub options: Options,
    /// The engine of `hm`.
    pub engine: hm_objects::Engine,
    /// The solvers of `liquid`.
    pub solver: SolverOptions,
}

impl From<Options> for Settings {
    fn from(options: Options) -> Self {
        Self { options, ..Self::default() }
    }
}

impl Calculus {
    /// All of them.
    pub const ALL: &[Self] = &[Self::Hm, Self::Polarized, Self::Linear, Self::Liquid];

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
            Self::Liquid => ("liquid", "liq"),
        }
    }

    /// The name of every rule that its derivations can show.
    pub fn rules(self) -> &'static [&'static str] {
        match self {
            Self::Hm => hm_objects::RULES,
            Self::Polarized => polarized_sub::RULES,
            Self::Linear => graded_linear::RULES,
            Self::Liquid => liquid_refine::RULES,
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
        let options = settings.options.for_one_source(source);
        Session::new(self, &Settings { options, ..settings.clone() }).check(source)
    }
}

/// A checker of any calculus. It keeps what each source declares.
#[derive(Debug)]
pub struct Session(Checker);

#[derive(Debug)]
enum Checker {
    Hm(Box<hm_objects::Checker>),
    Polarized(Box<polarized_sub::Checker>),
    Linear(Box<graded_linear::Checker>),
    Liquid(Box<liquid_refine::Checker>),
}

impl Session {
    /// A checker with nothing declared.
    pub fn new(calculus: Calculus, settings: &Settings) -> Self {
        let options = settings.options.clone();
        Self(match calculus {
            Calculus::Hm => {
                let mut checker = Box::new(hm_objects::Checker::with_options(options));
                checker.set_engine(settings.engine);
                Checker::Hm(checker)
            }
            Calculus::Polarized => {
                Checker::Polarized(Box::new(polarized_sub::Checker::with_options(options)))
            }
            Calculus::Linear => {
                Checker::Linear(Box::new(graded_linear::Checker::with_options(options)))
            }
            Calculus::Liquid => {
                let mut checker = Box::new(liquid_refine::Checker::with_options(options));
                checker.choose_solver(settings.solver.clone());
                Checker::Liquid(checker)
            }
        })
    }

    /// Checks the items of `source`.
    pub fn check(&mut self, source: &str) -> Report {
        match &mut self.0 {
            Checker::Hm(checker) => checker.check(source),
            Checker::Polarized(checker) => checker.check(source),
            Checker::Linear(checker) => checker.check(source),
            Checker::Liquid(checker) => checker.check(source),
        }
    }

    /// Checks the items of `source`, and gives the SMT-LIB queries that prove the accepted ones. Only
    /// `liquid` has any.
    pub fn check_with_queries(&mut self, source: &str) -> (Report, String) {
        let Checker::Liquid(checker) = &mut self.0 else {
            return (self.check(source), String::new());
        };
        checker.keep_queries();
        (checker.check(source), checker.take_queries())
    }

    /// The options, for the sources to come.
    pub fn options_mut(&mut self) -> &mut Options {
        match &mut self.0 {
            Checker::Hm(checker) => checker.options_mut(),
            Checker::Polarized(checker) => checker.options_mut(),
            Checker::Linear(checker) => checker.options_mut(),
            Checker::Liquid(checker) => checker.options_mut(),
        }
    }
}

impl fmt::Display for Calculus {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(self.key())
    }
}
