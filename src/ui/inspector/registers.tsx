import { Pencil } from 'lucide-react';
import { memo, useEffect, useMemo, useRef, useState, type CSSProperties, type ReactNode } from 'react';
import type { InspectedSection, Inspection } from '../../engine/views/inspection';
import { hex } from '../../pci/numbers';
import type { DecodedField } from '../../registers/decode';
import { useStore } from '../store';
import { useGradually } from '../use-gradually';
import { FieldEditor } from './field-editor';
import { hexRows, nibblesOf } from './hex-rows';
import './registers.css';

/** What the pointer or the keyboard is on. */
type Pointed = { field: DecodedField } | { byte: number } | undefined;

const REGISTERS_A_FRAME = 3;
const BYTES = 'bytes';

const keyOf = ({ offset, name }: InspectedSection['registers'][number]) => `${offset} ${name}`;

/** One block's fields beside its bytes. Pointing at either lights the other. */
export function Registers({
  section,
  inspection: { id, bytes, known, changed },
}: {
  section: InspectedSection;
  inspection: Inspection;
}) {
  const sought = useStore((state) => state.soughtField);
  const found = section.registers
    .find(({ name }) => name === sought?.register)
    ?.fields.find(({ name }) => name === sought?.name);
  // Set on mouse moves, not entries: a list that scrolls under a resting pointer must not take the light from `found`.
  const [hovered, setPointed] = useState<Pointed>();
  const pointed = hovered ?? (found && { field: found });
  const [edited, setEdited] = useState<string>();
  const [shownId, setShownId] = useState(id);
  if (id !== shownId) {
    setShownId(id);
    setPointed(undefined);
    setEdited(undefined);
  }
  // The bytes take the second frame. A sought field needs everything at once, to scroll to its place.
  const keys = useMemo(() => section.registers.map(keyOf).toSpliced(REGISTERS_A_FRAME, 0, BYTES), [section]);
  const drawn = useGradually(keys, REGISTERS_A_FRAME);
  const isDrawn = (key: string) => found !== undefined || drawn.has(key);
  const [fields, dump] = [useRef<HTMLDivElement>(null), useRef<HTMLDivElement>(null)];
  const byte = pointed && 'byte' in pointed ? pointed.byte : undefined;
  const field = pointed && 'field' in pointed ? pointed.field : undefined;
  const litBytes = new Set(field ? field.bytes.map(([offset]) => offset) : [byte]);

  useEffect(() => {
    const pane = dump.current;
    const cell = field && pane?.querySelector<HTMLElement>('[data-lit]');
    if (pane && cell && (cell.offsetTop < pane.scrollTop || cell.offsetTop > pane.scrollTop + pane.clientHeight - 20))
      pane.scrollTop = cell.offsetTop - pane.clientHeight / 2;
  }, [field, dump]);

  useEffect(() => {
    if (found) fields.current?.querySelector('[data-lit]')?.scrollIntoView({ block: 'center' });
  }, [found, fields]);

  const atByte =
    byte === undefined
      ? undefined
      : section.registers.find(({ offset, width }) => byte >= offset && byte < offset + width / 8);
  return (
    <div className="registers" onMouseLeave={() => setPointed(undefined)}>
      <div ref={fields} className="fields" data-sought={found ? true : undefined}>
        {section.registers.map((register) => (
          <section key={keyOf(register)} style={{ '--field-count': register.fields.length } as CSSProperties}>
            {isDrawn(keyOf(register)) && (
              <>
                <h5>
                  <span className="mono muted">{hex(register.offset, 2)}</span> {register.name}
                </h5>
                <ul>
                  {register.fields.map((each) => (
                    <FieldRow
                      key={each.name}
                      field={each}
                      isLit={each === field || each.bytes.some(([offset]) => offset === byte)}
                      isChanged={each.bytes.some(([offset, mask]) => (changed[offset] ?? 0) & mask)}
                      onPoint={setPointed}
                      editKey={`${register.offset} ${each.name}`}
                      onEdit={setEdited}
                    >
                      {edited === `${register.offset} ${each.name}` && (
                        <FieldEditor
                          place={{ id, section: section.offset, register: register.offset, name: each.name }}
                          field={each}
                          onClose={() => setEdited(undefined)}
                        />
                      )}
                    </FieldRow>
                  ))}
                </ul>
              </>
            )}
          </section>
        ))}
        {section.registers.length <= 1 && <p className="muted no-layout">pcilens has no layout for the rest.</p>}
      </div>
      <div className="hex-column">
        <div ref={dump} className="hex mono" role="group" aria-label="Bytes" tabIndex={0}>
          {isDrawn(BYTES) &&
            hexRows(section, bytes, known).map((row) =>
              row.skipped ? (
                <p key={row.offset} className="muted skipped">
                  {row.skipped}
                </p>
              ) : (
                <p key={row.offset}>
                  <span className="muted offset">{hex(row.offset, 3)}</span>
                  {[0, 1, 2, 3].map((step) => {
                    const offset = row.offset + step;
                    const mask = known[offset] ?? 0;
                    return (
                      <span
                        key={step}
                        data-offset={offset}
                        data-lit={litBytes.has(offset) || undefined}
                        data-changed={changed[offset] ? true : undefined}
                        data-unknown={mask !== 0xff || undefined}
                        onMouseMove={() => offset !== byte && setPointed({ byte: offset })}
                        onClick={() => fields.current?.querySelector('[data-lit]')?.scrollIntoView({ block: 'center' })}
                      >
                        {nibblesOf(bytes[offset] ?? 0, mask)}
                      </span>
                    );
                  })}
                </p>
              ),
            )}
        </div>
        <div className="bit-view">
          {(field?.bytes ?? (byte === undefined ? [] : [[byte, 0] as const]))
            .slice(0, 4)
            .map(([offset, mask], index) => (
              <p key={index} className="mono">
                <span className="muted offset">{hex(offset, 3)}</span>
                {[7, 6, 5, 4, 3, 2, 1, 0].map((bit) => (
                  <b key={bit} data-on={(mask >> bit) & 1 ? true : undefined}>
                    {((known[offset] ?? 0) >> bit) & 1 ? (bytes[offset]! >> bit) & 1 : '?'}
                  </b>
                ))}
              </p>
            ))}
          {atByte && <p className="muted">{atByte.name}</p>}
        </div>
      </div>
    </div>
  );
}

