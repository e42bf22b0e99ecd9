import { Layers, TriangleAlert } from 'lucide-react';
import type { Overview } from '../../engine/session';
import type { Warning } from '../../pci/problems';
import { PlaceLink } from '../controls/function-link';
import { Message } from '../controls/message';
import { chooseMachine } from '../store';

const MOST_LISTED = 100;

/** What the reader had to skip or guess, and the choice between several machines in one input. */
export function Notices({ overview: { warnings, machines, choice } }: { overview: Overview }) {
  const [first, ...rest] = warnings;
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
      {first && (
        <section className="notice warning" aria-label="Warnings">
          <TriangleAlert size={15} />
          <div>
            <WarningText warning={first} />
            {rest.length > 0 && (
              <details>
                <summary>{rest.length} more</summary>
                <div tabIndex={0}>
                  {rest.slice(0, MOST_LISTED).map((warning, index) => (
                    <WarningText key={index} warning={warning} />
                  ))}
                  {rest.length > MOST_LISTED && <Message text="`pcilens show --json` lists the rest." />}
                </div>
              </details>
            )}
          </div>
        </section>
      )}
    </>
  );
}

function WarningText({ warning: { message, line, functionId } }: { warning: Warning }) {
  const address = functionId && message.split(': ')[0]!;
  return (
    <p>
      {line !== undefined && `Line ${line}: `}
      {address && <PlaceLink to={{ selection: functionId, section: undefined }}>{address}</PlaceLink>}
      <Message text={message.slice(address?.length)} />
    </p>
  );
}
