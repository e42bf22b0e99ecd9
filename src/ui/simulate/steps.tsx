import { ChevronLeft, ChevronRight } from 'lucide-react';
import { useEffect, useRef } from 'react';
import { counted } from '../../pci/numbers';
import { Icicle } from '../address-map/icicle';
import { query } from '../query';
import { go, useStore } from '../store';
import { useAnswer } from '../use-answer';
import { useScenario } from './scenario';

export function Steps({ count }: { count: number }) {
  const [scenario, key] = useScenario();
  const { space, zoom, step = 0 } = useStore((state) => state.place);
  const number = Math.min(step, count);
  const shown = useAnswer(`${key} ${space} ${zoom} ${number}`, () =>
    query('simulation', 'step', scenario, number, { space, focus: zoom, isHalfWidth: true }),
  );
  const current = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    current.current?.scrollIntoView({ block: 'nearest' });
  }, [shown]);
  const goTo = (next: number) => go({ step: Math.max(0, Math.min(count, next)) }, 'replace');
  return (
    <div className="maps">
      <div className="map-side steps">
        <div className="stepper">
          <button className="button icon" aria-label="Previous step" onClick={() => goTo(number - 1)}>
            <ChevronLeft size={14} />
          </button>
          <button className="button icon" aria-label="Next step" onClick={() => goTo(number + 1)}>
            <ChevronRight size={14} />
          </button>
          <input
            type="range"
            aria-label="Step"
            max={count}
            value={number}
            onChange={({ target }) => goTo(Number(target.value))}
          />
          <span className="muted">
            {number} of {count}
          </span>
        </div>
        <ol aria-label="Steps of the boot">
          {shown?.near.map((each) => (
            <li key={each.number}>
              <button
                ref={each.number === shown.number ? current : undefined}
                aria-current={each.number === shown.number ? 'step' : undefined}
                title={each.name}
                onClick={() => goTo(each.number)}
              >
                <span className="muted number">{each.number}</span>
                <span className="mono">{each.address}</span>
                <span>{each.text}</span>
              </button>
            </li>
          ))}
        </ol>
        {shown && (
          <div className="writes" role="group" aria-label="Configuration writes" tabIndex={0}>
            <h2>{counted(shown.writeCount, 'configuration write')}</h2>
            {shown.writes.map(({ line, register }, index) => (
              <p key={index} className="clip">
                <code>{line}</code> <span className="muted">{register}</span>
              </p>
            ))}
          </div>
        )}
      </div>
      {shown && (
        <div className="map-side">
          <h2>After step {shown.number}</h2>
          <Icicle map={shown.map} columns={Math.max(1, shown.map.depth)} label="The machine at this step" />
        </div>
      )}
    </div>
  );
}
