//! Judgments on contexts that a caller writes down: well-formedness and instantiation.

use calculi_kernel::context::Context;
use calculi_kernel::types::Ty;
use calculi_kernel::{Meter, Metered, Name, Namespace, Span, Symbol};
use rustc_hash::FxHashSet;

use crate::error::{Failure, Judged};
use crate::syntax::{Binding, Pattern, Syntax, Term, TermNode, Type};
use crate::system_f::PatternNode;
use crate::well_formed::Resolver;

/// An entry of a context `Γ`. In its types an existential is a type variable with that name.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Entry<'e> {
    /// `a`
    Rigid(&'e str),
    /// A list `A` of existentials.
    Existentials(&'e [&'e str]),
    /// `x : S`
    Binding(&'e str, Type),
    /// `{t : [A] T}`
    Object(Term, &'e [&'e str], Type),
}

/// What takes the place of one list of existentials.
#[derive(Clone, Copy, Debug)]
pub struct Choice<'c> {
    /// The new rigid variables.
    pub rigid: &'c [&'c str],
    /// A monotype for each existential, over those and the rigid variables to the left.
    pub types: &'c [Type],
}

/// `Γ'` and `θ` of `Γ ⇝ Γ', θ`. A rigid variable is a [`TypeView::Variable`](crate::TypeView).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Instantiation {
    /// The type of each binding and object, from left to right.
    pub types: Vec<Ty>,
    /// Each existential, with its type.
    pub substitution: Vec<(Symbol, Ty)>,
}

pub(crate) struct ContextJudge<'j> {
    resolver: Resolver<'j>,
    syntax: &'j Syntax,
    /// With none, the existentials stay as they are.
    choices: Option<std::slice::Iter<'j, Choice<'j>>>,
    terms: Context<()>,
    type_names: FxHashSet<Symbol>,
    found: Instantiation,
}

impl Metered for ContextJudge<'_> {
    fn meter(&mut self) -> &mut Meter {
        self.resolver.meter
    }
}

