import { useState } from 'react';
import type { LogLine } from '../../pci/host';
import { counted } from '../../pci/numbers';
import './log.css';

const FEW = 14;
const OUTCOME_WORDS = { failed: 'failed', mended: 'mended later', error: 'error' };

/** A long log opens with its first and last lines, and the latest that went wrong. */
export function Log({ lines }: { lines: LogLine[] }) {
  const [showsAll, setShowsAll] = useState(lines.length <= FEW + 2);
  const bad = new Set(lines.filter(({ outcome }) => outcome === 'failed' || outcome === 'error').slice(-FEW / 2));
  const ends = (FEW - bad.size) / 2;
  const isShown = (line: LogLine, at: number) => showsAll || bad.has(line) || at < ends || at >= lines.length - ends;
  return (
    <section className="log" aria-label="Log">
      <h3>
        Log <span>{counted(lines.length, 'line')}</span>
      </h3>
      <ol className="mono">
        {lines.map(
          (line, at) =>
            isShown(line, at) && (
              <li
                key={at}
                data-outcome={line.outcome}
                data-after-gap={(at > 0 && !isShown(lines[at - 1]!, at - 1)) || undefined}
              >
                {line.time && <span className="muted">{line.time} </span>}
                {line.text} {line.outcome && <b>{OUTCOME_WORDS[line.outcome]}</b>}
              </li>
            ),
        )}
      </ol>
      {!showsAll && <button onClick={() => setShowsAll(true)}>Show all {lines.length}</button>}
    </section>
  );
}
