import { CircleCheck } from 'lucide-react';
import { useState } from 'react';
import type { FindingRow } from '../../engine/checks/queries';
import type { Fix } from '../../engine/checks/rule';
import { counted } from '../../pci/numbers';
import { Ask } from '../controls/ask';
import { Command } from '../controls/command';
import { useStore } from '../store';
import { Finding } from './finding';
import { useFindings } from './findings-store';
import './findings.css';

const FEW = 4;
const PAGE = 100;

export default function FindingsView() {
  const checked = useFindings((state) => state.checked);
  const changeCount = useStore((state) => state.overview?.changes.length);
  const [mended, setMended] = useState<{ fix: Fix; changeCount: number | undefined }>();
  if (!checked) return null;
  const { findings, unanswered } = checked;
  const count = (wanted: string) => findings.filter(({ severity }) => severity === wanted).length;
  const groups = new Map<string, FindingRow[]>();
  for (const finding of findings) {
    const key = `${finding.severity} ${finding.rule}`;
    if (!groups.get(key)?.push(finding)) groups.set(key, [finding]);
  }
  const onMended = (fix: Fix) => setMended({ fix, changeCount: useStore.getState().overview?.changes.length });
  return (
    <div className="findings" tabIndex={0} role="group" aria-label="Findings">
      {mended && mended.changeCount === changeCount && (
        <div className="mended" role="status">
          <p>
            <CircleCheck size={14} /> <strong>Verified.</strong> On the emulated copy the finding is gone, and no error
            is new.
          </p>
          {mended.fix.copy && <Command text={mended.fix.copy} />}
        </div>
      )}
      <p className="verdict">
        {count('error') + count('warning') === 0
          ? 'Nothing is wrong in what this input shows'
          : `${counted(count('error'), 'error')}, ${counted(count('warning'), 'warning')}`}
        {count('note') > 0 && <span className="muted"> · {counted(count('note'), 'note')}</span>}
      </p>
      {[...groups].map(([key, group]) => (
        <Group key={key} findings={group} first={findings[0]!} onMended={onMended} />
      ))}
      {unanswered.length > 0 && (
        <details className="unanswered" open={findings.length === 0}>
          <summary>{counted(unanswered.length, 'check')} that the input could not answer in full</summary>
          <Ask>Unknown bits raise nothing. A full dump gives them, and `sudo dmesg` the apertures and failures.</Ask>
          <ul>
            {unanswered.map(({ rule, title, count: functions }) => (
              <li key={rule}>
                {title} <span className="muted">{counted(functions, 'function')}</span>
              </li>
            ))}
          </ul>
        </details>
      )}
    </div>
  );
}

function Group({
  findings,
  first,
  onMended,
}: {
  findings: FindingRow[];
  first: FindingRow;
  onMended: (fix: Fix) => void;
}) {
  const opened = useFindings((state) => state.opened ?? (first.severity === 'note' ? '' : first.key));
  const [limit, setLimit] = useState(findings.length <= FEW + 1 ? FEW + 1 : FEW);
  const shown = findings.filter(({ key }, index) => index < limit || key === opened);
  return (
    <section>
      <h2>
        {findings[0]!.title} {findings.length > 1 && <span className="muted">{findings.length}</span>}
      </h2>
      <ul>
        {shown.map((finding) => (
          <Finding
            key={finding.key}
            finding={finding}
            isOpen={finding.key === opened}
            onToggle={() => useFindings.setState({ opened: finding.key === opened ? '' : finding.key })}
            onMended={onMended}
          />
        ))}
      </ul>
      {shown.length < findings.length && (
        <button className="more" onClick={() => setLimit(limit + PAGE)}>
          Show {Math.min(PAGE, findings.length - shown.length)} more
        </button>
      )}
    </section>
  );
}
