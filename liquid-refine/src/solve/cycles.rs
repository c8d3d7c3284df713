//! Which unknowns must be cut, so that the rest can be eliminated.

use calculi_kernel::{Budget, Meter};

use crate::system::{System, unknown_of};

/// Which unknown reads which, among those that may still lie on a cycle.
struct Reads {
    reads: Vec<Vec<usize>>,
    readers: Vec<Vec<usize>>,
    /// How many live unknowns each reads. One that reads none is on no cycle.
    live_reads: Vec<usize>,
    is_live: Vec<bool>,
}

impl Reads {
    fn of(system: &System, definitions: &[Vec<usize>], meter: &mut Meter) -> Result<Self, Budget> {
        let count = system.unknowns.len();
        let (mut reads, mut readers) = (vec![Vec::new(); count], vec![Vec::new(); count]);
        let mut visited_by = vec![usize::MAX; system.entries.len()];
        for (reader, unknown) in
            system.unknowns.iter().enumerate().filter(|(_, unknown)| !unknown.is_cut)
        {
            for &clause in &definitions[reader] {
                let own = system
                    .entries_between(unknown.here.context, system.clauses[clause].here.context);
                for entry in own.take_while(|&entry| {
                    std::mem::replace(&mut visited_by[entry], reader) != reader
                }) {
                    meter.spend(1)?;
                    for read in system.entries[entry].hypotheses.iter().filter_map(unknown_of) {
                        reads[reader].push(read);
                        readers[read].push(reader);
                    }
                }
            }
        }
        Ok(Self {
            live_reads: reads.iter().map(Vec::len).collect(),
            reads,
            readers,
            is_live: vec![true; count],
        })
    }

    fn remove(&mut self, mut doomed: Vec<usize>) {
        while let Some(unknown) = doomed.pop() {
            if std::mem::replace(&mut self.is_live[unknown], false) {
                for &reader in &self.readers[unknown] {
                    self.live_reads[reader] -= 1;
                    doomed.extend((self.live_reads[reader] == 0).then_some(reader));
                }
            }
        }
    }

    fn reaches_itself(
        &self,
        start: usize,
        visited_by: &mut [usize],
        meter: &mut Meter,
    ) -> Result<bool, Budget> {
        let mut pending = vec![start];
        while let Some(unknown) = pending.pop() {
            meter.spend(self.reads[unknown].len())?;
            if self.reads[unknown].contains(&start) {
                return Ok(true);
            }
            let next = self.reads[unknown].iter().filter(|&&read| {
                self.is_live[read] && std::mem::replace(&mut visited_by[read], start) != start
            });
            pending.extend(next);
        }
        Ok(false)
    }
}

/// From oldest to newest, cuts each unknown that reaches itself through those not cut so far.
pub(super) fn cut_cycles(
    system: &mut System,
    definitions: &[Vec<usize>],
    meter: &mut Meter,
) -> Result<(), Budget> {
    let (mut graph, count) = (Reads::of(system, definitions, meter)?, system.unknowns.len());
    graph.remove((0..count).filter(|&unknown| graph.reads[unknown].is_empty()).collect());
    let mut visited_by = vec![usize::MAX; count];
    for unknown in 0..count {
        if graph.is_live[unknown] {
            system.unknowns[unknown].is_cut =
                graph.reaches_itself(unknown, &mut visited_by, meter)?;
            graph.remove(vec![unknown]);
        }
    }
    Ok(())
}
