//! The simplex method for bounds on linear forms, after Dutertre and de Moura.
//!
//! Each form is a variable. The tableau gives the *basic* variables in terms of the others, which
//! always stand within their bounds, at integers.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use calculi_kernel::{Budget, Int, Meter};

use super::linear::{Form, Variable};
use super::rational::Rational;
use super::sat::Literal;

type Row = Vec<(Variable, Rational)>;
type RowId = usize;

/// Literals whose bounds, in these proportions, add up to a contradiction.
pub(super) type Conflict = Vec<(Literal, Rational)>;

#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub(super) limit: Int,
    pub(super) reason: Literal,
}

#[derive(Debug)]
pub(super) struct Column {
    pub(super) value: Rational,
    /// The lower and the upper one.
    pub(super) bounds: [Option<Bound>; 2],
    /// The form that it stands for, in variables that stand for none. It is empty for those.
    pub(super) form: Form,
    /// The row of which it is the basic variable.
    row: Option<RowId>,
    /// The rows that mention it.
    mentions: Vec<RowId>,
    is_suspect: bool,
}

/// After this many pivots in one check, Bland's rule takes over, which cannot cycle.
const PIVOTS_BEFORE_BLAND: usize = 64;

#[derive(Debug, Default)]
pub(super) struct Simplex {
    pub(super) columns: Vec<Column>,
    rows: Vec<(Variable, Row)>,
    free_rows: Vec<RowId>,
    /// Every basic variable that is out of bounds is among these.
    suspects: BinaryHeap<Reverse<Variable>>,
    /// The bounds that were replaced, each with the position on the trail of what replaced it.
    replaced: Vec<(usize, Variable, bool, Option<Bound>)>,
    entries: usize,
}

impl Simplex {
    #[inline]
    pub(super) fn column(&self, variable: Variable) -> &Column {
        &self.columns[variable as usize]
    }

    #[inline]
    fn column_mut(&mut self, variable: Variable) -> &mut Column {
        &mut self.columns[variable as usize]
    }

    #[inline]
    pub(super) fn value(&self, variable: Variable) -> &Rational {
        &self.column(variable).value
    }

    pub(super) fn add_variable(&mut self) -> Variable {
        let column = Column {
            value: Rational::ZERO,
            bounds: [None, None],
            form: Vec::new(),
            row: None,
            mentions: Vec::new(),
            is_suspect: false,
        };
        self.columns.push(column);
        self.columns.len() as Variable - 1
    }

    /// A variable that stands for `form`.
    pub(super) fn add_form(&mut self, form: Form, meter: &mut Meter) -> Result<Variable, Budget> {
        let basic = self.add_variable();
        let id = self.free_rows.pop().unwrap_or_else(|| {
            self.rows.push((basic, Vec::new()));
            self.rows.len() - 1
        });
        self.rows[id].0 = basic;
        for (variable, coefficient) in &form {
            let coefficient = Rational::from(coefficient.clone());
            match self.column(*variable).row {
                Some(row) => self.add_row_to(id, &coefficient, row, meter)?,
                None => self.add_to_row(id, &coefficient, &[(*variable, Rational::ONE)], meter)?,
            }
        }
        let value = super::linear::evaluate(&form, |variable| self.value(variable));
        let column = self.column_mut(basic);
        (column.value, column.form, column.row) = (value, form, Some(id));
        Ok(basic)
    }

    /// Drops the newest variable, which must have no bounds.
    pub(super) fn remove_last(&mut self, meter: &mut Meter) -> Result<(), Budget> {
        let last = self.columns.len() as Variable - 1;
        if let Some(&row) =
            self.column(last).mentions.iter().min_by_key(|&&row| self.rows[row].1.len())
        {
            let leaving = self.rows[row].0;
            self.pivot(row, last, meter)?;
            let target = self
                .violated(leaving)
                .map_or_else(|| self.value(leaving).floor(), |(_, bound)| bound.limit.clone());
            self.shift(leaving, target, meter)?;
        }
        if let Some(id) = self.column(last).row {
            for (variable, _) in std::mem::take(&mut self.rows[id].1) {
                self.forget_mention(variable, id);
            }
            self.free_rows.push(id);
        }
        self.columns.pop();
        Ok(())
    }

