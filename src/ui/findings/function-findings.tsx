import { Message } from '../controls/message';
import { go, useStore } from '../store';
import { useFindings } from './findings-store';
import { SeverityIcon } from './severity-icon';

/** In the inspector: what is wrong at this function, each leading to its fix. */
export function FunctionFindings({ id }: { id: string }) {
  const findings = useFindings((state) => state.checked?.findings);
  const show = (key: string) => {
    useFindings.setState({ opened: key });
    useStore.setState({ pane: 'view' });
    go({ view: 'findings' });
  };
  return findings
    ?.filter((finding) => finding.id === id && finding.severity !== 'note')
    .map(({ key, severity, message }) => (
      <button key={key} className="notice warning" title="Show the evidence and the fix" onClick={() => show(key)}>
        <SeverityIcon severity={severity} />
        <p>
          <Message text={message} />
        </p>
      </button>
    ));
}
