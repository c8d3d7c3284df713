//! Erased programs, and the scopes that turn their names into positions.

use std::sync::Arc;

use super::{Constructor, Halt, RuntimeError};
use crate::context::{Context, Key, Marker};
use crate::text::Operator;
use crate::tree::{Id, Tree};
use crate::{Budget, Int, Span};

/// A term of a [`Program`].
pub type ErasedId = Id<Erased>;
/// A pattern of a [`Program`].
pub type PatternId = Id<Pattern>;

/// A term with no types.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Erased {
    /// A variable, from [`Program::variable`].
    #[non_exhaustive]
    Local {
        /// How many bindings stand outside its own.
        depth: u32,
        /// Which function it is, if that binding is a recursive group.
        member: Option<u32>,
    },
    /// A top-level definition. It is evaluated when it is first needed.
    Global(ErasedId),
    /// A `val`, which the [`Host`](super::Host) may know.
    Assumed(Arc<str>),
    /// `unit`
    Unit,
    /// `true` or `false`
    Bool(bool),
    /// An integer.
    Int(Int),
    /// A data constructor, as a curried function.
    Constructor(Arc<Constructor>),
    /// A value that nothing may inspect.
    Dummy,
    /// A function, by its body. It binds one variable.
    Lambda(ErasedId),
    /// A call. The function is evaluated first.
    Apply(ErasedId, ErasedId),
    /// Binds one variable to the first term in the second.
    Let(ErasedId, ErasedId),
    /// Binds one group of lambdas, in themselves and in the last term.
    LetRec(Vec<ErasedId>, ErasedId),
    /// `(a, b)`
    Pair(ErasedId, ErasedId),
    /// `if a then b else c`
    If(ErasedId, ErasedId, ErasedId),
    /// The first arm that matches is taken.
    Case(ErasedId, Vec<(PatternId, ErasedId)>),
    /// `&&` and `||` evaluate their right side only if they need it.
    Binary(Operator, ErasedId, ErasedId),
    /// Stops evaluation.
    Fail(Halt),
}

/// A pattern. It binds its variables from left to right.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Pattern {
    /// Matches anything.
    Any,
    /// Matches anything, and binds it.
    Bind,
    /// Matches nothing.
    Never,
    /// `true` or `false`
    Bool(bool),
    /// An integer.
    Int(Int),
    /// `(p, q)`
    Pair(PatternId, PatternId),
    /// The constructor with this tag, and its fields.
    Constructor(u32, Vec<PatternId>),
}

/// A link of a chain of `let`s, waiting for its body.
#[derive(Debug)]
#[non_exhaustive]
pub enum Link {
    /// Binds one variable to this.
    Let(ErasedId),
    /// Binds a group of these functions.
    LetRec(Vec<ErasedId>),
    /// Takes this apart with a pattern that cannot fail.
    Case(ErasedId, PatternId),
}

/// Where the calculi differ at run time.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Semantics {
    /// Integers have no bound. Otherwise passing 64 bits is an error.
    pub unbounded_integers: bool,
    /// Each mention of a top-level name evaluates it anew. Otherwise its value is kept.
    pub globals_anew: bool,
}

/// Erased terms, and the variables in scope of the one being added.
#[derive(Debug, Default)]
pub struct Program {
    /// How it runs.
    pub semantics: Semantics,
    pub(super) terms: Tree<Erased>,
    pub(super) patterns: Tree<Pattern>,
    /// The depth of each variable's binding, and its index if that is a group.
    scope: Context<(u32, Option<u32>), u32>,
}

impl Program {
    /// Adds a term.
    pub fn add(&mut self, term: Erased) -> ErasedId {
        self.terms.add(term, Span::default())
    }

    /// Adds a pattern.
    pub fn add_pattern(&mut self, pattern: Pattern) -> PatternId {
        self.patterns.add(pattern, Span::default())
    }

    /// The integer with these digits, or `None` if evaluation could not hold it.
    pub fn integer(&self, digits: &str) -> Result<Option<Int>, Budget> {
        match self.semantics.unbounded_integers {
            true if digits.len() > Int::LONGEST_LITERAL => Err(Budget::Steps),
            true => Ok(Int::parse(digits)),
            false => Ok(digits.parse::<i64>().ok().map(Int::from)),
        }
    }

    /// Adds an integer literal. One that is too large fails when it is reached.
    pub fn literal(&mut self, digits: &str) -> Result<ErasedId, Budget> {
        let integer = self.integer(digits)?;
        Ok(self.add(integer.map_or(Erased::Fail(RuntimeError::Overflow.into()), Erased::Int)))
    }

    /// Puts `term` in the place of another, which lets definitions refer to one another.
    pub fn replace(&mut self, placeholder: ErasedId, term: Erased) {
        self.terms[placeholder] = term;
    }

    /// Whether the variable `name` is in scope.
    pub fn is_bound(&self, name: impl Key) -> bool {
        self.scope.get(name.index() as u32).is_some()
    }

    /// Adds a mention of the variable `name`.
    pub fn variable(&mut self, name: impl Key) -> ErasedId {
        let term = match self.scope.get(name.index() as u32) {
            Some(&(depth, member)) => Erased::Local { depth, member },
            None => Erased::Fail(RuntimeError::Stuck.into()),
        };
        self.add(term)
    }

    /// Enters the scope of a variable.
    pub fn bind(&mut self, name: impl Key) {
        self.scope.bind(name.index() as u32, (self.next_depth(), None));
    }

    /// Enters the scope of a variable that has no name, and gives a mention of it.
    pub fn bind_temporary(&mut self) -> ErasedId {
        let depth = self.next_depth();
        self.scope.push((depth, None));
        self.add(Erased::Local { depth, member: None })
    }

    /// Enters the scope of the two names of `let (left, right) = pair`.
    pub fn bind_pair<K: Key>(&mut self, left: K, right: K, pair: ErasedId) -> Link {
        self.bind(left);
        self.bind(right);
        let name = self.add_pattern(Pattern::Bind);
        Link::Case(pair, self.add_pattern(Pattern::Pair(name, name)))
    }

    /// Wraps `body` in the links of `chain`, and leaves the scopes entered since `outside`.
    pub fn close_chain(&mut self, chain: Vec<Link>, body: ErasedId, outside: Marker) -> ErasedId {
        self.cut(outside);
        chain.into_iter().rev().fold(body, |body, link| {
            self.add(match link {
                Link::Let(value) => Erased::Let(value, body),
                Link::LetRec(functions) => Erased::LetRec(functions, body),
                Link::Case(scrutinee, pattern) => Erased::Case(scrutinee, vec![(pattern, body)]),
            })
        })
    }

    /// Enters the scope of a recursive group.
    pub fn bind_group<K: Key>(&mut self, names: impl IntoIterator<Item = K>) {
        let depth = self.next_depth();
        self.scope.push((depth, None));
        for (member, name) in (0..).zip(names) {
            self.scope.bind(name.index() as u32, (depth, Some(member)));
        }
    }

    fn next_depth(&self) -> u32 {
        let innermost = self.scope.depth().checked_sub(1).and_then(|at| self.scope.at_depth(at));
        innermost.map_or(0, |&(depth, _)| depth + 1)
    }

    /// The present scope.
    pub fn marker(&self) -> Marker {
        self.scope.marker()
    }

    /// Leaves the scopes entered since `marker`.
    pub fn cut(&mut self, marker: Marker) {
        self.scope.cut(marker);
    }
}
