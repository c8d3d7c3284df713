//! `G ⊢ A`: from written types to normal forms.

use calculi_kernel::types::{Ty, TypeNode};
use calculi_kernel::{Metered, Name, Namespace, Span};

use crate::error::{Failure, Judged, TypeError};
use crate::judge::Judge;
use crate::normal;
use crate::syntax::Type;
use crate::types::{Head, Polarity};

impl Judge<'_, '_> {
    /// The normal form of a written type, and its polarity.
    pub(crate) fn well_formed(&mut self, written: Type) -> Judged<(Ty, Polarity)> {
        let syntax = &self.syntax.types;
        self.nested(|this| match syntax.node(written) {
            TypeNode::Variable(symbol) => match this.state.scope.get(symbol) {
                Some(variable) => Ok((variable.ty, variable.polarity)),
                None => {
                    let (name, in_scope) =
                        (Name { symbol, span: syntax.span(written) }, this.state.scope.keys());
                    Err(Failure::unbound(Namespace::TypeVariable, name, &this.env.names, in_scope))
                }
            },
            TypeNode::Named(name, arguments) => {
                this.env.constructors.apply(name, arguments.len(), &this.env.names)?;
                this.former(Head::Named(name.symbol), &syntax.lists[arguments])
            }
            TypeNode::Prefix(head, operand) => this.former(head, &[operand]),
            TypeNode::Infix(head, left, right) => this.former(head, &[left, right]),
            TypeNode::Quantifier(head, ..) => this.quantifiers(head, written),
            TypeNode::Known(ty) => {
                Ok((ty, this.env.closed_polarity(ty).ok_or_else(Failure::foreign)?))
            }
            TypeNode::Foreign => Err(Failure::foreign()),
        })
    }

    /// A written type that must have this polarity.
    pub(crate) fn of_polarity(&mut self, written: Type, expected: Polarity) -> Judged<Ty> {
        match self.well_formed(written)? {
            (ty, polarity) if polarity == expected => Ok(ty),
            (found, _) => Err(self.polarity_slip(found, expected, self.syntax.types.span(written))),
        }
    }

    /// Two written types of one polarity.
    pub(crate) fn alike(&mut self, [left, right]: [Type; 2]) -> Judged<(Ty, Ty, Polarity)> {
        let (left, polarity) = self.well_formed(left)?;
        Ok((left, self.of_polarity(right, polarity)?, polarity))
    }

    fn polarity_slip(&mut self, found: Ty, expected: Polarity, at: Span) -> Failure {
        let shift = if expected == Polarity::Positive { Head::Down } else { Head::Up };
        let shifted = self.env.types.con(shift, &[found]);
        Failure::typing(at, TypeError::Polarity { expected, found, shifted })
    }

    fn former(&mut self, head: Head, parts: &[Type]) -> Judged<(Ty, Polarity)> {
        let part =
            |(index, &part): (usize, &Type)| self.of_polarity(part, head.part_polarity(index));
        let parts: Vec<Ty> = parts.iter().enumerate().map(part).collect::<Judged<_>>()?;
        let polarity = self.env.polarity_of(head).ok_or_else(Failure::foreign)?;
        Ok((self.env.types.con(head, &parts), polarity))
    }

    fn quantifiers(&mut self, quantifier: Head, written: Type) -> Judged<(Ty, Polarity)> {
        let (binders, body) = self.syntax.types.leading(written, |head| head == quantifier);
        let (outside, first) = (self.state.scope.marker(), self.scope_size());
        self.meter.spend(binders.len())?;
        for (_, name) in binders {
            self.add_variable(Some(name.symbol), quantifier.bound_polarity());
        }
        let polarity = quantifier.part_polarity(0);
        let body = self.of_polarity(body, polarity)?;
        self.state.scope.cut(outside);
        Ok((normal::quantify(quantifier, first, body, &mut self.env.types, self.meter)?, polarity))
    }
}
