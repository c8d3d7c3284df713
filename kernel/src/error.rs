//! Errors as data. What every calculus can say is worded here; the rest is its [`Problem`].

use std::fmt;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::eval::RuntimeError;
use crate::text::quoted;
use crate::{Budget, Code, Diagnostic, Interner, Limits, Name, Span, Symbol};

/// The errors that belong to one calculus.
pub trait Problem: fmt::Debug {
    /// The stable code.
    fn code(&self) -> Code;
}

/// What a name can stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Namespace {
    /// A term variable.
    Variable,
    /// A type variable.
    TypeVariable,
    /// A type constructor.
    Type,
    /// A data constructor.
    Constructor,
    /// Something that only one calculus has, by its name.
    Other(&'static str),
}

impl fmt::Display for Namespace {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Variable => "name",
            Self::TypeVariable => "type variable",
            Self::Type => "type",
            Self::Constructor => "constructor",
            Self::Other(word) => word,
        })
    }
}

/// Why a judgment failed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Cause<P> {
    /// A rule of the calculus does not hold.
    Typing(P),
    /// A name is not in scope.
    #[non_exhaustive]
    Unbound {
        /// What the name should stand for.
        namespace: Namespace,
        /// The name.
        name: String,
        /// A name in scope that is spelt nearly the same.
        similar: Option<String>,
    },
    /// A type or declaration is wrong in itself.
    #[non_exhaustive]
    IllFormed {
        /// What is wrong.
        reason: String,
        /// What to change.
        help: Option<String>,
    },
    /// The term uses this name, whose own declaration failed. A report leaves this error out
    /// after another.
    DependsOnFailed(String),
    /// Evaluation could not go on.
    Runtime(RuntimeError),
    /// A budget ran out.
    Limit(Budget),
    /// The independent checker refused a certificate, for this reason.
    Certificate(String),
}

/// A cause on its way up through the rules. It is one pointer wide, and not yet worded.
#[derive(Debug)]
pub struct Failure<P>(Box<(Option<Span>, Cause<P>)>);

/// How many names are tried for a "did you mean", which keeps many errors from being quadratic.
const SUGGESTION_CANDIDATES: usize = 1_000;
/// How many of those, with nearly the same letters, get an edit distance.
const SUGGESTION_FINALISTS: usize = 32;
const LONGEST_SUGGESTED_NAME: usize = 64;

impl<P> Failure<P> {
    /// A failure at a known place.
    #[cold]
    pub fn new(at: Span, cause: Cause<P>) -> Self {
        Self(Box::new((at.placed(), cause)))
    }

    /// A failure whose place the caller supplies with [`or_at`](Self::or_at).
    #[cold]
    pub fn unplaced(cause: Cause<P>) -> Self {
        Self(Box::new((None, cause)))
    }

    /// A rule of the calculus fails at `at`.
    pub fn typing(at: Span, problem: P) -> Self {
        Self::new(at, Cause::Typing(problem))
    }

    /// `name` is not in scope. The nearest of `in_scope` is suggested.
    pub fn unbound(
        namespace: Namespace,
        name: Name,
        names: &Interner,
        in_scope: impl Iterator<Item = Symbol>,
    ) -> Self {
        let text = names.text(name.symbol);
        let tolerance = text.chars().count() / 3;
        let letters = |text: &str| text.bytes().fold(0_u128, |set, byte| set | 1 << (byte % 128));
        let own = letters(text);
        let similar = in_scope
            .take(SUGGESTION_CANDIDATES)
            .map(|other| names.text(other))
            .filter(|other| other.len() <= LONGEST_SUGGESTED_NAME)
            .filter(|other| other.len().abs_diff(text.len()) <= tolerance)
            .filter(|other| (letters(other) ^ own).count_ones() as usize <= 2 * tolerance)
            .take(SUGGESTION_FINALISTS)
            .map(|other| (strsim::osa_distance(text, other), other))
            .filter(|&(distance, _)| (1..=tolerance).contains(&distance))
            .min()
            .map(|(_, other)| other.to_owned());
        Self::new(name.span, Cause::Unbound { namespace, name: text.to_owned(), similar })
    }

