import { lazy, Suspense, useDeferredValue } from 'react';
import { Group, Panel, Separator } from 'react-resizable-panels';
import type { Overview } from '../../engine/session';
import { useChecking } from '../findings/findings-store';
import { Inspector } from '../inspector/inspector';
import { Outline } from '../outline/outline';
import { useStore } from '../store';
import { useAnswer } from '../use-answer';
import { Changes } from './changes';
import { Notices } from './notices';
import { useIsNarrow } from './use-is-narrow';
import { Views } from './views';

const Console = lazy(() => import('../console/console'));
const DescriptionPane = lazy(() => import('../description/description-pane'));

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
                      view: 'Views',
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
