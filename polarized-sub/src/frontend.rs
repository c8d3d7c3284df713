//! Checks items that were parsed from text, and prints their results.

use calculi_kernel::driver::{Frontend, Job};
use calculi_kernel::eval::NoHost;
use calculi_kernel::text::{Cursor, Dialect, Layout, Parsed};
use calculi_kernel::types::{Naming, Printer, Ty};
use calculi_kernel::{Budget, Input, Phase, Symbol};

use crate::antiunify::Generalisation;
use crate::error::{Error, Judged, TypeError};
use crate::judgments::{Session, Subject, Wanted};
use crate::parse::{self, Introduced, Parser};
use crate::syntax::{Item, Syntax};

calculi_kernel::reader_state!(Session, Syntax, Vec<Introduced>);

impl Frontend for Reader<'_> {
    type Item = Item;
    type Problem = TypeError;
    const DIALECT: Dialect = parse::DIALECT;

    fn parse(&mut self, cursor: &mut Cursor<'_>) -> Parsed<Item> {
        self.syntax.clear();
        self.introduced.clear();
        let (names, syntax) = (&mut self.session.env.names, &mut self.syntax);
        Parser::new(cursor, names, syntax, &mut self.introduced).item()
    }

    fn salvage(&mut self) {
        match self.introduced[..] {
            [Introduced::Type(name)] => self.session.env.constructors.mark_failed(name),
            [Introduced::Value(name, signature)] => {
                self.session.keep_signature(&self.syntax, name, signature)
            }
            _ => {}
        }
    }

    fn defines(&self, item: &Item) -> Vec<Symbol> {
        if let Item::Def(name, ..) = item { vec![name.symbol] } else { Vec::new() }
    }

    fn text(&self, name: Symbol) -> &str {
        self.session.env.names.text(name)
    }

    fn check(&mut self, item: Item, job: &mut Job<'_>) -> Result<(), Error> {
        let declares = matches!(item, Item::Type(..) | Item::Val(..) | Item::Def(..));
        let (checkpoint, span) = (self.session.env.types.checkpoint(), job.span);
        let judgment = |session: &mut Session| session.item(&self.syntax, item, job);
        let checked = self.session.run(self.limits, Input::Parsed(span), span, judgment);
        if !declares {
            self.session.env.types.roll_back(checkpoint);
        }
        checked
    }
}

impl Session {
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
