import { useCallback, useDeferredValue, useEffect, useMemo, useRef, useState, type CSSProperties } from 'react';
import type { Overview } from '../../engine/session';
import type { Rectangle, Topology } from '../../engine/views/topology';
import { Ask } from '../controls/ask';
import { CategoryIcon } from '../controls/category-icon';
import { Segments } from '../controls/segments';
import type { Colouring } from '../place';
import { go, useStore } from '../store';
import { useAnswer } from '../use-answer';
import { Canvas } from './canvas';
import { legendOf } from './colouring';
import { Diagram } from './diagram';
import { MARGIN, type Size } from './viewport';
import './topology.css';

const COLOURINGS = { class: 'Class', numa: 'NUMA', iommu: 'IOMMU' };
const MOST_IN_LEGEND = 9;
/** Below this scale text is too small to read, and so plentiful that laying it out slows each step of a zoom. */
const TEXT_SCALE = 0.45;

export function TopologyView({ overview, matches }: { overview: Overview; matches: string[] | undefined }) {
  // The outline answers a key first; the drawing follows in a task of its own.
  const selection = useDeferredValue(useStore((state) => state.place.selection));
  const colouring = useStore((state) => state.place.colouring);
  const [unfolded, setUnfolded] = useState<string[]>([]);
  // The fold last reached or toggled is kept in view in place of the selection, until that changes.
  const [foldInUse, setFoldInUse] = useState<string>();
  const onFold = useCallback((key: string) => {
    setFoldInUse(key);
    setUnfolded((keys) => (keys.includes(key) ? keys.filter((each) => each !== key) : [...keys, key]));
  }, []);
  const matchSet = useMemo(() => matches && new Set(matches), [matches]);

  const trace = useStore((state) => state.trace);
  const traced = useMemo(() => new Set(trace?.hops.map(({ id }) => id)), [trace]);

  const frame = useRef<HTMLDivElement>(null);
  const [view, setView] = useState<Size>();
  useEffect(() => {
    const observer = new ResizeObserver(([entry]) =>
      setView({ width: entry!.contentRect.width, height: entry!.contentRect.height }),
    );
    observer.observe(frame.current!);
    return () => observer.disconnect();
  }, []);

  // The layout is for the room without the inspector and the console, so that nothing moves when a selection opens it.
  const topology = useAnswer(view && unfolded.join(), (engine) => {
    const width = view!.width + (document.getElementById('inspector-panel')?.clientWidth ?? 0);
    const height = view!.height + (document.getElementById('console-panel')?.clientHeight ?? 0);
    return engine.topology({ width: width - 2 * MARGIN, height: height - 2 * MARGIN, unfolded });
  });
  const shown = trace?.hops.findLast(({ id }) => id)?.id ?? selection;
  const [lastShown, setLastShown] = useState(shown);
  if (shown !== lastShown) {
    setLastShown(shown);
    setFoldInUse(undefined);
  }
  const target = useMemo(
    () => topology && (foldOf(topology, foldInUse) ?? placeOf(topology, shown)),
    [topology, foldInUse, shown],
  );
  const boxes = topology?.boxes;
  const legend = useMemo(() => legendOf(boxes ?? [], colouring), [boxes, colouring]);
  const unavailable = useMemo(
    () => (['numa', 'iommu'] as Colouring[]).filter((each) => legendOf(boxes ?? [], each).length === 0),
    [boxes],
  );

  return (
    <>
      {overview.lacksHierarchy && overview.functionCount > 1 && (
        <Ask>This input does not say which bridge leads to some of its buses, so they are drawn apart.</Ask>
      )}
      <div className="topology">
        <div ref={frame} className="topology-frame">
          {topology && view && (
            <Canvas view={view} drawing={topology} target={target}>
              {(area, scale) => (
                <Diagram
                  {...area}
                  topology={topology}
                  selection={selection}
                  matches={matchSet}
                  traced={traced}
                  colouring={colouring}
                  isDistant={scale < TEXT_SCALE}
                  onFold={onFold}
                  onReach={setFoldInUse}
                />
              )}
            </Canvas>
          )}
        </div>
        <div className="legend-bar">
          <Segments
            label="Colour by"
            options={COLOURINGS}
            value={colouring}
            disabled={unavailable}
            onChange={(next) => go({ colouring: next })}
          />
          <ul aria-label="Legend">
            {legend.slice(0, MOST_IN_LEGEND).map(({ label, category, tint }) => (
              <li key={label} data-category={category} style={{ '--tint': tint } as CSSProperties}>
                {category ? <CategoryIcon category={category} size={13} /> : <i />} {label}
              </li>
            ))}
            {legend.length > MOST_IN_LEGEND && <li>and {legend.length - MOST_IN_LEGEND} more</li>}
          </ul>
        </div>
      </div>
    </>
  );
}

const foldOf = ({ boxes }: Topology, key: string | undefined): Rectangle | undefined =>
  key === undefined ? undefined : boxes.flatMap(({ folds }) => folds).find((fold) => fold.key === key);

/** Where the selection is drawn: as a part, a port, or inside something folded. */
function placeOf({ boxes, wires, width }: Topology, id: string | undefined): Rectangle | undefined {
  if (id === undefined) return undefined;
  const wire = wires.find(({ port }) => port?.id === id);
  if (wire)
    return { x: wire.x - 90, y: wire.y - 20, width: Math.min(wire.length + 290, width - wire.x + 90), height: 40 };
  return (
    boxes.find(({ ids }) => ids.includes(id)) ?? boxes.flatMap(({ folds }) => folds).find(({ ids }) => ids.includes(id))
  );
}
