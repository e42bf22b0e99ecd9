/** Finds whom a message is about, in each of the ways that kernels have put it. */
import { parseAddress, type Address } from '../../pci/address';

export interface AboutFunction {
  address: Address;
  speaker?: string;
  body: string;
  /** The message without a prefix that clean-up did not know. */
  text: string;
}

const ADDRESS = String.raw`([0-9a-f]{4,8}:[0-9a-f]{2}:[01][0-9a-f]\.[0-7])`;
const HAS_ADDRESS = /[0-9a-f]{4}:[0-9a-f]{2}:[01][0-9a-f]\.[0-7]/;
/** A port service has a suffix, and a network or sound device adds its own name. */
const USUAL = new RegExp(
  String.raw`(?<![\w.-])([A-Za-z0-9][\w.-]{0,39}) ${ADDRESS}(:pcie\d{1,3}| [\w.-]{1,20}(?: \(\w{1,20}\))?)?:(?: +|$)`,
);

/** Up to 2.6.38 this is a debug message, whose class lacks the programming interface. */
const oldDiscovery = ([, at, vendor, device, classCode, type]: RegExpExecArray): [string, string] => [
  at!,
  `[${vendor}:${device}] type ${type!.replace(/^0/, '')} class 0x${classCode}`,
];

/** Each gives the address and the message in today's words. */
const OTHER_WORDINGS: readonly [RegExp, (match: RegExpExecArray) => [string, string]][] = (
  [
    [`^iommu: Adding device ${ADDRESS} to group (\\d+)`, ([, at, group]) => [at!, `Adding to iommu group ${group}`]],
    [`^iommu: Removing device ${ADDRESS} from`, ([, at]) => [at!, 'Removing from iommu group']],
    [`^\\S+: probe of ${ADDRESS} failed`, ([, at]) => [at!, 'probe failed']],
    [`pci ${ADDRESS}: found \\[(\\w{4}):(\\w{4})\\] class (\\w{6}) header type (\\w\\w)`, oldDiscovery],
    [`^PCI: Found ${ADDRESS} \\[(\\w{4})/(\\w{4})\\] (\\w{6}) (\\w\\w)`, oldDiscovery],
    [`NVRM: GPU ${ADDRESS}: (.*)`, ([, at, rest]) => [at!, rest!]],
    [`^PCI: ${ADDRESS} (reg .*)`, ([, at, rest]) => [at!, rest!]],
    [`^PCI: bridge ${ADDRESS} (.*)`, ([, at, rest]) => [at!, `bridge ${rest}`]],
    [`^PCI: Bridge: ${ADDRESS}`, ([, at]) => [at!, 'PCI bridge to [bus 00]']],
    [`^PCI: Bus \\d+, cardbus bridge: ${ADDRESS}`, ([, at]) => [at!, 'CardBus bridge to [bus 00]']],
    [
      `^PCI: Failed to allocate (mem|I/O) resource #(\\d+):([0-9a-f]+)@[0-9a-f]+ for ${ADDRESS}`,
      ([, type, index, size, at]) => [
        at!,
        `BAR ${index}: can't assign ${type === 'mem' ? type : 'io'} (size 0x${size})`,
      ],
    ],
    [
      `^PCI: Cannot allocate resource region (\\d+) of (?:device|bridge) ${ADDRESS}`,
      ([, index, at]) => [at!, `BAR ${index}: can't allocate resource`],
    ],
    [`^(?:ACPI: PCI Interrupt|PCI: [A-Z][\\w -]{0,40}?) ${ADDRESS}`, ([text, at]) => [at!, text]],
    [`^(?:DMAR: .{0,60}?|AMD-Vi: .{0,60}?)[=[]${ADDRESS}`, ([, at]) => [at!, 'IOMMU error']],
  ] satisfies [string, (match: RegExpExecArray) => [string, string]][]
).map(([pattern, reword]) => [new RegExp(pattern), reword]);

export function aboutFunction(text: string): AboutFunction | undefined {
  if (!HAS_ADDRESS.test(text)) return undefined;
  for (const [wording, reword] of OTHER_WORDINGS) {
    const match = wording.exec(text);
    if (!match) continue;
    const [address, body] = reword(match);
    return { address: parseAddress(address)!, body, text };
  }
  const match = USUAL.exec(text);
  if (!match) return undefined;
  const [whole, speaker, address, suffix] = match;
  // Within a sentence the word before an address is not a driver's name.
  const isCore = speaker === 'pci' || speaker === 'pcieport';
  if (!isCore && /\w $/.test(text.slice(Math.max(0, match.index - 2), match.index))) return undefined;
  // Other programs print a heading for each function: "Device 0000:00:1f.2:".
  if (!isCore && match.index + whole.length === text.length) return undefined;
  return {
    address: parseAddress(address!)!,
    speaker: suffix?.startsWith(':') ? undefined : speaker,
    body: text.slice(match.index + whole.length),
    text: text.slice(match.index),
  };
}

/** The words that matter to the reader and that can come late enough in a message to be wrapped. */
const LATE_WORDS =
  /^(?:(?:re)?assigned|assign|releas(?:ing|ed)|can't|claim|failed|no|space|class|type|64bit|pref|window|size|mem|io|bus|address|contains|BAR|for|VFs|to|updated|is|limited|by|bandwidth|link|at|capable|with|PCIe|[GT][bT]\/s|x\d+|legacy|IDE|quirk|add_size|subtractive|decode|group|status\/mask=\w+\/\w+)$/;
const bare = (word: string) => word.replace(/^[[(]+|[\]):;,]+$/g, '');
const isOpen = (text: string) =>
  text.lastIndexOf('[') > text.lastIndexOf(']') || text.lastIndexOf('(') > text.lastIndexOf(')');

/** The whole message, if `rest` is what a mailer or a terminal wrapped from the end of `start`. */
export function unwrapped(start: string, rest: string): string | undefined {
  if (/^(?:[0-9a-f]{4,8}:)?[0-9a-f]{2}:[0-9a-f]{2}\.\d(?! \(capable)|^[0-9a-f]{2,3}: [0-9a-f]{2} | : /.test(rest))
    return undefined;
  const [before, after] = [start.slice(start.lastIndexOf(' ') + 1), rest.split(' ', 1)[0]!];
  const isWord = (word: string) => LATE_WORDS.test(bare(word));
  const joined = before + after;
  const isNumber = /^\[?0x[0-9a-f]+(?:-0x[0-9a-f]+)?[\]):]*$|^[0-9a-f:]{10,}\.\d$/.test(joined);
  if (isNumber || isWord(joined) || /^[\]:;,)]/.test(rest)) return start + rest;
  const goesOn =
    isOpen(start) || /(?:\]:|\bat|\bto|\bgroup|\bby|\bfor)$/.test(start) || isWord(after) || after.startsWith('0x');
  return goesOn ? `${start} ${rest}` : undefined;
}
