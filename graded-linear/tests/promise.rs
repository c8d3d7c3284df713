//! An accepted program never duplicates or drops a resource.
//!
//! The programs have the right shapes, and are careless about counts now and then. So the checker
//! accepts many, rejects many, and a rule that accepts too much lets a bad one through.

use fastrand::Rng;
use graded_linear::core::{Cast, Term};
use graded_linear::{Checker, Code, Options, Quantity};

const PRELUDE: &str = r"
    type File  type Aff : Type[?]  type Rel : Type[+]
    val newFile : Unit -> File  val endFile : File -> Unit
    val newAff : Unit -> Aff    val endAff : Aff -> Unit
    val newRel : Unit -> Rel    val endRel : Rel -> Unit
    val coin : Unit -> Bool     val shared : Unit -> !File
    def id = \x. x
    def apply : forall a b. (a -> b) -> a -> b = \f x. f x
    def dup : forall (a : Type[+]). a -> a * a = \x. (x, x)
    def ghost : forall a b. a -> ![0] b -> a = \x y. x
    def explicit : forall @a. a -> a = /\a. \x. x
    def both : forall b c. ![+] (forall a. a -> a) -> b -> c -> b * c = \f x y. (f x, f y)
";

#[derive(Clone, PartialEq)]
enum Type {
    Unit,
    Resource(&'static str),
    Pair(Box<Type>, Box<Type>),
    Sum(Box<Type>, Box<Type>),
    Function(Box<Type>, Box<Type>),
    Boxed(Quantity, Box<Type>),
}

impl std::fmt::Display for Type {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Unit => write!(out, "Unit"),
            Self::Resource(name) => write!(out, "{name}"),
            Self::Pair(a, b) => write!(out, "({a} * {b})"),
            Self::Sum(a, b) => write!(out, "({a} + {b})"),
            Self::Function(a, b) => write!(out, "({a} -> {b})"),
            Self::Boxed(grade, a) => write!(out, "(![{grade}] {a})"),
        }
    }
}

struct Generator {
    rng: Rng,
    /// The variables that nothing has used yet.
    unused: Vec<(String, Type)>,
    names: usize,
}

impl Generator {
    fn careless(&mut self) -> bool {
        self.rng.u32(..14) == 0
    }

    fn grade(&mut self) -> Quantity {
        Quantity::ALL[self.rng.usize(..5)]
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("x{}", self.names)
    }

    fn ty(&mut self, depth: u32) -> Type {
        let part = |generator: &mut Self| Box::new(generator.ty(depth - 1));
        match self.rng.u32(..if depth == 0 { 5 } else { 10 }) {
            0 => Type::Unit,
            choice @ 1..=4 => Type::Resource(["File", "File", "Aff", "Rel"][choice as usize - 1]),
            5 => Type::Pair(part(self), part(self)),
            6 => Type::Sum(part(self), part(self)),
            7 => Type::Function(part(self), part(self)),
            _ => Type::Boxed(self.grade(), part(self)),
        }
    }

    /// A term of type `Unit` that uses up `term`.
    fn consume(&mut self, term: &str, ty: &Type) -> String {
        let (x, y) = (self.name(), self.name());
        match ty {
            Type::Unit => term.to_owned(),
            Type::Resource(name) => format!("(end{name} {term})"),
            Type::Pair(a, b) => format!(
                "(let ({x}, {y}) = {term} in let unit = {} in {})",
                self.spend(&x, a),
                self.spend(&y, b)
            ),
            Type::Sum(a, b) => format!(
                "(case {term} of inl {x} -> {} | inr {y} -> {} end)",
                self.spend(&x, a),
                self.spend(&y, b)
            ),
            Type::Function(a, b) => {
                let call = format!("({term} {})", self.term(a, 1));
                self.consume(&call, b)
            }
            Type::Boxed(..) => format!("(let {x} = {term} in {})", self.spend(&x, ty)),
        }
    }

    /// Uses a variable as often as its type allows, or carelessly some other number of times.
    fn spend(&mut self, name: &str, ty: &Type) -> String {
        let (grade, contents) = if let Type::Boxed(grade, contents) = ty {
            (*grade, &**contents)
        } else {
            (Quantity::One, ty)
        };
        let count = (0..)
            .map(|_| (self.rng.usize(..3), self.careless()))
            .find(|&(count, careless)| careless || grade.allows(count));
        let uses: String = (0..count.unwrap().0)
            .map(|_| format!("let unit = {} in ", self.consume(name, contents)))
            .collect();
        format!("({uses}unit)")
    }

    /// A term of type `goal`, with a new variable that it uses up.
    fn with(&mut self, name: &str, ty: &Type, goal: &Type, depth: u32) -> String {
        self.unused.push((name.to_owned(), ty.clone()));
        let body = self.term(goal, depth);
        let left_over = self
            .unused
            .iter()
            .position(|(other, _)| other == name)
            .map(|at| self.unused.remove(at));
        if left_over.is_some() != self.careless() {
            format!("let unit = {} in {body}", self.spend(name, ty))
        } else {
            body
        }
    }

