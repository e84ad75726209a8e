const CACHE_SIZE = 1000;

/** A function of a field's path that works each result out once. It is not for a sender's values, which it would keep. */
export function remembering<Result>(compute: (path: string) => Result): (path: string) => Result {
  const known = new Map<string, Result>();
  return (path) => {
    let result = known.get(path);
    if (result === undefined) {
      result = compute(path);
      if (known.size < CACHE_SIZE) known.set(path, result);
    }
    return result;
  };
}
