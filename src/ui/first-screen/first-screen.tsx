import { ArrowRight, Blocks, FileUp, ShieldCheck } from 'lucide-react';
import { BEST_COMMAND } from '../../pci/problems';
import { Command } from '../controls/command';
import { OpenButton } from '../controls/open-button';
import { EXAMPLES } from '../examples';
import { buildMachine, go, openFragment, useStore } from '../store';
import './first-screen.css';

export function FirstScreen() {
  const openTitle = useStore((state) => state.overview?.title);
  return (
    <main className="first-screen">
      <div>
        <h2>See what is on the bus.</h2>
        <p className="lead">
          The topology, the registers, what is wrong and what fixes it, from the lspci output, kernel log or QEMU
          command line that you already have.
        </p>
        <section className="drop-target" aria-label="Open a machine">
          <FileUp size={28} strokeWidth={1.5} />
          <h3>Drop a file here, or paste anywhere</h3>
          <div className="first-actions">
            <OpenButton mode="replace" className="button primary">
              Choose a file
            </OpenButton>
            <button
              className="button"
              title="Describe a machine in a few lines of YAML, and boot it"
              onClick={() => void buildMachine()}
            >
              <Blocks size={15} /> Build a machine
            </button>
          </div>
          <p className="muted">Any verbose or hex form works, even one device. This command tells the most:</p>
          <Command text={BEST_COMMAND} />
        </section>
        <h3 className="examples-heading">Or open an example</h3>
        <ul className="examples">
          {EXAMPLES.map(({ key, title, about }) => (
            <li key={key}>
              <button onClick={() => void openFragment(`example=${key}`, 'push')}>
                <strong>{title}</strong>
                <span className="muted">{about}</span>
              </button>
            </li>
          ))}
        </ul>
        {openTitle && (
          <button className="button return" onClick={() => go({})}>
            <span className="clip">Return to {openTitle}</span> <ArrowRight size={14} />
          </button>
        )}
        <p className="privacy muted">
          <ShieldCheck size={15} /> Nothing leaves your browser: no upload, no account, no telemetry.
        </p>
      </div>
    </main>
  );
}
