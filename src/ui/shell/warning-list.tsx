import type { Warning } from '../../pci/problems';
import { PlaceLink } from '../controls/function-link';
import { Message } from '../controls/message';

const MOST_LISTED = 100;

export function WarningList({ warnings }: { warnings: Warning[] }) {
  return (
    <div className="warning-list" tabIndex={0}>
      {warnings.slice(0, MOST_LISTED).map((warning, index) => (
        <WarningText key={index} warning={warning} />
      ))}
      {warnings.length > MOST_LISTED && <Message text="`pcilens show --json` lists the rest." />}
    </div>
  );
}

export function WarningText({ warning: { message, line, functionId } }: { warning: Warning }) {
  const address = functionId && message.split(': ')[0]!;
  return (
    <p>
      {line !== undefined && `Line ${line}: `}
      {address && <PlaceLink to={{ selection: functionId, section: undefined }}>{address}</PlaceLink>}
      <Message text={message.slice(address?.length)} />
    </p>
  );
}
