//! Logical terms, types and schemes as text.

use calculi_kernel::text::{Layout, Operator, excerpt};
use calculi_kernel::types::{Naming, Printer, letter_name};
use calculi_kernel::{Budget, Meter, Metered, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::environment::Environment;
use crate::logic::{Holds, Logic, LogicOp, Origin, Variable};
use crate::types::{Form, Predicate, Refined, Scheme};

type Written = Result<(), Budget>;

/// Precedences. Those of the operators lie between `IMPLIES` and `PREFIX`.
const OPEN: u8 = 0;
const IFF: u8 = 1;
const IMPLIES: u8 = 2;
const PREFIX: u8 = 8;
const APPLICATION: u8 = 9;
const ATOM: u8 = 10;
const BRIEF_BYTES: u64 = 400;

pub(crate) struct Writer<'w> {
    env: &'w Environment,
    /// The text that temporaries stand for. With none they are numbered.
    source: &'w str,
    pub(crate) out: Layout,
    meter: Meter,
    variables: FxHashMap<u32, String>,
    /// The names in use, so that a new one captures nothing.
    taken: FxHashSet<String>,
    mentioned: FxHashSet<u32>,
    /// The measures that are mentioned, which a predicate variable would hide.
    measures: FxHashSet<Symbol>,
    type_variables: Naming,
    /// The names of the values of the predicate at hand.
    pub(crate) values: Vec<String>,
}

