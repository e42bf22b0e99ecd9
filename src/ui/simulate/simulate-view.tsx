import { CircleCheck, CircleHelp, TriangleAlert } from 'lucide-react';
import { SPACES } from '../address-map/map-side';
import { Ask } from '../controls/ask';
import { Message } from '../controls/message';
import { Segments } from '../controls/segments';
import type { SimulatePane } from '../place';
import { query } from '../query';
import { runCommand } from '../run-command';
import { go, useStore } from '../store';
import { useAnswer } from '../use-answer';
import { BeforeAndAfter } from './before-and-after';
import { Choices } from './choices';
import { Problems } from './problems';
import { QemuLine } from './qemu-line';
import { useScenario, type Outcome, type Result } from './scenario';
import { Steps } from './steps';
import { Windows } from './windows';
import './simulate.css';

const PANES = { problems: 'Problems', map: 'Before and after', steps: 'Steps', windows: 'Window sizes', qemu: 'QEMU' };

export default function SimulateView() {
  const [scenario, key] = useScenario();
  const outcome = useAnswer(key, () => query('simulation', 'outcome', scenario));
  if (!outcome) return <p className="simulate-note muted">Booting a copy of the machine…</p>;
  if (outcome.obstacle) return <Ask>{outcome.obstacle}</Ask>;
  return (
    <>
      <Choices outcome={outcome} />
      {outcome.refusal && (
        <p className="simulate-note refusal" role="alert">
          <Message text={outcome.refusal} />
        </p>
      )}
      {outcome.result && <Panes outcome={outcome} result={outcome.result} />}
    </>
  );
}

function Panes({ outcome, result }: { outcome: Outcome; result: Result }) {
  const { simulatePane, space, zoom } = useStore((state) => state.place);
  const hasProblems = result.verdict.kind !== 'fits' || result.logged.length + result.notes.length > 0;
  const usual = !result.isFailure && result.logged.length + result.shortfalls.length === 0 ? 'map' : 'problems';
  const pane = simulatePane === undefined || (simulatePane === 'problems' && !hasProblems) ? usual : simulatePane;
  const hasMap = pane === 'map' || pane === 'steps';
  return (
    <>
      <Verdict outcome={outcome} result={result} />
      <div className="toolbar simulate-panes">
        <Segments<SimulatePane>
          label="Show"
          options={{ ...PANES, ...(usual === 'map' && hasProblems && { problems: 'Notes' }) }}
          value={pane}
          disabled={hasProblems ? [] : ['problems']}
          onChange={(next) => go({ simulatePane: next })}
        />
        <span className="spacer" />
        {hasMap && zoom && (
          <button className="button quiet" onClick={() => go({ zoom: undefined })}>
            Zoom out
          </button>
        )}
        {hasMap && (
          <Segments
            label="Address space"
            options={SPACES}
            value={space}
            onChange={(next) => go({ space: next, zoom: undefined })}
          />
        )}
      </div>
      {pane === 'problems' && <Problems result={result} />}
      {pane === 'map' && <BeforeAndAfter title={result.title} />}
      {pane === 'steps' && <Steps count={result.stepCount} />}
      {pane === 'windows' && <Windows bridges={result.bridges} />}
      {pane === 'qemu' && <QemuLine />}
    </>
  );
}

function Verdict({ outcome, result }: { outcome: Outcome; result: Result }) {
  const [{ changes }] = useScenario();
  const { verdict, isFailure, isCertain, halted, title, usage } = result;
  const Icon = isFailure ? TriangleAlert : isCertain && !result.unreproduced ? CircleCheck : CircleHelp;
  const keep = async () => {
    const words = changes.filter((change) => /^[\w@=+:./-]+$/.test(change));
    const ran = await runCommand(['boot', outcome.firmware, ...words].join(' '));
    if (ran?.hasChanged) go({ firmware: undefined, changes: [] }, 'replace');
    else go({ console: true }, 'replace');
  };
  return (
    <section className="comparison verdict" aria-label="Result of the boot">
      <dl>
        <div data-fits={!isFailure}>
          <dt>{title}</dt>
          <dd>
            <Icon size={14} />
            <strong role="status">{verdict.headline}</strong>
          </dd>
        </div>
        {!halted &&
          usage.map(({ label, before, after, change }) => (
            <div key={label}>
              <dt>{label}</dt>
              <dd>
                <strong>{after}</strong> {change !== 'same' && <span className="muted">was {before}</span>}
              </dd>
            </div>
          ))}
      </dl>
      <button
        className="button"
        title="Make this result the open machine, for every view. Undo takes it back."
        onClick={() => void keep()}
      >
        Keep
      </button>
    </section>
  );
}
