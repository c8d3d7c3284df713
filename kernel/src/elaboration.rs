//! All that inference finds out about one term.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use crate::tree::Id;

/// A term's type, the type of each of its subterms, and its certificate.
///
/// `N` is the calculus's kind of term, `T` its types and `C` its certificates.
#[derive(Clone, Debug)]
pub struct Elaboration<N, T, C> {
    ty: T,
    subterms: Vec<(Id<N>, T)>,
    positions: OnceLock<FxHashMap<Id<N>, usize>>,
    certificate: C,
}

impl<N, T, C> Elaboration<N, T, C> {
    /// An elaboration from its parts. Each subterm comes after its own.
    #[doc(hidden)]
    pub fn new(ty: T, subterms: Vec<(Id<N>, T)>, certificate: C) -> Self {
        Self { ty, subterms, positions: OnceLock::new(), certificate }
    }

    /// The type of the whole term.
    pub fn ty(&self) -> &T {
        &self.ty
    }

    /// The type of a subterm. For one that was used in several places, it is that of the last.
    pub fn type_of(&self, term: Id<N>) -> Option<&T> {
        let positions =
            self.positions.get_or_init(|| self.subterms().map(|(term, _)| term).zip(0..).collect());
        positions.get(&term).map(|&position| &self.subterms[position].1)
    }

    /// Every subterm with its type, parts first.
    pub fn subterms(&self) -> impl DoubleEndedIterator<Item = (Id<N>, &T)> {
        self.subterms.iter().map(|(term, ty)| (*term, ty))
    }

    /// What the independent checker confirms.
    pub fn certificate(&self) -> &C {
        &self.certificate
    }

    /// The certificate alone.
    pub fn into_certificate(self) -> C {
        self.certificate
    }
}
