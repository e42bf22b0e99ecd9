import type { RefObject } from 'react';
import { Menu, MenuItem, Popover } from 'react-aria-components';
import { EXPORTS, saveExport } from './exports';
import './export.css';

interface Props {
  title: string;
  anchor: RefObject<HTMLElement | null>;
  onClose: () => void;
}

export default function ExportMenu({ title, anchor, onClose }: Props) {
  return (
    <Popover
      className="export-menu"
      aria-label="Export"
      triggerRef={anchor}
      isOpen
      onOpenChange={onClose}
      placement="bottom end"
    >
      <Menu aria-label="Export" autoFocus="first" shouldFocusWrap onClose={onClose}>
        {EXPORTS.map((each) => (
          <MenuItem key={each.ending} textValue={each.label} onAction={() => void saveExport(each, title)}>
            {each.label} <span className="muted">{each.format}</span>
          </MenuItem>
        ))}
      </Menu>
      <p className="muted">Serial numbers are left out.</p>
    </Popover>
  );
}
