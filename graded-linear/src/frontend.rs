//! Checks items that were parsed from text, and prints their results.

use calculi_kernel::driver::{Frontend, Job};
use calculi_kernel::eval::NoHost;
use calculi_kernel::types::{Naming, Printer, Ty};
use calculi_kernel::{Budget, Symbol};

use crate::error::Judged;
use crate::judge::Mode;
use crate::judgments::{Session, Subject};
use crate::parse::{self, Introduced};
use crate::syntax::{Item, Syntax, Type};

impl Frontend for Session {
    calculi_kernel::frontend_basics!();

    fn salvage(&mut self, syntax: &Syntax, introduced: Introduced) {
        match introduced {
            Introduced::Type(name) => self.env.constructors.mark_failed(name),
            Introduced::Value(name, signature) => self.keep_signature(syntax, name, signature),
            _ => {}
        }
    }

    fn item(&mut self, syntax: &Syntax, item: Item, job: &mut Job<'_>) -> Judged<()> {
        match item {
            Item::Type(name, parameters, kind, at) => {
                self.declare_type(name, &parameters, kind, at)?
            }
            Item::Val(name, ty) => drop(self.assume(syntax, name.symbol, ty)?),
            Item::Def(name, signature, term) => {
                let ty = self.define(syntax, name.symbol, signature, term, job)?;
                job.result(|| {
                    let written =
                        signature.map(|ty| syntax.types.binder_names(ty)).unwrap_or_default();
                    Ok([self.env.names.text(name.symbol), " : ", &self.print(ty, &written)?]
                        .concat())
                })?;
            }
            Item::Infer(term) | Item::Shape(term) => {
                let mode =
                    if matches!(item, Item::Infer(_)) { Mode::Counting } else { Mode::NotCounting };
                let ty = self.infer(syntax, Subject { mode, ..Subject::bare(term) }, job)?.ty;
                job.result(|| self.print(ty, &[]))?;
            }
            Item::Eval(term) => {
                let value = self.evaluate(syntax, term, &mut NoHost, job)?;
                job.result(|| value.to_source(self.meter.limits().print))?;
            }
            Item::Kind(ty) => {
                let kind = self.kind(syntax, ty, job)?;
                job.result(|| Ok(format!("Type[{kind}]")))?;
            }
            Item::Sub([sub, sup]) => self
                .copies(syntax, Mode::Counting, None, (sub, Some(sup)), job)
                .map(|_| job.ok())?,
            Item::Copies(wanted, sub, sup) => {
                let count = self.copies(syntax, Mode::Counting, Some(wanted), (sub, sup), job)?;
                job.result(|| Ok(count.to_string()))?;
            }
        }
        Ok(())
    }
}

impl Session {
    fn print(&self, ty: Ty, written: &[Symbol]) -> Result<String, Budget> {
        Printer::new(&self.env.types, &self.env.names, Naming::default()).as_written(
            ty,
            written,
            self.meter.limits().print,
        )
    }
}
