import { ChevronDown, ChevronRight, Play } from 'lucide-react';
import { useState } from 'react';
import type { FindingRow } from '../../engine/checks/queries';
import type { Fix } from '../../engine/checks/rule';
import { Command } from '../controls/command';
import { FunctionLink, PlaceLink } from '../controls/function-link';
import { Message } from '../controls/message';
import { query } from '../query';
import { runCommand } from '../run-command';
import { report, useStore } from '../store';
import { useAnswer } from '../use-answer';
import { SeverityIcon } from './severity-icon';

interface Props {
  finding: FindingRow;
  isOpen: boolean;
  onToggle: () => void;
  onMended: (fix: Fix) => void;
}

export function Finding({ finding, isOpen, onToggle, onMended }: Props) {
  const { key, severity, message, rule } = finding;
  const details = useAnswer(isOpen ? key : undefined, () => query('findings', 'details', key));
  return (
    <li className="finding" data-severity={severity}>
      <button aria-expanded={isOpen} onClick={onToggle}>
        <SeverityIcon severity={severity} />
        <span>
          <Message text={message} />
        </span>
        {isOpen ? <ChevronDown size={14} /> : <ChevronRight size={14} />}
      </button>
      {details && (
        <div>
          <p>
            <Message text={details.cost} /> <span className="mono muted">{rule}</span>
          </p>
          <ul className="evidence" aria-label="Evidence">
            {details.evidence.map((each, index) => (
              <li key={index}>
                <FunctionLink to={each} /> <span className="clip muted">{each.name}</span>
                {each.field ? (
                  <PlaceLink
                    to={{ selection: each.id, section: each.field.section }}
                    title={each.field.name}
                    onFollow={() => useStore.setState({ soughtField: each.field, pane: 'inspector' })}
                  >
                    {each.text}
                  </PlaceLink>
                ) : (
                  <span>{each.text}</span>
                )}
              </li>
            ))}
          </ul>
          {details.fixes.map((fix, index) => (
            <FixCard key={fix.summary} fix={fix} findingKey={key} index={index} onMended={onMended} />
          ))}
        </div>
      )}
    </li>
  );
}

function FixCard({
  fix,
  findingKey,
  index,
  onMended,
}: {
  fix: Fix;
  findingKey: string;
  index: number;
  onMended: Props['onMended'];
}) {
  const [isTrying, setTrying] = useState(false);
  const [failure, setFailure] = useState<string>();
  async function tryIt() {
    setTrying(true);
    const { isVerified, reason } = await query('findings', 'verifyFix', findingKey, index).finally(() =>
      setTrying(false),
    );
    if (!isVerified) return setFailure(reason);
    // One line makes one step to undo.
    await runCommand(fix.commands!.join('; '));
    onMended(fix);
  }
  return (
    <div className="fix">
      <div>
        <strong>
          <Message text={fix.summary} />
        </strong>
        {fix.commands && (
          <button
            className="button"
            disabled={isTrying}
            title="Apply it to the emulated copy, and check again"
            onClick={() => void tryIt().catch(report)}
          >
            <Play size={12} /> Try it
          </button>
        )}
      </div>
      {fix.copy && <Command text={fix.copy} />}
      <p className="muted">
        Risk: <Message text={fix.risk} />
      </p>
      {fix.obstacle && (
        <p className="muted">
          <Message text={fix.obstacle} />
        </p>
      )}
      {failure && <p role="alert">Not verified, so nothing was changed. {failure}</p>}
    </div>
  );
}
