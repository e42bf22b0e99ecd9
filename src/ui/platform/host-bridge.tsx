import { Trash2 } from 'lucide-react';
import type { DescribedPlatform } from '../../engine/platforms/describe';
import { AddForm } from './add-form';
import { LineButton, Switch, TextField } from './fields';
import { RangeTable } from './range-table';

type Bridge = DescribedPlatform['bridges'][number];

const PINS = ['A', 'B', 'C', 'D'];

export function HostBridge({ bridge, index, isOnly }: { bridge: Bridge; index: number; isOnly: boolean }) {
  const settings = [
    ['Segment', 'segment', bridge.segment],
    ['Buses', 'buses', bridge.buses],
    ['ECAM', 'ecam', bridge.ecam],
    ['Root port’s registers', 'root-port', bridge.rootPort],
  ] as const;
  return (
    <section className="platform-card" aria-label={`Host bridge ${index}`}>
      <header>
        <h2>Host bridge {index}</h2>
        {!isOnly && (
          <LineButton line={`host-bridge ${index} remove`} label={`Remove host bridge ${index}`}>
            <Trash2 size={14} />
          </LineButton>
        )}
      </header>
      <div className="platform-settings">
        {settings.map(
          ([label, part, value]) =>
            value && (
              <label key={part}>
                <span className="muted">{label}</span>
                <TextField label={label} value={value} command={`host-bridge ${index} ${part}`} />
              </label>
            ),
        )}
      </div>
      <div className="platform-switches">
        {bridge.attributes.map(({ name, title, isOn }) => (
          <Switch key={name} isOn={isOn} command={`host-bridge ${index} ${name}`}>
            {title}
          </Switch>
        ))}
      </div>
      <RangeTable what="aperture" command={`aperture ${index}`} rows={bridge.apertures} hasTypes isTranslated />
      <details>
        <summary>
          DMA windows{' '}
          <span className="muted">{bridge.dmaWindows.length || 'none: a bus address is the memory address'}</span>
        </summary>
        <RangeTable what="DMA window" command={`dma-window ${index}`} rows={bridge.dmaWindows} isTranslated />
      </details>
      <RoutingTable routes={bridge.routes} command={`irq-route ${index}`} />
    </section>
  );
}

function RoutingTable({ routes, command }: { routes: Bridge['routes']; command: string }) {
  const extent =
    routes[0]?.device === 'all'
      ? 'alike for every device'
      : routes.length === 1
        ? '1 device'
        : `${routes.length} devices`;
  return (
    <details>
      <summary>
        Interrupt routing <span className="muted">{routes.length > 0 ? extent : 'not given'}</span>
      </summary>
      {routes.length > 0 && (
        <div className="platform-scroll">
          <table className="platform-table platform-ranges">
            <thead>
              <tr>
                <th>Device</th>
                {PINS.map((pin) => (
                  <th key={pin}>INT{pin}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {routes.map(({ device, pins }) => (
                <tr key={device}>
                  <th scope="row" className="mono">
                    {device}
                  </th>
                  {PINS.map((pin, at) => (
                    <td key={pin}>
                      <TextField
                        label={`INT${pin} of device ${device}`}
                        value={pins[at]!}
                        command={`${command} ${device} ${pin}`}
                        keepsSpaces
                      />
                    </td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      <AddForm
        what="route"
        command={command}
        blanks={[
          { label: 'Device', example: '1c, or all' },
          { label: 'Pin', options: PINS.map((pin) => [pin, `INT${pin}`]) },
          { label: 'Line', example: '16' },
          {
            label: 'Trigger',
            options: [
              ['level', 'Level'],
              ['edge', 'Edge'],
            ],
          },
          {
            label: 'Polarity',
            options: [
              ['active-low', 'Active low'],
              ['active-high', 'Active high'],
            ],
          },
        ]}
      />
    </details>
  );
}
