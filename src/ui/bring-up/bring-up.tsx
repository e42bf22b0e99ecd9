import { CircleCheck, Play, Square, TriangleAlert } from 'lucide-react';
import { useState } from 'react';
import type { rehearse, status } from '../../engine/drivers/queries';
import { Command } from '../controls/command';
import { FunctionLink } from '../controls/function-link';
import { Message } from '../controls/message';
import { query } from '../query';
import { runCommand } from '../run-command';
import { report } from '../store';
import { useAnswer } from '../use-answer';
import { ModelOptions } from './model-options';
import { Steps } from './steps';
import './bring-up.css';

export type Status = NonNullable<ReturnType<typeof status>>;
export type Run = ReturnType<typeof rehearse>;

/** In the inspector of a function that a driver supports. */
export default function BringUp({ id, address }: { id: string; address: string }) {
  const state = useAnswer(id, () => query('drivers', 'status', id));
  const [run, setRun] = useState<Run>();
  if (!state) return null;
  const { connection } = state;
  const failure = connection ? undefined : run?.failure;

  async function start(first?: string) {
    if (first) await runCommand(first);
    const rehearsed = await query('drivers', 'rehearse', id);
    if (!rehearsed.failure) await runCommand(`connect ${address}`);
    setRun(rehearsed);
  }

  return (
    <section className="bring-up" aria-label="Bring up">
      <div className="bring-up-head">
        <h3>
          Firmware driver <span>{state.driver}</span>
        </h3>
        <button
          className="button"
          onClick={() => void (connection ? runCommand(`disconnect ${address}`) : start().catch(report))}
        >
          {connection ? <Square size={12} /> : <Play size={12} />} {connection ? 'Stop' : 'Bring up'}
        </button>
      </div>
      <div role="status">
        {connection && (
          <p className="outcome">
            <CircleCheck size={14} /> <span>It is up: {connection.summary}.</span>
          </p>
        )}
        {failure && (
          <p className="outcome" data-failed>
            <TriangleAlert size={14} />
            <span>
              Failed at <FunctionLink to={failure.place} />. <Message text={failure.message} />
            </span>
          </p>
        )}
      </div>
      {failure?.fix && (
        <div className="bring-up-head">
          <Command text={failure.fix} />
          <button className="button" onClick={() => void start(failure.fix).catch(report)}>
            Try it
          </button>
        </div>
      )}
      {state.bars.map((bar) => (
        <Regions key={bar.title} {...bar} />
      ))}
      {connection && (
        <ul className="found" aria-label="What the driver found">
          {connection.found.map(({ title, detail, path }) => (
            <li key={title}>
              <strong>{title}</strong> {detail}
              {path && (
                <p className="mono muted">
                  {state.devicePath ?? '…'}/{path}
                </p>
              )}
            </li>
          ))}
        </ul>
      )}
      {run && (failure || (connection && !run.failure)) && <Steps run={run} />}
      <ModelOptions status={state} address={address} />
    </section>
  );
}

function Regions({ title, regions }: Status['bars'][number]) {
  return (
    <figure className="regions">
      <figcaption className="muted">{title}</figcaption>
      <ul>
        {regions.map(({ title: name, place, size, start, share }, index) => {
          const before = regions[index - 1];
          const gap = start - (before ? before.start + before.share : 0);
          return (
            <li
              key={index}
              style={{ flexBasis: `${100 * share}%`, marginLeft: `${Math.min(20, 100 * Math.max(0, gap))}%` }}
            >
              {name} <span className="mono muted">{place}</span> <span className="muted">{size}</span>
            </li>
          );
        })}
      </ul>
    </figure>
  );
}
