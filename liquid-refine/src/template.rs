//! Predicate templates: a guess at the predicate quantifiers of a `def` that has no signature.
//!
//! A template is a shape with a mark at each position. Marks that values flow between are put in one
//! class, and a class that flows both into and out of the `def` becomes a quantifier.

use calculi_kernel::context::{Context, Marker};
use calculi_kernel::tree::{Id, Tree};
use calculi_kernel::types::{Shape, Ty};
use calculi_kernel::unify::{Existential, Existentials};
use calculi_kernel::{Budget, Meter, Metered, Span, Symbol};
use rustc_hash::FxHashMap;

use crate::environment::Environment;
use crate::logic::{Logic, LogicOp};
use crate::print::before_values;
use crate::shapes::{Bound, Form as Term, NodeId, Shaped};
use crate::types::{
    Form, Numbered, Predicate, PredicateVariable, Quantifiers, Refined, Scheme, Signs,
};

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

/// The template of a `def`, after `gen`.
pub(crate) struct Guess {
    templates: Tree<Template>,
    root: TemplateId,
    pub(crate) predicates: Numbered<PredicateVariable>,
    /// The position among those of each mark that is quantified.
    quantified: FxHashMap<Existential, usize>,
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

impl Metered for Guesser<'_> {
    fn meter(&mut self) -> &mut Meter {
        self.meter
    }
}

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

    fn bind(&mut self, bound: &Bound) -> Found<TemplateId> {
        let (own, outside) = (self.fresh(self.shaped.shape(bound.value))?, self.locals.marker());
        if bound.recursive {
            self.locals.bind(bound.name, (own, bound.types.first));
        }
        self.flow_into(bound.value, own)?;
        self.locals.cut(outside);
        self.locals.bind(bound.name, (own, bound.types.first));
        Ok(own)
    }

    fn flow_into(&mut self, node: NodeId, target: TemplateId) -> Found<()> {
        let found = self.term(node)?;
        self.split(found, target, Signs::PLUS)
    }

    /// `G ⊢ e : TP`
    fn term(&mut self, node: NodeId) -> Found<TemplateId> {
        let outside = self.locals.marker();
        let template = self.deeper(|this| this.form(node))?;
        self.locals.cut(outside);
        Ok(template)
    }

    fn form(&mut self, node: NodeId) -> Found<TemplateId> {
        let (shaped, shape) = (self.shaped, self.shaped.shape(node));
        match &shaped.nodes[node].form {
            Term::Local(name, instance) => {
                let Some(&(template, first)) = self.locals.get(*name) else {
                    return self.fresh(shape);
                };
                let shapes = instance.as_ref().map_or(&[][..], |slots| shaped.instance(slots));
                let types: Vec<TemplateId> =
                    shapes.iter().map(|&shape| self.fresh(shape)).collect::<Found<_>>()?;
                self.substitute(template, first, &types)
            }
            Term::Global(id, instance) => {
                match self.env.declared(*id).map(|declared| declared.scheme.clone()) {
                    Some(scheme) => self.instantiate(&scheme, shaped.instance(instance)),
                    None => self.fresh(shape),
                }
            }
            Term::Constructor(name, instance) => {
                match self.env.constructor(*name).map(|constructor| constructor.scheme.clone()) {
                    Some(scheme) => self.instantiate(&scheme, shaped.instance(instance)),
                    None => self.fresh(shape),
                }
            }
            Term::Literal(_) => self.operation(shape, &[]),
            &Term::Not(operand) => self.operation(shape, &[operand]),
            &Term::Binary(_, left, right) => self.operation(shape, &[left, right]),
            &Term::Annotated(inner, _) => self.term(inner),
            &Term::Lambda(name, _, body) => {
                let parameter = self.fresh(self.env.shapes.parts(shape)[0])?;
                self.locals.bind(name, (parameter, 0));
                let result = self.term(body)?;
                self.add(Template::Function(parameter, result))
            }
            Term::Call(head, arguments) => {
                let head = self.term(*head)?;
                arguments.iter().try_fold(head, |function, &argument| {
                    match self.templates[function] {
                        Template::Function(parameter, result) => {
                            self.flow_into(argument, parameter).map(|()| result)
                        }
                        _ => Ok(function),
                    }
                })
            }
            &Term::If(condition, yes, no) => {
                let result = self.term(condition).and_then(|_| self.fresh(shape))?;
                [yes, no]
                    .into_iter()
                    .try_for_each(|branch| self.flow_into(branch, result))
                    .map(|()| result)
            }
            Term::Lets(chain, body) => {
                chain.iter().try_for_each(|bound| self.bind(bound).map(drop))?;
                self.term(*body)
            }
            Term::Case(scrutinee, arms) => self.case(*scrutinee, arms, shape),
        }
    }

    fn operation(&mut self, shape: Ty, operands: &[NodeId]) -> Found<TemplateId> {
        operands.iter().try_for_each(|&operand| self.term(operand).map(drop))?;
        self.add(Template::Named(
            self.env.shapes.head(shape).unwrap_or(Symbol::INT),
            Vec::new(),
            Vec::new(),
            None,
        ))
    }

    fn case(
        &mut self,
        scrutinee: NodeId,
        arms: &[crate::shapes::Arm],
        shape: Ty,
    ) -> Found<TemplateId> {
        let (examined, result) = (self.term(scrutinee)?, self.fresh(shape)?);
        let Template::Named(_, marks, types, _) = self.templates[examined].clone() else {
            return Ok(result);
        };
        for arm in arms {
            let Some(scheme) =
                self.env.constructor(arm.constructor).map(|constructor| constructor.scheme.clone())
            else {
                continue;
            };
            let (outside, mut rest) = (self.locals.marker(), &scheme.body);
            for &variable in &arm.variables {
                let Form::Function(_, field, after) = rest.form() else { break };
                let field = self.erase(
                    field,
                    &Instance { quantifiers: &scheme.quantifiers, types: &types, marks: &marks },
                )?;
                self.locals.bind(variable, (field, 0));
                rest = after;
            }
            self.flow_into(arm.body, result)?;
            self.locals.cut(outside);
        }
        Ok(result)
    }

    /// Each position of `template` with its sorts and signs: predicate arguments, then type arguments, then its own.
    fn positions(
        &mut self,
        template: TemplateId,
        shape: Ty,
        signs: Signs,
        found: &mut Vec<(Mark, Vec<Ty>, Signs)>,
    ) -> Found<()> {
        let parts = self.env.shapes.parts(shape).to_vec();
        self.deeper(|this| match this.templates[template].clone() {
            Template::Variable(_) => Ok(()),
            Template::Function(parameter, result) => {
                this.positions(parameter, parts[0], signs.flipped(), found)?;
                this.positions(result, parts[1], signs, found)
            }
            Template::Named(name, marks, arguments, own) => {
                let definition = this.env.definition(name);
                let sorts = this.env.predicate_sorts(&definition.parameters, &parts, this.meter)?;
                let predicates = marks.into_iter().zip(sorts).zip(&definition.predicate_variance);
                found.extend(
                    predicates
                        .map(|((mark, sorts), &variance)| (mark, sorts, signs.times(variance))),
                );
                for ((argument, &shape), &variance) in
                    arguments.into_iter().zip(&parts).zip(&definition.variance)
                {
                    this.positions(argument, shape, signs.times(variance), found)?;
                }
                found.push((own, vec![shape], signs));
                Ok(())
            }
        })
    }

    /// `gen`: quantifies a class that does not hold `top`, has one list of sorts, and has both signs.
    fn generalise(mut self, root: TemplateId) -> Found<Guess> {
        let mut positions = Vec::new();
        self.positions(
            root,
            self.shaped.shape(self.shaped.root.value),
            Signs::PLUS,
            &mut positions,
        )?;
        let mut classes: FxHashMap<Existential, (Option<&[Ty]>, Signs)> = FxHashMap::default();
        let mut marks = Vec::new();
        for (mark, sorts, signs) in
            positions.iter().filter_map(|(mark, sorts, signs)| Some(((*mark)?, &sorts[..], *signs)))
        {
            let (class, _, top) = self.classes.probe(mark);
            let (shared, all_signs) =
                classes.entry(class).or_insert((top.is_none().then_some(sorts), signs));
            (*shared, *all_signs) = (shared.filter(|&shared| shared == sorts), *all_signs | signs);
            marks.push((mark, class));
        }
        let (mut all, mut numbers, mut quantified) =
            (Vec::new(), FxHashMap::default(), FxHashMap::default());
        for (mark, class) in marks {
            let (Some(sorts), Signs::BOTH) = classes[&class] else { continue };
            let position = *numbers.entry(class).or_insert_with(|| {
                let name = ["p", "q", "r"]
                    .get(all.len())
                    .map_or_else(|| format!("p{}", all.len() - 2), |&name| name.to_owned());
                all.push(PredicateVariable {
                    name: self.env.names.intern(&name),
                    sorts: sorts.to_vec(),
                });
                all.len() - 1
            });
            quantified.insert(mark, position);
        }
        Ok(Guess {
            predicates: Numbered { first: self.env.new_ids(all.len()), all },
            templates: self.templates,
            root,
            quantified,
        })
    }
}

