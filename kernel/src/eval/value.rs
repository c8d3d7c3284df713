//! Values and environments.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use super::ErasedId;
use crate::{Budget, Int, Limits};

/// A data constructor, from a checker's `constructor`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constructor {
    /// Its name.
    pub name: String,
    /// What tells it from the others of its type.
    pub tag: u32,
    /// How many fields it has.
    pub arity: u32,
}

impl Constructor {
    #[doc(hidden)]
    pub fn new(name: &str, tag: u32, arity: usize) -> Arc<Self> {
        Arc::new(Self { name: name.to_owned(), tag, arity: arity as u32 })
    }
}

/// The result of an evaluation. It displays as source text. A function in it means something only to the
/// checker that made it.
#[derive(Clone)]
pub struct Value(pub(super) Repr);

#[derive(Clone)]
pub(super) enum Repr {
    Unit,
    Bool(bool),
    Int(Int),
    Opaque(u32),
    Dummy,
    Constructor(Arc<Constructor>),
    Primitive { id: u32, arity: u32 },
    Cell(Rc<Cell>),
}

/// All that is on the heap has this one form, so one loop can drop any of it.
pub(super) struct Cell {
    pub(super) role: Role,
    pub(super) first: Value,
    pub(super) second: Value,
    /// For a binding, one further out, placed so that any is reached in logarithmic time.
    skip: Option<Rc<Cell>>,
}

#[derive(Clone, Copy)]
pub(super) enum Role {
    Pair,
    /// The constructor or primitive in `first`, applied to `second`. A primitive has no tag.
    Applied {
        tag: Option<u32>,
        missing: u32,
    },
    /// This body, with the environment in `second`.
    Closure(ErasedId),
    /// `first` is bound, inside the environment in `second`.
    Binding {
        depth: u32,
    },
    /// The recursive group of this `let rec` is bound, inside the environment in `second`.
    Group {
        depth: u32,
        term: ErasedId,
    },
}

impl Drop for Cell {
    fn drop(&mut self) {
        let mut pending = Vec::new();
        let mut next = self.release(&mut pending);
        while let Some(mut cell) = next.or_else(|| pending.pop()) {
            next = cell.release(&mut pending);
        }
    }
}

impl Cell {
    /// Lets go of its parts. Of those that die with it, one is given back and the other queued.
    #[inline]
    fn release(&mut self, pending: &mut Vec<Cell>) -> Option<Cell> {
        // The skip is also reached through `second`, so this never frees it.
        self.skip = None;
        let take = |part: &mut Value| match std::mem::replace(&mut part.0, Repr::Unit) {
            Repr::Cell(cell) => Rc::into_inner(cell),
            _ => None,
        };
        let (first, second) = (take(&mut self.first), take(&mut self.second));
        match first {
            Some(first) => {
                pending.extend(second);
                Some(first)
            }
            None => second,
        }
    }

    fn depth(&self) -> u32 {
        match self.role {
            Role::Binding { depth } | Role::Group { depth, .. } => depth,
            _ => 0,
        }
    }
}

impl Value {
    /// `unit`
    pub const UNIT: Self = Self(Repr::Unit);
    /// A value that nothing may inspect.
    #[doc(hidden)]
    pub const DUMMY: Self = Self(Repr::Dummy);

    /// `(left, right)`
    pub fn pair(left: Self, right: Self) -> Self {
        Self::cell(Role::Pair, left, right)
    }

    /// A constructor applied to its fields. Any past its arity are left out.
    pub fn data(constructor: Arc<Constructor>, fields: impl IntoIterator<Item = Self>) -> Self {
        let (tag, arity) = (Some(constructor.tag), constructor.arity);
        let apply =
            |value, (missing, field)| Self::cell(Role::Applied { tag, missing }, value, field);
        (0..arity).rev().zip(fields).fold(Self(Repr::Constructor(constructor)), apply)
    }

    /// A function that the [`Host`](super::Host) computes, once it has `arity` arguments.
    pub fn primitive(id: u32, arity: u32) -> Self {
        Self(Repr::Primitive { id, arity: arity.max(1) })
    }

    /// A value of an abstract type, which only the [`Host`](super::Host) understands.
    pub fn opaque(id: u32) -> Self {
        Self(Repr::Opaque(id))
    }

    /// The number given to [`opaque`](Self::opaque).
    pub fn as_opaque(&self) -> Option<u32> {
        if let Repr::Opaque(id) = self.0 { Some(id) } else { None }
    }

    /// The integer, if it is one.
    #[inline]
    pub fn as_int(&self) -> Option<&Int> {
        if let Repr::Int(int) = &self.0 { Some(int) } else { None }
    }

