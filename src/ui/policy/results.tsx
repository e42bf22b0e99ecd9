import type { RowFilter } from '../../engine/policy/queries';
import type { QueryAnswer } from '../../engine/queries';
import { FunctionLink } from '../controls/function-link';
import { Segments } from '../controls/segments';

const FILTERS = { notable: 'Changed or unmet', unmet: 'Unmet', selected: 'Selected', all: 'All' };
const WHEN_EMPTY = {
  notable: 'Nothing changes. Pick a preset, or request a value for a feature.',
  unmet: 'Every request is met.',
  selected: 'Select a PCI Express function to see its rows.',
  all: '',
};

interface Props {
  preview: QueryAnswer<'policy', 'preview'>;
  titles: Record<string, string>;
  filter: RowFilter;
  onFilter: (filter: RowFilter) => void;
  onMore: () => void;
}

export function Results({ preview: { hasFunctions, rows, rowsLeft }, titles, filter, onFilter, onMore }: Props) {
  if (!hasFunctions) return <p>This machine has no PCI Express functions.</p>;
  return (
    <>
      <Segments<RowFilter> label="Rows" options={FILTERS} value={filter} onChange={onFilter} />
      <table aria-label="Requested and resulting values">
        <thead>
          <tr>
            {['Function', 'Feature', 'Now', 'Requested', 'Result', 'Reason'].map((title) => (
              <th key={title}>{title}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ id, device, feature, before, requested, result, reason, isChanged, isOverridden }) => (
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
      {rows.length === 0 && <p className="muted">{WHEN_EMPTY[filter]}</p>}
      {rowsLeft > 0 && (
        <button className="button" onClick={onMore}>
          Show more ({rowsLeft} left)
        </button>
      )}
    </>
  );
}