    /// Moves a variable that nothing constrains yet.
    pub(super) fn suggest(
        &mut self,
        variable: Variable,
        value: Int,
        meter: &mut Meter,
    ) -> Result<(), Budget> {
        let column = self.column(variable);
        let is_free = column.row.is_none()
            && column.bounds.iter().all(Option::is_none)
            && column.value.is_zero();
        if is_free { self.shift(variable, value, meter) } else { Ok(()) }
    }

    /// Adds `variable <= limit`, or `>=`. `position` is that of its reason on the trail.
    pub(super) fn assert(
        &mut self,
        variable: Variable,
        is_upper: bool,
        bound: Bound,
        position: usize,
        meter: &mut Meter,
    ) -> Result<Option<Conflict>, Budget> {
        let column = self.column_mut(variable);
        let tighter = if is_upper { Ordering::Less } else { Ordering::Greater };
        if column.bounds[usize::from(is_upper)]
            .as_ref()
            .is_some_and(|old| bound.limit.cmp(&old.limit) != tighter)
        {
            return Ok(None);
        }
        if let Some(opposite) = column.bounds[usize::from(!is_upper)]
            .as_ref()
            .filter(|opposite| bound.limit.cmp(&opposite.limit) == tighter)
        {
            return Ok(Some(vec![(bound.reason, Rational::ONE), (opposite.reason, Rational::ONE)]));
        }
        let outside =
            (column.value.cmp_int(&bound.limit) == tighter.reverse()).then(|| bound.limit.clone());
        let (old, is_basic) =
            (column.bounds[usize::from(is_upper)].replace(bound), column.row.is_some());
        self.replaced.push((position, variable, is_upper, old));
        match outside {
            Some(_) if is_basic => self.suspect(variable),
            Some(limit) => self.shift(variable, limit, meter)?,
            None => {}
        }
        Ok(None)
    }

    /// Takes back the bounds whose reasons stood at `position` or later.
    pub(super) fn retract(&mut self, position: usize) {
        while let Some((_, variable, is_upper, old)) =
            self.replaced.pop_if(|replaced| replaced.0 >= position)
        {
            self.column_mut(variable).bounds[usize::from(is_upper)] = old;
        }
    }

    /// Brings every variable within its bounds, or shows that this cannot be done.
    pub(super) fn check(&mut self, meter: &mut Meter) -> Result<Option<Conflict>, Budget> {
        let mut pivots = 0;
        while let Some(Reverse(basic)) = self.suspects.pop() {
            let Some(column) = self.columns.get_mut(basic as usize) else { continue };
            column.is_suspect = false;
            let (Some(id), Some((too_high, bound))) =
                (self.column(basic).row, self.violated(basic))
            else {
                continue;
            };
            // To lower the basic variable, lower one with a positive coefficient or raise one with a negative.
            let blocker = |(variable, coefficient): &(Variable, Rational)| {
                let column = self.column(*variable);
                let bound =
                    column.bounds[usize::from(too_high == coefficient.is_negative())].as_ref();
                bound.filter(|bound| column.value.cmp_int(&bound.limit).is_eq())
            };
            let row = &self.rows[id].1;
            meter.spend(row.len())?;
            let mut movable =
                row.iter().filter(|entry| blocker(entry).is_none()).map(|entry| entry.0);
            let entering = match pivots < PIVOTS_BEFORE_BLAND {
                true => movable.min_by_key(|&variable| {
                    (self.column(variable).mentions.len(), Reverse(variable))
                }),
                false => movable.next(),
            };
            let Some(entering) = entering else {
                let weight = |coefficient: &Rational| {
                    if coefficient.is_negative() { -coefficient } else { coefficient.clone() }
                };
                let blockers =
                    row.iter().filter_map(|entry| Some((blocker(entry)?.reason, weight(&entry.1))));
                let conflict = blockers.chain([(bound.reason, Rational::ONE)]).collect();
                self.suspect(basic);
                return Ok(Some(conflict));
            };
            let target = bound.limit.clone();
            self.pivot(id, entering, meter)?;
            self.shift(basic, target, meter)?;
            pivots += 1;
        }
        Ok(None)
    }

    /// Whether a variable is above its upper bound or below its lower one, and that bound.
    #[inline]
    fn violated(&self, variable: Variable) -> Option<(bool, &Bound)> {
        let Column { value, bounds: [lower, upper], .. } = self.column(variable);
        let below = lower
            .as_ref()
            .filter(|bound| value.cmp_int(&bound.limit).is_lt())
            .map(|bound| (false, bound));
        below.or_else(|| {
            upper
                .as_ref()
                .filter(|bound| value.cmp_int(&bound.limit).is_gt())
                .map(|bound| (true, bound))
        })
    }

