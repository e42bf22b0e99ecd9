import { CircleAlert, CircleCheck, CircleSlash, Info } from 'lucide-react';
import { memo } from 'react';
import type { Trace } from '../../emulator/trace';
import type { Output } from '../../engine/console/run-line';
import { counted } from '../../pci/numbers';
import { FunctionLink } from '../controls/function-link';
import { useStore } from '../store';

const MOST_LINES = 2000;

/** One line, and what it printed. */
export const Entry = memo(function Entry({ line, output }: { line: string; output: Output[] }) {
  return (
    <div className="entry">
      <p className="typed mono">{line}</p>
      {output.slice(0, MOST_LINES).map((each, index) => (
        <Printed key={index} output={each} />
      ))}
      {output.length > MOST_LINES && (
        <Printed
          output={{
            kind: 'note',
            text: `${counted(output.length - MOST_LINES, 'more line')} left out. Narrow the command, or use pcilens run.`,
          }}
        />
      )}
    </div>
  );
});

function Printed({ output }: { output: Output }) {
  if (output.kind === 'trace') return <Hops trace={output.trace} />;
  if (output.kind === 'result') return <p className="result mono">{output.text}</p>;
  const isError = output.kind === 'error';
  return (
    <p className="said" data-kind={output.kind}>
      {isError ? <CircleAlert size={13} role="img" aria-label="Refused" /> : <Info size={13} />}
      <span>{output.text.split('`').map((part, index) => (index % 2 ? <code key={index}>{part}</code> : part))}</span>
    </p>
  );
}

function Hops({ trace: { title, hops, isClaimed } }: { trace: Trace }) {
  const rows = useStore((state) => state.overview?.outline);
  return (
    <div className="hops" data-claimed={isClaimed}>
      <p className="said">
        {isClaimed ? (
          <CircleCheck size={13} role="img" aria-label="Claimed" />
        ) : (
          <CircleSlash size={13} role="img" aria-label="Not claimed" />
        )}
        <span>{title}</span>
      </p>
      <ol>
        {hops.map(({ id, text }, index) => {
          const row = id === undefined ? undefined : rows?.find((each) => each.id === id);
          const [before = '', ...after] =
            row && text.includes(row.address) ? text.split(row.address) : ['', row ? ` ${text}` : text];
          return (
            <li key={index}>
              {before}
              {row && <FunctionLink to={row} />}
              {after.join(row?.address)}
            </li>
          );
        })}
      </ol>
    </div>
  );
}
