//! The paper's Let, which substitutes the bound term for its name.

use calculi_kernel::context::Context;
use calculi_kernel::{Interner, Meter, Metered, Symbol};

use super::{Binding, Certificate, PatternNode, Term, TermId};
use crate::Pattern;
use crate::error::{Failure, Judged};

struct Inliner<'i> {
    from: &'i Certificate,
    to: Certificate,
    names: &'i mut Interner,
    meter: &'i mut Meter,
    /// The new term that each old variable stands for.
    replacements: Context<TermId>,
    /// The new names in scope. None shadows another, so an inlined term is never captured.
    taken: Context<()>,
}

calculi_kernel::metered!(Inliner<'_>);

/// `certificate` with no `let`, other than `let rec`. The copies of a term share their nodes.
pub(crate) fn inline_lets(
    certificate: &Certificate,
    names: &mut Interner,
    meter: &mut Meter,
) -> Judged<Certificate> {
    let (to, replacements, taken) = Default::default();
    let mut inliner = Inliner { from: certificate, to, names, meter, replacements, taken };
    let bindings = inliner.group(&certificate.bindings, certificate.recursive)?;
    inliner.to.set_top(bindings, certificate.recursive);
    Ok(inliner.to.with_names(certificate.names.clone()))
}

impl Inliner<'_> {
    fn bind(&mut self, name: Symbol) -> Symbol {
        let (mut new, mut number) = (name, self.taken.depth());
        while self.taken.get(new).is_some() {
            new = self.names.intern(&format!("{}{number}", self.names.text(name)));
            number += 1;
        }
        self.taken.bind(new, ());
        self.replacements.bind(name, self.to.add(Term::Local(new)));
        new
    }

    fn scoped<T>(&mut self, inline: impl FnOnce(&mut Self) -> Judged<T>) -> Judged<T> {
        let (replacements, taken) = (self.replacements.marker(), self.taken.marker());
        let result = self.deeper(inline);
        self.replacements.cut(replacements);
        self.taken.cut(taken);
        result
    }

    fn group(&mut self, group: &[Binding], recursive: bool) -> Judged<Vec<Binding>> {
        let names: Vec<Symbol> = group
            .iter()
            .map(|binding| if recursive { self.bind(binding.name) } else { binding.name })
            .collect();
        group
            .iter()
            .zip(names)
            .map(|(binding, name)| {
                Ok(Binding { name, ty: binding.ty, body: self.term(binding.body)? })
            })
            .collect()
    }

    fn term(&mut self, mut id: TermId) -> Judged<TermId> {
        self.scoped(|this| {
            while let Some(Term::Let(binding, body)) = this.from.term(id) {
                let value = this.term(binding.body)?;
                this.replacements.bind(binding.name, value);
                id = *body;
            }
            let inlined = match this.from.term(id).ok_or_else(Failure::foreign)?.clone() {
                Term::Local(name) => {
                    return this.replacements.get(name).copied().ok_or_else(Failure::foreign);
                }
                Term::Lambda(name, ty, body) => Term::Lambda(this.bind(name), ty, this.term(body)?),
                Term::Apply(function, argument) => {
                    Term::Apply(this.term(function)?, this.term(argument)?)
                }
                Term::TypeLambda(variables, body) => Term::TypeLambda(variables, this.term(body)?),
                Term::TypeApply(head, arguments) => Term::TypeApply(this.term(head)?, arguments),
                Term::LetRec(group, body) => {
                    Term::LetRec(this.group(&group, true)?, this.term(body)?)
                }
                Term::Pair(left, right) => Term::Pair(this.term(left)?, this.term(right)?),
                Term::If(condition, yes, no) => {
                    Term::If(this.term(condition)?, this.term(yes)?, this.term(no)?)
                }
                Term::Binary(operator, left, right) => {
                    Term::Binary(operator, this.term(left)?, this.term(right)?)
                }
                Term::Case(scrutinee, arms) => {
                    let scrutinee = this.term(scrutinee)?;
                    let arms = arms.into_iter().map(|(pattern, body)| {
                        this.scoped(|this| Ok((this.pattern(pattern)?, this.term(body)?)))
                    });
                    Term::Case(scrutinee, arms.collect::<Judged<_>>()?)
                }
                leaf => leaf,
            };
            Ok(this.to.add(inlined))
        })
    }

    fn pattern(&mut self, pattern: Pattern) -> Judged<Pattern> {
        let renamed = self.deeper(|this| -> Judged<PatternNode> {
            Ok(match this.from.pattern(pattern).ok_or_else(Failure::foreign)?.clone() {
                PatternNode::Variable(name) => PatternNode::Variable(this.bind(name)),
                PatternNode::Pair(left, right) => {
                    PatternNode::Pair(this.pattern(left)?, this.pattern(right)?)
                }
                PatternNode::Constructor(name, fields) => PatternNode::Constructor(
                    name,
                    fields.into_iter().map(|field| this.pattern(field)).collect::<Judged<_>>()?,
                ),
                leaf => leaf,
            })
        })?;
        Ok(self.to.patterns.add(renamed, self.from.patterns.span(pattern)))
    }
}
