//! Predicate templates: a guess at the predicate quantifiers of a `def` that has no signature.
//!
//! A template is a shape with a mark at each position. Marks that values flow between are put in one
//! class, and a class that flows both into and out of the `def` becomes a quantifier.

mod generalise;
mod term;

pub(crate) use generalise::Guess;

use calculi_kernel::context::{Context, Marker};
use calculi_kernel::tree::{Id, Tree};
use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::unify::{Existential, Existentials};
use calculi_kernel::{Budget, Meter, Metered, Span, Symbol};

use crate::environment::Environment;
use crate::logic::{Logic, LogicOp};
use crate::print::before_values;
use crate::shapes::Shaped;
use crate::types::{Form, Predicate, Quantifiers, Refined, Scheme, Signs};

/// A predicate variable, or `None` for `top`.
type Mark = Option<Existential>;
type TemplateId = Id<Template>;
type Found<T> = Result<T, Budget>;

/// The refinement of a type variable or an arrow is always `top`.
#[derive(Clone, Debug)]
enum Template {
    Variable(u32),
    Function(TemplateId, TemplateId),
    /// The marks of its predicate arguments, its type arguments, and its own mark.
    Named(Symbol, Vec<Mark>, Vec<TemplateId>, Mark),
}

/// The local names, each with its template and its first type variable. Kept between items.
#[derive(Debug, Default)]
pub(crate) struct Locals(Context<(TemplateId, u32)>);

/// What stands for the quantified variables of a type that is being erased.
struct Instance<'i> {
    quantifiers: &'i Quantifiers,
    types: &'i [TemplateId],
    marks: &'i [Mark],
}

struct Guesser<'g> {
    env: &'g mut Environment,
    shaped: &'g Shaped,
    meter: &'g mut Meter,
    locals: &'g mut Context<(TemplateId, u32)>,
    templates: Tree<Template>,
    /// A class that is solved holds `top`.
    classes: Existentials<()>,
}

