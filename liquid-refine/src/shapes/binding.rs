//! The shape of a binding.

use calculi_kernel::types::letter_name;
use calculi_kernel::unify::{self, Level};
use rustc_hash::FxHashMap;

use super::{Bound, Generalised, Inference, Local, NodeId};
use crate::error::{Failure, Judged, TypeError};
use crate::syntax::{Binding, TermNode, Type};
use crate::types::{Numbered, TypeVariable};

impl Inference<'_> {
    /// Infers the right side, and brings the name into scope.
    pub(super) fn bind(&mut self, binding: &Binding, top_level: bool) -> Judged<Bound> {
        let Binding { name, recursive, signature, ref aliases, value } = *binding;
        let is_lambda = matches!(self.syntax.term(value), TermNode::Lambda(..));
        if recursive && !is_lambda {
            return Err(Failure::rec_without_lambda(self.syntax.terms.span_or_default(value)));
        }
        self.may_loop |= recursive;
        let outside = self.locals.marker();
        let (value, types, local) = match (signature, aliases) {
            (Some(written), _) => self.against_signature(binding, written)?,
            (None, Some(aliases)) => {
                return Err(Failure::typing(aliases.span, TypeError::SignatureNeeded));
            }
            (None, None) => {
                let (marker, needs) = (self.graph.marker(), self.needs.len());
                let own = recursive.then(|| self.graph.unknown());
                if let Some(own) = own {
                    self.locals.bind(name.symbol, Local::Recursive(own));
                }
                let value = self.term(value, own)?;
                let (types, local) = match top_level || is_lambda {
                    true => self.generalise(self.shape(value), marker, needs)?,
                    false => (Numbered::default(), Local::Mono(self.shape(value))),
                };
                (value, types, local)
            }
        };
        self.locals.cut(outside);
        self.locals.bind(name.symbol, local);
        Ok(Bound {
            name: name.symbol,
            recursive,
            signature,
            aliases: aliases.clone(),
            types,
            value,
        })
    }

    /// The type variables of a signature are rigid, and it may recurse at any instance.
    fn against_signature(
        &mut self,
        binding: &Binding,
        written: Type,
    ) -> Judged<(NodeId, Numbered<TypeVariable>, Local)> {
        let (prefix, body) = self.syntax.split_scheme(written);
        let types =
            prefix.map(|prefix| self.env.quantified_types(prefix)).transpose()?.unwrap_or_default();
        let (outside, predicates) =
            (self.types.marker(), prefix.map_or(0, |prefix| prefix.predicates.len()));
        for (id, variable) in types.ids().zip(&types.all) {
            let rigid = self.graph.rigid();
            self.types.bind(variable.name, id);
            self.rigids.insert(id, rigid);
            self.quantified.push((rigid, id, variable.class));
        }
        let shape = self.written_shape(body)?;
        if let Some(aliases) = &binding.aliases {
            if aliases.types.len() > types.all.len() || aliases.predicates.len() > predicates {
                let reason = r"`/\` has more names than the signature has quantifiers";
                return Err(Failure::typing(aliases.span, TypeError::Quantifiers { reason }));
            }
            for (&alias, id) in aliases.types.iter().zip(types.ids()) {
                self.types.bind(alias, id);
            }
        }
        let local = Local::Written(shape, Box::new(types.clone()), predicates);
        if binding.recursive {
            self.locals.bind(binding.name.symbol, local.clone());
        }
        let goal = self.import(shape, 0, &[])?;
        let value = self.term(binding.value, Some(goal))?;
        self.types.cut(outside);
        Ok((value, types, local))
    }

    /// The class needs from `first_need` on that fall on generalised variables join the scheme.
    fn generalise(
        &mut self,
        shape: unify::Node,
        marker: Level,
        first_need: usize,
    ) -> Judged<(Numbered<TypeVariable>, Local)> {
        let variables = self.graph.variables_from(shape, marker, self.meter)?;
        if variables.is_empty() {
            return Ok((Numbered::default(), Local::Mono(shape)));
        }
        let mut classes: FxHashMap<_, _> =
            variables.iter().map(|&variable| (variable, None)).collect();
        self.meter.spend(self.needs.len() - first_need)?;
        for &(node, class, _) in &self.needs[first_need..] {
            classes
                .entry(self.graph.find(node))
                .and_modify(|needed| *needed = Some(class).max(*needed));
        }
        let variables: Vec<_> =
            variables.into_iter().map(|variable| (variable, classes[&variable])).collect();
        let named = variables.iter().enumerate().map(|(index, &(_, class))| TypeVariable {
            name: self.env.names.intern(&letter_name(index)),
            class,
        });
        let named = named.collect();
        let types = self.env.new_type_variables(named);
        self.quantified.extend(
            variables.iter().zip(types.ids()).map(|(&(node, class), id)| (node, id, class)),
        );
        Ok((types, Local::Generalised(Box::new(Generalised { shape, marker, variables }))))
    }
}
