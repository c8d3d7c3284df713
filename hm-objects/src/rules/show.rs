//! Types and contexts, as a derivation shows them.

use calculi_kernel::types::{Naming, Printer, Ty, letter_name};

use super::Rules;
use super::context::{Entry, Typed};
use crate::syntax::{Term, TermNode};

const SHOWN_ENTRIES: usize = 12;
const SHOWN_EXISTENTIALS: usize = 16;

pub(super) fn existential_name(existential: u32) -> String {
    format!("^{}", letter_name(existential as usize))
}

fn show_list(list: &[u32]) -> String {
    let names =
        list.iter().take(SHOWN_EXISTENTIALS).map(|&existential| existential_name(existential));
    format!(
        "[{}]",
        names
            .chain((list.len() > SHOWN_EXISTENTIALS).then(|| "…".to_owned()))
            .collect::<Vec<_>>()
            .join(" ")
    )
}

impl Rules<'_, '_> {
    pub(super) fn show_term(&self, term: Term) -> String {
        let is_lambda = matches!(self.syntax.terms[term], TermNode::Lambda(..));
        self.job.term_excerpt(self.span(term), is_lambda.then_some(r"\"))
    }

    pub(super) fn show(&mut self, ty: Ty) -> String {
        let written = |number: u32| self.variables.names.get(number as usize).copied().flatten();
        let mut naming = Naming::of(&[ty], &mut self.env.types, &self.env.names, written);
        for existential in self.env.types.unknowns(ty, self.meter).unwrap_or_default() {
            naming.set_unknown(existential, existential_name(existential));
        }
        Printer::new(&self.env.types, &self.env.names, naming).brief(ty)
    }

    /// `[A] T`
    pub(super) fn show_typed(&mut self, typed: &Typed) -> String {
        format!("{} {}", show_list(&typed.list), self.show(typed.ty))
    }

    /// The right end of the context. Earlier items and empty lists are left out.
    pub(super) fn show_context(&mut self) -> String {
        let first = self.context.depth().saturating_sub(SHOWN_ENTRIES);
        let mut shown: Vec<String> = (first > 0).then(|| "…".to_owned()).into_iter().collect();
        for depth in first..self.context.depth() {
            shown.push(match self.context.at_depth(depth).cloned() {
                Some(Entry::Rigid(ty)) => self.show(ty),
                Some(Entry::List(list)) if !list.is_empty() => show_list(&list),
                Some(Entry::Binding(local)) => {
                    let scheme = self.show(local.scheme);
                    format!("{} : {scheme}", self.env.names.text(local.name))
                }
                Some(Entry::Object(typed)) if typed.list.is_empty() => {
                    format!("{{{} : {}}}", self.job.excerpt(typed.span), self.show(typed.ty))
                }
                Some(Entry::Object(typed)) => {
                    format!("{{{} : {}}}", self.job.excerpt(typed.span), self.show_typed(&typed))
                }
                _ => continue,
            });
        }
        if shown.is_empty() { "·".to_owned() } else { shown.join("; ") }
    }
}
