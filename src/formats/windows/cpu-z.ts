/** The "PCI Devices" section of a CPU-Z text report. */
import { WritableBlock } from '../../registers/block';
import { classCode, deviceId, headerType, revisionId, vendorId } from '../../registers/headers/common';
import type { Field } from '../../registers/table';
import { addressFrom, fromHex, FunctionCollector } from '../function-collector';
import { FunctionDump } from '../function-dump';
import type { LineFormat } from '../text/line-format';

const LOCATION = /^Location\s*bus (\d{1,3}) \(0x\w+\), device (\d{1,2}) \(0x\w+\), function (\d{1,3}) \(0x\w+\)/;
const PROPERTY = /^([A-Za-z ]{2,11}?)\s+0x([0-9A-F]{2,4})$/;
/** These identify a function whose rows were left out. */
const HEADER_FIELDS = new Map<string, Field>([
  ['Vendor ID', vendorId.value],
  ['Model ID', deviceId.value],
  ['Revision ID', revisionId.value],
  ['PI', classCode.programmingInterface],
  ['SubClass', classCode.subclass],
  ['BaseClass', classCode.base],
  ['Header', headerType.layout],
]);

export const cpuZ: LineFormat = {
  isAmongOtherText: true,
  open({ source }) {
    const collector = new FunctionCollector(source, 'CPU-Z');
    let dump: FunctionDump | undefined;
    const close = () => {
      dump?.addTo(collector);
      dump = undefined;
    };
    return {
      line(line, number) {
        const text = line.trimStart();
        const location = LOCATION.exec(text);
        // Other sections dump memory modules and sensor chips in the same kind of table.
        if (location || /^(?:Description\s|-{10})/.test(text)) close();
        if (location) {
          const address = addressFrom(0, Number(location[1]), Number(location[2]), Number(location[3]));
          dump = address && new FunctionDump(address, number);
          return dump !== undefined;
        }
        if (!dump) return false;
        const [, name = '', digits = ''] = PROPERTY.exec(text) ?? [];
        const field = HEADER_FIELDS.get(name);
        if (!field) return !/^\w+:/.test(text) && dump.takeRow(text);
        if (4 * digits.length >= field.width) new WritableBlock(dump.config).learn(field, fromHex(digits));
        return true;
      },
      boundary: close,
      end: () => (close(), collector.listings),
    };
  },
};
