//! `let`, `let rec` and signatures.

use calculi_kernel::types::Ty;
use calculi_kernel::unify::Node;

use super::record::{Draft, Since};
use super::{Inference, Local, Scheme, Typed};
use crate::error::{Judged, Reason};
use crate::syntax::{Binding, Group, Pattern, Term, TermNode, Type};
use crate::system_f::{self, Term as F, TermId};
use crate::well_formed::{self, Signature};

/// Elaborated bindings. It is empty unless they are being recorded.
pub(super) type Bound = Vec<system_f::Binding<Draft>>;

/// A `let` whose body is not yet elaborated.
pub(super) enum OpenLet {
    Plain(Bound),
    Recursive(Bound),
    Pair(Pattern, TermId),
}

/// The right side of a binding, before the group is generalised.
pub(super) struct Member {
    pub(super) typed: Typed,
    /// The variables of its signature.
    pub(super) rigids: Vec<Node>,
}

impl Inference<'_> {
    /// A chain of `let`s, in a loop.
    pub(super) fn lets(&mut self, first: Term) -> Judged<Typed> {
        let outside = self.locals.marker();
        let mut open = Vec::new();
        let body = self.enter_lets(first, &mut open)?;
        let Typed { ty, mut term } = self.infer(body)?;
        self.locals.cut(outside);
        for (written, open) in open.into_iter().rev() {
            term = self.emit(|| match open {
                OpenLet::Plain(mut only) => F::Let(only.remove(0), term),
                OpenLet::Recursive(group) => F::LetRec(group, term),
                OpenLet::Pair(pattern, pair) => F::Case(pair, vec![(pattern, term)]),
            });
            if written != first {
                self.record_type(written, ty);
            }
        }
        Ok(Typed { ty, term })
    }

    /// Binds each `let` of a chain, and gives the body of the last.
    pub(super) fn enter_lets(
        &mut self,
        mut term: Term,
        open: &mut Vec<(Term, OpenLet)>,
    ) -> Judged<Term> {
        let syntax = self.syntax;
        loop {
            let (entered, body) = match syntax.terms[term] {
                TermNode::Let(only, body) => {
                    (OpenLet::Plain(self.plain(&syntax.bindings[only][0])?), body)
                }
                TermNode::LetRec(group, body) => {
                    (OpenLet::Recursive(self.recursive(&syntax.bindings[group])?), body)
                }
                TermNode::LetPair(pattern, pair, body) => (self.destructure(pattern, pair)?, body),
                _ => return Ok(term),
            };
            self.meter.spend(1)?;
            if self.recorder.is_some() {
                open.push((term, entered));
            }
            term = body;
        }
    }

    pub(super) fn bind(&mut self, group: Group<'_>) -> Judged<Bound> {
        match group.bindings {
            [only] if !group.recursive => self.plain(only),
            bindings => self.recursive(bindings),
        }
    }

    /// ```text
    /// Γ ⊢ e1 : [A1] T ⇝ t1     Γ; x : ∀A1. T ⊢ e2 : [A2] T2 ⇝ t2
    /// ───────────────────────────────────────────────────────────── Let
    /// Γ ⊢ let x = e1 in e2 : [A2] T2 ⇝ let x : S = /\A1. t1 in t2
    /// ```
    #[inline]
    fn plain(&mut self, binding: &Binding) -> Judged<Bound> {
        let since = Since::now(self.graph);
        let (scheme, member) = match binding.signature {
            Some(written) => {
                let signature = self.resolver().scheme(written)?;
                (Scheme::Written(signature.scheme), self.against(binding, written, &signature)?)
            }
            None => {
                let typed = self.infer(binding.body)?;
                (Scheme::Generalised(typed.ty, since.marker), Member { typed, rigids: Vec::new() })
            }
        };
        let abstraction = self.open_abstraction();
        self.locals.bind(binding.name.symbol, Local { scheme, abstraction });
        self.close_abstraction(abstraction, since, std::slice::from_ref(binding), &[member])
    }

    /// ```text
    /// Γ; ^a1..^an; x1 : ^a1 .. xn : ^an ⊢ ei : ^ai     Γ; xi : ∀A. ^ai ⊢ e : T
    /// ────────────────────────────────────────────────────────────────────────── LetRec
    /// Γ ⊢ let rec x1 = e1 and .. xn = en in e : T
    /// ```
    ///
    /// A name with a signature has it throughout. `A` is all that the group leaves unsolved.
    fn recursive(&mut self, group: &[Binding]) -> Judged<Bound> {
        well_formed::recursive_group(group, self.syntax, self.env)?;
        let since = Since::now(self.graph);
        let abstraction = self.open_abstraction();
        let mut starts = Vec::with_capacity(group.len());
        for binding in group {
            let start = match binding.signature {
                Some(written) => Err((written, self.resolver().scheme(written)?)),
                None => Ok(self.graph.unknown()),
            };
            let scheme = match &start {
                Ok(unknown) => Scheme::Mono(*unknown),
                Err((_, signature)) => Scheme::Written(signature.scheme),
            };
            let place = self.locals.bind(binding.name.symbol, Local { scheme, abstraction });
            starts.push((place, start));
        }
        let mut members = Vec::with_capacity(group.len());
        for (binding, (_, start)) in group.iter().zip(&starts) {
            members.push(match start {
                Ok(unknown) => {
                    let reason = |_: &Self| Reason::Recursion(binding.name.span);
                    Member {
                        typed: self.check(binding.body, *unknown, reason)?,
                        rigids: Vec::new(),
                    }
                }
                Err((written, signature)) => self.against(binding, *written, signature)?,
            });
        }
        for (place, start) in starts {
            if let Ok(ty) = start {
                self.locals[place].scheme = Scheme::Generalised(ty, since.marker);
            }
        }
        self.close_abstraction(abstraction, since, group, &members)
    }

    /// ```text
    /// Γ; a1..an ⊢ e : [A] T' ⇝ t     Γ; a1..an; A ⊢ T ~ T'
    /// ─────────────────────────────────────────────────────── Sig
    /// Γ ⊢ e : ∀a1..an. T ⇝ /\a1..an. t[Unit/A]
    /// ```
    fn against(
        &mut self,
        binding: &Binding,
        written: Type,
        signature: &Signature,
    ) -> Judged<Member> {
        let (since, outside) = (Since::now(self.graph), self.variables.in_scope.marker());
        let (expected, rigids) = self.skolemise(signature)?;
        let reason = |this: &Self| Reason::Written(this.syntax.types.span(written));
        let term = self.check(binding.body, expected, reason)?.term;
        self.variables.in_scope.cut(outside);
        self.default_to_unit(since)?;
        Ok(Member { typed: Typed { ty: expected, term }, rigids })
    }

    /// The body of a signature over new rigid variables, which come into scope.
    pub(super) fn skolemise(&mut self, signature: &Signature) -> Judged<(Node, Vec<Node>)> {
        let first = self.rigids.len();
        let mut variables: Vec<Ty> = Vec::with_capacity(signature.names.len());
        for &name in &signature.names {
            variables.push(self.variables.introduce(name, self.env).1);
            self.rigids.push(self.graph.rigid());
        }
        let body = self.env.types.instantiate(signature.scheme, &variables, self.meter)?;
        Ok((self.import_rigid(body)?, self.rigids[first..].to_vec()))
    }
}
