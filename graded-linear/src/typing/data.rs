//! Pairs, `let`, `if` and `case`.

use calculi_kernel::derivation::Traced;
use calculi_kernel::types::Ty;

use super::{Hints, Typed};
use crate::Quantity::{self, One};
use crate::core::Term;
use crate::core::record::Coercion;
use crate::error::Judged;
use crate::evidence::Holder;
use crate::judge::Judge;
use crate::resolve::{Arm, Link, NodeId, Pattern};
use crate::syntax::Side;
use crate::types::Head;

/// A term that is being taken apart.
struct Scrutinee {
    node: NodeId,
    typed: Typed,
    operator: Head,
    /// The variable for each part.
    variables: [u32; 2],
    /// From its type to the pair or sum.
    opening: Coercion,
}

/// The right side of a `let`, whose price is known only after the body.
enum Unpaid {
    Unit(Typed),
    Name(u32, Typed),
    Pair(Box<Scrutinee>),
}

impl<'j> Judge<'j, '_> {
    /// ```text
    /// infer((e1, e2)) = (A * B, U + V)          check((e1, e2), A * B) = check(e1, A) + check(e2, B)          T15
    /// ```
    pub(super) fn pair(
        &mut self,
        node: NodeId,
        [left, right]: [NodeId; 2],
        hints: Hints<'j>,
    ) -> Judged<Typed> {
        let goals = match hints.goal {
            Some(goal) => match self.parts_or_split(goal, Head::Pair)? {
                Some((left, right)) => (Some(left), Some(right)),
                None => return self.otherwise(node, hints),
            },
            None => (None, None),
        };
        self.rule("T15");
        let (left, right) =
            (self.type_of(left, Hints::goal(goals.0))?, self.type_of(right, Hints::goal(goals.1))?);
        let ty = hints.goal.unwrap_or_else(|| self.env.types.pair(left.ty, right.ty));
        Ok(Typed {
            ty,
            usage: left.usage.plus(right.usage),
            core: self.emit(|| Term::Pair(left.core, right.core)),
        })
    }

    /// A chain of `let`s: down it to type each right side, and back up it to pay for each.
    ///
    /// ```text
    /// let unit = e1 in e2      U = check(e1, Unit); (B, V) = type(e2, H); (B, U + V)                     T16
    /// let x = e1 in e2         (A, U) = infer(e1); (B, V) = type(e2, H); (B, spend(V(x), A, U) + V)      T17
    /// let (x, y) = e1 in e2    scrutinee(e1, *); (C, V) = type(e2, H); (C, pay(V(x), V(y)) + V)          T18
    /// ```
    pub(super) fn lets(
        &mut self,
        node: NodeId,
        chain: &[Link],
        body: NodeId,
        hints: Hints<'j>,
    ) -> Judged<Typed> {
        let mut unpaid = Vec::with_capacity(chain.len());
        for (index, link) in chain.iter().enumerate() {
            if index > 0 {
                self.open_typing(link.source, hints);
            }
            unpaid.push(self.enter_let(link)?);
        }
        let mut result = self.type_of(body, hints)?;
        let own = self.recorded_type(body);
        for (index, unpaid) in unpaid.into_iter().enumerate().rev() {
            result = self.leave_let(unpaid, result, node, chain[index].value)?;
            if index > 0 {
                self.close_step(|this| this.show_result(result.ty, &result.usage));
                self.record_source_type(chain[index].source, own);
            }
        }
        own.into_iter().for_each(|own| self.record_type(node, own));
        Ok(result)
    }

    #[inline]
    fn enter_let(&mut self, link: &Link) -> Judged<Unpaid> {
        Ok(match link.pattern {
            Pattern::Unit => {
                self.rule("T16");
                Unpaid::Unit(self.check(link.value, self.env.built_in.unit)?)
            }
            Pattern::Name(variable) => {
                self.rule("T17");
                let value = self.infer(link.value)?;
                self.bind_boxed(variable, value.ty);
                Unpaid::Name(variable, value)
            }
            Pattern::Pair(first) => {
                self.rule("T18");
                Unpaid::Pair(Box::new(self.scrutinee(
                    link.value,
                    Head::Pair,
                    [first, first + 1],
                )?))
            }
        })
    }

    #[inline]
    fn leave_let(
        &mut self,
        unpaid: Unpaid,
        mut body: Typed,
        chain: NodeId,
        right_side: NodeId,
    ) -> Judged<Typed> {
        let (paid, term) = match unpaid {
            Unpaid::Unit(value) => (value.usage, Term::LetUnit(value.core, body.core)),
            Unpaid::Name(variable, value) => {
                let used = body.usage.take(variable);
                self.record_grade(variable, used);
                let Some(value) =
                    self.spend(used, value, self.as_value(right_side, Holder::Variable(variable)))?
                else {
                    return Err(self.misuse(variable, used, &[chain], Some(right_side)));
                };
                (value.usage, Term::Let(variable, value.core, body.core))
            }
            Unpaid::Pair(scrutinee) => {
                let variables = scrutinee.variables;
                let value = self.pay(
                    *scrutinee,
                    variables.map(|variable| body.usage.take(variable)),
                    &[chain],
                )?;
                (value.usage, Term::LetPair(variables, value.core, body.core))
            }
        };
        Ok(Typed { ty: body.ty, usage: paid.plus(body.usage), core: self.emit(|| term) })
    }

    /// ```text
    /// U = check(e, Bool)     (C, V) = type(e1, G)     W = check(e2, C)
    /// ──────────────────────────────────────────────────────────────── T19
    /// type(if e then e1 else e2, G) = (C, U + (V meet W))
    /// ```
    pub(super) fn conditional(
        &mut self,
        condition: NodeId,
        [yes, no]: [NodeId; 2],
        hints: Hints<'j>,
    ) -> Judged<Typed> {
        self.rule("T19");
        let condition = self.check(condition, self.env.built_in.bool)?;
        let yes = self.type_of(yes, hints)?;
        let no = self.check(no, yes.ty)?;
        let core = self.emit(|| Term::If(condition.core, yes.core, no.core));
        Ok(Typed { ty: yes.ty, usage: condition.usage.plus(yes.usage.meet(no.usage)), core })
    }

    /// ```text
    /// scrutinee(e, +)     (C, V) = type(e1, G) with x : A     W = check(e2, C) with y : B
    /// ─────────────────────────────────────────────────────────────────────────────────── T20
    /// type(case e of inl x -> e1 | inr y -> e2 end, G) = (C, pay(V(x), W(y)) + (V meet W))
    /// ```
    ///
    /// The arm that is written first goes first.
    pub(super) fn case(
        &mut self,
        examined: NodeId,
        [first, second]: [Arm; 2],
        hints: Hints<'j>,
    ) -> Judged<Typed> {
        self.rule("T20");
        fn left_first<T>(first: Side, [a, b]: [T; 2]) -> [T; 2] {
            if first == Side::Left { [a, b] } else { [b, a] }
        }
        let scrutinee = self.scrutinee(
            examined,
            Head::Sum,
            left_first(first.side, [first.variable, second.variable]),
        )?;
        let mut one = self.type_of(first.body, hints)?;
        let mut other = self.check(second.body, one.ty)?;
        let used = left_first(
            first.side,
            [one.usage.take(first.variable), other.usage.take(second.variable)],
        );
        let value = self.pay(scrutinee, used, &[first.body, second.body])?;
        let arms =
            left_first(first.side, [(first.variable, one.core), (second.variable, other.core)]);
        let core = self.emit(|| Term::Case(value.core, arms));
        Ok(Typed { ty: one.ty, usage: value.usage.plus(one.usage.meet(other.usage)), core })
    }

    /// `scrutinee(e, op)`: infers `e`, opens its type to `A op B`, and adds a variable for each part.
    fn scrutinee(
        &mut self,
        node: NodeId,
        operator: Head,
        variables: [u32; 2],
    ) -> Judged<Scrutinee> {
        let typed = self.infer(node)?;
        let (parts, opening) = self.open_as(typed.ty, operator, self.span(node))?;
        self.bind_boxed(variables[0], parts.0);
        self.bind_boxed(variables[1], parts.1);
        Ok(Scrutinee { node, typed, operator, variables, opening })
    }

    /// `pay(r1, r2) = spend(1 meet s1 meet s2, S, U, v)`, where `r1 => A => s1` and `r2 => B => s2`.
    /// The variables are used in `scope`.
    fn pay(
        &mut self,
        scrutinee: Scrutinee,
        used: [Quantity; 2],
        scope: &[NodeId],
    ) -> Judged<Typed> {
        let Scrutinee { node, typed, operator, variables, opening } = scrutinee;
        let parts: [Ty; 2] = variables.map(|variable| self.state.variables[variable as usize]);
        let answers = [self.copies(used[0], parts[0])?, self.copies(used[1], parts[1])?];
        (0..2).for_each(|index| self.record_grade(variables[index], used[index]));
        let copies = self.by_parts(operator, parts, answers);

        // If the price cannot be paid, the fault is with the first part that asks too much.
        let whole = typed.ty;
        let holder = Holder::Parts([0, 1].map(|at| (variables[at], used[at], answers[at].count)));
        let Some(paid) = self.spend(copies.count, typed, self.as_value(node, holder))? else {
            let culprit = usize::from(self.need(One.meet(answers[0].count), whole)?.is_some());
            return Err(self.misuse(variables[culprit], used[culprit], scope, Some(node)));
        };
        let opening = self.under(copies.count, opening);
        let cast = self.then(opening, copies.cast);
        Ok(Typed { core: self.apply_cast(cast, paid.core), ..paid })
    }
}
