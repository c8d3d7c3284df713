//! Checks items that were parsed from text, and prints their results.

use calculi_kernel::driver::{Frontend, Job};
use calculi_kernel::eval::NoHost;
use calculi_kernel::text::Layout;
use calculi_kernel::types::{Naming, Printer, Ty};
use calculi_kernel::{Budget, Phase};

use crate::antiunify::Generalisation;
use crate::error::Judged;
use crate::judgments::{Session, Subject, Wanted};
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
        let ty = match item {
            Item::Type(name, parameters, polarity) => {
                return self.env.constructors.declare(name, &parameters, polarity, &self.env.names);
            }
            Item::Val(name, ty) => return self.assume(syntax, name.symbol, ty).map(drop),
            Item::Def(name, signature, value) => {
                let ty = self.define(syntax, name.symbol, signature, value, job)?;
                return Ok(job.result(|| {
                    Ok([self.env.names.text(name.symbol), " : ", &self.print(ty)?].concat())
                })?);
            }
            Item::Eval(term) => {
                let elaboration = self.elaborate(syntax, term, Wanted::Certificate, job)?;
                job.enter(Phase::Evaluate);
                let value = self.evaluate(elaboration.certificate(), &mut NoHost)?;
                return Ok(job.result(|| value.to_source(self.meter.limits().print))?);
            }
            Item::Sub(types) => return self.subtype(syntax, types, job).map(|()| job.ok()),
            Item::Equiv(types) => {
                return self.judge(syntax, job).equivalent(types).map(|()| job.ok());
            }
            Item::Antiunify(types) => {
                let general = self.antiunify(syntax, types, job)?;
                return Ok(job.result(|| self.print_generalisation(&general))?);
            }
            Item::Infer(term) => {
                self.infer(syntax, Subject { term, definition: None, wanted: Wanted::Type }, job)?.0
            }
            Item::Nf(ty) => self.judge(syntax, job).normal_form(ty)?,
            Item::Lub(types) => self.lub(syntax, types, job)?,
            Item::Upgrade(ty, hidden) => self.upgrade(syntax, ty, &hidden, job)?,
        };
        Ok(job.result(|| self.print(ty))?)
    }
}

impl Session {
    fn print(&self, ty: Ty) -> Result<String, Budget> {
        Printer::new(&self.env.types, &self.env.names, Naming::default())
            .full(ty, self.meter.limits().print)
    }

    /// `pattern; ?1 = left | right; ..`
    fn print_generalisation(&self, general: &Generalisation) -> Result<String, Budget> {
        let mut out = Layout::one_line(self.meter.limits().print);
        let mut printer = Printer::new(&self.env.types, &self.env.names, Naming::with_holes());
        out.write([&printer.full(general.pattern, out.room())?])?;
        for (number, &(left, right)) in (1..).zip(&general.holes) {
            let (left, right) = (printer.full(left, out.room())?, printer.full(right, out.room())?);
            out.write([&format!("; ?{number} = "), &left, " | ", &right])?;
        }
        Ok(out.finish())
    }
}