const FieldRow = memo(function FieldRow({
  field,
  isLit,
  isChanged,
  onPoint,
  editKey,
  onEdit,
  children,
}: {
  field: DecodedField;
  isLit: boolean;
  isChanged: boolean;
  onPoint(update: (last: Pointed) => Pointed): void;
  editKey: string;
  onEdit(key: string): void;
  children: ReactNode;
}) {
  const point = () => onPoint((last) => (last && 'field' in last && last.field === field ? last : { field }));
  const state = field.text === undefined ? 'unknown' : !field.isFlag ? 'value' : field.text === '1' ? 'set' : 'clear';
  return (
    <li
      tabIndex={0}
      data-lit={isLit || undefined}
      data-state={state}
      data-changed={isChanged || undefined}
      onMouseMove={point}
      onFocus={point}
    >
      <div>
        <span className="field-name">
          {field.name} {isChanged && <span className="changed-tag">changed</span>}
        </span>
        {field.access.startsWith('RW') && (
          <button className="edit" aria-label={`Edit ${field.name}`} title="Edit" onClick={() => onEdit(editKey)}>
            <Pencil size={12} />
          </button>
        )}
        <span
          className="field-value mono"
          title={field.quoted ? 'The text says this, but does not fix the bits.' : field.value}
        >
          {field.text ?? (field.quoted ? `“${field.quoted}”` : 'unknown')}
        </span>
      </div>
      <p className="muted">
        {field.meaning}{' '}
        <span className="field-tags mono">
          {field.lspci && <span>{field.lspci}</span>} [{field.bits}] {field.access}
        </span>
      </p>
      {children}
    </li>
  );
});
