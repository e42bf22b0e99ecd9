import { useVirtualizer } from '@tanstack/react-virtual';
import { ChevronDown, ChevronRight } from 'lucide-react';
import { memo, useEffect, useEffectEvent, useMemo, useRef, useState, type KeyboardEvent } from 'react';
import type { OutlineRow } from '../../engine/views/outline';
import type { SearchResult } from '../../engine/views/search';
import { counted } from '../../pci/numbers';
import { ChangeIcon } from '../compare/change-icon';
import { CategoryIcon } from '../controls/category-icon';
import { useFindings, worstOf } from '../findings/findings-store';
import { SeverityIcon } from '../findings/severity-icon';
import { inNextFrame } from '../next-frame';
import { leadsTo } from '../place';
import { go, select, useStore } from '../store';
import { actionFor, collapsedAtFirst, visibleRows, type KeyAction } from './visible-rows';
import './outline.css';

const ROW_HEIGHT = 24;

export const Outline = memo(function Outline({ rows, found }: { rows: OutlineRow[]; found: SearchResult | undefined }) {
  const selection = useStore((state) => state.place.selection);
  const [collapsed, setCollapsed] = useState(() => collapsedAtFirst(rows));
  const badges = useFindings((state) => state.badges);
  const badged = useMemo(() => [...badges.keys()], [badges]);
  const [revealed, setRevealed] = useState<string>();
  if (selection !== revealed) {
    // A selection made elsewhere opens the path to it.
    setRevealed(selection);
    const staying = [...collapsed].filter((id) => id === selection || !leadsTo(id, selection));
    if (staying.length < collapsed.size) setCollapsed(new Set(staying));
  }
  const matches = useMemo(() => found && new Set(found.matches), [found]);
  const visible = useMemo(() => visibleRows(rows, collapsed, matches), [rows, collapsed, matches]);
  const current = useMemo(() => rows.findIndex(({ id }) => id === selection), [rows, selection]);
  const position = visible.indexOf(current);

  const tree = useRef<HTMLDivElement>(null);
  const list = useVirtualizer({
    count: visible.length,
    getScrollElement: () => tree.current,
    estimateSize: () => ROW_HEIGHT,
    overscan: 8,
    useFlushSync: false,
  });
  const scrollToSelection = useEffectEvent(() => list.scrollToIndex(Math.max(0, position)));
  useEffect(() => {
    if (current >= 0 || matches) return inNextFrame(() => scrollToSelection());
  }, [current, matches]);

  function choose(id: string, how?: 'push' | 'replace') {
    const hit = found?.fields[id];
    useStore.setState({ soughtField: hit });
    go({ selection: id, section: hit?.section }, how);
  }

  const enterFromSearch = useEffectEvent(() => {
    tree.current?.focus();
    if (found?.matches[0]) choose(found.matches[0]);
  });
  useEffect(() => {
    const listener = new AbortController();
    tree.current?.addEventListener('enter-from-search', () => enterFromSearch(), listener);
    return () => listener.abort();
  }, []);

  function perform(action: KeyAction, isRepeat = false) {
    if ('select' in action) return choose(rows[action.select]!.id, isRepeat ? 'replace' : 'push');
    const next = new Set(collapsed);
    if ('collapse' in action) next.add(rows[action.collapse]!.id);
    else for (const index of action.expand) next.delete(rows[index]!.id);
    setCollapsed(next);
  }

  function onKeyDown(event: KeyboardEvent) {
    if (event.key === 'Escape') return select(undefined);
    const action =
      event.altKey || event.ctrlKey || event.metaKey ? undefined : actionFor(event.key, rows, visible, current);
    if (!action) return;
    event.preventDefault();
    // A search's paths cannot fold, so Left goes straight up.
    perform(
      matches && 'collapse' in action
        ? { select: Math.max(0, rows[current]!.parent < 0 ? current : rows[current]!.parent) }
        : action,
      event.repeat,
    );
  }

  const items = list.getVirtualItems();
  return (
    <nav className="outline" aria-label="Outline">
      {found && (
        <p className="outline-count muted" role="status">
          {found.matches.length === 0 ? 'Nothing matches.' : counted(found.matches.length, 'match', 'matches')}
        </p>
      )}
      <div
        id="outline"
        ref={tree}
        role={visible.length > 0 ? 'tree' : undefined}
        aria-label={visible.length > 0 ? 'Functions' : undefined}
        tabIndex={0}
        aria-activedescendant={items.some(({ index }) => index === position) ? `row-${current}` : undefined}
        onKeyDown={onKeyDown}
      >
        <div style={{ height: list.getTotalSize() }}>
          {items.map(({ index: at, start }) => {
            const index = visible[at]!;
            const row = rows[index]!;
            const isOpen = rows[visible[at + 1] ?? -1]?.parent === index;
            // A folded row answers for what is behind it.
            const severity = worstOf(badges, isOpen ? [row.id] : badged.filter((id) => leadsTo(row.id, id)));
            const toggle = () => perform(isOpen ? { collapse: index } : { expand: [index] });
            return (
              <div
                key={row.id}
                id={`row-${index}`}
                role="treeitem"
                aria-level={row.depth + 1}
                aria-selected={index === current}
                aria-expanded={row.descendants > 0 ? isOpen : undefined}
                data-category={row.category}
                data-change={row.change}
                data-path={matches && !matches.has(row.id) ? true : undefined}
                style={{ top: start, paddingLeft: 2 + Math.min(row.depth, 12) * 10 }}
                title={`${row.address} ${row.name} ${found?.fields[row.id]?.text ?? ''}`.trim()}
                onClick={() => choose(row.id)}
                onDoubleClick={toggle}
              >
                <span
                  className="twisty"
                  onClick={(event) => (event.stopPropagation(), toggle())}
                  onDoubleClick={(event) => event.stopPropagation()}
                >
                  {row.descendants > 0 && (isOpen ? <ChevronDown size={13} /> : <ChevronRight size={13} />)}
                </span>
                <RowText row={row} isOpen={isOpen} hit={found?.fields[row.id]?.text} />
                {severity && <SeverityIcon severity={severity} size={13} />}
                {row.change && <ChangeIcon change={row.change} />}
              </div>
            );
          })}
        </div>
      </div>
    </nav>
  );
});

const RowText = memo(function RowText({
  row,
  isOpen,
  hit,
}: {
  row: OutlineRow;
  isOpen: boolean;
  hit: string | undefined;
}) {
  const icon = <CategoryIcon category={row.category} size={13} />;
  if (row.category === 'root') {
    return (
      <>
        {icon}
        <strong>
          {row.name} {row.address}
        </strong>
        {!isOpen && (
          <span className="muted clip">
            {row.isInternal ? `${row.descendants} internal` : counted(row.descendants, 'function')}
          </span>
        )}
      </>
    );
  }
  return (
    <>
      {icon}
      <span className="mono muted">{row.address}</span>{' '}
      <span className="clip">
        {hit ? (
          <span className="mono">{hit}</span>
        ) : row.leadsTo === undefined || isOpen ? (
          row.name
        ) : row.descendants > 0 ? (
          <>
            <span className="muted">to</span> {row.leadsTo}
          </>
        ) : (
          <span className="muted">
            {row.name}, {row.leadsTo}
          </span>
        )}
      </span>
    </>
  );
});
