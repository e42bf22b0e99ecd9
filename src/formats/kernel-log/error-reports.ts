/** The reports of Advanced Error Reporting, whether the kernel or the firmware handles it. */
import { parseAddress } from '../../pci/address';
import type { ErrorReport } from '../../pci/machine';
import { functionOf, type Boot, type LoggedFunction } from './boot';

const HEADING = /PCIe Bus Error: severity=([^,]{1,40})/;
const STATUS = /device \[([0-9a-f]{4}):([0-9a-f]{4})\] error status\/mask=([0-9a-f]{8})\/([0-9a-f]{8})/;
const FIRMWARE_STATUS = /aer_status: 0x([0-9a-f]{8}), aer_mask: 0x([0-9a-f]{8})/;
const RECEIVED =
  /((?:Unc|C)orrect(?:ed|able)(?: \([\w-]{1,12}\))?) error (?:message )?received(?::| from) (?:id=([0-9a-f]{4})|(\S+))/;
const DETAIL =
  /^(?:AER: +)?(?:\[ ?\d{1,2}\] \w|TLP Header:|aer_layer=|aer_uncor_severity|Error of this Agent)|^DPC: .*(?:containment|detected)/;
const MAX_KINDS_OF_REPORT = 64;

export function severityOf(text: string): ErrorReport['severity'] {
  return /non-fatal|recoverable/i.test(text) ? 'non-fatal' : /fatal/i.test(text) ? 'fatal' : 'correctable';
}

function count(reports: ErrorReport[], report: ErrorReport): void {
  const bare = { severity: report.severity, count: report.count };
  const find = ({ severity, status, mask }: ErrorReport) =>
    reports.find((each) => each.severity === severity && each.status === status && each.mask === mask);
  const entry = find(report) || reports.length < MAX_KINDS_OF_REPORT ? report : bare;
  const same = find(entry);
  if (same) same.count += entry.count;
  else reports.push(entry);
}

export const announce = (fn: LoggedFunction, severity: ErrorReport['severity']): void =>
  count(fn.announced, { severity, count: 1 });

function close(fn: LoggedFunction, status?: string, mask?: string): void {
  if (!fn.openReport) return;
  count(fn.reports, {
    ...fn.openReport,
    ...(status && mask && { status: parseInt(status, 16), mask: parseInt(mask, 16) }),
  });
  fn.openReport = undefined;
}

/** Whether the message is part of an error report. */
export function readErrorReport(boot: Boot, fn: LoggedFunction, body: string): boolean {
  let match;
  if ((match = HEADING.exec(body))) {
    close(fn);
    fn.openReport = { severity: severityOf(match[1]!), count: 1 };
  } else if ((match = STATUS.exec(body))) {
    fn.facts.vendorId ??= parseInt(match[1]!, 16);
    fn.facts.deviceId ??= parseInt(match[2]!, 16);
    close(fn, match[3], match[4]);
  } else if ((match = FIRMWARE_STATUS.exec(body))) {
    fn.openReport ??= boot.firmwareSeverity && { severity: boot.firmwareSeverity, count: 1 };
    close(fn, match[1], match[2]);
  } else if ((match = RECEIVED.exec(body))) {
    const id = parseInt(match[2] ?? '0', 16);
    const byId = { domain: fn.address.domain, bus: id >> 8, device: (id >> 3) & 31, function: id & 7 };
    const source = match[2] ? byId : parseAddress(match[3]!);
    // Some root ports do not latch the sender, and report zero.
    const sender = source && source.bus + source.device + source.function > 0 ? functionOf(boot, source) : fn;
    announce(sender, severityOf(match[1]!));
  } else return DETAIL.test(body);
  return true;
}

/** A root port's notice and the sender's own report are of one error, so notices count only where reports are missing. */
export function errorReportsOf(fn: LoggedFunction): ErrorReport[] {
  close(fn);
  const unreported = fn.announced.filter(({ severity }) => !fn.reports.some((each) => each.severity === severity));
  return [...fn.reports, ...unreported];
}
