//! From logical terms to the solver's expressions, with the facts that they bring along.

use calculi_kernel::text::Operator;
use calculi_kernel::{GlobalId, Int, Meter, Metered, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Solution;
use crate::environment::Environment;
use crate::error::{Failure, Judged, TypeError};
use crate::logic::{Logic, LogicOp, Origin, Variable};
use crate::smt::{Expr, Exprs};
use crate::system::{Clause, System};

/// A query may have this share of the budget of nodes.
const QUERY_SHARE: u64 = 4;
/// Each binding earns it this many more, so that a chain may have any length.
const FREE_NODES_PER_ENTRY: u64 = 8;

/// How many top-level names a query states the refinements of, in a first attempt.
pub(super) const NEAREST_GLOBALS: usize = 256;
/// How many of them may be names that the item does not mention.
pub(super) const NEAREST_ASSUMPTIONS: usize = 32;

/// Which top-level refinements the queries assume. Assuming fewer is always sound.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// Those of this many nearest names, which keeps a long file from taking quadratic time.
    Near(usize),
    All,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Function {
    Measure(Symbol),
    Constructor(Symbol),
    Tag,
    Field(Symbol, usize),
}

/// Why a term brings facts.
#[derive(Clone, Copy)]
enum Subject {
    Global(GlobalId),
    Measure(Symbol),
    Constructor(Symbol),
}

/// How much had been translated when a scope of the solver was opened.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    subjects: usize,
    pub(super) read: usize,
    witnesses: u32,
    size: u64,
    globals: usize,
}

pub(super) struct Translator<'t> {
    pub(super) env: &'t Environment,
    pub(super) system: &'t System,
    pub(super) meter: &'t mut Meter,
    pub(super) solution: &'t mut Solution,
    pub(super) exprs: Exprs,
    /// Variables get even numbers, and the new names of an exact solution odd ones.
    numbers: FxHashMap<u32, u32>,
    functions: FxHashMap<Function, u32>,
    /// What the variables and predicate variables of the own parts at hand stand for.
    renamed: FxHashMap<u32, Expr>,
    subjects: Vec<(Expr, Subject)>,
    known: FxHashSet<Expr>,
    /// How many of the subjects have had their facts stated.
    stated: usize,
    /// The cut unknowns that the open scopes rest on, and the position of each in that list.
    pub(super) read: Vec<usize>,
    pub(super) read_at: FxHashMap<usize, usize>,
    witnesses: u32,
    size: u64,
    reach: Reach,
    /// How many top-level names the open scopes know.
    globals: usize,
    /// Whether a refinement was out of reach.
    pub(super) left_some_out: bool,
}

