import { memo, type CSSProperties, type KeyboardEvent } from 'react';
import type { Severity } from '../../engine/checks/rule';
import type { Box, Rectangle, Topology, Wire } from '../../engine/views/topology';
import { FONT, ICON_ROOM, LINE_HEIGHT, PADDING } from '../../engine/views/topology-metrics';
import { CategoryIcon } from '../controls/category-icon';
import { useFindings, worstOf } from '../findings/findings-store';
import { SeverityIcon } from '../findings/severity-icon';
import { leadsTo, type Colouring } from '../place';
import { select } from '../store';
import { swatchOf } from './colouring';
import { useNearParts } from './use-near-parts';

interface Props extends Rectangle {
  topology: Topology;
  selection: string | undefined;
  matches: ReadonlySet<string> | undefined;
  /** The functions and root buses that a traced transaction went through. */
  traced: ReadonlySet<string | undefined>;
  colouring: Colouring;
  /** Zoomed so far out that text would be noise. */
  isDistant: boolean;
  onFold(key: string): void;
  /** The keyboard has come to a fold. */
  onReach(key: string): void;
}

/** Draws the part of the topology that lies in the given rectangle. */
export const Diagram = memo(function Diagram({
  topology,
  selection,
  matches,
  traced,
  colouring,
  isDistant,
  onFold,
  onReach,
  ...area
}: Props) {
  const badges = useFindings((state) => state.badges);
  const { boxes, wires } = useNearParts(topology, area, isDistant);
  // Each part is told of the selection only if it shows it, so that selecting redraws few of them.
  const selectionAmong = (ids: readonly string[]) =>
    selection !== undefined && ids.includes(selection) ? selection : undefined;
  return (
    <>
      {wires.map(({ part: wire, key, hasText }) => (
        <WireShape
          key={key}
          wire={wire}
          severity={wire.port && badges.get(wire.port.id)}
          isTraced={wire.ids.some((id) => traced.has(id)) || (!!wire.port && traced.has(wire.port.id))}
          isSelected={wire.port !== undefined && wire.port.id === selection}
          leadsToSelection={wire.ids.some((id) => leadsTo(id, selection))}
          isCompact={topology.isCompact}
          hasText={hasText}
        />
      ))}
      {boxes.map(({ part: box, key, hasText, hasFolds }) => {
        const ids = [...box.ids, ...box.folds.flatMap((fold) => (fold.isOpen ? [] : fold.ids))];
        return (
          <BoxShape
            key={key}
            box={box}
            severity={worstOf(badges, ids)}
            selection={selectionAmong(ids)}
            isTraced={box.ids.some((id) => traced.has(id))}
            isDimmed={!!matches && box.kind === 'card' && !box.ids.some((id) => matches.has(id))}
            colouring={colouring}
            isCompact={topology.isCompact}
            hasText={hasText}
            hasFolds={hasFolds}
            onFold={onFold}
            onReach={onReach}
          />
        );
      })}
    </>
  );
});

interface ShapeProps {
  severity: Severity | undefined;
  isTraced: boolean;
  isCompact: boolean;
  hasText: boolean;
}

const BoxShape = memo(function BoxShape({
  box,
  severity,
  selection,
  isTraced,
  isDimmed,
  colouring,
  isCompact,
  hasText,
  hasFolds,
  onFold,
  onReach,
}: ShapeProps &
  Pick<Props, 'selection' | 'colouring' | 'onFold' | 'onReach'> & { box: Box; isDimmed: boolean; hasFolds: boolean }) {
  const swatch = swatchOf(box, colouring);
  return (
    <g
      className={`part ${box.kind}`}
      transform={`translate(${box.x} ${box.y})`}
      data-category={swatch?.category ?? 'system'}
      data-selected={(selection !== undefined && box.ids.includes(selection)) || undefined}
      data-traced={isTraced || undefined}
      data-dimmed={isDimmed || undefined}
      data-coloured={swatch ? true : undefined}
      style={{ '--tint': swatch?.tint } as CSSProperties}
      onClick={() => box.id && select(box.id)}
    >
      <title>{[box.address, box.fullTitle, box.badge].filter(Boolean).join(' ')}</title>
      <rect width={box.width} height={box.height} rx={box.kind === 'card' ? 4 : 6} />
      <FindingMark severity={severity} x={0} y={0} />
      {box.isChanged && <ChangeMark x={box.width} y={0} />}
      {hasText && <PartText box={box} isCompact={isCompact} tag={colouring === 'class' ? undefined : swatch?.label} />}
      {hasFolds &&
        box.folds.map((fold) => (
          <FoldButton key={fold.key} fold={fold} origin={box} selection={selection} onFold={onFold} onReach={onReach} />
        ))}
    </g>
  );
});

