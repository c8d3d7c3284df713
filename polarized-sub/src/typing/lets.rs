//! The forms of `let`. A chain of them is checked in a loop, with one scope.

use calculi_kernel::derivation::Traced;
use calculi_kernel::tree::{Id, List};
use calculi_kernel::types::Ty;
use calculi_kernel::{Name, Symbol};

use super::Typed;
use crate::certificate::{Binder, Node};
use crate::error::{Failure, Judged, TypeError};
use crate::judge::Judge;
use crate::syntax::{Link, Term, TermNode};
use crate::types::{Head, Polarity};

impl Judge<'_, '_> {
    pub(super) fn lets(&mut self, first: Term) -> Judged<Typed> {
        let (locals, scope, scope_size) =
            (self.state.locals.marker(), self.state.scope.marker(), self.scope_size());
        let remember = self.recorder.is_some() || self.job.trace.is_on();
        let (mut term, mut open) = (first, Vec::new());
        while let TermNode::Let(link, body) = self.syntax.terms[term] {
            if term != first {
                self.open_typing(term);
            }
            self.meter.spend(1)?;
            let binder = self.link(link)?;
            if remember {
                open.push((term, binder));
            }
            term = body;
        }
        let Typed { ty, mut node } = self.computation(term)?;
        self.forbid_escape(ty, scope_size, term)?;
        for (written, binder) in open.into_iter().rev() {
            node = self.emit(|| Node::Let(binder, node));
            if written != first {
                self.close_typing(written, ty);
            }
        }
        self.state.locals.cut(locals);
        self.state.scope.cut(scope);
        Ok(Typed { ty, node })
    }

    #[inline]
    fn link(&mut self, link: Id<Link>) -> Judged<Binder> {
        match self.syntax.links[link] {
            Link::Value(name, value) => self.let_value(name, value),
            Link::Pair(left, right, pair) => self.let_pair(left, right, pair),
            Link::Unpack(hidden, name, package) => self.let_exists(hidden, name, package),
            Link::Call(call) => self.let_call(call, self.syntax.links.span(link)),
        }
    }

    /// ```text
    /// v : P     x : P ⊢ c : N
    /// ─────────────────────── Let
    /// let x = v; c : N
    /// ```
    fn let_value(&mut self, name: Symbol, value: Term) -> Judged<Binder> {
        self.rule("Let");
        let value = self.value(value)?;
        self.state.locals.bind(name, value.ty);
        Ok(Binder::Value(name, value.node))
    }

    /// ```text
    /// v : P * Q     x : P, y : Q ⊢ c : N
    /// ────────────────────────────────── LetPair
    /// let (x, y) = v; c : N
    /// ```
    fn let_pair(&mut self, left: Symbol, right: Symbol, pair: Term) -> Judged<Binder> {
        self.rule("LetPair");
        let Typed { ty, node } = self.value(pair)?;
        let no_pair =
            || Failure::typing(self.syntax.terms.span(pair), TypeError::NotAPair { found: ty });
        let parts = self.env.types.as_binary(ty, Head::Pair).ok_or_else(no_pair)?;
        self.state.locals.bind(left, parts.0);
        self.state.locals.bind(right, parts.1);
        Ok(Binder::Pair(left, right, node))
    }

    /// ```text
    /// v : exists ms. P     G, ns; x : [ns/ms]P ⊢ c : N     no ns is free in N
    /// ─────────────────────────────────────────────────────────────────────── LetExists
    /// let exists (ns, x) = v; c : N
    /// ```
    fn let_exists(&mut self, hidden: List<Name>, name: Symbol, package: Term) -> Judged<Binder> {
        self.rule("LetExists");
        let Typed { ty, node } = self.value(package)?;
        let expected = self.env.types.split_binder(ty).0;
        if expected != hidden.len() {
            let problem = TypeError::Unpack { ty, expected, found: hidden.len() };
            return Err(Failure::typing(self.syntax.terms.span(package), problem));
        }
        let names: Vec<Symbol> = self.syntax.names[hidden].iter().map(|name| name.symbol).collect();
        let variables: Vec<Ty> =
            names.iter().map(|&name| self.add_variable(Some(name), Polarity::Negative)).collect();
        let contents = self.env.types.instantiate(ty, &variables, self.meter)?;
        self.state.locals.bind(name, contents);
        Ok(Binder::Unpack(names, name, node))
    }

    /// The last premise of every `LetExists` in a chain, which began with `scope` variables in `G`.
    fn forbid_escape(&mut self, ty: Ty, scope: u32, body: Term) -> Judged<()> {
        let end = self.env.types.summary(ty).free;
        if end <= scope {
            return Ok(());
        }
        let hidden = match self.env.under(Head::Up, ty) {
            Some(result) => {
                let trace = std::mem::take(&mut self.job.trace);
                let upgraded = self.upgrade(result, scope).ok();
                self.job.trace = trace;
                upgraded
            }
            None => None,
        };
        let problem = TypeError::Escape { variable: self.env.types.free(end - 1), ty, hidden };
        Err(Failure::typing(self.syntax.terms.span(body), problem))
    }
}
