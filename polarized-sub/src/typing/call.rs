//! Calls: `app(N, vs)`, and the least instance of a result.

use calculi_kernel::derivation::Traced;
use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::{Budget, Span};

use crate::certificate::Binder;
use crate::certificate::record::PendingArgument;
use crate::constraints::Entry;
use crate::error::{Failure, Judged, TypeError};
use crate::judge::Judge;
use crate::syntax::{Call, Term, Type};
use crate::types::{Head, Polarity};

impl Judge<'_, '_> {
    /// ```text
    /// v : down M     app(M, vs) = (M', C1)     M' <= up P ⇒ C2     C1 & C2
    /// ───────────────────────────────────────────────────────────────────── LetCallAnn
    /// let x : P = v(vs); c
    ///
    /// v : down M     app(M, vs) = (up Q, C)     x : least(Q, C)
    /// ────────────────────────────────────────────────────────── LetCall
    /// let x = v(vs); c
    /// ```
    pub(super) fn let_call(&mut self, call: Call, at: Span) -> Judged<Binder> {
        self.rule(if call.annotation.is_some() { "LetCallAnn" } else { "LetCall" });
        let annotation = call
            .annotation
            .map(|written| self.of_polarity(written, Polarity::Positive))
            .transpose()?;
        let callee = self.value(call.callee)?;
        let no_thunk = || {
            Failure::typing(
                self.syntax.terms.span(call.callee),
                TypeError::NotAThunk { found: callee.ty },
            )
        };
        let mut function = self.env.under(Head::Down, callee.ty).ok_or_else(no_thunk)?;
        let mut explicit = Vec::new();
        if !call.types.is_empty() {
            (function, explicit) = self.instantiate(function, call.types, at)?;
        }
        let unknowns = self.state.unknowns.len();
        let (result, arguments) =
            self.apply(function, &self.syntax.arguments[call.arguments], at)?;
        let ty = match annotation {
            Some(ty) => {
                let returns = self.env.types.con(Head::Up, &[ty]);
                self.require_subtype(result, returns, Polarity::Negative, at).map(|()| ty)?
            }
            None => self.least_result(result, call, at)?,
        };
        let binder = self.record_call((call.name, ty), callee.node, explicit, arguments)?;
        self.state.unknowns.truncate(unknowns);
        self.state.locals.bind(call.name, ty);
        Ok(binder)
    }

    /// `app` for the API: the result, and the entry of each unification variable.
    pub(crate) fn application(
        &mut self,
        function: Type,
        arguments: &[Term],
    ) -> Judged<(Ty, Vec<Option<Entry>>)> {
        let at = self.syntax.types.span(function);
        let function = self.of_polarity(function, Polarity::Negative)?;
        let (result, _) = self.apply(function, arguments, at)?;
        Ok((result, self.state.unknowns.iter().map(|unknown| unknown.entry).collect()))
    }

    /// ```text
    /// app(N, no arguments)   = (N, {})                                          AppEmpty
    /// app(forall as. N, vs)  = app([^as/as]N, vs)                               AppForall
    /// app(Q -> N, v then vs) = (M, C1 & C2)  if v : P, Q >= P ⇒ C1, app(N, vs) = (M, C2)   AppArrow
    /// ```
    ///
    /// The spine is opened one part at a time, through what stands on `spines` from `start` on.
    #[inline]
    fn apply(
        &mut self,
        function: Ty,
        arguments: &[Term],
        at: Span,
    ) -> Judged<(Ty, Vec<PendingArgument>)> {
        let (start, mut rest) = (self.state.spines.len(), function);
        let (mut recorded, mut steps) = (Vec::new(), 1);
        for (taken, &argument) in arguments.iter().enumerate() {
            let mut unknowns = 0..0;
            if self.env.types.head(rest) == Some(Head::Forall) {
                steps +=
                    self.open_application("AppForall", rest, start, arguments.len() - taken)?;
                let mut spines = std::mem::take(&mut self.state.spines);
                let opened = self.add_unknowns(rest, &mut spines);
                self.state.spines = spines;
                (rest, unknowns) = opened?;
            }
            steps += self.open_application("AppArrow", rest, start, arguments.len() - taken)?;
            let span = self.syntax.terms.span(argument);
            let too_many =
                || Failure::typing(span, TypeError::TooManyArguments { function, call: at, taken });
            let (parameter, result) =
                self.env.types.as_binary(rest, Head::Arrow).ok_or_else(too_many)?;
            let parameter = self.opened(parameter, start)?;
            let value = self.value(argument)?;
            self.require_subtype(value.ty, parameter, Polarity::Positive, span)?;
            if self.recorder.is_some() {
                recorded.push(PendingArgument {
                    unknowns,
                    value: value.node,
                    steps: self.take_log(),
                });
            }
            rest = result;
        }
        self.open_application("AppEmpty", rest, start, 0)?;
        let result = self.opened(rest, start)?;
        self.state.spines.truncate(start);
        for _ in 0..steps {
            self.close_step(|this| this.show_after(" = ", result) + &this.show_constraints(result));
        }
        Ok((result, recorded))
    }

    #[inline]
    fn opened(&mut self, part: Ty, start: usize) -> Result<Ty, Budget> {
        self.env.types.open(part, &self.state.spines[start..], self.meter)
    }

    /// Begins a step of `app` in the derivation, and gives how many it began.
    #[inline]
    fn open_application(
        &mut self,
        rule: &'static str,
        rest: Ty,
        start: usize,
        arguments: usize,
    ) -> Result<usize, Budget> {
        if !self.job.trace.is_on() {
            return Ok(0);
        }
        let function = self.opened(rest, start)?;
        let plural = if arguments == 1 { "" } else { "s" };
        self.open_step(None, |this| {
            format!("app({}, {arguments} argument{plural})", this.show([function])[0])
        });
        self.rule(rule);
        Ok(1)
    }

    /// The type of `x` in a call that has no annotation.
    #[inline]
    fn least_result(&mut self, result: Ty, call: Call, at: Span) -> Judged<Ty> {
        let (count, body) = self.env.types.split_binder(result);
        let Some(returned) = self.env.under(Head::Up, body) else {
            return Err(Failure::typing(at, TypeError::DoesNotReturn { found: result }));
        };
        if count == 0
            && let Some(least) = self.least(returned)?
        {
            return Ok(least);
        }
        let units = vec![self.env.unit; count];
        let instance = self.env.types.open(returned, &units, self.meter)?;
        let suggestion = self.solve(instance)?;
        Err(Failure::typing(at, TypeError::NoLeastResult { name: call.name, result, suggestion }))
    }

    /// ```text
    /// least(^a, C) = P         if C has ^a >= P                                   LeastBound
    /// least(Q, C)  = [C]Q      if each variable of Q has a singular entry in C    LeastSingular
    /// ```
    #[inline]
    fn least(&mut self, ty: Ty) -> Result<Option<Ty>, Budget> {
        self.open_step(None, |this| format!("least({})", this.show([ty])[0]));
        let least = if let Shape::Unknown(unknown) = self.env.types.shape(ty)
            && let Some(Entry::AtLeast(bound)) = self.state.unknowns[unknown as usize].entry
        {
            self.rule("LeastBound");
            bound
        } else {
            self.rule("LeastSingular");
            for unknown in self.env.types.unknowns(ty, self.meter)? {
                let entry = self.state.unknowns[unknown as usize].entry;
                match entry {
                    Some(entry) if self.is_singular(entry)? => {}
                    _ => return Ok(None),
                }
            }
            self.solve(ty)?
        };
        self.close_step(|this| this.show_after(" = ", least));
        Ok(Some(least))
    }
}
