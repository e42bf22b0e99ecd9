import { useEffect, useEffectEvent, useState } from 'react';
import { withEngine, type Engine } from './engine';
import { report, useStore } from './store';

/**
 * Asks the worker, and again whenever `key` or the machine changes; a key of undefined asks nothing.
 * The last answer stays until the next arrives, so views do not flicker.
 */
export function useAnswer<Answer>(
  key: string | undefined,
  ask: (engine: Engine) => Promise<Answer>,
): Answer | undefined {
  const overview = useStore((state) => state.overview);
  const [answer, setAnswer] = useState<Answer>();
  const askNow = useEffectEvent(() => withEngine(ask));
  useEffect(() => {
    if (key === undefined) return;
    let isCurrent = true;
    askNow().then((next) => isCurrent && setAnswer(next), report);
    return () => {
      isCurrent = false;
    };
  }, [key, overview]);
  return key === undefined ? undefined : answer;
}
