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

export function Problems({ result }: { result: Result }) {
  const { verdict, isFailure, halted, title, failures, logged, notes } = result;
  const isUnfounded = verdict.kind === 'no-known-shortage';
  const conflicts = isUnfounded ? [] : result.conflicts;
  return (
    <div className="simulate-page" role="group" aria-label="Problems" tabIndex={0}>
      {verdict.explanation && (
        <section>
          <h2>{verdict.headline}</h2>
          <p>
            <Message text={verdict.explanation} />
          </p>
        </section>
      )}
      <Requests title="Windows without room" requests={result.shortfalls} />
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
      {(isFailure || verdict.kind === 'harmless') && <Fixes isHarmless={!isFailure} />}
      <Requests title={isUnfounded ? 'Left out in the model only' : 'Left out'} requests={failures} />
      <Requests title="Unreachable" requests={result.unreachable} />
      <Requests title="The log has no room for" requests={logged}>
        {result.unreproduced}
      </Requests>
      {notes.length > 0 && (
        <section>
          <h2>What this run assumes</h2>
          {notes.map((note) => (
            <p key={note} className="muted">
              <Message text={note} />
            </p>
          ))}
        </section>
      )}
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
            <FunctionLink to={each} /> {each.name}, {each.what}
            {each.reason && '. '}
            <span className="muted">{each.reason}</span>
          </li>
        ))}
        {requests.length > MOST_LISTED && <li className="muted">and {requests.length - MOST_LISTED} more</li>}
      </ul>
      {children && (
        <p className="muted">
          <Message text={children} />
        </p>
      )}
    </section>
  );
}

function Fixes({ isHarmless }: { isHarmless: boolean }) {
  const [scenario, key] = useScenario();
  const answer = useAnswer(key, async () => ({ key, fixes: await query('simulation', 'fixes', scenario) }));
  const fixes = answer?.key === key ? answer.fixes : undefined;
  return (
    <section aria-label="Fixes">
      <h2>Smallest changes that {isHarmless ? 'silence it' : 'help'}</h2>
      {!fixes && <p className="muted">Trying changes…</p>}
      {fixes?.length === 0 && (
        <p className="muted">
          {isHarmless
            ? 'No setting that was tried takes these lines out of the log.'
            : 'No setting, reserve hint, aperture or smaller BAR that was tried places more. Remove a device, or try another firmware or platform.'}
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
