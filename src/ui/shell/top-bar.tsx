import { ChevronDown, Download, FileDiff, FolderOpen, Moon, Search, Share2, Sun } from 'lucide-react';
import { lazy, Suspense, useEffect, useRef, useState } from 'react';
import type { Overview } from '../../engine/session';
import { counted } from '../../pci/numbers';
import { OpenButton } from '../controls/open-button';
import { go, goHome, useStore } from '../store';

const Sources = lazy(() => import('./sources'));
const ExportMenu = lazy(() => import('../export/export-menu'));
const ShareDialog = lazy(() => import('../share/share-dialog'));

export function TopBar({ overview }: { overview: Overview | undefined }) {
  const [isSharing, setSharing] = useState(false);
  return (
    <header className="top-bar">
      <h1>
        <button onClick={goHome} title="First screen" aria-label="pcilens">
          <img src="icon.svg" alt="" width={20} height={20} /> <span className={overview && 'wide-only'}>pcilens</span>
        </button>
      </h1>
      {overview && (
        <>
          <MachineTitle overview={overview} />
          <SearchBox />
        </>
      )}
      <span className="spacer" />
      <span className={overview && 'wide-only'}>
        <ThemeButton />
      </span>
      {overview && (
        <>
          <OpenButton mode="replace" className="button" label="Open">
            <FolderOpen size={14} /> <span className="wide-only">Open</span>
          </OpenButton>
          <button
            className="button"
            aria-label="Compare"
            onClick={() => (useStore.setState({ pane: 'view' }), go({ view: 'compare' }))}
          >
            <FileDiff size={14} /> <span className="wide-only">Compare</span>
          </button>
          <ExportButton title={overview.title} />
          <button className="button primary" aria-label="Share" onClick={() => setSharing(true)}>
            <Share2 size={14} /> <span className="wide-only">Share</span>
          </button>
          <Suspense>{isSharing && <ShareDialog onClose={() => setSharing(false)} />}</Suspense>
        </>
      )}
    </header>
  );
}

function MachineTitle({ overview }: { overview: Overview }) {
  const [isOpen, setOpen] = useState(false);
  const button = useRef<HTMLButtonElement>(null);
  return (
    <>
      <button
        ref={button}
        className="machine-title"
        title={`Sources: ${overview.title}`}
        aria-haspopup="dialog"
        aria-expanded={isOpen}
        onClick={() => setOpen(true)}
      >
        <span className="clip wide-only">{overview.title}</span>{' '}
        <span className="muted wide-only">{counted(overview.functionCount, 'function')}</span>
        <ChevronDown size={14} />
      </button>
      <Suspense>{isOpen && <Sources overview={overview} anchor={button} onClose={() => setOpen(false)} />}</Suspense>
    </>
  );
}

function ExportButton({ title }: { title: string }) {
  const [isOpen, setOpen] = useState(false);
  const button = useRef<HTMLButtonElement>(null);
  return (
    <>
      <button
        ref={button}
        className="button"
        aria-label="Export"
        aria-haspopup="menu"
        aria-expanded={isOpen}
        onClick={() => setOpen(true)}
      >
        <Download size={14} /> <span className="wide-only">Export</span>
      </button>
      <Suspense>{isOpen && <ExportMenu title={title} anchor={button} onClose={() => setOpen(false)} />}</Suspense>
    </>
  );
}

function SearchBox() {
  const query = useStore((state) => state.query);
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const focusOnSlash = (event: KeyboardEvent) => {
      if (event.key !== '/' || event.target instanceof HTMLInputElement) return;
      event.preventDefault();
      input.current?.select();
    };
    addEventListener('keydown', focusOnSlash);
    return () => removeEventListener('keydown', focusOnSlash);
  }, []);
  return (
    <label className="input search">
      <Search size={14} />
      <input
        ref={input}
        type="search"
        aria-label="Search"
        placeholder="Address, name, driver, capability or field"
        spellCheck={false}
        value={query}
        onChange={({ target }) => useStore.setState({ query: target.value, pane: 'outline' })}
        onKeyDown={(event) => {
          if (event.key !== 'Enter' && event.key !== 'ArrowDown') return;
          event.preventDefault();
          document.getElementById('outline')?.dispatchEvent(new Event('enter-from-search'));
        }}
      />
      {!query && <kbd className="wide-only">/</kbd>}
    </label>
  );
}

const THEME_KEY = 'pcilens-theme';

function storedTheme(): string | null {
  try {
    return localStorage.getItem(THEME_KEY);
  } catch {
    return null;
  }
}

/** The page follows the system's theme until the user picks one. */
function ThemeButton() {
  const [theme, setTheme] = useState(storedTheme);
  const isDark = theme ? theme === 'dark' : matchMedia('(prefers-color-scheme: dark)').matches;
  useEffect(() => {
    if (!theme) return;
    document.documentElement.dataset.theme = theme;
    try {
      localStorage.setItem(THEME_KEY, theme);
    } catch {
      // Storage can be turned off; the choice then lasts for this visit.
    }
  }, [theme]);
  const label = `Use the ${isDark ? 'light' : 'dark'} theme`;
  return (
    <button
      className="button quiet icon"
      aria-label={label}
      title={label}
      onClick={() => setTheme(isDark ? 'light' : 'dark')}
    >
      {isDark ? <Sun size={15} /> : <Moon size={15} />}
    </button>
  );
}
