import { RotateCcw } from 'lucide-react';
import type { PlatformDescription } from '../../engine/views/platform';
import { useAnswer } from '../use-answer';
import { AddForm } from './add-form';
import { Choice, LineButton, Switch } from './fields';
import { FitReport } from './fit-report';
import { HostBridge } from './host-bridge';
import './platform.css';
import { RangeTable } from './range-table';

export default function PlatformView() {
  const platform = useAnswer('', (engine) => engine.platform());
  if (!platform) return <p className="platform-body muted">Working out what fits…</p>;
  return (
    <>
      <Picker platform={platform} />
      <div className="platform-body" key={platform.name}>
        <FitReport fit={platform.fit} isApplied={platform.isMoved} />
        {platform.workarounds.length > 0 && (
          <section className="platform-card" aria-label="Workarounds">
            <h2>Workarounds</h2>
            {platform.workarounds.map(({ name, isOn, workaround, fault }) => (
              <Switch key={name} isOn={isOn} command={`workaround ${name}`}>
                {workaround}. <span className="muted">{fault}</span>
              </Switch>
            ))}
          </section>
        )}
        {platform.bridges.map((bridge, index) => (
          <HostBridge key={index} bridge={bridge} index={index} isOnly={platform.bridges.length === 1} />
        ))}
        <AddForm
          what="host bridge"
          command="host-bridge add"
          blanks={[
            { label: 'Segment', example: '0001' },
            { label: 'Buses', example: '00-ff' },
          ]}
        />
        <section className="platform-card" aria-label="Processor and RAM">
          <h2>Processor and RAM</h2>
          <div className="platform-switches">
            <Switch isOn={platform.hasPorts} command="platform-set ports">
              Port instructions (x86)
            </Switch>
            <Switch isOn={platform.needsActiveHigh} command="platform-set needs-active-high">
              Interrupts must be active high
            </Switch>
          </div>
          <RangeTable what="RAM range" command="ram" rows={platform.ram} />
        </section>
      </div>
    </>
  );
}

function Picker({ platform }: { platform: PlatformDescription }) {
  const { name, choices, cards, canMove, isEdited } = platform;
  const isListed = choices.some((choice) => choice.name === name);
  return (
    <div className="toolbar platform-picker">
      <Choice
        label="Platform"
        value={name}
        disabled={!canMove}
        options={[...(isListed ? [] : [platform]), ...choices].map((choice) => [choice.name, choice.title])}
        lineFor={(chosen) => `platform ${chosen}`}
      />
      {name === 'input'
        ? canMove && <span className="muted">Pick another to see whether this machine, or one card, fits there.</span>
        : cards.length > 0 && (
            <Choice
              label="Keep only one card"
              value=""
              options={[
                ['', 'Keep only one card…'],
                ...cards.map((card): [string, string] => [card.fullAddress, `${card.address} ${card.name}`]),
              ]}
              lineFor={(address) => `platform fit only ${address}`}
            />
          )}
      {isEdited && (
        <LineButton line={`platform ${name}`}>
          <RotateCcw size={14} /> Discard edits
        </LineButton>
      )}
    </div>
  );
}