    /// The truth value, if it is one.
    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        if let Repr::Bool(truth) = self.0 { Some(truth) } else { None }
    }

    /// Whether it is `unit`.
    pub fn is_unit(&self) -> bool {
        matches!(self.0, Repr::Unit)
    }

    /// The two parts, if it is a pair.
    pub fn as_pair(&self) -> Option<(&Self, &Self)> {
        let cell = self.as_cell().filter(|cell| matches!(cell.role, Role::Pair))?;
        Some((&cell.first, &cell.second))
    }

    /// The constructor and its fields, if it has them all.
    pub fn as_data(&self) -> Option<(&Constructor, Vec<&Self>)> {
        match self.spine() {
            (Self(Repr::Constructor(head)), fields) if fields.len() == head.arity as usize => {
                Some((head, fields))
            }
            _ => None,
        }
    }

    /// What is applied, and its arguments in order.
    pub(super) fn spine(&self) -> (&Self, Vec<&Self>) {
        let (mut head, mut arguments) = (self, Vec::new());
        while let Some(cell) =
            head.as_cell().filter(|cell| matches!(cell.role, Role::Applied { .. }))
        {
            arguments.push(&cell.second);
            head = &cell.first;
        }
        arguments.reverse();
        (head, arguments)
    }

    /// The value as source text, if it fits `bytes`. A function prints as `<fun>`.
    pub fn to_source(&self, bytes: u64) -> Result<String, Budget> {
        enum Task<'v> {
            Text(&'static str),
            Value { value: &'v Value, is_field: bool },
        }
        let mut text = String::new();
        let mut tasks = vec![Task::Value { value: self, is_field: false }];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Text(piece) => text.push_str(piece),
                Task::Value { value, is_field } => {
                    let part = |value, is_field| Task::Value { value, is_field };
                    if let Some((left, right)) = value.as_pair() {
                        text.push('(');
                        tasks.extend([Task::Text(")"), part(right, false)]);
                        tasks.extend([Task::Text(", "), part(left, false)]);
                    } else if let Some((constructor, fields)) = value.as_data() {
                        if is_field && !fields.is_empty() {
                            text.push('(');
                            tasks.push(Task::Text(")"));
                        }
                        text.push_str(&constructor.name);
                        for field in fields.into_iter().rev() {
                            tasks.extend([part(field, true), Task::Text(" ")]);
                        }
                    } else {
                        text.push_str(&value.leaf_text(is_field));
                    }
                }
            }
            if text.len() as u64 > bytes {
                return Err(Budget::Print);
            }
        }
        Ok(text)
    }

    fn leaf_text(&self, is_field: bool) -> String {
        match &self.0 {
            Repr::Unit => "unit".to_owned(),
            Repr::Bool(truth) => truth.to_string(),
            Repr::Int(int) if is_field && int.is_negative() => format!("({int})"),
            Repr::Int(int) => int.to_string(),
            Repr::Opaque(_) => "<abstract>".to_owned(),
            Repr::Dummy => "<erased>".to_owned(),
            _ => "<fun>".to_owned(),
        }
    }

    #[inline]
    pub(super) fn cell(role: Role, first: Self, second: Self) -> Self {
        Self(Repr::Cell(Rc::new(Cell { role, first, second, skip: None })))
    }

    #[inline]
    pub(super) fn as_cell(&self) -> Option<&Rc<Cell>> {
        if let Repr::Cell(cell) = &self.0 { Some(cell) } else { None }
    }

    /// This environment with one more binding. The empty environment is `unit`.
    #[inline]
    pub(super) fn extend(self, role: impl FnOnce(u32) -> Role, value: Self) -> Self {
        let parent = self.as_cell();
        let depth = parent.map_or(0, |parent| parent.depth() + 1);
        // Skew-binary skips: two skips of equal length merge into one.
        let skip = parent.map(|parent| {
            let merged = parent.skip.as_ref().and_then(|near| {
                let far = near.skip.as_ref()?;
                (parent.depth() - near.depth() == near.depth() - far.depth()).then_some(far)
            });
            Rc::clone(merged.unwrap_or(parent))
        });
        Self(Repr::Cell(Rc::new(Cell { role: role(depth), first: value, second: self, skip })))
    }

    /// The binding of this environment at `depth`.
    #[inline]
    pub(super) fn binding(&self, depth: u32) -> Option<&Rc<Cell>> {
        let mut cell = self.as_cell()?;
        while cell.depth() > depth {
            cell = match &cell.skip {
                Some(skip) if skip.depth() >= depth => skip,
                _ => cell.second.as_cell()?,
            };
        }
        Some(cell)
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self(Repr::Bool(truth))
    }
}

impl From<Int> for Value {
    fn from(int: Int) -> Self {
        Self(Repr::Int(int))
    }
}

impl From<i64> for Value {
    fn from(int: i64) -> Self {
        Int::from(int).into()
    }
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.to_source(Limits::default().print).as_deref().unwrap_or("…"))
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
