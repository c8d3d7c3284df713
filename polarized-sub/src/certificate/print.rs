//! A certificate as text: the source, with the types that inference chose in brackets.

use calculi_kernel::text::Layout;
use calculi_kernel::types::{Naming, Printer, Ty};
use calculi_kernel::{Budget, Meter, Metered, Symbol};

use super::{Binder, Call, Certificate, Node, NodeId, Step};
use crate::types::{Environment, Head};

type Written = Result<(), Budget>;

pub(crate) struct Writer<'w> {
    env: &'w Environment,
    types: Printer<'w, Head>,
    out: Layout,
    meter: &'w mut Meter,
    /// The size of `G`.
    scope: u32,
}

calculi_kernel::metered!(Writer<'_>);

impl<'w> Writer<'w> {
    pub(crate) fn new(out: Layout, env: &'w Environment, meter: &'w mut Meter) -> Self {
        Self {
            env,
            types: Printer::new(&env.types, &env.names, Naming::default()),
            out,
            meter,
            scope: 0,
        }
    }

    /// The term, as `def name : type = term` if it has a name.
    pub(crate) fn certificate(
        mut self,
        certificate: &Certificate,
        name: Option<Symbol>,
    ) -> Result<String, Budget> {
        if let Some(name) = name {
            self.out.write(["def ", self.env.names.text(name)])?;
            self.ty(" : ", certificate.ty, " =")?;
            self.out.shift(1);
            self.out.line();
        }
        self.term(certificate, "", certificate.root, "")?;
        Ok(self.out.finish())
    }

    /// `sub <: sup by ..`
    pub(crate) fn subtyping(mut self, sub: Ty, sup: Ty, steps: &[Step]) -> Result<String, Budget> {
        self.ty("", sub, " <: ")?;
        self.ty("", sup, "")?;
        self.steps(steps)?;
        Ok(self.out.finish())
    }

    fn ty(&mut self, before: &str, ty: Ty, after: &str) -> Written {
        let text = self.types.full(ty, self.out.room())?;
        self.out.write([before, &text, after])
    }

    fn type_list(&mut self, types: &[Ty], after: &str) -> Written {
        for (index, &ty) in types.iter().enumerate() {
            self.ty(if index == 0 { "[" } else { ", " }, ty, "")?;
        }
        if types.is_empty() { Ok(()) } else { self.out.write(["]", after]) }
    }

    /// The instantiations of a derivation, in order. The other rules follow from the types.
    fn steps(&mut self, steps: &[Step]) -> Written {
        let mut word = " by";
        for step in steps {
            match step {
                Step::Forall(types) | Step::Exists(types) if !types.is_empty() => {
                    let quantifier =
                        if matches!(step, Step::Forall(_)) { " forall " } else { " exists " };
                    self.out.write([std::mem::take(&mut word), quantifier])?;
                    self.witnesses(types)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The variables that a derivation has opened have no binder in the text, and are `_1`, `_2`, ..
    fn witnesses(&mut self, types: &[Ty]) -> Written {
        let known = types.iter().filter(|&&ty| self.env.types.contains(ty));
        let opened =
            self.scope..known.map(|&ty| self.env.types.summary(ty).free).max().unwrap_or(0);
        self.meter.spend(opened.len())?;
        for (number, position) in (1..).zip(opened.clone()) {
            self.types.naming.release(position);
            self.types.naming.prefer(position, &format!("_{number}"));
        }
        self.type_list(types, "")?;
        opened.for_each(|position| self.types.naming.release(position));
        Ok(())
    }

    fn bind_types(&mut self, names: &[Symbol]) -> Written {
        for (index, &name) in names.iter().enumerate() {
            self.types.naming.release(self.scope);
            let name = self.types.naming.prefer(self.scope, self.env.names.text(name));
            self.out.write([if index == 0 { "" } else { " " }, name])?;
            self.scope += 1;
        }
        Ok(())
    }

    fn term(
        &mut self,
        certificate: &Certificate,
        before: &str,
        mut id: NodeId,
        after: &str,
    ) -> Written {
        self.out.write([before])?;
        let outside = self.scope;
        let chain = matches!(certificate.node(id), Some(Node::Let(..)));
        self.out.shift(isize::from(chain));
        while let Some(Node::Let(binder, body)) = certificate.node(id) {
            self.out.line();
            self.deeper(|writer| writer.binder(certificate, binder))?;
            id = *body;
        }
        if chain {
            self.out.line();
        }
        if let Some(node) = certificate.node(id) {
            self.deeper(|writer| writer.form(certificate, node))?;
        }
        self.out.shift(-isize::from(chain));
        (outside..self.scope).for_each(|position| self.types.naming.release(position));
        self.scope = outside;
        self.out.write([after])
    }

    fn form(&mut self, certificate: &Certificate, node: &Node) -> Written {
        let names = &self.env.names;
        match *node {
            Node::Local(name) | Node::Int(name) => self.out.write([names.text(name)]),
            Node::Global(id) => self.out.write([self.env.globals.text(id, names)]),
            Node::Unit => self.out.write(["unit"]),
            Node::Bool(truth) => self.out.write([if truth { "true" } else { "false" }]),
            Node::Thunk(body) => self.term(certificate, "{", body, "}"),
            Node::Pair(left, right) => {
                self.term(certificate, "(", left, ", ")?;
                self.term(certificate, "", right, ")")
            }
            Node::Upcast(inner, ty, ref steps) => {
                self.term(certificate, "(", inner, "")?;
                self.ty(" : ", ty, "")?;
                self.steps(steps)?;
                self.out.write([")"])
            }
            Node::Return(value) => self.term(certificate, "return ", value, ""),
            Node::Lambda(name, parameter, body) => {
                self.out.write([r"\(", names.text(name)])?;
                self.ty(" : ", parameter, "). ")?;
                self.term(certificate, "", body, "")
            }
            Node::TypeLambda(ref variables, body) => {
                self.out.write([r"/\"])?;
                self.bind_types(variables)?;
                self.term(certificate, ". ", body, "")
            }
            Node::Let(..) => Ok(()),
        }
    }

    fn binder(&mut self, certificate: &Certificate, binder: &Binder) -> Written {
        let names = &self.env.names;
        match *binder {
            Binder::Value(name, value) => {
                self.out.write(["let ", names.text(name)])?;
                self.term(certificate, " = ", value, ";")
            }
            Binder::Pair(left, right, pair) => {
                self.out.write(["let (", names.text(left), ", ", names.text(right)])?;
                self.term(certificate, ") = ", pair, ";")
            }
            Binder::Unpack(ref hidden, name, package) => {
                // The package stands after the names, but outside their scope.
                let outside = self.scope;
                self.out.write(["let exists ("])?;
                self.bind_types(hidden)?;
                self.out.write([", ", names.text(name)])?;
                let chosen: Vec<String> =
                    (outside..self.scope).map(|at| self.types.naming.free(at).to_owned()).collect();
                self.scope = outside;
                self.term(certificate, ") = ", package, ";")?;
                for name in chosen {
                    self.types.naming.release(self.scope);
                    self.types.naming.prefer(self.scope, &name);
                    self.scope += 1;
                }
                Ok(())
            }
            Binder::Call(ref call) => self.call(certificate, call),
        }
    }

    fn call(&mut self, certificate: &Certificate, call: &Call) -> Written {
        self.out.write(["let ", self.env.names.text(call.name)])?;
        self.ty(" : ", call.ty, "")?;
        self.term(certificate, " = ", call.callee, "")?;
        self.type_list(&call.types, "")?;
        self.out.write(["("])?;
        for (index, argument) in call.arguments.iter().enumerate() {
            self.out.write_if(index > 0, ", ")?;
            self.type_list(&argument.types, " ")?;
            self.term(certificate, "", argument.value, "")?;
            self.steps(&argument.steps)?;
        }
        self.out.write([")"])?;
        self.steps(&call.result)?;
        self.out.write([";"])
    }
}