calculi_kernel::metered!(Writer<'_>);

impl<'w> Writer<'w> {
    pub(crate) fn new(env: &'w Environment, source: &'w str, out: Layout, meter: &Meter) -> Self {
        let (variables, taken, mentioned, measures, type_variables, values) = Default::default();
        let mut meter = meter.clone();
        meter.refill();
        Self {
            env,
            source,
            out,
            meter,
            variables,
            taken,
            mentioned,
            measures,
            type_variables,
            values,
        }
    }

    /// What `write` writes, cut short if it is long. Variables keep their names from call to call.
    pub(crate) fn brief(&mut self, write: impl FnOnce(&mut Self) -> Written) -> String {
        let outer = std::mem::replace(&mut self.out, Layout::one_line(BRIEF_BYTES));
        let written = write(self);
        let text = std::mem::replace(&mut self.out, outer).finish();
        if written.is_ok() {
            text
        } else {
            text.chars().take(BRIEF_BYTES as usize).chain(['…']).collect()
        }
    }

    /// `wanted`, with primes or a number if that is taken.
    fn claim(&mut self, wanted: &str) -> String {
        let primed = ["", "'", "''"].map(|primes| format!("{wanted}{primes}"));
        let numbered = (self.taken.len()..).map(|number| format!("{wanted}{number}"));
        let name = primed
            .into_iter()
            .chain(numbered)
            .find(|name| !self.taken.contains(name))
            .unwrap_or_default();
        self.taken.insert(name.clone());
        name
    }

    pub(crate) fn variable(&mut self, variable: &Variable) -> String {
        if let Some(name) = self.variables.get(&variable.id) {
            return name.clone();
        }
        let name = match variable.origin {
            Origin::Temporary(span) => match excerpt(self.source, span) {
                text if text.is_empty() => self.claim(&format!("t{}", self.variables.len())),
                text if text.contains(' ') => format!("({text})"),
                text => text,
            },
            _ if variable.name == Symbol::UNDERSCORE => self.claim("x"),
            _ => self.claim(self.env.names.text(variable.name)),
        };
        self.variables.entry(variable.id).or_insert(name).clone()
    }

    pub(crate) fn logic(&mut self, term: &Logic) -> Written {
        self.term("", term, OPEN)
    }

    /// `a && b`, or `true` for none.
    pub(crate) fn conjuncts(&mut self, conjuncts: &[Logic]) -> Written {
        let needed = if conjuncts.len() > 1 { IMPLIES + Operator::And.precedence() } else { OPEN };
        self.out.write_if(conjuncts.is_empty(), "true")?;
        conjuncts.iter().enumerate().try_for_each(|(index, conjunct)| {
            self.term(if index == 0 { "" } else { " && " }, conjunct, needed)
        })
    }

    fn term(&mut self, before: &str, term: &Logic, needed: u8) -> Written {
        let own = match term.op() {
            LogicOp::If => OPEN,
            LogicOp::Iff => IFF,
            LogicOp::Implies => IMPLIES,
            LogicOp::Binary(operator) => IMPLIES + operator.precedence(),
            LogicOp::Not => PREFIX,
            LogicOp::Int(number) if number.is_negative() => PREFIX,
            _ if term.operands().is_empty() => ATOM,
            _ => APPLICATION,
        };
        self.out.write([before])?;
        self.out.write_if(own < needed, "(")?;
        self.deeper(|writer| writer.term_top(term))?;
        self.out.write_if(own < needed, ")")
    }

    fn term_top(&mut self, term: &Logic) -> Written {
        let mut infix = |sign: &str, (left, right): (u8, u8)| {
            let mut operands = term.operands().iter().zip([("", left), (sign, right)]);
            operands.try_for_each(|(operand, (before, needed))| self.term(before, operand, needed))
        };
        let head = match term.op() {
            LogicOp::Binary(operator) => {
                let (left, right) = operator.operand_precedences();
                return infix(
                    &format!(" {} ", operator.spelling()),
                    (IMPLIES + left, IMPLIES + right),
                );
            }
            LogicOp::Implies => return infix(" => ", (IMPLIES + 1, IMPLIES)),
            LogicOp::Iff => return infix(" <=> ", (IMPLIES, IMPLIES)),
            LogicOp::Not => {
                return term
                    .operands()
                    .iter()
                    .try_for_each(|operand| self.term("not ", operand, PREFIX));
            }
            LogicOp::If => {
                let mut parts = ["if ", " then ", " else "].into_iter().zip(term.operands());
                return parts.try_for_each(|(before, operand)| self.term(before, operand, OPEN));
            }
            LogicOp::Variable(variable) => self.variable(variable),
            LogicOp::Value(index) => {
                self.values.get(*index as usize).map_or("v", String::as_str).to_owned()
            }
            LogicOp::Int(number) => number.to_string(),
            LogicOp::Bool(truth) => truth.to_string(),
            LogicOp::Unit => "unit".to_owned(),
            LogicOp::Measure(name) | LogicOp::Constructor(name) => {
                self.env.names.text(*name).to_owned()
            }
            LogicOp::Predicate(id, name) => {
                self.variables.get(id).map_or(self.env.names.text(*name), String::as_str).to_owned()
            }
            LogicOp::Unknown(number) => format!("k{number}"),
        };
        self.applied(&head, term.operands())
    }

    fn applied(&mut self, head: &str, arguments: &[Logic]) -> Written {
        self.out.write([head])?;
        arguments.iter().try_for_each(|argument| self.term(" ", argument, ATOM))
    }

    pub(crate) fn scheme(&mut self, scheme: &Scheme) -> Written {
        self.note_mentions(&scheme.body)?;
        for (index, (id, variable)) in scheme.type_variables().enumerate() {
            let name = self.type_variables.prefer(id, self.env.names.text(variable.name));
            self.taken.insert(name.to_owned());
            self.out.write([if index == 0 { "forall " } else { " " }, name])?;
        }
        self.out.write_if(!scheme.quantifiers.types.all.is_empty(), ". ")?;
        for (index, (id, predicate)) in scheme.predicate_variables().enumerate() {
            let mut name = self.claim(self.env.names.text(predicate.name));
            while self.env.names.get(&name).is_some_and(|name| self.measures.contains(&name)) {
                name = self.claim(&name);
            }
            self.out.write([if index == 0 { "forall <" } else { ", " }, &name, " : "])?;
            self.variables.insert(id, name);
            let mut printer =
                Printer::new(&self.env.shapes, &self.env.names, self.type_variables.clone());
            for &sort in &predicate.sorts {
                let is_function = self.env.shapes.contains(sort) && self.env.is_function(sort);
                let text = if is_function {
                    printer.atom(sort, self.out.room())?
                } else {
                    printer.full(sort, self.out.room())?
                };
                self.out.write([&text, " -> "])?;
            }
            self.out.write(["Bool"])?;
        }
        self.out.write_if(!scheme.quantifiers.predicates.all.is_empty(), ">. ")?;
        for (id, class) in
            scheme.type_variables().filter_map(|(id, variable)| Some((id, variable.class?)))
        {
            self.out.write([&format!("{class:?} "), self.type_variables.free(id), " => "])?;
        }
        self.ty("", &scheme.body, OPEN)
    }

    pub(crate) fn refined(&mut self, ty: &Refined) -> Written {
        self.note_mentions(ty)?;
        self.ty("", ty, OPEN)
    }

    /// Finds the binders that are used, and keeps the names of top-level variables for them.
    fn note_mentions(&mut self, ty: &Refined) -> Written {
        if !ty.holds().any(Holds::VARIABLES | Holds::FUNCTIONS) {
            return Ok(());
        }
        let (predicates, parts): (&[Predicate], Vec<&Refined>) = match ty.form() {
            Form::Variable(_) => (&[], Vec::new()),
            Form::Named(_, predicates, arguments) => (predicates, arguments.iter().collect()),
            Form::Function(_, parameter, result) => (&[], vec![parameter, result]),
        };
        for term in predicates
            .iter()
            .chain([ty.refinement()])
            .flat_map(|predicate| &predicate.conjuncts)
            .flat_map(Logic::subterms)
        {
            self.meter.spend(1)?;
            if let LogicOp::Measure(name) = *term.op() {
                self.measures.insert(name);
            } else if let LogicOp::Variable(variable) = term.op()
                && self.mentioned.insert(variable.id)
                && matches!(variable.origin, Origin::Global(_))
            {
                self.variable(variable);
            }
        }
        parts.into_iter().try_for_each(|part| self.deeper(|writer| writer.note_mentions(part)))
    }

    fn ty(&mut self, before: &str, ty: &Refined, needed: u8) -> Written {
        self.out.write([before])?;
        let refinement = ty.refinement();
        let is_bare = match ty.form() {
            Form::Variable(_) => true,
            Form::Named(_, predicates, arguments) => predicates.is_empty() && arguments.is_empty(),
            Form::Function(..) => false,
        };
        self.deeper(|writer| match as_partial(refinement, 1).filter(|_| is_bare) {
            _ if refinement.conjuncts.is_empty() => writer.base(ty, needed),
            Some(_) => {
                writer.base(ty, needed)?;
                writer.predicate_arguments(std::slice::from_ref(refinement), &[1])
            }
            None => {
                let name = writer.claim(writer.value_name(refinement, 0).unwrap_or("v"));
                writer.out.write(["{", &name, " : "])?;
                writer.taken.remove(&name);
                writer.base(ty, OPEN)?;
                writer.values = vec![name];
                writer.out.write([" | "])?;
                writer.conjuncts(&refinement.conjuncts)?;
                writer.out.write(["}"])
            }
        })
    }

    fn value_name(&self, predicate: &Predicate, index: usize) -> Option<&'w str> {
        predicate
            .names
            .get(index)
            .filter(|&&name| name != Symbol::UNDERSCORE)
            .map(|&name| self.env.names.text(name))
    }

    /// The type without its own refinement.
    fn base(&mut self, ty: &Refined, needed: u8) -> Written {
        let parenthesised = match ty.form() {
            Form::Variable(id) => {
                if let Some(&name) = self
                    .env
                    .type_variable_names
                    .get(*id as usize)
                    .filter(|_| !self.type_variables.knows(*id))
                {
                    self.type_variables.prefer(*id, self.env.names.text(name));
                }
                return self.out.write([self.type_variables.free(*id)]);
            }
            Form::Named(_, _, arguments) => needed == ATOM && !arguments.is_empty(),
            Form::Function(..) => needed > OPEN,
        };
        self.out.write_if(parenthesised, "(")?;
        match ty.form() {
            Form::Named(name, predicates, arguments) => {
                self.out.write([self.env.names.text(*name)])?;
                if predicates.iter().any(|predicate| !predicate.conjuncts.is_empty()) {
                    let declared = self.env.definition(*name);
                    let arities: Vec<usize> = declared
                        .parameters
                        .predicates
                        .all
                        .iter()
                        .map(|predicate| predicate.sorts.len())
                        .collect();
                    self.predicate_arguments(predicates, &arities)?;
                }
                arguments.iter().try_for_each(|argument| self.ty(" ", argument, ATOM))?;
            }
            Form::Function(binder, parameter, result) => {
                self.function(binder, parameter, result)?
            }
            Form::Variable(_) => {}
        }
        self.out.write_if(parenthesised, ")")
    }

    fn function(&mut self, binder: &Variable, parameter: &Refined, result: &Refined) -> Written {
        if !self.mentioned.contains(&binder.id) {
            return self
                .ty("", parameter, APPLICATION)
                .and_then(|()| self.ty(" -> ", result, OPEN));
        }
        let outer = self.variables.remove(&binder.id);
        let name = self.variable(binder);
        self.ty(&format!("{name} : "), parameter, APPLICATION)?;
        self.variables.insert(binder.id, name.clone());
        self.ty(" -> ", result, OPEN)?;
        self.taken.remove(&name);
        self.variables.remove(&binder.id);
        self.variables.extend(outer.map(|outer| (binder.id, outer)));
        Ok(())
    }

    fn predicate_arguments(&mut self, predicates: &[Predicate], arities: &[usize]) -> Written {
        for (index, (predicate, &arity)) in predicates.iter().zip(arities).enumerate() {
            self.out.write([if index == 0 { "<" } else { ", " }])?;
            if let Some((op, arguments)) = as_partial(predicate, arity) {
                self.term_top(&Logic::new(op.clone(), arguments.to_vec()))?;
                continue;
            }
            let default = |index: usize| letter_name((23 + index) % 26 + index / 26 * 26);
            self.values = (0..arity)
                .map(|index| {
                    self.claim(self.value_name(predicate, index).unwrap_or(&default(index)))
                })
                .collect();
            self.out.write([r"(\", &self.values.join(" "), ". "])?;
            self.conjuncts(&predicate.conjuncts)?;
            for name in std::mem::take(&mut self.values) {
                self.taken.remove(&name);
            }
            self.out.write([")"])?;
        }
        self.out.write([">"])
    }
}

/// The `p` and `e..` of a predicate that is just `\zs. p e.. zs`.
pub(crate) fn as_partial(predicate: &Predicate, arity: usize) -> Option<(&LogicOp, &[Logic])> {
    match &predicate.conjuncts[..] {
        [only] if matches!(only.op(), LogicOp::Predicate(..)) => {
            Some((only.op(), before_values(only, arity)?))
        }
        _ => None,
    }
}

/// The arguments of `applied` that stand before the `arity` values of its position, which end it.
pub(crate) fn before_values(applied: &Logic, arity: usize) -> Option<&[Logic]> {
    let (leading, values) =
        applied.operands().split_at_checked(applied.operands().len().checked_sub(arity)?)?;
    let in_order =
        values.iter().zip(0..).all(|(value, index)| *value.op() == LogicOp::Value(index));
    (in_order && !leading.iter().any(|argument| argument.holds().any(Holds::VALUES)))
        .then_some(leading)
}
