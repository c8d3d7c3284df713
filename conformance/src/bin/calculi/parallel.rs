//! Work on all cores, with the results in order.

use std::num::NonZero;
use std::sync::mpsc;
use std::{io, thread};

/// How many results a core may have ready before they are taken.
const READ_AHEAD: usize = 64;

/// Gives `consume` each of `items` with what `work` makes of it. Its first error ends the work.
pub(crate) fn in_order<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
    mut consume: impl FnMut(&T, R) -> io::Result<()>,
) -> io::Result<()> {
    let cores = if items.len() > 1 {
        thread::available_parallelism().map_or(1, NonZero::get).min(items.len())
    } else {
        1
    };
    thread::scope(|scope| {
        let start = |core: usize| {
            let ((sender, receiver), work) = (mpsc::sync_channel(READ_AHEAD), &work);
            let share = move || {
                items[core..]
                    .iter()
                    .step_by(cores)
                    .try_for_each(|item| sender.send(work(item)).map_err(drop))
            };
            (cores > 1 && thread::Builder::new().spawn_scoped(scope, share).is_ok())
                .then_some(receiver)
        };
        let workers: Vec<Option<mpsc::Receiver<R>>> = (0..cores).map(start).collect();
        items.iter().zip(workers.iter().cycle()).try_for_each(|(item, worker)| {
            let ready = worker.as_ref().and_then(|worker| worker.recv().ok());
            consume(item, ready.unwrap_or_else(|| work(item)))
        })
    })
}
