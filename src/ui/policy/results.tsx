import { useState } from 'react';
import type { QueryAnswer } from '../../engine/queries';
import { FunctionLink } from '../controls/function-link';
import { Segments } from '../controls/segments';

const PAGE = 100;
const FILTERS = { notable: 'Changed or unmet', unmet: 'Unmet', selected: 'Selected', all: 'All' };
const WHEN_EMPTY = {
  notable: 'Nothing changes. Pick a preset, or request a value for a feature.',
  unmet: 'Every request is met.',
  selected: 'Select a PCI Express function to see its rows.',
  all: '',
};

interface Props {
  rows: QueryAnswer<'policy', 'preview'>['rows'];
  titles: Record<string, string>;
  selection: string | undefined;
}

export function Results({ rows, titles, selection }: Props) {
  const [filter, setFilter] = useState<keyof typeof FILTERS>('notable');
  const [limit, setLimit] = useState(PAGE);
  if (rows.length === 0) return <p>This machine has no PCI Express functions.</p>;
  const kept = rows.filter(
    ({ id, isChanged, isUnmet }) =>
      ({ notable: isChanged || isUnmet, unmet: isUnmet, selected: id === selection, all: true })[filter],
  );
  return (
    <>
      <Segments<keyof typeof FILTERS> label="Rows" options={FILTERS} value={filter} onChange={setFilter} />
      <table aria-label="Requested and resulting values">
        <thead>
          <tr>
            {['Function', 'Feature', 'Now', 'Requested', 'Result', 'Reason'].map((title) => (
              <th key={title}>{title}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {kept
            .slice(0, limit)
            .map(({ id, device, feature, before, requested, result, reason, isChanged, isOverridden }) => (
              <tr key={`${id} ${feature}`}>
                <td>
                  <FunctionLink to={device} />
                </td>
                <td>{titles[feature]}</td>
                <td>{before}</td>
                <td>
                  {requested}
                  {isOverridden && <span className="muted"> (override)</span>}
                </td>
                <td>{isChanged ? <strong>{result}</strong> : result}</td>
                <td className="muted">{reason}</td>
              </tr>
            ))}
        </tbody>
      </table>
      {kept.length === 0 && <p className="muted">{WHEN_EMPTY[filter]}</p>}
      {kept.length > limit && (
        <button className="button" onClick={() => setLimit(limit + PAGE)}>
          Show more ({kept.length - limit} left)
        </button>
      )}
    </>
  );
}