    /// Two branches, which see no outer variable unless they are careless.
    fn branches(&mut self, mut branch: impl FnMut(&mut Self, usize) -> String) -> [String; 2] {
        let hidden = if self.careless() { Vec::new() } else { std::mem::take(&mut self.unused) };
        let branches = [0, 1].map(|index| branch(self, index));
        self.unused.extend(hidden);
        branches
    }

    fn term(&mut self, goal: &Type, depth: u32) -> String {
        let fits =
            |ty: &Type| ty == goal || matches!(ty, Type::Boxed(_, contents) if **contents == *goal);
        if let Some(at) = self.unused.iter().position(|(_, ty)| fits(ty)) {
            return self.unused.remove(at).0;
        }
        if depth == 0 || self.rng.u32(..3) == 0 {
            return self.introduction(goal, depth.saturating_sub(1));
        }
        let (d, x, y, other) = (depth - 1, self.name(), self.name(), self.ty(1));
        let operand = format!("({} : {other})", self.term(&other, d));
        let term = match self.rng.u32(..12) {
            0 => format!("let {x} = {operand} in {}", self.with(&x, &other, goal, d)),
            1 => format!(r"(\{x}. {}) {operand}", self.with(&x, &other, goal, d)),
            2 => {
                let parameter =
                    if self.rng.bool() { other } else { Type::Boxed(self.grade(), other.into()) };
                format!(
                    r"apply (\({x} : {parameter}). ({} : {goal})) {operand}",
                    self.with(&x, &parameter, goal, d)
                )
            }
            3 => {
                let (copy, pair) = (
                    ["dup", "id dup"][self.rng.usize(..2)],
                    Type::Pair(other.clone().into(), other.into()),
                );
                format!(
                    "let unit = {} in {}",
                    self.consume(&format!("({copy} {operand})"), &pair),
                    self.term(goal, d)
                )
            }
            4 => format!("ghost ({} : {goal}) {operand}", self.term(goal, d)),
            5 => format!(
                "let ({x}, {y}) = both id {operand} ({} : {goal}) in let unit = {} in {y}",
                self.term(goal, d),
                self.spend(&x, &other)
            ),
            6 => {
                let [left, right] =
                    self.branches(|generator, _| generator.with(&x, &other, goal, d));
                format!(
                    "case (inl {operand} : {other} + {other}) of inl {x} -> {left} | inr {x} -> {right} end"
                )
            }
            7 => {
                let [yes, no] = self.branches(|generator, _| generator.with(&x, &other, goal, d));
                format!("let {x} = {operand} in if coin unit then {yes} else {no}")
            }
            8 => {
                let (grade, action) = (self.grade(), self.consume(&x, &other));
                format!(
                    r"let {x} = {operand} in let unit = ((\u. {action}) : ![{grade}] (Unit -> Unit)) unit in {}",
                    self.with_spent(&x, &other, grade, goal, d)
                )
            }
            9 => format!(
                r"let {y} = \z. z in let unit = {} in {y} ({} : {goal})",
                self.consume(&format!("({y} {operand})"), &other),
                self.term(goal, d)
            ),
            10 => {
                let (first, rest) =
                    (self.consume(&x, &other), self.with_spent(&x, &other, Quantity::One, goal, d));
                format!(
                    "let {x} = {operand} in let (u, {y}) = (({first}, pair unit unit) : Unit * ![0] Unit * ![0] Unit) in {rest}"
                )
            }
            _ => format!(
                "let unit = {} in explicit @{goal} {}",
                self.consume(&operand, &other),
                self.term(goal, d)
            ),
        };
        format!("({term})")
    }

    /// A term of type `goal`, after `name` was used `spent` times.
    fn with_spent(
        &mut self,
        name: &str,
        ty: &Type,
        spent: Quantity,
        goal: &Type,
        depth: u32,
    ) -> String {
        if spent == Quantity::Zero || self.careless() {
            self.with(name, ty, goal, depth)
        } else {
            self.term(goal, depth)
        }
    }

    fn introduction(&mut self, goal: &Type, depth: u32) -> String {
        match goal {
            Type::Unit => "unit".to_owned(),
            Type::Resource("File") if self.rng.u32(..4) == 0 => "(shared unit)".to_owned(),
            Type::Resource(name) => format!("(new{name} unit)"),
            Type::Pair(a, b) if self.rng.u32(..4) == 0 => {
                format!("(pair {} {})", self.term(a, depth), self.term(b, depth))
            }
            Type::Pair(a, b) => format!("({}, {})", self.term(a, depth), self.term(b, depth)),
            Type::Sum(a, _) if self.rng.bool() => format!("(inl {})", self.term(a, depth)),
            Type::Sum(_, b) => format!("(inr {})", self.term(b, depth)),
            Type::Function(a, b) => {
                let x = self.name();
                format!(r"(\{x}. {})", self.with(&x, a, b, depth))
            }
            Type::Boxed(_, contents) if **contents == Type::Resource("File") && self.rng.bool() => {
                "(shared unit)".to_owned()
            }
            Type::Boxed(_, contents) => self.term(contents, depth),
        }
    }
}

