const MOST_REMEMBERED = 2000;

/** Computes once for each text. A large machine repeats a few names many times. Callers must not change a result. */
export function remembering<Result>(compute: (text: string) => Result): (text: string) => Result {
  const results = new Map<string, Result>();
  return (text) => {
    if (!results.has(text)) {
      if (results.size >= MOST_REMEMBERED) results.clear();
      results.set(text, compute(text));
    }
    return results.get(text)!;
  };
}
