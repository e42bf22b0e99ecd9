import { ArrowRight, FileDiff, Folder, X } from 'lucide-react';
import { useState } from 'react';
import type { Overview } from '../../engine/session';
import { counted } from '../../pci/numbers';
import { FileButton } from '../controls/file-button';
import { FunctionLink } from '../controls/function-link';
import { query } from '../query';
import { useAnswer } from '../use-answer';
import { compareWith, compareWithFiles, useFleet } from './actions';
import { ChangeIcon } from './change-icon';
import { FieldChanges } from './field-changes';
import { FleetTable } from './fleet-table';
import './compare.css';

const PAGE = 100;

export default function CompareView({ overview }: { overview: Overview }) {
  const fleet = useFleet((state) => state.fleet);
  const { baseline, machines, choice, changes } = overview;
  if (baseline) return <Pair title={overview.title} {...baseline} />;
  return (
    <div className="compare">
      {fleet ? <FleetTable fleet={fleet} /> : <h2>Compare this machine with another</h2>}
      <p className="muted">
        Drop, paste or choose one input for the machine as it was before a reboot or an update. Give several, or a
        folder, of machines that should be alike, to find the odd ones out.
      </p>
      <div className="compare-choices">
        <FileButton onPick={compareWithFiles}>
          <FileDiff size={14} /> Choose files
        </FileButton>
        <FileButton onPick={compareWithFiles} isFolder>
          <Folder size={14} /> Choose a folder
        </FileButton>
        {changes.length > 0 && (
          <button className="button" onClick={() => compareWith('input')}>
            The input, before my changes
          </button>
        )}
        {machines.slice(0, 8).map(
          ({ label }, index) =>
            index !== choice && (
              <button key={index} className="button" onClick={() => compareWith(index)}>
                {label}
              </button>
            ),
        )}
      </div>
    </div>
  );
}

function Pair({ title, before, showsVolatile }: { title: string } & NonNullable<Overview['baseline']>) {
  const found = useAnswer('', () => query('compare', 'differences'));
  const [limit, setLimit] = useState(PAGE);
  const counts = (['added', 'removed', 'moved', 'changed'] as const)
    .map((kind) => [found?.functions.filter(({ change }) => change === kind).length, kind] as const)
    .filter(([count]) => count);
  return (
    <>
      <div className="toolbar compare-bar">
        <p className="clip">
          {before} <ArrowRight size={12} role="img" aria-label="to" /> {title}
        </p>
        <label>
          <input
            type="checkbox"
            checked={showsVolatile}
            onChange={({ target }) => compareWith('same', target.checked)}
          />{' '}
          Volatile values {!!found?.hidden && <span className="muted">{found.hidden}</span>}
        </label>
        <button className="button" onClick={() => compareWith(undefined)}>
          <X size={14} /> Stop comparing
        </button>
      </div>
      {found && (
        <div className="compare" tabIndex={0} role="group" aria-label="Differences">
          <h2>{counts.map((each) => each.join(' ')).join(', ') || 'Nothing that both inputs know differs'}</h2>
          <ul>
            {found.functions.slice(0, limit).map((each) => (
              <li key={each.id}>
                <p>
                  <ChangeIcon change={each.change} /> <FunctionLink to={each} /> <strong>{each.name}</strong>{' '}
                  <span className="muted">
                    {each.change}
                    {each.change === 'moved' && ` from ${each.before}`}
                  </span>
                </p>
                <FieldChanges id={each.id} fields={each.fields} />
              </li>
            ))}
          </ul>
          {found.functions.length > limit && (
            <button className="button" onClick={() => setLimit(limit + PAGE)}>
              Show more of {counted(found.functions.length, 'function')}
            </button>
          )}
        </div>
      )}
    </>
  );
}
