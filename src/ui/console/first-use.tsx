import { useStore } from '../store';
import { runTyped } from './typed-lines';

export function FirstUse() {
  const address = useStore(({ overview, place }) => {
    const functions = overview?.outline.filter((row) => row.address.includes('.'));
    return (functions?.find(({ id }) => id === place.selection) ?? functions?.at(-1))?.address;
  });
  const examples: [line: string, purpose: string][] = [
    ['lspci -t', 'List the functions'],
    [`setpci -v -s ${address} COMMAND STATUS`, 'Read two registers'],
    [`setpci -s ${address} COMMAND=0000:0002`, 'Turn memory decoding off'],
    ['help', 'See every command'],
  ];
  const run = (line: string, from: HTMLElement) => {
    from.closest('section')?.querySelector('textarea')?.focus();
    void runTyped(line);
  };
  return (
    <div className="first-use">
      <p>Commands act on an emulated copy, and every change can be undone. Paste setpci lines as they are, or try:</p>
      <ul>
        {examples.map(([line, purpose]) => (
          <li key={line}>
            <button className="mono" onClick={({ currentTarget }) => run(line, currentTarget)}>
              {line}
            </button>
            <span className="muted">{purpose}</span>
          </li>
        ))}
      </ul>
      <p className="muted">Tab completes a word. Up and Down go through earlier lines.</p>
    </div>
  );
}
