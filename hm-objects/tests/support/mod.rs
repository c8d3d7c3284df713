//! Random programs of the whole language. They are well scoped, and about a third are well typed.

use fastrand::Rng;

pub const PRELUDE: &str = r"
    data List a = Nil | Cons a (List a)
    data Box a b = Box (a -> b) | Empty
    def id = \x. x
    def const = \x y. x
";

pub struct Generator {
    rng: Rng,
    names: Vec<String>,
    type_variables: Vec<&'static str>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), names: Vec::new(), type_variables: Vec::new() }
    }

    fn pick<'t>(&mut self, choices: &[&'t str]) -> &'t str {
        choices[self.rng.usize(..choices.len())]
    }

    fn name(&mut self) -> String {
        self.pick(&["x", "y", "z", "f", "g", "h"]).to_owned()
    }

    fn two_names(&mut self) -> [String; 2] {
        let first = self.name();
        [format!("{first}'"), first]
    }

    fn under(&mut self, names: &[String], depth: u32) -> String {
        let outside = self.names.len();
        self.names.extend_from_slice(names);
        let body = self.term(depth);
        self.names.truncate(outside);
        body
    }

    pub fn monotype(&mut self, depth: u32) -> String {
        match self.rng.u32(..if depth == 0 { 4 } else { 8 }) {
            0..=2 if !self.type_variables.is_empty() => {
                self.type_variables[self.rng.usize(..self.type_variables.len())].to_owned()
            }
            0..=3 => self.pick(&["Int", "Bool", "Unit"]).to_owned(),
            4 | 5 => format!("({} -> {})", self.monotype(depth - 1), self.monotype(depth - 1)),
            6 => format!("({} * {})", self.monotype(depth - 1), self.monotype(depth - 1)),
            _ => format!("(List {})", self.monotype(depth - 1)),
        }
    }

    pub fn scheme(&mut self, depth: u32) -> String {
        self.type_variables.extend(["a", "b"]);
        let scheme = format!("forall a b. {}", self.monotype(depth));
        self.type_variables.truncate(self.type_variables.len() - 2);
        scheme
    }

    /// `name = \x. ..`, with a signature or without.
    fn function(&mut self, name: &str, in_scope: &[String], depth: u32) -> String {
        let (parameter, signed) = (self.name(), self.rng.u32(..4) == 0);
        let signature = match signed {
            true => self.pick(&[
                " : forall a. a -> a",
                " : forall b a. a -> Unit",
                " : forall a. a -> List a",
            ]),
            false => "",
        };
        self.type_variables.extend(signed.then_some("a"));
        let body = self.under(&[in_scope, std::slice::from_ref(&parameter)].concat(), depth);
        self.type_variables.truncate(self.type_variables.len() - usize::from(signed));
        format!(r"{name}{signature} = \{parameter}. {body}")
    }

    pub fn term(&mut self, depth: u32) -> String {
        if depth == 0 || self.rng.u32(..6) == 0 {
            return match self.rng.u32(..4) {
                1.. if !self.names.is_empty() => {
                    self.names[self.rng.usize(..self.names.len())].clone()
                }
                _ => self
                    .pick(&["unit", "true", "7", "Nil", "Cons", "Box", "Empty", "id", "const"])
                    .to_owned(),
            };
        }
        let (d, x, pair) = (depth - 1, [self.name()], self.two_names());
        let (name, [left, right]) = (&x[0], &pair);
        let term = match self.rng.u32(..20) {
            0..=4 => format!(r"\{name}. {}", self.under(&x, d)),
            5..=7 => format!("{} {}", self.term(d), self.term(d)),
            8 | 9 => format!("let {name} = {} in {}", self.term(d), self.under(&x, d)),
            10 => format!("let {} in {}", self.function(name, &[], d), self.under(&x, d)),
            11 => format!("let rec {} in {}", self.function(name, &x, d), self.under(&x, d)),
            12 => {
                let (first, second) =
                    (self.function(left, &pair, d), self.function(right, &pair, d));
                format!("let rec {first} and {second} in {}", self.under(&pair, d))
            }
            13 => {
                format!("let ({left}, {right}) = {} in {}", self.term(d / 2), self.under(&pair, d))
            }
            14 | 15 => format!("{}, {}", self.term(d), self.term(d)),
            16 => format!("if {} < 3 then {} else {}", self.term(0), self.term(d), self.term(d)),
            17 => {
                let (list, empty) = (self.term(d / 2), self.term(d));
                format!(
                    "case {list} of Nil -> {empty} | Cons {left} {right} -> {} end",
                    self.under(&pair, d)
                )
            }
            18 => format!(r"\({name} : {}). {}", self.monotype(2), self.under(&x, d)),
            _ => format!("{} : {}", self.term(d / 2), self.monotype(1)),
        };
        format!("({term})")
    }
}
