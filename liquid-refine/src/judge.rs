//! The state in which written types are checked and clauses are made.

use calculi_kernel::context::{Context, Marker};
use calculi_kernel::derivation::Traced;
use calculi_kernel::driver::Job;
use calculi_kernel::text::Layout;
use calculi_kernel::types::Ty;
use calculi_kernel::unify::Graph;
use calculi_kernel::{Budget, Meter, Span, Symbol};

use crate::environment::{Declared, Environment};
use crate::error::Obligation;
use crate::logic::{Logic, Variable};
use crate::print::Writer;
use crate::shapes::{Form, NodeId, Shaped};
use crate::substitute::Substitution;
use crate::syntax::Syntax;
use crate::system::{Clause, Entry, Here, Surrounding, System};
use crate::types::{Predicate, Quantifiers, Refined};

/// The name of every rule that a derivation can show.
pub const RULES: &[&str] = &[
    "Def",
    "Shape",
    "Template",
    "TemplateDropped",
    "Var",
    "Pure",
    "Inst",
    "App",
    "Ann",
    "Let",
    "Op",
    "Outline",
    "Lambda",
    "If",
    "Case",
    "Sub",
    "Clause",
    "Solve",
    "Cut",
    "Exact",
    "Goal",
];

/// What a local name stands for.
#[derive(Clone, Debug)]
pub(crate) enum Local {
    Program(Declared),
    /// A name that only predicates can use, with its sort.
    Logical(Logic, Ty),
}

/// The names in scope. It is kept between items for its memory.
#[derive(Debug, Default)]
pub(crate) struct Scope {
    pub(crate) terms: Context<Local>,
    pub(crate) types: Context<u32>,
    /// The number, the declared name and the sorts of each.
    pub(crate) predicates: Context<(u32, Symbol, Vec<Ty>)>,
    /// For checking the sorts of one predicate.
    pub(crate) sorts: Graph,
}

#[derive(Clone, Copy)]
pub(crate) struct ScopeMark([Marker; 3]);

impl Scope {
    pub(crate) fn mark(&self) -> ScopeMark {
        ScopeMark([self.terms.marker(), self.types.marker(), self.predicates.marker()])
    }

    pub(crate) fn cut(&mut self, ScopeMark([terms, types, predicates]): ScopeMark) {
        self.terms.cut(terms);
        self.types.cut(types);
        self.predicates.cut(predicates);
    }
}

/// What a `?` becomes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holes {
    Forbidden,
    Unknown,
    True,
}

pub(crate) struct Judge<'j, 's> {
    pub(crate) env: &'j mut Environment,
    pub(crate) syntax: &'j Syntax,
    pub(crate) meter: &'j mut Meter,
    pub(crate) job: &'j mut Job<'s>,
    pub(crate) scope: &'j mut Scope,
    pub(crate) system: System,
    pub(crate) here: Here,
    pub(crate) holes: Holes,
    /// Whether a type variable that is not in scope is simply introduced.
    pub(crate) implicit_type_variables: bool,
    /// The binders of the arrows whose result is being made.
    pub(crate) binders: Vec<Variable>,
}

calculi_kernel::metered!(Judge<'_, '_>);
calculi_kernel::traced!(Judge<'_, '_>);

impl<'j, 's> Judge<'j, 's> {
    pub(crate) fn new(
        env: &'j mut Environment,
        syntax: &'j Syntax,
        meter: &'j mut Meter,
        job: &'j mut Job<'s>,
        scope: &'j mut Scope,
        holes: Holes,
    ) -> Self {
        scope.cut(ScopeMark([Marker::START; 3]));
        let (system, here, binders) = Default::default();
        Self {
            env,
            syntax,
            meter,
            job,
            scope,
            system,
            here,
            holes,
            implicit_type_variables: false,
            binders,
        }
    }

    /// Runs `judgment`, and drops what it adds to the context and the scope.
    pub(crate) fn scoped<T>(&mut self, judgment: impl FnOnce(&mut Self) -> T) -> T {
        let (here, mark) = (self.here, self.scope.mark());
        let result = judgment(self);
        self.here = here;
        self.scope.cut(mark);
        result
    }

    /// The conjuncts of `predicate`, said of these values.
    pub(crate) fn said_of(
        &mut self,
        predicate: &Predicate,
        values: &[Logic],
    ) -> Result<Vec<Logic>, Budget> {
        Substitution::of_values(values).on(self.env, self.meter).conjuncts(&predicate.conjuncts)
    }

    fn add_entry(&mut self, entry: Entry) -> Result<(), Budget> {
        self.system.entries.push(Entry { parent: self.here.context, ..entry });
        self.here.context = self.system.entries.len() - 1;
        self.meter.hold(self.system.entries.len())
    }

    pub(crate) fn add_conditions(&mut self, hypotheses: Vec<Logic>) -> Result<(), Budget> {
        self.add_entry(Entry { hypotheses, ..Entry::default() })
    }

    /// `G, x : {.. | refinement}`
    pub(crate) fn add_variable(
        &mut self,
        variable: Variable,
        refinement: &Predicate,
    ) -> Result<Logic, Budget> {
        let term = Logic::from(variable);
        let hypotheses = self.said_of(refinement, std::slice::from_ref(&term))?;
        self.add_entry(Entry { variable: Some(variable), hypotheses, ..Entry::default() })
            .map(|()| term)
    }

    pub(crate) fn surround_with(&mut self, name: Surrounding) {
        self.system.surroundings.push((name, self.here.surrounding));
        self.here.surrounding = Some(self.system.surroundings.len() - 1);
    }

    /// Adds the quantified variables to the context, rigid.
    pub(crate) fn add_quantifiers(&mut self, quantifiers: &Quantifiers) -> Result<(), Budget> {
        let predicates = &quantifiers.predicates;
        for (id, predicate) in predicates.ids().zip(&predicates.all) {
            self.surround_with(Surrounding::Predicate(id, predicate.name, predicate.sorts.clone()));
        }
        if predicates.all.is_empty() {
            Ok(())
        } else {
            self.add_entry(Entry { predicates: predicates.ids(), ..Entry::default() })
        }
    }

    /// `G ==> r`: one clause for each conjunct.
    pub(crate) fn emit(
        &mut self,
        heads: Vec<Logic>,
        span: Span,
        obligation: Obligation,
    ) -> Result<(), Budget> {
        for head in heads {
            self.system.clauses.push(Clause { here: self.here, head, span, obligation });
            self.axiom("Clause", |this| {
                let clause = &this.system.clauses[this.system.clauses.len() - 1];
                this.show(|writer| crate::solve::write_clause(writer, &this.system, clause))
            });
        }
        self.meter.hold(self.system.clauses.len())
    }

    /// Text for a derivation.
    pub(crate) fn show(&self, write: impl FnOnce(&mut Writer<'_>) -> Result<(), Budget>) -> String {
        Writer::new(self.env, self.job.source, Layout::one_line(0), self.meter).brief(write)
    }

    pub(crate) fn show_term(&self, shaped: &Shaped, node: NodeId) -> String {
        let is_lambda = matches!(shaped.nodes[node].form, Form::Lambda(..));
        self.job.term_excerpt(shaped.nodes.span(node), is_lambda.then_some(r"\"))
    }

    pub(crate) fn show_type(&self, ty: &Refined) -> String {
        self.show(|writer| writer.refined(ty))
    }
}
