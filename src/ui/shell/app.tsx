import { lazy, Suspense } from 'react';
import { FirstScreen } from '../first-screen/first-screen';
import { useStore } from '../store';
import { DropAndPaste } from './drop-and-paste';
import { Status } from './status';
import { TopBar } from './top-bar';
import './shell.css';

const Workspace = lazy(() => import('./workspace'));

export function App() {
  const overview = useStore((state) => (state.isHome ? undefined : state.overview));
  const generation = useStore((state) => state.generation);
  return (
    <div className="app">
      <TopBar overview={overview} />
      <Status />
      {overview ? (
        <Suspense>
          <Workspace key={generation} overview={overview} />
        </Suspense>
      ) : (
        <FirstScreen />
      )}
      <DropAndPaste canAdd={overview !== undefined} />
    </div>
  );
}
