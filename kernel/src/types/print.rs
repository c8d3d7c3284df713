//! Prints types in ASCII with the fewest parentheses.

use rustc_hash::FxHashSet;

use super::{Form, Head, Naming, Shape, Ty, Types};
use crate::{Budget, Interner, Symbol};

/// How tightly a type holds together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Arrow,
    Sum,
    Product,
    Application,
    Atom,
}

#[derive(Clone, Copy)]
enum Task {
    Text(&'static str),
    /// A type, the level that its place needs, and how far down it may still be shown.
    Type(Ty, Level, usize),
    /// Leave binders until this many variables are bound.
    Unbind(usize),
}

const BRIEF_BYTES: usize = 200;
const BRIEF_DEPTHS: [usize; 8] = [usize::MAX, 12, 8, 6, 4, 3, 2, 1];

/// Prints types under one [`Naming`]. It uses no recursion, so a type may have any depth.
#[derive(Debug)]
pub struct Printer<'p, H> {
    types: &'p Types<H>,
    names: &'p Interner,
    /// The names of free variables and unknowns.
    pub naming: Naming,
}

/// One type being printed.
#[derive(Default)]
struct Line<'l> {
    text: String,
    tasks: Vec<Task>,
    /// The name of each bound variable, and the letter name at which those under it start.
    bound: Vec<(String, usize)>,
    /// The author's names for the binders still to come.
    written: &'l [Symbol],
    /// The names in `bound`, kept only where the author's names could clash with them.
    shadowable: Option<FxHashSet<String>>,
}

impl<'p, H: Head> Printer<'p, H> {
    /// A printer for the types of `types`.
    pub fn new(types: &'p Types<H>, names: &'p Interner, naming: Naming) -> Self {
        Self { types, names, naming }
    }

    /// The whole of `ty`, if it fits `bytes`.
    pub fn full(&mut self, ty: Ty, bytes: u64) -> Result<String, Budget> {
        self.as_written(ty, &[], bytes)
    }

    /// Like [`full`](Self::full), for a closed type whose binders, from left to right, its author
    /// named `binders`. One that would shadow another is renamed.
    pub fn as_written(&mut self, ty: Ty, binders: &[Symbol], bytes: u64) -> Result<String, Budget> {
        let shadowable = (!binders.is_empty()).then(FxHashSet::default);
        let line = Line { written: binders, shadowable, ..Line::default() };
        self.print(line, Task::Type(ty, Level::Arrow, usize::MAX), bytes).ok_or(Budget::Print)
    }

    /// Like [`full`](Self::full), in parentheses unless it is an atom.
    pub fn atom(&mut self, ty: Ty, bytes: u64) -> Result<String, Budget> {
        let task = Task::Type(ty, Level::Atom, usize::MAX);
        self.print(Line::default(), task, bytes).ok_or(Budget::Print)
    }

    /// Each type whole, or [`brief`](Self::brief) if it does not fit `bytes`.
    pub fn all(&mut self, types: &[Ty], bytes: u64) -> Vec<String> {
        types.iter().map(|&ty| self.full(ty, bytes).unwrap_or_else(|_| self.brief(ty))).collect()
    }

    /// `ty` for a message: if it is large, its deep parts are `…`.
    pub fn brief(&mut self, ty: Ty) -> String {
        let mut attempts = BRIEF_DEPTHS.iter().map(|&depth| Task::Type(ty, Level::Arrow, depth));
        attempts
            .find_map(|task| self.print(Line::default(), task, BRIEF_BYTES as u64))
            .unwrap_or_else(|| "…".to_owned())
    }

    fn print(&mut self, mut line: Line<'_>, root: Task, bytes: u64) -> Option<String> {
        // Each node takes a byte at least, so a type that is far too large is refused at once.
        if let Task::Type(ty, _, usize::MAX) = root
            && self.types.contains(ty)
            && u64::from(self.types.summary(ty).size) > bytes
        {
            return None;
        }
        line.tasks.push(root);
        while let Some(task) = line.tasks.pop() {
            match task {
                Task::Text(text) => line.text.push_str(text),
                Task::Type(ty, ..) if !self.types.contains(ty) => line.text.push('?'),
                Task::Type(ty, _, 0) if !self.types.parts(ty).is_empty() => line.text.push('…'),
                Task::Type(ty, level, depth) => self.top(&mut line, ty, level, depth),
                Task::Unbind(count) => line.unbind(count),
            }
            if line.text.len() as u64 > bytes {
                return None;
            }
        }
        Some(line.text)
    }

