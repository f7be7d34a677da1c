// All the moves of all the runs, in the order in which they are played.

/** Return one event for each move: in a race, runs keep pace by iterations or by evaluations. */
export function eventsOf(runs, against) {
  const events = runs.flatMap((run, r) => {
    const sizes = new Map();
    for (const k of run.iterations) sizes.set(k, (sizes.get(k) ?? 0) + 1);
    let done = 0;
    return Array.from(run.iterations, (k, move) => {
      done = k === run.iterations[move - 1] ? done + 1 : 1;
      const time = against === "evaluations" ? run.move_costs[move] : k - 1 + done / sizes.get(k);
      return { time, run: r, move, completed: done === sizes.get(k) ? k : k - 1, part: done, parts: sizes.get(k) };
    });
  });
  return runs.length > 1 ? events.sort((a, b) => a.time - b.time || a.run - b.run) : events;
}

/** Say how far each run has come at `cursor`, which counts events and may be fractional. */
export function momentAt(events, runs, cursor) {
  const progress = runs.map(() => ({ moves: 0, iterations: 0 }));
  const count = cursor === null ? events.length : Math.ceil(cursor);
  for (let i = 0; i < count; i++) {
    const { run, move, completed } = events[i];
    progress[run].moves = move + 1;
    progress[run].iterations = completed;
  }
  const event = cursor === null ? undefined : events[count - 1];
  return { progress, event, fraction: cursor === null ? 1 : cursor - count + 1, atRest: cursor === null };
}

/** The numbers of the points that the path passes through, up to point `last`: trials are left out. */
export function routeOf(run, last) {
  const route = [0];
  for (let i = 1; i <= last; i++) if (!run.trials[i - 1]) route.push(i);
  return route;
}

/** Moves a second: slow at first, when there is most to see, and then ever faster. */
export function pace(cursor, total) {
  return 1.2 + 0.25 * cursor + total / 100;
}
