//! Work spread over threads, with results taken in order.

use std::num::NonZero;
use std::sync::{Mutex, mpsc};
use std::{iter, thread};

/// How many results a thread may have waiting, which bounds the memory in flight.
const BACKLOG: usize = 4;

/// Runs `work` on each job and hands the results to `consume`, on this thread and in job order.
///
/// Each thread keeps one state from `start`. The first error from `consume` stops all of them.
pub(crate) fn in_order<Job: Send, State, Output: Send, E>(
    threads: usize,
    jobs: impl IntoIterator<Item = Job>,
    start: impl Fn() -> State + Sync,
    work: impl Fn(&mut State, Job) -> Output + Sync,
    mut consume: impl FnMut(Output) -> Result<(), E>,
) -> Result<(), E> {
    let jobs: Vec<Job> = jobs.into_iter().collect();
    let threads = threads.min(jobs.len());
    if threads <= 1 {
        let mut state = start();
        return jobs.into_iter().try_for_each(|job| consume(work(&mut state, job)));
    }
    let jobs = Mutex::new(jobs.into_iter());
    thread::scope(|scope| {
        // A thread that takes a job queues the place where its result will be.
        let (queue, results) = mpsc::sync_channel(BACKLOG * threads);
        for queue in vec![queue; threads] {
            let (jobs, start, work) = (&jobs, &start, &work);
            let next = move || {
                let (mut jobs, (sender, result)) = (jobs.lock().ok()?, mpsc::sync_channel(1));
                jobs.next().filter(|_| queue.send(result).is_ok()).zip(Some(sender))
            };
            scope.spawn(move || {
                let mut state = start();
                iter::from_fn(next).try_for_each(|(job, to)| to.send(work(&mut state, job)).ok())
            });
        }
        results.into_iter().map_while(|result| result.recv().ok()).try_for_each(consume)
    })
}

/// The number of threads to use when the caller asked for `requested`, or for nothing.
pub(crate) fn thread_count(requested: Option<NonZero<usize>>) -> usize {
    requested.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZero::get)
}
