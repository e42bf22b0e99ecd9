import { Check, Copy, Download, X } from 'lucide-react';
import { useEffect, useState } from 'react';
import { Dialog, Heading, Modal, ModalOverlay } from 'react-aria-components';
import { counted } from '../../pci/numbers';
import { copy } from '../controls/command';
import { withEngine } from '../engine';
import { saveFile } from '../save-file';
import { placeParameters } from '../place';
import { report, useStore } from '../store';
import { useAnswer } from '../use-answer';
import './share.css';

/** Chat programs and mail take links up to about this long; a GitHub comment takes 65,536 characters in all. */
const SHORT_LINK = 4000;
const LONGEST_FOR_TRACKERS = 60_000;

function adviceFor(length: number): string {
  if (length <= SHORT_LINK) return 'Short enough for chat and mail.';
  return length <= LONGEST_FOR_TRACKERS
    ? 'It fits in a GitHub comment, but chat and mail may cut it off.'
    : 'Too long for most places: share one branch, or save a file.';
}

/** A page on disk must not give its path away. */
const FILE_BASE = 'http://127.0.0.1:4096/';

export default function ShareDialog({ onClose }: { onClose(): void }) {
  const place = useStore((state) => state.place);
  const overview = useStore((state) => state.overview!);
  const selected = overview.outline.find(({ id }) => id === place.selection);
  const [keepSerials, setKeepSerials] = useState(false);
  const [isBranch, setBranch] = useState(false);
  const options = { keepSerials, branch: isBranch ? selected?.id : undefined };
  // A branch has other apertures, so a zoom into the whole machine's would not hold.
  const view = placeParameters(isBranch ? { ...place, zoom: undefined } : place);
  const link = useAnswer(`${keepSerials} ${isBranch}`, (engine) =>
    engine.link(location.protocol === 'file:' ? FILE_BASE : location.origin + location.pathname, options, view),
  );

  const [copied, setCopied] = useState<string>();
  const url = link?.url;
  const copyLink = (text: string) => void copy(text).then((hasCopied) => setCopied(hasCopied ? text : undefined));
  useEffect(() => {
    if (url) copyLink(url);
  }, [url]);

  async function save() {
    const name = `${overview.title.replace(/\.(?:pcilens\.json|\w{1,4})$/, '')}.pcilens.json`;
    saveFile(name, await withEngine((engine) => engine.savedFile(options)), 'application/json');
  }

  const isCopied = url !== undefined && copied === url;
  return (
    <ModalOverlay className="overlay" isOpen isDismissable onOpenChange={onClose}>
      <Modal>
        <Dialog className="share">
          <div className="share-row">
            <Heading slot="title">Share</Heading>
            <button className="button quiet icon" aria-label="Close" onClick={onClose}>
              <X size={15} />
            </button>
          </div>
          <p className="muted">The link holds the machine, this view and your selection. It is uploaded nowhere.</p>
          <div className="share-row">
            <label className="input">
              <input
                className="mono"
                aria-label="Link"
                readOnly
                value={url ?? ''}
                onFocus={({ target }) => target.select()}
              />
            </label>
            <button className="button primary" onClick={() => url && copyLink(url)}>
              {isCopied ? <Check size={14} /> : <Copy size={14} />} {isCopied ? 'Copied' : 'Copy'}
            </button>
          </div>
          <p role="status">
            {link ? (
              <>
                <strong>{counted(link.url.length, 'character')}</strong> for {counted(link.functionCount, 'function')}.{' '}
                {adviceFor(link.url.length)}
              </>
            ) : (
              'Packing…'
            )}
          </p>
          <label className="option">
            <input
              type="checkbox"
              disabled={!selected}
              checked={isBranch}
              onChange={({ target }) => setBranch(target.checked)}
            />
            <span>
              Only the selected branch
              <small>
                {selected
                  ? `${selected.address} ${selected.name}, the path to it and what is behind it`
                  : 'Select a function first'}
              </small>
            </span>
          </label>
          <label className="option">
            <input type="checkbox" checked={keepSerials} onChange={({ target }) => setKeepSerials(target.checked)} />
            <span>
              Keep serial numbers
              <small>
                {link?.serialCount
                  ? `Those of ${counted(link.serialCount, 'function')} are ${keepSerials ? 'included' : 'removed'}`
                  : 'None were found'}
              </small>
            </span>
          </label>
          <div className="share-row footer">
            <p className="muted">
              {location.protocol === 'file:' || /^(?:127\.|localhost)/.test(location.hostname)
                ? 'This address is on your computer. Others open the link by pasting it on their own pcilens page.'
                : 'A saved file opens here, and on the command line.'}
            </p>
            <button className="button" onClick={() => void save().catch(report)}>
              <Download size={14} /> Save a file
            </button>
          </div>
        </Dialog>
      </Modal>
    </ModalOverlay>
  );
}
