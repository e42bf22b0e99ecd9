import { CircleCheck, TriangleAlert } from 'lucide-react';
import type { Comparison } from '../../engine/views/comparison';
import { counted } from '../../pci/numbers';
import { FunctionLink } from '../controls/function-link';
import { Message } from '../controls/message';

const MOST_LISTED = 50;

export function ComparisonSummary({ comparison: { usage, unassigned, notes } }: { comparison: Comparison }) {
  const fits = unassigned.length === 0;
  return (
    <section className="comparison" aria-label="Result of reallocation" tabIndex={0}>
      <dl>
        <div data-fits={fits}>
          <dt>Result</dt>
          <dd>
            {fits ? <CircleCheck size={14} /> : <TriangleAlert size={14} />}{' '}
            <strong>{fits ? 'Everything fits' : `${counted(unassigned.length, 'request')} left out`}</strong>
          </dd>
        </div>
        {usage.map(({ label, before, after, change }) => (
          <div key={label}>
            <dt>{label}</dt>
            <dd>
              <strong>{after}</strong>{' '}
              <span className="muted">{change === 'same' ? 'unchanged' : `was ${before}`}</span>
            </dd>
          </div>
        ))}
      </dl>
      <ul>
        {unassigned.slice(0, MOST_LISTED).map((each) => (
          <li key={each.id + each.resource}>
            <FunctionLink to={each} /> {each.name}, {each.resource}: {each.reason}
          </li>
        ))}
        {notes.map((note) => (
          <li key={note} className="muted">
            <Message text={note} />
          </li>
        ))}
      </ul>
    </section>
  );
}
