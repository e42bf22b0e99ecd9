import { Layers, TriangleAlert, X } from 'lucide-react';
import { useState } from 'react';
import type { Overview } from '../../engine/session';
import { chooseMachine } from '../store';
import { WarningList, WarningText } from './warning-list';

/** What the reader had to skip or guess, and the choice between several machines in one input. */
export function Notices({ overview: { warnings, machines, choice } }: { overview: Overview }) {
  const [first, ...rest] = warnings;
  const [dismissed, setDismissed] = useState<ReadonlySet<string>>(new Set());
  return (
    <>
      {machines.length > 1 && (
        <div className="notice choice">
          <Layers size={15} />
          <p>
            This input holds {machines.length} different machines or boots: {machines[1]!.difference}.
          </p>
          <select
            aria-label="Machine to show"
            value={choice}
            onChange={({ target }) => void chooseMachine(Number(target.value))}
          >
            {machines.map(({ label }, index) => (
              <option key={index} value={index}>
                {index + 1}. {label}
              </option>
            ))}
          </select>
        </div>
      )}
      {first && warnings.some(({ message }) => !dismissed.has(message)) && (
        <section className="notice warning" aria-label="Warnings">
          <TriangleAlert size={15} />
          <div>
            <WarningText warning={first} />
            {rest.length > 0 && (
              <details>
                <summary>{rest.length} more</summary>
                <WarningList warnings={rest} />
              </details>
            )}
          </div>
          <button
            className="button quiet icon"
            aria-label="Hide the warnings"
            title="Hide. The list of sources, under the machine’s name, keeps them."
            onClick={() => setDismissed(new Set(warnings.map(({ message }) => message)))}
          >
            <X size={14} />
          </button>
        </section>
      )}
    </>
  );
}
