import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { isStandalone } from './app-files';
import './base.css';
import { withEngine } from './engine';
import { workOffline } from './offline';
import { keepMachineAcrossFailures } from './persistence';
import { App } from './shell/app';
import { openFirstFragment, openFragment } from './store';

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <App />
  </StrictMode>,
);

addEventListener('popstate', () => void openFragment(location.hash));
keepMachineAcrossFailures();
if (import.meta.env.PROD && !isStandalone) workOffline();
void openFirstFragment(location.hash);
// The worker and its names are ready by the time that a file is dropped.
void withEngine(() => Promise.resolve());
