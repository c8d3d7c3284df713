//! From the classes of marks to predicate quantifiers, and those into a refined type.

use calculi_kernel::tree::Tree;
use calculi_kernel::types::Ty;
use calculi_kernel::unify::Existential;
use calculi_kernel::{Meter, Metered};
use rustc_hash::FxHashMap;

use super::{Found, Guesser, Mark, Template, TemplateId};
use crate::environment::Environment;
use crate::logic::{Logic, LogicOp};
use crate::types::{Form, Numbered, Predicate, PredicateVariable, Refined, Signs};

/// The template of a `def`, after `gen`.
pub(crate) struct Guess {
    templates: Tree<Template>,
    root: TemplateId,
    pub(crate) predicates: Numbered<PredicateVariable>,
    /// The position among those of each mark that is quantified.
    quantified: FxHashMap<Existential, usize>,
}

impl Guesser<'_> {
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
    pub(super) fn generalise(mut self, root: TemplateId) -> Found<Guess> {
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
