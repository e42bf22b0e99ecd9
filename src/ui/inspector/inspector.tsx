import { ChevronRight, TriangleAlert, X } from 'lucide-react';
import { lazy, Suspense, useLayoutEffect, useRef } from 'react';
import type { Inspection } from '../../engine/views/inspection';
import { counted, hex } from '../../pci/numbers';
import { FieldChanges } from '../compare/field-changes';
import { Ask } from '../controls/ask';
import { CategoryIcon } from '../controls/category-icon';
import { FunctionLink } from '../controls/function-link';
import { FunctionFindings } from '../findings/function-findings';
import { select, useStore } from '../store';
import { useAnswer } from '../use-answer';
import { CapabilityMap } from './capability-map';
import { Log } from './log';
import { Registers } from './registers';
import { Facts, Lines, LinkSummary, Ranges, Related } from './summary';
import './inspector.css';

const BringUp = lazy(() => import('../bring-up/bring-up'));
const Edits = lazy(() => import('./edits'));

export function Inspector({ id }: { id: string }) {
  const inspection = useAnswer(id, (engine) => engine.inspect(id));
  return (
    <section className="inspector" aria-label="Inspector">
      {inspection && <Details inspection={inspection} />}
    </section>
  );
}

function Details({ inspection }: { inspection: Inspection }) {
  const { id, title, address, category } = inspection;
  const body = useRef<HTMLDivElement>(null);
  // Setting the position forces a layout, so that waits until there is need.
  const hasScrolled = useRef(false);
  useLayoutEffect(() => {
    if (hasScrolled.current) body.current!.scrollTop = 0;
  }, [id]);
  return (
    <>
      <div className="inspector-head" data-category={category}>
        <CategoryIcon category={category} size={18} />
        <h2 className="clip" title={title}>
          {title}
        </h2>
        {category !== 'root' && <span className="mono">{address}</span>}
        <button className="button quiet icon" aria-label="Close the inspector" onClick={() => select(undefined)}>
          <X size={15} />
        </button>
      </div>
      <div
        ref={body}
        className="inspector-body"
        tabIndex={0}
        onScroll={({ currentTarget }) => (hasScrolled.current = currentTarget.scrollTop > 0)}
      >
        <About key={id} inspection={inspection} />
        {/* Not keyed: from one function to the next, most registers stay as they are drawn. */}
        <Configuration inspection={inspection} />
        <Lines title="Lines that were not understood" lines={inspection.unreadLines} />
      </div>
    </>
  );
}

function About({ inspection }: { inspection: Inspection }) {
  const { subtitle, address, category, path, link, ranges, lack } = inspection;
  return (
    <>
      <section>
        <p className="subtitle">{subtitle}</p>
        {path.length > 0 && (
          <ol className="path" aria-label="Path from the root">
            {path.map((step) => (
              <li key={step.id}>
                <FunctionLink to={step} /> <ChevronRight size={11} />
              </li>
            ))}
          </ol>
        )}
        <Facts facts={inspection.facts} />
      </section>
      {inspection.warnings.map((warning) => (
        <p key={warning} className="notice warning">
          <TriangleAlert size={14} /> {warning}
        </p>
      ))}
      {!!inspection.differences?.length && (
        <section>
          <h3>Differences</h3>
          <FieldChanges id={inspection.id} fields={inspection.differences} />
        </section>
      )}
      <FunctionFindings id={inspection.id} />
      {link && <LinkSummary link={link} />}
      {ranges.length > 0 && <Ranges ranges={ranges} />}
      <Suspense>
        <Edits inspection={inspection} />
      </Suspense>
      <Suspense>
        {category !== 'root' && category !== 'bridge' && <BringUp id={inspection.id} address={address} />}
      </Suspense>
      {inspection.log.length > 0 && <Log lines={inspection.log} />}
      {inspection.related.map((group) => (
        <Related key={group.title} {...group} />
      ))}
      <Lines title="Vital product data" lines={inspection.productData} />
      {lack && <Ask>{lack}</Ask>}
    </>
  );
}

function Configuration({ inspection }: { inspection: Inspection }) {
  const { sections } = inspection;
  const offset = useStore((state) => state.place.section);
  const section = sections.find((each) => each.offset === offset) ?? sections[0];
  if (!section) return null;
  return (
    <section className="configuration">
      <h3>
        Configuration space <span>{counted(sections.length - 1, 'capability', 'capabilities')}</span>
      </h3>
      <CapabilityMap sections={sections} current={section} />
      <h4>
        {section.name}{' '}
        <span className="mono muted">
          {hex(section.offset, 2)}–{hex(section.offset + section.size - 1, 2)}
        </span>
      </h4>
      {section.explanation.map((sentence) => (
        <p key={sentence} className="explanation">
          {sentence}
        </p>
      ))}
      <Registers key={section.offset} section={section} inspection={inspection} />
    </section>
  );
}
