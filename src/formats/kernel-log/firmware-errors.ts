/** The records in which firmware that handles errors first reports them: `{1}[Hardware Error]: …`. */
import { parseAddress } from '../../pci/address';
import { functionOf, tell, type Boot, type Message } from './boot';
import { announce, severityOf } from './error-reports';

const RECORD_LINE = /^(?:\{\d+\})?\[Hardware Error\]: +/;
const SEVERITY = /^(?:event severity|Error \d+, type): (corrected|recoverable|fatal)/;
const DEVICE = /^device_id: ([0-9a-f]{4}:[0-9a-f]{2}:[0-9a-f]{2}\.[0-7])/;
const IDS = /^vendor_id: 0x([0-9a-f]{4}), device_id: 0x([0-9a-f]{4})/;
const DETAIL = /^(?:aer_\w+|TLP Header|bridge): /;

/** Whether the message is a line of such a record that is read. */
export function readFirmwareError(boot: Boot, message: Message): boolean {
  const start = RECORD_LINE.exec(message.text);
  if (!start) return false;
  const body = message.text.slice(start[0].length);
  let match;
  if ((match = SEVERITY.exec(body))) {
    boot.firmwareSeverity = severityOf(match[1]!);
    boot.firmwareSubject = undefined;
  } else if ((match = DEVICE.exec(body))) {
    const address = parseAddress(match[1]!);
    const fn = (boot.firmwareSubject = address && functionOf(boot, address));
    if (!fn) return false;
    fn.isDescribed = true;
    tell(fn.story, message).outcome = 'error';
    if (boot.firmwareSeverity) announce(fn, boot.firmwareSeverity);
  } else if ((match = IDS.exec(body))) {
    const [vendorId, deviceId] = [parseInt(match[1]!, 16), parseInt(match[2]!, 16)];
    // Firmware reads the ids after the error, when the function may no longer answer.
    if (boot.firmwareSubject && vendorId !== 0 && vendorId !== 0xffff) {
      boot.firmwareSubject.facts.vendorId ??= vendorId;
      boot.firmwareSubject.facts.deviceId ??= deviceId;
    }
  } else if (!DETAIL.test(body)) return false;
  else if (boot.firmwareSubject) tell(boot.firmwareSubject.story, message).outcome = 'error';
  return true;
}
