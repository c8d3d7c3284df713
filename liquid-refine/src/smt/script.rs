//! Writes SMT-LIB. Every name in it is a letter and a number, so no user's text gets in.

use std::fmt::Write;

use calculi_kernel::{Int, with_stack};
use rustc_hash::{FxHashMap, FxHashSet};

use super::stack::Command;
use super::{Expr, Exprs, Op};

pub(crate) const PREAMBLE: &str = "(set-option :produce-models true)\n(set-logic ALL)\n";

/// A larger expression is defined once and then named, which keeps the text linear in the graph.
const LARGEST_INLINE: u32 = 24;
/// Z3 takes quadratic time on a chain of `define-fun`s, so a longer one is written with `let`s.
const LONGEST_CHAIN: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Name {
    Expr(Expr),
    Function(u32, usize),
    /// The definition of this variable is known, and is written when it is needed.
    Deferred(Expr),
}

/// Text, and what it has declared in the scopes that are open.
#[derive(Debug, Default)]
pub(crate) struct Script {
    pub(crate) text: String,
    declared: FxHashSet<Name>,
    in_order: Vec<Name>,
    scopes: Vec<usize>,
    /// For each deferred variable, its position in `in_order` and what it equals.
    definitions: FxHashMap<Expr, (usize, Expr)>,
}

impl Script {
    pub(crate) fn open_scopes(&self) -> usize {
        self.scopes.len()
    }

    pub(crate) fn pop(&mut self) {
        if let Some(start) = self.scopes.pop() {
            for name in self.in_order.drain(start..) {
                self.declared.remove(&name);
            }
            self.text.push_str("(pop 1)\n");
        }
    }

    pub(crate) fn command(&mut self, command: Command, exprs: &Exprs) {
        let Command::Assert(formula) = command else {
            // What is written in an inner scope is lost with it.
            let recent = &self.in_order[self.scopes.last().copied().unwrap_or(0)..];
            let deferred = recent.iter().rev().take(2 * LONGEST_CHAIN).filter_map(|name| {
                if let Name::Deferred(variable) = name { Some(*variable) } else { None }
            });
            let deferred: Vec<Expr> = deferred.collect();
            if deferred.len() <= LONGEST_CHAIN {
                deferred.into_iter().rev().for_each(|variable| self.declare(variable, exprs));
            }
            self.scopes.push(self.in_order.len());
            return self.text.push_str("(push 1)\n");
        };
        // An equation for a new variable is its definition, which spares the solver a long chain.
        if let (Op::Equal, &[left, right]) = (exprs.op(formula), exprs.operands(formula))
            && matches!(exprs.op(left), Op::Variable(_))
        {
            self.declare_parts(right, exprs, true);
            if !self.declared.contains(&Name::Expr(left)) && self.introduce(Name::Deferred(left)) {
                self.definitions.insert(left, (self.in_order.len(), right));
                return;
            }
        }
        self.declare(formula, exprs);
        let is_formula = exprs.op(formula).is_formula();
        self.text.push_str(if is_formula { "(assert " } else { "(assert (= 1 " });
        self.write(formula, exprs);
        self.text.push_str(if is_formula { ")\n" } else { "))\n" });
    }

    fn introduce(&mut self, name: Name) -> bool {
        let is_new = self.declared.insert(name);
        self.in_order.extend(is_new.then_some(name));
        is_new
    }

    /// Declares or defines all that `expr` will be written with.
    pub(crate) fn declare(&mut self, expr: Expr, exprs: &Exprs) {
        self.declare_parts(expr, exprs, false);
    }

    fn is_deferred(&self, expr: Expr) -> bool {
        self.declared.contains(&Name::Deferred(expr)) && !self.declared.contains(&Name::Expr(expr))
    }

    /// Defines a deferred variable, after the deferred ones that it needs.
    fn define_deferred(&mut self, variable: Expr, exprs: &Exprs) {
        let (mut chain, mut pending, mut seen) = (Vec::new(), vec![variable], FxHashSet::default());
        while let Some(expr) = pending.pop() {
            if self.is_deferred(expr) && seen.insert(expr) {
                chain.push((self.definitions[&expr], expr));
                pending.push(self.definitions[&expr].1);
            } else if !is_named(expr, exprs) {
                pending.extend(exprs.operands(expr));
            }
        }
        chain.sort_unstable();
        if chain.len() <= LONGEST_CHAIN {
            for ((_, value), link) in chain {
                self.introduce(Name::Expr(link));
                self.define(link, exprs, |script| script.write(value, exprs));
            }
            return;
        }
        self.introduce(Name::Expr(variable));
        self.define(variable, exprs, |script| {
            for &((_, value), link) in &chain {
                script.text.push_str("(let ((");
                script.write(link, exprs);
                script.text.push(' ');
                script.write(value, exprs);
                script.text.push_str("))\n");
            }
            script.write(variable, exprs);
            script.text.push_str(&")".repeat(chain.len()));
        });
    }

