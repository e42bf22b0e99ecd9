import { useState } from 'react';
import type { Reference } from '../../engine/naming';
import { FunctionLink } from '../controls/function-link';
import { query } from '../query';
import { useStore } from '../store';
import { useAnswer } from '../use-answer';
import { useScenario } from './scenario';

const KINDS = { content: undefined, padding: 'Padding', alignment: 'Alignment' };

/** It follows the selection, until a bridge is picked here. */
export function Windows({ bridges }: { bridges: Reference[] }) {
  const [scenario, key] = useScenario();
  const selection = useStore((state) => state.place.selection);
  const [picked, setPicked] = useState<{ id: string; selection: string | undefined }>();
  const id = picked && picked.selection === selection ? picked.id : selection;
  const answer = useAnswer(`${key} ${id}`, () => query('simulation', 'windows', scenario, id));
  if (bridges.length === 0) return <p className="simulate-note muted">This machine has no bridges, so no windows.</p>;
  if (!answer) return null;
  return (
    <div className="simulate-page">
      <label className="bridge-picker">
        Bridge
        <select value={answer.bridge.id} onChange={({ target }) => setPicked({ id: target.value, selection })}>
          {bridges.map((bridge) => (
            <option key={bridge.id} value={bridge.id}>
              {bridge.address} {bridge.name}
            </option>
          ))}
        </select>
      </label>
      {answer.accounts.length === 0 && <p className="muted">All its windows are closed after this boot.</p>}
      {answer.accounts.map(({ title, size, range, alignment, parts }) => (
        <section key={title + range} aria-label={`${title} ${range}`}>
          <h2>
            {title}: {size}{' '}
            <span className="muted">
              <span className="mono">{range}</span>
              {alignment && `, needs ${alignment} alignment`}
            </span>
          </h2>
          <div className="shares" aria-hidden>
            {parts.map(({ kind, share }, index) => (
              <span key={index} data-part={kind} style={{ flexGrow: 1000 * share }} />
            ))}
          </div>
          <ul className="parts">
            {parts.map(({ kind, size: own, text, owner }, index) => (
              <li key={index}>
                <i data-part={kind} />
                <strong>{own}</strong>
                <span>
                  {owner && <FunctionLink to={owner} />} {owner?.name ?? KINDS[kind]}{' '}
                  <span className="muted">{text}</span>
                </span>
              </li>
            ))}
          </ul>
        </section>
      ))}
    </div>
  );
}
