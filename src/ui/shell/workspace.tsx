import { FileCode2, Shuffle, SquareTerminal } from 'lucide-react';
import { lazy, Suspense, useDeferredValue, useSyncExternalStore } from 'react';
import { Tab, TabList, TabPanel, Tabs } from 'react-aria-components';
import { Group, Panel, Separator } from 'react-resizable-panels';
import type { Overview } from '../../engine/session';
import { AddressMapView } from '../address-map/address-map-view';
import { useChecking, useFindings } from '../findings/findings-store';
import { Inspector } from '../inspector/inspector';
import { Outline } from '../outline/outline';
import type { View } from '../place';
import { go, useStore } from '../store';
import { TopologyView } from '../topology/topology-view';
import { useAnswer } from '../use-answer';
import { Changes } from './changes';
import { Notices } from './notices';

const CompareView = lazy(() => import('../compare/compare-view'));
const Console = lazy(() => import('../console/console'));
const DescriptionPane = lazy(() => import('../description/description-pane'));
const SimulateView = lazy(() => import('../simulate/simulate-view'));
const FindingsView = lazy(() => import('../findings/findings-view'));
const PathsView = lazy(() => import('../paths/paths-view'));
const PolicyView = lazy(() => import('../policy/policy-view'));
const PlatformView = lazy(() => import('../platform/platform-view'));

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
  useChecking();
  const isNarrow = useIsNarrow();
  // Opening the inspector lays out every panel again, which is too much for the click's own task.
  const selection = useDeferredValue(useStore((state) => state.place.selection));
  const pane = useStore((state) => (state.pane === 'inspector' && !selection ? 'view' : state.pane));
  const query = useStore((state) => state.query.trim());
  const hasConsole = useStore((state) => state.place.console);
  const found = useAnswer(query || undefined, (engine) => engine.search(query));
  const isDescribed = overview.description !== undefined;
  // A search lists its matches in the outline.
  const showsDescription = useStore((state) => state.showsDescription) && isDescribed && !query;
  const panes = {
    description: isDescribed && (
      <Suspense>
        <DescriptionPane overview={overview} />
      </Suspense>
    ),
    outline: <Outline rows={overview.outline} found={found} />,
    view: (
      <Group orientation="vertical" className="views">
        <Panel id="views-panel" minSize={140}>
          <Views overview={overview} matches={found?.matches} />
        </Panel>
        {hasConsole && (
          <>
            <Separator className="separator across" aria-label="Resize the console" />
            <Panel id="console-panel" defaultSize={230} minSize={90}>
              <Suspense>
                <Console />
              </Suspense>
            </Panel>
          </>
        )}
      </Group>
    ),
    inspector: selection && <Inspector id={selection} />,
  };
  const selected = overview.outline.find(({ id }) => id === selection);
  return (
    <main className="workspace">
      <Notices overview={overview} />
      <Changes overview={overview} />
      {isNarrow ? (
        <>
          <div className="single-pane">{panes[pane]}</div>
          <nav className="pane-bar" aria-label="Panes">
            {(['outline', 'description', 'view', 'inspector'] as const)
              .filter((each) => isDescribed || each !== 'description')
              .map((each) => (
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
                      description: 'Description',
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
          <Panel
            id="outline-panel"
            defaultSize={isDescribed ? 350 : 276}
            minSize={160}
            groupResizeBehavior="preserve-pixel-size"
          >
            {isDescribed && (
              <div className="side-pane" hidden={!showsDescription}>
                {panes.description}
              </div>
            )}
            {!showsDescription && panes.outline}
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
  const hasConsole = useStore((state) => state.place.console);
  const showsDescription = useStore((state) => state.showsDescription);
  const isNarrow = useIsNarrow();
  const badgeCount = useFindings(
    (state) => state.checked?.findings.filter(({ severity }) => severity !== 'note').length ?? 0,
  );
  const isComparing = useStore((state) => state.place.reallocated && state.place.view === 'map');
  return (
    <Tabs className="views" selectedKey={view} onSelectionChange={(key) => go({ view: key as View })}>
      <div className="tab-bar">
        <TabList aria-label="Views">
          <Tab id="topology">Topology</Tab>
          <Tab id="map">Address map</Tab>
          <Tab id="findings">Findings {badgeCount > 0 && <span className="count">{badgeCount}</span>}</Tab>
          <Tab id="paths">Paths</Tab>
          <Tab id="simulate">Simulate</Tab>
          <Tab id="platform">Platform</Tab>
          <Tab id="policy">Policy</Tab>
          {(view === 'compare' || overview.baseline) && <Tab id="compare">Compare</Tab>}
        </TabList>
        <span className="spacer" />
        {overview.description !== undefined && !isNarrow && (
          <button
            className="button"
            aria-label="Description"
            title="Show the description in place of the outline"
            aria-pressed={showsDescription}
            onClick={() => useStore.setState({ showsDescription: !showsDescription })}
          >
            <FileCode2 size={14} /> <span className="when-roomy">Description</span>
          </button>
        )}
        <button
          className="button"
          aria-label="Console"
          title="Try setpci lines and bus accesses on a copy of this machine"
          aria-pressed={hasConsole}
          onClick={() => go({ console: !hasConsole }, 'replace')}
        >
          <SquareTerminal size={14} /> <span className="when-roomy">Console</span>
        </button>
        <button
          className="button"
          aria-label="Reallocate"
          aria-pressed={isComparing}
          title="Assign every BAR and window again, in as little space as possible"
          onClick={() => go({ view: 'map', reallocated: !isComparing, zoom: undefined })}
        >
          <Shuffle size={14} /> <span className="when-roomy">Reallocate</span>
        </button>
      </div>
      {/* A panel that is left turns inert before it goes, which would restyle every part of a large drawing. */}
      <TabPanel id="topology">{view === 'topology' && <TopologyView overview={overview} matches={matches} />}</TabPanel>
      <TabPanel id="map">{view === 'map' && <AddressMapView overview={overview} />}</TabPanel>
      <TabPanel id="findings">
        <Suspense>
          <FindingsView />
        </Suspense>
      </TabPanel>
      <TabPanel id="paths">
        <Suspense>
          <PathsView />
        </Suspense>
      </TabPanel>
      <TabPanel id="policy">
        <Suspense>
          <PolicyView />
        </Suspense>
      </TabPanel>
      <TabPanel id="simulate">
        <Suspense>
          <SimulateView />
        </Suspense>
      </TabPanel>
      <TabPanel id="platform">
        <Suspense>
          <PlatformView />
        </Suspense>
      </TabPanel>
      <TabPanel id="compare">
        <Suspense>
          <CompareView overview={overview} />
        </Suspense>
      </TabPanel>
    </Tabs>
  );
}