fn checker() -> Checker {
    let mut checker = Checker::new();
    assert!(checker.check(PRELUDE).is_ok());
    checker
}

/// Runs `property` on each accepted `main`, with its source.
fn for_accepted_programs(
    seeds: u64,
    mut property: impl FnMut(&mut Checker, &str, &str),
) -> Vec<String> {
    let (mut checker, mut accepted) = (checker(), Vec::new());
    for seed in 0..seeds {
        let mut generator = Generator { rng: Rng::with_seed(seed), unused: Vec::new(), names: 0 };
        let ty = Type::Function(generator.ty(2).into(), generator.ty(1).into());
        let term = format!("({} : {ty})", generator.introduction(&ty, 2));
        match checker.check(&format!("def main = {term}")).diagnostics.first() {
            None => {
                property(&mut checker, "main", &term);
                accepted.push(term);
            }
            Some(error) => {
                assert!(matches!(error.code, Code::Usage | Code::Mismatch), "{term}: {error}")
            }
        }
    }
    accepted
}

#[test]
fn accepted_programs_run_with_a_clean_ledger() {
    let accepted = for_accepted_programs(14_000, |checker, name, source| {
        for seed in 0..3 {
            let ledger =
                checker.audit(name, seed).unwrap_or_else(|error| panic!("{source}: {error}"));
            assert!(ledger.is_clean(), "{source}: {ledger:?}");
        }
    });
    let with = |text: &str| accepted.iter().filter(|source| source.contains(text)).count();
    let counts =
        [accepted.len(), with("!["), with("apply") + with("both") + with("explicit"), with("dup")];
    assert!(
        counts[0] > 3_000 && counts[1] > 1_000 && counts[2] > 500 && counts[3] > 50,
        "{counts:?}"
    );
}

#[test]
fn accepted_programs_pass_the_core_checker() {
    for_accepted_programs(14_000, |checker, _, source| {
        *checker.options_mut() = Options::verified();
        let term = checker.parse_term(source).unwrap();
        checker.elaborate(term).unwrap_or_else(|error| panic!("{source}: {error}"));
        *checker.options_mut() = Options::default();
    });
}

#[test]
fn polymorphic_definitions_keep_the_promise_at_abstract_types() {
    for name in ["id", "apply", "dup", "ghost", "explicit"] {
        let ledgers = (0..20).map(|seed| checker().audit(name, seed).unwrap());
        assert!(
            ledgers.into_iter().all(|ledger| ledger.is_clean() && !ledger.tokens.is_empty()),
            "{name}"
        );
    }
}

#[test]
fn damaged_core_terms_are_refused() {
    let mut refused = 0;
    for_accepted_programs(1_500, |checker, _, source| {
        let term = checker.parse_term(source).unwrap();
        let sound = checker.elaborate(term).unwrap().into_certificate();
        let mut live = vec![sound.root()];
        while let Some(id) = live.pop() {
            let mut certificate = sound.clone();
            match *sound.term(id).unwrap() {
                Term::Lambda(_, _, body) | Term::Let(_, _, body) | Term::LetUnit(_, body) => {
                    live.push(body);
                    continue;
                }
                Term::Apply(function, argument)
                    if matches!(sound.term(function), Some(Term::Global(_))) =>
                {
                    *certificate.term_mut(id).unwrap() = Term::Apply(function, function);
                    live.push(argument);
                }
                Term::Cast(cast, _) => {
                    *certificate.cast_mut(cast).unwrap() =
                        Cast::Weaken(Quantity::One, Quantity::Many, sound.ty())
                }
                _ => continue,
            }
            assert_eq!(
                checker.verify(&certificate).unwrap_err().code(),
                Code::Certificate,
                "{source}"
            );
            refused += 1;
        }
    });
    assert!(refused > 100, "{refused}");
}

#[test]
fn the_core_checker_counts_uses_and_boxes_only_values() {
    let mut checker = checker();
    let mut refusal = |source: &str, damage: &dyn Fn(Term) -> Option<Term>| {
        let term = checker.parse_term(source).unwrap();
        let mut certificate = checker.elaborate(term).unwrap().into_certificate();
        let (id, damaged) =
            certificate.ids().find_map(|id| Some((id, damage(*certificate.term(id)?)?))).unwrap();
        *certificate.term_mut(id).unwrap() = damaged;
        checker.verify(&certificate).unwrap_err().to_string()
    };
    let copy =
        |term| if let Term::Pair(left, _) = term { Some(Term::Pair(left, left)) } else { None };
    assert!(refusal(r"\(x : File) (y : File). (x, y)", &copy).contains("copied or dropped"));
    let boxed = |term| {
        if let Term::Pair(left, _) = term { Some(Term::Box(Quantity::Many, left)) } else { None }
    };
    assert!(refusal("(newFile unit, unit)", &boxed).contains("no value"));
}
