import { ChevronRight, TriangleAlert } from 'lucide-react';
import { useState } from 'react';
import { create } from 'zustand';
import type { EditChoices } from '../../engine/edits/queries';
import type { Inspection } from '../../engine/views/inspection';
import { Message } from '../controls/message';
import { query } from '../query';
import { runCommand } from '../run-command';
import { useAnswer } from '../use-answer';
import { HostDump } from './edits-host-dump';
import { Field, Row, type Run } from './edits-row';
import './edits.css';

/** It stays open from one function to the next. */
const useFold = create(() => ({ isOpen: false }));

function reveal(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: 'nearest' });
}

export default function Edits({ inspection: { id } }: { inspection: Inspection }) {
  const { isOpen } = useFold();
  const choices = useAnswer(isOpen ? id : undefined, () => query('edits', 'editChoices', id));
  const [said, setSaid] = useState<{ isRefusal: boolean; lines: string[] }>();
  const run: Run = async (line) => {
    const result = await runCommand(line);
    const lines = result?.output.flatMap((each) => ('text' in each ? [each.text] : [])) ?? [];
    setSaid({ isRefusal: result?.status === 'refused', lines });
  };
  return (
    <section className="edits">
      <h3>
        <button aria-expanded={isOpen} onClick={() => useFold.setState({ isOpen: !isOpen })}>
          <ChevronRight size={12} /> Edit
        </button>
      </h3>
      {choices && (
        <>
          {choices.problems.map((problem) => (
            <p key={problem}>
              <TriangleAlert size={12} /> <Message text={problem} />
            </p>
          ))}
          {choices.physical && <p>It is a virtual function. Edit its physical function, {choices.physical}.</p>}
          {choices.parts && <AddPart {...choices} parts={choices.parts} run={run} />}
          {choices.own && <OwnEdits id={id} word={choices.word} own={choices.own} run={run} />}
          <div className="edits-said" role="status" data-refusal={said?.isRefusal}>
            {said?.lines.map((line, index) => (
              <p key={`${index} ${line}`} ref={reveal}>
                {said.isRefusal && <TriangleAlert size={12} aria-label="Refused" />} <Message text={line} />
              </p>
            ))}
          </div>
        </>
      )}
    </section>
  );
}

function AddPart({ word, parts, hotPlug, run }: EditChoices & { parts: NonNullable<EditChoices['parts']>; run: Run }) {
  return (
    <Row
      title="Add behind"
      actions={hotPlug ? ['Add', 'Hot-add'] : ['Add']}
      run={run}
      lineFor={({ part, options }, action) => `${action.toLowerCase()} ${part}${options && `,${options}`} at ${word}`}
    >
      <select name="part" aria-label="Part" className="edits-wide">
        {parts.map(({ model, title }) => (
          <option key={model} value={model}>
            {model}: {title}
          </option>
        ))}
      </select>
      <Field name="options" label="Options" example="id=a,addr=1" />
    </Row>
  );
}

function OwnEdits({
  id,
  word,
  own,
  run,
}: {
  id: string;
  word: string;
  own: NonNullable<EditChoices['own']>;
  run: Run;
}) {
  const { destinations, bars, vfs, hints, placeholderBars } = own;
  return (
    <>
      <Row
        title="Device"
        actions={['Duplicate', 'Remove', ...(own.canHotRemove ? ['Hot-remove'] : [])]}
        run={run}
        lineFor={(_, action) => `${action.toLowerCase()} ${word}`}
      />
      {destinations.length > 0 && (
        <Row title="Move to" actions={['Move']} run={run} lineFor={({ place }) => `move ${word} to ${place}`}>
          <select name="place" aria-label="Move to">
            {destinations.map((each) => (
              <option key={each.word} value={each.word}>
                {each.title}
              </option>
            ))}
          </select>
        </Row>
      )}
      {bars.map(({ word: bar, title, size, offered }) => (
        <Row
          key={bar}
          title={title}
          actions={['Resize']}
          run={run}
          lineFor={(values) => `resize-bar ${word} ${bar} ${values.size}`}
        >
          {offered ? (
            <select key={size} name="size" aria-label={`Size of ${title}`} defaultValue={size}>
              {offered.map((each) => (
                <option key={each}>{each}</option>
              ))}
            </select>
          ) : (
            <Field name="size" label={`Size of ${title}`} value={size} example="unknown" />
          )}
        </Row>
      ))}
      {vfs && (
        <Row
          title="VFs"
          actions={['Set']}
          run={run}
          lineFor={({ count, total }) =>
            `set-vfs ${word} ${count}${total === String(vfs.total ?? '') ? '' : ` total=${total}`}`
          }
        >
          <Field name="count" label="Enabled VFs" value={String(vfs.count ?? '')} /> of
          <Field name="total" label="Total VFs" value={String(vfs.total ?? '')} />
        </Row>
      )}
      {hints.map(({ name, value }) => (
        <Row
          key={name}
          title={name}
          actions={['Set']}
          run={run}
          lineFor={({ amount }) => `reserve ${word} ${name}=${amount === '' ? 'none' : amount}`}
        >
          <Field name="amount" label={name} value={value} example="none" />
        </Row>
      ))}
      {placeholderBars !== undefined && (
        <>
          <Row title="BARs" actions={['Set']} run={run} keepsSpaces lineFor={({ list }) => `set-bars ${word} ${list}`}>
            <Field name="list" label="BARs" value={placeholderBars} example="bar0=mem32:16M bar1=pref64:8G" />
          </Row>
          <HostDump id={id} word={word} run={run} />
        </>
      )}
    </>
  );
}
