import { CircleCheck, TriangleAlert } from 'lucide-react';
import type { Reference } from '../../engine/naming';
import { withChanges } from '../../engine/simulation/change-list';
import { counted } from '../../pci/numbers';
import { Command } from '../controls/command';
import { FunctionLink } from '../controls/function-link';
import { Message } from '../controls/message';
import { query } from '../query';
import { go } from '../store';
import { useAnswer } from '../use-answer';
import { useScenario, type Result } from './scenario';

const MOST_LISTED = 100;

export function Problems({ result: { fits, halted, title, conflicts, failures, logged, notes } }: { result: Result }) {
  return (
    <div className="simulate-page" role="group" aria-label="Problems" tabIndex={0}>
      {notes.length > 0 && (
        <section>
          <h2>What the input leaves open</h2>
          {notes.map((note) => (
            <p key={note} className="muted">
              <Message text={note} />
            </p>
          ))}
        </section>
      )}
      {halted && (
        <section>
          <h2>{title} halts</h2>
          <p className="mono last-words">{halted}</p>
        </section>
      )}
      {conflicts.map(({ bridge, requests }) => (
        <section key={bridge}>
          <h2>Root bridge {bridge} asks for</h2>
          <table>
            <thead>
              <tr>
                {['Type', 'Length', 'Alignment', 'Result'].map((heading) => (
                  <th key={heading}>{heading}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {requests.map(({ type, length, alignment, failure }, index) => (
                <tr key={index} data-failed={failure ? true : undefined}>
                  <td>{type}</td>
                  <td>{length}</td>
                  <td>{alignment}</td>
                  <td>
                    {failure ? (
                      <>
                        <TriangleAlert size={12} /> Fails: {failure}
                      </>
                    ) : (
                      <span className="muted">no conflict</span>
                    )}
                  </td>
                </tr>
              ))}
            </tbody>
          </table>
        </section>
      ))}
      {!fits && <Fixes />}
      <Requests title="Left out" requests={failures} />
      <Requests title="The log ends with no room for" requests={logged}>
        {fits
          ? 'From reset, every BAR in this input gets a place. A window with nothing behind it is only spare room for hot-plug, and harmless to lose. Otherwise the logged boot had to work around addresses already in use: attach the device before power-on, or remove and rescan its root port.'
          : undefined}
      </Requests>
    </div>
  );
}

function Requests(props: {
  title: string;
  requests: (Reference & { what: string; reason?: string })[];
  children?: string;
}) {
  const { title, requests, children } = props;
  if (requests.length === 0) return null;
  return (
    <section>
      <h2>{title}</h2>
      <ul className="requests">
        {requests.slice(0, MOST_LISTED).map((each, index) => (
          <li key={index}>
            <FunctionLink to={each} /> {each.name}, {each.what} <span className="muted">{each.reason}</span>
          </li>
        ))}
        {requests.length > MOST_LISTED && <li className="muted">and {requests.length - MOST_LISTED} more</li>}
      </ul>
      {children && <p className="muted">{children}</p>}
    </section>
  );
}

function Fixes() {
  const [scenario, key] = useScenario();
  const answer = useAnswer(key, async () => ({ key, fixes: await query('simulation', 'fixes', scenario) }));
  const fixes = answer?.key === key ? answer.fixes : undefined;
  return (
    <section aria-label="Fixes">
      <h2>Smallest changes that help</h2>
      {!fixes && <p className="muted">Trying changes…</p>}
      {fixes?.length === 0 && (
        <p className="muted">
          No setting, reserve hint, aperture or smaller BAR that was tried places more. Remove a device, or try another
          firmware or platform.
        </p>
      )}
      {fixes?.map(({ summary, changes, typed, caveat, remaining }) => (
        <article key={summary} className="fix">
          <div>
            <h3>{summary}</h3>
            <p className="proof" data-whole={remaining === 0}>
              {remaining === 0 ? <CircleCheck size={13} /> : <TriangleAlert size={13} />}
              Booted again: {remaining === 0 ? 'everything fits' : `${counted(remaining, 'request')} still left out`}
            </p>
            {typed.map(({ where, text }, index) => (
              <p key={index} className="typed">
                <span className="muted">{where}</span> <Command text={text} />
              </p>
            ))}
            {caveat && (
              <p className="muted">
                <Message text={caveat} />
              </p>
            )}
          </div>
          <button
            className="button primary"
            onClick={() =>
              go({ changes: withChanges(scenario.changes, changes), simulatePane: undefined, step: undefined })
            }
          >
            Try it
          </button>
        </article>
      ))}
    </section>
  );
}
