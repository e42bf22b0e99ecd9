/** The table that `pvesh get /nodes/NODE/hardware/pci` draws. */
import { parseAddress, type Address } from '../../pci/address';
import type { FunctionRecord } from './record';

/** Required columns come first, in this order, so a row can be read without the heading. */
const FIRST_COLUMNS = ['class', 'device', 'id', 'iommugroup', 'vendor'];

export class ProxmoxTable {
  private columns = FIRST_COLUMNS;

  /** Whether the line is the heading, which names the columns of the rows after it. */
  takesHeading(text: string): boolean {
    const cells = text.includes('iommugroup') ? cellsOf(text) : [];
    const isHeading = cells.includes('id') && cells.includes('iommugroup');
    if (isHeading) this.columns = cells;
    return isHeading;
  }

  row(text: string): { address: Address; fields: FunctionRecord } | undefined {
    if (!/^\s*[│|]?\s*0x/.test(text)) return undefined;
    const cells = cellsOf(text);
    // A row that is cropped has no bar after its last cell, which may be cut short.
    if (/[│|]/.test(text)) cells.pop();
    else cells.splice(FIRST_COLUMNS.length);
    const cell = (column: string) => cells[this.columns.indexOf(column)] ?? '';
    const numbered = (column: string) => {
      const id = /^0x([0-9a-f]{4})$/.exec(cell(column))?.[1];
      return id && `${cell(`${column}_name`)} [${id}]`;
    };
    const address = parseAddress(cell('id'));
    const [, Class, ProgIf] = /^0x([0-9a-f]{4})([0-9a-f]{2})?$/.exec(cell('class')) ?? [];
    if (!address || !Class) return undefined;
    const fields = {
      Class,
      ProgIf,
      Vendor: numbered('vendor'),
      Device: numbered('device'),
      SVendor: numbered('subsystem_vendor'),
      SDevice: numbered('subsystem_device'),
      IOMMUGroup: cell('iommugroup'),
    };
    return { address, fields };
  }
}

export const isTableRule = (text: string) => /^\s*(?:[┌├╞└][─═]|\+[-=]{3})/.test(text);

/** `--noborder` separates cells by spaces alone. */
function cellsOf(text: string): string[] {
  if (!/[│|]/.test(text)) return text.trim().split(/\s+/);
  return text
    .replace(/^\s*[│|]/, '')
    .split(/[│|]/)
    .map((cell) => cell.trim());
}
