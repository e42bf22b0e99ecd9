import { Shuffle } from 'lucide-react';
import { useSyncExternalStore } from 'react';
import { Tab, TabList, TabPanel, Tabs } from 'react-aria-components';
import { Group, Panel, Separator } from 'react-resizable-panels';
import type { Overview } from '../../engine/session';
import { AddressMapView } from '../address-map/address-map-view';
import { Inspector } from '../inspector/inspector';
import { Outline } from '../outline/outline';
import type { View } from '../place';
import { go, useStore } from '../store';
import { TopologyView } from '../topology/topology-view';
import { useAnswer } from '../use-answer';
import { Notices } from './notices';

const NARROW = '(max-width: 860px)';

function useIsNarrow(): boolean {
  return useSyncExternalStore(
    (onChange) => {
      const query = matchMedia(NARROW);
      query.addEventListener('change', onChange);
      return () => query.removeEventListener('change', onChange);
    },
    () => matchMedia(NARROW).matches,
  );
}

export default function Workspace({ overview }: { overview: Overview }) {
  const isNarrow = useIsNarrow();
  const selection = useStore((state) => state.place.selection);
  const pane = useStore((state) => (state.pane === 'inspector' && !selection ? 'view' : state.pane));
  const query = useStore((state) => state.query.trim());
  const found = useAnswer(query || undefined, (engine) => engine.search(query));
  const panes = {
    outline: <Outline rows={overview.outline} found={found} />,
    view: <Views overview={overview} matches={found?.matches} />,
    inspector: selection && <Inspector id={selection} />,
  };
  const selected = overview.outline.find(({ id }) => id === selection);
  return (
    <main className="workspace">
      <Notices overview={overview} />
      {isNarrow ? (
        <>
          <div className="single-pane">{panes[pane]}</div>
          <nav className="pane-bar" aria-label="Panes">
            {(['outline', 'view', 'inspector'] as const).map((each) => (
              <button
                key={each}
                className="clip"
                aria-current={each === pane}
                disabled={each === 'inspector' && !selected}
                onClick={() => useStore.setState({ pane: each })}
              >
                {
                  {
                    outline: 'Outline',
                    view: 'Diagram',
                    inspector: selected ? `Details: ${selected.address}` : 'Details',
                  }[each]
                }
              </button>
            ))}
          </nav>
        </>
      ) : (
        <Group className="panels">
          <Panel id="outline-panel" defaultSize={276} minSize={160} groupResizeBehavior="preserve-pixel-size">
            {panes.outline}
          </Panel>
          <Separator className="separator" aria-label="Resize the outline" />
          <Panel id="view-panel" minSize={280}>
            {panes.view}
          </Panel>
          {selection && (
            <>
              <Separator className="separator" aria-label="Resize the inspector" />
              <Panel
                id="inspector-panel"
                defaultSize={Math.max(420, innerWidth * 0.3)}
                minSize={340}
                groupResizeBehavior="preserve-pixel-size"
              >
                {panes.inspector}
              </Panel>
            </>
          )}
        </Group>
      )}
    </main>
  );
}

function Views({ overview, matches }: { overview: Overview; matches: string[] | undefined }) {
  const view = useStore((state) => state.place.view);
  const isComparing = useStore((state) => state.place.reallocated && state.place.view === 'map');
  return (
    <Tabs className="views" selectedKey={view} onSelectionChange={(key) => go({ view: key as View })}>
      <div className="tab-bar">
        <TabList aria-label="Views">
          <Tab id="topology">Topology</Tab>
          <Tab id="map">Address map</Tab>
        </TabList>
        <button
          className="button"
          aria-pressed={isComparing}
          title="Assign every BAR and window again, in as little space as possible"
          onClick={() => go({ view: 'map', reallocated: !isComparing, zoom: undefined })}
        >
          <Shuffle size={14} /> Reallocate
        </button>
      </div>
      <TabPanel id="topology">
        <TopologyView overview={overview} matches={matches} />
      </TabPanel>
      <TabPanel id="map">
        <AddressMapView overview={overview} />
      </TabPanel>
    </Tabs>
  );
}
