import { ArrowLeftRight } from 'lucide-react';
import { useEffect, useMemo } from 'react';
import { query } from '../query';
import { go, useStore } from '../store';
import { useAnswer } from '../use-answer';
import { DistanceMatrix } from './distance-matrix';
import './paths.css';
import { RouteDetails } from './route-details';

export default function PathsView() {
  const outline = useStore((state) => state.overview?.outline);
  const functions = useMemo(() => outline?.filter(({ category }) => category !== 'root') ?? [], [outline]);
  const selection = useStore((state) => state.place.selection);
  const peer = useStore((state) => state.place.peer);
  const from = functions.find(({ id }) => id === selection)?.id;
  const to = functions.find(({ id }) => id === peer && id !== from)?.id;
  const route = useAnswer(from && `${from} ${to}`, () => query('paths', 'route', from!, to));
  useEffect(() => {
    if (route) useStore.setState({ trace: 'trace' in route ? route.trace : undefined });
  }, [route]);
  const options = useMemo(
    () =>
      functions.map(({ id, address, name }) => (
        <option key={id} value={id}>
          {address} {name}
        </option>
      )),
    [functions],
  );
  const pick = (first: string | undefined, second: string | undefined) =>
    go({ selection: first, section: undefined, peer: second });
  return (
    <div className="paths">
      <div className="toolbar">
        <select aria-label="From" value={from ?? ''} onChange={({ target }) => pick(target.value || undefined, peer)}>
          <option value="">Choose a device</option>
          {options}
        </select>
        <button
          className="button quiet icon"
          aria-label="Swap the ends"
          disabled={!from || !to}
          onClick={() => pick(to, from)}
        >
          <ArrowLeftRight size={14} />
        </button>
        <select aria-label="To" value={to ?? ''} onChange={({ target }) => go({ peer: target.value || undefined })}>
          <option value="">CPU</option>
          {options}
        </select>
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