    fn declare_parts(&mut self, expr: Expr, exprs: &Exprs, defers: bool) {
        if self.is_deferred(expr) {
            if !defers {
                self.define_deferred(expr, exprs);
            }
            return;
        }
        let is_named = is_named(expr, exprs);
        if is_named && !self.introduce(Name::Expr(expr)) {
            return;
        }
        let operands = exprs.operands(expr);
        with_stack(|| {
            operands
                .iter()
                .for_each(|&operand| self.declare_parts(operand, exprs, defers && !is_named))
        });
        match *exprs.op(expr) {
            Op::Variable(number) => {
                return self.print(format_args!("(declare-fun x{number} () Int)\n"));
            }
            Op::Apply(function) if self.introduce(Name::Function(function, operands.len())) => {
                let sorts = vec!["Int"; operands.len()].join(" ");
                self.print(format_args!(
                    "(declare-fun f{function}_{} ({sorts}) Int)\n",
                    operands.len()
                ));
            }
            _ => {}
        }
        if is_named {
            self.define(expr, exprs, |script| script.write_top(expr, exprs));
        }
    }

    fn define(&mut self, expr: Expr, exprs: &Exprs, body: impl FnOnce(&mut Self)) {
        self.text.push_str("(define-fun ");
        self.write(expr, exprs);
        self.text.push_str(if exprs.op(expr).is_formula() { " () Bool " } else { " () Int " });
        body(self);
        self.text.push_str(")\n");
    }

    /// Writes an expression that was [declared](Self::declare).
    pub(crate) fn write(&mut self, expr: Expr, exprs: &Exprs) {
        if exprs.tree_size(expr) > LARGEST_INLINE {
            self.print(format_args!("t{}", expr.index()))
        } else {
            self.write_top(expr, exprs)
        }
    }

    fn write_top(&mut self, expr: Expr, exprs: &Exprs) {
        let (op, operands) = (exprs.op(expr), exprs.operands(expr));
        match op {
            Op::Truth(truth) => return self.print(format_args!("{truth}")),
            Op::Number(number) => return self.number(number),
            Op::Variable(number) => return self.print(format_args!("x{number}")),
            Op::Apply(function) if operands.is_empty() => {
                return self.print(format_args!("f{function}_0"));
            }
            Op::Apply(function) => self.print(format_args!("(f{function}_{}", operands.len())),
            Op::Not => self.text.push_str("(not"),
            Op::And => self.text.push_str("(and"),
            Op::Or => self.text.push_str("(or"),
            Op::Iff | Op::Equal => self.text.push_str("(="),
            Op::AtMost => self.text.push_str("(<="),
            Op::Add => self.text.push_str("(+"),
            Op::Scale(_) => self.text.push_str("(*"),
            Op::Quotient(_) => self.text.push_str("(div"),
            Op::Remainder(_) => self.text.push_str("(mod"),
            Op::If => self.text.push_str("(ite"),
        }
        for &operand in operands {
            self.text.push(' ');
            self.write(operand, exprs);
        }
        if let Op::Scale(constant) | Op::Quotient(constant) | Op::Remainder(constant) = op {
            self.text.push(' ');
            self.number(constant);
        }
        self.text.push(')');
    }

    fn number(&mut self, number: &Int) {
        if number.is_negative() {
            self.print(format_args!("(- {})", number.abs()))
        } else {
            self.print(format_args!("{number}"))
        }
    }

    fn print(&mut self, text: std::fmt::Arguments<'_>) {
        // Writing to a string cannot fail.
        let _ = self.text.write_fmt(text);
    }
}

fn is_named(expr: Expr, exprs: &Exprs) -> bool {
    matches!(exprs.op(expr), Op::Variable(_)) || exprs.tree_size(expr) > LARGEST_INLINE
}
