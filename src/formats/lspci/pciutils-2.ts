/** pciutils 2.x lays some registers out differently. Each rule gives such a line the later label and words. */
const RULES: readonly [RegExp, string | ((...groups: string[]) => string)][] = [
  [/\bQueue=([0-7])\/([0-7])/, (_, given, wanted) => `Count=${2 ** Number(given)}/${2 ** Number(wanted)}`],
  [/^(?=Device: |Slot: )(.*)$/, (line) => line.replaceAll('Atn', 'Attn')],
  [/^Device: (?:Supported:|(?=Latency|AttnBtn))/, 'DevCap: '],
  [/^Device: (SlotPowerLimit [\d.]+)$/, 'DevCap: $1W'],
  [/^Device: (?:Errors:|(?=RlxdOrd|MaxPayload))/, 'DevCtl: '],
  [/^(Link: .*)2\.5Gb\/s/, '$12.5GT/s'],
  [/^Link: Supported (.*), Port (\d+)$/, 'LnkCap: Port #$2, $1'],
  [/^Link: (?=Latency)/, 'LnkCap: '],
  [/^Link: (?=ASPM)(.*) Disabled (?=CommClk)(?<!ASPM Disabled )/, 'LnkCtl: $1 Disabled+ '],
  [/^Link: (?=ASPM)/, 'LnkCtl: '],
  [/^Link: (?=Speed)/, 'LnkSta: '],
  [/^Slot: Number (\d+), PowerLimit ([\d.]+)$/, 'SltCap: Slot #$1, PowerLimit $2W'],
  [/^Slot: Enabled /, 'SltCtl: '],
  [/^Slot: (?=AttnInd )/, 'Control: '],
  [/^Slot: (?=AttnBtn)/, 'SltCap: '],
  [
    /^Root: Correctable([+-]) Non-Fatal([+-]) Fatal([+-]) PME([+-])/,
    'RootCtl: ErrCorrectable$1 ErrNon-Fatal$2 ErrFatal$3 PMEIntEna$4',
  ],
];

export function inCurrentSpelling(line: string): string {
  if (!/^(?:Device|Link|Slot|Root): |Queue=/.test(line)) return line;
  return RULES.reduce((text, [pattern, replacement]) => text.replace(pattern, replacement as string), line);
}
