//! Top-level names.

use crate::context::{Context, Marker};
use crate::eval::{Erased, ErasedId, Program, RuntimeError};
use crate::{Budget, Failure, Interner, Name, Namespace, Symbol};

/// One `def` or `val`. A later one of the same name has another id.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GlobalId(u32);

impl GlobalId {
    /// They are numbered densely from 0, in order.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What evaluation finds under a top-level name.
#[derive(Clone, Copy, Debug)]
pub enum Body {
    /// This term.
    Erased(ErasedId),
    /// Whatever the host has: it is a `val`.
    Assumed,
    /// Nothing, since its definition failed.
    Failed,
    /// Nothing, since evaluation was off.
    NotKept,
    /// Nothing, since making it passed this budget. That is an error only if it is reached.
    TooCostly(Budget),
}

impl Body {
    /// The body that `erase` makes, if it `is_wanted`.
    pub fn made_by(is_wanted: bool, erase: impl FnOnce() -> Result<ErasedId, Budget>) -> Self {
        if is_wanted { erase().map_or_else(Self::TooCostly, Self::Erased) } else { Self::NotKept }
    }
}

/// What is known of a top-level name.
#[derive(Clone, Debug)]
pub struct Global<T> {
    /// The name.
    pub name: Symbol,
    /// Its type, or `None` if its declaration failed and left none.
    pub ty: Option<T>,
    /// What it evaluates to.
    pub body: Body,
}

/// The top-level names, with types `T`.
#[derive(Debug)]
pub struct Globals<T>(Context<Global<T>>);

impl<T> Default for Globals<T> {
    fn default() -> Self {
        Self(Context::default())
    }
}

impl<T> Globals<T> {
    /// Adds a name, which shadows any earlier one.
    pub fn define(&mut self, name: Symbol, ty: Option<T>, body: Body) -> GlobalId {
        GlobalId(self.0.bind(name, Global { name, ty, body }).depth() as u32)
    }

    /// Takes back the declarations since `marker`.
    pub fn cut(&mut self, marker: Marker) {
        self.0.cut(marker);
    }

    /// The declarations so far.
    pub fn marker(&self) -> Marker {
        self.0.marker()
    }

    /// The id that the next declaration will get.
    pub fn next_id(&self) -> GlobalId {
        GlobalId(self.0.depth() as u32)
    }

    /// The declaration with this id.
    #[inline]
    pub fn get(&self, id: GlobalId) -> Option<&Global<T>> {
        self.0.at_depth(id.index())
    }

    /// The latest declaration of `name`.
    #[inline]
    pub fn find(&self, name: Symbol) -> Option<(GlobalId, &Global<T>)> {
        self.0.find(name).map(|place| (GlobalId(place.depth() as u32), &self.0[place]))
    }

    /// The latest declaration of `name` and its type, or why it cannot be used. `locals` are the
    /// other names that might have been meant.
    #[inline]
    pub fn lookup<P>(
        &self,
        name: Name,
        names: &Interner,
        locals: impl Iterator<Item = Symbol>,
    ) -> Result<(GlobalId, &T), Failure<P>> {
        match self.find(name.symbol) {
            Some((id, Global { ty: Some(ty), .. })) => Ok((id, ty)),
            Some(_) => Err(Failure::depends_on_failed(name, names)),
            None => {
                Err(Failure::unbound(Namespace::Variable, name, names, locals.chain(self.0.keys())))
            }
        }
    }

    /// The name that `id` declared.
    pub fn text<'n>(&self, id: GlobalId, names: &'n Interner) -> &'n str {
        self.get(id).map_or("?", |global| names.text(global.name))
    }

    /// Adds a mention of `id` to `program`.
    pub fn erase(&self, id: GlobalId, names: &Interner, program: &mut Program) -> ErasedId {
        let name = || self.text(id, names);
        program.add(match self.get(id).map_or(Body::Failed, |global| global.body) {
            Body::Erased(body) => Erased::Global(body),
            Body::Assumed => Erased::Assumed(name().into()),
            Body::Failed => Erased::Fail(RuntimeError::Failed(name().into()).into()),
            Body::NotKept => Erased::Fail(RuntimeError::NotKept(name().into()).into()),
            Body::TooCostly(budget) => Erased::Fail(budget.into()),
        })
    }

    /// The type of every declaration that has one.
    pub fn types_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.0.pushed_mut().filter_map(|global| global.ty.as_mut())
    }
}
