//! What a term uses: a sparse map from variables to quantities.
//!
//! A large map is one set for each quantity, and the smaller of two is merged into the larger. So
//! scaling moves whole sets, and no operation costs the size of the context.

use rustc_hash::FxHashSet;

use crate::Quantity::{self, Affine, Many, One, Relevant, Zero};

const FEW: usize = 3;
const NONZERO: [Quantity; 4] = [One, Affine, Relevant, Many];

type Sets = [FxHashSet<u32>; 4];

#[derive(Clone, Debug)]
pub(crate) enum Usage {
    /// An entry with `Zero` is a free slot.
    Few([(u32, Quantity); FEW]),
    Sets(Box<Sets>),
}

impl Default for Usage {
    #[inline]
    fn default() -> Self {
        Self::Few([(0, Zero); FEW])
    }
}

impl Usage {
    /// `{x: 1}`
    #[inline]
    pub(crate) fn once(variable: u32) -> Self {
        Self::Few([(variable, One), (0, Zero), (0, Zero)])
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Few(entries) => entries.iter().filter(|entry| entry.1 != Zero).count(),
            Self::Sets(sets) => sets.iter().map(FxHashSet::len).sum(),
        }
    }

    /// Reads and removes the entry of a variable that is being left.
    #[inline]
    pub(crate) fn take(&mut self, variable: u32) -> Quantity {
        match self {
            Self::Few(entries) => {
                let entry = entries.iter_mut().find(|entry| entry.0 == variable && entry.1 != Zero);
                entry.map_or(Zero, |entry| std::mem::replace(&mut entry.1, Zero))
            }
            Self::Sets(sets) => {
                let found = sets.iter_mut().position(|set| set.remove(&variable));
                found.map_or(Zero, |index| NONZERO[index])
            }
        }
    }

    /// Adds an entry for a variable that has none.
    #[inline]
    fn put(&mut self, variable: u32, quantity: Quantity) {
        match self {
            _ if quantity == Zero => {}
            Self::Sets(sets) => drop(sets[quantity as usize - 1].insert(variable)),
            Self::Few(entries) => match entries.iter_mut().find(|entry| entry.1 == Zero) {
                Some(free) => *free = (variable, quantity),
                None => self.spill(variable, quantity),
            },
        }
    }

    #[inline(never)]
    fn spill(&mut self, variable: u32, quantity: Quantity) {
        let few = std::mem::replace(self, Self::Sets(Box::default()));
        few.for_each(|variable, quantity| self.put(variable, quantity));
        self.put(variable, quantity);
    }

    #[inline]
    pub(crate) fn for_each(&self, mut visit: impl FnMut(u32, Quantity)) {
        match self {
            Self::Few(entries) => entries
                .iter()
                .filter(|entry| entry.1 != Zero)
                .for_each(|entry| visit(entry.0, entry.1)),
            Self::Sets(sets) => {
                for (set, quantity) in sets.iter().zip(NONZERO) {
                    set.iter().for_each(|&variable| visit(variable, quantity));
                }
            }
        }
    }

    #[inline]
    fn larger_first(self, other: Self) -> (Self, Self) {
        if self.len() >= other.len() { (self, other) } else { (other, self) }
    }

    /// `U + V`
    #[inline]
    pub(crate) fn plus(self, other: Self) -> Self {
        let (mut larger, smaller) = self.larger_first(other);
        smaller.for_each(|variable, quantity| {
            let sum = larger.take(variable) + quantity;
            larger.put(variable, sum);
        });
        larger
    }

    /// `U meet V`. Since `q meet 0 = ?.q`, it scales the larger map and corrects it for the smaller.
    pub(crate) fn meet(self, other: Self) -> Self {
        let (mut larger, smaller) = self.larger_first(other);
        let mut shared = Vec::new();
        smaller.for_each(|variable, quantity| {
            shared.push((variable, larger.take(variable).meet(quantity)))
        });
        let mut met = larger.times(Affine);
        shared.into_iter().for_each(|(variable, quantity)| met.put(variable, quantity));
        met
    }

    /// `r.U`
    #[inline]
    pub(crate) fn times(self, factor: Quantity) -> Self {
        match self {
            _ if factor == One => self,
            _ if factor == Zero => Self::default(),
            Self::Few(entries) => {
                Self::Few(entries.map(|(variable, quantity)| (variable, factor * quantity)))
            }
            Self::Sets(mut sets) => {
                // A product is never before its factor in this order, so no entry moves twice.
                for (from, quantity) in NONZERO.into_iter().enumerate().rev() {
                    let to = (factor * quantity) as usize - 1;
                    let mut moving = std::mem::take(&mut sets[from]);
                    if moving.len() > sets[to].len() {
                        std::mem::swap(&mut moving, &mut sets[to]);
                    }
                    sets[to].extend(moving);
                }
                Self::Sets(sets)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const VARIABLES: usize = 9;

    /// A random usage, beside the same one computed pointwise.
    fn random(rng: &mut fastrand::Rng, depth: u32) -> (Usage, [Quantity; VARIABLES]) {
        if depth == 0 {
            let variable = rng.usize(..VARIABLES);
            return (
                Usage::once(variable as u32),
                std::array::from_fn(|x| if x == variable { One } else { Zero }),
            );
        }
        let ((u, first), (v, second)) = (random(rng, depth - 1), random(rng, depth - 1));
        let factor = Quantity::ALL[rng.usize(..5)];
        match rng.u32(..6) {
            0 => (u.meet(v), std::array::from_fn(|x| first[x].meet(second[x]))),
            1 => (u.times(factor), first.map(|quantity| factor * quantity)),
            _ => (u.plus(v), std::array::from_fn(|x| first[x] + second[x])),
        }
    }

    #[test]
    fn operations_work_pointwise() {
        for seed in 0..500 {
            let (mut usage, expected) = random(&mut fastrand::Rng::with_seed(seed), 5);
            assert_eq!(std::array::from_fn(|x| usage.take(x as u32)), expected);
            assert_eq!(usage.len(), 0);
        }
    }
}