/** `tag` takes the address's place when colour stands for a NUMA node or an IOMMU group. */
function PartText({ box, isCompact, tag }: { box: Box; isCompact: boolean; tag: string | undefined }) {
  const small = { fontSize: FONT.detail };
  if (box.kind === 'empty')
    return (
      <text className="minor" x={PADDING} y={box.height / 2} {...small}>
        {box.title}
      </text>
    );
  if (box.kind !== 'card') {
    const lines = [box.address, box.kind === 'switch' && tag ? tag : box.detail].filter(Boolean);
    return (
      <>
        <text className="heading" x={PADDING} y={11} fontSize={FONT.title}>
          {box.title}
        </text>
        {lines.map((line, index) => (
          <text
            key={index}
            className={line === box.address && box.kind === 'switch' ? 'minor address' : 'minor'}
            x={PADDING}
            y={11 + (index + 1) * LINE_HEIGHT}
            {...small}
          >
            {line}
          </text>
        ))}
      </>
    );
  }
  const [left, right, first] = [PADDING + ICON_ROOM, box.width - PADDING, isCompact ? box.height / 2 : 12];
  const address = <tspan className="address">{tag ?? box.address}</tspan>;
  const badge = box.badge && <tspan className="badge">{box.badge}</tspan>;
  return (
    <>
      <CategoryIcon category={box.category} x={PADDING - 1} y={box.height / 2 - 7} />
      <text className="name" x={left} y={first} fontSize={FONT.title}>
        {box.title}
      </text>
      <text className="minor" x={right} y={first} textAnchor="end" {...small}>
        {badge}
        {isCompact && <tspan dx={badge ? PADDING - 2 : 0}>{address}</tspan>}
      </text>
      {!isCompact && (
        <text className="minor" x={left} y={first + LINE_HEIGHT + 1} {...small}>
          {address} <tspan dx={3}>{box.detail}</tspan>
        </text>
      )}
    </>
  );
}

function FindingMark({ severity, x, y }: { severity: Severity | undefined; x: number; y: number }) {
  return severity && <SeverityIcon severity={severity} size={13} x={x - 7} y={y - 7} />;
}

function ChangeMark({ x, y }: { x: number; y: number }) {
  return (
    <path className="change" d={`M${x} ${y - 4.5}l4.5 4.5-4.5 4.5-4.5-4.5z`}>
      <title>Changed</title>
    </path>
  );
}

function FoldButton({
  fold,
  origin,
  selection,
  onFold,
  onReach,
}: Pick<Props, 'selection' | 'onFold' | 'onReach'> & { fold: Box['folds'][number]; origin: Box }) {
  const onKeyDown = (event: KeyboardEvent) => {
    if (event.key !== 'Enter' && event.key !== ' ') return;
    event.preventDefault();
    onFold(fold.key);
  };
  return (
    <g
      className="fold"
      role="button"
      tabIndex={0}
      aria-expanded={fold.isOpen}
      aria-label={`${fold.label} of ${origin.title} ${origin.address}`}
      data-selected={(!fold.isOpen && selection !== undefined && fold.ids.includes(selection)) || undefined}
      transform={`translate(${fold.x - origin.x} ${fold.y - origin.y})`}
      onClick={(event) => (event.stopPropagation(), onFold(fold.key))}
      onKeyDown={onKeyDown}
      onFocus={({ target }) => target.matches(':focus-visible') && onReach(fold.key)}
    >
      <rect width={fold.width} height={fold.height} rx={4} />
      <text className="minor" x={4} y={fold.height / 2} fontSize={FONT.detail}>
        {fold.isOpen ? '−' : '+'} {fold.label}
      </text>
    </g>
  );
}

const WireShape = memo(function WireShape({
  wire,
  severity,
  isTraced,
  isSelected,
  leadsToSelection,
  isCompact,
  hasText,
}: ShapeProps & { wire: Wire; isSelected: boolean; leadsToSelection: boolean }) {
  const { port, label, length, thickness } = wire;
  const start = port?.width ?? 0;
  const portHeight = isCompact ? 12 : 16;
  const middle = (start + length) / 2;
  const text = `${wire.isNarrow ? '⚠' : ''}${label}`;
  const labelWidth = text.length * 5.9 + (wire.isNarrow ? 8 : 4);
  return (
    <g
      className="wire"
      transform={`translate(${wire.x} ${wire.y})`}
      data-traced={isTraced || undefined}
      data-on-path={isSelected || leadsToSelection || undefined}
      data-narrow={wire.isNarrow || undefined}
      data-empty={wire.isEmpty || undefined}
      onClick={() => select(port?.id ?? wire.ids[0])}
    >
      {hasText && (
        <title>
          {[port && `Port ${port.address}`, label, wire.isNarrow && 'narrower than both ends support']
            .filter(Boolean)
            .join(', ')}
        </title>
      )}
      <line x1={start} x2={length} strokeWidth={thickness} />
      {port && (
        <rect
          className="port"
          data-selected={isSelected || undefined}
          y={-portHeight / 2}
          width={port.width}
          height={portHeight}
          rx={2}
        />
      )}
      <FindingMark severity={severity} x={0} y={-portHeight / 2} />
      {port?.isChanged && <ChangeMark x={port.width} y={-portHeight / 2} />}
      {port && !isCompact && hasText && (
        <text className="minor address" x={port.width / 2} textAnchor="middle" fontSize={FONT.detail}>
          {port.label}
        </text>
      )}
      {label && hasText && (
        <>
          {isCompact && (
            <rect className="plate" x={middle - labelWidth / 2} y={-7} width={labelWidth} height={14} rx={3} />
          )}
          <text className="minor" x={middle} y={isCompact ? 0 : -thickness / 2 - 7} textAnchor="middle" fontSize={10}>
            {text}
          </text>
        </>
      )}
    </g>
  );
});
