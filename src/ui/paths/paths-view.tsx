import { ArrowLeftRight } from 'lucide-react';
import { useDeferredValue, useEffect, useMemo } from 'react';
import { query } from '../query';
import { go, useStore } from '../store';
import { useAnswer } from '../use-answer';
import { DistanceMatrix } from './distance-matrix';
import { FunctionSelect } from './function-select';
import './paths.css';
import { RouteDetails } from './route-details';

const pick = (first: string | undefined, second: string | undefined) =>
  go({ selection: first, section: undefined, peer: second });

export default function PathsView() {
  const outline = useStore((state) => state.overview?.outline);
  const functions = useMemo(() => outline?.filter(({ category }) => category !== 'root') ?? [], [outline]);
  const selection = useDeferredValue(useStore((state) => state.place.selection));
  const peer = useStore((state) => state.place.peer);
  const from = functions.find(({ id }) => id === selection)?.id;
  const to = functions.find(({ id }) => id === peer && id !== from)?.id;
  const route = useAnswer(from && `${from} ${to}`, () => query('paths', 'route', from!, to));
  useEffect(() => {
    if (route) useStore.setState({ trace: 'trace' in route ? route.trace : undefined });
  }, [route]);
  return (
    <div className="paths">
      <div className="toolbar">
        <FunctionSelect
          label="From"
          none="Choose a device"
          functions={functions}
          value={from}
          onChange={(id) => pick(id, peer)}
        />
        <button
          className="button quiet icon"
          aria-label="Swap the ends"
          disabled={!from || !to}
          onClick={() => pick(to, from)}
        >
          <ArrowLeftRight size={14} />
        </button>
        <FunctionSelect label="To" none="CPU" functions={functions} value={to} onChange={(id) => go({ peer: id })} />
        {route && 'trace' in route && (
          <button className="button" onClick={() => go({ view: 'topology' })}>
            Show in graph
          </button>
        )}
      </div>
      <div className="path-panes" data-routed={!!route || undefined}>
        <DistanceMatrix from={route && from} to={to} onPick={pick} />
        {route && (
          <section className="route" aria-label="Route" tabIndex={0}>
            {'refusal' in route ? <p>{route.refusal}</p> : <RouteDetails route={route} />}
          </section>
        )}
      </div>
    </div>
  );
}
