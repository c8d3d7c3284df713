//! An accepted program fails no `assert`, never divides by zero and takes no missing branch.

use fastrand::Rng;
use liquid_refine::{Checker, Code, Options, SolverKind};

const DECLARATIONS: &str = r"
    data List<p : a -> a -> Bool> a = Nil | Cons (x : a) (List<p> a<p x>)
    data Sink a = Sink (a -> Int)
    measure len : forall a. List a -> {v : Int | 0 <= v} = | Nil -> 0 | Cons x xs -> 1 + len xs
    def max = \x y. if x < y then y else x
    def twice = \f x. f (f x)
    def head : forall a. {v : List a | 0 < len v} -> a = \xs. case xs of | Cons x _ -> x end
    def rec length : forall a. xs : List a -> {v : Int | v == len xs} = \xs. case xs of | Nil -> 0 | Cons _ r -> 1 + length r end
    def feed = \s x. case s of | Sink f -> f x end
";

struct Generator {
    rng: Rng,
    /// The integer variables in scope are `x0` up to this one.
    scope: usize,
}

impl Generator {
    fn under(&mut self, part: impl FnOnce(&mut Self, &str) -> String) -> String {
        self.scope += 1;
        let text = part(self, &format!("x{}", self.scope));
        self.scope -= 1;
        text
    }

    fn atom(&mut self) -> String {
        if self.rng.u8(..3) == 0 {
            format!("({})", self.rng.i8(-1..4))
        } else {
            format!("x{}", self.rng.usize(..=self.scope))
        }
    }

    fn comparison(&mut self) -> &'static str {
        ["<", "<=", "==", "!=", ">", ">="][self.rng.usize(..6)]
    }

    fn condition(&mut self, depth: u32) -> String {
        match self.rng.u8(..6) {
            0 if depth > 0 => {
                format!("({} && {})", self.condition(depth - 1), self.condition(depth - 1))
            }
            1 if depth > 0 => {
                format!("(not {} || {})", self.condition(depth - 1), self.condition(depth - 1))
            }
            _ => format!(
                "({} {} {})",
                self.int(depth.saturating_sub(1)),
                self.comparison(),
                self.atom()
            ),
        }
    }

    fn list(&mut self, depth: u32) -> String {
        match self.rng.u8(..4) {
            0 => "Nil".to_owned(),
            1 if depth > 0 => format!(
                "(if {} then {} else {})",
                self.condition(0),
                self.list(depth - 1),
                self.list(depth - 1)
            ),
            _ if depth > 0 => format!("(Cons {} {})", self.int(depth - 1), self.list(depth - 1)),
            _ => format!("(Cons {} Nil)", self.atom()),
        }
    }

    fn int(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.atom() };
        let function =
            |this: &mut Self| this.under(|this, x| format!(r"(\{x}. {})", this.int(depth)));
        match self.rng.u8(..15) {
            0 => format!("({} + {})", self.int(depth), self.int(depth)),
            1 => format!("({} / {})", self.int(depth), self.int(depth)),
            2 => format!("({} % 3 - {})", self.int(depth), self.atom()),
            3 | 4 => format!(
                "(if {} then {} else {})",
                self.condition(depth),
                self.int(depth),
                self.int(depth)
            ),
            5 => format!("(let _ = assert {} in {})", self.condition(depth), self.int(depth)),
            6 => {
                let value = self.int(depth);
                self.under(|this, x| format!("(let {x} = {value} in {})", this.int(depth)))
            }
            7 => format!("(max {} {})", self.int(depth), self.int(depth)),
            8 => format!("(twice {} {})", function(self), self.int(depth)),
            9 => format!("({} {})", ["head", "length"][self.rng.usize(..2)], self.list(depth)),
            10 => {
                let list = self.list(depth);
                self.under(|this, x| {
                    format!("(case {list} of | Cons {x} _ -> {} end)", this.int(depth))
                })
            }
            11 => format!("(feed (Sink {}) {})", function(self), self.int(depth)),
            12 => format!("(let f = {} in f {} + f {})", function(self), self.atom(), self.atom()),
            13 => {
                let start = self.atom();
                self.under(|this, x| format!(r"(let rec go = \{x}. if {x} <= 0 then {} else {} + go ({x} - 1) in go ({start} % 4))", this.int(depth), this.int(depth)))
            }
            _ => format!("(100 / ({} : {{v : Int | v {} 0}}))", self.int(depth), self.comparison()),
        }
    }
}

#[test]
fn accepted_programs_do_not_go_wrong() {
    let (mut accepted, mut rejected) = (0, 0);
    for seed in 0..1_500 {
        let mut checker = Checker::with_options(Options::verified());
        checker.choose_solver(SolverKind::Builtin);
        checker.set_verifier(liquid_refine::smt::Embedded::default());
        let body = Generator { rng: Rng::with_seed(seed), scope: 0 }.int(3);
        let report = checker.check(&format!(r"{DECLARATIONS} def main : Int -> Int = \x0. {body}"));
        if let Some(error) = report.diagnostics.first() {
            assert!(
                matches!(error.code, Code::Refinement | Code::NonExhaustive),
                "seed {seed}: {body}: {error}"
            );
            rejected += 1;
            continue;
        }
        accepted +=
            usize::from(["assert", " / ", "head", "case"].iter().any(|risk| body.contains(risk)));
        let runs: String =
            (-3..=4).map(|input| format!("#eval (main ({input}) : Int)\n")).collect();
        assert_eq!(checker.check(&runs).diagnostics, [], "seed {seed}: {body}");
    }
    assert!(
        accepted > 100 && rejected > 100,
        "{accepted} risky programs accepted, {rejected} rejected"
    );
}
