import { useEffect, useState, type ComponentType } from 'react';
import type { Overview } from '../../engine/session';
import { FirstScreen } from '../first-screen/first-screen';
import { report, useStore } from '../store';
import { DropAndPaste } from './drop-and-paste';
import { Status } from './status';
import { TopBar } from './top-bar';
import './shell.css';

export function App() {
  const overview = useStore((state) => (state.isHome ? undefined : state.overview));
  const generation = useStore((state) => state.generation);
  // Loaded while the input is read. With `lazy`, React would hold it back for 300 ms.
  const [Workspace, setWorkspace] = useState<ComponentType<{ overview: Overview }>>();
  const isWanted = useStore((state) => state.task !== undefined || state.overview !== undefined);
  useEffect(() => {
    if (isWanted) import('./workspace').then((module) => setWorkspace(() => module.default), report);
  }, [isWanted]);
  return (
    <div className="app">
      <TopBar overview={overview} />
      <Status />
      {overview ? Workspace && <Workspace key={generation} overview={overview} /> : <FirstScreen />}
      <DropAndPaste canAdd={overview !== undefined} />
    </div>
  );
}
