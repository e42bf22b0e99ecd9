import { select as selectElement } from 'd3-selection';
import { zoom, zoomIdentity, zoomTransform, type D3ZoomEvent } from 'd3-zoom';
import { Maximize, Minus, Plus } from 'lucide-react';
import {
  useEffect,
  useEffectEvent,
  useLayoutEffect,
  useRef,
  useState,
  type KeyboardEvent,
  type ReactNode,
} from 'react';
import type { Rectangle } from '../../engine/views/topology';
import { fit, nearView, READABLE_SCALE, reveal, scaleToFit, type Size, type Transform } from './viewport';

interface Props {
  view: Size;
  drawing: Size;
  /** Kept in view. */
  target: Rectangle | undefined;
  children(area: Rectangle, scale: number): ReactNode;
}

const ZOOM_STEP = 1.3;
const PAN_STEP = 80;

/** A surface that pans and zooms by pointer, wheel and keyboard. */
export function Canvas({ view, drawing, target, children }: Props) {
  const svg = useRef<SVGSVGElement>(null);
  const hasMoved = useRef(false);
  const [transform, setTransform] = useState(() => fit(drawing, view, READABLE_SCALE));
  const [behaviour] = useState(() => zoom<SVGSVGElement, unknown>().scaleExtent([0.01, 4]).clickDistance(4));
  const surface = () => selectElement(svg.current!);
  const moveTo = ({ x, y, k }: Transform) => behaviour.transform(surface(), zoomIdentity.translate(x, y).scale(k));

  useLayoutEffect(() => {
    behaviour.on('zoom', (event: D3ZoomEvent<SVGSVGElement, unknown>) => {
      hasMoved.current ||= event.sourceEvent !== null;
      setTransform(event.transform);
    });
    selectElement(svg.current!).call(behaviour).on('dblclick.zoom', null);
  }, [behaviour]);

  // When the inspector opens, a drawing that stays readable shrinks to fit; any other keeps its scale.
  const isPlaced = useRef(false);
  const settle = useEffectEvent(() => {
    behaviour.extent([
      [0, 0],
      [view.width, view.height],
    ]);
    const refits = !isPlaced.current || (!hasMoved.current && scaleToFit(drawing, view) >= READABLE_SCALE);
    const base = refits ? fit(drawing, view, READABLE_SCALE) : zoomTransform(svg.current!);
    isPlaced.current = true;
    moveTo(target ? reveal(base, target, view) : base);
  });
  useEffect(() => settle(), [view.width, view.height, drawing, target?.x, target?.y]);

  function zoomBy(factor: number) {
    hasMoved.current = true;
    behaviour.scaleBy(surface(), factor);
  }
  function moveByUser(to: Transform) {
    hasMoved.current = true;
    moveTo(to);
  }
  const zoomIn = () => zoomBy(ZOOM_STEP);
  const zoomOut = () => zoomBy(1 / ZOOM_STEP);
  const fitAll = () => moveByUser(fit(drawing, view));
  const pan = (x: number, y: number) => () =>
    moveByUser({ k: transform.k, x: transform.x + x * PAN_STEP, y: transform.y + y * PAN_STEP });

  function onKeyDown(event: KeyboardEvent) {
    const keys: Record<string, () => void> = {
      '+': zoomIn,
      '=': zoomIn,
      '-': zoomOut,
      '0': fitAll,
      ArrowLeft: pan(1, 0),
      ArrowRight: pan(-1, 0),
      ArrowUp: pan(0, 1),
      ArrowDown: pan(0, -1),
    };
    if (!(event.key in keys) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]!();
  }

  return (
    <>
      <svg
        ref={svg}
        className="diagram"
        role="group"
        aria-label="Topology. Arrow keys pan, plus and minus zoom; the outline lists the same functions."
        tabIndex={0}
        onKeyDown={onKeyDown}
      >
        <g transform={`translate(${transform.x} ${transform.y}) scale(${transform.k})`}>
          {children(nearView(transform, view), transform.k)}
        </g>
      </svg>
      <div className="zoom-buttons">
        <button className="button quiet icon" aria-label="Zoom out" title="Zoom out (−)" onClick={zoomOut}>
          <Minus size={14} />
        </button>
        <button className="button quiet icon" aria-label="Zoom in" title="Zoom in (+)" onClick={zoomIn}>
          <Plus size={14} />
        </button>
        <button className="button quiet icon" aria-label="Fit" title="Fit (0)" onClick={fitAll}>
          <Maximize size={14} />
        </button>
      </div>
    </>
  );
}
