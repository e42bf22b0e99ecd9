import { useEffect, useState } from 'react';

/**
 * The keys to draw now. Those that are missing join `step` a frame, in the order given, so that no frame is long.
 * Keep `wanted` the same array while it holds the same keys.
 */
export function useGradually(wanted: readonly string[], step: number): ReadonlySet<string> {
  const [drawn, setDrawn] = useState(() => new Set(wanted.slice(0, step)));
  useEffect(() => {
    const kept = wanted.filter((key) => drawn.has(key));
    const added = wanted.filter((key) => !drawn.has(key)).slice(0, step);
    if (added.length === 0 && new Set(kept).size === drawn.size) return;
    const frame = requestAnimationFrame(() => setDrawn(new Set([...kept, ...added])));
    return () => cancelAnimationFrame(frame);
  }, [wanted, drawn, step]);
  return drawn;
}
