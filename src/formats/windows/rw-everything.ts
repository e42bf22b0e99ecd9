/** RWEverything's saved registers (`.rw`), and the tables of its text reports. */
import { addressFrom, fromHex, FunctionCollector } from '../function-collector';
import { FunctionDump } from '../function-dump';
import type { LineFormat } from '../text/line-format';

const SAVED_HEADING = /^Type: ?PCI(?: Express)?\s+Bus (\w\w)\s+Device (\w\w)\s+Function (\w\w)$/;
const REPORT_HEADING = /^Bus ([0-9A-F]{2}), Device ([0-9A-F]{2}), Function ([0-9A-F]{2})(?: - |$)/;
const ASSIGNMENT = /^([0-9A-F]{2,4})=((?:[0-9A-F]{2}){1,4})$/i;
/** These say again what the bytes hold. */
const REMARK = /^(?:;|-NEXT-$|Offset\s|(?:ID|MEM|IO|PriBus)=)/;

export const rwEverything: LineFormat = {
  open({ source }) {
    const collector = new FunctionCollector(source, 'RWEverything');
    let dump: FunctionDump | undefined;
    let width: number | undefined;
    const close = () => {
      dump?.addTo(collector);
      dump = width = undefined;
    };
    const takeAssignments = (into: FunctionDump, text: string) => {
      if (!/^[0-9A-F]{2,4}=/i.test(text)) return false;
      for (const word of text.split(/\s+/)) {
        const [, offset, digits] = ASSIGNMENT.exec(word) ?? [];
        // A value that is cut short would read as a narrower register.
        if (!digits || digits.length !== 2 * (width ??= digits.length / 2)) continue;
        for (let byte = 0; byte < width; byte++) into.put(fromHex(offset) + byte, fromHex(digits) >>> (8 * byte));
      }
      return true;
    };
    return {
      line(line, number) {
        const text = line.trimStart();
        const heading = SAVED_HEADING.exec(text) ?? REPORT_HEADING.exec(text);
        if (heading) {
          close();
          const address = addressFrom(0, fromHex(heading[1]), fromHex(heading[2]), fromHex(heading[3]));
          dump = address && new FunctionDump(address, number);
          return dump !== undefined;
        }
        // The same layout saves memory, I/O ports and SMBus devices.
        if (text.startsWith('Type:')) close();
        if (!dump) return false;
        const stated = /^Width: ?0?([124])$/.exec(text);
        if (stated) width = Number(stated[1]);
        if (stated || REMARK.test(text) || takeAssignments(dump, text)) return true;
        return !/^\w+:/.test(text) && dump.takeRow(text);
      },
      boundary: close,
      end: () => (close(), collector.listings),
    };
  },
};
