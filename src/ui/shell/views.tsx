import { FileCode2, Shuffle, SquareTerminal } from 'lucide-react';
import { lazy, memo, Suspense, useDeferredValue, type ReactNode } from 'react';
import { Tab, TabList, TabPanel, Tabs } from 'react-aria-components';
import type { Overview } from '../../engine/session';
import { AddressMapView } from '../address-map/address-map-view';
import { useFindings } from '../findings/findings-store';
import type { View } from '../place';
import { go, useStore } from '../store';
import { TopologyView } from '../topology/topology-view';
import { useIsNarrow } from './use-is-narrow';

const CompareView = lazy(() => import('../compare/compare-view'));
const SimulateView = lazy(() => import('../simulate/simulate-view'));
const FindingsView = lazy(() => import('../findings/findings-view'));
const PathsView = lazy(() => import('../paths/paths-view'));
const PolicyView = lazy(() => import('../policy/policy-view'));
const PlatformView = lazy(() => import('../platform/platform-view'));

export const Views = memo(function Views({ overview, matches }: { overview: Overview; matches: string[] | undefined }) {
  // Taking a large view down gets a task of its own, apart from the click's.
  const view = useDeferredValue(useStore((state) => state.place.view));
  const hasConsole = useStore((state) => state.place.console);
  const showsDescription = useStore((state) => state.showsDescription);
  const isNarrow = useIsNarrow();
  const badgeCount = useFindings(
    (state) => state.checked?.findings.filter(({ severity }) => severity !== 'note').length ?? 0,
  );
  const isComparing = useStore((state) => state.place.reallocated && state.place.view === 'map');
  const panels: Record<View, ReactNode> = {
    topology: <TopologyView overview={overview} matches={matches} />,
    map: <AddressMapView overview={overview} />,
    findings: <FindingsView />,
    paths: <PathsView />,
    simulate: <SimulateView />,
    platform: <PlatformView />,
    policy: <PolicyView />,
    compare: <CompareView overview={overview} />,
  };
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
      {Object.entries(panels).map(([id, panel]) => (
        <TabPanel key={id} id={id}>
          <Suspense>{id === view && panel}</Suspense>
        </TabPanel>
      ))}
    </Tabs>
  );
});
