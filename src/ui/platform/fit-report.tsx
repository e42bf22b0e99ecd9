import { CircleCheck, CircleHelp, CircleX } from 'lucide-react';
import { useState } from 'react';
import type { Fit } from '../../engine/platforms/fit';
import { FunctionLink } from '../controls/function-link';
import { Message } from '../controls/message';

const ICONS = { fits: CircleCheck, 'does-not-fit': CircleX, unknown: CircleHelp };
const FIRST_FAILURES = 4;

/** `isApplied` is false while the allocation is only a trial, whose addresses the machine does not have. */
export function FitReport({ fit, isApplied }: { fit: Fit; isApplied: boolean }) {
  const [showsAll, setShowsAll] = useState(false);
  const Icon = ICONS[fit.verdict];
  const failures = showsAll ? fit.failures : fit.failures.slice(0, FIRST_FAILURES);
  return (
    <section className="platform-card" aria-label="Fit">
      <p className="platform-verdict" data-verdict={fit.verdict} role="status">
        <Icon size={16} />
        <span>
          <Message text={fit.summary} />
        </span>
      </p>
      {failures.length > 0 && (
        <ul className="platform-failures">
          {failures.map(({ reference, what, reason }, index) => (
            <li key={index}>
              {isApplied && <FunctionLink to={reference} />} {reference.name} <strong>{what}</strong>
              <div className="muted">{reason}</div>
            </li>
          ))}
        </ul>
      )}
      {failures.length < fit.failures.length && (
        <button className="button quiet platform-add" onClick={() => setShowsAll(true)}>
          Show all {fit.failures.length}
        </button>
      )}
      {fit.notes.map((note) => (
        <p key={note} className="muted">
          <Message text={note} />
        </p>
      ))}
      {fit.requests.length > 0 && (
        <details open={fit.verdict === 'does-not-fit'}>
          <summary>Requests of each root bridge</summary>
          <table className="platform-table">
            <thead>
              <tr>
                {['Root bridge', 'Type', 'Length', 'Alignment', 'Available'].map((title) => (
                  <th key={title}>{title}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {fit.requests.map(({ bridge, type, length, alignment, available }, index) => (
                <tr key={index}>
                  <td className="mono">{bridge}</td>
                  <td>{type}</td>
                  <td>{length}</td>
                  <td>{alignment}</td>
                  <td>{available}</td>
                </tr>
              ))}
            </tbody>
          </table>
        </details>
      )}
    </section>
  );
}
