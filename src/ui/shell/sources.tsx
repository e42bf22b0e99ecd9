import { FilePlus2 } from 'lucide-react';
import { Dialog, Heading, Popover } from 'react-aria-components';
import type { RefObject } from 'react';
import type { Overview } from '../../engine/session';
import { OpenButton } from '../controls/open-button';
import { WarningList } from './warning-list';

const MOST_LISTED = 100;

/** The inputs that make up the open machine, and what each added. */
export default function Sources({
  overview,
  anchor,
  onClose,
}: {
  overview: Overview;
  anchor: RefObject<HTMLElement | null>;
  onClose: () => void;
}) {
  return (
    <Popover triggerRef={anchor} isOpen onOpenChange={onClose} placement="bottom start">
      <Dialog className="sources">
        <Heading slot="title">Sources</Heading>
        <ol>
          {overview.sources.slice(0, MOST_LISTED).map(({ name, format, added }, index) => (
            <li key={index}>
              <strong>{name}</strong> <span className="muted">{format}</span>
              <p>{added.length > 0 ? `Added ${added.join(', ')}.` : 'Added nothing new.'}</p>
            </li>
          ))}
        </ol>
        {overview.warnings.length > 0 && (
          <>
            <h3>Warnings</h3>
            <WarningList warnings={overview.warnings} />
          </>
        )}
        <OpenButton mode="add" className="button">
          <FilePlus2 size={14} /> Add a file of this machine
        </OpenButton>
      </Dialog>
    </Popover>
  );
}
