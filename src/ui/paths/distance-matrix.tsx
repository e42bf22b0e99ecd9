import { memo, useMemo, useState, type KeyboardEvent } from 'react';
import type { MatrixDevice } from '../../engine/paths/matrix';
import { DISTANCES } from '../../engine/paths/terms';
import { CategoryIcon } from '../controls/category-icon';
import { query } from '../query';
import { useAnswer } from '../use-answer';
import { useGradually } from '../use-gradually';

interface Props {
  from: string | undefined;
  to: string | undefined;
  onPick: (from: string, to: string | undefined) => void;
}

const CELLS_A_FRAME = 240;
const ALWAYS_IN_LEGEND = ['PIX', 'PXB', 'PHB', 'NODE', 'SYS'];
const STEPS: Record<string, [number, number]> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

const labelOf = ({ kind, number }: MatrixDevice) => `${kind}${number}`;

// Picking a pair opens the route and the inspector, which take room from the matrix.
const keepInView = (cell: HTMLElement | null) => {
  requestAnimationFrame(() => cell?.scrollIntoView({ block: 'nearest', inline: 'nearest' }));
};

function moveFocus(event: KeyboardEvent<HTMLTableSectionElement>) {
  const [step, cell] = [STEPS[event.key], (event.target as HTMLElement).closest('td')];
  if (!step || !cell) return;
  event.preventDefault();
  const row = event.currentTarget.rows[(cell.parentElement as HTMLTableRowElement).sectionRowIndex + step[0]];
  row?.cells[cell.cellIndex + step[1]]?.querySelector('button')?.focus();
}

export function DistanceMatrix({ from, to, onPick }: Props) {
  const [shown, setShown] = useState({ Rows: 0, Columns: 0 });
  const matrix = useAnswer(`${shown.Rows} ${shown.Columns}`, () => query('paths', 'matrix', shown.Rows, shown.Columns));
  const rowIds = useMemo(() => matrix?.rows.map(({ id }) => id) ?? [], [matrix]);
  const drawn = useGradually(rowIds, Math.ceil(CELLS_A_FRAME / (matrix?.columns.length || 1)));
  if (!matrix) return <div className="distances" />;
  const { pages, rows, columns, cells } = matrix;
  if (rows.length === 0)
    return (
      <p className="no-distances muted">The input shows no GPU, NIC or drive to compare. Choose any function above.</p>
    );
  const [pickedRow, pickedColumn] = [
    rows.findIndex(({ id }) => id === from),
    columns.findIndex(({ id }) => id === (to ?? from)),
  ];
  const used = new Set<string>([...ALWAYS_IN_LEGEND, ...cells.flat()]);
  return (
    <section className="distances" aria-label="Distances">
      {pages.length > 1 && (
        <div className="toolbar">
          {(['Rows', 'Columns'] as const).map((axis) => (
            <select
              key={axis}
              aria-label={axis}
              value={shown[axis]}
              onChange={({ target }) => setShown({ ...shown, [axis]: Number(target.value) })}
            >
              {pages.map((page, index) => (
                <option key={page} value={index}>
                  {axis}: {page}
                </option>
              ))}
            </select>
          ))}
        </div>
      )}
      <div className="matrix">
        <table>
          <thead>
            <tr>
              <th scope="col">Pick a pair</th>
              {columns.map((device) => (
                <th
                  key={device.id}
                  scope="col"
                  title={`${device.address} ${device.name}`}
                  data-first={device.number === 0 || undefined}
                >
                  {device.kind}
                  <br />
                  {device.number}
                </th>
              ))}
            </tr>
          </thead>
          <tbody onKeyDown={moveFocus}>
            {rows.map(
              (device, row) =>
                drawn.has(device.id) && (
                  <Row
                    key={device.id}
                    device={device}
                    columns={columns}
                    distances={cells[row]!}
                    picked={row === pickedRow ? pickedColumn : -1}
                    tabStop={row === Math.max(pickedRow, 0) ? Math.max(pickedColumn, 0) : -1}
                    onPick={onPick}
                  />
                ),
            )}
          </tbody>
        </table>
      </div>
      <ul className="distance-legend" aria-label="Legend">
        {Object.entries(DISTANCES)
          .filter(([distance]) => distance !== 'X' && used.has(distance))
          .map(([distance, meaning]) => (
            <li key={distance}>
              <span data-distance={distance}>{distance}</span> {meaning}
            </li>
          ))}
      </ul>
    </section>
  );
}

interface RowProps extends Pick<Props, 'onPick'> {
  device: MatrixDevice;
  columns: MatrixDevice[];
  distances: string[];
  /** Columns, or -1 for none. */
  picked: number;
  tabStop: number;
}

const Row = memo(function Row({ device, columns, distances, picked, tabStop, onPick }: RowProps) {
  return (
    <tr data-first={device.number === 0 || undefined}>
      <th
        scope="row"
        data-category={device.category}
        title={device.name + (device.numaNode === undefined ? '' : `, NUMA ${device.numaNode}`)}
      >
        <span>
          <CategoryIcon category={device.category} /> <b>{labelOf(device)}</b> <code>{device.address}</code>
          <span className="clip muted">{device.name}</span>
        </span>
      </th>
      {columns.map((other, column) => {
        const distance = distances[column]!;
        const label = `${labelOf(device)} to ${distance === 'X' ? 'the CPU' : `${labelOf(other)}: ${distance}`}`;
        return (
          <td key={other.id} data-first={other.number === 0 || undefined}>
            <button
              ref={column === picked ? keepInView : undefined}
              data-distance={distance}
              aria-label={label}
              title={label}
              aria-pressed={column === picked}
              tabIndex={column === tabStop ? 0 : -1}
              onClick={() => onPick(device.id, distance === 'X' ? undefined : other.id)}
            >
              {distance === 'X' ? '·' : distance}
            </button>
          </td>
        );
      })}
    </tr>
  );
});