    /// Writes what comes first in `ty`, and queues the rest.
    fn top(&mut self, line: &mut Line<'_>, ty: Ty, needed: Level, depth: usize) {
        let head = match self.types.shape(ty) {
            Shape::Con(head) | Shape::Bind(head, _) => head,
            Shape::Free(variable) => return line.text.push_str(self.naming.free(variable)),
            Shape::Unknown(unknown) => return line.text.push_str(self.naming.unknown(unknown)),
            Shape::Bound(index) => {
                let binder = line.bound.iter().rev().nth(index as usize);
                return line.text.push_str(binder.map_or("_", |(name, _)| name));
            }
        };
        let parts = self.types.parts(ty);
        let part = |ty: Ty, level: Level| Task::Type(ty, level, depth.saturating_sub(1));
        let mut infix = |sign: &'static str, own: Level, tighter: Level| {
            line.parenthesise(own < needed);
            for (index, &operand) in parts.iter().enumerate().rev() {
                match index {
                    0 => line.tasks.push(part(operand, tighter)),
                    _ => line.tasks.extend([part(operand, own), Task::Text(sign)]),
                }
            }
        };
        match head.form() {
            Form::Arrow => infix(" -> ", Level::Arrow, Level::Sum),
            Form::Sum => infix(" + ", Level::Sum, Level::Product),
            Form::Pair => infix(" * ", Level::Product, Level::Application),
            Form::Named(name) => {
                line.parenthesise(needed == Level::Atom && !parts.is_empty());
                line.text.push_str(self.names.text(name));
                for &argument in parts.iter().rev() {
                    line.tasks.extend([part(argument, Level::Atom), Task::Text(" ")]);
                }
            }
            Form::Prefix(text) => {
                line.parenthesise(needed == Level::Atom);
                line.text.push_str(text);
                line.tasks.extend(parts.iter().map(|&operand| part(operand, Level::Application)));
            }
            Form::Quantifier { keyword, .. } => {
                line.parenthesise(needed > Level::Arrow);
                line.tasks.push(Task::Unbind(line.bound.len()));
                let body = self.binders(line, keyword, ty);
                line.tasks.push(part(body, Level::Arrow));
            }
        }
    }

    /// Writes a run of quantifiers of one sort, and gives their body.
    fn binders(&mut self, line: &mut Line<'_>, sort: &str, mut ty: Ty) -> Ty {
        line.text.push_str(sort);
        while let Shape::Bind(head, count) = self.types.shape(ty)
            && let Form::Quantifier { keyword, around_name: (before, after) } = head.form()
            && keyword == sort
        {
            for _ in 0..count {
                let (name, next) = self.binder_name(line);
                line.text.extend([" ", before, &name, after]);
                line.bound.push((name, next));
            }
            ty = self.types.split_binder(ty).1;
        }
        line.text.push_str(". ");
        ty
    }

    fn binder_name(&mut self, line: &mut Line<'_>) -> (String, usize) {
        let from = line.bound.last().map_or(0, |(_, next)| *next);
        let Some(in_use) = &mut line.shadowable else { return self.naming.binder(from) };
        let written = line.written.split_off_first().map(|&name| self.names.text(name));
        let mut choice = match written {
            Some(name) if !self.naming.is_taken(name) => (name.to_owned(), from),
            _ => self.naming.binder(from),
        };
        while !in_use.insert(choice.0.clone()) {
            choice = self.naming.binder(choice.1);
        }
        choice
    }
}

impl Line<'_> {
    fn parenthesise(&mut self, needed: bool) {
        if needed {
            self.text.push('(');
            self.tasks.push(Task::Text(")"));
        }
    }

    fn unbind(&mut self, count: usize) {
        for (name, _) in self.bound.drain(count..) {
            if let Some(in_use) = &mut self.shadowable {
                in_use.remove(&name);
            }
        }
    }
}
