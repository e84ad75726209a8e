/**
 * Starts the work on all the items at once, and gives the results as one batch.
 * A failure comes where it would in a loop: after the results before it, and with no work still under way.
 */
export async function* sideBySide<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Result | Promise<Result>,
): AsyncGenerator<Result[]> {
  const started: (Result | Promise<Result>)[] = [];
  let results: Result[] = [];
  try {
    for (const item of items) started.push(work(item));
    results = await Promise.all(started);
  } catch (thrown) {
    for (const outcome of await Promise.allSettled(started)) {
      if (outcome.status === 'rejected') {
        yield results;
        throw outcome.reason;
      }
      results.push(outcome.value);
    }
    // Nothing that was started has failed, so it was `work` itself that threw.
    yield results;
    throw thrown;
  }
  yield results;
}
