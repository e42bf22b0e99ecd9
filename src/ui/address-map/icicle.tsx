import { TriangleAlert, ZoomIn } from 'lucide-react';
import { memo, useEffect, useEffectEvent, useMemo, useRef, useState, type CSSProperties } from 'react';
import type { AddressMap, MapBlock } from '../../engine/views/address-map';
import { inNextFrame } from '../next-frame';
import { leadsTo } from '../place';
import { go, select, useStore } from '../store';
import { useGradually } from '../use-gradually';

/** Blocks are put in the document a page of this height at a time. */
const PAGE = 250;
const BLOCKS_A_FRAME = 24;
const TWO_LINES = 34;

/** The blocks to put in the document. They fill in from the top of `page`, and those above it come last. */
function useNearBlocks({ blocks }: AddressMap, page: number): MapBlock[] {
  const { near, keys } = useMemo(() => {
    const endsAfter = (block: MapBlock, start: number) => block.top + block.height > start * PAGE;
    const near = blocks.filter((block) => endsAfter(block, page - 1) && block.top < (page + 1) * PAGE + innerHeight);
    const inTurn = near.toSorted((a, b) => +endsAfter(b, page) - +endsAfter(a, page) || a.top - b.top);
    return { near, keys: inTurn.map(({ key }) => key) };
  }, [blocks, page]);
  const drawn = useGradually(keys, BLOCKS_A_FRAME);
  // A new map would otherwise start with a blank frame.
  const first = keys.slice(0, BLOCKS_A_FRAME);
  return near.filter(({ key }) => drawn.has(key) || first.includes(key));
}

/** One address space. `marked` is the key of the block that a looked-up address fell in. */
export function Icicle({
  map,
  columns,
  label,
  marked,
}: {
  map: AddressMap;
  columns: number;
  label: string;
  marked?: string;
}) {
  const selection = useStore((state) => state.place.selection);
  const scroller = useRef<HTMLDivElement>(null);
  const [page, setPage] = useState(0);
  const blocks = useNearBlocks(map, page);
  const isSelected = (block: MapBlock) =>
    block.id !== undefined && (block.id === selection || (block.folded !== undefined && leadsTo(block.id, selection)));

  const reveal = useEffectEvent((isNewMap: boolean) => {
    const element = scroller.current;
    if (!element) return;
    const wanted = map.blocks.filter((block) => (marked ? block.key === marked : isSelected(block)));
    const isInView = ({ top, height }: MapBlock) =>
      top + height > element.scrollTop && top + 20 < element.scrollTop + element.clientHeight;
    if (isNewMap) element.scrollTop = 0;
    if (wanted[0] && !wanted.some(isInView)) element.scrollTop = wanted[0].top - element.clientHeight / 3;
  });
  useEffect(() => inNextFrame(() => reveal(true)), [map]);
  useEffect(() => inNextFrame(() => reveal(false)), [selection, marked]);

  const digits = map.blocks.reduce((most, { base }) => Math.max(most, base.length), 0);
  return (
    <div
      ref={scroller}
      className="icicle"
      role="group"
      aria-label={label}
      tabIndex={0}
      onScroll={({ currentTarget }) => setPage(Math.floor(currentTarget.scrollTop / PAGE))}
    >
      {map.blocks.length === 0 && <p className="muted nothing">The input shows nothing assigned here.</p>}
      <div style={{ height: map.height, '--digits': digits, '--columns': columns } as CSSProperties}>
        {blocks.map((block) => (
          <Block key={block.key} block={block} isSelected={isSelected(block)} isMarked={block.key === marked} />
        ))}
      </div>
    </div>
  );
}

const Block = memo(function Block({
  block,
  isSelected,
  isMarked,
}: {
  block: MapBlock;
  isSelected: boolean;
  isMarked: boolean;
}) {
  const { key, kind, id, address, name, title, base, limit, size, fault, folded, isRow } = block;
  const style = { top: block.top, height: block.height, '--depth': block.depth } as CSSProperties;
  const gutter = isRow && (
    <span className="gutter mono" style={{ top: block.top }}>
      {base}
    </span>
  );
  if (kind === 'gap') {
    return (
      <>
        {gutter}
        <div className="block gap" style={style} title={`${base}–${limit}`}>
          <span>
            {size} {title}
          </span>
        </div>
      </>
    );
  }
  const description = `${address} ${name} ${title}, ${base}–${limit}, ${size}${fault ? `, ${fault}` : ''}`;
  const zoomIn = () => block.canZoom && go({ zoom: key });
  return (
    <>
      {gutter}
      <div
        className={`block ${kind} ${isRow ? 'row' : 'column'}`}
        style={style}
        data-category={kind === 'bar' ? block.category : undefined}
        data-selected={isSelected || undefined}
        data-marked={isMarked || undefined}
        data-fault={fault ? true : undefined}
        data-short={block.height < TWO_LINES || undefined}
      >
        <button
          className="face"
          aria-label={description}
          title={description}
          onClick={() => select(id)}
          onDoubleClick={zoomIn}
        >
          <span className="label">
            {fault && <TriangleAlert size={12} />}
            {address && <span className="mono">{address}</span>}
            {isRow && <span className="clip name">{fault ?? folded ?? name}</span>}
            {isRow && <span className="muted clip what">{title}</span>}
            <span className="size">{size}</span>
            {!isRow && block.height >= 52 && (
              <span className="muted clip what">{title.replace(/ (?:window|aperture)$/, '')}</span>
            )}
          </span>
        </button>
        {block.canZoom && (
          <button className="zoom" aria-label={`Zoom into ${address} ${title}`} title="Zoom in" onClick={zoomIn}>
            <ZoomIn size={13} />
          </button>
        )}
      </div>
    </>
  );
});