    #[inline]
    fn suspect(&mut self, variable: Variable) {
        if !std::mem::replace(&mut self.column_mut(variable).is_suspect, true) {
            self.suspects.push(Reverse(variable));
        }
    }

    /// Sets a variable that is not basic, and moves the basic ones with it.
    fn shift(&mut self, variable: Variable, target: Int, meter: &mut Meter) -> Result<(), Budget> {
        let target = Rational::from(target);
        let step = &target - self.value(variable);
        self.column_mut(variable).value = target;
        for index in (0..self.column(variable).mentions.len()).filter(|_| !step.is_zero()) {
            let (basic, row) = &self.rows[self.column(variable).mentions[index]];
            let (basic, change) = (*basic, &row[position(row, variable)].1 * &step);
            meter.spend(change.cost())?;
            self.column_mut(basic).value = self.value(basic) + &change;
            if self.violated(basic).is_some() {
                self.suspect(basic);
            }
        }
        Ok(())
    }

    /// Makes `entering` the basic variable of a row that mentions it.
    fn pivot(&mut self, id: RowId, entering: Variable, meter: &mut Meter) -> Result<(), Budget> {
        let (leaving, mut row) = std::mem::replace(&mut self.rows[id], (entering, Vec::new()));
        let (_, coefficient) = row.remove(position(&row, entering));
        let inverse = &Rational::ONE / &coefficient;
        let factor = -&inverse;
        row.iter_mut().for_each(|entry| entry.1 = &entry.1 * &factor);
        row.insert(position(&row, leaving), (leaving, inverse));
        self.rows[id].1 = row;
        self.column_mut(leaving).row = None;
        self.column_mut(leaving).mentions.push(id);
        self.column_mut(entering).row = Some(id);
        for other in std::mem::take(&mut self.column_mut(entering).mentions)
            .into_iter()
            .filter(|&other| other != id)
        {
            let row = &mut self.rows[other].1;
            let (_, coefficient) = row.remove(position(row, entering));
            self.entries -= 1;
            self.add_row_to(other, &coefficient, id, meter)?;
        }
        Ok(())
    }

    fn add_row_to(
        &mut self,
        target: RowId,
        factor: &Rational,
        source: RowId,
        meter: &mut Meter,
    ) -> Result<(), Budget> {
        let addend = std::mem::take(&mut self.rows[source].1);
        let added = self.add_to_row(target, factor, &addend, meter);
        self.rows[source].1 = addend;
        added
    }

    /// `row += factor * addend`
    fn add_to_row(
        &mut self,
        id: RowId,
        factor: &Rational,
        addend: &[(Variable, Rational)],
        meter: &mut Meter,
    ) -> Result<(), Budget> {
        let mut old = std::mem::take(&mut self.rows[id].1).into_iter().peekable();
        let (mut sum, mut cost) = (Vec::with_capacity(old.len() + addend.len()), old.len() / 4);
        for (variable, coefficient) in addend {
            sum.extend(std::iter::from_fn(|| old.next_if(|entry| entry.0 < *variable)));
            let term = factor * coefficient;
            cost += term.cost();
            match old.next_if(|entry| entry.0 == *variable).map(|(_, present)| &present + &term) {
                Some(total) if total.is_zero() => self.forget_mention(*variable, id),
                Some(total) => sum.push((*variable, total)),
                None => {
                    self.column_mut(*variable).mentions.push(id);
                    self.entries += 1;
                    sum.push((*variable, term));
                }
            }
        }
        sum.extend(old);
        self.rows[id].1 = sum;
        meter.hold(self.entries)?;
        meter.spend(cost)
    }

    fn forget_mention(&mut self, variable: Variable, id: RowId) {
        let mentions = &mut self.column_mut(variable).mentions;
        if let Some(at) = mentions.iter().rposition(|&other| other == id) {
            mentions.swap_remove(at);
            self.entries -= 1;
        }
    }
}

/// Where `variable` stands in a row, or would.
#[inline]
fn position(row: &Row, variable: Variable) -> usize {
    row.partition_point(|entry| entry.0 < variable)
}