impl<'j> ContextJudge<'j> {
    /// Goes from left to right, and applies the map so far to the entries that follow.
    pub(crate) fn run(
        resolver: Resolver<'j>,
        syntax: &'j Syntax,
        entries: &[Entry<'_>],
        choices: Option<&'j [Choice<'j>]>,
    ) -> Judged<Instantiation> {
        let (terms, type_names, found) = Default::default();
        let mut judge = Self {
            resolver,
            syntax,
            choices: choices.map(<[Choice<'_>]>::iter),
            terms,
            type_names,
            found,
        };
        entries.iter().try_for_each(|&entry| judge.entry(entry))?;
        match judge.choices.is_some_and(|rest| rest.len() > 0) {
            true => Err(wrong_choices()),
            false => Ok(judge.found),
        }
    }

    fn entry(&mut self, entry: Entry<'_>) -> Judged<()> {
        let ty = match entry {
            Entry::Rigid(name) => return self.rigid(name),
            Entry::Existentials(list) => return self.list(list),
            Entry::Binding(name, scheme) => {
                self.terms.bind(self.resolver.env.names.intern(name), ());
                self.resolver.scheme(scheme)?.scheme
            }
            Entry::Object(term, list, ty) => self.scoped(|this| {
                this.list(list)?;
                this.term(term)?;
                this.resolver.monotype(ty)
            })?,
        };
        self.found.types.push(ty);
        Ok(())
    }

    fn scoped<T>(&mut self, judgment: impl FnOnce(&mut Self) -> Judged<T>) -> Judged<T> {
        let (terms, types) = (self.terms.marker(), self.resolver.variables.in_scope.marker());
        let result = self.deeper(judgment);
        self.terms.cut(terms);
        self.resolver.variables.in_scope.cut(types);
        result
    }

    fn new_name(&mut self, text: &str) -> Judged<Symbol> {
        let symbol = self.resolver.env.names.intern(text);
        match self.type_names.insert(symbol) {
            true => Ok(symbol),
            false => Err(Failure::duplicate(
                Namespace::TypeVariable,
                Name { symbol, span: Span::default() },
                &self.resolver.env.names,
            )),
        }
    }

    fn rigid(&mut self, name: &str) -> Judged<()> {
        let name = self.new_name(name)?;
        self.resolver.variables.introduce(Some(name), self.resolver.env);
        Ok(())
    }

    fn list(&mut self, list: &[&str]) -> Judged<()> {
        let types: Vec<Ty> = match self.choices.as_mut().map(Iterator::next) {
            None => (self.found.substitution.len()..)
                .take(list.len())
                .map(|number| self.resolver.env.types.unknown(number as u32))
                .collect(),
            Some(Some(choice)) if choice.types.len() == list.len() => {
                choice.rigid.iter().try_for_each(|name| self.rigid(name))?;
                choice.types.iter().map(|&ty| self.resolver.monotype(ty)).collect::<Judged<_>>()?
            }
            Some(_) => return Err(wrong_choices()),
        };
        for (name, ty) in list.iter().zip(types) {
            let name = self.new_name(name)?;
            self.resolver.variables.in_scope.bind(name, ty);
            self.found.substitution.push((name, ty));
        }
        Ok(())
    }

    /// The term mentions only variables that are in scope.
    fn term(&mut self, term: Term) -> Judged<()> {
        let syntax = self.syntax;
        let node = if syntax.terms.contains(term) { syntax.terms[term] } else { TermNode::Foreign };
        let name = |symbol: Symbol| Name { symbol, span: syntax.terms.span(term) };
        self.scoped(|this| match node {
            TermNode::Variable(symbol) if this.terms.get(symbol).is_some() => Ok(()),
            TermNode::Variable(symbol) => this
                .resolver
                .env
                .globals
                .lookup(name(symbol), &this.resolver.env.names, this.terms.keys())
                .map(drop),
            TermNode::Constructor(symbol) => {
                this.resolver.env.lookup_constructor(name(symbol)).map(drop)
            }
            TermNode::Unit | TermNode::Bool(_) | TermNode::Int(_) => Ok(()),
            TermNode::Lambda(parameter, annotation, body) => {
                annotation.map(|ty| this.resolver.monotype(ty)).transpose()?;
                this.terms.bind(parameter, ());
                this.term(body)
            }
            TermNode::Annotated(inner, ty) => {
                this.resolver.monotype(ty).and_then(|_| this.term(inner))
            }
            TermNode::Apply(left, right)
            | TermNode::Pair(left, right)
            | TermNode::Binary(_, left, right) => {
                [left, right].into_iter().try_for_each(|part| this.term(part))
            }
            TermNode::If(condition, yes, no) => {
                [condition, yes, no].into_iter().try_for_each(|part| this.term(part))
            }
            TermNode::Let(group, body) => {
                this.group(&syntax.bindings[group], false).and_then(|()| this.term(body))
            }
            TermNode::LetRec(group, body) => {
                this.group(&syntax.bindings[group], true).and_then(|()| this.term(body))
            }
            TermNode::LetPair(pattern, pair, body) => {
                this.term(pair).and_then(|()| this.arm(pattern, body))
            }
            TermNode::Case(scrutinee, arms) => this.term(scrutinee).and_then(|()| {
                syntax.arms[arms].iter().try_for_each(|&(pattern, body)| this.arm(pattern, body))
            }),
            TermNode::Foreign => Err(Failure::foreign()),
        })
    }

    fn group(&mut self, group: &[Binding], recursive: bool) -> Judged<()> {
        let bind = |terms: &mut Context<()>| {
            group.iter().for_each(|binding| _ = terms.bind(binding.name.symbol, ()))
        };
        if recursive {
            bind(&mut self.terms);
        }
        for binding in group {
            self.scoped(|this| {
                let signature =
                    binding.signature.map(|written| this.resolver.scheme(written)).transpose()?;
                for name in signature.into_iter().flat_map(|signature| signature.names) {
                    this.resolver.variables.introduce(name, this.resolver.env);
                }
                this.term(binding.body)
            })?;
        }
        bind(&mut self.terms);
        Ok(())
    }

    fn arm(&mut self, pattern: Pattern, body: Term) -> Judged<()> {
        self.scoped(|this| {
            let mut pending = vec![pattern];
            while let Some(pattern) = pending.pop() {
                this.meter().spend(1)?;
                match &this.syntax.patterns[pattern] {
                    &PatternNode::Variable(name) => _ = this.terms.bind(name, ()),
                    &PatternNode::Pair(left, right) => pending.extend([left, right]),
                    PatternNode::Constructor(_, fields) => pending.extend(fields),
                    _ => {}
                }
            }
            this.term(body)
        })
    }
}

fn wrong_choices() -> Failure {
    Failure::ill_formed(
        Span::default(),
        "each list of existentials needs one choice, with a type for each of them",
    )
}