calculi_kernel::metered!(Guesser<'_>);

pub(crate) fn guess(
    shaped: &Shaped,
    env: &mut Environment,
    locals: &mut Locals,
    meter: &mut Meter,
) -> Found<Guess> {
    locals.0.cut(Marker::START);
    let mut guesser = Guesser {
        env,
        shaped,
        meter,
        locals: &mut locals.0,
        templates: Tree::default(),
        classes: Existentials::default(),
    };
    let root = guesser.bind(&shaped.root)?;
    guesser.generalise(root)
}

impl Guesser<'_> {
    fn add(&mut self, template: Template) -> Found<TemplateId> {
        self.meter
            .hold(self.templates.node_count())
            .map(|()| self.templates.add(template, Span::default()))
    }

    fn new_marks(&mut self, count: usize) -> Vec<Mark> {
        (0..count).map(|_| Some(self.classes.fresh())).collect()
    }

    /// `freshP(shape)`
    fn fresh(&mut self, shape: Ty) -> Found<TemplateId> {
        let parts = self.env.shapes.parts(shape).to_vec();
        let parts: Vec<TemplateId> = parts
            .into_iter()
            .map(|part| self.deeper(|this| this.fresh(part)))
            .collect::<Found<_>>()?;
        let template = match (self.env.shapes.shape(shape), &parts[..]) {
            (Shape::Con(Symbol::ARROW), &[parameter, result]) => {
                Template::Function(parameter, result)
            }
            (Shape::Con(name), _) => {
                let predicates = self.new_marks(self.env.definition(name).predicate_variance.len());
                Template::Named(name, predicates, parts, Some(self.classes.fresh()))
            }
            _ => Template::Variable(self.env.shapes.summary(shape).free.saturating_sub(1)),
        };
        self.add(template)
    }

    /// `inst(erase(scheme))`
    fn instantiate(&mut self, scheme: &Scheme, instance: &[Ty]) -> Found<TemplateId> {
        let types: Vec<TemplateId> =
            instance.iter().map(|&shape| self.fresh(shape)).collect::<Found<_>>()?;
        let marks = self.new_marks(scheme.quantifiers.predicates.all.len());
        self.erase(
            &scheme.body,
            &Instance { quantifiers: &scheme.quantifiers, types: &types, marks: &marks },
        )
    }

    /// A position keeps the first of the scheme's own predicate variables that is applied to exactly its values.
    fn erase(&mut self, ty: &Refined, instance: &Instance<'_>) -> Found<TemplateId> {
        let mark = |predicate: &Predicate, arity: usize| {
            let own = predicate.conjuncts.iter().find_map(|conjunct| match *conjunct.op() {
                LogicOp::Predicate(id, _)
                    if before_values(conjunct, arity).is_some_and(<[Logic]>::is_empty) =>
                {
                    instance.quantifiers.predicates.position(id)
                }
                _ => None,
            });
            instance.marks[own?]
        };
        let mut part = |part: &Refined| self.deeper(|this| this.erase(part, instance));
        let template = match ty.form() {
            &Form::Variable(id) => match instance.quantifiers.types.position(id) {
                Some(position) => return Ok(instance.types[position]),
                None => Template::Variable(id),
            },
            Form::Function(_, parameter, result) => {
                Template::Function(part(parameter)?, part(result)?)
            }
            Form::Named(name, predicates, arguments) => {
                let (arguments, definition) =
                    (arguments.iter().map(part).collect::<Found<_>>()?, self.env.definition(*name));
                let marks = predicates
                    .iter()
                    .zip(&definition.parameters.predicates.all)
                    .map(|(given, declared)| mark(given, declared.sorts.len()));
                Template::Named(*name, marks.collect(), arguments, mark(ty.refinement(), 1))
            }
        };
        self.add(template)
    }

    /// `template`, with `types` for the variables that are numbered from `first`. Its marks are shared.
    fn substitute(
        &mut self,
        template: TemplateId,
        first: u32,
        types: &[TemplateId],
    ) -> Found<TemplateId> {
        let top = self.templates[template].clone();
        let mut part = |part: TemplateId| self.deeper(|this| this.substitute(part, first, types));
        let copy = match top {
            _ if types.is_empty() => return Ok(template),
            Template::Variable(id) => {
                return Ok(*id
                    .checked_sub(first)
                    .and_then(|position| types.get(position as usize))
                    .unwrap_or(&template));
            }
            Template::Function(parameter, result) => {
                Template::Function(part(parameter)?, part(result)?)
            }
            Template::Named(name, marks, arguments, own) => Template::Named(
                name,
                marks,
                arguments.into_iter().map(part).collect::<Found<_>>()?,
                own,
            ),
        };
        self.add(copy)
    }

    /// `split(found :=: expected)`
    fn split(&mut self, found: TemplateId, expected: TemplateId, signs: Signs) -> Found<()> {
        self.deeper(|this| {
            match (this.templates[found].clone(), this.templates[expected].clone()) {
                (Template::Function(a, b), Template::Function(c, d)) => {
                    this.split(a, c, signs.flipped()).and_then(|()| this.split(b, d, signs))
                }
                (
                    Template::Named(name, marks, arguments, own),
                    Template::Named(_, other_marks, others, other),
                ) => {
                    let definition = this.env.definition(name);
                    this.flow(own, other, signs);
                    for ((found, expected), &variance) in
                        marks.into_iter().zip(other_marks).zip(&definition.predicate_variance)
                    {
                        this.flow(found, expected, signs.times(variance));
                    }
                    let mut pairs = arguments.into_iter().zip(others).zip(&definition.variance);
                    pairs.try_for_each(|((found, expected), &variance)| {
                        this.split(found, expected, signs.times(variance))
                    })
                }
                _ => Ok(()),
            }
        })
    }

    /// A target that is `top` itself asks for nothing.
    fn flow(&mut self, found: Mark, expected: Mark, signs: Signs) {
        for (applies, source, target) in
            [(signs.plus, found, expected), (signs.minus, expected, found)]
        {
            match (source, target.filter(|_| applies)) {
                (Some(source), Some(target)) => self.classes.union(source, target),
                (None, Some(target)) => self.classes.solve(target, ()),
                (_, None) => {}
            }
        }
    }
}