impl Guess {
    /// `<TP, T> ⊨ T'`: `ty`, which has the template's shape, with `p v` wherever the mark is `p`.
    pub(crate) fn merge(
        &self,
        ty: &Refined,
        env: &mut Environment,
        meter: &mut Meter,
    ) -> Found<Refined> {
        self.merge_part(self.root, ty, env, meter)
    }

    fn merge_part(
        &self,
        template: TemplateId,
        ty: &Refined,
        env: &mut Environment,
        meter: &mut Meter,
    ) -> Found<Refined> {
        let marked = |predicate: &Predicate, mark: &Mark| {
            let conjunct = mark.and_then(|mark| self.quantified.get(&mark)).map(|&position| {
                let PredicateVariable { name, ref sorts } = self.predicates.all[position];
                Logic::new(
                    LogicOp::Predicate(self.predicates.first + position as u32, name),
                    (0..sorts.len()).map(Logic::value).collect(),
                )
            });
            predicate.and(Predicate::of(conjunct.into_iter().collect()))
        };
        let mut part = |(&template, ty): (&TemplateId, &Refined)| {
            meter.deeper(|meter| self.merge_part(template, ty, env, meter))
        };
        let (form, refinement) = match (&self.templates[template], ty.form()) {
            (Template::Function(a, b), Form::Function(binder, parameter, result)) => (
                Form::Function(*binder, part((a, parameter))?, part((b, result))?),
                ty.refinement().clone(),
            ),
            (
                Template::Named(_, marks, templates, own),
                Form::Named(name, predicates, arguments),
            ) => {
                let predicates = predicates
                    .iter()
                    .zip(marks)
                    .map(|(predicate, mark)| marked(predicate, mark))
                    .collect();
                (
                    Form::Named(
                        *name,
                        predicates,
                        templates.iter().zip(arguments).map(part).collect::<Found<_>>()?,
                    ),
                    marked(ty.refinement(), own),
                )
            }
            _ => return Ok(ty.clone()),
        };
        env.refined(form, refinement, meter)
    }
}
