const MOST_REMEMBERED = 2000;

/** Computes once for each text. A large machine repeats a few names many times. Callers must not change a result. */
export function remembering<Result>(compute: (text: string) => Result): (text: string) => Result {
  let results: Map<string, Result> | undefined;
  return (text) => {
    const known = results?.get(text);
    if (known !== undefined || results?.has(text)) return known as Result;
    if (!results || results.size >= MOST_REMEMBERED) results = new Map();
    const result = compute(text);
    results.set(text, result);
    return result;
  };
}
