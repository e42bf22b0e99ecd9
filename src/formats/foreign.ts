import { InputError, NEXT_STEP } from '../pci/problems';

/** Tried on the first bytes as Latin-1. */
const BINARY_KINDS: readonly [RegExp, string][] = [
  [/^(?:\x89PNG|\xff\xd8\xff|GIF8|RIFF.{4}WEBP)/s, 'a picture, and pcilens needs the text itself'],
  [/^%PDF-/, 'a PDF document'],
  [
    /^(?:7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|\p{Cc}"M\p{Cc})/u,
    'a 7z, RAR, zstd or LZ4 archive, which has to be unpacked first',
  ],
  [/^(?:\x7fELF|MZ\x90)/, 'a program'],
];

const TEXT_KINDS: readonly [RegExp, string][] = [
  [/^Bus \d{3} Device \d{3}: ID |^\/: {2}Bus \d+\.Port/m, '`lsusb` output'],
  [/^Architecture: +\w+/m, '`lscpu` output'],
  [/^NAME +MAJ:MIN/m, '`lsblk` output'],
  [/^Module +Size +Used by/m, '`lsmod` output'],
  [/^Handle 0x[0-9A-F]{4}, DMI type/m, '`dmidecode` output'],
  [/NVIDIA-SMI \d/, '`nvidia-smi` output'],
  [/^ *\*-(?:core|pci|cpu)/m, '`lshw` output'],
  [
    /lspci: (?:command )?not found|command not found: lspci/,
    'a shell saying that lspci is not installed (its package is pciutils)',
  ],
  [/^\[ *\d+\.\d+\] |\bkernel: /m, 'a kernel log with no PCI lines'],
  [/(?<!<emulator>.{0,99})qemu-system-/, 'text about QEMU, without a whole command line'],
  [
    /^[ \t]*(?:LnkCap|LnkSta|Capabilities|Region \d):/m,
    'part of `lspci -vv` output, without the line that starts with the device’s address',
  ],
  [/^[0-9a-f]{2,3}:(?: [0-9a-f]{2}){16}/m, 'an `lspci -x` dump without the line that starts with the device’s address'],
  [/^\s*<(?:!doctype html|html)/i, 'a web page with no lspci output in it'],
  [/^\s*<(?:capabilities|domainCapabilities)>/, 'libvirt’s list of what a host can do, not a guest’s `virsh dumpxml`'],
  [/^\s*<\?xml/, 'an XML file'],
  [/^\s*[{[]\s*["{]/, 'JSON that pcilens did not save'],
];

const refusal = (kind: string) => new InputError(`This looks like ${kind}. ${NEXT_STEP}`);

/** The refusal for a file that its first bytes give away, if they do. */
export function knownBinary(head: Uint8Array): InputError | undefined {
  const start = String.fromCharCode(...head.subarray(0, 300));
  const kind = BINARY_KINDS.find(([signature]) => signature.test(start));
  return kind && refusal(kind[1]);
}

export function otherBinary(): InputError {
  return refusal('binary data, not text');
}

/** Says what text without PCI data seems to be, and what to run instead. */
export function foreignText(sample: string): InputError {
  if (sample.trim() === '') return new InputError(`This input is empty. ${NEXT_STEP}`);
  return refusal(TEXT_KINDS.find(([sign]) => sign.test(sample))?.[1] ?? 'text with no PCI devices in it');
}
