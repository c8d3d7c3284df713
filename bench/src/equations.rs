//! The one workload that has no text: equations, through the API.

use hm_objects::{Checker, Type};

/// `n` equations over `n` variables, in random order, that make all the variables `Int`.
#[derive(Debug)]
pub struct WideEquations {
    checker: Checker,
    equations: Vec<(Type, Type)>,
}

impl WideEquations {
    /// The equations `v0 ~ Int` and `v(i) ~ v(i - 1)`, shuffled with a fixed seed.
    pub fn new(n: usize) -> Self {
        let mut order: Vec<usize> = (0..n).collect();
        fastrand::Rng::with_seed(7).shuffle(&mut order);
        let mut checker = Checker::new();
        let b = checker.build();
        let variable = |i: usize| b.type_var(&format!("v{i}"));
        let equation =
            |i: usize| (variable(i), i.checked_sub(1).map_or_else(|| b.con("Int", &[]), variable));
        let equations = order.into_iter().map(equation).collect();
        Self { checker, equations }
    }

    /// Chooses the engine that solves them.
    pub fn on(mut self, engine: hm_objects::Engine) -> Self {
        self.checker.set_engine(engine);
        self
    }

    /// Solves them, and says whether the solution is the right one.
    pub fn solve(&mut self) -> Result<bool, hm_objects::Error> {
        self.checker.unify(&self.equations).map(|unifier| {
            let first = unifier.solutions[0].1;
            self.checker.display(first) == "Int"
                && unifier.solutions.len() == self.equations.len()
                && unifier.solutions.iter().all(|&(_, ty)| ty == first)
        })
    }
}
