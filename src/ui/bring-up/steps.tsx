import { Check, X } from 'lucide-react';
import { useState } from 'react';
import { PlaceLink } from '../controls/function-link';
import { useStore } from '../store';
import type { Run } from './bring-up';

export function Steps({ run: { steps, failure, assumptions } }: { run: Run }) {
  return (
    <>
      <ol className="driver-steps" aria-label="Steps">
        {steps.map((step, index) => (
          <Step key={index} step={step} hasFailed={!!failure && index === steps.length - 1} />
        ))}
      </ol>
      {assumptions.map((each) => (
        <p key={each} className="muted">
          {each}
        </p>
      ))}
    </>
  );
}

function Step({ step: { title, events }, hasFailed }: { step: Run['steps'][number]; hasFailed: boolean }) {
  const [isOpen, setOpen] = useState(false);
  return (
    <li>
      <details onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
        <summary>
          {hasFailed ? <X size={12} role="img" aria-label="failed" /> : <Check size={12} />} {title}{' '}
          <span className="muted">{events.length}</span>
        </summary>
        <ol>
          {isOpen &&
            events.map(({ text, trace, place }, index) => (
              <li key={index} className="mono">
                {trace ? (
                  <PlaceLink
                    to={{ view: 'topology' }}
                    title="Light its way in the topology"
                    onFollow={() => useStore.setState({ trace, pane: 'view' })}
                  >
                    {text}
                  </PlaceLink>
                ) : (
                  <span className="muted">{text}</span>
                )}
                {place && (
                  <PlaceLink
                    to={{ view: 'map', space: place.space, zoom: undefined }}
                    title="Show on the address map"
                    onFollow={() => useStore.setState({ lookup: place.address, pane: 'view' })}
                  >
                    map
                  </PlaceLink>
                )}
              </li>
            ))}
        </ol>
      </details>
    </li>
  );
}