    /// What `table` has for `name`. An entry of `None` is one whose declaration failed.
    pub fn lookup<'t, T>(
        table: &'t FxHashMap<Symbol, Option<T>>,
        namespace: Namespace,
        name: Name,
        names: &Interner,
    ) -> Result<&'t T, Self> {
        match table.get(&name.symbol) {
            Some(entry) => entry.as_ref().ok_or_else(|| Self::depends_on_failed(name, names)),
            None => Err(Self::unbound(namespace, name, names, table.keys().copied())),
        }
    }

    /// What stands at `at` is wrong in itself.
    pub fn ill_formed(at: Span, reason: impl Into<String>) -> Self {
        Self::new(at, Cause::IllFormed { reason: reason.into(), help: None })
    }

    /// Like [`ill_formed`](Self::ill_formed), with advice.
    pub fn ill_formed_with(at: Span, reason: impl Into<String>, help: impl Into<String>) -> Self {
        Self::new(at, Cause::IllFormed { reason: reason.into(), help: Some(help.into()) })
    }

    /// `name` is declared or bound for the second time.
    pub fn duplicate(namespace: Namespace, name: Name, names: &Interner) -> Self {
        let text = quoted(names.text(name.symbol));
        Self::ill_formed(name.span, format!("the {namespace} {text} is introduced twice"))
    }

    /// Fails at the first name that repeats an earlier one.
    pub fn distinct(
        namespace: Namespace,
        list: impl IntoIterator<Item = Name>,
        names: &Interner,
    ) -> Result<(), Self> {
        let mut seen = FxHashSet::default();
        match list.into_iter().find(|name| !seen.insert(name.symbol)) {
            Some(name) => Err(Self::duplicate(namespace, name, names)),
            None => Ok(()),
        }
    }

    /// `name` takes `expected` of `what`, a singular noun, and was given `found`.
    pub fn arity(name: Name, what: &str, expected: usize, found: usize, names: &Interner) -> Self {
        let text = quoted(names.text(name.symbol));
        let plural = if expected == 1 { "" } else { "s" };
        let reason = format!("{text} takes {expected} {what}{plural}, but is given {found}");
        Self::ill_formed(name.span, reason)
    }

    /// The right side of a `rec`, at `at`, is no lambda.
    pub fn rec_without_lambda(at: Span) -> Self {
        let help = "a value that is defined by itself could be read before it exists";
        Self::ill_formed_with(at, "the right side of `rec` must be a lambda", help)
    }

    /// A handle that this checker did not make.
    pub fn foreign() -> Self {
        let reason = "this was not built by this checker, or is only a part of a type".to_owned();
        Self::unplaced(Cause::IllFormed { reason, help: None })
    }

    /// `name` belongs to a declaration that failed.
    pub fn depends_on_failed(name: Name, names: &Interner) -> Self {
        Self::new(name.span, Cause::DependsOnFailed(names.text(name.symbol).to_owned()))
    }

    /// The independent checker refuses a certificate.
    pub fn certificate(reason: impl Into<String>) -> Self {
        Self::unplaced(Cause::Certificate(reason.into()))
    }

    /// Refuses a certificate for this reason, unless `condition` holds.
    pub fn require(condition: bool, otherwise: &str) -> Result<(), Self> {
        Self::expect(condition.then_some(()), otherwise)
    }

    /// Refuses a certificate for this reason, unless something was `found`.
    pub fn expect<T>(found: Option<T>, otherwise: &str) -> Result<T, Self> {
        found.ok_or_else(|| Self::certificate(otherwise))
    }

    /// Gives the failure a place, unless it has one.
    pub fn or_at(mut self, at: Span) -> Self {
        self.0.0 = self.0.0.or(at.placed());
        self
    }

    /// Why it failed.
    pub fn cause(&self) -> &Cause<P> {
        &self.0.1
    }

    /// Whether a budget ran out. Such a failure holds no types.
    pub fn is_limit(&self) -> bool {
        matches!(self.cause(), Cause::Limit(_))
    }
}

impl<P: Problem> Failure<P> {
    /// The stable code.
    pub fn code(&self) -> Code {
        match self.cause() {
            Cause::Typing(problem) => problem.code(),
            Cause::Unbound { .. } | Cause::DependsOnFailed(_) => Code::Unbound,
            Cause::IllFormed { .. } => Code::IllFormed,
            Cause::Runtime(_) => Code::Runtime,
            Cause::Limit(_) => Code::Limit,
            Cause::Certificate(_) => Code::Certificate,
        }
    }

    /// Puts the failure into words. `word` does so for the calculus's own problems.
    pub fn into_error(
        self,
        limits: &Limits,
        word: impl FnOnce(&P, Span) -> Diagnostic,
    ) -> Error<P> {
        let code = self.code();
        let (at, cause) = *self.0;
        let at = at.unwrap_or_default();
        let plain = |message: String| Diagnostic::new(code, at, message);
        let diagnostic = match &cause {
            Cause::Typing(problem) => word(problem, at),
            Cause::Unbound { namespace, name, similar } => Diagnostic {
                help: similar.as_ref().map(|similar| format!("did you mean `{similar}`?")),
                ..plain(format!("the {namespace} {} is not in scope", quoted(name)))
                    .with_label("not in scope")
            },
            Cause::IllFormed { reason, help } => {
                Diagnostic { help: help.clone(), ..plain(reason.clone()) }
            }
            Cause::DependsOnFailed(name) => {
                plain(format!("{} cannot be used, since its declaration failed", quoted(name)))
            }
            Cause::Runtime(error) => plain(error.to_string()),
            Cause::Limit(budget) => Diagnostic::limit(at, limits.exceeded(*budget)),
            Cause::Certificate(reason) => {
                plain(format!("the independent checker refused the certificate: {reason}"))
                    .with_note("if inference made this certificate, it is our bug, not yours")
            }
        };
        Error(Box::new((cause, diagnostic)))
    }
}

impl<P> From<Budget> for Failure<P> {
    fn from(budget: Budget) -> Self {
        Self::unplaced(Cause::Limit(budget))
    }
}

/// A failed judgment, both as data to match on and in words.
#[derive(Clone, Debug)]
pub struct Error<P>(Box<(Cause<P>, Diagnostic)>);

impl<P> Error<P> {
    /// Why it failed.
    pub fn cause(&self) -> &Cause<P> {
        &self.0.0
    }

    /// The rule of the calculus that does not hold, if that is the cause.
    pub fn problem(&self) -> Option<&P> {
        match self.cause() {
            Cause::Typing(problem) => Some(problem),
            _ => None,
        }
    }

    /// The stable code.
    pub fn code(&self) -> Code {
        self.diagnostic().code
    }

    /// Where it failed.
    pub fn span(&self) -> Span {
        self.diagnostic().span
    }

    /// The error in words.
    pub fn diagnostic(&self) -> &Diagnostic {
        &self.0.1
    }
}

impl<P> fmt::Display for Error<P> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.diagnostic().message)
    }
}

impl<P: fmt::Debug> std::error::Error for Error<P> {}