calculi_kernel::metered!(Translator<'_>);

impl<'t> Translator<'t> {
    pub(super) fn new(
        env: &'t Environment,
        system: &'t System,
        solution: &'t mut Solution,
        meter: &'t mut Meter,
        reach: Reach,
    ) -> Self {
        let (exprs, numbers, functions, renamed, subjects, known, read, read_at) =
            Default::default();
        Self {
            env,
            system,
            meter,
            solution,
            exprs,
            numbers,
            functions,
            renamed,
            subjects,
            known,
            stated: 0,
            read,
            read_at,
            witnesses: 0,
            size: 0,
            reach,
            globals: 0,
            left_some_out: false,
        }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            subjects: self.subjects.len(),
            read: self.read.len(),
            witnesses: self.witnesses,
            size: self.size,
            globals: self.globals,
        }
    }

    pub(super) fn rewind(&mut self, mark: Mark) {
        for (term, _) in self.subjects.drain(mark.subjects..) {
            self.known.remove(&term);
        }
        for unknown in self.read.drain(mark.read..) {
            self.read_at.remove(&unknown);
        }
        self.globals = mark.globals;
        (self.stated, self.witnesses, self.size) =
            (self.stated.min(mark.subjects), mark.witnesses, mark.size);
    }

    pub(super) fn terms(&mut self, terms: &[Logic], values: &[Expr]) -> Judged<Vec<Expr>> {
        terms.iter().map(|term| self.term(term, values)).collect()
    }

    pub(super) fn term(&mut self, term: &Logic, values: &[Expr]) -> Judged<Expr> {
        self.size += 1;
        if self.size
            > self.meter.limits().nodes / QUERY_SHARE
                + FREE_NODES_PER_ENTRY * self.system.entries.len() as u64
        {
            return Err(TypeError::too_large("a query to the solver has too many nodes"));
        }
        let operands = self.deeper(|this| this.terms(term.operands(), values))?;
        Ok(match (term.op(), &operands[..]) {
            (LogicOp::Variable(variable), _) => self.variable(variable),
            (&LogicOp::Value(index), _) => {
                *values.get(index as usize).ok_or_else(Failure::foreign)?
            }
            (LogicOp::Int(number), _) => self.exprs.number(number.clone()),
            (&LogicOp::Bool(truth), _) => self.exprs.truth(truth),
            (LogicOp::Unit, _) => self.exprs.number(Int::ZERO),
            (&LogicOp::Binary(operator), &[left, right]) => {
                self.binary(term, operator, left, right).ok_or_else(Failure::foreign)?
            }
            (LogicOp::Implies, &[premise, conclusion]) => self.exprs.implies(premise, conclusion),
            (LogicOp::Iff, &[left, right]) => self.exprs.iff(left, right),
            (LogicOp::Not, &[operand]) => self.exprs.not(operand),
            (LogicOp::If, &[condition, yes, no]) => self.exprs.if_else(condition, yes, no),
            (&LogicOp::Measure(name), _) => self.measure(name, &operands),
            (&LogicOp::Constructor(name), _) => {
                let built = self.apply(Function::Constructor(name), &operands);
                self.note(built, Subject::Constructor(name))
            }
            (&LogicOp::Predicate(id, _), _) => {
                let function = 2 * self.named(id).index() as u32 + 1;
                let applied = self.exprs.apply(function, &operands);
                self.exprs.formula(applied)
            }
            (&LogicOp::Unknown(number), _) => {
                self.deeper(|this| this.unknown(number as usize, &operands))?
            }
            _ => return Err(Failure::foreign()),
        })
    }

    fn binary(
        &mut self,
        term: &Logic,
        operator: Operator,
        left: Expr,
        right: Expr,
    ) -> Option<Expr> {
        let literal = |index: usize| {
            if let LogicOp::Int(number) = term.operands()[index].op() {
                Some(number.clone())
            } else {
                None
            }
        };
        let exprs = &mut self.exprs;
        Some(match operator {
            Operator::Or => exprs.or(&[left, right]),
            Operator::And => exprs.and(&[left, right]),
            Operator::Equal => exprs.equal(left, right),
            Operator::NotEqual => {
                let equal = exprs.equal(left, right);
                exprs.not(equal)
            }
            Operator::Less => exprs.less(left, right),
            Operator::LessEqual => exprs.at_most(left, right),
            Operator::Greater => exprs.less(right, left),
            Operator::GreaterEqual => exprs.at_most(right, left),
            Operator::Add => exprs.add(left, right),
            Operator::Subtract => exprs.subtract(left, right),
            Operator::Multiply => match literal(0) {
                Some(factor) => exprs.scale(factor, right),
                None => exprs.scale(literal(1)?, left),
            },
            Operator::Divide => exprs.quotient(left, literal(1)?)?,
            Operator::Remainder => exprs.remainder(left, literal(1)?)?,
            _ => return None,
        })
    }

    fn named(&mut self, id: u32) -> Expr {
        self.renamed.get(&id).copied().unwrap_or_else(|| {
            let next = 2 * self.numbers.len() as u32;
            self.exprs.variable(*self.numbers.entry(id).or_insert(next))
        })
    }

    /// A `Bool` is read as "it is 1" and a `Unit` as 0, so neither needs a fact about its range.
    fn of_sort(&mut self, term: Expr, sort: calculi_kernel::types::Ty) -> Expr {
        match sort {
            _ if sort == self.env.bool.shape() => self.exprs.formula(term),
            _ if sort == self.env.unit.shape() => self.exprs.number(Int::ZERO),
            _ => term,
        }
    }

    pub(super) fn variable(&mut self, variable: &Variable) -> Expr {
        let term = self.named(variable.id);
        if let Origin::Global(id) = variable.origin {
            self.note(term, Subject::Global(id));
        }
        self.of_sort(term, variable.sort)
    }

    fn measure(&mut self, name: Symbol, arguments: &[Expr]) -> Expr {
        let applied = self.apply(Function::Measure(name), arguments);
        self.note(applied, Subject::Measure(name));
        self.env
            .measure(name)
            .map_or(applied, |measure| self.of_sort(applied, measure.result.shape()))
    }

    fn apply(&mut self, function: Function, arguments: &[Expr]) -> Expr {
        let next = 2 * self.functions.len() as u32;
        self.exprs.apply(*self.functions.entry(function).or_insert(next), arguments)
    }

    fn note(&mut self, term: Expr, subject: Subject) -> Expr {
        self.subjects.extend(self.known.insert(term).then_some((term, subject)));
        term
    }

    /// A cut unknown is the conjunction of its candidates. Any other has an exact solution:
    ///
    /// ```text
    /// k(e1..en) = OR, over the clauses with head k(d1..dn), of
    ///             (the hypotheses of the own part) && e1 == d1 && .. && en == dn
    /// ```
    fn unknown(&mut self, unknown: usize, arguments: &[Expr]) -> Judged<Expr> {
        let Some(conjuncts) = self.solution.cut[unknown].clone() else {
            let clauses = self.solution.definitions[unknown]
                .clone()
                .into_iter()
                .map(|clause| &self.system.clauses[clause]);
            let clauses: Vec<&Clause> = clauses.collect();
            let cases: Vec<Expr> = clauses
                .into_iter()
                .map(|clause| self.case(unknown, clause, arguments))
                .collect::<Judged<_>>()?;
            return Ok(self.exprs.or(&cases));
        };
        if !self.read_at.contains_key(&unknown) {
            self.read_at.insert(unknown, self.read.len());
            self.read.push(unknown);
        }
        if conjuncts.first().is_some_and(|first| *first.op() == LogicOp::Bool(false)) {
            return Ok(Expr::FALSE);
        }
        let conjuncts = self.terms(&conjuncts, arguments)?;
        Ok(self.exprs.and(&conjuncts))
    }

    /// What the own part binds gets a new name. If it is itself some `di`, then `ei` serves as that.
    fn case(&mut self, unknown: usize, clause: &Clause, arguments: &[Expr]) -> Judged<Expr> {
        let system = self.system;
        let own =
            system.entries_between(system.unknowns[unknown].here.context, clause.here.context);
        let own: Vec<_> = own.map(|entry| &system.entries[entry]).collect();
        self.meter.spend(own.len())?;
        let mut outer = Vec::new();
        for id in own.iter().flat_map(|entry| {
            entry.variable.map(|variable| variable.id).into_iter().chain(entry.predicates.clone())
        }) {
            let given = clause.head.operands().iter().position(
                |term| matches!(term.op(), LogicOp::Variable(variable) if variable.id == id),
            );
            self.witnesses += 1;
            let name = given.map_or_else(
                || self.exprs.variable(2 * self.witnesses - 1),
                |index| arguments[index],
            );
            outer.push((id, self.renamed.insert(id, name)));
        }
        let mut conjuncts = Vec::new();
        for entry in own.into_iter().rev() {
            conjuncts.append(&mut self.terms(&entry.hypotheses, &[])?);
        }
        for (term, &argument) in clause.head.operands().iter().zip(arguments) {
            let term = self.term(term, &[])?;
            conjuncts.extend((term != argument).then(|| self.exprs.equal(argument, term)));
        }
        for (id, name) in outer.into_iter().rev() {
            match name {
                Some(name) => self.renamed.insert(id, name),
                None => self.renamed.remove(&id),
            };
        }
        Ok(self.exprs.and(&conjuncts))
    }

    /// Mentions the names whose refinements hold everywhere, so that they are stated.
    pub(super) fn mention_assumptions(&mut self) -> Judged<()> {
        let (env, all) = (self.env, &self.env.assumptions);
        let first = if self.reach == Reach::All {
            0
        } else {
            all.len().saturating_sub(NEAREST_ASSUMPTIONS)
        };
        self.left_some_out |= first > 0;
        all[first..]
            .iter()
            .filter_map(|&id| env.declared(id)?.variable.as_ref())
            .try_for_each(|name| self.term(name, &[]).map(drop))
    }

    /// `formulas`, and the facts of every term that is new. Each top-level name comes before its
    /// uses, so that a script can define it.
    pub(super) fn with_facts(&mut self, formulas: Vec<Expr>) -> Judged<Vec<Expr>> {
        let (env, mut globals, mut after) = (self.env, Vec::new(), formulas);
        while let Some(&(term, subject)) = self.subjects.get(self.stated) {
            self.stated += 1;
            match subject {
                Subject::Global(_) if matches!(self.reach, Reach::Near(most) if self.globals >= most) => {
                    self.left_some_out = true
                }
                Subject::Global(id) => {
                    self.globals += 1;
                    let ty = &env.declared(id).ok_or_else(Failure::foreign)?.scheme.body;
                    let value = self.of_sort(term, ty.shape());
                    globals.push((id.index(), self.terms(&ty.refinement().conjuncts, &[value])?));
                }
                Subject::Measure(name) => {
                    let ty = &env.measure(name).ok_or_else(Failure::foreign)?.result;
                    let value = self.of_sort(term, ty.shape());
                    after.append(&mut self.terms(&ty.refinement().conjuncts, &[value])?);
                }
                Subject::Constructor(name) => self.constructor_facts(name, term, &mut after)?,
            }
        }
        self.meter.hold(self.exprs.node_count())?;
        globals.sort_by_key(|global| global.0);
        Ok(globals.into_iter().flat_map(|global| global.1).chain(after).collect())
    }

    /// ```text
    /// tag (K es) == the index of K     field_K_i (K es) == ei     m (K es) == the right side for K
    /// ```
    fn constructor_facts(
        &mut self,
        name: Symbol,
        built: Expr,
        facts: &mut Vec<Expr>,
    ) -> Judged<()> {
        let (constructor, fields) = (
            self.env.constructor(name).ok_or_else(Failure::foreign)?,
            self.exprs.operands(built).to_vec(),
        );
        let mut equations = vec![(
            self.apply(Function::Tag, &[built]),
            self.exprs.number(Int::from(i64::from(constructor.tag))),
        )];
        for (index, &field) in fields.iter().enumerate() {
            equations.push((self.apply(Function::Field(name, index), &[built]), field));
        }
        for (measure, right_side) in &constructor.equations {
            equations.push((self.measure(*measure, &[built]), self.term(right_side, &fields)?));
        }
        facts.extend(equations.into_iter().map(|(left, right)| self.exprs.equal(left, right)));
        Ok(())
    }
}
