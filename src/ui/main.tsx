import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import './base.css';
import { withEngine } from './engine';
import { App } from './shell/app';
import { openFragment } from './store';

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <App />
  </StrictMode>,
);

addEventListener('popstate', () => void openFragment(location.hash));
void openFragment(location.hash);
// The worker and its names are ready by the time that a file is dropped.
void withEngine(() => Promise.resolve());
