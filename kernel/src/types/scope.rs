//! The type variables in scope, for checkers of certificates.

use super::{Head, Shape, Ty, Types};
use crate::context::{Context, Marker};
use crate::{Budget, Memo, Meter, Metered};

/// One binding of a variable: how deep it stands, and a number that no other binding has.
type Binding = (usize, u64);

/// Type variables with a fact `F` about each, and a test of whether a type stays within them. The
/// test walks a shared type once, however often it is asked.
#[derive(Debug)]
pub struct TypeScope<F> {
    variables: Context<(F, u64), u32>,
    bindings_made: u64,
    /// For a type that passed, the innermost binding that it needs. While that one is in scope, so
    /// are the others.
    innermost: Memo<Binding>,
}

impl<F> Default for TypeScope<F> {
    fn default() -> Self {
        Self { variables: Context::default(), bindings_made: 0, innermost: Memo::default() }
    }
}

impl<F: Copy> TypeScope<F> {
    /// Empties the scope.
    pub fn clear(&mut self) {
        self.variables.cut(Marker::START);
        self.innermost.clear();
    }

    /// Brings `variable` into scope. It is refused if it is there already, since types in the
    /// context may mention it.
    #[must_use]
    pub fn bind(&mut self, variable: u32, fact: F) -> bool {
        let fresh = self.variables.get(variable).is_none();
        if fresh {
            self.bindings_made += 1;
            self.variables.bind(variable, (fact, self.bindings_made));
        }
        fresh
    }

    /// The fact about `variable`, if it is in scope.
    pub fn get(&self, variable: u32) -> Option<F> {
        self.variables.get(variable).map(|entry| entry.0)
    }

    /// The present end of the scope.
    pub fn marker(&self) -> Marker {
        self.variables.marker()
    }

    /// Drops the variables bound since `marker`.
    pub fn cut(&mut self, marker: Marker) {
        self.variables.cut(marker);
    }

    /// Whether `ty` is a whole type of `types`, with no unknown and no variable out of scope.
    pub fn admits<H: Head>(
        &mut self,
        ty: Ty,
        types: &Types<H>,
        meter: &mut Meter,
    ) -> Result<bool, Budget> {
        let whole = types.contains(ty) && types.summary(ty).loose | types.summary(ty).unknown == 0;
        Ok(whole && self.needs(ty, types, meter)?.is_some())
    }

    /// The innermost binding that `ty` needs, or `None` if it has a variable out of scope.
    fn needs<H: Head>(
        &mut self,
        ty: Ty,
        types: &Types<H>,
        meter: &mut Meter,
    ) -> Result<Option<Binding>, Budget> {
        if types.summary(ty).free == 0 {
            return Ok(Some((0, 0)));
        }
        if let Shape::Free(variable) = types.shape(ty) {
            let place = self.variables.find(variable);
            return Ok(place.map(|place| (place.depth(), self.variables[place].1)));
        }
        if let Some((depth, number)) = self.innermost.get(ty.index())
            && self.variables.at_depth(depth).is_some_and(|entry| entry.1 == number)
        {
            return Ok(Some((depth, number)));
        }
        let mut innermost = (0, 0);
        for &part in types.parts(ty) {
            match meter.deeper(|meter| self.needs(part, types, meter))? {
                Some(binding) => innermost = innermost.max(binding),
                None => return Ok(None),
            }
        }
        self.innermost.set(ty.index(), innermost);
        Ok(Some(innermost))
    }
}
